//! The engine of Uriel: terms, rewriting strategies and recorded developments. It has no user interface
//! and no process-wide state.
//!
//! A [`Library`] holds laws and tactics. It comes from built-in names and files, or from a text:
//!
//! ```
//! use uriel_core::Library;
//!
//! let text = r#"Library(
//!     format: 1, name: "doubling", imports: ["arithmetic"],
//!     laws: [Law(name: "double", rule: "?a + ?a -> 2 * ?a")],
//! )"#;
//! let library = Library::from_text(text, "doubling.ron")?;
//! assert!(library.definition("double").is_some() && library.definition("add_id").is_some());
//! # Ok::<(), uriel_core::Error>(())
//! ```
//!
//! It reads terms and compiles strategies. A [`Run`] gives a strategy's alternatives one by one:
//!
//! ```
//! use uriel_core::{Budget, Library, Location, Style};
//!
//! let (library, budget) = (Library::load(["arithmetic"], ".")?, Budget::default());
//! let term = library.term("(0 + x) * (0 + y)", &budget)?;
//! let (strategy, root) = (library.strategy("one(add_id)")?, Location::root());
//! let mut run = strategy.run(&term, &root, &budget)?;
//! let mut results = Vec::new();
//! for alternative in &mut run {
//!     results.push(library.print(alternative?.term(), Style::Ascii)?);
//! }
//! assert_eq!(results, ["x * (0 + y)", "(0 + x) * y"]);
//! assert!(run.outcome().is_complete && !run.outcome().may_fail);
//! # Ok::<(), uriel_core::Error>(())
//! ```
//!
//! [`Library::analyse`] computes on which terms a strategy must succeed. [`wp`] says more.
//!
//! ```
//! use uriel_core::{Budget, Library, wp::Query};
//!
//! let library = Library::load(["arithmetic"], ".")?;
//! let strategy = library.strategy("topDown(add_id)")?;
//! let analysis = library.analyse(&Query::new(&strategy), &Budget::default());
//! assert_eq!(analysis.precondition().text, "somewhere(is(0 + _))");
//! # Ok::<(), uriel_core::Error>(())
//! ```
//!
//! A [`Recording`] is a development as a file has it. Replaying it runs every step again:
//!
//! ```
//! use uriel_core::{Budget, Recording, Status};
//!
//! let text = r#"Development(
//!     format: 1, libraries: ["arithmetic"], start: "x + 0", goal: "is(x)",
//!     steps: [Step(apply: "add_com"), Step(apply: "add_id")],
//! )"#;
//! let budget = Budget::default();
//! let development = Recording::from_text(text, "example.ron")?.replay(&budget)?;
//! assert!(development.first_fault().is_none());
//! assert_eq!(development.obligations(&budget)[0].obligation.status(), Status::Proved);
//! # Ok::<(), uriel_core::Error>(())
//! ```

// In layers: a module uses only those above it in this list.
mod budget;

mod error;

mod term;

mod syntax;

mod files;

mod rewrite;

mod strategy;

mod program;

mod predicate;

mod termination;

mod prover;

pub mod refinement;

pub mod maude;

mod library;

pub mod wp;

mod development;

pub mod workbench;

#[doc(hidden)]
pub mod unstable;

pub use budget::{Budget, Cancel, Stop};
pub use development::{
    Assessment, Assumption, Development, Raised, Recording, Setup, Step, StepId, StepState, Trusted,
};
pub use error::{Cause, Diagnostic, Error, Severity};
pub use files::{decode_text, read_text, write_atomically};
pub use library::{Example, Library, LibraryInfo, Offer, Standing};
pub use predicate::{Correctness, Membership, Predicate};
pub use prover::{Claim, Obligation, Prover, Solver, Status, UnknownSolver};
pub use strategy::{
    Alternative, Application, Definition, DefinitionKind, Divergence, Miss, Outcome, Parameter, Progress, Proviso, Run,
    Strategy,
};
pub use syntax::{Highlight, ParameterKind, highlight};
pub use term::{Folds, Layout, LayoutOptions, Line, Location, Style, Term, TermKind, Token, TokenKind};
