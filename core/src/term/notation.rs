//! Operators and their precedences: the one table that both the parser and the printer follow.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::print::Sink;
use super::{Builtin, Style, Symbol, Term};
use crate::error::{Diagnostic, Span};

/// A notation that is more than a table of operators. It takes over the reading and printing of terms.
pub(crate) trait Language: std::fmt::Debug + Send + Sync {
    /// Reads the longest term that starts at byte `from`.
    fn read(&self, text: &str, from: usize, allowed: Allowed) -> Result<TermSyntax, Diagnostic>;

    fn emit(&self, term: &Term, style: Style, sink: &mut dyn Sink);

    /// What the structural combinator with this word and so many strategies applies to.
    /// `variable` gives a new name each time.
    fn shape(&self, _word: &str, _parts: usize, _variable: &mut dyn FnMut() -> Symbol) -> Option<Shape> {
        None
    }
}

/// What may stand in a term that a [`Language`] reads.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Allowed {
    pub variables: bool,
    /// Each `_` gets a hidden name, `_#` and its place, as the pattern will be built again.
    pub names_wildcards: bool,
    /// `:=` is the match of a condition.
    pub is_condition: bool,
    /// It is one of several arguments.
    pub ends_at_comma: bool,
}

/// A term as it was read.
#[derive(Clone, Debug)]
pub(crate) struct TermSyntax {
    pub term: Term,
    pub span: Span,
    /// Each occurrence of a variable, in reading order.
    pub variables: Vec<(Symbol, Span)>,
}

/// The pattern that a structural combinator applies to, with the variable that each of its strategies rewrites.
pub(crate) struct Shape {
    pub pattern: Term,
    pub condition: Option<Term>,
    pub parts: Vec<Symbol>,
}

/// Which way a chain of operators of one precedence is bracketed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grouping {
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Hole,
    Word(Box<str>),
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub symbol: Symbol,
    pub pieces: Vec<Piece>,
    pub precedence: u32,
    pub grouping: Grouping,
}

impl Operator {
    /// `symbol` is named by its syntax: holes and words with one space between them.
    pub fn new(symbol: Symbol, precedence: u32, grouping: Grouping) -> Self {
        let piece = |word: &str| if word == "_" { Piece::Hole } else { Piece::Word(word.into()) };
        Self { pieces: symbol.name().split(' ').map(piece).collect(), symbol, precedence, grouping }
    }

    pub fn starts_with_hole(&self) -> bool {
        self.pieces.first() == Some(&Piece::Hole)
    }

    pub fn ends_with_hole(&self) -> bool {
        self.pieces.last() == Some(&Piece::Hole)
    }

    pub fn arity(&self) -> usize {
        self.pieces.iter().filter(|piece| **piece == Piece::Hole).count()
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Word(word) => Some(&**word),
            Piece::Hole => None,
        })
    }

    pub fn first_word(&self) -> &str {
        self.words().next().unwrap_or_default()
    }

    /// Whether it is `<`, `<=`, `>` or `>=`.
    pub fn is_order(&self) -> bool {
        use Builtin::{AtLeast, AtMost, Greater, Less};
        matches!(self.symbol.builtin(), Some(Less | AtMost | Greater | AtLeast)) && !self.symbol.has_axioms()
    }

    /// Whether it can be a link in a chain such as `a = b < c`.
    pub fn is_comparison(&self) -> bool {
        let is_equality = matches!(self.symbol.builtin(), Some(Builtin::Equal | Builtin::NotEqual));
        self.grouping == Grouping::Left && (self.is_order() || (is_equality && !self.symbol.axioms().assoc))
    }

    /// How strongly it claims the operand on its left. The operator before that operand wins a tie.
    pub fn left_power(&self) -> u64 {
        2 * u64::from(self.precedence) + 1 + u64::from(self.grouping == Grouping::Right)
    }

    /// How strongly it claims the operand on its right.
    pub fn right_power(&self) -> u64 {
        2 * u64::from(self.precedence) + 1 + u64::from(self.grouping == Grouping::Left)
    }
}

/// The symbols allowed in terms, each by its [label](super::Term::label) and arity.
pub(crate) type Signature = BTreeSet<(String, usize)>;

const STANDARD: [(&str, u32, Grouping); 20] = {
    use Grouping::{Left, Right};
    [
        ("_ <=> _", 10, Left),
        ("_ => _", 20, Right),
        ("_ or _", 30, Left),
        ("_ and _", 40, Left),
        ("not _", 50, Left),
        ("_ := _", 55, Left),
        ("_ = _", 60, Left),
        ("_ != _", 60, Left),
        ("_ < _", 60, Left),
        ("_ <= _", 60, Left),
        ("_ > _", 60, Left),
        ("_ >= _", 60, Left),
        ("_ + _", 70, Left),
        ("_ - _", 70, Left),
        ("_ * _", 80, Left),
        ("_ / _", 80, Left),
        ("_ div _", 80, Left),
        ("_ mod _", 80, Left),
        ("- _", 90, Left),
        ("_ ^ _", 100, Right),
    ]
};

