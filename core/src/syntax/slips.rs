//! Warns of a `?` that has been forgotten. Without it a name is a constant, so nothing else would complain.

use super::token::{Token, next_token, normalised};
use crate::error::{Cause, Diagnostic, Span};
use crate::term::Notation;

/// A variable or a constant, as it stands in a text.
#[derive(Clone)]
pub(crate) struct Leaf {
    pub name: String,
    pub is_variable: bool,
    pub span: Span,
}

fn tokens<'a>(text: &'a str, span: Span, notation: &'a Notation) -> impl Iterator<Item = (Token<'a>, Span)> {
    let after = move |from| next_token(text, from, notation).ok().filter(|(_, next)| next.start < span.end);
    std::iter::successors(after(span.start), move |(_, last)| after(last.end))
}

/// Those in a part of a text that holds only terms.
pub(crate) fn leaves(text: &str, span: Span, notation: &Notation) -> Vec<Leaf> {
    let (mut tokens, mut leaves) = (tokens(text, span, notation).peekable(), Vec::new());
    while let Some((token, span)) = tokens.next() {
        let is_called = matches!(tokens.peek(), Some((Token::Mark("("), _)));
        let (name, is_variable) = match token {
            Token::Variable { name, .. } => (name, true),
            Token::Name(name) if !is_called && name != "if" && !notation.has_word(name) => (name, false),
            _ => continue,
        };
        leaves.push(Leaf { name: normalised(name).into_owned(), is_variable, span });
    }
    leaves
}

/// A warning for each constant that has the name of a variable among the leaves, or of one that `is_bound` outside.
pub(crate) fn forgotten_marks(leaves: &[Leaf], is_bound: impl Fn(&str) -> bool) -> Vec<Diagnostic> {
    let variables: rustc_hash::FxHashSet<&str> =
        leaves.iter().filter(|leaf| leaf.is_variable).map(|leaf| leaf.name.as_str()).collect();
    let is_slip = |leaf: &&Leaf| !leaf.is_variable && (variables.contains(leaf.name.as_str()) || is_bound(&leaf.name));
    let warning = |Leaf { name, span, .. }: &Leaf| {
        Diagnostic::new(Cause::Ambiguous, format!("`{name}` is a constant here, and not the variable `?{name}`"))
            .with_help(format!("write `?{name}`, or give the variable another name"))
            .at(span.clone())
            .into_warning()
    };
    leaves.iter().filter(is_slip).map(warning).collect()
}

/// The leaves of each `is(…)` of a predicate. Its variables are its own.
pub(crate) fn leaves_of_patterns(predicate: &str, notation: &Notation) -> Vec<Vec<Leaf>> {
    let (mut tokens, mut patterns) = (tokens(predicate, 0..predicate.len(), notation), Vec::new());
    while let Some((_, word)) = tokens.find(|(token, _)| *token == Token::Name("is")) {
        let mut depth = 0;
        let closing = tokens.find(|(token, _)| {
            depth += i32::from(*token == Token::Mark("(")) - i32::from(*token == Token::Mark(")"));
            depth <= 0
        });
        patterns.extend(closing.map(|(_, closing)| leaves(predicate, word.end..closing.start, notation)));
    }
    patterns
}
