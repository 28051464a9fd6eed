//! Limits on time and memory, and cancellation. Every computation that could be long runs under one.

mod memory;
mod meter;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(crate) use meter::Meter;

/// Why a computation ended before it had its whole answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// [`Cancel::cancel`] was called.
    #[error("stopped on request")]
    Cancelled,
    /// The time limit passed.
    #[error("the time budget ran out")]
    Time,
    /// The memory limit was passed, or would be by one step, or the system has too little left.
    #[error("the memory budget ran out")]
    Memory,
}

/// A switch that stops computations from another thread. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Stops every computation whose [`Budget`] holds this switch.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Copy, Debug)]
enum Time {
    Unlimited,
    /// From the start of each computation.
    For(Duration),
    Until(Instant),
}

impl Time {
    fn deadline(self, start: Instant) -> Option<Instant> {
        match self {
            Self::Unlimited => None,
            Self::For(time) => start.checked_add(time),
            Self::Until(deadline) => Some(deadline),
        }
    }
}

/// What one computation may spend. The default is 30 seconds and 4 GiB.
///
/// Whatever the limit, a computation also stops when the process or the machine has too little memory left.
#[derive(Clone, Debug)]
pub struct Budget {
    time: Time,
    memory: usize,
    /// The resident size that growth is counted from, once it has been asked for.
    first_weight: Option<usize>,
    cancel: Cancel,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            time: Time::For(Duration::from_secs(30)),
            memory: 4 << 30,
            first_weight: None,
            cancel: Cancel::default(),
        }
    }
}

impl Budget {
    /// Limits the time, counted from the start of the computation.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self { time: Time::For(time), ..self }
    }

    /// Lifts the time limit.
    #[must_use]
    pub fn without_time_limit(self) -> Self {
        Self { time: Time::Unlimited, ..self }
    }

    /// Starts the clock now, so that all computations under this budget share its time.
    #[must_use]
    pub fn starting_now(self) -> Self {
        self.extended_by(Duration::ZERO)
    }

    /// What was found when the time ran out is still to be printed, so that gets a second more.
    pub(crate) fn for_printing(self) -> Self {
        self.extended_by(Duration::from_secs(1))
    }

    fn extended_by(self, time: Duration) -> Self {
        let deadline = self.time.deadline(Instant::now()).and_then(|deadline| deadline.checked_add(time));
        Self { time: deadline.map_or(Time::Unlimited, Time::Until), ..self }
    }

    /// Limits how many bytes the process may grow by during the computation.
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Lets `cancel` stop the computation.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }
}
