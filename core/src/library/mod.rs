//! Libraries: RON files of operators, equations, laws and tactics, loaded together with their imports.

mod build;
mod competition;
mod gather;
mod looping;
pub(crate) mod maude;
mod modules;
mod operators;
mod programs;
mod schema;
mod slips;
mod sorts;
mod survey;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use competition::is_rewrite_system;
use gather::Gathered;
pub(crate) use gather::{Reference, is_path};
pub use looping::{looping_equations, looping_equations_of_modules};
pub use modules::modules_with_strategies;
pub use survey::{Offer, Standing};

use crate::budget::{Budget, Meter};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::files::{Document, Text};
use crate::predicate::{Formula, Predicate};
use crate::refinement::{Declarations, Refinement};
use crate::rewrite::{Reducer, SortId};
use crate::strategy::{Callee, Definition, Definitions, Strategy};
use crate::syntax::{Dialect, TermSyntax, parse_term};
use crate::term::{self, Layout, LayoutOptions, Style, Term};

/// One file of a [`Library`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LibraryInfo {
    /// Its `name` field.
    pub name: String,
    /// Its `doc` field.
    pub doc: String,
    /// Where it was read from; `None` if it is built in or was given as text.
    pub path: Option<PathBuf>,
    /// The terms that it offers to start from.
    pub examples: Vec<Example>,
}

/// A term that a library offers to start from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// What it is called.
    pub name: String,
    /// The term, as written.
    pub term: String,
    /// A strategy to run on it, which makes it a test.
    pub strategy: Option<String>,
    /// The alternatives that the strategy must give, in order.
    pub results: Option<Vec<String>>,
}

/// Some libraries loaded together, with their imports and the standard traversals. Cloning is cheap.
///
/// It reads and prints terms, and compiles strategies and predicates. Do not mix those of two `Library` values:
/// they may declare the same operator differently.
#[derive(Clone)]
pub struct Library(Arc<Loaded>);

struct Loaded {
    definitions: Arc<Definitions>,
    parts: Vec<LibraryInfo>,
    warnings: Vec<Diagnostic>,
    /// Those of a Maude file, which is read in spite of them. They are among the warnings too.
    errors: Vec<Diagnostic>,
    /// By number, hidden ones too.
    tactics: Vec<TacticSource>,
    /// Those of the last part, if that is a RON file.
    own_sorts: Vec<SortSource>,
    refinement: Option<Refinement>,
}

/// Where a sort is declared.
pub(crate) struct SortSource {
    pub sort: SortId,
    pub document: Document,
    pub name: Text,
}

/// What the analysis needs of a tactic besides its tree.
pub(crate) struct TacticSource {
    pub definition: Callee,
    /// Whether it belongs to the file that was asked for, and not to an import.
    pub is_own: bool,
    pub written: Written,
    /// That of a Maude strategy includes its subject sort.
    pub requires: Option<Formula>,
    pub ensures: Option<Formula>,
    pub may_fail: bool,
    /// The sort that a Maude strategy is declared on.
    pub subject: Option<SortId>,
}

/// Where the text of a tactic stands.
pub(crate) enum Written {
    Ron(Document, Text),
    /// The declaration, and each definition with the place at which it starts in the tactic's text.
    Maude {
        declaration: (Source, Span),
        definitions: Vec<(usize, Source, Span)>,
    },
}

impl TacticSource {
    pub fn has_contract(&self) -> bool {
        self.requires.is_some() || self.ensures.is_some() || self.may_fail
    }

    /// Moves a diagnostic whose span is in the tactic's text, or that has none, to its place in its file.
    pub fn locate(&self, fault: Diagnostic) -> Diagnostic {
        match &self.written {
            Written::Ron(document, body) => document.locate(body, fault),
            Written::Maude { declaration: (source, span), definitions } => {
                let inside = fault.span().and_then(|span| {
                    let (start, source, whole) = definitions.iter().rfind(|(start, ..)| *start <= span.start)?;
                    let moved = |offset: usize| (whole.start + offset - start).min(whole.end);
                    Some((source, moved(span.start)..moved(span.end)))
                });
                let (source, span) = inside.unwrap_or((source, span.clone()));
                fault.at(span).relocated(source)
            }
        }
    }
}

impl Library {
    /// The name of the library of traversals that is always loaded.
    pub const STANDARD: &'static str = "standard";

    /// Loads built-in libraries by name and files by path, relative to `folder`. Later ones hide earlier ones' names.
    ///
    /// A Maude file stands alone. `puzzle.maude#MODULE` picks one of its modules; the default is the last.
    /// An `.ari` or `.trs` file is a rewrite system, with the laws `r1`, `r2` and so on, and the tactic `rules`.
    ///
    /// # Errors
    /// The first fault in any of the files.
    pub fn load(
        names: impl IntoIterator<Item = impl AsRef<str>>,
        folder: impl AsRef<Path>,
    ) -> Result<Self, Diagnostic> {
        let references: Vec<Reference<'_>> = names.into_iter().map(|name| Reference::given(name.as_ref())).collect();
        Self::load_declaring(&references, folder.as_ref(), &[], Declarations::default())
    }

