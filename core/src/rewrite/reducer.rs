//! The machine that runs clauses. Each term that one builds is [reduced](super::reduction) at once.
//!
//! It keeps its own stacks, so neither a deep term nor a long chain of conditions uses the thread's.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clause::{Duty, Instruction, written};
use super::compact::Account;
use super::compute::{Value, compute, evaluate};
use super::matches::Matches;
use super::pattern::{Pattern, Reach};
use super::reduction::{Fallback, Staged};
use super::sorts::Classifier;
use super::{Bindings, Clause, ClauseBuilder, Equations, Slot};
use crate::budget::{Meter, Stop};
use crate::error::{Cause, Diagnostic, Error};
use crate::syntax::TermSyntax;
use crate::term::{Builtin, Children, Head, Integer, Role, Term};

/// Something begun, which in the end leaves one term on the stack.
pub(super) enum Frame<'a> {
    Clause(Running<'a>),
    Staged(Staged),
    /// The term on top will be the normal form of this one.
    Remember(Term),
}

pub(super) struct Running<'a> {
    pub clause: &'a Clause,
    pub next: usize,
    /// Where its own variables and choices start.
    pub slots: usize,
    pub choices: usize,
    pub fallback: Fallback<'a>,
}

/// A place to resume when a condition fails.
pub(super) enum Choice<'a> {
    Fork { resume: usize, bindings: Bindings },
    Match { resume: usize, matches: Box<Matches<'a>> },
}

/// After an error it must not be used again.
pub(crate) struct Reducer<'a> {
    pub meter: Meter,
    pub(super) equations: &'a Equations,
    pub(super) values: Vec<Term>,
    marks: Vec<usize>,
    pub(super) slots: Vec<Option<Term>>,
    pub(super) frames: Vec<Frame<'a>>,
    pub(super) choices: Vec<Choice<'a>>,
    pub(super) remembered: FxHashMap<Term, Term>,
    pub(super) account: Account,
    pub(super) classifier: Option<Box<Classifier<'a>>>,
    truth: Option<[Term; 2]>,
}

impl<'a> Reducer<'a> {
    pub fn new(equations: &'a Equations, meter: Meter) -> Self {
        let (values, marks, slots, frames, choices, remembered) = Default::default();
        Self {
            meter,
            equations,
            values,
            marks,
            slots,
            frames,
            choices,
            remembered,
            account: Account::new(),
            classifier: None,
            truth: None,
        }
    }

    /// The normal form of a term that was read from text.
    pub fn normal_form(equations: &Equations, term: TermSyntax, meter: Meter) -> Result<Term, Error> {
        if equations.is_empty() && !term.term.has_eval() {
            return Ok(term.term);
        }
        if equations.is_sorted() {
            return Reducer::new(equations, meter).reduce_root(term.term);
        }
        let clause = ClauseBuilder::new(&[]).building(&term)?.finish();
        let built = Reducer::new(equations, meter).build(&clause, Bindings::new())?;
        Ok(built.into_iter().next().unwrap_or(term.term))
    }

    /// The normal form of a term whose children are normal, or that is pending.
    #[inline]
    pub fn reduce_root(&mut self, term: Term) -> Result<Term, Error> {
        if self.equations.is_empty() {
            return Ok(term);
        }
        if !term.is_pending() && self.equations.entry(term.head()).is_inert() {
            return Ok(term);
        }
        self.push_reduced(term.clone())?;
        if !self.frames.is_empty() {
            self.run()?;
        }
        Ok(self.values.pop().unwrap_or(term))
    }

