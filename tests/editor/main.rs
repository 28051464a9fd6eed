//! The editor, driven through its widgets and keys as a user would.

mod developing;
mod files;
mod manual;
mod maude;
mod refinement;
mod selecting;
#[path = "../support.rs"]
mod support;
mod termination;
mod verdict;
mod window;
mod workbench;
