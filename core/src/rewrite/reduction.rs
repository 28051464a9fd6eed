//! Reduction by equations: innermost and first match first, unless an operator has its own order.
//!
//! Each function here either pushes a normal form, or enters a frame that will.

use super::clause::Duty;
use super::reducer::{Frame, Reducer, Running};
use super::{Clause, Reach};
use crate::budget::Stop;
use crate::term::{Head, Stage, Term};

/// What is done if the condition of a clause fails.
pub(super) enum Fallback<'a> {
    /// Nothing: it has held.
    None,
    /// Nothing: it is no equation.
    Asked,
    /// These equations are tried on the operands that are still on the stack, from `first` on.
    Operands { head: &'a Head, first: usize, rest: &'a [usize] },
    /// These equations are tried on the term, and then its reduction goes on at this stage, if there is one.
    Term { term: Term, rest: &'a [usize], stage: Option<usize> },
}

/// A term that is reduced stage by stage. Its operands are on the stack from `first` on.
pub(super) struct Staged {
    head: Head,
    first: usize,
    stage: usize,
    /// The operand whose normal form is on top of the stack.
    awaited: Option<usize>,
}

impl<'a> Reducer<'a> {
    /// Reduces the term with this head whose operands are on the stack from `first` on. It is built only if needed.
    #[inline]
    pub(super) fn apply(&mut self, head: &'a Head, first: usize) -> Result<(), Stop> {
        let entry = self.equations.entry(head);
        if entry.is_staged {
            self.frames.push(Frame::Staged(Staged { head: head.clone(), first, stage: 0, awaited: None }));
            return Ok(());
        }
        if let Some(primitive) = &entry.primitive
            && let Some(value) = primitive(&self.values[first..], &mut self.meter)?
        {
            self.values.truncate(first);
            self.meter.tick()?;
            return self.push_reduced(value);
        }
        if matches!(head, Head::Symbol(symbol) if symbol.has_axioms() || symbol.numerals().is_some()) {
            let term = self.take_term(head, first)?;
            return self.push_reduced(term);
        }
        if !entry.candidates.is_empty() && self.reduce_compactly(head, first)? {
            return Ok(());
        }
        self.try_on_operands(head, first, &entry.candidates)
    }

    /// Whether the [compact](super::compact) machine has replaced the operands by the normal form.
    #[inline]
    fn reduce_compactly(&mut self, head: &Head, first: usize) -> Result<bool, Stop> {
        let (Head::Symbol(symbol), true) = (head, self.equations.is_sorted()) else { return Ok(false) };
        let Some(normal) = self.account.reduce(self.equations, symbol, &self.values[first..], &mut self.meter)? else {
            return Ok(false);
        };
        self.values.truncate(first);
        self.values.push(normal);
        Ok(true)
    }

    #[inline]
    fn try_on_operands(&mut self, head: &'a Head, first: usize, mut candidates: &'a [usize]) -> Result<(), Stop> {
        let slots = self.slots.len();
        while let Some((&index, rest)) = candidates.split_first() {
            let clause = self.equations.get(index);
            let Some(pattern) = clause.pattern.as_ref().filter(|pattern| pattern.is_plain()) else { break };
            if matches!(clause.duty, Duty::Membership(_)) || !pattern.required_head().is_some_and(|it| it.is(head)) {
                break;
            }
            self.meter.tick()?;
            self.meter.make_room_in(&self.frames, 1)?;
            self.slots.resize(slots + clause.names.len(), None);
            if pattern.match_children(&self.values[first..], &mut self.slots[slots..]) {
                self.enter(clause, slots, self.choices.len(), Fallback::Operands { head, first, rest });
                return Ok(());
            }
            self.slots.truncate(slots);
            candidates = rest;
        }
        let term = self.take_term(head, first)?;
        self.try_on_term(term, candidates, None)
    }

    #[inline]
    fn enter(&mut self, clause: &'a Clause, slots: usize, choices: usize, fallback: Fallback<'a>) {
        self.frames.push(Frame::Clause(Running { clause, next: 0, slots, choices, fallback }));
    }

    /// Reduces a term whose children are normal, or that is pending.
    #[inline]
    pub(super) fn push_reduced(&mut self, mut term: Term) -> Result<(), Stop> {
        loop {
            let entry = self.equations.entry(term.head());
            if !term.is_pending() && entry.is_inert() {
                self.values.push(term);
                return Ok(());
            }
            if term.is_pending() && term.size() == 1 {
                term = term.marked_pending(false);
            }
            if entry.is_staged || term.is_pending() {
                self.begin_stages(&term, 0);
                return Ok(());
            }
            match self.primitive_value(&term)? {
                Some(value) => term = value,
                None => return self.try_on_term(term, &entry.candidates, None),
            }
        }
    }

