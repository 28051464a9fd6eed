//! The one function that changes the editor's state.

use egui::gui_zoom;
use uriel_core::unstable::is_rewrite_system;
use uriel_core::{StepId, Style, maude};

use super::action::Action;
use super::command::{Departure, Edit, Revision};
use super::dialogs::maude_file::MaudeFile;
use super::dialogs::{About, Message, Note, Palette, Preferences, Question, SetupDialog, Shortcuts};
use super::manual::{self, Manual};
use super::panels::Tab;
use super::session::{Move, Purpose, Session};
use super::settings::Settings;
use super::storage::{self, Overwrite, Source};
use super::{Command, Editor, keyboard, panels};
use crate::wording;

impl Editor {
    pub(super) fn apply(&mut self, command: Command) {
        if self.task.is_some() && !matches!(command, Command::CancelTask | Command::Act(Action::Dismiss)) {
            return self.deferred.push_back(command);
        }
        match command {
            Command::Act(action) => self.act(action),
            Command::Edit(edit) => self.edit(edit),
            Command::Refinement(command) => self.apply_refinement(command),
            Command::Workbench(command) => self.apply_workbench(command),
            Command::Show(dialog) => self.dialogs.push(dialog),
            Command::ShowTab(tab) => self.workspace.tab = tab,
            Command::Say(message) => self.message = Some(message),
            Command::Copy(text) => {
                self.context.copy_text(text);
                self.message = Some("Copied".to_owned());
            }
            Command::Configure(settings) => self.configure(*settings),
            Command::ChooseFile(request) => self.choose_file(request(self.working_folder())),
            Command::Open(Source::File(path)) if maude::is_file(&path) => {
                self.configure(self.settings.clone().with_recent(&storage::resolved(&path)));
                self.apply(Command::show(MaudeFile::new(&path)));
            }
            Command::Open(Source::File(path)) if is_rewrite_system(&path) => {
                let path = storage::resolved(&path);
                self.configure(self.settings.clone().with_recent(&path));
                self.apply(Command::show(SetupDialog::for_library(&path)));
            }
            Command::Open(source) => self.depart(Departure::Open(source)),
            Command::Leave(departure) => self.leave(departure),
            Command::Save { path, overwrite, then } => self.save(path, overwrite, then),
            Command::ChangeSetup(setup) => self.replay(Some(setup)),
            Command::DiscardJournal(journal) => {
                storage::discard_journal(&journal);
                self.start = panels::Start::new(self.options.data_folder.as_deref());
            }
            Command::CancelTask => self.cancel_task(),
            Command::Loaded(loaded) => self.begin_session(*loaded),
            Command::Saved { path, digest, then } => self.finish_saving(path, digest, then),
            Command::Revised(development, revision) => {
                let Some(session) = &mut self.session else { return };
                self.message = if revision == Revision::Reloaded {
                    session.reload(*development).then(|| "Libraries reloaded".to_owned())
                } else {
                    session.replace(*development, revision);
                    None
                };
            }
        }
    }

    /// Whether an action would do anything now.
    pub(super) fn can(&self, action: Action) -> bool {
        use Action::*;
        let action = self.in_this_tab(action);
        let Some(session) = &self.session else {
            return match action {
                New | Open | Settings | Quit | Theme(_) | ZoomIn | ZoomOut | ResetZoom => true,
                ToggleSymbols | Manual | Card | Palette | Shortcuts | About => true,
                Dismiss => self.task.is_some(),
                Workbench(action) => self.can_workbench(action),
                _ => false,
            };
        };
        let (development, attempt) = (session.development(), session.attempt());
        let step = development.step(development.current());
        match action {
            ListMaudeFile => session.maude_file().is_some(),
            Revert => session.file().is_some() && session.is_unsaved(),
            Undo | ToStart | AnnotateStep | RemoveStep => step.is_some(),
            Redo | ToEnd => development.way_on(development.current()).next().is_some(),
            Play => !development.children(StepId::START).is_empty(),
            SwitchAlternative | EditStep => step.is_some_and(|step| development.term_at(step.parent()).is_some()),
            ToggleFold => !session.subterm().children().is_empty(),
            Take | NextAlternative | PreviousAlternative => attempt.is_some(),
            MoreAlternatives => attempt.is_some_and(|attempt| attempt.has_more()),
            Stop => attempt.is_some_and(|attempt| attempt.is_running()),
            Complete => !session.line().text().is_empty(),
            Refinement(action) => self.can_refinement(action),
            Workbench(action) => self.can_workbench(action),
            _ => true,
        }
    }

