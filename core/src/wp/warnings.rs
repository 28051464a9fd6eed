//! What is proved never to work in a tactic: the whole, a loop, a branch, or a law where it is used.

use rustc_hash::FxHashSet;

use super::analysis::why_bad;
use super::calculation::abridged;
use super::calculus::Side;
use super::image::Context;
use super::proof::Precision;
use super::sets::Set;
use super::solver::Solver;
use crate::error::{Cause, Diagnostic};
use crate::predicate::Correctness;
use crate::program::{Origin, Outline, OutlineKind, Step, StepId, nodes};
use crate::term::{Head, Term};

/// The steps that following the terms through one stage of a tactic may take.
const FUEL: u64 = 2_000_000;

pub(super) struct Reviewer<'s, 'l, 'a> {
    pub solver: &'s Solver<'l, 'a>,
    pub name: &'s str,
    pub text: &'s str,
    /// Those that the tactic is meant for.
    pub terms: Set<'a>,
}

impl<'a> Reviewer<'_, '_, 'a> {
    pub fn warnings(&self, body: &Outline) -> Vec<Diagnostic> {
        let (solver, mut warnings) = (self.solver, Vec::new());
        let is_blamed = self.inspect(body, &self.loops_under_cuts(body.step), &mut warnings);
        let is_meant = matches!(solver.model.program.step(body.step), Step::Fail | Step::Diverge);
        let is_bad = || {
            solver.shows(body.step, |calculus| {
                (calculus.succeeds(body.step, Side::Upper) & solver.model.domain).is_empty()
            })
        };
        let is_bad = !is_blamed && is_bad();
        if !is_blamed && !is_bad {
            let is_new = |new: &Diagnostic| {
                let is_within = |old: &Diagnostic| {
                    old.span().zip(new.span()).is_some_and(|(old, new)| old.start <= new.start && new.end <= old.end)
                };
                !warnings.iter().any(is_within)
            };
            let idle: Vec<Diagnostic> = self.idle_laws(body).into_iter().filter(is_new).collect();
            warnings.extend(idle);
        }
        if is_bad {
            let reason = if is_meant {
                "it says so".to_owned()
            } else {
                why_bad(solver, body.step, solver.sets.everything(), Correctness::MustSucceed)
            };
            // Some alternatives may get through although another always fails or diverges.
            let is_barren = self.gives_nothing(body.step, solver.model.domain);
            let claim = if is_barren { "can never succeed" } else { "is never sure to succeed" };
            let warning = Diagnostic::new(Cause::Futile, format!("`{}` {claim}: {reason}", self.name));
            warnings.push(
                warning.at(body.span.clone()).with_help("`uriel wp --explain` on its body shows where that starts"),
            );
        }
        warnings
    }

    /// Follows the terms through the stages of the tactic, and warns of each law in one that none of them reaches.
    fn idle_laws(&self, body: &Outline) -> Vec<Diagnostic> {
        let (solver, program, mut warnings) = (self.solver, &self.solver.model.program, Vec::new());
        let stages: Vec<&Outline> =
            if body.kind == OutlineKind::Sequence { body.parts.iter().collect() } else { vec![body] };
        let last = stages.iter().rposition(|stage| !laws_in(stage).is_empty()).map_or(0, |last| last + 1);
        let Some(terms) = solver.compute(|| self.terms & solver.model.domain) else { return warnings };
        let (context, mut inputs) = (Context::new(&solver.model, false), vec![terms]);
        for (index, stage) in stages[..last].iter().enumerate() {
            let precision = Precision { fuel: FUEL, ..Precision::LADDER[0] };
            let checked = solver
                .checked(&context, stage.step, inputs[index], precision, &[])
                .filter(|_| !solver.has_none(inputs[index]));
            let Some((checked, coverage)) =
                checked.and_then(|checked| solver.compute(|| checked.coverage()).map(|it| (checked, it)))
            else {
                break;
            };
            if coverage.steps.iter().any(|&step| matches!(program.step(step), Step::Unknown(_))) {
                break;
            }
            for law in laws_in(stage) {
                let mut rules = program.rules_from(law.step);
                rules.retain(|&rule| matches!(program.rules[rule].origin, Origin::Law(_)));
                if !rules.is_empty() && rules.iter().all(|rule| !coverage.applied.contains(rule)) {
                    let (reason, help) = self.why_idle(&rules, &stages, &inputs);
                    let message = format!("the law {} can never apply here: {reason}", self.quoted(law));
                    warnings.push(Diagnostic::new(Cause::Futile, message).at(law.span.clone()).with_help(help));
                }
            }
            inputs.push(checked.outcome.results);
        }
        warnings
    }

