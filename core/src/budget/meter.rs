//! A budget being spent.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::{Budget, Cancel, Stop, Time, memory};

/// Units of work between looks at the clock; a unit is some tens of nanoseconds.
const CHECK_EVERY: usize = 2048;
/// Asking the system for the resident size is slow, so short computations never do.
const WEIGH_EVERY: Duration = Duration::from_millis(20);
/// About what a computation can allocate between two weighings.
const UNNOTICED_BYTES: usize = 32 << 20;

#[derive(Debug)]
pub(crate) struct Meter {
    budget: Budget,
    deadline: Option<Instant>,
    credit: usize,
    next_weighing: Instant,
    /// Up to this resident size, the system has been found to have room.
    safe_weight: usize,
}

impl Meter {
    pub fn start(budget: &Budget) -> Self {
        let now = Instant::now();
        Self {
            budget: budget.clone(),
            deadline: budget.time.deadline(now),
            credit: CHECK_EVERY,
            next_weighing: now + WEIGH_EVERY,
            safe_weight: 0,
        }
    }

    /// What is left, for a computation that is part of this one.
    pub fn remaining(&self) -> Budget {
        Budget { time: self.deadline.map_or(Time::Unlimited, Time::Until), ..self.budget.clone() }
    }

    /// What is left, but no more than `time`.
    pub fn slice(&self, time: Duration) -> Budget {
        self.remaining().with_time(self.time_left().map_or(time, |left| left.min(time)))
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    #[inline]
    pub fn tick(&mut self) -> Result<(), Stop> {
        self.charge(1)
    }

    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<(), Stop> {
        match self.credit.checked_sub(work) {
            Some(left) => {
                self.credit = left;
                Ok(())
            }
            None => self.check(),
        }
    }

    #[cold]
    pub fn check(&mut self) -> Result<(), Stop> {
        self.credit = CHECK_EVERY;
        if self.budget.cancel.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Stop::Time);
        }
        if now >= self.next_weighing {
            self.next_weighing = now + WEIGH_EVERY;
            self.weigh(0)?;
        }
        Ok(())
    }

    /// Call it before allocating so many bytes at once.
    #[inline]
    pub fn make_room(&mut self, bytes: usize) -> Result<(), Stop> {
        if bytes < UNNOTICED_BYTES / 8 { Ok(()) } else { self.weigh(bytes) }
    }

    /// Call it before pushing up to `more` items on a table that may be large. Growing one copies it.
    #[inline]
    pub fn make_room_in<T>(&mut self, table: &Vec<T>, more: usize) -> Result<(), Stop> {
        if table.len() + more <= table.capacity() {
            Ok(())
        } else {
            self.make_room((table.len() + more) * size_of::<T>())
        }
    }

    /// `coming` bytes are about to be allocated.
    #[cold]
    fn weigh(&mut self, coming: usize) -> Result<(), Stop> {
        let Some(resident) = memory::resident() else { return Ok(()) };
        let (first, weight) = (*self.budget.first_weight.get_or_insert(resident), resident.saturating_add(coming));
        let grown = weight.saturating_sub(first);
        if grown > self.budget.memory {
            return Err(Stop::Memory);
        }
        if weight <= self.safe_weight || grown < UNNOTICED_BYTES / 32 {
            return Ok(());
        }
        // All that has grown may be one table. To double, it takes twice its size in addresses, and fills half of them.
        let margin = weight / 8;
        let (filled, addresses) = (grown + 2 * margin, weight.saturating_add(grown) + 3 * margin);
        let has_room = memory::available().is_none_or(|available| available > filled + UNNOTICED_BYTES)
            && memory::can_allocate(addresses.saturating_add(UNNOTICED_BYTES));
        self.safe_weight = if has_room { weight + margin } else { 0 };
        if has_room { Ok(()) } else { Err(Stop::Memory) }
    }

    /// Waits for work that cannot look at the clock often enough, such as a product of huge numbers. It runs on a
    /// thread of its own, which is left behind if the budget runs out, and then ends when its meter next looks.
    pub fn wait_for<T: Send + 'static, E: From<Stop> + Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        const STACK_BYTES: usize = 16 << 20;
        self.check()?;
        let ((sender, results), cancel) = (channel(), Cancel::default());
        let mut meter = Self::start(&self.remaining().with_cancel(cancel.clone()));
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = thread.spawn(move || _ = sender.send(work(&mut meter))).map_err(|_| Stop::Memory)?;
        loop {
            match results.recv_timeout(WEIGH_EVERY) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => self.check().inspect_err(|_| cancel.cancel())?,
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(thread.join().expect_err("only a panic ends it without a result"))
                }
            }
        }
    }
}
