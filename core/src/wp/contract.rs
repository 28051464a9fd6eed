//! Contracts of tactics: proved by a certificate, refuted by a term that was run, or open.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::analysis::Query;
use super::calculation::abridged;
use super::calculus::{Effort, Side};
use super::image::Callee;
use super::model::{Model, Promise};
use super::proof::{Gap, Precision, Theorem};
use super::sets::{Halt, Set, Sets};
use super::solver::{Solver, with_sets};
use super::witness::Search;
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::library::{Library, TacticSource};
use crate::predicate::{Correctness, Formula, Membership, Predicate};
use crate::program::{Lowering, Outline, OutlineKind, Step, StepId};
use crate::prover::{Claim, Obligation, Ruling, Status};
use crate::strategy::{Alternative, Form, Strategy};
use crate::term::{Style, Term};
use crate::termination::{self, code};

/// How many terms are tried at random after each attempt at a proof that leaves a counterexample possible.
const TRIES: usize = 500;

/// A tactic's contract, and what is known of it. Only the analysis can make one.
#[derive(Clone, Debug)]
pub struct Contract {
    tactic: String,
    requires: Predicate,
    ensures: Predicate,
    may_fail: bool,
    status: Status,
    reason: String,
    /// The witness if it is proved, the counterexample if it is refuted.
    example: Option<Term>,
    proof: Vec<String>,
    full_proofs: Vec<Vec<String>>,
    stop: Option<Stop>,
}

impl Contract {
    /// The tactic's name, or the text of the strategy.
    pub fn tactic(&self) -> &str {
        &self.tactic
    }

    /// What the tactic must be given; `true` if the library does not say.
    pub fn requires(&self) -> &Predicate {
        &self.requires
    }

    /// What its results must satisfy; `true` if the library does not say.
    pub fn ensures(&self) -> &Predicate {
        &self.ensures
    }

    /// Whether it allows the tactic to fail.
    pub fn may_fail(&self) -> bool {
        self.may_fail
    }

    /// For a proved contract, a sentence for each loop on why it ends.
    pub fn proof(&self) -> &[String] {
        &self.proof
    }

    /// For each of those, the lines of the whole proof. There are none if the sentence says all.
    pub fn full_proofs(&self) -> &[Vec<String>] {
        &self.full_proofs
    }

    /// Whether it is known to hold or not to.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why it has that status, as a clause of a sentence with code in backquotes.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// For a proved contract, a term that meets `requires` and was run.
    pub fn witness(&self) -> Option<&Term> {
        self.example.as_ref().filter(|_| self.status == Status::Proved)
    }

    /// For a refuted contract, a term that meets `requires`, and on which a run went wrong.
    pub fn counterexample(&self) -> Option<&Term> {
        self.example.as_ref().filter(|_| self.status == Status::Refuted)
    }

    /// Why the analysis was cut short, if that is why the contract is open.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// `None` for a tactic without one.
    pub(super) fn open(library: &Library, source: &TacticSource) -> Option<Self> {
        let (definitions, definition) = (library.all_definitions(), &source.definition);
        let predicate = |formula: &Option<Formula>, text: &Option<String>| match (formula, text) {
            (Some(formula), Some(text)) => Predicate::new(text, formula.clone(), definitions),
            _ => Predicate::always(definitions),
        };
        let (requires, ensures) =
            (predicate(&source.requires, &definition.requires), predicate(&source.ensures, &definition.ensures));
        source.has_contract().then(|| Self::new(&definition.name, requires, ensures, source.may_fail))
    }

    fn new(tactic: &str, requires: Predicate, ensures: Predicate, may_fail: bool) -> Self {
        let (reason, example, proof, full_proofs, stop) = Default::default();
        Self {
            tactic: tactic.to_owned(),
            requires,
            ensures,
            may_fail,
            status: Status::Open,
            reason,
            example,
            proof,
            full_proofs,
            stop,
        }
    }

    pub(super) fn formulas(&self) -> [&Formula; 2] {
        [self.requires.formula(), self.ensures.formula()]
    }

    pub(super) fn promise<'a>(&self, model: &Model<'_, 'a>) -> Promise<'a> {
        let set = |predicate: &Predicate| model.predicate(predicate.formula(), predicate.text());
        Promise { requires: set(&self.requires), ensures: set(&self.ensures), may_fail: self.may_fail }
    }

    /// Which subterm of a result is at fault, to follow a reason. Empty if it is the whole.
    fn culprit(&self, solver: &Solver<'_, '_>, membership: &Membership) -> String {
        let Membership::Misses(result) = membership else { return String::new() };
        let budget = solver.sets.meter.borrow().remaining();
        let found = crate::predicate::blame(&self.ensures, result.term(), Style::Ascii, &budget).ok().flatten();
        found.filter(|it| !it.location.is_root()).map(|it| format!(": {}", it.reason)).unwrap_or_default()
    }

