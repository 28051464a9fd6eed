//! `uriel check`: the errors, warnings, contracts and examples of libraries.

use std::path::{Path, PathBuf};
use std::thread::ScopedJoinHandle;

use clap::Args;
use serde_json::{Value, json};
use uriel_core::unstable::{
    empty_sorts, looping_equations, looping_equations_of_modules, modules_with_strategies, one_line,
};
use uriel_core::workbench::{TrialStanding, test_examples};
use uriel_core::wp::Contract;
use uriel_core::{Budget, Diagnostic, Library, Severity, Status, Stop, Style, maude, read_text};

use super::arguments::{Limits, SolverChoice};
use super::console::Console;
use super::{Exit, Failure};

#[derive(Args)]
pub struct Arguments {
    /// The .ron or .maude files, or names of built-in libraries
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    _solver: SolverChoice,
    #[command(flatten)]
    limits: Limits,
}

/// What was found in one file.
#[derive(Default)]
struct Findings {
    diagnostics: Vec<Diagnostic>,
    obligations: Vec<Value>,
    examples: Vec<Value>,
    lines: Vec<String>,
    exits: Vec<Exit>,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let mut exit = Exit::Yes;
    for path in &arguments.files {
        let mut findings = Findings::default();
        let budget = arguments.limits.budget().starting_now();
        let checked =
            if maude::is_file(path) { findings.modules(path, &budget) } else { findings.library(path, &budget) };
        match checked {
            Ok(()) => {}
            Err(Failure::Invalid(fault)) => {
                findings.diagnostics.push(fault);
                findings.exits.push(Exit::BadInput);
            }
            Err(Failure::Stopped(stop)) => findings.cut_short(&path.display().to_string(), stop),
            Err(other) => return Err(other),
        }
        for diagnostic in &findings.diagnostics {
            if !console.is_json || diagnostic.severity() == Severity::Error {
                console.diagnose(diagnostic, None);
            }
        }
        let diagnostics: Vec<Value> = findings.diagnostics.iter().map(diagnostic).collect();
        let row = json!({"file": path.display().to_string(), "diagnostics": diagnostics, "obligations": findings.obligations, "examples": findings.examples});
        findings.lines.push(format!("{}: {}", path.display(), findings.summary()));
        console.answer(row, findings.lines.iter().map(|line| one_line(line)).collect::<Vec<_>>().join("\n"))?;
        exit = findings.exits.into_iter().fold(exit, Exit::max);
    }
    Ok(exit)
}

impl Findings {
    fn modules(&mut self, path: &Path, budget: &Budget) -> Result<(), Failure> {
        let file = maude::File::read(path, budget)?;
        self.diagnostics = file.check(budget)?;
        let has_error = self.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error);
        self.exits.extend(has_error.then_some(Exit::BadInput));
        self.diagnostics.extend(looping_equations_of_modules(&file, budget)?);
        for module in modules_with_strategies(&file, budget)? {
            // The file's own faults are listed already, and only those of contracts name a definition.
            for warning in module.warnings().iter().filter(|warning| warning.definition().is_some()) {
                if self.diagnostics.iter().all(|known| known.to_string() != warning.to_string()) {
                    self.diagnostics.push(warning.clone());
                }
            }
            self.tactics(&module, budget)?;
        }
        Ok(())
    }

    fn tactics(&mut self, library: &Library, budget: &Budget) -> Result<(), Diagnostic> {
        for review in library.review_all(budget) {
            self.diagnostics.extend(review.warnings);
            if let Some(contract) = &review.contract {
                self.contract(contract, library)?;
            }
            if let Some(stop) = review.stop {
                self.cut_short(&review.tactic, stop);
            }
        }
        Ok(())
    }

    fn cut_short(&mut self, what: &str, stop: Stop) {
        self.lines.push(format!("{what}: not fully checked, as {stop}"));
        self.exits.push(Exit::OutOfBudget);
    }

    fn library(&mut self, path: &Path, budget: &Budget) -> Result<(), Failure> {
        let built_in =
            uriel_assets::LIBRARIES.iter().find(|library| Path::new(library.name) == path && !path.is_file());
        let (library, text) = match built_in {
            Some(built_in) => (Library::load([built_in.name], "")?, built_in.text.to_owned()),
            None if path.extension().is_some() => (Library::load([path.to_string_lossy()], "")?, read_text(path)?),
            None => read_text(path).and_then(|text| Ok((Library::from_text(&text, path)?, text)))?,
        };
        self.diagnostics.extend_from_slice(library.warnings());
        self.diagnostics.extend(empty_sorts(&library, budget));
        self.diagnostics.extend(looping_equations(&library, budget)?);
        // Side by side, so that neither can use up the file's time before the other has begun.
        let (reviewed, trials) = std::thread::scope(|scope| {
            let engine = std::thread::Builder::new().stack_size(crate::ENGINE_STACK);
            let test = || test_examples(&library, &text, path, budget);
            let testing = engine.spawn_scoped(scope, test).ok();
            let join =
                |thread: ScopedJoinHandle<'_, _>| thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it));
            (self.tactics(&library, budget), testing.map_or_else(test, join))
        });
        reviewed?;
        for trial in trials {
            self.examples.push(json!({"name": trial.name, "status": trial.standing.to_string()}));
            self.diagnostics.extend(trial.diagnostic);
            self.exits.push(match trial.standing {
                TrialStanding::Passed => Exit::Yes,
                TrialStanding::Failed => Exit::No,
                _ => Exit::OutOfBudget,
            });
        }
        Ok(())
    }

    fn contract(&mut self, contract: &Contract, library: &Library) -> Result<(), Diagnostic> {
        let print = |term| library.print(term, Style::Ascii);
        let (name, status, reason) = (contract.tactic(), contract.status(), contract.reason());
        self.obligations.push(json!({
            "name": name, "status": status.to_string(), "reason": reason,
            "requires": contract.requires().text(), "ensures": contract.ensures().text(),
            "witness": contract.witness().map(print).transpose()?,
            "counterexample": contract.counterexample().map(print).transpose()?,
        }));
        self.lines.push(match status {
            Status::Proved => format!("{name}: {status}"),
            _ => format!("{name}: {status}, as {reason}"),
        });
        self.exits.push(Exit::answer(status == Status::Proved));
        Ok(())
    }

    fn summary(&self) -> String {
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let of = |severity| self.diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity).count();
        let proved = self.obligations.iter().filter(|obligation| obligation["status"] == "proved").count();
        let passed = self.examples.iter().filter(|example| example["status"] == "passed").count();
        let parts = [
            (of(Severity::Error) > 0).then(|| counted(of(Severity::Error), "error")),
            (!self.exits.contains(&Exit::BadInput)).then(|| counted(of(Severity::Warning), "warning")),
            (!self.obligations.is_empty())
                .then(|| format!("{proved} of {} proved", counted(self.obligations.len(), "contract"))),
            (!self.examples.is_empty())
                .then(|| format!("{passed} of {} passed", counted(self.examples.len(), "example"))),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let (line, column) = diagnostic.line_and_column().unzip();
    let severity = if diagnostic.severity() == Severity::Warning { "warning" } else { "error" };
    json!({"severity": severity, "message": diagnostic.summary(), "definition": diagnostic.definition(),
        "file": diagnostic.source_name(), "line": line, "column": column})
}
