//! The libraries, declarations, start term and goal of a new or an open development, checked as they are typed.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};

use egui::{Button, Id, RichText, ScrollArea, Ui};
use uriel_core::refinement::Refinement;
use uriel_core::{Diagnostic, Library, Setup};

use super::{Dialog, FileRequest, body_height, confirm, focus_by_default, offer};
use crate::editor::session::Session;
use crate::editor::storage::{self, Source};
use crate::editor::theme::{self, colours};
use crate::editor::widgets::field::{self, CodeField};
use crate::editor::widgets::{diagnostic, text};
use crate::editor::worker::{Derived, Outlet};
use crate::editor::{Command, Cx};

pub struct SetupDialog {
    setup: Setup,
    goal: String,
    /// One to a line.
    declarations: String,
    is_new: bool,
    is_only_declarations: bool,
    /// Library files that have been named, whether or not they are switched on now.
    files: Vec<String>,
    added: (Sender<PathBuf>, Receiver<PathBuf>),
    library: Derived<Vec<String>, Result<Library, Diagnostic>>,
    faults: Derived<Setup, Faults>,
}

#[derive(Clone, Default)]
struct Faults {
    /// For each line.
    declarations: Vec<Option<Diagnostic>>,
    start: Option<Diagnostic>,
    goal: Option<Diagnostic>,
}

impl SetupDialog {
    pub fn for_new() -> Self {
        let mut setup = Setup::default();
        setup.libraries = vec!["arithmetic".to_owned()];
        Self::starting_from(setup)
    }

    /// For a file that has laws, but no term to start from.
    pub fn for_library(path: &Path) -> Self {
        let mut setup = Setup::default();
        setup.title = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        setup.libraries = vec![path.display().to_string()];
        Self::starting_from(setup)
    }

    pub fn starting_from(setup: Setup) -> Self {
        Self { is_new: true, ..Self::for_change(&setup) }
    }

    pub fn for_change(setup: &Setup) -> Self {
        let is_file = |name: &&String| !Library::built_in_names().any(|built_in| built_in == *name);
        Self {
            setup: setup.clone(),
            goal: setup.goal.clone().unwrap_or_default(),
            declarations: setup
                .declare
                .iter()
                .map(|text| text.replace(['\r', '\n'], " "))
                .collect::<Vec<_>>()
                .join("\n"),
            is_new: false,
            is_only_declarations: false,
            files: setup.libraries.iter().filter(is_file).cloned().collect(),
            added: channel(),
            library: Derived::default(),
            faults: Derived::default(),
        }
    }

    pub fn for_declarations(setup: &Setup) -> Self {
        Self { is_only_declarations: true, ..Self::for_change(setup) }
    }

