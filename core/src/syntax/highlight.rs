//! Classifies the words of a rule, strategy or predicate for colouring. It accepts any text.

use std::ops::Range;

use super::strategy::{BUILT_IN_FORMS, RESERVED_WORDS};
use super::structure::Structure;
use super::token::{Token, continues_name, next_token};
use crate::term::Notation;

/// What a piece of source text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Highlight {
    /// A word of the strategy language.
    Keyword,
    /// Any other name.
    Name,
    /// A pattern variable.
    Variable,
    /// A number.
    Number,
    /// A string.
    Text,
    /// An operator or a combinator.
    Operator,
    /// A bracket or a comma.
    Punctuation,
}

/// The tokens of `text` in order, each with its bytes. Blanks lie between them.
pub fn highlight(text: &str) -> Vec<(Range<usize>, Highlight)> {
    let notation = Notation::default();
    let (mut pieces, mut from) = (Vec::new(), 0);
    loop {
        let (kind, mut span) = match next_token(text, from, &notation) {
            Ok((Token::End, _)) => return pieces,
            Ok((Token::Name(_), span)) => (Highlight::Name, span),
            Ok((Token::Variable { .. }, span)) => (Highlight::Variable, span),
            Ok((Token::Digits(_), span)) => (Highlight::Number, span),
            Ok((Token::Text(_), span)) => (Highlight::Text, span),
            Ok((Token::Mark("(" | ")" | "[" | "]" | ","), span)) => (Highlight::Punctuation, span),
            Ok((Token::Mark(_), span)) => (Highlight::Operator, span),
            // A library may have made `--` an operator.
            Err(fault) if let Some(span) = fault.span().filter(|span| &text[span.clone()] == "--") => {
                (Highlight::Operator, span)
            }
            Err(_) => (Highlight::Text, from..text.len()),
        };
        while kind == Highlight::Name
            && text[span.end..].strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
        {
            span.end = text.len() - text[span.end + 1..].trim_start_matches(continues_name).len();
        }
        let structural = Structure::words().find(|word| text[span.start..].starts_with(word));
        span.end = structural.map_or(span.end, |word| span.start + word.len());
        let word = &text[span.clone()];
        let is_keyword = structural.is_some() || RESERVED_WORDS.contains(&word) || BUILT_IN_FORMS.contains(&word);
        from = span.end;
        pieces.push((span, if is_keyword { Highlight::Keyword } else { kind }));
    }
}
