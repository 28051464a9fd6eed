//! Decides whether a set is empty, by looking for a member from the root down.
//!
//! Only finitely many sets can come up, and a smallest member never needs a member of the same set inside it.
//! Tests other than inequalities are taken to be independent, so with them a set may seem to have a member that it has not.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::Shape;
use super::store::{EVERYTHING, Id, NOTHING, Node, Sets};
use crate::wp::linear::{Inequality, is_feasible};

/// The search recurses once for each set that it is inside of.
const MOST_DEPTH: usize = 2000;

/// A member of a set.
#[derive(Debug)]
pub(in crate::wp) struct Sample {
    pub shape: Shape,
    pub children: Vec<Rc<Sample>>,
}

#[derive(Clone)]
enum Finding {
    Member(Rc<Sample>),
    Empty,
    /// Empty unless a set that is still being searched has a member. The number is its place on the trail.
    Pending(usize),
}

#[derive(Default)]
pub(super) struct Search {
    /// The only shapes that terms have, by arity. Unset if they may have any.
    signature: OnceCell<Vec<Shape>>,
    findings: RefCell<FxHashMap<Id, Finding>>,
    trail: RefCell<Vec<Id>>,
    /// The earliest place on the trail that the current search has relied on.
    earliest: Cell<usize>,
    depth: Cell<usize>,
}

type Children = Vec<Rc<Sample>>;

impl Sets {
    /// From now on sets hold only terms made of these shapes. What was found out before is forgotten.
    pub fn close(&self, mut signature: Vec<Shape>) {
        signature.sort_by_key(|&shape| self.arity(shape));
        self.search.findings.take();
        _ = self.search.signature.set(signature);
    }

    pub fn signature(&self) -> Option<&[Shape]> {
        self.search.signature.get().map(Vec::as_slice)
    }

    pub(super) fn sample(&self, id: Id) -> Option<Rc<Sample>> {
        let Search { findings, trail, earliest, depth, .. } = &self.search;
        let known = if id == NOTHING { Some(Finding::Empty) } else { findings.borrow().get(&id).cloned() };
        match known {
            Some(Finding::Member(sample)) => return Some(sample),
            Some(Finding::Empty) => return None,
            Some(Finding::Pending(place)) => {
                earliest.set(earliest.get().min(place));
                return None;
            }
            None if depth.get() >= MOST_DEPTH => self.give_up(),
            None => {}
        }
        if !self.spend() {
            return None;
        }
        let place = trail.borrow().len();
        trail.borrow_mut().push(id);
        findings.borrow_mut().insert(id, Finding::Pending(place));
        let outer = earliest.replace(place);
        depth.set(depth.get() + 1);
        let sample = self.search_roots(id).filter(|_| !self.is_halted());
        depth.set(depth.get() - 1);
        let (mut findings, mut trail) = (findings.borrow_mut(), trail.borrow_mut());
        if sample.is_some() || self.is_halted() {
            trail.drain(place..).for_each(|pending| drop(findings.remove(&pending)));
            findings.extend(sample.clone().map(|sample| (id, Finding::Member(sample))));
            earliest.set(outer);
        } else if earliest.get() >= place {
            findings.extend(trail.drain(place..).map(|pending| (pending, Finding::Empty)));
            earliest.set(outer);
        } else {
            earliest.set(earliest.get().min(outer));
        }
        sample
    }

    /// A root for each way in which the set can treat one, those with few children first.
    pub(super) fn candidates(&self, id: Id) -> Vec<Shape> {
        let (named, other) = self.roots(id);
        let mut shapes = match self.signature() {
            _ if other == NOTHING => {
                named.into_iter().filter(|it| self.signature().is_none_or(|all| all.contains(it))).collect()
            }
            Some(signature) => return signature.to_vec(),
            None => {
                let mut shapes = self.representatives();
                shapes.extend_from_slice(&self.mentioned_roots(id));
                shapes
            }
        };
        let mut seen = FxHashSet::default();
        shapes.retain(|shape| seen.insert(*shape));
        shapes.sort_by_key(|&shape| self.arity(shape).unwrap_or(usize::MAX));
        shapes
    }

    /// Tries roots with few children first, so that samples are small.
    fn search_roots(&self, id: Id) -> Option<Rc<Sample>> {
        let (candidates, unnamed) = (self.candidates(id), self.unnamed());
        let row = |shape| self.and(self.row(id, shape), self.canonical(shape));
        let name = candidates.contains(&unnamed).then(|| self.search_children(row(unnamed), 0)).flatten();
        let (shape, children) = name.map(|none| (unnamed, none)).or_else(|| {
            candidates.into_iter().find_map(|shape| match self.arity(shape) {
                Some(arity) => Some((shape, self.search_children(row(shape), arity)?)),
                None => Some((shape, self.search_sequence(self.forget_tests(row(shape)))?)),
            })
        })?;
        Some(Rc::new(Sample { shape, children }))
    }

    fn search_children(&self, row: Id, arity: usize) -> Option<Children> {
        let mut chosen = vec![None; arity];
        self.search_row(self.fit(row, Some(arity)), &mut chosen, &mut FxHashSet::default())?;
        chosen.into_iter().map(|child| child.or_else(|| self.sample(EVERYTHING))).collect()
    }

    fn search_row(&self, row: Id, chosen: &mut [Option<Rc<Sample>>], tried: &mut FxHashSet<Id>) -> Option<()> {
        if row == NOTHING || !tried.insert(row) {
            return None;
        }
        let Node::Child { index, parts, .. } = &*self.node(row) else {
            return self.can_pass(row, &mut Vec::new()).then_some(());
        };
        parts.iter().filter(|part| part.1 != NOTHING).find_map(|&(child, rest)| {
            let sample = self.sample(child)?;
            self.search_row(rest, chosen, tried)?;
            *chosen.get_mut(*index)? = Some(sample);
            Some(())
        })
    }

    /// Whether the tests of a row can come out right together, given some inequalities.
    pub(super) fn can_pass(&self, tests: Id, given: &mut Vec<Inequality>) -> bool {
        let Node::Fact { fact, yes, no } = *self.node(tests) else { return tests != NOTHING && is_feasible(given) };
        let meaning = self.inequalities.borrow().get(&fact).cloned();
        let mut follow = |rest: Id, answer: Option<Inequality>| {
            let known = given.len();
            given.extend(answer);
            let passes = rest != NOTHING && (!self.spend() || self.can_pass(rest, given));
            given.truncate(known);
            passes
        };
        follow(yes, meaning.clone()) || follow(no, meaning.map(Inequality::negated))
    }

    /// A shortest list of children.
    fn search_sequence(&self, row: Id) -> Option<Children> {
        let (mut seen, mut pending) = (FxHashSet::from_iter([NOTHING, row]), VecDeque::from([(row, Children::new())]));
        while let Some((row, before)) = pending.pop_front().filter(|_| self.spend()) {
            if self.accepts_none(row) {
                return Some(before);
            }
            for &(child, rest) in self.derive(row).iter() {
                if !seen.contains(&rest)
                    && let Some(sample) = self.sample(child)
                {
                    seen.insert(rest);
                    pending.push_back((rest, before.iter().cloned().chain([sample]).collect()));
                }
            }
        }
        None
    }
}
