//! Compiles the clauses of a sorted library: sorted variables, lazy operands, and matches of a part of a term.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::clause::{Duty, Instruction};
use super::pattern::{Extension, Kind, Pattern, Reach};
use super::{Clause, ClauseBuilder, Condition, Slot};
use crate::term::{Head, Role, SortSet, Symbol, Term};

const REST: &str = "_#rest";
const GAP: &str = "_#gap";

/// One part of a condition.
#[derive(Clone, Debug)]
pub(crate) enum Requirement {
    Equal(Term, Term),
    /// The pattern, and the term whose normal form it must match.
    Match(Term, Term),
    Sort(Term, SortSet),
}

impl Requirement {
    fn tree(&self) -> Condition {
        let is_true = |term: &Term| term.children().is_empty() && term.symbol().is_some_and(|it| it.name() == "true");
        match self {
            Self::Equal(left, right) if is_true(right) => Condition::of_truth(left),
            Self::Equal(left, right) => Condition::Equal(left.clone(), right.clone()),
            Self::Match(pattern, subject) => Condition::Match { pattern: pattern.clone(), subject: subject.clone() },
            // A sort has a lower number than those below it.
            Self::Sort(term, sorts) => Condition::Sort(term.clone(), sorts.iter().next().unwrap_or_default().into()),
        }
    }
}

/// A variable that is used before anything binds it.
#[derive(Clone, Debug)]
pub(crate) struct Unbound(pub Symbol);

/// A clause of a sorted library. Its terms are all pending.
#[derive(Default)]
pub(crate) struct SortedClause<'a> {
    /// The variables that are bound around it.
    pub scope: &'a [Symbol],
    /// Variables that its user may bind beforehand. They take the slots after the scope.
    pub given: &'a [Symbol],
    /// `None` matches anything.
    pub pattern: Option<&'a Term>,
    /// Whether the pattern can match a part of a term, and with what reach it is then matched by default.
    pub reach: Option<Reach>,
    /// That of the numerals of the pattern's kind.
    pub successor: Option<&'a Symbol>,
    pub condition: &'a [Requirement],
    /// The condition as one term, for people.
    pub description: Option<Term>,
    pub templates: &'a [Term],
    /// Whether the term built takes the place of what the latest pattern with a reach matched.
    pub is_replacement: bool,
    pub duty: Duty,
}

impl SortedClause<'_> {
    pub fn compile(self) -> Result<Clause, Unbound> {
        let mut builder = ClauseBuilder::new(self.scope);
        for name in self.given {
            let slot = builder.new_slot(name.clone());
            builder.bound.insert(slot);
        }
        let built = self.condition.iter().flat_map(|requirement| match requirement {
            Requirement::Equal(left, right) => [Some(left), Some(right)],
            Requirement::Match(_, term) | Requirement::Sort(term, _) => [Some(term), None],
        });
        builder.find_shared(built.flatten().chain(self.templates));
        let anything = Term::variable("_");
        let source = self.pattern.unwrap_or(&anything);
        let extension = self.reach.and_then(|_| builder.extension(source, self.successor));
        let mut pattern = builder.pattern(source, extension);
        let tested = self.condition.iter().flat_map(|requirement| match requirement {
            Requirement::Equal(left, right) | Requirement::Match(left, right) => [left, right],
            Requirement::Sort(term, _) => [term, term],
        });
        pattern.mark_twins(tested.chain(self.templates));
        builder.check_memberships(&pattern);
        builder.clause.pattern = Some(pattern);
        for requirement in self.condition {
            builder.require(requirement)?;
        }
        builder.clause.code.push(Instruction::Commit);
        for template in self.templates {
            builder.build(template)?;
        }
        if self.is_replacement
            && let (Some(rest), Some(gap)) = (builder.slot(&Symbol::new(REST)), builder.slot(&Symbol::new(GAP)))
        {
            builder.clause.code.push(Instruction::Enclose { rest, gap });
        }
        let clause = &mut builder.clause;
        (clause.reach, clause.duty) = (self.reach.unwrap_or_default(), self.duty);
        (clause.condition, clause.templates) = (self.description, self.templates.to_vec());
        clause.requirement = match self.condition {
            [] => None,
            [only] => Some(Box::new(only.tree())),
            several => Some(Box::new(Condition::And(several.iter().map(Requirement::tree).collect()))),
        };
        Ok(builder.finish())
    }
}

