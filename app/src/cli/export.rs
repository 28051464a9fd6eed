//! `uriel export`: a development as LaTeX, as Markdown, or as a library with one tactic.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;
use uriel_core::unstable::one_line;
use uriel_core::workbench::{Report, tactic_library};
use uriel_core::{Prover, Recording, Solver, StepState};

use super::arguments::Limits;
use super::console::Console;
use super::replay::shortage;
use super::{Exit, Failure};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// A whole document
    Latex,
    /// A page
    Markdown,
    /// A library with one tactic, `derived`, that applies the same laws at the same locations
    Tactic,
}

#[derive(Args)]
pub struct Arguments {
    /// The development
    file: PathBuf,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// Who proves the obligations of a refinement: auto, builtin, z3 or cvc5
    #[arg(long, default_value_t = Solver::Auto)]
    solver: Solver,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let budget = arguments.limits.budget().starting_now();
    let development = Recording::read(&arguments.file)?.without_branches().replay(&budget)?;
    let mut exit = Exit::Yes;
    if let Some(step) = development.first_fault().and_then(|id| development.step(id)) {
        let reason = match step.state() {
            StepState::Unfinished(stop) => return Err((*stop).into()),
            StepState::Stale(reason) => reason,
            _ => "it was not run",
        };
        console.report(&Failure::Other(format!("step {} does not replay: {}", step.number(), one_line(reason))));
        exit = Exit::No;
    }
    let text = match arguments.to {
        Format::Tactic if exit == Exit::No => return Ok(exit),
        Format::Tactic => tactic_library(&development, &budget)?,
        page => {
            let assessment = development.assess(&Prover::new(arguments.solver), &budget);
            if let Some(stop) = shortage(&assessment) {
                console.warn(&format!("not everything in this page has been checked, as {stop}"));
                exit = Exit::OutOfBudget;
            }
            let report = Report::new(&development, &assessment);
            if page == Format::Latex { report.to_latex() } else { report.to_markdown() }
        }
    };
    console.answer(json!({"text": text}), text.trim_end())?;
    Ok(exit)
}
