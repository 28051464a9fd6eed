//! The history tree. A step holds a term only if a run gave it, here or in a replay.

use std::sync::Arc;

use super::Setup;
use super::recording::{Record, Recording};
use crate::budget::Stop;
use crate::error::{Cause, Diagnostic};
use crate::library::Library;
use crate::predicate::Predicate;
use crate::prover::Obligation;
use crate::strategy::Alternative;
use crate::term::Term;
use crate::wp::Calls;

/// A position in a [`Development`]: its start, or the state after one of its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(pub(super) usize);

impl StepId {
    /// Before any step.
    pub const START: Self = Self(0);
}

/// What came of running a [`Step`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum StepState {
    /// It gives this.
    Valid(Alternative),
    /// It no longer applies, or no longer gives what was recorded, for this reason.
    Stale(String),
    /// The budget ran out before its result was found. It may well be valid.
    Unfinished(Stop),
    /// A step before it is not valid, so it was not run.
    Blocked,
}

/// One step of a [`Development`].
#[derive(Clone, Debug)]
pub struct Step {
    pub(super) record: Arc<Record>,
    pub(super) state: StepState,
    pub(super) number: usize,
}

impl Step {
    /// Where it was taken from.
    pub fn parent(&self) -> StepId {
        StepId(self.record.after)
    }

    /// Its place on the way from the start, counted from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The strategy, as written.
    pub fn strategy(&self) -> &str {
        &self.record.apply
    }

    /// The location, as written.
    pub fn location(&self) -> &str {
        &self.record.at
    }

    /// Which alternative was taken, from 0.
    pub fn choice(&self) -> usize {
        self.record.choose
    }

    /// The user's remark on it.
    pub fn note(&self) -> &str {
        &self.record.note
    }

    /// What came of running it.
    pub fn state(&self) -> &StepState {
        &self.state
    }

    /// What it gives, if it is valid.
    pub fn alternative(&self) -> Option<&Alternative> {
        match &self.state {
            StepState::Valid(alternative) => Some(alternative),
            _ => None,
        }
    }

    /// Makes the record say what the step gives.
    pub(super) fn settle(&mut self, alternative: Alternative) {
        let record = Arc::make_mut(&mut self.record);
        record.result = Some(alternative.fingerprint());
        record.choose = alternative.number().unwrap_or(record.choose);
        self.state = StepState::Valid(alternative);
    }
}

/// An obligation, with the step that raised it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Raised {
    /// For the goal, the step whose term it is about; for a declaration or the code that was there at first, the start.
    pub step: StepId,
    /// What has to be true.
    pub obligation: Obligation,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fork {
    pub children: Vec<StepId>,
    /// The child that was visited last, which redo returns to.
    pub favourite: Option<StepId>,
}

/// A start term and a tree of steps from it, with a current position. Get one from [`Recording::replay`].
#[derive(Clone, Debug)]
pub struct Development {
    pub(super) setup: Arc<Setup>,
    pub(super) library: Library,
    /// The contracts of the library's tactics, as far as they have been decided.
    pub(super) calls: Arc<Calls>,
    pub(super) start: Term,
    pub(super) goal: Option<Predicate>,
    /// Step `n` is at index `n - 1`.
    pub(super) steps: Vec<Step>,
    /// One for the start and one for each step.
    pub(super) forks: Vec<Fork>,
    pub(super) current: StepId,
    /// The texts of the obligations that are taken on trust, each with the reason.
    pub(super) assumed: Vec<(String, String)>,
    /// The text that it was read from.
    pub(super) written: Option<Arc<str>>,
}

impl Development {
    /// What it starts from.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The term before any step.
    pub fn start(&self) -> &Term {
        &self.start
    }

    /// Its libraries.
    pub fn library(&self) -> &Library {
        &self.library
    }

    /// What the final term should satisfy.
    pub fn goal(&self) -> Option<&Predicate> {
        self.goal.as_ref()
    }

    /// The current position. It may be at or beyond a stale step.
    pub fn current(&self) -> StepId {
        self.current
    }

    /// The last position with a term on the way to the current one. New steps start here.
    pub fn frontier(&self) -> StepId {
        self.way_back(self.current).find(|&id| self.term_at(id).is_some()).unwrap_or(StepId::START)
    }

    /// The first step on the way to the current position that is not valid.
    pub fn first_fault(&self) -> Option<StepId> {
        self.way_back(self.current).take_while(|&id| self.term_at(id).is_none()).last()
    }

    /// The term at the [frontier](Self::frontier).
    pub fn term(&self) -> &Term {
        self.term_at(self.frontier()).unwrap_or(&self.start)
    }

    /// The term at a position, unless a step on the way there is not valid.
    pub fn term_at(&self, id: StepId) -> Option<&Term> {
        if id == StepId::START { Some(&self.start) } else { self.step(id)?.alternative().map(Alternative::term) }
    }

    /// The step that leads to a position; `None` for the start.
    pub fn step(&self, id: StepId) -> Option<&Step> {
        self.steps.get(id.0.checked_sub(1)?)
    }

