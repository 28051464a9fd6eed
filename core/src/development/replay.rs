//! Runs recorded steps again: when a file is opened, when a library changes, and after a step is repaired.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::history::{Development, Fork, StepId, StepState};
use super::recording::{Record, Recording};
use crate::budget::{Budget, Meter};
use crate::error::{Diagnostic, Error, counted};
use crate::files::Text;
use crate::library::{Library, Reference};
use crate::strategy::{Alternative, Progress, Strategy};
use crate::term::{Location, Style, Term};

/// A reason is a courtesy, so it gets little time.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(1);

impl Recording {
    /// Loads the libraries and runs every step again. A step that does not give its recorded result is kept,
    /// and marked in its [state](super::Step::state).
    ///
    /// # Errors
    /// If a library, the start term or the goal is faulty, or the budget runs out on the start term.
    pub fn replay(&self, budget: &Budget) -> Result<Development, Error> {
        self.replay_with_drafts(&[], budget)
    }

    /// Like [`Self::replay`], with some library files taken as these texts, whatever they hold.
    ///
    /// # Errors
    /// As for [`Self::replay`].
    pub fn replay_with_drafts(&self, drafts: &[(PathBuf, String)], budget: &Budget) -> Result<Development, Error> {
        let (setup, places, meter) = (&self.setup, self.places.as_deref(), Meter::start(budget));
        let locate = |text: Option<&Text>, fault: Diagnostic| match places.zip(text) {
            Some((places, text)) => places.document.locate(text, fault),
            None => fault,
        };
        let references: Vec<Reference<'_>> = match places {
            Some(places) => places.libraries.iter().map(|name| Reference::written(&places.document, name)).collect(),
            None => setup.libraries.iter().map(|name| Reference::given(name)).collect(),
        };
        let library = setup.load(&references, drafts, &meter.remaining(), |index, fault| {
            locate(places.map(|places| &places.declare[index]), fault)
        })?;
        let start = library.term(&setup.start, &meter.remaining()).map_err(|error| match error {
            Error::Invalid(fault) => locate(places.map(|places| &places.start), fault).into(),
            stopped => stopped,
        })?;
        let goal = setup.goal.as_deref().map(|goal| library.predicate(goal)).transpose();
        let goal = goal.map_err(|fault| locate(places.and_then(|places| places.goal.as_ref()), fault))?;

        let (setup, forks) = (Arc::new(setup.clone()), vec![Fork::default()]);
        let mut development = Development {
            setup,
            library,
            calls: Arc::default(),
            start,
            goal,
            steps: Vec::new(),
            forks,
            current: StepId::START,
            assumed: self.assumed.clone(),
            written: self.written.clone(),
        };
        for record in &self.records {
            development.push(record.clone(), StepState::Blocked);
        }
        development.go_to(StepId(self.current));
        // The way to the current position goes first, so that a slow side branch cannot use up its budget.
        let mut order: Vec<usize> = self.way_to(self.current).collect();
        order.reverse();
        let mut replayer = Replayer::new(&development.library, meter, Fidelity::Exact);
        order.into_iter().chain(1..=self.records.len()).for_each(|step| development.rerun(StepId(step), &mut replayer));
        Ok(development)
    }
}

impl Development {
    /// Replaces a step in place, and tries the steps after it again. Those that still apply are valid again,
    /// even if they now give other terms.
    ///
    /// # Errors
    /// If the alternative was not computed from the term before that step with this development's library.
    pub fn repair(&mut self, id: StepId, alternative: Alternative, budget: &Budget) -> Result<(), Diagnostic> {
        let Some(old) = self.step(id) else { return Ok(()) };
        let (note, written) = (old.note().to_owned(), old.record.written);
        let record = Record { note, written, ..self.record_of(old.parent(), &alternative)? };
        let step = &mut self.steps[id.0 - 1];
        (step.record, step.state) = (Arc::new(record), StepState::Valid(alternative));
        let mut replayer = Replayer::new(&self.library, Meter::start(budget), Fidelity::SameChoice);
        let mut pending = self.children(id).to_vec();
        while let Some(later) = pending.pop() {
            self.steps[later.0 - 1].state = StepState::Blocked;
            self.rerun(later, &mut replayer);
            pending.extend(self.children(later));
        }
        Ok(())
    }

