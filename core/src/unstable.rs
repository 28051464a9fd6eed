//! What serves only Uriel's own editor and command line. Any release may change it.

pub use crate::files::LineEnding;
pub use crate::library::modules_with_strategies;
