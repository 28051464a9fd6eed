//! The integers of a variant: what its condition says of them, and what it computes from them.
//!
//! A value holds a natural number. As in the engine, a negative integer is a minus above one.

use super::variant::{Halt, Variant, conjuncts};
use super::{Translation, role};
use crate::program::{self, nodes, variable_of};
use crate::rewrite::Condition;
use crate::term::{Builtin, Head, Role, Symbol, Term};
use crate::termination::system::{Linear, Tree};

/// What an operator does on integers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Standard(Builtin),
    Successor,
    Distance,
}

impl Translation<'_> {
    pub(super) fn operation(&self, term: &Term) -> Option<Operation> {
        let standard = |builtin| Some(Operation::Standard(builtin));
        match (term.builtin(), term.symbol()?.name()) {
            _ if !self.has_values || !self.is_arithmetic_free || term.children().is_empty() => None,
            (Some(builtin), _) => standard(builtin).filter(|_| builtin.is_arithmetic()),
            _ if matches!(role(term.head()), Some(Role::Successor(_))) => Some(Operation::Successor),
            _ if !self.equations.is_primitive(term.head()) || !self.is_of_integers(term) => None,
            (_, "_+_") => standard(Builtin::Add),
            (_, "_-_") => standard(Builtin::Subtract),
            (_, "_*_") => standard(Builtin::Multiply),
            (_, "_quo_") => standard(Builtin::Div),
            (_, "_rem_") => standard(Builtin::Mod),
            (_, "-_") => standard(Builtin::Negate),
            (_, "min") => standard(Builtin::Min),
            (_, "max") => standard(Builtin::Max),
            (_, "abs") => standard(Builtin::Abs),
            (_, "sd") => Some(Operation::Distance),
            _ => None,
        }
    }

    /// The variables to be treated as integers: those that are, and that the rule computes with.
    pub(super) fn integers(&self, rule: &program::Rule, known: &[Symbol]) -> Vec<Symbol> {
        let (mut integers, mut pending) = (Vec::new(), Vec::new());
        if !self.has_values || !self.is_arithmetic_free {
            return integers;
        }
        for part in rule.condition.iter().flat_map(conjuncts) {
            pending.extend(
                matches!(part, Condition::Compare(..) | Condition::IsInt(_))
                    .then(|| part.operands())
                    .into_iter()
                    .flatten(),
            );
        }
        // A comparison holds only of numbers, and an operator gives one only on numbers.
        while let Some(term) = pending.pop() {
            match term.head() {
                Head::Variable(name) if !self.equations.is_sorted() || self.is_of_integers(term) => {
                    integers.push(name.clone())
                }
                _ if self.operation(term).is_some() => pending.extend(term.children()),
                _ => {}
            }
        }
        let computing = rule.tested().into_iter().chain(rule.built()).flat_map(nodes).filter(|node| {
            node.builtin() == Some(Builtin::Eval)
                || self.equations.is_primitive(node.head())
                || self.operation(node).is_some()
        });
        let tested = rule.condition.iter().flat_map(Condition::operands);
        let used = computing.chain(tested).flat_map(nodes).filter_map(variable_of);
        integers.extend(used.filter(|name| known.contains(name) || self.is_numeral(name)).cloned());
        integers
    }
}

impl Variant<'_, '_> {
    /// Notes that these are at least zero. One that overflowed is left out.
    pub(super) fn require(&mut self, sums: impl IntoIterator<Item = Option<Linear>>) -> Result<(), Halt> {
        self.guard = self.guard.and(sums.into_iter().flatten());
        if self.guard.is_contradictory() { Err(Halt::Impossible) } else { Ok(()) }
    }

    /// Chooses between `a >= b` and `a < b`, and tells which.
    fn is_at_least(&mut self, a: &Linear, b: &Linear) -> Result<bool, Halt> {
        let is_at_least = self.choose(2) == 0;
        self.require([if is_at_least { a.above(b, 0) } else { b.above(a, 1) }]).map(|()| is_at_least)
    }

