//! What can be done to the open libraries, and how their edits reach the development.

use std::path::{Path, PathBuf};

use uriel_core::workbench::{Field, Item, LibraryDocument, Section, Version, renamed_in};
use uriel_core::{Diagnostic, Error, Setup};

use super::shelf::{Book, Shelf, owned};
use crate::editor::command::{Departure, Edit, Revision};
use crate::editor::dialogs::Message;
use crate::editor::panels::Tab;
use crate::editor::storage::file_name;
use crate::editor::worker::Outlet;
use crate::editor::{self, Editor};

#[derive(Clone)]
pub struct NewTactic {
    pub name: String,
    pub body: String,
}

pub enum Command {
    /// Asks where a new library is to be, and makes it there.
    New(Option<NewTactic>),
    /// Asks where a copy of the current one is to be, and uses that instead.
    Copy,
    /// Writes this library to a file and uses it, in place of the built-in library or the file with this name.
    Create {
        document: Box<LibraryDocument>,
        path: PathBuf,
        replaces: Option<String>,
        tactic: Option<NewTactic>,
    },
    Choose,
    Open(PathBuf),
    OpenBuiltIn(String),
    /// Shows the law or tactic of this name.
    Define(String),
    /// Adds the current library to the development.
    Use,
    Adopt(PathBuf, NewTactic),
    Save,
    /// Saves the edited libraries or drops their edits, and goes on.
    Settle {
        saves: bool,
        then: Departure,
    },
    Resolve(Version),
    /// Keeps or drops the edits that came back after a crash.
    Recover {
        keeps: bool,
    },
    Select(Item),
    Walk(isize),
    Change(Change),
}

pub enum Change {
    Type(Item, Field, String),
    Text(String),
    /// Like typing, but undone by itself.
    Replace(Item, Field, String),
    Rename(Item, String),
    Add(Section),
    Duplicate(Item),
    Remove(Item),
    Undo,
    Redo,
}

impl From<Command> for editor::Command {
    fn from(command: Command) -> Self {
        editor::workbench::Command::Library(command).into()
    }
}

impl From<Change> for editor::Command {
    fn from(change: Change) -> Self {
        Command::Change(change).into()
    }
}

impl Editor {
    pub(super) fn shelf(&mut self) -> &mut Shelf {
        &mut self.workspace.workbench.libraries.shelf
    }

    pub(in crate::editor::workbench) fn apply_library(&mut self, command: Command) {
        if let Err((title, fault)) = self.try_library(command) {
            self.apply(editor::Command::show(Message::of_fault(title, fault)));
        }
    }

    fn try_library(&mut self, command: Command) -> Result<(), (&'static str, Diagnostic)> {
        let titled = |title| move |fault| (title, fault);
        match command {
            Command::New(tactic) => self.ask_for_new_library(tactic),
            Command::Copy => self.ask_for_copy(),
            Command::Create { document, path, replaces, tactic } => {
                self.create_library(*document, &path, replaces.as_deref(), tactic)
                    .map_err(titled("Cannot create the library"))?;
            }
            Command::Choose => self.ask_for_library(),
            Command::Open(path) => self.open_library(&path).map_err(titled("Cannot open the library"))?,
            Command::OpenBuiltIn(name) => self.open_built_in(&name),
            Command::Define(name) => self.define(&name).map_err(titled("Cannot open the library"))?,
            Command::Use => self.use_library(None),
            Command::Adopt(path, tactic) => {
                self.open_library(&path).and_then(|()| self.adopt(&tactic)).map_err(titled("Cannot add the tactic"))?;
            }
            Command::Save => {
                let current = self.shelf().current().and_then(|book| book.document.path().map(Path::to_owned));
                self.shelf()
                    .save(|book| book.document.path() == current.as_deref())
                    .map_err(titled("The library was not saved"))?;
                self.message = current.map(|path| format!("Saved {}", file_name(&path)));
            }
            Command::Settle { saves, then } => {
                if !saves || self.save_libraries(|_| true) {
                    self.shelf().clear();
                    self.depart(then);
                }
            }
            Command::Resolve(kept) => {
                let Some(book) = self.shelf().current_mut() else { return Ok(()) };
                let copy = book.document.resolve(kept).map_err(titled("Cannot keep both versions"))?;
                book.is_in_conflict = false;
                book.changed();
                self.message = Some(format!("The other version is in {}", file_name(&copy)));
            }
            Command::Recover { keeps } => {
                let Some(book) = self.shelf().current_mut() else { return Ok(()) };
                book.is_recovered = false;
                if !keeps {
                    book.document = LibraryDocument::open(&book.document.source_name())
                        .map_err(titled("Cannot open the library"))?;
                    book.is_in_conflict = false;
                    book.changed();
                }
            }
            Command::Select(item) => self.shelf().current_mut().into_iter().for_each(|book| book.selected = item),
            Command::Walk(distance) => self.shelf().current_mut().into_iter().for_each(|book| {
                let items: Vec<Item> =
                    Section::EVERY.iter().flat_map(|&section| book.document.items(section)).collect();
                let position = items.iter().position(|item| *item == book.selected).unwrap_or(0);
                book.selected = items.get(position.saturating_add_signed(distance)).copied().unwrap_or(book.selected);
            }),
            Command::Change(change) => self.change_library(change).map_err(titled("Cannot make that change"))?,
        }
        Ok(())
    }

