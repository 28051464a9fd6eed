//! Lowers the forms that match a pattern and then go on with its parts or its variables.

use rustc_hash::FxHashSet;

use super::calls::place;
use super::lower::{Lowering, Scope, Value, mentions};
use super::rules::{Origin, Rule, Substitution, carrying, nodes, substituted, tuple, variable_of};
use super::{Outline, Step, StepId};
use crate::rewrite::{Clause, Condition};
use crate::strategy::{Form, Node, Rewrite};
use crate::term::{Head, Symbol, Term};

const TOO_LARGE: &str = "a pattern is too large to follow";

fn matching(clause: &Clause, scope: &Scope) -> Option<Rule> {
    Rule::of("match", Origin::Match, clause, &scope.substitution(clause))
}

/// The scope inside a clause for `body`, and the variables of the clause that its tuple has after those of `scope`.
fn entering(clause: &Clause, body: &Node, scope: &Scope) -> (Scope, Vec<Term>) {
    let (mut inner, mut passed) = (scope.within(clause.outer()), Vec::new());
    let is_run = |name: &Symbol| {
        let written = clause.pattern().into_iter().chain(clause.condition());
        written.flat_map(nodes).any(|node| matches!(node.head(), Head::Run(run) if run == name))
    };
    for &slot in clause.binds() {
        if mentions(body, &|other| other == slot) && !is_run(&clause.names()[slot]) {
            passed.push(Term::leaf(Head::Variable(clause.names()[slot].clone())));
            let variable = place(inner.carried.len() + 1);
            inner.carried.push(variable.clone());
            inner = inner.with(slot, Value::Term(variable));
        }
    }
    (inner, passed)
}

