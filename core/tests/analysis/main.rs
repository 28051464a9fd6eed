//! Weakest preconditions, contracts and warnings through the public interface.
//!
//! The property tests are seeded. `URIEL_SEED` picks other cases, and `URIEL_SCALE` multiplies their number.

#[allow(dead_code)]
#[path = "../engine/reference/mod.rs"]
mod reference;
#[allow(dead_code)]
#[path = "../engine/support.rs"]
mod support;

mod contracts;
mod generate;
mod languages;
mod paper;
mod passes;
mod proofs;
mod soundness;
mod worked;
