//! Proves that a recursion cannot call itself for ever: on every way back to itself, the term gets smaller.

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::Model;
use super::order::{Effect, PathSearch, Sides, Tree, name};
use crate::program::{Program, RecursionKind, Rule, Step, StepId, Traversal, nodes};
use crate::term::{Builtin, Head, Symbol, Term};

/// The rules and equations of a program as the orderings see them.
struct System<'p> {
    program: &'p Program,
    /// `None` for a rule whose result is not known to be an instance of a right side.
    rules: Vec<Option<Sides>>,
    equations: Option<Vec<Sides>>,
    has_axioms: bool,
    is_free: bool,
    is_live: &'p dyn Fn(StepId) -> bool,
}

impl System<'_> {
    fn step(&self, id: StepId) -> &Step {
        if (self.is_live)(id) { self.program.step(id) } else { &Step::Fail }
    }
}

fn has_axioms(model: &Model<'_, '_>) -> bool {
    let is_special = |&shape: &_| model.sets.head(shape).axioms().is_some();
    model.definitions.equations.is_sorted() || model.unstable.as_ref().is_none_or(|all| all.iter().any(is_special))
}

fn sides(rule: &Rule, with_condition: bool) -> Option<Sides> {
    let is_native = |node: &Term| node.symbol().and_then(Symbol::profile).is_some_and(|it| it.is_computed());
    let bound = rule.bound();
    let is_unbound = |node: &Term| node.has_variables() && node.children().is_empty() && !bound.contains(node);
    if nodes(&rule.pattern).any(|node| node.head().axioms().is_some() || is_native(node))
        || rule.right.iter().flat_map(nodes).any(|node| is_native(node) || is_unbound(node))
        || (with_condition && rule.condition.is_some() && rule.guard.is_none())
    {
        return None;
    }
    let numbers = rule.guard.as_ref().map(numbers_in).unwrap_or_default();
    let mut rights = vec![tree(rule.right.as_ref()?, Mode::Nothing, &numbers)];
    rights.extend(rule.guard.iter().filter(|_| with_condition).map(|term| tree(term, Mode::Condition, &[])));
    Some(Sides { left: tree(&rule.pattern, Mode::Pattern, &[]), rights })
}

/// What is computed where a term stands.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Pattern,
    Nothing,
    Condition,
    Everything,
}

/// `numbers` are variables that stand for integers.
fn tree(term: &Term, mode: Mode, numbers: &[Symbol]) -> Tree {
    let children = |mode| term.children().iter().map(|child| tree(child, mode, numbers)).collect();
    let is_number = |node: &Term| match node.head() {
        Head::Variable(name) => numbers.contains(name),
        Head::Natural(_) | Head::BigNatural(_) => true,
        _ => matches!(node.builtin(), Some(Builtin::Add | Builtin::Subtract | Builtin::Multiply | Builtin::Negate)),
    };
    match (term.head(), term.builtin(), term.children()) {
        (Head::Variable(name), ..) if mode == Mode::Everything => Tree::Computed(vec![Tree::Variable(name.clone())]),
        (Head::Variable(name), ..) => Tree::Variable(name.clone()),
        (Head::Run(name), ..) => Tree::Run(name.clone()),
        (head, ..) if mode == Mode::Pattern => Tree::Node(head.clone(), children(mode)),
        // Around a run it is built as it stands, like any other name.
        (head, Some(Builtin::Eval), [inside]) if matches!(inside.head(), Head::Run(_)) => {
            Tree::Node(head.clone(), children(mode))
        }
        (_, Some(Builtin::Eval), [inside]) if nodes(inside).all(is_number) => Tree::Number,
        (_, Some(Builtin::Eval), [inside]) => tree(inside, Mode::Everything, numbers),
        (_, Some(Builtin::Implies | Builtin::Iff), _) if mode != Mode::Nothing => {
            Tree::Computed(children(Mode::Everything))
        }
        (_, Some(_), [_, ..]) if mode != Mode::Nothing => Tree::Computed(children(mode)),
        (head, ..) => Tree::Node(head.clone(), children(mode)),
    }
}

/// The variables that a condition makes sure are integers.
fn numbers_in(condition: &Term) -> Vec<Symbol> {
    match (condition.builtin(), condition.children()) {
        (Some(Builtin::And), operands) => operands.iter().flat_map(numbers_in).collect(),
        (Some(Builtin::IsInt), [operand]) if matches!(operand.head(), Head::Variable(_)) => {
            crate::program::variable_of(operand).into_iter().cloned().collect()
        }
        _ => Vec::new(),
    }
}

/// Whether reducing by these equations ends on every term.
pub(super) fn equations_end(model: &Model<'_, '_>, equations: &[&Rule]) -> bool {
    let Some(equations) = equations.iter().map(|it| sides(it, true)).collect::<Option<Vec<_>>>() else { return false };
    let has_axioms = has_axioms(model);
    let rules: Vec<_> = equations.iter().map(Some).collect();
    equations.iter().all(|sides| sides.by_size(None) == Effect::Smaller)
        || (!has_axioms && !PathSearch::orient(&rules).1.contains(&false))
}

