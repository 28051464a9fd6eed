//! How much a search may do. It is counted in work, so that an answer does not depend on the machine's load.

use crate::budget::{Meter, Stop};

/// How hard to look for a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Effort {
    /// The cheap orderings, for some hundredths of a second.
    #[default]
    Quick,
    /// All of them, for some seconds.
    Thorough,
}

/// A unit is about a tenth of a microsecond.
pub(super) struct Fuel<'m> {
    pub meter: &'m mut Meter,
    pub effort: Effort,
    left: u64,
    stop: Option<Stop>,
}

impl<'m> Fuel<'m> {
    pub fn new(effort: Effort, meter: &'m mut Meter) -> Self {
        let left = match effort {
            Effort::Quick => 600_000,
            Effort::Thorough => 60_000_000,
        };
        Self { meter, effort, left, stop: None }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    /// `None` once it has run out, or the budget has.
    pub fn spend(&mut self, work: u64) -> Option<()> {
        self.left = self.left.saturating_sub(work);
        if let Err(stop) = self.meter.charge(usize::try_from(work).unwrap_or(usize::MAX)) {
            (self.left, self.stop) = (0, Some(stop));
        }
        (self.left > 0).then_some(())
    }

    /// Runs `search` with at most one part in `parts` of what is left.
    pub fn share<T>(&mut self, parts: u64, search: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.left - self.left / parts;
        self.left -= kept;
        let found = search(self);
        self.left += if self.stop.is_none() { kept } else { 0 };
        found
    }

    /// Why the budget ended the search, if it did.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}
