//! What a step makes of a set of terms: its strongest postcondition, and the terms on which it may fail.
//!
//! Every set here may have too many members and never too few. A recursion is not followed: its outcome is asked of
//! [`Summaries`], which either searches for one or holds a certificate to be checked.

mod building;
mod idle;
mod matching;
mod rules;
mod traversals;

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use idle::Idle;
pub(super) use traversals::mapped;

use super::calculus::{Calculus, Side};
use super::model::{Model, Promise};
use super::sets::Set;
use crate::program::{RecursionKind, Step, StepId};
use crate::term::Symbol;

/// What becomes of the terms of a set, as far as their runs end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Outcome<'a> {
    pub results: Set<'a>,
    /// Those of the terms on which it may fail.
    pub failing: Set<'a>,
    /// Those of the terms on which it may give a result.
    pub succeeding: Set<'a>,
}

/// What can call itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Recursion(usize),
    /// The equations, at the root of a term whose children are reduced.
    Reduction,
}

pub(super) trait Summaries<'a> {
    fn call(&self, callee: Callee, terms: Set<'a>) -> Outcome<'a>;

    /// A contract that has been proved of the step.
    fn lemma(&self, step: StepId) -> Option<Promise<'a>>;
}

/// What may happen on the way. All that is left out cannot.
#[derive(Clone, Default)]
pub(super) struct Coverage<'a> {
    pub steps: IndexSet<StepId, FxBuildHasher>,
    /// The steps inside a tactic whose contract stood in for it. Nothing else here says what they do.
    pub summarised: IndexSet<StepId, FxBuildHasher>,
    /// The rules whose pattern may match, so that their condition is tried.
    pub tried: IndexSet<usize, FxBuildHasher>,
    /// The rules that may apply.
    pub applied: IndexSet<usize, FxBuildHasher>,
    /// What their variables then stand for.
    pub values: IndexMap<(usize, Symbol), Set<'a>, FxBuildHasher>,
    /// The equations whose pattern may match.
    pub equations: IndexSet<usize, FxBuildHasher>,
    /// Whether a term may be reduced by equations that are not understood.
    pub has_unknown_equations: bool,
}

impl Coverage<'_> {
    pub fn add(&mut self, other: &Self) {
        self.steps.extend(&other.steps);
        self.summarised.extend(&other.summarised);
        self.tried.extend(&other.tried);
        self.applied.extend(&other.applied);
        self.equations.extend(&other.equations);
        self.has_unknown_equations |= other.has_unknown_equations;
        for (key, &set) in &other.values {
            self.values.entry(key.clone()).and_modify(|known| *known = *known | set).or_insert(set);
        }
    }
}

/// What does not depend on the summaries, and so serves every [`Image`] of a program.
pub(super) struct Context<'m, 'l, 'a> {
    pub model: &'m Model<'l, 'a>,
    /// It knows nothing of recursions.
    pub calculus: Calculus<'m, 'l, 'a>,
    /// Whether a recursion is ever asked to fail. Only then does it matter where one succeeds.
    pub minds_success: bool,
    /// Whether the outcome is only wanted if every recursion ends.
    assumes_ending: bool,
    entrances: RefCell<FxHashMap<StepId, Set<'a>>>,
    idle: RefCell<FxHashMap<StepId, Option<Rc<Idle<'a>>>>>,
}

impl<'m, 'l, 'a> Context<'m, 'l, 'a> {
    pub fn new(model: &'m Model<'l, 'a>, assumes_ending: bool) -> Self {
        let program = &model.program;
        let denies_a_recursion =
            |id| matches!(program.step(id), Step::Fails(_)) && !program.recursions_from(id).is_empty();
        let minds_success = (0..program.len()).any(denies_a_recursion);
        Self {
            model,
            calculus: Calculus::without_induction(model),
            minds_success,
            assumes_ending,
            entrances: RefCell::default(),
            idle: RefCell::default(),
        }
    }

