//! Looks for loops of a rewrite system by unfolding its rules forwards and backwards, after Payet.
//!
//! What it finds is only a suggestion: a term counts once a strategy has been shown to diverge on it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::FxHashSet;

use super::fuel::Fuel;
use super::system::{Function, Problem, Rule, Substitution, Tree, matching, unify};

const MOST_NODES: usize = 60;

pub(super) fn has_loop(problem: &Problem, fuel: &mut Fuel<'_>) -> bool {
    let is_exact =
        problem.rules.iter().all(|rule| rule.guard.0.is_empty() && rule.excluded.is_empty() && !rule.is_condition);
    is_exact && matches!(problem.goal, super::system::Goal::Steps) && Loops::new(problem).next(fuel).is_some()
}

/// Each unfolding says that its left side can be rewritten to a term that holds its right side.
pub(super) struct Loops<'p> {
    problem: &'p Problem,
    /// The pairs of a defined symbol and one that its rules can lead to.
    calls: BTreeSet<(Function, Function)>,
    /// The cheapest first, each with the number of steps that it stands for.
    pending: BinaryHeap<Reverse<(usize, usize, Tree, Tree)>>,
    seen: FxHashSet<Rule>,
    found: FxHashSet<Tree>,
}

impl<'p> Loops<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (calls, pending, seen, found) = Default::default();
        let mut loops = Self { problem, calls, pending, seen, found };
        let direct = problem
            .rules
            .iter()
            .flat_map(|rule| rule.right.subterms().filter_map(|it| rule.left.root().zip(it.root())));
        let direct: BTreeSet<(Function, Function)> = direct.collect();
        for &(from, to) in &direct {
            let mut pending = vec![to];
            while let Some(next) = pending.pop() {
                if loops.calls.insert((from, next)) {
                    pending.extend(direct.iter().filter(|(caller, _)| *caller == next).map(|(_, callee)| *callee));
                }
            }
        }
        problem.rules.iter().for_each(|rule| loops.add_subterms(&rule.left, &rule.right, 1));
        loops
    }

    fn add_subterms(&mut self, left: &Tree, right: &Tree, steps: usize) {
        right.subterms().filter(|it| !left.contains_properly(it)).for_each(|subterm| self.add(left, subterm, steps));
    }

    fn add(&mut self, left: &Tree, right: &Tree, steps: usize) {
        let size = left.size() + right.size();
        let can_return = right.root().zip(left.root()).is_none_or(|it| it.0 == it.1 || self.calls.contains(&it));
        if can_return && size <= MOST_NODES {
            let rule = Rule::new(left.clone(), right.clone(), 0).renumbered();
            if self.seen.insert(rule.clone()) {
                self.pending.push(Reverse((size + 3 * steps, steps, rule.left, rule.right)));
            }
        }
    }

    /// The next term that can be rewritten to one that holds an instance of it.
    pub fn next(&mut self, fuel: &mut Fuel<'_>) -> Option<Tree> {
        loop {
            let Reverse((cost, steps, left, right)) = self.pending.pop()?;
            let unfolding = Rule::new(left, right, 0);
            let before = self.seen.len();
            self.unfold(&unfolding, steps + 1);
            fuel.spend((cost * (self.problem.rules.len() + 4 * (self.seen.len() - before) + 10)) as u64)?;
            if let Some(term) = looping_instance(&unfolding).filter(|term| self.found.insert(term.clone())) {
                return Some(term);
            }
        }
    }

    fn unfold(&mut self, unfolding: &Rule, steps: usize) {
        let Rule { left, right, .. } = unfolding;
        let variables = right.variables();
        // The copies of a variable can be rewritten in different ways.
        let is_copied = |tree: &Tree| variables.iter().filter(|&&it| Tree::Variable(it) == *tree).count() > 1;
        for rule in self.problem.steps() {
            let rule = rule.apart(&mut unfolding.fresh());
            for (path, subterm) in right.positions().into_iter().filter(|(_, it)| it.root().is_some() || is_copied(it))
            {
                let Ok(unifier) = unify(subterm, &rule.left) else { continue };
                let (left, right) = (unifier.apply(left), unifier.apply(&right.replaced(&path, &rule.right)));
                if path.is_empty() { self.add_subterms(&left, &right, steps) } else { self.add(&left, &right, steps) }
            }
            for (path, subterm) in left.positions().into_iter().skip(1).filter(|(_, it)| it.root().is_some()) {
                let Ok(unifier) = unify(subterm, &rule.right) else { continue };
                self.add(&unifier.apply(&left.replaced(&path, &rule.left)), &unifier.apply(right), steps);
            }
        }
    }
}

/// An instance of the left side of which the same instance of the right side is an instance again.
fn looping_instance(unfolding: &Rule) -> Option<Tree> {
    let (Rule { left, right, .. }, apart) = (unfolding, unfolding.fresh().0);
    let unifiers = [unify(left, right), unify(&left.shifted(apart), right), unify(left, &right.shifted(apart))];
    let mut instances =
        [Substitution::default()].into_iter().chain(unifiers.into_iter().flatten()).map(|it| unfolding.instance(&it));
    instances
        .find(|instance| matching(&instance.left, &instance.right).is_some())
        .map(|instance| instance.renumbered().left)
}
