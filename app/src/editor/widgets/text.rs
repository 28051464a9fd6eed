//! Styled text: prose with code in it, coloured source, and pieces of terms.

use std::ops::Range;

use egui::text::{LayoutJob, TextFormat};
use egui::{Color32, FontId, Label, Response, Stroke, Ui};
use uriel_core::{Highlight, highlight};

use crate::editor::session::Snippet;
use crate::editor::theme::{self, Colours, colours};

pub fn plain(text: &str, font: FontId, colour: Color32) -> LayoutJob {
    LayoutJob::simple_singleline(text.to_owned(), font, colour)
}

pub fn append(job: &mut LayoutJob, text: &str, font: FontId, colour: Color32) {
    job.append(text, 0.0, TextFormat { valign: egui::Align::Center, ..TextFormat::simple(font, colour) });
}

/// What stands between backquotes is set as code.
pub fn prose(text: &str, font: FontId, colour: Color32, colours: &Colours) -> LayoutJob {
    let mut job = LayoutJob::default();
    for (index, part) in prose_and_code(text).into_iter().enumerate().filter(|(_, part)| !part.is_empty()) {
        match index % 2 {
            0 => append(&mut job, part, font.clone(), colour),
            _ => append(
                &mut job,
                part,
                FontId::monospace(font.size - 0.5),
                if colour == colours.weak { colours.text } else { colour },
            ),
        }
    }
    job
}

/// The parts of a text, which are prose and code in turn. Two backquotes and a space stand around code that has some.
fn prose_and_code(mut text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    while let Some((before, rest)) = text.split_once('`') {
        let quoted = rest.strip_prefix("` ").and_then(|rest| rest.split_once(" ``"));
        let (code, after) = quoted.or_else(|| rest.split_once('`')).unwrap_or((rest, ""));
        parts.extend([before, code]);
        text = after;
    }
    parts.push(text);
    parts
}

/// Wrapped [`prose`].
pub fn paragraph(ui: &mut Ui, text: &str, colour: Color32) -> Response {
    ui.add(Label::new(prose(text, theme::body(), colour, colours(ui))).wrap())
}

/// A [`paragraph`] that stays in the background.
pub fn remark(ui: &mut Ui, text: &str) -> Response {
    paragraph(ui, text, colours(ui).weak)
}

/// The first letter in upper case and a full stop at the end, as messages are written as clauses.
pub fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}{}", letters.as_str(), if clause.ends_with(['.', '?', '!']) { "" } else { "." })
}

/// Colours a rule, strategy or predicate. `variable` may give a variable, named without `?`, a colour of its own.
pub fn source_with(
    text: &str,
    font: &FontId,
    colours: &Colours,
    fault: Option<Range<usize>>,
    variable: impl Fn(&str) -> Option<Color32>,
) -> LayoutJob {
    /// Colouring a pasted megabyte in every frame would stall the window.
    const MOST_COLOURED: usize = 20_000;
    let fault = fault.map_or(0..0, |span| visible(text, span));
    let mut job = LayoutJob::default();
    let mut put = |span: Range<usize>, colour: Color32| {
        let (from, to) = (fault.start.clamp(span.start, span.end), fault.end.clamp(span.start, span.end));
        for (part, is_faulty) in [(span.start..from, false), (from..to, true), (to..span.end, false)] {
            let mut format = TextFormat::simple(font.clone(), colour);
            if is_faulty {
                (format.underline, format.background) = (Stroke::new(1.0, colours.bad), theme::tint(colours.bad));
            }
            if !part.is_empty() || text.is_empty() {
                job.append(&text[part], 0.0, format);
            }
        }
    };
    let mut done = 0;
    for (span, kind) in highlight(&text[..text.floor_char_boundary(MOST_COLOURED)]) {
        let own =
            (kind == Highlight::Variable).then(|| variable(text[span.clone()].trim_matches(['?', '.']))).flatten();
        put(done..span.start, colours.text);
        done = span.end;
        put(span, own.unwrap_or_else(|| colours.source(kind)));
    }
    put(done..text.len(), colours.text);
    job
}

pub fn source(text: &str, font: &FontId, colours: &Colours) -> LayoutJob {
    source_with(text, font, colours, None, |_| None)
}

/// Wrapped [`source`].
pub fn code(ui: &mut Ui, text: &str) -> Response {
    ui.add(Label::new(source(text, &theme::code(), colours(ui))).wrap())
}

/// A fault between two characters, or past the end, is shown on the character before it.
fn visible(text: &str, span: Range<usize>) -> Range<usize> {
    let (start, end) = (text.floor_char_boundary(span.start), text.ceil_char_boundary(span.end));
    if start < end { start..end } else { text.floor_char_boundary(end.saturating_sub(1))..end }
}

/// Appends a snippet, with its marked part on a tint of `mark`.
pub fn append_snippet(job: &mut LayoutJob, snippet: &Snippet, font: &FontId, colours: &Colours, mark: Color32) {
    for (text, kind, is_marked) in snippet.tokens.iter().filter(|(text, ..)| !text.is_empty()) {
        let mut format = TextFormat::simple(font.clone(), colours.token(*kind));
        if *is_marked {
            (format.background, format.underline) = (theme::tint(mark), Stroke::new(1.0, mark));
            format.expand_bg = 0.0;
        }
        job.append(text, 0.0, format);
    }
}
