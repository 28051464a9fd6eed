//! `uriel replay`: runs developments again, and says whether every step and obligation stands.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;
use uriel_core::unstable::{one_line, print_within};
use uriel_core::{
    Assessment, Budget, Claim, Development, Error, LayoutOptions, Prover, Raised, Recording, Solver, Status, Step,
    StepId, StepState, Stop, Style, Term, Trusted,
};

use super::arguments::Limits;
use super::console::Console;
use super::{Exit, Failure};
use crate::wording::{self, counted};

/// Sharing makes terms possible that no one could print.
const MOST_CHARACTERS: usize = 50_000_000;

#[derive(Args)]
pub struct Arguments {
    /// The development files
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Who proves the obligations of a refinement: auto, builtin, z3 or cvc5
    #[arg(long, default_value_t = Solver::Auto)]
    solver: Solver,
    /// Also demand that the refinement has arrived at code
    #[arg(long)]
    finished: bool,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let (mut exit, prover) = (Exit::Yes, Prover::new(arguments.solver));
    for path in &arguments.files {
        exit = exit.max(match replay(path, &prover, arguments, console) {
            Err(failure @ (Failure::Invalid(_) | Failure::Stopped(_))) => console.report(&failure),
            result => result?,
        });
    }
    Ok(exit)
}

/// The step that did not replay.
struct Fault {
    step: usize,
    message: String,
    exit: Exit,
}

struct Report {
    development: Development,
    fault: Option<Fault>,
    assessment: Assessment,
    demands_code: bool,
    budget: Budget,
}

/// The budget that ran out before an obligation was decided or a step was checked.
pub(super) fn shortage(assessment: &Assessment) -> Option<Stop> {
    let open =
        || assessment.obligations.iter().map(|raised| &raised.obligation).filter(|it| it.status() == Status::Open);
    let unchecked: Vec<_> = assessment.assumptions().into_iter().map(|assumption| assumption.kind).collect();
    [Stop::Time, Stop::Memory].into_iter().find(|&stop| {
        open().any(|it| it.reason().contains(&stop.to_string())) || unchecked.contains(&Trusted::Unchecked(stop))
    })
}

fn replay(path: &Path, prover: &Prover, arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let budget = &arguments.limits.budget().starting_now();
    let development = Recording::read(path)?.without_branches().replay(budget)?;
    development.library().warnings().iter().for_each(|warning| console.diagnose(warning, None));
    let fault = development.first_fault().and_then(|id| development.step(id)).map(|step| {
        let (message, exit) = match step.state() {
            StepState::Unfinished(stop) => (format!("gave up: {stop}"), Exit::OutOfBudget),
            StepState::Stale(reason) => (reason.clone(), Exit::No),
            _ => ("it was not run".to_owned(), Exit::No),
        };
        Fault { step: step.number(), message, exit }
    });
    let (assessment, demands_code) = (development.assess(prover, budget), arguments.finished);
    let report = Report { development, fault, assessment, demands_code, budget: budget.clone() };
    if console.is_json {
        console.line(report.json(path)?)?
    } else {
        report.print(path, console)?
    }
    Ok(report.exit())
}

impl Report {
    fn number(&self, id: StepId) -> usize {
        self.development.step(id).map_or(0, Step::number)
    }

    fn exit(&self) -> Exit {
        match &self.fault {
            Some(fault) => fault.exit,
            None if self.assessment.count(Status::Refuted) > 0 || self.lacks_code() => Exit::No,
            None if shortage(&self.assessment).is_some() => Exit::OutOfBudget,
            None => Exit::answer(self.assessment.is_verified()),
        }
    }

    fn lacks_code(&self) -> bool {
        self.demands_code && !self.assessment.is_code()
    }

    fn show(&self, term: &Term) -> Result<String, Error> {
        let library = self.development.library();
        if term.size() > MOST_CHARACTERS as u64 {
            return Ok(library.print_abridged(term, Style::Ascii, 200));
        }
        print_within(library, term, Style::Ascii, &self.budget)
    }

