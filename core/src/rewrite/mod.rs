//! One rewrite: matching modulo axioms, conditions, and reduction by equations.

mod clause;
mod compact;
mod compute;
mod condition;
mod equations;
mod formula;
mod matches;
mod mismatch;
mod pattern;
mod places;
mod plan;
mod pool;
mod reducer;
mod reduction;
mod samples;
mod solutions;
mod sorted;
mod sorts;
mod symmetry;

pub(crate) use clause::{Clause, ClauseBuilder, Duty, Slot};
pub(crate) use compute::evaluate;
pub(crate) use condition::Condition;
pub(crate) use equations::{Equations, Primitive};
pub(crate) use formula::{Formula, Judge, Laws};
pub(crate) use matches::Bindings;
pub(crate) use mismatch::{Mismatch, locate_variables};
pub(crate) use pattern::Reach;
pub(crate) use places::{Places, Redexes};
pub(crate) use reducer::Reducer;
pub(crate) use solutions::{Solution, Solutions};
pub(crate) use sorted::{Requirement, SortedClause, Unbound};
pub(crate) use sorts::{NamedSort, NamedSorts, SortBody, SortForm, SortId, SortTests};
