//! Named sets of terms, and the test whether a term is in one.
//!
//! They lie in this layer because a condition can test a sort, and the predicate of a sort can have a condition.

mod automaton;
mod flat;
mod membership;

use std::ops::Index;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use automaton::Automaton;
pub(super) use membership::Classifier;

use super::{Bindings, Clause, Formula, Laws, Reach, Reducer};
use crate::error::Error;
use crate::term::{Head, Sort, SortSet, Term};

/// A sort, by its number among the [`NamedSorts`]. In a sorted library that is the number of its [`Sort`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortId(u32);

impl SortId {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Sort> for SortId {
    fn from(sort: Sort) -> Self {
        Self(sort.0.into())
    }
}

/// The sorts that a condition tests when it has their name with one child.
pub(crate) type SortTests = Arc<FxHashMap<String, SortId>>;

#[derive(Clone, Debug)]
pub(crate) struct NamedSort {
    pub name: String,
    pub doc: String,
    pub body: SortBody,
}

#[derive(Clone, Debug)]
#[allow(dead_code)]
pub(crate) enum SortBody {
    /// The least set that has the terms of each form.
    Forms(Vec<SortForm>),
    /// The terms that satisfy a predicate, which does not depend on this sort.
    Where {
        formula: Formula,
        text: String,
    },
    Any,
    Int,
    String,
    /// A name without children.
    Name,
    /// The terms whose least sort is one of these.
    Maude(SortSet),
}

/// A term in canonical form, some of whose leaves stand for the terms of a sort.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SortForm {
    Sort(SortId),
    /// Any number of neighbouring children of a name or a list.
    Run(SortId),
    Node(Head, Vec<Self>),
}

impl SortForm {
    /// Forms are walked by recursion.
    pub const MOST_HEIGHT: usize = 100;

    /// As it is written, with a constant for each sort.
    pub fn written(&self, sorts: &NamedSorts) -> Term {
        match self {
            Self::Sort(sort) => Term::constant(&sorts[*sort].name),
            Self::Run(sort) => Term::constant(&format!("{}...", sorts[*sort].name)),
            Self::Node(head, parts) => Term::new(head.clone(), parts.iter().map(|part| part.written(sorts)).collect()),
        }
    }

    /// Adds the sorts that it refers to.
    pub fn mentions(&self, sorts: &mut Vec<SortId>) {
        match self {
            Self::Sort(sort) | Self::Run(sort) => sorts.push(*sort),
            Self::Node(_, children) => children.iter().for_each(|child| child.mentions(sorts)),
        }
    }
}

/// All the sorts of a library, hidden ones too.
#[derive(Debug, Default)]
pub(crate) struct NamedSorts {
    /// An automaton is made when its sort is first tested.
    sorts: Vec<(NamedSort, OnceLock<Automaton>)>,
    /// The laws that the predicates of sorts name, by number.
    laws: FxHashMap<usize, Clause>,
}

impl NamedSorts {
    pub fn add(&mut self, sort: NamedSort) -> SortId {
        self.sorts.push((sort, OnceLock::new()));
        SortId::new(self.sorts.len() - 1)
    }

    pub fn add_law(&mut self, number: usize, clause: &Clause) {
        self.laws.entry(number).or_insert_with(|| clause.clone());
    }

    pub fn count(&self) -> usize {
        self.sorts.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (SortId, &NamedSort)> {
        self.sorts.iter().enumerate().map(|(index, (sort, _))| (SortId::new(index), sort))
    }

    /// The sorts that the definition of this one tests, itself or in the condition of a pattern or law.
    pub fn mentioned_by(&self, sort: SortId) -> Vec<SortId> {
        let mut sorts = Vec::new();
        match &self[sort].body {
            SortBody::Forms(forms) => forms.iter().for_each(|form| form.mentions(&mut sorts)),
            SortBody::Where { formula, .. } => {
                for part in formula.parts() {
                    let own = match part {
                        Formula::Sort(sort) => {
                            sorts.push(*sort);
                            None
                        }
                        Formula::Is(clause) => Some(&**clause),
                        _ => None,
                    };
                    let clauses = part.laws().iter().filter_map(|law| self.laws.get(law)).chain(own);
                    clauses.filter_map(Clause::requirement).for_each(|condition| condition.mentions(&mut sorts));
                }
            }
            _ => {}
        }
        sorts
    }
}

impl Index<SortId> for NamedSorts {
    type Output = NamedSort;

    fn index(&self, sort: SortId) -> &NamedSort {
        &self.sorts[sort.index()].0
    }
}

impl Laws for NamedSorts {
    fn applies<'a>(&'a self, law: usize, term: &Term, reducer: &mut Reducer<'a>) -> Result<bool, Error> {
        let Some(clause) = self.laws.get(&law).filter(|clause| clause.could_match(term)) else { return Ok(false) };
        Ok(reducer.solutions_within(clause, term, Bindings::new(), Reach::Inside)?.next(reducer)?.is_some())
    }
}
