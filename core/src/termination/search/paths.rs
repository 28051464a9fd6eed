//! Path orders with an unknown precedence, status and filter, after Codish, Giesl, Schneider-Kamp and Thiemann.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::circuit::{Bit, Circuit, Number};
use super::interpretations::UnknownInterpretation;
use super::orient::{Argument, Arities, Comparison, UnknownOrder};
use crate::termination::check::{Order, PathOrder, Status};
use crate::termination::system::{Function, Tree};

/// The arguments of a symbol with more keep their order.
const MOST_PERMUTED: usize = 5;

struct UnknownSymbol {
    precedence: Number,
    /// For each argument, whether the term counts as it.
    collapses_to: Vec<Bit>,
    is_kept: Bit,
    is_multiset: Bit,
    /// For each place and argument, whether that stands there.
    places: Vec<Vec<Bit>>,
    /// For each argument, whether it has a place.
    is_compared: Vec<Bit>,
}

impl UnknownSymbol {
    fn new(arity: usize, precedence: Number, may_collapse: bool, circuit: &mut Circuit) -> Self {
        let mut bit_if = |is_possible: bool| if is_possible { circuit.bit() } else { !circuit.yes };
        let collapses_to: Vec<Bit> = (0..arity).map(|_| bit_if(may_collapse)).collect();
        let mut place = |place| (0..arity).map(|index| bit_if(arity <= MOST_PERMUTED || index == place)).collect();
        let places: Vec<Vec<Bit>> = (0..arity).map(&mut place).collect();
        let is_multiset = bit_if(arity > 1);
        let (is_kept, mut is_compared) = (!circuit.any(collapses_to.iter().copied()), Vec::new());
        circuit.at_most_one(&collapses_to);
        for (index, place) in places.iter().enumerate() {
            let column: Vec<Bit> = places.iter().map(|place| place[index]).collect();
            circuit.at_most_one(place);
            circuit.at_most_one(&column);
            is_compared.push(circuit.any(column));
            circuit.require([!is_compared[index], is_kept]);
            place.iter().filter(|_| index > 1).for_each(|&bit| circuit.require([!bit, !is_multiset]));
        }
        Self { precedence, collapses_to, is_kept, is_multiset, places, is_compared }
    }

    fn place(&self, place: usize) -> &[Bit] {
        self.places.get(place).map_or(&[], Vec::as_slice)
    }
}

pub(super) struct UnknownPathOrder {
    symbols: BTreeMap<Function, UnknownSymbol>,
    weights: Option<UnknownInterpretation>,
    known: FxHashMap<(Tree, Tree), Comparison>,
}

impl UnknownPathOrder {
    pub fn new(arities: &Arities, weights: Option<UnknownInterpretation>, circuit: &mut Circuit) -> Self {
        let (bits, mut symbols) = (arities.len().next_power_of_two().ilog2().max(1) as usize, BTreeMap::new());
        for (&function, &arity) in arities {
            let symbol = UnknownSymbol::new(arity, circuit.number(bits), weights.is_none(), circuit);
            for (index, &is_compared) in symbol.is_compared.iter().enumerate() {
                let is_simple = weights.as_ref().map(|weights| weights.argument(circuit, function, index).is_simple);
                circuit.require([!is_compared, is_simple.unwrap_or(circuit.yes)]);
            }
            symbols.insert(function, symbol);
        }
        Self { symbols, weights, known: FxHashMap::default() }
    }

    fn by_paths(&mut self, circuit: &mut Circuit, left: &Tree, right: &Tree) -> Option<Comparison> {
        let (these, those) = (left.operands(), right.operands());
        let mut each = |pairs: &mut dyn Iterator<Item = (&Tree, &Tree)>| {
            pairs.map(|(this, that)| self.compare(circuit, this, that)).collect::<Option<Vec<_>>>()
        };
        let from_operands = each(&mut these.iter().map(|this| (this, right)))?;
        let to_operands = each(&mut those.iter().map(|that| (left, that)))?;
        let between = each(&mut these.iter().flat_map(|this| those.iter().map(move |that| (this, that))))?;
        let (high, low) = (left.root().map(|it| &self.symbols[&it]), right.root().map(|it| &self.symbols[&it]));
        let mut cases: Vec<(Bit, Comparison)> = Vec::new();
        cases.extend(high.iter().flat_map(|it| it.collapses_to.iter().copied().zip(from_operands.iter().copied())));
        cases.extend(low.iter().flat_map(|it| it.collapses_to.iter().copied().zip(to_operands.iter().copied())));
        for (&is_compared, from) in high.iter().flat_map(|high| high.is_compared.iter().zip(&from_operands)) {
            cases.push((is_compared, Comparison { at_least: from.at_least, greater: from.at_least }));
        }
        if let (Some(high), Some(low)) = (high, low) {
            let covered = low.is_compared.iter().zip(&to_operands);
            let mut needs: Vec<Bit> = covered.map(|(&is_compared, to)| circuit.or(!is_compared, to.greater)).collect();
            needs.extend([high.is_kept, low.is_kept, circuit.exceeds(&high.precedence, &low.precedence, true)]);
            let (covers, is_above) = (circuit.all(needs), circuit.exceeds(&high.precedence, &low.precedence, false));
            cases.push((covers, Comparison { at_least: is_above, greater: is_above }));
            let arguments = compare_arguments(circuit, high, low, &between);
            cases.push((covers, arguments));
        }
        Some(any_of(circuit, &cases))
    }
}

