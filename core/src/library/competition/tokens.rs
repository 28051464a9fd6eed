//! The tokens of both formats: brackets, and words between blanks.

use crate::error::{Diagnostic, Span};
use crate::syntax::{describe, is_blank};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'t> {
    Open,
    Close,
    /// Only in the older format.
    Comma,
    Word(&'t str),
    End,
}

pub(super) struct Tokens<'t> {
    text: &'t str,
    is_ari: bool,
    pub token: Token<'t>,
    pub span: Span,
    /// Where the brackets are that have been passed and not closed.
    open: Vec<usize>,
}

impl<'t> Tokens<'t> {
    pub fn new(text: &'t str, is_ari: bool) -> Result<Self, Diagnostic> {
        let mut tokens = Self { text, is_ari, token: Token::End, span: 0..0, open: Vec::new() };
        tokens.advance().map(|_| tokens)
    }

    /// Passes the token, and gives its place.
    pub fn advance(&mut self) -> Result<Span, Diagnostic> {
        match self.token {
            Token::Open => self.open.push(self.span.start),
            Token::Close => _ = self.open.pop(),
            _ => {}
        }
        let mut rest = self.text[self.span.end..].trim_start_matches(is_blank);
        while self.is_ari && rest.starts_with(';') {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start_matches(is_blank);
        }
        let start = self.text.len() - rest.len();
        let ends_word = |&(at, c): &(usize, char)| {
            let is_special = if self.is_ari { c == ';' } else { c == ',' || rest[at..].starts_with("->") };
            is_blank(c) || matches!(c, '(' | ')') || is_special
        };
        let word = |length: usize| (Token::Word(&rest[..length]), length);
        let (token, length) = match rest.chars().next() {
            None => (Token::End, 0),
            Some('(') => (Token::Open, 1),
            Some(')') => (Token::Close, 1),
            Some(',') if !self.is_ari => (Token::Comma, 1),
            Some(quote @ ('|' | '"')) if self.is_ari => {
                let unclosed = || Diagnostic::syntax(start..start + 1, format!("this `{quote}` is never closed"));
                let length = rest[1..].find(quote).ok_or_else(unclosed)?;
                (Token::Word(&rest[1..=length]), length + 2)
            }
            _ if !self.is_ari && rest.starts_with("->") => word(if rest.starts_with("->=") { 3 } else { 2 }),
            _ => word(rest.char_indices().find(ends_word).map_or(rest.len(), |(at, _)| at)),
        };
        self.token = token;
        Ok(std::mem::replace(&mut self.span, start..start + length))
    }

    /// Passes the token if it is this one.
    pub fn take(&mut self, token: Token<'_>) -> Result<bool, Diagnostic> {
        if self.token == token { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, token: Token<'_>, what: &str) -> Result<(), Diagnostic> {
        if self.take(token)? { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn word(&mut self, what: &str) -> Result<(&'t str, Span), Diagnostic> {
        let Token::Word(word) = self.token else { return Err(self.expected(what)) };
        Ok((word, self.advance()?))
    }

    /// The words up to the bracket that closes the innermost open one, which is passed too.
    pub fn rest_of_form(&mut self) -> Result<Vec<(&'t str, Span)>, Diagnostic> {
        let (depth, mut words) = (self.open.len(), Vec::new());
        while self.open.len() >= depth {
            match self.token {
                Token::End => return Err(self.expected("`)`")),
                Token::Word(word) => words.push((word, self.advance()?)),
                _ => _ = self.advance()?,
            }
        }
        Ok(words)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.open.last().filter(|_| self.token == Token::End) {
            Some(&open) => Diagnostic::syntax(open..open + 1, "`(` is never closed: `)` is missing"),
            None => Diagnostic::syntax(
                self.span.clone(),
                format!("expected {what}, found {}", describe(self.text, &self.span)),
            ),
        }
    }
}
