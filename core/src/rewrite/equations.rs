//! The equations of a library, in order, indexed by the head that they apply to.

use std::fmt;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::compact::Program;
use super::plan::can_have_head;
use super::{Clause, ClauseBuilder, NamedSorts, SortTests};
use crate::budget::{Meter, Stop};
use crate::error::{Diagnostic, Place};
use crate::syntax::{Guarded, RuleSyntax, TermSyntax};
use crate::term::{Head, Sort, SortSet, Symbol, Term};

/// An operator written in Rust: its value on these operands, where it has one.
pub(crate) type Primitive = Box<dyn Fn(&[Term], &mut Meter) -> Result<Option<Term>, Stop> + Send + Sync>;

/// How the terms with one head are reduced.
#[derive(Default)]
pub(super) struct Entry {
    /// The equations worth trying, first first.
    pub candidates: Vec<usize>,
    pub primitive: Option<Primitive>,
    pub is_remembered: bool,
    /// Whether it is remembered or has its own order of reduction.
    pub is_staged: bool,
}

impl Entry {
    /// Whether a term with this head and normal children is normal.
    #[inline]
    pub fn is_inert(&self) -> bool {
        self.candidates.is_empty() && self.primitive.is_none() && !self.is_staged
    }
}

#[derive(Default)]
pub(crate) struct Equations {
    clauses: Vec<Clause>,
    by_head: FxHashMap<u64, Entry>,
    /// The operators of a sorted library, by number.
    operators: Vec<(Symbol, Entry)>,
    for_other_heads: Entry,
    /// For each sort of a sorted library, those at or below it.
    sorts: Vec<SortSet>,
    /// For each sort, its kind.
    kinds: Vec<Sort>,
    /// What conditions and predicates can test.
    named_sorts: NamedSorts,
    /// Compiled when it is first worth it, which is after all equations have been added.
    program: OnceLock<Program>,
}

impl fmt::Debug for Equations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clauses.iter().map(Clause::pattern)).finish()
    }
}

impl Equations {
    /// The beginning of those of a sorted library.
    pub fn sorted(sorts: Vec<SortSet>) -> Self {
        let mut kinds = vec![Sort::NONE; sorts.len()];
        for (number, below) in sorts.iter().enumerate().skip(1) {
            if kinds[number] == Sort::NONE {
                below.iter().for_each(|sort| kinds[sort.index()] = Sort(number as u16));
            }
        }
        Self { sorts, kinds, ..Self::default() }
    }

    pub fn named_sorts(&self) -> &NamedSorts {
        &self.named_sorts
    }

    pub fn named_sorts_mut(&mut self) -> &mut NamedSorts {
        &mut self.named_sorts
    }

    /// By number: whether it is a sort, as against a kind.
    pub(super) fn are_sorts(&self) -> Vec<bool> {
        self.kinds.iter().enumerate().map(|(number, kind)| kind.index() != number).collect()
    }

    /// The sorts in the same kind as this sort or kind.
    pub(super) fn sorts_beside(&self, sort: Sort) -> impl Iterator<Item = Sort> {
        self.sorts[self.kinds[sort.index()].index()].iter().skip(1)
    }

    #[inline]
    pub(super) fn program(&self) -> &Program {
        self.program.get_or_init(|| Program::new(self))
    }

    #[inline]
    pub(super) fn operator(&self, number: u16) -> &Symbol {
        &self.operators[usize::from(number)].0
    }

    /// Whether `lesser` is strictly below `greater`.
    pub fn is_below(&self, lesser: Sort, greater: Sort) -> bool {
        lesser != greater && self.sorts.get(greater.index()).is_some_and(|below| below.contains(lesser))
    }

    /// The least sort or kind that is at or above both, with those that are at or below it.
    pub fn least_above(&self, sorts: [Sort; 2]) -> Option<(Sort, &SortSet)> {
        let mut numbered = self.sorts.iter().enumerate().map(|(number, below)| (Sort(number as u16), below));
        numbered.rfind(|(_, below)| sorts.iter().all(|&sort| below.contains(sort)))
    }

    /// Whether it is an operator that is written in Rust.
    pub fn is_primitive(&self, head: &Head) -> bool {
        self.entry(head).primitive.is_some()
    }

    /// Whether an equation or a membership may be about a term with this head.
    pub fn has_equations(&self, head: &Head) -> bool {
        !self.entry(head).candidates.is_empty()
    }

    /// The sorts at or below a sort or kind.
    pub fn below(&self, sort: Sort) -> &SortSet {
        &self.sorts[sort.index()]
    }

    pub fn kind_of(&self, sort: Sort) -> Sort {
        self.kinds.get(sort.index()).copied().unwrap_or_default()
    }

