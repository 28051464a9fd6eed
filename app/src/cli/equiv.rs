//! `uriel equiv`: whether two tactics are equivalent, or a shorter way to write one.

use clap::Args;
use serde_json::json;
use uriel_core::workbench::{Equivalence, compare, simplify};
use uriel_core::{Budget, Error, Library};

use super::arguments::Limits;
use super::console::Console;
use super::input::Libraries;
use super::{Exit, Failure};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    libraries: Libraries,
    /// A tactic; a name that no library defines is an arbitrary law
    #[arg(value_name = "S")]
    first: String,
    /// The tactic to compare it with
    #[arg(value_name = "T", required_unless_present = "simplify")]
    second: Option<String>,
    /// Instead, look for a shorter tactic that is equivalent to S
    #[arg(long, conflicts_with = "second")]
    simplify: bool,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let (library, budget) = (arguments.libraries.load(&arguments.limits, console)?, arguments.limits.budget());
    match &arguments.second {
        Some(second) => answer(&library, [&arguments.first, second], &budget, console),
        None => shorten(&library, &arguments.first, &budget, console),
    }
}

fn answer(
    library: &Library,
    [first, second]: [&str; 2],
    budget: &Budget,
    console: &mut Console,
) -> Result<Exit, Failure> {
    let comparison = match compare(library, first, second, budget) {
        Err(Error::Stopped(stop)) => {
            let row =
                json!({"equivalent": null, "counterexample": null, "normal_forms": null, "reason": stop.to_string()});
            console.answer(row, format_args!("gave up: {stop}"))?;
            return Ok(Exit::OutOfBudget);
        }
        comparison => comparison?,
    };
    let (equivalent, counterexample, reason) = match &comparison.equivalence {
        Equivalence::Equivalent => (Some(true), None, None),
        Equivalence::Different(counterexample) => (Some(false), Some(counterexample.to_string()), None),
        Equivalence::Unknown(reason) => (None, None, Some(reason)),
        _ => (None, None, None),
    };
    let failure = comparison.failure.as_ref().map(ToString::to_string);
    let mut lines = vec![match (&counterexample, reason) {
        (Some(counterexample), _) => format!("not equivalent: {counterexample}"),
        (_, Some(reason)) => format!("unknown: no counterexample was found, and {reason}"),
        _ => "equivalent".to_owned(),
    }];
    match &comparison.normal_forms {
        Some([both, other]) if both == other => lines.push(format!("  normal form of both: {both}")),
        Some([first, second]) => {
            lines.extend([format!("  first normal form:  {first}"), format!("  second normal form: {second}")])
        }
        None => {}
    }
    lines.extend(failure.iter().map(|failure| format!("  but `<+` can tell them apart: {failure}")));
    let row = json!({
        "equivalent": equivalent,
        "counterexample": counterexample,
        "normal_forms": comparison.normal_forms,
        "may_fail_differs": failure,
        "reason": reason,
        "arbitrary_laws": comparison.arbitrary_laws,
    });
    console.answer(row, lines.join("\n"))?;
    Ok(Exit::answer(equivalent == Some(true)))
}

fn shorten(library: &Library, tactic: &str, budget: &Budget, console: &mut Console) -> Result<Exit, Failure> {
    let found = simplify(library, tactic, &[], budget)?;
    let rows: Vec<_> =
        found.iter().map(|shorter| json!({"tactic": shorter.text, "fails_alike": shorter.fails_alike})).collect();
    let caveat =
        |fails_alike| if fails_alike { "" } else { "\n  gives the same alternatives, but `<+` can tell it apart" };
    let lines: Vec<String> =
        found.iter().map(|shorter| format!("{}{}", shorter.text, caveat(shorter.fails_alike))).collect();
    console.answer(
        json!({"simplified": rows}),
        if lines.is_empty() { "nothing shorter was found".to_owned() } else { lines.join("\n") },
    )?;
    Ok(Exit::answer(!found.is_empty()))
}
