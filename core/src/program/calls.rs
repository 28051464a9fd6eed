//! Lowers the calls of laws and tactics. Arguments that are known are put in, and others are carried in a tuple.

use super::lower::{Lowering, Scope, Value, mentions};
use super::rules::{MOST_NODES, Origin, Rule, Substitution, carrying, nodes, substituted};
use super::{Outline, RecursionKind, Step, StepId};
use crate::rewrite::{Clause, Condition, SortBody};
use crate::strategy::{Argument, Parameter, RuleUse};
use crate::syntax::ParameterKind;
use crate::term::{Builtin, Head, Symbol, Term};

/// How often a tactic is followed into itself with other arguments that are known.
const MOST_INSTANCES: usize = 3;

/// The variable for a place of a tuple.
pub(super) fn place(index: usize) -> Term {
    Term::variable(&format!("#{index}"))
}

impl Lowering<'_> {
    /// The body of a tactic, for any arguments.
    pub fn tactic_body(&mut self, tactic: usize, parameters: &[Parameter]) -> Outline {
        let body = &self.definitions.tactics[tactic].body;
        let (mut scope, mut arguments) = (Scope::default(), Vec::new());
        for (slot, parameter) in parameters.iter().enumerate() {
            scope.values.push(if parameter.kind == ParameterKind::Strategy {
                Value::Strategy(self.unknown(&format!("the argument `{}` may be any strategy", parameter.name)))
            } else if mentions(body, &|other| other == slot) {
                let name = format!("#argument{slot}");
                let sort =
                    self.definitions.names.sort(&parameter.name).map(|sort| &self.definitions.sorts()[sort].body);
                let sorted = match sort {
                    Some(SortBody::Maude(range)) => Some(Symbol::ranging_over(&name, range.clone())),
                    _ => None,
                };
                arguments.push(Term::leaf(Head::Variable(sorted.unwrap_or_else(|| Symbol::new(&name)))));
                scope.carried.push(place(arguments.len()));
                Value::Term(place(arguments.len()))
            } else {
                Value::Unknown
            });
        }
        self.open.push(tactic);
        let mut outline = self.node(body, &scope);
        self.open.pop();
        if !arguments.is_empty() {
            let inside = self.leaving(outline.step, &scope.carried, &[]);
            let enter = self.program.add_rule(Rule::moving(place(0), carrying(place(0), &arguments)));
            outline.step = self.program.add(Step::Sequence(enter, inside));
        }
        outline
    }

    /// `step` on a tuple, and then only its term and what is `kept`.
    pub(super) fn leaving(&mut self, step: StepId, carried: &[Term], kept: &[Term]) -> StepId {
        let leave = self.program.add_rule(Rule::moving(carrying(place(0), carried), carrying(place(0), kept)));
        self.program.add(Step::Sequence(step, leave))
    }

    /// The terms that a clause without a pattern builds. `None` if they are too large.
    fn arguments(&self, clause: &Clause, scope: &Scope) -> Option<Vec<Term>> {
        let known = scope.substitution(clause);
        let is_small = |term: &Term| term.size() <= MOST_NODES;
        let argument = |term: &Term| is_small(term).then(|| substituted(term, &known)).filter(is_small);
        clause.templates().iter().map(argument).collect()
    }

    /// Whether building it computes and reduces nothing, and needs no value that is not known.
    fn is_as_written(&self, term: &Term, scope: &Scope) -> bool {
        nodes(term).all(|node| match node.head() {
            Head::Variable(_) => scope.carried.contains(node),
            Head::Run(_) => false,
            head => node.builtin() != Some(Builtin::Eval) && self.definitions.equations.is_inert(head),
        })
    }

    pub(super) fn law(&mut self, index: usize, arguments: Option<&Clause>, scope: &Scope) -> StepId {
        let Some(law) = self.definitions.laws.get(index) else { return self.unknown("a law may be any law") };
        let Some(arguments) = arguments.map_or(Some(Vec::new()), |clause| self.arguments(clause, scope)) else {
            return self.unknown(&format!("an argument of `{}` is too large to follow", law.name));
        };
        let is_known = |term: &&Term| self.is_as_written(term, scope);
        let value = |term| if is_known(&term) { Value::Term(term.clone()) } else { Value::Unknown };
        let given = Scope { values: arguments.iter().map(value).collect(), carried: Vec::new() };
        let computed: Vec<Term> = arguments.iter().filter(|term| !is_known(term)).cloned().collect();
        let key = (computed.is_empty() && scope.carried.is_empty()).then(|| (index, given.values.clone()));
        if let Some(&step) = key.as_ref().and_then(|key| self.laws.get(key)) {
            return step;
        }
        let rule = law.rule().and_then(|it| Rule::of(&law.name, Origin::Law(index), it, &given.substitution(it)));
        let Some(rule) = rule.filter(|rule| rule.right.is_some()) else {
            return self.unknown(&format!("the law `{}` is not looked into", law.name));
        };
        let step = self.program.add_rule(rule.carrying(&scope.carried));
        self.laws.extend(key.map(|key| (key, step)));
        self.after_building(computed, step, scope)
    }

    /// `step`, once some terms have been built and dropped.
    fn after_building(&mut self, also_built: Vec<Term>, step: StepId, scope: &Scope) -> StepId {
        if also_built.is_empty() {
            return step;
        }
        let anything = Rule::moving(carrying(place(0), &scope.carried), place(0));
        let build = self.program.add_rule(Rule { right: None, also_built, ..anything });
        self.program.add(Step::Sequence(build, step))
    }

    /// The first stage of a rule of a sorted library, with the values that it is given as conditions.
    pub(super) fn first_stage(&self, rule: &RuleUse, scope: &Scope) -> Option<Rule> {
        let law = &self.definitions.laws[rule.law];
        let values = rule.values.as_ref().map_or(Some(Vec::new()), |clause| self.arguments(clause, scope))?;
        let mut stage = Rule::of(&law.name, Origin::Law(rule.law), &law.clause, &Substitution::default())?;
        let mut given = Vec::new();
        for (&slot, subject) in rule.slots.iter().zip(values) {
            // A variable of the caller's that is not carried might have the name of one of the rule's own.
            if nodes(&subject).any(|node| matches!(node.head(), Head::Variable(_)) && !scope.carried.contains(node)) {
                stage.is_open = true;
                stage.also_built.push(renamed_apart(&subject, scope));
            } else {
                let pattern = Term::leaf(Head::Variable(law.clause.names()[slot].clone()));
                given.push(Condition::Match { pattern, subject });
            }
        }
        Some(stage.requiring(given))
    }

    pub(super) fn rule(&mut self, rule: &RuleUse, scope: &Scope) -> StepId {
        let law = &self.definitions.laws[rule.law];
        let key = rule.values.is_none().then(|| (rule.law, vec![Value::Strategy(rule.reach as usize)]));
        if let Some(&step) = key.as_ref().and_then(|key| self.laws.get(key)) {
            return step;
        }
        let Some(whole) = self.first_stage(rule, scope).filter(|_| law.stages.is_empty()) else {
            return self.unknown(&format!("the rule `{}` is not looked into", law.name));
        };
        let step = self.any_of(whole.extended(&law.clause, rule.reach, &self.definitions.equations), scope);
        self.laws.extend(key.map(|key| (key, step)));
        step
    }

    pub(super) fn any_of(&mut self, rules: Vec<Rule>, scope: &Scope) -> StepId {
        let steps: Vec<StepId> =
            rules.into_iter().map(|it| self.program.add_rule(it.carrying(&scope.carried))).collect();
        self.program.chain(&steps, Step::Choice)
    }

    pub(super) fn call(&mut self, index: usize, arguments: &[Argument], scope: &Scope, whole: &mut Outline) -> StepId {
        let tactic = &self.definitions.tactics[index];
        let instances = self.open.iter().filter(|&&open| open == index).count();
        let (mut inner, mut passed, mut dropped) = (Scope::default(), Vec::new(), Vec::new());
        for (slot, argument) in arguments.iter().enumerate() {
            let term = match argument {
                Argument::Strategy(node, _) => {
                    inner.values.push(Value::Strategy(self.part(node, &scope.without_tuple(), whole)));
                    continue;
                }
                Argument::Term(clause) => self.arguments(clause, scope).and_then(|mut terms| terms.pop()),
            };
            let Some(term) = term else {
                return self.unknown(&format!("an argument of `{}` is too large to follow", tactic.name));
            };
            let is_constant = !term.has_variables() && self.is_as_written(&term, scope);
            inner.values.push(if is_constant && instances < MOST_INSTANCES - 1 {
                Value::Term(term)
            } else if mentions(&tactic.body, &|other| other == slot) {
                passed.push(renamed_apart(&term, scope));
                inner.carried.push(place(passed.len()));
                Value::Term(place(passed.len()))
            } else {
                dropped.extend((!is_constant).then_some(term));
                Value::Unknown
            });
        }
        let body = self.instance(index, &inner);
        let mut step = if scope.carried.is_empty() { body } else { self.in_first_place(body) };
        if !passed.is_empty() {
            let enter = Rule::moving(place(0), carrying(place(0), &passed)).carrying(&scope.carried);
            let enter = self.program.add_rule(enter);
            step = self.program.add(Step::Sequence(enter, step));
        }
        self.after_building(dropped, step, scope)
    }

    /// The body of a tactic for these arguments. It takes a tuple if some are carried, and gives the term alone.
    fn instance(&mut self, index: usize, scope: &Scope) -> StepId {
        let (tactic, key) = (&self.definitions.tactics[index], (index, scope.values.clone()));
        if let Some(&step) = self.tactics.get(&key) {
            return step;
        }
        if self.open.iter().filter(|&&open| open == index).count() > MOST_INSTANCES {
            return self.unknown(&format!("`{}` keeps calling itself with other arguments", tactic.name));
        }
        let is_promised = scope.carried.is_empty() && self.kinds.get(index).is_some_and(|kind| kind.has_contract);
        let remember = |this: &mut Self, body: StepId| {
            let step = if is_promised { this.program.add(Step::Promised(body, index)) } else { body };
            this.tactics.insert(key.clone(), step);
            step
        };
        let body = |this: &mut Self| {
            let body = this.node(&tactic.body, scope).step;
            if scope.carried.is_empty() { body } else { this.leaving(body, &scope.carried, &[]) }
        };
        self.open.push(index);
        let body = if tactic.may_recur {
            self.recursion(&tactic.name, RecursionKind::Call, |this, itself| {
                remember(this, itself);
                body(this)
            })
        } else {
            body(self)
        };
        self.open.pop();
        remember(self, body)
    }
}

/// With a new name, of the same sort, for each variable that is not carried.
fn renamed_apart(term: &Term, scope: &Scope) -> Term {
    let fresh = |node: &Term| {
        let Head::Variable(name) = node.head() else { return None };
        let other = format!("#outer {}", name.name());
        let other = name.range().map_or_else(|| Symbol::new(&other), |it| Symbol::ranging_over(&other, it.clone()));
        (!scope.carried.contains(node)).then(|| (name.clone(), Term::leaf(Head::Variable(other))))
    };
    substituted(term, &nodes(term).filter_map(fresh).collect())
}
