//! RON documents whose strings remember where they stand, so that a fault inside one can be underlined in the file.

use ron::error::{Error as RonError, Position, SpannedError};
use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};

use super::scan::Scan;
use super::tokens::{escape_length, escapes};
use crate::error::{Cause, Diagnostic, Place, Source, Span};

/// A string of a [`Document`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub value: String,
    /// Where its literal lies in memory. RON gives no spans, but it does lend out slices of the source.
    literal: Span,
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let literal = <&RawValue>::deserialize(deserializer)?.trim();
        let value = literal.into_rust().map_err(|_| D::Error::custom("expected a string in double quotes"))?;
        let start = literal.get_ron().as_ptr() as usize;
        Ok(Self { value, literal: start..start + literal.get_ron().len() })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Document {
    source: Source,
}

impl Document {
    /// `kind` is the name that the document must start with, and `newest` the latest format of it.
    pub fn parse<T: DeserializeOwned>(
        name: &str,
        text: &str,
        kind: &str,
        newest: u32,
    ) -> Result<(Self, T), Diagnostic> {
        let scan = Scan::of(text);
        let document = Self { source: Source::new(name, &scan.cleaned) };
        let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        // The format comes first: a newer file may be unreadable in any other way.
        let parsed = check_format(&scan, newest).and_then(|()| {
            options
                .from_str(&document.source.text)
                .map_err(|error| describe(&error, &document.source.text, &scan, kind))
        });
        match parsed {
            Ok(content) => Ok((document, content)),
            Err(fault) => Err(fault.within(&document.source)),
        }
    }

    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// Says that the fault is in this document, at no one place.
    pub fn blame(&self, fault: Diagnostic) -> Diagnostic {
        fault.within(&self.source)
    }

    /// Where one of its strings stands.
    pub fn place(&self, text: &Text) -> Place {
        let base = self.source.text.as_ptr() as usize;
        Place {
            source: self.source.clone(),
            span: text.literal.start.wrapping_sub(base)..text.literal.end.wrapping_sub(base),
        }
    }

    /// Moves a diagnostic whose span is in the value of `text`, or that has none, to its place in the document.
    pub fn locate(&self, text: &Text, fault: Diagnostic) -> Diagnostic {
        let whole = self.place(text).span;
        let Some(literal) = self.source.text.get(whole.clone()) else { return fault };
        let inside = |offset| whole.start + offset_in_literal(literal, &text.value, offset);
        let span = fault.span().map_or(whole.clone(), |span| inside(span.start)..inside(span.end));
        let fault = match unmeant_escape(literal, span.start - whole.start).filter(|_| fault.cause() == Cause::Syntax) {
            Some(escape) => {
                fault.with_help(format!("in a RON string `{escape}` is an escape; for a backslash, write `\\{escape}`"))
            }
            None => fault,
        };
        fault.at(span).relocated(&self.source)
    }
}

/// An escape at or just before this place that may have been meant as a backslash and a name, as in `\n. n`.
fn unmeant_escape(literal: &str, place: usize) -> Option<&str> {
    let past_name = |end: usize| literal[end..].trim_start_matches(|c: char| c.is_alphanumeric() || c == ' ');
    let (span, _) = escapes(literal).take_while(|(span, _)| span.start <= place).last()?;
    let is_binder = literal[span.start + 1..].starts_with(char::is_alphabetic) && past_name(span.end).starts_with('.');
    (is_binder && !literal.starts_with('r')).then(|| &literal[span])
}

/// Where byte `offset` of a string's value lies in the literal, which may have escapes.
fn offset_in_literal(literal: &str, value: &str, offset: usize) -> usize {
    let mut position = literal.find('"').map_or(0, |quote| quote + 1);
    if literal.starts_with('r') {
        return position + offset;
    }
    for c in value.get(..offset).unwrap_or(value).chars() {
        position = past_line_breaks(literal, position);
        let rest = literal.get(position..).unwrap_or_default();
        position += match rest.as_bytes() {
            [b'\\', b'x', ..] => 4 * c.len_utf8(),
            [b'\\', ..] => escape_length(rest).unwrap_or(2),
            _ => c.len_utf8(),
        };
    }
    literal.floor_char_boundary(past_line_breaks(literal, position))
}

