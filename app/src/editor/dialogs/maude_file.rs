//! The modules and commands of a Maude file. One click turns either into a development.

use std::path::{Path, PathBuf};

use egui::{Id, Label, RichText, Ui, vec2};
use uriel_core::maude::{File, ModuleInfo};
use uriel_core::unstable::files_involved;
use uriel_core::{Budget, Diagnostic, Error, Setup};

use super::{Dialog, Message, SetupDialog, body_height, buttons};
use crate::editor::session::Session;
use crate::editor::storage::{self, Source, Watch};
use crate::editor::theme::{self, colours};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::row::{self, Row};
use crate::editor::widgets::{controls, diagnostic, field, text};
use crate::editor::workbench::Errand;
use crate::editor::worker::{Derived, Outlet};
use crate::editor::{Command, Cx};
use crate::wording;

const MODULE_HEIGHT: f32 = 26.0;
const COMMAND_HEIGHT: f32 = 44.0;

pub struct MaudeFile {
    title: String,
    path: PathBuf,
    /// Counts the times that the file has changed on disk.
    changes: u64,
    listing: Derived<u64, Result<Listing, Error>>,
    watch: Option<Watch>,
    filter: String,
}

struct Listing {
    modules: Vec<ModuleInfo>,
    commands: Vec<Listed>,
    faults: Vec<Diagnostic>,
    paths: Vec<PathBuf>,
}

struct Listed {
    text: String,
    module: String,
    line: usize,
    /// Its term and its strategy.
    start: Result<(String, Option<String>), Error>,
}

impl MaudeFile {
    pub fn new(path: &Path) -> Self {
        let path = storage::resolved(path);
        Self {
            title: storage::file_name(&path),
            path,
            changes: 0,
            listing: Derived::default(),
            watch: None,
            filter: String::new(),
        }
    }
}

fn read(path: &Path, budget: &Budget) -> Result<Listing, Error> {
    let budget = &budget.clone().starting_now();
    let file = File::read(path, budget)?;
    let listed = |command: &uriel_core::maude::Command| {
        // `continue` has no term of its own.
        let start = command.start(budget).transpose()?.map(|start| (start.term, start.strategy));
        Some(Listed { text: command.text(), module: command.module().to_owned(), line: command.line(), start })
    };
    Ok(Listing {
        modules: file.modules().cloned().collect(),
        commands: file.commands().filter_map(listed).collect(),
        faults: file.diagnostics().cloned().collect(),
        paths: file.paths().map(Path::to_owned).chain(file.diagnostics().flat_map(files_involved).cloned()).collect(),
    })
}

fn setup(path: &Path, module: &str, start: &str) -> Setup {
    let mut setup = Setup::default();
    (setup.title, setup.start) = (module.to_owned(), start.to_owned());
    setup.libraries = vec![format!("{}#{module}", path.display())];
    setup
}

impl Dialog for MaudeFile {
    fn title(&self) -> &str {
        &self.title
    }

    fn width(&self) -> f32 {
        900.0
    }

    fn show(&mut self, ui: &mut Ui, _: Option<&Session>, cx: &mut Cx<'_>) {
        if self.watch.take_if(|watch| watch.has_changed(ui.ctx())).is_some() {
            self.changes += 1;
        }
        let path = self.path.clone();
        match self
            .listing
            .update(cx.workers, self.changes, || move |outlet: &Outlet<_>| _ = outlet.send(read(&path, &outlet.budget)))
        {
            None => _ = text::remark(ui, "Reading…"),
            Some(Err(Error::Invalid(fault))) => diagnostic::full(ui, fault),
            Some(Err(stopped)) => _ = text::remark(ui, &format!("It was not read to its end: {stopped}.")),
            Some(Ok(listing)) => {
                self.watch.get_or_insert_with(|| Watch::new(listing.paths.iter().cloned(), ui.ctx()));
                faults(ui, &listing.faults, cx);
                let rows =
                    (COMMAND_HEIGHT * listing.commands.len() as f32).max(MODULE_HEIGHT * listing.modules.len() as f32);
                let height =
                    (rows + 80.0).min(body_height(ui) - if listing.faults.is_empty() { 0.0 } else { 50.0 }).max(140.0);
                ui.horizontal_top(|ui| {
                    let column = egui::Layout::top_down(egui::Align::Min);
                    ui.allocate_ui_with_layout(vec2(ui.available_width() * 0.28, height), column, |ui| {
                        modules(ui, &self.path, listing, cx)
                    });
                    ui.add_space(8.0);
                    ui.allocate_ui_with_layout(vec2(ui.available_width(), height), column, |ui| {
                        commands(ui, &self.path, listing, &mut self.filter, cx);
                    });
                });
            }
        }
        buttons(ui, |ui| {
            if ui.button("Close").clicked() {
                ui.close();
            }
            let hint = "Click a command to work on its term, or a module to type a term of your own.";
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(Label::new(RichText::new(hint).weak()).truncate())
            });
        });
    }
}