    fn change_library(&mut self, change: Change) -> Result<(), Diagnostic> {
        let Some(book) = self.shelf().current_mut().filter(|book| !book.is_built_in()) else { return Ok(()) };
        let (before, is_new) = (names(&book.document), matches!(change, Change::Add(_) | Change::Duplicate(_)));
        let document = &mut book.document;
        match change {
            Change::Type(item, field, text) => {
                book.refusal = document.set(item, field, &text).err().map(|fault| (item, field, fault));
                return Ok(());
            }
            Change::Text(text) => {
                document.set_text(&text);
                return Ok(());
            }
            Change::Replace(item, field, text) => {
                document.end_typing();
                document.set(item, field, &text)?;
                document.end_typing();
            }
            Change::Rename(item, name) => {
                if let Err(fault) = document.rename(item, &name) {
                    book.refusal = Some((item, Field::Name, fault));
                    return Ok(());
                }
            }
            Change::Add(section) => book.selected = document.add(section)?,
            Change::Duplicate(item) => book.selected = document.duplicate(item)?,
            Change::Remove(item) => document.remove(item)?,
            Change::Undo => _ = document.undo(),
            Change::Redo => _ = document.redo(),
        }
        book.changed();
        let after = names(&book.document);
        self.workspace.workbench.libraries.form.must_focus = is_new;
        let mut changed = before.iter().zip(&after).filter(|(old, new)| old != new);
        if let (true, Some((old, new)), None) = (before.len() == after.len(), changed.next(), changed.next()) {
            self.rename_in_development(old, new);
        }
        Ok(())
    }

    /// Follows a renaming, or the undoing of one, in the steps and the goal.
    fn rename_in_development(&mut self, old: &str, new: &str) {
        let shelf = &self.workspace.workbench.libraries.shelf;
        let Some((session, book)) = self.session.as_ref().zip(shelf.current()) else { return };
        let (library, recording) = (session.library(), session.development().recording());
        let home =
            library.definition(old).and_then(|old| library.parts().iter().rfind(|part| part.name == old.library));
        let renamed = renamed_in(&recording, library, old, new)
            .ok()
            .filter(|renamed| renamed.to_text("") != recording.to_text(""));
        let Some((renamed, path)) =
            renamed.zip(home.and_then(|part| part.path.clone()).filter(|path| Some(&**path) == book.document.path()))
        else {
            return;
        };
        let mut drafts = owned(&shelf.overlay());
        drafts.retain(|(other, _)| *other != path);
        drafts.push((path, book.document.text().to_string()));
        self.start_task("Renaming", move |budget| {
            Some(editor::Command::Revised(
                Box::new(renamed.replay_with_drafts(&drafts, budget).ok()?),
                Revision::Edited,
            ))
        });
    }

    pub(super) fn adopt(&mut self, tactic: &NewTactic) -> Result<(), Diagnostic> {
        let setup = self.session.as_ref().map_or_else(Setup::default, |session| session.development().setup().clone());
        let Some(book) = self.shelf().current_mut() else { return Ok(()) };
        book.selected = book.document.adopt_tactic(&tactic.name, &tactic.body, &setup)?;
        book.changed();
        Ok(())
    }

    /// Returns whether all were saved. If one was not, it is shown, with the reason.
    fn save_libraries(&mut self, is_meant: impl Fn(&Book) -> bool) -> bool {
        let Err(fault) = self.shelf().save(is_meant) else { return true };
        self.workspace.tab = Tab::Library;
        self.apply(editor::Command::show(Message::of_fault("A library was not saved", fault)));
        false
    }

    /// A saved development must replay, so the edits of its libraries are saved with it. Returns whether they were.
    pub(in crate::editor) fn save_used_libraries(&mut self) -> bool {
        let library = self.session.as_ref().map(|session| session.library().clone());
        self.save_libraries(|book| library.as_ref().is_some_and(|library| book.is_used_by(library)))
    }

    /// The edited texts that stand in for library files.
    pub(in crate::editor) fn library_drafts(&self) -> Vec<(PathBuf, String)> {
        owned(&self.workspace.workbench.libraries.shelf.overlay())
    }

    /// Keeps the open libraries checked, and the development replayed with their last good texts.
    pub(in crate::editor) fn refresh_workbench(&mut self) {
        if self.workspace.tab == Tab::Library && self.shelf().current().is_none() {
            self.open_default_library();
        }
        let tab = &mut self.workspace.workbench.libraries;
        tab.shelf.refresh(&self.workers, self.options.data_folder.as_deref(), &self.context);
        let Some(session) = self.session.as_ref().filter(|_| self.task.is_none()) else { return };
        let mut overlay = tab.shelf.overlay();
        overlay.retain(|(path, _)| session.library().parts().iter().any(|part| part.path.as_ref() == Some(path)));
        if overlay == tab.in_effect {
            tab.replay = Default::default();
            return;
        }
        let replayed = tab.replay.update(&self.workers, (session.version(), overlay.clone()), || {
            let (recording, drafts) = (session.development().recording(), owned(&overlay));
            move |outlet: &Outlet<_>| _ = outlet.send(recording.replay_with_drafts(&drafts, &outlet.budget))
        });
        let command = match replayed.cloned() {
            None => return,
            Some(Ok(development)) => editor::Command::Revised(Box::new(development), Revision::Reloaded),
            Some(Err(Error::Invalid(fault))) => Edit::SetLibraryFault(fault).into(),
            Some(Err(error)) => {
                editor::Command::Say(format!("The development still uses the library as it was: {error}"))
            }
        };
        tab.in_effect = overlay;
        self.apply(command);
    }
}

/// Those of its laws and tactics.
fn names(document: &LibraryDocument) -> Vec<String> {
    let items = document.items(Section::Laws).chain(document.items(Section::Tactics));
    items.map(|item| document.title(item).trim().to_owned()).collect()
}
