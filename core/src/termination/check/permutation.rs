//! Rules that sort: they keep the symbols of a term, of which there are finitely many arrangements, and each step
//! leads to one that comes earlier when terms are read from left to right.

use crate::termination::system::{Function, Linear, Problem, Rule, Tree};

pub(super) fn sorts(problem: &Problem, is_ascending: bool) -> bool {
    problem
        .rules
        .iter()
        .all(|rule| !rule.is_condition && rule.left.is_linear() && advances(problem, rule, is_ascending))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Letter<'t> {
    Symbol(Function),
    /// A variable, a value or a negative numeral.
    Leaf(&'t Tree),
}

/// The symbols of a term in reading order. An associative one stands between its operands, where brackets do not move it.
fn spell<'t>(problem: &Problem, tree: &'t Tree, word: &mut Vec<Letter<'t>>) -> Option<()> {
    let Some(root) =
        tree.root().filter(|&root| root != Function::VALUE && !problem.signature.is_negative_numeral(tree))
    else {
        word.push(Letter::Leaf(tree));
        return Some(());
    };
    let theory = problem.signature.theory(root);
    let (before, after) = tree.operands().split_at(usize::from(theory.assoc));
    before.iter().try_for_each(|operand| spell(problem, operand, word))?;
    word.push(Letter::Symbol(root));
    after.iter().try_for_each(|operand| spell(problem, operand, word)).filter(|()| !theory.comm)
}

fn advances(problem: &Problem, rule: &Rule, is_ascending: bool) -> bool {
    let (mut before, mut after) = (Vec::new(), Vec::new());
    if spell(problem, &rule.left, &mut before).and(spell(problem, &rule.right, &mut after)).is_none() {
        return false;
    }
    let integer = |letter: &Letter<'_>| match letter {
        Letter::Leaf(Tree::Apply(Function::VALUE, inside)) => Linear::of(inside.first()?),
        Letter::Leaf(Tree::Apply(_, magnitude)) => Linear::of(magnitude.first()?.children().first()?)?.times(-1),
        _ => None,
    };
    let first_change = before.iter().zip(&after).find(|(old, new)| old != new);
    let gain = first_change.and_then(|(old, new)| {
        let (old, new) = (integer(old)?, integer(new)?);
        if is_ascending { old.above(&new, 1) } else { new.above(&old, 1) }
    });
    before.sort_unstable();
    after.sort_unstable();
    before == after && rule.guard.implies(gain)
}
