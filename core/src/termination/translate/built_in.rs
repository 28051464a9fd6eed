//! What the library's built-in operators can give, and which of its terms are sure to be numerals.

use super::{Meaning, Translation, Unsupported, display_name, role};
use crate::program::nodes;
use crate::rewrite::{Clause, Equations};
use crate::term::{Builtin, Head, Profile, Role, Sort, Symbol, Term};
use crate::termination::system::{Rule, Tree};

pub(super) fn is_arithmetic_free(equations: &Equations) -> bool {
    equations.clauses().iter().filter(|clause| clause.membership().is_none()).filter_map(Clause::pattern).all(
        |pattern| {
            let is_native = equations.is_primitive(pattern.head())
                || role(pattern.head()).is_some_and(|it| matches!(it, Role::Successor(_)));
            let is_connective = matches!(role(pattern.head()), Some(Role::Connective(_)));
            (pattern.symbol().is_some() || *pattern.head() == Head::List)
                && pattern.builtin().is_none()
                && (!is_native || is_connective)
        },
    )
}

/// The sorts that the built-in operators give.
fn built_in_sorts(equations: &Equations) -> Vec<Sort> {
    let is_built_in = |symbol: &&Symbol| equations.is_primitive(&Head::Symbol((*symbol).clone()));
    let profiles = equations.operators().filter(is_built_in).filter_map(Symbol::profile);
    profiles.filter(|it| !matches!(it.role, Role::Branch(..))).flat_map(|it| it.table.ranges()).collect()
}

fn is_within(equations: &Equations, sort: Sort, others: &[Sort]) -> bool {
    others.iter().any(|&other| sort == other || equations.is_below(sort, other))
}

/// Whether no operator of the user's can be left in a normal form that has a built-in sort.
pub(super) fn has_only_numerals(equations: &Equations) -> bool {
    let sorts = built_in_sorts(equations);
    let is_total = |symbol: &Symbol, profile: &Profile| {
        let mut patterns = equations
            .clauses()
            .iter()
            .filter(|it| it.condition().is_none() && it.membership().is_none())
            .filter_map(Clause::pattern);
        patterns.any(|pattern| {
            let takes_all = |(index, operand): (usize, &Term)| {
                let range = if let Head::Variable(name) = operand.head() { name.range() } else { None };
                range.is_some_and(|range| profile.table.accepted(index).all(|sort| range.contains(sort)))
                    && nodes(pattern).filter(|node| *node == operand).count() == 1
            };
            pattern.symbol() == Some(symbol)
                && !symbol.has_axioms()
                && pattern.children().iter().enumerate().all(takes_all)
        })
    };
    equations.operators().all(|symbol| {
        let Some(profile) = symbol.profile() else { return false };
        let mut ranges = profile.table.ranges().chain(profile.memberships.iter().copied());
        equations.is_primitive(&Head::Symbol(symbol.clone()))
            || symbol.numerals().is_some()
            || (profile.table.domain().len() == 0 && ["true", "false"].contains(&symbol.name()))
            || !ranges.any(|sort| is_within(equations, sort, &sorts))
            || is_total(symbol, profile)
    })
}

