//! What serves only Uriel's own editor and command line. Any release may change it.

use std::path::{Path, PathBuf};

use crate::budget::{Budget, Meter};
use crate::error::{Diagnostic, Error, Source};
pub use crate::files::{LineEnding, is_control, one_line};
use crate::library::{Library, Reference};
pub use crate::library::{is_rewrite_system, looping_equations, looping_equations_of_modules, modules_with_strategies};
pub use crate::predicate::{Blame, blame};
use crate::syntax::{forgotten_marks, leaves_of_patterns};
use crate::term::{self, Style, Term};
pub use crate::workbench::sorts::{Sort, empty_sorts};

/// Like [`Library::print`], but it gives up a second after the time of the budget has run out.
///
/// # Errors
/// If it gives up, or the term is too large.
pub fn print_within(library: &Library, term: &Term, style: Style, budget: &Budget) -> Result<String, Error> {
    let (definitions, mut meter) = (library.all_definitions().clone(), Meter::start(&budget.clone().for_printing()));
    term::print_within(term, &mut meter, move |term, sink| term::print::emit(term, &definitions.notation, style, sink))
}

/// Like [`Library::load`] from the working folder, under a budget.
///
/// # Errors
/// The first fault in any of the files, or that the budget ran out.
pub fn load_within(names: &[String], budget: &Budget) -> Result<Library, Error> {
    let references: Vec<Reference<'_>> = names.iter().map(|name| Reference::given(name)).collect();
    Library::load_within(&references, Path::new(""), &[], Default::default(), budget)
}

/// The errors of a Maude file that a library was made of all the same, without what they are about.
pub fn errors_in(library: &Library) -> &[Diagnostic] {
    library.errors()
}

/// The files that were read or looked for on the way to a fault in a library. A change to one may mend it.
pub fn files_involved(fault: &Diagnostic) -> &[PathBuf] {
    fault.files()
}

/// What is questionable in the text of a predicate.
pub fn predicate_warnings(library: &Library, text: &str) -> Vec<Diagnostic> {
    let patterns = leaves_of_patterns(text, &library.all_definitions().notation);
    let warnings = patterns.iter().flat_map(|leaves| forgotten_marks(leaves, |_| false));
    warnings.map(|warning| warning.within(&Source::new("predicate", text))).collect()
}

/// The text of an [exported tactic](crate::workbench::tactic_library), made to import by paths relative to `folder`.
pub fn with_relative_imports(text: &str, folder: &Path) -> String {
    crate::workbench::with_relative_imports(text, folder)
}
