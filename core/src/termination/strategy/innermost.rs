//! Whether a strategy applies its laws only where none of them applies further down.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use crate::program::{Step, StepId, Traversal};

/// What is known of a term.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Known {
    /// No law applies below its root.
    is_normal_below: bool,
    /// These laws do not apply at its root.
    refusing: BTreeSet<usize>,
}

/// What is known of a step's results, and of its term if it fails. `None` where that cannot happen.
#[derive(Clone, Default, PartialEq)]
struct Exits {
    result: Option<Known>,
    failure: Option<Known>,
}

/// What holds in either case.
fn either(this: Option<Known>, that: Option<Known>) -> Option<Known> {
    let common = |this: Known, that: Known| Known {
        is_normal_below: this.is_normal_below && that.is_normal_below,
        refusing: &this.refusing & &that.refusing,
    };
    this.into_iter().chain(that).reduce(common)
}

fn both(this: &Known, that: &Known) -> Known {
    Known { is_normal_below: this.is_normal_below || that.is_normal_below, refusing: &this.refusing | &that.refusing }
}

struct Walk<'f> {
    flow: &'f Flow<'f>,
    laws: BTreeSet<usize>,
    /// Of each recursion on any term, as far as has been found.
    recursions: FxHashMap<usize, Exits>,
    is_innermost: bool,
    fuel: usize,
}

/// `laws` are all the rules that can change the term, and no equation or axiom does.
pub(super) fn is_innermost(flow: &Flow<'_>, laws: &[usize]) -> bool {
    const FUEL: usize = 20_000;
    let laws = laws.iter().copied().collect();
    let mut walk = Walk { flow, laws, recursions: FxHashMap::default(), is_innermost: true, fuel: FUEL };
    let steps = flow.cycle.iter().take(1).flat_map(|&member| flow.inside(flow.program.recursions[member].body));
    let recursions: Vec<usize> =
        steps.filter_map(|it| if let Step::Recur(it) = flow.step(it) { Some(*it) } else { None }).collect();
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) && walk.is_innermost {
        for &recursion in &recursions {
            let exits = walk.exits(flow.program.recursions[recursion].body, Some(Known::default()));
            let old = walk.recursions.remove(&recursion).unwrap_or_default();
            let new = Exits {
                result: either(old.result.clone(), exits.result),
                failure: either(old.failure.clone(), exits.failure),
            };
            is_changed |= new != old;
            walk.recursions.insert(recursion, new);
        }
    }
    walk.is_innermost
}

impl Walk<'_> {
    fn exits(&mut self, step: StepId, known: Option<Known>) -> Exits {
        self.fuel = self.fuel.saturating_sub(1);
        self.is_innermost &= self.fuel > 0;
        let Some(known) = known.filter(|_| self.is_innermost) else { return Exits::default() };
        let (same, anything) = (Some(known.clone()), Some(Known::default()));
        match *self.flow.step(step) {
            Step::Skip => Exits { result: same, failure: None },
            Step::Fail => Exits { result: None, failure: same },
            Step::Diverge => Exits::default(),
            // What a test does on the way is dropped.
            Step::Fails(_) => Exits { result: same.clone(), failure: same },
            Step::Rule(rule) if self.laws.contains(&rule) => {
                self.is_innermost &= known.is_normal_below;
                let refusing = Known { refusing: [rule].into(), ..Known::default() };
                Exits { result: anything, failure: Some(both(&known, &refusing)) }
            }
            Step::Rule(rule) if self.flow.program.rules[rule].right.is_none() => {
                Exits { result: same.clone(), failure: same }
            }
            Step::Rule(_) | Step::Unknown(_) => Exits { result: anything, failure: same },
            Step::Sequence(first, second) | Step::Apart(first, second) => {
                let first = self.exits(first, same.clone());
                let second = self.exits(second, first.result);
                Exits { result: second.result, failure: either(first.failure, second.failure.and(same)) }
            }
            Step::Choice(first, second) => {
                let (first, second) = (self.exits(first, same.clone()), self.exits(second, same));
                let failure = first.failure.zip(second.failure).map(|(this, that)| both(&this, &that));
                Exits { result: either(first.result, second.result), failure }
            }
            Step::LeftChoice(first, second) => {
                let first = self.exits(first, same);
                let second = self.exits(second, first.failure);
                Exits { result: either(first.result, second.result), failure: second.failure }
            }
            Step::If(test, then, otherwise) => {
                let test = self.exits(test, same.clone());
                let (then, otherwise) = (self.exits(then, test.result), self.exits(otherwise, test.failure));
                Exits {
                    result: either(then.result, otherwise.result),
                    failure: either(then.failure.and(same), otherwise.failure),
                }
            }
            Step::Cut(inside) | Step::Promised(inside, _) => self.exits(inside, same),
            Step::Children(traversal, inside) => {
                let normal = Known { is_normal_below: true, refusing: self.laws.clone() };
                let child =
                    self.exits(inside, if known.is_normal_below { Some(normal.clone()) } else { anything.clone() });
                let below = |exit: &Option<Known>| Known {
                    is_normal_below: exit.iter().all(|it| *it == normal),
                    ..Known::default()
                };
                match traversal {
                    Traversal::All => Exits { result: Some(below(&child.result)), failure: child.failure.and(same) },
                    Traversal::One | Traversal::Some => Exits {
                        result: child.result.and(anything),
                        failure: Some(both(&known, &below(&child.failure))),
                    },
                    Traversal::At(_) | Traversal::Unfrozen => {
                        Exits { result: child.result.and(anything), failure: same }
                    }
                }
            }
            Step::Recur(recursion) => {
                let Exits { result, failure } = self.recursions.get(&recursion).cloned().unwrap_or_default();
                Exits { result, failure: failure.map(|failure| both(&failure, &known)) }
            }
        }
    }
}
