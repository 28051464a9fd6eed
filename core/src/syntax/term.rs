//! Terms and patterns, by operator precedence on an explicit stack, so that any depth parses.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use triomphe::Arc;

use super::token::{NO_COMMENTS, Token, describe, next_token, no_comment, normalised};
use crate::error::{Cause, Diagnostic, Span, counted};
use crate::term::notation::Allowed;
pub(crate) use crate::term::notation::TermSyntax;
use crate::term::{Builtin, Children, Head, Notation, Operator, Piece, Signature, Symbol, Term};

/// Which terms are allowed in some place.
#[derive(Clone, Copy)]
pub(crate) enum Dialect<'a> {
    /// No variables, and only the symbols of the signature if there is one.
    Subject(Option<&'a Signature>),
    Pattern,
    /// A pattern that is one of several arguments.
    Argument,
    /// A pattern that will be built again, so each `_` gets a hidden name.
    NamedPattern,
    /// A pattern in which `:=` may stand.
    Condition,
    /// The form of a sort: no variables, but a name with dots after it is a run.
    Form,
    /// A condition that is built, and decided later.
    Proviso,
}

impl TermSyntax {
    /// Where the variable first occurs.
    pub fn span_of(&self, name: &Symbol) -> Span {
        self.variables.iter().find(|(other, _)| other == name).map_or(&self.span, |(_, span)| span).clone()
    }
}

/// Reads a whole text as one term.
pub(crate) fn parse_term(text: &str, notation: &Notation, dialect: Dialect<'_>) -> Result<TermSyntax, Diagnostic> {
    let term = read_term(text, 0, notation, dialect)?;
    expect_end(text, term.span.end, notation)?;
    Ok(term)
}

pub(super) fn expect_end(text: &str, from: usize, notation: &Notation) -> Result<(), Diagnostic> {
    match next_token(text, from, notation)? {
        (Token::End, _) => Ok(()),
        (Token::Mark(")" | "]"), span) => {
            Err(Diagnostic::syntax(span.clone(), format!("this {} closes nothing", describe(text, &span))))
        }
        (_, span) => {
            let message = format!("expected an operator or the end, found {}", describe(text, &span));
            Err(advised(Diagnostic::syntax(span.clone(), message), text, span.start))
        }
    }
}

/// Adds what to write instead, for habits from other languages.
pub(crate) fn advised(fault: Diagnostic, text: &str, at: usize) -> Diagnostic {
    let (last, mut next) = (text[..at].chars().next_back(), text[at..].chars());
    let help = match (last, next.next(), next.next()) {
        (Some('0'..='9'), Some('.'), Some('0'..='9')) => "numbers are whole; write a fraction such as `3 / 2`",
        (Some('0'..='9'), Some('a'..='z' | 'A'..='Z' | '('), _) => "write a product with `*`, such as `2 * x`",
        (Some('='), Some('='), _) => "equality is `=`",
        (Some('&'), Some('&'), _) => "write `and`",
        (_, Some('|'), Some('|')) => "write `or`",
        (Some('/'), Some('/' | '*'), _) | (_, Some('/'), Some('/' | '*')) | (Some('*'), Some('*'), Some('*')) => {
            NO_COMMENTS
        }
        (None | Some(' ' | '\n'), Some('#' | '%'), Some(' ')) | (_, Some('-'), Some('-')) => NO_COMMENTS,
        (_, Some('!'), _) => "negation is `not`",
        (_, Some('²' | '³'), _) => "write a power with `^`, such as `x ^ 2`",
        _ => return fault,
    };
    fault.with_help(help)
}

