//! Whether reducing by a library's equations ends. The reducer is innermost.

use super::describe::Proof;
use super::divergence::Loop;
use super::fuel::{Effort, Fuel};
use super::loops::LoopFinder;
use super::system::{Evaluation, Goal};
use super::translate::Translation;
use super::{Obstacle, prove};
use crate::budget::{Meter, Stop};
use crate::program::{Program, Recursion, RecursionKind, Rule, Step, Traversal, nodes};
use crate::rewrite::Equations;
use crate::term::Term;

/// Proves that reducing ends, where only these equations are applied.
pub(crate) fn reductions_end(
    rules: &[&Rule],
    equations: &Equations,
    effort: Effort,
    meter: &mut Meter,
) -> Result<Proof, Obstacle> {
    let refuse = |what: &str| Obstacle::NotFollowed(what.to_owned());
    let tests =
        equations.clauses().iter().filter(|clause| clause.membership().is_some()).filter_map(|it| it.requirement());
    let is_call = |node: &Term| {
        node.symbol().is_some() && equations.has_equations(node.head()) && !equations.is_primitive(node.head())
    };
    let calls = |term: &Term| nodes(term).any(is_call);
    if tests.flat_map(|condition| condition.operands()).any(calls) {
        return Err(refuse("the condition of a membership is not followed"));
    }
    let translation = Translation::new(equations, &[], rules).map_err(Obstacle::NotFollowed)?;
    let is_sure = |origin| rules.get(origin).is_some_and(|rule: &&Rule| rule.condition.is_none() && !rule.is_open);
    let is_exact = !equations.is_sorted() && !translation.signature.has_axioms() && !translation.has_values;
    let redexes =
        translation.rules.iter().filter(|rule| is_exact && is_sure(rule.origin)).map(|rule| rule.left.clone());
    let problem = translation.problem(Evaluation::Innermost(redexes.collect()), Goal::Steps);
    match prove(&problem, &mut Fuel::new(effort, meter)) {
        Ok(proof) => proof.ok_or_else(|| Obstacle::NoOrdering(Vec::new())),
        Err(stop) => Err(Obstacle::Stopped(stop)),
    }
}

/// A term that the equations never finish with. The search starts from those that are suspected.
pub(crate) fn looping_reduction(
    all: &[Rule],
    equations: &Equations,
    is_suspect: &dyn Fn(&Rule) -> bool,
    meter: &mut Meter,
) -> Result<Option<(Term, Loop)>, Stop> {
    // `rec X. all(X) ; if FIRST EQUATION then X else skip`
    let mut program = Program::default();
    let (itself, skip) = (program.add(Step::Recur(0)), program.add(Step::Skip));
    let mut options = Vec::new();
    for rule in all {
        let rule = program.add_rule(rule.clone());
        options.push(program.add(Step::Cut(rule)));
    }
    let first = if options.is_empty() { program.add(Step::Fail) } else { program.chain(&options, Step::LeftChoice) };
    let (below, here) =
        (program.add(Step::Children(Traversal::All, itself)), program.add(Step::If(first, itself, skip)));
    let body = program.add(Step::Sequence(below, here));
    program.recursions.push(Recursion { body, label: String::new(), kind: RecursionKind::Call, within: None });
    LoopFinder::new(&program, equations, itself).for_equations(all.iter().map(is_suspect).collect()).find(
        Effort::Quick,
        &mut |term| vec![term],
        meter,
    )
}
