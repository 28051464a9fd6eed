//! Finds and parses library files, following imports. Each file is read once.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Library;
use super::competition::{is_rewrite_system, library_text};
use super::schema::{FORMAT, LibraryFile};
use crate::error::{Cause, Diagnostic};
use crate::files::{Document, Text, read_text};

const MOST_IMPORT_DEPTH: usize = 100;

/// A library that is asked for, and where it is asked for.
pub(crate) struct Reference<'a> {
    pub(super) name: String,
    place: Option<(&'a Document, &'a Text)>,
}

impl<'a> Reference<'a> {
    pub fn given(name: &str) -> Self {
        Self { name: name.to_owned(), place: None }
    }

    pub fn written(document: &'a Document, text: &'a Text) -> Self {
        Self { name: text.value.clone(), place: Some((document, text)) }
    }

    pub(super) fn blame(&self, fault: Diagnostic) -> Diagnostic {
        match self.place {
            Some((document, text)) => document.locate(text, fault),
            None => fault,
        }
    }
}

/// Whether a library's name is a path rather than that of a built-in one.
pub(crate) fn is_path(name: &str) -> bool {
    name.contains(['/', '\\', '.'])
}

#[derive(Clone, PartialEq)]
enum Origin {
    BuiltIn(&'static str),
    /// Canonical.
    File(PathBuf),
}

impl Origin {
    fn file(path: &Path) -> Self {
        Self::File(dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned()))
    }
}

pub(super) struct Unit {
    pub document: Document,
    pub file: LibraryFile,
    origin: Origin,
    /// The units that it imports directly.
    pub imports: Vec<usize>,
    /// The standard library and all that it imports, however indirectly. They come before it.
    pub sees: BTreeSet<usize>,
}

impl Unit {
    pub fn is_built_in(&self, name: &'static str) -> bool {
        self.origin == Origin::BuiltIn(name)
    }

    pub fn is_users(&self) -> bool {
        matches!(self.origin, Origin::File(_))
    }

