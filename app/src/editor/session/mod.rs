//! The open development, with what the user is doing to it: selection, strategy line and running strategy.

mod attempt;
mod completion;
mod filing;
mod line;
mod offers;
mod playback;
mod preview;
mod reloading;
mod selection;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use uriel_core::{Alternative, Development, Diagnostic, Folds, Library, Location, StepId, Strategy, Style, Term};

pub use attempt::{Attempt, Phase};
pub use completion::{Candidate, candidates};
pub use line::{Form, Line};
pub use offers::{Choice, Group};
pub use preview::{Preview, Snippet};
pub use selection::Move;

use super::action::Action;
use super::command::{Command, Edit, Revision};
use super::settings::Settings;
use super::storage::{File, Journal, Loaded, Watch, files_of};
use super::worker::{Derived, Workers};

/// What taking an alternative does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    NewStep,
    /// It starts a branch beside this step, on which the later steps are repeated.
    Switch(StepId),
    /// It replaces this step.
    Repair(StepId),
}

/// The subterm that is worked on. Two are equal only if the term, the library and the location are the same.
#[derive(Clone, PartialEq, Eq)]
pub struct Spot {
    term_version: u64,
    selection: Location,
}

/// Work that came back from a journal.
pub struct Recovery {
    /// The file that discarding it goes back to.
    pub file: Option<PathBuf>,
}

pub struct Session {
    development: Arc<Development>,
    file: Option<File>,
    has_unsaved_edits: bool,
    saved_position: StepId,
    /// Changes with the development.
    version: u64,
    /// Changes with the term that is shown, or its library.
    term_version: u64,
    selection: Location,
    folds: Folds,
    purpose: Purpose,
    line: Line,
    /// The strategy line as it was last compiled.
    compiled: Option<Compiled>,
    offers: Derived<(Spot, Style), Vec<Choice>>,
    next_replay_step: Option<Instant>,
    journal: Option<Journal>,
    watch: Watch,
    context: egui::Context,
    pub recovery: Option<Recovery>,
    /// Why the libraries on disk are not the ones in use.
    pub library_fault: Option<Diagnostic>,
}

struct Compiled {
    key: (Spot, Style, String),
    attempt: Result<Attempt, Diagnostic>,
}

impl Session {
    pub fn new(loaded: Loaded, data_folder: Option<&Path>, context: &egui::Context) -> Self {
        let Loaded { development, file, is_unsaved, recovered } = loaded;
        let recovery = recovered.as_ref().map(|orphan| Recovery { file: orphan.file().map(|file| file.path.clone()) });
        let session = Self {
            saved_position: development.current(),
            watch: Watch::new(files_of(development.library()), context),
            development: Arc::new(development),
            file,
            has_unsaved_edits: is_unsaved,
            version: 0,
            term_version: 0,
            selection: Location::root(),
            folds: Folds::default(),
            purpose: Purpose::NewStep,
            line: Line::default(),
            compiled: None,
            offers: Derived::default(),
            next_replay_step: None,
            journal: data_folder.map(|folder| Journal::new(folder, recovered, context)),
            context: context.clone(),
            recovery,
            library_fault: None,
        };
        session.write_journal();
        session
    }

    pub fn development(&self) -> &Arc<Development> {
        &self.development
    }

