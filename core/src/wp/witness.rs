//! Finds a term that shows a verdict, by running the strategy on terms that the analysis points to.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::sets::Set;
use super::solver::Solver;
use super::specimens::{Specimens, plainer, reductions};
use crate::budget::{Budget, Meter};
use crate::error::Error;
use crate::program::Lowering;
use crate::term::{Style, Term};

/// The time for a run that the bounds say must end well, for one that the user suggests, and for any other.
const TIME_FOR_LIKELY: Duration = Duration::from_secs(2);
const TIME_FOR_OFFERED: Duration = Duration::from_millis(250);
const TIME_FOR_OTHERS: Duration = Duration::from_millis(40);
/// The search ends after so many runs that did not end in their time.
const MOST_UNFINISHED: usize = 6;
/// How many different members are taken from each set in order.
const MOST_SAMPLES: usize = 8;
const MOST_NODES: u64 = 2000;
const MOST_SHRUNK: u64 = 200;
/// The steps that making one term may take.
const FUEL: u64 = 200_000;

/// Looks for a term for which `test` has an answer. No term is tried twice.
pub(super) struct Search<'s, 'l, 'a, F> {
    solver: &'s Solver<'l, 'a>,
    specimens: Specimens<'s, 'l, 'a>,
    test: F,
    tried: FxHashSet<Term>,
    /// The terms on which the test did not end in its time.
    pub unfinished: Vec<Term>,
}

impl<'a> Solver<'_, 'a> {
    /// The first term for which `test` has an answer: a member of `likely`, else `offered`, else a member of `possible`.
    pub(super) fn find<T>(
        &self,
        likely: Set<'a>,
        offered: Option<&Term>,
        possible: Set<'a>,
        test: impl Fn(&Term, &Budget) -> Result<Option<T>, Error>,
    ) -> Option<(Term, T)> {
        let mut search = Search::new(self, test);
        let found = search.among_samples(likely, TIME_FOR_LIKELY).or_else(|| search.run(offered?, TIME_FOR_OFFERED));
        let found = found.or_else(|| {
            let found = search.among_least(possible).or_else(|| search.among_examples());
            let found =
                found.or_else(|| search.around_pieces(possible, &[])).or_else(|| search.at_random(possible, 600))?;
            Some(search.shrink(found))
        });
        if found.is_none() {
            self.note_stop();
        }
        found
    }
}

impl<'s, 'l, 'a, T, F: Fn(&Term, &Budget) -> Result<Option<T>, Error>> Search<'s, 'l, 'a, F> {
    pub fn new(solver: &'s Solver<'l, 'a>, test: F) -> Self {
        let (tried, unfinished) = Default::default();
        Self { solver, specimens: Specimens::new(&solver.model), test, tried, unfinished }
    }

    fn is_over(&self) -> bool {
        self.unfinished.len() >= MOST_UNFINISHED || self.solver.stop().is_some()
    }

    /// The term goes by way of its text, so that it is one that a user could have given.
    pub fn run(&mut self, term: &Term, time: Duration) -> Option<(Term, T)> {
        if self.is_over() || term.size() > MOST_NODES || !self.tried.insert(term.clone()) {
            return None;
        }
        let (library, budget) = (self.solver.library, self.solver.sets.meter.borrow().slice(time));
        let text = library.print(term, Style::Ascii).ok()?;
        let answer = library.term(&text, &budget).and_then(|term| Ok(((self.test)(&term, &budget)?, term)));
        self.unfinished.extend(matches!(answer, Err(Error::Stopped(_))).then(|| term.clone()));
        answer.ok().and_then(|(answer, term)| Some((term, answer?)))
    }

    /// Tests one term that is not known to be likely.
    pub fn try_term(&mut self, term: &Term) -> Option<(Term, T)> {
        self.tried.remove(term);
        self.run(term, TIME_FOR_OTHERS)
    }

    /// The least member of a set.
    fn least(&self, set: Set<'a>, filler: &Term) -> Option<Term> {
        let sample = self.solver.venture(FUEL, || (set & self.solver.model.domain).sample())??;
        self.specimens.built(&sample, filler, &mut { MOST_NODES })
    }

