//! `uriel find`: a shortest sequence of laws from a term to a predicate.

use clap::Args;
use serde_json::json;
use uriel_core::unstable::print_within;
use uriel_core::workbench::{Route, find};
use uriel_core::{Budget, Library, Location, Stop, Style};

use super::arguments::Limits;
use super::console::Console;
use super::input::{Libraries, Terms, predicate};
use super::{Exit, Failure};
use crate::wording::counted;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    libraries: Libraries,
    /// What the last term must satisfy, such as 'is(x)'
    #[arg(long, value_name = "PREDICATE")]
    to: String,
    /// Rewrite only inside this subterm [default: the root]
    #[arg(long, value_name = "LOCATION", default_value = "", hide_default_value = true)]
    at: String,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    terms: Terms,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let (library, budget) = (arguments.libraries.load(&arguments.limits, console)?, arguments.limits.budget());
    let (goal, within): (_, Location) = (predicate(&library, &arguments.to, console)?, arguments.at.parse()?);
    arguments.terms.for_each(&library, &budget, console, |subject, console| {
        if !console.is_json && !subject.is_only {
            console.line(format_args!("from {}", subject.heading()))?;
        }
        let search = match &subject.term {
            Ok(term) => find(&library, term, &within, &goal, &subject.budget)?,
            Err(stop) => return nothing(Some(*stop), 0, 0, console),
        };
        match &search.route {
            Some(route) => found(route, &library, &subject.budget, console),
            None => nothing(search.stop, search.terms, search.depth, console),
        }
    })
}

fn found(route: &Route, library: &Library, budget: &Budget, console: &mut Console) -> Result<Exit, Failure> {
    let print = |term| print_within(library, term, Style::Ascii, budget);
    let (mut lines, mut obligations) = (Vec::new(), Vec::new());
    for (number, (step, alternative)) in (1..).zip(route.moves().iter().zip(route.alternatives(budget)?)) {
        lines.push(format!("{number}. {} at {}: {}", step.law, step.location.in_words(), print(&step.term)?));
        for proviso in alternative.provisos() {
            let condition = print_within(library, proviso.condition(), Style::Ascii, budget)?;
            lines.push(format!("   provided {condition}"));
            obligations.push(condition);
        }
    }
    let (steps, term) = (route.moves().len(), print(route.end())?);
    lines.push(format!("{}: {}", counted(steps, "step"), route.strategy()));
    let row = json!({"strategy": route.strategy(), "term": term, "steps": steps, "obligations": obligations, "complete": true});
    console.answer(row, lines.join("\n"))?;
    Ok(Exit::Yes)
}

fn nothing(stop: Option<Stop>, terms: usize, depth: usize, console: &mut Console) -> Result<Exit, Failure> {
    let seen = counted(terms, "term");
    let reason = match stop {
        Some(stop) => {
            format!("gave up after {seen}, as {stop}; there is no way of fewer than {}", counted(depth, "step"))
        }
        None => format!("there is no way: the laws without parameters reach {seen}, and none satisfies the predicate"),
    };
    console.answer(
        json!({"strategy": null, "term": null, "steps": null, "complete": stop.is_none(), "reason": reason}),
        &reason,
    )?;
    Ok(if stop.is_some() { Exit::OutOfBudget } else { Exit::No })
}
