//! The strategy in the line, running on a worker, and the alternatives that it has given so far.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use uriel_core::{
    Alternative, Diagnostic, Library, Location, Miss, Outcome, Predicate, Progress, Strategy, Style, Term,
};

use super::{Preview, Session};
use crate::editor::worker::{Job, Outlet, Workers};

/// The run pauses after this many alternatives, and after four times as many with each "More".
const FIRST_PAGE: usize = 200;
const MOST_AHEAD: usize = 50;
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Running,
    /// There may be more alternatives, which are computed on request.
    Paused,
    Over,
}

enum Report {
    Next(Preview, Outcome),
    Ahead(Preview, Outcome),
    Grows(Outcome),
    Paused,
    Over(Outcome),
    Explained(Vec<Miss>),
    Fault(Diagnostic),
}

/// An alternative that is to be taken as soon as it is known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wish {
    Highlighted,
    /// The first, if it turns out to be the only one.
    Only,
}

pub struct Attempt {
    strategy: Strategy,
    job: Job<Report>,
    more: Sender<()>,
    in_order: Vec<Preview>,
    /// Found behind a branch that has not ended, so their turn may never come.
    ahead: Vec<Preview>,
    outcome: Outcome,
    phase: Phase,
    misses: Vec<Miss>,
    fault: Option<Diagnostic>,
    /// `None` until the user moves it from the first. It may be beyond what has been found yet.
    highlighted: Option<usize>,
    wish: Option<Wish>,
}

impl Attempt {
    pub fn start(strategy: Strategy, session: &Session, style: Style, workers: &Workers) -> Self {
        let (more, requests) = channel();
        let runner = Runner {
            strategy: strategy.clone(),
            library: session.library().clone(),
            goal: session.development().goal().cloned(),
            term: session.term().clone(),
            location: session.selection().clone(),
            style,
        };
        let job = workers.spawn(move |outlet| {
            if let Err(fault) = runner.run(outlet, &requests) {
                outlet.send(Report::Fault(fault));
            }
        });
        Self {
            strategy,
            job,
            more,
            in_order: Vec::new(),
            ahead: Vec::new(),
            outcome: Outcome::default(),
            phase: Phase::Running,
            misses: Vec::new(),
            fault: None,
            highlighted: None,
            wish: None,
        }
    }

    pub fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    pub fn len(&self) -> usize {
        self.in_order.len() + self.ahead.len()
    }

    pub fn get(&self, index: usize) -> Option<&Preview> {
        self.in_order.get(index).or_else(|| self.ahead.get(index - self.in_order.len()))
    }

    pub fn highlighted(&self) -> usize {
        self.highlighted.unwrap_or(0)
    }

    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// Why there is no alternative, nearest miss first.
    pub fn misses(&self) -> &[Miss] {
        &self.misses
    }

    /// A fault in the strategy that showed only when it ran.
    pub fn fault(&self) -> Option<&Diagnostic> {
        self.fault.as_ref()
    }

    pub fn is_running(&self) -> bool {
        self.phase == Phase::Running
    }

    pub fn has_more(&self) -> bool {
        self.phase == Phase::Paused
    }

    pub fn is_awaited(&self) -> bool {
        self.wish.is_some()
    }

    pub fn highlight(&mut self, index: usize) {
        self.highlighted = Some(index);
        if index >= self.len() {
            self.ask_for_more();
        }
    }

    pub fn move_highlight(&mut self, distance: isize) {
        self.highlight(self.highlighted().saturating_add_signed(distance));
    }

    pub fn take_when_ready(&mut self) {
        self.wish = Some(Wish::Highlighted);
    }

    pub fn ask_for_more(&mut self) {
        if self.has_more() && self.more.send(()).is_ok() {
            self.phase = Phase::Running;
        }
    }

    pub fn stop(&mut self) {
        self.wish = None;
        self.job.cancel();
    }

    /// Collects the worker's reports. Gives the alternative that was waited for, once it is there.
    pub fn update(&mut self, is_invoked: bool) -> Option<Alternative> {
        if is_invoked {
            self.wish = Some(Wish::Only);
        }
        while let Some(report) = self.job.poll() {
            self.receive(report);
        }
        if !self.job.is_running() {
            self.phase = Phase::Over;
        }
        if !self.is_running() {
            self.highlighted = self.highlighted.map(|index| index.min(self.len().saturating_sub(1)));
        }
        let is_decided = !self.is_running();
        let (wished, is_decided) = match self.wish? {
            Wish::Only => {
                let is_only = self.len() == 1 && self.outcome.is_complete;
                (self.get(0).filter(|_| is_only), is_decided || self.len() > 1)
            }
            // What comes out of turn depends on timing, so it is taken only if the user has picked it.
            Wish::Highlighted => (self.highlighted.map_or(self.in_order.first(), |index| self.get(index)), is_decided),
        };
        let wished = wished.map(|preview| preview.alternative.clone());
        self.wish.take_if(|_| wished.is_some() || is_decided);
        wished
    }

    fn receive(&mut self, report: Report) {
        match report {
            Report::Next(preview, outcome) => {
                self.ahead.retain(|early| early.alternative.fingerprint() != preview.alternative.fingerprint());
                self.in_order.push(preview);
                self.outcome = outcome;
            }
            Report::Ahead(preview, outcome) => {
                self.ahead.push(preview);
                self.outcome = outcome;
            }
            Report::Grows(outcome) => self.outcome = outcome,
            Report::Paused => self.phase = Phase::Paused,
            Report::Over(outcome) => (self.phase, self.outcome) = (Phase::Over, outcome),
            Report::Explained(misses) => self.misses = misses,
            Report::Fault(fault) => (self.phase, self.fault) = (Phase::Over, Some(fault)),
        }
    }
}

struct Runner {
    strategy: Strategy,
    library: Library,
    goal: Option<Predicate>,
    term: Term,
    location: Location,
    style: Style,
}

impl Runner {
    fn run(&self, outlet: &Outlet<Report>, requests: &Receiver<()>) -> Result<(), Diagnostic> {
        let preview =
            |alternative| Preview::new(alternative, &self.library, self.goal.as_ref(), self.style, &outlet.budget);
        let mut run = self.strategy.run(&self.term, &self.location, &outlet.budget)?.traced().announcing_growth();
        let (mut given, mut ahead, mut page) = (0, 0, FIRST_PAGE);
        while let Some(progress) = run.poll()? {
            let report = match progress {
                Progress::Next(alternative) => {
                    given += 1;
                    Report::Next(preview(alternative), run.outcome().clone())
                }
                Progress::Ahead(alternative) if ahead < MOST_AHEAD => {
                    ahead += 1;
                    Report::Ahead(preview(alternative), run.outcome().clone())
                }
                Progress::Grows => Report::Grows(run.outcome().clone()),
                _ => continue,
            };
            if !outlet.send(report) {
                return Ok(());
            }
            if given == page && !run.outcome().is_complete {
                if !outlet.send(Report::Paused) || requests.recv().is_err() {
                    return Ok(());
                }
                page = page.saturating_mul(4);
                run.renew(&outlet.budget);
            }
        }
        let outcome = run.outcome().clone();
        let has_failed = given == 0 && outcome.may_fail && outcome.stop.is_none();
        if outlet.send(Report::Over(outcome)) && has_failed {
            let budget = outlet.budget.clone().with_time(TIME_TO_EXPLAIN);
            let misses = self.strategy.explain_failure(&self.term, &self.location, &budget);
            outlet.send(Report::Explained(misses.unwrap_or_default()));
        }
        Ok(())
    }
}
