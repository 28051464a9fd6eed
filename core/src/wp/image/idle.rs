//! What a recursion does to a term in which none of its rules matches anywhere. Most leave it alone or fail, and then
//! need no summary.

use crate::program::{Program, Step, StepId, Traversal};
use crate::wp::model::Model;
use crate::wp::sets::Set;

/// Past this depth of steps nothing is claimed.
const MOST_DEPTH: usize = 40;

pub(super) struct Idle<'a> {
    /// The terms that this is not about.
    pub busy: Set<'a>,
    /// Whether it gives each other term back. If not, it fails on each.
    pub succeeds: bool,
    /// The steps that it may pass through meanwhile.
    pub steps: Vec<StepId>,
}

impl<'a> Idle<'a> {
    pub fn of(model: &Model<'_, 'a>, step: StepId) -> Option<Self> {
        let mut run = Run { program: &model.program, open: Vec::new(), steps: Vec::new() };
        let succeeds = run.succeeds(step, 0, 0)?;
        let outline = |step: &StepId| match model.program.step(*step) {
            Step::Rule(rule) => Some(model.rules[*rule].outline),
            _ => None,
        };
        // A failed attempt may have met steps that no run does.
        run.steps.retain(|&step| !matches!(model.program.step(step), Step::Diverge | Step::Unknown(_)));
        Some(Self {
            busy: model.sets.union(run.steps.iter().filter_map(outline)).anywhere(),
            succeeds,
            steps: run.steps,
        })
    }
}

/// Runs a step with every rule failing, by induction on the term.
struct Run<'p> {
    program: &'p Program,
    /// The recursions that have been entered: each with its level in the term, and what is assumed of it further down.
    open: Vec<(usize, usize, bool)>,
    steps: Vec<StepId>,
}

impl Run<'_> {
    /// `None` unless it is sure to end, and to do the same on every such term.
    fn succeeds(&mut self, step: StepId, level: usize, depth: usize) -> Option<bool> {
        const MOST_STEPS: usize = 50_000;
        if depth > MOST_DEPTH || self.steps.len() > MOST_STEPS {
            return None;
        }
        self.steps.push(step);
        let program = self.program;
        let mut here = |step| self.succeeds(step, level, depth + 1);
        match *program.step(step) {
            Step::Skip => Some(true),
            Step::Fail | Step::Rule(_) => Some(false),
            Step::Diverge | Step::Unknown(_) => None,
            Step::Sequence(s, t) | Step::Apart(s, t) => Some(here(s)? && here(t)?),
            Step::Choice(s, t) => Some(here(s)? | here(t)?),
            Step::LeftChoice(s, t) => Some(here(s)? || here(t)?),
            Step::If(s, t, u) => here(s).and_then(|holds| here(if holds { t } else { u })),
            Step::Cut(s) | Step::Promised(s, _) => here(s),
            Step::Fails(s) => Some(!here(s)?),
            // Otherwise it would matter whether the term has children.
            Step::Children(traversal, s) => {
                self.succeeds(s, level + 1, depth + 1).filter(|&succeeds| succeeds == (traversal == Traversal::All))
            }
            Step::Recur(recursion) => match self.open.iter().find(|open| open.0 == recursion) {
                Some(&(_, entered, assumed)) => (level > entered).then_some(assumed),
                None => [true, false].into_iter().find(|&assumed| {
                    self.open.push((recursion, level, assumed));
                    let found = self.succeeds(self.program.recursions[recursion].body, level, depth + 1);
                    self.open.pop();
                    found == Some(assumed)
                }),
            },
        }
    }
}
