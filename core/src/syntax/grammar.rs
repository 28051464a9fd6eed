//! What the grammars of strategies and predicates share: words, brackets, embedded terms and faults.
//!
//! Both grammars know from the next word what must follow. So the first fault is the one to report,
//! and it is recorded on the side, in our own words, instead of travelling through chumsky's errors.

use std::cell::{Cell, RefCell};

use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::rule::{Guarded, read_guarded};
use super::term::{Dialect, TermSyntax, read_term};
use super::token::{continues_name, definition_name, describe, digits, is_blank, normalised};
use crate::error::{Cause, Diagnostic, Span};
use crate::term::{Location, Notation};

/// How deeply strategies and predicates may nest. Chains of `;`, `|`, `<+`, `and` and `or` count once.
pub(super) const MOST_NESTING: usize = 250;

pub(super) type Input<'a, 'b> = InputRef<'a, 'b, &'a str, extra::Default>;

/// A parser of text that can be used more than once.
pub(super) trait Rule<'a, T>: Parser<'a, &'a str, T> + Clone + 'a {}

impl<'a, T, P: Parser<'a, &'a str, T> + Clone + 'a> Rule<'a, T> for P {}

/// The name of a law, tactic or recursion, where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

pub(super) fn blanks<'a>() -> impl Rule<'a, ()> {
    any().filter(|c| is_blank(*c)).repeated()
}

/// Punctuation, after any blanks.
pub(super) fn mark<'a>(text: &'static str) -> impl Rule<'a, ()> {
    blanks().ignore_then(just(text)).ignored()
}

/// A whole word, after any blanks.
pub(super) fn keyword<'a>(word: &'static str) -> impl Rule<'a, ()> {
    blanks().ignore_then(definition_name().filter(move |found| *found == word)).ignored()
}

pub(super) fn name<'a>() -> impl Rule<'a, Name> {
    let name = definition_name()
        .map_with(|text, extra| Name { text: normalised(text).into_owned(), span: extra.span().into_range() });
    blanks().ignore_then(name)
}

/// Pairs the output with its place, which leaves out the blanks before it.
pub(super) fn spanned<'a, T: 'a>(parser: impl Rule<'a, T>) -> impl Rule<'a, (T, Span)> {
    blanks().ignore_then(parser.map_with(|value, extra| (value, extra.span().into_range())))
}

pub(super) fn offset(input: &mut Input<'_, '_>) -> usize {
    *input.cursor().inner()
}

pub(super) struct Grammar<'a> {
    text: &'a str,
    notation: &'a Notation,
    fault: RefCell<Option<Diagnostic>>,
    depth: Cell<usize>,
}

impl<'a> Grammar<'a> {
    pub fn new(text: &'a str, notation: &'a Notation) -> Self {
        Self { text, notation, fault: RefCell::new(None), depth: Cell::new(0) }
    }

