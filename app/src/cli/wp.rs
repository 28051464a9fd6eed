//! `uriel wp`: a weakest precondition, whether terms are in it, or whether all that satisfy a predicate are.

use std::ops::Range;
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::json;
use uriel_core::wp::{Analysis, Condition, Contract, Line, Query, Verdict};
use uriel_core::{Correctness, Library, Membership, Status, Strategy, Style};

use super::arguments::{Limits, SolverChoice};
use super::console::Console;
use super::input::{Libraries, Terms, compile};
use super::{Exit, Failure};
use crate::wording;

/// The precondition is not what `--pre` asks for, so it must not keep the answer waiting.
const TIME_BESIDE_A_CONTRACT: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    libraries: Libraries,
    /// The strategy
    #[arg(short, long)]
    strategy: String,
    /// Where in the term it is run, such as 1.0 [default: the root]
    #[arg(long, value_name = "LOCATION", default_value = "", hide_default_value = true)]
    at: String,
    /// Prove that the strategy works on every term that satisfies this, or find one on which it does not
    #[arg(long, value_name = "PREDICATE", conflicts_with_all = ["texts", "file"])]
    pre: Option<String>,
    /// What every resulting whole term must satisfy
    #[arg(long, value_name = "PREDICATE", default_value = "true")]
    post: String,
    /// Allow the strategy to fail
    #[arg(long)]
    may_fail: bool,
    /// Show the conditions around each part of the strategy
    #[arg(long, conflicts_with_all = ["texts", "file"])]
    explain: bool,
    #[command(flatten)]
    _solver: SolverChoice,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    terms: Terms,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let (library, budget) = (arguments.libraries.load(&arguments.limits, console)?, arguments.limits.budget());
    let strategy = compile(&library, &arguments.strategy, console)?;
    let correctness = if arguments.may_fail { Correctness::MayFail } else { Correctness::MustSucceed };
    let post = library.predicate(&arguments.post)?;
    let query = Query::new(&strategy).ensuring(&post).at(arguments.at.parse()?).with_correctness(correctness);
    if !arguments.terms.are_given() {
        let query = if arguments.explain { query.unfolded() } else { query };
        let Some(pre) = &arguments.pre else {
            return report(&library.analyse(&query, &budget), None, arguments.explain, &strategy, &library, console);
        };
        let started = Instant::now();
        let contract = library.contract(&query, &library.predicate(pre)?, &budget);
        let left = arguments.limits.time().saturating_sub(started.elapsed());
        let budget = budget.with_time(if arguments.explain { left } else { left.min(TIME_BESIDE_A_CONTRACT) });
        return report(
            &library.analyse(&query, &budget),
            Some(&contract),
            arguments.explain,
            &strategy,
            &library,
            console,
        );
    }
    arguments.terms.for_each(&library, &budget, console, |subject, console| {
        let term = subject.term.clone().map_err(Failure::from);
        let (member, reason, exit) = match term.and_then(|term| Ok(query.membership(&term, &subject.budget)?)) {
            Ok(membership) => {
                let blame = match &membership {
                    Membership::Misses(result) => wording::blame(&post, result.term(), &subject.budget),
                    _ => None,
                };
                let reason = describe(&membership, &library) + &blame.map(|it| format!(": {it}")).unwrap_or_default();
                (Some(membership.is_inside()), reason, Exit::answer(membership.is_inside()))
            }
            Err(Failure::Stopped(stop)) => (None, format!("unknown, as {stop}"), Exit::OutOfBudget),
            Err(other) => return Err(other),
        };
        console.answer(json!({"member": member, "reason": reason}), format_args!("{}: {reason}", subject.heading()))?;
        Ok(exit)
    })
}

