//! Counting the work of the published algorithms, in units that do not depend on the machine.
//!
//! Inner loops add to a tally of their own thread, once for each loop rather than for each step.
//! [`Context::count_work`] moves what a task has added there to the totals of its query.

use super::{Context, lock};
use std::cell::Cell;
use std::time::{Duration, Instant};

/// A query's totals. `None` is a count that does not apply to its algorithm.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub dominance_tests: Option<u64>,
    pub sets_examined: Option<u64>,
    pub peak_queue: Option<u64>,
    /// The time spent on the groups that subset reuse applies to.
    pub reusable: Option<Duration>,
}

#[derive(Clone, Copy)]
pub(crate) enum Counter {
    /// Comparisons of one row, set or bound with another.
    DominanceTests,
    /// Sets of rows that a search formed or tried to form, whole or partial.
    SetsExamined,
    /// The most entries that a priority queue held.
    PeakQueue,
}

thread_local! {
    /// Indexed by [`Counter`].
    static TALLY: [Cell<u64>; 3] = const { [const { Cell::new(0) }; 3] };
}

impl Counter {
    /// Adds to this thread's tally, or raises its peak.
    #[inline]
    pub(crate) fn record(self, count: usize) {
        TALLY.with(|tally| {
            let own = &tally[self as usize];
            own.set(self.combine(own.get(), count as u64));
        });
    }

    #[inline]
    fn combine(self, a: u64, b: u64) -> u64 {
        match self {
            Self::DominanceTests | Self::SetsExamined => a.wrapping_add(b),
            Self::PeakQueue => a.max(b),
        }
    }

    fn total_in(self, work: &mut Work) -> &mut Option<u64> {
        match self {
            Self::DominanceTests => &mut work.dominance_tests,
            Self::SetsExamined => &mut work.sets_examined,
            Self::PeakQueue => &mut work.peak_queue,
        }
    }
}

impl Context {
    /// Runs a task, and adds to the query's totals what it records of `counters` on this thread.
    pub(crate) fn count_work<T>(&self, counters: &[Counter], task: impl FnOnce() -> T) -> T {
        let swap = |new: [u64; 3]| TALLY.with(|tally| [0, 1, 2].map(|i| tally[i].replace(new[i])));
        let outer = swap([0; 3]);
        let result = task();
        let own = swap(outer);
        let mut work = lock(&self.work);
        for &counter in counters {
            let total = counter.total_in(&mut work).get_or_insert(0);
            *total = counter.combine(*total, own[counter as usize]);
        }
        result
    }

    /// Runs the search for the groups that subset reuse applies to, and adds up its time.
    pub(crate) fn time_reusable<T>(&self, search: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = search();
        *lock(&self.work).reusable.get_or_insert_default() += started.elapsed();
        result
    }

    pub(crate) fn work(&self) -> Work {
        *lock(&self.work)
    }
}
