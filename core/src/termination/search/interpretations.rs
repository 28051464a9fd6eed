//! Interpretations with unknown factors, after Fuhs, Giesl, Middeldorp, Schneider-Kamp, Thiemann and Zankl.
//!
//! With negative constants a term has a lower and an upper estimate. The checker computes with the exact values.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::circuit::{Bit, Circuit, Number};
use super::orient::{Argument, Arities, Comparison, UnknownOrder};
use crate::termination::check::{Affine, Interpretation, Order};
use crate::termination::system::{Function, Rule, Tree, Variable};

/// Which interpretations are looked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub dimension: usize,
    pub factor_bits: usize,
    pub constant_bits: usize,
    /// The bits of the value of a term.
    pub width: usize,
    pub has_negative_constants: bool,
    pub has_products: bool,
    pub maxima: Maxima,
}

/// Which symbols take the greatest of their arguments, and not their sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Maxima {
    None,
    /// Those under which a right side copies a variable.
    Copying,
    All,
}

struct UnknownAffine {
    constant: Vec<Number>,
    /// It is taken from the constant.
    debt: Number,
    /// `None` for an argument that it leaves out.
    matrices: Vec<Option<Vec<Vec<Number>>>>,
    product: Number,
}

type Polynomial = BTreeMap<SmallVec<[(Variable, u8); 2]>, Number>;

#[derive(Clone)]
struct Estimate {
    entries: Vec<Polynomial>,
    debt: Number,
}

pub(super) struct UnknownInterpretation {
    shape: Shape,
    meanings: BTreeMap<Function, Vec<UnknownAffine>>,
    /// A term's value is the greatest of its estimates. They are the upper ones if the flag is set.
    known: FxHashMap<(Tree, bool), Rc<[Estimate]>>,
}

fn is_copying(function: Function, rules: &[&Rule]) -> bool {
    let copies = |rule: &Rule, tree: &Tree| {
        let count = |tree: &Tree, variable| tree.variables().into_iter().filter(|it| *it == variable).count();
        tree.variables().into_iter().any(|variable| {
            tree.operands().iter().filter(|it| count(it, variable) > 0).count() > 1
                && count(&rule.right, variable) > count(&rule.left, variable)
        })
    };
    rules.iter().any(|rule| rule.right.subterms().any(|tree| tree.root() == Some(function) && copies(rule, tree)))
}

impl UnknownInterpretation {
    /// `None` if a simpler shape gives the same.
    pub fn new(shape: Shape, arities: &Arities, rules: &[&Rule], circuit: &mut Circuit) -> Option<Self> {
        let size = shape.dimension;
        let mut affine = |arity: usize, is_taken: &dyn Fn(usize) -> bool, function: Function| {
            // Only the first entry of a pair's side tells anything.
            let bits = |row: usize, bits: usize| if function.is_marked() && row > 0 { 0 } else { bits };
            let has_operands = (0..arity).any(is_taken);
            let mut matrix = || {
                (0..size).map(|row| (0..size).map(|_| circuit.number(bits(row, shape.factor_bits))).collect()).collect()
            };
            UnknownAffine {
                matrices: (0..arity).map(|index| is_taken(index).then(&mut matrix)).collect(),
                constant: (0..size).map(|row| circuit.number(bits(row, shape.constant_bits))).collect(),
                debt: circuit
                    .number(usize::from(shape.has_negative_constants && has_operands && !function.is_marked())),
                product: circuit.number(if shape.has_products && arity == 2 { shape.factor_bits } else { 0 }),
            }
        };
        let mut meanings = BTreeMap::new();
        for (&function, &arity) in arities {
            let is_maximum =
                shape.maxima == Maxima::All || (shape.maxima == Maxima::Copying && is_copying(function, rules));
            let cases = match is_maximum && arity > 1 {
                true => (0..arity).map(|only| affine(arity, &|index| index == only, function)).collect(),
                false => vec![affine(arity, &|_| true, function)],
            };
            meanings.insert(function, cases);
        }
        for (function, weight) in [(Function::ZERO, 0), (Function::SUCCESSOR, 1)] {
            let (constant, factor, (debt, product)) =
                (circuit.constant(weight), circuit.constant(1), Default::default());
            let matrices = vec![Some(vec![vec![factor]]); weight as usize];
            meanings
                .entry(function)
                .and_modify(|it| *it = vec![UnknownAffine { constant: vec![constant], debt, matrices, product }]);
        }
        let is_new = (shape.maxima == Maxima::None || meanings.values().any(|cases: &Vec<_>| cases.len() > 1))
            && (!shape.has_products || arities.values().any(|&arity| arity == 2));
        is_new.then(|| Self { shape, meanings, known: FxHashMap::default() })
    }

