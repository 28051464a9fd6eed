//! Sets of integers as intervals, and what arithmetic makes of them.

use indexmap::IndexMap;

use super::Model;
use crate::term::{Builtin, Head, Symbol, Term};
use crate::wp::sets::Set;

/// The integers between two bounds. A missing bound is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::wp) struct Interval {
    pub least: Option<i128>,
    pub most: Option<i128>,
}

/// What both notations compute on integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::wp) enum Operation {
    Add,
    Subtract,
    Multiply,
    Negate,
    Successor,
    Absolute,
    Distance,
    Least,
    Greatest,
    /// A quotient or remainder, by a divisor that is not zero.
    Divide,
    /// A quotient that is defined only where nothing remains.
    DivideExactly,
    /// A power or a shift, by a count that is not negative.
    Raise,
    /// Any other that takes naturals to a natural.
    Combine,
}

/// A sum of variables with weights, and a constant. A weight may be zero.
#[derive(Clone, Default)]
pub(in crate::wp) struct Sum {
    pub weights: IndexMap<Symbol, i128>,
    pub constant: i128,
}

impl Interval {
    pub const ALL: Self = Self { least: None, most: None };
    pub const NATURALS: Self = Self { least: Some(0), most: None };
    /// No bound is further from zero, so that products do not overflow.
    pub const LARGEST: i128 = 1 << 62;

    /// With the bounds moved outwards if they are too large.
    pub fn new(least: Option<i128>, most: Option<i128>) -> Self {
        let least = least.filter(|it| *it >= -Self::LARGEST).map(|it| it.min(Self::LARGEST));
        Self { least, most: most.filter(|it| *it <= Self::LARGEST).map(|it| it.max(-Self::LARGEST)) }
    }

    fn negated(self) -> Self {
        Self { least: self.most.map(|it| -it), most: self.least.map(|it| -it) }
    }

    fn plus(self, other: Self) -> Self {
        let sum = |a: Option<i128>, b: Option<i128>| Some(a? + b?);
        Self::new(sum(self.least, other.least), sum(self.most, other.most))
    }

    fn is_natural(self) -> bool {
        self.least >= Some(0)
    }

    fn times(self, other: Self) -> Self {
        // Beyond every product of two bounds, so that it is dropped again.
        const ENDLESS: i128 = i128::MAX / 2;
        let ends = |it: Self| [it.least.unwrap_or(-ENDLESS), it.most.unwrap_or(ENDLESS)];
        let products = ends(self).into_iter().flat_map(|a| ends(other).map(|b| a.saturating_mul(b)));
        Self::new(products.clone().min(), products.max())
    }

    fn absolute(self) -> Self {
        let least = self.least.unwrap_or(0).max(self.negated().least.unwrap_or(0)).max(0);
        Self::new(Some(least), self.most.zip(self.least).map(|(most, least)| most.max(-least)))
    }

    fn least_of(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.into_iter().chain(other.most).min() }
    }
}

impl Operation {
    pub fn of(head: &Head) -> Option<Self> {
        let Head::Symbol(symbol) = head else { return None };
        Some(match (symbol.builtin(), symbol.profile().map_or("", |profile| &profile.native)) {
            (Some(Builtin::Add), _) | (_, "add") => Self::Add,
            (Some(Builtin::Subtract), _) | (_, "subtract") => Self::Subtract,
            (Some(Builtin::Multiply), _) | (_, "multiply") => Self::Multiply,
            (Some(Builtin::Negate), _) | (_, "negate") => Self::Negate,
            (Some(Builtin::Abs), _) | (_, "abs") => Self::Absolute,
            (Some(Builtin::Min), _) | (_, "min") => Self::Least,
            (Some(Builtin::Max), _) | (_, "max") => Self::Greatest,
            (Some(Builtin::Div | Builtin::Mod), _) | (_, "quotient" | "remainder") => Self::Divide,
            (Some(Builtin::Divide), _) => Self::DivideExactly,
            (Some(Builtin::Power), _) | (_, "power" | "shift-left" | "shift-right") => Self::Raise,
            (_, "successor") => Self::Successor,
            (_, "distance") => Self::Distance,
            (_, "gcd" | "lcm" | "bit-and" | "bit-or" | "bit-xor") => Self::Combine,
            _ => return None,
        })
    }

    /// Whether it takes so many operands. Those of an associative operator are flat.
    pub fn takes(self, count: usize, head: &Head) -> bool {
        let is_sorted = matches!(head, Head::Symbol(symbol) if symbol.profile().is_some());
        match self {
            Self::Negate | Self::Successor | Self::Absolute => count == 1,
            Self::Add | Self::Multiply => count >= 2,
            _ => count == 2 || (count > 2 && is_sorted),
        }
    }

    /// The row of operands on which it is sure to have a value.
    pub fn defined_on<'a>(self, model: &Model<'_, 'a>) -> Set<'a> {
        let (integers, zero) = (model.integers(Interval::ALL), Interval { least: Some(0), most: Some(0) });
        integers.each()
            & match self {
                Self::Divide => (!model.integers(zero)).at(1),
                Self::DivideExactly => model.sets.nothing(),
                Self::Distance => model.integers(Interval::NATURALS).each(),
                Self::Raise => model.integers(Interval::NATURALS).at(1),
                _ => model.sets.everything(),
            }
    }

