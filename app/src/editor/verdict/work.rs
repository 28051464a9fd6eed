//! What the panel shows, worked out off the interface thread.

use std::ops::Range;
use std::time::Duration;

use uriel_core::unstable::{Sort, blame};
use uriel_core::wp::{Analysis, Contract, Query, Verdict};
use uriel_core::{Budget, Correctness, Error, Library, Location, Membership, Predicate, Strategy, Style, Term};

use super::parts::Mood;
use crate::editor::session::Snippet;
use crate::editor::worker::Outlet;
use crate::wording;

/// The run on the current term is the second of the same strategy, so it is not given the whole budget.
const TIME_FOR_TERM: Duration = Duration::from_secs(3);

/// Who wants the postcondition.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// It was typed for this strategy.
    Typed,
    /// It is the development's goal, which a later step may yet reach.
    Goal,
    /// The strategy is a tactic that ensures it.
    Promised,
}

/// What is asked about a strategy.
#[derive(Clone)]
pub struct Question {
    pub library: Library,
    pub strategy: Strategy,
    pub term: Term,
    pub location: Location,
    pub post: Predicate,
    pub wanted: Wanted,
    pub correctness: Correctness,
    pub style: Style,
}

/// What the strategy does on one term.
#[derive(Clone)]
pub struct Trial {
    pub mood: Mood,
    /// In a word or two.
    pub summary: &'static str,
    pub sentence: String,
    /// It loops, or has not ended.
    pub may_loop: bool,
    /// The result that misses the postcondition, or the subterm on which something fails, with the fault marked.
    pub evidence: Option<Snippet>,
    /// What is wrong with the marked subterm.
    pub fault: Option<String>,
    /// The number of the alternative that misses the postcondition.
    pub alternative: Option<usize>,
    /// The bytes of the strategy that fail.
    pub span: Option<Range<usize>>,
}

/// It is sent again with each new part.
#[derive(Clone)]
pub struct Findings {
    pub trial: Trial,
    /// Why the subterm does not meet the `requires` of the tactic that the strategy is.
    pub unmet: Option<String>,
    pub precondition: Option<Precondition>,
}

#[derive(Clone)]
pub struct Precondition {
    pub query: Query,
    pub analysis: Analysis,
    /// No term reaches the goal in this one step, so this is the precondition for succeeding at all.
    pub is_without_goal: bool,
}

/// The terms that the strategy is to work on.
#[derive(Clone, PartialEq)]
pub enum Domain {
    /// Those that the tactic which it calls requires.
    Required,
    Sort(String),
}

/// What the strategy does on every term of a domain.
#[derive(Clone)]
pub struct Survey {
    pub domain: Domain,
    /// The sorts of the selected subterm.
    pub own_sorts: Vec<String>,
    pub contract: Option<Contract>,
    /// What happens on the counterexample.
    pub trial: Option<Trial>,
}

impl Trial {
    fn new(mood: Mood, summary: &'static str, sentence: impl Into<String>) -> Self {
        Self {
            mood,
            summary,
            sentence: sentence.into(),
            may_loop: false,
            evidence: None,
            fault: None,
            alternative: None,
            span: None,
        }
    }
}

impl Question {
    fn query(&self) -> Query {
        Query::new(&self.strategy).at(self.location.clone()).with_correctness(self.correctness).trying(&self.term)
    }

    /// The `requires` of the tactic that the strategy is, if that has a contract.
    pub fn requires(&self) -> Option<&str> {
        let tactic = self.library.definition(self.strategy.text().trim())?;
        let has_contract = tactic.requires.is_some() || tactic.ensures.is_some() || tactic.may_fail;
        has_contract.then(|| tactic.requires.as_deref().unwrap_or("true"))
    }

    pub fn examine(&self, outlet: &Outlet<Findings>) {
        let (budget, brief) = (&outlet.budget, outlet.budget.clone().with_time(TIME_FOR_TERM));
        let mut findings = Findings { trial: self.trial(&brief), unmet: self.unmet(&brief), precondition: None };
        outlet.send(findings.clone());
        let compute = |query: Query, is_without_goal| Precondition {
            analysis: self.library.analyse(&query, budget),
            query,
            is_without_goal,
        };
        let mut precondition = compute(self.query().ensuring(&self.post), false);
        if *precondition.analysis.verdict() == Verdict::Bad && self.wanted == Wanted::Goal && self.has_post() {
            precondition = compute(self.query(), true);
        }
        findings.precondition = Some(precondition);
        outlet.send(findings);
    }

    fn has_post(&self) -> bool {
        self.post.text().trim() != "true"
    }

    fn unmet(&self, budget: &Budget) -> Option<String> {
        let (requires, subterm) = (self.library.predicate(self.requires()?).ok()?, self.term.at(&self.location)?);
        let reason = blame(&requires, subterm, self.style, budget).ok()??.reason;
        Some(format!("The subterm is not what `{}` requires: {reason}.", self.strategy.text().trim()))
    }

