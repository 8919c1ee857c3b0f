//! Block nested loops: Börzsönyi, Kossmann and Stocker (2001), "The Skyline Operator".
//!
//! Each row meets the rows of a window and joins it, or overflows to a file if it is full. The file
//! is the input of the next pass. A row leaves the window for the answer once the rows that overflowed
//! before it came are read again, so any two rows that stay meet exactly once. That makes the counts
//! of a band exact: a row in the band has all its dominators in it, and any other has enough there.

use super::{Answer, overflow_spool, window_rows};
use crate::Result;
use crate::baselines::window::Window;
use crate::files::Spool;
use crate::kernel::Strip;
use crate::runtime::Context;

/// What the window knows of a row.
pub(in crate::baselines) struct Entry {
    pub id: u64,
    dominators: u32,
    /// How many rows had overflowed, in all passes, when this one came.
    stamp: u64,
}

impl Entry {
    /// A row that nothing dominates, in a window that never overflows.
    pub(in crate::baselines) fn new(id: u64) -> Self {
        Self { id, dominators: 0, stamp: 0 }
    }
}

/// Compares a row with the window, and evicts the rows that it pushes out of the band. Returns its
/// dominators so far, unless it is out of the band itself.
#[inline]
pub(in crate::baselines) fn meet(
    window: &mut Window<Entry>,
    point: &[u64],
    mut dominators: u32,
    band: u32,
) -> Option<u32> {
    let mut from = 0;
    while dominators < band {
        let Some((slot, order)) = window.comparable(point, from) else { return Some(dominators) };
        from = slot + 1;
        if order.is_lt() {
            dominators += 1;
            window.promote(slot);
        } else {
            window.tags[slot].dominators += 1;
            if window.tags[slot].dominators == band {
                window.swap_remove(slot);
                from = slot;
            }
        }
    }
    None
}

pub(super) struct Bnl {
    context: Context,
    dimensions: usize,
    band: u32,
    window: Window<Entry>,
    capacity: usize,
    /// Records of an id, the dominators so far and the keys.
    overflow: Spool<u64>,
    overflowed: u64,
    /// No row in the window has a smaller stamp.
    oldest: u64,
    answer: Answer,
}

impl Bnl {
    pub(super) fn new(dimensions: usize, band: u32, context: &Context) -> Self {
        Self {
            context: context.clone(),
            dimensions,
            band,
            window: Window::new(dimensions),
            capacity: window_rows(Window::<Entry>::row_bytes(dimensions), context),
            overflow: overflow_spool(dimensions + 2, context),
            overflowed: 0,
            oldest: 0,
            answer: Answer::default(),
        }
    }

    pub(super) fn offer(
        &mut self,
        strips: &[Strip<'_, u64>],
        ids: &dyn Fn(u32) -> Result<u64>,
    ) -> Result<()> {
        let mut point = vec![0; self.dimensions];
        (0..strips[0].values.len()).try_for_each(|row| {
            point.iter_mut().zip(strips).for_each(|(key, strip)| *key = strip.get(row));
            self.take(&point, 0, || ids(row as u32))
        })
    }

    #[inline]
    fn take(&mut self, point: &[u64], known: u32, id: impl Fn() -> Result<u64>) -> Result<()> {
        self.context.check()?;
        let Some(dominators) = meet(&mut self.window, point, known, self.band) else {
            return Ok(());
        };
        if self.window.len() < self.capacity {
            self.window.push(point, Entry { id: id()?, dominators, stamp: self.overflowed });
            return Ok(());
        }
        self.overflowed += 1;
        self.overflow.push(&[&[id()?, dominators.into()], point])
    }

    /// Moves to the answer the rows that have met all others, now that `read` are read again.
    fn retire(&mut self, read: u64) -> Result<()> {
        if read < self.oldest {
            return Ok(());
        }
        self.oldest = self.overflowed;
        for slot in (0..self.window.len()).rev() {
            if self.window.tags[slot].stamp <= read {
                let entry = self.window.swap_remove(slot);
                self.answer.push(entry.id, entry.dominators, &self.context)?;
            } else {
                self.oldest = self.oldest.min(self.window.tags[slot].stamp);
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Answer> {
        let width = self.dimensions + 2;
        let mut read = 0;
        while read < self.overflowed {
            let next = overflow_spool(width, &self.context);
            std::mem::replace(&mut self.overflow, next).scan(|block| {
                self.context.progress("comparing", read, self.overflowed)?;
                block.chunks_exact(width).try_for_each(|record| {
                    self.retire(read)?;
                    read += 1;
                    self.take(&record[2..], record[1] as u32, || Ok(record[0]))
                })
            })?;
        }
        self.retire(read)?;
        Ok(self.answer)
    }
}
