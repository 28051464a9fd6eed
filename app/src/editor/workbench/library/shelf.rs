//! The libraries that are open for editing.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use uriel_core::workbench::{DiskChange, Field, Item, LibraryDocument, Section};
use uriel_core::{Diagnostic, Library};

use super::findings::{self, Findings};
use crate::editor::storage::{Drafts, Watch, file_name};
use crate::editor::worker::{Derived, Workers};

/// Texts that stand in for what some files hold.
pub type Overlay = Vec<(PathBuf, Arc<str>)>;

pub struct Book {
    pub document: LibraryDocument,
    /// The name of a built-in library, which cannot be changed.
    built_in: Option<String>,
    pub selected: Item,
    /// Changes when the text does by anything but typing, so that fields drop what they hold.
    pub revision: u64,
    /// Why the last edit of a field was not made.
    pub refusal: Option<(Item, Field, Diagnostic)>,
    pub is_in_conflict: bool,
    pub is_recovered: bool,
    /// The last text that had no fault, as it loaded.
    good: Option<(Arc<str>, Library)>,
    findings: Derived<(Arc<str>, Overlay, u64), Findings>,
    watch: Watch,
    /// The files besides its own that are watched: its imports, as far as the last check came.
    imports: Vec<PathBuf>,
    journalled: Option<Arc<str>>,
}

impl Book {
    pub fn new(document: LibraryDocument, built_in: Option<String>, context: &egui::Context) -> Self {
        let first = [Section::Tactics, Section::Laws].into_iter().find_map(|section| document.items(section).next());
        Self {
            watch: Watch::new(document.path().map(Path::to_owned).into_iter(), context),
            imports: Vec::new(),
            document,
            built_in,
            selected: first.unwrap_or(Item::HEADER),
            revision: 0,
            refusal: None,
            is_in_conflict: false,
            is_recovered: false,
            good: None,
            findings: Derived::default(),
            journalled: None,
        }
    }

    pub fn is_built_in(&self) -> bool {
        self.built_in.is_some()
    }

    pub fn is_unsaved(&self) -> bool {
        !self.is_built_in() && self.document.is_modified()
    }

    pub fn name(&self) -> String {
        self.built_in.clone().or_else(|| self.document.path().map(file_name)).unwrap_or_default()
    }

    /// What is known so far of the text as it is now.
    pub fn findings(&self) -> Option<&Findings> {
        self.findings.get().filter(|findings| findings.text == *self.document.text())
    }

    /// The last version without a fault.
    pub fn library(&self) -> Option<&Library> {
        self.good.as_ref().map(|(_, library)| library)
    }

    pub fn is_used_by(&self, library: &Library) -> bool {
        library.parts().iter().any(|part| {
            part.path.as_deref() == self.document.path() && (part.path.is_some() || part.name == self.name())
        })
    }

    /// Call it after any change but typing.
    pub fn changed(&mut self) {
        let peers = self.document.items(self.selected.section).take(self.selected.index + 1);
        self.selected = peers.last().unwrap_or(Item::HEADER);
        (self.revision, self.refusal) = (self.revision + 1, None);
    }

    /// Looks at its file.
    pub fn reconcile(&mut self) {
        let change = self.document.reconcile();
        self.is_in_conflict = change == DiskChange::Conflict;
        if change == DiskChange::Reloaded {
            self.changed();
        }
    }
}

#[derive(Default)]
pub struct Shelf {
    books: Vec<Book>,
    current: usize,
    /// Changes when any of their files does, for one library may import another.
    generation: u64,
    drafts: Option<Drafts>,
}

impl Shelf {
    pub fn books(&self) -> &[Book] {
        &self.books
    }

    pub fn current(&self) -> Option<&Book> {
        self.books.get(self.current)
    }

    pub fn current_mut(&mut self) -> Option<&mut Book> {
        self.books.get_mut(self.current)
    }

