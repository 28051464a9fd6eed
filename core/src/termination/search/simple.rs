//! The arguments that need no ordering with unknowns. They are quick to try, and the easiest for people to follow.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::orient::arities;
use crate::termination::check::{
    Affine, Interpretation, Processor, Rank, Ranking, descends, difference, rules_in_play,
};
use crate::termination::fuel::Fuel;
use crate::termination::system::{Function, Linear, Pair, Problem, Rule, Tree};

/// Counts of one symbol, of all, and of those at the roots of left sides. Those that lower the most rules come first.
pub(super) fn counts(problem: &Problem) -> Vec<Interpretation> {
    const MOST_SYMBOLS: usize = 60;
    const MOST_COUNTS: usize = 12;
    let rules: Vec<&Rule> =
        rules_in_play(problem).into_iter().chain(problem.pairs().iter().map(|it| &it.rule)).collect();
    let arities = arities(problem, rules.iter().copied());
    let is_written = |rule: &&&Rule| rule.origin < problem.origins.written;
    let lowered = |counted: &BTreeSet<Function>| {
        let count = |tree: &Tree| tree.subterms().filter_map(Tree::root).filter(|root| counted.contains(root)).count();
        let is_lowered = |rule: &&&Rule| count(&rule.right) < count(&rule.left);
        let is_safe =
            rules.iter().all(|rule| count(&rule.right) <= count(&rule.left)) && rules.iter().any(|it| is_lowered(&it));
        is_safe.then(|| rules.iter().filter(is_written).filter(is_lowered).count())
    };
    let symbols = || arities.keys().copied().filter(|function| !function.is_marked());
    let roots = rules.iter().filter(is_written).filter_map(|rule| rule.left.root()).filter(|root| !root.is_marked());
    let choices = symbols()
        .take(MOST_SYMBOLS)
        .map(|only| [only].into())
        .chain([arities.keys().copied().collect(), roots.collect()]);
    let mut useful: Vec<_> = choices.filter_map(|counted| Some((lowered(&counted)?, counted))).collect();
    useful.sort_by_key(|(rules, _)| std::cmp::Reverse(*rules));
    let counting = |(_, counted): (usize, BTreeSet<Function>)| {
        let meaning = |(&function, &arity)| (function, vec![Affine::sum(counted.contains(&function).into(), arity)]);
        Interpretation { dimension: 1, meanings: arities.iter().map(meaning).collect() }
    };
    useful.into_iter().take(MOST_COUNTS).map(counting).collect()
}

