//! How the recursions of one cycle call each other, and what can happen to the term on the way.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Facts;
use crate::program::{Origin, Program, Step, StepId, Traversal};
use crate::termination::check::cycles;

/// What has happened to the term since a recursion was entered.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct History {
    may_be_changed: bool,
    has_descended: bool,
    has_progressed: bool,
}

/// Whether a step, given with its number, is in a set, if those that the function accepts are.
type Membership<'m> = dyn Fn(&Step, &dyn Fn(StepId) -> bool, StepId) -> bool + 'm;

struct Call {
    caller: usize,
    callee: usize,
    history: History,
}

pub(super) struct Flow<'p> {
    pub program: &'p Program,
    facts: &'p dyn Facts,
    /// The recursions that can reach the one in question, and be reached from it.
    pub cycle: Vec<usize>,
    /// The steps that may call one of them.
    calling: FxHashSet<StepId>,
    /// The steps whose results may be the term itself, or be had without applying a law.
    idling: FxHashSet<StepId>,
    changing: FxHashSet<StepId>,
    calls: Vec<Call>,
    /// The steps that may have been run to their end before a call.
    pub before_calls: BTreeSet<StepId>,
}

impl<'p> Flow<'p> {
    pub fn new(program: &'p Program, recursion: usize, facts: &'p dyn Facts) -> Self {
        let (cycle, calling, idling, changing, calls, before_calls) = Default::default();
        let mut flow = Self { program, facts, cycle, calling, idling, changing, calls, before_calls };
        let steps = flow.inside(program.recursions[recursion].body);
        let mut users: FxHashMap<StepId, Vec<StepId>> = FxHashMap::default();
        for &step in &steps {
            flow.operands(step).into_iter().for_each(|operand| users.entry(operand).or_default().push(step));
        }
        // The least set of steps that `holds` adds nothing to.
        let least = |flow: &Self, holds: &Membership<'_>| {
            let (mut found, mut pending) = (FxHashSet::default(), steps.clone());
            while let Some(step) = pending.pop() {
                if !found.contains(&step) && holds(flow.step(step), &|other| found.contains(&other), step) {
                    found.insert(step);
                    pending.extend(users.get(&step).into_iter().flatten());
                }
            }
            found
        };
        flow.calling =
            least(&flow, &|step, has, id| *step == Step::Recur(recursion) || flow.operands(id).into_iter().any(has));
        flow.changing = least(&flow, &|step, has, id| match step {
            Step::Rule(rule) => program.rules[*rule].right.is_some(),
            Step::Unknown(_) => true,
            Step::Fails(_) => false,
            _ => flow.operands(id).into_iter().any(has),
        });
        flow.idling = least(&flow, &|step, has, id| match *step {
            Step::Rule(rule) => !is_law(program, rule),
            Step::Skip | Step::Unknown(_) | Step::Fails(_) | Step::Children(Traversal::All, _) => true,
            Step::Sequence(first, second) | Step::Apart(first, second) => has(first) && has(second),
            Step::If(test, then, otherwise) => (has(test) && has(then)) || has(otherwise),
            _ => flow.operands(id).into_iter().any(has),
        });
        let member = |&step: &StepId| if let Step::Recur(member) = flow.step(step) { Some(*member) } else { None };
        flow.cycle = steps.iter().filter(|step| flow.calling.contains(step)).filter_map(member).collect();
        for caller in flow.cycle.clone() {
            flow.follow(caller);
        }
        flow
    }

    /// A step that is never run counts as one that fails.
    pub fn step(&self, id: StepId) -> &'p Step {
        if self.facts.is_live(id) { self.program.step(id) } else { &Step::Fail }
    }

    fn operands(&self, id: StepId) -> Vec<StepId> {
        if self.facts.is_live(id) { self.program.operands(id) } else { Vec::new() }
    }

    /// This step and those that running it may lead to.
    pub fn inside(&self, start: StepId) -> Vec<StepId> {
        self.reach(vec![start], false)
    }

    fn reach(&self, mut pending: Vec<StepId>, skips_tests: bool) -> Vec<StepId> {
        let mut found = BTreeSet::new();
        while let Some(step) = pending.pop() {
            if !(skips_tests && matches!(self.step(step), Step::Fails(_))) && found.insert(step) {
                pending.extend(self.operands(step));
            }
        }
        found.into_iter().collect()
    }

    /// The rules that can have a part in the results of these steps. The error says what else can.
    pub fn rules_of(&self, steps: impl IntoIterator<Item = StepId>) -> Result<Vec<usize>, String> {
        let rule = |step| match self.step(step) {
            Step::Rule(rule) => Some(Ok(*rule)),
            Step::Unknown(what) => Some(Err(what.to_string())),
            _ => None,
        };
        self.reach(steps.into_iter().collect(), true).into_iter().filter_map(rule).collect()
    }

    pub fn may_call(&self, step: StepId) -> bool {
        self.calling.contains(&step)
    }

    pub fn may_change(&self, step: StepId) -> bool {
        self.changing.contains(&step)
    }

    /// Whether each of its results takes a step by a law.
    pub fn progresses(&self, step: StepId) -> bool {
        !self.idling.contains(&step)
    }

    fn follow(&mut self, caller: usize) {
        let mut pending = vec![(self.program.recursions[caller].body, History::default())];
        let mut seen = FxHashSet::default();
        while let Some((id, history)) = pending.pop() {
            if !self.may_call(id) || !seen.insert((id, history)) {
                continue;
            }
            match *self.step(id) {
                Step::Recur(callee) => self.calls.push(Call { caller, callee, history }),
                Step::Children(_, inside) => pending.push((inside, History { has_descended: true, ..history })),
                Step::Sequence(first, second) | Step::If(first, second, _) => {
                    let may_be_changed = history.may_be_changed || self.may_change(first);
                    let has_progressed = history.has_progressed || self.progresses(first);
                    pending.extend([(first, history), (second, History { may_be_changed, has_progressed, ..history })]);
                    pending.extend(self.operands(id).get(2).map(|&otherwise| (otherwise, history)));
                    self.before_calls.extend(self.may_call(second).then_some(first));
                }
                _ => pending.extend(self.operands(id).into_iter().map(|operand| (operand, history))),
            }
        }
    }

    /// Whether there is a way round that takes none of the calls that `counts`.
    fn has_round_without(&self, counts: impl Fn(History) -> bool) -> bool {
        let mut successors = vec![Vec::new(); self.program.recursions.len()];
        self.calls
            .iter()
            .filter(|call| !counts(call.history))
            .for_each(|call| successors[call.caller].push(call.callee));
        !cycles(&successors).is_empty()
    }

    /// Whether the term never changes between calls, and each way round goes into a child.
    pub fn is_structural(&self) -> bool {
        self.calls.iter().all(|call| !call.history.may_be_changed) && !self.has_round_without(|it| it.has_descended)
    }

    /// Whether each way round applies a law, or goes into a child if that counts.
    pub fn always_advances(&self, counts_descents: bool) -> bool {
        !self.has_round_without(|history| history.has_progressed || (counts_descents && history.has_descended))
    }
}

pub(super) fn is_law(program: &Program, rule: usize) -> bool {
    matches!(program.rules[rule].origin, Origin::Law(_)) && program.rules[rule].right.is_some()
}
