//! What a development rests on: its obligations and its assumptions, and the verdict that follows from them.

use std::fmt;

use super::history::{Development, Raised, Step, StepId};
use crate::budget::{Budget, Meter, Stop};
use crate::error::counted;
use crate::library::Library;
use crate::prover::{Claim, Obligation, Prover, Status};
use crate::strategy::{Alternative, Debt};
use crate::term::Style;

/// Something that a development takes on trust.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumption {
    /// The step that rests on it.
    pub step: StepId,
    /// What it is.
    pub kind: Trusted,
}

/// The kinds of [`Assumption`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trusted {
    /// An obligation that the user has marked as assumed.
    #[non_exhaustive]
    Obligation {
        /// What it says.
        claim: String,
        /// The user's reason.
        note: String,
    },
    /// A library's own law was applied to a program, and nothing shows that it is a refinement.
    Law(String),
    /// The program was changed by something other than a law at one place: an equation, as a rule.
    Rewriting,
    /// The budget ran out before the step had been checked.
    Unchecked(Stop),
}

impl fmt::Display for Trusted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Obligation { claim, note } if note.is_empty() => write!(f, "`{claim}` is assumed"),
            Self::Obligation { claim, note } => write!(f, "`{claim}` is assumed: {note}"),
            Self::Law(name) => {
                write!(f, "the law `{name}` is not one of the calculus, and is taken to be a refinement")
            }
            Self::Rewriting => f.write_str("equations, or a `rewrite` of several places at once, changed the program"),
            Self::Unchecked(stop) => write!(f, "the step was not checked: {stop}"),
        }
    }
}

/// Where a development stands at its [frontier](Development::frontier).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assessment {
    /// Those of the declarations and the start, then those of the steps in order, then the goal. Give one to a [`Prover`] and put
    /// the answer in its place, and the verdict follows.
    pub obligations: Vec<Raised>,
    /// The number of the first step that does not replay.
    pub faulty_step: Option<usize>,
    /// For a refinement, how many specifications are left.
    pub specifications: usize,
    /// For a refinement, the first thing that keeps the program from being code.
    pub obstacle: Option<String>,
    is_refinement: bool,
    /// Whether it began as code, with no specification to meet.
    began_as_code: bool,
    trusted: Vec<Assumption>,
    library: Library,
}

impl Assessment {
    /// Whether every step replays, every obligation is proved, and nothing is assumed.
    pub fn is_verified(&self) -> bool {
        self.faulty_step.is_none() && self.trusted.is_empty() && self.count(Status::Proved) == self.obligations.len()
    }

    /// Whether this is a refinement that has arrived at code.
    pub fn is_code(&self) -> bool {
        self.is_refinement && self.obstacle.is_none()
    }

    /// How many obligations have this status.
    pub fn count(&self, status: Status) -> usize {
        self.obligations.iter().filter(|raised| raised.obligation.status() == status).count()
    }

    /// All that is taken on trust, step by step.
    pub fn assumptions(&self) -> Vec<Assumption> {
        let assumed = self.obligations.iter().filter_map(|Raised { step, obligation }| {
            let (note, claim) = (obligation.note()?.to_owned(), claim_text(obligation.claim(), &self.library));
            Some(Assumption { step: *step, kind: Trusted::Obligation { claim, note } })
        });
        let mut all: Vec<Assumption> = self.trusted.iter().cloned().chain(assumed).collect();
        all.sort_by_key(|assumption| assumption.step);
        all
    }

