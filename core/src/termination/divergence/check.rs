//! The checker of loops, after Thiemann and Sternagel's loops under strategies.
//!
//! A recursion diverges on every instance of a pattern if it is sure to come from the pattern to an instance of it.
//! That may lie inside a context, if the recursion is a loop whose round does in that context what it does without.

use indexmap::IndexSet;

use super::holes::Progression;
use super::matching::{Bindings, bound};
use super::run::{Outcome, Runner};
use crate::program::{RecursionKind, Step, StepId, nodes};
use crate::term::{Head, Term};

/// How far a recursion that is no simple loop is followed into itself.
const PATIENCE: usize = 2;

/// A term that a recursion is sure to go on with, and the whole that it lies in.
#[derive(Clone)]
pub(super) struct Successor {
    pub term: Term,
    pub whole: Term,
}

impl Runner<'_, '_> {
    /// The step whose every result the recursion is called on again, if it is such a loop.
    fn round(&self, recursion: usize) -> Option<StepId> {
        let program = self.program;
        let is_itself = |step| *program.step(step) == Step::Recur(recursion);
        let before_itself = |step| match *program.step(step) {
            Step::Sequence(round, next) | Step::If(round, next, _) if is_itself(next) => Some(round),
            _ => None,
        };
        let body = program.recursions[recursion].body;
        let round = match *program.step(body) {
            Step::Choice(first, second) => before_itself(first).or(before_itself(second)),
            Step::LeftChoice(first, _) => before_itself(first),
            _ => before_itself(body),
        };
        round.filter(|&round| !program.recursions_from(round).contains(&recursion))
    }

    /// Terms such that, if the recursion diverges on one by going through successors for ever, it does on this one.
    pub fn successors(&mut self, recursion: usize, term: &Term) -> Vec<Successor> {
        let Some(round) = self.round(recursion) else {
            self.start(self.program.recursions[recursion].body, term, PATIENCE);
            let calls = self.calls.iter().filter(|(callee, _)| *callee == recursion);
            return calls.map(|(_, term)| Successor { term: term.clone(), whole: term.clone() }).collect();
        };
        let (mut successors, mut seen) = (Vec::new(), IndexSet::new());
        for whole in self.start(round, term, 4 * PATIENCE).results {
            let mut pending = vec![whole.clone()];
            while let Some(inside) = pending.pop() {
                if seen.insert(inside.clone()) && !self.holes.is_opaque(&inside) {
                    let entered =
                        (0..inside.children().len()).rev().filter(|&index| self.enters(round, &inside, index));
                    pending.extend(entered.map(|index| inside.children()[index].clone()));
                    successors.push(Successor { term: inside, whole: whole.clone() });
                }
            }
        }
        successors
    }

    /// Whether each step that the round takes on this child is one that it takes on the term, now and ever after.
    fn enters(&mut self, round: StepId, term: &Term, index: usize) -> bool {
        if term.head().axioms().is_some() || self.holes.is_opaque(&term.children()[index]) {
            return false;
        }
        let frame = (round, term.head().clone(), term.children().len(), index);
        let is_general = self.transparent.get(&frame).copied().unwrap_or_else(|| {
            let general = term.with_children(term.children().iter().map(|_| self.holes.unknown()).collect());
            self.is_transparent(round, &general, index, false, false)
        });
        self.transparent.insert(frame, is_general);
        is_general || self.is_transparent(round, term, index, true, false)
    }

    /// With `keeps_siblings` the other children must stay as they are. Otherwise they are holes, and may become anything.
    fn is_transparent(&mut self, step: StepId, frame: &Term, index: usize, keeps_siblings: bool, is_cut: bool) -> bool {
        let recursion = match *self.program.step(step) {
            Step::Recur(recursion) => recursion,
            Step::Promised(body, _) => return self.is_transparent(body, frame, index, keeps_siblings, is_cut),
            Step::Cut(body) if !self.equations.is_sorted() => {
                return self.is_transparent(body, frame, index, keeps_siblings, true);
            }
            Step::Choice(first, second) | Step::Sequence(first, second) if !is_cut => {
                return [first, second]
                    .into_iter()
                    .all(|part| self.is_transparent(part, frame, index, keeps_siblings, false));
            }
            _ => return false,
        };
        let (before, after) = (self.holes.unknown(), self.holes.unknown());
        self.assumed.insert((recursion, before.clone()), Outcome::new(vec![after.clone()], false, false, is_cut));
        let outcome =
            self.start(self.program.recursions[recursion].body, &frame.with_child(index, before.clone()), PATIENCE);
        self.assumed.remove(&(recursion, before));
        let wanted = frame.with_child(index, after.clone());
        let fits = |result: &Term| match keeps_siblings {
            true => *result == wanted,
            false => {
                result.head() == frame.head()
                    && result.children().len() == frame.children().len()
                    && result.children()[index] == after
            }
        };
        if is_cut {
            outcome.has_first && outcome.results.first().is_some_and(fits)
        } else {
            outcome.results.iter().any(fits)
        }
    }

