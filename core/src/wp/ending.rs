//! Whether the recursions and the equations of a program end: on all terms, or on those that a certificate covers.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::image::{Callee, Coverage};
use super::model::Model;
use super::sets::Shape;
use super::termination;
use crate::program::{Lowering, Rule, Step, nodes};
use crate::rewrite::Condition;
use crate::term::{Head, Symbol, Term};

/// Why a recursion ends.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ending {
    /// The tactic, or `rec X`.
    pub label: String,
    /// A clause of a sentence.
    pub reason: String,
}

/// Remembers the answers about one program.
#[derive(Default)]
pub(super) struct Endings {
    /// By the recursion and, unless it is about all terms, the steps that may be reached and the rules that may apply.
    recursions: RefCell<FxHashMap<(usize, Option<[Vec<usize>; 2]>), Option<Ending>>>,
    equations: RefCell<FxHashMap<Vec<usize>, bool>>,
}

impl Endings {
    /// Why a recursion does not call itself for ever, whatever its term. Others in it may still loop.
    pub fn of_recursion(&self, model: &Model<'_, '_>, recursion: usize) -> Option<Ending> {
        self.argument(model, recursion, None)
    }

    /// Whether trying a rule ends, whatever its term.
    pub fn of_rule(&self, model: &Model<'_, '_>, rule: usize) -> bool {
        model.rules[rule].is_quiet
            || self.of_equations(model, usable(model, [], built_by(model, &model.program.rules[rule])))
    }

    /// Whether reducing a term with this root ends, if its children are reduced. `None` stands for every root.
    pub fn of_root(&self, model: &Model<'_, '_>, root: Option<Shape>) -> bool {
        let all = 0..if root.is_none() { model.equations.len() } else { 0 };
        self.of_equations(model, usable(model, all, root))
    }

    /// The same where only what is covered happens. The error is a clause that says what stood in the way.
    pub fn given<'a>(
        &self,
        model: &Model<'_, 'a>,
        callee: Callee,
        coverage: &Coverage<'a>,
    ) -> Result<Option<Ending>, String> {
        match callee {
            Callee::Recursion(recursion) => {
                let ending =
                    self.of_recursion(model, recursion).or_else(|| self.argument(model, recursion, Some(coverage)));
                ending.map(Some).ok_or_else(|| "neither size nor a path ordering shows it".to_owned())
            }
            Callee::Reduction => {
                // A condition is built also where it does not hold, and the certificate need not follow it there.
                let tested = coverage.tried.iter().flat_map(|&rule| tested_by(model, &model.program.rules[rule]));
                let equations = usable(model, coverage.equations.iter().copied(), tested);
                let is_idle = coverage.tried.is_empty() && model.program.equations.is_none();
                let ends = !coverage.has_unknown_equations && (is_idle || self.of_equations(model, equations));
                if ends { Ok(None) } else { Err("neither size nor a path ordering shows it".to_owned()) }
            }
        }
    }

    fn argument(&self, model: &Model<'_, '_>, recursion: usize, coverage: Option<&Coverage<'_>>) -> Option<Ending> {
        let sorted = |numbers: &IndexSet<usize, _>| {
            numbers.iter().copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        let key = (recursion, coverage.map(|coverage| [sorted(&coverage.steps), sorted(&coverage.applied)]));
        if let Some(known) = self.recursions.borrow().get(&key) {
            return known.clone();
        }
        let is_live = |step| match model.program.step(step) {
            Step::Rule(rule) => coverage.is_none_or(|coverage| coverage.applied.contains(rule)),
            _ => coverage.is_none_or(|coverage| coverage.steps.contains(&step)),
        };
        let label = model.program.recursions[recursion].label.clone();
        let ending = termination::argument(model, recursion, &is_live).map(|reason| Ending { label, reason });
        if !model.sets.is_halted() {
            self.recursions.borrow_mut().insert(key, ending.clone());
        }
        ending
    }

    /// `None` stands for equations that are not understood.
    fn of_equations(&self, model: &Model<'_, '_>, numbers: Option<Vec<usize>>) -> bool {
        let Some((numbers, all)) = numbers.zip(model.program.equations.as_ref()) else { return false };
        let end = || termination::equations_end(model, &numbers.iter().map(|&it| &all[it]).collect::<Vec<_>>());
        numbers.is_empty() || *self.equations.borrow_mut().entry(numbers.clone()).or_insert_with(end)
    }
}

fn roots<'t>(model: &Model<'_, '_>, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Shape> {
    let built =
        terms.into_iter().flat_map(nodes).filter(|node| !matches!(node.head(), Head::Variable(_) | Head::Run(_)));
    built.map(|node| model.sets.shape(node.head(), node.children().len())).collect()
}

/// The roots that deciding the condition of a rule may build. A match builds parts of its subject under an axiom.
fn tested_by(model: &Model<'_, '_>, rule: &Rule) -> Vec<Shape> {
    let Some(condition) = &rule.condition else { return Vec::new() };
    let mut shapes = roots(model, condition.operands());
    let parts = rule.tested().into_iter().flat_map(nodes).filter(|node| node.head().axioms().is_some());
    shapes.extend(parts.map(|node| model.sets.shape(node.head(), 2)).filter(|_| model.unstable.is_none()));
    if condition.atoms().iter().any(|atom| matches!(atom, Condition::Compare(..))) {
        let is_order =
            |symbol: &&Symbol| symbol.profile().is_some_and(|it| matches!(it.role, crate::term::Role::Relation(..)));
        let sorted = model.definitions.equations.operators().filter(is_order).cloned();
        let orders = ["_ < _", "_ <= _", "_ > _", "_ >= _"].map(Symbol::new).into_iter().chain(sorted);
        shapes.extend(orders.map(|symbol| model.sets.shape(&Head::Symbol(symbol), 2)));
    }
    shapes
}

fn built_by(model: &Model<'_, '_>, rule: &Rule) -> Vec<Shape> {
    [tested_by(model, rule), roots(model, rule.built())].concat()
}

/// These equations, and all that they or terms with these roots can lead to. `None` if those are not understood.
fn usable(
    model: &Model<'_, '_>,
    equations: impl IntoIterator<Item = usize>,
    shapes: impl IntoIterator<Item = Shape>,
) -> Option<Vec<usize>> {
    let all = model.program.equations.as_ref().filter(|_| Lowering::opacity(model.definitions).is_none())?;
    let (mut found, mut shapes) = (IndexSet::<usize>::from_iter(equations), IndexSet::<Shape>::from_iter(shapes));
    // A computed number, or a part of a flat term, can have a root that is written nowhere.
    if (!model.has_plain_values || model.unstable.is_none()) && !(found.is_empty() && shapes.is_empty()) {
        return Some((0..all.len()).collect());
    }
    let (mut next_equation, mut next_shape) = (0, 0);
    while next_equation < found.len() || next_shape < shapes.len() {
        for &equation in &found.as_slice()[next_equation..] {
            shapes.extend(
                built_by(model, &all[equation])
                    .into_iter()
                    .chain(roots(model, [&all[equation].pattern]).into_iter().take(1)),
            );
        }
        next_equation = found.len();
        for &shape in &shapes.as_slice()[next_shape..] {
            found.extend((0..all.len()).filter(|&equation| !model.equations[equation].outline.lacks(shape)));
        }
        next_shape = shapes.len();
    }
    found.sort_unstable();
    (!model.sets.is_halted()).then(|| found.into_iter().collect())
}
