//! What an ordering has to do for a problem, as a formula over an ordering with unknowns.

use std::collections::{BTreeMap, BTreeSet};

use super::circuit::{Bit, Circuit};
use super::interpretations::{Shape, UnknownInterpretation};
use super::paths::UnknownPathOrder;
use crate::termination::check::{Graph, Order, in_successors, rules_in_play, usable_directly};
use crate::termination::fuel::Fuel;
use crate::termination::system::{Function, Problem, Rule, Then, Tree};

pub(super) type Arities = BTreeMap<Function, usize>;

#[derive(Clone, Copy)]
pub(super) struct Comparison {
    pub at_least: Bit,
    /// It implies the other.
    pub greater: Bit,
}

/// As the checker has them.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub is_regarded: Bit,
    pub is_monotone: Bit,
    pub is_simple: Bit,
}

pub(super) trait UnknownOrder {
    /// `None` if the formula would be too large.
    fn compare(&mut self, circuit: &mut Circuit, left: &Tree, right: &Tree) -> Option<Comparison>;
    fn argument(&self, circuit: &mut Circuit, function: Function, index: usize) -> Argument;
    fn found(&self, circuit: &Circuit) -> Order;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Interpretation(Shape),
    Magnitudes(Shape),
    /// With the shape of the weights, if it has any.
    Path(Option<Shape>),
}

/// Which processor the ordering is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    ReductionPair,
    Monotone,
    Bounded,
}

pub(super) fn arities<'t>(problem: &Problem, rules: impl IntoIterator<Item = &'t Rule>) -> Arities {
    let of = |tree: &Tree| tree.subterms().filter_map(|it| Some((it.root()?, it.operands().len()))).collect::<Vec<_>>();
    let mut arities: Arities = rules.into_iter().flat_map(|rule| [of(&rule.left), of(&rule.right)].concat()).collect();
    let axioms: Vec<_> = arities.keys().flat_map(|&function| problem.signature.axioms(function)).collect();
    arities.extend(axioms.iter().flat_map(|(left, _)| of(left)));
    arities
}

pub(super) fn find_order(
    problem: &Problem,
    family: Family,
    purpose: Purpose,
    allowance: u64,
    fuel: &mut Fuel<'_>,
) -> Option<Order> {
    let has_values = |rule: &Rule| rule.left.subterms().any(|it| it.root() == Some(Function::VALUE));
    let mut rules = problem.rules.iter().chain(problem.pairs().iter().map(|pair| &pair.rule));
    (!matches!(family, Family::Magnitudes(_)) || rules.any(has_values)).then_some(())?;
    let width = match family {
        Family::Interpretation(shape) | Family::Magnitudes(shape) | Family::Path(Some(shape)) => shape.width,
        Family::Path(None) => 0,
    };
    let mut circuit = Circuit::new(width, allowance.min(fuel.left() / 2), fuel.meter);
    let order = encode(problem, family, purpose, &mut circuit).filter(|_| circuit.solve());
    let found = order.map(|order| match (order.found(&circuit), family) {
        (Order::Interpretation(interpretation), Family::Magnitudes(_)) => Order::Magnitudes(interpretation),
        (order, _) => order,
    });
    fuel.spend(((20 + problem.rules.len()) * (problem.rules.len() + problem.pairs().len())) as u64);
    circuit.charge(fuel);
    found
}

