//! The verdict on a strategy: its precondition, and a witness or the reason that there is none.

use std::fmt;
use std::ops::Range;

use super::calculation::{Calculation, Line};
use super::calculus::Side;
use super::sets::{Halt, Set, Sets};
use super::solver::{Bounds, Condition, Solver, with_sets};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::library::Library;
use crate::predicate::{Correctness, Membership, Predicate};
use crate::program::StepId;
use crate::strategy::Strategy;
use crate::term::{Location, Style, Term};

/// A witness up to this size is added to a precondition that leaves it out.
const MOST_QUOTED_NODES: u64 = 40;

/// Which precondition to compute. By default: at the root, for the postcondition `true`, and the strategy must succeed.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) strategy: Strategy,
    pub(super) location: Location,
    pub(super) post: Predicate,
    pub(super) correctness: Correctness,
    candidate: Option<Term>,
    is_unfolded: bool,
}

impl Query {
    /// Asks on which terms `strategy` is sure to succeed.
    pub fn new(strategy: &Strategy) -> Self {
        let (location, correctness) = (Location::root(), Correctness::MustSucceed);
        let post = Predicate::always(strategy.definitions());
        Self { strategy: strategy.clone(), location, post, correctness, candidate: None, is_unfolded: false }
    }

    /// Runs the strategy at this location of the term.
    #[must_use]
    pub fn at(self, location: Location) -> Self {
        Self { location, ..self }
    }

    /// Wants every resulting whole term to satisfy `post`.
    #[must_use]
    pub fn ensuring(self, post: &Predicate) -> Self {
        Self { post: post.clone(), ..self }
    }

    /// Says whether the strategy may fail.
    #[must_use]
    pub fn with_correctness(self, correctness: Correctness) -> Self {
        Self { correctness, ..self }
    }

    /// Offers a term as a witness, for when the calculation points to none.
    #[must_use]
    pub fn trying(self, term: &Term) -> Self {
        Self { candidate: Some(term.clone()), ..self }
    }

    /// Also wants the [calculation](Analysis::calculation), which takes longer.
    #[must_use]
    pub fn unfolded(self) -> Self {
        Self { is_unfolded: true, ..self }
    }

    /// Whether `term` is in the precondition, and if not, why. This runs the strategy, so it is exact.
    ///
    /// # Errors
    /// As for [`Predicate::is_ensured`].
    pub fn membership(&self, term: &Term, budget: &Budget) -> Result<Membership, Error> {
        self.post.is_ensured(&self.strategy, term, &self.location, self.correctness, budget)
    }
}

/// Whether a precondition has any term in it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has this one, on which the strategy was run.
    Good(Term),
    /// It has none.
    Bad,
    /// Neither could be shown.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Good(_) => "good",
            Self::Bad => "bad",
            Self::Unknown => "unknown",
        })
    }
}

/// The answer to a [`Query`].
#[derive(Clone, Debug)]
pub struct Analysis {
    verdict: Verdict,
    precondition: Condition,
    grammar: Option<String>,
    reason: String,
    culprit: Option<Range<usize>>,
    calculation: Vec<Line>,
    stop: Option<Stop>,
}

impl Analysis {
    /// Good, bad or unknown.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The precondition, as text that [`Library::predicate`] reads.
    pub fn precondition(&self) -> &Condition {
        &self.precondition
    }

    /// Terms of the precondition as a grammar, with a line for each nonterminal. There is one only where the predicate
    /// is long or not exact, and the grammar is short.
    pub fn grammar(&self) -> Option<&str> {
        self.grammar.as_deref()
    }

    /// Why the strategy is bad, or what kept the verdict unknown or the precondition from being exact.
    /// A clause of a sentence, with code in backquotes.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// For a bad strategy, the bytes of its text where the precondition becomes empty.
    pub fn culprit(&self) -> Option<Range<usize>> {
        self.culprit.clone()
    }

    /// The conditions around each part of the strategy, in the order of its text. Empty unless [asked for](Query::unfolded).
    pub fn calculation(&self) -> &[Line] {
        &self.calculation
    }

    /// Why the analysis was cut short, if it was. What it says is true all the same.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    fn halted(halt: Halt) -> Self {
        let precondition = Condition { text: "false".to_owned(), is_exact: false };
        let (verdict, reason, stop) = (Verdict::Unknown, halt.to_string(), halt.stop());
        Self { verdict, precondition, grammar: None, reason, culprit: None, calculation: Vec::new(), stop }
    }
}

impl Library {
    /// Computes a weakest precondition. The strategy and the postcondition must be this library's.
    pub fn analyse(&self, query: &Query, budget: &Budget) -> Analysis {
        let analysis = with_sets(budget, |sets| analyse(self, query, sets));
        analysis.map_err(Halt::Stopped).flatten().unwrap_or_else(Analysis::halted)
    }
}

