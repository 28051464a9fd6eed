//! Checks a certificate: a Hoare triple for each call of a recursion. Nothing else can make a [`Theorem`].
//!
//! Each triple must hold of the body of its recursion, given the triples for the calls in that body. By induction on
//! the length of a run they then hold of every run that ends. That all runs end is a separate argument, which is
//! needed only where a triple leads back to itself.

use std::cell::{Cell, RefCell};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::program::{Step, StepId};
use crate::wp::calculus::Side;
use crate::wp::ending::Ending;
use crate::wp::image::{Callee, Context, Coverage, Image, Outcome, Summaries};
use crate::wp::model::{Model, Promise};
use crate::wp::sets::Set;

/// What a call does with the terms of `requires`.
#[derive(Clone, Copy)]
pub(in crate::wp) struct Triple<'a> {
    pub callee: Callee,
    pub requires: Set<'a>,
    pub outcome: Outcome<'a>,
}

#[derive(Clone, Default)]
pub(in crate::wp) struct Certificate<'a> {
    pub triples: Vec<Triple<'a>>,
    /// For the terms of each call, the triples that cover them.
    pub covers: FxHashMap<(Callee, Set<'a>), Vec<usize>>,
}

impl<'a> Callee {
    /// What every term is known to be that it is called on.
    pub(super) fn known(self, model: &Model<'_, 'a>) -> Set<'a> {
        if self == Self::Reduction { model.reduced.each() } else { model.reduced }
    }
}

impl<'a> Certificate<'a> {
    /// What some triples say together.
    pub(super) fn outcome(&self, numbers: &[usize], model: &Model<'_, 'a>) -> Outcome<'a> {
        let all =
            |part: fn(&Triple<'a>) -> Set<'a>| model.sets.union(numbers.iter().map(|&it| part(&self.triples[it])));
        let (failing, succeeding) =
            (all(|it| it.requires & it.outcome.failing), all(|it| it.requires & it.outcome.succeeding));
        Outcome { results: all(|it| it.outcome.results), failing, succeeding }
    }
}

/// One run of a body, or of the whole step.
struct Unfolding<'a> {
    /// The number of its triple and what that is about. `None` for the whole step.
    triple: Option<(usize, Callee)>,
    coverage: Coverage<'a>,
    /// The unfoldings that it calls.
    calls: Vec<usize>,
}

/// A certificate that holds, with what follows for the step as far as its runs end.
pub(in crate::wp) struct Checked<'a> {
    step: StepId,
    terms: Set<'a>,
    pub outcome: Outcome<'a>,
    /// The whole step comes first.
    unfoldings: Vec<Unfolding<'a>>,
}

/// That on every term that meets `requires` a step ends, gives only terms that meet `ensures`, and does not fail
/// unless it may.
#[derive(Clone)]
pub(in crate::wp) struct Theorem<'a> {
    step: StepId,
    promise: Promise<'a>,
    /// Why its recursions end.
    pub endings: Vec<Ending>,
}

/// What keeps a checked certificate from being a theorem.
#[derive(Clone)]
pub(in crate::wp) enum Gap<'a> {
    /// This step may be reached, and it diverges or is not understood.
    Reaches(StepId),
    MayFail(Set<'a>),
    /// These results are not ruled out.
    Misses(Set<'a>),
    /// No argument was found that this ends. The clause says what stood in the way.
    Endless(Callee, String),
}

struct Checker<'c, 'l, 'a> {
    model: &'c Model<'l, 'a>,
    certificate: &'c Certificate<'a>,
    lemmas: &'c [Theorem<'a>],
    /// The triples that have been relied on.
    used: RefCell<IndexSet<usize, FxBuildHasher>>,
    calls: RefCell<Vec<usize>>,
    is_broken: Cell<bool>,
}

impl<'a> Summaries<'a> for Checker<'_, '_, 'a> {
    fn call(&self, callee: Callee, terms: Set<'a>) -> Outcome<'a> {
        let Certificate { triples, covers } = self.certificate;
        let mut numbers = covers.get(&(callee, terms)).cloned().unwrap_or_default();
        numbers.retain(|&number| triples.get(number).is_some_and(|triple| triple.callee == callee));
        let covered = self.model.sets.union(numbers.iter().map(|&number| triples[number].requires));
        self.is_broken.set(self.is_broken.get() || !(terms & callee.known(self.model)).is_within(covered));
        self.calls.borrow_mut().extend(numbers.iter().map(|&number| self.used.borrow_mut().insert_full(number).0 + 1));
        self.certificate.outcome(&numbers, self.model)
    }

    fn lemma(&self, step: StepId) -> Option<Promise<'a>> {
        Theorem::promise_for(self.lemmas, step)
    }
}

impl<'a> Theorem<'a> {
    pub(super) fn promise_for(theorems: &[Self], step: StepId) -> Option<Promise<'a>> {
        theorems.iter().find(|theorem| theorem.step == step).map(|theorem| theorem.promise)
    }
}

