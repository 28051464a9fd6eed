//! Whether the recursions of a strategy end.
//!
//! There are two arguments. If each way round applies a law or goes into a child, it is enough that the laws terminate,
//! and innermost termination is enough if the strategy is innermost. Otherwise the [calls] are dependency pairs.

mod calls;
mod flow;
mod innermost;

use flow::{Flow, is_law};

use super::describe::Proof;
use super::fuel::{Effort, Fuel};
use super::system::{Evaluation, Function, Goal, Problem, Then, Tree};
use super::translate::{Source, Translation, kinds_around, reachable_equations};
use super::{Obstacle, narrowing, prove};
use crate::budget::Meter;
use crate::program::{Program, RecursionKind, Rule, StepId, is_tuple, nodes, substituted, variable_of};
use crate::rewrite::Equations;
use crate::term::{Head, Symbol, Term};

/// What may stand at the root of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Root {
    /// A numeral, or minus one.
    Integer,
    /// A head with so many children.
    Node(Head, usize),
}

/// What is known of the runs in question. By default nothing is.
pub(crate) trait Facts {
    /// Whether the step may be run. Of a rule: whether it may be applied.
    fn is_live(&self, _step: StepId) -> bool {
        true
    }

    /// All that a variable of a rule's pattern may have at its root when the rule is applied.
    fn roots(&self, _rule: usize, _variable: &Symbol) -> Option<Vec<Root>> {
        None
    }

    /// Whether an equation may apply to a term with this root.
    fn may_be_reduced(&self, _head: &Head) -> bool {
        true
    }
}

/// No facts: the runs on all terms.
impl Facts for () {}

