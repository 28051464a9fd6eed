//! Reviews a tactic: decides its contract, and warns of what is proved never to work.

use super::analysis::Query;
use super::contract::Contract;
use super::sets::{Halt, Sets};
use super::solver::{Solver, with_sets};
use super::warnings::Reviewer;
use crate::budget::{Budget, Meter, Stop};
use crate::error::Diagnostic;
use crate::library::Library;
use crate::program::Lowering;
use crate::strategy::{DefinitionKind, Form, Strategy};

/// What the analysis has to say of one tactic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// The tactic's name.
    pub tactic: String,
    /// Each with its place in the library's file. None is a guess.
    pub warnings: Vec<Diagnostic>,
    /// Its contract, if it has one.
    pub contract: Option<Contract>,
    /// Why the review was cut short, if it was. There may then be more to warn of.
    pub stop: Option<Stop>,
}

impl Library {
    /// Reviews the tactics of the [last part](Self::parts), one for each item. They share the budget.
    pub fn review_all<'a>(&'a self, budget: &Budget) -> impl Iterator<Item = Review> + 'a {
        let meter = Meter::start(budget);
        let own = self.tactic_sources().iter().enumerate().filter(|(_, source)| source.is_own);
        let own: Vec<usize> = own.map(|(tactic, _)| tactic).collect();
        // One hard contract must leave time for those after it.
        let share = move |left: usize| {
            meter.time_left().map_or(meter.remaining(), |time| meter.slice(time / left.min(3) as u32))
        };
        (1..=own.len()).rev().zip(own).map(move |(left, tactic)| self.review_numbered(tactic, &share(left)))
    }

    /// Reviews the tactic that `name` stands for. `None` if there is none.
    pub fn review(&self, name: &str, budget: &Budget) -> Option<Review> {
        let definition = self.definition(name).filter(|definition| definition.kind == DefinitionKind::Tactic)?;
        self.tactic_sources().get(definition.index)?;
        Some(self.review_numbered(definition.index, budget))
    }

    fn review_numbered(&self, tactic: usize, budget: &Budget) -> Review {
        let source = &self.tactic_sources()[tactic];
        let name = &source.definition.name;
        let contract = Contract::open(self, source);
        let review = |sets: &Sets| {
            let formulas = contract.as_ref().map(Contract::formulas);
            let (solver, outline, (promise, subject)) = Solver::new(
                sets,
                self,
                formulas.as_ref().map_or(&[], |both| both),
                |lowering: &mut Lowering<'_>| lowering.tactic_body(tactic, &source.definition.parameters),
                |model| {
                    let subject = source.subject.filter(|_| Lowering::opacity(model.definitions).is_none());
                    (contract.as_ref().map(|contract| contract.promise(model)), subject.map(|sort| model.sort(sort)))
                },
            )?;
            let text = &self.all_definitions().tactics[tactic].text;
            let decide = |(contract, promise): (Contract, _)| {
                contract.decide(&solver, &outline, text, promise, self.call_of(tactic).as_ref().map(Query::new))
            };
            let contract = contract.clone().zip(promise).map(decide);
            let place = |warning: Diagnostic| source.locate(warning.into_warning()).in_definition(name);
            let terms = promise.map(|promise| promise.requires).or(subject).unwrap_or(sets.everything());
            let reviewer = Reviewer { solver: &solver, name, text, terms };
            let warnings = reviewer.warnings(&outline).into_iter().map(place).collect();
            Ok(Review { tactic: name.clone(), warnings, contract, stop: solver.was_stopped() })
        };
        with_sets(budget, review).map_err(Halt::Stopped).flatten().unwrap_or_else(|halt| Review {
            tactic: name.clone(),
            warnings: Vec::new(),
            contract: contract.map(|contract| contract.halted(halt)),
            stop: halt.stop(),
        })
    }

    /// A strategy that runs the tactic, if it takes no arguments and its name is not hidden.
    fn call_of(&self, tactic: usize) -> Option<Strategy> {
        let call = self.strategy(&self.tactic_sources()[tactic].definition.name).ok()?;
        matches!(call.root().form, Form::Tactic(called, _) if called == tactic).then_some(call)
    }
}