/// Chooses for each marked symbol one of its options, so that no pair goes up and `is_useful` accepts the whole.
/// `compare` tells whether a pair goes down between two options, and gives `None` if it may go up.
fn choose<T: Clone>(
    problem: &Problem,
    options: &BTreeMap<Function, Vec<T>>,
    compare: &dyn Fn(&Pair, &T, &T) -> Option<bool>,
    is_useful: &dyn Fn(&BTreeMap<Function, T>, &mut Fuel<'_>) -> bool,
    fuel: &mut Fuel<'_>,
) -> Option<BTreeMap<Function, T>> {
    const MOST_TRIES: usize = 400;
    let mut pending = vec![(BTreeMap::<Function, T>::new(), false)];
    for _ in 0..MOST_TRIES {
        let (chosen, goes_down) = pending.pop()?;
        let Some((&function, own)) = options.iter().nth(chosen.len()) else {
            if goes_down && is_useful(&chosen, fuel) {
                return Some(chosen);
            }
            continue;
        };
        for option in own.iter().rev() {
            let mut chosen = chosen.clone();
            chosen.insert(function, option.clone());
            let comparisons = problem.pairs().iter().filter_map(|pair| {
                let (from, to) = (pair.rule.left.root()?, pair.rule.right.root()?);
                let (before, after) = (chosen.get(&from)?, chosen.get(&to)?);
                (from == function || to == function).then(|| fuel.spend(20).and_then(|()| compare(pair, before, after)))
            });
            let strict: Option<Vec<bool>> = comparisons.collect();
            pending.extend(strict.map(|strict| (chosen, goes_down || strict.contains(&true))));
        }
    }
    None
}

fn sides(problem: &Problem) -> impl Iterator<Item = (Function, &Tree)> {
    let sides = problem.pairs().iter().flat_map(|pair| [&pair.rule.left, &pair.rule.right]);
    sides.filter_map(|side| Some((side.root()?, side)))
}

pub(super) fn projection(problem: &Problem, fuel: &mut Fuel<'_>) -> Option<BTreeMap<Function, usize>> {
    let options = sides(problem).map(|(root, side)| (root, (0..side.children().len()).collect())).collect();
    choose(problem, &options, &|pair, &from, &to| descends(problem, pair, from, to), &|_, _| true, fuel)
}

/// Tries what the guards say is not negative, then each integer, and sums and differences of two.
pub(super) fn ranking(problem: &Problem, fuel: &mut Fuel<'_>) -> Option<Ranking> {
    const MOST_OPTIONS: usize = 40;
    let (mut bounded, mut places) = (IndexSet::<Rank>::new(), BTreeSet::new());
    for Pair { rule, .. } in problem.pairs().iter().filter(|pair| !pair.rule.guard.0.is_empty()) {
        let values = rule.left.positions().into_iter().filter(|(_, tree)| tree.root() == Some(Function::VALUE));
        let values: Vec<_> =
            values.filter_map(|(path, tree)| Some((path, Linear::of(tree.children().first()?)?))).collect();
        let place = |(&variable, &factor)| {
            Some((values.iter().find(|it| it.1 == Linear::variable(variable))?.0.clone(), factor))
        };
        bounded.extend(rule.guard.0.iter().filter_map(|sum| sum.factors.iter().map(place).collect::<Option<Rank>>()));
        places.extend(values.into_iter().map(|(path, _)| path));
    }
    bounded.extend(places.iter().flat_map(|place| [1, -1].map(|factor| vec![(place.clone(), factor)])));
    for (index, this) in places.iter().enumerate().take(MOST_OPTIONS) {
        for that in places.iter().take(index) {
            bounded.extend([(1, 1), (1, -1), (-1, 1)].map(|(a, b)| vec![(that.clone(), a), (this.clone(), b)]));
        }
    }
    let ranks: Vec<Rank> = bounded.into_iter().filter(|rank| !rank.is_empty()).take(MOST_OPTIONS).collect();
    let options = sides(problem).map(|(root, _)| (root, ranks.clone())).collect();
    let compare = |pair: &Pair, before: &Rank, after: &Rank| {
        let (_, lowered) = difference(problem, pair, before, after)?;
        let is_at_least = |least| pair.rule.guard.implies(lowered.above(&Linear::constant(least), 0));
        is_at_least(0).then(|| is_at_least(1))
    };
    let is_useful = |chosen: &BTreeMap<Function, Rank>, fuel: &mut Fuel<'_>| {
        let remaining = Processor::Ranking(Ranking(chosen.clone())).apply(problem, fuel);
        remaining.is_ok_and(|all| all.iter().all(|rest| rest.pairs().len() < problem.pairs().len()))
    };
    choose(problem, &options, &compare, &is_useful, fuel).map(Ranking)
}

/// The binary symbol that a system uses to apply functions to arguments, if it looks so.
pub(super) fn application(problem: &Problem) -> Option<Function> {
    let applies_a_constant = |tree: &&Tree| matches!(tree.children(), [Tree::Apply(_, inside), _] if inside.is_empty());
    let roots: Vec<Function> = problem.rules.iter().filter_map(|rule| rule.left.root()).collect();
    let heads = problem.rules.iter().filter_map(|rule| rule.left.subterms().find(applies_a_constant)?.root());
    heads.take(1).find(|head| 2 * roots.iter().filter(|root| *root == head).count() > roots.len())
}
