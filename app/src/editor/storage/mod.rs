//! Developments on disk: loading, saving, the journal of unsaved work, and watching libraries.

mod drafts;
mod journal;
mod watch;

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use uriel_assets::Asset;
use uriel_core::unstable::LineEnding;
use uriel_core::{Budget, Development, Diagnostic, Error, Recording, Setup, StepId, read_text, write_atomically};

pub use drafts::Drafts;
pub use journal::{Journal, Orphan, discard_journal};
pub use watch::{Watch, files_of};

use super::workbench::Errand;

pub const OPENED_EXTENSIONS: &[&str] = &["ron", "maude", "ari", "trs"];

/// Where a development comes from.
#[derive(Clone)]
pub enum Source {
    /// With the unsaved work of a window that crashed, if there is any.
    File(PathBuf),
    /// As it is on disk.
    Reverted(PathBuf),
    Journal(PathBuf),
    Example(Asset),
    New(Setup),
    /// The first of these that loads, to try something out in. Closing it loses nothing.
    Scratch(Vec<Setup>, Errand),
}

/// Tells whether a file's text is still the same. Another release may digest differently, which costs one question.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(u64);

impl Digest {
    pub fn of(text: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        hasher.write(text.as_bytes());
        Self(hasher.finish())
    }
}

/// A file, as it was when it was last read or written.
#[derive(Clone, Serialize, Deserialize)]
pub struct File {
    pub path: PathBuf,
    pub digest: Digest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overwrite {
    IfUnchanged,
    Always,
}

pub struct Loaded {
    pub development: Development,
    pub file: Option<File>,
    /// Whether closing it now would lose something.
    pub is_unsaved: bool,
    /// The journal that it came back from.
    pub recovered: Option<Orphan>,
}

impl Loaded {
    fn new(development: Development, file: Option<File>, is_unsaved: bool) -> Self {
        Self { development, file, is_unsaved, recovered: None }
    }
}

/// `drafts` are the edited texts of libraries.
pub fn load(
    source: Source,
    data_folder: Option<&Path>,
    drafts: &[(PathBuf, String)],
    budget: &Budget,
) -> Result<Loaded, Error> {
    let unfiled = |development, is_unsaved| Loaded::new(development, None, is_unsaved);
    let replay = |setup| Recording::new(setup).replay_with_drafts(drafts, budget);
    match source {
        Source::File(path) => {
            let is_for_it = |orphan: &Orphan| orphan.file().is_some_and(|file| file.path == resolved(&path));
            // A journal that does not replay stays on the start screen, and must not keep the file from opening.
            let recovered = Orphan::all(data_folder).into_iter().find(is_for_it).map(|orphan| recover(orphan, budget));
            recovered.and_then(Result::ok).map_or_else(|| read(&path, budget), Ok)
        }
        Source::Reverted(path) => read(&path, budget),
        Source::Journal(path) => match Orphan::at(&path) {
            Some(orphan) => recover(orphan, budget),
            // Another window has taken it; reading it says that it is gone.
            None => read(&path, budget),
        },
        Source::Example(example) => {
            let mut development = Recording::from_text(example.text, example.name)?.replay(budget)?;
            development.go_to(StepId::START);
            Ok(unfiled(development, false))
        }
        Source::New(setup) => Ok(unfiled(replay(setup)?, true)),
        Source::Scratch(mut setups, _) => {
            let last = setups.pop().unwrap_or_default();
            let first = setups.into_iter().find_map(|setup| replay(setup).ok());
            Ok(unfiled(first.map_or_else(|| replay(last), Ok)?, false))
        }
    }
}

fn read(path: &Path, budget: &Budget) -> Result<Loaded, Error> {
    let (text, path) = (read_text(path)?, resolved(path));
    let development = Recording::from_text(&text, &path)?.replay(budget)?;
    Ok(Loaded::new(development, Some(File { path, digest: Digest::of(&text) }), false))
}

fn recover(orphan: Orphan, budget: &Budget) -> Result<Loaded, Error> {
    let development = orphan.recording()?.replay(budget)?;
    let loaded = Loaded::new(development, orphan.file().cloned(), true);
    Ok(Loaded { recovered: Some(orphan), ..loaded })
}

pub enum SaveFault {
    /// Something else has written the file since it was read.
    ChangedOnDisk,
    Unwritable(Diagnostic),
}

pub fn save(recording: &Recording, path: &Path, expected: Option<Digest>) -> Result<File, SaveFault> {
    let path = resolved(path);
    if expected.is_some_and(|expected| read_text(&path).is_ok_and(|text| Digest::of(&text) != expected)) {
        return Err(SaveFault::ChangedOnDisk);
    }
    let text = recording.to_text(path.parent().unwrap_or(&path));
    write_atomically(&path, &LineEnding::of_file(&path).applied_to(&text)).map_err(SaveFault::Unwritable)?;
    Ok(File { path, digest: Digest::of(&text) })
}

/// One spelling for a path. The file's own name is kept: its libraries are relative to a link, not to its target.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().and_then(|folder| dunce::canonicalize(folder).ok());
    folder.zip(path.file_name()).map_or_else(|| path.clone(), |(folder, name)| folder.join(name))
}

/// The last part of a path, for people.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
