//! The calculus: for each form of strategy, one equation for `wp(s, true)` and one for `wp↑(s, P)`.
//!
//! The must-succeed precondition for any `P` is the intersection of the two. Shoggoth's equations for it follow
//! by substitution, and this way each is needed for fewer postconditions.

mod children;
mod recursion;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

pub(super) use recursion::Effort;
use recursion::Frame;

use super::ending::Endings;
use super::model::{Model, Promise};
use super::sets::{Set, Sets};
use crate::program::{Program, RecursionKind, Step, StepId, Traversal};

/// Which way a computed set may be off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    /// Every term in it is in the precondition.
    Lower,
    /// Every term of the precondition is in it.
    Upper,
    /// On its terms the strategy may diverge, but does nothing else that the precondition rules out.
    Partial,
}

impl Side {
    /// The side for what stands under a negation. It is never `Lower`, which induction on a recursion cannot use.
    fn opposite(self) -> Self {
        if self == Self::Upper { Self::Partial } else { Self::Upper }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal<'a> {
    /// `wp(s, true)`
    Succeeds,
    /// `wp↑(s, P)`
    Ensures(Set<'a>),
}

type Key<'a> = (StepId, Goal<'a>, Side);

/// One attempt at some preconditions of a program.
pub(super) struct Calculus<'p, 'l, 'a> {
    sets: &'a Sets,
    model: &'p Model<'l, 'a>,
    program: &'p Program,
    /// `None` if it is to know nothing of recursions, nor that anything ends.
    endings: Option<&'p Endings>,
    effort: Effort,
    /// Sets that are worth trying as invariants.
    hints: Vec<Set<'a>>,
    /// With each answer, the frames whose hypotheses it rests on, as bits.
    known: RefCell<FxHashMap<Key<'a>, (Set<'a>, u64)>>,
    frames: RefCell<Vec<Frame<'a>>>,
    /// The frames that the answer being computed rests on so far.
    used: Cell<u64>,
}

impl<'p, 'l, 'a> Calculus<'p, 'l, 'a> {
    pub fn new(model: &'p Model<'l, 'a>, endings: &'p Endings, effort: Effort) -> Self {
        let mut promises: Vec<_> = model.promises.iter().collect();
        promises.sort_by_key(|(tactic, _)| **tactic);
        let hints = promises.into_iter().flat_map(|(_, promise)| [promise.requires, promise.ensures]).collect();
        Self { endings: Some(endings), effort, hints, ..Self::without_induction(model) }
    }

    /// Just the equations. Each recursion gets the bound that is always right.
    pub fn without_induction(model: &'p Model<'l, 'a>) -> Self {
        let (hints, known, frames, used) = Default::default();
        let (sets, program, effort) = (model.sets, &model.program, Effort::ALL_AT_ONCE);
        Self { sets, model, program, endings: None, effort, hints, known, frames, used }
    }

    /// `wp(s, post)`
    pub fn must_succeed(&self, s: StepId, post: Set<'a>, side: Side) -> Set<'a> {
        both(self.succeeds(s, side), || self.ensures(s, post, side))
    }

    /// `wp(s, true)`
    pub fn succeeds(&self, s: StepId, side: Side) -> Set<'a> {
        self.answer(s, Goal::Succeeds, side)
    }

    /// `wp↑(s, post)`
    pub fn ensures(&self, s: StepId, post: Set<'a>, side: Side) -> Set<'a> {
        match post.tidy() {
            post if post.is_everything() && side == Side::Partial => post,
            post => self.answer(s, Goal::Ensures(post), side),
        }
    }

    fn ends(&self, s: StepId, side: Side) -> Set<'a> {
        self.ensures(s, self.sets.everything(), side)
    }

