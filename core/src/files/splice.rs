//! Small changes to a RON text that follow the layout around them, and leave the rest byte for byte.

use std::ops::Range;

use super::outline::Value;
use super::tokens::{Kind, Tokens};
use crate::term::quote;

const INDENT: &str = "    ";

pub(crate) struct Splices<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    changes: Vec<(Range<usize>, String)>,
}

/// A string literal in which lines stay lines.
pub(crate) fn literal(value: &str) -> String {
    let lines: Vec<String> = value.split('\n').map(quote).collect();
    format!("\"{}\"", lines.iter().map(|line| &line[1..line.len() - 1]).collect::<Vec<_>>().join("\n"))
}

impl<'a> Splices<'a> {
    pub fn new(text: &'a str) -> Self {
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(newline, _)| newline + 1)).collect();
        Self { text, line_starts, changes: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn replace(&mut self, span: Range<usize>, new: String) {
        self.changes.push((span, new));
    }

    /// Makes a string say something else, unless it says that already.
    pub fn restate(&mut self, string: &Value, value: &str) {
        if string.text() != value {
            self.replace(string.span.clone(), literal(value));
        }
    }

    fn line_start(&self, position: usize) -> usize {
        self.line_starts[self.line_starts.partition_point(|&start| start <= position) - 1]
    }

    /// The blanks before the position, if it is the first thing on its line.
    fn own_indent(&self, position: usize) -> Option<&'a str> {
        Some(&self.text[self.line_start(position)..position]).filter(|before| before.trim().is_empty())
    }

    /// The indent of the line that the position is on.
    pub fn indent(&self, position: usize) -> &'a str {
        let line = &self.text[self.line_start(position)..position];
        &line[..line.len() - line.trim_start().len()]
    }

    /// The end of the line, if only blanks and comments are left on it.
    fn clear_line_end(&self, position: usize) -> Option<usize> {
        let rest = &self.text[position..];
        for token in Tokens::new(rest) {
            match (token.is_layout(), token.content.find('\n')) {
                (false, _) => return None,
                (true, Some(newline)) if token.kind == Kind::Blanks => {
                    return Some(position + token.span.start + newline);
                }
                (true, _) => {}
            }
        }
        Some(self.text.len())
    }

    /// Gives a field a value, written as RON, or takes the field away. A new field finds its place by `order`.
    pub fn put(&mut self, record: &Value, key: &str, order: &[&str], value: Option<&dyn Fn(&str) -> String>) {
        let rank = |key: &str| order.iter().position(|known| *known == key).unwrap_or(order.len());
        match (record.position(key), value) {
            (Some(index), Some(value)) => {
                let entry = &record.entries[index];
                self.replace(entry.value.span.clone(), value(self.indent(entry.start)));
            }
            (Some(index), None) => self.remove(record, index),
            (None, Some(value)) => {
                let after = record.entries.iter().rposition(|entry| rank(&entry.key) < rank(key));
                self.insert(record, after, false, |indent| format!("{key}: {}", value(indent)));
            }
            (None, None) => {}
        }
    }

    /// Adds an entry to a list or record, after the one given or as the first.
    ///
    /// `new` gets the indent of the line that it will start on. `own_line` says what to do where there is no example to follow.
    pub fn insert(&mut self, group: &Value, after: Option<usize>, own_line: bool, new: impl Fn(&str) -> String) {
        self.insert_several(group, after, own_line, |indent| vec![new(indent)]);
    }

    /// Like [`Self::insert`], for one or more entries.
    pub fn insert_several(
        &mut self,
        group: &Value,
        after: Option<usize>,
        own_line: bool,
        new: impl Fn(&str) -> Vec<String>,
    ) {
        let in_line = |indent: &str| new(indent).join(", ");
        let in_lines = |indent: &str| format!("{indent}{},", new(indent).join(&format!(",\n{indent}")));
        let Some(previous) = after.and_then(|after| group.entries.get(after)) else {
            let (close, outer) = (group.span.end - 1, self.indent(group.span.start));
            let step = if matches!(outer, "  " | "\t") { outer } else { INDENT };
            let (indent, closing_line) = (format!("{outer}{step}"), self.line_start(close));
            return match (group.entries.first(), own_line, self.own_indent(close)) {
                (Some(first), ..) => {
                    let new = match self.own_indent(first.start) {
                        Some(indent) => format!("{}\n{indent}", &in_lines(indent)[indent.len()..]),
                        None => format!("{}, ", in_line(outer)),
                    };
                    self.replace(first.start..first.start, new)
                }
                (None, false, _) => self.replace(close..close, in_line(outer)),
                (None, true, None) => self.replace(close..close, format!("\n{}\n{outer}", in_lines(&indent))),
                (None, true, Some(_)) => self.replace(closing_line..closing_line, in_lines(&indent) + "\n"),
            };
        };
        let end = previous.value.span.end;
        match self.own_indent(previous.start).zip(self.clear_line_end(previous.end())) {
            Some((indent, line_end)) => {
                self.changes.extend(previous.comma.is_none().then(|| (end..end, ",".to_owned())));
                self.replace(line_end..line_end, format!("\n{}", in_lines(indent)));
            }
            None => self.replace(end..end, format!(", {}", in_line(self.indent(previous.start)))),
        }
    }

    /// Removes an entry; one that has lines to itself takes them along, with the comment at their end.
    pub fn remove(&mut self, group: &Value, index: usize) {
        let entry = &group.entries[index];
        let span = match (self.own_indent(entry.start).and(self.clear_line_end(entry.end())), entry.comma) {
            (Some(line_end), _) => self.line_start(entry.start)..(line_end + 1).min(self.text.len()),
            (None, Some(comma)) => entry.start..self.text.len() - self.text[comma..].trim_start_matches(' ').len(),
            (None, None) => {
                let previous = index.checked_sub(1).map(|previous| group.entries[previous].value.span.end);
                previous.filter(|&end| self.text[end..entry.start].trim() == ",").unwrap_or(entry.start)..entry.end()
            }
        };
        self.replace(span, String::new());
    }

    /// Only removals may overlap.
    pub fn apply(mut self) -> String {
        self.changes.sort_by_key(|(span, _)| span.start);
        let (mut text, mut copied) = (String::with_capacity(self.text.len()), 0);
        for (span, new) in &self.changes {
            text.extend([&self.text[copied..span.start.max(copied)], new]);
            copied = span.end.max(copied);
        }
        text + &self.text[copied..]
    }
}
