//! `uriel holds`: whether terms satisfy a predicate.

use clap::Args;
use serde_json::json;

use super::arguments::Limits;
use super::console::Console;
use super::input::{Libraries, Terms, predicate};
use super::{Exit, Failure};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    libraries: Libraries,
    /// The predicate to test
    #[arg(short, long)]
    predicate: String,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    terms: Terms,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let (library, budget) = (arguments.libraries.load(&arguments.limits, console)?, arguments.limits.budget());
    let predicate = predicate(&library, &arguments.predicate, console)?;
    arguments.terms.for_each(&library, &budget, console, |subject, console| {
        let holds =
            subject.term.clone().map_err(Failure::from).and_then(|term| Ok(predicate.holds(&term, &subject.budget)?));
        let (holds, words, exit) = match holds {
            Ok(holds) => (Some(holds), if holds { "holds" } else { "does not hold" }.to_owned(), Exit::answer(holds)),
            Err(Failure::Stopped(stop)) => (None, format!("unknown, as {stop}"), Exit::OutOfBudget),
            Err(other) => return Err(other),
        };
        console.answer(json!({"holds": holds}), format_args!("{}: {words}", subject.heading()))?;
        Ok(exit)
    })
}
