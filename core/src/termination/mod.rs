//! Termination: a proof that a recursion or a reduction ends, or a term on which it does not.
//!
//! A question is [translated](translate) into a first-order [problem](system). The [search] proposes processors of the
//! dependency pair framework, and only the [checker](check) turns them into a [`Proof`]. Likewise [narrowing] suggests
//! terms, and only a run on terms with holes shows that a strategy [diverges](divergence) on one.

// In layers: a module uses only those above it in this list.
mod fuel;

mod system;

mod check;

mod describe;

mod search;

mod narrowing;

mod translate;

mod strategy;

mod divergence;

mod loops;

mod equations;

mod growth;

#[cfg(test)]
mod tests;

pub(crate) use describe::Proof;
pub(crate) use divergence::{Loop, code};
pub(crate) use equations::{looping_reduction, reductions_end};
pub(crate) use fuel::Effort;
pub(crate) use growth::find_growth;
pub(crate) use loops::{LoopFinder, with_names_filled};
pub(crate) use strategy::{Facts, Root, ending};

use crate::budget::Stop;

/// Why there is no proof. It does not mean that there is a loop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// A clause that says what is not understood.
    NotFollowed(String),
    /// No ordering was found for the laws of these names.
    NoOrdering(Vec<String>),
    Stopped(Stop),
}

/// A clause of a sentence.
impl std::fmt::Display for Obstacle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::NotFollowed(what) => f.write_str(what),
            Self::NoOrdering(laws) if laws.is_empty() => f.write_str("no measure was found that goes down"),
            Self::NoOrdering(laws) => {
                write!(
                    f,
                    "no measure was found that goes down with {}",
                    describe::listed(laws.iter().map(|it| format!("`{it}`")), 5)
                )
            }
            Self::Stopped(stop) => stop.fmt(f),
        }
    }
}

fn prove(problem: &system::Problem, fuel: &mut fuel::Fuel<'_>) -> Result<Option<Proof>, Stop> {
    let Some(processors) = search::search(problem, fuel) else { return fuel.stop().map_or(Ok(None), Err) };
    let mut fuel = fuel::Fuel::new(Effort::Thorough, fuel.meter);
    match check::check(problem, processors, &mut fuel) {
        Ok(checked) => Ok(Some(Proof::of(&checked))),
        Err(check::Rejected) => fuel.stop().map_or(Ok(None), Err),
    }
}
