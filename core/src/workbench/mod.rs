//! The workbench: what it takes to write, debug, compare and discover strategies.
//!
//! | To | Use |
//! | --- | --- |
//! | edit a library, and run its examples as tests | [`LibraryDocument`], [`test_examples`] |
//! | see why a run gives what it does | [`Derivation`], [`profile`] |
//! | look for a way to a term | [`find`], [`Graph`] |
//! | turn steps into a tactic | [`make_tactic`], [`tactic_library`] |
//! | compare and shorten tactics | [`compare`], [`simplify`] |
//! | write a development up | [`Report`] |

mod algebra;
mod derivation;
mod document;
mod explore;
mod export;
mod record;
pub(crate) mod sorts;
#[cfg(test)]
mod testing;

pub use algebra::{Comparison, Counterexample, Equivalence, Simplification, compare, simplify};
pub use derivation::{
    Derivation, Ending, Excerpt, Fate, Inference, InferenceId, Motion, Obstruction, Profile, Tally, profile,
};
pub use document::{
    DiskChange, Field, Item, LibraryDocument, Section, Spot, Trial, TrialStanding, Version, renamed_in, test_examples,
};
pub use explore::{Edge, Graph, Move, Route, Search, Vertex, find};
pub use export::Report;
pub(crate) use record::with_relative_imports;
pub use record::{Recipe, make_tactic, tactic_library};
