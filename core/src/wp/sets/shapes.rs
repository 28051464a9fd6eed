//! The roots that sets tell apart, and one that stands for each class of those that nothing has named.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::store::{EVERYTHING, Id, NOTHING, Operation, Sets};
use crate::term::{Head, Side, Symbol};

/// No notation reads a name with backquotes in it.
const UNNAMED: &str = "`unnamed`";

/// A root symbol with its number of children. One that is associative or is used with runs is one shape for every number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::wp) struct Shape(usize);

/// An endless class of leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::wp) enum Literal {
    Name,
    /// The naturals from this one on.
    From(u64),
    Text,
    Character,
    Float,
    FiniteFloat,
    Quoted,
}

impl Literal {
    pub fn has(self, head: &Head) -> bool {
        match (self, head) {
            (Self::From(least), Head::Natural(value)) => *value >= least,
            (Self::Character, Head::Text(text)) => text.chars().take(2).count() == 1,
            (Self::FiniteFloat, Head::Float(bits)) => f64::from_bits(*bits).is_finite(),
            (Self::Name, Head::Symbol(_))
            | (Self::From(_), Head::BigNatural(_))
            | (Self::Text, Head::Text(_))
            | (Self::Float, Head::Float(_))
            | (Self::Quoted, Head::Quoted(_)) => true,
            _ => false,
        }
    }
}

#[derive(Default)]
pub(super) struct Shapes {
    /// With whether some set may name it. The others only stand for their class.
    all: IndexMap<(Head, Option<usize>), bool, FxBuildHasher>,
    variadic: FxHashSet<Head>,
    literals: BTreeSet<Literal>,
    representatives: Option<Vec<Shape>>,
}

impl Shapes {
    fn representing(&mut self, head: Head, arity: Option<usize>) -> Shape {
        let entry = self.all.entry((head, arity));
        let shape = Shape(entry.index());
        entry.or_insert(false);
        shape
    }

    /// The leaves of an endless series up to the first that no set names.
    fn up_to_unnamed(&mut self, series: impl Iterator<Item = Head>, found: &mut Vec<Shape>) {
        for head in series {
            let shape = self.representing(head, Some(0));
            found.push(shape);
            if !self.all[shape.0] {
                break;
            }
        }
    }
}

impl Sets {
    /// From now on this head is one shape for any number of children. False if it already has a shape for some number.
    pub fn make_variadic(&self, head: &Head) -> bool {
        let mut shapes = self.shapes.borrow_mut();
        if !shapes.variadic.contains(head) && shapes.all.keys().all(|(other, arity)| other != head || arity.is_none()) {
            shapes.variadic.insert(head.clone());
        }
        shapes.variadic.contains(head)
    }

    pub fn shape(&self, head: &Head, children: usize) -> Shape {
        let mut shapes = self.shapes.borrow_mut();
        let is_variadic = head.axioms().is_some_and(|axioms| axioms.assoc) || shapes.variadic.contains(head);
        let (index, was_named) = shapes.all.insert_full((head.clone(), (!is_variadic).then_some(children)), true);
        if was_named != Some(true) && children == 0 && !matches!(head, Head::Symbol(_)) {
            shapes.representatives = None;
        }
        Shape(index)
    }

    /// Those that some set may name.
    pub fn shapes(&self) -> Vec<Shape> {
        let shapes = self.shapes.borrow();
        shapes.all.values().enumerate().filter(|(_, is_named)| **is_named).map(|(index, _)| Shape(index)).collect()
    }

    pub fn is_named(&self, shape: Shape) -> bool {
        self.shapes.borrow().all[shape.0]
    }

    pub fn head(&self, shape: Shape) -> Head {
        self.shapes.borrow().all.get_index(shape.0).map_or(Head::List, |(key, _)| key.0.clone())
    }

    pub fn arity(&self, shape: Shape) -> Option<usize> {
        self.shapes.borrow().all.get_index(shape.0).and_then(|(key, _)| key.1)
    }

    /// It stands for every symbol that no set names, with any number of children.
    pub fn unnamed(&self) -> Shape {
        self.shapes.borrow_mut().representing(Head::Symbol(Symbol::new(UNNAMED)), None)
    }

    /// The shape of a numeral, to ask a set about. It is not thereby named.
    pub(super) fn numeral(&self, value: u64) -> Shape {
        self.shapes.borrow_mut().representing(Head::Natural(value), Some(0))
    }

    pub(super) fn note(&self, literal: Literal) {
        let mut shapes = self.shapes.borrow_mut();
        if shapes.literals.insert(literal) {
            shapes.representatives = None;
        }
    }

    /// The naturals at which some class of them begins, from 0 on.
    pub fn thresholds(&self) -> Vec<u64> {
        let shapes = self.shapes.borrow();
        let from = |literal: &Literal| if let Literal::From(least) = literal { Some(*least) } else { None };
        [0].into_iter().chain(shapes.literals.iter().filter_map(from).filter(|&least| least > 0)).collect()
    }

    /// Roots such that a set treats every root that it does not name like one of these that it does not name.
    pub(super) fn representatives(&self) -> Vec<Shape> {
        let (unnamed, thresholds) = (self.unnamed(), self.thresholds());
        let mut shapes = self.shapes.borrow_mut();
        if let Some(known) = &shapes.representatives {
            return known.clone();
        }
        let mut found = vec![unnamed];
        if !shapes.literals.is_empty() {
            for least in thresholds {
                shapes.up_to_unnamed((0..).filter_map(|more| Head::Natural(least).plus(more)), &mut found);
            }
            let text = |text: String| Head::Text(text.into());
            shapes.up_to_unnamed(('a'..).map(|letter| text(letter.to_string())), &mut found);
            shapes.up_to_unnamed((2..).map(|length| text("a".repeat(length))), &mut found);
            shapes.up_to_unnamed((1..).map(|length| Head::Quoted("a".repeat(length).into())), &mut found);
            shapes.up_to_unnamed((1..).map(|value| Head::Float(f64::from(value).to_bits())), &mut found);
            let infinite = [f64::INFINITY, f64::NEG_INFINITY].map(|value| Head::Float(value.to_bits()));
            shapes.up_to_unnamed(infinite.into_iter(), &mut found);
        }
        shapes.representatives = Some(found.clone());
        found
    }

    /// The row that all terms with this root are in, since terms are kept flat and without identities.
    pub(super) fn canonical(&self, shape: Shape) -> Id {
        let Head::Symbol(symbol) = self.head(shape) else { return EVERYTHING };
        if !symbol.has_axioms() && symbol.numerals().is_none() {
            return EVERYTHING;
        }
        self.remembered(Operation::Canonical(shape), NOTHING, || {
            let axioms = symbol.axioms();
            let identity = axioms.identity.as_ref().filter(|_| axioms.side == Side::Both);
            let mut absorbed = identity.map_or(self.nothing(), |identity| self.only(identity));
            if axioms.assoc {
                absorbed = absorbed | self.with_root(shape);
            } else if symbol.numerals().is_some() {
                absorbed = self.literals(Literal::From(0));
            }
            let enough = if axioms.assoc { self.with_more_children_than(1) } else { self.everything() };
            self.fit((enough & (!absorbed).each()).id, self.arity(shape))
        })
    }
}
