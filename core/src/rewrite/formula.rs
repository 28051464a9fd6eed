//! Decides whether a formula holds of a term.

use rustc_hash::FxHashMap;

use super::{Bindings, Clause, Equations, Reducer, SortId};
use crate::budget::Meter;
use crate::error::Error;
use crate::syntax::PredicateForm;
use crate::term::Term;

/// A compiled predicate. Laws are given by number.
pub(crate) type Formula = PredicateForm<Box<Clause>, usize, SortId>;

/// The laws that a formula names.
pub(crate) trait Laws {
    fn applies<'a>(&'a self, law: usize, term: &Term, reducer: &mut Reducer<'a>) -> Result<bool, Error>;
}

pub(crate) struct Judge<'a> {
    laws: &'a (dyn Laws + Sync),
    pub reducer: Reducer<'a>,
    /// For a formula that searches, and a subterm: whether the search finds something there.
    searched: FxHashMap<(usize, Term), bool>,
}

impl<'a> Judge<'a> {
    pub fn new(equations: &'a Equations, laws: &'a (dyn Laws + Sync), meter: Meter) -> Self {
        Self { laws, reducer: Reducer::new(equations, meter), searched: FxHashMap::default() }
    }

    /// How many answers it remembers.
    pub(super) fn weight(&self) -> usize {
        self.searched.len()
    }

    pub fn holds(&mut self, formula: &'a Formula, term: &Term) -> Result<bool, Error> {
        self.reducer.meter.tick()?;
        let children = term.children().iter();
        Ok(match formula {
            Formula::True => true,
            Formula::False => false,
            Formula::Leaf => term.children().is_empty(),
            Formula::Sort(sort) => self.reducer.is_of_sort(*sort, term)?,
            Formula::Is(clause) => self.matches(clause, term)?,
            Formula::Applies(law) => self.applies(*law, term)?,
            Formula::Not(inner) => !self.holds(inner, term)?,
            Formula::And(parts) => !any(parts, |part| Ok(!self.holds(part, term)?))?,
            Formula::Or(parts) => any(parts, |part| self.holds(part, term))?,
            Formula::At(location, inner) => term.at(location).map_or(Ok(false), |inside| self.holds(inner, inside))?,
            Formula::SomeChild(inner) => any(children, |child| self.holds(inner, child))?,
            Formula::EveryChild(inner) => !any(children, |child| Ok(!self.holds(inner, child)?))?,
            Formula::Somewhere(inner) => self.search(formula, term, &|this, term| this.holds(inner, term))?,
            Formula::Everywhere(inner) => !self.search(formula, term, &|this, term| Ok(!this.holds(inner, term)?))?,
            Formula::Normal(laws) => {
                !self.search(formula, term, &|this, term| any(laws, |law| this.applies(*law, term)))?
            }
        })
    }

    fn applies(&mut self, law: usize, term: &Term) -> Result<bool, Error> {
        self.laws.applies(law, term, &mut self.reducer)
    }

    fn matches(&mut self, clause: &'a Clause, term: &Term) -> Result<bool, Error> {
        Ok(self.reducer.first_solution(clause, term, Bindings::new())?.is_some())
    }

    /// Whether any subterm is wanted. Each is looked at once, however searches nest and subterms are shared.
    fn search(
        &mut self,
        formula: &Formula,
        root: &Term,
        is_wanted: &dyn Fn(&mut Self, &Term) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let key = |term: &Term| (std::ptr::from_ref(formula).addr(), term.clone());
        let mut ancestors: Vec<(&Term, usize)> = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(term) = next {
                self.reducer.meter.tick()?;
                let known = self.searched.get(&key(term)).copied();
                if known.map_or_else(|| is_wanted(self, term), Ok)? {
                    self.searched.extend(ancestors.into_iter().map(|(ancestor, _)| (key(ancestor), true)));
                    return Ok(true);
                }
                ancestors.extend((known.is_none() && !term.children().is_empty()).then_some((term, 0)));
            }
            let Some((parent, visited)) = ancestors.last_mut() else { return Ok(false) };
            next = parent.children().get(*visited);
            *visited += 1;
            if next.is_none() {
                self.searched.insert(key(parent), false);
                ancestors.pop();
            }
        }
    }
}

fn any<T>(items: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> Result<bool, Error>) -> Result<bool, Error> {
    for item in items {
        if test(item)? {
            return Ok(true);
        }
    }
    Ok(false)
}
