//! Linear constraints on integers, refuted by Fourier–Motzkin elimination.

use std::collections::BTreeMap;
use std::fmt;

use num_integer::Integer;

use super::signature::variable_name;
use super::{Tree, Variable};

/// A sum of multiples of variables, and a constant. Its operations give `None` when a number overflows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    /// None is zero.
    pub factors: BTreeMap<Variable, i64>,
    pub constant: i64,
}

impl Linear {
    pub fn constant(constant: i64) -> Self {
        Self { factors: BTreeMap::new(), constant }
    }

    pub fn variable(variable: Variable) -> Self {
        Self { factors: [(variable, 1)].into(), constant: 0 }
    }

    /// What a value holds, if that may be an integer.
    pub fn of(tree: &Tree) -> Option<Self> {
        match tree {
            Tree::Variable(variable) => Some(Self::variable(*variable)),
            Tree::Integer(value) => Some(Self::constant(*value)),
            Tree::Apply(..) => None,
        }
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.factors.is_empty().then_some(self.constant)
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: i64, other: &Self) -> Option<Self> {
        let add = |this: i64, that: i64| this.checked_add(factor.checked_mul(that)?).filter(|sum| *sum != i64::MIN);
        let mut sum = Self { factors: self.factors.clone(), constant: add(self.constant, other.constant)? };
        for (&variable, &that) in &other.factors {
            let this = sum.factors.entry(variable).or_default();
            *this = add(*this, that)?;
        }
        sum.factors.retain(|_, factor| *factor != 0);
        Some(sum)
    }

    pub fn times(&self, factor: i64) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    /// `self - other - margin`, which is not negative when `self` is above `other` by that much.
    pub fn above(&self, other: &Self, margin: i64) -> Option<Self> {
        self.plus(-1, other)?.plus(-margin, &Self::constant(1))
    }

    /// The same constraint with factors that have no common divisor. Rounding the constant is what integers allow.
    fn tightened(mut self) -> Self {
        let divisor = self.factors.values().fold(0, |divisor, factor| factor.gcd(&divisor)).max(1);
        self.factors.values_mut().for_each(|factor| *factor /= divisor);
        self.constant = self.constant.div_euclid(divisor);
        self
    }
}

/// Sums that are all at least zero. Leaving one out is always safe.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Guard(pub Vec<Linear>);

impl Guard {
    pub fn and(&self, more: impl IntoIterator<Item = Linear>) -> Self {
        let mut all: Vec<Linear> = self.0.iter().cloned().chain(more).collect();
        all.retain(|sum| sum.as_constant().is_none_or(|constant| constant < 0));
        all.sort();
        all.dedup();
        Self(all)
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.0.iter().flat_map(|sum| sum.factors.keys().copied())
    }

    pub fn map_variables(&self, map: &mut impl FnMut(Variable) -> Tree) -> Self {
        let mapped = |sum: &Linear| {
            let add = |total: Linear, (&variable, &factor)| total.plus(factor, &Linear::of(&map(variable))?);
            sum.factors.iter().try_fold(Linear::constant(sum.constant), add)
        };
        Self::default().and(self.0.iter().filter_map(mapped))
    }

    /// Whether `sum` is sure to be at least zero.
    pub fn implies(&self, sum: Option<Linear>) -> bool {
        let negation = sum.and_then(|sum| Linear::default().above(&sum, 1));
        negation.is_some_and(|negation| self.and([negation]).is_contradictory())
    }

    /// Whether it is sure that no integers satisfy it.
    pub fn is_contradictory(&self) -> bool {
        const MOST_SUMS: usize = 200;
        let mut guard = Self::default().and(self.0.iter().cloned().map(Linear::tightened));
        while !guard.0.iter().any(|sum| sum.factors.is_empty()) {
            let Some(variable) = guard.variables().max().filter(|_| guard.0.len() <= MOST_SUMS) else { return false };
            let factor = |sum: &Linear| sum.factors.get(&variable).copied().unwrap_or(0);
            let signed = |sign: i64| guard.0.iter().filter(move |sum| factor(sum).signum() == sign);
            let combined = signed(1).flat_map(|lower| {
                signed(-1).filter_map(move |upper| lower.times(-factor(upper))?.plus(factor(lower), upper))
            });
            guard = Self::default().and(signed(0).cloned().chain(combined.map(Linear::tightened)));
        }
        true
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = |sum: &Linear, sign: i64| {
            let term = |(&variable, &factor): (&Variable, &i64)| match factor.saturating_mul(sign) {
                ..=0 => None,
                1 => Some(variable_name(variable)),
                factor => Some(format!("{factor} * {}", variable_name(variable))),
            };
            let mut terms: Vec<String> = sum.factors.iter().filter_map(term).collect();
            let constant = sum.constant.saturating_mul(sign);
            terms.extend((constant > 0 || terms.is_empty()).then(|| constant.max(0).to_string()));
            terms.join(" + ")
        };
        // A bound is not worth saying beside a stronger one.
        let is_strongest =
            |sum: &&Linear| self.0.iter().all(|other| other.factors != sum.factors || other.constant >= sum.constant);
        let constraint = |sum: &Linear| match sum.times(-1).filter(|opposite| self.0.contains(opposite)) {
            Some(opposite) if opposite > *sum => None,
            opposite => Some(format!("{} {} {}", side(sum, 1), opposite.map_or(">=", |_| "="), side(sum, -1))),
        };
        f.write_str(&self.0.iter().filter(is_strongest).filter_map(constraint).collect::<Vec<_>>().join(" and "))
    }
}
