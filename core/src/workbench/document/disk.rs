//! A document's file: opening, saving, and what to do when another program has changed it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::LibraryDocument;
use crate::error::{Cause, Diagnostic};
use crate::files::{LineEnding, read_text, write_atomically};

#[derive(Clone, Debug)]
pub(super) struct File {
    pub path: PathBuf,
    /// What it held when it was last read or written.
    text: Arc<str>,
    line_ending: LineEnding,
}

/// What [`LibraryDocument::reconcile`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiskChange {
    /// The file is as it was, or is gone.
    None,
    /// The file had changed and the document had not, so the document now has the file's text.
    Reloaded,
    /// Both have changed. Nothing was done: see [`LibraryDocument::resolve`].
    Conflict,
}

/// One side of a [conflict](DiskChange::Conflict).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Version {
    /// The text being edited.
    Edited,
    /// The text in the file.
    OnDisk,
}

impl LibraryDocument {
    /// Reads a file, even one with faults.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let mut document = Self::from_text(&read_text(path)?);
        let line_ending = LineEnding::of_file(path);
        document.file = Some(File { path: absolute(path), text: document.text.clone(), line_ending });
        Ok(document)
    }

    /// Whether there is anything to save.
    pub fn is_modified(&self) -> bool {
        self.file.as_ref().is_none_or(|file| file.text != self.text)
    }

    /// What its file held when it was last read or written.
    pub fn saved_text(&self) -> Option<&Arc<str>> {
        self.file.as_ref().map(|file| &file.text)
    }

    /// Goes on with edits that were made of `saved`. If the file has changed since, that is a [conflict](DiskChange::Conflict).
    pub fn resume(&mut self, saved: &str, edited: &str) {
        self.file.iter_mut().for_each(|file| file.text = saved.into());
        self.commit(edited, None);
    }

    /// How a file in `folder` names this library.
    pub fn name_from(&self, folder: &Path) -> Option<String> {
        self.path().map(|path| relative(path, folder))
    }

    /// Writes the text to its file.
    ///
    /// # Errors
    /// If it has no file, the file cannot be written, or another program has changed it.
    pub fn save(&mut self) -> Result<(), Diagnostic> {
        let fault = |message: &str| Diagnostic::new(Cause::File, message);
        let path = self.path().ok_or_else(|| fault("this library has no file yet"))?.to_owned();
        match self.reconcile() {
            DiskChange::Conflict => {
                Err(fault("the file was changed by another program").with_help("choose which version to keep"))
            }
            _ => self.save_as(&path),
        }
    }

    /// Writes the text to a file, which becomes its own.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_as(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let line_ending = self.file.as_ref().map_or(LineEnding::Unix, |file| file.line_ending);
        write_atomically(path, &line_ending.applied_to(&self.text))?;
        self.file = Some(File { path: absolute(path), text: self.text.clone(), line_ending });
        Ok(())
    }

    /// Looks at the file, and takes its text if that loses nothing. Reloading can be undone.
    pub fn reconcile(&mut self) -> DiskChange {
        let is_modified = self.is_modified();
        let Some(file) = &mut self.file else { return DiskChange::None };
        let Some(on_disk) = read_text(&file.path).ok().filter(|on_disk| **on_disk != *file.text) else {
            return DiskChange::None;
        };
        if is_modified && *on_disk != *self.text {
            return DiskChange::Conflict;
        }
        file.text = on_disk.as_str().into();
        self.commit(&on_disk, None);
        if is_modified { DiskChange::None } else { DiskChange::Reloaded }
    }

    /// Ends a conflict. The version that is not kept is written to a new file beside this one, whose path is returned.
    ///
    /// # Errors
    /// If the document has no file, or a file cannot be read or written.
    pub fn resolve(&mut self, kept: Version) -> Result<PathBuf, Diagnostic> {
        let file = self.file.as_mut().ok_or_else(|| Diagnostic::new(Cause::File, "this library has no file yet"))?;
        let on_disk = read_text(&file.path)?;
        let (word, other) = if kept == Version::Edited { ("theirs", on_disk.as_str()) } else { ("mine", &*self.text) };
        let mut names = (1..).map(|number| file.path.with_extension(format!("{word}-{number}.ron")));
        let copy = names.find(|path| !path.exists()).unwrap_or_default();
        write_atomically(&copy, other)?;
        file.text = on_disk.as_str().into();
        match kept {
            Version::Edited => self.save()?,
            Version::OnDisk => self.commit(&on_disk, None),
        }
        Ok(copy)
    }
}

pub(in crate::workbench) fn relative(path: &Path, folder: &Path) -> String {
    let folder = absolute(&Path::new(".").join(folder));
    match pathdiff::diff_paths(absolute(path), folder).filter(|path| path.is_relative()) {
        Some(path) => {
            let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
            format!("{}{}", if path.starts_with("..") { "" } else { "./" }, parts.join("/"))
        }
        None => path.display().to_string(),
    }
}

fn absolute(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
