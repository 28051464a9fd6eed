//! Proofs of contracts. A search finds a summary for each call of a recursion, and a checker alone accepts them.

// In layers: a module uses only those above it in this list.
mod checker;

mod abstraction;

mod completion;

mod inference;

#[cfg(test)]
mod tests;

pub(super) use abstraction::Precision;
pub(super) use checker::{Checked, Gap, Theorem, check};
pub(super) use inference::infer;
