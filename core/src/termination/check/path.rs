//! The weighted path order of Yamada, Kusakari and Sakabe. Without weights it is the recursive path order with an
//! argument filter, and with sums as weights it is that of Knuth and Bendix.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Interpretation;
use super::order::{Argument, Comparison};
use crate::termination::system::{Function, Tree};

/// Which arguments of a symbol are compared, and how. An empty place is lower than any term.
#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// The term counts as this argument.
    Collapses(usize),
    Lexicographic(Vec<Option<usize>>),
    Multiset([Option<usize>; 2]),
}

impl Status {
    pub fn places(&self) -> &[Option<usize>] {
        match self {
            Self::Collapses(_) => &[],
            Self::Lexicographic(places) => places,
            Self::Multiset(places) => places,
        }
    }
}

#[derive(Clone, Debug)]
pub struct PathOrder {
    /// Each with its precedence.
    pub symbols: BTreeMap<Function, (u32, Status)>,
    pub weights: Option<Interpretation>,
}

impl PathOrder {
    pub(super) fn is_valid(&self, arities: &BTreeMap<Function, usize>) -> bool {
        let fits = |(&function, &arity): (&Function, &usize)| match self.symbols.get(&function) {
            None => false,
            Some((_, Status::Collapses(index))) => *index < arity && self.weights.is_none(),
            Some((_, status)) => status.places().iter().flatten().all(|&index| {
                index < arity && self.weights.as_ref().is_none_or(|weights| weights.argument(function, index).is_simple)
            }),
        };
        self.weights.as_ref().is_none_or(|weights| weights.is_valid(arities)) && arities.iter().all(fits)
    }

    pub(super) fn argument(&self, function: Function, index: usize) -> Argument {
        let has =
            |(_, status): &(u32, Status)| *status == Status::Collapses(index) || status.places().contains(&Some(index));
        let is_compared = self.symbols.get(&function).is_none_or(has);
        let is_weighed = self.weights.as_ref().is_some_and(|weights| weights.argument(function, index).is_regarded);
        Argument { is_regarded: is_compared || is_weighed, is_monotone: is_compared, is_simple: is_compared }
    }

    pub(super) fn compare(&self, left: &Tree, right: &Tree) -> Comparison {
        Comparer { order: self, known: FxHashMap::default() }.compare(left, right)
    }
}

struct Comparer<'a> {
    order: &'a PathOrder,
    /// By address. Without it the comparison takes exponential time.
    known: FxHashMap<(*const Tree, *const Tree), Comparison>,
}

impl<'a> Comparer<'a> {
    fn symbol(&self, tree: &Tree) -> Option<&'a (u32, Status)> {
        self.order.symbols.get(&tree.root()?)
    }

    fn collapsed(&self, mut tree: &'a Tree) -> &'a Tree {
        while let Some((_, Status::Collapses(index))) = self.symbol(tree) {
            tree = &tree.operands()[*index];
        }
        tree
    }

    fn compare(&mut self, left: &'a Tree, right: &'a Tree) -> Comparison {
        let (left, right) = (self.collapsed(left), self.collapsed(right));
        let key = (std::ptr::from_ref(left), std::ptr::from_ref(right));
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let comparison = match self.order.weights.as_ref().map(|weights| weights.compare(left, right)) {
            None | Some(Comparison::AtLeast) => self.by_paths(left, right),
            Some(decided) => decided,
        };
        self.known.insert(key, comparison);
        comparison
    }

    fn by_paths(&mut self, left: &'a Tree, right: &'a Tree) -> Comparison {
        let places = |tree: &'a Tree, status: &Status| -> Vec<Option<&'a Tree>> {
            status.places().iter().map(|place| place.map(|index| &tree.operands()[index])).collect()
        };
        let Some((high, status)) = self.symbol(left) else {
            return if left == right { Comparison::AtLeast } else { Comparison::Unknown };
        };
        let these = places(left, status);
        if these.iter().flatten().any(|this| self.compare(this, right) >= Comparison::AtLeast) {
            return Comparison::Greater;
        }
        let Some((low, other)) = self.symbol(right) else { return Comparison::Unknown };
        let those = places(right, other);
        if high < low || those.iter().flatten().any(|that| self.compare(left, that) != Comparison::Greater) {
            return Comparison::Unknown;
        }
        let mut between = |this: usize, that: usize| match (these.get(this), those.get(that)) {
            (Some(Some(this)), Some(Some(that))) => self.compare(this, that),
            (Some(Some(_)), _) => Comparison::Greater,
            (_, Some(Some(_))) => Comparison::Unknown,
            _ => Comparison::AtLeast,
        };
        match (status, other) {
            _ if high > low => Comparison::Greater,
            (Status::Lexicographic(_), Status::Lexicographic(_)) => {
                let mut comparisons = (0..these.len().max(those.len())).map(|place| between(place, place));
                comparisons.find(|comparison| *comparison != Comparison::AtLeast).unwrap_or(Comparison::AtLeast)
            }
            (Status::Multiset(_), Status::Multiset(_)) => {
                let [[aa, ab], [ba, bb]] = [0, 1].map(|this| [0, 1].map(|that| between(this, that)));
                let paired = |first: Comparison, second| match first.min(second) {
                    Comparison::Unknown => Comparison::Unknown,
                    _ => first.max(second),
                };
                match aa.min(ab).max(ba.min(bb)) {
                    Comparison::Greater => Comparison::Greater,
                    _ => paired(aa, bb).max(paired(ab, ba)),
                }
            }
            _ => Comparison::Unknown,
        }
    }
}
