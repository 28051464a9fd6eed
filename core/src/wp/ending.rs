//! Whether the recursions and the equations of a program end: on all terms, or on those that a certificate covers.

use std::cell::{Cell, RefCell};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::image::{Callee, Coverage};
use super::model::{Interval, Model};
use super::sets::Shape;
use crate::budget::Meter;
use crate::program::{Lowering, Rule, Step, StepId, nodes};
use crate::rewrite::Condition;
use crate::term::{Head, Symbol, Term};
use crate::termination::{Effort, Facts, Obstacle, Proof, Root, ending, reductions_end};

/// Why a recursion ends.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ending {
    /// The tactic, or `rec X`.
    pub label: String,
    pub proof: Proof,
}

impl Ending {
    pub fn sentence(&self) -> String {
        format!("`{}` ends: {}", self.label, self.proof.summary())
    }
}

/// What a certificate says of the runs that it covers.
struct Covered<'c, 'l, 'a> {
    model: &'c Model<'l, 'a>,
    coverage: &'c Coverage<'a>,
}

impl Facts for Covered<'_, '_, '_> {
    fn is_live(&self, step: StepId) -> bool {
        match self.model.program.step(step) {
            _ if self.coverage.summarised.contains(&step) => true,
            Step::Rule(rule) => self.coverage.applied.contains(rule),
            _ => self.coverage.steps.contains(&step),
        }
    }

    fn roots(&self, rule: usize, variable: &Symbol) -> Option<Vec<Root>> {
        self.coverage.summarised.iter().all(|&step| *self.model.program.step(step) != Step::Rule(rule)).then_some(())?;
        let (sets, values) = (self.model.sets, *self.coverage.values.get(&(rule, variable.clone()))?);
        if values.is_within(self.model.integers(Interval::ALL)) {
            return Some(vec![Root::Integer]);
        }
        let mut shapes = values.roots().0;
        shapes.retain(|&shape| !(values & sets.with_root(shape)).is_empty());
        values.is_within(sets.union(shapes.iter().map(|&shape| sets.with_root(shape)))).then_some(())?;
        shapes.into_iter().map(|shape| Some(Root::Node(sets.head(shape), sets.arity(shape)?))).collect()
    }

    fn may_be_reduced(&self, head: &Head) -> bool {
        let mut equations =
            self.coverage.equations.iter().filter_map(|&it| self.model.program.equations.as_ref()?.get(it));
        self.coverage.has_unknown_equations
            || !self.coverage.summarised.is_empty()
            || equations.any(|equation| equation.pattern.head() == head)
    }
}

/// A recursion and, unless it is about all terms, the steps that may be reached, the rules and equations that may apply,
/// and the roots that their variables may have.
type Question = (usize, Option<([Vec<usize>; 4], Vec<Option<Vec<Root>>>)>);

/// Remembers the answers about one program.
#[derive(Default)]
pub(super) struct Endings {
    recursions: RefCell<FxHashMap<(Question, Effort), Result<Proof, Obstacle>>>,
    equations: RefCell<FxHashMap<(Vec<usize>, Effort), bool>>,
    /// How hard [`Self::given`] tries.
    pub effort: Cell<Effort>,
}

impl Endings {
    /// Why a recursion does not call itself for ever, whatever its term. Others in it may still loop.
    pub fn of_recursion(&self, model: &Model<'_, '_>, recursion: usize) -> Option<Ending> {
        self.argument(model, recursion, None, Effort::Quick).ok()
    }

    /// Whether trying a rule ends, whatever its term.
    pub fn of_rule(&self, model: &Model<'_, '_>, rule: usize) -> bool {
        model.rules[rule].is_quiet
            || self.of_equations(model, usable(model, [], built_by(model, &model.program.rules[rule])), Effort::Quick)
    }

    /// Whether reducing a term with this root ends, if its children are reduced. `None` stands for every root.
    pub fn of_root(&self, model: &Model<'_, '_>, root: Option<Shape>) -> bool {
        let all = 0..if root.is_none() { model.equations.len() } else { 0 };
        self.of_equations(model, usable(model, all, root), Effort::Quick)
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
                // What is known of the terms leaves fewer laws to speak of, so that argument comes first.
                let ending = self.argument(model, recursion, Some(&Covered { model, coverage }), self.effort.get());
                ending
                    .or_else(|obstacle| self.of_recursion(model, recursion).ok_or(obstacle))
                    .map(Some)
                    .map_err(|it| it.to_string())
            }
            Callee::Reduction => {
                // A condition is built also where it does not hold, and the certificate need not follow it there.
                let tested = coverage.tried.iter().flat_map(|&rule| tested_by(model, &model.program.rules[rule]));
                let equations = usable(model, coverage.equations.iter().copied(), tested);
                let is_idle = coverage.tried.is_empty() && model.program.equations.is_none();
                let ends = !coverage.has_unknown_equations
                    && (is_idle || self.of_equations(model, equations, self.effort.get()));
                if ends { Ok(None) } else { Err(Obstacle::NoOrdering(Vec::new()).to_string()) }
            }
        }
    }

    fn argument(
        &self,
        model: &Model<'_, '_>,
        recursion: usize,
        covered: Option<&Covered<'_, '_, '_>>,
        effort: Effort,
    ) -> Result<Ending, Obstacle> {
        let sorted = |numbers: &IndexSet<usize, _>| {
            numbers.iter().copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        let known = covered.map(|covered| {
            let Coverage { steps, summarised, applied, equations, values, .. } = covered.coverage;
            let mut variables: Vec<_> = values.keys().collect();
            variables.sort_by_key(|(rule, name)| (*rule, name.name()));
            (
                [steps, summarised, applied, equations].map(sorted),
                variables.into_iter().map(|(rule, name)| covered.roots(*rule, name)).collect(),
            )
        });
        let key = ((recursion, known), effort);
        let remembered = self.recursions.borrow().get(&key).cloned();
        let proof = remembered.unwrap_or_else(|| {
            let facts = covered.map_or(&() as &dyn Facts, |covered| covered);
            let proof =
                ending(&model.program, &model.definitions.equations, recursion, facts, effort, &mut meter(model));
            if !model.sets.is_halted() && !matches!(proof, Err(Obstacle::Stopped(_))) {
                self.recursions.borrow_mut().insert(key, proof.clone());
            }
            proof
        });
        proof.map(|proof| Ending { label: model.program.recursions[recursion].label.clone(), proof })
    }

    /// `None` stands for equations that are not understood.
    fn of_equations(&self, model: &Model<'_, '_>, numbers: Option<Vec<usize>>, effort: Effort) -> bool {
        let Some((numbers, all)) = numbers.zip(model.program.equations.as_ref()) else { return false };
        let end = || {
            let rules: Vec<&Rule> = numbers.iter().map(|&it| &all[it]).collect();
            reductions_end(&rules, &model.definitions.equations, effort, &mut meter(model)).is_ok()
        };
        numbers.is_empty() || *self.equations.borrow_mut().entry((numbers.clone(), effort)).or_insert_with(end)
    }
}

/// What is left of the budget. The sets keep their own meter, as they are asked for facts meanwhile.
pub(super) fn meter(model: &Model<'_, '_>) -> Meter {
    Meter::start(&model.sets.meter.borrow().remaining())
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
