//! The terms that a right side builds: with arithmetic computed, and reduced by the equations.

use std::cell::Cell;

use super::matching::run_of;
use super::{Callee, Image};
use crate::program::{Lowering, Rule};
use crate::term::{Builtin, Head, Role, Symbol, Term};
use crate::wp::linear::{Inequality, eliminated};
use crate::wp::model::{Bindings, Interval, Operation, Sum, places};
use crate::wp::sets::{Case, Set, Shape};

/// What our own notation computes where a term stands. Maude computes all that it can, everywhere.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Nothing,
    /// The arithmetic that is written there.
    Arithmetic,
    /// Every standard operator, in the values of variables too.
    Everything,
}

impl<'a> Image<'_, '_, 'a> {
    /// The right side of a rule, with the inequalities that its integers are sure to meet or to miss.
    pub(super) fn result(&self, right: &Term, case: &Bindings<'a>) -> Set<'a> {
        let mut results = self.value(right, case, Mode::Nothing);
        for (inequality, test, within) in self.model.sets.inequalities() {
            let add =
                |sum: Sum, (path, weight): (&Vec<usize>, &i128)| sum.plus(&self.integer_at(right, path)?, *weight);
            let sum = inequality.weights.iter().try_fold(Sum::default(), add).filter(|_| results.is_within(within));
            match sum.and_then(|sum| self.bounds_on(&sum, case)) {
                Some(bounds) if bounds.least >= Some(inequality.least) => results = results & test,
                Some(bounds) if bounds.most.is_some_and(|most| most < inequality.least) => results = results & !test,
                _ => {}
            }
        }
        results
    }

    /// What stands at a path of the term that a right side builds, if its variables are integers.
    fn integer_at(&self, term: &Term, path: &[usize]) -> Option<Sum> {
        let has_runs = term.children().iter().any(|child| matches!(child.head(), Head::Run(_)));
        match (path, term.children()) {
            _ if !self.model.has_plain_values || has_runs => None,
            ([], [inside]) if term.builtin() == Some(Builtin::Eval) => Sum::of(inside),
            ([], children) => {
                Sum::of(term).filter(|_| children.is_empty() || self.model.definitions.equations.is_sorted())
            }
            ([index, rest @ ..], children) if self.model.is_built_as_written(term) => {
                self.integer_at(children.get(*index)?, rest)
            }
            _ => None,
        }
    }

    /// The inequalities that all these terms meet, said of the variables of a rule.
    pub(super) fn inequalities_of(&self, terms: Set<'a>, rule: &Rule) -> Bindings<'a> {
        let (mut given, known) = (Bindings::default(), self.model.sets.inequalities());
        let places = if known.is_empty() { Default::default() } else { places(&rule.pattern, None) };
        for (inequality, test, _) in known.into_iter().filter(|(.., within)| terms.is_within(*within)) {
            let holds = [(test, inequality.clone()), (!test, inequality.negated())]
                .into_iter()
                .find(|it| terms.is_within(it.0));
            let named = |(path, weight): (&Vec<usize>, &i128)| {
                Some((places.iter().find(|it| it.1 == path)?.0.clone(), *weight))
            };
            given.sums.extend(holds.and_then(|(_, it)| {
                Some(Sum { weights: it.weights.iter().map(named).collect::<Option<_>>()?, constant: -it.least })
            }));
        }
        given
    }

    /// Bounds on a sum, if its variables are all integers.
    fn bounds_on(&self, sum: &Sum, case: &Bindings<'a>) -> Option<Interval> {
        let (model, value) = (self.model, vec![usize::MAX]);
        let names: indexmap::IndexSet<&Symbol> =
            case.sums.iter().chain([sum]).flat_map(|it| it.weights.keys()).collect();
        let at_least_zero = |sum: &Sum| {
            let weights = sum.weights.iter().map(|(name, it)| (names.get_index_of(name).into_iter().collect(), *it));
            Inequality { weights: weights.collect(), least: -sum.constant }
        };
        let mut given: Vec<Inequality> = case.sums.iter().map(at_least_zero).collect();
        for (index, &name) in names.iter().enumerate() {
            let set = case.get(name).filter(|set| set.is_within(model.integers(Interval::ALL)))?;
            let Interval { least, most } = model.bounds(set)?;
            given.extend(least.map(|least| Inequality { weights: [(vec![index], 1)].into(), least }));
            given.extend(most.map(|most| Inequality { weights: [(vec![index], -1)].into(), least: -most }));
        }
        let mut at_most_the_sum = at_least_zero(sum);
        at_most_the_sum.weights.insert(value.clone(), -1);
        let at_least_the_sum = Inequality { least: -at_most_the_sum.least, ..at_most_the_sum.clone().negated() };
        given.extend([at_most_the_sum, at_least_the_sum]);
        let left = eliminated(&given, &value);
        let with_weight =
            |weight: i128| left.iter().filter(|it| it.weights.get(&value) == Some(&weight)).map(|it| it.least).max();
        Some(Interval::new(with_weight(1), with_weight(-1).map(|least| -least)))
    }

    /// All that an instance of the term can come to.
    pub(super) fn value(&self, term: &Term, case: &Bindings<'a>, mode: Mode) -> Set<'a> {
        let (model, sets, head) = (self.model, self.model.sets, term.head());
        let has_runs = term.children().iter().any(|child| matches!(child.head(), Head::Run(_)));
        let role = term.symbol().and_then(Symbol::profile).map(|profile| &profile.role);
        match (head, term.children()) {
            (Head::Variable(name), _) => return self.loaded(name, case, mode),
            (Head::Run(_), _) => return sets.everything(),
            (_, [inside]) if term.builtin() == Some(Builtin::Eval) && !has_runs => {
                return self.value(inside, case, Mode::Everything);
            }
            (_, [test, then, otherwise]) if let Some(Role::Branch(..)) = role => {
                let test = self.value(test, case, mode);
                let branch = |term, taken: Set<'a>| {
                    if (test & taken).is_empty() { sets.nothing() } else { self.value(term, case, mode) }
                };
                let (then, otherwise) = (branch(then, !model.truth(false)), branch(otherwise, !model.truth(true)));
                let taken =
                    |result, value| if (test & model.truth(value)).is_empty() { sets.nothing() } else { result };
                let stuck = model.proper(head, &[test & !model.truth_values(), then, otherwise]);
                return taken(then, true) | taken(otherwise, false) | self.reduce(stuck);
            }
            _ => {}
        }
        let (shape, exactness) = (sets.shape(head, term.children().len()), Cell::new(true));
        let operands: Vec<Set<'a>> = term.children().iter().map(|child| self.value(child, case, mode)).collect();
        if operands.iter().any(|operand| operand.is_empty()) {
            return sets.nothing();
        }
        let is_flat = head.axioms().is_some_and(|axioms| axioms.assoc);
        let built = if has_runs && sets.arity(shape).is_some() {
            sets.everything()
        } else if has_runs || is_flat {
            let segment = |(child, &set): (&Term, &Set<'a>)| match child.head() {
                Head::Run(name) => case.get(&run_of(name)).unwrap_or(sets.everything()),
                _ if is_flat => model.operands(set, shape, &exactness),
                _ => set.single(),
            };
            model.flat(shape, model.sequence(term.children().iter().zip(&operands).map(segment).collect(), head))
        } else {
            model.applied(head, &operands, &exactness)
        };
        let (computed, may_stay) =
            if has_runs { (sets.nothing(), true) } else { self.computed(term, &operands, case, mode) };
        self.reduce(computed) | if may_stay { self.reduce_built(built, shape) } else { sets.nothing() }
    }

    fn loaded(&self, name: &Symbol, case: &Bindings<'a>, mode: Mode) -> Set<'a> {
        let (model, sets) = (self.model, self.model.sets);
        let as_list = |row| {
            Some(sets.shape(&Head::List, 0))
                .filter(|&it| sets.arity(it).is_none())
                .map(|it| self.reduce(sets.node_of(it, row)))
        };
        let set = case.get(name).or_else(|| as_list(case.get(&run_of(name))?)).unwrap_or_else(|| model.range(name));
        let values = model.integers(Interval::ALL) | model.truth_values();
        if mode != Mode::Everything || set.is_within(values) {
            return set;
        }
        let is_operator = |case: &Case<'a>| {
            case.shape == sets.unnamed() || matches!(sets.head(case.shape), Head::Symbol(it) if it.builtin().is_some())
        };
        if (set & !values).cases().0.iter().any(is_operator) { set | self.reduce(values) } else { set }
    }

    /// The values that an operator computes from these operands, and whether it may have none.
    fn computed(&self, term: &Term, operands: &[Set<'a>], case: &Bindings<'a>, mode: Mode) -> (Set<'a>, bool) {
        let (model, sets) = (self.model, self.model.sets);
        let native = term.symbol().and_then(Symbol::profile).map(|profile| &*profile.native);
        let is_computed = native.is_some()
            || term
                .builtin()
                .is_some_and(|it| mode == Mode::Everything || (mode == Mode::Arithmetic && it.is_arithmetic()));
        let can_be = |set: &Set<'a>, value| !(*set & model.truth(value)).is_empty();
        let truths =
            |yes, no| (model.truth(true) & sets.everything_if(yes)) | (model.truth(false) & sets.everything_if(no));
        let are_all = |wanted: Set<'a>| operands.iter().all(|operand| operand.is_within(wanted));
        let operation = Operation::of(term.head())
            .filter(|it| *it != Operation::Successor && it.takes(operands.len(), term.head()));
        match (operation, term.builtin(), native, operands) {
            _ if !is_computed || operands.is_empty() => (sets.nothing(), true),
            (Some(operation), ..) => {
                let bounds = operands.iter().map(|operand| model.bounds(*operand)).collect::<Option<Vec<_>>>();
                let as_sum = || self.bounds_on(&Sum::of(term).filter(|_| model.has_plain_values)?, case);
                let values =
                    bounds.map(|bounds| model.computed_integers(as_sum().unwrap_or_else(|| operation.on(&bounds))));
                (
                    values.unwrap_or(sets.nothing()),
                    !sets
                        .children(operands)
                        .fitted(operands.len())
                        .is_within(operation.defined_on(model).fitted(operands.len())),
                )
            }
            (_, Some(Builtin::Equal), _, &[a, b]) | (_, _, Some("same"), &[a, b]) => {
                (truths(!(a & b).is_empty(), true), false)
            }
            (_, Some(Builtin::NotEqual), _, &[a, b]) | (_, _, Some("different"), &[a, b]) => {
                (truths(true, !(a & b).is_empty()), false)
            }
            (_, Some(Builtin::Not), _, [a]) | (_, _, Some("not"), [a]) if are_all(model.truth_values()) => {
                (truths(can_be(a, false), can_be(a, true)), false)
            }
            (_, Some(Builtin::And), _, [_, _, ..]) | (_, _, Some("and"), _) if are_all(model.truth_values()) => {
                (truths(operands.iter().all(|it| can_be(it, true)), operands.iter().any(|it| can_be(it, false))), false)
            }
            (_, Some(Builtin::Or), _, [_, _, ..]) | (_, _, Some("or"), _) if are_all(model.truth_values()) => {
                (truths(operands.iter().any(|it| can_be(it, true)), operands.iter().all(|it| can_be(it, false))), false)
            }
            (_, Some(Builtin::Less | Builtin::AtMost | Builtin::Greater | Builtin::AtLeast), _, [_, _]) => {
                (model.truth_values(), !are_all(model.integers(Interval::ALL)))
            }
            (_, Some(Builtin::IsInt), _, [_]) => (model.truth_values(), false),
            (_, Some(_), ..) => (model.truth_values(), true),
            _ => (sets.nothing(), true),
        }
    }

    /// The normal forms of what a root has made of reduced children. Where only one of them is left, it is one.
    pub(super) fn reduce_built(&self, built: Set<'a>, root: Shape) -> Set<'a> {
        if self.model.sets.head(root).axioms().is_none() {
            return self.reduce(built);
        }
        let new = self.model.absorbed(root);
        self.reduce(built & new) | (built & !new)
    }

    /// The normal forms of terms whose children are reduced.
    pub(super) fn reduce(&self, terms: Set<'a>) -> Set<'a> {
        let reducible = terms & self.model.reducible;
        if (reducible & self.model.reduced.each()).is_empty() {
            return terms;
        }
        (terms & !self.model.reducible) | self.summaries.call(Callee::Reduction, reducible).results
    }

    /// The same, by one step at the root and the reduction of what that builds.
    pub(super) fn reduction(&self, mut terms: Set<'a>) -> Set<'a> {
        let (model, sets) = (self.model, self.model.sets);
        let Some(equations) =
            model.program.equations.as_ref().filter(|_| Lowering::opacity(model.definitions).is_none())
        else {
            self.coverage.borrow_mut().has_unknown_equations = true;
            return sets.everything();
        };
        let mut results = Vec::new();
        for case in terms.cases().0 {
            let Head::Symbol(symbol) = sets.head(case.shape) else { continue };
            let (sure, possible) = model.computed_by(&symbol);
            if let Some((profile, case)) = symbol.profile().zip((terms & possible).with_shape(case.shape)) {
                let operands = case.row.words().elements();
                let values = match (&profile.role, Operation::of(&sets.head(case.shape))) {
                    (Role::Branch(..), _) => sets.union(case.row.products(3).iter().map(|it| it[1] | it[2])),
                    (_, Some(operation)) if operands.is_within(model.integers(Interval::ALL) | !model.values()) => {
                        let each = model
                            .bounds(operands)
                            .filter(|it| it.least >= Some(0))
                            .map_or(Interval::ALL, |_| Interval::NATURALS);
                        model.computed_integers(operation.on(&vec![each; profile.table.domain().len()]))
                    }
                    _ => model.results_of(profile),
                };
                // An associative operator gathers the numbers among its operands, and leaves the others.
                let is_gathering =
                    symbol.axioms().assoc && !operands.is_within(model.integers(Interval::ALL) | model.truth_values());
                terms =
                    terms | (sets.node_of(case.shape, (operands | values).each()) & sets.everything_if(is_gathering));
                results.push(self.reduce(values));
            }
            terms = terms & !sure;
        }
        for (number, (equation, domain)) in equations.iter().zip(&model.equations).enumerate() {
            if !(terms & domain.outline).is_empty() {
                self.coverage.borrow_mut().equations.insert(number);
                let outcome = self.apply(equation, domain, terms).0;
                results.push(outcome.results);
                terms = outcome.failing;
            }
        }
        sets.union(results) | terms
    }
}
