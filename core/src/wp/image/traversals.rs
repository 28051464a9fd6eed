//! What `at`, `one`, `some` and `all` make of a set of terms, root by root.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::{Image, Outcome};
use crate::program::{StepId, Traversal};
use crate::term::Head;
use crate::wp::sets::{Case, Set};

struct Walk<'i, 'c, 'l, 'a> {
    image: &'i Image<'c, 'l, 'a>,
    traversal: Traversal,
    s: StepId,
    case: Case<'a>,
    head: Head,
}

impl<'a> Image<'_, '_, 'a> {
    pub(super) fn traverse(&self, traversal: Traversal, s: StepId, terms: Set<'a>) -> Outcome<'a> {
        let sets = self.model.sets;
        let (cases, unnamed) = terms.cases();
        let on_leaves =
            |leaves| if traversal == Traversal::All { self.giving(leaves, leaves) } else { self.failing(leaves) };
        let mut outcomes = vec![on_leaves(unnamed)];
        for case in cases {
            let walk = Walk { image: self, traversal, s, case, head: sets.head(case.shape) };
            match sets.arity(case.shape) {
                Some(0) => outcomes.push(on_leaves(terms & case.root)),
                Some(arity) => outcomes.push(walk.known_number(arity)),
                None => outcomes.push(walk.any_number()),
            }
        }
        let all = |part: fn(&Outcome<'a>) -> Set<'a>| sets.union(outcomes.iter().map(part));
        let succeeding = if self.context.minds_success { terms & all(|it| it.succeeding) } else { terms };
        Outcome { results: all(|it| it.results), failing: terms & all(|it| it.failing), succeeding }
    }
}

impl<'a> Walk<'_, '_, '_, 'a> {
    /// What happens to child `index` if it is in this set.
    fn at(&self, index: usize, child: Set<'a>) -> Outcome<'a> {
        let is_frozen =
            || matches!(&self.head, Head::Symbol(symbol) if symbol.profile().is_some_and(|it| it.is_frozen(index)));
        match self.traversal {
            Traversal::Unfrozen if is_frozen() => self.image.failing(child),
            _ => self.image.of(self.s, child),
        }
    }

    fn known_number(&self, arity: usize) -> Outcome<'a> {
        let (model, sets, row) = (self.image.model, self.image.model.sets, self.case.row);
        let indexes = match self.traversal {
            Traversal::At(index) if index >= arity => return self.image.failing(self.case.root),
            Traversal::At(index) => index..index + 1,
            _ => 0..arity,
        };
        let changing = |picked: usize| {
            let new = |index: usize, child: Set<'a>| match self.traversal {
                Traversal::All => self.at(index, child).results,
                _ if index == picked => self.at(index, child).results,
                // The picked child is the first that changes.
                Traversal::Some if index < picked => self.at(index, child).failing,
                Traversal::Some => self.at(index, child).results | self.at(index, child).failing,
                _ => child,
            };
            mapped(row, 0, arity, &new, &mut FxHashMap::default())
        };
        let changed =
            if self.traversal == Traversal::All { changing(0) } else { sets.union(indexes.clone().map(changing)) };
        let is_plain =
            self.head.axioms().is_none() && !matches!(&self.head, Head::Symbol(it) if it.numerals().is_some());
        let built = match sets.node_of(self.case.shape, changed) {
            node if is_plain => node,
            // The row may have children that no term with this root keeps, such as its identity.
            _ => sets.union(changed.products(arity).iter().map(|it| model.applied(&self.head, it, &Cell::new(true)))),
        };
        let (mut rows, mut failing, mut succeeding) = (vec![row], Vec::new(), Vec::new());
        for index in 0..indexes.end {
            let parts: Vec<(Set<'a>, Set<'a>)> = rows.iter().flat_map(|row| row.split(index)).collect();
            if indexes.contains(&index) {
                let outcomes: Vec<Outcome<'a>> = parts.iter().map(|(child, _)| self.at(index, *child)).collect();
                failing.push(sets.union(outcomes.iter().map(|it| it.failing)).at(index));
                succeeding.extend(
                    self.image
                        .context
                        .minds_success
                        .then(|| sets.union(outcomes.iter().map(|it| it.succeeding)).at(index)),
                );
            }
            rows = parts.into_iter().map(|(_, rest)| rest).collect::<indexmap::IndexSet<_>>().into_iter().collect();
        }
        let (failing, succeeding) = match self.traversal {
            Traversal::All => (sets.union(failing), sets.intersection(succeeding)),
            _ => (sets.intersection(failing), sets.union(succeeding)),
        };
        self.outcome(built, failing, succeeding)
    }