/// What each rule does under one order on terms.
struct Measure {
    /// Why the calls end, as a clause of a sentence.
    argument: String,
    rules: FxHashMap<usize, Effect>,
    /// Whether equations and axioms never make a term larger.
    is_kept_by_theory: bool,
}

/// Why no run makes endless calls of a recursion, as a clause of a sentence. Others in it may still loop.
pub(super) fn argument(model: &Model<'_, '_>, recursion: usize, is_live: &dyn Fn(StepId) -> bool) -> Option<String> {
    let (whole, sets) = (&model.program, model.sets);
    let inside = |recursion: usize| whole.recursions_from(whole.recursions[recursion].body);
    let circle: &[usize] =
        &inside(recursion).into_iter().filter(|&other| inside(other).contains(&recursion)).collect::<Vec<_>>();
    let steps: Vec<StepId> = whole.reachable(whole.recursions[recursion].body).into_iter().collect();
    let program = &System {
        program: whole,
        rules: whole.rules.iter().map(|rule| sides(rule, false)).collect(),
        equations: whole.equations.as_ref().and_then(|all| all.iter().map(|rule| sides(rule, true)).collect()),
        has_axioms: has_axioms(model),
        is_free: model.is_free(),
        is_live,
    };
    let rule = |&id| if let Step::Rule(rule) = program.step(id) { Some(*rule) } else { None };
    let rules: Vec<usize> = steps.iter().filter_map(rule).collect();
    let measures = Measures { program, rules: &rules };
    let structural = Measure {
        argument: "every call is on a proper subterm".to_owned(),
        rules: FxHashMap::default(),
        is_kept_by_theory: false,
    };
    let measures = std::iter::once(structural)
        .chain([None].into_iter().map(|heavy| measures.size(heavy)))
        .chain([false, true].into_iter().map(|is_size_first| measures.path(is_size_first)))
        .chain(measures.heads().into_iter().map(|head| measures.size(Some(&head))));
    measures.take_while(|_| sets.look_up()).find_map(|measure| Descent::new(program, &measure, &steps).argument(circle))
}

struct Measures<'p, 'a> {
    program: &'p System<'a>,
    rules: &'p [usize],
}

impl Measures<'_, '_> {
    fn sides(&self) -> impl Iterator<Item = Option<&Sides>> {
        self.rules.iter().map(|&rule| self.program.rules[rule].as_ref())
    }

    fn heads(&self) -> Vec<Head> {
        const MOST: usize = 16;
        let mut seen = FxHashSet::default();
        let nodes = self.sides().flatten().flat_map(|sides| sides.left.nodes());
        let heads = nodes.filter_map(|node| if let Tree::Node(head, _) = node { Some(head) } else { None });
        heads.filter(|head| seen.insert(*head)).take(MOST).cloned().collect()
    }

    fn size(&self, heavy: Option<&Head>) -> Measure {
        let effect = |sides: &Sides| sides.by_size(heavy);
        let effects = self.sides().map(|sides| sides.map_or(Effect::Unknown, effect));
        let theory = self.program;
        Measure {
            argument: match heavy {
                None => "every call is on a smaller term".to_owned(),
                Some(head) => format!("every call is on a smaller term, if `{}` counts extra", name(head)),
            },
            rules: self.rules.iter().copied().zip(effects).collect(),
            is_kept_by_theory: (heavy.is_none() || !theory.has_axioms)
                && theory
                    .equations
                    .as_ref()
                    .is_some_and(|all| all.iter().all(|sides| effect(sides) <= Effect::NoLarger)),
        }
    }

    /// A path ordering, alone or between terms of one size.
    fn path(&self, is_size_first: bool) -> Measure {
        let theory = self.program;
        let all: Vec<Option<&Sides>> = theory.equations.iter().flatten().map(Some).chain(self.sides()).collect();
        let size = |sides: &Sides| if is_size_first { sides.by_size(None) } else { Effect::NoLarger };
        let tied: Vec<_> = all.iter().map(|sides| sides.filter(|sides| size(sides) == Effect::NoLarger)).collect();
        let (precedence, oriented) = PathSearch::orient(&tied);
        let effect = |(sides, is_oriented): (&Option<&Sides>, bool)| {
            let is_smaller = is_oriented || sides.is_some_and(|sides| size(sides) == Effect::Smaller);
            if is_smaller { Effect::Smaller } else { Effect::Unknown }
        };
        let effects: Vec<Effect> = all.iter().zip(oriented).map(effect).collect();
        let (equations, rules) = effects.split_at(all.len() - self.rules.len());
        let (order, ranks) = (if is_size_first { "by size, then in" } else { "in" }, precedence.describe());
        let ranks = if ranks.is_empty() { ranks } else { format!(" with {ranks}") };
        Measure {
            argument: format!("every call is on a term that is lower {order} a path ordering{ranks}"),
            rules: self.rules.iter().copied().zip(rules.iter().copied()).collect(),
            is_kept_by_theory: theory.equations.is_some()
                && !theory.has_axioms
                && !equations.contains(&Effect::Unknown),
        }
    }
}

