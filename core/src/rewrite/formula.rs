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

/// A subterm, and whether it lies in a frozen argument, where no law applies.
#[derive(Clone, Copy)]
struct Place<'t> {
    term: &'t Term,
    is_frozen: bool,
}

impl Place<'_> {
    fn child(self, index: usize) -> Option<Self> {
        Some(Self { term: self.term.children().get(index)?, is_frozen: self.is_frozen || self.term.freezes(index) })
    }
}

pub(crate) struct Judge<'a> {
    laws: &'a (dyn Laws + Sync),
    pub reducer: Reducer<'a>,
    /// For a formula that searches, and a subterm: whether the search finds something there.
    searched: FxHashMap<(usize, Term, bool), bool>,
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
        self.holds_at(formula, Place { term, is_frozen: false })
    }

    fn holds_at(&mut self, formula: &'a Formula, place: Place<'_>) -> Result<bool, Error> {
        self.reducer.meter.tick()?;
        let (term, children) = (place.term, (0..).map_while(|index| place.child(index)));
        Ok(match formula {
            Formula::True => true,
            Formula::False => false,
            Formula::Leaf => term.children().is_empty(),
            Formula::Sort(sort) => self.reducer.is_of_sort(*sort, term)?,
            Formula::Is(clause) => self.matches(clause, term)?,
            Formula::Applies(law) => self.applies(*law, place)?,
            Formula::Not(inner) => !self.holds_at(inner, place)?,
            Formula::And(parts) => !any(parts, |part| Ok(!self.holds_at(part, place)?))?,
            Formula::Or(parts) => any(parts, |part| self.holds_at(part, place))?,
            Formula::At(location, inner) => {
                let inside = location.indexes().iter().try_fold(place, |place, &index| place.child(index));
                inside.map_or(Ok(false), |inside| self.holds_at(inner, inside))?
            }
            Formula::SomeChild(inner) => any(children, |child| self.holds_at(inner, child))?,
            Formula::EveryChild(inner) => !any(children, |child| Ok(!self.holds_at(inner, child)?))?,
            Formula::Somewhere(inner) => self.search(formula, place, &|this, at| this.holds_at(inner, at))?,
            Formula::Everywhere(inner) => !self.search(formula, place, &|this, at| Ok(!this.holds_at(inner, at)?))?,
            Formula::Normal(laws) => {
                !self.search(formula, place, &|this, at| any(laws, |law| this.applies(*law, at)))?
            }
        })
    }

    fn applies(&mut self, law: usize, place: Place<'_>) -> Result<bool, Error> {
        Ok(!place.is_frozen && self.laws.applies(law, place.term, &mut self.reducer)?)
    }

    fn matches(&mut self, clause: &'a Clause, term: &Term) -> Result<bool, Error> {
        Ok(self.reducer.first_solution(clause, term, Bindings::new())?.is_some())
    }

    /// Whether any subterm is wanted. Each is looked at once, however searches nest and subterms are shared.
    fn search(
        &mut self,
        formula: &Formula,
        root: Place<'_>,
        is_wanted: &dyn Fn(&mut Self, Place<'_>) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let key = |place: Place<'_>| (std::ptr::from_ref(formula).addr(), place.term.clone(), place.is_frozen);
        let mut ancestors: Vec<(Place<'_>, usize)> = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(place) = next {
                self.reducer.meter.tick()?;
                let known = self.searched.get(&key(place)).copied();
                if known.map_or_else(|| is_wanted(self, place), Ok)? {
                    self.searched.extend(ancestors.into_iter().map(|(ancestor, _)| (key(ancestor), true)));
                    return Ok(true);
                }
                ancestors.extend((known.is_none() && !place.term.children().is_empty()).then_some((place, 0)));
            }
            let Some((parent, visited)) = ancestors.last_mut() else { return Ok(false) };
            next = parent.child(*visited);
            *visited += 1;
            if next.is_none() {
                self.searched.insert(key(*parent), false);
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
