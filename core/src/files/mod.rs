//! Files as people save them: any common encoding in, UTF-8 out, and RON that is read with the place of every string
//! and changed without loss of its comments.

pub(crate) mod outline;
mod plain;
mod ron_text;
mod saving;
mod scan;
mod splice;
mod text;
mod tokens;

pub use plain::{is_control, one_line};
pub(crate) use ron_text::{Document, Text};
pub use saving::{LineEnding, write_atomically};
pub(crate) use splice::{Splices, literal};
pub use text::{decode_text, read_text};
