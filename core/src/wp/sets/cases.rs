//! Takes a set apart: by its roots, and then by its children.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::sequences::Automaton;
use super::store::{NOTHING, Node, Operation, TEST};
use super::{Literal, Set, Sets, Shape};
use crate::term::Head;

/// An automaton with more states than this ends the attempt.
const MOST_STATES: usize = 500;

/// The members of a set that have one root, or else one of those that it does not name. There are some.
#[derive(Clone, Copy)]
pub(in crate::wp) struct Case<'a> {
    pub shape: Shape,
    /// The terms with such a root.
    pub root: Set<'a>,
    /// Their children. It has no tests, and with a fixed number of children no empty part.
    pub row: Set<'a>,
}

/// A language of children as a finite automaton. It starts in state 0, and every move is part of some word.
#[derive(Clone)]
pub(in crate::wp) struct Words<'a> {
    sets: &'a Sets,
    /// For each state, whether it accepts, and its moves.
    pub states: Vec<(bool, Vec<(Set<'a>, usize)>)>,
    /// For each state, the language from there on.
    pub rests: Vec<Set<'a>>,
}

impl Sets {
    /// What an automaton accepts from state 0. It may be called symmetric only if no state minds the order of children.
    pub fn language<'a>(&'a self, states: &[(bool, Vec<(Set<'a>, usize)>)], is_symmetric: bool) -> Set<'a> {
        match states {
            [] => self.nothing(),
            [(true, moves)] => self.union(moves.iter().map(|it| it.0)).each(),
            _ => {
                let plain = |(accepts, moves): &(bool, Vec<(Set<'a>, usize)>)| {
                    (*accepts, moves.iter().filter(|it| !it.0.is_nothing()).map(|it| (it.0.id, it.1)).collect())
                };
                self.set(self.accepted(Automaton { states: states.iter().map(plain).collect(), is_symmetric }))
            }
        }
    }

    /// The naturals from `least` up to `most`.
    pub fn naturals(&self, least: u64, most: Option<u64>) -> Set<'_> {
        match most {
            Some(most) if most < least => self.nothing(),
            Some(most) if most == least => self.with_root(self.shape(&Head::Natural(least), 0)),
            Some(most) if most < u64::MAX => self.naturals(least, None) & !self.naturals(most + 1, None),
            _ => self.literals(Literal::From(least)),
        }
    }
}

impl<'a> Set<'a> {
    /// What it asks of the children of a term with this root, and whether it asks for no test besides.
    pub fn row(self, shape: Shape) -> (Self, bool) {
        let row = self.sets.row(self.id, shape);
        (self.with(self.sets.forget_tests(row)), self.sets.summary(row).facts & TEST == 0)
    }

    /// Whether a glance shows that no member has this root.
    pub fn lacks(self, shape: Shape) -> bool {
        self.sets.row(self.id, shape) == NOTHING
    }

    /// A root for each way in which it may have members.
    pub fn possible_roots(self) -> Vec<Shape> {
        self.sets.candidates(self.id).into_iter().filter(|&shape| !self.lacks(shape)).collect()
    }

    /// Its members with this root, if it has any.
    pub fn with_shape(self, shape: Shape) -> Option<Case<'a>> {
        let sets = self.sets;
        let row = self.with(sets.and(sets.row(self.id, shape), sets.canonical(shape)));
        let row = match sets.arity(shape) {
            Some(arity) => row.fitted(arity).pruned(),
            None => Some(self.with(sets.forget_tests(row.id))).filter(|row| !row.words().states.is_empty())?,
        };
        (!row.is_nothing()).then(|| Case { shape, root: sets.with_root(shape), row })
    }

    /// Cases that together have all its members. Those of the unnamed roots that have no children come as one set.
    pub fn cases(self) -> (Vec<Case<'a>>, Self) {
        let sets = self.sets;
        let (shapes, is_open) = match (self.roots(), sets.signature()) {
            ((named, other), _) if other.is_nothing() => (named, false),
            (_, Some(signature)) => (signature.to_vec(), false),
            _ => (sets.mentioned_roots(self.id).to_vec(), true),
        };
        let mut cases: Vec<Case<'a>> = shapes.iter().filter_map(|&shape| self.with_shape(shape)).collect();
        if !is_open {
            return (cases, sets.nothing());
        }
        let others = sets.by_root(shapes.into_iter().map(|shape| (shape, sets.nothing())).collect(), sets.everything());
        let row = self.row(sets.unnamed()).0 & !sets.leaves();
        cases.extend((!row.words().states.is_empty()).then_some(Case { shape: sets.unnamed(), root: others, row }));
        let has_leaves =
            sets.representatives().into_iter().any(|shape| !(others & self).row(shape).0.fitted(0).is_nothing());
        (cases, if has_leaves { self & others & sets.leaves() } else { sets.nothing() })
    }

    /// A row for a fixed number of children, without its tests and without the parts that have no member.
    fn pruned(self) -> Self {
        let sets = self.sets;
        self.with(sets.remembered(Operation::Prune, self.id, || match &*sets.node(self.id) {
            Node::Child { index, parts, .. } => {
                let part = |&(child, rest): &(_, _)| {
                    let is_dead = rest == NOTHING || self.with(child).is_empty();
                    (child, if is_dead { NOTHING } else { self.with(rest).pruned().id })
                };
                sets.child_node(*index, parts.iter().map(part).collect(), None)
            }
            _ => sets.everything_if(sets.can_pass(self.id, &mut Vec::new())).id,
        }))
    }

    /// For the row of a [`Case`] that asks about no child before `index`: what that one can be, and the rest then.
    pub fn split(self, index: usize) -> Vec<(Self, Self)> {
        match &*self.sets.node(self.id) {
            Node::Child { index: asked, parts, .. } if *asked == index => parts
                .iter()
                .filter(|it| it.1 != NOTHING)
                .map(|&(child, rest)| (self.with(child), self.with(rest)))
                .collect(),
            _ if self.is_nothing() => Vec::new(),
            _ => vec![(self.sets.everything(), self)],
        }
    }

    /// The row of a [`Case`] as a union of products, each with a set for every child.
    pub fn products(self, arity: usize) -> Vec<Vec<Self>> {
        let mut products = vec![(Vec::new(), self)];
        for index in 0..arity {
            let longer =
                products.into_iter().filter(|_| self.sets.spend()).flat_map(|(before, row): (Vec<Self>, Self)| {
                    row.split(index).into_iter().map(move |(child, rest)| ([&before[..], &[child]].concat(), rest))
                });
            products = longer.collect();
        }
        products.into_iter().filter(|(_, row)| !row.is_nothing()).map(|(children, _)| children).collect()
    }

    /// A row without tests as an automaton. It has no state if the row has no member.
    pub fn words(self) -> Words<'a> {
        let (sets, mut rests) = (self.sets, IndexSet::<Self, FxBuildHasher>::from_iter([self]));
        let mut states: Vec<(bool, Vec<(Self, usize)>)> = Vec::new();
        while let Some(&row) = rests.get_index(states.len()) {
            if states.len() >= MOST_STATES || !sets.spend() {
                sets.give_up();
                return Words { sets, states: Vec::new(), rests: Vec::new() };
            }
            let moves = row.moves().into_iter().filter(|(child, _)| !child.is_empty());
            states.push((row.accepts_none(), moves.map(|(child, rest)| (child, rests.insert_full(rest).0)).collect()));
        }
        Words { sets, states, rests: rests.into_iter().collect() }.trimmed()
    }

    /// A row without tests that includes this one and is closed under permutation.
    pub fn symmetric(self) -> Self {
        if self.is_symmetric() {
            return self;
        }
        let several = !self.accepts_none() && self.moves().iter().all(|(_, rest)| !rest.accepts_none());
        self.words().elements().each()
            & if several { self.sets.with_more_children_than(1) } else { self.sets.everything() }
    }

    /// The naturals in it, as ranges from a least to a greatest. Tests are taken to pass.
    pub fn ranges(self) -> Vec<(u64, Option<u64>)> {
        let sets = self.sets;
        let value = |shape: Shape| if let Head::Natural(value) = sets.head(shape) { Some(value) } else { None };
        let named: Vec<(u64, Shape)> =
            sets.mentioned_roots(self.id).iter().filter_map(|&shape| Some((value(shape)?, shape))).collect();
        let mut starts = sets.thresholds();
        starts.extend(named.iter().flat_map(|&(value, _)| [value, value.saturating_add(1)]));
        starts.sort_unstable();
        starts.dedup();
        let has_large =
            sets.mentioned_roots(self.id).iter().any(|&shape| matches!(sets.head(shape), Head::BigNatural(_)));
        let mut ranges: Vec<(u64, Option<u64>)> = Vec::new();
        for (index, &least) in starts.iter().enumerate() {
            let most = starts.get(index + 1).map(|next| next - 1);
            // The last range is endless, and goes on past the greatest word even if that is named.
            let is_doubtful = most.is_none() && (has_large || least == u64::MAX);
            if is_doubtful || !self.lacks(sets.numeral(least)) {
                match ranges.last_mut() {
                    Some(last) if last.1.map(|most| most + 1) == Some(least) => last.1 = most,
                    _ => ranges.push((least, most)),
                }
            }
        }
        ranges
    }
}

impl<'a> Words<'a> {
    /// Without the states from which no word ends.
    fn trimmed(mut self) -> Self {
        let mut is_live: Vec<bool> = self.states.iter().map(|state| state.0).collect();
        while let Some(state) =
            (0..is_live.len()).rev().find(|&it| !is_live[it] && self.states[it].1.iter().any(|next| is_live[next.1]))
        {
            is_live[state] = true;
        }
        let number = |state: usize| is_live[..state].iter().filter(|is_live| **is_live).count();
        for (_, moves) in &mut self.states {
            moves.retain(|it| is_live[it.1]);
            moves.iter_mut().for_each(|it| it.1 = number(it.1));
        }
        let (mut keeps_state, mut keeps_rest) = (is_live.iter(), is_live.iter());
        self.states.retain(|_| keeps_state.next() == Some(&true));
        self.rests.retain(|_| keeps_rest.next() == Some(&true));
        self
    }

    /// Each move: from which state, on what, and to which.
    pub fn moves(&self) -> impl Iterator<Item = (usize, Set<'a>, usize)> {
        let from = self.states.iter().enumerate();
        from.flat_map(|(state, (_, moves))| moves.iter().map(move |&(child, next)| (state, child, next)))
    }

    /// All that a child can be.
    pub fn elements(&self) -> Set<'a> {
        self.sets.union(self.moves().map(|(_, child, _)| child))
    }

    /// The lists that lead from the start to this state.
    pub fn up_to(&self, end: usize) -> Set<'a> {
        let states = self.states.iter().enumerate().map(|(state, (_, moves))| (state == end, moves.clone()));
        let trimmed = Self { sets: self.sets, states: states.collect(), rests: self.rests.clone() }.trimmed();
        self.sets.language(&trimmed.states, false)
    }

    /// The lists in which each child is replaced by a member of what `change` gives for its set.
    pub fn mapped(&self, mut change: impl FnMut(Set<'a>) -> Set<'a>) -> Set<'a> {
        let mut moved = |moves: &[(Set<'a>, usize)]| moves.iter().map(|&(child, next)| (change(child), next)).collect();
        let states: Vec<_> = self.states.iter().map(|(accepts, moves)| (*accepts, moved(moves))).collect();
        self.sets.language(&states, self.rests.first().is_some_and(|row| row.is_symmetric()))
    }
}
