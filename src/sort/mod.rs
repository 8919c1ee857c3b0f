//! How is more sorted than fits in memory? By an external merge sort of fixed-width records.
//!
//! A record is some `u64` words, ordered lexicographically. Records gather in a buffer. When it is
//! full, each thread sorts a share and spills it as a run. A loser tree then merges the runs, in
//! several passes if there are more than the memory has read buffers for. All the runs of a pass
//! share one temporary file, and an input that fits in the buffer never touches the disk.

mod merge;
mod radix;

pub(crate) use merge::Sorted;
pub(crate) use radix::{sort_by_rest, sort_in_parallel, sort_records};

use crate::Result;
use crate::files::TempFile;
use crate::runtime::{Context, pieces};
use merge::Run;
use std::ops::Range;
use std::sync::Arc;

/// The bytes read from a run at a time.
const READ: usize = 256 << 10;
const MAX_FAN_IN: usize = 256;
/// Fewer words than this are not worth a thread.
const PARALLEL: usize = 1 << 16;

pub(crate) struct Sorter {
    context: Context,
    width: usize,
    buffer: Vec<u64>,
    /// The most words that the buffer may hold.
    capacity: usize,
    file: Option<Arc<TempFile>>,
    runs: Vec<Range<u64>>,
}

impl Sorter {
    /// A sorter of records of `width` words that stays within the context's memory.
    pub(crate) fn new(width: usize, context: &Context) -> Self {
        // Single words are sorted in place; wider records through a copy.
        let bytes_per_record = if width == 1 { 8 } else { 16 * width };
        let capacity = (context.memory / 8 * 7 / bytes_per_record).max(2) * width;
        Self {
            context: context.clone(),
            width,
            buffer: Vec::new(),
            capacity,
            file: None,
            runs: Vec::new(),
        }
    }

    /// Adds whole records, laid end to end.
    pub(crate) fn push(&mut self, mut records: &[u64]) -> Result<()> {
        while self.buffer.len() + records.len() > self.capacity {
            let (head, tail) = records.split_at(self.capacity - self.buffer.len());
            self.buffer.extend_from_slice(head);
            self.spill()?;
            records = tail;
        }
        self.buffer.extend_from_slice(records);
        Ok(())
    }

    /// Whether some records have gone to disk.
    pub(crate) fn has_spilled(&self) -> bool {
        self.file.is_some()
    }

    /// Sorts the buffer in shares, and returns the words in a share.
    fn sort_shares(&mut self) -> Result<usize> {
        let records = self.buffer.len() / self.width;
        let share =
            records.div_ceil(self.context.threads).max(PARALLEL.div_ceil(self.width)) * self.width;
        self.context.map_each(self.buffer.chunks_mut(share), |records| {
            sort_records(records, self.width, self.width);
            Ok(())
        })?;
        Ok(share)
    }

    fn spill(&mut self) -> Result<()> {
        let share = self.sort_shares()?;
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(Arc::new(self.context.files.temp()?)),
        };
        for run in self.buffer.chunks(share) {
            let start = file.append(bytemuck::cast_slice(run))?;
            self.runs.push(start..file.len());
        }
        self.buffer.clear();
        Ok(())
    }

    /// The records in order.
    pub(crate) fn finish(mut self) -> Result<Sorted> {
        let Some(mut file) = self.file.clone() else { return self.finish_in_memory() };
        self.spill()?;
        let Self { context, width, mut runs, .. } = { self };
        let fan_in = (context.memory / (2 * READ)).clamp(2, MAX_FAN_IN);
        let merge = |file: &Arc<TempFile>, runs: &[Range<u64>]| {
            Sorted::new(
                runs.iter().map(|run| Run::File(file.clone(), run.clone())).collect(),
                width,
            )
        };
        while runs.len() > fan_in {
            let merged = context.files.temp()?;
            let merge_some = |runs| {
                let start = merged.len();
                let mut sorted = merge(&file, runs)?;
                while let Some(block) = sorted.next_block()? {
                    context.check()?;
                    merged.append(bytemuck::cast_slice(block))?;
                }
                Ok(start..merged.len())
            };
            runs = runs.chunks(fan_in).map(merge_some).collect::<Result<_>>()?;
            file = Arc::new(merged);
        }
        merge(&file, &runs)
    }

    fn finish_in_memory(mut self) -> Result<Sorted> {
        let run_words = if self.width == 1 {
            self.sort_shares()?
        } else {
            sort_in_parallel(&mut self.buffer, self.width, &self.context)?;
            self.buffer.len().max(1)
        };
        let words = Arc::new(self.buffer);
        let runs = pieces(0..words.len(), run_words).map(|run| Run::Memory(words.clone(), run));
        Sorted::new(runs.collect(), self.width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Resources;
    use crate::random::Random;

    fn sorted(words: &[u64], width: usize, context: &Context) -> Vec<u64> {
        let mut sorter = Sorter::new(width, context);
        words.chunks(7 * width).try_for_each(|records| sorter.push(records)).unwrap();
        let mut sorted = sorter.finish().unwrap();
        let mut all = Vec::new();
        while let Some(block) = sorted.next_block().unwrap() {
            all.extend_from_slice(block);
        }
        all
    }

    fn check(records: usize, width: usize, context: &Context) {
        let mut random = Random::new(records as u64);
        let words: Vec<u64> = (0..records * width).map(|_| u64::MAX - random.below(9)).collect();
        let mut expected: Vec<&[u64]> = words.chunks(width).collect();
        expected.sort();
        assert_eq!(sorted(&words, width, context), expected.concat(), "{records} of width {width}");
    }

    #[test]
    fn no_record_is_lost_at_any_run_boundary() {
        for width in [1, 3] {
            let context = Context::new(&Resources::new().memory(512));
            let run = Sorter::new(width, &context).capacity / width;
            for runs in 0..10 {
                (0..3).for_each(|extra| {
                    check((runs * run + extra).saturating_sub(1), width, &context)
                });
            }
            assert!(context.files.pages_written() > 0);
        }
    }

    #[test]
    fn runs_longer_than_a_read_merge_whole() {
        let context = Context::new(&Resources::new().memory(1 << 20).threads(2));
        check(3 * READ / 8 + 1, 1, &context);
        check(240_001, 1, &context);
        check(30_001, 3, &context);
    }

    #[test]
    fn an_input_that_fits_never_spills() {
        let context = Context::new(&Resources::new().threads(3));
        check(2 * PARALLEL + 1, 1, &context);
        assert_eq!(context.files.pages_written(), 0);
    }
}
