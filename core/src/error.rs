//! What can go wrong, and where in which text.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::budget::Stop;

/// A range of bytes in a text.
pub(crate) type Span = Range<usize>;

/// Why an operation gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong.
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
    /// A budget ran out, or the work was cancelled. Nothing is known about the answer.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The input was refused.
    Error,
    /// The input was accepted, but may not mean what its author intends.
    Warning,
}

/// The kind of fault that a [`Diagnostic`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The text does not follow the grammar.
    Syntax,
    /// A field, law, tactic or symbol is not known.
    UnknownName,
    /// A name is defined twice.
    Duplicate,
    /// Nothing binds a variable.
    Unbound,
    /// A call has the wrong number of arguments.
    Arity,
    /// A term has no such location.
    Location,
    /// An import is missing or circular.
    Import,
    /// A file's format is not one that this release reads.
    Format,
    /// A file could not be read or written.
    File,
    /// The input is past a stated limit.
    Limit,
    /// A word means different things in different calculi.
    Ambiguous,
    /// An alternative was computed for another term or library.
    Outdated,
    /// The input needs a feature that Uriel does not have.
    Unsupported,
    /// A tactic, loop or branch is proved never to work.
    Futile,
}

/// A named text that diagnostics point into.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: Arc<str>,
    pub text: Arc<str>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

/// Where something is written.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub source: Source,
    pub span: Span,
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.span == other.span && self.source.name == other.source.name
    }
}

/// A message about the input, with its place where it has one.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    severity: Severity,
    cause: Cause,
    message: String,
    help: Option<String>,
    span: Option<Span>,
    source: Option<Source>,
    definition: Option<String>,
    files: Vec<PathBuf>,
}

impl Diagnostic {
    pub(crate) fn new(cause: Cause, message: impl Into<String>) -> Self {
        let (severity, message) = (Severity::Error, message.into());
        let (help, span, source, definition, files) = Default::default();
        Self(Box::new(Details { severity, cause, message, help, span, source, definition, files }))
    }

    pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self::new(Cause::Syntax, message).at(span)
    }

    pub(crate) fn at(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Offers the known spelling nearest to `name`, if any is near.
    pub(crate) fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let wanted = name.to_lowercase();
        let tolerance = (wanted.chars().count() / 3).clamp(1, 4);
        let scored = known
            .into_iter()
            .filter(|other| other.len().abs_diff(name.len()) <= 4 * tolerance)
            .map(|other| (strsim::osa_distance(&wanted, &other.to_lowercase()), other));
        match scored.min() {
            Some((distance, nearest)) if distance <= tolerance => self.with_help(format!("did you mean `{nearest}`?")),
            _ => self,
        }
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    /// Says which text the span points into, unless that is known already.
    pub(crate) fn within(mut self, source: &Source) -> Self {
        self.0.source.get_or_insert_with(|| source.clone());
        self
    }

    /// Says which text the span points into, now that it has been moved there.
    pub(crate) fn relocated(mut self, source: &Source) -> Self {
        self.0.source = Some(source.clone());
        self
    }

    pub(crate) fn in_definition(mut self, name: &str) -> Self {
        self.0.definition.get_or_insert_with(|| name.to_owned());
        self
    }

    /// Adds files that were read or looked for, a change to which may mend the fault.
    pub(crate) fn involving(mut self, files: impl IntoIterator<Item = PathBuf>) -> Self {
        self.0.files.extend(files);
        self
    }

    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// Whether the input was refused or only questioned.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The kind of fault.
    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The law or tactic that the message is about.
    pub fn definition(&self) -> Option<&str> {
        self.0.definition.as_deref()
    }

    /// The path of the file at fault, or a word such as `strategy` for text that came from no file.
    pub fn source_name(&self) -> Option<&str> {
        self.0.source.as_ref().map(|source| &*source.name)
    }

    /// The whole text at fault.
    pub fn source_text(&self) -> Option<&str> {
        self.0.source.as_ref().map(|source| &*source.text)
    }

    /// The bytes of [`Self::source_text`] that are at fault.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    /// Where the fault starts, both counted from 1. Columns count characters.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        let before = self.source_text()?.get(..self.0.span.as_ref()?.start)?;
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Some((before.matches('\n').count() + 1, before[line_start..].chars().count() + 1))
    }

    /// The message and the help as one sentence, without the place.
    pub fn summary(&self) -> String {
        match self.help() {
            Some(help) => format!("{}; {help}", self.message()),
            None => self.message().to_owned(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.source_name(), self.line_and_column()) {
            (Some(name), Some((line, column))) => write!(f, "{name}:{line}:{column}: ")?,
            (Some(name), None) => write!(f, "{name}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.summary())
    }
}

impl std::error::Error for Diagnostic {}

/// "1 argument", "2 arguments".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
