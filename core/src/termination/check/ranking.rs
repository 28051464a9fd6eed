//! Ranking functions: a sum of the integers at some places of a call, which goes down and has a lower bound.
//!
//! A place that holds no integer, or that lies below a symbol with axioms, counts as zero.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::graph::Cap;
use super::{Rejected, require};
use crate::termination::system::{Function, Linear, Pair, Path, Problem, Tree, Variable};

/// A factor for each place.
pub type Rank = Vec<(Path, i64)>;

/// The rank of each marked symbol.
#[derive(Clone, Debug)]
pub struct Ranking(pub BTreeMap<Function, Rank>);

/// The rank before a pair, and how much the pair lowers it.
pub fn difference(problem: &Problem, pair: &Pair, before: &Rank, after: &Rank) -> Option<(Linear, Linear)> {
    let mut cap = Cap::after(problem, &pair.rule, &pair.then);
    let left = cap.blurred(&pair.rule.left);
    let right = cap.right_side(pair);
    let mut unknowns: IndexSet<(Variable, Path)> = IndexSet::new();
    let mut at = |mut tree: &Tree, path: &Path| {
        for depth in 0..=path.len() {
            match (tree, path.get(depth)) {
                (&Tree::Variable(variable), _) => {
                    let number = unknowns.insert_full((variable, path[depth..].to_vec())).0;
                    return Some(Linear::variable(cap.fresh.0 + number as Variable));
                }
                (Tree::Apply(Function::VALUE, inside), None) => return Linear::of(inside.first()?),
                (_, Some(&index)) if index < tree.operands().len() => tree = &tree.operands()[index],
                _ => break,
            }
        }
        Some(Linear::default())
    };
    let mut sum = |tree: &Tree, rank: &Rank| {
        rank.iter().try_fold(Linear::default(), |sum, (path, factor)| sum.plus(*factor, &at(tree, path)?))
    };
    let (before, after) = (sum(&left, before)?, sum(&right, after)?);
    before.above(&after, 0).map(|lowered| (before, lowered))
}

impl Ranking {
    /// No pair raises the rank. So an endless chain ends without those that lower it, or without those that bound it.
    pub(super) fn remove_pairs(&self, problem: &Problem) -> Result<Vec<Problem>, Rejected> {
        const BOUND: i64 = -(1 << 40);
        let (mut level, mut unbounded) = (Vec::new(), Vec::new());
        for pair in problem.pairs() {
            let [before, after] = [&pair.rule.left, &pair.rule.right].map(|side| self.0.get(&side.root()?));
            let ranks = before.zip(after).and_then(|(before, after)| difference(problem, pair, before, after));
            let (rank, lowered) = ranks.ok_or(Rejected)?;
            let is_at_least = |sum: &Linear, least| pair.rule.guard.implies(sum.above(&Linear::constant(least), 0));
            require(is_at_least(&lowered, 0))?;
            level.extend((!is_at_least(&lowered, 1)).then(|| pair.clone()));
            unbounded.extend((!is_at_least(&rank, BOUND)).then(|| pair.clone()));
        }
        let is_within = |some: &[Pair], all: &[Pair]| some.iter().all(|pair| all.contains(pair));
        let remaining = match (is_within(&level, &unbounded), is_within(&unbounded, &level)) {
            (true, _) => vec![unbounded],
            (_, true) => vec![level],
            _ => vec![level, unbounded],
        };
        Ok(remaining.into_iter().map(|pairs| problem.with_pairs(pairs)).collect())
    }
}
