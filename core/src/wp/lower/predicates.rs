//! Predicates and signatures as sets.

use super::Lowering;
use super::clauses::{Instance, nodes};
use crate::predicate::Formula;
use crate::rewrite::Clause;
use crate::strategy::{DefinitionKind, Definitions};
use crate::syntax::{Dialect, parse_term};
use crate::term::{Builtin, Head, Term};
use crate::wp::sets::{Set, Shape};

impl<'a> Lowering<'_, 'a> {
    /// `text` is how the formula was written. It stands for the whole if some part cannot be looked into.
    pub fn predicate(&mut self, formula: &Formula, text: &str) -> Set<'a> {
        self.formula(formula).unwrap_or_else(|| self.sets.passing(&format!("({text})"), self.sets.everything()))
    }

    fn formula(&mut self, formula: &Formula) -> Option<Set<'a>> {
        let sets = self.sets;
        let mut each = |parts: &[Formula]| parts.iter().map(|part| self.formula(part)).collect::<Option<Vec<_>>>();
        Some(match formula {
            Formula::True => sets.everything(),
            Formula::False => sets.nothing(),
            Formula::And(parts) => sets.intersection(each(parts)?),
            Formula::Or(parts) => sets.union(each(parts)?),
            Formula::Not(inside) => !self.formula(inside)?,
            Formula::Sort(_) => return None,
            _ if self.opacity().is_some() => return None,
            Formula::Leaf => sets.leaves(),
            Formula::Is(clause) => {
                let instance = Instance::of(clause, &[])?;
                self.program.patterns.insert(instance.pattern.clone());
                self.matches(&instance, None)
            }
            Formula::Applies(law) => self.applies(*law)?,
            Formula::Normal(laws) => {
                !sets.union(laws.iter().map(|law| self.applies(*law)).collect::<Option<Vec<_>>>()?).somewhere()
            }
            Formula::At(location, inside) => self.formula(inside)?.along(location.indexes()),
            Formula::SomeChild(inside) => self.formula(inside)?.some_child(),
            Formula::EveryChild(inside) => self.formula(inside)?.every_child(),
            Formula::Somewhere(inside) => self.formula(inside)?.somewhere(),
            Formula::Everywhere(inside) => self.formula(inside)?.everywhere(),
        })
    }

    fn applies(&mut self, law: usize) -> Option<Set<'a>> {
        let instance = Instance::of(self.definitions.laws[law].rule()?, &[])?;
        Some(self.law_matches(law, &instance))
    }

    /// The terms that a closed instance of a law applies to.
    pub(super) fn law_matches(&mut self, law: usize, instance: &Instance) -> Set<'a> {
        let name = &*self.definitions.laws[law].name;
        let is_nameable = self.definitions.names.get(name).is_some_and(|definition| {
            definition.kind == DefinitionKind::Law && definition.index == law && definition.parameters.is_empty()
        });
        self.program.patterns.insert(instance.pattern.clone());
        let matches = self.matches(instance, is_nameable.then_some(name));
        if is_nameable && self.program.named.iter().all(|(known, _)| known != name) {
            self.program.named.push((name.to_owned(), matches));
        }
        matches
    }

    /// `None` if any symbol may occur.
    pub(super) fn signature(&self) -> Option<Vec<Shape>> {
        let notation = &self.definitions.notation;
        let shape = |(label, arity): &(String, usize)| {
            let head = match notation.named(label) {
                Some(operator) => Head::Symbol(operator.symbol.clone()),
                None => parse_term(label, notation, Dialect::Subject(None)).ok()?.term.head().clone(),
            };
            Some(self.sets.shape(&head, *arity))
        };
        self.definitions.signature.as_ref()?.iter().map(shape).collect()
    }

    /// Whether a term over the signature is still over it once it is reduced. Strategies start on reduced terms.
    pub(super) fn equations_keep_signature(&self) -> bool {
        let Definitions { equations, notation, .. } = self.definitions;
        let keeps = |clause: &Clause| {
            let builds_more = |node: &Term| {
                matches!(node.head(), Head::Run(_)) || matches!(node.builtin(), Some(Builtin::Eval | Builtin::Matches))
            };
            let mut parts = clause.pattern().into_iter().chain(clause.condition()).chain(clause.templates());
            !parts.any(|part| nodes(part).any(builds_more))
                && clause.templates().iter().all(|right| self.is_in_signature(right))
        };
        // A variable of an equation may be matched with an identity that the term does not have.
        let mut identities = notation.operators().filter_map(|operator| operator.symbol.axioms().identity.as_ref());
        equations.is_empty()
            || (equations.clauses().iter().all(keeps) && identities.all(|identity| self.is_in_signature(identity)))
    }

    pub(super) fn is_in_signature(&self, template: &Term) -> bool {
        let Some(signature) = &self.definitions.signature else { return true };
        nodes(template).all(|node| {
            matches!(node.head(), Head::Variable(_))
                || signature.contains(&(node.label().into_owned(), node.children().len()))
        })
    }
}
