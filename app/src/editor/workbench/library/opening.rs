//! Getting a library onto the shelf: from a file, built in, new or copied. And getting it into the development.

use std::path::{Path, PathBuf};

use uriel_core::unstable::is_rewrite_system;
use uriel_core::workbench::{Field, Item, LibraryDocument, Section};
use uriel_core::{Diagnostic, Library, LibraryInfo, Setup, maude};

use super::commands::{Command, NewTactic};
use super::shelf::Book;
use crate::editor::command::Departure;
use crate::editor::dialogs::{FileRequest, Question};
use crate::editor::panels::Tab;
use crate::editor::storage::{Drafts, Source};
use crate::editor::workbench::Errand;
use crate::editor::{self, Editor};

impl Editor {
    pub(super) fn ask_for_library(&mut self) {
        self.choose_file(FileRequest::open("Open a library", self.working_folder(), &["ron"], |path| {
            Command::Open(path).into()
        }));
    }

    pub(super) fn ask_for_new_library(&mut self, tactic: Option<NewTactic>) {
        let create = |path: PathBuf| {
            let document = Box::new(LibraryDocument::new(&path.file_stem().unwrap_or_default().to_string_lossy()));
            Command::Create { document, path, replaces: None, tactic }.into()
        };
        self.choose_file(FileRequest::save("New library", self.working_folder(), "my-tactics.ron".to_owned(), create));
    }

    pub(super) fn ask_for_copy(&mut self) {
        let folder =
            self.session.as_ref().map(|session| session.development().setup().folder.clone()).unwrap_or_default();
        let Some(book) = self.shelf().current() else { return };
        let (document, name) = (book.document.clone(), format!("my-{}.ron", book.name().trim_end_matches(".ron")));
        let replaces = Some(book.document.name_from(&folder).unwrap_or_else(|| book.name()));
        let create = move |path: PathBuf| {
            let document = Box::new(document.copied(&path.file_stem().unwrap_or_default().to_string_lossy()));
            Command::Create { document, path, replaces, tactic: None }.into()
        };
        self.choose_file(FileRequest::save("Save a copy", self.working_folder(), name, create));
    }

    pub(super) fn create_library(
        &mut self,
        mut document: LibraryDocument,
        path: &Path,
        replaces: Option<&str>,
        tactic: Option<NewTactic>,
    ) -> Result<(), Diagnostic> {
        document.save_as(path)?;
        if self.session.is_none() {
            return self.open_library(path);
        }
        let mut book = Book::new(document, None, &self.context);
        book.selected =
            self.shelf().current().filter(|_| replaces.is_some()).map_or(book.selected, |original| original.selected);
        self.shelf().put(book);
        if let Some(tactic) = tactic {
            self.adopt(&tactic)?;
            self.shelf().save(|book| book.document.path() == dunce::canonicalize(path).ok().as_deref())?;
        }
        self.workspace.tab = Tab::Library;
        self.use_library(replaces);
        Ok(())
    }

    /// Adds the current library to the development, in place of the one with the given name if it has that.
    pub(super) fn use_library(&mut self, replaces: Option<&str>) {
        let Some(mut setup) = self.session.as_ref().map(|session| session.development().setup().clone()) else {
            return;
        };
        let Some(book) = self.shelf().current() else { return };
        let name = book.document.name_from(&setup.folder).unwrap_or_else(|| book.name());
        setup.libraries.retain(|other| *other != name);
        match setup
            .libraries
            .iter_mut()
            .find(|other| Some(other.trim_start_matches("./")) == replaces.map(|name| name.trim_start_matches("./")))
        {
            Some(old) => *old = name,
            None => setup.libraries.push(name),
        }
        self.apply(editor::Command::ChangeSetup(setup));
    }

    /// With no development open, it comes with one to try it in.
    pub(super) fn open_library(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let path = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if !self.shelf().turn_to(|book| book.document.path() == Some(&path)) {
            let mut book = Book::new(LibraryDocument::open(&path)?, None, &self.context);
            if self.session.is_none() {
                self.leave(Departure::Open(Source::Scratch(trial_setups(&book.document), Errand::EditLibrary(path))));
                return Ok(());
            }
            if let Some((saved, edited)) =
                self.options.data_folder.as_deref().and_then(|folder| Drafts::orphan(folder, &path))
            {
                book.document.resume(&saved, &edited);
                book.reconcile();
                book.is_recovered = book.is_unsaved();
                book.changed();
            }
            self.shelf().put(book);
            self.configure(self.settings.clone().with_recent(&path));
        }
        self.workspace.tab = Tab::Library;
        Ok(())
    }

    pub(super) fn open_built_in(&mut self, name: &str) {
        if !self.shelf().turn_to(|book| book.is_built_in() && book.name() == name)
            && let Some(document) = LibraryDocument::built_in(name)
        {
            let book = Book::new(document, Some(name.to_owned()), &self.context);
            self.shelf().put(book);
        }
        self.workspace.tab = Tab::Library;
    }

