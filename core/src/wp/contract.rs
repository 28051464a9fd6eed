//! Contracts of tactics: that `requires` lies within the precondition of the body for `ensures`.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::analysis::Query;
use super::program::{Promise, StepId};
use super::sets::{Halt, Sets};
use super::solver::{Bounds, Solver, with_sets};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::library::{Library, TacticSource};
use crate::predicate::{Correctness, Formula, Membership, Predicate};
use crate::prover::{Claim, Obligation, Ruling, Status};
use crate::strategy::{Alternative, Form, Strategy};
use crate::term::{Style, Term};

/// A tactic's contract, and what is known of it. Only the analysis can make one.
#[derive(Clone, Debug)]
pub struct Contract {
    tactic: String,
    requires: Predicate,
    ensures: Predicate,
    status: Status,
    reason: String,
    /// The witness if it is proved, the counterexample if it is refuted.
    example: Option<Term>,
    stop: Option<Stop>,
}

impl Contract {
    /// The tactic's name.
    pub fn tactic(&self) -> &str {
        &self.tactic
    }

    /// What the tactic must be given; `true` if the library does not say.
    pub fn requires(&self) -> &Predicate {
        &self.requires
    }

    /// What its results must satisfy; `true` if the library does not say.
    pub fn ensures(&self) -> &Predicate {
        &self.ensures
    }

    /// Whether it is known to hold or not to.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why it has that status, as a clause of a sentence with code in backquotes.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// For a proved contract, a term that meets `requires` and was run.
    pub fn witness(&self) -> Option<&Term> {
        self.example.as_ref().filter(|_| self.status == Status::Proved)
    }

    /// For a refuted contract, a term that meets `requires`, and on which a run went wrong.
    pub fn counterexample(&self) -> Option<&Term> {
        self.example.as_ref().filter(|_| self.status == Status::Refuted)
    }

    /// Why the analysis was cut short, if that is why the contract is open.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// `None` for a tactic without one.
    pub(super) fn open(library: &Library, source: &TacticSource) -> Option<Self> {
        let (definitions, definition) = (library.all_definitions(), &source.definition);
        let predicate = |formula: &Option<Formula>, text: &Option<String>| match (formula, text) {
            (Some(formula), Some(text)) => Predicate::new(text, formula.clone(), definitions),
            _ => Predicate::always(definitions),
        };
        source.has_contract().then(|| Self {
            tactic: definition.name.clone(),
            requires: predicate(&source.requires, &definition.requires),
            ensures: predicate(&source.ensures, &definition.ensures),
            status: Status::Open,
            reason: String::new(),
            example: None,
            stop: None,
        })
    }

    pub(super) fn halted(self, halt: Halt) -> Self {
        Self { reason: halt.to_string(), stop: halt.stop(), ..self }
    }