    fn act(&mut self, action: Action) {
        let (action, settings) = (self.in_this_tab(action), self.settings.clone());
        self.message = None;
        match action {
            Action::New => self.apply(Command::show(SetupDialog::for_new())),
            Action::Open => self.choose_file_to_open(),
            Action::Close => self.depart(Departure::StartScreen),
            Action::Quit => self.depart(Departure::Quit),
            Action::Settings => self.apply(Command::show(Preferences::new(settings))),
            Action::Dismiss if self.task.is_some() => self.cancel_task(),
            Action::ToggleTree => self.configure(Settings { draws_tree: !settings.draws_tree, ..settings }),
            Action::ToggleSymbols => self.configure(Settings { uses_symbols: !settings.uses_symbols, ..settings }),
            Action::Theme(theme) => self.configure(Settings { theme, ..settings }),
            Action::ZoomIn => gui_zoom::zoom_in(&self.context),
            Action::ZoomOut => gui_zoom::zoom_out(&self.context),
            Action::ResetZoom => self.context.set_zoom_factor(1.0),
            Action::Manual if self.manual.is_some() => self.manual = None,
            Action::Manual => self.manual = Some(Manual::new("")),
            Action::Card => self.manual = Some(Manual::new(manual::CARD)),
            Action::Palette => self.apply(Command::show(Palette::new())),
            Action::Shortcuts => self.apply(Command::show(Shortcuts)),
            Action::About => self.apply(Command::show(About)),
            Action::Refinement(action) => self.act_refinement(action),
            Action::Workbench(action) => self.act_workbench(action),
            Action::Save => self.save(self.session.as_ref().and_then(Session::file), Overwrite::IfUnchanged, None),
            Action::SaveAs => self.save(None, Overwrite::Always, None),
            Action::ReloadLibraries => self.replay(None),
            Action::FocusLine => self.focus_line(),
            Action::FocusFilter => self.focus(keyboard::filter_id()),
            _ => {
                if let Some(next) = self.session.as_mut().and_then(|session| act_on(session, action, settings.style()))
                {
                    self.apply(next);
                }
                if action == Action::Dismiss {
                    self.focus(keyboard::term_id());
                }
            }
        }
    }

    fn edit(&mut self, edit: Edit) {
        let Some(session) = &mut self.session else { return };
        self.message = None;
        match edit {
            Edit::Select(location) => session.select(&location),
            Edit::Fold(location, is_folded) => session.fold(location, is_folded),
            Edit::Type(text, cursor) => session.line_mut().type_in(text, cursor),
            Edit::Propose(text) => {
                session.line_mut().set(text);
                self.focus_line();
            }
            Edit::Complete(word) => {
                session.line_mut().complete_with(&word);
                self.focus_line();
            }
            Edit::Invoke(name, location) => {
                session.invoke(&name, &location);
                self.focus_line();
            }
            Edit::Argument(index, text) => {
                let library = session.library().clone();
                session.line_mut().set_argument(index, text, &library);
            }
            Edit::Highlight(index) => session.highlight(index),
            Edit::Take(alternative) => {
                self.take(alternative);
                self.focus(keyboard::term_id());
            }
            Edit::GoTo(step) => session.go_to(step),
            Edit::Reveal(step, location) => {
                session.go_to(step);
                session.select(&location);
            }
            Edit::Revise(purpose) => {
                session.revise(purpose);
                self.focus_line();
            }
            Edit::Annotate(step, note) => session.change(|development| development.set_note(step, note.trim())),
            Edit::Remove(step) => session.remove(step),
            Edit::SetLibraryFault(fault) => {
                session.keep_library(fault, std::iter::empty());
                self.message = None;
            }
            Edit::DismissRecovery => session.recovery = None,
        }
    }