    /// Runs the frames until the clause that was asked for has a solution, or else until none is left.
    pub(super) fn run(&mut self) -> Result<bool, Error> {
        loop {
            let frame = match self.frames.last_mut() {
                Some(Frame::Clause(frame)) => frame,
                Some(_) => {
                    self.go_on_reducing()?;
                    continue;
                }
                None => return Ok(false),
            };
            // The clause that was asked for gives all its solutions; an equation commits to its first.
            let is_asked = matches!(frame.fallback, Fallback::Asked);
            let (clause, base, at) = (frame.clause, frame.slots, frame.next);
            frame.next += 1;
            let is_last = || !is_asked && matches!(clause.code[at + 1], Instruction::Return);
            match &clause.code[at] {
                Instruction::Leaf(term) => {
                    self.leave_if(is_last());
                    self.push_reduced(term.clone())?;
                }
                Instruction::Load(slot) => match self.load(clause, base, *slot)? {
                    term if term.is_pending() => {
                        self.leave_if(is_last());
                        self.push_reduced(term)?;
                    }
                    term => self.values.push(term),
                },
                Instruction::LoadAndReduce(slot) => self.push_reduced(self.load(clause, base, *slot)?)?,
                Instruction::Splice(slot) => match self.load(clause, base, *slot)? {
                    list if *list.head() == Head::List => {
                        self.meter.make_room_in(&self.values, list.children().len())?;
                        self.values.extend_from_slice(list.children());
                    }
                    single => self.values.push(single),
                },
                Instruction::Store(slot) => self.slots[base + slot] = self.values.last().cloned(),
                Instruction::Delay(template) => self.delay(template, clause, base)?,
                Instruction::Branch { whole, otherwise, end } => {
                    let role = whole.symbol().and_then(|symbol| symbol.profile()).map(|profile| &profile.role);
                    let (Some(Role::Branch(yes, no)), Some(test)) = (role, self.values.pop()) else { continue };
                    if test == *no {
                        frame.next = *otherwise;
                    } else if test != *yes {
                        frame.next = *end;
                        self.values.push(test);
                        whole.children()[1..].iter().try_for_each(|branch| self.delay(branch, clause, base))?;
                        self.apply(whole.head(), self.values.len() - whole.children().len())?;
                    }
                }
                Instruction::Enclose { rest, gap } => {
                    if let Some(rest) = self.slots[base + rest].clone() {
                        let whole = self.enclose(&rest, base + gap)?;
                        self.leave_if(is_last());
                        self.push_reduced(whole)?;
                    }
                }
                Instruction::Apply(head, arity) => {
                    self.leave_if(is_last());
                    self.apply(head, self.values.len() - arity)?;
                }
                Instruction::Mark => self.marks.push(self.values.len()),
                Instruction::ApplyToMarked(head) => {
                    let first = self.marks.pop().unwrap_or_default();
                    self.apply(head, first)?;
                }
                Instruction::Compute(builtin, head, arity) => {
                    self.compute(*builtin, head, self.values.len() - arity)?
                }
                Instruction::Evaluate => self.evaluate_top()?,
                Instruction::Match(pattern) => {
                    let subject = self.values.pop();
                    let attempt = |subject| self.try_match(pattern, &subject, Reach::Whole, base, at + 1);
                    if !subject.map_or(Ok(false), attempt)? {
                        self.backtrack()?;
                    }
                }
                Instruction::Test => {
                    if self.values.pop().and_then(|term| Value::of(&term)) != Some(Value::Truth(true)) {
                        self.backtrack()?;
                    }
                }
                Instruction::NotAll(slots, term) => {
                    if slots.iter().all(|slot| self.slots[base + slot].as_ref() == Some(term)) {
                        self.backtrack()?;
                    }
                }
                Instruction::Same => {
                    if self.values.pop() != self.values.pop() {
                        self.backtrack()?;
                    }
                }
                Instruction::HasSort(sorts) => {
                    if !self.values.pop().is_some_and(|term| sorts.admits(&term)) {
                        self.backtrack()?;
                    }
                }
                Instruction::InSort(sort) => {
                    if !self.values.pop().map_or(Ok(false), |term| self.is_of_sort(*sort, &term))? {
                        self.backtrack()?;
                    }
                }
                Instruction::Fork(resume) => {
                    self.choices.push(Choice::Fork { resume: *resume, bindings: self.slots[base..].into() })
                }
                Instruction::Jump(target) => frame.next = *target,
                Instruction::Refute(target) => {
                    let is_inside =
                        |choice: Choice<'a>| !matches!(choice, Choice::Fork { resume, .. } if resume == *target);
                    while self.choices.pop().is_some_and(is_inside) {}
                    self.backtrack()?;
                }
                Instruction::Commit if is_asked => {}
                Instruction::Commit => {
                    self.choices.truncate(frame.choices);
                    match (std::mem::replace(&mut frame.fallback, Fallback::None), clause.duty) {
                        (Fallback::Operands { first, .. }, _) => self.values.truncate(first),
                        (Fallback::Term { term, .. }, Duty::Membership(sort)) => {
                            self.leave_if(true);
                            self.try_memberships(term.with_sort(sort))?;
                        }
                        _ => {}
                    }
                }
                Instruction::Return if is_asked => return Ok(true),
                Instruction::Return => self.leave_if(true),
            }
        }
    }

