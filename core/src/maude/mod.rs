//! Maude files: their modules become libraries, and their commands run on the same engine as everything else.
//!
//! ```
//! use uriel_core::Budget;
//! use uriel_core::maude::{Event, File};
//!
//! let text = "mod HALVE is protecting NAT . sort Pile . op <_> : Nat -> Pile .
//!               crl [halve] : < N:Nat > => < N:Nat quo 2 > if N:Nat > 1 .
//!             endm
//!             srew < 12 > using halve ! .";
//! let (budget, mut terms) = (Budget::default(), Vec::new());
//! File::from_text(text, "halve.maude", &budget)?.run(&budget, |event| {
//!     if let Event::Solution { term, .. } = event {
//!         terms.push(term.to_owned());
//!     }
//!     std::ops::ControlFlow::Continue(())
//! });
//! assert_eq!(terms, ["< 1 >"]);
//! # Ok::<(), uriel_core::Error>(())
//! ```

mod answers;
mod command;
mod compile;
mod file;
mod modules;
mod natives;
mod print;
mod read;
mod session;

pub use command::{Command, CommandKind, Start};
pub use file::{File, ModuleInfo};
pub(crate) use modules::is_predefined;
pub use session::{Ending, Event};

/// Whether a path, or the name of a library, is that of a Maude file.
pub fn is_file(path: impl AsRef<std::path::Path>) -> bool {
    path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("maude"))
}
