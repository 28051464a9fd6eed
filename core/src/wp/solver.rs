//! Bounds on preconditions, with more effort until they are good enough, and what keeps them apart.

use std::cell::Cell;

use super::calculus::{Calculus, Effort, Side};
use super::describe::{Describer, grammar};
use super::ending::Endings;
use super::image::Context;
use super::model::{Model, Promise};
use super::proof::{Checked, Gap, Precision, Theorem, check, infer};
use super::sets::{Halt, Set, Sets};
use crate::budget::{Budget, Meter, Stop};
use crate::library::Library;
use crate::predicate::{Correctness, Formula};
use crate::program::{Lowering, Recursion, Step, StepId, TacticKind};

/// The analysis recurses on strategies and sets, within limits that this is enough for. Little of it is ever touched.
const STACK: usize = 256 << 20;
/// The steps that one question about sets may take.
const FUEL: u64 = 4_000_000;
/// A precondition that is not exact is cut down to about this many characters.
const READABLE: usize = 180;
/// So many sorts are tried as preconditions.
const MOST_SORTS: usize = 12;

/// Runs an analysis on a thread whose stack is large enough for it.
pub(super) fn with_sets<T: Send>(budget: &Budget, analyse: impl FnOnce(&Sets) -> T + Send) -> Result<T, Stop> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("analysis".to_owned()).stack_size(STACK);
        let running =
            thread.spawn_scoped(scope, || analyse(&Sets::new(Meter::start(budget)))).map_err(|_| Stop::Memory)?;
        Ok(running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// A precondition lies between these.
#[derive(Clone, Copy)]
pub(super) struct Bounds<'a> {
    pub lower: Set<'a>,
    pub upper: Set<'a>,
    /// A part of `lower` that took less effort, and so is likely to be simpler.
    pub plain: Set<'a>,
}

impl<'a> Bounds<'a> {
    pub fn exactly(set: Set<'a>) -> Self {
        Self { lower: set, upper: set, plain: set }
    }
}

/// A precondition as a predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// It never holds of a term outside the precondition.
    pub text: String,
    /// Whether it also holds of every term inside.
    pub is_exact: bool,
}

pub(super) struct Solver<'l, 'a> {
    pub library: &'l Library,
    pub sets: &'a Sets,
    pub model: Model<'l, 'a>,
    pub endings: Endings,
    stop: Cell<Option<Stop>>,
    was_too_large: Cell<bool>,
}

impl<'l, 'a> Solver<'l, 'a> {
    /// `lower` takes in all the strategies that will be asked about, and `read` all the predicates, which are `formulas`.
    pub fn new<S, P>(
        sets: &'a Sets,
        library: &'l Library,
        formulas: &[&Formula],
        lower: impl FnOnce(&mut Lowering<'l>) -> S,
        read: impl FnOnce(&mut Model<'l, 'a>) -> P,
    ) -> Result<(Self, S, P), Halt> {
        let kinds =
            library.tactic_sources().iter().map(|it| TacticKind { has_contract: it.has_contract(), is_own: it.is_own });
        let mut lowering = Lowering::new(library.all_definitions(), kinds.collect());
        let strategies = lower(&mut lowering);
        sets.attempt(10 * FUEL, || {
            let mut model = Model::new(sets, library, lowering.program, formulas);
            let predicates = read(&mut model);
            model.close();
            let (endings, stop, was_too_large) = Default::default();
            (Self { library, sets, model, endings, stop, was_too_large }, strategies, predicates)
        })
    }

    /// Why work was cut short, if it was.
    pub fn stop(&self) -> Option<Stop> {
        self.stop.get().or_else(|| self.sets.meter.borrow_mut().check().err())
    }

    /// Whether that is why some answer is missing.
    pub fn was_stopped(&self) -> Option<Stop> {
        self.stop.get()
    }

    pub fn note_stop(&self) {
        self.stop.set(self.stop());
    }

    fn attempt<T>(&self, fuel: u64, work: impl FnOnce() -> T) -> Option<T> {
        let halted = |halt: &Halt| match halt {
            Halt::TooLarge => self.was_too_large.set(true),
            Halt::Stopped(stop) => self.stop.set(Some(*stop)),
        };
        self.sets.attempt(fuel, work).inspect_err(halted).ok()
    }

    /// The result of some work that can be done without.
    pub fn venture<T>(&self, fuel: u64, work: impl FnOnce() -> T) -> Option<T> {
        self.sets.attempt(fuel, work).ok()
    }

    /// The result of some work with sets, unless it is too much.
    pub fn compute<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        self.attempt(FUEL, work)
    }