    /// Takes another alternative instead of a step, as a new branch, and repeats the steps that led from that
    /// step to the current position for as long as they apply. Moves to the last of them.
    ///
    /// # Errors
    /// If the alternative was not computed from the term before that step with this development's library.
    pub fn switch(&mut self, id: StepId, alternative: Alternative, budget: &Budget) -> Result<(), Diagnostic> {
        let Some(parent) = self.step(id).map(super::Step::parent) else { return Ok(()) };
        let mut later: Vec<StepId> = self.way_back(self.current).collect();
        later.truncate(later.iter().position(|&step| step == id).unwrap_or(0));
        let mut tip = self.branch(parent, alternative)?;
        let mut replayer = Replayer::new(&self.library, Meter::start(budget), Fidelity::SameChoice);
        for step in later.into_iter().rev() {
            let state = self.term_at(tip).map(|term| replayer.run(&self.steps[step.0 - 1].record, term));
            let Some(StepState::Valid(alternative)) = state else { break };
            tip = self.branch(tip, alternative)?;
        }
        self.go_to(tip);
        Ok(())
    }

    /// Runs a blocked step, if the one before it has a term.
    fn rerun(&mut self, id: StepId, replayer: &mut Replayer) {
        let step = &self.steps[id.0 - 1];
        let (StepState::Blocked, Some(term)) = (&step.state, self.term_at(step.parent())) else { return };
        match replayer.run(&step.record, term) {
            StepState::Valid(alternative) => self.steps[id.0 - 1].settle(alternative),
            state => self.steps[id.0 - 1].state = state,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Fidelity {
    /// The step must give the recorded result.
    Exact,
    /// The term before it has been changed on purpose, so the same number of alternative will do.
    SameChoice,
}

struct Replayer {
    library: Library,
    meter: Meter,
    fidelity: Fidelity,
    compiled: FxHashMap<String, Result<Strategy, Diagnostic>>,
}

impl Replayer {
    fn new(library: &Library, meter: Meter, fidelity: Fidelity) -> Self {
        Self { library: library.clone(), meter, fidelity, compiled: FxHashMap::default() }
    }

    fn run(&mut self, record: &Record, term: &Term) -> StepState {
        match self.find(record, term) {
            Ok(state) => state,
            Err(Error::Invalid(fault)) => StepState::Stale(fault.summary()),
            Err(Error::Stopped(stop)) => StepState::Unfinished(stop),
        }
    }

    fn find(&mut self, record: &Record, term: &Term) -> Result<StepState, Error> {
        /// How far past the recorded number its result is looked for, when that number would do as well.
        const LOOK_AHEAD: usize = 64;
        self.meter.charge(64)?;
        let strategy = self
            .compiled
            .entry(record.apply.clone())
            .or_insert_with(|| self.library.strategy(&record.apply))
            .clone()?;
        let location: Location = record.at.parse()?;
        let mut run = strategy.run(term, &location, &self.meter.remaining())?.traced();
        let (mut count, mut chosen) = (0usize, None);
        while let Some(Progress::Next(alternative) | Progress::Ahead(alternative)) = run.poll()? {
            let is_chosen = alternative.number() == Some(record.choose);
            if record.result.map_or(is_chosen, |result| result == alternative.fingerprint()) {
                return Ok(StepState::Valid(alternative));
            }
            count += usize::from(alternative.number().is_some());
            if is_chosen {
                chosen = Some(alternative);
            }
            if self.fidelity == Fidelity::SameChoice && count > record.choose.saturating_add(LOOK_AHEAD) {
                break;
            }
        }
        let (name, place) = (&record.apply, location.in_words());
        Ok(StepState::Stale(match (chosen, run.outcome().stop) {
            (Some(chosen), _) if self.fidelity == Fidelity::SameChoice => return Ok(StepState::Valid(chosen)),
            (_, Some(stop)) => return Err(stop.into()),
            (Some(chosen), _) => {
                let changed = chosen.term().at(&location).unwrap_or(chosen.term());
                format!(
                    "`{name}` at {place} no longer gives the recorded result; it gives `{}`",
                    self.library.print_abridged(changed, Style::Ascii, 80)
                )
            }
            _ if count > 0 => format!(
                "`{name}` has {} at {place}, so `choose: {}` names none",
                counted(count, "alternative"),
                record.choose
            ),
            _ if run.outcome().may_diverge() => format!("`{name}` diverges at {place} without an alternative"),
            _ => {
                let misses =
                    strategy.explain_failure(term, &location, &self.meter.slice(TIME_TO_EXPLAIN)).unwrap_or_default();
                misses.first().map_or_else(|| format!("`{name}` fails at {place}"), ToString::to_string)
            }
        }))
    }
}
