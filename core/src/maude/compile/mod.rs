//! A module becomes the definitions of a library: equations stay equations, rules become laws, strategies tactics.

mod clauses;
mod contracts;
mod dialect;
mod laws;
mod strategies;
mod tactics;
mod vocabulary;

use std::sync::Arc;

pub use contracts::Declared;
pub use dialect::Dialect;
pub use strategies::Compiler;
pub use vocabulary::{Usage, Vocabulary};

use super::modules::Module;
use super::print::Printer;
use crate::error::Diagnostic;
use crate::rewrite::{NamedSort, SortBody};
use crate::strategy::{Definitions, Names};
use crate::term::{Notation, Sort};

#[derive(Debug)]
pub struct Compiled {
    pub dialect: Arc<Dialect>,
    pub definitions: Arc<Definitions>,
    /// By the number of their tactics.
    pub strategies: Vec<Declared>,
}

impl Compiled {
    pub fn new(module: &Arc<Module>) -> Result<Self, Diagnostic> {
        let vocabulary = Vocabulary::new(module)?;
        let (mut equations, mut names) = (vocabulary.equations()?, Names::default());
        let sorts = vocabulary.sorts();
        for (number, below) in sorts.below.iter().enumerate() {
            let name = sorts.name(Sort(number as u16)).to_string();
            equations.named_sorts_mut().add(NamedSort {
                name,
                doc: String::new(),
                body: SortBody::Maude(below.clone()),
            });
        }
        // The user's own sorts come after those that they import.
        for name in module.contents.sorts.keys() {
            sorts.named(name).into_iter().for_each(|sort| names.define_sort(name, sort.into()));
        }
        let (laws, rules) = laws::compile(&vocabulary)?;
        let dialect = Arc::new(Dialect { printer: Printer::new(&vocabulary), vocabulary, rules });
        let (tactics, mut strategies) = tactics::compile(&dialect, &laws, &mut names)?;
        // A label hides a strategy of the same name.
        laws::describe(&dialect.rules, &dialect.vocabulary, &mut names);
        let mut notation = Notation::default();
        notation.language = Some(dialect.clone());
        strategies.iter_mut().for_each(|strategy| strategy.read_contract(&notation, &mut names));
        let definitions = Definitions {
            notation,
            equations,
            laws,
            tactics,
            names,
            dialect: Some(dialect.clone()),
            find_growth: Some(crate::termination::find_growth),
            ..Definitions::default()
        };
        Ok(Self { dialect, definitions: Arc::new(definitions), strategies })
    }
}