/// `None` if some call has no triple, or some triple is not borne out.
pub(in crate::wp) fn check<'a>(
    context: &Context<'_, '_, 'a>,
    step: StepId,
    terms: Set<'a>,
    certificate: &Certificate<'a>,
    lemmas: &[Theorem<'a>],
) -> Option<Checked<'a>> {
    let (model, (used, calls, is_broken)) = (context.model, Default::default());
    let checker = Checker { model, certificate, lemmas, used, calls, is_broken };
    let image = Image::new(context, &checker);
    let outcome = image.of(step, terms);
    let mut unfoldings = vec![Unfolding { triple: None, coverage: image.coverage.take(), calls: checker.calls.take() }];
    loop {
        let next = checker.used.borrow().get_index(unfoldings.len() - 1).copied();
        let Some((number, triple)) = next.map(|number| (number, certificate.triples[number])) else { break };
        let image = Image::new(context, &checker);
        let (found, claimed) = (image.of_body(triple.callee, triple.requires), triple.outcome);
        let terms = triple.requires & triple.callee.known(model);
        let is_borne_out = (found.results & model.reduced).is_within(claimed.results)
            && (found.failing & terms).is_within(claimed.failing)
            && (claimed.succeeding.is_everything() || (found.succeeding & terms).is_within(claimed.succeeding));
        if !is_borne_out {
            return None;
        }
        unfoldings.push(Unfolding {
            triple: Some((number, triple.callee)),
            coverage: image.coverage.take(),
            calls: checker.calls.take(),
        });
    }
    (!checker.is_broken.get() && !model.sets.is_halted()).then_some(Checked { step, terms, outcome, unfoldings })
}

impl<'a> Checked<'a> {
    /// The unfoldings that the calls of one lead to.
    fn after(&self, start: usize) -> IndexSet<usize, FxBuildHasher> {
        let (mut found, mut next) = (IndexSet::from_iter(self.unfoldings[start].calls.iter().copied()), 0);
        while let Some(&unfolding) = found.get_index(next) {
            found.extend(&self.unfoldings[unfolding].calls);
            next += 1;
        }
        found
    }

    fn coverage_of(&self, unfoldings: impl IntoIterator<Item = usize>) -> Coverage<'a> {
        let mut all = Coverage::default();
        unfoldings.into_iter().for_each(|unfolding| all.add(&self.unfoldings[unfolding].coverage));
        all
    }

    /// The numbers of the triples that it rests on.
    #[cfg(test)]
    pub fn triples(&self) -> Vec<usize> {
        self.unfoldings.iter().filter_map(|unfolding| Some(unfolding.triple?.0)).collect()
    }

    /// All that may happen in a run.
    pub fn coverage(&self) -> Coverage<'a> {
        self.coverage_of(0..self.unfoldings.len())
    }

    /// For each recursion with a triple that leads back to itself, all that may happen from such a triple on.
    fn cycles(&self) -> Vec<(usize, Coverage<'a>)> {
        let mut cycles = indexmap::IndexMap::<usize, IndexSet<usize, FxBuildHasher>>::new();
        for (number, unfolding) in self.unfoldings.iter().enumerate() {
            if let Some((_, Callee::Recursion(recursion))) = unfolding.triple
                && !cycles.get(&recursion).is_some_and(|known| known.contains(&number))
                && let Some(reached) = Some(self.after(number)).filter(|reached| reached.contains(&number))
            {
                cycles.entry(recursion).or_default().extend(reached);
            }
        }
        cycles.into_iter().map(|(recursion, reached)| (recursion, self.coverage_of(reached))).collect()
    }

    /// `ends` gives a checked argument that something ends where only what is covered happens.
    pub fn conclude(
        &self,
        context: &Context<'_, '_, 'a>,
        promise: Promise<'a>,
        ends: impl Fn(Callee, &Coverage<'a>) -> Result<Option<Ending>, String>,
    ) -> Result<Theorem<'a>, Gap<'a>> {
        let (model, calculus, coverage) = (context.model, &context.calculus, self.coverage());
        let is_opaque = |step: &&StepId| matches!(model.program.step(**step), Step::Diverge | Step::Unknown(_));
        // Sets forget that two copies of a subterm are equal, and the calculus does not.
        let results = self.outcome.results & model.reduced & !promise.ensures;
        if !results.is_empty() && !self.terms.is_within(calculus.ensures(self.step, promise.ensures, Side::Partial)) {
            return Err(coverage.steps.iter().find(is_opaque).map_or(Gap::Misses(results), |&step| Gap::Reaches(step)));
        }
        if let Some(&step) = coverage.steps.iter().find(is_opaque) {
            return Err(Gap::Reaches(step));
        }
        let failing = self.outcome.failing & self.terms;
        if !promise.may_fail && !failing.is_empty() && !failing.is_within(calculus.succeeds(self.step, Side::Partial)) {
            return Err(Gap::MayFail(failing));
        }
        let cycles = self.cycles().into_iter().map(|(recursion, coverage)| (Callee::Recursion(recursion), coverage));
        let mut endings = Vec::new();
        for (callee, coverage) in cycles.chain([(Callee::Reduction, coverage)]) {
            endings.extend(ends(callee, &coverage).map_err(|obstacle| Gap::Endless(callee, obstacle))?);
        }
        let promise = Promise { requires: self.terms, ..promise };
        Ok(Theorem { step: self.step, promise, endings })
    }
}
