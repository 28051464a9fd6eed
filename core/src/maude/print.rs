//! Writes terms as Maude does: its parentheses, its spacing, and a sort where a name would be ambiguous.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::Vocabulary;
use super::read::declarations::ANY;
use super::read::lexer::is_special;
use super::read::literals::{self, show_float, show_string};
use super::read::signature::{ARGUMENT, Operator};
use crate::term::print::{Gap, Sink};
use crate::term::{Head, Sort, Term, TokenKind};

/// What else has an operator's name.
#[derive(Clone, Copy, Debug, Default)]
struct Namesakes {
    /// One with as many operands.
    any: bool,
    same_domain: bool,
    same_range: bool,
}

#[derive(Debug)]
pub struct Printer {
    namesakes: Vec<Namesakes>,
    /// The names of constants, which may look like literals.
    constants: FxHashSet<Box<str>>,
    /// How many kinds have numerals, negative numbers, fractions, floats, strings and quoted identifiers.
    kinds_with: FxHashMap<&'static str, usize>,
}

/// Where a subterm stands.
#[derive(Clone, Copy)]
struct Context {
    loosest: u8,
    /// The precedence and kind of what would be seized by an open end of the subterm, on its left and right.
    neighbours: [Option<(u8, Sort)>; 2],
    is_kind_known: bool,
    is_between_commas: bool,
}

impl Context {
    fn free(loosest: u8, is_kind_known: bool) -> Self {
        Self { loosest, neighbours: [None; 2], is_kind_known, is_between_commas: false }
    }
}

enum Work<'a> {
    Subterm(&'a Term, usize, Context),
    /// A subterm that is written as a part of its parent, as in `-1` or `f^3(a)`.
    Enter(&'a Term, usize),
    Token(Cow<'a, str>, TokenKind),
    Gap(Gap),
    /// The `format` of an operator, before one of its pieces.
    Format(&'a str),
    /// The rest of a flat term, from this operand on.
    Operands(&'a Term, &'a Operator, usize, Context),
    Leave,
    Comma,
    /// The parenthesis that ends a subterm.
    Close,
}

struct Writer<'a> {
    printer: &'a Printer,
    vocabulary: &'a Vocabulary,
    /// Whether to obey `format` and keep to Maude's parentheses, even where they would not parse back.
    is_exact: bool,
    /// In reading order.
    plan: Vec<Work<'a>>,
}

impl Printer {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let signature = vocabulary.signature();
        let mut by_name = FxHashMap::<(&str, usize), Vec<&Operator>>::default();
        signature.operators.iter().for_each(|it| by_name.entry((&it.rank.name, it.arity())).or_default().push(it));
        let namesakes = |operator: &Operator| {
            let arity = operator.arity();
            let others =
                || by_name[&(&*operator.rank.name, arity)].iter().filter(|other| other.kinds != operator.kinds);
            // Maude makes a polymorphic operator for a kind only when it meets one, and never counts it.
            let is_counted = !matches!(operator.native(), "if" | "same" | "different");
            Namesakes {
                any: others().next().is_some(),
                same_domain: is_counted && others().any(|other| other.kinds[..arity] == operator.kinds[..arity]),
                same_range: others().any(|other| other.kind() == operator.kind()),
            }
        };
        let constants = signature.operators.iter().filter(|it| it.arity() == 0 && it.native().is_empty());
        let natives = ["successor", "negate", "over", "floats", "strings", "qids"];
        Self {
            namesakes: signature.operators.iter().map(namesakes).collect(),
            constants: constants.map(|operator| (*operator.rank.name).into()).collect(),
            kinds_with: natives.into_iter().map(|native| (native, signature.natives(native).count())).collect(),
        }
    }

    /// The name of a term that is a name and its arguments, wherever it stands.
    fn plain_name<'a>(&self, vocabulary: &'a Vocabulary, term: &Term) -> Option<&'a str> {
        let number = term.symbol()?.profile()?.number as usize;
        let operator = vocabulary.signature().operators.get(number)?;
        let is_plain = operator.mixfix.is_empty()
            && !operator.attributes.iter
            && !operator.attributes.assoc
            && !self.namesakes[number].any;
        is_plain.then_some(&*operator.rank.name)
    }

    pub fn emit(&self, vocabulary: &Vocabulary, term: &Term, is_exact: bool, sink: &mut dyn Sink) {
        let mut writer = Writer { printer: self, vocabulary, is_exact, plan: Vec::new() };
        let (mut work, mut indent, mut folded) =
            (vec![Work::Subterm(term, 0, Context::free(ANY, false))], 0usize, 0usize);
        while let Some(next) = work.pop().filter(|_| !sink.is_full()) {
            match next {
                Work::Enter(..) if folded > 0 => folded += 1,
                Work::Leave if folded > 1 => folded -= 1,
                Work::Subterm(..) if folded > 0 => {}
                Work::Leave => (folded, ()) = (0, sink.leave()),
                Work::Token(text, kind) => sink.token(&text, kind),
                Work::Gap(gap) => sink.gap(gap),
                Work::Format(format) => obey(format, &mut indent, sink),
                Work::Operands(term, operator, index, context) => writer.operands(term, operator, index, context),
                Work::Subterm(term, index, _) | Work::Enter(term, index) if !sink.enter(term, index) => {
                    sink.token("…", TokenKind::Fold);
                    if matches!(next, Work::Enter(..)) { folded = 1 } else { sink.leave() }
                }
                Work::Enter(..) => {}
                Work::Subterm(term, ..) if let Some(name) = self.plain_name(vocabulary, term) => {
                    // Most of a large term is like this, so it is written without a plan.
                    let inside = Context { is_between_commas: true, ..Context::free(ARGUMENT, true) };
                    sink.token(name, TokenKind::Function);
                    sink.token("(", TokenKind::Punctuation);
                    sink.gap(Gap::Opening);
                    work.push(Work::Close);
                    for (index, child) in term.children().iter().enumerate().rev() {
                        work.push(Work::Subterm(child, index, inside));
                        work.extend((index > 0).then_some(Work::Comma));
                    }
                    continue;
                }
                Work::Close => {
                    sink.token(")", TokenKind::Punctuation);
                    sink.leave();
                    continue;
                }
                Work::Comma => {
                    sink.token(",", TokenKind::Punctuation);
                    sink.gap(Gap::Argument);
                }
                Work::Subterm(term, _, context) => {
                    writer.term(term, context);
                    writer.plan.push(Work::Leave);
                }
            }
            work.extend(writer.plan.drain(..).rev());
        }
    }
}

