//! One run of a strategy: the ordered search, with the fair one beside it for what order cannot reach.

use std::sync::Arc;

use super::environment::{Cells, Env};
use super::found::{Distinct, Found, State};
use super::outcome::Request;
use super::search::{Fair, Halt, Ordered, Process};
use super::step::{Job, Task};
use super::stepper::Stepper;
use super::{Alternative, Outcome, Strategy};
use crate::budget::{Budget, Meter};
use crate::error::{Diagnostic, Error};
use crate::term::{Equalities, Location};

/// The ordered search runs this many steps before the fair one first has a turn, and twice as many each time after.
const FIRST_SLICE: u64 = 1 << 14;
/// The fair search gets one step for this many of the ordered one, which is what a long but finite run pays.
const FAIR_SHARE: u64 = 16;

/// A run that gets to a slice of this length is looked into for a loop that grows. That takes some milliseconds.
const SUSPICIOUS_SLICE: u64 = FIRST_SLICE << 3;

/// Something that a [`Run`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// The next alternative.
    Next(Alternative),
    /// An alternative that lies behind a branch that has not ended. It comes again as [`Self::Next`]
    /// when its turn comes, or when the budget runs out.
    Ahead(Alternative),
    /// The outcome has a new cause of divergence, and the run goes on. Only the program's own runs ask for this.
    #[doc(hidden)]
    Grows,
}

/// A breadth-first start lasts this many steps.
const SHALLOW_STEPS: u64 = 1 << 12;

/// Other orders for the alternatives of a Maude strategy. They leave the flags of the outcome unknown.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// Inside `one` too.
    DepthFirst,
    BreadthFirst,
    /// Breadth first if that is soon over, and the rest in whichever order is quickest.
    Any,
}

enum Phase<'a> {
    /// The fair search runs breadth first for so many more steps, and then the ordered one starts.
    Shallow(u64),
    InOrder(Process<'a>),
    /// Divergence was met, so order is over and the fair search finds the rest.
    Beyond,
    /// Nothing more is computed; what the fair search has found is still handed out.
    Over,
}

/// A strategy being run on a term. It is an iterator over the alternatives, each computed when it is asked for.
///
/// The iterator yields an error only for a fault in the strategy that shows when it runs. Running out of budget
/// ends it quietly: see [`Self::outcome`].
pub struct Run<'a> {
    request: Arc<Request>,
    job: Job<'a>,
    phase: Phase<'a>,
    ordered: Ordered<'a>,
    slice: u64,
    fair: Option<Fair<'a>>,
    /// How many answers of the fair search have been announced as ahead, and how many handed out.
    announced: usize,
    handed_out: usize,
    given: Distinct,
    equalities: Equalities,
    announces_growth: bool,
    outcome: Outcome,
}

impl std::fmt::Debug for Run<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Run").field("outcome", &self.outcome).finish_non_exhaustive()
    }
}

impl<'a> Run<'a> {
    pub(super) fn new(strategy: &'a Strategy, location: &'a Location, request: Request, budget: &Budget) -> Self {
        let state = State { term: request.term.clone(), cells: Cells::default() };
        let job = Job { task: Task::Along(location.indexes(), strategy.root()), env: Env::default(), state };
        let mut ordered = Ordered::new(Stepper::new(strategy.definitions(), Meter::start(budget)));
        ordered.fuel = FIRST_SLICE;
        Self {
            request: Arc::new(request),
            phase: Phase::InOrder(Process::new(job.clone())),
            job,
            ordered,
            slice: FIRST_SLICE,
            fair: None,
            announced: 0,
            handed_out: 0,
            given: Distinct::default(),
            equalities: Equalities::default(),
            announces_growth: false,
            outcome: Outcome::default(),
        }
    }

    /// Records the [laws applied](Alternative::applications) for each alternative. Call it before asking for any.
    #[must_use]
    pub fn traced(mut self) -> Self {
        self.ordered.stepper.is_tracing = true;
        self
    }

    /// Lets [`Self::poll`] give [`Progress::Grows`].
    #[doc(hidden)]
    #[must_use]
    pub fn announcing_growth(self) -> Self {
        Self { announces_growth: true, ..self }
    }

    /// Call it before asking for any alternative.
    pub(crate) fn in_order(mut self, order: Order) -> Self {
        self.ordered.stepper.prefers_shallow = order != Order::DepthFirst;
        if order != Order::DepthFirst {
            self.fair = Some(Fair::breadth_first(self.job.clone()));
            self.phase = Phase::Shallow(if order == Order::Any { SHALLOW_STEPS } else { u64::MAX });
        }
        self
    }

    /// Starts the budget afresh, for a run that has been left waiting. A run that has stopped stays stopped.
    pub fn renew(&mut self, budget: &Budget) {
        self.ordered.stepper.reducer.meter = Meter::start(budget);
    }

    /// What is known so far about failure and divergence, and whether the run is over.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// Like [`Iterator::next`], but also tells of alternatives that are found before their turn.
    ///
    /// # Errors
    /// If the strategy uses a `con` variable that is not bound yet. The run is then over.
    pub fn poll(&mut self) -> Result<Option<Progress>, Diagnostic> {
        let mut equalities = std::mem::take(&mut self.equalities);
        let progress = equalities.during(|| self.advance());
        self.equalities = equalities;
        progress
    }