fn encode(problem: &Problem, family: Family, purpose: Purpose, circuit: &mut Circuit) -> Option<Box<dyn UnknownOrder>> {
    let mut going_down: Vec<&Rule> = problem.pairs().iter().map(|pair| &pair.rule).collect();
    let (graph, mut usable) = (Graph::new(problem), BTreeSet::new());
    if purpose == Purpose::ReductionPair {
        usable = graph.all_usable(&|_, _| true);
    } else {
        going_down.extend(rules_in_play(problem));
    }
    let all: Vec<&Rule> = going_down.iter().copied().chain(usable.iter().map(|&rule| &problem.rules[rule])).collect();
    let is_unary = matches!(family, Family::Magnitudes(_));
    let compared = |rule: &Rule| if is_unary { in_successors(rule) } else { rule.clone() };
    let arities = arities(problem, &all.iter().map(|rule| compared(rule)).collect::<Vec<_>>());
    (!is_unary || arities.contains_key(&Function::SUCCESSOR)).then_some(())?;
    let interpretation = |shape, circuit: &mut Circuit| UnknownInterpretation::new(shape, &arities, &all, circuit);
    let mut order: Box<dyn UnknownOrder> = match family {
        Family::Interpretation(shape) | Family::Magnitudes(shape) => {
            let interpretation = interpretation(shape, circuit)?;
            if purpose == Purpose::Bounded {
                interpretation.count_every_node(circuit);
            }
            Box::new(interpretation)
        }
        Family::Path(None) => Box::new(UnknownPathOrder::new(&arities, None, circuit)),
        Family::Path(Some(shape)) => {
            Box::new(UnknownPathOrder::new(&arities, Some(interpretation(shape, circuit)?), circuit))
        }
    };
    let descends = problem.pairs().iter().any(|pair| pair.then == Then::Descends);
    for (&function, &arity) in &arities {
        for index in 0..arity {
            let argument = order.argument(circuit, function, index);
            circuit.require([argument.is_monotone, circuit.constant_bit(purpose == Purpose::ReductionPair)]);
            circuit.require([argument.is_simple, circuit.constant_bit(!descends || function.is_marked())]);
        }
        for (left, right) in problem.signature.axioms(function) {
            let holds = order.compare(circuit, &left, &right)?.at_least;
            circuit.require([holds]);
        }
    }
    let mut strict = vec![circuit.constant_bit(purpose == Purpose::Bounded)];
    for rule in going_down.into_iter().map(compared) {
        let comparison = order.compare(circuit, &rule.left, &rule.right)?;
        circuit.require([comparison.at_least]);
        strict.push(comparison.greater);
    }
    circuit.require(strict);
    if purpose == Purpose::ReductionPair {
        respect_usable(problem, &graph, &usable, &compared, &mut *order, circuit)?;
    }
    Some(order)
}

/// A rule must not go up if it can be applied at a place that the ordering regards.
fn respect_usable(
    problem: &Problem,
    graph: &Graph<'_>,
    rules: &BTreeSet<usize>,
    compared: &dyn Fn(&Rule) -> Rule,
    order: &mut dyn UnknownOrder,
    circuit: &mut Circuit,
) -> Option<()> {
    let is_usable: BTreeMap<usize, Bit> = rules.iter().map(|&rule| (rule, circuit.bit())).collect();
    let mut uses = Vec::new();
    for pair in problem.pairs() {
        match &pair.then {
            Then::Evaluates => {
                uses.extend(usable_directly(problem, &pair.rule).into_iter().map(|it| (circuit.yes, it)))
            }
            Then::Rewrites { within, .. } => {
                uses.push((circuit.yes, (pair.rule.right.way(within), graph.usable(pair, &|_, _| true))))
            }
            Then::Stays | Then::Descends => {}
        }
    }
    let leads_on = problem.pairs().iter().any(|pair| pair.then == Then::Evaluates);
    for (&rule, &bit) in &is_usable {
        let Rule { left, right, .. } = compared(&problem.rules[rule]);
        let holds = order.compare(circuit, &left, &right)?.at_least;
        circuit.require([!bit, holds]);
        uses.extend(leads_on.then(|| graph.uses_of(rule)).into_iter().flatten().map(|it| (bit, it.clone())));
    }
    for (is_used, (way, rules)) in uses {
        let way: Vec<Bit> = way.into_iter().map(|(it, index)| order.argument(circuit, it, index).is_regarded).collect();
        let is_reached = circuit.all(way.into_iter().chain([is_used]));
        rules.iter().filter_map(|rule| is_usable.get(rule)).for_each(|&bit| circuit.require([!is_reached, bit]));
    }
    Some(())
}