/// Colours are left out, as Maude leaves them out of a file.
fn obey(format: &str, indent: &mut usize, sink: &mut dyn Sink) {
    for letter in format.chars() {
        match letter {
            '+' => *indent += 1,
            '-' => *indent = indent.saturating_sub(1),
            'n' => sink.token("\n", TokenKind::Punctuation),
            't' => sink.token("\t", TokenKind::Punctuation),
            's' => sink.token(" ", TokenKind::Punctuation),
            'i' => sink.token(&" ".repeat(*indent), TokenKind::Punctuation),
            _ => {}
        }
    }
}

impl<'a> Writer<'a> {
    fn mark(&mut self, text: &'a str) {
        self.plan.push(Work::Token(text.into(), TokenKind::Punctuation));
    }

    /// Writes `(…).Sort` around what `inside` writes, if `is_needed`.
    fn qualified(&mut self, term: &Term, is_needed: bool, inside: impl FnOnce(&mut Self)) {
        if !is_needed {
            return inside(self);
        }
        self.mark("(");
        inside(self);
        let sorts = self.vocabulary.sorts();
        self.plan.push(Work::Token(format!(").{}", sorts.written(term.sort()).sort).into(), TokenKind::Punctuation));
    }

    fn term(&mut self, term: &'a Term, context: Context) {
        let signature = self.vocabulary.signature();
        if let Some((text, kind, native)) = self.literal(term) {
            let is_ambiguous = self.printer.kinds_with[native] > 1 || self.printer.constants.contains(&*text);
            return self.qualified(term, is_ambiguous && !context.is_kind_known, |this| {
                this.plan.push(Work::Token(text.into(), kind))
            });
        }
        let number = match term.head() {
            Head::Natural(_) => signature.native_in("zero", signature.sorts.kind(term.sort())),
            _ => term.symbol().and_then(|symbol| symbol.profile()).map(|profile| profile.number as usize),
        };
        let Some((operator, namesakes)) =
            number.and_then(|number| signature.operators.get(number).zip(self.printer.namesakes.get(number)))
        else {
            return self.undeclared(term);
        };
        let is_needed = !context.is_kind_known && (namesakes.same_domain || self.looks_like_a_literal(operator));
        let is_kind_known = !namesakes.any || (!namesakes.same_range && (context.is_kind_known || is_needed));
        let context = if is_needed { Context::free(ANY, is_kind_known) } else { Context { is_kind_known, ..context } };
        self.qualified(term, is_needed, |this| this.application(term, operator, context));
    }

