//! Progress, cancellation and the memory budget, cheap enough for an inner loop.

use crate::Result;
use crate::message::{Message, message, option};
use crate::runtime::Context;

/// How to need less memory.
fn narrow() -> Message {
    message![
        "use fewer criteria, a smaller k, a ",
        option("where"),
        " filter or ",
        option("algorithm").set_to("auto")
    ]
}
const TICKS_PER_REPORT: u32 = 2048;

pub(super) struct Watch<'a> {
    pub context: &'a Context,
    /// The work done and the work in all, which is zero if unknown.
    pub progress: (u64, u64),
    /// The bytes in use besides those that a tick states.
    pub held: usize,
    ticks: u32,
}

impl<'a> Watch<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        Self { context, progress: (0, 0), held: 0, ticks: 0 }
    }

    /// Marks one small step, after which the work at hand takes `bytes`.
    #[inline]
    pub(super) fn tick(&mut self, bytes: usize) -> Result<()> {
        if self.ticks == 0 {
            self.ticks = TICKS_PER_REPORT;
            self.context.progress("combining", self.progress.0, self.progress.1)?;
        }
        self.ticks -= 1;
        self.context.require_memory(self.held + bytes, "the search for combos", narrow)
    }
}