    fn idle(&self, step: StepId) -> Option<Rc<Idle<'a>>> {
        let known = self.idle.borrow().get(&step).cloned();
        let idle = known.unwrap_or_else(|| Idle::of(self.model, step).map(Rc::new));
        self.idle.borrow_mut().extend((!self.model.sets.is_halted()).then(|| (step, idle.clone())));
        idle
    }

    /// The roots at which a step may do anything but fail at once.
    fn entrance(&self, step: StepId) -> Set<'a> {
        if let Some(&known) = self.entrances.borrow().get(&step) {
            return known;
        }
        let sets = self.model.sets;
        let entrance = match *self.model.program.step(step) {
            Step::Rule(rule) => match self.model.rules[rule].outline.roots() {
                (shapes, other) if other.is_nothing() => sets.union(shapes.into_iter().map(|it| sets.with_root(it))),
                _ => sets.everything(),
            },
            Step::Choice(s, t) | Step::LeftChoice(s, t) | Step::If(s, _, t) => self.entrance(s) | self.entrance(t),
            Step::Sequence(s, _) | Step::Cut(s) | Step::Promised(s, _) => self.entrance(s),
            _ => sets.everything(),
        };
        if !sets.is_halted() {
            self.entrances.borrow_mut().insert(step, entrance);
        }
        entrance
    }
}

pub(super) struct Image<'c, 'l, 'a> {
    context: &'c Context<'c, 'l, 'a>,
    model: &'c Model<'l, 'a>,
    summaries: &'c dyn Summaries<'a>,
    known: RefCell<FxHashMap<(StepId, Set<'a>), Outcome<'a>>>,
    pub coverage: RefCell<Coverage<'a>>,
}

impl<'c, 'l, 'a> Image<'c, 'l, 'a> {
    pub fn new(context: &'c Context<'c, 'l, 'a>, summaries: &'c dyn Summaries<'a>) -> Self {
        Self { context, model: context.model, summaries, known: RefCell::default(), coverage: RefCell::default() }
    }

