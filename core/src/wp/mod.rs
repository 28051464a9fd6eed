//! Weakest preconditions of strategies, the contracts of tactics, and warnings of what can never work.
//!
//! A term is in the precondition of a strategy when the strategy cannot fail on it, cannot diverge, and gives only
//! terms that satisfy the postcondition. [`Library::analyse`](crate::Library::analyse) computes it as a predicate:
//!
//! ```
//! use uriel_core::wp::{Query, Verdict};
//! use uriel_core::{Budget, Library};
//!
//! let (library, budget) = (Library::load(["arithmetic"], ".")?, Budget::default());
//! let analysis = library.analyse(&Query::new(&library.strategy("add_com ; add_id")?), &budget);
//! assert!(matches!(analysis.verdict(), Verdict::Good(_)));
//! assert_eq!(analysis.precondition().text, "is(_ + 0)");
//!
//! let analysis = library.analyse(&Query::new(&library.strategy("mult_com ; add_com")?), &budget);
//! assert_eq!((analysis.verdict(), analysis.culprit()), (&Verdict::Bad, Some(0..8)));
//! # Ok::<(), uriel_core::Error>(())
//! ```

// A set refers to its store, which has cells, but is hashed by its number alone.
#![allow(clippy::mutable_key_type)]

// In layers: a module uses only those above it in this list.
mod linear;

mod sets;

mod model;

mod ending;

mod calculus;

mod image;

mod proof;

mod describe;

mod solver;

mod specimens;

mod witness;

mod divergence;

mod calculation;

mod analysis;

mod contract;

mod warnings;

mod review;

pub use analysis::{Analysis, Query, Verdict};
pub use calculation::{Line, Role};
pub(crate) use contract::Calls;
pub use contract::Contract;
pub use review::Review;
pub use solver::Condition;
