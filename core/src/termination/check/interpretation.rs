//! Orderings that give each term a vector of natural numbers: polynomials (Lankford), with maxima and negative
//! constants (Hirokawa and Middeldorp), and matrices (Endrullis, Waldmann and Zantema).
//!
//! A vector is at least another if each entry is, and greater if its first entry is greater too.

use std::collections::BTreeMap;

use super::order::{Argument, Comparison};
use crate::termination::system::{Function, Tree, Variable};

/// `constant + matrices[0] * x0 + matrices[1] * x1 + … + product * x0 * x1`
#[derive(Clone, Debug, PartialEq)]
pub struct Affine {
    pub constant: Vec<i64>,
    /// One for each argument, by rows.
    pub matrices: Vec<Vec<Vec<u32>>>,
    pub product: u32,
}

impl Affine {
    /// `constant` plus the sum of the arguments, in one dimension.
    pub fn sum(constant: i64, arity: usize) -> Self {
        Self { constant: vec![constant], matrices: vec![vec![vec![1]]; arity], product: 0 }
    }

    fn regards(&self, index: usize) -> bool {
        (self.product > 0 && index < 2)
            || self.matrices.get(index).is_some_and(|it| it.iter().flatten().any(|&it| it > 0))
    }

    fn is_natural(&self) -> bool {
        self.constant.iter().all(|&entry| entry >= 0)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Interpretation {
    pub dimension: usize,
    /// Each symbol stands for the greatest of these.
    pub meanings: BTreeMap<Function, Vec<Affine>>,
}

/// The factor of each product of entries of variables.
type Polynomial = BTreeMap<Vec<(Variable, usize)>, i64>;
type Vector = Vec<Polynomial>;

const MOST_TERMS: usize = 2000;

impl Interpretation {
    /// Whether it gives each of these symbols a weakly monotone function on vectors of naturals.
    pub(super) fn is_valid(&self, arities: &BTreeMap<Function, usize>) -> bool {
        let size = self.dimension;
        let all = || self.meanings.values().flatten();
        let fits = |affine: &Affine, arity: usize| {
            let is_square = |matrix: &Vec<Vec<u32>>| matrix.len() == size && matrix.iter().all(|row| row.len() == size);
            affine.constant.len() == size
                && affine.matrices.len() == arity
                && affine.matrices.iter().all(is_square)
                && (affine.product == 0 || (arity >= 2 && size == 1 && all().all(Affine::is_natural)))
        };
        let is_meaning = |cases: &Vec<Affine>, arity| {
            cases.iter().any(Affine::is_natural)
                && (size == 1 || cases.len() == 1)
                && cases.iter().all(|it| fits(it, arity))
        };
        size > 0
            && arities
                .iter()
                .all(|(function, &arity)| self.meanings.get(function).is_some_and(|it| is_meaning(it, arity)))
    }

    pub(super) fn argument(&self, function: Function, index: usize) -> Argument {
        let cases = self.meanings.get(&function).map_or(&[][..], Vec::as_slice);
        let keeps = |affine: &Affine, entry: usize| {
            affine
                .matrices
                .get(index)
                .and_then(|matrix| matrix.get(entry)?.get(entry))
                .is_some_and(|&factor| factor > 0)
        };
        Argument {
            is_regarded: cases.is_empty() || cases.iter().any(|affine| affine.regards(index)),
            is_monotone: cases.iter().all(|affine| keeps(affine, 0)),
            is_simple: cases.iter().any(|it| it.is_natural() && (0..self.dimension).all(|entry| keeps(it, entry))),
        }
    }

    /// Whether a term weighs at least as much as it has nodes, given that every argument is monotone.
    pub(super) fn counts_every_node(&self) -> bool {
        self.meanings.values().flatten().all(|affine| affine.constant.first() >= Some(&1))
    }

    pub(super) fn compare(&self, left: &Tree, right: &Tree) -> Comparison {
        let (Some(highs), Some(lows)) = (self.value(left), self.value(right)) else { return Comparison::Unknown };
        let best = |low| highs.iter().map(|high| compare_vectors(high, low)).max().unwrap_or(Comparison::Unknown);
        lows.iter().map(best).min().unwrap_or(Comparison::Unknown)
    }

    /// The term stands for the greatest of these. `None` if they are too many or too large.
    fn value(&self, tree: &Tree) -> Option<Vec<Vector>> {
        if let Tree::Variable(variable) = tree {
            return Some(vec![(0..self.dimension).map(|entry| [(vec![(*variable, entry)], 1)].into()).collect()]);
        }
        let operands: Vec<Vec<Vector>> = tree.operands().iter().map(|it| self.value(it)).collect::<Option<_>>()?;
        let mut values: Vec<Vector> = Vec::new();
        for affine in self.meanings.get(&tree.root()?)? {
            let mut choices: Vec<Vec<&Vector>> = vec![Vec::new()];
            for (index, cases) in operands.iter().enumerate() {
                let cases = if affine.regards(index) { &cases[..] } else { &cases[..1] };
                (choices.len() * cases.len() <= MOST_TERMS).then_some(())?;
                choices =
                    choices.iter().flat_map(|so_far| cases.iter().map(|it| [&so_far[..], &[it]].concat())).collect();
            }
            for arguments in choices {
                let value = applied(affine, &arguments)?;
                if values.iter().all(|other| compare_vectors(other, &value) == Comparison::Unknown) {
                    values.retain(|other| compare_vectors(&value, other) == Comparison::Unknown);
                    values.push(value);
                }
            }
        }
        Some(values)
    }
}

fn applied(affine: &Affine, arguments: &[&Vector]) -> Option<Vector> {
    let entry = |(row, &constant): (usize, &i64)| {
        let mut sum = Polynomial::from([(Vec::new(), constant)]);
        let mut add = |monomial, factors: [i64; 3]| {
            let product = factors.into_iter().try_fold(1, i64::checked_mul)?;
            let total = sum.entry(monomial).or_default();
            *total = total.checked_add(product)?;
            (sum.len() <= MOST_TERMS).then_some(())
        };
        for (matrix, argument) in affine.matrices.iter().zip(arguments) {
            for (&factor, polynomial) in matrix[row].iter().zip(*argument).filter(|(factor, _)| **factor > 0) {
                polynomial.iter().try_for_each(|(monomial, &own)| add(monomial.clone(), [factor.into(), own, 1]))?;
            }
        }
        if affine.product > 0 {
            for (this, &first) in &arguments[0][0] {
                for (that, &second) in &arguments[1][0] {
                    let mut monomial = [&this[..], that].concat();
                    monomial.sort_unstable();
                    add(monomial, [affine.product.into(), first, second])?;
                }
            }
        }
        Some(sum)
    };
    affine.constant.iter().enumerate().map(entry).collect()
}

/// By the factors alone, which is enough since variables are not negative.
fn compare_vectors(high: &Vector, low: &Vector) -> Comparison {
    let factor = |polynomial: &Polynomial, monomial: &[_]| polynomial.get(monomial).copied().unwrap_or(0);
    let covers = |(high, low): (&Polynomial, &Polynomial)| {
        high.keys().chain(low.keys()).all(|monomial| factor(high, monomial) >= factor(low, monomial))
    };
    match high.iter().zip(low).all(covers) {
        false => Comparison::Unknown,
        true if factor(&high[0], &[]) > factor(&low[0], &[]) => Comparison::Greater,
        true => Comparison::AtLeast,
    }
}
