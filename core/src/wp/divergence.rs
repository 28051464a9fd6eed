//! Finds a term that meets `requires` and on which a step diverges, by an argument that was checked.

use super::ending::meter;
use super::sets::Set;
use super::solver::Solver;
use super::witness::Search;
use crate::budget::Budget;
use crate::error::Error;
use crate::predicate::Predicate;
use crate::program::StepId;
use crate::term::Term;
use crate::termination::{Effort, Loop, LoopFinder, with_names_filled};

impl<'a> Solver<'_, 'a> {
    /// `terms` are those that satisfy `requires`.
    pub(super) fn diverging(
        &self,
        step: StepId,
        requires: &Predicate,
        terms: Set<'a>,
        effort: Effort,
    ) -> Option<(Term, Loop)> {
        const MOST_MEMBERS: usize = 40;
        let model = &self.model;
        let is_open = |recursion| !self.is_sure(|| self.endings.of_recursion(model, recursion).is_some());
        let finder = LoopFinder::new(&model.program, &model.definitions.equations, step).suspecting(is_open);
        finder.has_suspects().then_some(())?;
        let meets = |term: &Term, budget: &Budget| Ok::<_, Error>(requires.holds(term, budget)?.then_some(()));
        let mut admitted = Search::new(self, meets);
        let member = admitted.among_least(terms).map(|(member, ())| member);
        let mut admit = |term: Term| {
            let filled = || member.as_ref().map(|member| with_names_filled(&term, member));
            Vec::from_iter(admitted.try_term(&term).or_else(|| admitted.try_term(&filled()?)).map(|(term, ())| term))
        };
        let suggested = finder.find(effort, &mut admit, &mut meter(model));
        if let Some(found) = suggested.ok()? {
            return Some(found);
        }
        // The names that narrowing puts for variables are of no sort, so members of the set are tried as well.
        let left = std::cell::Cell::new(if effort == Effort::Quick { MOST_MEMBERS } else { 5 * MOST_MEMBERS });
        let diverges = |term: &Term, budget: &Budget| {
            if left.get() == 0 || meets(term, budget)?.is_none() {
                return Ok(None);
            }
            left.set(left.get() - 1);
            Ok(finder.on(term, &mut meter(model))?)
        };
        let mut search = Search::new(self, diverges);
        let found = search.around_pieces(terms, &[]).or_else(|| search.among_least(terms));
        let found = found.or_else(|| search.at_random(terms, left.get()))?;
        left.set(MOST_MEMBERS);
        Some(search.shrink(found))
    }
}