    /// `drafts` are texts to take instead of what some files hold.
    pub(crate) fn load_declaring(
        references: &[Reference<'_>],
        folder: &Path,
        drafts: &[(PathBuf, String)],
        declarations: Declarations,
    ) -> Result<Self, Diagnostic> {
        maude::settled(Self::load_within(references, folder, drafts, declarations, &Budget::default()))
    }

    pub(crate) fn load_within(
        references: &[Reference<'_>],
        folder: &Path,
        drafts: &[(PathBuf, String)],
        declarations: Declarations,
        budget: &Budget,
    ) -> Result<Self, Error> {
        match maude::load(references, folder, drafts, budget) {
            Some(loaded) => loaded,
            None => Ok(Self::built(&gather::from_references(references, folder, drafts)?, declarations)?),
        }
    }

    fn built(gathered: &Gathered, declarations: Declarations) -> Result<Self, Diagnostic> {
        let loaded = build::build(gathered, declarations).map_err(|fault| gathered.involved_in(fault))?;
        Ok(Self(Arc::new(loaded)))
    }

    pub(crate) fn errors(&self) -> &[Diagnostic] {
        &self.0.errors
    }

    /// Loads a library from its text. `path` names it in messages, and its imports are relative to that.
    ///
    /// # Errors
    /// The first fault in it or in what it imports.
    pub fn from_text(text: &str, path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        if crate::maude::is_file(&path) {
            return maude::from_text(text, path.as_ref());
        }
        Self::built(&gather::from_text(text, path.as_ref())?, Declarations::default())
    }

    /// The names that [`Self::load`] knows without a file, besides [`Self::STANDARD`].
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        uriel_assets::LIBRARIES.iter().map(|library| library.name).filter(|name| *name != Self::STANDARD)
    }

    /// The files that were loaded, each after those that it imports.
    pub fn parts(&self) -> &[LibraryInfo] {
        &self.0.parts
    }

    /// What is questionable in them.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The laws and tactics that a strategy can name.
    pub fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.0.definitions.names.iter().map(|definition| &**definition)
    }

    /// The law or tactic that `name` stands for.
    pub fn definition(&self, name: &str) -> Option<&Definition> {
        self.0.definitions.names.get(name).map(|definition| &**definition)
    }

    /// Reads a term and reduces it by the equations.
    ///
    /// # Errors
    /// If it does not parse or is outside the signature, or if the budget runs out while it is reduced.
    pub fn term(&self, text: &str, budget: &Budget) -> Result<Term, Error> {
        // Maude's notation can take cubic time to parse, and the digits of a number quadratic time.
        let (mut meter, longest_quick) = (Meter::start(budget), if self.is_maude() { 400 } else { 100_000 });
        let syntax = if text.len() <= longest_quick {
            self.read_term(text)?
        } else {
            let (this, text) = (self.clone(), text.to_owned());
            meter.wait_for(move |_| this.read_term(&text).map_err(Error::from))?
        };
        let term = Reducer::normal_form(&self.0.definitions.equations, syntax, meter)?;
        Ok(self.admit(term, text)?)
    }

    /// Checks that a term parses, without the time that reducing it might take.
    ///
    /// # Errors
    /// If it does not parse or is outside the signature.
    pub fn check_term(&self, text: &str) -> Result<(), Diagnostic> {
        let term = self.read_term(text)?.term;
        // Equations might yet make a program of it.
        if self.0.definitions.equations.is_empty() && !term.has_eval() {
            self.admit(term, text).map(drop)
        } else {
            Ok(())
        }
    }

    fn read_term(&self, text: &str) -> Result<TermSyntax, Diagnostic> {
        let Definitions { notation, signature, .. } = &*self.0.definitions;
        parse_term(text, notation, Dialect::Subject(signature.as_ref()))
            .map_err(|fault| fault.within(&Source::new("term", text)))
    }

    /// Compiles a strategy.
    ///
    /// # Errors
    /// If it does not parse, or a name or a call in it is wrong.
    pub fn strategy(&self, text: &str) -> Result<Strategy, Diagnostic> {
        Strategy::compile(text, &self.0.definitions)
    }

    /// Compiles a predicate.
    ///
    /// # Errors
    /// If it does not parse, or names something that is not a law.
    pub fn predicate(&self, text: &str) -> Result<Predicate, Diagnostic> {
        Predicate::compile(text, &self.0.definitions)
    }

    /// The term on one line, such that [`Self::term`] reads it back.
    ///
    /// # Errors
    /// If it has more than a hundred million nodes.
    pub fn print(&self, term: &Term, style: Style) -> Result<String, Diagnostic> {
        term::print::check_printable(term)?;
        Ok(term::print(term, &self.0.definitions.notation, style))
    }

    /// The start of the term, ended by an ellipsis if it has more than `characters`. Quick for a term of any size.
    pub fn print_abridged(&self, term: &Term, style: Style, characters: usize) -> String {
        term::print_abridged(term, &self.0.definitions.notation, style, characters)
    }

    /// The term in lines, with a map between its text and its subterms.
    pub fn layout(&self, term: &Term, options: &LayoutOptions) -> Layout {
        Layout::new(term, &self.0.definitions.notation, options)
    }

    pub(crate) fn tactic_sources(&self) -> &[TacticSource] {
        &self.0.tactics
    }

    pub(crate) fn sort_sources(&self) -> &[SortSource] {
        &self.0.own_sorts
    }

    pub(crate) fn all_definitions(&self) -> &Arc<Definitions> {
        &self.0.definitions
    }

    /// Whether `strategy` was compiled by this very library.
    pub(crate) fn compiled(&self, strategy: &Strategy) -> bool {
        Arc::ptr_eq(&self.0.definitions, strategy.definitions())
    }
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.parts().iter().map(|part| &part.name)).finish()
    }
}