fn analyse(library: &Library, query: &Query, sets: &Sets) -> Result<Analysis, Halt> {
    let (path, correctness) = (query.location.indexes(), query.correctness);
    let (solver, calculation, post) = Solver::new(
        sets,
        library,
        &[query.post.formula()],
        |lowering| Calculation::new(lowering.strategy(query.strategy.root()), path, query.strategy.text(), lowering),
        |model| model.predicate(query.post.formula(), query.post.text()),
    )?;
    let step = calculation.step();
    let bounds = calculation.bounds(&solver, Bounds::exactly(post), correctness);
    let is_bad = solver.has_none(bounds.upper);
    let is_inside = |term: &Term, budget: &Budget| Ok(query.membership(term, budget)?.is_inside().then_some(()));
    // A module has terms of many kinds, and most are not what its strategies are written for.
    let redexes = || sets.union(solver.model.rules.iter().map(|rule| rule.possible)).anywhere();
    let telling =
        solver.compute(|| bounds.lower & redexes()).filter(|_| library.all_definitions().equations.is_sorted());
    let likely = telling.filter(|&telling| !solver.has_none(telling)).unwrap_or(bounds.lower);
    let witness = if is_bad { None } else { solver.find(likely, query.candidate.as_ref(), bounds.upper, is_inside) };
    let mut precondition = solver.describe(bounds);
    if library.predicate(&precondition.text).is_err() {
        precondition = Condition { text: "false".to_owned(), is_exact: false };
    }
    let (verdict, reason, culprit) = match witness {
        _ if is_bad => {
            let culprit = calculation.culprit(&solver, post, correctness);
            let reason = culprit.reason.unwrap_or_else(|| why_bad(&solver, culprit.step, post, correctness));
            (Verdict::Bad, reason, Some(culprit.span))
        }
        Some((witness, ())) if precondition.is_exact => {
            (Verdict::Good(witness), "every step of the calculation is exact".to_owned(), None)
        }
        Some((witness, ())) => {
            // A precondition of leaves alone says nothing of the terms that a strategy is written for.
            let is_for_leaves =
                witness.size() == 1 && solver.is_sure(|| (bounds.lower & solver.model.domain).is_within(sets.leaves()));
            let larger = solver.compute(|| bounds.upper & !sets.leaves()).filter(|_| is_for_leaves);
            let is_larger =
                |term: &Term, budget: &Budget| if term.size() > 1 { is_inside(term, budget) } else { Ok(None) };
            let larger = larger.and_then(|larger| solver.find(sets.nothing(), None, larger, is_larger));
            let witness = larger.map_or(witness, |(larger, ())| larger);
            precondition.text = including(library, precondition.text, &witness, &sets.meter.borrow().remaining());
            (Verdict::Good(witness), solver.obstacle(step), None)
        }
        None => (Verdict::Unknown, solver.obstacle(step), None),
    };
    let grammar = solver.grammar(bounds, &precondition);
    let calculation =
        if query.is_unfolded { calculation.lines(&solver, post, bounds, correctness) } else { Vec::new() };
    Ok(Analysis { verdict, precondition, grammar, reason, culprit, calculation, stop: solver.was_stopped() })
}

/// The predicate, made to hold of the witness too if that is small.
fn including(library: &Library, text: String, witness: &Term, budget: &Budget) -> String {
    let holds = |text: &str| library.predicate(text).is_ok_and(|it| it.holds(witness, budget).is_ok_and(|holds| holds));
    let only = format!("is({})", library.print(witness, Style::Ascii).unwrap_or_default());
    match () {
        _ if witness.size() > MOST_QUOTED_NODES || witness.has_variables() || holds(&text) || !holds(&only) => text,
        _ if text == "false" => only,
        _ => format!("{text} or {only}"),
    }
}

/// What goes wrong on every term, for a step whose precondition is empty.
pub(super) fn why_bad<'a>(solver: &Solver<'_, 'a>, step: StepId, post: Set<'a>, correctness: Correctness) -> String {
    let (sets, domain) = (solver.sets, solver.model.domain);
    let is_never = |post, side| solver.shows(step, |calculus| (calculus.ensures(step, post, side) & domain).is_empty());
    let must_succeed = correctness == Correctness::MustSucceed;
    let reason = if solver.is_sure(|| post.is_empty()) && must_succeed {
        "no term satisfies the postcondition"
    } else if is_never(sets.everything(), Side::Upper) {
        "it may diverge on every term"
    } else if solver.shows(step, |calculus| domain.is_within(calculus.ensures(step, sets.nothing(), Side::Partial))) {
        "it gives no result on any term"
    } else if must_succeed && solver.shows(step, |calculus| (calculus.succeeds(step, Side::Upper) & domain).is_empty())
    {
        "on every term it may fail or diverge"
    } else if solver.shows(step, |calculus| domain.is_within(calculus.ensures(step, !post, Side::Partial))) {
        "on no term does it give a result that satisfies the postcondition"
    } else if must_succeed {
        "on every term it may fail, diverge or give a result that misses the postcondition"
    } else {
        "on every term it may diverge or give a result that misses the postcondition"
    };
    reason.to_owned()
}