    fn open_part(&mut self, part: &LibraryInfo) -> Result<(), Diagnostic> {
        match &part.path {
            Some(path) => self.open_library(path)?,
            None => self.open_built_in(&part.name),
        }
        Ok(())
    }

    pub(super) fn open_default_library(&mut self) {
        let library = self.session.as_ref().map(|session| session.library()).filter(|library| !library.is_maude());
        let parts = library.map(|library| library.parts().to_vec()).unwrap_or_default();
        let own = parts
            .iter()
            .rfind(|part| part.path.is_some() && is_editable(part))
            .or(parts.iter().rfind(|part| is_editable(part)));
        if own.is_some_and(|part| self.open_part(part).is_err()) {
            self.open_built_in(Library::STANDARD);
        }
    }

    /// Opens the development's libraries that have edits left over from a crash.
    pub(in crate::editor) fn recover_libraries(&mut self) {
        let (Some(session), Some(folder)) = (&self.session, &self.options.data_folder) else { return };
        let files = session.library().parts().iter().filter_map(|part| part.path.clone());
        let orphans: Vec<PathBuf> = files.filter(|path| Drafts::orphan(folder, path).is_some()).collect();
        orphans.into_iter().for_each(|path| self.apply_library(Command::Open(path)));
    }

    pub(super) fn define(&mut self, name: &str) -> Result<(), Diagnostic> {
        let is_in_front = self.workspace.tab == Tab::Library;
        let book = self.workspace.workbench.libraries.shelf.current().filter(|_| is_in_front);
        if book.is_none_or(|book| book.document.definition(name).is_none()) {
            let library = book.and_then(Book::library).or(self.session.as_ref().map(|session| session.library()));
            let home = library.and_then(|library| {
                library
                    .parts()
                    .iter()
                    .rfind(|part| library.definition(name).is_some_and(|found| found.library == part.name))
            });
            match home.filter(|part| is_editable(part)).cloned() {
                Some(part) => self.open_part(&part)?,
                None => self.message = Some(format!("{name} is not defined in a RON library")),
            }
        }
        if let Some(book) = self.shelf().current_mut() {
            let own = book.document.definition(name);
            book.selected = own.unwrap_or(book.selected);
            self.message = self.message.take().or(own.is_none().then(|| format!("{name} is built into Uriel")));
        }
        Ok(())
    }

    /// Opens the file in the Library tab if it is a library, and returns whether it is one.
    pub(in crate::editor) fn open_if_library(&mut self, path: &Path) -> bool {
        /// A larger file is read by a worker, as a development.
        const MOST_BYTES: u64 = 8 << 20;
        let is_small = path.metadata().is_ok_and(|data| data.is_file() && data.len() <= MOST_BYTES);
        let is_library = is_small && LibraryDocument::open(path).is_ok_and(|document| document.is_library());
        if is_library {
            self.apply_library(Command::Open(path.to_owned()));
        }
        is_library
    }

    /// Asks about the libraries that have unsaved edits, and returns whether there are any.
    pub(in crate::editor) fn ask_about_libraries(&mut self, departure: &Departure) -> bool {
        let names: Vec<String> = self.shelf().unsaved().map(Book::name).collect();
        if !names.is_empty() {
            let answer = |saves| Command::Settle { saves, then: departure.clone() }.into();
            let (title, answers) = (
                format!("Save “{}”?", names.join("” and “")),
                vec![("Save", answer(true)), ("Don’t save", answer(false))],
            );
            self.apply(editor::Command::show(Question::new(
                title,
                "The edits in the Library tab will be lost otherwise.",
                answers,
            )));
        }
        !names.is_empty()
    }
}

pub fn is_editable(part: &LibraryInfo) -> bool {
    match &part.path {
        Some(path) => !maude::is_file(path) && !is_rewrite_system(path),
        None => uriel_assets::LIBRARIES.iter().any(|library| library.name == part.name),
    }
}

/// A development of one library, from this term.
pub fn setup_for(library: String, folder: PathBuf, start: &str) -> Setup {
    let mut setup = Setup::default();
    setup.title = format!("Trying {}", library.trim_start_matches("./").trim_end_matches(".ron"));
    (setup.libraries, setup.folder, setup.start) = (vec![library], folder, start.to_owned());
    setup
}

/// Developments to try a library in, the best first. The last loads even if the library does not.
fn trial_setups(document: &LibraryDocument) -> Vec<Setup> {
    let folder = document.path().and_then(Path::parent).map(Path::to_owned).unwrap_or_default();
    let (name, signature) =
        (document.name_from(&folder).unwrap_or_default(), document.get(Item::HEADER, Field::Signature));
    let example = document.items(Section::Examples).next().map(|example| document.get(example, Field::Term));
    let constant = signature.split(", ").find_map(|symbol| symbol.strip_suffix("/0")).map(str::to_owned);
    let starts = [example, constant, Some("a".to_owned()), Some("skip".to_owned())];
    let mut setups: Vec<Setup> =
        starts.iter().flatten().map(|start| setup_for(name.clone(), folder.clone(), start)).collect();
    let mut bare = setup_for(name, folder, "a");
    bare.libraries.clear();
    setups.push(bare);
    setups
}