/// Reads the longest term that starts at byte `from`.
pub(super) fn read_term(
    text: &str,
    from: usize,
    notation: &Notation,
    dialect: Dialect<'_>,
) -> Result<TermSyntax, Diagnostic> {
    if let Some(language) = &notation.language {
        let allowed = Allowed {
            variables: !matches!(dialect, Dialect::Subject(_)),
            names_wildcards: matches!(dialect, Dialect::NamedPattern),
            is_condition: matches!(dialect, Dialect::Condition),
            ends_at_comma: matches!(dialect, Dialect::Argument),
        };
        return language.read(text, from, allowed);
    }
    let (token, span) = next_token(text, from, notation)?;
    let start = span.start;
    let mut reader = Reader {
        text,
        notation,
        dialect,
        token,
        span,
        end: from,
        operands: Vec::new(),
        unfinished: Vec::new(),
        waiting: Vec::new(),
        symbols: FxHashMap::default(),
        shared: FxHashSet::default(),
        flattened: 0,
        open_evals: 0,
        variables: Vec::new(),
    };
    let term = reader.read()?;
    Ok(TermSyntax { term, span: start..reader.end, variables: reader.variables })
}

/// A construct whose beginning has been read.
struct Unfinished<'a> {
    shape: Shape<'a>,
    /// Its operands are those from this index on.
    first_operand: usize,
    /// The token to blame for it.
    span: Span,
}

enum Shape<'a> {
    Parentheses,
    /// The arguments of a name, or the items of a list.
    Arguments(Head),
    /// An operator, in the hole before this piece.
    Inside(&'a Operator, usize),
}

/// An operator that lacks only its last operand.
struct Waiting<'a> {
    operator: &'a Operator,
    first_operand: usize,
    span: Span,
    /// How many constructs were unfinished when it was met; it belongs inside those.
    level: usize,
    /// Whether it is a comparison that goes on a chain from the one before it.
    is_linked: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Operand,
    Continuation,
}

/// Flattening is quadratic in the depth of the brackets, and this allows about 4,000 levels.
const MOST_FLATTENED: usize = 8_000_000;

struct Reader<'a> {
    text: &'a str,
    notation: &'a Notation,
    dialect: Dialect<'a>,
    /// The next token and its place.
    token: Token<'a>,
    span: Span,
    /// The end of the last token taken.
    end: usize,
    operands: Vec<Term>,
    unfinished: Vec<Unfinished<'a>>,
    waiting: Vec<Waiting<'a>>,
    symbols: FxHashMap<&'a str, Symbol>,
    /// Equal subterms become one node, which makes comparing them later instant.
    shared: FxHashSet<Term>,
    variables: Vec<(Symbol, Span)>,
    /// How many operands have been copied out of a bracketed chain into the one around it.
    flattened: usize,
    /// How many of the unfinished constructs are an `eval`.
    open_evals: usize,
}

impl<'a> Reader<'a> {
    fn read(&mut self) -> Result<Term, Diagnostic> {
        let mut expecting = Expecting::Operand;
        loop {
            expecting = match expecting {
                Expecting::Operand => self.operand()?,
                Expecting::Continuation => match self.continuation()? {
                    Some(next) => next,
                    None => return self.operands.pop().ok_or_else(|| self.expected("a term")),
                },
            };
        }
    }

    fn advance(&mut self) -> Result<Span, Diagnostic> {
        let (token, span) = next_token(self.text, self.span.end, self.notation)?;
        (self.token, self.end) = (token, self.span.end);
        Ok(std::mem::replace(&mut self.span, span))
    }

    fn symbol(&mut self, name: &'a str) -> Symbol {
        self.symbols.entry(name).or_insert_with(|| Symbol::new(&normalised(name))).clone()
    }

    fn operand(&mut self) -> Result<Expecting, Diagnostic> {
        let first_operand = self.operands.len();
        if let Some(operator) = self.token.word().and_then(|word| self.notation.beginning(word)) {
            let span = self.advance()?;
            return self.go_on(operator, 1, first_operand, span);
        }
        let head = match self.token {
            Token::Mark("(") => {
                let span = self.advance()?;
                self.unfinished.push(Unfinished { shape: Shape::Parentheses, first_operand, span });
                return Ok(Expecting::Operand);
            }
            Token::Mark("[") => {
                let span = self.advance()?;
                return self.open_arguments(Head::List, span);
            }
            Token::Name(name) => return self.name(name),
            Token::Mark(mark) if self.is_pictogram(mark) => return self.name(mark),
            Token::Digits(digits) => match digits.parse() {
                Ok(small) => Head::Natural(small),
                Err(_) => Head::BigNatural(Arc::new(digits.parse::<BigUint>().map_err(|_| self.expected("a number"))?)),
            },
            Token::Text(ref mut text) => Head::Text(Arc::new(std::mem::take(text))),
            Token::Variable { run, .. } if matches!(self.dialect, Dialect::Form) => {
                let help = format!("write the name of a sort, such as `Any{}`", if run { "..." } else { "" });
                return Err(Diagnostic::syntax(self.span.clone(), "a form has no variables").with_help(help));
            }
            Token::Variable { name, run } => return self.variable(name, run),
            Token::Mark(_) | Token::End => return Err(self.expected("a term")),
        };
        let span = self.advance()?;
        self.build(head, first_operand, span)
    }