    fn delay(&mut self, template: &Term, clause: &Clause, base: usize) -> Result<(), Error> {
        self.meter.charge(usize::try_from(template.size()).unwrap_or(usize::MAX))?;
        let instance = template.fold(|node, children: &[Term]| match node.head() {
            Head::Variable(name) => {
                self.load(clause, base, clause.names().iter().rposition(|it| it == name).unwrap_or(0))
            }
            _ if !node.has_variables() => Ok(node.clone()),
            head => Ok(Term::pending(head.clone(), children.into())),
        })?;
        self.values.push(instance);
        Ok(())
    }

    /// Takes the top term, and puts it among the operands of `rest`, or under so many successors.
    fn enclose(&mut self, rest: &Term, gap: usize) -> Result<Term, Stop> {
        let (head, others) = (rest.head(), rest.children());
        let mut inner = self.values.pop().unwrap_or_else(|| rest.clone());
        if let (Some(numerals), Some(&Head::Natural(count))) =
            (rest.symbol().and_then(|symbol| symbol.numerals()), others.first().map(Term::head))
        {
            if let Some(sum) = inner.head().plus(count) {
                return Ok(numerals.term(sum));
            }
            for _ in 0..count {
                self.meter.tick()?;
                inner = Term::pending(head.clone(), Children::from_iter([inner]));
            }
            return Ok(inner);
        }
        let gap = match self.slots[gap].as_ref().map(Term::head) {
            Some(&Head::Natural(gap)) => gap as usize,
            _ => 0,
        };
        self.meter.charge(others.len())?;
        let (before, after) = others.split_at(gap.min(others.len()));
        Ok(Term::new(head.clone(), before.iter().cloned().chain([inner]).chain(after.iter().cloned()).collect()))
    }

    #[inline(always)]
    fn load(&self, clause: &Clause, base: usize, slot: Slot) -> Result<Term, Diagnostic> {
        /// Compiling rules out every other unbound variable.
        #[cold]
        fn unbound(clause: &Clause, slot: Slot) -> Diagnostic {
            let message = format!("`{}` is used before a match has bound it", written(&clause.names()[slot]));
            Diagnostic::new(Cause::Unbound, message)
                .with_help("after `con`, mention it in `match` or `applies to` first")
        }
        self.slots[base + slot].clone().ok_or_else(|| unbound(clause, slot))
    }

    #[inline]
    pub(super) fn take_term(&mut self, head: &Head, first: usize) -> Result<Term, Stop> {
        let count = self.values.len() - first;
        self.meter.charge(1 + count)?;
        if head.axioms().is_some() {
            let widths =
                self.values[first..].iter().filter(|it| it.head().is(head)).map(|it| it.whole_and_gaps().0.len());
            self.meter.make_room(widths.sum::<usize>() * size_of::<Term>())?;
        }
        let term = Term::new(head.clone(), self.take_values(first));
        self.meter.charge(term.whole_and_gaps().0.len() / 2)?;
        Ok(term)
    }

    /// The terms on the stack from `first` on.
    #[inline]
    pub(super) fn take_values(&mut self, first: usize) -> Children {
        if self.values.len() - first > 2 {
            return Children::from_vec(self.values.drain(first..).collect());
        }
        let mut take = || if self.values.len() > first { self.values.pop() } else { None };
        match (take(), take()) {
            (Some(right), Some(left)) => Children::from_buf([left, right]),
            (only, _) => {
                let mut children = Children::new();
                only.into_iter().for_each(|only| children.push(only));
                children
            }
        }
    }

