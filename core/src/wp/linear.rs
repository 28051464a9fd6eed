//! Linear inequalities between integers that stand in a term, and whether some can hold together.

use std::collections::BTreeMap;

/// With more inequalities than this, elimination stops and takes them to be feasible.
const MOST_INEQUALITIES: usize = 200;

/// A weighted sum is at least a bound. Each unknown is named by its path in the term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Inequality {
    pub weights: BTreeMap<Vec<usize>, i128>,
    pub least: i128,
}

impl Inequality {
    pub fn negated(self) -> Self {
        Self { weights: self.weights.into_iter().map(|(path, it)| (path, -it)).collect(), least: 1 - self.least }
    }

    /// With the least weights that have the same integer solutions.
    pub fn reduced(mut self) -> Self {
        self.weights.retain(|_, weight| *weight != 0);
        let divisor = self.weights.values().fold(0, |divisor, weight| num_integer::gcd(divisor, *weight)).max(1);
        self.weights.values_mut().for_each(|weight| *weight /= divisor);
        Self { least: num_integer::Integer::div_ceil(&self.least, &divisor), ..self }
    }

    /// A consequence of both in which `unknown` cancels. It has a positive weight here and a negative one there.
    fn cancelling(&self, other: &Self, unknown: &[usize]) -> Option<Self> {
        let (factor, other_factor) = (other.weights[unknown].checked_neg()?, self.weights[unknown]);
        let mix = |a: i128, b: i128| {
            a.checked_mul(factor)?.checked_add(b.checked_mul(other_factor)?).filter(|it| it.unsigned_abs() < 1 << 100)
        };
        let weight = |of: &Self, path| of.weights.get(path).copied().unwrap_or(0);
        let paths = self.weights.keys().chain(other.weights.keys());
        let weights = paths.map(|path| Some((path.clone(), mix(weight(self, path), weight(other, path))?)));
        Some(Self { weights: weights.collect::<Option<_>>()?, least: mix(self.least, other.least)? }.reduced())
    }
}

/// What follows without the unknowns that are not `kept`, by Fourier and Motzkin's elimination.
pub(super) fn eliminated(given: &[Inequality], kept: &[usize]) -> Vec<Inequality> {
    let mut known: Vec<Inequality> = given.iter().cloned().map(Inequality::reduced).collect();
    while let Some(unknown) = known.iter().flat_map(|it| it.weights.keys()).find(|path| *path != kept).cloned() {
        let (with, without): (Vec<_>, Vec<_>) = known.into_iter().partition(|it| it.weights.contains_key(&unknown));
        let (lower, upper): (Vec<_>, Vec<_>) = with.into_iter().partition(|it| it.weights[&unknown] > 0);
        let pairs = lower.iter().flat_map(|lower| upper.iter().filter_map(|upper| lower.cancelling(upper, &unknown)));
        known = without.into_iter().chain(pairs).take(MOST_INEQUALITIES).collect();
    }
    known
}

/// `false` is certain.
pub(super) fn is_feasible(given: &[Inequality]) -> bool {
    given.len() < 2 || eliminated(given, &[usize::MAX; 2]).iter().all(|left| left.least <= 0)
}