    /// One unfolding of what can call itself.
    pub fn of_body(&self, callee: Callee, terms: Set<'a>) -> Outcome<'a> {
        match callee {
            Callee::Recursion(recursion) => self.of(self.model.program.recursions[recursion].body, terms),
            Callee::Reduction => self.giving(self.reduction(terms), terms),
        }
    }

    pub fn of(&self, step: StepId, terms: Set<'a>) -> Outcome<'a> {
        let (sets, entrance) = (self.model.sets, self.context.entrance(step));
        let inside = terms & entrance;
        if !sets.spend() || inside.is_empty() {
            return self.failing(terms);
        }
        let known = self.known.borrow().get(&(step, inside)).copied();
        let outcome = known.unwrap_or_else(|| {
            self.coverage.borrow_mut().steps.insert(step);
            let outcome = sets.deeper(|| self.equation(step, inside)).unwrap_or(self.failing(inside));
            self.known.borrow_mut().insert((step, inside), outcome);
            outcome
        });
        if inside == terms { outcome } else { Outcome { failing: terms & (outcome.failing | !entrance), ..outcome } }
    }

    fn failing(&self, terms: Set<'a>) -> Outcome<'a> {
        let nothing = self.model.sets.nothing();
        Outcome { results: nothing, failing: terms, succeeding: nothing }
    }

    fn giving(&self, results: Set<'a>, terms: Set<'a>) -> Outcome<'a> {
        Outcome { results, failing: self.model.sets.nothing(), succeeding: terms }
    }

    fn equation(&self, step: StepId, terms: Set<'a>) -> Outcome<'a> {
        let (model, sets) = (self.model, self.model.sets);
        let either = |a: Outcome<'a>, b: Outcome<'a>, failing| Outcome {
            results: a.results | b.results,
            failing,
            succeeding: if self.context.minds_success { a.succeeding | b.succeeding } else { terms },
        };
        match *model.program.step(step) {
            Step::Skip => self.giving(terms, terms),
            Step::Fail => self.failing(terms),
            Step::Diverge => self.failing(sets.nothing()),
            Step::Unknown(_) => Outcome { results: sets.everything(), failing: terms, succeeding: terms },
            Step::Rule(rule) => self.rule(rule, terms),
            Step::Sequence(s, t) | Step::Apart(s, t) => {
                let first = self.of(s, terms);
                let both = self.then(s, first, t);
                Outcome { failing: first.failing | both.failing, ..both }
            }
            Step::Choice(s, t) => {
                let (left, right) = (self.of(s, terms), self.of(t, terms));
                either(left, right, left.failing & right.failing)
            }
            Step::LeftChoice(s, t) => {
                let left = self.of(s, terms);
                let right = self.of(t, left.failing);
                either(left, right, right.failing)
            }
            Step::If(s, t, u) => {
                let test = self.of(s, terms);
                let (then, otherwise) = (self.then(s, test, t), self.of(u, self.without_results(s, test)));
                either(then, otherwise, then.failing | otherwise.failing)
            }
            Step::Cut(s) => {
                let all = self.of(s, terms);
                Outcome { failing: self.without_results(s, all), ..all }
            }
            Step::Fails(s) => {
                let inside = self.of(s, terms);
                let failing = self.leading_to(s, inside, inside.results);
                Outcome { results: inside.failing, failing, succeeding: inside.failing }
            }
            Step::Children(traversal, s) => self.traverse(traversal, s, terms),
            Step::Recur(_)
                if let Some(idle) =
                    self.context.idle(step).filter(|idle| (terms & model.reduced & idle.busy).is_empty()) =>
            {
                self.coverage.borrow_mut().steps.extend(&idle.steps);
                if idle.succeeds { self.giving(terms, terms) } else { self.failing(terms) }
            }
            Step::Recur(recursion) => {
                let outcome = self.summaries.call(Callee::Recursion(recursion), terms);
                let may_stay_in_a_cycle = model.program.recursions[recursion].kind == RecursionKind::NormalForms
                    && !self.context.assumes_ending;
                let failing = if may_stay_in_a_cycle { terms } else { terms & outcome.failing };
                Outcome { results: outcome.results, failing, succeeding: terms & outcome.succeeding }
            }
            Step::Promised(s, _) => match self.summaries.lemma(step) {
                Some(promise) if (terms & model.reduced).is_within(promise.requires) => {
                    self.coverage.borrow_mut().summarised.extend(model.program.reachable(s));
                    Outcome {
                        failing: terms & sets.everything_if(promise.may_fail),
                        ..self.giving(promise.ensures, terms)
                    }
                }
                _ => self.of(s, terms),
            },
        }
    }

    /// `t` on the results of `s`. It fails where `t` may.
    fn then(&self, s: StepId, first: Outcome<'a>, t: StepId) -> Outcome<'a> {
        let second = self.of(t, first.results);
        let succeeding = match self.context.minds_success {
            true => self.leading_to(s, first, second.succeeding),
            false => first.succeeding,
        };
        Outcome { results: second.results, failing: self.leading_to(s, first, second.failing), succeeding }
    }

    /// The terms from which `s` may give a member of `wanted`.
    fn leading_to(&self, s: StepId, outcome: Outcome<'a>, wanted: Set<'a>) -> Set<'a> {
        if (wanted & self.model.reduced).is_empty() {
            return self.model.sets.nothing();
        }
        // Where it is all that `s` gives, the simpler question has the same answer.
        let wanted = if outcome.results.is_within(wanted) { self.model.sets.everything() } else { wanted };
        outcome.succeeding & !self.context.calculus.ensures(s, !wanted, Side::Partial)
    }

    /// The terms on which `s` may have no result. It may fail on others too, by one way among several.
    fn without_results(&self, s: StepId, outcome: Outcome<'a>) -> Set<'a> {
        match self.model.program.step(s) {
            Step::Rule(_) | Step::Cut(_) | Step::Fails(_) | Step::Recur(_) => outcome.failing,
            _ => outcome.failing & self.context.calculus.ensures(s, self.model.sets.nothing(), Side::Upper),
        }
    }
}