/// Proves that no run makes endless calls among this recursion and those of its cycle, if all else that they run ends.
pub(crate) fn ending(
    program: &Program,
    equations: &Equations,
    recursion: usize,
    facts: &dyn Facts,
    effort: Effort,
    meter: &mut Meter,
) -> Result<Proof, Obstacle> {
    let flow = Flow::new(program, recursion, facts);
    if flow.is_structural() {
        return Ok(Proof::obvious("each round goes into a child of the term"));
    }
    let rules = flow.rules_of(flow.before_calls.iter().copied()).map_err(Obstacle::NotFollowed)?;
    let question = Question { flow: &flow, equations, facts, rules };
    let mut obstacle = Obstacle::NoOrdering(question.names());
    for effort in [Effort::Quick, Effort::Thorough].into_iter().filter(|&it| it <= effort) {
        let mut fuel = Fuel::new(effort, meter);
        let mut problems = Vec::new();
        for is_split in [false, true].into_iter().filter(|&is_split| !is_split || question.can_split()) {
            problems.extend([(Question::of_steps as Posing<'_>, is_split), (Question::of_calls, is_split)]);
        }
        for (index, (pose, is_split)) in problems.iter().enumerate() {
            let problem = match pose(&question, *is_split) {
                Ok(Some(problem)) => problem,
                Ok(None) => continue,
                Err(what) => {
                    obstacle = if index < 2 { Obstacle::NotFollowed(what) } else { obstacle };
                    continue;
                }
            };
            let is_of_steps = !matches!(problem.goal, Goal::Chains(_));
            if effort == Effort::Thorough
                && is_of_steps
                && !problem.is_innermost()
                && fuel.share(30, |it| narrowing::has_loop(&problem, it))
            {
                continue;
            }
            let parts = if is_of_steps { 1 } else { 2 };
            // What the calls add to the laws' own termination seldom needs a costly ordering.
            let is_minor = !is_of_steps
                && problem.pairs().iter().any(|it| matches!(it.then, Then::Rewrites { surely_by: Some(_), .. }));
            if effort == Effort::Thorough && is_minor {
                continue;
            }
            let found = if effort == Effort::Quick {
                prove(&problem, &mut Fuel::new(effort, fuel.meter))
            } else {
                fuel.share(parts, |it| prove(&problem, it))
            };
            match found {
                Ok(Some(proof)) => return Ok(proof),
                Ok(None) => {}
                Err(stop) => return Err(Obstacle::Stopped(stop)),
            }
        }
    }
    Err(obstacle)
}

type Posing<'q> = fn(&Question<'q>, bool) -> Result<Option<Problem>, String>;

struct Question<'q> {
    flow: &'q Flow<'q>,
    equations: &'q Equations,
    facts: &'q dyn Facts,
    /// Those that may be applied before a call.
    rules: Vec<usize>,
}

impl<'q> Question<'q> {
    fn rule(&self, rule: usize) -> &'q Rule {
        &self.flow.program.rules[rule]
    }

    fn laws(&self) -> Vec<usize> {
        self.rules.iter().copied().filter(|&rule| is_law(self.flow.program, rule)).collect()
    }

    fn names(&self) -> Vec<String> {
        let names: indexmap::IndexSet<_> = self.laws().into_iter().map(|law| self.rule(law).name.clone()).collect();
        names.into_iter().collect()
    }

    fn can_split(&self) -> bool {
        self.rules.iter().any(|&rule| self.instances(rule).is_some())
    }

    /// The rule for each root that some of its variables can have, those of its condition first.
    fn instances(&self, number: usize) -> Option<Vec<Rule>> {
        const MOST_INSTANCES: usize = 16;
        let (rule, mut instances) = (self.rule(number), vec![self.rule(number).clone()]);
        let in_pattern =
            |node: &&Term| matches!(node.head(), Head::Variable(_)) && nodes(&rule.pattern).any(|it| it == *node);
        let mentioned = rule.tested().into_iter().rev().flat_map(nodes).filter(in_pattern).filter_map(variable_of);
        let mut is_split = false;
        for name in mentioned.collect::<indexmap::IndexSet<_>>() {
            let shape = |root: Root| match root {
                Root::Node(head, arity) if head.axioms().is_none() && self.equations.is_inert(&head) => {
                    let children = (0..arity).map(|index| Term::variable(&format!("{}#{index}", name.name())));
                    Some(Term::exactly(head, children.collect()))
                        .filter(|it| it.builtin().is_none() && it.symbol().is_some_and(|it| it.numerals().is_none()))
                }
                _ => None,
            };
            let shapes = self
                .facts
                .roots(number, name)
                .and_then(|roots| roots.into_iter().map(shape).collect::<Option<Vec<_>>>());
            let Some(shapes) = shapes.filter(|shapes| shapes.len() * instances.len() <= MOST_INSTANCES) else {
                continue;
            };
            let instance = |rule: &Rule, shape: &Term| {
                let put = |term: &Term| substituted(term, &[(name.clone(), shape.clone())].into_iter().collect());
                let (condition, right) =
                    (rule.condition.as_ref().map(|it| it.mapped(&put)), rule.right.as_ref().map(put));
                Rule { pattern: put(&rule.pattern), condition, right, also_built: Vec::new(), ..rule.clone() }
            };
            instances = instances.iter().flat_map(|rule| shapes.iter().map(|shape| instance(rule, shape))).collect();
            is_split = true;
        }
        is_split.then_some(instances)
    }

    fn translate(&self, rules: &[usize], is_split: bool) -> Result<Translation<'q>, String> {
        let source = |&number: &usize| {
            let rule = self.rule(number);
            let is_integer = |name: &&Symbol| {
                self.facts.roots(number, name).is_some_and(|it| it.iter().all(|it| *it == Root::Integer))
            };
            let variables = nodes(&rule.pattern).filter(|node| matches!(node.head(), Head::Variable(_)));
            let integers = variables.filter_map(variable_of).filter(is_integer).cloned().collect();
            let instances = self.instances(number).filter(|_| is_split).unwrap_or_else(|| vec![rule.clone()]);
            Source { name: format!("`{}`", rule.name), instances, integers }
        };
        let all = self.flow.program.equations.as_deref().ok_or("an equation is too large to follow")?;
        let changing = || rules.iter().map(|&rule| self.rule(rule)).filter(|rule| rule.right.is_some());
        let built: Vec<&Term> = changing()
            .flat_map(|rule| rule.tested().into_iter().skip(1).filter(|_| binds(rule)).chain(&rule.right))
            .collect();
        let laws = changing().filter(|rule| matches!(rule.origin, crate::program::Origin::Law(_)));
        let encloses = kinds_around(self.equations, &laws.map(|rule| first_place(&rule.pattern)).collect::<Vec<_>>());
        let equations = reachable_equations(all, &built, &|head| encloses(head) && self.facts.may_be_reduced(head));
        Translation::new(self.equations, &rules.iter().map(source).collect::<Vec<_>>(), &equations)
    }

    /// The termination of the laws, if that is enough.
    fn of_steps(&self, is_split: bool) -> Result<Option<Problem>, String> {
        let (flow, laws) = (self.flow, self.laws());
        // The rules of a `rewrite` or a call only take the term apart and put it together again.
        let has_tuples = self.rules.iter().any(|rule| !laws.contains(rule) && self.rule(*rule).right.is_some());
        let is_closure =
            matches!(flow.cycle[..], [only] if flow.program.recursions[only].kind == RecursionKind::Closure);
        let is_on_tuples =
            |&law: &usize| self.rule(law).built().chain([&self.rule(law).pattern]).any(|it| is_tuple(it.head()));
        if laws.iter().any(is_on_tuples) || !(is_closure || flow.always_advances(!has_tuples)) {
            return Ok(None);
        }
        let translation = self.translate(&laws, is_split)?;
        let is_atom = |side: &Tree| {
            side.root().is_none_or(|root| root == Function::VALUE || translation.signature.is_identity(root))
        };
        // A part of a `rewrite` may be an identity or a smaller numeral, which is no subterm.
        if has_tuples && translation.rules.iter().any(|rule| is_atom(&rule.left)) {
            return Ok(None);
        }
        let is_innermost = !has_tuples
            && !translation.signature.has_axioms()
            && self.equations.is_empty()
            && translation.rules.iter().all(|rule| translation.is_law(rule.origin))
            && laws.iter().all(|&law| !self.rule(law).is_open)
            && innermost::is_innermost(flow, &laws);
        let redexes = translation
            .rules
            .iter()
            .filter(|rule| laws.get(rule.origin).is_some_and(|&it| self.rule(it).condition.is_none()));
        let evaluation = match is_innermost {
            true => Evaluation::Innermost(redexes.map(|rule| rule.left.clone()).collect()),
            false => Evaluation::Full,
        };
        Ok(Some(translation.problem(evaluation, if is_closure { Goal::NewTerms } else { Goal::Steps })))
    }

    fn of_calls(&self, is_split: bool) -> Result<Option<Problem>, String> {
        let mut translation = self.translate(&self.rules, is_split)?;
        let pairs = calls::pairs(self.flow, &mut translation, &self.rules);
        Ok(pairs.map(|pairs| translation.problem(Evaluation::Full, Goal::Steps).with_pairs(pairs)))
    }
}

/// Whether what its condition evaluates may end up in its result.
fn binds(rule: &Rule) -> bool {
    rule.condition.as_ref().is_some_and(|condition| !condition.patterns().is_empty())
}

fn first_place(pattern: &Term) -> &Term {
    pattern.children().first().filter(|_| is_tuple(pattern.head())).unwrap_or(pattern)
}

/// Whether each way round the recursion's cycle goes into a child of a term that is not changed.
pub(super) fn is_structural(program: &Program, recursion: usize) -> bool {
    Flow::new(program, recursion, &()).is_structural()
}