/// Follows a measure through a program.
struct Descent<'p, 'a> {
    program: &'p System<'a>,
    measure: &'p Measure,
    effects: FxHashMap<StepId, Effect>,
}

impl<'p, 'a> Descent<'p, 'a> {
    fn new(program: &'p System<'a>, measure: &'p Measure, steps: &[StepId]) -> Self {
        let mut descent = Self { program, measure, effects: FxHashMap::default() };
        // The operands of a step are older than it, so few rounds are needed in this order.
        let mut steps = steps.to_vec();
        steps.sort_unstable();
        loop {
            let update = |&id: &StepId| {
                let effect = descent.compute(id).max(descent.effect(id));
                descent.effects.insert(id, effect) != Some(effect)
            };
            if steps.iter().map(update).filter(|&is_changed| is_changed).count() == 0 {
                return descent;
            }
        }
    }

    fn effect(&self, id: StepId) -> Effect {
        self.effects.get(&id).copied().unwrap_or(Effect::NoResult)
    }

    fn compute(&self, id: StepId) -> Effect {
        let is_kept = self.measure.is_kept_by_theory || self.program.is_free;
        let reduced = |effect: Effect| if is_kept { effect } else { effect.then(Effect::Unknown) };
        match *self.program.step(id) {
            Step::Fail | Step::Diverge => Effect::NoResult,
            Step::Skip | Step::Fails(_) => Effect::NoLarger,
            Step::Unknown(_) => Effect::Unknown,
            Step::Rule(rule) if self.program.program.rules[rule].right.is_none() => Effect::NoLarger,
            Step::Rule(rule) => {
                let effect = self.measure.rules.get(&rule).copied().unwrap_or(Effect::Unknown);
                reduced(effect)
            }
            Step::Sequence(s, t) | Step::Apart(s, t) => self.effect(s).then(self.effect(t)),
            Step::Choice(s, t) | Step::LeftChoice(s, t) => self.effect(s).max(self.effect(t)),
            Step::If(s, t, u) => self.effect(s).then(self.effect(t)).max(self.effect(u)),
            Step::Cut(s) | Step::Promised(s, _) => self.effect(s),
            Step::Children(Traversal::All, s) => reduced(self.effect(s)).max(Effect::NoLarger),
            Step::Children(_, s) => reduced(self.effect(s)),
            Step::Recur(recursion) => self.effect(self.program.program.recursions[recursion].body),
        }
    }

    /// The recursions that the body of one enters, and how their terms compare with its own.
    fn made_by(&self, recursion: usize) -> Vec<(usize, Effect)> {
        let (mut calls, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(self.program.program.recursions[recursion].body, Effect::NoLarger)];
        while let Some((id, now)) = pending.pop() {
            if now == Effect::NoResult || !seen.insert((id, now)) {
                continue;
            }
            match *self.program.step(id) {
                Step::Skip | Step::Fail | Step::Diverge | Step::Unknown(_) | Step::Rule(_) => {}
                Step::Sequence(s, t) => pending.extend([(s, now), (t, now.then(self.effect(s)))]),
                Step::Apart(s, t) | Step::Choice(s, t) | Step::LeftChoice(s, t) => pending.extend([(s, now), (t, now)]),
                Step::If(s, t, u) => pending.extend([(s, now), (t, now.then(self.effect(s))), (u, now)]),
                Step::Cut(s) | Step::Fails(s) | Step::Promised(s, _) => pending.push((s, now)),
                Step::Children(_, s) => pending.push((s, now.then(Effect::Smaller))),
                Step::Recur(callee) => calls.push((callee, now)),
            }
        }
        calls
    }

    /// `circle` are recursions that can all reach each other.
    fn argument(&self, circle: &[usize]) -> Option<String> {
        let calls = circle.iter().flat_map(|&caller| self.made_by(caller).into_iter().map(move |call| (caller, call)));
        let mut level: Vec<(usize, usize)> = Vec::new();
        for (caller, (callee, effect)) in calls.filter(|(_, (callee, _))| circle.contains(callee)) {
            match effect {
                Effect::Unknown => return None,
                Effect::NoLarger => level.push((caller, callee)),
                Effect::Smaller | Effect::NoResult => {}
            }
        }
        // Only calls that lie on a cycle of such calls survive this.
        while let Some(last) = level.iter().position(|&(_, callee)| level.iter().all(|call| call.0 != callee)) {
            level.swap_remove(last);
        }
        match circle {
            _ if level.is_empty() => Some(self.measure.argument.clone()),
            [only]
                if self.program.program.recursions[*only].kind == RecursionKind::Closure
                    && !self.program.has_axioms =>
            {
                Some("no step makes the term larger, so only finitely many are reached".to_owned())
            }
            _ => None,
        }
    }
}