impl Clause {
    /// Whether it ends by putting its term among what its own pattern left over.
    pub(super) fn encloses(&self) -> bool {
        matches!(self.code[..], [.., Instruction::Enclose { .. }, Instruction::Return]) && self.has_extension()
    }

    /// The slot whose value is all that it builds, if it is that simple.
    #[inline]
    pub fn only_loads(&self) -> Option<Slot> {
        match self.code[..] {
            [Instruction::Commit, Instruction::Load(slot), Instruction::Return] => Some(slot),
            _ => None,
        }
    }

    /// Whether it is sure not to apply to the term as a whole. It takes no reduction to tell.
    #[inline]
    pub fn surely_misses(&self, term: &Term) -> bool {
        match &self.pattern {
            Some(pattern) if pattern.is_plain() => !pattern.fits(&pattern.parts[0], term, &[]),
            _ => !self.could_match(term),
        }
    }

    /// Whether its pattern can match a part of a term.
    pub fn has_extension(&self) -> bool {
        self.pattern.as_ref().is_some_and(|pattern| pattern.extension.is_some())
    }
}

/// The variables of a term, each once, from the left.
fn variables_of(term: &Term) -> IndexSet<Symbol> {
    let (mut found, mut pending) = (IndexSet::new(), vec![term]);
    while let Some(term) = pending.pop() {
        if let Head::Variable(name) = term.head() {
            found.insert(name.clone());
        }
        pending.extend(term.children().iter().rev().filter(|child| child.has_variables()));
    }
    found
}