    pub fn count_every_node(&self, circuit: &mut Circuit) {
        for affine in self.meanings.values().flatten() {
            let is_positive = circuit.is_positive(&affine.constant[0]);
            circuit.require([is_positive]);
        }
    }

    fn estimates(&mut self, circuit: &mut Circuit, tree: &Tree, is_upper: bool) -> Option<Rc<[Estimate]>> {
        const MOST_ESTIMATES: usize = 48;
        let key = (tree.clone(), is_upper && self.shape.has_negative_constants);
        if let Some(known) = self.known.get(&key) {
            return Some(known.clone());
        }
        let operands: Vec<_> =
            tree.operands().iter().map(|it| self.estimates(circuit, it, is_upper)).collect::<Option<_>>()?;
        let mut estimates = Vec::new();
        if let Tree::Variable(variable) = *tree {
            let entry = |entry| Polynomial::from([(smallvec![(variable, entry as u8)], circuit.constant(1))]);
            estimates
                .push(Estimate { entries: (0..self.shape.dimension).map(entry).collect(), debt: Number::default() });
        }
        for affine in tree.root().map_or(&[][..], |root| &self.meanings[&root]) {
            let mut choices: Vec<Vec<&Estimate>> = vec![Vec::new()];
            for (cases, matrix) in operands.iter().zip(&affine.matrices) {
                let cases = if matrix.is_some() { &cases[..] } else { &cases[..1] };
                (estimates.len() + choices.len() * cases.len() <= MOST_ESTIMATES).then_some(())?;
                choices =
                    choices.iter().flat_map(|so_far| cases.iter().map(|it| [&so_far[..], &[it]].concat())).collect();
            }
            for arguments in choices {
                estimates.push(applied(circuit, affine, &arguments, is_upper)?);
            }
        }
        let estimates: Rc<[Estimate]> = estimates.into();
        self.known.insert(key, estimates.clone());
        Some(estimates)
    }

    pub fn interpretation(&self, circuit: &Circuit) -> Interpretation {
        let size = self.shape.dimension;
        let found = |affine: &UnknownAffine| {
            let constant = |entry| i64::from(circuit.value(entry)) - i64::from(circuit.value(&affine.debt));
            let row = |row: &Vec<Number>| row.iter().map(|factor| circuit.value(factor)).collect();
            let matrix = |matrix: &Option<Vec<_>>| {
                matrix.as_ref().map_or(vec![vec![0; size]; size], |it| it.iter().map(row).collect())
            };
            Affine {
                constant: affine.constant.iter().map(constant).collect(),
                matrices: affine.matrices.iter().map(matrix).collect(),
                product: circuit.value(&affine.product),
            }
        };
        let meaning = |cases: &Vec<UnknownAffine>| {
            let mut cases: Vec<Affine> = cases.iter().map(found).collect();
            if cases.iter().all(|case| case.constant[0] < 0) {
                cases.push(Affine {
                    constant: vec![0],
                    matrices: vec![vec![vec![0]]; cases[0].matrices.len()],
                    product: 0,
                });
            }
            cases
        };
        Interpretation {
            dimension: size,
            meanings: self.meanings.iter().map(|(&it, cases)| (it, meaning(cases))).collect(),
        }
    }
}

