//! Writes a term as tokens, with only the parentheses that the parser needs.

use super::{Head, Notation, Operator, Piece, Term};
use crate::budget::{Meter, Stop};
use crate::error::{Cause, Diagnostic, Error};

/// Which spelling of the standard operators is printed. Both parse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// `not p and x <= y`
    #[default]
    Ascii,
    /// `¬p ∧ x ≤ y`
    Mathematical,
}

/// What a printed token is, for colouring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// A name without children.
    Constant,
    /// A name with children.
    Function,
    /// A word of an operator.
    Operator,
    /// A number.
    Number,
    /// A string.
    Text,
    /// A pattern variable.
    Variable,
    /// A bracket, a comma or a space.
    Punctuation,
    /// Stands for a subterm that is not shown.
    Fold,
    /// A word or bracket of a programming language, such as `do`.
    Keyword,
}

/// A place where a line may end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    /// After an opening bracket; nothing when the line goes on.
    Opening,
    /// After a comma.
    Argument,
    /// Before a word of an operator.
    Operator,
    /// Ends the line if the subterm does not fit on it.
    Block,
    /// Always ends the line, where there are lines.
    Line,
    /// The same, and indents the next.
    IndentedLine,
}

pub(crate) trait Sink {
    /// Starts the subterm that is child `index` of the one being written. `false` folds it.
    fn enter(&mut self, term: &Term, index: usize) -> bool;
    fn token(&mut self, text: &str, kind: TokenKind);
    fn gap(&mut self, gap: Gap);
    fn leave(&mut self);
    fn is_full(&self) -> bool {
        false
    }
    /// Whether it is for people to read in lines, rather than to be parsed again.
    fn has_lines(&self) -> bool {
        false
    }
}

/// How strongly the operators on either side of a subterm pull at it.
#[derive(Clone, Copy, Default)]
struct Pull {
    left: u64,
    right: u64,
}

const ALWAYS_BRACKETED: Pull = Pull { left: u64::MAX, right: u64::MAX };

enum Work<'a> {
    Subterm(&'a Term, usize, Pull),
    /// The children of a name or list from this index on, so that a wide node costs nothing until reached.
    Arguments(&'a Term, usize),
    Token(&'a str, TokenKind),
    Gap(Gap),
    Leave,
}

const SPACE: Work<'static> = Work::Token(" ", TokenKind::Punctuation);

pub(crate) fn emit(term: &Term, notation: &Notation, style: Style, sink: &mut dyn Sink) {
    if let Some(language) = &notation.language {
        return language.emit(term, style, sink);
    }
    let mut work = vec![Work::Subterm(term, 0, Pull::default())];
    while let Some(next) = work.pop() {
        match next {
            _ if sink.is_full() => return,
            Work::Token(text, kind) => sink.token(text, kind),
            Work::Gap(gap) => sink.gap(gap),
            Work::Leave => sink.leave(),
            Work::Arguments(term, index) => {
                if index + 1 < term.children().len() {
                    let comma = Work::Token(",", TokenKind::Punctuation);
                    work.extend([Work::Arguments(term, index + 1), Work::Gap(Gap::Argument), comma]);
                }
                work.extend(term.children().get(index).map(|child| Work::Subterm(child, index, Pull::default())));
            }
            Work::Subterm(term, index, pull) => {
                work.push(Work::Leave);
                if !sink.enter(term, index) {
                    sink.token("…", TokenKind::Fold);
                } else if let Some(operator) = operator_of(term, notation) {
                    let first = work.len();
                    plan_operator(term, operator, pull, notation, style, &mut work);
                    work[first..].reverse();
                } else {
                    emit_plain(term, sink, &mut work);
                }
            }
        }
    }
}

fn operator_of<'a>(term: &Term, notation: &'a Notation) -> Option<&'a Operator> {
    let symbol = term.symbol().filter(|symbol| symbol.name().contains(' '))?;
    let arity = term.children().len();
    notation.named(symbol.name()).filter(|operator| operator.arity() == arity || (symbol.axioms().assoc && arity > 2))
}