    fn libraries(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        for name in self.added.1.try_iter().map(|path| path.display().to_string()) {
            for list in [&mut self.files, &mut self.setup.libraries] {
                list.retain(|other| *other != name);
                list.push(name.clone());
            }
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = egui::vec2(6.0, 6.0);
            for name in Library::built_in_names().map(str::to_owned).chain(self.files.iter().cloned()) {
                let (is_on, label) = (self.setup.libraries.contains(&name), storage::file_name(name.as_ref()));
                let button = Button::new(format!("{}{label}", if is_on { "✓ " } else { "" })).selected(is_on);
                if ui.add(button).accessible_name(format!("Library {label}")).clicked() {
                    self.setup.libraries.retain(|other| *other != name && (is_on || go_together(other, &name)));
                    self.setup.libraries.extend((!is_on).then_some(name));
                }
            }
            if ui
                .add(Button::new(RichText::new("Add a file…").color(colours(ui).accent)).frame_when_inactive(false))
                .clicked()
            {
                let added = self.added.0.clone();
                let answer = move |path: PathBuf| {
                    _ = added.send(path);
                    Command::Say(String::new())
                };
                cx.emit(Command::ChooseFile(Box::new(|folder| {
                    FileRequest::open("Add a library", folder, storage::OPENED_EXTENSIONS, answer)
                })));
            }
        });
    }

    /// Returns whether the development can be made.
    fn fields(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> bool {
        if !self.is_only_declarations {
            label(ui, "Libraries", "");
            self.libraries(ui, cx);
        }
        let (names, folder) = (self.setup.libraries.clone(), self.setup.folder.clone());
        let load = || move |outlet: &Outlet<_>| _ = outlet.send(Library::load(names, folder));
        let library = self.library.update(cx.workers, self.setup.libraries.clone(), load).cloned();
        if let Some(Err(fault)) = &library {
            diagnostic::full(ui, fault);
        }
        let library = library.and_then(Result::ok);
        self.setup.goal = Some(self.goal.clone()).filter(|goal| !goal.trim().is_empty());
        let is_refinement = library.as_ref().is_some_and(|library| library.refinement().is_some());
        self.setup.declare = self.declarations.lines().filter(|_| is_refinement).map(str::to_owned).collect();
        let faults = library.clone().and_then(|library| {
            let setup = self.setup.clone();
            self.faults
                .update(cx.workers, setup.clone(), || move |outlet| _ = outlet.send(check(&library, &setup)))
                .cloned()
        });
        let Faults { declarations, start: start_fault, goal: goal_fault } = faults.clone().unwrap_or_default();
        let is_declared = faults.is_some() && declarations.iter().all(Option::is_none);
        if is_refinement {
            self.declarations(ui, &declarations);
        }
        if self.is_only_declarations {
            if let Some(fault) = &start_fault {
                text::paragraph(
                    ui,
                    &format!("With these, the start is refused: {}.", fault.summary()),
                    colours(ui).bad,
                );
            }
            return is_declared && start_fault.is_none();
        }

        let (name, hint) = match is_refinement {
            true => ("Specification", "x : [n >= 0, x * x <= n < (x + 1) * (x + 1)]"),
            false => ("Start term", "(0 + x) * (y + 0)"),
        };
        label(ui, name, if is_refinement { "frame : [precondition, postcondition]" } else { "" });
        let start = CodeField::new(Id::unique("start term"), "Start term").hint(hint).rows(3);
        let start = start.fault(start_fault.as_ref().and_then(Diagnostic::span)).show(ui, &mut self.setup.start);
        focus_by_default(ui, &start.response);
        start_fault.iter().for_each(|fault| diagnostic::brief(ui, fault));
        library.iter().for_each(|library| self.examples(ui, library));

        // A refinement's goal is code, so the field shows only if something is in it.
        let goal_id = Id::unique("goal");
        if !is_refinement || !self.goal.is_empty() || ui.memory(|memory| memory.has_focus(goal_id)) {
            label(ui, "Goal", "optional: what the final term should satisfy");
            let goal = CodeField::new(goal_id, "Goal").hint("normal(add_id)");
            goal.fault(goal_fault.as_ref().and_then(Diagnostic::span)).show(ui, &mut self.goal);
            goal_fault.iter().for_each(|fault| diagnostic::brief(ui, fault));
        }

        label(ui, "Title", "optional");
        field::plain(ui, Id::unique("title"), "Title", "", &mut self.setup.title);
        is_declared && start_fault.is_none() && goal_fault.is_none() && !self.setup.start.trim().is_empty()
    }

    fn declarations(&mut self, ui: &mut Ui, faults: &[Option<Diagnostic>]) {
        const HINT: &str =
            "n : Nat\na : Array(Int)\ntri(n : Nat) : Int = if n = 0 then 0 else n + tri(n - 1) decreases n";
        let name = if self.is_only_declarations { "Variables and functions" } else { "Declarations" };
        label(ui, name, "one to a line; a variable that is not declared is an Int");
        let starts = self
            .declarations
            .split_inclusive('\n')
            .scan(0, |end, line| Some(std::mem::replace(end, *end + line.len())));
        let span = starts
            .zip(faults)
            .find_map(|(start, fault)| fault.as_ref()?.span().map(|at| start + at.start..start + at.end));
        let field = CodeField::new(Id::unique("declarations"), "Declarations").hint(HINT).fault(span);
        let typed = field.rows(if self.is_only_declarations { 6 } else { 3 }).show(ui, &mut self.declarations);
        if self.is_only_declarations {
            focus_by_default(ui, &typed.response);
        }
        for (index, fault) in faults.iter().enumerate().filter_map(|(index, fault)| Some((index, fault.as_ref()?))) {
            text::paragraph(ui, &format!("Line {}: {}.", index + 1, fault.summary()), colours(ui).bad);
        }
    }

    fn examples(&mut self, ui: &mut Ui, library: &Library) {
        const MOST_OFFERED: usize = 8;
        let examples: Vec<_> =
            library.parts().iter().rev().flat_map(|part| &part.examples).take(MOST_OFFERED).collect();
        if examples.is_empty() {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            (ui.spacing_mut().item_spacing, ui.spacing_mut().button_padding.x) = (egui::vec2(2.0, 0.0), 6.0);
            ui.label(RichText::new("Examples ").small().weak());
            for example in examples {
                let button = Button::new(RichText::new(&example.name).small().color(colours(ui).accent))
                    .frame_when_inactive(false);
                if ui.add(button).on_hover_ui(|ui| _ = text::code(ui, &example.term)).clicked() {
                    self.setup.start.clone_from(&example.term);
                }
            }
        });
    }
}

