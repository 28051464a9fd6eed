//! Proving in the background, and putting the outcome into words.

use std::time::{Duration, Instant};

use uriel_core::{
    Assessment, Budget, Claim, Development, Library, Obligation, Prover, Raised, Solver, Status, Step, StepId, Style,
    Trusted,
};

use super::symbols;
use crate::wording;

/// Every obligation first gets this long, so that a hard one does not hold up the easy ones behind it.
const FIRST_TRY: Duration = Duration::from_millis(150);
const UPDATE_EVERY: Duration = Duration::from_millis(40);
const SHOWN_CHARACTERS: usize = 900;

/// An obligation, ready to be drawn.
#[derive(Clone)]
pub struct Proof {
    pub obligation: Obligation,
    pub text: String,
    pub origin: String,
    /// The step that raised it, unless that is only being previewed.
    pub step: Option<StepId>,
}

impl Proof {
    pub fn of_raised(raised: &Raised, development: &Development, style: Style) -> Self {
        let origin = wording::origin(raised.obligation.claim(), development.step(raised.step).map_or(0, Step::number));
        Self {
            origin,
            step: Some(raised.step),
            ..Self::of_preview(raised.obligation.clone(), development.library(), style)
        }
    }

    pub fn of_preview(obligation: Obligation, library: &Library, style: Style) -> Self {
        let text = wording::claim(obligation.claim(), library, style, SHOWN_CHARACTERS);
        let text =
            if matches!(obligation.claim(), Claim::Definition { .. }) { symbols::styled(&text, style) } else { text };
        Self { text, origin: wording::source(obligation.claim()), obligation, step: None }
    }

    pub fn is_formula(&self) -> bool {
        matches!(self.obligation.claim(), Claim::Formula { .. } | Claim::Definition { .. })
    }

    pub fn is_goal(&self) -> bool {
        matches!(self.obligation.claim(), Claim::Goal(_))
    }

    pub fn is_proved(&self) -> bool {
        self.obligation.status() == Status::Proved
    }

    /// Whether the provers have had their turn at it, in vain.
    pub fn is_undecided_formula(&self) -> bool {
        self.is_formula() && self.obligation.is_tried() && self.obligation.status() == Status::Open
    }

    /// In a word or two.
    pub fn status(&self) -> String {
        match self.obligation.status() {
            Status::Refuted if self.is_goal() => "not met".to_owned(),
            Status::Open if !self.obligation.is_tried() => "proving…".to_owned(),
            status => status.to_string(),
        }
    }
}

/// Whether it asks for nothing, so that listing it would only be noise.
fn is_trivial(obligation: &Obligation) -> bool {
    obligation.status() == Status::Proved
        && matches!(obligation.claim(), Claim::Requires { requires, .. } if matches!(requires.text().trim(), "true" | "Any"))
}

/// Proves them, and reports all of them now and then, and at the end.
pub fn prove(mut proofs: Vec<Proof>, prover: &Prover, budget: &Budget, report: impl Fn(&[Proof]) -> bool) {
    proofs.iter_mut().for_each(|proof| proof.obligation = prover.recall(&proof.obligation));
    let mut reported: Option<Instant> = None;
    for is_first in [true, false] {
        for index in 0..proofs.len() {
            let obligation = &proofs[index].obligation;
            if obligation.is_tried() {
                continue;
            }
            if reported.is_none_or(|then| !is_first || then.elapsed() > UPDATE_EVERY) {
                reported = Some(Instant::now());
                if !report(&proofs) {
                    return;
                }
            }
            // A solver has a limit of its own, which may be longer than that of a run.
            let budget =
                if is_first { budget.clone().with_time(FIRST_TRY) } else { budget.clone().without_time_limit() };
            let found = prover.prove(obligation, &budget);
            // Only what is remembered was tried to the end.
            proofs[index].obligation = if is_first { prover.recall(obligation) } else { found };
        }
    }
    report(&proofs);
}

/// How a development is doing, for the colour and the icon of its verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlook {
    Proving,
    Verified,
    /// Nothing is wrong, but it is not finished.
    VerifiedSoFar,
    Doubtful,
    Wrong,
}

/// Where a development stands.
pub struct Standing {
    pub proofs: Vec<Proof>,
    pub outlook: Outlook,
    /// One sentence that says whether it is verified, and if not, what is left.
    pub verdict: String,
    /// What it rests on besides assumed obligations, as clauses.
    pub assumptions: Vec<String>,
    /// Whether the settings allow a solver, and none is installed.
    pub lacks_solver: bool,
}

impl Standing {
    /// Proves the obligations, and reports where the development stands now and then, and at the end.
    pub fn follow(
        development: &Development,
        prover: &Prover,
        style: Style,
        budget: &Budget,
        report: impl Fn(Self) -> bool,
    ) {
        let mut assessment = development.assess_unproved(budget);
        assessment.obligations.retain(|raised| !is_trivial(&raised.obligation));
        let proofs = assessment.obligations.iter().map(|raised| Proof::of_raised(raised, development, style));
        let others = assessment.assumptions().into_iter().filter(|one| !matches!(one.kind, Trusted::Obligation { .. }));
        let assumptions = others.map(|one| match development.step(one.step) {
            Some(step) => format!("step {}: {}", step.number(), one.kind),
            None => one.kind.to_string(),
        });
        let assumptions: Vec<_> = assumptions.collect();
        let is_usable = |solver| [Solver::Auto, solver].contains(&prover.solver()) && prover.locate(solver).is_some();
        let lacks_solver = prover.solver() != Solver::Builtin && !is_usable(Solver::Z3) && !is_usable(Solver::Cvc5);
        prove(proofs.collect(), prover, budget, |proofs| {
            let (outlook, verdict) = judge(assessment.clone(), proofs);
            report(Self { proofs: proofs.to_vec(), outlook, verdict, assumptions: assumptions.clone(), lacks_solver })
        });
    }

    pub fn proved(&self) -> usize {
        self.proofs.iter().filter(|proof| proof.is_proved()).count()
    }
}

fn judge(mut assessment: Assessment, proofs: &[Proof]) -> (Outlook, String) {
    let pairs = assessment.obligations.iter_mut().zip(proofs);
    pairs.for_each(|(raised, proof)| raised.obligation.clone_from(&proof.obligation));
    // A goal that is not met yet is no mistake, so it is not counted among what is refuted.
    let is_short_of_goal =
        proofs.last().is_some_and(|last| last.is_goal() && last.obligation.status() == Status::Refuted);
    assessment.obligations.truncate(proofs.len() - usize::from(is_short_of_goal));
    let waiting = proofs.iter().filter(|proof| !proof.obligation.is_tried()).count();
    let outlook = match () {
        _ if assessment.count(Status::Refuted) > 0 || assessment.faulty_step.is_some() => Outlook::Wrong,
        _ if waiting > 0 => {
            return (Outlook::Proving, format!("Proving: {} to go.", wording::counted(waiting, "obligation")));
        }
        _ if !assessment.is_verified() => Outlook::Doubtful,
        _ if is_short_of_goal => return (Outlook::Doubtful, "Not verified: the goal is not met yet.".to_owned()),
        _ if assessment.obstacle.is_some() => Outlook::VerifiedSoFar,
        _ => Outlook::Verified,
    };
    (outlook, assessment.verdict())
}