fn report(
    analysis: &Analysis,
    contract: Option<&Contract>,
    explains: bool,
    strategy: &Strategy,
    library: &Library,
    console: &mut Console,
) -> Result<Exit, Failure> {
    let (verdict, Condition { text, is_exact, .. }, reason) =
        (analysis.verdict(), analysis.precondition(), analysis.reason());
    let witness = if let Verdict::Good(witness) = verdict { Some(library.print(witness, Style::Ascii)?) } else { None };
    let code = |span: Range<usize>| strategy.text()[span].split_whitespace().collect::<Vec<_>>().join(" ");
    let mut lines: Vec<String> = contract.into_iter().flat_map(ruling).collect();
    lines.extend([format!("verdict:      {verdict}"), format!("precondition: {}", bound(analysis.precondition()))]);
    lines.extend(
        analysis.grammar().map(|grammar| format!("grammar:      {}", grammar.replace('\n', "\n              "))),
    );
    lines.extend(witness.iter().map(|witness| format!("witness:      {witness}")));
    match verdict {
        Verdict::Good(_) if *is_exact => {}
        Verdict::Good(_) => lines.push(format!("not exact:    {reason}")),
        _ => lines.push(format!("reason:       {reason}")),
    }
    // A precondition that was cut short only to keep the contract from waiting would read as a failure.
    if let Some(contract) = contract.filter(|_| analysis.stop().is_some() && !explains) {
        lines = ruling(contract);
    }
    lines.extend((!analysis.calculation().is_empty()).then(String::new));
    lines.extend(analysis.calculation().iter().flat_map(|line| explain(line, &code(line.span.clone()))));
    let proofs: Vec<(&String, &Vec<String>)> = match contract.filter(|contract| contract.status() == Status::Proved) {
        Some(contract) => contract.proof().iter().zip(contract.full_proofs()).filter(|_| explains).collect(),
        None => analysis.calculation().iter().flat_map(|line| line.termination.iter().zip(&line.proofs)).collect(),
    };
    let proofs: Vec<_> = proofs.into_iter().filter(|(_, proof)| !proof.is_empty()).collect();
    for (sentence, proof) in &proofs {
        lines.extend([String::new(), format!("{sentence}.")]);
        lines.extend(proof.iter().map(|line| format!("  {line}")));
    }
    let condition = |condition: &Condition| json!({"predicate": condition.text, "exact": condition.is_exact});
    let line = |line: &Line| {
        json!({"strategy": code(line.span.clone()), "depth": line.depth, "before": condition(&line.before),
            "after": condition(&line.after), "termination": line.termination})
    };
    let mut row = json!({"verdict": verdict.to_string(), "witness": witness, "precondition": text, "exact": is_exact,
        "reason": reason, "culprit": analysis.culprit().map(code), "grammar": analysis.grammar()});
    if let Some(contract) = contract {
        let counterexample = contract.counterexample().map(|term| library.print(term, Style::Ascii)).transpose()?;
        row["contract"] = json!({"status": contract.status().to_string(), "counterexample": counterexample,
            "reason": contract.reason(), "proof": contract.proof()});
    }
    if !analysis.calculation().is_empty() {
        row["calculation"] = analysis.calculation().iter().map(line).collect();
    }
    if explains {
        row["proofs"] = proofs.iter().map(|(sentence, lines)| json!({"sentence": sentence, "lines": lines})).collect();
    }
    console.answer(row, lines.join("\n"))?;
    Ok(match (contract, verdict) {
        (Some(contract), _) if contract.stop().is_some() => Exit::OutOfBudget,
        (Some(contract), _) => Exit::answer(contract.status() == Status::Proved),
        (None, Verdict::Bad) => Exit::No,
        _ if analysis.stop().is_some() => Exit::OutOfBudget,
        _ => Exit::answer(witness.is_some()),
    })
}

fn ruling(contract: &Contract) -> Vec<String> {
    let first = match contract.status() {
        Status::Proved => "contract:     proved".to_owned(),
        status => format!("contract:     {status}, as {}", contract.reason()),
    };
    [first].into_iter().chain(contract.proof().iter().map(|sentence| format!("              {sentence}"))).collect()
}

fn bound(condition: &Condition) -> String {
    if condition.is_exact { condition.text.clone() } else { format!("at least {}", condition.text) }
}

/// A part of the strategy as a Hoare triple, and why its recursions end.
fn explain(line: &Line, code: &str) -> Vec<String> {
    let indent = "  ".repeat(line.depth);
    let triple = format!("{indent}{{{}}}  {code}  {{{}}}", bound(&line.before), bound(&line.after));
    [triple].into_iter().chain(line.termination.iter().map(|sentence| format!("{indent}  ({sentence})"))).collect()
}

fn describe(membership: &Membership, library: &Library) -> String {
    match membership {
        Membership::Inside => "inside".to_owned(),
        Membership::NoLocation => "outside, as it has no such location".to_owned(),
        Membership::MayFail => "outside, as the strategy may fail".to_owned(),
        Membership::MayDiverge(cause) => format!("outside, as {}", wording::divergence(cause, library, Style::Ascii)),
        Membership::Misses(alternative) => {
            format!(
                "outside, as `{}` misses the postcondition",
                library.print_abridged(alternative.term(), Style::Ascii, 120)
            )
        }
        _ => "outside".to_owned(),
    }
}
