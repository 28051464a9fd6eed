//! Remembers which large terms have been found equal.
//!
//! Two branches of a search can each build their own copy of a term that grows in a loop. Comparing the copies in
//! every round would make the loop quadratic. With this, a comparison ends where it meets an earlier one.

use std::cell::RefCell;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Term;

thread_local! {
    /// `==` takes no context, so a computation lends its table to the thread for as long as it runs.
    static LENT: RefCell<Option<Equalities>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub(crate) struct Equalities {
    /// By their addresses, which stay theirs because they are held here.
    pairs: IndexMap<[usize; 2], [Term; 2], FxBuildHasher>,
    next_sweep: usize,
}

fn key(left: &Term, right: &Term) -> [usize; 2] {
    [left.address().min(right.address()), left.address().max(right.address())]
}

impl Equalities {
    /// The comparisons in `work` use this table, unless it is part of a computation that has one.
    pub fn during<T>(&mut self, work: impl FnOnce() -> T) -> T {
        if LENT.with_borrow(Option::is_some) {
            return work();
        }
        LENT.set(Some(std::mem::take(self)));
        let result = work();
        *self = LENT.take().unwrap_or_default();
        result
    }

    pub(super) fn with_lent<T>(compare: impl FnOnce(Option<&mut Self>) -> T) -> T {
        LENT.with_borrow_mut(|lent| compare(lent.as_mut()))
    }

    pub(super) fn contains(&self, left: &Term, right: &Term) -> bool {
        self.pairs.contains_key(&key(left, right))
    }

    /// Give the subterms of a term before it.
    pub(super) fn insert(&mut self, left: &Term, right: &Term) {
        self.pairs.insert(key(left, right), [left.clone(), right.clone()]);
        if self.pairs.len() > self.next_sweep {
            // Newest first, since freeing a term may leave its subterms to this table alone.
            let newest_first = std::mem::take(&mut self.pairs).into_iter().rev();
            self.pairs = newest_first.filter(|(_, pair)| pair.iter().all(Term::is_shared)).collect();
            self.pairs.reverse();
            self.next_sweep = 2 * self.pairs.len() + 64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Symbol;

    fn grown(term: &Term, rounds: usize) -> Term {
        (0..rounds).fold(term.clone(), |term, _| Term::apply(&Symbol::new("s"), [term]))
    }

    #[test]
    fn comparing_copies_leaves_marks_near_their_roots_and_no_garbage() {
        let mut equalities = Equalities::default();
        let [left, right] = [(); 2].map(|()| grown(&Term::constant("z"), 1000));
        assert!(equalities.during(|| left == right && grown(&left, 5) == grown(&right, 5) && left != grown(&right, 1)));
        let down = |term| std::iter::successors(Some(term), |term: &&Term| term.children().first());
        assert!(down(&left).zip(down(&right)).take(16).any(|(left, right)| equalities.contains(left, right)));
        for _ in 0..100 {
            assert!(equalities.during(|| grown(&left, 100) == grown(&right, 100)));
        }
        assert!(equalities.pairs.len() < 500, "{}", equalities.pairs.len());
    }
}
