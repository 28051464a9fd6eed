//! The command line, end to end.

mod apply;
mod budgets;
mod docs;
mod formats;
mod program;
mod replay;
#[path = "../support.rs"]
mod support;
mod termination;
