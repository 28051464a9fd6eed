//! Carries declarations and statements along a mapping of sorts, operators, labels and strategies.
//!
//! Renaming, taking a theory as a parameter, and instantiating by a view are all such mappings.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::module::Contents;
use crate::maude::read::declarations::Appearance;
use crate::maude::read::signature::Declaration;
use crate::maude::read::{
    Atom, Body, Expr, Fragment, Name, Owner, Rank, Shape, Sorts, Statement, Strat, Test, Type, Variable,
};
use crate::term::Sort;

/// What an operator or a strategy becomes.
#[derive(Clone, Debug)]
pub enum Target {
    Name(Name, Appearance),
    /// The variables stand for the operands.
    Term(Vec<Variable>, Expr),
    Strategy(Vec<Variable>, Strat),
}

/// Targets by name, each for the kinds given or else for all. [`Sort::NONE`] among them is any kind.
#[derive(Default)]
pub struct Targets(FxHashMap<Name, Vec<(Vec<Sort>, Target)>>);

impl Targets {
    pub fn add(&mut self, name: &Name, kinds: Vec<Sort>, target: Target) {
        self.0.entry(name.clone()).or_default().push((kinds, target));
    }

    pub fn get(&self, rank: &Rank, sorts: &Sorts) -> Option<&Target> {
        let (targets, kinds) = (self.0.get(&rank.name)?, sorts.kinds_of(rank));
        let fits = |wanted: &[Sort]| {
            wanted.is_empty()
                || (wanted.len() == kinds.len() && wanted.iter().zip(&kinds).all(|(a, b)| a == b || *a == Sort::NONE))
        };
        targets.iter().find(|(wanted, _)| fits(wanted)).map(|(_, target)| target)
    }
}

pub struct Translation<'a> {
    /// Those of the module that is translated.
    pub order: &'a Sorts,
    pub sorts: FxHashMap<Name, Name>,
    pub operators: Targets,
    pub strategies: Targets,
    pub labels: FxHashMap<Name, Name>,
    /// Who now owns what these did. With `None` it is left out.
    pub owners: FxHashMap<Owner, Option<Owner>>,
    /// Terms for variables, when a target is filled in.
    values: Vec<(&'a Variable, &'a Expr)>,
}

impl<'a> Translation<'a> {
    pub fn new(order: &'a Sorts) -> Self {
        let (sorts, operators, strategies, labels, owners, values) = Default::default();
        Self { order, sorts, operators, strategies, labels, owners, values }
    }

    pub fn contents(&self, old: &Contents) -> Contents {
        let sort = |(sort, owner)| Some((self.sort(sort), self.owner(owner)?));
        let subsort = |(lesser, greater, owner): &_| Some((self.sort(lesser), self.sort(greater), self.owner(owner)?));
        let strategy = |(rank, owner): &_| Some((self.rank(rank, &self.strategies), self.owner(owner)?));
        Contents {
            sorts: old.sorts.iter().filter_map(sort).collect(),
            subsorts: old.subsorts.iter().filter_map(subsort).collect(),
            operators: old.operators.iter().filter_map(|it| self.declaration(it).map(Arc::new)).collect(),
            strategies: old.strategies.iter().filter_map(strategy).collect(),
            headings: old.headings.iter().map(|(rank, it)| (self.rank(rank, &self.strategies), it.clone())).collect(),
            statements: old.statements.iter().filter_map(|it| self.statement(it).map(Arc::new)).collect(),
        }
    }

    fn owner(&self, owner: &Owner) -> Option<Owner> {
        self.owners.get(owner).map_or_else(|| Some(owner.clone()), Clone::clone)
    }

    pub fn sort(&self, sort: &Name) -> Name {
        self.sorts.get(sort).unwrap_or(sort).clone()
    }

    fn written(&self, old: &Type) -> Type {
        Type { sort: self.sort(&old.sort), is_kind: old.is_kind }
    }

    fn variable(&self, old: &Variable) -> Variable {
        Variable { name: old.name.clone(), of: self.written(&old.of) }
    }

    pub fn rank(&self, old: &Rank, targets: &Targets) -> Rank {
        let name = match targets.get(old, self.order) {
            Some(Target::Name(name, _)) => name,
            _ => &old.name,
        };
        Rank {
            name: name.clone(),
            domain: old.domain.iter().map(|it| self.written(it)).collect(),
            range: self.written(&old.range),
        }
    }

    /// The same, but shares what does not change.
    fn shared(&self, old: &Arc<Rank>, targets: &Targets) -> Arc<Rank> {
        let is_touched = targets.0.contains_key(&old.name) || old.types().any(|it| self.sorts.contains_key(&it.sort));
        if is_touched { Arc::new(self.rank(old, targets)) } else { old.clone() }
    }

    fn declaration(&self, old: &Declaration) -> Option<Declaration> {
        let mut attributes = old.attributes.clone();
        attributes.identity = attributes.identity.map(|identity| self.term(&identity));
        if let Some(Target::Name(_, appearance)) = self.operators.get(&old.rank, self.order) {
            attributes.appearance = appearance.clone();
        }
        Some(Declaration { rank: self.rank(&old.rank, &self.operators), attributes, owner: self.owner(&old.owner)? })
    }

    pub fn target(&self, old: &Target) -> Target {
        let variables = |old: &[Variable]| old.iter().map(|variable| self.variable(variable)).collect();
        match old {
            Target::Name(..) => old.clone(),
            Target::Term(operands, term) => Target::Term(variables(operands), self.term(term)),
            Target::Strategy(operands, strategy) => Target::Strategy(variables(operands), self.strategy(strategy)),
        }
    }

