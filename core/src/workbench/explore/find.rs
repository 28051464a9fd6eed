//! A shortest sequence of laws to a goal, by breadth-first search.

use std::ops::ControlFlow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::moves::{Move, Mover, Route};
use crate::budget::{Budget, Meter, Stop};
use crate::error::{Diagnostic, Error};
use crate::library::Library;
use crate::predicate::Predicate;
use crate::term::{Equalities, Location, Term};

/// What came of [`find`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// A shortest route to the goal. If there is none and no [stop](Self::stop), the goal cannot be reached.
    pub route: Option<Route>,
    /// Why the search gave up, if it did.
    pub stop: Option<Stop>,
    /// How many terms were looked at.
    pub terms: usize,
    /// No route has fewer moves than this.
    pub depth: usize,
}

/// Looks for a term that satisfies `goal`, by applying the laws that take no arguments anywhere inside `within`.
///
/// # Errors
/// If the term has no such location.
pub fn find(
    library: &Library,
    term: &Term,
    within: &Location,
    goal: &Predicate,
    budget: &Budget,
) -> Result<Search, Diagnostic> {
    term.require(within)?;
    let mut finder = Finder { reached: [(term.clone(), None)].into_iter().collect(), depth: 0 };
    let mover = Mover::new(library, within)?;
    let (route, stop) = match Equalities::default().during(|| finder.search(&mover, goal, budget)) {
        Ok(found) => (
            found.map(|end| Route { library: library.clone(), start: term.clone(), moves: finder.moves_to(end) }),
            None,
        ),
        Err(Error::Stopped(stop)) => (None, Some(stop)),
        Err(Error::Invalid(fault)) => return Err(fault),
    };
    Ok(Search { route, stop, terms: finder.reached.len(), depth: finder.depth })
}

struct Finder {
    /// Nearest first, each with the term and the move that it was first reached by.
    reached: IndexMap<Term, Option<(usize, Move)>, FxBuildHasher>,
    depth: usize,
}

impl Finder {
    fn search(&mut self, mover: &Mover, goal: &Predicate, budget: &Budget) -> Result<Option<usize>, Error> {
        let (mut meter, clock) = (Meter::start(budget), Meter::start(budget));
        let (mut next, mut layer_end) = (0, 0);
        while let Some((term, _)) = self.reached.get_index(next) {
            let term = term.clone();
            if next == 0 && goal.holds(&term, budget)? {
                return Ok(Some(0));
            } else if next == layer_end {
                (layer_end, self.depth) = (self.reached.len(), self.depth + 1);
            }
            let found = mover.each_move(&term, &mut meter, |step| {
                let indexmap::map::Entry::Vacant(new) = self.reached.entry(step.term.clone()) else {
                    return Ok(ControlFlow::Continue(()));
                };
                let (index, is_goal) = (new.index(), goal.holds(new.key(), &clock.remaining())?);
                new.insert(Some((next, step)));
                Ok(if is_goal { ControlFlow::Break(index) } else { ControlFlow::Continue(()) })
            })?;
            if found.is_some() {
                return Ok(found);
            }
            next += 1;
        }
        Ok(None)
    }

    fn moves_to(&self, end: usize) -> Vec<Move> {
        let backwards = std::iter::successors(self.reached[end].as_ref(), |(from, _)| self.reached[*from].as_ref());
        let mut moves: Vec<Move> = backwards.map(|(_, step)| step.clone()).collect();
        moves.reverse();
        moves
    }
}