    /// The reason and what to do. `inputs` are the terms before each stage, up to the one in which the rules stand.
    fn why_idle(&self, rules: &[usize], stages: &[&Outline], inputs: &[Set<'a>]) -> (String, &'static str) {
        let (solver, model, sets) = (self.solver, &self.solver.model, self.solver.sets);
        let all = |part: fn(&super::model::Domain<'a>) -> Set<'a>| {
            sets.union(rules.iter().map(|&rule| part(&model.rules[rule])))
        };
        let lacks = |terms: Set<'a>, part| solver.is_sure(|| (terms & model.reduced & all(part).anywhere()).is_empty());
        let is_gone = |terms: &Set<'a>| lacks(*terms, |rule| rule.possible);
        let occurs =
            |shape| !solver.is_sure(|| (inputs[inputs.len() - 1] & sets.with_root(shape).anywhere()).is_empty());
        let miscounted = |node: &Term| {
            let own = sets.shape(node.head(), node.children().len());
            let mut others =
                sets.shapes().into_iter().filter(|&it| it != own && sets.head(it) == *node.head() && occurs(it));
            let arity = others.next().and_then(|other| sets.arity(other)).filter(|_| !occurs(own))?;
            Some(format!(
                "`{}` has {arity} children here, and the law gives it {}",
                node.label(),
                node.children().len()
            ))
        };
        let mut written = rules.iter().flat_map(|&rule| nodes(&model.program.rules[rule].pattern));
        match inputs.iter().rposition(|terms| !is_gone(terms)) {
            _ if lacks(sets.everything(), |rule| rule.possible) && !lacks(sets.everything(), |rule| rule.outline) => {
                ("its condition can never hold".to_owned(), "correct the condition, or remove the law")
            }
            Some(stage) if stage + 1 < inputs.len() => (
                format!("{} leaves no term that it applies to", self.quoted(stages[stage])),
                "run it earlier, or remove it",
            ),
            Some(_) => ("no term that it applies to gets this far".to_owned(), "look at what comes before it"),
            None => match written.find_map(|node| matches!(node.head(), Head::Symbol(_)).then(|| miscounted(node))?) {
                Some(reason) => (reason, "correct its left side"),
                None => (
                    "it applies nowhere in the terms that the tactic is for".to_owned(),
                    "compare its left side with the sorts",
                ),
            },
        }
    }

    fn gives_nothing(&self, step: StepId, terms: Set<'a>) -> bool {
        self.solver
            .shows(step, |calculus| terms.is_within(calculus.ensures(step, terms.sets().nothing(), Side::Partial)))
    }

    /// The loops that `!`, `succs` or `fails` may leave at their first alternative.
    fn loops_under_cuts(&self, body: StepId) -> FxHashSet<usize> {
        let program = &self.solver.model.program;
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
            && !solver.model.program.loops_from(step).is_empty()
            && (part.kind == OutlineKind::Recursion || !has_variable_of_a_loop(part, solver));
        let may_be_cut_short = || {
            solver.model.program.loops_from(step).iter().any(|recursion| under_cuts.contains(recursion))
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
                .find(|&step| !solver.model.program.loops_from(step).is_empty());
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
        OutlineKind::Variable => matches!(solver.model.program.step(part.step), Step::Recur(_)),
        OutlineKind::Recursion => false,
        _ => part.parts.iter().any(|inner| has_variable_of_a_loop(inner, solver)),
    }
}

/// The laws that are written in a part.
fn laws_in(part: &Outline) -> Vec<&Outline> {
    if part.kind == OutlineKind::Law { vec![part] } else { part.parts.iter().flat_map(laws_in).collect() }
}