    fn looks_like_a_literal(&self, operator: &Operator) -> bool {
        let (name, has) = (&*operator.rank.name, |native| self.printer.kinds_with[native] > 0);
        operator.arity() == 0
            && match literals::rational(name) {
                Some((_, _, Some(_))) => has("over"),
                Some((true, ..)) => has("negate"),
                Some(_) => has("successor"),
                None if name.starts_with('\'') => has("qids"),
                None if name.starts_with('"') => has("strings"),
                None => has("floats") && literals::float(name).is_some(),
            }
    }

    /// Its text, its colour, and the native operator of its sort of literal. Zero is an operator.
    fn literal(&self, term: &Term) -> Option<(String, TokenKind, &'static str)> {
        let values = &self.vocabulary.values;
        let integer = |term: &Term| values.integer(term).filter(|value| value.bits() > 0);
        Some(match term.head() {
            Head::Float(bits) => (show_float(f64::from_bits(*bits)), TokenKind::Number, "floats"),
            Head::Text(text) => (show_string(text), TokenKind::Text, "strings"),
            Head::Quoted(name) => (format!("'{name}"), TokenKind::Text, "qids"),
            Head::Natural(1..) | Head::BigNatural(_) => (term.label().into_owned(), TokenKind::Number, "successor"),
            _ => match values.fraction(term) {
                Some((above, below)) => (format!("{}/{}", integer(above)?, integer(below)?), TokenKind::Number, "over"),
                None => (integer(term)?.to_string(), TokenKind::Number, "negate"),
            },
        })
    }

    /// A variable, a sort test, or a condition as it was written.
    fn undeclared(&mut self, term: &'a Term) {
        let label = term.label();
        let word = |word: &str| {
            [Work::Format("s"), Work::Token(word.trim_matches(['_', ' ']).to_owned().into(), TokenKind::Operator)]
        };
        match term.children() {
            [] => {
                self.plan.push(Work::Token(self.vocabulary.short_name(&label).to_owned().into(), TokenKind::Variable))
            }
            [operand] => {
                self.plan.extend([Work::Subterm(operand, 0, Context::free(0, true))].into_iter().chain(word(&label)))
            }
            operands => {
                for (index, operand) in operands.iter().enumerate() {
                    self.plan.extend(word(&label).into_iter().chain([Work::Format("s")]).filter(|_| index > 0));
                    self.plan.push(Work::Subterm(operand, index, Context::free(ANY, true)));
                }
            }
        }
    }

    fn application(&mut self, term: &'a Term, operator: &'a Operator, context: Context) {
        let is_repeated = |term: &&Term| operator.attributes.iter && term.children()[0].head() == term.head();
        if is_repeated(&term) {
            let chain: Vec<&Term> = std::iter::successors(Some(term), |term| {
                Some(term).filter(|it| is_repeated(it)).map(|it| &it.children()[0])
            })
            .collect();
            self.plan.push(Work::Token(format!("{}^{}", operator.rank.name, chain.len()).into(), TokenKind::Function));
            self.mark("(");
            self.plan.extend(chain[1..].iter().map(|inner| Work::Enter(inner, 0)));
            self.plan.push(Work::Subterm(
                &chain[chain.len() - 1].children()[0],
                0,
                Context::free(ARGUMENT, context.is_kind_known),
            ));
            self.plan.extend(chain[1..].iter().map(|_| Work::Leave));
            return self.mark(")");
        }
        if operator.mixfix.is_empty() {
            self.plan.push(Work::Token((*operator.rank.name).into(), TokenKind::Function));
            self.mark("(");
            return self.plan.extend([Work::Gap(Gap::Opening), Work::Operands(term, operator, 0, context)]);
        }
        let last = operator.arity().saturating_sub(1);
        let seizes = |side: usize, hole: usize| {
            context.neighbours[side]
                .is_some_and(|(precedence, kind)| precedence <= operator.gather[hole] && kind == operator.kinds[hole])
        };
        let is_open = operator.starts_with_hole() || operator.ends_with_hole();
        let is_bracketed = context.loosest < operator.precedence
            || (operator.starts_with_hole() && seizes(0, 0))
            || (operator.ends_with_hole() && seizes(1, last))
            || (!self.is_exact && is_open && context.is_between_commas && operator.has_comma());
        if is_bracketed {
            self.mark("(");
        }
        let context = if is_bracketed { Context::free(ANY, context.is_kind_known) } else { context };
        self.plan.push(Work::Operands(term, operator, 0, context));
        if is_bracketed {
            self.mark(")");
        }
    }