impl<'e> Translation<'e> {
    /// The operator of the term's kind that `is_wanted` accepts.
    fn beside(&self, term: &Term, is_wanted: impl Fn(&Symbol) -> bool) -> Option<&'e Symbol> {
        let sort = match term.head() {
            Head::Variable(name) => name.range()?.iter().next()?,
            Head::Symbol(symbol) => symbol.profile()?.table.kind(),
            _ => Some(term.sort()).filter(|sort| *sort != Sort::NONE)?,
        };
        let kind = Some(self.equations.kind_of(sort));
        self.equations.operators().find(|it| it.profile().map(|it| it.table.kind()) == kind && is_wanted(it))
    }

    fn primitive_beside(&self, term: &Term, name: &str) -> Option<&'e Symbol> {
        self.beside(term, |symbol| symbol.name() == name && self.equations.is_primitive(&Head::Symbol(symbol.clone())))
    }

    pub(super) fn successor_of(&self, term: &Term) -> Option<&'e Symbol> {
        self.beside(term, |symbol| symbol.numerals().is_some())
    }

    /// What makes the integers of this term's kind negative, if any can be.
    pub(super) fn minus_of(&self, term: &Term) -> Option<Symbol> {
        match self.equations.is_sorted() {
            // A place of a tuple has no sort. A module that is looked into has one kind of integers at most.
            true if matches!(term.head(), Head::Variable(name) if name.range().is_none()) => {
                let successor = self.equations.operators().find(|symbol| symbol.numerals().is_some())?;
                self.minus_of(&Term::leaf(Head::Symbol(successor.clone())))
            }
            true => self.successor_of(term).and(self.primitive_beside(term, "-_")).cloned(),
            false => Some(Symbol::new("- _")),
        }
    }

    /// Whether the built-in values of the sorted term's kind are the integers and no others.
    pub(super) fn is_of_integers(&self, term: &Term) -> bool {
        let is_other = |symbol: &Symbol| ["<Floats>", "<Strings>", "<Qids>"].contains(&symbol.name());
        self.successor_of(term).is_some()
            && self.primitive_beside(term, "_/_").or(self.beside(term, is_other)).is_none()
    }

    /// Whether the sort of a variable admits only integers.
    pub(super) fn is_numeral(&self, name: &Symbol) -> bool {
        let sorts = if self.has_only_numerals { built_in_sorts(self.equations) } else { return false };
        self.is_of_integers(&Term::leaf(Head::Variable(name.clone())))
            && name.range().is_some_and(|range| range.iter().all(|sort| is_within(self.equations, sort, &sorts)))
    }

    pub(super) fn may_be_negative(&self, name: &Symbol) -> bool {
        let variable = Term::leaf(Head::Variable(name.clone()));
        self.minus_of(&variable).is_some_and(|minus| {
            name.range().zip(minus.profile()).is_none_or(|(range, profile)| profile.can_give(range))
        })
    }

    /// The numeral with this sign and magnitude, of the kind of `beside`.
    pub(super) fn signed(&mut self, is_negative: bool, magnitude: Tree, beside: &Term) -> Result<Tree, Unsupported> {
        match self.minus_of(beside).filter(|_| is_negative) {
            Some(minus) => self.node(&Head::Symbol(minus), vec![Tree::value(magnitude)]),
            None => Ok(Tree::value(magnitude)),
        }
    }

    /// Adds rules for what `eval` and each built-in operator can give where its operands are not known.
    pub(super) fn add_built_in(&mut self) -> Result<(), Unsupported> {
        let is_applied = |rules: &[Rule], function| {
            let is_stuck = |tree: &Tree| tree.root() == Some(function) && !self.signature.is_negative_numeral(tree);
            rules.iter().any(|rule| rule.right.subterms().any(is_stuck) || rule.left.subterms().any(is_stuck))
        };
        let used = self.functions.iter().filter(|(_, function)| is_applied(&self.rules, **function));
        for (meaning, function) in used.map(|(meaning, function)| (meaning.clone(), *function)).collect::<Vec<_>>() {
            let (head, arity) = match meaning {
                Meaning::Evaluated => (Head::Symbol(Symbol::new("eval")), 1),
                Meaning::Node(head, Some(arity)) if self.equations.is_primitive(&head) => (head, arity),
                Meaning::Node(head, _) if self.has_values && matches!(role(&head), Some(Role::Successor(_))) => {
                    (head, 1)
                }
                _ => continue,
            };
            let origin = self.new_origin(format!("the built-in `{}`", display_name(&head)));
            for (operands, result) in self.results(&Term::leaf(head), arity)? {
                self.rules.push(Rule::new(Tree::apply(function, operands), result, origin));
            }
        }
        Ok(())
    }

    /// The operands and the result of each rule for this operator.
    fn results(&mut self, operator: &Term, arity: usize) -> Result<Vec<(Vec<Tree>, Tree)>, Unsupported> {
        let (operands, new): (Vec<Tree>, _) =
            ((0..arity as u32).map(Tree::Variable).collect(), Tree::Variable(arity as u32));
        let mut results = Vec::new();
        let is_eval = operator.builtin() == Some(Builtin::Eval);
        let truths = ["true", "false"].map(|name| match is_eval {
            true => Some(Symbol::new(name)),
            false => self
                .beside(operator, |it| it.name() == name && it.profile().is_some_and(|it| it.table.domain().len() == 0))
                .cloned(),
        });
        match (role(operator.head()), &*operator.label()) {
            (Some(Role::Branch(yes, no)), _) => {
                let branch = |(test, taken): (&Term, usize)| {
                    let test = self.node(test.head(), Vec::new())?;
                    Ok((vec![test, operands[1].clone(), operands[2].clone()], operands[taken].clone()))
                };
                return [(yes, 1), (no, 2)].into_iter().map(branch).collect();
            }
            (Some(Role::Successor(_)), _) => {
                return Ok(vec![(vec![Tree::value(operands[0].clone())], Tree::value(new))]);
            }
            (_, "find" | "rfind" | "decFloat") => return Err(Unsupported("gives a term that is not followed")),
            _ if self.successor_of(operator).is_some() && self.primitive_beside(operator, "_/_").is_some() => {
                return Err(Unsupported("gives a rational number"));
            }
            (_, "-_") if self.successor_of(operator).is_some() => {
                let (negative, zero) =
                    (self.signed(true, operands[0].clone(), operator)?, Tree::value(Tree::Integer(0)));
                return Ok(vec![(vec![negative], Tree::value(operands[0].clone())), (vec![zero.clone()], zero)]);
            }
            _ => {}
        }
        for truth in truths.into_iter().flatten() {
            results.push(self.node(&Head::Symbol(truth), Vec::new())?);
        }
        if !matches!(role(operator.head()), Some(Role::Comparison(..) | Role::Relation(..) | Role::Connective(_))) {
            results.extend([self.signed(false, new.clone(), operator)?, self.signed(true, new, operator)?]);
        }
        results.extend(is_eval.then(|| operands[0].clone()));
        results.dedup();
        Ok(results.into_iter().map(|result| (operands.clone(), result)).collect())
    }
}
