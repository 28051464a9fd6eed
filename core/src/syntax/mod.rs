//! The parsers: text to terms, rules, strategies and predicates, with the place of every fault.
//!
//! Nothing here knows what a name means. The layers above resolve names and compile the result.

mod grammar;
mod highlight;
mod parameter;
mod predicate;
mod rule;
mod slips;
mod strategy;
mod structure;
mod term;
mod token;

pub use highlight::{Highlight, highlight};
pub use parameter::ParameterKind;
pub(crate) use predicate::{PREDICATE_WORDS, PredicateForm, PredicateSyntax, parse_predicate};
pub(crate) use rule::{Guarded, RuleSyntax, parse_rule};
pub(crate) use slips::{Leaf, forgotten_marks, leaves, leaves_of_patterns};
pub(crate) use strategy::{
    ArgumentSyntax, BUILT_IN_FORMS, CalleeKind, Callees, Name, RESERVED_WORDS, StrategyForm, StrategySyntax, Unary,
    parse_strategy,
};
pub(crate) use structure::Structure;
pub(crate) use term::{Dialect, TermSyntax, advised, parse_term};
pub(crate) use token::{
    Token as Lexeme, backquoted, continues_name, describe, is_blank, is_definition_name, is_name, next_token,
    normalised,
};
