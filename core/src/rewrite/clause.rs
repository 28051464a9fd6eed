//! Clauses: a pattern, a condition and some terms to build, compiled for the [reducer](super::Reducer).
//!
//! Equations, laws, `match`, `is` and the arguments of calls are all clauses.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::pattern::{Extension, Pattern, Reach};
use super::{Condition, SortId, SortTests};
use crate::error::{Cause, Diagnostic, Place, Span};
use crate::syntax::{Guarded, TermSyntax};
use crate::term::{Builtin, Head, Sort, SortSet, Symbol, Term};

/// The number of a variable. Those of the enclosing scope come first.
pub(crate) type Slot = usize;

/// Instructions work on a stack of terms in normal form. Each term that is built is reduced at once.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Leaf(Term),
    Load(Slot),
    /// For a term that a match may have built from some operands, and that may not be normal yet.
    LoadAndReduce(Slot),
    Splice(Slot),
    /// Keeps the top term for a later [`Self::Load`].
    Store(Slot),
    /// Builds an instance of this term without reducing any of it.
    Delay(Term),
    /// Takes a term, and goes on if it is true, at `otherwise` if it is false, and else at `end` with `whole` built.
    Branch {
        whole: Term,
        otherwise: usize,
        end: usize,
    },
    /// Puts the top term among what a match of a part left over, in these slots of the [`Extension`].
    Enclose {
        rest: Slot,
        gap: Slot,
    },
    Apply(Head, usize),
    /// Notes the height of the stack for [`Self::ApplyToMarked`].
    Mark,
    ApplyToMarked(Head),
    /// Computes where the operands allow it, and otherwise applies.
    Compute(Builtin, Head, usize),
    /// Replaces the top term by its value, if it has one.
    Evaluate,
    /// Takes a term and goes on once for each match.
    Match(Box<Pattern>),
    /// Takes a term and backtracks unless it is `true`.
    Test,
    /// Backtracks if each of these slots holds this term.
    NotAll(Box<[Slot]>, Term),
    /// Takes two terms and backtracks unless they are equal.
    Same,
    /// Takes a term and backtracks unless it has one of these sorts.
    HasSort(SortSet),
    /// Takes a term and backtracks unless it is in this named sort.
    InSort(SortId),
    /// Goes on, and on backtracking resumes at this instruction.
    Fork(usize),
    Jump(usize),
    /// Drops all choices back to the fork with this target, and backtracks.
    Refute(usize),
    /// The condition holds.
    Commit,
    Return,
}

/// What a clause is for among the equations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Duty {
    #[default]
    Rewrites,
    /// It is tried only after every other equation.
    Otherwise,
    /// It gives this sort to the normal forms that it matches.
    Membership(Sort),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Clause {
    pub(super) pattern: Option<Pattern>,
    pub(super) code: Vec<Instruction>,
    pub(super) reach: Reach,
    /// Whether its condition can hold in more than one way.
    pub(super) condition_branches: bool,
    pub(super) duty: Duty,
    pub(super) condition: Option<Term>,
    pub(super) requirement: Option<Box<Condition>>,
    pub(super) templates: Vec<Term>,
    pub(super) names: Vec<Symbol>,
    /// Only an equation has one.
    place: Option<Box<Place>>,
    outer: usize,
    /// The slots of the enclosing scope that it mentions.
    uses: Vec<Slot>,
    /// Its own variables that every solution binds.
    binds: Vec<Slot>,
}

impl Clause {
    pub fn pattern(&self) -> Option<&Term> {
        self.pattern.as_ref().map(Pattern::source)
    }

    pub fn condition(&self) -> Option<&Term> {
        self.condition.as_ref()
    }

    /// The condition as a tree.
    pub fn requirement(&self) -> Option<&Condition> {
        self.requirement.as_deref()
    }

    /// The sort that it gives, if it is a membership.
    pub fn membership(&self) -> Option<Sort> {
        if let Duty::Membership(sort) = self.duty { Some(sort) } else { None }
    }

