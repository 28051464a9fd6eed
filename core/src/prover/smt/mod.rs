//! Putting a claim to z3 or cvc5.

mod process;
mod script;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use self::process::{Failure, Output};
pub(super) use self::script::Script;
use self::values::{MAX_VALUES, Request};
use super::counterexample::Counterexample;
use super::formula::Formula;
use super::lemmas::Lemmas;
use super::lower::Halt;
use super::solver::Solver;
use crate::budget::{Meter, Stop};

/// A solver gets this long beyond its limit to say that it gives up.
const GRACE: Duration = Duration::from_millis(250);

/// A solver's program.
pub(super) struct Installed {
    pub solver: Solver,
    pub path: PathBuf,
    pub limit: Duration,
}

/// What came of asking. The reasons are clauses that follow the solver's name.
pub(super) enum Answer {
    Proved,
    Refuted(Counterexample),
    /// It worked as it should, and would do no better next time.
    Undecided(String),
    Failed(String),
}

impl Installed {
    pub fn ask(&self, claim: &Formula, lemmas: Lemmas, meter: &mut Meter) -> Result<Answer, Stop> {
        let mut script = match Script::new(claim, lemmas, meter) {
            Ok(script) => script,
            Err(Halt::TooHard) => {
                return Ok(Answer::Undecided("was not asked, as the obligation is too large".to_owned()));
            }
            Err(Halt::Stopped(stop)) => return Err(stop),
        };
        let out_of_time = || Answer::Undecided(format!("gave no answer in {} s", self.limit.as_secs_f64()));
        let start = std::time::Instant::now();
        let output = match self.run(script.text(), meter) {
            Ok(output) => output,
            Err(Failure::NotStarted(error)) => return Ok(Answer::Failed(format!("could not be started: {error}"))),
            Err(Failure::TimedOut) => return Ok(out_of_time()),
            Err(Failure::Stopped(stop)) => return Err(stop),
        };
        // A solver goes on after an error, so only an answer with nothing around it counts.
        let doubt = match (output.text.trim(), output.status) {
            ("unsat", Some(status)) if status.success() => return Ok(Answer::Proved),
            ("unknown" | "timeout", _) if start.elapsed() >= self.limit => return Ok(out_of_time()),
            ("sat", Some(status)) if status.success() => "found neither a proof nor a counterexample",
            ("unknown", Some(status)) if status.success() => "could not decide it",
            _ => return Ok(Answer::Failed(malfunction(&output))),
        };
        let variables = claim.free_variables();
        // `get-value` takes at least one term.
        if variables.is_empty() {
            return Ok(Answer::Undecided(doubt.to_owned()));
        }
        let mut next = Some(Request::first(&variables));
        let mut doubt = doubt.to_owned();
        while let Some(request) = next {
            let model = match self.run(request.text(&mut script), meter) {
                Ok(output) => request.read(&output.text),
                Err(Failure::Stopped(stop)) => return Err(stop),
                Err(_) => break,
            };
            if let Some(checked) = Counterexample::check(claim, lemmas.theory, &model.state, meter)? {
                return Ok(Answer::Refuted(checked));
            }
            if model.is_too_large {
                doubt =
                    format!("proposed a counterexample with over {MAX_VALUES} elements, which Uriel does not check");
            }
            next = model.further;
        }
        Ok(Answer::Undecided(doubt))
    }

    fn run(&self, script: String, meter: &mut Meter) -> Result<Output, Failure> {
        let milliseconds = self.limit.as_millis().clamp(1, i32::MAX as u128);
        let arguments = match self.solver {
            Solver::Cvc5 => {
                ["--lang=smt2".to_owned(), "--nl-ext-tplanes".to_owned(), format!("--tlimit-per={milliseconds}")]
            }
            _ => ["-smt2".to_owned(), "-in".to_owned(), format!("-t:{milliseconds}")],
        };
        process::run(&self.path, &arguments, script, self.limit.saturating_add(GRACE), meter)
    }
}

fn malfunction(output: &Output) -> String {
    let said =
        [&output.text, &output.errors].map(|text| text.split_whitespace().take(40).collect::<Vec<_>>().join(" "));
    let excerpt = said.iter().find(|text| !text.is_empty()).map(|text| {
        let shown: String = text.chars().filter(|c| !c.is_control()).take(80).collect();
        format!("“{shown}{}”", if shown.len() < text.len() { "…" } else { "" })
    });
    match (output.status.filter(|status| !status.success()), excerpt) {
        (Some(status), Some(excerpt)) => format!("crashed ({status}) after printing {excerpt}"),
        (Some(status), None) => format!("crashed ({status})"),
        (None, Some(excerpt)) => format!("printed {excerpt}, which is not an answer"),
        (None, None) => "printed nothing".to_owned(),
    }
}
