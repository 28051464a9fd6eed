//! The processors that remove what goes down in an ordering.

use std::collections::{BTreeMap, BTreeSet};

use super::{Affine, Graph, Interpretation, PathOrder, Rejected, in_successors, require};
use crate::termination::system::{Function, Goal, Pair, Problem, Rule, Then, Tree};

/// A reduction pair. It can be extended to the symbols that it does not mention, with all their arguments regarded.
#[derive(Clone, Debug)]
pub enum Order {
    Interpretation(Interpretation),
    /// An interpretation in which each numeral stands for its magnitude.
    Magnitudes(Interpretation),
    Path(PathOrder),
}

/// What holds between all instances of two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Comparison {
    Unknown,
    AtLeast,
    Greater,
}

/// What an ordering makes of one argument of a symbol.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    /// It may matter.
    pub is_regarded: bool,
    /// When it goes down, so does the whole.
    pub is_monotone: bool,
    /// The whole is at least as great.
    pub is_simple: bool,
}

impl Order {
    fn argument(&self, function: Function, index: usize) -> Argument {
        match self {
            Self::Interpretation(interpretation) | Self::Magnitudes(interpretation) => {
                interpretation.argument(function, index)
            }
            Self::Path(order) => order.argument(function, index),
        }
    }

    /// Checks that it is well formed for these rules, respects the axioms, and lets none of them go up. It gives the
    /// symbols with their arities, and whether each rule goes down.
    fn orient(&self, problem: &Problem, rules: &[&Rule]) -> Result<(BTreeMap<Function, usize>, Vec<bool>), Rejected> {
        if let Self::Magnitudes(interpretation) = self {
            let means =
                |function, meaning| interpretation.meanings.get(&function).is_none_or(|cases| *cases == [meaning]);
            require(means(Function::ZERO, Affine::sum(0, 0)) && means(Function::SUCCESSOR, Affine::sum(1, 1)))?;
            let rules: Vec<Rule> = rules.iter().map(|rule| in_successors(rule)).collect();
            return Self::Interpretation(interpretation.clone()).orient(problem, &rules.iter().collect::<Vec<_>>());
        }
        let sides = rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
        let mut arities = BTreeMap::from_iter(
            sides.flat_map(Tree::subterms).filter_map(|it| Some((it.root()?, it.operands().len()))),
        );
        let axioms: Vec<_> = arities.keys().flat_map(|&function| problem.signature.axioms(function)).collect();
        let in_axioms = axioms.iter().flat_map(|(left, _)| left.subterms());
        arities.extend(in_axioms.filter_map(|it| Some((it.root()?, it.operands().len()))));
        require(match self {
            Self::Interpretation(interpretation) | Self::Magnitudes(interpretation) => {
                interpretation.is_valid(&arities)
            }
            Self::Path(order) => order.is_valid(&arities),
        })?;
        let is_strict = |left, right| {
            let comparison = match self {
                Self::Interpretation(interpretation) | Self::Magnitudes(interpretation) => {
                    interpretation.compare(left, right)
                }
                Self::Path(order) => order.compare(left, right),
            };
            require(comparison >= Comparison::AtLeast).map(|()| comparison == Comparison::Greater)
        };
        axioms.iter().try_for_each(|(left, right)| is_strict(left, right).map(drop))?;
        if problem.pairs().iter().any(|pair| pair.then == Then::Descends) {
            require(self.each_argument(&arities).all(|(function, it)| function.is_marked() || it.is_simple))?;
        }
        Ok((arities, rules.iter().map(|rule| is_strict(&rule.left, &rule.right)).collect::<Result<_, _>>()?))
    }

    fn each_argument(&self, arities: &BTreeMap<Function, usize>) -> impl Iterator<Item = (Function, Argument)> {
        let arguments = move |(&function, &arity)| (0..arity).map(move |it| (function, self.argument(function, it)));
        arities.iter().flat_map(arguments)
    }

    /// The rules that must not go up, for it to remove pairs.
    pub fn usable(&self, problem: &Problem) -> BTreeSet<usize> {
        Graph::new(problem).all_usable(&|function, index| self.argument(function, index).is_regarded)
    }
}

fn unless_strict<'a, T: Clone + 'a>(items: impl IntoIterator<Item = &'a T>, strict: &[bool]) -> Vec<T> {
    items.into_iter().zip(strict).filter(|(_, is_strict)| !**is_strict).map(|(item, _)| item.clone()).collect()
}

pub(super) fn remove_pairs(problem: &Problem, order: &Order) -> Result<Problem, Rejected> {
    let usable = order.usable(problem).into_iter().map(|rule| &problem.rules[rule]);
    let rules: Vec<&Rule> = problem.pairs().iter().map(|pair| &pair.rule).chain(usable).collect();
    Ok(problem.with_pairs(unless_strict(problem.pairs(), &order.orient(problem, &rules)?.1)))
}

/// The rules that can be applied at all.
pub fn rules_in_play(problem: &Problem) -> Vec<&Rule> {
    let rewrites_variables = |pair: &Pair| pair.then == Then::Evaluates && !problem.is_innermost();
    match &problem.goal {
        Goal::Chains(pairs) if pairs.iter().any(rewrites_variables) => problem.steps().collect(),
        Goal::Chains(_) => {
            Graph::new(problem).all_usable(&|_, _| true).into_iter().map(|it| &problem.rules[it]).collect()
        }
        Goal::Steps | Goal::NewTerms => problem.rules.iter().collect(),
    }
}

pub(super) fn remove_by_monotone(problem: &Problem, order: &Order) -> Result<Problem, Rejected> {
    let rules = rules_in_play(problem);
    let all: Vec<&Rule> = rules.iter().copied().chain(problem.pairs().iter().map(|pair| &pair.rule)).collect();
    let (arities, strict) = order.orient(problem, &all)?;
    require(order.each_argument(&arities).all(|(_, argument)| argument.is_monotone))?;
    let goal = match &problem.goal {
        Goal::Chains(pairs) => Goal::Chains(unless_strict(pairs, &strict[rules.len()..])),
        goal => goal.clone(),
    };
    Ok(Problem { rules: unless_strict(rules, &strict), goal, ..problem.clone() })
}

pub(super) fn bounds(problem: &Problem, weights: &Interpretation) -> Result<(), Rejected> {
    // There are endlessly many values of one weight, so no rule may make a new one.
    let invents = |rule: &Rule| rule.right.variables().iter().any(|it| !rule.left.variables().contains(it));
    require(matches!(problem.goal, Goal::NewTerms))?;
    require(!problem.rules.iter().any(|rule| rule.is_condition || invents(rule)))?;
    let order = Order::Interpretation(weights.clone());
    let (arities, _) = order.orient(problem, &problem.rules.iter().collect::<Vec<_>>())?;
    require(order.each_argument(&arities).all(|(_, argument)| argument.is_monotone) && weights.counts_every_node())
}
