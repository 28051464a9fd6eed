//! Searches for a certificate, as the least solution of the equations between the calls of a program, with their terms
//! and outcomes widened. It solves a call when it is first met, and again when what it relied on has grown.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::{Abstraction, Precision};
use super::checker::{Certificate, Theorem, Triple};
use super::completion::complete;
use crate::program::{Origin, StepId};
use crate::wp::image::{Callee, Context, Image, Outcome, Summaries};
use crate::wp::model::Promise;
use crate::wp::sets::Set;

#[derive(Default)]
struct Progress {
    is_solved: bool,
    is_open: bool,
    /// The triples that were solved with this one as it is now.
    dependents: FxHashSet<usize>,
}

struct Inference<'c, 'l, 'a> {
    context: &'c Context<'c, 'l, 'a>,
    abstraction: Abstraction<'c, 'l, 'a>,
    precision: Precision,
    lemmas: &'c [Theorem<'a>],
    certificate: RefCell<Certificate<'a>>,
    numbers: RefCell<FxHashMap<(Callee, Set<'a>), usize>>,
    /// One for each triple.
    progress: RefCell<Vec<Progress>>,
    /// The triple whose body is being run.
    current: Cell<Option<usize>>,
}

/// A certificate for `step` on these terms. It is only a claim until it has been checked.
pub(in crate::wp) fn infer<'a>(
    context: &Context<'_, '_, 'a>,
    step: StepId,
    terms: Set<'a>,
    precision: Precision,
    lemmas: &[Theorem<'a>],
) -> Certificate<'a> {
    let (abstraction, (certificate, numbers, progress, current)) =
        (Abstraction::new(context, step, precision), Default::default());
    let inference = Inference { context, abstraction, precision, lemmas, certificate, numbers, progress, current };
    Image::new(context, &inference).of(step, terms);
    inference.certificate.take()
}

impl<'a> Summaries<'a> for Inference<'_, '_, 'a> {
    fn call(&self, callee: Callee, terms: Set<'a>) -> Outcome<'a> {
        let known = self.certificate.borrow().covers.get(&(callee, terms)).cloned();
        let numbers = known.unwrap_or_else(|| self.cover(callee, terms));
        for &number in &numbers {
            self.solve(number);
            self.progress.borrow_mut()[number].dependents.extend(self.current.get());
        }
        self.certificate.borrow().outcome(&numbers, self.context.model)
    }

    fn lemma(&self, step: StepId) -> Option<Promise<'a>> {
        Theorem::promise_for(self.lemmas, step)
    }
}

impl<'a> Inference<'_, '_, 'a> {
    /// Finds or starts the triples for a call.
    fn cover(&self, callee: Callee, terms: Set<'a>) -> Vec<usize> {
        let (model, sets) = (self.context.model, self.context.model.sets);
        let met = terms & callee.known(model);
        if let (Callee::Recursion(recursion), None, true) = (callee, self.current.get(), self.precision.completes) {
            let mut rules = model.program.rules_from(model.program.recursions[recursion].body);
            rules.retain(|&rule| matches!(model.program.rules[rule].origin, Origin::Law(_)));
            self.abstraction.add(complete(model, met, &rules, &Image::new(self.context, self), &self.abstraction));
        }
        // An equation is chosen by the root and its operands, so nothing can be said without them.
        let parts = match callee {
            Callee::Reduction => met
                .cases()
                .0
                .iter()
                .map(|case| met & case.root)
                .chain([met.cases().1])
                .flat_map(|it| self.abstraction.parts(it, 1))
                .collect(),
            Callee::Recursion(_) => self.abstraction.parts(met, 0),
        };
        let start = |requires: Set<'a>| {
            *self.numbers.borrow_mut().entry((callee, requires)).or_insert_with(|| {
                let succeeding = sets.everything_if(!self.context.minds_success);
                let outcome = Outcome { results: sets.nothing(), failing: sets.nothing(), succeeding };
                self.certificate.borrow_mut().triples.push(Triple { callee, requires, outcome });
                self.progress.borrow_mut().push(Progress::default());
                self.progress.borrow().len() - 1
            })
        };
        let numbers: Vec<usize> = parts.into_iter().map(start).collect();
        self.certificate.borrow_mut().covers.insert((callee, terms), numbers.clone());
        numbers
    }

    fn solve(&self, number: usize) {
        let (model, abstraction) = (self.context.model, &self.abstraction);
        while model.sets.spend() {
            {
                let progress = &mut self.progress.borrow_mut()[number];
                if progress.is_solved || progress.is_open {
                    return;
                }
                (progress.is_solved, progress.is_open) = (true, true);
            }
            let Triple { callee, requires, outcome: old } = self.certificate.borrow().triples[number];
            let outer = self.current.replace(Some(number));
            let found = Image::new(self.context, self).of_body(callee, requires);
            self.current.set(outer);
            self.progress.borrow_mut()[number].is_open = false;
            let terms = requires & callee.known(model);
            let new = Outcome {
                results: abstraction.joined(old.results, found.results & model.reduced),
                failing: abstraction.joined(old.failing, found.failing & terms),
                succeeding: abstraction.joined(old.succeeding, found.succeeding & terms),
            };
            if new != old {
                self.certificate.borrow_mut().triples[number].outcome = new;
                self.unsettle(number);
            }
        }
    }

    fn unsettle(&self, number: usize) {
        let (mut progress, mut pending) = (self.progress.borrow_mut(), vec![number]);
        while let Some(changed) = pending.pop() {
            for dependent in std::mem::take(&mut progress[changed].dependents) {
                progress[dependent].is_solved = false;
                pending.push(dependent);
            }
        }
    }
}