    pub(super) fn halted(self, halt: Halt) -> Self {
        Self { reason: halt.to_string(), stop: halt.stop(), ..self }
    }

    /// `body` was written as `text`. `call` runs it, if that needs no arguments that are not known.
    pub(super) fn decide<'a>(
        self,
        solver: &Solver<'_, 'a>,
        body: &Outline,
        text: &str,
        promise: Promise<'a>,
        call: Option<Query>,
    ) -> Self {
        let correctness = if self.may_fail { Correctness::MayFail } else { Correctness::MustSucceed };
        let query = call.map(|call| call.ensuring(&self.ensures).with_correctness(correctness));
        let run = |wanted: bool| {
            let (query, requires) = (&query, &self.requires);
            move |term: &Term, budget: &Budget| -> Result<Option<Membership>, Error> {
                let Some(query) = query.as_ref() else { return Ok(None) };
                if !requires.holds(term, budget)? {
                    return Ok(None);
                }
                Ok(Some(query.membership(term, budget)?).filter(|membership| membership.is_inside() == wanted))
            }
        };
        let proved = |theorem: Theorem<'a>| {
            let example = query.as_ref().and_then(|_| solver.find(promise.requires, None, promise.requires, run(true)));
            let reason = match solver.has_none(promise.requires) {
                true => "no term meets `requires`",
                false => "`requires` implies the computed precondition",
            };
            let mut proofs: indexmap::IndexSet<_> =
                theorem.endings.iter().map(|it| (it.sentence(), it.proof.lines().to_vec())).collect();
            // The traversals that end as a matter of course come last.
            proofs.sort_by_key(|(_, lines)| lines.is_empty());
            let (proof, full_proofs) = proofs.into_iter().unzip();
            let (reason, example) = (reason.to_owned(), example.map(|(term, _)| term));
            Self { status: Status::Proved, reason, example, proof, full_proofs, ..self.clone() }
        };
        let diverging = |effort| {
            let (term, found) =
                solver.diverging(body.step, query.as_ref().map(|_| &self.requires)?, promise.requires, effort)?;
            let shown = code(&solver.library.print_abridged(&term, Style::Ascii, 80));
            let reason = format!("it may diverge on {shown}: {}", found.reason(&solver.model.definitions.notation));
            Some(Self { status: Status::Refuted, reason, example: Some(term), ..self.clone() })
        };
        // It takes seconds, so it is done once, when nothing but ending is left to show.
        let thoroughly = |precision, lemmas: &[Theorem<'a>]| {
            diverging(termination::Effort::Thorough).or_else(|| {
                solver.endings.effort.set(termination::Effort::Thorough);
                let answer = solver.prove(body.step, promise, precision, lemmas);
                solver.endings.effort.set(termination::Effort::Quick);
                answer?.ok().map(proved)
            })
        };
        // More precision tells little about the loops on all terms.
        let is_about_all = solver.is_sure(|| solver.model.domain.is_within(promise.requires));
        let (mut search, mut gap, mut lemmas) = (Search::new(solver, run(false)), None, None);
        let mut last_endless = None;
        for (level, precision) in Precision::LADDER.into_iter().enumerate() {
            let mut answer = solver.prove(body.step, promise, precision, &[]);
            let is_endless = matches!(answer, Some(Err(Gap::Endless(..))));
            if is_endless && !is_about_all {
                last_endless = Some(precision);
            }
            if is_endless && level == 0 {
                let decided = diverging(termination::Effort::Quick)
                    .or_else(|| is_about_all.then(|| thoroughly(precision, &[]))?);
                if let Some(decided) = decided {
                    return decided;
                }
            }
            let refutation = match &answer {
                Some(Ok(_)) => None,
                _ if query.is_none() => None,
                _ if level > 0 => search.at_random(promise.requires, TRIES),
                answer => {
                    refute(&mut search, solver, body.step, promise, answer.as_ref().and_then(|it| it.as_ref().err()))
                }
            };
            if let Some(found) = refutation {
                let (term, membership) = search.shrink(found);
                let reason = refutation_by(solver.library, &term, &membership) + &self.culprit(solver, &membership);
                return Self { status: Status::Refuted, reason, example: Some(term), ..self.clone() };
            }
            if !matches!(answer, Some(Ok(_))) {
                let lemmas: &Vec<_> = lemmas.get_or_insert_with(|| contracts_in(solver, body.step));
                answer = (!lemmas.is_empty())
                    .then(|| solver.prove(body.step, promise, precision, lemmas))
                    .flatten()
                    .filter(Result::is_ok)
                    .or(answer);
            }
            match answer {
                Some(Ok(theorem)) => return proved(theorem),
                Some(Err(found)) => {
                    // More precision does not help with what is not understood, and seldom with a loop.
                    let is_final = matches!((&found, level), (Gap::Reaches(_), 1..) | (Gap::Endless(..), 2..));
                    gap = gap.filter(|old| matches!(old, Gap::Endless(..))).or(Some(found));
                    if is_final {
                        break;
                    }
                }
                None => {}
            }
        }
        let decided = match last_endless {
            Some(precision) => thoroughly(precision, lemmas.as_deref().unwrap_or_default()),
            None if matches!(gap, Some(Gap::Endless(..))) => None,
            None => diverging(termination::Effort::Quick),
        };
        if let Some(decided) = decided {
            return decided;
        }
        solver.note_stop();
        let stop = solver.was_stopped();
        let reason = match (stop, gap) {
            (Some(stop), _) => stop.to_string(),
            (None, Some(gap)) => missing(solver, body, text, &gap),
            (None, None) => Halt::TooLarge.to_string(),
        };
        Self { reason, stop, ..self.clone() }
    }
}

