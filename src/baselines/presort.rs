//! Sorting a whole table so that each row comes after all that dominate it.
//!
//! Rows are ordered by the sum of their keys, then by the keys, then by id. The sum loses its last
//! bits to fit a word. A dominator may then tie on it, but still comes first by its keys.

use crate::Result;
use crate::kernel::Strip;
use crate::runtime::{Context, into_inner, lock, pieces};
use crate::sort::Sorter;
use std::sync::Mutex;

/// The rows that a thread prepares before it takes the lock.
const BATCH: usize = 4096;

/// Takes rows from any number of threads. A record is a score, the keys and an id.
pub(super) struct Presort {
    pub dimensions: usize,
    pub context: Context,
    /// The sorter, and the rows that it was given.
    sorter: Mutex<(Sorter, u64)>,
}

/// The words in a record.
pub(super) fn width(dimensions: usize) -> usize {
    dimensions + 2
}

/// The keys and the id of a record.
#[inline]
pub(super) fn row(record: &[u64]) -> (&[u64], u64) {
    (&record[1..record.len() - 1], record[record.len() - 1])
}

impl Presort {
    pub(super) fn new(dimensions: usize, context: &Context) -> Self {
        let sorter = Mutex::new((Sorter::new(width(dimensions), context), 0));
        Self { dimensions, context: context.clone(), sorter }
    }

    pub(super) fn offer(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &dyn Fn(u32) -> Result<u64>,
    ) -> Result<()> {
        let total = strips[0].values.len();
        let width = width(self.dimensions);
        let shift = self.dimensions.next_power_of_two().ilog2();
        let mut records = Vec::new();
        for batch in pieces(0..total, BATCH) {
            self.context.check()?;
            let rows = batch.len();
            records.resize(rows * width, 0);
            for (record, row) in records.chunks_exact_mut(width).zip(batch) {
                let mut sum = 0;
                for (key, strip) in record[1..].iter_mut().zip(strips) {
                    *key = strip.get(row);
                    sum += u128::from(*key);
                }
                record[0] = (sum >> shift) as u64;
                record[width - 1] = ids(row as u32)?;
            }
            let mut sorter = lock(&self.sorter);
            sorter.0.push(&records)?;
            sorter.1 += rows as u64;
        }
        Ok(())
    }

    /// Hands out the records in order, a block at a time.
    pub(super) fn scan(self, mut visit: impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        let (sorter, total) = into_inner(self.sorter);
        self.context.progress("sorting", 0, 0)?;
        let mut sorted = sorter.finish()?;
        let mut done = 0;
        while let Some(block) = sorted.next_block()? {
            self.context.progress("comparing", done, total)?;
            visit(block)?;
            done += (block.len() / width(self.dimensions)) as u64;
        }
        Ok(())
    }

    /// Hands out each row's keys and id in order.
    pub(super) fn scan_rows(self, mut visit: impl FnMut(&[u64], u64) -> Result<()>) -> Result<()> {
        let width = width(self.dimensions);
        let context = self.context.clone();
        self.scan(|block| {
            block.chunks_exact(width).map(row).try_for_each(|(point, id)| {
                context.check()?;
                visit(point, id)
            })
        })
    }
}
