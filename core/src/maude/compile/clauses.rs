//! Conditions, equations and memberships as clauses of the reducer.

use super::{Usage, Vocabulary};
use crate::error::{Cause, Diagnostic, Place};
use crate::maude::natives::{primitive, sort_test};
use crate::maude::read::{Body, Expr, Fragment, Statement};
use crate::rewrite::{Clause, Duty, Equations, Reach, Requirement, SortedClause, Unbound};
use crate::term::{Symbol, Term};

/// A condition without rewrites, and the same as one term for people to read.
#[derive(Default)]
pub struct Condition {
    pub requirements: Vec<Requirement>,
    pub description: Option<Term>,
}

impl From<Unbound> for Diagnostic {
    fn from(Unbound(name): Unbound) -> Self {
        Self::new(Cause::Unbound, format!("the variable `{}` is used before anything binds it", name.name()))
    }
}

impl Vocabulary {
    pub fn pattern(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        self.term(expr, Usage::Pattern)
    }

    /// The successor of the numerals that a pattern could match.
    pub fn successor(&self, pattern: &Expr) -> Option<&Symbol> {
        self.values.kind(self.signature().kind_of(pattern)).successor.as_ref()
    }

    pub fn condition(&self, fragments: &[Fragment]) -> Result<Condition, Diagnostic> {
        let (mut requirements, mut parts) = (Vec::new(), Vec::new());
        let infix = |word: &str, operands: Vec<Term>| Term::apply(&Symbol::new(&format!("_ {word} _")), operands);
        for fragment in fragments {
            let (requirement, part) = match fragment {
                Fragment::Holds(term) => {
                    let term = self.pattern(term)?;
                    (Requirement::Equal(term.clone(), self.truth().unwrap_or_else(|| term.clone())), term)
                }
                Fragment::Equal(left, right) => {
                    let (left, right) = (self.pattern(left)?, self.pattern(right)?);
                    (Requirement::Equal(left.clone(), right.clone()), infix("=", vec![left, right]))
                }
                Fragment::Match(pattern, term) => {
                    let (pattern, term) = (self.pattern(pattern)?, self.pattern(term)?);
                    (Requirement::Match(pattern.clone(), term.clone()), infix(":=", vec![pattern, term]))
                }
                Fragment::Sort(term, name) => {
                    let (term, sort) = (self.pattern(term)?, self.sorts().named(name).unwrap_or_default());
                    (
                        Requirement::Sort(term.clone(), self.sorts().below[sort.index()].clone()),
                        infix(":", vec![term, Term::constant(name)]),
                    )
                }
                Fragment::Rewrite(..) => {
                    return Err(Diagnostic::new(Cause::Syntax, "only a rule can have `=>` in its condition"));
                }
            };
            requirements.push(requirement);
            parts.push(part);
        }
        Ok(Condition {
            requirements,
            description: if parts.len() > 1 { Some(infix("/\\", parts)) } else { parts.pop() },
        })
    }

    pub(super) fn equations(&self) -> Result<Equations, Diagnostic> {
        let mut equations = Equations::sorted(self.sorts().below.clone());
        for (operator, symbol) in self.symbols() {
            let native = Some(operator.native()).filter(|native| !native.is_empty());
            equations.declare(
                symbol,
                native.and_then(|native| primitive(native, symbol, &self.values)),
                operator.attributes.memo,
            );
        }
        for (sort, symbol) in &self.sort_tests {
            equations.declare(symbol, sort_test(self.sorts().below[sort.index()].clone(), symbol, &self.values), false);
        }
        let mut clauses = Vec::new();
        for statement in self.module.statements().filter(|statement| statement.is_executable) {
            clauses.extend(self.equation(statement).map_err(|fault| statement.tokens.blame(fault))?);
        }
        clauses.sort_by_key(|(duty, _)| match duty {
            Duty::Rewrites => (0, 0),
            Duty::Otherwise => (1, 0),
            Duty::Membership(sort) => (2, u16::MAX - sort.0),
        });
        clauses.into_iter().for_each(|(_, clause)| equations.add_sorted(clause));
        Ok(equations)
    }

    fn equation(&self, statement: &Statement) -> Result<Option<(Duty, Clause)>, Diagnostic> {
        let (left, right, duty) = match &statement.body {
            Body::Equation(left, right) => (
                left,
                Some(self.pattern(right)?),
                if statement.is_otherwise { Duty::Otherwise } else { Duty::Rewrites },
            ),
            Body::Membership(term, sort) => {
                (term, None, Duty::Membership(self.sorts().named(sort).unwrap_or_default()))
            }
            Body::Rule(..) | Body::Definition(..) => return Ok(None),
        };
        let Condition { requirements, description } = self.condition(&statement.condition)?;
        let clause = SortedClause {
            pattern: Some(&self.pattern(left)?),
            reach: right.is_some().then_some(Reach::Part),
            successor: self.successor(left),
            condition: &requirements,
            description,
            templates: right.as_slice(),
            is_replacement: true,
            duty,
            ..SortedClause::default()
        };
        let place = Place { source: statement.tokens.source().clone(), span: statement.tokens.span() };
        Ok(Some((duty, clause.compile()?.written_at(place))))
    }
}
