//! Applies one rule to a term with holes. `None` always means that the answer depends on the holes, or is not known.

use std::time::Duration;

use super::holes::Progression;
use super::matching::{Bindings, Matcher, bound};
use super::run::{Outcome, Runner};
use crate::budget::Meter;
use crate::program::{MOST_NODES, Rule, nodes};
use crate::rewrite::{Condition, Reducer};
use crate::syntax::TermSyntax;
use crate::term::{Builtin, Children, Head, Integer, Role, Sort, Symbol, Term};

/// Equations may loop, so reducing one term gets no longer than this.
const REDUCTION_TIME: Duration = Duration::from_millis(100);

fn role(term: &Term) -> Option<&Role> {
    term.symbol()?.profile().map(|profile| &profile.role)
}

impl Runner<'_, '_> {
    /// The matches, and whether they are all.
    pub fn matches(&mut self, pattern: &Term, term: &Term, known: &Bindings) -> (Vec<Bindings>, bool) {
        let mut matcher =
            Matcher { holes: &mut self.holes, has_memberships: self.has_memberships, is_complete: true, work: 0 };
        let matches = matcher.matches(pattern, term, known);
        self.fuel.spend(3 * matcher.work);
        (matches, matcher.is_complete)
    }

    pub(super) fn apply(&mut self, rule: &Rule, term: &Term) -> Outcome {
        let (matches, mut is_exact) = self.matches(&rule.pattern, term, &Bindings::new());
        let mut results = Vec::new();
        for known in matches {
            let solutions = rule.condition.as_ref().map_or(Some(vec![known.clone()]), |it| self.solutions(it, &known));
            is_exact &= solutions.is_some();
            for known in solutions.into_iter().flatten() {
                let result = rule.right.as_ref().map_or(Some(term.clone()), |right| self.build(right, &known, false));
                let result = result.filter(|_| {
                    !rule.is_open && rule.also_built.iter().all(|it| self.build(it, &known, false).is_some())
                });
                is_exact &= result.is_some();
                results.extend(result);
            }
        }
        Outcome::new(results.clone(), is_exact && results.is_empty(), is_exact, false)
    }

    /// All the ways in which the condition holds.
    fn solutions(&mut self, condition: &Condition, known: &Bindings) -> Option<Vec<Bindings>> {
        if !self.reduces
            && condition.operands().into_iter().flat_map(nodes).any(|it| self.equations.has_equations(it.head()))
        {
            return None;
        }
        let holds = match condition {
            Condition::And(parts) => {
                let mut extend = |all: Vec<Bindings>, part| {
                    Some(all.iter().map(|it| self.solutions(part, it)).collect::<Option<Vec<_>>>()?.concat())
                };
                return parts.iter().try_fold(vec![known.clone()], &mut extend);
            }
            Condition::Or(parts) => {
                return Some(parts.iter().map(|it| self.solutions(it, known)).collect::<Option<Vec<_>>>()?.concat());
            }
            Condition::Not(inside) => self.solutions(inside, known)?.is_empty(),
            Condition::Match { pattern, subject } => {
                let subject = self.build(subject, known, true)?;
                let (matches, is_complete) = self.matches(pattern, &subject, known);
                return is_complete.then_some(matches);
            }
            Condition::Equal(left, right) | Condition::Unequal(left, right) => {
                let (left, right) = (self.build(left, known, true)?, self.build(right, known, true)?);
                (left == right || self.holes.differ(&left, &right))
                    .then_some((left == right) == matches!(condition, Condition::Equal(..)))?
            }
            Condition::Compare(order, left, right) => {
                let (left, right) = (self.build(left, known, true)?, self.build(right, known, true)?);
                match (self.integer(&left), self.integer(&right)) {
                    (Some(left), Some(right)) => compare(*order, left, right)?,
                    _ if self.equations.is_empty() && [left, right].iter().any(|it| self.is_no_integer(it)) => false,
                    _ => return None,
                }
            }
            Condition::IsInt(term) => {
                let term = self.build(term, known, true)?;
                self.integer(&term).map(|_| true).or(self.is_no_integer(&term).then_some(false))?
            }
            Condition::Sort(term, sort) => {
                let term = self.build(term, known, true).filter(|term| !term.has_variables())?;
                Reducer::new(self.equations, self.meter()).is_of_sort(*sort, &term).ok()?
            }
            Condition::Boolean(term) => {
                let term = self
                    .build(term, known, true)
                    .filter(|it| !it.has_variables() && (it.builtin().is_none() || it.children().is_empty()))?;
                term.children().is_empty() && term.symbol().is_some_and(|symbol| symbol.name() == "true")
            }
        };
        Some(if holds { vec![known.clone()] } else { Vec::new() })
    }