fn emit_plain<'a>(term: &'a Term, sink: &mut dyn Sink, work: &mut Vec<Work<'a>>) {
    let is_leaf = term.children().is_empty();
    let (open, close) = match term.head() {
        Head::List | Head::Gaps(_) => ("[", "]"),
        Head::Symbol(symbol) if !is_leaf => {
            sink.token(symbol.name(), TokenKind::Function);
            ("(", ")")
        }
        Head::Symbol(symbol) => return sink.token(symbol.name(), TokenKind::Constant),
        Head::Natural(_) | Head::BigNatural(_) | Head::Float(_) => return sink.token(&term.label(), TokenKind::Number),
        Head::Text(_) | Head::Quoted(_) => return sink.token(&term.label(), TokenKind::Text),
        Head::Variable(_) | Head::Run(_) => return sink.token(&term.label(), TokenKind::Variable),
    };
    sink.token(open, TokenKind::Punctuation);
    sink.gap(Gap::Opening);
    work.extend([Work::Token(close, TokenKind::Punctuation), Work::Arguments(term, 0)]);
}

/// Appends the work for an operator's term, in reading order.
fn plan_operator<'a>(
    term: &'a Term,
    operator: &'a Operator,
    pull: Pull,
    notation: &Notation,
    style: Style,
    work: &mut Vec<Work<'a>>,
) {
    let (left_power, right_power) = (operator.left_power(), operator.right_power());
    let bracketed = (operator.starts_with_hole() && pull.left >= left_power)
        || (operator.ends_with_hole() && pull.right > right_power)
        || pull.left == ALWAYS_BRACKETED.left;
    let outer = if bracketed { Pull::default() } else { pull };
    work.extend(bracketed.then_some(Work::Token("(", TokenKind::Punctuation)));

    // A flat term of an associative operator repeats the last word and hole.
    let operands = term.children();
    let repeats = std::iter::repeat_n(&operator.pieces[1..], operands.len() - operator.arity()).flatten();
    let pieces: Vec<&Piece> = operator.pieces.iter().chain(repeats).collect();
    let mut index = 0;
    for (position, piece) in pieces.iter().enumerate() {
        let next = pieces.get(position + 1);
        match piece {
            Piece::Word(word) => {
                let word = if style == Style::Mathematical { notation.mathematical(word) } else { word };
                let is_postfix = next.is_none() && pieces.len() == 2;
                if position > 0 && !(is_postfix && is_tight(word, notation)) {
                    work.push(if next.is_some() { Work::Gap(Gap::Operator) } else { SPACE });
                }
                work.push(Work::Token(word, TokenKind::Operator));
                let is_prefix = position == 0 && pieces.len() == 2;
                if next.is_some() && !(is_prefix && is_tight(word, notation)) {
                    work.push(SPACE);
                }
            }
            Piece::Hole => {
                let pull = match next {
                    // This may be a condition, where it would read as a chain.
                    _ if position == 0 && term.has_variables() && starts_chain(operator, &operands[0], notation) => {
                        ALWAYS_BRACKETED
                    }
                    _ if position == 0 => Pull { left: outer.left, right: left_power },
                    None => Pull { left: right_power, right: outer.right },
                    Some(_) if operands.len() > operator.arity() => Pull { left: right_power, right: left_power },
                    // The word that closes this hole would be misread inside it.
                    Some(Piece::Word(word)) if notation.continuing(word).is_some() => ALWAYS_BRACKETED,
                    Some(_) => Pull::default(),
                };
                work.push(Work::Subterm(&operands[index], index, pull));
                index += 1;
            }
        }
    }
    work.extend(bracketed.then_some(Work::Token(")", TokenKind::Punctuation)));
}

fn starts_chain(operator: &Operator, left: &Term, notation: &Notation) -> bool {
    let inner = operator_of(left, notation).filter(|inner| inner.is_comparison() && operator.is_comparison());
    inner.is_some_and(|inner| inner.is_order() || operator.is_order())
}