    /// Signs such as `⊥` and `∅` are names, unless an operator uses them.
    fn is_pictogram(&self, mark: &str) -> bool {
        !mark.is_ascii() && !self.notation.has_word(mark) && !mark.chars().any(|c| c.is_control() || "…‘’�".contains(c))
    }

    fn name(&mut self, name: &'a str) -> Result<Expecting, Diagnostic> {
        let rest = &self.text[self.span.end..];
        if let (Dialect::Form, Some(dots)) = (self.dialect, ["...", "…"].iter().find(|dots| rest.starts_with(**dots)))
        {
            self.span.end += dots.len();
            return self.variable(name, true);
        }
        let head = Head::Symbol(self.symbol(name));
        let span = self.advance()?;
        if self.token != Token::Mark("(") {
            return self.build(head, self.operands.len(), span);
        }
        let open = self.advance()?;
        self.open_arguments(head, span.start..open.end)
    }

    fn open_arguments(&mut self, head: Head, span: Span) -> Result<Expecting, Diagnostic> {
        let first_operand = self.operands.len();
        if self.token == Token::Mark(closing_bracket(&head)) {
            self.advance()?;
            return self.build(head, first_operand, span);
        }
        self.open_evals += usize::from(is_eval(&head));
        self.unfinished.push(Unfinished { shape: Shape::Arguments(head), first_operand, span });
        Ok(Expecting::Operand)
    }

    fn variable(&mut self, name: &'a str, run: bool) -> Result<Expecting, Diagnostic> {
        let span = self.advance()?;
        let symbol = match self.dialect {
            Dialect::Subject(_) => {
                let message = format!("nothing binds the variable {}", describe(self.text, &span));
                let help = "variables belong in patterns; in a term, write a plain name such as `x`";
                return Err(Diagnostic::new(Cause::Unbound, message).at(span).with_help(help));
            }
            Dialect::NamedPattern if name == "_" => Symbol::new(&format!("_#{}", span.start)),
            _ => self.symbol(name),
        };
        let is_argument = matches!(self.unfinished.last(), Some(Unfinished { shape: Shape::Arguments(_), .. }))
            && self.waiting.last().is_none_or(|waiting| waiting.level < self.unfinished.len())
            && matches!(self.token, Token::Mark("," | ")" | "]") | Token::End);
        if run && !is_argument {
            let message = "a run of children can only be a whole argument of a name or a whole item of a list";
            return Err(Diagnostic::syntax(span, message));
        }
        self.variables.push((symbol.clone(), span.clone()));
        self.build(if run { Head::Run(symbol) } else { Head::Variable(symbol) }, self.operands.len(), span)
    }

    /// Goes on with an operator from its piece `next`, up to its next hole or its end.
    fn go_on(
        &mut self,
        operator: &'a Operator,
        mut next: usize,
        first_operand: usize,
        span: Span,
    ) -> Result<Expecting, Diagnostic> {
        while let Some(Piece::Word(word)) = operator.pieces.get(next) {
            if self.token.word() != Some(word) {
                return Err(self.expected(&format!("`{word}`")));
            }
            self.advance()?;
            next += 1;
        }
        match operator.pieces.len() - next {
            0 => return self.build(Head::Symbol(operator.symbol.clone()), first_operand, span),
            1 => self.waiting.push(Waiting {
                operator,
                first_operand,
                span,
                level: self.unfinished.len(),
                is_linked: false,
            }),
            _ => self.unfinished.push(Unfinished { shape: Shape::Inside(operator, next + 1), first_operand, span }),
        }
        Ok(Expecting::Operand)
    }