    fn meter(&self) -> Meter {
        Meter::start(&self.fuel.meter.slice(REDUCTION_TIME))
    }

    fn is_minus(&self, term: &Term) -> bool {
        term.children().len() == 1
            && (term.builtin() == Some(Builtin::Negate)
                || (self.equations.is_primitive(term.head()) && term.label() == "-_"))
    }

    fn integer(&self, term: &Term) -> Option<Progression> {
        if self.is_minus(term) {
            self.holes.progression(&term.children()[0])?.times(-1)
        } else {
            self.holes.progression(term)
        }
    }

    fn is_no_integer(&self, term: &Term) -> bool {
        match term.has_variables() {
            true => term.symbol().is_some_and(|symbol| !symbol.has_axioms()) && !self.is_minus(term),
            false => Integer::of(term).is_none(),
        }
    }

    /// The reduced instance of a term. In a condition, the arithmetic that is written in it is computed.
    pub fn build(&mut self, term: &Term, known: &Bindings, is_condition: bool) -> Option<Term> {
        let has_runs = term.children().iter().any(|child| matches!(child.head(), Head::Run(_)));
        match (term.head(), term.builtin().filter(|_| !has_runs), term.children()) {
            (Head::Variable(name), ..) => {
                let value = bound(known, name)?.clone();
                // Some operands of a chain may be a redex, or have a lesser sort.
                return if value.head().axioms().is_some() && !self.equations.is_empty() {
                    self.reduced(value)
                } else {
                    Some(value)
                };
            }
            (_, Some(Builtin::Eval), [inside]) => return self.computed(inside, known),
            (_, Some(builtin), [_, ..]) if is_condition && builtin.is_arithmetic() => {
                return self.computed(term, known);
            }
            (_, _, [test, then, otherwise]) if let Some(Role::Branch(yes, no)) = role(term) => {
                let test = self.build(test, known, is_condition).filter(|test| test == yes || test == no)?;
                return self.build(if test == *yes { then } else { otherwise }, known, is_condition);
            }
            (_, _, []) if term.symbol().is_none() => return self.reduced(term.clone().marked_pending(false)),
            _ => {}
        }
        let mut children = Children::new();
        for child in term.children() {
            match child.head() {
                Head::Run(name) => children
                    .extend(bound(known, name).filter(|it| *it.head() == Head::List)?.children().iter().cloned()),
                _ => children.push(self.build(child, known, is_condition)?),
            }
        }
        self.reduced(Term::new(term.head().clone(), children))
    }

    /// The value of arithmetic on integers.
    fn computed(&mut self, term: &Term, known: &Bindings) -> Option<Term> {
        let operands = match (term.head(), term.builtin()) {
            (Head::Variable(name), _) => {
                return bound(known, name)
                    .filter(|it| self.integer(it).is_some_and(|value| value.start != 0 || !self.is_minus(it)))
                    .cloned();
            }
            (Head::Natural(_), _) => return Some(term.clone()),
            (_, Some(builtin)) if builtin.is_arithmetic() || builtin == Builtin::Eval => term.children(),
            _ => return None,
        };
        let operands: Children = operands.iter().map(|operand| self.computed(operand, known)).collect::<Option<_>>()?;
        let node = Term::exactly(term.head().clone(), operands);
        if node.has_variables() {
            return self.on_progressions(&node);
        }
        let syntax = TermSyntax { term: Term::apply(&Symbol::new("eval"), [node]), span: 0..0, variables: Vec::new() };
        Reducer::normal_form(self.equations, syntax, self.meter()).ok().filter(|value| self.integer(value).is_some())
    }

