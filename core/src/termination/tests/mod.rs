//! Worked examples, random strategies against the evaluator, and faults planted in proofs.

mod faults;
mod random;
mod worked;

use super::{Effort, LoopFinder, Obstacle, Proof, ending};
use crate::budget::Meter;
use crate::program::{Lowering, Program, StepId};
use crate::term::quote;
use crate::{Budget, Library, Term};

#[derive(Debug)]
enum Answer {
    Ends(Vec<Proof>),
    Diverges(Term, String),
    Unknown(#[allow(dead_code, reason = "it shows when a test fails")] Obstacle),
}

/// The rules are the laws `r1`, `r2` and so on, and `rules` is their choice. `++` and `&&` have axioms.
fn library(rules: &[&str], equations: &[&str]) -> Library {
    let laws: String =
        (1..).zip(rules).map(|(number, rule)| format!("Law(name: \"r{number}\", rule: {}),", quote(rule))).collect();
    let names: Vec<String> = (1..=rules.len()).map(|number| format!("r{number}")).chain(["fail".to_owned()]).collect();
    let operators =
        [("++", "[Assoc, Comm, Identity(\"none\")]"), ("&&", "[Assoc, Comm]"), ("::", "[Assoc]"), ("~~", "[Comm]")];
    let is_used = |(word, _): &(&str, _)| rules.iter().chain(equations).any(|rule| rule.contains(word));
    let operator = |(word, axioms)| format!("Operator(syntax: \"_ {word} _\", precedence: 65, axioms: {axioms}),");
    let text = format!(
        "Library(format: 1, name: \"test\", operators: [{}], equations: {equations:?}, laws: [{laws}],
            tactics: [Tactic(name: \"rules\", body: \"{}\"), Tactic(name: \"first\", body: \"{}\")])",
        operators.into_iter().filter(is_used).map(operator).collect::<String>(),
        names.join(" | "),
        names.join(" <+ "),
    );
    Library::from_text(&text, "test.ron").unwrap_or_else(|fault| panic!("{fault}\n{text}"))
}

fn lowered(library: &Library, strategy: &str) -> (Program, StepId) {
    let mut lowering = Lowering::new(library.all_definitions(), Vec::new());
    let step = lowering.strategy(library.strategy(strategy).unwrap().root()).step;
    (lowering.program, step)
}

fn meter() -> Meter {
    Meter::start(&Budget::default().without_time_limit())
}

fn prove(library: &Library, strategy: &str, effort: Effort) -> Result<Vec<Proof>, Obstacle> {
    let ((program, step), equations) = (lowered(library, strategy), &library.all_definitions().equations);
    program.loops_from(step).into_iter().map(|it| ending(&program, equations, it, &(), effort, &mut meter())).collect()
}

fn refute(library: &Library, strategy: &str, effort: Effort) -> Option<(Term, String)> {
    let ((program, step), definitions) = (lowered(library, strategy), library.all_definitions());
    let mut reduced = |term: Term| {
        Vec::from_iter(library.term(&library.print(&term, crate::Style::Ascii).unwrap(), &Budget::default()).ok())
    };
    let found = LoopFinder::new(&program, &definitions.equations, step).find(effort, &mut reduced, &mut meter());
    found.unwrap().map(|(term, found)| (term, found.reason(&definitions.notation)))
}

/// It looks for both answers, and never gets both.
fn decide(library: &Library, strategy: &str, effort: Effort) -> Answer {
    match (prove(library, strategy, effort), refute(library, strategy, Effort::Quick)) {
        (Ok(proofs), None) => Answer::Ends(proofs),
        (Ok(proofs), Some(refutation)) => panic!("`{strategy}` both ends and does not: {proofs:#?} {refutation:?}"),
        (Err(_), Some((term, reason))) => Answer::Diverges(term, reason),
        (Err(obstacle), None) => Answer::Unknown(obstacle),
    }
}
