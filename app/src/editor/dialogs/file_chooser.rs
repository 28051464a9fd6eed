//! Asks for a file: with the platform's dialog, or in the window where the platform has none.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::text::{CCursor, CCursorRange};
use egui::{Id, Key, Label, Modifiers, RichText, TextEdit, Ui, vec2};

use super::{Dialog, buttons, focus_by_default};
use crate::editor::session::Session;
use crate::editor::theme::{self, colours};
use crate::editor::widgets::row::{self, Row};
use crate::editor::widgets::{controls, field, text};
use crate::editor::{Command, Cx, storage};

/// Without a desktop portal the platform's dialog answers "cancelled" sooner than any person could.
const SOONER_THAN_A_PERSON: Duration = Duration::from_millis(600);
const HEIGHT: f32 = 26.0;

pub struct FileRequest {
    title: &'static str,
    folder: PathBuf,
    extensions: Vec<String>,
    /// The name to offer, if the file is to be written.
    name: Option<String>,
    answer: Box<dyn FnOnce(PathBuf) -> Command + Send>,
}

impl FileRequest {
    pub fn open(
        title: &'static str,
        folder: PathBuf,
        extensions: &[&str],
        answer: impl FnOnce(PathBuf) -> Command + Send + 'static,
    ) -> Self {
        let extensions = extensions.iter().map(|extension| (*extension).to_owned()).collect();
        Self { title, folder, extensions, name: None, answer: Box::new(answer) }
    }

    /// The file gets the extension of `name`, or else that of RON, unless the user gives it another.
    pub fn save(
        title: &'static str,
        folder: PathBuf,
        name: String,
        answer: impl FnOnce(PathBuf) -> Command + Send + 'static,
    ) -> Self {
        let extensions = vec![name.rsplit_once('.').map_or("ron", |(_, extension)| extension).to_lowercase()];
        Self { title, folder, extensions, name: Some(name), answer: Box::new(answer) }
    }

    /// Opens the platform's dialog, which must be done on the main thread. The closure waits for it.
    pub fn ask_platform(
        self,
        dialog: rfd::AsyncFileDialog,
    ) -> (Pending, impl FnOnce() -> Option<Command> + Send + use<>) {
        let dialog = dialog.set_title(self.title).set_directory(&self.folder);
        let spellings: Vec<String> =
            self.extensions.iter().flat_map(|lower| [lower.clone(), lower.to_uppercase()]).collect();
        let dialog = dialog.add_filter(self.extensions.join(", "), &spellings);
        let chosen: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match &self.name {
            Some(name) => Box::pin(dialog.set_file_name(name).save_file()),
            None => Box::pin(dialog.pick_file()),
        };
        let pending = Pending(Arc::new(Mutex::new(Some(self))));
        (pending.clone(), move || {
            let (asked, file) = (Instant::now(), pollster::block_on(chosen));
            let request = pending.take()?;
            match file {
                Some(file) => Some(request.answer_with(file.path())),
                None => (asked.elapsed() < SOONER_THAN_A_PERSON).then(|| request.ask_in_window()),
            }
        })
    }

    /// Not every platform adds the extension, and the user has agreed to replace only the file that was named.
    fn answer_with(mut self, chosen: &Path) -> Command {
        let named = self.with_extension(chosen.to_owned());
        if self.name.is_none() || named == chosen || !named.exists() {
            return (self.answer)(named);
        }
        self.folder = named.parent().map_or(self.folder, Path::to_owned);
        self.name = Some(storage::file_name(&named));
        Command::show(Chooser { warning: Some(Warning::Exists), ..Chooser::new(self) })
    }

    fn with_extension(&self, path: PathBuf) -> PathBuf {
        let missing = self.extensions.first().filter(|_| path.extension().is_none() && !path.exists());
        missing.map(|extension| path.with_extension(extension)).unwrap_or(path)
    }

