//! The engine through its public interface: against plain references, and on worked examples.
//!
//! The property tests are seeded. `URIEL_SEED` picks other cases, and `URIEL_SCALE` multiplies their number.

mod budgets;
mod built_in;
mod developments;
mod equations;
mod errors;
mod files;
mod layout;
mod matching;
mod printing;
mod reference;
mod semantics;
mod sorts;
mod support;
mod typing;
mod worked;