    pub fn place(&self) -> Option<&Place> {
        self.place.as_deref()
    }

    pub fn written_at(self, place: Place) -> Self {
        Self { place: Some(Box::new(place)), ..self }
    }

    /// The terms that it builds, as they were written.
    pub fn templates(&self) -> &[Term] {
        &self.templates
    }

    pub fn names(&self) -> &[Symbol] {
        &self.names
    }

    /// How many slots belong to the enclosing scope.
    pub fn outer(&self) -> usize {
        self.outer
    }

    pub fn uses(&self) -> &[Slot] {
        &self.uses
    }

    pub fn binds(&self) -> &[Slot] {
        &self.binds
    }

    /// A quick test that rules most terms out.
    #[inline]
    pub fn could_match(&self, term: &Term) -> bool {
        self.pattern.as_ref().and_then(Pattern::required_head).is_none_or(|head| head.is(term.head()))
    }

    /// Whether it is sure to have one solution at most on this term.
    #[inline]
    pub fn is_single_on(&self, term: &Term, reach: Reach) -> bool {
        !self.condition_branches && self.pattern.as_ref().is_none_or(|pattern| pattern.is_plain_on(term, reach))
    }

    /// How much of a term its pattern has to match, unless a search says otherwise.
    pub fn reach(&self) -> Reach {
        self.reach
    }
}

/// What is computed while a term is built.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Nothing,
    /// In the operands of a condition: arithmetic that is written there.
    Arithmetic,
    /// Under `eval`: every standard operator, in the values of variables too.
    Everything,
}

#[derive(Default)]
pub(crate) struct ClauseBuilder {
    pub(super) clause: Clause,
    pub(super) bound: BTreeSet<Slot>,
    built_by_match: BTreeSet<Slot>,
    uses: BTreeSet<Slot>,
    /// The subterms that are built more than once, with their slots once they have been.
    pub(super) shared: FxHashMap<Term, Option<Slot>>,
    tests: Option<SortTests>,
}

impl ClauseBuilder {
    /// `scope` names the variables that are bound around the clause; a later one hides an earlier.
    pub fn new(scope: &[Symbol]) -> Self {
        Self { clause: Clause { names: scope.to_vec(), outer: scope.len(), ..Clause::default() }, ..Self::default() }
    }

    /// Lets its condition test these sorts.
    pub fn testing(self, tests: &SortTests) -> Self {
        Self { tests: Some(tests.clone()), ..self }
    }

    pub fn matching(mut self, left: &Guarded) -> Result<Self, Diagnostic> {
        self.clause.pattern = Some(self.pattern(&left.pattern.term, None));
        self.guarded(left)
    }

    /// `?x ++ ?x -> ?x` would apply for ever with `?x` the identity, so the match in which all of `part` vanishes
    /// is ruled out. That takes no reduction, which would only try the same equation again.
    pub(super) fn matching_something(mut self, left: &Guarded, part: &Term) -> Result<Self, Diagnostic> {
        self.clause.pattern = Some(self.pattern(&left.pattern.term, None));
        let identity = part.head().axioms().filter(|axioms| axioms.assoc).and_then(|axioms| axioms.identity.as_ref());
        let slot = |operand: &Term| match operand.head() {
            Head::Variable(name) => self.clause.names.iter().position(|known| known == name),
            _ => None,
        };
        if let (Some(identity), Some(slots)) = (identity, part.children().iter().map(slot).collect()) {
            self.clause.code.push(Instruction::NotAll(slots, identity.clone()));
        }
        self.guarded(left)
    }

    fn guarded(mut self, left: &Guarded) -> Result<Self, Diagnostic> {
        if let Some(condition) = &left.condition {
            self.clause.requirement = Some(Box::new(self.condition(&condition.term, condition, 0)?));
            self.clause.condition = Some(condition.term.clone());
        }
        self.clause.code.push(Instruction::Commit);
        Ok(self)
    }

