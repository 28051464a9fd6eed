//! The tokens of terms. Which punctuation makes one word depends on the operators in force.

use std::borrow::Cow;

use chumsky::prelude::*;
use unicode_normalization::UnicodeNormalization;

use crate::error::{Cause, Diagnostic, Span};
use crate::term::Notation;

/// Converting digits takes quadratic time, so there is a limit.
const MOST_DIGITS: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    Name(&'a str),
    Digits(&'a str),
    Text(String),
    /// `?x`, `?xs...`, `_` or `_...`; the wildcard is named `_`.
    Variable {
        name: &'a str,
        run: bool,
    },
    /// Punctuation, in its standard spelling.
    Mark(&'a str),
    End,
}

impl<'a> Token<'a> {
    /// The token as a possible word of an operator.
    pub fn word(&self) -> Option<&'a str> {
        match *self {
            Self::Name(word) | Self::Mark(word) => Some(word),
            _ => None,
        }
    }
}

/// Includes the invisible characters that come along when text is copied from documents.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}')
}

pub(super) fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub(crate) fn continues_name(c: char) -> bool {
    c != '·' && (unicode_ident::is_xid_continue(c) || matches!(c, '\'' | '’' | '′' | '₀'..='₉'))
}

pub(crate) fn is_name(text: &str) -> bool {
    name().parse(text).has_output()
}

pub(crate) fn is_definition_name(text: &str) -> bool {
    definition_name().parse(text).has_output()
}

/// One spelling for names that look alike, however a keyboard or a word processor composed them.
pub(crate) fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    name.nfc().map(|c| if matches!(c, '’' | '′') { '\'' } else { c }).collect::<String>().into()
}

/// The name of the symbol that this text stands for: the text itself if it reads as a plain name, and else between
/// backquotes. Those are part of the name, so `` `eval` `` is not the `eval` that computes.
pub(crate) fn backquoted(text: &str) -> Cow<'_, str> {
    if is_plain_name(text) { text.into() } else { format!("`{}`", text.replace('`', "``")).into() }
}

fn is_plain_name(text: &str) -> bool {
    is_name(text) && !["_", "not", "eval"].contains(&text)
}

/// The name between backquotes that `rest` starts with, and its length as written. A backquote in it is doubled.
fn quoted_name<'a>(rest: &'a str, notation: &Notation) -> Option<(&'a str, usize)> {
    let mut length = 0;
    while rest[length..].starts_with('`') {
        length += rest[length + 1..].find('`')? + 2;
    }
    let inside = &rest[1..length - 1];
    Some((if is_plain_name(inside) && notation.beginning(inside).is_none() { inside } else { &rest[..length] }, length))
}

pub(super) fn name<'a>() -> impl Parser<'a, &'a str, &'a str> + Copy {
    any().filter(|c| starts_name(*c)).then(any().filter(|c| continues_name(*c)).repeated()).to_slice()
}

/// The name of a law or tactic, which may also hold `-`.
pub(super) fn definition_name<'a>() -> impl Parser<'a, &'a str, &'a str> + Copy {
    let part = any().filter(|c| continues_name(*c)).repeated().at_least(1);
    name().then(just('-').then(part).repeated()).to_slice()
}

pub(super) fn digits<'a>() -> impl Parser<'a, &'a str, &'a str> + Copy {
    any().filter(char::is_ascii_digit).repeated().at_least(1).to_slice()
}

fn string<'a>() -> impl Parser<'a, &'a str, String> + Clone {
    let code = any().filter(char::is_ascii_hexdigit).repeated().at_least(1).to_slice();
    let unicode = code.delimited_by(just("u{"), just('}')).try_map(|code: &str, _| {
        u32::from_str_radix(code, 16).ok().and_then(char::from_u32).ok_or_else(EmptyErr::default)
    });
    let letter = choice((just('n').to('\n'), just('r').to('\r'), just('t').to('\t'), one_of("\\\"'“”")));
    let escape = just('\\').ignore_then(letter.or(unicode));
    let straight = none_of("\\\"").or(escape).repeated().collect().padded_by(just('"'));
    let curly = none_of("\\\"“”").or(escape).repeated().collect().delimited_by(one_of("“„”"), one_of("”“\""));
    straight.or(curly)
}