    fn filling<'b>(&'b self, variables: &'b [Variable], terms: &'b [Expr]) -> Translation<'b> {
        Translation { values: variables.iter().zip(terms).collect(), ..Translation::new(self.order) }
    }

    fn term(&self, old: &Expr) -> Expr {
        // Where each subterm that is not yet an operand starts.
        let (mut atoms, mut starts) = (Vec::new(), Vec::new());
        for atom in &old.0 {
            let arity = match atom {
                Atom::Operator(rank) => rank.domain.len(),
                Atom::SortTest(_) => 1,
                Atom::Variable(_) | Atom::Literal(..) => 0,
            };
            let operands = starts.split_off(starts.len() - arity);
            starts.push(operands.first().copied().unwrap_or(atoms.len()));
            match atom {
                Atom::Operator(rank) => match self.operators.get(rank, self.order) {
                    Some(Target::Term(variables, template)) => {
                        let mut operands: Vec<Expr> =
                            operands.iter().rev().map(|&start| Expr(atoms.split_off(start))).collect();
                        operands.reverse();
                        atoms.extend(self.filling(variables, &operands).term(template).0);
                    }
                    _ => atoms.push(Atom::Operator(self.shared(rank, &self.operators))),
                },
                Atom::Variable(variable) => match self.values.iter().find(|(name, _)| *name == variable) {
                    Some((_, value)) => atoms.extend_from_slice(&value.0),
                    None => atoms.push(Atom::Variable(self.variable(variable))),
                },
                Atom::Literal(literal, rank) => {
                    atoms.push(Atom::Literal(literal.clone(), self.shared(rank, &self.operators)))
                }
                Atom::SortTest(sort) => atoms.push(Atom::SortTest(self.sort(sort))),
            }
        }
        Expr(atoms)
    }

    fn terms(&self, old: &[Expr]) -> Vec<Expr> {
        old.iter().map(|term| self.term(term)).collect()
    }

    fn condition(&self, old: &[Fragment]) -> Vec<Fragment> {
        let fragment = |old: &Fragment| match old {
            Fragment::Holds(term) => Fragment::Holds(self.term(term)),
            Fragment::Equal(left, right) => Fragment::Equal(self.term(left), self.term(right)),
            Fragment::Match(left, right) => Fragment::Match(self.term(left), self.term(right)),
            Fragment::Rewrite(left, right) => Fragment::Rewrite(self.term(left), self.term(right)),
            Fragment::Sort(term, sort) => Fragment::Sort(self.term(term), self.sort(sort)),
        };
        old.iter().map(fragment).collect()
    }

    fn label(&self, old: Option<&Name>) -> Option<Name> {
        old.map(|label| self.labels.get(label).unwrap_or(label).clone())
    }

    fn strategy(&self, old: &Strat) -> Strat {
        let shape = match &old.shape {
            Shape::Rule { label, bindings, scope } => Shape::Rule {
                label: self.label(label.as_ref()),
                bindings: bindings.iter().map(|(variable, term)| (self.variable(variable), self.term(term))).collect(),
                scope: *scope,
            },
            Shape::Match(Test { scope, pattern, condition }, variables) => Shape::Match(
                Test { scope: *scope, pattern: self.term(pattern), condition: self.condition(condition) },
                variables.iter().map(|variable| self.variable(variable)).collect(),
            ),
            Shape::Call(rank, arguments) => match self.strategies.get(rank, self.order) {
                Some(Target::Strategy(variables, template)) => {
                    return self.filling(variables, &self.terms(arguments)).strategy(template).placed_at(&old.span);
                }
                _ => Shape::Call(self.shared(rank, &self.strategies), self.terms(arguments)),
            },
            Shape::Idle | Shape::Fail | Shape::At(_) | Shape::Combined(_) => old.shape.clone(),
        };
        let parts: Vec<Strat> = old.parts.iter().map(|part| self.strategy(part)).collect();
        Strat {
            shape,
            height: 1 + parts.iter().map(|part| part.height).max().unwrap_or(0),
            parts,
            span: old.span.clone(),
        }
    }

    fn statement(&self, old: &Statement) -> Option<Statement> {
        let body = match &old.body {
            Body::Equation(left, right) => Body::Equation(self.term(left), self.term(right)),
            Body::Rule(left, right) => Body::Rule(self.term(left), self.term(right)),
            Body::Membership(term, sort) => Body::Membership(self.term(term), self.sort(sort)),
            Body::Definition(rank, arguments, body) => Body::Definition(
                self.shared(rank, &self.strategies),
                self.terms(arguments),
                Box::new(self.strategy(body)),
            ),
        };
        let (condition, label, owner) =
            (self.condition(&old.condition), self.label(old.label.as_ref()), self.owner(&old.owner)?);
        let (metadata, module, tokens) = (old.metadata.clone(), old.module.clone(), old.tokens.clone());
        Some(Statement { body, condition, label, owner, metadata, module, tokens, ..*old })
    }
}

impl Strat {
    /// What a view puts in a definition was written elsewhere, so all of it takes the place of the call.
    fn placed_at(self, span: &crate::error::Span) -> Self {
        Self { parts: self.parts.into_iter().map(|part| part.placed_at(span)).collect(), span: span.clone(), ..self }
    }
}