fn applied(circuit: &mut Circuit, affine: &UnknownAffine, arguments: &[&Estimate], is_upper: bool) -> Option<Estimate> {
    const MOST_MONOMIALS: usize = 64;
    let (mut entries, mut debt) = (Vec::new(), affine.debt.clone());
    let matrices = || affine.matrices.iter().zip(arguments).filter_map(|(matrix, it)| Some((matrix.as_ref()?, it)));
    for (row, constant) in affine.constant.iter().enumerate() {
        let mut sum = Polynomial::from([(SmallVec::new(), constant.clone())]);
        let mut add = |circuit: &mut Circuit, monomial, a: &Number, b: &Number| {
            let (product, total) = (circuit.multiply(a, b), sum.entry(monomial).or_default());
            *total = circuit.add(total, &product);
            circuit.has_room().filter(|()| sum.len() <= MOST_MONOMIALS)
        };
        for (matrix, argument) in matrices() {
            for (factor, polynomial) in matrix[row].iter().zip(&argument.entries) {
                polynomial.iter().try_for_each(|(monomial, own)| add(circuit, monomial.clone(), factor, own))?;
            }
        }
        if let (false, [left, right]) = (affine.product.is_zero(), arguments) {
            for (this, first) in &left.entries[0] {
                let first = circuit.multiply(&affine.product, first);
                for (that, second) in &right.entries[0] {
                    let mut monomial: SmallVec<_> = this.iter().chain(that).copied().collect();
                    monomial.sort_unstable();
                    add(circuit, monomial, &first, second)?;
                }
            }
        }
        entries.push(sum);
    }
    for (matrix, argument) in matrices() {
        let owed = circuit.multiply(&matrix[0][0], &argument.debt);
        debt = circuit.add(&debt, &owed);
    }
    if !debt.is_zero() {
        // No value is negative. Without variables that is exact, and with them it gives an upper estimate.
        let factors: Vec<Bit> = entries[0].values().skip(1).map(|factor| circuit.is_positive(factor)).collect();
        let is_settled = if is_upper { circuit.yes } else { !circuit.any(factors) };
        let (constant, paid) = (entries[0].entry(SmallVec::new()).or_default(), circuit.only_if(is_settled, &debt));
        (*constant, debt) = (circuit.monus(constant, &paid), circuit.only_if(!is_settled, &debt));
    }
    Some(Estimate { entries, debt })
}

fn compare_estimates(circuit: &mut Circuit, high: &Estimate, low: &Estimate) -> Comparison {
    let (zero, mut covers) = (Number::default(), Vec::new());
    for (row, (these, those)) in high.entries.iter().zip(&low.entries).enumerate() {
        for (monomial, factor) in those.iter().filter(|(monomial, _)| row > 0 || !monomial.is_empty()) {
            covers.push(circuit.exceeds(these.get(monomial).unwrap_or(&zero), factor, true));
        }
    }
    let [this, that] = [high, low].map(|estimate| estimate.entries[0].get(&SmallVec::new()).unwrap_or(&zero));
    let (covers, that) = (circuit.all(covers), circuit.add(that, &high.debt));
    let [at_least, greater] = [true, false].map(|or_equal| {
        let constant = circuit.exceeds(this, &that, or_equal);
        circuit.and(covers, constant)
    });
    Comparison { at_least, greater }
}

impl UnknownOrder for UnknownInterpretation {
    fn compare(&mut self, circuit: &mut Circuit, left: &Tree, right: &Tree) -> Option<Comparison> {
        let (highs, lows) = (self.estimates(circuit, left, false)?, self.estimates(circuit, right, true)?);
        let (mut at_least, mut greater) = (Vec::new(), Vec::new());
        for low in lows.iter() {
            let each: Vec<Comparison> = highs.iter().map(|high| compare_estimates(circuit, high, low)).collect();
            at_least.push(circuit.any(each.iter().map(|it| it.at_least)));
            greater.push(circuit.any(each.iter().map(|it| it.greater)));
            circuit.has_room()?;
        }
        Some(Comparison { at_least: circuit.all(at_least), greater: circuit.all(greater) })
    }

    fn argument(&self, circuit: &mut Circuit, function: Function, index: usize) -> Argument {
        let (mut regarded, mut monotone, mut simple) = (Vec::new(), Vec::new(), Vec::new());
        for affine in &self.meanings[&function] {
            let Some(matrix) = &affine.matrices[index] else {
                monotone.push(!circuit.yes);
                continue;
            };
            regarded.extend(matrix.iter().flatten().chain([&affine.product]).map(|factor| circuit.is_positive(factor)));
            let mut needs = vec![!circuit.is_positive(&affine.debt)];
            needs.extend(matrix.iter().enumerate().map(|(entry, row)| circuit.is_positive(&row[entry])));
            monotone.extend(&needs[..2]);
            simple.push(circuit.all(needs));
        }
        Argument {
            is_regarded: circuit.any(regarded),
            is_monotone: circuit.all(monotone),
            is_simple: circuit.any(simple),
        }
    }

    fn found(&self, circuit: &Circuit) -> Order {
        Order::Interpretation(self.interpretation(circuit))
    }
}