impl Lowering<'_> {
    pub(super) fn test(&mut self, clause: &Clause, scope: &Scope) -> StepId {
        let Some(rule) = matching(clause, scope) else { return self.unknown(TOO_LARGE) };
        self.any_of(rule.extended(clause, clause.reach(), &self.definitions.equations), scope)
    }

    pub(super) fn applies_to(&mut self, clause: &Clause, body: &Node, scope: &Scope, whole: &mut Outline) -> StepId {
        let (inner, passed) = entering(clause, body, scope);
        if passed.is_empty() {
            let step = Step::Sequence(self.test(clause, scope), self.part(body, &inner, whole));
            return self.program.add(step);
        }
        let Some(rule) = matching(clause, scope) else { return self.unknown(TOO_LARGE) };
        let named = Condition::Match { pattern: rule.pattern.clone(), subject: place(0) };
        let right = Some(carrying(place(0), &[&scope.carried[..], &passed].concat()));
        let enter = Rule { pattern: carrying(place(0), &scope.carried), right, ..rule }.requiring(vec![named]);
        let (enter, body) = (self.program.add_rule(enter), self.node(body, &inner).step);
        let step = Step::Sequence(enter, self.leaving(body, &inner.carried, &scope.carried));
        self.program.add(step)
    }

    /// A match, each part on its own, and the pattern built again.
    pub(super) fn rewrite(&mut self, rewrite: &Rewrite, scope: &Scope, whole: &mut Outline) -> StepId {
        let clause = &rewrite.pattern;
        let Some(rule) = matching(clause, scope).filter(|rule| !rule.pattern.has_eval()) else {
            return self.unknown(TOO_LARGE);
        };
        let variables: Vec<Term> = rewrite
            .parts
            .iter()
            .map(|part| Term::leaf(Head::Variable(clause.names()[part.variable].clone())))
            .collect();
        if variables.iter().any(|variable| !nodes(&rule.pattern).any(|node| node == variable)) {
            return self.unknown("a part of a `rewrite` is not a term that its own pattern matches");
        }
        let (mut parts, mut starts) = (Vec::new(), Vec::new());
        for (part, variable) in rewrite.parts.iter().zip(&variables) {
            let (inner, passed) = entering(clause, &part.strategy, scope);
            if mentions(&part.strategy, &|slot| inner.carries(slot)) {
                let step = self.node(&part.strategy, &inner).step;
                parts.push(self.leaving(step, &inner.carried, &[]));
                starts.push(carrying(variable.clone(), &[&scope.carried[..], &passed].concat()));
            } else {
                parts.push(self.part(&part.strategy, &inner.without_tuple(), whole));
                starts.push(variable.clone());
            }
        }
        if starts == variables && self.is_rewritten_in_place(&rule.pattern, clause) {
            let paths = variables.iter().map(|variable| path_of(variable, &rule.pattern).unwrap_or_default());
            let located: Vec<StepId> = paths.zip(parts).map(|(path, part)| self.along(&path, part)).collect();
            let parts = self.program.chain(&located, Step::Apart);
            let parts = if scope.carried.is_empty() { parts } else { self.in_first_place(parts) };
            let step = Step::Sequence(self.any_of(vec![rule], scope), parts);
            return self.program.add(step);
        }
        let located: Vec<StepId> = parts.into_iter().enumerate().map(|(index, it)| self.along(&[index], it)).collect();
        let parts = self.program.chain(&located, Step::Apart);
        let results: Vec<Term> = (0..variables.len()).map(|it| Term::variable(&format!("#result{it}"))).collect();
        let renaming: Substitution =
            variables.iter().filter_map(variable_of).cloned().zip(results.iter().cloned()).collect();
        let rule = Rule { right: Some(substituted(&rule.pattern, &renaming)), ..rule };
        let mut options = Vec::new();
        for rule in rule.extended(clause, clause.reach(), &self.definitions.equations) {
            let rule = rule.carrying(&scope.carried);
            let (bound, rebuilt) = (rule.bound(), rule.right.clone().unwrap_or_else(|| place(0)));
            let kept: Vec<&Term> = bound.iter().filter(|it| nodes(&rebuilt).any(|node| node == *it)).collect();
            let with_kept = |first: &[Term]| tuple(first.iter().chain(kept.iter().copied()).cloned());
            let split = self.program.add_rule(Rule { right: Some(with_kept(&starts)), ..rule });
            let join = self.program.add_rule(Rule::moving(with_kept(&results), rebuilt.clone()));
            options.push(self.program.chain(&[split, parts, join], Step::Sequence));
        }
        self.program.chain(&options, Step::Choice)
    }

    /// Whether putting a new term at the place of a variable is all that happens to the whole.
    fn is_rewritten_in_place(&self, pattern: &Term, clause: &Clause) -> bool {
        let mut seen = FxHashSet::default();
        let is_inert = |head: &Head| self.definitions.equations.is_inert(head);
        !clause.has_extension()
            && nodes(pattern).all(|node| match node.head() {
                Head::Variable(name) => seen.insert(name),
                Head::Run(_) => false,
                head @ Head::Symbol(symbol) if symbol.has_axioms() || symbol.numerals().is_some() => {
                    node.children().is_empty() && is_inert(head)
                }
                // With one variable the root is reduced once, as it would be after a rewrite there.
                head => is_inert(head) || (node.is_same(pattern) && clause.names().len() <= 1),
            })
    }

    /// A rule whose condition rewrites: each stage matches the result of a strategy, and builds the start of the next.
    pub(super) fn premises(&mut self, stages: &Node, scope: &Scope, whole: &mut Outline) -> StepId {
        let Form::Sequence(stages) = &stages.form else { return self.unknown(TOO_LARGE) };
        let Some(Form::Rule(first)) = stages.first().map(|stage| &stage.form) else { return self.unknown(TOO_LARGE) };
        let law = &self.definitions.laws[first.law];
        let stage = |clause| Rule::of(&law.name, Origin::Law(first.law), clause, &Substitution::default());
        let later: Option<Vec<Rule>> = law.stages.iter().map(stage).collect();
        let Some((opening, later)) = self.first_stage(first, scope).zip(later) else { return self.unknown(TOO_LARGE) };
        let premises = stages.iter().skip(1).step_by(2).map(|premise| {
            let step = self.part(premise, scope, whole);
            self.in_first_place(step)
        });
        let premises: Vec<StepId> = premises.collect();
        let (start, end) = (opening.right.clone(), later.last().and_then(|last| last.right.clone()));
        let mut options = Vec::new();
        for rule in (Rule { right: end, ..opening }).extended(&law.clause, first.reach, &self.definitions.equations) {
            let mut known = rule.bound();
            let packed =
                |term: &Option<Term>, known: &indexmap::IndexSet<Term>| tuple(term.iter().chain(known).cloned());
            let mut steps = vec![self.program.add_rule(Rule { right: Some(packed(&start, &known)), ..rule.clone() })];
            for (number, (stage, &premise)) in later.iter().zip(&premises).enumerate() {
                let pattern = packed(&Some(stage.pattern.clone()), &known);
                let is_given = |node: &Term| variable_of(node).is_none() || known.contains(node);
                let own = stage.bound();
                let is_open = rule.is_open
                    || stage.tested().into_iter().flat_map(nodes).any(|it| !is_given(it) && !own.contains(it));
                known.extend(own);
                let right =
                    if number + 1 < later.len() { Some(packed(&stage.right, &known)) } else { rule.right.clone() };
                steps.extend([premise, self.program.add_rule(Rule { pattern, right, is_open, ..stage.clone() })]);
            }
            options.push(self.program.chain(&steps, Step::Sequence));
        }
        self.program.chain(&options, Step::Choice)
    }
}

fn path_of(variable: &Term, pattern: &Term) -> Option<Vec<usize>> {
    if pattern == variable {
        return Some(Vec::new());
    }
    let mut children = pattern.children().iter().enumerate();
    children.find_map(|(index, child)| Some([vec![index], path_of(variable, child)?].concat()))
}