/// A backslash at the end of a line stands for nothing, and nor do the blanks after it.
fn past_line_breaks(literal: &str, mut position: usize) -> usize {
    while let Some(rest) = literal.get(position..).and_then(|rest| rest.strip_prefix("\\\n")) {
        position = literal.len() - rest.trim_ascii_start().len();
    }
    position
}

fn check_format(scan: &Scan, newest: u32) -> Result<(), Diagnostic> {
    let Some(start) = scan.format else { return Ok(()) };
    let rest = &scan.cleaned[start..];
    let digits = &rest[..rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"+_".contains(byte)).count()];
    let fault = |message: String| Diagnostic::new(Cause::Format, message).at(start..start + digits.len());
    match ron::from_str::<u32>(digits) {
        Ok(0) => Err(fault("there is no format 0".to_owned()).with_help(format!("write `format: {newest}`"))),
        Ok(format) if format <= newest => Ok(()),
        // It is no number, which parsing will say.
        Err(_) if digits.parse::<f64>().is_err() => Ok(()),
        _ => {
            Err(fault(format!("this file has format {digits}, and this release of Uriel reads up to format {newest}"))
                .with_help("open it with a newer release"))
        }
    }
}

fn describe(error: &SpannedError, text: &str, scan: &Scan, kind: &str) -> Diagnostic {
    let span = offset_of(text, error.span.start)..offset_of(text, error.span.end);
    let span = span.start.min(span.end)..span.end;
    let unknown = |what: &str, found: &str, known: &'static [&'static str]| {
        Diagnostic::new(Cause::UnknownName, format!("there is no {what} `{found}` here"))
            .with_help(format!("expected one of `{}`", known.join("`, `")))
            .suggesting(found, known.iter().copied())
            .at(span.clone())
    };
    if let Some(fault) = &scan.faulty_string {
        return fault.clone();
    }
    match (&error.code, scan.unclosed) {
        _ if text.trim().is_empty() => {
            Diagnostic::syntax(0..0, format!("the file is empty, but should hold `{kind}(format: 1, …)`"))
        }
        (RonError::NoSuchStructField { expected, found, .. }, None) => unknown("field", found, expected),
        (RonError::NoSuchEnumVariant { expected, found, .. }, None) => unknown("word", found, expected),
        (_, Some((start, closing))) => {
            let message = format!("`{}` is never closed: `{closing}` is missing", &text[start..=start]);
            Diagnostic::syntax(start..start + 1, message)
                .with_help(format!("reading stopped on line {}", error.span.end.line))
        }
        (RonError::MissingStructField { field, .. }, _) => {
            Diagnostic::syntax(span, format!("the field `{field}` is missing"))
        }
        (RonError::DuplicateStructField { field, .. }, _) => {
            Diagnostic::new(Cause::Duplicate, format!("the field `{field}` is given twice")).at(span)
        }
        (RonError::ExpectedDifferentStructName { expected, found }, _) => {
            Diagnostic::syntax(span, format!("expected `{expected}(…)`, found `{found}(…)`"))
        }
        (RonError::ExpectedNamedStructLike(expected), _) => {
            Diagnostic::syntax(span, format!("expected `{expected}(…)`"))
        }
        (other, _) => {
            let message = other.to_string();
            let (first, rest) = message.split_at(message.ceil_char_boundary(1));
            Diagnostic::syntax(span, first.to_lowercase() + rest)
        }
    }
}

fn offset_of(text: &str, position: Position) -> usize {
    let line: usize = text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
    line + text[line..].chars().take(position.col.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}