    /// The value of an operator on integers, of which one is a hole.
    fn on_progressions(&mut self, term: &Term) -> Option<Term> {
        let operands: Vec<Progression> = term.children().iter().map(|it| self.integer(it)).collect::<Option<_>>()?;
        let value = match (term.label().replace(' ', "").as_str(), &operands[..]) {
            ("eval", &[only]) => only,
            ("-_", &[only]) => only.times(-1)?,
            ("s_", &[only]) if only.is_at_least(0)? => only.plus(1, Progression { start: 1, slope: 0 })?,
            ("_+_", &[a, b]) => a.plus(1, b)?,
            ("_-_", &[a, b]) => a.plus(-1, b)?,
            ("_*_", &[a, b]) if a.slope == 0 => b.times(a.start)?,
            ("_*_", &[a, b]) if b.slope == 0 => a.times(b.start)?,
            _ => return None,
        };
        let sort = nodes(term).find(|node| matches!(node.head(), Head::Variable(_)))?.sort();
        // Equations might be about some of the numerals.
        let is_plain = self
            .equations
            .clauses()
            .iter()
            .filter_map(|it| it.pattern())
            .all(|it| it.symbol().is_some_and(|it| it.numerals().is_none() && it.builtin().is_none()));
        match (value.slope != 0 && is_plain).then_some(value)? {
            rising if rising.is_at_least(i64::from(sort != Sort::NONE)) == Some(true) => {
                Some(self.holes.rising(rising, sort))
            }
            falling if sort == Sort::NONE && !falling.is_at_least(0)? => {
                Some(Term::apply(&Symbol::new("- _"), [self.holes.rising(falling.times(-1)?, sort)]))
            }
            _ => None,
        }
    }

    /// The normal form of a term whose children are normal.
    pub fn reduced(&mut self, term: Term) -> Option<Term> {
        let is_native = self.equations.is_primitive(term.head()) || matches!(role(&term), Some(Role::Successor(_)));
        let is_on_values = || term.children().iter().all(|operand| operand.symbol().is_none());
        match term {
            _ if term.size() > MOST_NODES => None,
            _ if is_native && term.has_variables() => self.on_progressions(&term),
            _ if !self.reduces && is_native && (!is_on_values() || self.equations.has_equations(term.head())) => None,
            _ if self.equations.is_inert(term.head()) || (!self.reduces && !is_native) => Some(term),
            _ if !term.has_variables() => {
                self.fuel.spend(20)?;
                let reduced = Reducer::new(self.equations, self.meter()).reduce_root(term);
                self.fuel.spend(if reduced.is_err() { u64::MAX } else { 0 })?;
                reduced.ok().filter(|term| term.size() <= MOST_NODES)
            }
            _ => {
                let mut patterns = self.program.equations.as_ref()?.iter().map(|equation| &equation.pattern);
                patterns
                    .all(|it| matches!(self.matches(it, &term, &Bindings::new()), (none, true) if none.is_empty()))
                    .then_some(term)
            }
        }
    }
}

fn compare(order: Builtin, left: Progression, right: Progression) -> Option<bool> {
    let difference = left.plus(-1, right)?;
    match order {
        Builtin::Greater => difference.is_at_least(1),
        Builtin::AtLeast => difference.is_at_least(0),
        Builtin::Less => difference.is_at_least(0).map(|holds| !holds),
        Builtin::AtMost => difference.is_at_least(1).map(|holds| !holds),
        _ => None,
    }
}