    fn take(&mut self, alternative: uriel_core::Alternative) {
        let Some(session) = &mut self.session else { return };
        let (purpose, mut development) = match session.purpose() {
            Purpose::NewStep => return self.message = session.take(alternative).err().map(|fault| fault.summary()),
            revision => (revision, uriel_core::Development::clone(session.development())),
        };
        self.start_task("Trying the later steps again", move |budget| {
            let revised = match purpose {
                Purpose::Switch(step) => development.switch(step, alternative, budget),
                Purpose::Repair(step) => {
                    // A step that works is kept as a branch, since undo could not bring it back.
                    let step = if development.term_at(step).is_some() { development.fork(step) } else { step };
                    development.repair(step, alternative, budget)
                }
                Purpose::NewStep => Ok(()),
            };
            Some(match revised {
                Ok(()) => Command::Revised(Box::new(development), Revision::Edited),
                Err(fault) => Command::show(Message::of_fault("Cannot change the step", fault)),
            })
        });
    }

    pub(super) fn configure(&mut self, settings: Settings) {
        self.context.set_theme(settings.theme);
        self.workers.budget = settings.budget();
        if settings.proving != self.settings.proving {
            self.workers.prover = settings.proving.prover();
        }
        if settings != self.settings
            && let Some(Err(fault)) = self.options.data_folder.as_deref().map(|folder| settings.store(folder))
        {
            self.message = Some(format!("The settings will not be remembered: {}", fault.summary()));
        }
        self.settings = settings;
    }

    pub(super) fn focus(&self, id: egui::Id) {
        self.context.memory_mut(|memory| memory.request_focus(id));
    }

    fn focus_line(&mut self) {
        let has_form = self.session.as_ref().is_some_and(|session| session.line().form().is_some());
        if self.workspace.tab == Tab::Library {
            self.workspace.tab = Tab::Development;
        }
        self.focus(if has_form { keyboard::argument_id(0) } else { keyboard::line_id() });
    }
}

/// Does an action that is about the open development, and gives the command that it leads to, if any.
fn act_on(session: &mut Session, action: Action, style: Style) -> Option<Command> {
    let development = session.development();
    let current = development.current();
    match action {
        Action::Revert => return Some(Command::show(Question::revert(Source::Reverted(session.file()?)))),
        Action::ListMaudeFile => return Some(Command::Open(Source::File(session.maude_file()?))),
        Action::EditSetup => return Some(Command::show(SetupDialog::for_change(development.setup()))),
        Action::SwitchAlternative => return Some(Edit::Revise(Purpose::Switch(current)).into()),
        Action::EditStep => return Some(Edit::Revise(Purpose::Repair(current)).into()),
        Action::AnnotateStep => return Some(Command::show(Note::new(current, development.step(current)?))),
        Action::RemoveStep => return Some(Command::show(Question::remove(development, current)?)),
        Action::CopySubterm => {
            /// Printing more would stall the window, and no clipboard is meant for it.
            const MOST_COPIED: u64 = 2_000_000;
            let size = session.subterm().size();
            let text =
                (size <= MOST_COPIED).then(|| development.library().print(session.subterm(), style).ok()).flatten();
            let refusal = || Command::Say(format!("{} nodes are too many to copy", wording::grouped(size)));
            return Some(text.map_or_else(refusal, Command::Copy));
        }
        Action::Undo => session.go_to(development.step(current)?.parent()),
        Action::Redo => {
            let next = development.way_on(current).next()?;
            session.go_to(next);
        }
        Action::ToStart => session.go_to(StepId::START),
        Action::ToEnd => session.go_to(development.way_on(current).last()?),
        Action::Play => session.toggle_playing(),
        Action::SelectChild => session.move_selection(Move::Child),
        Action::SelectParent => session.move_selection(Move::Parent),
        Action::SelectPrevious => session.move_selection(Move::Previous),
        Action::SelectNext => session.move_selection(Move::Next),
        Action::SelectRoot => session.select(&uriel_core::Location::root()),
        Action::ToggleFold => {
            let is_folded = session.folds().choice(session.selection()) == Some(true);
            session.fold(session.selection().clone(), !is_folded);
        }
        Action::UnfoldAll => session.unfold_all(),
        Action::Take => session.attempt_mut()?.take_when_ready(),
        Action::NextAlternative => session.attempt_mut()?.move_highlight(1),
        Action::PreviousAlternative => session.attempt_mut()?.move_highlight(-1),
        Action::MoreAlternatives => session.attempt_mut()?.ask_for_more(),
        Action::Stop => session.attempt_mut()?.stop(),
        Action::Dismiss => session.dismiss(),
        Action::Complete => session.complete(),
        Action::OlderStrategy => session.recall(1),
        Action::NewerStrategy => session.recall(-1),
        _ => {}
    }
    None
}
