//! What a rule or an equation makes of a set of terms.

use super::building::Mode;
use super::matching::Matcher;
use super::{Image, Outcome};
use crate::program::{Origin, Rule, nodes};
use crate::term::{Head, Term};
use crate::wp::model::{Bindings, Domain, Evaluator};
use crate::wp::sets::Set;

impl<'a> Evaluator<'a> for Matcher<'_, '_, '_, 'a> {
    fn value(&self, operand: &Term, bindings: &Bindings<'a>) -> Set<'a> {
        self.image.value(operand, bindings, Mode::Arithmetic)
    }

    fn bind(&self, pattern: &Term, subjects: Set<'a>, bindings: Bindings<'a>) -> Vec<Bindings<'a>> {
        Self::bind(self, pattern, subjects, bindings)
    }
}

impl<'a> Image<'_, '_, 'a> {
    pub fn rule(&self, number: usize, terms: Set<'a>) -> Outcome<'a> {
        let (rule, domain) = (&self.model.program.rules[number], &self.model.rules[number]);
        let terms_matched = terms & domain.outline & self.model.reduced;
        if terms_matched.is_empty() {
            return self.failing(terms);
        }
        let (outcome, cases) = self.apply(rule, domain, terms);
        let mut coverage = self.coverage.borrow_mut();
        coverage.tried.insert(number);
        if !cases.is_empty() {
            coverage.applied.insert(number);
        }
        for variable in rule.bound().iter().filter(|_| !cases.is_empty()) {
            if let Head::Variable(name) = variable.head() {
                let known = coverage.values.get(&(number, name.clone())).copied();
                let each = cases.iter().map(|case| case.get(name).unwrap_or(self.model.sets.everything()));
                coverage.values.insert((number, name.clone()), self.model.sets.union(each.chain(known)));
            }
        }
        outcome
    }

    /// With the cases in which it applies.
    pub(super) fn apply(&self, rule: &Rule, domain: &Domain<'a>, terms: Set<'a>) -> (Outcome<'a>, Vec<Bindings<'a>>) {
        let (model, is_equation) = (self.model, rule.origin == Origin::Equation);
        let matcher = Matcher { image: self, reduces_parts: is_equation || model.unstable.is_none() };
        let known = if is_equation { model.reduced.each() } else { model.reduced };
        let (applying, mut failing) = (terms & domain.possible, terms & !domain.sure);
        // A language of children is taken apart by the pattern itself, and only grows by being cut down to it first.
        let is_syntactic =
            nodes(&rule.pattern).all(|it| it.head().axioms().is_none() && !matches!(it.head(), Head::Run(_)));
        let cases = |subjects: Set<'a>, holds: bool| -> Vec<Bindings<'a>> {
            let subjects = if is_syntactic || (subjects & known).is_empty() { subjects } else { terms };
            let given = self.inequalities_of(subjects, rule);
            let matches = matcher.bind(&rule.pattern, subjects & known, given).into_iter();
            matches.flat_map(|case| model.assuming(rule, holds, case, &matcher)).collect()
        };
        let applications = cases(applying, true);
        if applications.is_empty() {
            return (self.failing(terms), applications);
        }
        // The condition may hold of all of these terms, though nothing is known of it in general.
        let is_decided_by_condition = rule.condition.is_some() && domain.is_outline_exact && !rule.is_open;
        if is_decided_by_condition && cases(failing & domain.outline, false).is_empty() {
            failing = terms & !domain.outline;
        }
        for (term, case) in rule.also_built.iter().flat_map(|term| applications.iter().map(move |case| (term, case))) {
            self.value(term, case, Mode::Nothing);
        }
        let results = match &rule.right {
            Some(right) => model.sets.union(applications.iter().map(|case| self.result(right, case))),
            None => applying,
        };
        (Outcome { results, failing, succeeding: applying }, applications)
    }
}
