//! Shows the development as LaTeX, Markdown or a tactic, to be saved or copied.

use std::path::PathBuf;

use egui::{Label, RichText, ScrollArea, Ui};
use uriel_core::unstable::with_relative_imports;
use uriel_core::workbench::{Report, tactic_library};
use uriel_core::{Error, write_atomically};

use super::well;
use crate::editor::dialogs::{Dialog, FileRequest, Message, body_height, buttons};
use crate::editor::session::Session;
use crate::editor::storage::file_name;
use crate::editor::theme::{self, colours};
use crate::editor::widgets::{controls, text};
use crate::editor::worker::{Derived, Outlet};
use crate::editor::{Command, Cx};

/// Each with the end of its file's name, and what it is.
const FORMATS: [(&str, &str, &str); 3] = [
    ("LaTeX", ".tex", "A whole document, with the steps up to the present one and their obligations."),
    ("Markdown", ".md", "A page with the steps up to the present one and their obligations."),
    (
        "Tactic",
        "-tactic.ron",
        "A library with one tactic, `derived`, that applies the same laws at the same locations.",
    ),
];
const TACTIC: usize = 2;
const MOST_SHOWN: usize = 12_000;

#[derive(Default)]
pub struct Export {
    format: usize,
    text: Derived<(usize, u64), Result<String, Error>>,
}

impl Dialog for Export {
    fn title(&self) -> &str {
        "Export"
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn show(&mut self, ui: &mut Ui, session: Option<&Session>, cx: &mut Cx<'_>) {
        let Some(session) = session else { return ui.close() };
        self.format = controls::segmented(ui, &FORMATS.map(|(name, ..)| name), self.format).unwrap_or(self.format);
        let ((_, ending, meaning), format, development) =
            (FORMATS[self.format], self.format, session.development().clone());
        text::remark(ui, meaning);
        let prover = cx.workers.prover.clone();
        let work = move |outlet: &Outlet<_>| {
            let report = || Report::new(&development, &development.assess(&prover, &outlet.budget));
            outlet.send(match format {
                0 => Ok(report().to_latex()),
                1 => Ok(report().to_markdown()),
                _ => tactic_library(&development, &outlet.budget),
            });
        };
        let (written, height) =
            (self.text.update(cx.workers, (format, session.version()), || work), body_height(ui).min(420.0) - 60.0);
        well(ui, |ui| {
            ScrollArea::both().max_height(height).min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
                match written {
                    None => ui.weak("Proving and writing…"),
                    Some(Err(error)) => text::paragraph(ui, &text::sentence(&error.to_string()), colours(ui).bad),
                    Some(Ok(text)) => ui.add(
                        Label::new(
                            RichText::new(&text[..text.floor_char_boundary(MOST_SHOWN)]).font(theme::small_code()),
                        )
                        .extend(),
                    ),
                }
            });
        });
        let written = written.and_then(|written| written.as_ref().ok());
        buttons(ui, |ui| {
            let saves = controls::primary(ui, "Save as…", written.is_some()).clicked();
            let copies = ui.add_enabled(written.is_some(), egui::Button::new("Copy")).clicked();
            match written.filter(|_| saves || copies).cloned() {
                Some(text) if copies => cx.emit(Command::Copy(text)),
                Some(text) => {
                    let name = PathBuf::from(session.file_name()).with_extension("").display().to_string() + ending;
                    cx.emit(Command::ChooseFile(Box::new(move |folder| {
                        FileRequest::save("Export to", folder, name, move |path| match (format, path.parent()) {
                            (TACTIC, Some(folder)) => write(&path, &with_relative_imports(&text, folder)),
                            _ => write(&path, &text),
                        })
                    })));
                }
                None => {}
            }
            if ui.button("Cancel").clicked() || saves || copies {
                ui.close();
            }
        });
    }
}

fn write(path: &std::path::Path, text: &str) -> Command {
    match write_atomically(path, text) {
        Ok(()) => Command::Say(format!("Exported to {}", file_name(path))),
        Err(fault) => Command::show(Message::of_fault("Cannot export", fault)),
    }
}