    fn advance(&mut self) -> Result<Option<Progress>, Diagnostic> {
        // The caller's time counts too, and it may have spent much on the last alternative.
        let mut checked =
            if matches!(self.phase, Phase::Over) { Ok(()) } else { self.ordered.stepper.reducer.meter.check() };
        loop {
            match std::mem::replace(&mut checked, Ok(())).map_err(Error::from).and_then(|()| self.search()) {
                Ok(progress) => return Ok(progress),
                Err(Error::Stopped(stop)) => (self.phase, self.outcome.stop) = (Phase::Over, Some(stop)),
                Err(Error::Invalid(fault)) => {
                    (self.phase, self.fair) = (Phase::Over, None);
                    return Err(fault);
                }
            }
        }
    }

    fn search(&mut self) -> Result<Option<Progress>, Error> {
        loop {
            if let Some(progress) = self.take_from_fair() {
                return Ok(Some(progress));
            }
            match &mut self.phase {
                Phase::Over => return Ok(None),
                Phase::Beyond | Phase::Shallow(_) if self.fair.as_ref().is_some_and(Fair::is_finished) => {
                    self.complete()
                }
                Phase::Beyond => _ = self.run_fair(1)?,
                Phase::Shallow(0) => {
                    (self.phase, self.fair, self.handed_out) =
                        (Phase::InOrder(Process::new(self.job.clone())), None, 0);
                }
                &mut Phase::Shallow(left) => self.phase = Phase::Shallow(left.saturating_sub(self.run_fair(1)?)),
                Phase::InOrder(process) => match self.ordered.next(process) {
                    Ok(reply) => {
                        self.outcome.may_fail |= reply.may_fail;
                        if reply.is_last {
                            self.complete();
                        }
                        if let Some(found) = reply.found.filter(|found| self.given.insert(found)) {
                            return Ok(Some(self.numbered(found)));
                        }
                    }
                    Err(Halt::Diverged(cause)) => {
                        self.outcome.divergence = Some(cause);
                        self.phase = Phase::Beyond;
                    }
                    Err(Halt::OutOfFuel) => {
                        self.run_fair(self.slice / FAIR_SHARE)?;
                        self.slice *= 2;
                        self.ordered.fuel = self.slice;
                        // In Maude a test is over once it has a result, though an earlier branch of it never ends.
                        if self.ordered.stepper.definitions.equations.is_sorted()
                            && self.fair.as_ref().is_some_and(Fair::is_finished)
                        {
                            self.phase = Phase::Beyond;
                        } else if self.slice == SUSPICIOUS_SLICE && self.finds_growth() && self.announces_growth {
                            return Ok(Some(Progress::Grows));
                        }
                    }
                    Err(Halt::Error(error)) => return Err(error),
                },
            }
        }
    }

    fn finds_growth(&mut self) -> bool {
        let Request { strategy, term, location } = &*self.request;
        let finder = strategy.definitions().find_growth.zip(term.at(location)).filter(|_| !self.outcome.may_diverge());
        let meter = &mut self.ordered.stepper.reducer.meter;
        let Some(growth) = finder.and_then(|(find, term)| find(strategy, term, meter)) else { return false };
        self.outcome.divergence = Some(growth.divergence);
        if growth.is_whole_outcome {
            self.complete();
        }
        true
    }

    fn complete(&mut self) {
        (self.phase, self.fair, self.outcome.is_complete) = (Phase::Over, None, true);
    }

    fn run_fair(&mut self, steps: u64) -> Result<u64, Error> {
        let fair = self.fair.get_or_insert_with(|| Fair::new(self.job.clone()));
        let (mut spent, mut result) = (0, Ok(()));
        while spent < steps && !fair.is_finished() && result.is_ok() {
            result = fair.turn(&mut self.ordered).map(|turn| spent += turn);
        }
        self.outcome.may_fail |= fair.may_fail();
        self.outcome.divergence = self.outcome.divergence.take().or(fair.divergence.take());
        result.map(|()| spent)
    }

    fn take_from_fair(&mut self) -> Option<Progress> {
        let is_in_order = matches!(self.phase, Phase::InOrder(_));
        let position = if is_in_order { &mut self.announced } else { &mut self.handed_out };
        let fresh = self.fair.as_ref()?.answers()[*position..].iter().inspect(|_| *position += 1);
        let found = fresh.into_iter().find(|found| !self.given.contains(found))?.clone();
        if is_in_order {
            return Some(Progress::Ahead(self.alternative(found, None)));
        }
        self.given.insert(&found);
        Some(self.numbered(found))
    }

    fn numbered(&self, found: Found) -> Progress {
        Progress::Next(self.alternative(found, Some(self.given.as_slice().len() - 1)))
    }

    fn alternative(&self, found: Found, number: Option<usize>) -> Alternative {
        Alternative { request: self.request.clone(), term: found.state.term, effects: found.effects, number }
    }
}

impl Iterator for Run<'_> {
    type Item = Result<Alternative, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.poll().transpose()? {
                Ok(Progress::Next(alternative)) => return Some(Ok(alternative)),
                Ok(Progress::Ahead(_) | Progress::Grows) => {}
                Err(fault) => return Some(Err(fault)),
            }
        }
    }
}
