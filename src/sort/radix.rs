//! Sorting records in memory, by the leading bits of one word at a time.
//!
//! Each step deals some records into buckets by where a word lies between its least and greatest
//! value among them. The range is measured afresh in every bucket, so skewed keys and far-away
//! values cost one more step and no more. The sort is stable.

use crate::Result;
use crate::runtime::Context;
use crate::value::Extent;

/// A step deals into at most two to this power of buckets, so that their ends stay in the cache.
const MOST_BITS: u32 = 11;
/// This many records are sorted by insertion.
const FEW: usize = 20;
/// Fewer words than this are not worth a thread.
const PARALLEL: usize = 1 << 17;

/// Sorts records of `width` words by their first `sorted_words`.
pub(crate) fn sort_records(records: &mut [u64], width: usize, sorted_words: usize) {
    if width == 1 {
        return records.sort_unstable();
    }
    let mut scratch = vec![0; records.len()];
    Radix { width, sorted_words }.sort_from(0, records, &mut scratch);
}

/// Sorts whole records that agree in their first `equal_words`. `scratch` is room to reuse.
pub(crate) fn sort_by_rest(
    records: &mut [u64],
    width: usize,
    equal_words: usize,
    scratch: &mut Vec<u64>,
) {
    if scratch.len() < records.len() {
        scratch.resize(records.len(), 0);
    }
    let scratch = &mut scratch[..records.len()];
    Radix { width, sorted_words: width }.sort_from(equal_words, records, scratch);
}

/// Sorts whole records on all the context's threads.
pub(crate) fn sort_in_parallel(records: &mut [u64], width: usize, context: &Context) -> Result<()> {
    let mut scratch = vec![0; records.len()];
    Radix { width, sorted_words: width }.sort_on_threads(0, records, &mut scratch, context)
}

#[derive(Clone, Copy)]
struct Radix {
    width: usize,
    sorted_words: usize,
}

/// Records that were dealt into buckets.
struct Dealt {
    /// Where each bucket ends, in words.
    ends: Vec<usize>,
    /// The first word in which the records of a bucket may still differ.
    word: usize,
}

impl Radix {
    /// Sorts records that agree before `word`. `scratch` is as long as they are.
    fn sort_from(self, word: usize, records: &mut [u64], scratch: &mut [u64]) {
        // Short records get code of their own, in which a copy is a few moves.
        match self.width {
            2 => self.sort::<2>(word, records, scratch),
            3 => self.sort::<3>(word, records, scratch),
            4 => self.sort::<4>(word, records, scratch),
            5 => self.sort::<5>(word, records, scratch),
            6 => self.sort::<6>(word, records, scratch),
            _ => self.sort::<0>(word, records, scratch),
        }
    }

    /// The words in a record. `WIDTH` is that, or zero if it is not known when compiling.
    #[inline(always)]
    fn width<const WIDTH: usize>(self) -> usize {
        if WIDTH == 0 { self.width } else { WIDTH }
    }

    fn sort<const WIDTH: usize>(self, word: usize, records: &mut [u64], scratch: &mut [u64]) {
        let width = self.width::<WIDTH>();
        if records.len() <= FEW * width {
            scratch.copy_from_slice(records);
            return self.insert_each::<WIDTH>(word, scratch, records);
        }
        let Some(dealt) = self.deal::<WIDTH>(word, records, scratch) else { return };
        // Small buckets are left to one pass of insertion over all that lies between the large ones.
        let mut unsorted = 0;
        let mut start = 0;
        for end in dealt.ends {
            if end - start > FEW * width {
                let small = unsorted..start;
                self.insert_each::<WIDTH>(word, &scratch[small.clone()], &mut records[small]);
                self.sort::<WIDTH>(dealt.word, &mut scratch[start..end], &mut records[start..end]);
                records[start..end].copy_from_slice(&scratch[start..end]);
                unsorted = end;
            }
            start = end;
        }
        self.insert_each::<WIDTH>(word, &scratch[unsorted..], &mut records[unsorted..]);
    }

