//! A flat module, theory or instance.

use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::error::{Cause, Diagnostic};
use crate::maude::read::grammar::Grammar;
use crate::maude::read::signature::Declaration;
use crate::maude::read::{Name, Owner, Rank, Reader, Signature, Sorts, Statement, Tokens, Variables};

type Set<T> = IndexSet<T, FxBuildHasher>;

/// `X :: TRIV`
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub theory: Arc<Module>,
}

/// Where a strategy is declared.
#[derive(Clone, Debug)]
pub struct Heading {
    pub sentence: Tokens,
    /// The string after `metadata`.
    pub metadata: Option<Tokens>,
}

/// What a module declares and states, imports first.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub sorts: IndexMap<Name, Owner, FxBuildHasher>,
    /// The lesser sort, the greater, and who says so.
    pub subsorts: Set<(Name, Name, Owner)>,
    pub operators: Set<Arc<Declaration>>,
    pub strategies: Set<(Rank, Owner)>,
    /// The declarations of the strategies, as they were written.
    pub headings: IndexMap<Rank, Heading, FxBuildHasher>,
    pub statements: Set<Arc<Statement>>,
}

impl Contents {
    pub fn merge(&mut self, other: &Self) {
        for (sort, owner) in &other.sorts {
            self.sorts.entry(sort.clone()).or_insert_with(|| owner.clone());
        }
        self.subsorts.extend(other.subsorts.iter().cloned());
        self.operators.extend(other.operators.iter().cloned());
        self.strategies.extend(other.strategies.iter().cloned());
        self.headings.extend(other.headings.iter().map(|(rank, heading)| (rank.clone(), heading.clone())));
        self.statements.extend(other.statements.iter().cloned());
    }

    /// The fault has no place yet.
    pub fn order(&self) -> Result<Sorts, Diagnostic> {
        let names: Vec<&Name> = self.sorts.keys().collect();
        Sorts::new(&names, self.subsorts.iter().map(|(lesser, greater, _)| (lesser, greater)))
            .map_err(|message| Diagnostic::new(Cause::Syntax, message))
    }

    pub fn labels(&self) -> FxHashSet<Name> {
        let rules = self.statements.iter().filter(|statement| statement.is_rule());
        rules.filter_map(|statement| statement.label.clone()).collect()
    }
}

/// What is needed to parse in a module.
#[derive(Debug)]
pub struct Syntax {
    pub signature: Signature,
    pub grammar: Grammar,
    pub labels: FxHashSet<Name>,
}

impl Syntax {
    pub fn of(contents: &Contents) -> Result<Self, Diagnostic> {
        let declarations = contents.operators.iter().map(|declaration| &**declaration);
        let signature =
            Signature::new(contents.order()?, declarations, contents.strategies.iter().map(|(rank, _)| rank));
        Ok(Self { grammar: Grammar::new(&signature), signature, labels: contents.labels() })
    }

    pub fn reader<'a>(&'a self, variables: &'a Variables) -> Reader<'a> {
        Reader { signature: &self.signature, grammar: &self.grammar, variables, labels: &self.labels }
    }
}

#[derive(Debug, Default)]
pub struct Module {
    /// As a module expression would have it.
    pub name: Name,
    pub is_theory: bool,
    /// Those that no instantiation has given a value yet.
    pub parameters: Vec<Parameter>,
    pub contents: Contents,
    /// Only its own: variables are not imported.
    pub variables: Variables,
    pub(super) syntax: OnceLock<Result<Arc<Syntax>, Diagnostic>>,
}

impl Module {
    pub fn syntax(&self) -> Result<&Arc<Syntax>, Diagnostic> {
        self.syntax.get_or_init(|| Syntax::of(&self.contents).map(Arc::new)).as_ref().map_err(Clone::clone)
    }

    /// Its statements in the order in which they are tried: its own, then the imported ones.
    pub fn statements(&self) -> impl Iterator<Item = &Arc<Statement>> {
        let those =
            |are_own: bool| self.contents.statements.iter().filter(move |it| (it.module == self.name) == are_own);
        those(true).chain(those(false))
    }
}
