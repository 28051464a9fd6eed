//! Strategies: their tree, what one step of each form does, and the searches that give their outcomes.

mod calculus;
mod compile;
mod definitions;
pub(crate) mod derive;
mod environment;
mod explain;
mod foreign;
mod found;
mod native;
mod outcome;
mod program;
mod provisos;
mod rules;
mod run;
mod search;
mod single;
mod step;
mod stepper;
mod tree;

pub(crate) use calculus::{Calculus, Context, Derived, NativeLaw};
pub(crate) use compile::Compiler;
pub(crate) use definitions::{Callee, Definitions, Names, StrategyDialect};
pub use definitions::{Definition, DefinitionKind, Parameter};
pub use explain::Miss;
pub use found::Application;
pub(crate) use native::Debt;
pub(crate) use outcome::Growth;
pub use outcome::{Alternative, Divergence, Outcome};
pub use program::Strategy;
pub use provisos::Proviso;
pub(crate) use run::Order;
pub use run::{Progress, Run};
pub(crate) use tree::{Anywhere, Argument, Form, Law, Node, Part, Rewrite, RuleUse, Tactic};
