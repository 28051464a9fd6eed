//! Everything that a strategy can refer to: notation, equations, laws and tactics, and their names.

use std::sync::Arc;

use indexmap::IndexMap;

use super::tree::{Law, Node, Tactic};
use super::{Calculus, Growth, Strategy};
use crate::budget::Meter;
use crate::error::{Cause, Diagnostic, Source};
use crate::rewrite::{Equations, NamedSorts, SortId, SortTests};
use crate::syntax::{BUILT_IN_FORMS, Callees, Name, ParameterKind};
use crate::term::{Notation, Signature, Term};

/// Whether a [`Definition`] is a law or a tactic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefinitionKind {
    /// A rewrite rule.
    Law,
    /// A named strategy.
    Tactic,
}

/// One parameter of a law or tactic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, without `?`.
    pub name: String,
    /// What its argument must be.
    pub kind: ParameterKind,
    /// Whether its argument may be left out. Such parameters come last.
    pub is_optional: bool,
}

/// A law or tactic as its library describes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// The name to call it by.
    pub name: String,
    /// Law or tactic.
    pub kind: DefinitionKind,
    /// What it must be given.
    pub parameters: Vec<Parameter>,
    /// The rule of a law or the body of a tactic, as written.
    pub text: String,
    /// The provisos of a law, as written.
    pub provided: Vec<String>,
    /// The precondition of a tactic's contract, as written.
    pub requires: Option<String>,
    /// The postcondition of a tactic's contract, as written.
    pub ensures: Option<String>,
    /// Whether the contract of a tactic allows it to fail.
    pub may_fail: bool,
    /// Its documentation.
    pub doc: String,
    /// The name of the library that defines it.
    pub library: String,
    /// Its number among the laws, or among the tactics.
    pub(crate) index: usize,
}

impl Definition {
    /// The name with the parameters, such as `replace(x, t)`.
    pub fn heading(&self) -> String {
        let names: Vec<&str> = self.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        if names.is_empty() { self.name.clone() } else { format!("{}({})", self.name, names.join(", ")) }
    }
}

pub(crate) type Callee = Arc<Definition>;

/// The laws, tactics and sorts that can be named in some place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    callees: IndexMap<String, Callee>,
    sorts: IndexMap<String, SortId>,
    tests: SortTests,
}

impl Names {
    /// Hides any earlier definition of the name.
    pub fn define(&mut self, callee: Callee) {
        self.callees.insert(callee.name.clone(), callee);
    }

    pub fn get(&self, name: &str) -> Option<&Callee> {
        self.callees.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Callee> {
        self.callees.values()
    }

    /// Hides any earlier sort of the name.
    pub fn define_sort(&mut self, name: &str, sort: SortId) {
        if self.sorts.contains_key(name) {
            self.sorts.shift_remove(name);
        }
        self.sorts.insert(name.to_owned(), sort);
    }

    pub fn sort(&self, name: &str) -> Option<SortId> {
        self.sorts.get(name).copied()
    }

    /// In the order of their declarations.
    pub fn sorts(&self) -> impl Iterator<Item = SortId> {
        self.sorts.values().copied()
    }

    pub fn sort_names(&self) -> impl Iterator<Item = &str> {
        self.sorts.keys().map(String::as_str)
    }

    /// Lets conditions test the sorts so far, but for those with the name of one of these functions.
    pub fn test_sorts<'f>(&mut self, functions: impl Iterator<Item = &'f String>) {
        let mut tests: rustc_hash::FxHashMap<_, _> = self.sorts.clone().into_iter().collect();
        functions.for_each(|function| _ = tests.remove(function));
        self.tests = Arc::new(tests);
    }

    pub fn sort_tests(&self) -> &SortTests {
        &self.tests
    }

    /// The same sorts, and no law or tactic.
    pub fn only_sorts(&self) -> Self {
        Self { callees: IndexMap::new(), sorts: self.sorts.clone(), tests: self.tests.clone() }
    }

    /// `local` are other names that could have been meant.
    pub fn resolve(&self, name: &Name, local: &[&str]) -> Result<&Callee, Diagnostic> {
        self.get(&name.text).ok_or_else(|| {
            let words = BUILT_IN_FORMS.into_iter().chain(["skip", "fail", "diverge"]);
            let fault = Diagnostic::new(Cause::UnknownName, format!("there is no law or tactic named `{}`", name.text))
                .at(name.span.clone())
                .suggesting(
                    &name.text,
                    self.callees.keys().map(String::as_str).chain(words).chain(local.iter().copied()),
                );
            super::foreign::hint(&name.text).into_iter().fold(fault, Diagnostic::with_help)
        })
    }
}

impl Callees for Names {
    fn parameters(&self, name: &Name) -> Result<Vec<ParameterKind>, Diagnostic> {
        Ok(self.resolve(name, &[])?.parameters.iter().map(|parameter| parameter.kind).collect())
    }

    fn defines(&self, name: &str) -> bool {
        self.callees.contains_key(name)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Definitions {
    pub notation: Notation,
    pub signature: Option<Signature>,
    pub equations: Equations,
    /// Hidden ones too, since other tactics may still call them.
    pub laws: Vec<Law>,
    pub tactics: Vec<Tactic>,
    pub names: Names,
    pub calculus: Option<Arc<dyn Calculus>>,
    /// If there is one, it reads strategies instead of our own grammar.
    pub dialect: Option<Arc<dyn StrategyDialect>>,
    pub find_growth: Option<FindGrowth>,
}

/// Looks for an argument that a strategy grows for ever on a term. A higher layer provides it.
pub(crate) type FindGrowth = fn(&Strategy, &Term, &mut Meter) -> Option<Growth>;

impl Definitions {
    pub fn sorts(&self) -> &NamedSorts {
        self.equations.named_sorts()
    }
}

/// Another notation for strategies.
pub(crate) trait StrategyDialect: std::fmt::Debug + Send + Sync {
    fn compile(&self, source: &Source, laws: &[Law], warnings: &mut Vec<Diagnostic>) -> Result<Node, Diagnostic>;

    /// The text that applies a law or tactic at the root, with one argument for each parameter.
    fn call(&self, definition: &Definition, arguments: &[&str]) -> String;
}
