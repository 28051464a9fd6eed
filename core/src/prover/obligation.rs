//! Obligations, and what is known of them.

use std::fmt;
use std::sync::Arc;

use super::counterexample::Counterexample;
use super::formula::Formula;
use super::solver::Solver;
use super::theory::Theory;
use super::types::Type;
use crate::budget::{Budget, Meter};
use crate::predicate::Predicate;
use crate::rewrite::evaluate;
use crate::term::Term;

/// What is known of an [`Obligation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It is true.
    Proved,
    /// It is false.
    Refuted,
    /// Nothing is known.
    Open,
    /// Nothing is known, and the user takes it on trust.
    Assumed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Open => "open",
            Self::Assumed => "assumed",
        })
    }
}

/// What an [`Obligation`] says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Claim {
    /// A `provided` condition of a law holds.
    #[non_exhaustive]
    Proviso {
        /// The law.
        law: String,
        /// The condition, with the law's variables replaced.
        condition: Term,
    },
    /// The current term satisfies the development's goal.
    Goal(Predicate),
    /// The subterm of a step meets what its tactic requires.
    #[non_exhaustive]
    Requires {
        /// The tactic.
        tactic: String,
        /// What it requires.
        requires: Predicate,
    },
    /// A tactic keeps its contract.
    #[non_exhaustive]
    Contract {
        /// The tactic.
        tactic: String,
        /// What it requires.
        requires: Predicate,
        /// What it ensures.
        ensures: Predicate,
    },
    /// The condition under which a step is a refinement holds, for all values of its variables.
    #[non_exhaustive]
    Formula {
        /// The law.
        law: String,
        /// The condition.
        condition: Term,
    },
    /// A declared function is well defined in one respect.
    #[non_exhaustive]
    Definition {
        /// The function's name.
        function: String,
        /// The respect, as a clause: "its measure falls".
        demand: String,
        /// The formula that says so.
        text: String,
    },
}

/// What the analysis of weakest preconditions has found of a contract. That analysis is a prover of its own, in a
/// higher layer, and only its result, which nothing else can construct, may implement this.
pub(crate) trait Ruling {
    fn claim(&self) -> Claim;

    /// The status, the reason, and a term: a counterexample if it is refuted, a witness if it is proved.
    fn ruling(&self) -> (Status, &str, Option<&Term>);
}

/// What the provers are given.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Problem {
    pub claim: Formula,
    pub theory: Theory,
    /// How many of the theory's functions may be unfolded. One may not be used to justify itself.
    pub definitions: usize,
}

/// What an attempt to decide an obligation came to.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub status: Status,
    reason: String,
    prover: Option<Solver>,
    values: Vec<(String, String)>,
    false_part: Option<String>,
}

impl Finding {
    fn new(status: Status, reason: &str) -> Self {
        Self { status, reason: reason.to_owned(), prover: None, values: Vec::new(), false_part: None }
    }

    pub fn open(reason: String) -> Self {
        Self::new(Status::Open, &reason)
    }

    pub fn proved(prover: Solver) -> Self {
        let name = if prover == Solver::Builtin { "the built-in prover" } else { prover.name() };
        Self { prover: Some(prover), ..Self::new(Status::Proved, &format!("{name} proved it")) }
    }

    pub fn refuted(prover: Solver, counterexample: &Counterexample) -> Self {
        let (values, false_part) =
            (counterexample.values(), counterexample.false_part.as_ref().map(Formula::to_string));
        let subject = false_part.as_ref().map_or("it".to_owned(), |part| format!("`{part}`"));
        let brief: Vec<_> = values.iter().map(|(name, value)| (name.clone(), abridged(value))).collect();
        let reason = match listed(&brief) {
            Some(values) => format!("{subject} is false when {values}"),
            None => format!("{subject} computes to false"),
        };
        Self { status: Status::Refuted, reason, prover: Some(prover), values, false_part }
    }
}

/// A long array, with only its first elements.
fn abridged(value: &str) -> String {
    const SHOWN: usize = 100;
    let mut commas = value.match_indices(", ").map(|(place, _)| place);
    match commas.nth(SHOWN - 1) {
        Some(cut) => format!("{}, … {} more]", &value[..cut], commas.count() + 1),
        None => value.to_owned(),
    }
}

fn listed(values: &[(String, String)]) -> Option<String> {
    values.iter().map(|(name, value)| format!("{name} = {value}")).reduce(|text, next| format!("{text}, {next}"))
}

/// Something that has to be true for a development to be right.
#[derive(Clone, Debug)]
pub struct Obligation {
    claim: Claim,
    problem: Option<Arc<Problem>>,
    finding: Option<Finding>,
    example: Option<Term>,
    note: Option<String>,
    /// If it says more than has to be true: why values at which it is false refute nothing.
    doubt: Option<&'static str>,
}

impl Obligation {
    fn new(claim: Claim, problem: Option<Problem>, finding: Option<Finding>) -> Self {
        Self { claim, problem: problem.map(Arc::new), finding, example: None, note: None, doubt: None }
    }

    /// A proviso is decided only when it can be computed. Names stand for unknowns, so `x != 0` stays open.
    pub(crate) fn of_proviso(law: &str, condition: &Term, budget: &Budget) -> Self {
        let finding = match evaluate(condition, &mut Meter::start(budget)).map(|value| value?.truth()) {
            Ok(Some(true)) => Finding::new(Status::Proved, "it computes to true"),
            Ok(Some(false)) => Finding::new(Status::Refuted, "it computes to false"),
            Ok(None) => Finding::new(Status::Open, "it cannot be decided by computing"),
            Err(stop) => Finding::open(stop.to_string()),
        };
        Self::new(Claim::Proviso { law: law.to_owned(), condition: condition.clone() }, None, Some(finding))
    }

