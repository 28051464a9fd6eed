//! The command line and the editor of Uriel.
//!
//! This library exists for the `uriel` program and its tests. It has no stable interface: programs
//! should use `uriel-core`.

mod cli;
#[cfg(feature = "editor")]
#[doc(hidden)]
pub mod editor;
#[cfg_attr(not(feature = "editor"), allow(dead_code, reason = "some sentences are only the editor's"))]
mod wording;

#[doc(hidden)]
pub use cli::main;

/// The stack of every thread that runs the engine. Strategies nest only so deep, but debug builds have large frames.
const ENGINE_STACK: usize = 64 << 20;