    /// Whether `test` could be finished, and holds.
    pub fn is_sure(&self, test: impl FnOnce() -> bool) -> bool {
        self.compute(test) == Some(true)
    }

    pub fn has_none(&self, set: Set<'a>) -> bool {
        self.is_sure(|| (set & self.model.domain).is_empty())
    }

    pub fn is_exact(&self, Bounds { lower, upper, .. }: Bounds<'a>) -> bool {
        self.is_sure(|| lower == upper || (upper & self.model.domain).is_within(lower))
    }

    pub fn efforts(&self, step: StepId) -> &'static [Effort] {
        if self.model.program.loops_from(step).is_empty() { &[Effort::ALL_AT_ONCE] } else { &Effort::LADDER }
    }

    /// What `ask` finds out with this effort.
    pub fn ask<T>(&self, effort: Effort, ask: impl FnOnce(&Calculus<'_, 'l, 'a>) -> T) -> Option<T> {
        self.attempt(effort.fuel, || ask(&Calculus::new(&self.model, &self.endings, effort)))
    }

    /// Whether a modest effort shows the claim about `step`.
    pub fn shows(&self, step: StepId, claim: impl Fn(&Calculus<'_, 'l, 'a>) -> bool) -> bool {
        self.efforts(step).iter().take(2).any(|&effort| self.ask(effort, &claim) == Some(true))
    }

    /// What `step` makes of these terms as far as its runs end, by a certificate that has been checked.
    pub fn checked(
        &self,
        context: &Context<'_, 'l, 'a>,
        step: StepId,
        terms: Set<'a>,
        precision: Precision,
        lemmas: &[Theorem<'a>],
    ) -> Option<Checked<'a>> {
        let fuel = precision.fuel * (self.sets.shapes().len() as u64 / 30).clamp(1, 20);
        let certificate = self.attempt(fuel, || infer(context, step, terms, precision, lemmas))?;
        self.attempt(fuel, || check(context, step, terms, &certificate, lemmas))?
    }

    /// One attempt to prove a contract. `None` if it grew too large.
    pub fn prove(
        &self,
        step: StepId,
        promise: Promise<'a>,
        precision: Precision,
        lemmas: &[Theorem<'a>],
    ) -> Option<Result<Theorem<'a>, Gap<'a>>> {
        let context = Context::new(&self.model, true);
        let terms = self.compute(|| promise.requires & self.model.domain)?;
        let checked = self.checked(&context, step, terms, precision, lemmas)?;
        let ends = |callee, coverage: &_| self.endings.given(&self.model, callee, coverage);
        self.attempt(precision.fuel, || checked.conclude(&context, promise, ends))
    }

    /// The bounds with what can be proved as a contract: the upper bound itself, or a sort. It says whether one was.
    fn with_contracts(
        &self,
        step: StepId,
        ensures: Set<'a>,
        correctness: Correctness,
        mut bounds: Bounds<'a>,
    ) -> (Bounds<'a>, bool) {
        let mut sorts = self.model.own_sorts();
        // Without sorts the calculus has tried much the same, so little is spent.
        let fuel = if sorts.is_empty() { Effort::LADDER[0].fuel / 8 } else { Effort::LADDER[0].fuel * 5 };
        let (may_fail, mut misses) = (correctness == Correctness::MayFail, 0);
        // A sort that the question does not lead to needs its own parts among the properties.
        let prove = |requires, is_thorough| {
            let precision = Precision { fuel, is_thorough, ..Precision::LADDER[0] };
            self.prove(step, Promise { requires, ensures, may_fail }, precision, &[])
        };
        let parts = self.model.parts.borrow().clone();
        sorts.retain(|&sort| !self.is_sure(|| (sort & self.model.domain).is_within(self.model.values())));
        sorts.sort_by_key(|sort| parts.get_index_of(sort).is_none_or(|index| index >= self.model.relevant));
        let mut whole = self.sets.nothing();
        for sort in [self.sets.everything()].into_iter().chain(sorts).take(MOST_SORTS) {
            let Some(wanted) = self.compute(|| {
                if (sort & self.model.domain).is_within(bounds.upper) { sort } else { sort & bounds.upper }
            }) else {
                continue;
            };
            if self.is_sure(|| (wanted & self.model.domain).is_within(bounds.lower)) {
                continue;
            }
            let is_thorough = !sort.is_everything();
            let proved = match prove(wanted, is_thorough) {
                Some(Ok(_)) => Some(wanted),
                Some(Err(Gap::MayFail(failing))) => {
                    self.compute(|| wanted & !failing).filter(|&rest| matches!(prove(rest, is_thorough), Some(Ok(_))))
                }
                Some(Err(_)) => None,
                // What grows too large for one sort mostly does for the next.
                None if misses > 0 => break,
                None => {
                    misses += 1;
                    None
                }
            };
            let mut better = |proved| {
                // Sorts read best, so once one is proved they alone are the plain part.
                whole = if proved == sort { Side::Lower.combine(proved, whole) } else { whole };
                let plain = if whole.is_nothing() { bounds.plain } else { whole };
                Bounds { lower: Side::Lower.combine(proved, bounds.lower), plain, ..bounds }
            };
            let Some(proved) = proved else { continue };
            let Some(better) = self.compute(|| better(proved)) else { break };
            bounds = better;
        }
        (bounds, !whole.is_nothing())
    }

    /// Narrows the bounds until they meet, or no more effort is left.
    pub fn bounds(&self, step: StepId, post: Bounds<'a>, correctness: Correctness) -> Bounds<'a> {
        let mut bounds = Bounds { upper: self.sets.everything(), ..Bounds::exactly(self.sets.nothing()) };
        let precondition = |calculus: &Calculus<'_, 'l, 'a>, post, side| match correctness {
            Correctness::MustSucceed => calculus.must_succeed(step, post, side),
            Correctness::MayFail => calculus.ensures(step, post, side),
        };
        let (mut has_lower, mut has_upper) = (true, true);
        for &effort in self.efforts(step) {
            // More effort would only run out of fuel sooner.
            let Bounds { lower, upper, .. } = bounds;
            let better = has_lower.then(|| {
                self.ask(effort, |calculus| Side::Lower.combine(lower, precondition(calculus, post.lower, Side::Lower)))
            });
            (has_lower, bounds.lower) = (better.flatten().is_some(), better.flatten().unwrap_or(lower));
            if bounds.plain.is_nothing() {
                bounds.plain = bounds.lower;
            }
            if self.is_exact(bounds) {
                break;
            }
            let better = has_upper.then(|| {
                self.ask(effort, |calculus| Side::Upper.combine(upper, precondition(calculus, post.upper, Side::Upper)))
            });
            (has_upper, bounds.upper) = (better.flatten().is_some(), better.flatten().unwrap_or(upper));
            if self.is_exact(bounds) {
                break;
            }
            // Further unfoldings only add small terms, which say less than a whole sort.
            if effort.unfoldings == 1 {
                let has_sort;
                (bounds, has_sort) = self.with_contracts(step, post.lower, correctness, bounds);
                if has_sort || self.is_exact(bounds) {
                    break;
                }
            }
        }
        bounds
    }

    /// The terms that are sure to be in the precondition as a grammar, if that says more or is shorter than `condition`.
    pub fn grammar(&self, bounds: Bounds<'a>, condition: &Condition) -> Option<String> {
        let is_wanted = condition.text.len() > READABLE || (!condition.is_exact && !self.has_none(bounds.lower));
        let grammar = is_wanted.then(|| self.venture(FUEL, || grammar(&self.model, bounds.lower))).flatten().flatten();
        grammar.filter(|grammar| !condition.is_exact || grammar.len() < condition.text.len())
    }

    pub fn describe(&self, bounds: Bounds<'a>) -> Condition {
        let describer = || Describer::new(&self.model);
        let Bounds { lower, plain, .. } = bounds;
        let is_exact = self.is_exact(bounds);
        let whole = |set: Set<'a>, fuel| {
            self.attempt(fuel, || {
                if (set & self.model.domain).is_empty() || self.model.domain.is_within(set) {
                    return self.model.domain.is_within(set).to_string();
                }
                describer().describe(set)
            })
        };
        if is_exact && let Some(text) = whole(lower, Effort::ALL_AT_ONCE.fuel) {
            return Condition { text, is_exact };
        }
        let fuel = Effort::LADDER[0].fuel;
        let readable =
            [lower, plain].into_iter().find_map(|set| whole(set, fuel).filter(|text| text.len() <= READABLE));
        let text = readable.or_else(|| self.attempt(fuel, || describer().part_of(plain, READABLE))).or_else(|| {
            let sorts = self.model.visible_sorts().into_iter().map(|(_, sort)| sort);
            whole(
                self.compute(|| self.sets.union(sorts.filter(|&it| (it & self.model.domain).is_within(lower))))?,
                fuel,
            )
        });
        Condition { text: text.unwrap_or_else(|| "false".to_owned()), is_exact: false }
    }

    /// For each loop that `step` may enter, a sentence on whether its calls end, with the lines of the proof.
    pub fn terminations(&self, step: StepId) -> Vec<(String, Vec<String>)> {
        let sentence = |recursion: usize| {
            let Recursion { label, body, .. } = &self.model.program.recursions[recursion];
            // The argument covers only the calls that are in sight.
            let is_hidden = |id| matches!(self.model.program.step(id), Step::Unknown(_));
            let may_hide_calls = self.model.program.reachable(*body).into_iter().any(is_hidden);
            match self
                .compute(|| self.endings.of_recursion(&self.model, recursion))
                .flatten()
                .filter(|_| !may_hide_calls)
            {
                Some(ending) => (ending.sentence(), ending.proof.lines().to_vec()),
                None => (format!("`{label}` is not known to end on every term"), Vec::new()),
            }
        };
        self.model.program.loops_from(step).into_iter().map(sentence).collect()
    }

    /// What most likely keeps the bounds for `step` apart, as a clause of a sentence.
    pub fn obstacle(&self, step: StepId) -> String {
        if let Some(stop) = self.was_stopped() {
            return stop.to_string();
        }
        let steps: Vec<&Step> =
            self.model.program.reachable(step).into_iter().map(|id| self.model.program.step(id)).collect();
        let rules = || steps.iter().filter_map(|step| if let Step::Rule(rule) = step { Some(*rule) } else { None });
        let (model, loops) = (&self.model, self.model.program.loops_from(step));
        let (name, domain) = (|rule: usize| &model.program.rules[rule].name, |rule: &usize| &model.rules[*rule]);
        let is_endless = |recursion: &&usize| !self.is_sure(|| self.endings.of_recursion(model, **recursion).is_some());
        let label = |recursion: &usize| &self.model.program.recursions[*recursion].label;
        let has = |wanted: fn(&Step) -> bool| steps.iter().any(|step| wanted(step));
        let has_traversal = has(|step| matches!(step, Step::Children(..)));
        if let Some(Step::Unknown(reason)) = steps.iter().find(|step| matches!(step, Step::Unknown(_))) {
            reason.to_string()
        } else if let Some(rule) = rules().find(|&rule| !self.is_sure(|| self.endings.of_rule(model, rule))) {
            format!("the equations that `{}` uses are not known to end", name(rule))
        } else if let Some(endless) = loops.iter().find(is_endless) {
            format!("`{}` is not known to end: no measure was found that goes down", label(endless))
        } else if let Some(rule) = rules().find(|rule| domain(rule).sure != domain(rule).possible) {
            format!("`{}` depends on a term that is known only when it runs", name(rule))
        } else if let Some(rule) = rules().find(|rule| !domain(rule).result.is_known()) {
            format!("what `{}` gives depends on a computation, an equation, an axiom or a run of children", name(rule))
        } else if let Some(rule) = rules().find(|rule| domain(rule).sure != domain(rule).outline) {
            format!("`{}` has a condition or repeats a variable", name(rule))
        } else if has_traversal && !model.is_free() {
            "equations or axioms may change a term when one of its children changes".to_owned()
        } else if has(|step| matches!(step, Step::Cut(_))) {
            "which alternative comes first is not followed".to_owned()
        } else if let Some(recursion) = loops.first() {
            format!("no invariant was found that describes `{}` exactly", label(recursion))
        } else if self.was_too_large.get() {
            "the calculation grew too large".to_owned()
        } else if has_traversal && self.sets.signature().is_none() {
            "without a signature a symbol may have any number of children, and no predicate can count them".to_owned()
        } else {
            "the postcondition has a condition, repeats a variable or matches in several ways".to_owned()
        }
    }
}
