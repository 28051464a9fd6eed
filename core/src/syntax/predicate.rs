//! The grammar of predicates.

use chumsky::prelude::*;

use super::grammar::{Grammar, Name, Rule, keyword, mark, name, spanned};
use super::rule::Guarded;
use super::term::Dialect;
use super::token::is_blank;
use crate::error::{Cause, Diagnostic};
use crate::term::{Location, Notation};

/// The forms of predicates, over some representation of patterns, laws and sorts.
#[derive(Clone, Debug)]
pub(crate) enum PredicateForm<Pattern, Law, Sort> {
    True,
    False,
    Leaf,
    Sort(Sort),
    Is(Pattern),
    Applies(Law),
    Normal(Vec<Law>),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    At(Location, Box<Self>),
    SomeChild(Box<Self>),
    EveryChild(Box<Self>),
    Somewhere(Box<Self>),
    Everywhere(Box<Self>),
}

impl<Pattern, Law, Sort> PredicateForm<Pattern, Law, Sort> {
    /// Itself and every predicate inside it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            match part {
                Self::And(parts) | Self::Or(parts) => pending.extend(parts),
                Self::Not(inner)
                | Self::At(_, inner)
                | Self::SomeChild(inner)
                | Self::EveryChild(inner)
                | Self::Somewhere(inner)
                | Self::Everywhere(inner) => pending.push(inner),
                _ => {}
            }
            Some(part)
        })
    }

    /// The laws that it names itself.
    pub fn laws(&self) -> &[Law] {
        match self {
            Self::Applies(law) => std::slice::from_ref(law),
            Self::Normal(laws) => laws,
            _ => &[],
        }
    }
}

pub(crate) type PredicateSyntax = PredicateForm<Box<Guarded>, Name, Name>;

pub(crate) const PREDICATE_WORDS: [&str; 12] = [
    "true",
    "false",
    "not",
    "is",
    "leaf",
    "at",
    "someChild",
    "everyChild",
    "somewhere",
    "everywhere",
    "applies",
    "normal",
];

/// Any other name is taken for a sort. `is_sort` is for those that read as no name, such as Maude's `List{Nat}`.
pub(crate) fn parse_predicate(
    text: &str,
    notation: &Notation,
    is_sort: &dyn Fn(&str) -> bool,
) -> Result<PredicateSyntax, Diagnostic> {
    let grammar = Grammar::new(text, notation);
    grammar.finish(predicate(&grammar, is_sort), "`and`, `or` or the end")
}

fn predicate<'a>(g: &'a Grammar<'a>, is_sort: &'a dyn Fn(&str) -> bool) -> impl Rule<'a, PredicateSyntax> {
    use PredicateForm as Form;
    recursive(move |predicate| {
        let boxed = predicate.clone().map(Box::new);
        let law = g.expect(name(), "the name of a law");
        let unknown = name().then_ignore(mark("(")).try_map(move |name, _| {
            if is_sort(&name.text) {
                let fault = Diagnostic::syntax(name.span, format!("the sort `{}` takes no argument here", name.text));
                return Err(g.fail(fault.with_help(format!("write `{0}`, or for a term `is({0}(…))`", name.text))));
            }
            let fault = Diagnostic::new(Cause::UnknownName, format!("`{}` is not a predicate", name.text))
                .with_help(format!("to test for a term, write `is({})`", name.text));
            Err(g.fail(fault.at(name.span).suggesting(&name.text, PREDICATE_WORDS)))
        });
        let atom = choice((
            g.bracketed(predicate),
            keyword("true").to(Form::True),
            keyword("false").to(Form::False),
            keyword("leaf").to(Form::Leaf),
            g.form(keyword("is"), g.guarded(Dialect::Pattern)).map(|pattern| Form::Is(Box::new(pattern))),
            g.form(keyword("applies"), law.clone()).map(Form::Applies),
            g.form(keyword("normal"), law.separated_by(mark(",")).at_least(1).collect()).map(Form::Normal),
            g.form(keyword("at"), g.location().then_ignore(g.comma()).then(boxed.clone()))
                .map(|(location, inner)| Form::At(location, inner)),
            g.form(keyword("someChild"), boxed.clone()).map(Form::SomeChild),
            g.form(keyword("everyChild"), boxed.clone()).map(Form::EveryChild),
            g.form(keyword("somewhere"), boxed.clone()).map(Form::Somewhere),
            g.form(keyword("everywhere"), boxed).map(Form::Everywhere),
            unknown,
            sort_word().filter(move |word| is_sort(&word.text)).or(name()).map(Form::Sort),
        ))
        .boxed();
        let negation = keyword("not").or(mark("¬")).repeated().count().then(g.nested(atom, "a predicate"));
        let negation = negation.map(|(count, atom)| match count {
            0 => atom,
            _ if count % 2 == 0 => Form::Not(Box::new(Form::Not(Box::new(atom)))),
            _ => Form::Not(Box::new(atom)),
        });
        let conjunction = chain(negation, choice((keyword("and"), mark("&"), mark("∧"))), Form::And);
        chain(conjunction, keyword("or").or(mark("∨")), Form::Or)
    })
}

/// All up to the next blank or bracket, but with whatever stands in braces.
fn sort_word<'a>() -> impl Rule<'a, Name> {
    let letter = any().filter(|c: &char| !is_blank(*c) && !"(){},".contains(*c));
    let plain = letter.repeated().at_least(1);
    let parameters = just('{').then(none_of("()}").repeated()).then(just('}').repeated().at_least(1));
    let more = just(',').then(none_of("()}").repeated()).then(just('}').repeated().at_least(1));
    let word = plain.then(parameters.then(more.repeated()).repeated()).to_slice();
    spanned(word).map(|(word, span): (&str, _)| Name { text: word.replace(is_blank, ""), span })
}

fn chain<'a>(
    operand: impl Rule<'a, PredicateSyntax>,
    separator: impl Rule<'a, ()>,
    join: fn(Vec<PredicateSyntax>) -> PredicateSyntax,
) -> impl Rule<'a, PredicateSyntax> {
    let operands = operand.separated_by(separator).at_least(1).collect::<Vec<_>>();
    operands.map(move |mut operands| if operands.len() == 1 { operands.remove(0) } else { join(operands) }).boxed()
}