/// Whether the word of a unary operator can touch its operand without running into another token.
fn is_tight(word: &str, notation: &Notation) -> bool {
    let words = || notation.operators().flat_map(Operator::words);
    let openers = || notation.operators().filter(|other| !other.starts_with_hole()).map(Operator::first_word);
    let runs_on = |longer: &str| {
        longer
            .strip_prefix(word)
            .and_then(|rest| rest.chars().next())
            .is_some_and(|next| openers().any(|opener| opener.starts_with(next)))
            || longer
                .strip_suffix(word)
                .and_then(|rest| rest.chars().last())
                .is_some_and(|last| words().any(|other| other != longer && other.ends_with(last)))
    };
    !word.chars().any(|c| c.is_alphanumeric() || "'?._".contains(c)) && !words().chain(["->"]).any(runs_on)
}

struct PlainText {
    text: String,
    limit: usize,
}

impl Sink for PlainText {
    fn enter(&mut self, _: &Term, _: usize) -> bool {
        true
    }

    fn token(&mut self, text: &str, _: TokenKind) {
        self.text.push_str(text);
    }

    fn gap(&mut self, gap: Gap) {
        if gap != Gap::Opening {
            self.text.push(' ');
        }
    }

    fn leave(&mut self) {}

    fn is_full(&self) -> bool {
        self.text.len() > self.limit
    }
}

/// Sharing makes terms easy to compute that no one could print.
pub(crate) fn check_printable(term: &Term) -> Result<(), Diagnostic> {
    const MOST_NODES: u64 = 100_000_000;
    let message = || format!("the term has {} nodes, and at most {MOST_NODES} are printed", term.size());
    if term.size() > MOST_NODES { Err(Diagnostic::new(Cause::Limit, message())) } else { Ok(()) }
}

/// The whole term on one line.
pub(crate) fn print(term: &Term, notation: &Notation, style: Style) -> String {
    let mut sink = PlainText { text: String::new(), limit: usize::MAX };
    emit(term, notation, style, &mut sink);
    sink.text
}

/// Collects a text for as long as the budget lasts.
struct Metered<'a> {
    text: PlainText,
    meter: &'a mut Meter,
    stop: Option<Stop>,
}

impl Sink for Metered<'_> {
    fn enter(&mut self, _: &Term, _: usize) -> bool {
        true
    }

    fn token(&mut self, token: &str, kind: TokenKind) {
        let text = &self.text.text;
        let coming = if text.len() + token.len() >= text.capacity() { text.len() + token.len() } else { 0 };
        match self.meter.charge(1 + token.len() / 64).and_then(|()| self.meter.make_room(coming)) {
            Ok(()) => self.text.token(token, kind),
            Err(stop) => self.stop = Some(stop),
        }
    }

    fn gap(&mut self, gap: Gap) {
        self.text.gap(gap);
    }

    fn leave(&mut self) {}

    fn is_full(&self) -> bool {
        self.stop.is_some()
    }
}

/// The text that `write` gives for a term, unless the budget runs out first.
pub(crate) fn print_within(
    term: &Term,
    meter: &mut Meter,
    write: impl FnOnce(&Term, &mut dyn Sink) + Send + 'static,
) -> Result<String, Error> {
    check_printable(term)?;
    let (is_quick, term) = (is_quick_to_print(term), term.clone());
    let print = move |meter: &mut Meter| {
        let mut sink = Metered { text: PlainText { text: String::new(), limit: usize::MAX }, meter, stop: None };
        write(&term, &mut sink);
        sink.stop.map_or(Ok(sink.text.text), Err)
    };
    Ok(if is_quick { print(meter) } else { meter.wait_for(print) }?)
}

/// Finding the digits of one huge number can take seconds.
fn is_quick_to_print(term: &Term) -> bool {
    let is_huge = |term: &Term| matches!(term.head(), Head::BigNatural(number) if number.bits() > 100_000);
    let mut pending = vec![term];
    let mut subterms = std::iter::from_fn(|| pending.pop().inspect(|term| pending.extend(term.children())));
    term.size() < 100_000 && !subterms.any(is_huge)
}

/// The start of the term, cut with an ellipsis after `characters`.
pub(crate) fn print_abridged(term: &Term, notation: &Notation, style: Style, characters: usize) -> String {
    let mut sink = PlainText { text: String::new(), limit: characters.saturating_mul(4) };
    emit(term, notation, style, &mut sink);
    if let Some((cut, _)) = sink.text.char_indices().nth(characters) {
        sink.text.truncate(cut);
        sink.text.push('…');
    }
    sink.text
}
