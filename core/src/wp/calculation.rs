//! A precondition part by part: the conditions between the parts of a strategy, and where they become empty.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::calculus::Side;
use super::sets::Set;
use super::solver::{Bounds, Condition, Solver};
use crate::error::Span;
use crate::predicate::Correctness;
use crate::program::{Lowering, Outline, OutlineKind, StepId};

/// A calculation is cut off after so many lines.
const MOST_LINES: usize = 60;

/// What a part of a strategy is to the part around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The whole strategy.
    Whole,
    /// One side of `;`. Its postcondition is the precondition of the next.
    Stage,
    /// A side of `|`, `<+` or `if`.
    Branch,
    /// The body of a recursion, whose precondition is the invariant.
    Body,
    /// An argument or operand, which is run on other terms. Its conditions are about those, and ask only for success.
    Operand,
}

/// One part of a strategy, with its conditions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// How many parts it lies in.
    pub depth: usize,
    /// Its bytes in the text of the strategy.
    pub span: Range<usize>,
    /// What it is to the part around it.
    pub role: Role,
    /// Its precondition.
    pub before: Condition,
    /// The postcondition that it is held to.
    pub after: Condition,
    /// Whether it is or calls a recursion, so that `before` is an invariant.
    pub is_recursive: bool,
    /// For each recursion in it that no other line shows: why it ends, or that this is not known.
    pub termination: Vec<String>,
    /// For each of those, the lines of the whole proof. There are none if the sentence says all.
    pub proofs: Vec<Vec<String>>,
}

/// Where a precondition becomes empty.
pub(super) struct Culprit {
    pub span: Span,
    /// The whole strategy.
    pub step: StepId,
    /// If it is more telling than one about the whole.
    pub reason: Option<String>,
}

/// A strategy that is run at a location.
pub(super) struct Calculation<'t> {
    outline: Outline,
    path: &'t [usize],
    text: &'t str,
    /// For the step of each part, that step at the location.
    located: FxHashMap<StepId, StepId>,
}

/// What a part is held to.
#[derive(Clone, Copy)]
struct Demand<'a> {
    post: Bounds<'a>,
    correctness: Correctness,
    is_located: bool,
}

impl<'t> Calculation<'t> {
    pub fn new(outline: Outline, path: &'t [usize], text: &'t str, lowering: &mut Lowering<'_>) -> Self {
        let (mut located, mut pending) = (FxHashMap::default(), vec![&outline]);
        while let Some(part) = pending.pop() {
            located.insert(part.step, lowering.located(path, part.step));
            pending.extend(part.parts.iter().filter(|_| part.kind != OutlineKind::Other));
        }
        Self { outline, path, text, located }
    }

    pub fn step(&self) -> StepId {
        self.located[&self.outline.step]
    }