    fn gives_nothing(&self, s: StepId, side: Side) -> Set<'a> {
        self.ensures(s, self.sets.nothing(), side)
    }

    /// Among the terms on which `s` ends, those on which it has an alternative.
    fn gives_something(&self, s: StepId, side: Side) -> Set<'a> {
        !self.gives_nothing(s, side.opposite())
    }

    fn equation_for_success(&self, id: StepId, side: Side) -> Set<'a> {
        let (succeeds, ends) = (|s| self.succeeds(s, side), |s| self.ends(s, side));
        let ensures = |s, post| self.ensures(s, post, side);
        match *self.program.step(id) {
            Step::Skip => self.sets.everything(),
            Step::Fail => self.sets.nothing(),
            Step::Diverge => self.sets.everything_if(side == Side::Partial),
            Step::Unknown(_) => self.sets.everything_if(side == Side::Upper),
            Step::Rule(rule) if side == Side::Upper => self.model.rules[rule].possible,
            Step::Rule(rule) => self.model.rules[rule].sure & ends(id),
            Step::Sequence(s, t) | Step::Apart(s, t) => both(succeeds(s), || ensures(s, succeeds(t))),
            Step::Choice(s, t) => (succeeds(s) & ends(t)) | (ends(s) & succeeds(t)),
            Step::LeftChoice(s, t) => either(succeeds(s), || ends(s) & succeeds(t)),
            Step::If(s, t, u) => ensures(s, succeeds(t)) & either(succeeds(u), || self.gives_something(s, side)),
            Step::Cut(s) => ends(id) & self.gives_something(s, side),
            Step::Fails(s) => self.gives_nothing(s, side),
            Step::Children(Traversal::At(index), s) => succeeds(s).at(index) & ends(id),
            Step::Children(Traversal::One | Traversal::Some, s) => succeeds(s).some_child() & ends(id),
            Step::Children(Traversal::Unfrozen, s) => self.model.some_unfrozen_child(succeeds(s)) & ends(id),
            Step::Children(Traversal::All, s) => succeeds(s).every_child() & ends(id),
            // One normal form is enough for `s !`, whatever other ways go round in a cycle.
            Step::Recur(recursion) if self.program.recursions[recursion].kind == RecursionKind::NormalForms => {
                let is_founded = side != Side::Upper
                    && self.endings.is_some_and(|it| it.of_recursion(self.model, recursion).is_some());
                if is_founded { ends(id) } else { ends(id) & self.gives_something(id, side) }
            }
            Step::Recur(recursion) => self.recur(recursion, Goal::Succeeds, side),
            Step::Promised(s, promise) => {
                either(succeeds(s), || self.promised(s, promise, self.sets.everything(), side))
            }
        }
    }

    fn equation_for_results(&self, id: StepId, post: Set<'a>, side: Side) -> Set<'a> {
        let (succeeds, ensures) = (|s| self.succeeds(s, side), |s, post| self.ensures(s, post, side));
        match *self.program.step(id) {
            Step::Skip => post,
            Step::Fail => self.sets.everything(),
            Step::Diverge => self.sets.everything_if(side == Side::Partial),
            Step::Unknown(_) => self.sets.everything_if(side == Side::Upper),
            Step::Rule(rule) => self.rule(rule, post, side),
            Step::Sequence(s, t) | Step::Apart(s, t) => ensures(s, ensures(t, post)),
            Step::Choice(s, t) => both(ensures(s, post), || ensures(t, post)),
            Step::LeftChoice(s, t) => both(ensures(s, post), || either(ensures(t, post), || succeeds(s))),
            Step::If(s, t, u) => {
                ensures(s, ensures(t, post)) & either(ensures(u, post), || self.gives_something(s, side))
            }
            // The first alternative is some alternative, and it is in `post` only if not all are outside.
            Step::Cut(s) if side == Side::Upper => self.gives_nothing(s, side) | !self.ensures(s, !post, Side::Partial),
            Step::Cut(s) => ensures(s, post),
            Step::Fails(s) => self.ends(s, side) & either(post, || self.gives_something(s, side)),
            Step::Children(traversal, s) => self.traverse(traversal, s, post, side),
            Step::Recur(recursion) => self.recur(recursion, Goal::Ensures(post), side),
            Step::Promised(s, promise) => either(ensures(s, post), || self.promised(s, promise, post, side)),
        }
    }

    fn rule(&self, number: usize, post: Set<'a>, side: Side) -> Set<'a> {
        let (rule, ends) =
            (&self.model.rules[number], || self.endings.is_some_and(|it| it.of_rule(self.model, number)));
        match side {
            Side::Upper => !rule.sure | rule.result.may_build(post),
            Side::Lower if !ends() => !rule.outline,
            Side::Lower | Side::Partial => !(rule.possible & rule.result.may_build(!post)),
        }
    }

    /// What the contract of `s` requires, if it can be proved and gives `post`.
    fn promised(&self, s: StepId, promise: usize, post: Set<'a>, side: Side) -> Set<'a> {
        let Some(&Promise { requires, ensures, may_fail: false }) = self.model.promises.get(&promise) else {
            return self.sets.nothing();
        };
        let helps =
            side == Side::Lower && ensures.is_within(post) && requires.is_within(self.must_succeed(s, ensures, side));
        if helps { requires } else { self.sets.nothing() }
    }

    fn answer(&self, id: StepId, goal: Goal<'a>, side: Side) -> Set<'a> {
        if let Some(&(set, rests_on)) = self.known.borrow().get(&(id, goal, side)) {
            self.used.set(self.used.get() | rests_on);
            return set;
        }
        if !self.sets.spend() {
            return self.sets.nothing();
        }
        let outer = self.used.take();
        let set = self.sets.deeper(|| match goal {
            Goal::Succeeds => self.equation_for_success(id, side).tidy(),
            Goal::Ensures(post) => self.equation_for_results(id, post, side).tidy(),
        });
        let set = set.unwrap_or(self.sets.nothing());
        let rests_on = self.used.get();
        self.used.set(outer | rests_on);
        if self.sets.is_halted() {
            return set;
        }
        self.known.borrow_mut().insert((id, goal, side), (set, rests_on));
        if let Some(latest) = rests_on.checked_ilog2() {
            self.frames.borrow_mut()[latest as usize].consequences.push((id, goal, side));
        }
        set
    }
}

/// An intersection whose second side is computed only if it matters.
fn both<'a>(first: Set<'a>, second: impl FnOnce() -> Set<'a>) -> Set<'a> {
    if first.is_nothing() { first } else { first & second() }
}

/// A union whose second side is computed only if it matters.
fn either<'a>(first: Set<'a>, second: impl FnOnce() -> Set<'a>) -> Set<'a> {
    if first.is_everything() { first } else { first | second() }
}