    /// Whether a term with this head and normal children is normal.
    pub fn is_inert(&self, head: &Head) -> bool {
        self.entry(head).is_inert()
    }

    /// Whether every term is a normal form.
    pub fn is_empty(&self) -> bool {
        self.clauses.is_empty() && !self.is_sorted()
    }

    /// Whether they are those of a library with sorts, whose terms are made of [these operators](Self::operators).
    pub fn is_sorted(&self) -> bool {
        !self.sorts.is_empty()
    }

    pub fn clauses(&self) -> &[Clause] {
        &self.clauses
    }

    pub fn operators(&self) -> impl Iterator<Item = &Symbol> {
        self.operators.iter().map(|(symbol, _)| symbol)
    }

    /// Adds the operator with the next number. All are declared before any [equation](Self::add_sorted) is added.
    pub fn declare(&mut self, symbol: &Symbol, primitive: Option<Primitive>, is_remembered: bool) {
        let is_staged = is_remembered || symbol.profile().is_some_and(|profile| !profile.stages.is_empty());
        self.operators.push((symbol.clone(), Entry { candidates: Vec::new(), primitive, is_remembered, is_staged }));
    }

    /// Clauses are tried in the order added, so each [duty](super::Duty) comes after the one before it.
    pub fn add_sorted(&mut self, clause: Clause) {
        let Some(pattern) = &clause.pattern else { return };
        let index = self.clauses.len();
        match pattern.required_head() {
            Some(Head::Symbol(symbol)) => {
                let own = symbol.profile().and_then(|profile| self.operators.get_mut(profile.number as usize));
                own.map_or(&mut self.for_other_heads, |(_, entry)| entry).candidates.push(index);
            }
            Some(_) => self.for_other_heads.candidates.push(index),
            None => {
                for (symbol, entry) in &mut self.operators {
                    entry
                        .candidates
                        .extend(can_have_head(pattern.source(), &Head::Symbol(symbol.clone()), 0).then_some(index));
                }
                self.for_other_heads.candidates.push(index);
            }
        }
        self.clauses.push(clause);
    }

    pub fn add(&mut self, rule: &RuleSyntax, tests: &SortTests, place: &Place) -> Result<(), Diagnostic> {
        let left = &rule.left;
        let Some(symbol) = left.pattern.term.symbol().filter(|symbol| symbol.axioms().assoc).cloned() else {
            return self.add_exactly(left, &rule.right, &left.pattern.term, tests, place);
        };
        // A flat term has no node for a part of its operands, so the equation is repeated with neighbours.
        let extensions: &[(bool, bool)] = match symbol.axioms() {
            axioms if axioms.comm => &[(false, false), (false, true)],
            _ => &[(false, false), (false, true), (true, false), (true, true)],
        };
        for &(before, after) in extensions {
            let extended = |side: &TermSyntax| {
                let operands = [
                    before.then(|| Term::variable("_#before")),
                    Some(side.term.clone()),
                    after.then(|| Term::variable("_#after")),
                ];
                TermSyntax { term: Term::apply(&symbol, operands.into_iter().flatten()), ..side.clone() }
            };
            self.add_exactly(
                &Guarded { pattern: extended(&left.pattern), ..left.clone() },
                &extended(&rule.right),
                &left.pattern.term,
                tests,
                place,
            )?;
        }
        Ok(())
    }

    fn add_exactly(
        &mut self,
        left: &Guarded,
        right: &TermSyntax,
        written: &Term,
        tests: &SortTests,
        place: &Place,
    ) -> Result<(), Diagnostic> {
        let clause = ClauseBuilder::new(&[])
            .testing(tests)
            .matching_something(left, written)?
            .building(right)?
            .finish()
            .written_at(place.clone());
        let index = self.clauses.len();
        match clause.pattern.as_ref().and_then(|pattern| pattern.required_head()) {
            Some(head) => {
                let inherited = || Entry { candidates: self.for_other_heads.candidates.clone(), ..Entry::default() };
                self.by_head.entry(head.stable_hash()).or_insert_with(inherited).candidates.push(index);
            }
            None => {
                let entries = self.by_head.values_mut().chain([&mut self.for_other_heads]);
                entries.for_each(|entry| entry.candidates.push(index));
            }
        }
        self.clauses.push(clause);
        Ok(())
    }

    #[inline]
    pub(super) fn entry(&self, head: &Head) -> &Entry {
        let known = match head {
            _ if !self.by_head.is_empty() => self.by_head.get(&head.stable_hash()),
            Head::Symbol(symbol) => {
                symbol.profile().and_then(|profile| self.operators.get(profile.number as usize)).map(|(_, entry)| entry)
            }
            _ => None,
        };
        known.unwrap_or(&self.for_other_heads)
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &Clause {
        &self.clauses[index]
    }
}
