//! The places in a term where a law may apply, from the root down level by level, and what it gives at each.

use super::{Bindings, Clause, Reach, Reducer, Solutions};
use crate::budget::{Meter, Stop};
use crate::error::Error;
use crate::term::{Symbol, Term};

struct Place {
    term: Term,
    parent: usize,
    index: usize,
}

/// The subterms of a term, found as they are asked for. Of equal operands of a commutative operator it has one.
pub(crate) struct Places {
    found: Vec<Place>,
    /// How many have had their children added, and how many have been handed out.
    expanded: usize,
    visited: usize,
    enters_frozen: bool,
}

impl Places {
    /// Unless it `enters_frozen`, it is for rules, and also passes over the subterms in which none can match.
    pub fn new(root: &Term, enters_frozen: bool) -> Self {
        Self { found: vec![Place { term: root.clone(), parent: 0, index: 0 }], expanded: 0, visited: 0, enters_frozen }
    }

    /// The number of the next place.
    pub fn next(&mut self, meter: &mut Meter) -> Result<Option<usize>, Stop> {
        self.next_among(meter, |_| true)
    }

    /// The same, but it may pass over leaves that are not `wanted`.
    fn next_among(&mut self, meter: &mut Meter, wanted: impl Fn(&Term) -> bool) -> Result<Option<usize>, Stop> {
        while self.visited == self.found.len() {
            let Some(term) = self.found.get(self.expanded).map(|place| place.term.clone()) else { return Ok(None) };
            let (children, is_comm) = (term.children(), term.head().axioms().is_some_and(|axioms| axioms.comm));
            let profile = term.symbol().and_then(Symbol::profile).filter(|_| !self.enters_frozen);
            meter.charge(1 + children.len())?;
            for (index, child) in children.iter().enumerate() {
                if (child.size() == 1 && !wanted(child)) || !(self.enters_frozen || child.may_hold_redex()) {
                    continue;
                }
                let is_repeat = is_comm && index > 0 && children[index - 1] == *child;
                if !is_repeat && !profile.is_some_and(|profile| profile.is_frozen(index)) {
                    self.found.push(Place { term: child.clone(), parent: self.expanded, index });
                }
            }
            self.expanded += 1;
        }
        self.visited += 1;
        Ok(Some(self.visited - 1))
    }

    pub fn term(&self, place: usize) -> &Term {
        &self.found[place].term
    }

    /// Each term above the place, with the index of the child that leads to it, innermost first.
    pub fn ancestors(&self, place: usize) -> impl Iterator<Item = (&Term, usize)> {
        let upwards = std::iter::successors(Some(place), |&place| Some(self.found[place].parent));
        upwards
            .take_while(|&place| place != 0)
            .map(|place| (self.term(self.found[place].parent), self.found[place].index))
    }
}

impl Reducer<'_> {
    /// `parent` with another child, reduced unless it was pending.
    pub fn with_child(&mut self, parent: &Term, index: usize, child: Term) -> Result<Term, Error> {
        if child.is_same(&parent.children()[index]) {
            return Ok(parent.clone());
        }
        self.meter.charge(parent.children().len())?;
        let rebuilt = parent.with_child(index, child);
        if parent.is_pending() { Ok(rebuilt.marked_pending(true)) } else { self.reduce_root(rebuilt) }
    }

    /// The whole term with `term` at the place.
    pub fn with_place(&mut self, places: &Places, place: usize, term: Term) -> Result<Term, Error> {
        places.ancestors(place).try_fold(term, |child, (parent, index)| self.with_child(parent, index, child))
    }
}

/// Every application of some clauses anywhere in a term: place by place, and at each place clause by clause.
pub(crate) struct Redexes<'a> {
    pub places: Places,
    /// The place and the clause of the latest solution.
    pub place: usize,
    pub clause: usize,
    clauses: Vec<(&'a Clause, Option<Bindings>)>,
    solutions: Option<Solutions<'a>>,
    next_clause: usize,
}

impl<'a> Redexes<'a> {
    /// Each clause comes with what is known of its variables; with `None` it is passed over.
    pub fn new(places: Places, clauses: Vec<(&'a Clause, Option<Bindings>)>) -> Self {
        Self { places, place: 0, clause: 0, solutions: None, next_clause: clauses.len(), clauses }
    }

    /// What the next application builds at its place.
    pub fn next(&mut self, reducer: &mut Reducer<'a>) -> Result<Option<Term>, Error> {
        loop {
            if let Some(solutions) = &mut self.solutions {
                match solutions.next_term(reducer)? {
                    None => self.solutions = None,
                    found => return Ok(found),
                }
            }
            let subject = self.places.term(self.place);
            if let Some((clause, given)) = self.clauses.get(self.next_clause) {
                (self.clause, self.next_clause) = (self.next_clause, self.next_clause + 1);
                let Some(given) = given.as_ref().filter(|_| clause.could_match(subject)) else { continue };
                if !clause.is_single_on(subject, Reach::Inside) {
                    self.solutions = Some(reducer.solutions_within(clause, subject, given.clone(), Reach::Inside)?);
                } else if let Some(mut built) =
                    reducer.only_solution(clause, subject, |slots| slots[..given.len()].clone_from_slice(given))?
                {
                    return Ok(built.pop());
                }
                continue;
            }
            let wanted = |leaf: &Term| self.clauses.iter().any(|(clause, _)| clause.could_match(leaf));
            let Some(place) = self.places.next_among(&mut reducer.meter, wanted)? else { return Ok(None) };
            (self.place, self.next_clause) = (place, 0);
        }
    }
}