    pub fn library(&self) -> &Library {
        self.development.library()
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn term_version(&self) -> u64 {
        self.term_version
    }

    pub fn spot(&self) -> Spot {
        Spot { term_version: self.term_version, selection: self.selection.clone() }
    }

    /// The position whose term is shown: while a step is being revised, the one before it.
    pub fn position(&self) -> StepId {
        match self.purpose {
            Purpose::NewStep => self.development.frontier(),
            Purpose::Switch(id) | Purpose::Repair(id) => {
                self.development.step(id).map_or(StepId::START, |step| step.parent())
            }
        }
    }

    pub fn term(&self) -> &Term {
        self.development.term_at(self.position()).unwrap_or_else(|| self.development.term())
    }

    pub fn purpose(&self) -> Purpose {
        self.purpose
    }

    pub fn line(&self) -> &Line {
        &self.line
    }

    pub fn line_mut(&mut self) -> &mut Line {
        &mut self.line
    }

    /// What is wrong with the text of the strategy line.
    pub fn line_fault(&self) -> Option<&Diagnostic> {
        self.compiled.as_ref()?.attempt.as_ref().map_or_else(Some, Attempt::fault)
    }

    /// The strategy in the line, if it compiles.
    pub fn strategy(&self) -> Option<&Strategy> {
        self.attempt().map(Attempt::strategy)
    }

    pub fn attempt(&self) -> Option<&Attempt> {
        self.compiled.as_ref()?.attempt.as_ref().ok()
    }

    pub fn attempt_mut(&mut self) -> Option<&mut Attempt> {
        self.compiled.as_mut()?.attempt.as_mut().ok()
    }

    /// What each law and tactic would do at the selection, best first.
    pub fn offers(&self) -> &[Choice] {
        self.offers.get().map_or(&[], Vec::as_slice)
    }

    pub fn is_waiting(&self) -> bool {
        self.attempt().is_some_and(Attempt::is_awaited)
    }

    /// Starts the work that the present state calls for and collects what has been done. Gives a command that is due.
    pub fn refresh(&mut self, workers: &Workers, settings: &Settings) -> Option<Command> {
        let style = settings.style();
        self.advance_replay();
        let key = (self.spot(), style, self.line.text().to_owned());
        self.compiled.take_if(|compiled| compiled.key != key);
        if self.compiled.is_none() && !key.2.trim().is_empty() {
            let attempt =
                self.library().strategy(&key.2).map(|strategy| Attempt::start(strategy, self, style, workers));
            self.compiled = Some(Compiled { key, attempt });
        }
        let is_invoked = self.line.take_invocation();
        if let Some(alternative) = self.attempt_mut().and_then(|attempt| attempt.update(is_invoked)) {
            return Some(Edit::Take(alternative).into());
        }
        let (library, term, spot) = (self.library().clone(), self.term().clone(), self.spot());
        let location = spot.selection.clone();
        self.offers
            .update(workers, (spot, style), || move |outlet| offers::survey(&library, &term, &location, style, outlet));
        if self.watch.has_changed(&self.context) {
            return Some(Action::ReloadLibraries.into());
        }
        let fault = self.journal.as_ref()?.fault()?;
        Some(Command::Say(format!("Unsaved work would not survive a crash: {fault}")))
    }

    pub fn invoke(&mut self, name: &str, location: &Location) {
        self.select(location);
        if let Some(definition) = self.development.library().definition(name) {
            self.line.invoke(definition, self.development.library());
        }
    }

    pub fn highlight(&mut self, index: usize) {
        self.attempt_mut().into_iter().for_each(|attempt| attempt.highlight(index));
    }

    pub fn complete(&mut self) {
        self.line.complete(self.development.library());
    }

    /// Goes `distance` strategies back among those that have been applied.
    pub fn recall(&mut self, distance: isize) {
        let mut seen = std::collections::HashSet::new();
        let mut used: Vec<&str> = self.development.steps().map(|(_, step)| step.strategy()).collect();
        used.reverse();
        used.retain(|strategy| seen.insert(*strategy));
        self.line.recall(&used, distance);
    }

    /// Stops whatever is going on, and clears the line.
    pub fn dismiss(&mut self) {
        self.line.set(String::new());
        (self.compiled, self.next_replay_step) = (None, None);
        if std::mem::replace(&mut self.purpose, Purpose::NewStep) != Purpose::NewStep {
            self.show_other_term(&self.selection.clone());
        }
    }

    pub fn take(&mut self, alternative: Alternative) -> Result<(), Diagnostic> {
        let (steps, location) = (self.development.steps().len(), alternative.location().clone());
        Arc::make_mut(&mut self.development).take(alternative)?;
        self.has_unsaved_edits |= self.development.steps().len() > steps;
        self.dismiss();
        self.moved(&location);
        Ok(())
    }

    pub fn go_to(&mut self, target: StepId) {
        // Undoing a step selects its place, so that another law can be tried there.
        let undone = self.development.step(self.development.current()).filter(|step| step.parent() == target);
        let step = undone.or_else(|| self.development.step(target));
        let location = step.and_then(|step| step.location().parse().ok()).unwrap_or_default();
        Arc::make_mut(&mut self.development).go_to(target);
        if self.purpose != Purpose::NewStep {
            self.dismiss();
        }
        self.next_replay_step = None;
        self.moved(&location);
    }

    /// Shows the term before a step, with the step's strategy in the line.
    pub fn revise(&mut self, purpose: Purpose) {
        let (Purpose::Switch(id) | Purpose::Repair(id)) = purpose else { return self.dismiss() };
        let Some(step) = self.development.step(id).filter(|step| self.development.term_at(step.parent()).is_some())
        else {
            return;
        };
        let location = step.location().parse().unwrap_or_default();
        self.line.set(step.strategy().to_owned());
        (self.purpose, self.next_replay_step) = (purpose, None);
        self.show_other_term(&location);
    }

    /// Makes an edit that leaves the terms as they are.
    pub fn change(&mut self, edit: impl FnOnce(&mut Development)) {
        edit(Arc::make_mut(&mut self.development));
        self.has_unsaved_edits = true;
        self.version += 1;
        self.write_journal();
    }

    pub fn remove(&mut self, step: StepId) {
        self.dismiss();
        self.change(|development| development.remove(step));
        self.show_other_term(&self.selection.clone());
    }

    pub fn replace(&mut self, development: Development, revision: Revision) {
        if revision == Revision::Edited || self.purpose != Purpose::NewStep {
            self.dismiss();
        }
        self.has_unsaved_edits |= revision == Revision::Edited;
        (self.watch, self.library_fault) = (Watch::new(files_of(development.library()), &self.context), None);
        self.development = Arc::new(development);
        self.moved(&self.selection.clone());
    }

    fn moved(&mut self, location: &Location) {
        self.version += 1;
        self.write_journal();
        self.show_other_term(location);
    }

    fn show_other_term(&mut self, location: &Location) {
        self.term_version += 1;
        self.folds.forget_inside(location);
        self.select(location);
    }
}
