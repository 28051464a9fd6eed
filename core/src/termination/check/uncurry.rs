//! Two translations of a whole system that keep every endless sequence: uncurrying, after Hirokawa, Middeldorp and
//! Zankl, and the reversal of strings. Both forget that evaluation is innermost.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Rejected, require};
use crate::termination::system::{Evaluation, Function, Goal, Problem, Rule, Tree};

fn is_plain(problem: &Problem) -> bool {
    let is_plain = |rule: &Rule| {
        let mut subterms = rule.left.subterms().chain(rule.right.subterms());
        !rule.is_condition && rule.left.root().is_some() && subterms.all(|it| it.root() != Some(Function::VALUE))
    };
    !problem.signature.has_axioms() && problem.rules.iter().all(is_plain)
}

/// The term that is applied, and to how many arguments.
fn spine(application: Function, mut tree: &Tree) -> (&Tree, usize) {
    let mut arguments = 0;
    while let (true, [applied, _]) = (tree.root() == Some(application), tree.children()) {
        (tree, arguments) = (applied, arguments + 1);
    }
    (tree, arguments)
}

pub(super) fn uncurried(problem: &Problem, application: Function) -> Result<Problem, Rejected> {
    require(is_plain(problem))?;
    // For each symbol: its own arity, and the most arguments that it is applied to.
    let mut heads: BTreeMap<Function, (usize, usize)> = BTreeMap::new();
    for (side, is_left) in problem.rules.iter().flat_map(|rule| [(&rule.left, true), (&rule.right, false)]) {
        for (head, arguments) in side.subterms().map(|subterm| spine(application, subterm)) {
            require(head.root() != Some(application) && (!is_left || arguments == 0 || head.root().is_some()))?;
            if let Some(root) = head.root() {
                let (_, most) = heads.entry(root).or_insert((head.children().len(), 0));
                *most = arguments.max(*most);
            }
        }
    }
    let (mut signature, mut origins) = ((*problem.signature).clone(), (*problem.origins).clone());
    let (mut rules, mut successor) = (Vec::new(), BTreeMap::new());
    for (&head, &(arity, most)) in &heads {
        let mut before = head;
        for given in 0..most {
            let after = signature.named(&format!("{}/{}", problem.signature.name(head), given + 1));
            let variables = |count: usize| (0..count as u32).map(Tree::Variable);
            let last = Tree::Variable((arity + given) as u32);
            let left = Tree::apply(application, [Tree::apply(before, variables(arity + given)), last]);
            rules.push(Rule::new(left, Tree::apply(after, variables(arity + given + 1)), origins.names.len()));
            origins.names.push(format!("the definition of `{}`", signature.name(after)));
            successor.insert(std::mem::replace(&mut before, after), after);
        }
    }
    for rule in &problem.rules {
        // A rule must also apply where its left side is given further arguments.
        let (head, given) = spine(application, &rule.left);
        let (mut rule, mut fresh) = (rule.clone(), rule.fresh());
        for _ in given..=head.root().map_or(0, |root| heads[&root].1) {
            let [left, right] = [&rule.left, &rule.right].map(|side| normal(application, &successor, side));
            rules.push(Rule::new(left, right, rule.origin));
            let argument = fresh.tree();
            [rule.left, rule.right] =
                [rule.left, rule.right].map(|side| Tree::apply(application, [side, argument.clone()]));
        }
    }
    require(rules.iter().all(Rule::is_small))?;
    let (signature, origins) = (Rc::new(signature), origins.into());
    Ok(Problem { signature, origins, rules, evaluation: Evaluation::Full, goal: Goal::Steps })
}

fn normal(application: Function, successor: &BTreeMap<Function, Function>, tree: &Tree) -> Tree {
    let tree = tree.map_children(|child| normal(application, successor, child));
    match tree.children() {
        [Tree::Apply(head, given), last] if tree.root() == Some(application) && successor.contains_key(head) => {
            Tree::apply(successor[head], given.iter().chain([last]).cloned())
        }
        _ => tree,
    }
}

pub(super) fn reversed(problem: &Problem) -> Result<Problem, Rejected> {
    let reverse = |side: &Tree| {
        side.subterms().try_fold(Tree::Variable(0), |inside, subterm| match subterm {
            Tree::Apply(function, children) => require(children.len() == 1).map(|()| Tree::apply(*function, [inside])),
            _ => Ok(inside),
        })
    };
    require(is_plain(problem))?;
    let rules =
        problem.rules.iter().map(|rule| Ok(Rule::new(reverse(&rule.left)?, reverse(&rule.right)?, rule.origin)));
    let rules = rules.collect::<Result<_, _>>()?;
    Ok(Problem { rules, evaluation: Evaluation::Full, goal: Goal::Steps, ..problem.clone() })
}
