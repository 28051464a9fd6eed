//! The checker: the processors of the dependency pair framework, after Giesl, Thiemann and Schneider-Kamp.
//!
//! A [`Processor`] is a hint from the search. [`Processor::apply`] verifies it and gives the problems that are left,
//! and [`check`] accepts a list of them that leaves none. Nothing here searches, or uses anything of the search.

mod graph;
mod interpretation;
mod magnitudes;
mod order;
mod pairs;
mod path;
mod permutation;
mod ranking;
mod transform;
mod uncurry;

pub(super) use graph::{Graph, cycles, usable_directly};
pub(super) use interpretation::{Affine, Interpretation};
pub(super) use magnitudes::in_successors;
pub(super) use order::{Order, rules_in_play};
pub(super) use path::{PathOrder, Status};
pub(super) use ranking::{Rank, Ranking, difference};
pub(super) use transform::Transformation;

use std::collections::BTreeMap;

use super::fuel::Fuel;
use super::system::{Evaluation, Function, Goal, Pair, Problem, Rule, Then};

#[derive(Clone, Debug)]
pub(super) enum Processor {
    /// From steps to chains of dependency pairs.
    DependencyPairs,
    /// One problem for each strongly connected component of the graph.
    Components,
    /// Where the rules are locally confluent and do not overlap the pairs, innermost chains are enough.
    Innermost,
    /// The subterm criterion of Hirokawa and Middeldorp, with the argument that each marked symbol is projected to.
    Subterm(BTreeMap<Function, usize>),
    /// Removes the pairs that go down, where no pair or usable rule goes up.
    ReductionPair(Order),
    /// Removes the rules and pairs that go down in a monotone order, where none goes up.
    Monotone(Order),
    /// Removes the pairs that lower an integer which has a bound.
    Ranking(Ranking),
    /// Replaces the pair with this number by its cases.
    Transform(usize, Transformation),
    /// Gives the first operand of this application symbol the other operands as its own.
    Uncurry(Function),
    /// Reads terms of unary symbols from the inside out.
    Reverse,
    /// The rules only rearrange a term, and bring lesser integers forward, or else greater ones.
    Permutation { is_ascending: bool },
    /// No rule makes a term heavier, and there are finitely many terms of each weight.
    Bounded(Interpretation),
}

/// A processor does not apply, or its claim is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Rejected;

fn require(condition: bool) -> Result<(), Rejected> {
    if condition { Ok(()) } else { Err(Rejected) }
}

impl Processor {
    /// Problems such that, if none has an endless sequence, this one has none. It is also rejected if the fuel runs out.
    pub fn apply(&self, problem: &Problem, fuel: &mut Fuel<'_>) -> Result<Vec<Problem>, Rejected> {
        let size = |rule: &Rule| (rule.left.size() + rule.right.size()) as u64;
        fuel.spend(2 * problem.rules.iter().chain(problem.pairs().iter().map(|it| &it.rule)).map(size).sum::<u64>())
            .ok_or(Rejected)?;
        let is_of_chains = matches!(problem.goal, Goal::Chains(_));
        Ok(match (self, is_of_chains) {
            (Self::Monotone(order), _) => vec![order::remove_by_monotone(problem, order)?],
            (Self::DependencyPairs, false) => vec![problem.with_pairs(pairs::dependency_pairs(problem)?)],
            (Self::Uncurry(application), false) => vec![uncurry::uncurried(problem, *application)?],
            (Self::Reverse, false) => vec![uncurry::reversed(problem)?],
            (Self::Permutation { is_ascending }, false) => {
                require(permutation::sorts(problem, *is_ascending)).map(|()| Vec::new())?
            }
            (Self::Bounded(weights), false) => order::bounds(problem, weights).map(|()| Vec::new())?,
            (Self::Components, true) => {
                let pairs = |component: Vec<usize>| component.into_iter().map(|pair| problem.pairs()[pair].clone());
                Graph::new(problem)
                    .components(fuel)
                    .ok_or(Rejected)?
                    .into_iter()
                    .map(|it| problem.with_pairs(pairs(it)))
                    .collect()
            }
            (Self::Innermost, true) => {
                require(pairs::is_innermost_enough(problem, fuel))?;
                let evaluation = Evaluation::Innermost(problem.rules.iter().map(|rule| rule.left.clone()).collect());
                vec![Problem { evaluation, ..problem.clone() }]
            }
            (Self::Subterm(projection), true) => vec![subterm_criterion(problem, projection)?],
            (Self::ReductionPair(order), true) => vec![order::remove_pairs(problem, order)?],
            (Self::Ranking(ranking), true) => ranking.remove_pairs(problem)?,
            (Self::Transform(pair, transformation), true) => vec![transformation.apply(problem, *pair, fuel)?],
            _ => return Err(Rejected),
        })
    }
}

/// Whether the pair leads to a proper subterm or to the same term, between these arguments. `None` if to neither.
pub(super) fn descends(problem: &Problem, pair: &Pair, from: usize, to: usize) -> Option<bool> {
    let (left, right) = (&pair.rule.left, &pair.rule.right);
    let may_grow =
        matches!(pair.then, Then::Rewrites { .. }) || problem.wrapped(left).or(problem.wrapped(right)).is_some();
    let (larger, smaller) = (left.children().get(from)?, right.children().get(to)?);
    (!may_grow && larger.contains(smaller)).then(|| larger != smaller || pair.then == Then::Descends)
}

fn subterm_criterion(problem: &Problem, projection: &BTreeMap<Function, usize>) -> Result<Problem, Rejected> {
    let mut kept = Vec::new();
    for pair in problem.pairs() {
        let [from, to] = [&pair.rule.left, &pair.rule.right].map(|side| projection.get(&side.root()?).copied());
        if !from.zip(to).and_then(|(from, to)| descends(problem, pair, from, to)).ok_or(Rejected)? {
            kept.push(pair.clone());
        }
    }
    Ok(problem.with_pairs(kept))
}

/// One verified use of a processor.
pub(super) struct Inference {
    pub problem: Problem,
    pub processor: Processor,
    /// Only those that are not solved.
    pub remaining: Vec<Problem>,
}

/// Evidence that a problem has no endless sequence. Only [`check`] makes one.
pub(super) struct Checked(Vec<Inference>);

impl Checked {
    /// Each is followed by those for its remaining problems, in their order.
    pub fn inferences(&self) -> &[Inference] {
        &self.0
    }
}

/// Applies each processor to the first problem that is still open.
pub(super) fn check(problem: &Problem, processors: Vec<Processor>, fuel: &mut Fuel<'_>) -> Result<Checked, Rejected> {
    let mut open = Vec::from_iter((!problem.is_solved()).then(|| problem.clone()));
    let mut inferences = Vec::new();
    for processor in processors {
        let problem = open.pop().ok_or(Rejected)?;
        let mut remaining = processor.apply(&problem, fuel)?;
        remaining.retain(|problem| !problem.is_solved());
        open.extend(remaining.iter().rev().cloned());
        inferences.push(Inference { problem, processor, remaining });
    }
    require(open.is_empty()).map(|()| Checked(inferences))
}