    /// Deals the records into `dealt` by the first word, from `word` on, in which they differ.
    /// Does nothing if they are in order already.
    #[inline(always)]
    fn deal<const WIDTH: usize>(
        self,
        word: usize,
        records: &[u64],
        dealt: &mut [u64],
    ) -> Option<Dealt> {
        let width = self.width::<WIDTH>();
        let (word, extent) = (word..self.sorted_words).find_map(|word| {
            let extent = Extent::of(records.chunks_exact(width).map(|record| record[word]))?;
            (extent.low < extent.high).then_some((word, extent))
        })?;
        let range = extent.high - extent.low;
        let bits = ((records.len() / width).ilog2() + 2).min(MOST_BITS);
        let shift = (range.ilog2() + 1).saturating_sub(bits);
        let bucket = |record: &[u64]| ((record[word] - extent.low) >> shift) as usize;

        let mut ends = vec![0; (range >> shift) as usize + 1];
        for record in records.chunks_exact(width) {
            ends[bucket(record)] += width;
        }
        // Each bucket's end begins at its start, and moves on as the bucket fills.
        let mut start = 0;
        for end in &mut ends {
            start += std::mem::replace(end, start);
        }
        for record in records.chunks_exact(width) {
            let end = &mut ends[bucket(record)];
            dealt[*end..*end + width].copy_from_slice(record);
            *end += width;
        }
        Some(Dealt { ends, word: if shift == 0 { word + 1 } else { word } })
    }

    /// Fills `sorted` with `records`, which agree before `word` and are each near their place.
    #[inline(always)]
    fn insert_each<const WIDTH: usize>(self, word: usize, records: &[u64], sorted: &mut [u64]) {
        let width = self.width::<WIDTH>();
        let is_before = |record: &[u64], other: &[u64]| {
            let differing = (word..self.sorted_words).find(|&word| record[word] != other[word]);
            differing.is_some_and(|word| record[word] < other[word])
        };
        for (index, record) in records.chunks_exact(width).enumerate() {
            let mut place = index * width;
            while place > 0 && is_before(record, &sorted[place - width..place]) {
                sorted.copy_within(place - width..place, place);
                place -= width;
            }
            sorted[place..place + width].copy_from_slice(record);
        }
    }

    /// Deals on one thread, and sorts the buckets on all.
    fn sort_on_threads(
        self,
        word: usize,
        records: &mut [u64],
        scratch: &mut [u64],
        context: &Context,
    ) -> Result<()> {
        if context.threads == 1 || records.len() < PARALLEL {
            self.sort_from(word, records, scratch);
            return Ok(());
        }
        let dealt = match self.width {
            3 => self.deal::<3>(word, records, scratch),
            4 => self.deal::<4>(word, records, scratch),
            _ => self.deal::<0>(word, records, scratch),
        };
        let Some(dealt) = dealt else { return Ok(()) };
        let share = records.len() / context.threads;
        let mut records = records;
        let mut scratch = scratch;
        let mut tasks = Vec::new();
        let mut start = 0;
        for end in dealt.ends {
            let bucket = scratch.split_off_mut(..end - start).unwrap_or_default();
            let place = records.split_off_mut(..end - start).unwrap_or_default();
            if bucket.len() > share {
                self.sort_on_threads(dealt.word, bucket, place, context)?;
                place.copy_from_slice(bucket);
            } else if !bucket.is_empty() {
                tasks.push((bucket, place));
            }
            start = end;
        }
        context.map_each(tasks, |(bucket, place)| {
            self.sort_from(dealt.word, bucket, place);
            place.copy_from_slice(bucket);
            Ok(())
        })?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Resources;
    use crate::random::Random;

    /// Words that are tied, spread, skewed, or close together but for a far one.
    fn words(count: usize, seed: u64) -> Vec<u64> {
        let mut random = Random::new(seed);
        let word = |_| match seed % 4 {
            0 => random.below(3),
            1 => random.word(),
            2 => random.word() >> random.below(64),
            _ if random.below(500) == 0 => u64::MAX,
            _ => random.below(1000),
        };
        (0..count).map(word).collect()
    }

    #[test]
    fn records_are_sorted_stably_by_their_leading_words() {
        for seed in 0..96 {
            let width = 2 + seed as usize % 7;
            let count = [0, 1, FEW, FEW + 1, 300, 3000][seed as usize / 16];
            let sorted_words = [1, width - 1, width][seed as usize % 3];
            let mut records = words(count * width, seed);
            let mut expected: Vec<&[u64]> = records.chunks(width).collect();
            expected.sort_by_key(|record| &record[..sorted_words]);
            let expected = expected.concat();
            sort_records(&mut records, width, sorted_words);
            assert_eq!(records, expected, "seed {seed}");
        }
    }

    #[test]
    fn threads_sort_as_one_does() {
        let context = Context::new(&Resources::new().threads(3));
        for seed in 0..4 {
            let mut records = words(3 * PARALLEL / 2, seed);
            let mut expected = records.clone();
            sort_records(&mut expected, 3, 3);
            sort_in_parallel(&mut records, 3, &context).unwrap();
            assert!(records == expected, "seed {seed}");
        }
    }
}
