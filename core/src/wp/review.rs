//! Reviews a tactic: decides its contract, and warns of what is proved never to work.

use rustc_hash::FxHashSet;

use super::analysis::why_bad;
use super::calculation::abridged;
use super::calculus::Side;
use super::contract::Contract;
use super::program::{Outline, OutlineKind, Step, StepId};
use super::sets::{Halt, Set, Sets};
use super::solver::{Solver, with_sets};
use crate::budget::{Budget, Meter, Stop};
use crate::error::{Cause, Diagnostic};
use crate::library::Library;
use crate::predicate::Correctness;
use crate::strategy::{DefinitionKind, Form, Strategy};

/// What the analysis has to say of one tactic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// The tactic's name.
    pub tactic: String,
    /// Each with its place in the library's file. None is a guess.
    pub warnings: Vec<Diagnostic>,
    /// Its contract, if it has one.
    pub contract: Option<Contract>,
    /// Why the review was cut short, if it was. There may then be more to warn of.
    pub stop: Option<Stop>,
}

impl Library {
    /// Reviews the tactics of the [last part](Self::parts), one for each item. They share the budget.
    pub fn review_all<'a>(&'a self, budget: &Budget) -> impl Iterator<Item = Review> + 'a {
        let meter = Meter::start(budget);
        let own = self.tactic_sources().iter().enumerate().filter(|(_, source)| source.is_own);
        own.map(move |(tactic, _)| self.review_numbered(tactic, &meter.remaining()))
    }

    /// Reviews the tactic that `name` stands for. `None` if there is none.
    pub fn review(&self, name: &str, budget: &Budget) -> Option<Review> {
        let definition = self.definition(name).filter(|definition| definition.kind == DefinitionKind::Tactic)?;
        self.tactic_sources().get(definition.index)?;
        Some(self.review_numbered(definition.index, budget))
    }

    fn review_numbered(&self, tactic: usize, budget: &Budget) -> Review {
        let source = &self.tactic_sources()[tactic];
        let name = &source.definition.name;
        let contract = Contract::open(self, source);
        let review = |sets: &Sets| {
            let (solver, (outline, promise)) = Solver::new(sets, self, |lowering| {
                let (outline, promise) = (lowering.tactic_body(tactic), lowering.promise(tactic));
                lowering.program().promises.extend(promise);
                (outline, promise)
            })?;
            let decide = |(contract, promise): (Contract, _)| {
                contract.decide(&solver, outline.step, promise, self.call_of(tactic).as_ref())
            };
            let contract = contract.clone().zip(promise).map(decide);
            let place = |warning: Diagnostic| source.locate(warning.into_warning()).in_definition(name);
            let reviewer = Reviewer { solver: &solver, name, text: &self.all_definitions().tactics[tactic].text };
            let warnings = reviewer.warnings(&outline).into_iter().map(place).collect();
            Ok(Review { tactic: name.clone(), warnings, contract, stop: solver.was_stopped() })
        };
        with_sets(budget, review).map_err(Halt::Stopped).flatten().unwrap_or_else(|halt| Review {
            tactic: name.clone(),
            warnings: Vec::new(),
            contract: contract.map(|contract| contract.halted(halt)),
            stop: halt.stop(),
        })
    }

    /// A strategy that runs the tactic, if it takes no arguments and its name is not hidden.
    fn call_of(&self, tactic: usize) -> Option<Strategy> {
        let call = self.strategy(&self.tactic_sources()[tactic].definition.name).ok()?;
        matches!(call.root().form, Form::Tactic(called, _) if called == tactic).then_some(call)
    }
}

struct Reviewer<'s, 'l, 'a> {
    solver: &'s Solver<'l, 'a>,
    name: &'s str,
    text: &'s str,
}

impl<'a> Reviewer<'_, '_, 'a> {
    fn warnings(&self, body: &Outline) -> Vec<Diagnostic> {
        let (solver, mut warnings) = (self.solver, Vec::new());
        let is_blamed = self.inspect(body, &self.loops_under_cuts(body.step), &mut warnings);
        let is_meant = matches!(solver.program.step(body.step), Step::Fail | Step::Diverge);
        let is_bad = || {
            solver.shows(body.step, |calculus| (calculus.succeeds(body.step, Side::Upper) & solver.domain).is_empty())
        };
        if !is_blamed && is_bad() {
            let reason = if is_meant {
                "it says so".to_owned()
            } else {
                why_bad(solver, body.step, solver.sets.everything(), Correctness::MustSucceed)
            };
            // Some alternatives may get through although another always fails or diverges.
            let is_barren = self.gives_nothing(body.step, solver.domain);
            let claim = if is_barren { "can never succeed" } else { "is never sure to succeed" };
            let warning = Diagnostic::new(Cause::Futile, format!("`{}` {claim}: {reason}", self.name));
            warnings.push(
                warning.at(body.span.clone()).with_help("`uriel wp --explain` on its body shows where that starts"),
            );
        }
        warnings
    }

