//! Predicates and signatures as sets.

use super::Model;
use crate::predicate::Formula;
use crate::program::{Lowering, Origin, Rule, Step, nodes};
use crate::rewrite::{Clause, Reach};
use crate::syntax::{Dialect, parse_term};
use crate::term::{Builtin, Head, Term};
use crate::wp::sets::{Set, Shape};

impl<'a> Model<'_, 'a> {
    /// `text` is how the formula was written. It stands for the whole if some part cannot be looked into.
    pub fn predicate(&self, formula: &Formula, text: &str) -> Set<'a> {
        self.formula(formula).unwrap_or_else(|| self.sets.passing(&format!("({text})"), self.sets.everything()))
    }

    fn formula(&self, formula: &Formula) -> Option<Set<'a>> {
        let sets = self.sets;
        let each = |parts: &[Formula]| parts.iter().map(|part| self.formula(part)).collect::<Option<Vec<_>>>();
        Some(self.note_part(match formula {
            Formula::True => sets.everything(),
            Formula::False => sets.nothing(),
            Formula::And(parts) => sets.intersection(each(parts)?),
            Formula::Or(parts) => sets.union(each(parts)?),
            Formula::Not(inside) => !self.formula(inside)?,
            _ if Lowering::opacity(self.definitions).is_some() => return None,
            // No law applies in a frozen argument, and a set does not know where its terms stand.
            Formula::At(..)
            | Formula::SomeChild(_)
            | Formula::EveryChild(_)
            | Formula::Somewhere(_)
            | Formula::Everywhere(_)
                if !self.frozen().is_empty() && formula.parts().into_iter().any(|part| !part.laws().is_empty()) =>
            {
                return None;
            }
            Formula::Leaf => sets.leaves(),
            Formula::Sort(sort) => self.sort(*sort),
            Formula::Is(clause) => {
                let rule = Rule::of("match", Origin::Match, clause, &Default::default())?;
                let inside = nodes(&rule.pattern).skip(1).filter(|node| !matches!(node.head(), Head::Run(_)));
                inside.for_each(|node| _ = self.note_part(self.outline(node)));
                self.matches(&rule)
            }
            Formula::Applies(law) => self.applies(*law)?,
            Formula::Normal(laws) => {
                let redexes = laws.iter().map(|law| self.applies(*law)).collect::<Option<Vec<_>>>()?;
                !self.where_laws_reach(sets.union(redexes))
            }
            Formula::At(location, inside) => self.formula(inside)?.along(location.indexes()),
            Formula::SomeChild(inside) => self.formula(inside)?.some_child(),
            Formula::EveryChild(inside) => self.formula(inside)?.every_child(),
            Formula::Somewhere(inside) => self.formula(inside)?.somewhere(),
            Formula::Everywhere(inside) => self.formula(inside)?.everywhere(),
        }))
    }

    /// The terms that some rule of this name applies to, with no values given.
    fn applies(&self, first: usize) -> Option<Set<'a>> {
        let (laws, mut parts) = (&self.definitions.laws, Vec::new());
        for index in std::iter::successors(Some(first), |&law| laws[law].namesake) {
            let law = Some(&laws[index]).filter(|law| law.native.is_none())?;
            if law.stages.is_empty() && !law.needs_values {
                let rule = Rule::of(&law.name, Origin::Law(index), &law.clause, &Default::default())?;
                for rule in rule.extended(&law.clause, Reach::Inside, &self.definitions.equations) {
                    parts.push(match rule.is_open {
                        true => self.sets.passing(&format!("#part of {index}"), self.outline(&rule.pattern)),
                        false => self.matches(&rule),
                    });
                }
            }
        }
        Some(self.sets.union(parts))
    }

    /// For each root with frozen children, which those are.
    pub fn frozen(&self) -> Vec<(Shape, Vec<usize>)> {
        let profiles = self.definitions.equations.operators().filter_map(|it| Some((it, it.profile()?)));
        let frozen = profiles.filter(|(_, profile)| !profile.frozen.is_empty());
        frozen
            .map(|(it, profile)| {
                (self.sets.shape(&Head::Symbol(it.clone()), profile.table.domain().len()), profile.frozen.clone())
            })
            .collect()
    }

    /// The terms with a member of `wanted` among their children that are not frozen.
    pub fn some_unfrozen_child(&self, wanted: Set<'a>) -> Set<'a> {
        let sets = self.sets;
        let open = |(shape, frozen): (Shape, Vec<usize>)| {
            let others = (0..sets.arity(shape).unwrap_or(0)).filter(|index| !frozen.contains(index));
            (shape, sets.union(others.map(|index| wanted.at(index))))
        };
        sets.by_root(self.frozen().into_iter().map(open).collect(), !(!wanted).each())
    }

    /// The terms with a member of `wanted` at some place that is not under a frozen child.
    pub fn where_laws_reach(&self, wanted: Set<'a>) -> Set<'a> {
        if self.frozen().is_empty() {
            return wanted.somewhere();
        }
        if let Some(&known) = self.reached.borrow().get(&wanted) {
            return known;
        }
        let reached = self.sets.nonterminal(None);
        reached.define(wanted | self.some_unfrozen_child(reached));
        self.reached.borrow_mut().extend((!self.sets.is_halted()).then_some((wanted, reached)));
        reached
    }

    fn signature_heads(&self) -> Option<Vec<(Head, usize)>> {
        let notation = &self.definitions.notation;
        let head = |(label, arity): &(String, usize)| match notation.named(label) {
            Some(operator) => Some((Head::Symbol(operator.symbol.clone()), *arity)),
            None => Some((parse_term(label, notation, Dialect::Subject(None)).ok()?.term.head().clone(), *arity)),
        };
        self.definitions.signature.as_ref().filter(|_| self.equations_keep_signature())?.iter().map(head).collect()
    }

    /// `None` if any symbol may occur in the terms that strategies start on.
    pub(super) fn signature(&self) -> Option<Vec<Shape>> {
        Some(self.signature_heads()?.iter().map(|(head, arity)| self.sets.shape(head, *arity)).collect())
    }

    pub(super) fn of_signature(&self) -> Set<'a> {
        let sets = self.sets;
        let root = |(head, arity): (Head, usize)| match head.axioms() {
            Some(_) => sets.with_root(sets.shape(&head, arity)),
            None => self.proper(&head, &vec![sets.everything(); arity]),
        };
        self.signature_heads().map_or(sets.everything(), |heads| sets.union(heads.into_iter().map(root)).everywhere())
    }

    /// Whether every term that the program can meet is made of the signature's symbols, just as it is built.
    pub(super) fn keeps_signature(&self) -> bool {
        let keeps = |(rule, domain): (&Rule, &super::Domain<'a>)| {
            let operands = rule.condition.iter().flat_map(|condition| condition.operands());
            domain.result.is_known() && rule.built().chain(operands).all(|term| self.is_in_signature(term))
        };
        self.is_free()
            && self.program.rules.iter().zip(&self.rules).all(keeps)
            && (0..self.program.len()).all(|id| !matches!(self.program.step(id), Step::Unknown(_)))
    }

    /// Whether a term over the signature is still over it once it is reduced. Strategies start on reduced terms.
    fn equations_keep_signature(&self) -> bool {
        let equations = &self.definitions.equations;
        let keeps = |clause: &Clause| {
            let builds_more = |node: &Term| {
                matches!(node.head(), Head::Run(_)) || matches!(node.builtin(), Some(Builtin::Eval | Builtin::Matches))
            };
            let mut parts = clause.pattern().into_iter().chain(clause.condition()).chain(clause.templates());
            !parts.any(|part| nodes(part).any(builds_more))
                && clause.templates().iter().all(|right| self.is_in_signature(right))
        };
        // A variable of an equation may be matched with an identity that the term does not have.
        let mut identities =
            self.definitions.notation.operators().filter_map(|it| it.symbol.axioms().identity.as_ref());
        equations.is_empty()
            || (equations.clauses().iter().all(keeps) && identities.all(|identity| self.is_in_signature(identity)))
    }

    fn is_in_signature(&self, template: &Term) -> bool {
        let Some(signature) = &self.definitions.signature else { return true };
        nodes(template).all(|node| {
            matches!(node.head(), Head::Variable(_))
                || signature.contains(&(node.label().into_owned(), node.children().len()))
        })
    }
}
