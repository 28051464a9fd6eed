//! The condition of a clause as a tree, for those that reason about it. The reducer runs its instructions instead.

use super::SortId;
use crate::term::{Builtin, Role, Term};

/// Its terms stand for their normal forms, with the arithmetic that is written in them computed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    /// From left to right, so that a match binds variables for what follows.
    And(Vec<Self>),
    Or(Vec<Self>),
    /// There is no way for it to hold. It binds nothing.
    Not(Box<Self>),
    Match {
        pattern: Term,
        subject: Term,
    },
    Equal(Term, Term),
    Unequal(Term, Term),
    /// `<`, `<=`, `>` or `>=`. Of other terms than numbers it holds only if equations make it true.
    Compare(Builtin, Term, Term),
    IsInt(Term),
    Sort(Term, SortId),
    /// Any other term, which must come out as `true`.
    Boolean(Term),
}

impl Condition {
    /// That a term comes out as `true`.
    pub fn of_truth(term: &Term) -> Self {
        let role = term.symbol().and_then(|symbol| symbol.profile()).map(|profile| &profile.role);
        let builtin = match role {
            Some(Role::Relation(holds, _)) => Some(match (holds(&0, &1), holds(&0, &0)) {
                (true, false) => Builtin::Less,
                (true, true) => Builtin::AtMost,
                (false, false) => Builtin::Greater,
                (false, true) => Builtin::AtLeast,
            }),
            Some(Role::Comparison(if_equal, _)) if if_equal.label() == "true" => Some(Builtin::Equal),
            Some(Role::Comparison(_, otherwise)) if otherwise.label() == "true" => Some(Builtin::NotEqual),
            Some(Role::Connective(_)) if term.label() == "_and_" && term.head().axioms().is_some_and(|it| it.assoc) => {
                // They are flat, so this goes one level down.
                return Self::And(term.children().iter().map(Self::of_truth).collect());
            }
            _ => term.builtin(),
        };
        match (builtin, term.children()) {
            (Some(Builtin::Equal), [left, right]) => Self::Equal(left.clone(), right.clone()),
            (Some(Builtin::NotEqual), [left, right]) => Self::Unequal(left.clone(), right.clone()),
            (Some(order @ (Builtin::Less | Builtin::AtMost | Builtin::Greater | Builtin::AtLeast)), [left, right]) => {
                Self::Compare(order, left.clone(), right.clone())
            }
            (Some(Builtin::IsInt), [operand]) => Self::IsInt(operand.clone()),
            _ => Self::Boolean(term.clone()),
        }
    }

    /// Adds the sorts that it tests.
    pub fn mentions(&self, sorts: &mut Vec<SortId>) {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|part| part.mentions(sorts)),
            Self::Not(inner) => inner.mentions(sorts),
            Self::Sort(_, sort) => sorts.push(*sort),
            _ => {}
        }
    }
}