/// The contracts of the tactics that a step calls, as far as they can be proved. Inner ones serve the outer.
fn contracts_in<'a>(solver: &Solver<'_, 'a>, step: StepId) -> Vec<Theorem<'a>> {
    let (model, mut theorems) = (&solver.model, Vec::new());
    let mut steps: Vec<StepId> = model.program.reachable(step).into_iter().collect();
    steps.sort_unstable();
    for step in steps {
        if let Step::Promised(_, tactic) = model.program.step(step)
            && let Some(&promise) = model.promises.get(tactic)
        {
            let prove = |precision| solver.prove(step, promise, precision, &theorems)?.ok();
            let theorem = Precision::LADDER.into_iter().take(3).find_map(prove);
            theorems.extend(theorem);
        }
    }
    theorems
}

/// Tries the terms that the analysis points to: those on which it sees a fault, and those that make the laws meet.
fn refute<'a, T>(
    search: &mut Search<'_, '_, 'a, impl Fn(&Term, &Budget) -> Result<Option<T>, Error>>,
    solver: &Solver<'_, 'a>,
    step: StepId,
    Promise { requires, ensures, may_fail }: Promise<'a>,
    gap: Option<&Gap<'a>>,
) -> Option<(Term, T)> {
    let outside = |effort| {
        solver.ask(effort, |calculus| match may_fail {
            true => requires & !calculus.ensures(step, ensures, Side::Upper),
            false => requires & !calculus.must_succeed(step, ensures, Side::Upper),
        })
    };
    let suspect = if let Some(&(Gap::MayFail(set) | Gap::Misses(set))) = gap { Some(set) } else { None };
    let found = suspect.and_then(|suspect| search.among_least(solver.compute(|| suspect & requires)?));
    let found = found.or_else(|| search.among_least(requires)).or_else(|| search.around_pieces(requires, &[]));
    let found = found
        .or_else(|| search.among_least(outside(solver.efforts(step).get(1).copied().unwrap_or(Effort::ALL_AT_ONCE))?));
    found.or_else(|| search.among_examples()).or_else(|| search.at_random(requires, TRIES))
}

fn refutation_by(library: &Library, term: &Term, membership: &Membership) -> String {
    let show = |term: &Term| library.print_abridged(term, Style::Ascii, 80);
    match membership {
        Membership::Misses(alternative) => {
            format!("on `{}` it gives `{}`, which misses `ensures`", show(term), show(alternative.term()))
        }
        Membership::MayDiverge(_) => format!("it may diverge on `{}`", show(term)),
        _ => format!("it may fail on `{}`", show(term)),
    }
}

