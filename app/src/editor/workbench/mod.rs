//! The tactic workbench: the Derivation and Library tabs, and the tools that find, compare and export strategies.

mod action;
mod derivation;
mod library;
mod tools;

use std::path::PathBuf;

use egui::Ui;
use uriel_core::workbench::{Motion, Route};
use uriel_core::{Development, Library, StepId};

pub use action::Action;

use super::command::{Edit, Revision};
use super::dialogs::Message;
use super::panels::Tab;
use super::session::Session;
use super::storage::Loaded;
use super::{Cx, Editor};

pub enum Command {
    Library(library::Command),
    Debug(derivation::Request),
    /// Shows the definition of a law or tactic.
    Define(String),
    /// Takes each move as a step.
    Follow(Route),
    /// Offers to make a tactic of the steps from this one on.
    MakeTactic(StepId),
    /// A development that was made to try something out has loaded.
    Arrive(Box<Loaded>, Errand),
}

/// What a development that was made to try something out is opened for.
#[derive(Clone)]
pub enum Errand {
    EditLibrary(PathBuf),
    Run(String),
    Debug(String),
}

impl From<Command> for super::Command {
    fn from(command: Command) -> Self {
        Self::Workbench(command)
    }
}

#[derive(Default)]
pub struct Workbench {
    libraries: library::LibraryTab,
    derivation: derivation::DerivationTab,
}

impl Workbench {
    /// `post` is the predicate that results are held against.
    pub fn show_derivation(&mut self, ui: &mut Ui, post: &str, session: &Session, cx: &mut Cx<'_>) {
        self.derivation.show(ui, post, session, cx);
    }

    pub fn show_library(&mut self, ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
        self.libraries.show(ui, session, cx);
    }

    /// What stays open when another development is.
    pub fn carried_over(self) -> Self {
        Self { libraries: self.libraries.carried_over(), ..Self::default() }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.libraries.shelf.unsaved().next().is_some()
    }
}

impl Editor {
    /// The keys for undoing, saving and moving mean what the tab in front shows.
    pub(super) fn in_this_tab(&self, action: super::action::Action) -> super::action::Action {
        use super::action::Action as General;
        General::Workbench(match (self.workspace.tab, action) {
            (Tab::Library, General::Undo) => Action::UndoEdit,
            (Tab::Library, General::Redo) => Action::RedoEdit,
            (Tab::Library, General::Save) => Action::SaveLibrary,
            (Tab::Library, General::SaveAs) => Action::CopyLibrary,
            (Tab::Library, General::FocusFilter) => Action::FilterItems,
            (Tab::Library | Tab::Derivation, General::SelectParent) => Action::Walk(-1),
            (Tab::Library | Tab::Derivation, General::SelectChild) => Action::Walk(1),
            (Tab::Library | Tab::Derivation, General::SelectPrevious) => Action::Unfold(false),
            (Tab::Library | Tab::Derivation, General::SelectNext) => Action::Unfold(true),
            (Tab::Library, General::Take) => Action::Walk(0),
            _ => return action,
        })
    }

    pub(super) fn can_workbench(&self, action: Action) -> bool {
        let (session, Workbench { libraries, derivation }) = (self.session.as_ref(), &self.workspace.workbench);
        let document = libraries.shelf.current().filter(|book| !book.is_built_in()).map(|book| &book.document);
        match action {
            Action::NewLibrary | Action::OpenLibrary | Action::Compare => true,
            Action::SaveLibrary => document.is_some(),
            Action::CopyLibrary => libraries.shelf.current().is_some(),
            Action::UndoEdit => document.is_some_and(|document| document.can_undo()),
            Action::RedoEdit => document.is_some_and(|document| document.can_redo()),
            Action::StepInto | Action::StepOver | Action::StepOut | Action::StepBack | Action::NextLaw => {
                self.workspace.tab == Tab::Derivation && derivation.is_debugging()
            }
            Action::Simplify | Action::MakeTactic if session.is_some_and(|session| session.library().is_maude()) => {
                false
            }
            Action::Simplify => session.is_some_and(|session| session.strategy().is_some()),
            Action::MakeTactic => {
                session.is_some_and(|session| session.development().step(session.development().frontier()).is_some())
            }
            Action::Show(_)
            | Action::Find
            | Action::Export
            | Action::FilterItems
            | Action::Walk(_)
            | Action::Unfold(_) => session.is_some(),
        }
    }

