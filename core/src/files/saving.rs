//! Writing a file so that a failure loses nothing, and so that nothing changes but its text.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use super::text::file_fault;
use crate::error::Diagnostic;

/// How the lines of a file end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineEnding {
    /// `\n`.
    Unix,
    /// `\r\n`.
    Windows,
}

impl LineEnding {
    /// That of a file, or [`Self::Unix`] if there is none.
    pub fn of_file(path: &Path) -> Self {
        let is_windows = path.is_file() && fs::read(path).is_ok_and(|bytes| bytes.contains(&b'\r'));
        if is_windows { Self::Windows } else { Self::Unix }
    }

    /// `text`, whose lines end in `\n`, with this ending.
    pub fn applied_to(self, text: &str) -> Cow<'_, str> {
        if self == Self::Windows { text.replace('\n', "\r\n").into() } else { text.into() }
    }
}

/// Replaces the file by `text` in one step, so that a failure or a crash leaves the old file whole.
/// A symbolic link is followed.
///
/// Where a new file could not stand in for the old one, because of hard links, an owner, an access list or a read-only
/// folder, the old one is overwritten. A failure then puts its text back, and a crash leaves the new text in a hidden
/// file beside it or in the temporary folder.
///
/// # Errors
/// If the file is read-only or cannot be written.
pub fn write_atomically(path: &Path, text: &str) -> Result<(), Diagnostic> {
    write(&link_target(path), text.as_bytes()).map_err(|error| file_fault("write", path, &error))
}

/// The target need not exist yet.
fn link_target(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let last_of_chain = |_| std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last();
    dunce::canonicalize(path).map_or_else(last_of_chain, Some).unwrap_or_default()
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let metadata = match path.metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let mut file = AtomicWriteFile::open(path)?;
            return file.write_all(bytes).and_then(|()| file.commit());
        }
        metadata => metadata?,
    };
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    if !metadata.is_file() {
        return fs::write(path, bytes);
    }
    // Renaming asks only the folder's permission, so the file's is asked here.
    let mut old = File::options().read(true).write(true).open(path)?;
    let (mut new, is_beside) = match AtomicWriteFile::open(path) {
        Ok(new) => (new, true),
        Err(_) => {
            let name = format!("uriel-{}", std::process::id());
            (AtomicWriteFile::open(std::env::temp_dir().join(name))?, false)
        }
    };
    // If this fails the two are not alike, and the old file is kept.
    _ = new.as_file().set_permissions(metadata.permissions());
    new.write_all(bytes)?;
    if is_beside && can_stand_in(new.as_file(), &old) {
        // A file that is mounted by itself, as in a container, cannot be renamed over.
        return new.commit().or_else(|_| overwrite(&mut File::options().read(true).write(true).open(path)?, bytes));
    }
    new.sync_all()?;
    overwrite(&mut old, bytes)
}

fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    let mut before = Vec::new();
    file.read_to_end(&mut before)?;
    // It is cut to length last, so the old text keeps its room on a full disk.
    let mut fill = |bytes: &[u8]| {
        file.rewind()?;
        file.write_all(bytes)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    fill(bytes).inspect_err(|_| _ = fill(&before))
}

/// Whether `old` has no other name, and both have the same owner, permissions and extended attributes.
#[cfg(unix)]
fn can_stand_in(new: &File, old: &File) -> bool {
    use std::os::unix::fs::MetadataExt;

    use xattr::FileExt;

    let description = |file: &File| {
        let metadata = file.metadata().ok()?;
        let names = file.list_xattr().into_iter().flatten();
        let mut attributes: Vec<_> = names.map(|name| (file.get_xattr(&name).ok(), name)).collect();
        attributes.sort();
        Some((metadata.nlink(), metadata.uid(), metadata.gid(), metadata.mode(), attributes))
    };
    description(old).is_some_and(|old| Some(old) == description(new))
}

/// Here there is no way to ask for links or an access list.
#[cfg(not(unix))]
fn can_stand_in(_new: &File, _old: &File) -> bool {
    false
}