/// A banner for the faults that a library was read in spite of.
pub fn faults(ui: &mut Ui, faults: &[Diagnostic], cx: &mut Cx<'_>) {
    let Some(first) = faults.first() else { return };
    let more = if faults.len() > 1 {
        format!(" ({} in all)", wording::counted(faults.len(), "message"))
    } else {
        String::new()
    };
    let line = first.line_and_column().map(|(line, _)| format!("Line {line}: ")).unwrap_or_default();
    controls::banner(ui, Icon::Warning, colours(ui).warning, &format!("{line}{}{more}", first.message()), |ui| {
        if ui.button("Show where").clicked() {
            cx.emit(Command::show(Message::of_faults("Errors and warnings", faults.to_vec())));
        }
    });
}

fn modules(ui: &mut Ui, path: &Path, listing: &Listing, cx: &mut Cx<'_>) {
    controls::heading(ui, "Modules", |_| {});
    row::list(ui, "modules", MODULE_HEIGHT, listing.modules.len(), None, |ui, index| {
        let (module, colours) = (&listing.modules[index], colours(ui));
        let Row { response, mut space } = Row::new(ui, MODULE_HEIGHT, false, || format!("Module {}", module.name));
        row::right(ui, &mut space, text::plain(&module.keyword, theme::small_code(), colours.weak));
        row::left(ui, &mut space, text::plain(&module.name, theme::code(), colours.text));
        if response.on_hover_text(format!("{}, line {}", module.file, module.line)).clicked() {
            cx.emit(Command::show(SetupDialog::starting_from(setup(path, &module.name, ""))));
            ui.close();
        }
    });
}

fn commands(ui: &mut Ui, path: &Path, listing: &Listing, filter: &mut String, cx: &mut Cx<'_>) {
    /// A list that is no longer than this needs no filter.
    const FEW: usize = 8;
    controls::heading(ui, "Commands", |_| {});
    if listing.commands.is_empty() {
        text::remark(ui, "The file has none.");
    } else if listing.commands.len() > FEW || !filter.is_empty() {
        field::plain(ui, Id::unique("filter commands"), "Filter the commands", "Filter", filter);
    }
    let wanted = filter.trim().to_lowercase();
    let is_wanted =
        |command: &&Listed| [&command.text, &command.module].iter().any(|text| text.to_lowercase().contains(&wanted));
    let shown: Vec<&Listed> = listing.commands.iter().filter(is_wanted).collect();
    row::list(ui, "commands", COMMAND_HEIGHT, shown.len(), None, |ui, index| {
        let (command, colours) = (shown[index], colours(ui));
        let brief = &command.text[..command.text.floor_char_boundary(300)];
        let row = Row::new(ui, COMMAND_HEIGHT, false, || brief.to_owned());
        let (mut upper, mut lower) = row.lines();
        if command.start.is_err() {
            row::badge(ui, &mut upper, "has an error", colours.bad);
        }
        row::left(ui, &mut upper, text::source(brief, &theme::code(), colours));
        row::left(
            ui,
            &mut lower,
            text::plain(&format!("{} · line {}", command.module, command.line), theme::small(), colours.weak),
        );
        match &command.start {
            _ if !row.response.clicked() => {}
            Ok((term, strategy)) => {
                let errand = Errand::Run(strategy.clone().unwrap_or_default());
                cx.emit(Command::Open(Source::Scratch(vec![setup(path, &command.module, term)], errand)));
                ui.close();
            }
            Err(error) => cx.emit(Command::show(Message::of_error("The command has an error", error.clone()))),
        }
    });
}
