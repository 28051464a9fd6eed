//! Where each value of a RON text stands. It knows no schema, so a file with a wrong field still has an outline.

use std::ops::Range;

use super::tokens::{self, Token, Tokens, is_quote, unescaped};

const MOST_DEPTH: usize = 16;

#[derive(Debug)]
pub(crate) struct Value {
    pub span: Range<usize>,
    pub kind: Kind,
    /// Those of a list or record.
    pub entries: Vec<Entry>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Kind {
    /// With its escapes resolved.
    String(String),
    /// A number or a bare name.
    Word(String),
    List,
    /// With its name, which may be empty.
    Record(String),
}

#[derive(Debug)]
pub(crate) struct Entry {
    /// Empty in a list.
    pub key: String,
    pub start: usize,
    pub value: Value,
    /// Just after its comma, if it has one.
    pub comma: Option<usize>,
}

impl Entry {
    pub fn end(&self) -> usize {
        self.comma.unwrap_or(self.value.span.end)
    }
}

impl Value {
    pub fn position(&self, key: &str) -> Option<usize> {
        self.entries.iter().position(|entry| entry.key == key)
    }

    /// The value of a field, out of any `Some(…)`.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let value = &self.entries[self.position(key)?].value;
        match (&value.kind, value.entries.as_slice()) {
            (Kind::Record(name), [only]) if name == "Some" => Some(&only.value),
            (Kind::Word(word), _) if word == "None" => None,
            _ => Some(value),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &Self> {
        self.entries.iter().map(|entry| &entry.value)
    }

    /// What a string or word says, or the name of a record.
    pub fn text(&self) -> &str {
        match &self.kind {
            Kind::String(text) | Kind::Word(text) | Kind::Record(text) => text,
            Kind::List => "",
        }
    }

    /// Where a byte of the file lies in the string's value.
    pub fn offset_in_string(&self, source: &str, position: usize) -> usize {
        let literal = &source[self.span.clone()];
        let before = source.get(self.span.start..position.max(self.span.start)).unwrap_or_default();
        let opening = literal.find(is_quote).map_or(0, |quote| literal.ceil_char_boundary(quote + 1));
        let inside = before.get(opening..).unwrap_or_default();
        let length = if literal.starts_with('r') { None } else { unescaped(inside).map(|text| text.len()) };
        self.text().floor_char_boundary(length.unwrap_or(inside.len()))
    }
}

/// `None` unless the text is one record with sound brackets, quotes and commas.
pub(crate) fn parse(text: &str) -> Option<Value> {
    let mut reader = Reader::past_attributes(text);
    let first = reader.advance()?;
    let root = reader.value(first, 0)?;
    (reader.next.is_none() && matches!(root.kind, Kind::Record(_))).then_some(root)
}

/// The name that the text starts with, if any.
pub(crate) fn first_word(text: &str) -> &str {
    Reader::past_attributes(text).next.filter(|token| token.kind == tokens::Kind::Word).map_or("", |word| word.content)
}

struct Reader<'t> {
    tokens: Tokens<'t>,
    next: Option<Token<'t>>,
    /// The end of the last token that was taken.
    position: usize,
}

impl<'t> Reader<'t> {
    /// After any `#![enable(…)]`.
    fn past_attributes(text: &'t str) -> Self {
        let mut tokens = Tokens::new(text);
        let mut reader = Self { next: tokens.next_significant(), tokens, position: 0 };
        while reader.take('#') {
            while !reader.take(']') && reader.advance().is_some() {}
        }
        reader
    }

    fn advance(&mut self) -> Option<Token<'t>> {
        let token = std::mem::replace(&mut self.next, self.tokens.next_significant())?;
        self.position = token.span.end;
        Some(token)
    }

    /// Takes the mark if it comes next.
    fn take(&mut self, mark: char) -> bool {
        self.next.as_ref().is_some_and(|token| token.kind == tokens::Kind::Mark(mark)) && self.advance().is_some()
    }

    fn value(&mut self, first: Token<'t>, depth: usize) -> Option<Value> {
        use tokens::Kind::{Mark, RawString, Word};
        let (kind, entries) = match first.kind {
            tokens::Kind::String => (Kind::String(unescaped(first.content)?), Vec::new()),
            RawString => (Kind::String(first.content.to_owned()), Vec::new()),
            Mark('[') => (Kind::List, self.entries(']', depth)?),
            Mark('(') => (Kind::Record(String::new()), self.entries(')', depth)?),
            Word if self.take('(') => (Kind::Record(first.content.to_owned()), self.entries(')', depth)?),
            Word => (Kind::Word(first.content.to_owned()), Vec::new()),
            _ => return None,
        };
        Some(Value { span: first.span.start..self.position, kind, entries })
    }

    fn entries(&mut self, closing: char, depth: usize) -> Option<Vec<Entry>> {
        let mut entries: Vec<Entry> = Vec::new();
        while !self.take(closing) {
            if depth == MOST_DEPTH || entries.last().is_some_and(|last| last.comma.is_none()) {
                return None;
            }
            let first = self.advance()?;
            let (start, is_key) = (first.span.start, first.kind == tokens::Kind::Word && self.take(':'));
            let (key, first) = if is_key { (first.content, self.advance()?) } else { ("", first) };
            let value = self.value(first, depth + 1)?;
            entries.push(Entry { key: key.to_owned(), start, value, comma: self.take(',').then_some(self.position) });
        }
        Some(entries)
    }
}