    pub fn unsaved(&self) -> impl Iterator<Item = &Book> {
        self.books.iter().filter(|book| book.is_unsaved())
    }

    /// Makes the book that is wanted the current one, if it is open.
    pub fn turn_to(&mut self, is_wanted: impl Fn(&Book) -> bool) -> bool {
        self.books.iter().position(is_wanted).map(|index| self.current = index).is_some()
    }

    /// In place of any other book of the same file.
    pub fn put(&mut self, book: Book) {
        self.books.retain(|other| other.is_built_in() || other.document.path() != book.document.path());
        self.books.push(book);
        self.current = self.books.len() - 1;
    }

    /// Keeps only the books with unsaved edits.
    pub fn tidy(&mut self) {
        self.books.retain(Book::is_unsaved);
        self.current = usize::MAX;
    }

    /// Closes every book on purpose, so that there is nothing to recover.
    pub fn clear(&mut self) {
        for (drafts, book) in self.drafts.iter().cycle().zip(&self.books) {
            book.document.path().into_iter().for_each(|path| drafts.erase(path));
        }
        self.books.clear();
    }

    /// Saves the books that `is_meant`. The first that cannot be saved becomes the current one.
    pub fn save(&mut self, is_meant: impl Fn(&Book) -> bool) -> Result<(), Diagnostic> {
        for (index, book) in self.books.iter_mut().enumerate().filter(|(_, book)| book.is_unsaved() && is_meant(book)) {
            book.document.save().inspect_err(|_| {
                book.reconcile();
                self.current = index;
            })?;
            book.is_recovered = false;
        }
        Ok(())
    }

    /// The last good text of each book whose file holds another.
    pub fn overlay(&self) -> Overlay {
        let differing = |book: &Book| {
            let (good, _) = book.good.as_ref().filter(|(good, _)| Some(good) != book.document.saved_text())?;
            Some((book.document.path()?.to_owned(), good.clone()))
        };
        self.books.iter().filter_map(differing).collect()
    }

    /// Notices changes on disk, starts the checks that edits call for, and journals them.
    pub fn refresh(&mut self, workers: &Workers, data_folder: Option<&Path>, context: &egui::Context) {
        let overlay = self.overlay();
        for book in &mut self.books {
            if book.watch.has_changed(context) {
                book.reconcile();
                self.generation += 1;
            }
            let others: Overlay =
                overlay.iter().filter(|(path, _)| Some(&**path) != book.document.path()).cloned().collect();
            let (key, document, first) =
                ((book.document.text().clone(), others.clone(), self.generation), &book.document, book.selected);
            let findings = book.findings.update(workers, key, || {
                let document = document.clone();
                move |outlet| findings::gather(&document, &others, first, outlet)
            });
            if let Some(Findings { text, library: Some(library), .. }) = findings {
                book.good = Some((text.clone(), library.clone()));
            }
            let imports = findings.map(Findings::files).filter(|imports| *imports != book.imports);
            if let Some(imports) = imports {
                let files = book.document.path().map(Path::to_owned).into_iter().chain(imports.iter().cloned());
                (book.watch, book.imports) = (Watch::new(files, context), imports);
                // A change that only the old watch had seen would be lost with it.
                book.reconcile();
            }
            let unsaved = book.is_unsaved().then(|| book.document.text().clone());
            if let (true, Some(folder), Some(path)) = (unsaved != book.journalled, data_folder, book.document.path()) {
                let drafts = self.drafts.get_or_insert_with(|| Drafts::new(folder));
                match book.document.saved_text().zip(unsaved.as_ref()) {
                    Some((saved, edited)) => drafts.write(path, saved.clone(), edited.clone()),
                    None => drafts.erase(path),
                }
                book.journalled = unsaved;
            }
        }
    }
}

pub fn owned(overlay: &Overlay) -> Vec<(PathBuf, String)> {
    overlay.iter().map(|(path, text)| (path.clone(), text.to_string())).collect()
}