    pub fn ask_in_window(self) -> Command {
        Command::show(Chooser::new(self))
    }
}

/// A request that the platform's dialog is showing. That cannot be closed from here, so whoever takes it first answers.
#[derive(Clone)]
pub struct Pending(Arc<Mutex<Option<FileRequest>>>);

impl Pending {
    pub fn take(&self) -> Option<FileRequest> {
        self.0.lock().ok()?.take()
    }
}

struct Chooser {
    title: &'static str,
    /// Until it is answered.
    request: Option<FileRequest>,
    /// Whether it is a file, and its name; so folders sort first.
    entries: Vec<(bool, PathBuf)>,
    typed: String,
    /// The name in the field was not typed, so it is selected, and typing replaces it.
    is_suggested: bool,
    warning: Option<Warning>,
}

#[derive(PartialEq)]
enum Warning {
    Missing,
    Exists,
    Unreadable(String),
}

impl Chooser {
    fn new(request: FileRequest) -> Self {
        let mut chooser = Self {
            title: request.title,
            typed: request.name.clone().unwrap_or_default(),
            request: Some(request),
            entries: Vec::new(),
            is_suggested: true,
            warning: None,
        };
        chooser.enter(Path::new(""));
        chooser
    }

    fn enter(&mut self, folder: &Path) {
        let Some(request) = &mut self.request else { return };
        let folder = request.folder.join(folder);
        let listing = match folder.read_dir() {
            Ok(listing) => listing,
            Err(error) => {
                return self.warning =
                    Some(Warning::Unreadable(format!("Cannot read `{}`: {error}.", folder.display())));
            }
        };
        request.folder = dunce::canonicalize(&folder).unwrap_or(folder);
        let is_wanted = |(is_file, name): &(bool, PathBuf)| {
            let extension = name.extension().map(|extension| extension.to_string_lossy().to_lowercase());
            !name.to_string_lossy().starts_with('.')
                && (!is_file || extension.is_some_and(|its| request.extensions.contains(&its)))
        };
        self.entries = listing
            .flatten()
            .map(|entry| (!entry.path().is_dir(), entry.file_name().into()))
            .filter(is_wanted)
            .collect();
        self.entries.sort_by_cached_key(|(is_file, name)| (*is_file, name.to_string_lossy().to_lowercase()));
        self.entries.splice(..0, request.folder.parent().map(|_| (false, PathBuf::from(".."))));
        self.warning = None;
    }

    fn label(&self, index: usize) -> String {
        let (is_file, name) = &self.entries[index];
        format!("{}{}", storage::file_name(name), if *is_file { "" } else { "/" })
    }

    /// Up and Down put the entries in the field, one after another. Gives the one that they have reached.
    fn follow_arrows(&mut self, ui: &Ui) -> Option<usize> {
        let [down, up] =
            [Key::ArrowDown, Key::ArrowUp].map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let last = self.entries.len().checked_sub(1).filter(|_| down || up)?;
        let current = (0..=last).find(|&index| self.label(index) == self.typed);
        let next = current.map_or(0, |index| (index + usize::from(down)).saturating_sub(usize::from(up)).min(last));
        (self.typed, self.warning, self.is_suggested) = (self.label(next), None, true);
        Some(next)
    }

    fn accept(&mut self) -> Option<Command> {
        let request = self.request.as_ref()?;
        let home = self.typed.trim().strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        let path = home.unwrap_or_else(|| request.folder.join(self.typed.trim()));
        if path.is_dir() {
            self.typed = request.name.clone().unwrap_or_default();
            self.enter(&path);
            return None;
        }
        let path = request.with_extension(path);
        let warning = match (request.name.is_some(), path.exists()) {
            (false, false) => Some(Warning::Missing),
            (true, true) if self.warning != Some(Warning::Exists) => Some(Warning::Exists),
            _ => None,
        };
        self.warning = warning;
        self.request.take_if(|_| self.warning.is_none()).map(|request| (request.answer)(path))
    }
}

