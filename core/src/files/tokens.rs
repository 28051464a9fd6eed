//! The one scanner of RON. It accepts any text, and also the quotes and blanks that a word processor puts in.

use crate::error::Span;
use crate::syntax::is_blank;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Blanks,
    Comment,
    /// A name or a number.
    Word,
    String,
    /// `r"…"` or `r#"…"#`, which has no escapes.
    RawString,
    /// A string of either kind that runs to the end of the text.
    Unclosed,
    Mark(char),
}

#[derive(Clone, Debug)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub span: Span,
    /// Without the quotes of a string, or the `r#` of a raw name.
    pub content: &'t str,
}

impl Token<'_> {
    pub fn is_layout(&self) -> bool {
        matches!(self.kind, Kind::Blanks | Kind::Comment)
    }
}

#[derive(Clone)]
pub(super) struct Tokens<'t> {
    text: &'t str,
    position: usize,
}

impl<'t> Tokens<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, position: 0 }
    }

    /// The next token that is no blank and no comment.
    pub fn next_significant(&mut self) -> Option<Token<'t>> {
        self.find(|token| !token.is_layout())
    }
}

impl<'t> Iterator for Tokens<'t> {
    type Item = Token<'t>;

    fn next(&mut self) -> Option<Token<'t>> {
        let rest = &self.text[self.position..];
        let whole = |kind, length: usize| (kind, length, &rest[..length]);
        let (kind, length, content) = match rest.chars().next()? {
            c if is_blank(c) => whole(Kind::Blanks, length_while(rest, is_blank)),
            '/' if rest.starts_with("//") => whole(Kind::Comment, length_while(rest, |c| c != '\n')),
            '/' if rest.starts_with("/*") => whole(Kind::Comment, block_comment_length(rest)),
            c if is_quote(c) => string(rest, c),
            'r' if rest[1..].trim_start_matches('#').starts_with('"') => raw_string(rest),
            'r' if rest.starts_with("r#") => {
                let end = 2 + length_while(&rest[2..], continues_word);
                (Kind::Word, end, &rest[2..end])
            }
            c if continues_word(c) => whole(Kind::Word, length_while(rest, continues_word)),
            c => whole(Kind::Mark(c), c.len_utf8()),
        };
        let span = self.position..self.position + length;
        self.position = span.end;
        Some(Token { kind, span, content })
    }
}

pub(super) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„')
}

fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || "_+-.".contains(c)
}

fn length_while(text: &str, is_wanted: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(is_wanted).len()
}

/// A curly quote closes only a string that one has opened.
fn string(rest: &str, opening: char) -> (Kind, usize, &str) {
    let (inside, mut is_escaped) = (&rest[opening.len_utf8()..], false);
    let closing = inside.char_indices().find(|&(_, c)| {
        let closes = !is_escaped && (c == '"' || (opening != '"' && matches!(c, '”' | '“')));
        is_escaped = !is_escaped && c == '\\';
        closes
    });
    match closing {
        Some((end, quote)) => (Kind::String, opening.len_utf8() + end + quote.len_utf8(), &inside[..end]),
        None => (Kind::Unclosed, rest.len(), inside),
    }
}

fn raw_string(rest: &str) -> (Kind, usize, &str) {
    let hashes = length_while(&rest[1..], |c| c == '#');
    let inside = &rest[hashes + 2..];
    match inside.find(&format!("\"{}", "#".repeat(hashes))) {
        Some(end) => (Kind::RawString, end + 2 * hashes + 3, &inside[..end]),
        None => (Kind::Unclosed, rest.len(), inside),
    }
}

/// They nest.
fn block_comment_length(rest: &str) -> usize {
    let (mut depth, mut length) = (0, 0);
    while length < rest.len() {
        (depth, length) = match &rest.as_bytes()[length..] {
            [b'/', b'*', ..] => (depth + 1, length + 2),
            [b'*', b'/', ..] if depth == 1 => return length + 2,
            [b'*', b'/', ..] => (depth - 1, length + 2),
            _ => (depth, length + 1),
        };
    }
    rest.len()
}

/// The value of a string, unless it has a backslash that starts no escape.
pub(super) fn unescaped(content: &str) -> Option<String> {
    if content.contains('\\') { ron::from_str(&format!("\"{content}\"")).ok() } else { Some(content.to_owned()) }
}

/// How many bytes the escape has that `rest` starts with, if it is well formed.
pub(super) fn escape_length(rest: &str) -> Option<usize> {
    let is_hexadecimal = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    match rest.as_bytes().get(1)? {
        b'\\' | b'"' | b'\'' | b'n' | b'r' | b't' | b'0' | b'\n' => Some(2),
        b'x' => rest.get(2..4).is_some_and(is_hexadecimal).then_some(4),
        b'u' => {
            let (digits, _) = rest[2..].strip_prefix('{')?.split_once('}')?;
            is_hexadecimal(digits).then_some(digits.len() + 4)
        }
        _ => None,
    }
}

/// The escapes in the content of a string, and the backslashes that start none, each with whether it is well formed.
pub(super) fn escapes(content: &str) -> impl Iterator<Item = (Span, bool)> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = position + content[position..].find('\\')?;
        let length = escape_length(&content[start..]);
        position = length.map_or_else(|| content.ceil_char_boundary(start + 2), |length| start + length);
        Some((start..position, length.is_some()))
    })
}
