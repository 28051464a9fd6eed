//! Terms: immutable trees that share their subterms, with locations, notation and printing.

mod axioms;
mod compare;
mod equalities;
mod hash;
mod layout;
mod location;
mod node;
pub(crate) mod notation;
mod number;
pub(crate) mod print;
mod remainder;
mod sort;
mod symbol;

pub(crate) use equalities::Equalities;
pub(crate) use hash::{hash_bytes, mix};
pub use layout::{Folds, Layout, LayoutOptions, Line, Token};
pub use location::Location;
pub(crate) use node::{Children, Head, quote};
pub use node::{Term, TermKind};
pub(crate) use notation::{Grouping, Notation, Operator, Piece, Signature};
pub(crate) use number::Integer;
pub use print::{Style, TokenKind};
pub(crate) use print::{print, print_abridged, print_within};
pub(crate) use remainder::runs_between;
pub(crate) use sort::{Numerals, Profile, Role, Sort, SortSet, SortTable, Stage};
pub(crate) use symbol::{Axioms, Builtin, Side, Symbol};