    fn gives_nothing(&self, step: StepId, terms: Set<'a>) -> bool {
        self.solver
            .shows(step, |calculus| terms.is_within(calculus.ensures(step, terms.sets().nothing(), Side::Partial)))
    }

    /// The loops that `!`, `succs` or `fails` may leave at their first alternative.
    fn loops_under_cuts(&self, body: StepId) -> FxHashSet<usize> {
        let program = &self.solver.program;
        let cuts = program.reachable(body).into_iter().filter(|&id| matches!(program.step(id), Step::Cut(_)));
        cuts.flat_map(|cut| program.recursions_from(cut)).collect()
    }

    fn quoted(&self, part: &Outline) -> String {
        format!("`{}`", abridged(self.text.get(part.span.clone()).unwrap_or_default()))
    }

    /// Whether it found a loop that never ends. Only the innermost is warned of.
    fn inspect(&self, part: &Outline, under_cuts: &FxHashSet<usize>, warnings: &mut Vec<Diagnostic>) -> bool {
        let (solver, step) = (self.solver, part.step);
        if part.kind == OutlineKind::LeftChoice {
            warnings.extend(self.dead_branches(&part.parts));
        }
        if part.parts.iter().filter(|inner| self.inspect(inner, under_cuts, warnings)).count() > 0 {
            return true;
        }
        // Inside a recursion every part leads back to it, so the recursion itself is what is warned of.
        let is_loop = matches!(part.kind, OutlineKind::Recursion | OutlineKind::Other)
            && !solver.program.loops_from(step).is_empty()
            && (part.kind == OutlineKind::Recursion || !has_variable_of_a_loop(part, solver));
        let may_be_cut_short = || {
            solver.program.loops_from(step).iter().any(|recursion| under_cuts.contains(recursion))
                && !self.gives_nothing(step, solver.sets.everything())
        };
        let never_ends = is_loop
            && solver.shows(step, |calculus| calculus.ensures(step, solver.sets.everything(), Side::Upper).is_empty())
            && !may_be_cut_short();
        if never_ends {
            let message = format!("the loop {} can never end: it may diverge on every term", self.quoted(part));
            warnings.push(Diagnostic::new(Cause::Futile, message).at(part.span.clone()));
        }
        never_ends
    }

    fn dead_branches(&self, branches: &[Outline]) -> Vec<Diagnostic> {
        const MOST_BRANCHES: usize = 200;
        let (solver, mut warnings) = (self.solver, Vec::new());
        let sets = solver.sets;
        for (index, branch) in branches.iter().enumerate().take(MOST_BRANCHES).skip(1) {
            let left = &branches[..index];
            // The effort is that for the part that needs most.
            let hardest = branches[..=index]
                .iter()
                .map(|part| part.step)
                .find(|&step| !solver.program.loops_from(step).is_empty());
            let hardest = hardest.unwrap_or(branch.step);
            let is_taken = |also_barren: bool, also_left: bool| {
                solver.shows(hardest, |calculus| {
                    let taken = sets.union(
                        left.iter().filter(|_| also_left).map(|part| calculus.succeeds(part.step, Side::Partial)),
                    );
                    let barren = also_barren.then(|| calculus.ensures(branch.step, sets.nothing(), Side::Partial));
                    (taken | barren.unwrap_or(sets.nothing())).is_full()
                })
            };
            if !is_taken(true, true) {
                continue;
            }
            let side = if let [only] = left { self.quoted(only) } else { "what is left of it".to_owned() };
            let (reason, help) = if is_taken(false, true) {
                (format!("{side} cannot fail"), "remove it, or make the left side able to fail")
            } else if !is_taken(true, false) {
                (format!("{side} already takes every term that it applies to"), "put the more particular branch first")
            } else {
                continue;
            };
            let message = format!("the branch {} can never give a result: {reason}", self.quoted(branch));
            warnings.push(Diagnostic::new(Cause::Futile, message).at(branch.span.clone()).with_help(help));
        }
        warnings
    }
}

/// Whether it mentions the variable of a recursion that starts outside it.
fn has_variable_of_a_loop(part: &Outline, solver: &Solver<'_, '_>) -> bool {
    match part.kind {
        OutlineKind::Variable => matches!(solver.program.step(part.step), Step::Recur(_)),
        OutlineKind::Recursion => false,
        _ => part.parts.iter().any(|inner| has_variable_of_a_loop(inner, solver)),
    }
}