    fn outcome(&self, built: Set<'a>, failing: Set<'a>, succeeding: Set<'a>) -> Outcome<'a> {
        Outcome {
            results: self.image.reduce_built(built, self.case.shape),
            failing: self.case.root & failing,
            succeeding: self.case.root & succeeding,
        }
    }

    /// The members of a set as the children that they become.
    fn as_children(&self, set: Set<'a>) -> Set<'a> {
        match self.head.axioms() {
            Some(_) => self.image.model.operands(set, self.case.shape, &Cell::new(true)),
            None => set.single(),
        }
    }

    fn any_number(&self) -> Outcome<'a> {
        let (model, sets) = (self.image.model, self.image.model.sets);
        let is_ordered = !self.head.axioms().is_some_and(|axioms| axioms.comm);
        let row = if is_ordered { self.case.row } else { self.case.row.symmetric() };
        let build = |row: Set<'a>| {
            if self.head.axioms().is_some() { model.flat(self.case.shape, row) } else { self.case.root & row }
        };
        if let (Traversal::At(index), true) = (self.traversal, is_ordered) {
            let (changed, outcome) = self.along(row, index);
            let failing = outcome.failing.at(index) | !sets.with_more_children_than(index);
            return self.outcome(build(changed), failing, outcome.succeeding.at(index));
        }
        let words = row.words();
        let outcomes: Vec<Outcome<'a>> = words.moves().map(|(_, child, _)| self.at(0, child)).collect();
        let all = |part: fn(&Outcome<'a>) -> Set<'a>| sets.union(outcomes.iter().map(part));
        let (results, failing, succeeding) = (all(|it| it.results), all(|it| it.failing), all(|it| it.succeeding));
        let stays = |outcome: Outcome<'a>| outcome.failing & sets.everything_if(self.traversal == Traversal::Some);
        let changed = match self.traversal {
            _ if results.is_empty() => row & sets.leaves() & sets.everything_if(self.traversal == Traversal::All),
            Traversal::All | Traversal::Some
                if self.head.axioms().is_none() || (results & model.absorbed(self.case.shape)).is_empty() =>
            {
                words.mapped(|child| self.at(0, child).results | stays(self.at(0, child)))
            }
            Traversal::All | Traversal::Some => {
                let each = self.as_children(results | sets.union(outcomes.iter().copied().map(stays)));
                each.words().elements().each()
                    & if each.accepts_none() { sets.everything() } else { sets.with_more_children_than(1) }
            }
            // Where the order is free, the child that changes may as well be the first.
            _ => sets.union(words.moves().filter(|(from, ..)| is_ordered || *from == 0).map(|(from, child, to)| {
                let before = if is_ordered { words.up_to(from) } else { sets.leaves() };
                model.sequence(vec![before, self.as_children(self.at(0, child).results), words.rests[to]], &self.head)
            })),
        };
        let some = |set: Set<'a>| !(!set).each();
        let (failing, succeeding) = match self.traversal {
            Traversal::All => (some(failing), succeeding.each()),
            Traversal::At(index) => (failing.at(index) | !sets.with_more_children_than(index), succeeding.at(index)),
            _ => (failing.each(), some(succeeding)),
        };
        self.outcome(build(changed), failing, succeeding)
    }

    /// The row with child `index` rewritten, and what happens to that child.
    fn along(&self, row: Set<'a>, index: usize) -> (Set<'a>, Outcome<'a>) {
        let sets = self.image.model.sets;
        let (mut changed, mut all) = (sets.nothing(), self.image.failing(sets.nothing()));
        let words = row.words();
        for (_, child, to) in words.moves().filter(|(from, ..)| *from == 0 && sets.spend()) {
            let (row, outcome) = match index.checked_sub(1) {
                None => (self.as_children(self.at(0, child).results).joined(words.rests[to], true), self.at(0, child)),
                Some(later) => {
                    let (rest, outcome) = sets.deeper(|| self.along(words.rests[to], later)).unwrap_or((changed, all));
                    (child.single().joined(rest, true), outcome)
                }
            };
            changed = changed | row;
            all = Outcome {
                failing: all.failing | outcome.failing,
                succeeding: all.succeeding | outcome.succeeding,
                ..all
            };
        }
        (changed, all)
    }
}

/// The row with each child from `index` on replaced by a member of what `new` gives for its set.
pub(in crate::wp) fn mapped<'a>(
    row: Set<'a>,
    index: usize,
    arity: usize,
    new: &dyn Fn(usize, Set<'a>) -> Set<'a>,
    known: &mut FxHashMap<(Set<'a>, usize), Set<'a>>,
) -> Set<'a> {
    if index == arity || !row.sets().spend() {
        return row;
    }
    if let Some(&known) = known.get(&(row, index)) {
        return known;
    }
    let parts = row.split(index).into_iter().map(|(child, rest)| match new(index, child) {
        child if child.is_empty() => row.sets().nothing(),
        child => child.at(index) & mapped(rest, index + 1, arity, new, known),
    });
    let changed = row.sets().union(parts).fitted(arity);
    known.insert((row, index), changed);
    changed
}
