//! `uriel run`: runs the code that a refinement has arrived at.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use uriel_core::refinement::{Ending, Execution};
use uriel_core::unstable::one_line;
use uriel_core::{Recording, StepState};

use super::arguments::Limits;
use super::console::Console;
use super::{Exit, Failure};
use crate::wording::grouped;

#[derive(Args)]
pub struct Arguments {
    /// The development file
    file: PathBuf,
    /// Give a variable its value, such as n=17, done=false or 'a=[3, 1]'
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = input)]
    inputs: Vec<(String, String)>,
    /// Give up after running this many commands
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    steps: u64,
    #[command(flatten)]
    limits: Limits,
}

fn input(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("expected a name, `=` and a value")
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let budget = arguments.limits.budget().starting_now();
    let development = Recording::read(&arguments.file)?.without_branches().replay(&budget)?;
    let Some(programs) = development.library().refinement() else {
        let file = arguments.file.display();
        return Err(Failure::Other(format!("{file} has no program to run: `refinement` is not among its libraries")));
    };
    if let Some(step) = development.first_fault().and_then(|id| development.step(id)) {
        let reason = match step.state() {
            StepState::Unfinished(stop) => return Err((*stop).into()),
            StepState::Stale(reason) => reason,
            _ => "it was not run",
        };
        let error = format!("step {} does not replay: {reason}", step.number());
        console.answer(json!({"state": {}, "error": error}), one_line(&error))?;
        return Ok(Exit::No);
    }
    let execution =
        programs.execute(development.start(), development.term(), &arguments.inputs, arguments.steps, &budget)?;
    let error = match &execution.ending {
        Ending::Finished if execution.postcondition == Some(false) => {
            Some("the postcondition does not hold".to_owned())
        }
        Ending::Finished => None,
        Ending::NotCode(obstacle) => Some(format!("the program is not code yet: {obstacle}")),
        Ending::PreconditionFalse => Some("the precondition does not hold, so the program was not run".to_owned()),
        Ending::Aborted(reason) => Some(format!("the program aborts: {reason}")),
        _ => Some(format!("gave up after {} commands; `--steps` allows more", grouped(execution.steps))),
    };
    report(&execution, error.as_deref(), console)?;
    Ok(if execution.ending == Ending::OutOfSteps { Exit::OutOfBudget } else { Exit::answer(error.is_none()) })
}

fn report(execution: &Execution, error: Option<&str>, console: &mut Console) -> std::io::Result<()> {
    let Execution { state, steps, precondition, postcondition, .. } = execution;
    if console.is_json {
        // Numbers may be of any size, so the state is written as text.
        let state: Vec<String> =
            state.iter().map(|binding| format!("{}:{}", json!(binding.name), binding.json)).collect();
        let rest =
            json!({"steps": steps, "precondition": precondition, "postcondition": postcondition, "error": error});
        return console.line(format_args!("{{\"state\":{{{}}},{}", state.join(","), &rest.to_string()[1..]));
    }
    for binding in state {
        console.line(format_args!("{} = {}", binding.name, binding.value))?;
    }
    console.line(error.unwrap_or(match (precondition, postcondition) {
        (Some(_), Some(_)) => "the precondition and the postcondition hold",
        (None, Some(_)) => "the postcondition holds; the precondition could not be evaluated",
        (Some(_), None) => "the precondition holds; the postcondition could not be evaluated",
        (None, None) => "no precondition or postcondition could be evaluated",
    }))
}