    /// Parses the whole text. `follows` says what else could have come where it should have ended.
    pub fn finish<T: 'a>(&'a self, parser: impl Rule<'a, T>, follows: &'static str) -> Result<T, Diagnostic> {
        let output = parser.then_ignore(self.expect(blanks().then(end()), follows)).parse(self.text).into_output();
        match (self.fault.take(), output) {
            (Some(fault), _) => Err(fault),
            (None, output) => output.ok_or_else(|| Diagnostic::syntax(0..self.text.len(), "this does not parse")),
        }
    }

    pub fn fail(&self, fault: Diagnostic) -> EmptyErr {
        self.fault.borrow_mut().get_or_insert(fault);
        EmptyErr::default()
    }

    fn has_failed(&self) -> bool {
        self.fault.borrow().is_some()
    }

    /// The word or sign at or after byte `from`.
    pub fn next_span(&self, from: usize) -> Span {
        let rest = self.text[from..].trim_start_matches(is_blank);
        let word = rest.len() - rest.trim_start_matches(continues_name).len();
        let start = self.text.len() - rest.len();
        start..start + word.max(rest.chars().next().map_or(0, char::len_utf8))
    }

    pub fn unexpected(&self, from: usize, what: &str) -> EmptyErr {
        let span = self.next_span(from);
        let fault = Diagnostic::syntax(span.clone(), format!("expected {what}, found {}", describe(self.text, &span)));
        let is_comment = ["--", "//", "/*", "# "].iter().any(|start| self.text[span.start..].starts_with(start));
        self.fail(if is_comment { fault.with_help(super::token::NO_COMMENTS) } else { fault })
    }

    /// `parser` must succeed here.
    pub fn expect<T: 'a>(&'a self, parser: impl Rule<'a, T>, what: &'static str) -> impl Rule<'a, T> {
        custom(move |input| {
            let from = offset(input);
            if self.has_failed() {
                return Err(EmptyErr::default());
            }
            input.parse(&parser).map_err(|_| self.unexpected(from, what))
        })
    }

    /// Like [`Self::expect`], one level deeper.
    pub fn nested<T: 'a>(&'a self, parser: impl Rule<'a, T>, what: &'static str) -> impl Rule<'a, T> {
        let parser = self.expect(parser, what);
        custom(move |input| {
            let depth = self.depth.get();
            if depth >= 2 * MOST_NESTING {
                return Err(self.too_deep(self.next_span(offset(input))));
            }
            self.depth.set(depth + 1);
            let output = input.parse(&parser);
            self.depth.set(depth);
            output
        })
    }

    pub fn too_deep(&self, span: Span) -> EmptyErr {
        let message = format!("this is nested more than {MOST_NESTING} levels deep");
        self.fail(Diagnostic::new(Cause::Limit, message).at(span).with_help("name its parts as tactics"))
    }

    /// `( inside )`, naming the bracket that is missing.
    pub fn bracketed<T: 'a>(&'a self, inside: impl Rule<'a, T>) -> impl Rule<'a, T> {
        custom(move |input| {
            input.parse(mark("("))?;
            let open = offset(input);
            let output = input.parse(&inside);
            let fault_at_end = self
                .fault
                .borrow()
                .as_ref()
                .and_then(Diagnostic::span)
                .is_some_and(|span| span.start == self.text.len());
            match output {
                Ok(output) => self.close(input, open).map(|()| output),
                Err(_) if fault_at_end => {
                    self.fault.replace_with(|fault| fault.take().map(|fault| fault.with_help("`)` is missing too")));
                    Err(EmptyErr::default())
                }
                Err(error) => Err(error),
            }
        })
    }

    /// Takes the `)` for the `(` that ends at byte `open`.
    pub fn close(&self, input: &mut Input<'a, '_>, open: usize) -> Result<(), EmptyErr> {
        let from = offset(input);
        input.parse(mark(")")).map_err(|_| {
            if self.next_span(from).is_empty() {
                self.fail(Diagnostic::syntax(open - 1..open, "`(` is never closed: `)` is missing"))
            } else {
                self.unexpected(from, "`)`")
            }
        })
    }

    /// `word( inside )`
    pub fn form<T: 'a>(&'a self, word: impl Rule<'a, ()>, inside: impl Rule<'a, T>) -> impl Rule<'a, T> {
        word.ignore_then(self.expect(self.bracketed(inside), "`(`"))
    }

    pub fn comma(&'a self) -> impl Rule<'a, ()> {
        self.expect(mark(","), "`,`")
    }

    /// `1.0`, with or without quotes; `""` is the root.
    pub fn location(&'a self) -> impl Rule<'a, Location> {
        let index = digits().try_map(|digits: &str, _| digits.parse::<usize>().map_err(|_| EmptyErr::default()));
        let path = index.separated_by(just('.')).collect::<Vec<_>>().map(Location::from_iter);
        let location = path.padded_by(just('"')).or(path.filter(|location| !location.is_root()));
        self.expect(blanks().ignore_then(location), "a location such as `1.0`")
    }

    pub fn term(&'a self, dialect: Dialect<'a>) -> impl Rule<'a, TermSyntax> {
        self.embedded(move |from| read_term(self.text, from, self.notation, dialect).map(|term| (term.span.end, term)))
    }

    /// Whether an assignment starts at byte `from`.
    pub fn is_assignment(&self, from: usize) -> bool {
        read_term(self.text, from, self.notation, Dialect::Pattern)
            .is_ok_and(|read| read.term.label().contains(":=") && read.term.children().len() == 2)
    }

    pub fn guarded(&'a self, dialect: Dialect<'a>) -> impl Rule<'a, Guarded> {
        self.embedded(move |from| {
            read_guarded(self.text, from, self.notation, dialect).map(|found| (found.end(), found))
        })
    }

    fn embedded<T: 'a>(
        &'a self,
        read: impl Fn(usize) -> Result<(usize, T), Diagnostic> + Clone + 'a,
    ) -> impl Rule<'a, T> {
        custom(move |input| {
            let (end, value) = read(offset(input)).map_err(|fault| self.fail(fault))?;
            while offset(input) < end {
                input.skip();
            }
            Ok(value)
        })
    }
}