    /// Every step of every branch, oldest first.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (StepId, &Step)> {
        self.steps.iter().enumerate().map(|(index, step)| (StepId(index + 1), step))
    }

    /// The steps taken from a position, oldest first.
    pub fn children(&self, id: StepId) -> &[StepId] {
        self.forks.get(id.0).map_or(&[], |fork| &fork.children)
    }

    /// The position, and each one before it back to the start.
    pub fn way_back(&self, id: StepId) -> impl Iterator<Item = StepId> {
        std::iter::successors(Some(id), |&id| Some(self.step(id)?.parent()))
    }

    /// The positions that redo leads to from this one, again and again.
    pub fn way_on(&self, id: StepId) -> impl Iterator<Item = StepId> {
        std::iter::successors(Some(id), |id| self.forks.get(id.0)?.favourite).skip(1)
    }

    /// Moves to a position, and makes redo retrace the way there.
    pub fn go_to(&mut self, id: StepId) {
        if id.0 >= self.forks.len() {
            return;
        }
        let mut on_the_way = id;
        while let Some(parent) = self.step(on_the_way).filter(|_| on_the_way != self.current).map(Step::parent) {
            self.forks[parent.0].favourite = Some(on_the_way);
            on_the_way = parent;
        }
        self.current = id;
    }

    /// Moves one step back. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        self.step(self.current).map(Step::parent).map(|parent| self.current = parent).is_some()
    }

    /// Moves one step on, along the branch that was visited last. Returns whether there was one.
    pub fn redo(&mut self) -> bool {
        self.forks[self.current.0].favourite.map(|next| self.current = next).is_some()
    }

    /// Takes a step from the [frontier](Self::frontier) and moves to it. If the same step is there already, no branch is made.
    ///
    /// # Errors
    /// If the alternative was not computed from the current term with this development's library.
    pub fn take(&mut self, alternative: Alternative) -> Result<StepId, Diagnostic> {
        self.branch(self.frontier(), alternative).inspect(|&id| self.go_to(id))
    }

    pub(super) fn branch(&mut self, parent: StepId, alternative: Alternative) -> Result<StepId, Diagnostic> {
        let record = self.record_of(parent, &alternative)?;
        let is_the_same = |step: &Step| {
            step.alternative().is_some() && (&step.record.apply, step.record.result) == (&record.apply, record.result)
        };
        match self.children(parent).iter().find(|&&child| self.step(child).is_some_and(is_the_same)) {
            Some(&known) => Ok(known),
            None => Ok(self.push(Arc::new(record), StepState::Valid(alternative))),
        }
    }

    pub(super) fn record_of(&self, parent: StepId, alternative: &Alternative) -> Result<Record, Diagnostic> {
        if self.term_at(parent) != Some(alternative.origin()) || !self.library.compiled(alternative.strategy()) {
            return Err(Diagnostic::new(Cause::Outdated, "this alternative was computed for another term or library"));
        }
        Ok(Record {
            after: parent.0,
            at: alternative.location().to_string(),
            apply: alternative.strategy().text().trim().to_owned(),
            choose: alternative.number().unwrap_or_default(),
            result: Some(alternative.fingerprint()),
            note: String::new(),
            written: None,
        })
    }

    pub(super) fn push(&mut self, record: Arc<Record>, state: StepState) -> StepId {
        let (id, fork) = (StepId(self.forks.len()), &mut self.forks[record.after]);
        fork.children.push(id);
        fork.favourite = Some(id);
        self.forks.push(Fork::default());
        let number = self.step(StepId(record.after)).map_or(0, Step::number) + 1;
        self.steps.push(Step { record, state, number });
        id
    }

    /// Copies a step and all that follow from it into a new branch, to be changed while the old one stays. Gives the
    /// copy of that step. Moves to the copy of the current position, or else to that step's.
    pub fn fork(&mut self, id: StepId) -> StepId {
        let mut copies: Vec<Option<StepId>> = vec![None; self.forks.len()];
        for index in id.0.max(1)..self.forks.len() {
            let Step { record, state, .. } = &self.steps[index - 1];
            let Some(after) = (index == id.0).then_some(StepId(record.after)).or(copies[record.after]) else {
                continue;
            };
            let (record, state) = (Record { after: after.0, written: None, ..Record::clone(record) }, state.clone());
            copies[index] = Some(self.push(Arc::new(record), state));
        }
        let copy = copies.get(id.0).copied().flatten().unwrap_or(id);
        self.go_to(copies[self.current.0].unwrap_or(copy));
        copy
    }

    /// Replaces the remark on a step.
    pub fn set_note(&mut self, id: StepId, note: &str) {
        if let Some(step) = id.0.checked_sub(1).and_then(|index| self.steps.get_mut(index)) {
            note.clone_into(&mut Arc::make_mut(&mut step.record).note);
        }
    }

    /// Removes a step and all that follow from it. The other steps get new [`StepId`]s.
    pub fn remove(&mut self, id: StepId) {
        let mut is_kept = vec![true; self.forks.len()];
        for (other, step) in self.steps() {
            is_kept[other.0] = other != id && is_kept[step.record.after];
        }
        let Recording { records, current, .. } = self.recording().retaining(&is_kept);
        let kept = std::mem::take(&mut self.steps).into_iter().zip(&is_kept[1..]).filter(|(_, is_kept)| **is_kept);
        (self.forks, self.current) = (vec![Fork::default()], StepId::START);
        for (record, (step, _)) in records.into_iter().zip(kept) {
            self.push(record, step.state);
        }
        self.go_to(StepId(current));
    }

    /// What to save. Stale steps are in it as they were recorded.
    pub fn recording(&self) -> Recording {
        let records = self.steps.iter().map(|step| step.record.clone()).collect();
        Recording {
            setup: Setup::clone(&self.setup),
            records,
            current: self.current.0,
            assumed: self.assumed.clone(),
            places: None,
            written: self.written.clone(),
        }
    }
}