    /// The numeral for a value that `origin` computes.
    pub(super) fn numeral(&mut self, value: &Linear, origin: &Term) -> Result<Tree, Halt> {
        let is_negative =
            self.translation.minus_of(origin).is_some() && !self.is_at_least(value, &Linear::default())?;
        let magnitude = value.times(if is_negative { -1 } else { 1 });
        let only_variable = magnitude
            .as_ref()
            .and_then(|it| it.factors.keys().next().copied().filter(|&only| *it == Linear::variable(only)));
        let inside = match (magnitude.as_ref().and_then(Linear::as_constant), only_variable) {
            (Some(constant), _) => Tree::Integer(constant),
            (_, Some(variable)) => Tree::Variable(variable),
            _ => {
                let variable = self.fresh.variable();
                let named = Linear::variable(variable);
                self.require(magnitude.iter().flat_map(|it| [it.above(&named, 0), named.above(it, 0)]))?;
                Tree::Variable(variable)
            }
        };
        Ok(self.translation.signed(is_negative, inside, origin)?)
    }

    /// The value of a term whose arithmetic is computed, if that is sure to be an integer.
    pub(super) fn integer(&mut self, term: &Term) -> Result<Option<Linear>, Halt> {
        match (term.head(), term.children()) {
            _ if !self.translation.has_values || !self.translation.is_arithmetic_free => return Ok(None),
            (Head::Variable(name), _) => return Ok(self.bindings.get(name).and_then(|it| it.integer.clone())),
            (&Head::Natural(value), _) => return Ok(i64::try_from(value).ok().map(Linear::constant)),
            (_, [inside]) if term.builtin() == Some(Builtin::Eval) => return self.integer(inside),
            _ => {}
        }
        let Some(operation) = self.translation.operation(term) else { return Ok(None) };
        let mut operands = Vec::new();
        for operand in term.children() {
            let Some(operand) = self.integer(operand)? else { return Ok(None) };
            operands.push(operand);
        }
        let is_natural = |this: &Self, value: &Linear| this.guard.implies(Some(value.clone()));
        // Maude's division rounds towards zero, and its successor and distance take only naturals.
        let is_partial = matches!(
            operation,
            Operation::Successor | Operation::Distance | Operation::Standard(Builtin::Div | Builtin::Mod)
        );
        if is_partial && self.translation.equations.is_sorted() && !operands.iter().all(|it| is_natural(self, it)) {
            return Ok(None);
        }
        match (operation, &operands[..]) {
            (Operation::Successor, [only]) => Ok(only.plus(1, &Linear::constant(1))),
            (Operation::Standard(Builtin::Negate), [only]) => Ok(only.times(-1)),
            (Operation::Standard(Builtin::Abs), [only]) => self.binary(Operation::Distance, only, &Linear::default()),
            (_, [first, rest @ ..]) if rest.len() == 1 || term.head().axioms().is_some_and(|axioms| axioms.assoc) => {
                let is_flat = matches!(operation, Operation::Standard(Builtin::Add | Builtin::Multiply));
                let start = Some(first.clone()).filter(|_| rest.len() == 1 || is_flat);
                rest.iter()
                    .try_fold(start, |total, next| total.map_or(Ok(None), |it| self.binary(operation, &it, next)))
            }
            _ => Ok(None),
        }
    }

    fn binary(&mut self, operation: Operation, a: &Linear, b: &Linear) -> Result<Option<Linear>, Halt> {
        use Builtin::{Add, Div, Max, Min, Mod, Multiply, Subtract};
        let Operation::Standard(builtin) = operation else {
            return Ok(if self.is_at_least(a, b)? { a.above(b, 0) } else { b.above(a, 0) });
        };
        let (zero, one) = (Linear::default(), Linear::constant(1));
        let is_natural = [a, b].map(|it| self.guard.implies(Some(it.clone())));
        Ok(match (builtin, a.as_constant(), b.as_constant()) {
            (Add, ..) => a.plus(1, b),
            (Subtract, ..) => a.plus(-1, b),
            (Multiply, Some(factor), _) => b.times(factor),
            (Multiply, _, Some(factor)) => a.times(factor),
            (Multiply, ..) => {
                let product = Linear::variable(self.fresh.variable());
                self.require([Some(product.clone()).filter(|_| is_natural == [true; 2])]).map(|()| Some(product))?
            }
            (Min | Max, ..) => Some(if self.is_at_least(a, b)? == (builtin == Max) { a.clone() } else { b.clone() }),
            (Div | Mod, _, divisor) if self.guard.implies(b.above(&one, 0)) => {
                let [quotient, rest] = [(); 2].map(|()| Linear::variable(self.fresh.variable()));
                let whole = divisor.and_then(|divisor| rest.plus(divisor, &quotient));
                self.require([rest.above(&zero, 0), b.above(&rest, 1)])?;
                self.require(whole.iter().flat_map(|whole| [whole.above(a, 0), a.above(whole, 0)]))?;
                let bounds = [quotient.above(&zero, 0), a.above(&quotient, 0), a.above(&rest, 0)];
                self.require(bounds.into_iter().filter(|_| is_natural[0]))?;
                Some(if builtin == Div { quotient } else { rest })
            }
            _ => None,
        })
    }