    /// What the holes of the pattern are in this term, where each progression has `factor * k + offset` for its `k`.
    fn fillings(&mut self, pattern: &Term, term: &Term, factor: i64, offset: i64) -> Vec<Bindings> {
        let mut known = Bindings::new();
        for node in nodes(pattern) {
            if let (Head::Variable(name), Some(Progression { start, slope })) =
                (node.head(), self.holes.progression(node))
            {
                let (Some(start), Some(slope)) =
                    (slope.checked_mul(offset).and_then(|it| it.checked_add(start)), slope.checked_mul(factor))
                else {
                    return Vec::new();
                };
                let numeral = Term::leaf(Head::Natural(start.unsigned_abs()));
                known.push((
                    name.clone(),
                    if slope == 0 { numeral } else { self.holes.rising(Progression { start, slope }, node.sort()) },
                ));
            }
        }
        self.matches(pattern, term, &known).0
    }

    /// Assumes of the holes that `wanted` names what is true of them in the example: that a recursion fails on them,
    /// or leaves them as they are. It tells whether that is anything new.
    fn assume(&mut self, example: &Bindings) -> bool {
        let before = self.assumed.len();
        for (recursion, hole) in std::mem::take(&mut self.wanted) {
            let Some(value) = (if let Head::Variable(name) = hole.head() { bound(example, name) } else { None }) else {
                continue;
            };
            let outcome = self.start(self.program.recursions[recursion].body, value, PATIENCE);
            let assumption = [(Outcome::failure(), Outcome::failure()), (Outcome::only(value), Outcome::only(&hole))];
            self.assumed.extend(
                assumption.into_iter().find(|(real, _)| *real == outcome).map(|(_, it)| ((recursion, hole), it)),
            );
        }
        self.assumed.len() > before
    }

    /// Whether what is assumed of each hole is true of what fills it.
    fn keeps_assumptions(&mut self, filling: &Bindings) -> bool {
        self.assumed.clone().into_iter().all(|((recursion, hole), assumed)| {
            let Some(value) = (if let Head::Variable(name) = hole.head() { bound(filling, name) } else { None }) else {
                return false;
            };
            let wanted = if assumed.may_fail { assumed } else { Outcome::only(value) };
            let known = self.assumed.get(&(recursion, value.clone())).cloned();
            known.unwrap_or_else(|| self.start(self.program.recursions[recursion].body, value, PATIENCE)) == wanted
        })
    }

    /// Shows that the recursion diverges on `example`, which the pattern must match. It looks at no more than `most`
    /// terms, and tells whether the instance of the pattern that it came to lies inside a context.
    pub fn check_loop(&mut self, recursion: usize, pattern: &Term, example: &Term, most: usize) -> Option<bool> {
        const MOST_ASSUMING: usize = 3;
        let first = self.fillings(pattern, example, 0, 0).into_iter().next()?;
        self.wanted.clear();
        let mut found = None;
        for _ in 0..=MOST_ASSUMING {
            found = self.comes_back(recursion, pattern, most);
            if found.is_some() || !self.assume(&first) {
                break;
            }
        }
        self.assumed.clear();
        found
    }

    fn comes_back(&mut self, recursion: usize, pattern: &Term, most: usize) -> Option<bool> {
        const MOST_FACTOR: i64 = 4;
        let counts = nodes(pattern).any(|node| node.has_variables() && self.holes.progression(node).is_some());
        let may_repeat = self.program.recursions[recursion].kind == RecursionKind::Call;
        self.first_applied = None;
        let mut reached = IndexSet::from([(pattern.clone(), false)]);
        for next in 0..most {
            let (term, was_inside) = reached.get_index(next)?.clone();
            for successor in self.successors(recursion, &term) {
                let is_inside = was_inside || successor.term != successor.whole;
                for factor in 1..=if counts { MOST_FACTOR } else { 1 } {
                    for filling in self.fillings(pattern, &successor.term, factor, 1) {
                        // Where coming back to a term is no divergence, the terms must be new for ever.
                        let keeps = |(name, value): &(_, Term)| {
                            nodes(value).any(|it| matches!(it.head(), Head::Variable(other) if other == name))
                        };
                        let is_new = counts
                            || is_inside
                            || (successor.term.size() > pattern.size() && filling.iter().all(keeps));
                        if (may_repeat || is_new) && self.keeps_assumptions(&filling) {
                            return Some(is_inside);
                        }
                    }
                }
                reached.insert((successor.term, is_inside));
            }
        }
        None
    }
}
