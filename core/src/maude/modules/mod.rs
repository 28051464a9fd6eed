//! The algebra of modules. Every module is flat: it holds what it imports, each thing once.

mod database;
mod define;
mod expression;
mod instantiate;
mod module;
mod renaming;
mod translate;
mod view;

pub use database::{Database, is_predefined};
pub use module::{Module, Syntax};

use crate::budget::Meter;
use crate::error::Diagnostic;

/// What reading needs besides the text.
pub struct Reading<'a> {
    /// What is wrong but does not stop the reading, and warnings.
    pub faults: &'a mut Vec<Diagnostic>,
    pub meter: &'a mut Meter,
}
