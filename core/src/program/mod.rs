//! A strategy as the analyses see it: a small graph of steps, with every tactic and argument put in its place.
//!
//! RON and Maude strategies come out alike. What a strategy keeps beside its term while it runs, such as the arguments
//! of a call or the variables of a match, is put into the term as a [tuple](tuple), as in closure conversion. So a
//! step depends on nothing but its term.

mod calls;
mod lower;
mod parts;
mod rules;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use lower::{Lowering, TacticKind};
pub(crate) use rules::{MOST_NODES, Origin, Rule, is_tuple, nodes, substituted, variable_of};

use crate::error::Span;

pub(crate) type StepId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Skip,
    Fail,
    Diverge,
    /// It may do anything. The text says what it is, as a clause of a sentence.
    Unknown(Rc<str>),
    Rule(usize),
    Sequence(StepId, StepId),
    /// A sequence whose two sides work on different subterms.
    Apart(StepId, StepId),
    Choice(StepId, StepId),
    LeftChoice(StepId, StepId),
    If(StepId, StepId, StepId),
    Cut(StepId),
    /// Its operand is a cut.
    Fails(StepId),
    Children(Traversal, StepId),
    Recur(usize),
    /// The body of a tactic that has a contract, and the number of the tactic.
    Promised(StepId, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Traversal {
    At(usize),
    One,
    /// One of the children that are not frozen.
    Unfrozen,
    Some,
    All,
}

pub(crate) struct Recursion {
    pub body: StepId,
    /// The tactic, or `rec X`.
    pub label: String,
    pub kind: RecursionKind,
    /// The innermost tactic of the user's in which it stands, if there is one.
    pub within: Option<usize>,
}

/// What it means when a recursion comes back to a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RecursionKind {
    /// It diverges.
    Call,
    /// Nothing: it is `s*`.
    Closure,
    /// Nothing, but it fails if it never gets out: it is Maude's `s !`.
    NormalForms,
}

#[derive(Default)]
pub(crate) struct Program {
    steps: IndexSet<Step, FxBuildHasher>,
    pub rules: Vec<Rule>,
    pub recursions: Vec<Recursion>,
    /// In the order in which they are tried on each term that is built. `None` if one of them is not understood.
    pub equations: Option<Vec<Rule>>,
}

impl Program {
    pub fn add(&mut self, step: Step) -> StepId {
        self.steps.insert_full(step).0
    }

    pub fn add_rule(&mut self, rule: Rule) -> StepId {
        self.rules.push(rule);
        self.add(Step::Rule(self.rules.len() - 1))
    }

    pub fn step(&self, id: StepId) -> &Step {
        &self.steps[id]
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Joins in halves, which keeps a long chain shallow. Every operator that it is used for is associative.
    pub fn chain(&mut self, parts: &[StepId], join: fn(StepId, StepId) -> Step) -> StepId {
        match parts {
            [] => self.add(Step::Skip),
            [only] => *only,
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let step = join(self.chain(left, join), self.chain(right, join));
                self.add(step)
            }
        }
    }

    /// `!s`, moved inwards where the order of the alternatives is known.
    pub fn cut(&mut self, id: StepId, depth: usize) -> StepId {
        const MOST_DEPTH: usize = 8;
        let step = match *self.step(id) {
            Step::Skip | Step::Fail | Step::Diverge | Step::Cut(_) | Step::Fails(_) => return id,
            Step::Rule(rule) if self.rules[rule].is_deterministic() => return id,
            Step::Choice(first, second) | Step::LeftChoice(first, second) if depth < MOST_DEPTH => {
                Step::If(self.cut(first, depth + 1), self.add(Step::Skip), self.cut(second, depth + 1))
            }
            _ => Step::Cut(id),
        };
        self.add(step)
    }

    /// The steps that this one runs itself.
    pub fn operands(&self, id: StepId) -> Vec<StepId> {
        match *self.step(id) {
            Step::Skip | Step::Fail | Step::Diverge | Step::Unknown(_) | Step::Rule(_) => Vec::new(),
            Step::Sequence(a, b) | Step::Apart(a, b) | Step::Choice(a, b) | Step::LeftChoice(a, b) => vec![a, b],
            Step::If(a, b, c) => vec![a, b, c],
            Step::Cut(a) | Step::Fails(a) | Step::Children(_, a) | Step::Promised(a, _) => vec![a],
            Step::Recur(recursion) => vec![self.recursions[recursion].body],
        }
    }

    /// The steps that running this one may lead to, itself first.
    pub fn reachable(&self, start: StepId) -> IndexSet<StepId, FxBuildHasher> {
        let mut found = IndexSet::from_iter([start]);
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            found.extend(self.operands(id));
            next += 1;
        }
        found
    }

    /// The rules that running this step may apply.
    pub fn rules_from(&self, start: StepId) -> Vec<usize> {
        let rule = |id| if let Step::Rule(rule) = self.step(id) { Some(*rule) } else { None };
        self.reachable(start).into_iter().filter_map(rule).collect()
    }

    /// The recursions that running this step may enter.
    pub fn recursions_from(&self, start: StepId) -> Vec<usize> {
        let recursion = |id| if let Step::Recur(recursion) = self.step(id) { Some(*recursion) } else { None };
        self.reachable(start).into_iter().filter_map(recursion).collect()
    }

    /// Those of them that can enter themselves again.
    pub fn loops_from(&self, start: StepId) -> Vec<usize> {
        let mut found = self.recursions_from(start);
        found.retain(|recursion| self.recursions_from(self.recursions[*recursion].body).contains(recursion));
        found
    }
}

/// The parts of a strategy as it was written, each with its step.
pub(crate) struct Outline {
    pub span: Span,
    pub step: StepId,
    pub kind: OutlineKind,
    pub parts: Vec<Outline>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OutlineKind {
    Sequence,
    Choice,
    LeftChoice,
    /// Test, then, else.
    If,
    /// `rec X.` with its body.
    Recursion,
    /// The variable of a recursion, or a strategy parameter.
    Variable,
    /// A law, or the rules of one label.
    Law,
    /// Anything else. Its parts are run on other terms, or for other ends.
    Other,
}