    /// The word that would end the innermost unfinished construct.
    fn closing_word(&self) -> Option<&'a str> {
        Some(match &self.unfinished.last()?.shape {
            Shape::Parentheses => ")",
            Shape::Arguments(head) => closing_bracket(head),
            &Shape::Inside(operator, next) => match &operator.pieces[next] {
                Piece::Word(word) => word,
                Piece::Hole => return None,
            },
        })
    }

    /// After an operand: an operator, a comma, a closing word, or `None` at the end of the term.
    fn continuation(&mut self) -> Result<Option<Expecting>, Diagnostic> {
        let (word, closing) = (self.token.word(), self.closing_word());
        let operator = word.filter(|_| word != closing).and_then(|word| self.notation.continuing(word));
        if let Some(operator) = operator {
            return self.infix(operator).map(Some);
        }
        self.finish_waiting(|_| true)?;
        let Some(innermost) = self.unfinished.last() else { return Ok(None) };
        let takes_commas = matches!(innermost.shape, Shape::Arguments(_));
        if takes_commas && word == Some(",") {
            self.advance()?;
            return Ok(Some(Expecting::Operand));
        }
        if word != closing {
            let comma = if takes_commas { ", `,`" } else { "" };
            return Err(self.expected(&format!("an operator{comma} or `{}`", closing.unwrap_or_default())));
        }
        self.advance()?;
        let Some(Unfinished { shape, first_operand, span }) = self.unfinished.pop() else { return Ok(None) };
        match shape {
            Shape::Parentheses => Ok(Expecting::Continuation),
            Shape::Arguments(head) => {
                self.open_evals -= usize::from(is_eval(&head));
                self.build(head, first_operand, span)
            }
            Shape::Inside(operator, next) => self.go_on(operator, next + 1, first_operand, span),
        }
        .map(Some)
    }

    fn infix(&mut self, operator: &'a Operator) -> Result<Expecting, Diagnostic> {
        if operator.symbol.builtin() == Some(Builtin::Matches) && !matches!(self.dialect, Dialect::Condition) {
            return Err(Diagnostic::syntax(self.span.clone(), "`:=` can only stand in a condition, after `if`"));
        }
        if self.text[self.span.start..].strip_prefix("--").is_some_and(|rest| rest.starts_with(char::is_alphabetic))
            && (self.token.word(), self.end < self.span.start) == (Some("-"), true)
            && self.span.len() == 1
        {
            return Err(no_comment(self.span.start));
        }
        if operator.is_comparison() && self.reads_chains() {
            return self.comparison(operator);
        }
        // A chain of one associative operator is built once, not flattened again at each link.
        let chains = |other: &Operator| operator.symbol.axioms().assoc && other.symbol == operator.symbol;
        self.finish_waiting(|other| !chains(other) && other.right_power() >= operator.left_power())?;
        let span = self.advance()?;
        if self.waiting.last().is_some_and(|last| last.level == self.unfinished.len() && chains(last.operator)) {
            return Ok(Expecting::Operand);
        }
        self.go_on(operator, 2, self.operands.len() - 1, span)
    }

    /// Whether what is read here is to be decided or computed, and is not just a term.
    fn reads_chains(&self) -> bool {
        matches!(self.dialect, Dialect::Condition | Dialect::Proviso) || self.open_evals > 0
    }

    fn comparison(&mut self, operator: &'a Operator) -> Result<Expecting, Diagnostic> {
        let links = |other: &Operator| other.is_comparison() && other.precedence == operator.precedence;
        self.finish_waiting(|other| !links(other) && other.right_power() >= operator.left_power())?;
        let (span, level) = (self.advance()?, self.unfinished.len());
        let is_linked = self.waiting.last().is_some_and(|last| last.level == level && links(last.operator));
        self.waiting.push(Waiting { operator, first_operand: self.operands.len() - 1, span, level, is_linked });
        Ok(Expecting::Operand)
    }

    /// Builds `a < b <= c` as `a < b and b <= c`. Without an order in it, a chain groups to the left.
    fn finish_chain(&mut self, last: Waiting<'a>) -> Result<(), Diagnostic> {
        let start = self.waiting.iter().rposition(|link| !link.is_linked).unwrap_or_default();
        let links: Vec<Waiting<'a>> = self.waiting.drain(start..).chain([last]).collect();
        let (first, has_order) = (links[0].first_operand, links.iter().any(|link| link.operator.is_order()));
        let and = self.notation.named("_ and _").map(|and| and.symbol.clone()).filter(|_| has_order);
        let operands = self.operands.split_off(first);
        for (index, link) in links.into_iter().enumerate() {
            let is_nested = and.is_none() && index > 0;
            self.operands.extend_from_slice(&operands[index + usize::from(is_nested)..index + 2]);
            self.build(Head::Symbol(link.operator.symbol.clone()), self.operands.len() - 2, link.span.clone())?;
            if let Some(and) = and.as_ref().filter(|_| index > 0) {
                self.build(Head::Symbol(and.clone()), first, link.span)?;
            }
        }
        Ok(())
    }

    fn finish_waiting(&mut self, is_due: impl Fn(&Operator) -> bool) -> Result<(), Diagnostic> {
        let level = self.unfinished.len();
        while let Some(waiting) = self.waiting.pop_if(|waiting| waiting.level == level && is_due(waiting.operator)) {
            if waiting.is_linked {
                self.finish_chain(waiting)?;
            } else {
                self.build(Head::Symbol(waiting.operator.symbol.clone()), waiting.first_operand, waiting.span)?;
            }
        }
        Ok(())
    }

    fn build(&mut self, head: Head, first_operand: usize, span: Span) -> Result<Expecting, Diagnostic> {
        let written = self.operands.len() - first_operand;
        let term = Term::new(head, self.operands.drain(first_operand..).collect::<Children>());
        self.flattened += term.children().len().saturating_sub(written);
        if self.flattened > MOST_FLATTENED {
            let fault =
                Diagnostic::new(Cause::Limit, "this chain of an associative operator has too many levels of brackets");
            return Err(fault.at(span).with_help("leave them out, as they change nothing"));
        }
        if let Dialect::Subject(Some(signature)) = self.dialect {
            check_signature(&term, signature).map_err(|fault| fault.at(span))?;
        }
        let term = self.shared.get(&term).cloned().unwrap_or_else(|| {
            self.shared.insert(term.clone());
            term
        });
        self.operands.push(term);
        Ok(Expecting::Continuation)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = describe(self.text, &self.span);
        match (self.unfinished.last(), self.closing_word()) {
            (Some(open), Some(closing)) if self.token == Token::End || matches!(self.token, Token::Mark("->")) => {
                let opening = describe(self.text, &open.span);
                Diagnostic::syntax(open.span.clone(), format!("{opening} is never closed: `{closing}` is missing"))
            }
            _ => advised(
                Diagnostic::syntax(self.span.clone(), format!("expected {what}, found {found}")),
                self.text,
                self.span.start,
            ),
        }
    }
}

fn is_eval(head: &Head) -> bool {
    matches!(head, Head::Symbol(symbol) if symbol.builtin() == Some(Builtin::Eval))
}

fn closing_bracket(head: &Head) -> &'static str {
    if *head == Head::List { "]" } else { ")" }
}

fn check_signature(term: &Term, signature: &Signature) -> Result<(), Diagnostic> {
    let is_flat = term.head().axioms().is_some_and(|axioms| axioms.assoc);
    let entry = (term.label().into_owned(), if is_flat { 2 } else { term.children().len() });
    if signature.contains(&entry) {
        return Ok(());
    }
    let (name, arity) = entry;
    Err(match signature.iter().find(|(known, _)| *known == name) {
        Some((_, wanted)) => {
            Diagnostic::new(Cause::Arity, format!("`{name}` takes {}, not {arity}", counted(*wanted, "argument")))
        }
        None => Diagnostic::new(Cause::UnknownName, format!("`{name}` is not in the library's signature"))
            .suggesting(&name, signature.iter().map(|(known, _)| known.as_str())),
    })
}