    fn among_samples(&mut self, mut rest: Set<'a>, time: Duration) -> Option<(Term, T)> {
        let solver = self.solver;
        for round in 0..MOST_SAMPLES {
            let set = rest;
            for filler in self.specimens.fillers.clone() {
                let term = self.least(set, &filler)?;
                let time = if round == 0 && self.unfinished.is_empty() { time } else { TIME_FOR_OTHERS };
                if let Some(found) = self.run(&term, time) {
                    return Some(found);
                }
                rest = solver.venture(FUEL, || rest & !solver.sets.only(&term))?;
            }
        }
        None
    }

    /// The first few members.
    pub fn among_least(&mut self, set: Set<'a>) -> Option<(Term, T)> {
        self.among_samples(set, TIME_FOR_OTHERS)
    }

    /// The examples of the library, and small terms of one that the sets know nothing of.
    pub fn among_examples(&mut self) -> Option<(Term, T)> {
        let (solver, library) = (self.solver, self.solver.library);
        let budget = || solver.sets.meter.borrow().slice(TIME_FOR_OTHERS);
        let examples = library.parts().iter().flat_map(|part| &part.examples);
        let mut terms: Vec<Term> = examples.filter_map(|example| library.term(&example.term, &budget()).ok()).collect();
        if Lowering::opacity(library.all_definitions()).is_some() {
            terms.extend(library.all_definitions().equations.samples(&mut Meter::start(&budget())));
        }
        terms.sort_by_key(Term::size);
        terms.iter().take(250).find_map(|term| self.run(term, TIME_FOR_OTHERS))
    }

    /// For each piece, the least member of the set that is one, and the least that has one in it.
    pub fn around_pieces(&mut self, set: Set<'a>, first: &[Set<'a>]) -> Option<(Term, T)> {
        let solver = self.solver;
        let own = solver.venture(10 * FUEL, || Specimens::pieces_of(&solver.model)).unwrap_or_default();
        self.specimens.pieces = [first, &own].concat();
        for piece in self.specimens.pieces.clone() {
            let sets = solver.venture(FUEL, || [set & piece, set & piece.anywhere()]).filter(|_| !self.is_over());
            for (set, filler) in sets.into_iter().flatten().flat_map(|set| [(set, 0), (set, 1)]) {
                let term = self.least(set, &self.specimens.fillers[filler]);
                if let Some(found) = term.and_then(|term| self.run(&term, TIME_FOR_OTHERS)) {
                    return Some(found);
                }
            }
        }
        None
    }

    /// So many members, with pieces put inside each other.
    pub fn at_random(&mut self, set: Set<'a>, count: usize) -> Option<(Term, T)> {
        let solver = self.solver;
        let set = solver.venture(FUEL, || Some(set & solver.model.domain).filter(|set| !set.is_empty()))??;
        for round in 0..count {
            if self.is_over() {
                break;
            }
            let term =
                solver.venture(FUEL, || self.specimens.member(set, 2 + round % 6 * (1 + round % 5 / 3))).flatten();
            if let Some(found) = term.and_then(|term| self.run(&term, TIME_FOR_OTHERS)) {
                return Some(found);
            }
        }
        None
    }

    /// Puts smaller terms in the place of subterms for as long as the test still has an answer.
    pub fn shrink(&mut self, mut found: (Term, T)) -> (Term, T) {
        let (model, leaf) = (&self.solver.model, self.specimens.fillers[0].clone());
        let parts: Vec<Set<'a>> = model.parts.borrow().iter().copied().take(model.relevant.min(40)).collect();
        let mut small =
            indexmap::IndexSet::<Term>::from_iter((!model.definitions.equations.is_sorted()).then(|| leaf.clone()));
        small.extend(parts.into_iter().filter_map(|part| self.least(part, &leaf)));
        small.sort_by_key(Term::size);
        let small: Vec<Term> = small.into_iter().take(12).collect();
        while found.0.size() <= MOST_SHRUNK {
            let mut smaller = reductions(&found.0, &small);
            smaller.sort_by_key(Term::size);
            self.unfinished.clear();
            let next = smaller.iter().find_map(|term| self.run(term, TIME_FOR_OTHERS));
            let Some(next) = next.filter(|next| next.0.size() < found.0.size()) else { break };
            found = next;
        }
        let plain = (found.0.size() <= MOST_SHRUNK).then(|| plainer(&found.0, &leaf));
        plain.and_then(|plain| self.run(&plain, TIME_FOR_OTHERS)).unwrap_or(found)
    }
}
