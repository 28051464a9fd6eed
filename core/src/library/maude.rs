//! A Maude module as a library.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::gather::{Reference, find_file};
use super::{Example, Library, LibraryInfo, Loaded, TacticSource, Written};
use crate::budget::{Budget, Meter};
use crate::error::{Cause, Diagnostic, Error, Severity};
use crate::maude::{File, is_file};
use crate::strategy::Definition;

/// Commands beyond these are not offered as examples.
const MOST_EXAMPLES: usize = 100;
/// Nor are those that there is no time to parse.
const TIME_FOR_EXAMPLES: Duration = Duration::from_secs(1);

fn built_in(name: &str) -> Option<&'static str> {
    uriel_assets::MAUDE_EXAMPLES.iter().find(|example| example.name == name).map(|example| example.text)
}

/// The file and the module, if the name of a library is `FILE.maude` or `FILE.maude#MODULE`.
pub(crate) fn split(name: &str) -> Option<(&str, Option<&str>)> {
    let is_maude = |file: &str| is_file(file) || built_in(file).is_some();
    let name = name.trim();
    let with_module = name.match_indices('#').map(|(at, _)| (&name[..at], Some(&name[at + 1..])));
    with_module.chain([(name, None)]).find(|(file, _)| is_maude(file))
}

/// `None` if none of the references is to a Maude file.
pub(super) fn load(
    references: &[Reference<'_>],
    folder: &Path,
    drafts: &[(PathBuf, String)],
    budget: &Budget,
) -> Option<Result<Library, Error>> {
    let (reference, (name, module)) =
        references.iter().find_map(|reference| Some((reference, split(&reference.name)?)))?;
    if references.len() > 1 {
        let fault = Diagnostic::new(Cause::Import, "a Maude file cannot be loaded together with other libraries");
        return Some(Err(reference
            .blame(fault.with_help("write `load OTHER` in the Maude file to add another"))
            .into()));
    }
    let (path, budget) = (find_file(folder, name), budget.clone().starting_now());
    let is_drafted = |draft: &Path| {
        draft == path
            || dunce::canonicalize(draft).is_ok_and(|draft| dunce::canonicalize(&path).is_ok_and(|it| it == draft))
    };
    let file = match (built_in(name), drafts.iter().find(|(draft, _)| is_drafted(draft))) {
        (Some(text), _) => File::from_text(text, name, &budget),
        (None, Some((_, text))) => File::from_text(text, &path, &budget),
        (None, None) => File::read(&path, &budget),
    };
    let mut files = vec![path];
    let library = file.and_then(|file| {
        files.extend(file.paths().map(Path::to_owned));
        files.extend(file.diagnostics().flat_map(Diagnostic::files).cloned());
        Library::from_maude(&file, module, &budget)
    });
    Some(library.map_err(|error| match error {
        Error::Invalid(fault) if fault.span().is_some() => fault.involving(files).into(),
        Error::Invalid(fault) => reference.blame(fault).involving(files).into(),
        stopped => stopped,
    }))
}

pub(super) fn from_text(text: &str, path: &Path) -> Result<Library, Diagnostic> {
    let budget = Budget::default();
    settled(File::from_text(text, path, &budget).and_then(|file| Library::from_maude(&file, None, &budget)))
}

pub(crate) fn settled(loaded: Result<Library, Error>) -> Result<Library, Diagnostic> {
    loaded.map_err(|error| match error {
        Error::Invalid(fault) => fault,
        Error::Stopped(stop) => Diagnostic::new(Cause::Limit, format!("{stop} while the Maude file was read")),
    })
}

pub(super) fn loaded(file: &File, module: Option<&str>, budget: &Budget) -> Result<Loaded, Error> {
    let meter = Meter::start(budget);
    let (name, definitions, strategies) = file.definitions(module, &meter.remaining())?;
    let time = meter.time_left().map_or(TIME_FOR_EXAMPLES, |left| TIME_FOR_EXAMPLES.min(left / 4));
    let budget = &meter.slice(time).starting_now();
    let mut examples = Vec::new();
    for command in file.commands().filter(|command| command.module() == name).take(MOST_EXAMPLES) {
        if let Ok(Some(start)) = command.start(budget) {
            examples.push(Example {
                name: format!("line {}", command.line()),
                term: start.term,
                strategy: start.strategy,
                results: None,
            });
        }
    }
    let part = |name: String, path: Option<&Path>, examples| LibraryInfo {
        name,
        doc: String::new(),
        path: path.map(Path::to_owned),
        examples,
    };
    let loaded = file
        .paths()
        .skip(1)
        .map(|path| part(path.file_name().unwrap_or_default().to_string_lossy().into_owned(), Some(path), Vec::new()));
    let parts = loaded.chain([part(name, file.paths().next(), examples)]).collect();
    let faults = file.diagnostics().chain(strategies.iter().flat_map(|strategy| &strategy.faults));
    let warnings = faults.cloned().map(Diagnostic::into_warning).collect();
    let tactics = strategies.into_iter().map(|strategy| TacticSource {
        definition: strategy.definition,
        is_own: true,
        written: Written::Maude { declaration: strategy.declaration, definitions: strategy.definitions },
        requires: strategy.requires,
        ensures: strategy.ensures,
        may_fail: false,
        subject: Some(strategy.subject),
    });
    let tactics = tactics.collect();
    let errors = file.diagnostics().filter(|fault| fault.severity() == Severity::Error).cloned().collect();
    Ok(Loaded { definitions, parts, warnings, errors, tactics, own_sorts: Vec::new(), refinement: None })
}

impl Library {
    /// A module of a Maude file; by default the last. Terms and strategies are then in Maude's notation.
    ///
    /// The file's errors become [warnings](Self::warnings), as what is faulty is left out, and the module's
    /// commands become examples. [`Self::load`] does the same for a name such as `puzzle.maude#MODULE`.
    ///
    /// # Errors
    /// If the file has no such module that can be used, or the budget runs out.
    pub fn from_maude(file: &File, module: Option<&str>, budget: &Budget) -> Result<Self, Error> {
        loaded(file, module, budget).map(|loaded| Self(Arc::new(loaded)))
    }

    /// Whether [`Self::load`] takes this name for a Maude file, built in or not.
    pub fn names_maude(name: &str) -> bool {
        split(name).is_some()
    }

    /// Whether it is a Maude module, so that terms and strategies are in Maude's notation.
    pub fn is_maude(&self) -> bool {
        self.0.definitions.dialect.is_some()
    }

    /// The strategy that applies a law or tactic at the root, given the text of an argument for each parameter.
    pub fn call(&self, definition: &Definition, arguments: &[&str]) -> String {
        match &self.0.definitions.dialect {
            Some(dialect) => dialect.call(definition, arguments),
            None if arguments.is_empty() => definition.name.clone(),
            None => format!("{}({})", definition.name, arguments.join(", ")),
        }
    }

    /// The same for one that takes no arguments, by name.
    pub(crate) fn root_call(&self, name: &str) -> String {
        self.definition(name).map_or_else(|| name.to_owned(), |definition| self.call(definition, &[]))
    }
}
