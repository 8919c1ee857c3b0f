//! Progress, cancellation and the memory budget of a search.

use crate::Result;
use crate::message::{Message, message, option};
use crate::runtime::{Context, Progress};

/// Gives a combo's first criterion as the user would read it.
pub(crate) type Gauge<'a> = dyn Fn(&[u32]) -> Option<f64> + Sync + 'a;

#[derive(Clone, Copy)]
pub(crate) struct Watch<'a> {
    pub(super) context: &'a Context,
    gauge: Option<&'a Gauge<'a>>,
    /// The work done and the work in all, which is zero if unknown.
    done: usize,
    total: usize,
    /// The memory that the callers hold meanwhile.
    held: usize,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(context: &'a Context) -> Self {
        Self { context, gauge: None, done: 0, total: 0, held: 0 }
    }

    /// A watch that also reports the total of the best combo so far.
    pub(crate) fn with_gauge(self, gauge: &'a Gauge<'a>) -> Self {
        Self { gauge: Some(gauge), ..self }
    }

    pub(super) fn at(self, done: usize, total: usize) -> Self {
        Self { done, total, ..self }
    }

    pub(super) fn holding(self, bytes: usize) -> Self {
        Self { held: self.held + bytes, ..self }
    }

    /// Reports progress. Fails if the caller has cancelled, or if `bytes` more would pass the budget.
    pub(super) fn pause(self, bytes: usize, best: Option<&[u32]>) -> Result<()> {
        require_memory(self.context, self.held + bytes)?;
        let best = self.gauge.zip(best).and_then(|(gauge, combo)| gauge(combo));
        let done = self.done as u64;
        self.context.report(Progress { step: "combining", done, total: self.total as u64, best })
    }
}

/// Refuses a search that would take more than the budget, and says what to narrow.
pub(super) fn require_memory(context: &Context, bytes: usize) -> Result<()> {
    context.require_memory(bytes, "the search for combos", narrow)
}

fn narrow() -> Message {
    message![
        "use fewer criteria, a smaller k, tighter ",
        option("having"),
        " bounds or a ",
        option("where"),
        " filter"
    ]
}
