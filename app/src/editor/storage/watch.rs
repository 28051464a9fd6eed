//! Notices when files change on disk.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use uriel_core::Library;
use uriel_core::unstable::{errors_in, files_involved};

/// Saving a file takes several steps, and only the last leaves it whole.
const QUIET: Duration = Duration::from_millis(120);

pub struct Watch {
    last_change: Arc<Mutex<Option<Instant>>>,
    _watcher: Option<RecommendedWatcher>,
}

impl Watch {
    /// Where the system cannot watch files, nothing is noticed, and reloading is left to the user.
    /// A file need not be there yet.
    pub fn new(files: impl Iterator<Item = PathBuf>, context: &egui::Context) -> Self {
        let mut files: Vec<PathBuf> =
            files.flat_map(|file| [dunce::canonicalize(&file).ok(), nearest(&file)]).flatten().collect();
        files.sort();
        files.dedup();
        let last_change = Arc::new(Mutex::new(None));
        let (watched, noted, context) = (files.clone(), last_change.clone(), context.clone());
        let on_event = move |event: notify::Result<notify::Event>| {
            let is_change =
                |event: notify::Event| !event.kind.is_access() && event.paths.iter().any(|path| watched.contains(path));
            if let (true, Ok(mut noted)) = (event.is_ok_and(is_change), noted.lock()) {
                *noted = Some(Instant::now());
                context.request_repaint_after(QUIET);
            }
        };
        let mut watcher = (!files.is_empty()).then(|| notify::recommended_watcher(on_event).ok()).flatten();
        if let Some(watcher) = &mut watcher {
            // Folders are watched, since many editors save by replacing the file.
            for folder in files.iter().map(PathBuf::as_path).filter_map(Path::parent) {
                _ = watcher.watch(folder, RecursiveMode::NonRecursive);
            }
        }
        Self { last_change, _watcher: watcher }
    }

    /// Whether a file has changed since this last returned true.
    pub fn has_changed(&self, context: &egui::Context) -> bool {
        let Ok(mut last_change) = self.last_change.lock() else { return false };
        if let Some(left) = last_change.and_then(|change| QUIET.checked_sub(change.elapsed())) {
            context.request_repaint_after(left);
            return false;
        }
        last_change.take().is_some()
    }
}

/// The entry that has to change for this path to: the file or link itself, or else the first folder that is missing.
fn nearest(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.ancestors().find_map(|entry| Some(dunce::canonicalize(entry.parent()?).ok()?.join(entry.file_name()?)))
}

/// The files of a library, and those that could mend its errors.
pub fn files_of(library: &Library) -> impl Iterator<Item = PathBuf> {
    let involved = errors_in(library).iter().flat_map(files_involved).cloned();
    library.parts().iter().filter_map(|part| part.path.clone()).chain(involved)
}
