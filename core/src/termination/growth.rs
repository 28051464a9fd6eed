//! Tells a run that has gone on for a while whether it is in a loop that never comes back to a term.

use super::loops::LoopFinder;
use crate::budget::Meter;
use crate::program::{Lowering, Program, RecursionKind, Step, StepId, Traversal};
use crate::strategy::{Divergence, Growth, Strategy};
use crate::term::Term;

pub(crate) fn find_growth(strategy: &Strategy, term: &Term, meter: &mut Meter) -> Option<Growth> {
    let definitions = strategy.definitions();
    let mut lowering = Lowering::new(definitions, Vec::new());
    let (step, program) = (lowering.strategy(strategy.root()).step, lowering.program);
    // Endlessly many results are what `s*` is for.
    let is_call = |recursion: usize| program.recursions[recursion].kind != RecursionKind::Closure;
    let finder = LoopFinder::new(&program, &definitions.equations, step).suspecting(is_call);
    // The run finds a cycle by itself.
    let found = finder.on(term, meter).ok()?.filter(|found| !found.is_cycle())?;
    let recursion = program.recursions[found.recursion].label.clone();
    let divergence = Divergence::Growth { recursion, reason: found.reason(&definitions.notation) };
    Some(Growth { divergence, is_whole_outcome: is_deterministic(&program, step) })
}

/// Whether a run does just one of three things: it gives one result, it fails, or it diverges.
fn is_deterministic(program: &Program, start: StepId) -> bool {
    let steps = program.reachable(start);
    let mut failing = vec![false; program.len()];
    let may_fail = |step: StepId, failing: &[bool]| match *program.step(step) {
        Step::Skip | Step::Diverge => false,
        Step::LeftChoice(first, second) => failing[first] && failing[second],
        Step::If(_, then, otherwise) => failing[then] || failing[otherwise],
        Step::Sequence(..)
        | Step::Apart(..)
        | Step::Promised(..)
        | Step::Recur(_)
        | Step::Children(Traversal::All, _) => program.operands(step).into_iter().any(|operand| failing[operand]),
        _ => true,
    };
    while steps
        .iter()
        .rev()
        .filter(|&&step| may_fail(step, &failing) && !std::mem::replace(&mut failing[step], true))
        .count()
        > 0
    {}
    let (mut pending, mut is_seen) = (vec![start], vec![false; program.len()]);
    while let Some(step) = pending.pop() {
        match *program.step(step) {
            _ if std::mem::replace(&mut is_seen[step], true) => {}
            Step::Cut(_) | Step::Fails(_) => {}
            Step::Rule(rule) if !program.rules[rule].is_deterministic() => return false,
            Step::Unknown(_) | Step::Choice(..) | Step::Children(Traversal::One | Traversal::Unfrozen, _) => {
                return false;
            }
            // Every child is run, so one could fail and another diverge.
            Step::Children(Traversal::All, inside) if failing[inside] => return false,
            _ => pending.extend(program.operands(step)),
        }
    }
    true
}