    /// Says in a line whether the development is verified, and what is left.
    pub fn verdict(&self) -> String {
        let is = |count: usize, noun: &str, state: &str| {
            (count > 0).then(|| format!("{} {} {state}", counted(count, noun), if count == 1 { "is" } else { "are" }))
        };
        let to_refine = is(self.specifications, "specification", "left to refine").or_else(|| self.obstacle.clone());
        if self.is_verified() {
            return match (to_refine, self.is_refinement) {
                (Some(left), _) if self.specifications > 0 => {
                    format!("Verified so far, but {left}. It is not yet code.")
                }
                (Some(obstacle), _) => format!("Verified so far, but it is not yet code: {obstacle}."),
                (None, true) if self.began_as_code => {
                    "Verified: this code is defined, but it began with no specification to meet.".to_owned()
                }
                (None, true) => "Verified: this code meets the specification.".to_owned(),
                (None, false) => "Verified.".to_owned(),
            };
        }
        let assumed = self.trusted.len() + self.count(Status::Assumed);
        let left = [
            self.faulty_step.map(|number| format!("step {number} does not replay")),
            is(self.count(Status::Refuted), "obligation", "refuted"),
            is(self.count(Status::Open), "obligation", "open"),
            (assumed > 0).then(|| format!("it rests on {}", counted(assumed, "assumption"))),
            to_refine,
        ];
        format!("Not verified: {}.", left.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

/// The text by which a file names an obligation.
fn claim_text(claim: &Claim, library: &Library) -> String {
    const LONGEST: usize = 100_000;
    match claim {
        Claim::Proviso { condition, .. } | Claim::Formula { condition, .. } => {
            library.print_abridged(condition, Style::Ascii, LONGEST)
        }
        Claim::Goal(goal) => goal.text().to_owned(),
        Claim::Definition { function, demand, .. } => format!("{function}: {demand}"),
        Claim::Requires { tactic, requires } => format!("{tactic} requires {}", requires.text()),
        Claim::Contract { tactic, .. } => format!("{tactic} keeps its contract"),
    }
}

fn is_same_claim(left: &str, right: &str) -> bool {
    left.chars().filter(|c| !c.is_whitespace()).eq(right.chars().filter(|c| !c.is_whitespace()))
}

impl Library {
    /// What taking an alternative would leave to prove. Those of a refinement are open until a [`Prover`] has them.
    pub fn obligations_of(&self, alternative: &Alternative, budget: &Budget) -> Vec<Obligation> {
        let meter = Meter::start(budget);
        let obligations = alternative.provisos().map(|proviso| match self.refinement() {
            Some(programs) => programs.obligation(proviso, &meter.remaining()),
            None => Obligation::of_proviso(proviso.law(), proviso.condition(), &meter.remaining()),
        });
        obligations.collect()
    }
}

impl Development {
    /// The obligations up to the [frontier](Self::frontier), as the default [`Prover`] leaves them.
    pub fn obligations(&self, budget: &Budget) -> Vec<Raised> {
        self.assess(&Prover::default(), budget).obligations
    }

    /// Where the development stands, once `prover` has been at every obligation.
    pub fn assess(&self, prover: &Prover, budget: &Budget) -> Assessment {
        let meter = Meter::start(budget);
        let mut assessment = self.assess_unproved(budget);
        for Raised { obligation, .. } in &mut assessment.obligations {
            *obligation = prover.prove(obligation, &meter.remaining());
        }
        assessment
    }

    /// Where the development stands before any prover has run.
    pub fn assess_unproved(&self, budget: &Budget) -> Assessment {
        let (mut meter, frontier, programs) = (Meter::start(budget), self.frontier(), self.library.refinement());
        let (mut obligations, mut trusted) = (Vec::new(), Vec::new());
        if let Some(programs) = programs {
            let first = [programs.obligations_of_declarations(), programs.obligations_of_start(&self.start)];
            obligations.extend(first.into_iter().flatten().map(|obligation| (StepId::START, obligation)));
            trusted.extend(
                self.library
                    .equations_changed(&self.setup.start, &self.start)
                    .then_some((StepId::START, Trusted::Rewriting)),
            );
        }
        for step in self.way_back(frontier).collect::<Vec<_>>().into_iter().rev() {
            let Some(alternative) = self.step(step).and_then(Step::alternative) else { continue };
            obligations.extend(
                self.library
                    .obligations_of(alternative, &meter.remaining())
                    .into_iter()
                    .map(|obligation| (step, obligation)),
            );
            let calls = self.calls.obligations(&self.library, alternative, &meter.remaining());
            obligations.extend(calls.into_iter().map(|obligation| (step, obligation)));
            match programs.map(|_| alternative.audit(&mut meter)) {
                None | Some(Ok(Debt::Nothing)) => {}
                Some(Ok(Debt::Laws(laws))) => trusted.extend(laws.into_iter().map(|law| (step, Trusted::Law(law)))),
                Some(Ok(Debt::Unexplained)) => trusted.push((step, Trusted::Rewriting)),
                Some(Err(stop)) => trusted.push((step, Trusted::Unchecked(stop))),
            }
        }
        obligations.extend(
            self.goal.iter().map(|goal| (frontier, Obligation::of_goal(goal, self.term(), &meter.remaining()))),
        );
        Assessment {
            obligations: obligations
                .into_iter()
                .map(|(step, obligation)| Raised { step, obligation: self.with_note(obligation) })
                .collect(),
            faulty_step: self.first_fault().and_then(|id| self.step(id)).map(Step::number),
            specifications: programs.map_or(0, |programs| programs.specifications(self.term()).len()),
            obstacle: programs.and_then(|programs| programs.obstacle(self.term())),
            is_refinement: programs.is_some(),
            began_as_code: programs.is_some_and(|programs| programs.obstacle(&self.start).is_none()),
            trusted: trusted.into_iter().map(|(step, kind)| Assumption { step, kind }).collect(),
            library: self.library.clone(),
        }
    }

    fn with_note(&self, obligation: Obligation) -> Obligation {
        if self.assumed.is_empty() {
            return obligation;
        }
        let text = claim_text(obligation.claim(), &self.library);
        match self.assumed.iter().find(|(claim, _)| is_same_claim(claim, &text)) {
            Some((_, note)) => obligation.assumed(note),
            None => obligation,
        }
    }

    /// Takes an obligation on trust, wherever it is raised, for as long as it is open. The note says why, and is
    /// saved with the development.
    pub fn assume(&mut self, obligation: &Obligation, note: &str) {
        self.withdraw(obligation);
        self.assumed.push((claim_text(obligation.claim(), &self.library), note.to_owned()));
    }

    /// Undoes [`Self::assume`].
    pub fn withdraw(&mut self, obligation: &Obligation) {
        let text = claim_text(obligation.claim(), &self.library);
        self.assumed.retain(|(claim, _)| !is_same_claim(claim, &text));
    }
}
