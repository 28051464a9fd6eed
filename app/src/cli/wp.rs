//! `uriel wp`: a weakest precondition, or whether terms are in it.

use std::ops::Range;

use clap::Args;
use serde_json::json;
use uriel_core::wp::{Analysis, Condition, Line, Query, Verdict};
use uriel_core::{Correctness, Library, Membership, Strategy, Style};

use super::arguments::Limits;
use super::console::Console;
use super::input::{Libraries, Terms, compile};
use super::{Exit, Failure};
use crate::wording;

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
        return report(&library.analyse(&query, &budget), &strategy, &library, console);
    }
    arguments.terms.for_each(&library, &budget, console, |subject, console| {
        let term = subject.term.clone().map_err(Failure::from);
        let (member, reason, exit) = match term.and_then(|term| Ok(query.membership(&term, &subject.budget)?)) {
            Ok(membership) => {
                (Some(membership.is_inside()), describe(&membership, &library), Exit::answer(membership.is_inside()))
            }
            Err(Failure::Stopped(stop)) => (None, format!("unknown, as {stop}"), Exit::OutOfBudget),
            Err(other) => return Err(other),
        };
        console.answer(json!({"member": member, "reason": reason}), format_args!("{}: {reason}", subject.heading()))?;
        Ok(exit)
    })
}

fn report(analysis: &Analysis, strategy: &Strategy, library: &Library, console: &mut Console) -> Result<Exit, Failure> {
    let (verdict, Condition { text, is_exact, .. }, reason) =
        (analysis.verdict(), analysis.precondition(), analysis.reason());
    let witness = if let Verdict::Good(witness) = verdict { Some(library.print(witness, Style::Ascii)?) } else { None };
    let code = |span: Range<usize>| strategy.text()[span].split_whitespace().collect::<Vec<_>>().join(" ");
    let mut lines =
        vec![format!("verdict:      {verdict}"), format!("precondition: {}", bound(analysis.precondition()))];
    lines.extend(witness.iter().map(|witness| format!("witness:      {witness}")));
    match verdict {
        Verdict::Good(_) if *is_exact => {}
        Verdict::Good(_) => lines.push(format!("not exact:    {reason}")),
        _ => lines.push(format!("reason:       {reason}")),
    }
    lines.extend((!analysis.calculation().is_empty()).then(String::new));
    lines.extend(analysis.calculation().iter().flat_map(|line| explain(line, &code(line.span.clone()))));
    let condition = |condition: &Condition| json!({"predicate": condition.text, "exact": condition.is_exact});
    let line = |line: &Line| {
        json!({"strategy": code(line.span.clone()), "depth": line.depth, "before": condition(&line.before),
            "after": condition(&line.after), "termination": line.termination})
    };
    let mut row = json!({"verdict": verdict.to_string(), "witness": witness, "precondition": text, "exact": is_exact,
        "reason": reason, "culprit": analysis.culprit().map(code)});
    if !analysis.calculation().is_empty() {
        row["calculation"] = analysis.calculation().iter().map(line).collect();
    }
    console.answer(row, lines.join("\n"))?;
    Ok(match verdict {
        Verdict::Bad => Exit::No,
        _ if analysis.stop().is_some() => Exit::OutOfBudget,
        _ => Exit::answer(witness.is_some()),
    })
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
