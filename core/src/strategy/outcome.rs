//! What a run gives: alternatives, and what is known about failure and divergence.

use std::fmt;
use std::sync::Arc;

use super::Strategy;
use super::found::{Application, Effects};
use super::provisos::Proviso;
use crate::budget::Stop;
use crate::term::{Location, Term, mix};

/// What a run was asked to do.
#[derive(Debug)]
pub(crate) struct Request {
    pub strategy: Strategy,
    pub term: Term,
    pub location: Location,
}

/// One result of a strategy. Only a run can make one, so it is evidence that laws lead to its term.
#[derive(Clone)]
pub struct Alternative {
    pub(super) request: Arc<Request>,
    pub(super) term: Term,
    pub(super) effects: Effects,
    pub(super) number: Option<usize>,
}

impl Alternative {
    /// The whole term after the step.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The conditions that must hold for the step to be valid, each once.
    pub fn provisos(&self) -> impl Iterator<Item = &Proviso> {
        self.effects.provisos.iter()
    }

    /// Its place among the alternatives, from 0. `None` if it was found [ahead](super::Progress::Ahead) of its turn.
    pub fn number(&self) -> Option<usize> {
        self.number
    }

    /// The strategy that gave it.
    pub fn strategy(&self) -> &Strategy {
        &self.request.strategy
    }

    /// Where the strategy was run.
    pub fn location(&self) -> &Location {
        &self.request.location
    }

    /// The whole term before the step.
    pub fn origin(&self) -> &Term {
        &self.request.term
    }

    /// The laws of one way to this alternative, in order. Empty unless the run was [traced](super::Run::traced).
    pub fn applications(&self) -> impl Iterator<Item = Application> {
        let laws = &self.request.strategy.definitions().laws;
        self.effects.trace.steps().map(|(law, arguments, location)| Application {
            law: laws[law].name.to_string(),
            arguments: arguments.to_vec(),
            location,
        })
    }

    /// How many [applications](Self::applications) there are.
    pub fn application_count(&self) -> u64 {
        self.effects.trace.len()
    }

    /// A digest of the location, the term and the provisos that is the same on every platform and release.
    pub fn fingerprint(&self) -> u64 {
        let location = self.location().indexes().iter().fold(9, |digest, &index| mix(digest, index as u64));
        mix(mix(location, self.term.stable_hash()), self.effects.provisos.stable_hash())
    }
}

impl fmt::Debug for Alternative {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Alternative").field(&self.term).field(&self.provisos().collect::<Vec<_>>()).finish()
    }
}

/// Why a strategy may diverge.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Divergence {
    /// It runs `diverge`.
    Explicit,
    /// A recursion comes back to a term that it is still working on.
    #[non_exhaustive]
    Cycle {
        /// The tactic, or `rec X`.
        recursion: String,
        /// The term that it comes back to, then the first few that it meets on the way.
        terms: Vec<Term>,
    },
    /// A recursion is sure to go on to ever new terms.
    #[non_exhaustive]
    Growth {
        /// The tactic, or `rec X`.
        recursion: String,
        /// A clause that says what happens again and again, with terms in backquotes.
        reason: String,
    },
}

/// What a run is told about its future.
pub(crate) struct Growth {
    pub divergence: Divergence,
    /// Whether it is sure to give no alternative, and not to fail.
    pub is_whole_outcome: bool,
}

/// What is known of a run besides its alternatives. Until it is complete, the flags cover the part explored.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Some way of running the strategy fails.
    pub may_fail: bool,
    /// Some way of running it never ends, and why.
    pub divergence: Option<Divergence>,
    /// Every alternative has been given, and both flags are exact.
    pub is_complete: bool,
    /// Why the run gave up, if it did.
    pub stop: Option<Stop>,
}

impl Outcome {
    /// Whether some way of running the strategy is known never to end.
    pub fn may_diverge(&self) -> bool {
        self.divergence.is_some()
    }
}