    fn compute(&mut self, builtin: Builtin, head: &Head, first: usize) -> Result<(), Stop> {
        let value = match (builtin, &self.values[first..]) {
            (Builtin::Equal, [a, b]) => Some(Value::Truth(a == b)),
            (Builtin::NotEqual, [a, b]) => Some(Value::Truth(a != b)),
            (Builtin::IsInt, [term]) => Some(Value::Truth(Integer::of(term).is_some())),
            (_, operands) => match operands.iter().map(Value::of).collect::<Option<SmallVec<[Value; 2]>>>() {
                Some(operands) => compute(builtin, &operands, &mut self.meter)?,
                None => None,
            },
        };
        let Some(value) = value else {
            let term = self.take_term(head, first)?;
            return self.push_reduced(term);
        };
        self.values.truncate(first);
        self.push_value(value)
    }

    fn evaluate_top(&mut self) -> Result<(), Stop> {
        let top = self.values.last().filter(|top| Value::of(top).is_none());
        let Some(value) = top.map_or(Ok(None), |top| evaluate(top, &mut self.meter))? else { return Ok(()) };
        self.values.pop();
        self.push_value(value)
    }

    fn push_value(&mut self, value: Value) -> Result<(), Stop> {
        match value {
            Value::Number(number) => self.push_reduced(number.into_term()),
            Value::Truth(truth) => {
                let terms = self.truth.get_or_insert_with(|| ["false", "true"].map(Term::constant));
                self.values.push(terms[usize::from(truth)].clone());
                Ok(())
            }
        }
    }

    /// Binds the slots from `base` on by the first match, and leaves a choice for the others.
    #[inline]
    pub(super) fn try_match(
        &mut self,
        pattern: &'a Pattern,
        subject: &Term,
        reach: Reach,
        base: usize,
        resume: usize,
    ) -> Result<bool, Stop> {
        if pattern.is_plain_on(subject, reach) {
            return Ok(pattern.match_plain(subject, &mut self.slots[base..]));
        }
        let mut matches = Matches::new(pattern, subject, self.slots[base..].into(), reach);
        if !matches.next_into(&mut self.slots, base, &mut self.meter)? {
            return Ok(false);
        }
        self.choices.push(Choice::Match { resume, matches });
        Ok(true)
    }

    #[inline]
    pub(super) fn restore(&mut self, base: usize, mut bindings: Bindings) {
        self.slots.truncate(base);
        self.slots.extend(bindings.iter_mut().map(Option::take));
    }

    /// Resumes the latest choice of the current clause; with none left, the clause is over.
    pub(super) fn backtrack(&mut self) -> Result<(), Stop> {
        let Some(&Frame::Clause(Running { slots, choices, .. })) = self.frames.last() else { return Ok(()) };
        while self.choices.len() > choices {
            let resume = match self.choices.pop() {
                Some(Choice::Fork { resume, bindings }) => {
                    self.restore(slots, bindings);
                    resume
                }
                Some(Choice::Match { resume, mut matches }) => {
                    if !matches.next_into(&mut self.slots, slots, &mut self.meter)? {
                        continue;
                    }
                    self.choices.push(Choice::Match { resume, matches });
                    resume
                }
                None => break,
            };
            if let Some(Frame::Clause(frame)) = self.frames.last_mut() {
                frame.next = resume;
            }
            return Ok(());
        }
        self.slots.truncate(slots);
        match self.frames.pop() {
            Some(Frame::Clause(frame)) => self.fall_back(frame.fallback),
            _ => Ok(()),
        }
    }

    /// Ends the current clause. Doing so before its last call keeps a loop from growing the stacks.
    #[inline(always)]
    fn leave_if(&mut self, is_over: bool) {
        if is_over && let Some(Frame::Clause(frame)) = self.frames.pop() {
            self.slots.truncate(frame.slots);
        }
    }
}
