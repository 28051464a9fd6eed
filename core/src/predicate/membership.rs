//! Whether one term is in a weakest precondition, decided by running the strategy on it.

use super::Predicate;
use crate::budget::Budget;
use crate::error::Error;
use crate::strategy::{Alternative, Divergence, Progress, Strategy};
use crate::term::{Location, Term};

/// Which weakest precondition is meant. Neither allows divergence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correctness {
    /// The strategy must not fail.
    #[default]
    MustSucceed,
    /// It may fail.
    MayFail,
}

/// Whether a term is in a weakest precondition, and if not, the first reason met.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Membership {
    /// It is.
    Inside,
    /// The term has no such location.
    NoLocation,
    /// The strategy may fail on it.
    MayFail,
    /// The strategy may diverge on it.
    MayDiverge(Divergence),
    /// This alternative does not satisfy the postcondition.
    Misses(Alternative),
}

impl Membership {
    /// Whether the term is in the precondition.
    pub fn is_inside(&self) -> bool {
        matches!(self, Self::Inside)
    }
}

impl Predicate {
    /// Whether `strategy`, run at `location` of `term`, is sure to give only whole terms that satisfy this predicate.
    ///
    /// # Errors
    /// If the budget runs out first, or the strategy uses a `con` variable that is not bound.
    pub fn is_ensured(
        &self,
        strategy: &Strategy,
        term: &Term,
        location: &Location,
        correctness: Correctness,
        budget: &Budget,
    ) -> Result<Membership, Error> {
        let Ok(run) = strategy.run(term, location, budget) else { return Ok(Membership::NoLocation) };
        let (mut run, mut judge) = (run.announcing_growth(), self.judge(budget));
        loop {
            let progress = run.poll()?;
            let outcome = run.outcome();
            if let Some(divergence) = &outcome.divergence {
                return Ok(Membership::MayDiverge(divergence.clone()));
            }
            if outcome.may_fail && correctness == Correctness::MustSucceed {
                return Ok(Membership::MayFail);
            }
            match progress {
                Some(Progress::Next(alternative) | Progress::Ahead(alternative)) => {
                    if !judge.holds(&self.0.formula, alternative.term())? {
                        return Ok(Membership::Misses(alternative));
                    }
                }
                Some(Progress::Grows) => {}
                None => return outcome.stop.map_or(Ok(Membership::Inside), |stop| Err(stop.into())),
            }
        }
    }
}