    /// Adds one more term to those that each solution gives.
    pub fn building(mut self, template: &TermSyntax) -> Result<Self, Diagnostic> {
        self.template(&template.term, template, Mode::Nothing)?;
        self.clause.templates.push(template.term.clone());
        Ok(self)
    }

    pub fn finish(mut self) -> Clause {
        let code = &mut self.clause.code;
        code.push(Instruction::Return);
        // Whatever only leads to the end becomes the end, so that the call before it is seen to be the last.
        for index in (0..code.len()).rev() {
            let next = match code[index] {
                Instruction::Jump(target) => target,
                Instruction::Store(_) => index + 1,
                _ => continue,
            };
            if matches!(code[next], Instruction::Return) {
                code[index] = Instruction::Return;
            }
        }
        self.clause.condition_branches = code.iter().any(|instruction| match instruction {
            Instruction::Match(pattern) => !pattern.is_plain(),
            Instruction::Fork(target) => !matches!(code[target - 1], Instruction::Refute(it) if it == *target),
            _ => false,
        });
        let binds = self.bound.into_iter().filter(|&slot| slot >= self.clause.outer).collect();
        Clause { uses: self.uses.into_iter().collect(), binds, ..self.clause }
    }

    pub(super) fn slot(&mut self, name: &Symbol) -> Option<Slot> {
        let slot = self.clause.names.iter().rposition(|known| known == name)?;
        if slot < self.clause.outer {
            self.uses.insert(slot);
        }
        Some(slot)
    }

    pub(super) fn new_slot(&mut self, name: Symbol) -> Slot {
        self.clause.names.push(name);
        self.clause.names.len() - 1
    }

    pub(super) fn pattern(&mut self, term: &Term, extension: Option<Extension>) -> Pattern {
        let (outer, earlier) = (self.clause.outer, self.bound.clone());
        let is_bound = |slot| slot < outer || earlier.contains(&slot);
        Pattern::compile(term, extension, is_bound, |variable| {
            let slot = self.slot(variable.name).unwrap_or_else(|| self.new_slot(variable.name.clone()));
            self.bound.insert(slot);
            self.built_by_match.extend(variable.built_by.map(|_| slot));
            slot
        })
    }

    fn condition(&mut self, term: &Term, whole: &TermSyntax, depth: usize) -> Result<Condition, Diagnostic> {
        const MOST_NESTING: usize = 250;
        if depth > MOST_NESTING {
            let message = format!("this condition is nested more than {MOST_NESTING} levels deep");
            return Err(Diagnostic::new(Cause::Limit, message).at(whole.span.clone()));
        }
        Ok(match (term.builtin(), term.children()) {
            (_, [subject]) if let Some(sort) = self.tested_sort(term) => {
                self.template(subject, whole, Mode::Arithmetic)?;
                self.clause.code.push(Instruction::InSort(sort));
                Condition::Sort(subject.clone(), sort)
            }
            (Some(Builtin::And), _) => {
                let links = links(term).into_iter().map(|link| self.condition(link, whole, depth + 1));
                Condition::And(links.collect::<Result<_, _>>()?)
            }
            (Some(Builtin::Or), _) => Condition::Or(self.disjunction(&links(term), whole, depth + 1)?),
            (Some(Builtin::Not), [inner]) => {
                Condition::Not(Box::new(self.negated(|this| this.condition(inner, whole, depth + 1))?))
            }
            (Some(Builtin::Matches), [pattern, subject]) => {
                self.template(subject, whole, Mode::Arithmetic)?;
                let compiled = self.pattern(pattern, None);
                self.clause.code.push(Instruction::Match(Box::new(compiled)));
                Condition::Match { pattern: pattern.clone(), subject: subject.clone() }
            }
            // A sort's test has no value to compute with, so these are said with `and`, `or` and `not`.
            (Some(builtin @ (Builtin::Implies | Builtin::Iff)), [left, right]) if self.tests_a_sort(term) => {
                let apply = |name, operands: &[Term]| Term::apply(&Symbol::new(name), operands.to_vec());
                let implies =
                    |a: &Term, b: &Term| apply("_ or _", &[apply("not _", std::slice::from_ref(a)), b.clone()]);
                match builtin {
                    Builtin::Implies => self.condition(&implies(left, right), whole, depth + 1)?,
                    // It has each side twice, so few may be nested.
                    _ => self.condition(
                        &apply("_ and _", &[implies(left, right), implies(right, left)]),
                        whole,
                        depth + 25,
                    )?,
                }
            }
            (Some(builtin), operands @ [_, ..]) if !builtin.is_arithmetic() && builtin != Builtin::Eval => {
                let mode = if matches!(builtin, Builtin::Implies | Builtin::Iff) {
                    Mode::Everything
                } else {
                    Mode::Arithmetic
                };
                operands.iter().try_for_each(|operand| self.template(operand, whole, mode))?;
                self.clause
                    .code
                    .extend([Instruction::Compute(builtin, term.head().clone(), operands.len()), Instruction::Test]);
                Condition::of_truth(term)
            }
            _ => {
                self.template(term, whole, Mode::Arithmetic)?;
                self.clause.code.push(Instruction::Test);
                Condition::of_truth(term)
            }
        })
    }