    /// Notes what follows if the condition holds, or else if it does not.
    pub(super) fn assume(&mut self, condition: &Condition, holds: bool) -> Result<(), Halt> {
        let is_integer = |name| self.bindings.get(name).is_some_and(|binding| binding.integer.is_some());
        if !condition.operands().into_iter().flat_map(nodes).filter_map(variable_of).any(is_integer) {
            return Ok(());
        }
        let (order, left, right) = match condition {
            Condition::And(parts) | Condition::Or(parts) if matches!(condition, Condition::And(_)) == holds => {
                return parts.iter().try_for_each(|part| self.assume(part, holds));
            }
            Condition::And(parts) | Condition::Or(parts) => {
                let part = &parts[self.choose(parts.len())];
                return self.assume(part, holds);
            }
            Condition::Not(inside) => return self.assume(inside, !holds),
            Condition::Boolean(term) => return connective(term).map_or(Ok(()), |parts| self.assume(&parts, holds)),
            Condition::Compare(order, left, right) => (*order, left, right),
            Condition::Equal(left, right) => (Builtin::Equal, left, right),
            Condition::Unequal(left, right) => (Builtin::NotEqual, left, right),
            Condition::Match { .. } | Condition::IsInt(_) | Condition::Sort(..) => return Ok(()),
        };
        let (Some(a), Some(b)) = (self.integer(left)?, self.integer(right)?) else { return Ok(()) };
        match (order, holds) {
            (Builtin::Greater, true) | (Builtin::AtMost, false) => self.require([a.above(&b, 1)]),
            (Builtin::AtLeast, true) | (Builtin::Less, false) => self.require([a.above(&b, 0)]),
            (Builtin::Less, true) | (Builtin::AtLeast, false) => self.require([b.above(&a, 1)]),
            (Builtin::AtMost, true) | (Builtin::Greater, false) => self.require([b.above(&a, 0)]),
            (Builtin::Equal, true) | (Builtin::NotEqual, false) => self.require([a.above(&b, 0), b.above(&a, 0)]),
            // Without sorts, `-0` and `0` are two terms.
            _ if !self.translation.equations.is_sorted()
                && [left, right].into_iter().any(|it| self.may_be_minus_zero(it)) =>
            {
                Ok(())
            }
            _ if self.choose(2) == 0 => self.require([a.above(&b, 1)]),
            _ => self.require([b.above(&a, 1)]),
        }
    }

    fn may_be_minus_zero(&self, term: &Term) -> bool {
        let binding = variable_of(term).and_then(|name| self.bindings.get(name));
        binding.is_some_and(|binding| {
            let is_signed = binding.tree.as_ref().is_some_and(|tree| !tree.operands().is_empty());
            is_signed && !self.guard.implies(binding.integer.as_ref().and_then(|it| Linear::default().above(it, 1)))
        })
    }

    /// Whether the test of a conditional is sure to come out as true or false.
    pub(super) fn is_decided(&mut self, test: &Term) -> Result<bool, Halt> {
        let mut operands = test.children().iter();
        match role(test.head()) {
            Some(Role::Comparison(..)) => Ok(true),
            Some(Role::Relation(..)) => operands.try_fold(true, |all, it| Ok(all && self.integer(it)?.is_some())),
            _ if connective(test).is_some() => operands.try_fold(true, |all, it| Ok(all && self.is_decided(it)?)),
            _ => Ok(false),
        }
    }
}

/// One of Maude's `and`, `or` and `not`, as a condition.
fn connective(term: &Term) -> Option<Condition> {
    let mut parts: Vec<Condition> = term.children().iter().map(Condition::of_truth).collect();
    match (role(term.head())?, &*term.label()) {
        (Role::Connective(_), "_and_") => Some(Condition::And(parts)),
        (Role::Connective(_), "_or_") => Some(Condition::Or(parts)),
        (Role::Connective(_), "not_") => Some(Condition::Not(Box::new(parts.pop()?))),
        _ => None,
    }
}