    pub(crate) fn of_goal(goal: &Predicate, term: &Term, budget: &Budget) -> Self {
        Self::of_predicate(Claim::Goal(goal.clone()), goal, ("term", term), budget)
    }

    pub(crate) fn of_requires(tactic: &str, requires: &Predicate, subterm: &Term, budget: &Budget) -> Self {
        let claim = Claim::Requires { tactic: tactic.to_owned(), requires: requires.clone() };
        Self::of_predicate(claim, requires, ("subterm", subterm), budget)
    }

    fn of_predicate(claim: Claim, predicate: &Predicate, (noun, term): (&str, &Term), budget: &Budget) -> Self {
        let finding = match predicate.holds(term, budget) {
            Ok(true) => Finding::new(Status::Proved, &format!("the {noun} satisfies it")),
            Ok(false) => Finding::new(Status::Refuted, &format!("the {noun} does not satisfy it")),
            Err(error) => Finding::open(error.to_string()),
        };
        let example = (finding.status == Status::Refuted).then(|| term.clone());
        Self { example, ..Self::new(claim, None, Some(finding)) }
    }

    pub(crate) fn of_ruling(ruling: &impl Ruling) -> Self {
        let (status, reason, example) = ruling.ruling();
        Self { example: example.cloned(), ..Self::new(ruling.claim(), None, Some(Finding::new(status, reason))) }
    }

    /// That `formula` holds for all values of its variables. `condition` is how it is shown. It is open until a
    /// [`Prover`](super::Prover) has been at it.
    pub(crate) fn of_formula(law: &str, condition: Term, formula: Formula, theory: &Theory) -> Self {
        if *formula.ty() != Type::Bool {
            return Self::undecidable(law, condition, "it is neither true nor false".to_owned());
        }
        let (claim, definitions) = (Claim::Formula { law: law.to_owned(), condition }, theory.functions().len());
        Self::new(claim, Some(Problem { claim: formula, theory: theory.clone(), definitions }), None)
    }

    /// A condition that cannot be put to a prover, for this reason.
    pub(crate) fn undecidable(law: &str, condition: Term, reason: String) -> Self {
        Self::new(Claim::Formula { law: law.to_owned(), condition }, None, Some(Finding::open(reason)))
    }

    pub(super) fn of_definition(name: &str, demand: &str, claim: Formula, theory: &Theory, definitions: usize) -> Self {
        let shown = Claim::Definition { function: name.to_owned(), demand: demand.to_owned(), text: claim.to_string() };
        Self::new(shown, Some(Problem { claim, theory: theory.clone(), definitions }), None)
    }

    pub(super) fn problem(&self) -> Option<&Arc<Problem>> {
        self.problem.as_ref()
    }

    pub(super) fn open_problem(&self) -> Option<&Arc<Problem>> {
        self.problem().filter(|_| matches!(self.status(), Status::Open | Status::Assumed))
    }

    pub(super) fn with_finding(&self, finding: Finding) -> Self {
        let finding = match self.doubt {
            Some(doubt) if finding.status == Status::Refuted => Finding::open(format!("{}, {doubt}", finding.reason)),
            _ => finding,
        };
        Self { finding: Some(finding), ..self.clone() }
    }

    /// For a formula that is enough but not needed. A counterexample leaves it open, with `doubt` after the reason.
    pub(crate) fn only_sufficient(self, doubt: &'static str) -> Self {
        Self { doubt: Some(doubt), ..self }
    }

    /// The same, taken on trust with a note that says why. That counts only for as long as it would be open: an
    /// assumption hides neither a proof nor a counterexample.
    #[must_use]
    pub fn assumed(&self, note: &str) -> Self {
        Self { note: Some(note.to_owned()), ..self.clone() }
    }

    /// What it says.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// Whether it is known to be true or false.
    pub fn status(&self) -> Status {
        match self.finding.as_ref().map_or(Status::Open, |finding| finding.status) {
            Status::Open if self.note.is_some() => Status::Assumed,
            status => status,
        }
    }

    /// Whether an attempt has been made to decide it.
    pub fn is_tried(&self) -> bool {
        self.finding.is_some()
    }

    /// Why it is proved, refuted or neither, as a clause of a sentence.
    pub fn reason(&self) -> &str {
        self.finding.as_ref().map_or("no prover has tried it yet", |finding| &finding.reason)
    }

    /// Who proved or refuted it, unless that took only computing.
    pub fn prover(&self) -> Option<Solver> {
        self.finding.as_ref()?.prover
    }

    /// The user's note, if it is [`Status::Assumed`].
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref().filter(|_| self.status() == Status::Assumed)
    }

    /// A term that shows it false.
    pub fn counterexample(&self) -> Option<&Term> {
        self.example.as_ref().filter(|_| self.status() == Status::Refuted)
    }

    /// For a contract that is proved, a term that shows it to be of use.
    pub fn witness(&self) -> Option<&Term> {
        self.example.as_ref().filter(|_| self.status() == Status::Proved)
    }

    /// The names and values of variables at which a formula was evaluated and found false.
    pub fn values(&self) -> &[(String, String)] {
        self.finding.as_ref().map_or(&[], |finding| &finding.values)
    }

    /// When a refuted formula concludes several things, the first that is false at [`Self::values`].
    pub fn false_part(&self) -> Option<&str> {
        self.finding.as_ref()?.false_part.as_deref()
    }

    /// [`Self::values`] as one line, `a = [2, 3], i = 1`, if there are any.
    pub fn values_text(&self) -> Option<String> {
        listed(self.values())
    }
}
