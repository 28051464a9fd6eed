//! What serves only Uriel's own editor and command line. Any release may change it.

use crate::budget::{Budget, Meter};
use crate::error::Error;
pub use crate::files::{LineEnding, is_control, one_line};
use crate::library::Library;
pub use crate::library::modules_with_strategies;
use crate::term::{self, Style, Term};

/// Like [`Library::print`], but it gives up a second after the time of the budget has run out.
///
/// # Errors
/// If it gives up, or the term is too large.
pub fn print_within(library: &Library, term: &Term, style: Style, budget: &Budget) -> Result<String, Error> {
    let (definitions, mut meter) = (library.all_definitions().clone(), Meter::start(&budget.clone().for_printing()));
    term::print_within(term, &mut meter, move |term, sink| term::print::emit(term, &definitions.notation, style, sink))
}