/// Which part of a contract is not shown, where, and what would help.
fn missing<'a>(solver: &Solver<'_, 'a>, body: &Outline, text: &str, gap: &Gap<'a>) -> String {
    let (model, library) = (&solver.model, solver.library);
    let quoted = |part: &Outline| format!("`{}`", abridged(text.get(part.span.clone()).unwrap_or_default()));
    let stages: Vec<&Outline> =
        if body.kind == OutlineKind::Sequence { body.parts.iter().collect() } else { vec![body] };
    let stage_with = |step: StepId| {
        stages.iter().find(|stage| model.program.reachable(stage.step).contains(&step)).unwrap_or(&body).span.clone()
    };
    let stage_with = |step| format!("`{}`", abridged(text.get(stage_with(step)).unwrap_or_default()));
    let example = |set: Set<'a>| {
        let term = Search::new(solver, |_: &Term, _: &Budget| Ok(Some(()))).among_least(set).map(|(term, ())| term);
        term.map(|term| format!(" such as `{}`", library.print_abridged(&term, Style::Ascii, 60))).unwrap_or_default()
    };
    let help = match stages[..] {
        [.., before, _] => format!("a tactic whose `ensures` says what {} gives would help", quoted(before)),
        _ => "a stronger `requires`, or a sort for the terms on the way, would help".to_owned(),
    };
    match gap {
        Gap::Reaches(step) => match model.program.step(*step) {
            Step::Unknown(reason) => reason.to_string(),
            _ => format!("it is not shown to end: {} may reach `diverge`", stage_with(*step)),
        },
        Gap::MayFail(failing) => format!(
            "it is not shown that {} cannot fail on a term{}, though no run failed; {help}, or `may_fail`",
            quoted(body),
            example(*failing)
        ),
        Gap::Misses(results) => format!(
            "the postcondition is not shown: {} may give a term{} for all that is known, though no run did; {help}",
            quoted(stages.last().unwrap_or(&body)),
            example(*results)
        ),
        Gap::Endless(Callee::Reduction, obstacle) => {
            format!("all is shown but that the equations that it uses end: {obstacle}")
        }
        Gap::Endless(Callee::Recursion(recursion), obstacle) => {
            let within =
                model.program.recursions[*recursion].within.map(|tactic| &model.definitions.tactics[tactic].name);
            let step = (0..model.program.len()).find(|&step| *model.program.step(step) == Step::Recur(*recursion));
            let is_called = |name: &&std::sync::Arc<str>| text.contains(&***name);
            let place = within
                .filter(is_called)
                .map_or_else(|| stage_with(step.unwrap_or(body.step)), |name| format!("`{name}`"));
            format!(
                "all is shown but that {place} ends: {obstacle}; fewer laws in one loop, or a stronger `requires`, would help"
            )
        }
    }
}

impl Ruling for Contract {
    fn claim(&self) -> Claim {
        Claim::Contract { tactic: self.tactic.clone(), requires: self.requires.clone(), ensures: self.ensures.clone() }
    }

    fn ruling(&self) -> (Status, &str, Option<&Term>) {
        (self.status, &self.reason, self.example.as_ref())
    }
}

impl Library {
    /// If `strategy` is a call of a tactic with a contract: that contract, for the arguments of this call.
    pub fn contract_of(&self, strategy: &Strategy, budget: &Budget) -> Option<Contract> {
        let Form::Tactic(tactic, _) = strategy.root().form else { return None };
        let contract = Contract::open(self, self.tactic_sources().get(tactic).filter(|_| self.compiled(strategy))?)?;
        Some(self.decided(contract, &Query::new(strategy), budget))
    }

    /// Whether every term that satisfies `requires` is in the precondition that the query asks for.
    pub fn contract(&self, query: &Query, requires: &Predicate, budget: &Budget) -> Contract {
        let may_fail = query.correctness == Correctness::MayFail;
        self.decided(
            Contract::new(query.strategy.text(), requires.clone(), query.post.clone(), may_fail),
            query,
            budget,
        )
    }

    fn decided(&self, contract: Contract, query: &Query, budget: &Budget) -> Contract {
        let lower = |lowering: &mut Lowering<'_>| {
            let (body, path) = (lowering.strategy(query.strategy.root()), query.location.indexes());
            if path.is_empty() {
                return body;
            }
            let steps = [Step::Skip, Step::Unknown("a term may lack the location".into())];
            let [skip, missing] = steps.map(|step| lowering.program.add(step));
            let step = Step::If(lowering.located(path, skip), lowering.located(path, body.step), missing);
            Outline { step: lowering.program.add(step), kind: OutlineKind::Other, ..body }
        };
        let decide = |sets: &Sets| {
            let (solver, body, promise) =
                Solver::new(sets, self, &contract.formulas(), lower, |model| contract.promise(model))?;
            Ok(contract.clone().decide(&solver, &body, query.strategy.text(), promise, Some(query.clone())))
        };
        with_sets(budget, decide).map_err(Halt::Stopped).flatten().unwrap_or_else(|halt| contract.halted(halt))
    }
}

/// The contracts that the steps of one development rely on. Each call is decided once.
#[derive(Debug, Default)]
pub(crate) struct Calls(Mutex<FxHashMap<String, Contract>>);

impl Calls {
    /// If the step calls a tactic with a contract: that its subterm meets `requires`, and that the contract holds.
    pub fn obligations(&self, library: &Library, step: &Alternative, budget: &Budget) -> Vec<Obligation> {
        let (strategy, decided) = (step.strategy(), || self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let known = decided().get(strategy.text()).cloned();
        let contract = known.or_else(|| {
            let contract = library.contract_of(strategy, budget)?;
            if contract.stop.is_none() {
                decided().insert(strategy.text().to_owned(), contract.clone());
            }
            Some(contract)
        });
        let (Some(contract), Some(subterm)) = (contract, step.origin().at(step.location())) else { return Vec::new() };
        let requires = Obligation::of_requires(&contract.tactic, &contract.requires, subterm, budget);
        vec![requires, Obligation::of_ruling(&contract)]
    }
}