/// ASCII words with the other ways to write them. The first is the one printed as mathematics.
const SPELLINGS: [(&str, &[&str]); 14] = [
    ("<=>", &["⇔", "⟺", "↔"]),
    ("=>", &["⇒", "⟹"]),
    ("or", &["∨"]),
    ("and", &["∧", "&"]),
    ("not", &["¬"]),
    ("!=", &["≠"]),
    ("<=", &["≤", "⩽"]),
    (">=", &["≥", "⩾"]),
    ("-", &["−", "–", "—", "‐", "‑"]),
    ("*", &["×", "∗", "·", "⋅"]),
    ("/", &["/", "÷", "∕"]),
    ("->", &["→", "⟶"]),
    (":=", &[":=", "≔"]),
    (".", &[".", "•", "∙"]),
];

/// The ASCII word that `written` is another spelling of.
fn standard_spelling(written: &str) -> Option<&'static str> {
    SPELLINGS.iter().find(|(_, others)| others.contains(&written)).map(|(ascii, _)| *ascii)
}

/// The operators in force.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notation {
    by_name: IndexMap<Box<str>, Operator, rustc_hash::FxBuildHasher>,
    /// By first word, those that begin a term and those that continue one.
    beginning: FxHashMap<Box<str>, usize>,
    continuing: FxHashMap<Box<str>, usize>,
    /// Every word of every operator, longest first.
    words: Vec<Box<str>>,
    /// If there is one, the operators only serve to name symbols, as in `congruence`.
    pub language: Option<Arc<dyn Language>>,
}

impl Notation {
    pub fn standard() -> Self {
        let mut notation = Self::default();
        for (syntax, precedence, grouping) in STANDARD {
            notation.declare(Operator::new(Symbol::new(syntax), precedence, grouping));
        }
        notation
    }

    /// Adds an operator, or replaces the one of the same syntax.
    pub fn declare(&mut self, operator: Operator) {
        for word in operator.words() {
            if !self.has_word(word) {
                let place = self.words.partition_point(|other| other.len() > word.len());
                self.words.insert(place, word.into());
            }
        }
        let table = if operator.starts_with_hole() { &mut self.continuing } else { &mut self.beginning };
        let first_word = operator.first_word().into();
        table.insert(first_word, self.by_name.insert_full(operator.symbol.name().into(), operator).0);
    }

    /// Another operator that the parser could not tell from `operator` by its first word.
    pub fn rival(&self, operator: &Operator) -> Option<&Operator> {
        let word = operator.first_word();
        let known = if operator.starts_with_hole() { self.continuing(word) } else { self.beginning(word) };
        known.filter(|known| known.symbol != operator.symbol)
    }

    pub fn operators(&self) -> impl Iterator<Item = &Operator> {
        self.by_name.values()
    }

    pub fn named(&self, syntax: &str) -> Option<&Operator> {
        self.by_name.get(syntax)
    }

    /// The operator meant by its syntax, however spaced, or by its first word and its arity.
    pub fn find(&self, written: &str, arity: usize) -> Option<&Operator> {
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        let (whole, word) = (squeezed(written), self.spelling(written));
        self.operators()
            .filter(|operator| operator.arity() == arity || (operator.symbol.axioms().assoc && arity > 2))
            .find(|operator| operator.first_word() == word || squeezed(operator.symbol.name()) == whole)
    }

    pub fn beginning(&self, word: &str) -> Option<&Operator> {
        self.beginning.get(word).map(|&index| &self.by_name[index])
    }

    pub fn continuing(&self, word: &str) -> Option<&Operator> {
        self.continuing.get(word).map(|&index| &self.by_name[index])
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.words.iter().any(|known| **known == *word)
    }

    /// The longest operator word that `text` starts with.
    pub fn longest_word(&self, text: &str) -> Option<&str> {
        self.words.iter().map(|word| &**word).find(|word| text.starts_with(word))
    }

    /// The word that `written` stands for. A declared word stands for itself.
    pub fn spelling<'a>(&self, written: &'a str) -> &'a str {
        match standard_spelling(written) {
            Some(ascii) if !self.has_word(written) => ascii,
            _ => written,
        }
    }

    /// How `word` is written as mathematics.
    pub fn mathematical<'a>(&self, word: &'a str) -> &'a str {
        let symbol = SPELLINGS.iter().find(|(ascii, _)| *ascii == word).map(|(_, others)| others[0]);
        symbol.filter(|symbol| !self.has_word(symbol)).unwrap_or(word)
    }
}