/// What holds by one of these, each under its condition.
fn any_of(circuit: &mut Circuit, cases: &[(Bit, Comparison)]) -> Comparison {
    let mut any = |part: fn(&Comparison) -> Bit| {
        let bits: Vec<Bit> = cases.iter().map(|(condition, it)| circuit.and(*condition, part(it))).collect();
        circuit.any(bits)
    };
    Comparison { at_least: any(|it| it.at_least), greater: any(|it| it.greater) }
}

/// `between` compares each argument of one term with each of the other.
fn compare_arguments(
    circuit: &mut Circuit,
    high: &UnknownSymbol,
    low: &UnknownSymbol,
    between: &[Comparison],
) -> Comparison {
    let at = |circuit: &mut Circuit, this: usize, that: usize| {
        let (these, those) = (high.place(this), low.place(that));
        let is_filled = circuit.any(these.iter().copied());
        let mut cases =
            vec![(!circuit.any(those.iter().copied()), Comparison { at_least: circuit.yes, greater: is_filled })];
        let both = these.iter().flat_map(|&this| those.iter().map(move |&that| (this, that)));
        cases.extend(both.zip(between).map(|((this, that), &comparison)| (circuit.and(this, that), comparison)));
        any_of(circuit, &cases)
    };
    let mut lexical = Comparison { at_least: circuit.yes, greater: !circuit.yes };
    for place in (0..high.places.len().max(low.places.len())).rev() {
        let here = at(circuit, place, place);
        let decided = Comparison { at_least: here.greater, greater: here.greater };
        lexical = any_of(circuit, &[(circuit.yes, decided), (here.at_least, lexical)]);
    }
    let mut cases = vec![(circuit.and(!high.is_multiset, !low.is_multiset), lexical)];
    let are_multisets = circuit.and(high.is_multiset, low.is_multiset);
    if are_multisets != !circuit.yes {
        let [[aa, ab], [ba, bb]] = [0, 1].map(|this| [0, 1].map(|that| at(circuit, this, that)));
        for (first, second) in [(aa, bb), (ab, ba)] {
            let is_paired = circuit.all([are_multisets, first.at_least, second.at_least]);
            cases.extend([(is_paired, first), (is_paired, second)]);
        }
        for (first, second) in [(aa, ab), (ba, bb)] {
            cases.push((circuit.all([are_multisets, first.greater, second.greater]), first));
        }
    }
    any_of(circuit, &cases)
}

impl UnknownOrder for UnknownPathOrder {
    fn compare(&mut self, circuit: &mut Circuit, left: &Tree, right: &Tree) -> Option<Comparison> {
        let key = (left.clone(), right.clone());
        if left == right {
            return Some(Comparison { at_least: circuit.yes, greater: !circuit.yes });
        } else if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        circuit.has_room()?;
        let mut comparison = self.by_paths(circuit, left, right)?;
        if let Some(weights) = &mut self.weights {
            let weighed = weights.compare(circuit, left, right)?;
            let decided = Comparison { at_least: weighed.greater, greater: weighed.greater };
            comparison = any_of(circuit, &[(circuit.yes, decided), (weighed.at_least, comparison)]);
        }
        self.known.insert(key, comparison);
        Some(comparison)
    }

    fn argument(&self, circuit: &mut Circuit, function: Function, index: usize) -> Argument {
        let symbol = &self.symbols[&function];
        let is_compared = circuit.or(symbol.is_compared[index], symbol.collapses_to[index]);
        let is_weighed = self.weights.as_ref().map(|weights| weights.argument(circuit, function, index).is_regarded);
        let is_regarded = circuit.any(is_weighed.into_iter().chain([is_compared]));
        Argument { is_regarded, is_monotone: is_compared, is_simple: is_compared }
    }

    fn found(&self, circuit: &Circuit) -> Order {
        let chosen = |bits: &[Bit]| bits.iter().position(|&bit| circuit.is_true(bit));
        let status = |symbol: &UnknownSymbol| match chosen(&symbol.collapses_to) {
            Some(index) => Status::Collapses(index),
            None if circuit.is_true(symbol.is_multiset) => Status::Multiset([0, 1].map(|it| chosen(symbol.place(it)))),
            None => Status::Lexicographic(symbol.places.iter().map(|place| chosen(place)).collect()),
        };
        Order::Path(PathOrder {
            symbols: self
                .symbols
                .iter()
                .map(|(&function, it)| (function, (circuit.value(&it.precedence), status(it))))
                .collect(),
            weights: self.weights.as_ref().map(|weights| weights.interpretation(circuit)),
        })
    }
}