    #[inline]
    fn primitive_value(&mut self, term: &Term) -> Result<Option<Term>, Stop> {
        match &self.equations.entry(term.head()).primitive {
            Some(primitive) => primitive(term.children(), &mut self.meter),
            None => Ok(None),
        }
    }

    #[inline]
    fn try_on_term(&mut self, term: Term, mut candidates: &'a [usize], stage: Option<usize>) -> Result<(), Stop> {
        let (slots, choices) = (self.slots.len(), self.choices.len());
        while let Some((&index, rest)) = candidates.split_first() {
            self.meter.tick()?;
            candidates = rest;
            let clause = self.equations.get(index);
            let reach = match clause.duty {
                Duty::Otherwise | Duty::Membership(_) if stage.is_some() => break,
                Duty::Membership(sort) if !self.equations.is_below(sort, term.sort()) => continue,
                Duty::Membership(_) => Reach::Whole,
                Duty::Rewrites | Duty::Otherwise => clause.reach,
            };
            self.slots.resize(slots + clause.names.len(), None);
            if clause.pattern.as_ref().map_or(Ok(false), |pattern| self.try_match(pattern, &term, reach, slots, 0))? {
                self.enter(clause, slots, choices, Fallback::Term { term, rest, stage });
                return Ok(());
            }
            self.slots.truncate(slots);
        }
        match stage {
            Some(stage) => self.begin_stages(&term, stage),
            None => self.values.push(term),
        }
        Ok(())
    }

    /// Looks for a still lesser sort for a normal form.
    pub(super) fn try_memberships(&mut self, term: Term) -> Result<(), Stop> {
        let candidates = &self.equations.entry(term.head()).candidates;
        let first = candidates.partition_point(|&index| !matches!(self.equations.get(index).duty, Duty::Membership(_)));
        self.try_on_term(term, &candidates[first..], None)
    }

    pub(super) fn fall_back(&mut self, fallback: Fallback<'a>) -> Result<(), Stop> {
        match fallback {
            Fallback::None | Fallback::Asked => Ok(()),
            Fallback::Operands { head, first, rest } => self.try_on_operands(head, first, rest),
            Fallback::Term { term, rest, stage } => self.try_on_term(term, rest, stage),
        }
    }

    fn begin_stages(&mut self, term: &Term, stage: usize) {
        self.frames.push(Frame::Staged(Staged {
            head: term.head().clone(),
            first: self.values.len(),
            stage,
            awaited: None,
        }));
        self.values.extend_from_slice(term.children());
    }

    /// Takes the next step of the top frame, which is not a clause.
    pub(super) fn go_on_reducing(&mut self) -> Result<(), Stop> {
        self.meter.tick()?;
        match self.frames.pop() {
            Some(Frame::Staged(staged)) => self.next_stage(staged),
            Some(Frame::Remember(term)) => {
                self.remembered.extend(self.values.last().map(|normal| (term, normal.clone())));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn next_stage(&mut self, Staged { head, first, mut stage, awaited }: Staged) -> Result<(), Stop> {
        if let Some(operand) = awaited {
            self.values.swap_remove(first + operand);
        }
        let (count, mut from) = (self.values.len() - first, awaited.map_or(0, |operand| operand + 1));
        let profile = match &head {
            Head::Symbol(symbol) => symbol.profile().filter(|profile| !profile.stages.is_empty()),
            _ => None,
        };
        let stages = profile.map_or(&[Stage::Operand(0), Stage::Root][..], |profile| &profile.stages);
        while let Some(&Stage::Operand(operand)) = stages.get(stage) {
            let takes_the_rest = profile.is_none_or(|profile| operand + 1 == profile.table.domain().len());
            let mut operands = operand.max(from)..if takes_the_rest { count } else { operand + 1 };
            if let Some(pending) = operands.find(|&operand| self.values[first + operand].is_pending()) {
                self.frames.push(Frame::Staged(Staged { head, first, stage, awaited: Some(pending) }));
                return self.push_reduced(self.values[first + pending].clone());
            }
            (stage, from) = (stage + 1, 0);
        }
        if self.reduce_compactly(&head, first)? {
            return Ok(());
        }
        let later = (stage + 1 < stages.len()).then_some(stage + 1);
        let term = self.take_term(&head, first)?;
        if *term.head() != head || term.is_pending() {
            return self.push_reduced(term);
        }
        let entry = self.equations.entry(&head);
        if entry.is_remembered {
            if let Some(normal) = self.remembered.get(&term) {
                self.values.push(normal.clone());
                return Ok(());
            }
            self.frames.push(Frame::Remember(term.clone()));
        }
        match self.primitive_value(&term)? {
            Some(value) => self.push_reduced(value),
            None => self.try_on_term(term, &entry.candidates, later),
        }
    }
}