    fn tested_sort(&self, term: &Term) -> Option<SortId> {
        let symbol = term.symbol().filter(|symbol| symbol.builtin().is_none() && term.children().len() == 1)?;
        self.tests.as_ref()?.get(symbol.name()).copied()
    }

    /// Whether there is a sort's test among the operands of its connectives.
    fn tests_a_sort(&self, term: &Term) -> bool {
        use Builtin::{And, Iff, Implies, Not, Or};
        let is_connective = |node: &Term| matches!(node.builtin(), Some(And | Or | Not | Implies | Iff));
        let tests = |node: &Term, below: &[bool]| {
            self.tested_sort(node).is_some() || (is_connective(node) && below.contains(&true))
        };
        term.fold(|node, below| Ok::<_, ()>(tests(node, below))) == Ok(true)
    }

    /// Leaves room for an instruction whose target is not known yet.
    pub(super) fn placeholder(&mut self) -> usize {
        self.clause.code.push(Instruction::Return);
        self.clause.code.len() - 1
    }

    fn negated<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        let (bound, fork) = (self.bound.clone(), self.placeholder());
        let inner = inside(self)?;
        let after = self.clause.code.len() + 1;
        self.clause.code.push(Instruction::Refute(after));
        self.clause.code[fork] = Instruction::Fork(after);
        self.bound = bound;
        Ok(inner)
    }

    fn disjunction(
        &mut self,
        options: &[&Term],
        whole: &TermSyntax,
        depth: usize,
    ) -> Result<Vec<Condition>, Diagnostic> {
        let can_bind = |option: &&Term| {
            option.fold(|node, below| Ok::<_, ()>(node.builtin() == Some(Builtin::Matches) || below.contains(&true)))
                == Ok(true)
        };
        if !options.iter().any(can_bind) {
            // One true option is enough; the others would only repeat the solution.
            let none = |this: &mut Self| {
                options.iter().map(|option| this.negated(|this| this.condition(option, whole, depth))).collect()
            };
            return self.negated(none);
        }
        let (before, mut jumps, mut conditions) = (self.bound.clone(), Vec::new(), Vec::new());
        let mut bound_by_all: Option<BTreeSet<Slot>> = None;
        for (position, option) in options.iter().enumerate() {
            let fork = (position + 1 < options.len()).then(|| self.placeholder());
            conditions.push(self.condition(option, whole, depth)?);
            if let Some(fork) = fork {
                jumps.push(self.placeholder());
                self.clause.code[fork] = Instruction::Fork(self.clause.code.len());
            }
            let bound = std::mem::replace(&mut self.bound, before.clone());
            bound_by_all = Some(bound_by_all.map_or_else(|| bound.clone(), |so_far| &so_far & &bound));
        }
        for jump in jumps {
            self.clause.code[jump] = Instruction::Jump(self.clause.code.len());
        }
        self.bound = bound_by_all.unwrap_or(before);
        Ok(conditions)
    }

    fn template(&mut self, term: &Term, whole: &TermSyntax, mode: Mode) -> Result<(), Diagnostic> {
        enum Work<'t> {
            Build(&'t Term, Mode),
            Emit(Instruction),
        }
        let mut work = vec![Work::Build(term, mode)];
        while let Some(next) = work.pop() {
            let (term, mode) = match next {
                Work::Build(term, mode) => (term, mode),
                Work::Emit(instruction) => {
                    self.clause.code.push(instruction);
                    continue;
                }
            };
            let (head, children) = (term.head().clone(), term.children());
            let instruction = match (term.head(), term.builtin(), children) {
                (Head::Run(name), ..) => Instruction::Splice(self.bound_slot(name, whole)?),
                (Head::Variable(name), ..) => {
                    work.extend((mode == Mode::Everything).then_some(Work::Emit(Instruction::Evaluate)));
                    let slot = self.bound_slot(name, whole)?;
                    let is_normal = slot >= self.clause.outer && !self.built_by_match.contains(&slot);
                    if is_normal { Instruction::Load(slot) } else { Instruction::LoadAndReduce(slot) }
                }
                (.., []) => Instruction::Leaf(term.clone()),
                _ if children.iter().any(|child| matches!(child.head(), Head::Run(_))) => {
                    self.clause.code.push(Instruction::Mark);
                    Instruction::ApplyToMarked(head)
                }
                (_, Some(Builtin::Eval), [inside]) => {
                    work.push(Work::Build(inside, Mode::Everything));
                    continue;
                }
                (_, Some(Builtin::Matches), _) => {
                    let message = "`:=` can only stand directly in a condition, or under `and`, `or` and `not`";
                    return Err(Diagnostic::syntax(whole.span.clone(), message));
                }
                (_, Some(builtin), _)
                    if mode == Mode::Everything || (mode == Mode::Arithmetic && builtin.is_arithmetic()) =>
                {
                    Instruction::Compute(builtin, head, children.len())
                }
                _ => Instruction::Apply(head, children.len()),
            };
            work.push(Work::Emit(instruction));
            work.extend(children.iter().rev().map(|child| Work::Build(child, mode)));
        }
        Ok(())
    }

    fn bound_slot(&mut self, name: &Symbol, whole: &TermSyntax) -> Result<Slot, Diagnostic> {
        match self.slot(name) {
            Some(slot) if slot < self.clause.outer || self.bound.contains(&slot) => Ok(slot),
            _ => Err(unbound(name, whole.span_of(name), &self.clause.names)),
        }
    }
}

/// A variable as its library's notation has it.
pub(super) fn written(name: &Symbol) -> String {
    Term::leaf(Head::Variable(name.clone())).label().into_owned()
}

fn unbound(name: &Symbol, span: Span, known: &[Symbol]) -> Diagnostic {
    if name.name() == "_" {
        let message = "`_` matches anything, so it cannot say what to build";
        return Diagnostic::new(Cause::Unbound, message)
            .at(span)
            .with_help("give it a name, such as `?x`, on both sides");
    }
    let written = format!("?{}", name.name());
    let others: Vec<String> =
        known.iter().filter(|other| *other != name).map(|other| format!("?{}", other.name())).collect();
    Diagnostic::new(Cause::Unbound, format!("nothing binds the variable `{written}`"))
        .at(span)
        .suggesting(&written, others.iter().map(String::as_str))
}

/// The operands of a chain of one operator, left to right, however it is bracketed.
fn links(chain: &Term) -> Vec<&Term> {
    let (mut links, mut pending) = (Vec::new(), vec![chain]);
    while let Some(term) = pending.pop() {
        if term.head() == chain.head() {
            pending.extend(term.children().iter().rev());
        } else {
            links.push(term);
        }
    }
    links
}
