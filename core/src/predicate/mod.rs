//! Predicates on terms, and the test whether one term is in a weakest precondition.

mod blame;
mod compile;
mod membership;

use std::fmt;
use std::sync::Arc;

pub use blame::{Blame, blame};
pub(crate) use compile::compile;
pub use membership::{Correctness, Membership};

use crate::budget::{Budget, Meter};
use crate::error::{Diagnostic, Error, Source};
pub(crate) use crate::rewrite::Formula;
use crate::rewrite::{Judge, Laws, Reducer};
use crate::strategy::Definitions;
use crate::term::{Location, Term};

/// A property of terms. Get one from [`Library::predicate`](crate::Library::predicate). Cloning is cheap.
#[derive(Clone)]
pub struct Predicate(Arc<Compiled>);

struct Compiled {
    definitions: Arc<Definitions>,
    text: String,
    formula: Formula,
}

impl Predicate {
    pub(crate) fn compile(text: &str, definitions: &Arc<Definitions>) -> Result<Self, Diagnostic> {
        let formula = compile(text, &definitions.notation, &definitions.names)
            .map_err(|fault| fault.within(&Source::new("predicate", text)))?;
        Ok(Self::new(text, formula, definitions))
    }

    pub(crate) fn new(text: &str, formula: Formula, definitions: &Arc<Definitions>) -> Self {
        Self(Arc::new(Compiled { definitions: definitions.clone(), text: text.to_owned(), formula }))
    }

    /// `true`
    pub(crate) fn always(definitions: &Arc<Definitions>) -> Self {
        Self::new("true", Formula::True, definitions)
    }

    pub(crate) fn formula(&self) -> &Formula {
        &self.0.formula
    }

    /// The predicate as it was written.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Whether `term` has the property.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn holds(&self, term: &Term, budget: &Budget) -> Result<bool, Error> {
        self.judge(budget).holds(&self.0.formula, term)
    }

    fn judge(&self, budget: &Budget) -> Judge<'_> {
        Judge::new(&self.0.definitions.equations, &*self.0.definitions, Meter::start(budget))
    }
}

impl Laws for Definitions {
    /// A law written in Rust is asked about the subterm alone, without what the terms around it declare.
    fn applies<'a>(&'a self, law: usize, term: &Term, reducer: &mut Reducer<'a>) -> Result<bool, Error> {
        match self.native_applies(law, term, &Location::root()) {
            Some(applies) => Ok(applies),
            None => Ok(self.first_application(law, term, reducer)?.is_some()),
        }
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}