    /// `step` is the tactic's body, and `call` runs it, if that needs no arguments that are not known.
    pub(super) fn decide<'a>(
        self,
        solver: &Solver<'_, 'a>,
        step: StepId,
        Promise { requires, ensures }: Promise<'a>,
        call: Option<&Strategy>,
    ) -> Self {
        let is_within = |bound| solver.is_sure(|| (requires & solver.domain).is_within(bound));
        let is_settled = |bounds: Bounds<'a>| is_within(bounds.lower) || !is_within(bounds.upper);
        let bounds = solver.bounds(step, Bounds::exactly(ensures), Correctness::MustSucceed, is_settled);
        let query = call.map(|call| Query::new(call).ensuring(&self.ensures));
        let run = |wanted: bool| {
            let (query, requires) = (&query, &self.requires);
            move |term: &Term, budget: &Budget| -> Result<Option<Membership>, Error> {
                let Some(query) = query.as_ref() else { return Ok(None) };
                if !requires.holds(term, budget)? {
                    return Ok(None);
                }
                Ok(Some(query.membership(term, budget)?).filter(|membership| membership.is_inside() == wanted))
            }
        };
        if is_within(bounds.lower) {
            let example = call.and_then(|_| solver.find(requires, None, requires, run(true))).map(|(term, _)| term);
            let reason = if solver.has_none(requires) {
                "no term meets `requires`"
            } else {
                "`requires` implies the computed precondition"
            };
            return Self { status: Status::Proved, reason: reason.to_owned(), example, ..self };
        }
        let suspects =
            solver.compute(|| (requires & !bounds.upper, requires & !bounds.lower)).filter(|_| call.is_some());
        // A term outside the upper bound may be one on which the run never ends, so none gets much time.
        let nothing = solver.sets.nothing();
        let found = suspects.and_then(|(sure, possible)| {
            solver.find(nothing, None, sure, run(false)).or_else(|| solver.find(nothing, None, possible, run(false)))
        });
        let Some((term, membership)) = found else {
            let reason = if call.is_some()
                && suspects.is_some_and(|(sure, _)| !solver.has_none(sure))
                && solver.was_stopped().is_none()
            {
                "the calculation speaks against it, but no run ended that shows it false".to_owned()
            } else {
                solver.obstacle(step)
            };
            return Self { reason, stop: solver.was_stopped(), ..self };
        };
        let show = |term: &Term| solver.library.print_abridged(term, Style::Ascii, 80);
        let reason = match membership {
            Membership::Misses(alternative) => {
                format!("on `{}` it gives `{}`, which misses `ensures`", show(&term), show(alternative.term()))
            }
            Membership::MayDiverge(_) => format!("it may diverge on `{}`", show(&term)),
            _ => format!("it may fail on `{}`", show(&term)),
        };
        Self { status: Status::Refuted, reason, example: Some(term), ..self }
    }
}

impl Ruling for Contract {
    fn claim(&self) -> Claim {
        Claim::Contract { tactic: self.tactic.clone(), requires: self.requires.clone(), ensures: self.ensures.clone() }
    }

    fn ruling(&self) -> (Status, &str, Option<&Term>) {
        (self.status, &self.reason, self.example.as_ref())
    }
}

impl Library {
    /// If `strategy` is a call of a tactic with a contract: that contract, for the arguments of this call.
    pub fn contract_of(&self, strategy: &Strategy, budget: &Budget) -> Option<Contract> {
        let Form::Tactic(tactic, _) = strategy.root().form else { return None };
        let contract = Contract::open(self, self.tactic_sources().get(tactic).filter(|_| self.compiled(strategy))?)?;
        let decide = |sets: &Sets| {
            let (solver, (step, promise)) = Solver::new(sets, self, |lowering| {
                (lowering.strategy(strategy.root()).step, lowering.promise(tactic))
            })?;
            Ok(contract.clone().decide(&solver, step, promise.ok_or(Halt::TooLarge)?, Some(strategy)))
        };
        let decided = with_sets(budget, decide).map_err(Halt::Stopped).flatten();
        Some(decided.unwrap_or_else(|halt| contract.halted(halt)))
    }
}

/// The contracts that the steps of one development rely on. Each call is decided once.
#[derive(Debug, Default)]
pub(crate) struct Calls(Mutex<FxHashMap<String, Contract>>);

impl Calls {
    /// If the step calls a tactic with a contract: that its subterm meets `requires`, and that the contract holds.
    pub fn obligations(&self, library: &Library, step: &Alternative, budget: &Budget) -> Vec<Obligation> {
        let (strategy, decided) = (step.strategy(), || self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let known = decided().get(strategy.text()).cloned();
        let contract = known.or_else(|| {
            let contract = library.contract_of(strategy, budget)?;
            if contract.stop.is_none() {
                decided().insert(strategy.text().to_owned(), contract.clone());
            }
            Some(contract)
        });
        let (Some(contract), Some(subterm)) = (contract, step.origin().at(step.location())) else { return Vec::new() };
        let requires = Obligation::of_requires(&contract.tactic, &contract.requires, subterm, budget);
        vec![requires, Obligation::of_ruling(&contract)]
    }
}
