//! Lets an interpretation see how large numerals are, by writing them as towers of successors.
//!
//! The left side is written exactly or too low, and the right side too high, which is safe in a monotone interpretation.

use std::collections::BTreeMap;

use crate::termination::system::{Function, Linear, Rule, Tree, Variable};

/// A constant counts for no more than this on the left, and as unknown above it on the right.
const MOST_SUCCESSORS: i64 = 4;

fn tower(height: i64, base: Tree) -> Tree {
    (0..height).fold(base, |below, _| Tree::apply(Function::SUCCESSOR, [below]))
}

fn with_values(tree: &Tree, value: &mut impl FnMut(&Tree) -> Tree) -> Tree {
    match tree {
        Tree::Apply(Function::VALUE, inside) if inside.len() == 1 => value(&inside[0]),
        _ => tree.map_children(|child| with_values(child, value)),
    }
}

/// The rule without values. A variable that only the right side has stands for a number without a known bound.
pub fn in_successors(rule: &Rule) -> Rule {
    let (zero, mut fresh) = (Tree::apply(Function::ZERO, []), rule.fresh());
    // Each number of the left side is written as its least value and what it has more.
    let mut least: BTreeMap<Variable, i64> = BTreeMap::new();
    let left = with_values(&rule.left, &mut |inside| match *inside {
        Tree::Variable(variable) => {
            let is_at_least =
                |bound: &i64| rule.guard.implies(Linear::variable(variable).above(&Linear::constant(*bound), 0));
            tower(*least.entry(variable).or_insert((1..=2).rfind(is_at_least).unwrap_or(0)), inside.clone())
        }
        Tree::Integer(value) => tower(value.min(MOST_SUCCESSORS), zero.clone()),
        Tree::Apply(..) => zero.clone(),
    });
    let right = with_values(&rule.right, &mut |inside| {
        let Some(value) = Linear::of(inside) else { return zero.clone() };
        let bases = least.iter().map(|(&variable, &least)| {
            (Tree::Variable(variable), Linear::variable(variable).above(&Linear::constant(least), 0))
        });
        let bases: Vec<_> = [(zero.clone(), Some(Linear::default()))].into_iter().chain(bases).collect();
        let mut bounds = (0..=MOST_SUCCESSORS).flat_map(|height| bases.iter().map(move |base| (height, base)));
        let bound = bounds
            .find(|(height, (_, base))| rule.guard.implies(base.as_ref().and_then(|it| it.above(&value, -height))));
        bound.map_or_else(|| fresh.tree(), |(height, (base, _))| tower(height, base.clone()))
    });
    Rule::new(left, right, rule.origin)
}
