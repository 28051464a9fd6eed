//! What becomes of the open development when its libraries have changed on disk.

use std::path::PathBuf;

use uriel_core::unstable::{errors_in, files_involved};
use uriel_core::{Cause, Development, Diagnostic, Library};

use super::Session;
use crate::editor::command::Revision;
use crate::editor::storage::{Watch, files_of};

impl Session {
    /// Takes the development as it was replayed, unless its library has a new error. Returns whether it did.
    pub fn reload(&mut self, development: Development) -> bool {
        let Some(error) = new_error(self.library(), development.library()) else {
            self.replace(development, Revision::Reloaded);
            return true;
        };
        self.keep_library(error.clone(), files_of(development.library()));
        false
    }

    /// Goes on with the library as it was, until a file changes that could mend the fault.
    pub fn keep_library(&mut self, fault: Diagnostic, other_files: impl Iterator<Item = PathBuf>) {
        let files = files_of(self.library()).chain(files_involved(&fault).iter().cloned()).chain(other_files);
        (self.watch, self.library_fault) = (Watch::new(files, &self.context), Some(fault));
    }
}

/// A Maude file loads without what is faulty. What Uriel does not support is no slip, and waits for no mending.
fn new_error<'a>(old: &Library, new: &'a Library) -> Option<&'a Diagnostic> {
    let mut known: Vec<&str> = errors_in(old).iter().map(Diagnostic::message).collect();
    errors_in(new).iter().filter(|error| error.cause() != Cause::Unsupported).find(|error| {
        let same = known.iter().position(|message| *message == error.message());
        same.map(|index| known.swap_remove(index)).is_none()
    })
}