    /// Writes one operand with the words before it, so that a wide term costs nothing until it is reached.
    fn operands(&mut self, term: &'a Term, operator: &'a Operator, index: usize, context: Context) {
        let (children, arity) = (term.children(), operator.arity());
        if operator.mixfix.is_empty() {
            if index > 0 {
                self.mark(",");
                self.plan.push(Work::Gap(Gap::Argument));
            }
            let inside = Context { is_between_commas: true, ..Context::free(ARGUMENT, context.is_kind_known) };
            self.plan.push(Work::Subterm(&children[index], index, inside));
            return if index + 1 < children.len() {
                self.plan.push(Work::Operands(term, operator, index + 1, context))
            } else {
                self.mark(")")
            };
        }
        let holes: Vec<usize> = (0..operator.mixfix.len()).filter(|&piece| operator.mixfix[piece].is_none()).collect();
        // A flat term is written as if it nested to the right.
        let (is_last, end) = (index + 1 >= children.len(), operator.mixfix.len());
        let hole = if children.len() > arity { usize::from(is_last) } else { index };
        if children.len() > arity && index > 0 {
            self.words(operator, holes[0] + 1..holes[1], true);
        }
        let from = if hole == 0 { 0 } else { holes[hole - 1] + 1 };
        if children.len() <= arity || !is_last {
            self.words(operator, from..holes.get(hole).copied().unwrap_or(end), !holes.is_empty());
        }
        let Some(child) = children.get(index) else { return self.format(operator, end) };
        let mut inside = Context {
            is_between_commas: operator.has_comma(),
            ..Context::free(operator.gather[hole], context.is_kind_known)
        };
        let this = Some((operator.precedence, operator.kinds[hole]));
        if holes[hole] == 0 {
            inside.neighbours = [if index == 0 { context.neighbours[0] } else { this }, this];
        } else if holes[hole] + 1 == end {
            inside.neighbours = [this, context.neighbours[1]];
        }
        inside.is_between_commas |= context.is_between_commas && inside.neighbours != [None; 2];
        self.plan.push(Work::Subterm(child, index, inside));
        if !is_last {
            return self.plan.push(Work::Operands(term, operator, index + 1, context));
        }
        for _ in 0..=children.len() - arity {
            self.words(operator, holes[hole] + 1..end, false);
            self.format(operator, end);
        }
    }

    /// Writes some neighbouring words, each with the space before it, and then the space before the next hole.
    fn words(&mut self, operator: &'a Operator, pieces: std::ops::Range<usize>, is_before_hole: bool) {
        for piece in pieces.start..pieces.end + usize::from(is_before_hole) {
            let is_tight =
                |piece: usize| operator.mixfix[piece].as_ref().is_some_and(|word| word.starts_with(is_special));
            let format = operator.format(piece);
            let is_spaced = piece > 0 && !is_tight(piece) && !is_tight(piece - 1);
            if self.is_exact {
                let has_own_space = format.is_some_and(|it| it.contains(['s', 'n', 't', 'i']));
                self.plan.extend((is_spaced && !has_own_space).then_some(Work::Format("s")));
                self.format(operator, piece);
            } else if is_spaced || (piece > 0 && format.is_some_and(|it| it.contains(['s', 'n', 't']))) {
                let is_before_word = operator.mixfix[piece].is_some() && piece + 1 < operator.mixfix.len();
                let may_break = is_before_word
                    || (operator.mixfix[piece].is_none()
                        && (is_tight(piece - 1) || operator.mixfix[piece - 1].is_none()));
                self.plan.push(if may_break { Work::Gap(Gap::Operator) } else { Work::Format("s") });
            }
            if let Some(word) = operator.mixfix[piece].as_deref().filter(|_| piece < pieces.end) {
                let kind = match () {
                    () if operator.native() == "zero" => TokenKind::Number,
                    () if operator.arity() == 0 => TokenKind::Constant,
                    () if is_tight(piece) => TokenKind::Punctuation,
                    () => TokenKind::Operator,
                };
                self.plan.push(Work::Token(word.into(), kind));
            }
        }
    }

    fn format(&mut self, operator: &'a Operator, piece: usize) {
        self.plan.extend(operator.format(piece).filter(|_| self.is_exact).map(Work::Format));
    }
}