impl Dialog for Chooser {
    fn title(&self) -> &str {
        self.title
    }

    fn width(&self) -> f32 {
        580.0
    }

    fn show(&mut self, ui: &mut Ui, _: Option<&Session>, cx: &mut Cx<'_>) {
        let (Some(request), colours) = (&self.request, colours(ui)) else { return };
        let verb = if self.warning == Some(Warning::Exists) {
            "Replace"
        } else if request.name.is_some() {
            "Save"
        } else {
            "Open"
        };
        ui.add(Label::new(RichText::new(request.folder.display().to_string()).weak()).truncate());
        let (mut clicked, mut is_accepted, reveal) = (None, false, self.follow_arrows(ui));
        egui::Frame::new()
            .fill(colours.canvas)
            .stroke(ui.visuals().window_stroke)
            .corner_radius(theme::RADIUS)
            .inner_margin(4)
            .show(ui, |ui| {
                ui.allocate_ui(vec2(ui.available_width(), (super::body_height(ui) - 100.0).clamp(60.0, 260.0)), |ui| {
                    row::list(ui, "files", HEIGHT, self.entries.len(), reveal, |ui, index| {
                        let ((is_file, _), label) = (&self.entries[index], self.label(index));
                        let Row { response, mut space } = Row::new(ui, HEIGHT, label == self.typed, || label.clone());
                        row::left(
                            ui,
                            &mut space,
                            text::plain(&label, theme::body(), if *is_file { colours.text } else { colours.accent }),
                        );
                        clicked = clicked.or(response.clicked().then_some(index));
                        is_accepted |= *is_file && response.double_clicked();
                    });
                });
            });
        match clicked.map(|index| self.entries[index].clone()) {
            Some((true, name)) => (self.typed, self.warning) = (storage::file_name(&name), None),
            Some((false, name)) => self.enter(&name),
            None => {}
        }
        let name = field::plain(ui, Id::unique("file name"), "File name", "A file name or a path", &mut self.typed);
        is_accepted |= name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        focus_by_default(ui, &name);
        if let Some(mut state) =
            TextEdit::load_state(ui.ctx(), name.id).filter(|_| self.is_suggested && name.has_focus())
        {
            state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(self.typed.chars().count()))));
            state.store(ui.ctx(), name.id);
            self.is_suggested = false;
        }
        self.warning.take_if(|_| name.changed());
        match &self.warning {
            Some(Warning::Missing) => _ = text::paragraph(ui, "There is no such file.", colours.bad),
            Some(Warning::Exists) => _ = text::paragraph(ui, "That file exists. Replace it?", colours.warning),
            Some(Warning::Unreadable(cause)) => _ = text::paragraph(ui, cause, colours.bad),
            None => {}
        }
        buttons(ui, |ui| {
            is_accepted |= controls::primary(ui, verb, !self.typed.trim().is_empty()).clicked();
            let command = is_accepted.then(|| self.accept()).flatten();
            if ui.button("Cancel").clicked() || command.is_some() {
                ui.close();
            }
            command.into_iter().for_each(|command| cx.emit(command));
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adding_the_extension_replaces_no_file_unasked() {
        let folder = tempfile::tempdir().unwrap();
        let saved_as = |name: &str| {
            let say = |path: PathBuf| Command::Say(storage::file_name(&path));
            match FileRequest::save("Save", PathBuf::new(), "bare".to_owned(), say)
                .answer_with(&folder.path().join(name))
            {
                Command::Say(name) => Some(name),
                _ => None,
            }
        };
        assert_eq!(saved_as("work").unwrap(), "work.ron");
        std::fs::write(folder.path().join("work.ron"), "").unwrap();
        assert_eq!((saved_as("work"), saved_as("work.ron").unwrap().as_str()), (None, "work.ron"));
    }
}
