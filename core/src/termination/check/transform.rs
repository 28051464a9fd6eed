//! Replacing a pair by its cases: narrowing and instantiation, after Giesl, Thiemann, Schneider-Kamp and Falke.

use super::graph::{Cap, Graph};
use super::{Rejected, require};
use crate::termination::fuel::Fuel;
use crate::termination::system::{Clash, Pair, Path, Problem, Rule, Substitution, Then, Tree, unify};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transformation {
    /// By the first step that its right side takes.
    Narrowing,
    /// By the pair before it.
    Instantiation,
    /// By the pair after it.
    ForwardInstantiation,
}

/// The unifier, if there is one.
fn unifier(left: &Tree, right: &Tree) -> Result<Option<Substitution>, Rejected> {
    match unify(left, right) {
        Ok(unifier) => Ok(Some(unifier)),
        Err(clash) => require(clash == Clash::Certain).map(|()| None),
    }
}

impl Transformation {
    pub(super) fn apply(self, problem: &Problem, index: usize, fuel: &mut Fuel<'_>) -> Result<Problem, Rejected> {
        let pairs = problem.pairs();
        let pair = pairs.get(index).ok_or(Rejected)?;
        let is_plain =
            |pair: &Pair| pair.then == Then::Evaluates || (pair.then == Then::Stays && problem.is_innermost());
        require(!problem.signature.has_axioms() && pairs.iter().all(is_plain))?;
        let graph = Graph::new(problem);
        let next: Vec<&Rule> =
            graph.successors(pair, pairs, fuel).ok_or(Rejected)?.into_iter().map(|it| &pairs[it].rule).collect();
        let instance = |unifier: Substitution| Pair { rule: pair.rule.instance(&unifier), then: pair.then.clone() };
        let mut cases = Vec::new();
        match self {
            Self::Narrowing => cases = narrowed(problem, pair, &next)?,
            Self::Instantiation => {
                for before in pairs.iter().filter(|before| before.rule.right.root() == pair.rule.left.root()) {
                    if !graph.successors(before, std::slice::from_ref(pair), fuel).ok_or(Rejected)?.is_empty() {
                        let capped = Cap::after(problem, &before.rule, &before.then).right_side(before);
                        cases.extend(unifier(&pair.rule.left, &capped.shifted(pair.rule.fresh().0))?.map(instance));
                    }
                }
            }
            Self::ForwardInstantiation => {
                let results = graph.results_after(pair);
                for after in next {
                    let mut fresh = pair.rule.fresh();
                    let left = after.apart(&mut fresh).left;
                    let source = if pair.then == Then::Stays { left } else { graph.backwards(&results, &left, fresh) };
                    cases.extend(unifier(&pair.rule.right, &source)?.map(instance));
                }
            }
        }
        fuel.spend(cases.iter().map(|case| 8 * (case.rule.left.size() + case.rule.right.size()) as u64).sum())
            .ok_or(Rejected)?;
        require(cases.iter().all(|case| case.rule.is_small()))?;
        cases.retain(|case| !problem.has_inner_redex(&case.rule.left));
        let cases = cases.into_iter().map(|case| Pair { rule: case.rule.renumbered(), then: case.then });
        Ok(problem.with_pairs(pairs[..index].iter().cloned().chain(cases).chain(pairs[index + 1..].iter().cloned())))
    }
}

fn narrowed(problem: &Problem, pair: &Pair, next: &[&Rule]) -> Result<Vec<Pair>, Rejected> {
    let (rule, mut cases) = (&pair.rule, Vec::new());
    // Otherwise the copies of a variable could be rewritten in different ways first.
    require(pair.then == Then::Evaluates && (problem.is_innermost() || rule.right.is_linear()))?;
    let mut positions = rule.right.positions();
    positions.retain(|(path, subterm)| !path.is_empty() && subterm.root().is_some());
    let mut lefts = next.iter().map(|next| next.left.shifted(rule.fresh().0));
    if let Some(due) = positions.iter().find(|(path, subterm)| is_due(problem, rule, path, subterm, lefts.clone())) {
        positions = vec![due.clone()];
    } else {
        let then = if problem.is_innermost() { Then::Stays } else { Then::Evaluates };
        lefts.try_for_each(|left| {
            let without_steps = unifier(&rule.right, &left)?.map(|unifier| rule.instance(&unifier));
            cases.extend(without_steps.map(|rule| Pair { rule, then: then.clone() }));
            Ok(())
        })?;
    }
    for (path, subterm) in positions {
        for step in problem.steps().filter(|step| step.left.root().is_none_or(|root| Some(root) == subterm.root())) {
            let step = step.apart(&mut rule.fresh());
            let Some(unifier) = unifier(subterm, &step.left)? else { continue };
            if !problem.has_inner_redex(&unifier.apply(subterm)) {
                let (right, guard) = (rule.right.replaced(&path, &step.right), rule.guard.and(step.guard.0));
                cases.push(Pair {
                    rule: Rule { right, guard, ..rule.clone() }.instance(&unifier),
                    then: Then::Evaluates,
                });
            }
        }
    }
    Ok(cases)
}

/// Whether innermost evaluation must rewrite this subterm, as it stands, before the next pair. That step can be first.
fn is_due(problem: &Problem, rule: &Rule, path: &Path, subterm: &Tree, mut next: impl Iterator<Item = Tree>) -> bool {
    let clashes = |left: Tree| matches!(unify(subterm, &left.children()[path[0]]), Err(Clash::Certain));
    problem.is_innermost()
        && Cap::after(problem, rule, &Then::Evaluates).below(subterm) == *subterm
        && (problem.is_redex(subterm) || (path.len() == 1 && next.all(clashes)))
}
