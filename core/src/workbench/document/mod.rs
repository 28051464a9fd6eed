//! A library as a document: its text is what counts, and each edit changes only the bytes that it is about.

mod disk;
mod edit;
mod fields;
mod rename;
mod sorts;
#[cfg(test)]
mod tests;
mod trials;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use disk::relative;
pub use disk::{DiskChange, Version};
pub use fields::{Field, Item, Section, Spot};
pub use rename::renamed_in;
pub use trials::{Trial, TrialStanding, test_examples};
use uriel_assets::Asset;

use crate::error::Diagnostic;
use crate::files::outline::{self, Value};
use crate::library::{Library, Reference};
use crate::term::quote;

const MOST_UNDONE: usize = 500;

/// The text of a library file, with what it takes to edit it item by item, to undo, and to save it.
///
/// ```
/// use uriel_core::workbench::{Field, LibraryDocument, Section};
///
/// let text = "Library(format: 1, name: \"demo\", laws: [\n    Law(name: \"ab\", rule: \"a -> b\"), // mine\n])";
/// let mut document = LibraryDocument::from_text(text);
/// let law = document.items(Section::Laws).next().expect("one law");
/// document.set(law, Field::Rule, "a -> c")?;
/// assert_eq!(**document.text(), *text.replace("a -> b", "a -> c"));
/// assert!(document.undo() && **document.text() == *text);
/// # Ok::<(), uriel_core::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct LibraryDocument {
    text: Arc<str>,
    /// `None` while the text is too broken to show its items.
    outline: Option<Arc<Value>>,
    file: Option<disk::File>,
    /// The library that it is the text of. One that has laws written in Rust loads only as itself.
    built_in: Option<&'static Asset>,
    past: Vec<Arc<str>>,
    future: Vec<Arc<str>>,
    /// What the last edit was about. Further edits of it are undone with it.
    typing: Option<Typing>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Typing {
    Field(Item, Field),
    Text,
}

impl LibraryDocument {
    /// A library with nothing in it.
    pub fn new(name: &str) -> Self {
        Self::from_text(&format!("Library(\n    format: 1,\n    name: {},\n)\n", quote(name)))
    }

    /// A document that has no file yet.
    pub fn from_text(text: &str) -> Self {
        let outline = outline::parse(text).map(Arc::new);
        Self {
            text: text.into(),
            outline,
            file: None,
            built_in: None,
            past: Vec::new(),
            future: Vec::new(),
            typing: None,
        }
    }

    /// The text of a built-in library.
    pub fn built_in(name: &str) -> Option<Self> {
        uriel_assets::LIBRARIES
            .iter()
            .find(|library| library.name == name)
            .map(|library| Self { built_in: Some(library), ..Self::from_text(library.text) })
    }

    /// The same text under another name, without a file. A copy that needs what is built into the original imports that.
    #[must_use]
    pub fn copied(&self, name: &str) -> Self {
        let mut copy = Self::from_text(&self.text);
        // A text that is too broken to edit is copied as it is.
        _ = copy.set(Item::HEADER, Field::Name, name);
        if let Some(original) = self.built_in.filter(|_| copy.check().is_err()) {
            _ = copy.add(Section::Imports).and_then(|import| copy.set(import, Field::Text, original.name));
        }
        Self::from_text(&copy.text)
    }

    fn unchanged_built_in(&self) -> Option<&'static str> {
        self.built_in.filter(|library| self.file.is_none() && *library.text == *self.text).map(|library| library.name)
    }

    /// The whole text.
    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// Its file, if it has one.
    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }

    /// The name that its diagnostics carry, and that its imports are relative to.
    pub fn source_name(&self) -> PathBuf {
        self.path().map_or_else(|| self.unchanged_built_in().unwrap_or("untitled.ron").into(), Path::to_owned)
    }

    /// Whether the brackets and quotes of the text are sound, so that it has items to edit.
    pub fn has_items(&self) -> bool {
        self.outline.is_some()
    }

    /// Loads the text as it is now.
    ///
    /// # Errors
    /// The first fault in it or in what it imports. [`Self::spot`] says which field that is in.
    pub fn check(&self) -> Result<Library, Diagnostic> {
        self.unchanged_built_in()
            .map_or_else(|| Library::from_text(&self.text, self.source_name()), |name| Library::load([name], ""))
    }

    /// Like [`Self::check`], but with these texts in place of the files that it imports.
    ///
    /// # Errors
    /// The first fault in it or in what it imports.
    pub fn check_among(&self, drafts: &[(PathBuf, String)]) -> Result<Library, Diagnostic> {
        let Some(path) = self.path().filter(|path| !drafts.is_empty() && path.is_file()) else { return self.check() };
        let others = drafts.iter().filter(|(other, _)| other != path).cloned();
        let drafts: Vec<_> = others.chain([(path.to_owned(), self.text.to_string())]).collect();
        Library::load_declaring(
            &[Reference::given(&path.display().to_string())],
            Path::new(""),
            &drafts,
            Default::default(),
        )
    }

    /// Whether the text begins as a library does, whatever faults follow.
    pub fn is_library(&self) -> bool {
        match outline::first_word(&self.text) {
            // RON lets the name be left out, and only a library has this field.
            "" => self.outline.as_ref().is_some_and(|root| root.get("name").is_some()),
            word => word == "Library",
        }
    }

    /// Replaces the whole text.
    pub fn set_text(&mut self, text: &str) {
        self.commit(text, Some(Typing::Text));
    }

    /// Makes the next edit one that is undone by itself, even if it is of the same field.
    pub fn end_typing(&mut self) {
        self.typing = None;
    }

    /// Takes back the last edit. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        self.past.pop().map(|text| self.show(text)).map(|later| self.future.push(later)).is_some()
    }

    /// Makes the edit again that was last undone. Returns whether there was one.
    pub fn redo(&mut self) -> bool {
        self.future.pop().map(|text| self.show(text)).map(|earlier| self.past.push(earlier)).is_some()
    }

    /// Whether there is an edit to undo.
    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    /// Whether there is an edit to redo.
    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Returns the text as it was.
    fn show(&mut self, text: Arc<str>) -> Arc<str> {
        (self.outline, self.typing) = (outline::parse(&text).map(Arc::new), None);
        std::mem::replace(&mut self.text, text)
    }

    fn commit(&mut self, text: &str, typing: Option<Typing>) {
        if text == &*self.text {
            return;
        }
        let goes_on = typing.is_some() && typing == self.typing;
        let earlier = self.show(text.into());
        self.past.extend((!goes_on).then_some(earlier));
        self.past.drain(..self.past.len().saturating_sub(MOST_UNDONE));
        self.future.clear();
        self.typing = typing;
    }
}