    /// Failing and looping come first, as they are faults whatever is wanted.
    fn trial(&self, budget: &Budget) -> Trial {
        let (library, style) = (&self.library, self.style);
        let membership = self.query().membership(&self.term, budget).and_then(|plain| match plain {
            Membership::Inside if self.has_post() => self.query().ensuring(&self.post).membership(&self.term, budget),
            other => Ok(other),
        });
        let gives_something = || {
            let run = self.strategy.run(&self.term, &self.location, budget);
            run.is_ok_and(|mut run| run.next().is_some_and(|first| first.is_ok()))
        };
        match membership {
            Ok(Membership::Inside) if self.correctness == Correctness::MayFail && !gives_something() => {
                Trial::new(Mood::Neutral, "fails", "It fails, which is allowed.")
            }
            Ok(Membership::Inside) if !self.has_post() => Trial::new(Mood::Good, "works", "It succeeds."),
            Ok(Membership::Inside) => {
                Trial::new(Mood::Good, "works", format!("It succeeds, and meets {}.", self.aim()))
            }
            Ok(Membership::MayFail) if gives_something() => {
                Trial::new(Mood::Unsure, "may fail", "It gives a result, but another of its branches fails.")
            }
            Ok(Membership::MayFail) => {
                let misses = self.strategy.explain_failure(&self.term, &self.location, budget).unwrap_or_default();
                let Some(miss) = misses.first() else { return Trial::new(Mood::Bad, "fails", "It fails.") };
                Trial {
                    evidence: Some(Snippet::around(&miss.subterm, &miss.inside, library, style)),
                    span: Some(miss.span.clone()),
                    ..Trial::new(Mood::Bad, "fails", format!("`{}` fails on", miss.what))
                }
            }
            Ok(Membership::MayDiverge(cause)) => {
                let sentence = format!("It loops: {}.", wording::divergence(&cause, library, style));
                Trial { may_loop: true, ..Trial::new(Mood::Bad, "loops", sentence) }
            }
            Ok(Membership::Misses(alternative)) => {
                let which = match alternative.number() {
                    Some(0) | None => "The result".to_owned(),
                    Some(number) => format!("Alternative {}", number + 1),
                };
                let said = match self.wanted {
                    Wanted::Goal => {
                        Trial::new(Mood::Neutral, "succeeds", format!("It succeeds. {which} is not yet the goal:"))
                    }
                    _ => Trial::new(Mood::Bad, "misses", format!("{which} misses {}:", self.aim())),
                };
                let blame = blame(&self.post, alternative.term(), style, budget).ok().flatten();
                // The whole result is shown already.
                let reason =
                    blame.as_ref().map(|it| if it.location.is_root() { &it.brief } else { &it.reason }.clone());
                let location = blame.map(|blame| blame.location);
                Trial {
                    evidence: Some(match location.as_ref().filter(|location| !location.is_root()) {
                        Some(location) => Snippet::around(alternative.term(), location, library, style),
                        None => Snippet::new(alternative.term(), None, library, style),
                    }),
                    fault: reason,
                    alternative: alternative.number(),
                    ..said
                }
            }
            Ok(_) => Trial::new(Mood::Bad, "fails", "The term has no such location."),
            Err(Error::Invalid(fault)) => {
                Trial::new(Mood::Bad, "error", format!("It has an error: {}.", fault.summary()))
            }
            Err(_) => {
                let seconds = TIME_FOR_TERM.as_secs();
                let sentence =
                    format!("It has not ended after {seconds} seconds. The Derivation tab shows what it is doing.");
                Trial { may_loop: true, ..Trial::new(Mood::Unsure, "no end yet", sentence) }
            }
        }
    }

    fn aim(&self) -> &'static str {
        match self.wanted {
            Wanted::Typed => "the postcondition",
            Wanted::Goal => "the goal",
            Wanted::Promised => "what it ensures",
        }
    }

    /// Without a `chosen` domain, it is what the tactic requires, or else the first sort of the selected subterm.
    pub fn survey(&self, chosen: Option<Domain>, outlet: &Outlet<Survey>) {
        let (library, budget) = (&self.library, &outlet.budget);
        let own = self.term.at(&self.location).and_then(|subterm| Sort::of(subterm, library, budget).ok());
        let own = own.unwrap_or_default();
        let usual = || match (self.requires(), own.iter().find(|sort| !sort.is_built_in)) {
            (Some(_), _) => Domain::Required,
            (None, sort) => Domain::Sort(sort.map_or("Any", |sort| &sort.name).to_owned()),
        };
        let domain = chosen.filter(|domain| *domain != Domain::Required || self.requires().is_some());
        let domain = domain.unwrap_or_else(usual);
        let own_sorts = own.iter().map(|sort| sort.name.clone()).collect();
        let mut survey = Survey { domain, own_sorts, contract: None, trial: None };
        outlet.send(survey.clone());
        let Ok(always) = library.predicate("true") else { return };
        // A postcondition is about the whole term, and the domain is that of the subterm.
        let post = if self.location.is_root() { &self.post } else { &always };
        let query = Query::new(&self.strategy).ensuring(post).with_correctness(self.correctness);
        let on = |requires: &Predicate| library.contract(&query, requires, budget);
        let contract = match &survey.domain {
            Domain::Required if self.wanted == Wanted::Typed && self.location.is_root() => {
                on(&self.requires().and_then(|text| library.predicate(text).ok()).unwrap_or(always.clone()))
            }
            Domain::Required => library.contract_of(&self.strategy, budget).unwrap_or_else(|| on(&always)),
            Domain::Sort(name) => {
                let sort = Sort::all(library).into_iter().find(|sort| sort.name == *name);
                on(&sort.map_or(always.clone(), |sort| sort.predicate()))
            }
        };
        survey.trial = contract.counterexample().map(|term| {
            let (term, location, post) = (term.clone(), Location::root(), contract.ensures().clone());
            let wanted = if survey.domain == Domain::Required && self.wanted == Wanted::Goal {
                Wanted::Promised
            } else {
                self.wanted
            };
            Self { term, location, post, wanted, ..self.clone() }.trial(&budget.clone().with_time(TIME_FOR_TERM))
        });
        outlet.send(Survey { contract: Some(contract), ..survey });
    }
}
