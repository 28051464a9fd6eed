//! The terms that a pattern matches, with runs and modulo axioms, and the terms that a root makes of some children.

use std::cell::Cell;

use super::{Bindings, Interval, Model};
use crate::term::{Axioms, Children, Head, Symbol, Term};
use crate::wp::sets::{Literal, Set, Shape};

impl<'a> Model<'_, 'a> {
    /// The terms that the pattern would match if it repeated no variable.
    pub fn outline(&self, pattern: &Term) -> Set<'a> {
        self.instances(pattern, &Bindings::default(), &Cell::new(true))
    }

    /// The same, with a member of `set` in the place of one child.
    pub fn outline_with(&self, pattern: &Term, index: usize, set: Set<'a>) -> Set<'a> {
        let (name, mut children) = (Symbol::new("#place"), Children::from(pattern.children()));
        children[index] = Term::leaf(Head::Variable(name.clone()));
        self.instances(
            &Term::exactly(pattern.head().clone(), children),
            &Bindings::default().with(&name, set),
            &Cell::new(true),
        )
    }

    /// All that a variable can stand for.
    pub fn range(&self, name: &Symbol) -> Set<'a> {
        let greatest = name.range().and_then(|range| range.iter().next());
        greatest.map_or(self.sets.everything(), |sort| self.sort(sort.into()))
    }

    /// The same as [`Self::outline`], with each variable in its set. It clears `is_exact` if that has more terms.
    pub(super) fn instances(&self, pattern: &Term, bindings: &Bindings<'a>, is_exact: &Cell<bool>) -> Set<'a> {
        let (sets, head) = (self.sets, pattern.head());
        let inside = |child: &Term| self.instances(child, bindings, is_exact);
        let is_run = |child: &Term| matches!(child.head(), Head::Run(_));
        let axioms = head.axioms();
        let is_flat = axioms.is_some_and(|axioms| axioms.assoc);
        match head {
            Head::Variable(name) => bindings.get(name).unwrap_or_else(|| self.range(name)),
            Head::Run(_) => sets.everything(),
            _ if is_flat || pattern.children().iter().any(is_run) => {
                let shape = sets.shape(head, pattern.children().len());
                if sets.arity(shape).is_some() {
                    is_exact.set(false);
                    return sets.everything();
                }
                let segment = |child: &Term| match child.head() {
                    Head::Run(_) => sets.everything(),
                    _ if is_flat => self.operands(inside(child), shape, is_exact),
                    _ => inside(child).single(),
                };
                let row = self.sequence(pattern.children().iter().map(segment).collect(), head);
                self.flat(shape, row)
            }
            _ => self.applied(head, &pattern.children().iter().map(inside).collect::<Vec<_>>(), is_exact),
        }
    }

    /// Some rows, one after the other as children of `head`.
    pub fn sequence(&self, mut rows: Vec<Set<'a>>, head: &Head) -> Set<'a> {
        let is_ordered = !head.axioms().is_some_and(|axioms| axioms.comm);
        rows.dedup_by(|a, b| a.is_everything() && b.is_everything());
        rows.into_iter().rev().fold(self.sets.leaves(), |later, row| row.joined(later, is_ordered))
    }

    /// The identity of an operator, or no term.
    pub fn identity(&self, head: &Head) -> Set<'a> {
        head.axioms().and_then(|axioms| axioms.identity.as_ref()).map_or(self.sets.nothing(), |it| self.sets.only(it))
    }

    /// What cannot be an operand of an associative operator, since it would vanish or be flattened.
    pub fn absorbed(&self, shape: Shape) -> Set<'a> {
        self.sets.with_root(shape) | self.identity(&self.sets.head(shape))
    }

    fn has_identity(&self, set: Set<'a>, head: &Head, is_exact: &Cell<bool>) -> bool {
        let identity = self.identity(head);
        let may_have = !(identity & set).is_empty();
        is_exact.set(is_exact.get() && (!may_have || identity.is_within(set)));
        may_have
    }

    /// The members of a set as lists of operands of an associative operator.
    pub fn operands(&self, set: Set<'a>, shape: Shape, is_exact: &Cell<bool>) -> Set<'a> {
        let (sets, head) = (self.sets, self.sets.head(shape));
        let has_identity = self.has_identity(set, &head, is_exact);
        let none = if has_identity { sets.leaves() } else { sets.nothing() };
        if set.is_everything() {
            return none | !sets.leaves();
        }
        let (several, has_no_test) = set.row(shape);
        is_exact.set(is_exact.get() && has_no_test);
        if several.is_nothing() && !has_identity {
            return set.single();
        }
        let each = (!self.absorbed(shape)).each();
        none | (each & (set.single() | (several & sets.with_more_children_than(1))))
    }

    /// The terms that a variadic root makes of the lists of children in a row.
    pub fn flat(&self, shape: Shape, row: Set<'a>) -> Set<'a> {
        let (sets, head) = (self.sets, self.sets.head(shape));
        if head.axioms().is_none() {
            return sets.node_of(shape, row);
        }
        let alone = sets.union(row.moves().into_iter().filter(|(_, rest)| rest.accepts_none()).map(|(only, _)| only));
        let none = if row.accepts_none() { self.identity(&head) } else { sets.nothing() };
        sets.node_of(shape, row) | (alone & !self.absorbed(shape)) | none
    }

    /// The terms that a root makes of these children, before any equation. It must not be associative.
    pub fn applied(&self, head: &Head, children: &[Set<'a>], is_exact: &Cell<bool>) -> Set<'a> {
        let node = self.proper(head, children);
        match (head, children) {
            (Head::Symbol(symbol), &[below]) if symbol.numerals().is_some() => {
                is_exact.set(is_exact.get() && !below.has_tests());
                let next = |(least, most): (u64, Option<u64>)| {
                    is_exact.set(is_exact.get() && least.max(most.unwrap_or(0)) < Interval::LARGEST as u64);
                    self.sets.naturals(least.saturating_add(1), most.and_then(|most| most.checked_add(1)))
                };
                node | self.sets.union(below.ranges().into_iter().map(next))
            }
            (_, &[left, right]) if let Some(axioms) = head.axioms() => {
                let stays = |vanishing: usize, other: Set<'a>| {
                    let vanishes = axioms.identity_at(vanishing, 2).is_some();
                    (vanishes && self.has_identity(children[vanishing], head, is_exact)).then_some(other)
                };
                let twice = axioms.idem.then(|| left & right);
                node | self.sets.union([stays(0, right), stays(1, left), twice].into_iter().flatten())
            }
            _ => node,
        }
    }

    /// Those of them that have this root.
    pub fn proper(&self, head: &Head, children: &[Set<'a>]) -> Set<'a> {
        let sets = self.sets;
        let row = match (head.axioms(), children) {
            (Some(Axioms { comm: true, .. }), &[left, right]) => {
                sets.children(children) | sets.children(&[right, left])
            }
            _ => sets.children(children),
        };
        sets.node_of(sets.shape(head, children.len()), row)
    }

    /// What the successor makes the members of a set from.
    pub fn predecessors(&self, set: Set<'a>, successor: Shape) -> Set<'a> {
        let sets = self.sets;
        let before = |(least, most): (u64, Option<u64>)| match most {
            Some(0) => sets.nothing(),
            _ => sets.naturals(least.saturating_sub(1), most.map(|most| most - 1)),
        };
        let others = set.with_shape(successor).into_iter().flat_map(|case| case.row.split(0)).map(|(child, _)| child);
        sets.union(set.ranges().into_iter().map(before)) | (sets.union(others) & !sets.literals(Literal::From(0)))
    }
}
