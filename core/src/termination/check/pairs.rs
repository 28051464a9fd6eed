//! The dependency pairs of Arts and Giesl. Modulo axioms they are the unmarked ones of Marché and Urbain.

use super::{Rejected, require};
use crate::termination::fuel::Fuel;
use crate::termination::system::{Clash, Function, MOST_NODES, Pair, Problem, Rule, Then, Tree, matching, unify};

pub(super) fn dependency_pairs(problem: &Problem) -> Result<Vec<Pair>, Rejected> {
    let defined: Vec<Function> =
        problem.rules.iter().map(|rule| rule.left.root().ok_or(Rejected)).collect::<Result<_, _>>()?;
    let theory = |function| problem.signature.theory(function);
    let marked = |function: Function, tree: &Tree| match theory(function).is_free() {
        true => Tree::apply(function.marked(), tree.children().iter().cloned()),
        false => Tree::apply(function.marked(), [tree.clone()]),
    };
    let mut pairs = Vec::new();
    for (rule, &root) in problem.rules.iter().zip(&defined) {
        for rule in extensions(problem, rule, root) {
            require(rule.is_small())?;
            // Such a variable may stand for several operands, which together may be a redex.
            let bunches = if theory(root).assoc { flattened(root, &rule.left) } else { Vec::new() };
            let mut pending = vec![&rule.right];
            while let Some(call) = pending.pop() {
                let callee = match call.root() {
                    Some(function) if theory(function).assoc => {
                        let is_apart = |operand: &&Tree| function != root || operand.root().is_some();
                        pending.extend(flattened(function, call).into_iter().filter(is_apart));
                        Some(function)
                    }
                    Some(function) => {
                        pending.extend(call.operands());
                        Some(function).filter(|&it| !theory(it).is_free() || !rule.left.contains_properly(call))
                    }
                    None => bunches.contains(&call).then_some(root),
                };
                if let Some(callee) = callee.filter(|callee| defined.contains(callee)) {
                    let (left, right) = (marked(root, &rule.left), marked(callee, call));
                    let rule = Rule { left, right, is_condition: false, ..rule.clone() }.renumbered();
                    pairs.push(Pair { rule, then: Then::Evaluates });
                }
            }
        }
    }
    Ok(pairs)
}

/// The operands of a chain of one symbol.
fn flattened(function: Function, tree: &Tree) -> Vec<&Tree> {
    match tree.root() == Some(function) {
        true => tree.children().iter().flat_map(|child| flattened(function, child)).collect(),
        false => vec![tree],
    }
}

/// The rule, and the same among other operands of an associative root.
fn extensions(problem: &Problem, rule: &Rule, root: Function) -> Vec<Rule> {
    let (theory, mut fresh) = (problem.signature.theory(root), rule.fresh());
    let mut extended = |rule: &Rule, is_before: bool| {
        let rest = fresh.tree();
        let join = |side: &Tree| match is_before {
            true => Tree::apply(root, [rest.clone(), side.clone()]),
            false => Tree::apply(root, [side.clone(), rest.clone()]),
        };
        let right = if rule.is_condition { rule.right.clone() } else { join(&rule.right) };
        Rule { left: join(&rule.left), right, ..rule.clone() }
    };
    let mut rules = vec![rule.clone()];
    rules.extend(theory.assoc.then(|| extended(rule, false)));
    if theory.assoc && !theory.comm {
        rules.extend([extended(&rules[0], true), extended(&rules[1], true)]);
    }
    rules
}

/// Whether every minimal chain can be made an innermost one.
pub(super) fn is_innermost_enough(problem: &Problem, fuel: &mut Fuel<'_>) -> bool {
    let is_plain = |rule: &Rule| {
        let bound = rule.left.variables();
        !rule.is_condition && rule.guard.0.is_empty() && rule.right.variables().iter().all(|it| bound.contains(it))
    };
    let is_apart = |pair: &Pair| overlaps(problem, &pair.rule).is_some_and(|results| results.is_empty());
    let mut is_joinable = |(this, that): &(Tree, Tree)| {
        fuel.spend(problem.rules.len() as u64).is_some()
            && (this == that
                || normal_form(problem, this, fuel).is_some_and(|it| Some(it) == normal_form(problem, that, fuel)))
    };
    !problem.is_innermost()
        && !problem.signature.has_axioms()
        && problem.pairs().iter().all(|pair| pair.then == Then::Evaluates && is_plain(&pair.rule) && is_apart(pair))
        && problem.rules.iter().all(is_plain)
        && problem.rules.iter().all(|rule| overlaps(problem, rule).is_some_and(|all| all.iter().all(&mut is_joinable)))
}

/// The critical pairs of the rules inside this one's left side. `None` if one is too large.
fn overlaps(problem: &Problem, outer: &Rule) -> Option<Vec<(Tree, Tree)>> {
    let (mut results, fresh) = (Vec::new(), outer.fresh());
    for (path, subterm) in outer.left.positions().into_iter().filter(|(_, subterm)| subterm.root().is_some()) {
        for inner in problem.rules.iter().filter(|inner| inner.left.root() == subterm.root()) {
            match unify(subterm, &inner.left.shifted(fresh.0)) {
                Ok(unifier) => {
                    let other = outer.left.replaced(&path, &inner.right.shifted(fresh.0));
                    results.push((unifier.apply(&outer.right), unifier.apply(&other)));
                }
                Err(Clash::Certain) => {}
                Err(Clash::TooLarge) => return None,
            }
        }
    }
    Some(results)
}

fn normal_form(problem: &Problem, tree: &Tree, fuel: &mut Fuel<'_>) -> Option<Tree> {
    const MOST_STEPS: usize = 30;
    let mut tree = tree.clone();
    for _ in 0..MOST_STEPS {
        fuel.spend((tree.size() * (4 + problem.rules.len() / 4)) as u64).filter(|()| tree.size() <= MOST_NODES)?;
        let step = tree.positions().into_iter().find_map(|(path, subterm)| {
            let result =
                problem.rules.iter().find_map(|rule| Some(matching(&rule.left, subterm)?.apply(&rule.right)))?;
            Some(tree.replaced(&path, &result))
        });
        let Some(next) = step else { return Some(tree) };
        tree = next;
    }
    None
}