enum Work<'t> {
    Build(&'t Term),
    Delay(&'t Term),
    Apply(&'t Term),
    /// The three parts of a conditional have been built up to this one.
    Then(&'t Term),
    Else(&'t Term, usize),
    End(&'t Term, usize, usize),
}

impl ClauseBuilder {
    fn extension(&mut self, pattern: &Term, successor: Option<&Symbol>) -> Option<Extension> {
        let is_numeric = match pattern.head() {
            Head::Variable(_) | Head::Natural(_) => true,
            Head::Symbol(symbol) if symbol.numerals().is_some() => {
                let mut chain = std::iter::successors(Some(pattern), |term| term.children().first());
                matches!(chain.find(|term| term.head() != pattern.head())?.head(), Head::Variable(_))
            }
            _ => false,
        };
        let is_flat = pattern.head().axioms().is_some_and(|axioms| axioms.assoc);
        (is_numeric || is_flat).then(|| {
            let [rest, gap] = [REST, GAP].map(|name| self.new_slot(Symbol::new(name)));
            self.bound.extend([rest, gap]);
            Extension { rest, gap, successor: successor.filter(|_| is_numeric).cloned() }
        })
    }

    /// Tests the sorts that the match could not.
    fn check_memberships(&mut self, pattern: &Pattern) {
        for part in pattern.parts.iter().filter(|part| part.sorts.is_none()) {
            if let Kind::Variable(Some(slot)) | Kind::Above(_, slot) = part.kind
                && let Some(sorts) = self.clause.names[slot].range().cloned()
            {
                self.clause.code.extend([
                    Instruction::LoadAndReduce(slot),
                    Instruction::Store(slot),
                    Instruction::HasSort(sorts),
                ]);
            }
        }
    }

    fn require(&mut self, requirement: &Requirement) -> Result<(), Unbound> {
        match requirement {
            Requirement::Equal(left, right) => {
                self.build(left)?;
                self.build(right)?;
                self.clause.code.push(Instruction::Same);
            }
            Requirement::Match(pattern, subject) => {
                self.build(subject)?;
                let pattern = self.pattern(pattern, None);
                self.clause.code.push(Instruction::Match(Box::new(pattern.clone())));
                self.check_memberships(&pattern);
            }
            Requirement::Sort(term, sorts) => {
                self.build(term)?;
                self.clause.code.push(Instruction::HasSort(sorts.clone()));
            }
        }
        Ok(())
    }

    /// A subterm that is written twice is reduced once, which can be the difference between linear and exponential.
    fn find_shared<'t>(&mut self, terms: impl Iterator<Item = &'t Term>) {
        let (mut seen, mut pending): (FxHashSet<&Term>, Vec<&Term>) = (FxHashSet::default(), terms.collect());
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                pending.extend(term.children());
            } else if term.symbol().is_some() {
                self.shared.insert(term.clone(), None);
            }
        }
    }

    fn bound_variable(&mut self, name: &Symbol) -> Result<Slot, Unbound> {
        let slot = self.slot(name).filter(|slot| *slot < self.clause.outer() || self.bound.contains(slot));
        slot.ok_or_else(|| Unbound(name.clone()))
    }

    fn build(&mut self, template: &Term) -> Result<(), Unbound> {
        let mut work = vec![Work::Build(template)];
        // What one branch of a conditional stores is not there after it.
        let mut branch_slots: Vec<Slot> = Vec::new();
        while let Some(next) = work.pop() {
            match next {
                Work::Build(term) => self.begin(term, &mut work)?,
                Work::Delay(term) => {
                    variables_of(term).iter().try_for_each(|name| self.bound_variable(name).map(drop))?;
                    self.clause.code.push(Instruction::Delay(term.clone()));
                }
                Work::Apply(term) => {
                    self.clause.code.push(match term.children().len() {
                        0 => Instruction::Leaf(term.clone().marked_pending(false)),
                        arity => Instruction::Apply(term.head().clone(), arity),
                    });
                    self.store(term);
                }
                Work::Then(term) => {
                    branch_slots.push(self.clause.names.len());
                    work.extend([Work::Else(term, self.placeholder()), Work::Build(&term.children()[1])]);
                }
                Work::Else(term, branch) => {
                    self.forget_from(branch_slots.last().copied());
                    work.extend([Work::End(term, branch, self.placeholder()), Work::Build(&term.children()[2])]);
                }
                Work::End(term, branch, jump) => {
                    self.forget_from(branch_slots.pop());
                    let end = self.clause.code.len();
                    self.clause.code[branch] = Instruction::Branch { whole: term.clone(), otherwise: jump + 1, end };
                    self.clause.code[jump] = Instruction::Jump(end);
                    self.store(term);
                }
            }
        }
        Ok(())
    }

    fn begin<'t>(&mut self, term: &'t Term, work: &mut Vec<Work<'t>>) -> Result<(), Unbound> {
        let known = match term.head() {
            Head::Variable(name) => Some(self.bound_variable(name)?),
            _ => self.shared.get(term).copied().flatten(),
        };
        let profile = term.symbol().and_then(Symbol::profile);
        if let Some(slot) = known {
            self.clause.code.push(Instruction::Load(slot));
        } else if let (Some(Role::Branch(..)), [test, _, _]) = (profile.map(|profile| &profile.role), term.children()) {
            work.extend([Work::Then(term), Work::Build(test)]);
        } else {
            work.push(Work::Apply(term));
            for (index, child) in term.children().iter().enumerate().rev() {
                let is_eager = profile.is_none_or(|profile| profile.is_eager(index));
                work.push(if is_eager { Work::Build(child) } else { Work::Delay(child) });
            }
        }
        Ok(())
    }

    fn store(&mut self, term: &Term) {
        if self.shared.contains_key(term) {
            let slot = self.new_slot(Symbol::new("_#shared"));
            self.shared.insert(term.clone(), Some(slot));
            self.clause.code.push(Instruction::Store(slot));
        }
    }

    fn forget_from(&mut self, first: Option<Slot>) {
        self.shared.values_mut().filter(|slot| **slot >= first).for_each(|slot| *slot = None);
    }
}