    /// Bounds on its values.
    pub fn on(self, operands: &[Interval]) -> Interval {
        let binary = |a: Interval, b: Interval| match self {
            Self::Add => a.plus(b),
            Self::Subtract => a.plus(b.negated()),
            Self::Multiply => a.times(b),
            Self::Distance => a.plus(b.negated()).absolute(),
            Self::Least => a.least_of(b),
            Self::Greatest => a.negated().least_of(b.negated()).negated(),
            Self::Divide | Self::DivideExactly if a.is_natural() && b.is_natural() => Interval { least: Some(0), ..a },
            _ if a.is_natural() && b.is_natural() => Interval::NATURALS,
            _ => Interval::ALL,
        };
        match (self, operands) {
            (Self::Negate, [only]) => only.negated(),
            (Self::Absolute, [only]) => only.absolute(),
            (Self::Successor, [only]) => only.plus(Interval { least: Some(1), most: Some(1) }),
            _ => operands.iter().copied().reduce(binary).unwrap_or(Interval::ALL),
        }
    }
}

impl Sum {
    pub fn plus(mut self, other: &Self, factor: i128) -> Option<Self> {
        let add =
            |a: i128, b: i128| a.checked_add(b.checked_mul(factor)?).filter(|it| it.abs() < Interval::LARGEST / 2);
        for (name, weight) in &other.weights {
            let own = self.weights.entry(name.clone()).or_default();
            *own = add(*own, *weight)?;
        }
        Some(Self { constant: add(self.constant, other.constant)?, ..self })
    }

    /// What a term that is computed comes to if its variables are integers.
    pub fn of(term: &Term) -> Option<Self> {
        let operands = || term.children().iter().map(Self::of).collect::<Option<Vec<Self>>>();
        let operation = Operation::of(term.head()).filter(|it| it.takes(term.children().len(), term.head()));
        match (term.head(), operation) {
            (Head::Natural(value), _) => {
                Self::default().plus(&Self { constant: (*value).into(), ..Self::default() }, 1)
            }
            (Head::Variable(name), _) => Some(Self { weights: [(name.clone(), 1)].into(), constant: 0 }),
            (_, Some(Operation::Add)) => operands()?.iter().try_fold(Self::default(), |sum, next| sum.plus(next, 1)),
            (_, Some(Operation::Subtract)) => operands().and_then(|both| both[0].clone().plus(&both[1], -1)),
            (_, Some(Operation::Negate)) => Self::default().plus(&operands()?[0], -1),
            (_, Some(Operation::Multiply)) => {
                let (constants, others): (Vec<Self>, Vec<Self>) =
                    operands()?.into_iter().partition(|it| it.weights.is_empty());
                let start = if others.len() > 1 {
                    None
                } else {
                    others.into_iter().next().or(Some(Self { constant: 1, ..Self::default() }))
                };
                constants.iter().try_fold(start?, |product, factor| Self::default().plus(&product, factor.constant))
            }
            _ => None,
        }
    }
}

impl<'a> Model<'_, 'a> {
    fn minus(&self) -> Option<Head> {
        if self.definitions.equations.is_sorted() {
            self.native("negate")
        } else {
            Some(Head::Symbol(Symbol::new("- _")))
        }
    }

    /// The terms that stand for these integers.
    pub fn integers(&self, interval: Interval) -> Set<'a> {
        // Maude reduces minus zero, and our own notation takes it for a number.
        self.signed(interval, u64::from(self.definitions.equations.is_sorted()))
    }

    /// Those that a computation gives, which is never minus zero.
    pub fn computed_integers(&self, interval: Interval) -> Set<'a> {
        self.signed(interval, 1)
    }

    fn signed(&self, interval: Interval, least_magnitude: u64) -> Set<'a> {
        let from = |Interval { least, most }: Interval, floor: u64| {
            let least = least.and_then(|it| u64::try_from(it).ok()).unwrap_or(0).max(floor);
            most.map(u64::try_from).transpose().map_or(self.sets.nothing(), |most| self.sets.naturals(least, most))
        };
        let negative = self.minus().map(|minus| self.proper(&minus, &[from(interval.negated(), least_magnitude)]));
        from(interval, 0) | negative.unwrap_or(self.sets.nothing())
    }

    /// Bounds on the integers in a set. `None` if it has none.
    pub fn bounds(&self, set: Set<'a>) -> Option<Interval> {
        let hull = |set: Set<'a>| {
            let ranges = set.ranges();
            Some(Interval::new(Some(ranges.first()?.0.into()), ranges.last()?.1.map(i128::from)))
        };
        let negative = self.minus().and_then(|minus| {
            let case = set.with_shape(self.sets.shape(&minus, 1))?;
            let magnitudes = case.row.fitted(1).split(0).into_iter().map(|(magnitude, _)| magnitude);
            Some(hull(self.sets.union(magnitudes))?.negated())
        });
        match (negative, hull(set)) {
            (Some(negative), Some(positive)) => Some(Interval { least: negative.least, most: positive.most }),
            (one, other) => one.or(other),
        }
    }
}
