//! `uriel holds`: whether terms satisfy a predicate.

use clap::Args;
use serde_json::json;

use super::arguments::Limits;
use super::console::Console;
use super::input::{Libraries, Terms, predicate};
use super::{Exit, Failure};
use crate::wording;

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
        let blame = || subject.term.as_ref().ok().and_then(|term| wording::blame(&predicate, term, &subject.budget));
        let (holds, words, exit) = match holds {
            Ok(true) => (Some(true), "holds".to_owned(), Exit::Yes),
            Ok(false) => (
                Some(false),
                format!("does not hold{}", blame().map(|it| format!(": {it}")).unwrap_or_default()),
                Exit::No,
            ),
            Err(Failure::Stopped(stop)) => (None, format!("unknown, as {stop}"), Exit::OutOfBudget),
            Err(other) => return Err(other),
        };
        console.answer(json!({"holds": holds}), format_args!("{}: {words}", subject.heading()))?;
        Ok(exit)
    })
}