/// The other built-in libraries are not about programs, so they and `refinement` displace each other.
fn go_together(one: &str, other: &str) -> bool {
    let is_built_in = |name: &str| Library::built_in_names().any(|built_in| built_in == name);
    !([one, other].contains(&Refinement::LIBRARY) && is_built_in(one) && is_built_in(other))
}

fn check(library: &Library, setup: &Setup) -> Faults {
    let declarations = setup.check_declarations();
    if declarations.iter().any(Option::is_some) {
        return Faults { declarations, ..Faults::default() };
    }
    let declaring = (!declarations.is_empty()).then(|| setup.library().ok()).flatten();
    let library = declaring.as_ref().unwrap_or(library);
    Faults {
        declarations,
        start: library.check_term(&setup.start).err().filter(|_| !setup.start.trim().is_empty()),
        goal: setup.goal.as_deref().and_then(|goal| library.predicate(goal).err()),
    }
}

fn label(ui: &mut Ui, name: &str, remark: &str) {
    ui.add_space(2.0);
    let mut job = text::plain(name, theme::strong(12.5), colours(ui).text);
    text::append(&mut job, &format!("   {remark}"), theme::small(), colours(ui).weak);
    ui.label(job);
}

impl Dialog for SetupDialog {
    fn title(&self) -> &str {
        match (self.is_new, self.is_only_declarations) {
            (true, _) => "New development",
            (_, true) => "Declarations",
            _ => "Start term, libraries and goal",
        }
    }

    fn width(&self) -> f32 {
        640.0
    }

    fn show(&mut self, ui: &mut Ui, _: Option<&Session>, cx: &mut Cx<'_>) {
        let body = ScrollArea::vertical().max_height(body_height(ui)).min_scrolled_height(body_height(ui));
        let is_valid = body.show(ui, |ui| self.fields(ui, cx)).inner;
        if !self.is_new {
            text::remark(ui, "The steps are run again. Those that no longer replay are kept, and marked.");
        }
        // It stays until the new development is open, so that a question on the way cannot cost what was typed.
        let is_chosen = if self.is_new { offer(ui, "Create", is_valid) } else { confirm(ui, "Replay", is_valid) };
        if is_chosen {
            let mut setup = self.setup.clone();
            setup.goal = Some(self.goal.clone()).filter(|goal| !goal.trim().is_empty());
            setup.declare.retain(|text| !text.trim().is_empty());
            cx.emit(if self.is_new { Command::Open(Source::New(setup)) } else { Command::ChangeSetup(setup) });
        }
    }
}
