//! What a development starts from, and the library that follows from it.

use std::path::PathBuf;

use crate::budget::Budget;
use crate::error::{Cause, Diagnostic, Error, Source};
use crate::library::maude::settled;
use crate::library::{Library, Reference};
use crate::refinement::{Declarations, Refinement};

/// What a development starts from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    /// What it is called.
    pub title: String,
    /// What it is about.
    pub doc: String,
    /// Built-in names, and paths relative to [`Self::folder`].
    pub libraries: Vec<String>,
    /// For a refinement: the types of variables, as in `n : Nat`, and functions.
    pub declare: Vec<String>,
    /// The start term.
    pub start: String,
    /// A predicate that the final term should satisfy.
    pub goal: Option<String>,
    /// The folder that relative paths start from.
    pub folder: PathBuf,
}

impl Setup {
    /// Its libraries, with its declarations in force.
    ///
    /// # Errors
    /// The first fault in a library or a declaration.
    pub fn library(&self) -> Result<Library, Diagnostic> {
        let references: Vec<Reference<'_>> = self.libraries.iter().map(|name| Reference::given(name)).collect();
        settled(self.load(&references, &[], &Budget::default(), |_, fault| fault))
    }

    /// What is wrong with each of [`Self::declare`], given the sound ones before it. Blank ones are passed over.
    pub fn check_declarations(&self) -> Vec<Option<Diagnostic>> {
        self.declarations().1
    }

    fn declarations(&self) -> (Declarations, Vec<Option<Diagnostic>>) {
        let mut declarations = Declarations::default();
        let mut check = |text: &String| {
            let mut extended = declarations.clone();
            let added = if text.trim().is_empty() { Ok(()) } else { extended.add(text) };
            added.map(|()| declarations = extended).err().map(|fault| fault.within(&Source::new("declaration", text)))
        };
        let faults = self.declare.iter().map(&mut check).collect();
        (declarations, faults)
    }

    /// `locate` is given a fault in the declaration with some index.
    pub(super) fn load(
        &self,
        references: &[Reference<'_>],
        drafts: &[(PathBuf, String)],
        budget: &Budget,
        locate: impl Fn(usize, Diagnostic) -> Diagnostic,
    ) -> Result<Library, Error> {
        let (declarations, faults) = self.declarations();
        let library = Library::load_within(references, &self.folder, drafts, declarations, budget)?;
        if let (None, Some(first)) =
            (library.refinement(), self.declare.iter().position(|text| !text.trim().is_empty()))
        {
            let fault = Diagnostic::new(Cause::Syntax, "none of this development's libraries takes declarations");
            return Err(locate(first, fault.with_help(format!("they are for `{}`", Refinement::LIBRARY))).into());
        }
        let first_fault = faults.into_iter().enumerate().find_map(|(index, fault)| Some(locate(index, fault?)));
        first_fault.map_or(Ok(library), |fault| Err(fault.into()))
    }
}