    pub fn path(&self) -> Option<PathBuf> {
        match &self.origin {
            Origin::File(path) if path.is_file() => Some(path.clone()),
            Origin::File(_) | Origin::BuiltIn(_) => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Gathered {
    /// Each after those that it imports; the standard library first.
    pub units: Vec<Unit>,
    /// Those that were asked for.
    pub roots: Vec<usize>,
    /// The chain of files being read, with their names for messages.
    open: Vec<(Origin, String)>,
    /// Texts to take instead of what these files hold.
    drafts: Vec<(Origin, String)>,
    /// Every file that was asked for, whether or not it is there.
    asked_for: Vec<PathBuf>,
}

pub(super) fn from_references(
    references: &[Reference<'_>],
    folder: &Path,
    drafts: &[(PathBuf, String)],
) -> Result<Gathered, Diagnostic> {
    let drafts = drafts.iter().map(|(path, text)| (Origin::file(path), text.clone())).collect();
    let mut gathered = Gathered { drafts, ..Gathered::default() };
    gathered.add(&Reference::given(Library::STANDARD), folder)?;
    let roots: Result<_, _> = references.iter().map(|reference| gathered.add(reference, folder)).collect();
    gathered.roots = roots.map_err(|fault| gathered.involved_in(fault))?;
    Ok(gathered)
}

pub(super) fn from_text(text: &str, path: &Path) -> Result<Gathered, Diagnostic> {
    let mut gathered = from_references(&[], path, &[])?;
    let origin = Origin::file(path);
    gathered.roots = vec![gathered.parse(origin, path, text).map_err(|fault| gathered.involved_in(fault))?];
    Ok(gathered)
}

impl Gathered {
    /// A change to any of the files may mend the fault.
    pub fn involved_in(&self, fault: Diagnostic) -> Diagnostic {
        fault.involving(self.asked_for.iter().cloned())
    }

    fn add(&mut self, reference: &Reference<'_>, folder: &Path) -> Result<usize, Diagnostic> {
        let name = reference.name.trim();
        if super::maude::split(name).is_some() {
            return Err(reference.blame(Diagnostic::new(Cause::Import, "a RON library cannot import a Maude file")));
        }
        let built_in = uriel_assets::LIBRARIES.iter().find(|library| library.name == name);
        let path = match built_in {
            Some(library) => PathBuf::from(library.name),
            None if is_path(name) => find_file(folder, name),
            None => {
                let fault = Diagnostic::new(Cause::Import, format!("there is no built-in library named `{name}`"))
                    .with_help(format!(
                        "the built-in ones are {}; name a file by its path, such as `./{name}.ron`",
                        Library::built_in_names().collect::<Vec<_>>().join(", ")
                    ));
                return Err(reference.blame(fault.suggesting(name, Library::built_in_names())));
            }
        };
        self.asked_for.extend(built_in.is_none().then(|| path.clone()));
        let origin = built_in.map_or_else(|| Origin::file(&path), |library| Origin::BuiltIn(library.name));
        if let Some(known) = self.units.iter().position(|unit| unit.origin == origin) {
            return Ok(known);
        }
        if let Some(first) = self.open.iter().position(|(open, _)| *open == origin) {
            let circle: Vec<&str> =
                self.open[first..].iter().chain([&self.open[first]]).map(|(_, name)| name.as_str()).collect();
            return Err(reference.blame(Diagnostic::new(
                Cause::Import,
                format!("the imports go in a circle: {}", circle.join(" imports ")),
            )));
        }
        if self.open.len() > MOST_IMPORT_DEPTH {
            return Err(reference.blame(Diagnostic::new(
                Cause::Limit,
                format!("imports are nested more than {MOST_IMPORT_DEPTH} deep"),
            )));
        }
        let draft = self.drafts.iter().find(|(file, _)| *file == origin).map(|(_, text)| text.clone());
        match built_in.map(|library| library.text).or(draft.as_deref()) {
            Some(text) => self.parse(origin, &path, text),
            None => self.parse(origin, &path, &read_text(&path).map_err(|fault| reference.blame(fault))?),
        }
    }

    fn parse(&mut self, origin: Origin, path: &Path, text: &str) -> Result<usize, Diagnostic> {
        let translated = is_rewrite_system(path).then(|| library_text(path, text)).transpose()?;
        let text = translated.as_deref().unwrap_or(text);
        let (document, file): (_, LibraryFile) = Document::parse(&path.display().to_string(), text, "Library", FORMAT)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        self.open.push((origin.clone(), document.name().to_owned()));
        // A built-in library imports itself for its part that is written in Rust, so that a copy of its file loads too.
        let others =
            file.imports.iter().filter(|import| !matches!(origin, Origin::BuiltIn(name) if name == import.value));
        let imports = others.map(|import| self.add(&Reference::written(&document, import), folder));
        let imports: Vec<usize> = imports.collect::<Result<_, _>>()?;
        self.open.pop();
        let standard = (!self.units.is_empty()).then_some(0);
        let sees = imports
            .iter()
            .flat_map(|&import| self.units[import].sees.iter().copied().chain([import]))
            .chain(standard)
            .collect();
        self.units.push(Unit { document, file, origin, imports, sees });
        Ok(self.units.len() - 1)
    }
}

/// A path written on Windows has backslashes, and its extension may be in either case.
pub(super) fn find_file(folder: &Path, name: &str) -> PathBuf {
    let portable = name.replace('\\', "/");
    let tidy = |name: &str| folder.join(name.strip_prefix("./").unwrap_or(name));
    let spellings =
        [tidy(name), tidy(&portable), tidy(&portable).with_extension("ron"), tidy(&portable).with_extension("RON")];
    let is_ron = Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
    spellings.into_iter().take(if is_ron { 4 } else { 2 }).find(|path| path.exists()).unwrap_or_else(|| tidy(name))
}
