//! Standard output for answers, and standard error for diagnostics and the sign of life on long runs.

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use uriel_core::unstable::{is_control, one_line};
use uriel_core::{Diagnostic, Severity};

use super::{Exit, Failure};

/// Spaces overwrite the progress line, since not every console knows escape sequences.
const ERASE_LINE: &str = "\r                                    \r";

pub struct Console {
    pub is_json: bool,
    out: BufWriter<Stdout>,
    is_terminal: bool,
    has_reader: bool,
    /// Whether the progress line is on the screen. Its thread ends when this is dropped.
    progress: Arc<Mutex<bool>>,
}

impl Console {
    pub fn new(is_json: bool) -> Self {
        Self {
            is_json,
            out: BufWriter::new(io::stdout()),
            is_terminal: io::stdout().is_terminal(),
            has_reader: true,
            progress: Arc::default(),
        }
    }

    /// On a terminal, shows the time spent once it is over a second.
    pub fn show_progress(&self) {
        if !io::stderr().is_terminal() {
            return;
        }
        let (progress, start) = (Arc::downgrade(&self.progress), Instant::now());
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(Duration::from_secs(1));
                let Some(progress) = progress.upgrade() else { return };
                let mut is_shown = progress.lock().unwrap_or_else(PoisonError::into_inner);
                *is_shown =
                    write!(io::stderr(), "{ERASE_LINE}working, {} s (Ctrl-C stops)", start.elapsed().as_secs()).is_ok();
            }
        });
    }

    /// Writes with the progress line out of the way.
    fn writing<T>(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> T) -> T {
        let mut is_shown = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::take(&mut *is_shown) {
            _ = write!(io::stderr(), "{ERASE_LINE}");
        }
        write(&mut self.out)
    }

    /// A reader that stops reading, as `head` does, is no error: the command still finds its exit code.
    fn output(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) -> io::Result<()> {
        match if self.has_reader { self.writing(write) } else { Ok(()) } {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.has_reader = false,
            written => written?,
        }
        Ok(())
    }

    /// Whether anything that is printed is still read.
    pub fn has_reader(&self) -> bool {
        self.has_reader
    }

    /// No control character gets through but tabs and line breaks. Put users' text through [`one_line`] first.
    pub fn line(&mut self, line: impl std::fmt::Display) -> io::Result<()> {
        let (line, is_terminal) = (line.to_string(), self.is_terminal);
        let line = escaped(&line, is_acted_on, self.is_json);
        self.output(|out| writeln!(out, "{line}").and_then(|()| if is_terminal { out.flush() } else { Ok(()) }))
    }

    /// Prints whichever of the two the user asked for.
    pub fn answer(&mut self, json: serde_json::Value, for_people: impl std::fmt::Display) -> io::Result<()> {
        if self.is_json { self.line(json) } else { self.line(for_people) }
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.output(Write::flush)
    }

    /// `place` gives the file and line for a text that is one line of a file.
    pub fn diagnose(&mut self, diagnostic: &Diagnostic, place: Option<(&str, usize)>) {
        let level = if diagnostic.severity() == Severity::Warning { Level::WARNING } else { Level::ERROR };
        let (name, message) =
            (place.map(|(name, _)| name).or(diagnostic.source_name()), one_line(diagnostic.message()));
        let name = name.map(one_line);
        let mut group = match (diagnostic.source_text(), diagnostic.span(), name.as_deref()) {
            (Some(text), Some(span), _) => {
                let snippet = Snippet::source(text).path(name.as_deref()).line_start(place.map_or(1, |(_, line)| line));
                Group::with_title(level.primary_title(&*message))
                    .element(snippet.annotation(AnnotationKind::Primary.span(span)))
            }
            (.., Some(name)) => Group::with_title(level.primary_title(format!("{name}: {message}"))),
            _ => Group::with_title(level.primary_title(&*message)),
        };
        if let Some(help) = diagnostic.help() {
            group = group.element(Level::HELP.message(one_line(help)));
        }
        self.complain(group);
    }

    pub fn warn(&mut self, message: &str) {
        self.complain(Group::with_title(Level::WARNING.primary_title(one_line(message))));
    }

    fn complain(&mut self, group: Group<'_>) {
        let text = Renderer::styled().render(&[group]);
        // The renderer has replaced the escapes in the text that it quotes, but not the rarer controls.
        let text = escaped(&text, |c| is_acted_on(c) && c != '\x1b', false);
        // There is nowhere left to report a failure to write here.
        self.writing(|out| _ = (out.flush(), writeln!(anstream::stderr(), "{text}")));
    }

    pub(super) fn report(&mut self, failure: &Failure) -> Exit {
        match failure {
            Failure::Invalid(fault) => self.diagnose(fault, None),
            other => self.complain(Group::with_title(
                Level::ERROR.primary_title(escaped(&other.to_string(), is_acted_on, false).into_owned()),
            )),
        }
        if matches!(failure, Failure::Stopped(_)) { Exit::OutOfBudget } else { Exit::BadInput }
    }
}

fn is_acted_on(c: char) -> bool {
    is_control(c) && c != '\n' && c != '\t'
}

fn escaped(text: &str, needs_escape: impl Fn(char) -> bool, is_json: bool) -> Cow<'_, str> {
    if !text.contains(&needs_escape) {
        return text.into();
    }
    let escape = |c: char| if is_json { format!("\\u{:04x}", u32::from(c)) } else { c.escape_unicode().to_string() };
    text.chars().map(|c| if needs_escape(c) { escape(c) } else { c.to_string() }).collect::<String>().into()
}