    pub(super) fn act_workbench(&mut self, action: Action) {
        use derivation::Request;
        let session = self.session.as_ref();
        let step = |motion| Some(Command::Debug(Request::Step(motion)).into());
        let library = |command| Some(Command::Library(command).into());
        let command = match action {
            Action::Show(tab) => Some(super::Command::ShowTab(tab)),
            Action::NewLibrary => library(library::Command::New(None)),
            Action::OpenLibrary => library(library::Command::Choose),
            Action::SaveLibrary => library(library::Command::Save),
            Action::CopyLibrary => library(library::Command::Copy),
            Action::UndoEdit => library(library::Command::Change(library::Change::Undo)),
            Action::RedoEdit => library(library::Command::Change(library::Change::Redo)),
            Action::FilterItems => return self.focus(library::filter_id()),
            Action::Walk(distance) if self.workspace.tab == Tab::Library => library(library::Command::Walk(distance)),
            Action::Walk(distance) => Some(Command::Debug(Request::Walk(distance)).into()),
            Action::Unfold(unfolds) => Some(Command::Debug(Request::Unfold(None, unfolds)).into()),
            Action::StepInto => step(Motion::Into),
            Action::StepOver => step(Motion::Over),
            Action::StepOut => step(Motion::Out),
            Action::StepBack => step(Motion::Back),
            Action::NextLaw => step(Motion::ToLaw(None)),
            Action::Find => session.map(|session| super::Command::show(tools::Find::new(session))),
            Action::MakeTactic => session.map(|session| super::Command::show(tools::MakeTactic::new(session, None))),
            Action::Export => Some(super::Command::show(tools::Export::default())),
            Action::Simplify => session.map(|session| super::Command::show(tools::Simplify::of_line(session))),
            Action::Compare => {
                let own = session.filter(|session| !session.library().is_maude());
                let library = own
                    .map(|session| session.library().clone())
                    .or_else(|| Library::load([Library::STANDARD], "").ok());
                library.map(|library| {
                    super::Command::show(tools::Compare::new(library, own.map_or("", |session| session.line().text())))
                })
            }
        };
        command.into_iter().for_each(|command| self.apply(command));
    }

    pub(super) fn apply_workbench(&mut self, command: Command) {
        match command {
            Command::Library(command) => self.apply_library(command),
            Command::Debug(request) => self.workspace.workbench.derivation.request(request),
            Command::Define(name) => self.apply_library(library::Command::Define(name)),
            Command::Follow(route) => self.follow(route),
            Command::MakeTactic(first) => match self.session.as_ref().filter(|session| !session.library().is_maude()) {
                Some(session) => self.dialogs.push(Box::new(tools::MakeTactic::new(session, Some(first)))),
                None => self.message = Some("A tactic goes in a RON library, which cannot use a Maude file".to_owned()),
            },
            Command::Arrive(loaded, errand) => {
                self.begin_session(*loaded);
                match errand {
                    Errand::EditLibrary(path) => self.apply_library(library::Command::Open(path)),
                    Errand::Run(strategy) => self.apply(Edit::Propose(strategy).into()),
                    Errand::Debug(strategy) => {
                        self.workspace.tab = Tab::Derivation;
                        self.apply(Edit::Propose(strategy).into());
                    }
                }
            }
        }
    }

    fn follow(&mut self, route: Route) {
        let Some(session) = &self.session else { return };
        let mut development = Development::clone(session.development());
        development.go_to(session.position());
        self.workspace.tab = Tab::Development;
        self.start_task("Taking the steps", move |budget| {
            let taken = route
                .alternatives(budget)
                .and_then(|steps| steps.into_iter().try_for_each(|step| Ok(development.take(step).map(drop)?)));
            Some(match taken {
                Ok(()) => super::Command::Revised(Box::new(development), Revision::Edited),
                Err(error) => super::Command::show(Message::of_error("Cannot take the steps", error)),
            })
        });
    }
}