    fn claim(&self, raised: &Raised) -> Result<String, Error> {
        match raised.obligation.claim() {
            Claim::Proviso { condition, .. } => self.show(condition),
            claim => Ok(wording::claim(claim, self.development.library(), Style::Ascii, MOST_CHARACTERS)),
        }
    }

    fn json(&self, path: &Path) -> Result<serde_json::Value, Error> {
        let obligations = self.assessment.obligations.iter().map(|raised| {
            let counterexample = raised.obligation.counterexample().map(|term| self.show(term)).transpose()?;
            Ok(json!({
                "step": self.number(raised.step),
                "text": self.claim(raised)?,
                "status": raised.obligation.status().to_string(),
                "counterexample": counterexample.or_else(|| values(raised)),
                "reason": raised.obligation.reason(),
                "prover": raised.obligation.prover().map(Solver::name),
            }))
        });
        let assumptions = self.assessment.assumptions().into_iter();
        let assumptions = assumptions
            .map(|assumption| json!({"step": self.number(assumption.step), "text": assumption.kind.to_string()}));
        Ok(json!({
            "file": path.display().to_string(),
            "term": self.show(self.development.term())?,
            "size": self.development.term().size(),
            "steps": self.number(self.development.frontier()),
            "error": self.fault.as_ref().map(|fault| json!({"step": fault.step, "message": fault.message})),
            "obligations": obligations.collect::<Result<Vec<_>, Error>>()?,
            "assumptions": assumptions.collect::<Vec<_>>(),
            "code": self.assessment.is_code(),
            "verified": self.assessment.is_verified(),
            "finished": self.assessment.is_verified() && self.assessment.is_code(),
        }))
    }

    fn print(&self, path: &Path, console: &mut Console) -> Result<(), Failure> {
        // Names, notes and goals are the author's, and must not start a line of their own.
        let mut say =
            |indent: usize, text: &str| console.line(format_args!("{}{}", " ".repeat(indent), one_line(text)));
        let (library, term) = (self.development.library(), self.development.term());
        let (steps, is_refinement) =
            (counted(self.number(self.development.frontier()), "step"), library.refinement().is_some());
        if is_refinement {
            say(0, &format!("{}: after {steps}", path.display()))?;
            let layout = library.layout(term, &LayoutOptions::default());
            for line in layout.lines() {
                let tokens = layout.tokens()[line.tokens.clone()].iter();
                say(4 + line.indent, &tokens.map(|token| layout.text(token)).collect::<String>())?;
            }
        } else {
            say(0, &format!("{}: after {steps}, {}", path.display(), self.show(term)?))?;
        }
        for raised @ Raised { obligation, step, .. } in &self.assessment.obligations {
            let origin = wording::origin(obligation.claim(), self.number(*step));
            say(2, &format!("{:7}  {}  ({origin})", obligation.status().to_string(), self.claim(raised)?))?;
            if is_refinement && matches!(obligation.status(), Status::Open | Status::Refuted) {
                say(11, obligation.reason())?;
            }
        }
        for assumption in self.assessment.assumptions() {
            say(2, &format!("step {}: {}", self.number(assumption.step), assumption.kind))?;
        }
        let left = self.assessment.obligations.len() - self.assessment.count(Status::Proved);
        let verdict = match &self.fault {
            Some(fault) => format!("step {} does not replay: {}", fault.step, fault.message),
            None if is_refinement => self.assessment.verdict(),
            None if left > 0 => format!("not verified: {} not proved", counted(left, "obligation")),
            None => "verified".to_owned(),
        };
        say(2, &verdict)?;
        match (self.lacks_code(), is_refinement) {
            (true, true) => say(2, "Not finished: `--finished` demands code.")?,
            (true, false) => say(2, "not finished: `--finished` demands code, and only a refinement has any")?,
            (false, _) => {}
        }
        Ok(())
    }
}

/// The values that refute a formula. One without variables is false whatever they are.
fn values(Raised { obligation, .. }: &Raised) -> Option<String> {
    let is_refuted_formula = obligation.status() == Status::Refuted && obligation.prover().is_some();
    is_refuted_formula.then(|| obligation.values_text().unwrap_or_else(|| "any values".to_owned()))
}