fn plain_token<'a>() -> impl Parser<'a, &'a str, Token<'a>> + Clone {
    let run = just("...").or(just("…")).or_not().map(|dots| dots.is_some());
    let wildcard = name().filter(|name| *name == "_");
    let variable =
        just('?').ignore_then(name()).or(wildcard).then(run).map(|(name, run)| Token::Variable { name, run });
    choice((variable, name().map(Token::Name), digits().map(Token::Digits), string().map(Token::Text)))
}

/// Reads the token at or after byte `from`.
pub(crate) fn next_token<'a>(text: &'a str, from: usize, notation: &Notation) -> Result<(Token<'a>, Span), Diagnostic> {
    let rest = text[from..].trim_start_matches(is_blank);
    let start = text.len() - rest.len();
    let Some(first) = rest.chars().next() else { return Ok((Token::End, start..start)) };
    if matches!(first, '(' | ')' | ',') {
        return Ok((Token::Mark(&rest[..1]), start..start + 1));
    }
    if first == '`' && notation.longest_word(rest).is_none() {
        let unclosed = || Diagnostic::syntax(start..start + 1, "this name is never closed: a backquote is missing");
        let (name, length) = quoted_name(rest, notation).ok_or_else(unclosed)?;
        return Ok((Token::Name(name), start..start + length));
    }
    let sized = plain_token().map_with(|token, extra| (token, extra.span().end));
    match parse_prefix(sized, rest) {
        Some((Token::Name(name), _)) if name.starts_with('λ') && notation.has_word("λ") => {
            Ok((Token::Name(&name[..'λ'.len_utf8()]), start..start + 'λ'.len_utf8()))
        }
        Some((Token::Digits(digits), length)) if digits.len() > MOST_DIGITS => {
            let message = format!("this number has {} digits, and the limit is {MOST_DIGITS}", digits.len());
            Err(Diagnostic::new(Cause::Limit, message).at(start..start + length))
        }
        Some((token, length)) => Ok((token, start..start + length)),
        None if "\"“„”".contains(first) => Err(bad_string(rest, start)),
        None => {
            let alone = if rest.starts_with("->") { 2 } else { first.len_utf8() };
            let length = notation.longest_word(rest).map_or(alone, |word| word.len().max(alone));
            let is_dashes = rest.starts_with("--") && rest.trim_start_matches('-').chars().next().is_none_or(is_blank);
            if is_dashes && length == 1 {
                return Err(no_comment(start));
            }
            Ok((Token::Mark(notation.spelling(&rest[..length])), start..start + length))
        }
    }
}

pub(super) const NO_COMMENTS: &str =
    "there are no comments inside a term, rule or strategy; in a RON file, write `//` after the string";

/// For the `--` at this place, which could be read as two minus signs.
pub(super) fn no_comment(start: usize) -> Diagnostic {
    Diagnostic::syntax(start..start + 2, "`--` does not start a comment here")
        .with_help("in a RON file, write `//` after the string; for two minus signs, write `a - -b`")
}

/// Runs `parser` on the start of `text`, without walking the rest as `Parser::lazy` would.
fn parse_prefix<'a, T>(parser: impl Parser<'a, &'a str, T>, text: &'a str) -> Option<T> {
    let found = std::cell::Cell::new(None);
    parser.map(|value| found.set(Some(value))).parse(text);
    found.into_inner()
}

fn bad_string(rest: &str, start: usize) -> Diagnostic {
    let mut characters = rest.char_indices().skip(1);
    while let Some((offset, c)) = characters.next() {
        if let ('\\', Some((_, escaped))) = (c, if c == '\\' { characters.next() } else { None })
            && !"nrt\\\"'“”".contains(escaped)
        {
            let span = start + offset..start + offset + 1 + escaped.len_utf8();
            return Diagnostic::syntax(span, format!("`\\{escaped}` is not an escape that strings know"))
                .with_help("write `\\\\` for a backslash; the others are `\\\"`, `\\n`, `\\r`, `\\t` and `\\u{…}`");
        }
    }
    let quote = rest.chars().next().map_or(0, char::len_utf8);
    Diagnostic::syntax(start..start + quote, "this string is never closed: `\"` is missing")
}

/// Names what stands at `span` for a message.
pub(crate) fn describe(text: &str, span: &Span) -> String {
    match text.get(span.clone()) {
        None | Some("") => "the end".to_owned(),
        Some(found) => format!("`{}`", &found[..found.floor_char_boundary(40)]),
    }
}
