//! The table that the algorithms read, which goes to disk if it passes its share of the memory.
//!
//! A record is a row's keys, and then its index in the table. A sorted record has its sort key first.

use crate::files::Spool;
use crate::runtime::Context;
use crate::sort::{Sorted, Sorter};
use crate::value::Extent;
use crate::{Error, Result};

/// The table, its sorted lists and the sorts under way may each take one part in this many of the
/// memory budget.
pub(super) const BUDGET_SHARE: usize = 4;

pub(crate) struct Table {
    pub(super) dimensions: usize,
    pub(super) context: Context,
    records: Spool<u64>,
    ids: Spool<u64>,
    extents: Vec<Extent>,
}

/// A record's keys.
#[inline]
pub(super) fn keys_of(record: &[u64]) -> &[u64] {
    &record[..record.len() - 1]
}

/// A record's index in the table.
#[inline]
pub(super) fn index_of(record: &[u64]) -> u32 {
    record[record.len() - 1] as u32
}

impl Table {
    pub(crate) fn new(dimensions: usize, context: &Context) -> Self {
        let word_share = context.memory / BUDGET_SHARE / (dimensions + 2);
        Self {
            dimensions,
            context: context.clone(),
            records: Spool::new(dimensions + 1, word_share * (dimensions + 1), &context.files),
            ids: Spool::new(1, word_share, &context.files),
            extents: vec![Extent { low: u64::MAX, high: 0 }; dimensions],
        }
    }

    pub(crate) fn push(&mut self, point: &[u64], id: u64) -> Result<()> {
        let index = self.records.len();
        if index == u64::from(u32::MAX) {
            return Err(Error::limit("a published cube algorithm takes fewer than 2^32 rows"));
        }
        for (extent, &key) in self.extents.iter_mut().zip(point) {
            extent.low = extent.low.min(key);
            extent.high = extent.high.max(key);
        }
        self.ids.push(&[&[id]])?;
        self.records.push(&[point, &[index]])
    }

    pub(crate) fn len(&self) -> usize {
        self.records.len() as usize
    }

    /// The words in a record.
    pub(super) fn width(&self) -> usize {
        self.dimensions + 1
    }

    /// Visits every record in order.
    #[inline]
    pub(super) fn scan(&self, mut visit: impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        self.records.scan(|block| {
            self.context.check()?;
            block.chunks_exact(self.width()).try_for_each(&mut visit)
        })
    }

    /// Sorts the records that `sort_key` gives a key, as one of several tasks that run side by side.
    pub(super) fn sort(&self, mut sort_key: impl FnMut(&[u64]) -> Option<u64>) -> Result<Sorted> {
        let context = self.context.share(self.context.threads);
        let context = context.with_memory(context.memory / BUDGET_SHARE);
        let mut sorter = Sorter::new(1 + self.width(), &context);
        let mut sorted_record = vec![0; 1 + self.width()];
        self.scan(|record| {
            let Some(key) = sort_key(record) else { return Ok(()) };
            sorted_record[0] = key;
            sorted_record[1..].copy_from_slice(record);
            sorter.push(&sorted_record)
        })?;
        sorter.finish()
    }

    /// Maps the keys of a dimension to numbers from 0 to 1, never against their order.
    pub(super) fn scale(&self, dimension: usize) -> impl Fn(u64) -> f64 + use<> {
        let Extent { low, high } = self.extents[dimension];
        let factor = 1.0 / high.saturating_sub(low).max(1) as f64;
        move |key| (key - low) as f64 * factor
    }

    /// The ids of the rows with ascending indices.
    pub(super) fn ids_of(&self, indices: &[u32]) -> Result<Vec<u64>> {
        let mut wanted = indices.iter().map(|&index| index as usize).peekable();
        let mut ids = Vec::with_capacity(indices.len());
        let mut start = 0;
        self.ids.scan(|block| {
            while let Some(index) = wanted.next_if(|&index| index < start + block.len()) {
                ids.push(block[index - start]);
            }
            start += block.len();
            Ok::<_, Error>(())
        })?;
        Ok(ids)
    }
}