    pub fn bounds<'a>(&self, solver: &Solver<'_, 'a>, post: Bounds<'a>, correctness: Correctness) -> Bounds<'a> {
        self.before(solver, &self.outline, Demand { post, correctness, is_located: true })
    }

    fn before<'a>(&self, solver: &Solver<'_, 'a>, part: &Outline, demand: Demand<'a>) -> Bounds<'a> {
        let (step, path) = if demand.is_located { (self.located[&part.step], self.path) } else { (part.step, &[][..]) };
        let Bounds { lower, upper, plain } = solver.bounds(step, demand.post, demand.correctness);
        let sets = solver.sets;
        let located = solver.compute(|| {
            let present = sets.everything().along(path);
            Bounds { lower: lower & present, upper: upper & present, plain: plain & present }
        });
        located.unwrap_or(Bounds { upper, ..Bounds::exactly(sets.nothing()) })
    }

    /// The parts of a sequence from last to first, each with what it is held to and its precondition.
    fn stages<'s, 'a>(
        &'s self,
        solver: &'s Solver<'_, 'a>,
        sequence: &'s Outline,
        mut demand: Demand<'a>,
    ) -> impl Iterator<Item = (&'s Outline, Demand<'a>, Bounds<'a>)> {
        sequence.parts.iter().rev().map(move |part| {
            let (after, before) = (demand, self.before(solver, part, demand));
            demand.post = before;
            (part, after, before)
        })
    }

    /// The innermost part that is to blame, for a strategy that is bad.
    pub fn culprit<'a>(&self, solver: &Solver<'_, 'a>, post: Set<'a>, correctness: Correctness) -> Culprit {
        let (mut part, mut demand) =
            (&self.outline, Demand { post: Bounds::exactly(post), correctness, is_located: true });
        let mut reason = None;
        let quoted = |span: &Span| format!("`{}`", abridged(&self.text[span.clone()]));
        while !solver.has_none(demand.post.upper) {
            let is_bad = |part, demand| solver.has_none(self.before(solver, part, demand).upper);
            let may_fail = Demand { correctness: Correctness::MayFail, ..demand };
            let inner = match part.kind {
                OutlineKind::Sequence => {
                    let mut stages = self.stages(solver, part, demand).take(MOST_LINES);
                    stages.find(|(_, _, before)| solver.has_none(before.upper)).map(|(part, demand, _)| (part, demand))
                }
                OutlineKind::Choice => {
                    part.parts.iter().find(|part| is_bad(part, may_fail)).map(|part| (part, may_fail))
                }
                OutlineKind::LeftChoice => {
                    part.parts.first().filter(|part| is_bad(part, may_fail)).map(|part| (part, may_fail))
                }
                _ => None,
            };
            let Some((inner, inner_demand)) = inner else { break };
            let rest = inner.span.end..part.span.end;
            let next = part
                .parts
                .iter()
                .find(|next| next.span.start >= rest.start)
                .filter(|_| part.kind == OutlineKind::Sequence);
            let step = self.located[&inner.step];
            let never_ends = solver.shows(step, |calculus| {
                let ends = calculus.ensures(step, solver.sets.everything(), Side::Upper);
                (ends & solver.sets.everything().along(self.path)).is_empty()
            });
            reason = match next {
                _ if never_ends => Some(format!("{} may diverge on every term", quoted(&inner.span))),
                Some(next) => {
                    let rest = next.span.start..part.parts.last().map_or(next.span.end, |last| last.span.end);
                    let needed = solver.describe(inner_demand.post);
                    let needed = Some(needed)
                        .filter(|needed| needed.is_exact && needed.text.len() <= 80 && needed.text != "true");
                    let needed = needed.map(|needed| format!(", which is `{}`", needed.text)).unwrap_or_default();
                    Some(format!("{} is never sure to give what {} needs{needed}", quoted(&inner.span), quoted(&rest)))
                }
                None => reason,
            };
            (part, demand) = (inner, inner_demand);
        }
        Culprit { span: part.span.clone(), step: self.step(), reason }
    }

    pub fn lines<'a>(
        &self,
        solver: &Solver<'_, 'a>,
        post: Set<'a>,
        whole: Bounds<'a>,
        correctness: Correctness,
    ) -> Vec<Line> {
        let demand = Demand { post: Bounds::exactly(post), correctness, is_located: true };
        let (mut lines, mut pending) = (Vec::new(), vec![(&self.outline, 0, Role::Whole, demand, Some(whole))]);
        while let Some((part, depth, role, demand, before)) = pending.pop() {
            if lines.len() >= MOST_LINES || solver.stop().is_some() {
                break;
            }
            let before = before.unwrap_or_else(|| self.before(solver, part, demand));
            let mut termination = solver.terminations(part.step);
            let is_recursive =
                !termination.is_empty() && matches!(part.kind, OutlineKind::Recursion | OutlineKind::Other);
            let shown: Vec<_> = part.parts.iter().flat_map(|inner| solver.terminations(inner.step)).collect();
            match part.kind {
                OutlineKind::Recursion => termination.truncate(1),
                OutlineKind::Other => termination.retain(|sentence| !shown.contains(sentence)),
                _ => termination.clear(),
            }
            let (span, after) = (part.span.clone(), solver.describe(demand.post));
            let is_recursive = is_recursive && !termination.is_empty();
            let (termination, proofs) = termination.into_iter().unzip();
            lines.push(Line {
                depth,
                span,
                role,
                before: solver.describe(before),
                after,
                is_recursive,
                termination,
                proofs,
            });
            let operand = Demand {
                post: Bounds::exactly(solver.sets.everything()),
                correctness: Correctness::MustSucceed,
                is_located: false,
            };
            let inner = |(index, inner)| match (part.kind, index) {
                (OutlineKind::If, 0) | (OutlineKind::Other, _) => (inner, depth + 1, Role::Operand, operand, None),
                (OutlineKind::Recursion, _) => (inner, depth + 1, Role::Body, demand, Some(before)),
                _ => (inner, depth + 1, Role::Branch, demand, None),
            };
            if part.kind != OutlineKind::Sequence {
                // The `skip` that `orelse` stands for has the span of its left side.
                let is_written = |(index, inner): &(usize, &Outline)| *index == 0 || inner.span != part.parts[0].span;
                pending.extend(part.parts.iter().enumerate().filter(is_written).rev().map(inner));
            } else if part.parts.len() <= MOST_LINES {
                let stages = self.stages(solver, part, demand);
                pending.extend(
                    stages.map(|(inner, demand, before)| (inner, depth + 1, Role::Stage, demand, Some(before))),
                );
            }
        }
        solver.note_stop();
        lines
    }
}

/// The start of a piece of code, on one line.
pub(super) fn abridged(code: &str) -> String {
    const MOST: usize = 48;
    let code = code.split_whitespace().collect::<Vec<_>>().join(" ");
    if code.chars().count() <= MOST { code } else { code.chars().take(MOST - 1).chain(['…']).collect() }
}
