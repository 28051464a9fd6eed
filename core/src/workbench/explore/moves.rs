//! Single applications of laws, and sequences of them.

use std::ops::ControlFlow;

use crate::budget::{Budget, Meter};
use crate::error::{Cause, Diagnostic, Error};
use crate::library::Library;
use crate::strategy::{Alternative, DefinitionKind, Strategy};
use crate::term::{Location, Term};

/// One law at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The law's name.
    pub law: String,
    /// Where it is applied.
    pub location: Location,
    /// The whole term afterwards.
    pub term: Term,
}

/// Moves that follow one another from a term.
#[derive(Clone, Debug)]
pub struct Route {
    pub(super) library: Library,
    pub(super) start: Term,
    pub(super) moves: Vec<Move>,
}

/// The strategy that runs `strategy` at `location`.
pub(in crate::workbench) fn placed(strategy: &str, location: &Location) -> String {
    if location.is_root() { strategy.to_owned() } else { format!("at({location}, {strategy})") }
}

impl Route {
    /// The moves, in order.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// The term that it leads to.
    pub fn end(&self) -> &Term {
        self.moves.last().map_or(&self.start, |last| &last.term)
    }

    /// A strategy that makes the moves. Where a law matches in several ways, it has other alternatives too.
    pub fn strategy(&self) -> String {
        let steps: Vec<_> =
            self.moves.iter().map(|step| placed(&self.library.root_call(&step.law), &step.location)).collect();
        if steps.is_empty() { "skip".to_owned() } else { steps.join(" ; ") }
    }

    /// Runs each move, for a development to [take](crate::Development::take).
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn alternatives(&self, budget: &Budget) -> Result<Vec<Alternative>, Error> {
        let (meter, mut term, mut alternatives) = (Meter::start(budget), &self.start, Vec::new());
        for step in &self.moves {
            let strategy = self.library.strategy(&self.library.root_call(&step.law))?;
            let mut run = strategy.run(term, &step.location, &meter.remaining())?.traced();
            match (run.find(|found| !found.as_ref().is_ok_and(|found| *found.term() != step.term)), run.outcome().stop)
            {
                (Some(found), _) => alternatives.push(found?),
                (None, Some(stop)) => return Err(stop.into()),
                (None, None) => {
                    return Err(Diagnostic::new(Cause::Outdated, format!("`{}` no longer applies", step.law)).into());
                }
            }
            term = &step.term;
        }
        Ok(alternatives)
    }
}

/// Finds the moves from a term, by every law that takes no arguments.
#[derive(Clone, Debug)]
pub(super) struct Mover {
    any_law: Strategy,
    /// Only this subterm is rewritten.
    within: Location,
}

impl Mover {
    pub fn new(library: &Library, within: &Location) -> Result<Self, Diagnostic> {
        let laws = library.definitions().filter(|law| law.kind == DefinitionKind::Law && law.parameters.is_empty());
        let calls: Vec<String> = laws.map(|law| library.root_call(&law.name)).chain(["fail".to_owned()]).collect();
        Ok(Self { any_law: library.strategy(&calls.join(" | "))?, within: within.clone() })
    }

    /// Outer places first, and left before right. Two laws that do the same at one place are one move.
    pub fn each_move<B>(
        &self,
        term: &Term,
        meter: &mut Meter,
        mut visit: impl FnMut(Move) -> Result<ControlFlow<B>, Error>,
    ) -> Result<Option<B>, Error> {
        let mut pending = Vec::from_iter(term.at(&self.within).map(|subterm| (subterm, self.within.clone())));
        while let Some((subterm, location)) = pending.pop() {
            meter.charge(64 + location.indexes().len())?;
            let mut run = self.any_law.run(term, &location, &meter.remaining())?.traced();
            for alternative in &mut run {
                let alternative = alternative?;
                let Some(application) = alternative.applications().last() else { continue };
                let found = Move { law: application.law, location: location.clone(), term: alternative.term().clone() };
                if let ControlFlow::Break(answer) = visit(found)? {
                    return Ok(Some(answer));
                }
            }
            if let Some(stop) = run.outcome().stop {
                return Err(stop.into());
            }
            let open = subterm.children().iter().enumerate().rev().filter(|(index, _)| !subterm.freezes(*index));
            pending.extend(open.map(|(index, child)| (child, location.child(index))));
        }
        Ok(None)
    }
}
