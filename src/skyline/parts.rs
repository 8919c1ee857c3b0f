//! Pruning a table of any number of parts.
//!
//! Rows are dealt into buckets by the hash of their part. Once a bucket has grown enough it is
//! sorted, which brings each of its parts together, and every part is pruned on its own. A bucket
//! is small enough for that to happen in the processor's cache. Where pruning drops many rows, it
//! leaves [`Guards`] that stop the like of them before they are sorted.

use super::Wanted;
use super::answer::Answer;
use super::guards::Guards;
use super::pile::Pile;
use super::records::{Layout, Part};
use super::sorted::PartRanker;
use crate::Result;
use crate::kernel::{Collector, Strip};
use crate::runtime::{Context, into_inner, lock};
use crate::scan::IdOf;
use crate::sort::{sort_by_rest, sort_records};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

const BUCKET_BITS: u32 = 8;
const BUCKETS: usize = 1 << BUCKET_BITS;
/// A bucket is pruned once it has this many times the rows that it kept last time.
const GROWTH: usize = 4;
/// It is not pruned before it has this many rows, unless memory is short.
const LEAST_ROWS: usize = if cfg!(test) { 64 } else { 8192 };
/// A part with this many rows in a bucket is thinned through a sieve before it is sorted.
const LARGE_PART: usize = 4096;
/// A sieve takes time to make, so a bucket with a large part waits for this many rows.
const LEAST_ROWS_FOR_A_SIEVE: usize = 1 << 17;
/// What a word of a bucket takes: room to grow, and copies while it is pruned.
const BYTES_PER_WORD: usize = 24;
/// Guards take at most one part in this many of the memory.
const GUARDS_SHARE: usize = 8;
/// A bucket's new rows meet its guards once there are this many for each guarded part, which repays
/// bringing the guards into the cache.
const ROWS_PER_GUARDED_PART: usize = 8;

pub(super) struct PartPruner {
    layout: Layout,
    wanted: Wanted,
    context: Context,
    /// Takes the rows that there is no room for.
    pile: Arc<Pile>,
    buckets: Vec<Mutex<Bucket>>,
    /// The words in all the buckets.
    held: AtomicUsize,
}

#[derive(Default)]
struct Bucket {
    records: Vec<u64>,
    /// The rows at which it is next pruned.
    due: usize,
    guards: Guards,
    /// How many words at the end of the records have not met the guards.
    new_words: usize,
}

impl Bucket {
    /// Adds some records. Returns how many words the guards dropped, of those or of earlier ones.
    fn add(&mut self, records: &[u64], layout: Layout) -> usize {
        self.records.extend_from_slice(records);
        self.new_words += records.len();
        let enough = ROWS_PER_GUARDED_PART * self.guards.parts() * layout.width();
        if self.guards.parts() == 0 || self.new_words < enough {
            return 0;
        }
        let new_words = std::mem::take(&mut self.new_words);
        let start = self.records.len() - new_words;
        let passed = self.guards.let_through(&mut self.records[start..], layout);
        self.records.truncate(start + passed);
        new_words - passed
    }

    fn take(&mut self) -> Vec<u64> {
        self.new_words = 0;
        std::mem::take(&mut self.records)
    }
}

/// What is left of a bucket.
struct Pruned {
    /// In sorted order.
    records: Vec<u64>,
    depths: Vec<u32>,
    had_large_part: bool,
}

impl PartPruner {
    pub(super) fn new(layout: Layout, wanted: Wanted, pile: Arc<Pile>, context: &Context) -> Self {
        let bucket = |_| Mutex::new(Bucket { due: LEAST_ROWS, ..Bucket::default() });
        Self {
            layout,
            wanted,
            context: context.clone(),
            pile,
            buckets: (0..BUCKETS).map(bucket).collect(),
            held: AtomicUsize::new(0),
        }
    }

    pub(super) fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<()> {
        // Pruning has failed to keep up, and the pile is sorted in any case.
        if self.pile.has_spilled() {
            return self.pile.add_strips(strips, ids);
        }
        let (records, ends) = self.deal(strips, ids)?;
        self.held.fetch_add(records.len(), Relaxed);
        let mut start = 0;
        for (bucket, end) in self.buckets.iter().zip(ends) {
            if end > start {
                self.add(bucket, &records[start..end])?;
            }
            start = end;
        }
        Ok(())
    }

    /// The rows as records, bucket after bucket, and the word at which each bucket's records end.
    fn deal(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &IdOf<'_>,
    ) -> Result<(Vec<u64>, [usize; BUCKETS])> {
        let part = &strips[self.layout.dimensions..];
        let rows = 0..part[0].values.len();
        let buckets: Vec<u8> =
            rows.map(|row| bucket_of([part[0].get(row), part[1].get(row)])).collect();
        let mut next = [0u32; BUCKETS];
        for &bucket in &buckets {
            next[usize::from(bucket)] += 1;
        }
        let mut start = 0;
        for next in &mut next {
            start += std::mem::replace(next, start);
        }
        let take_place = |&bucket: &u8| {
            next[usize::from(bucket)] += 1;
            next[usize::from(bucket)] - 1
        };
        let places: Vec<u32> = buckets.iter().map(take_place).collect();
        let width = self.layout.width();
        let mut records = vec![0; places.len() * width];
        self.layout.write(strips, ids, |row| places[row] as usize, &mut records)?;
        Ok((records, next.map(|end| end as usize * width)))
    }

    fn add(&self, bucket: &Mutex<Bucket>, records: &[u64]) -> Result<()> {
        let width = self.layout.width();
        let mut open = lock(bucket);
        let dropped = open.add(records, self.layout);
        if dropped > 0 {
            self.held.fetch_sub(dropped, Relaxed);
        }
        let held = self.held.load(Relaxed);
        let room = self.context.memory - self.context.memory / GUARDS_SHARE;
        let must_shrink = held * BYTES_PER_WORD > room && open.records.len() >= held / BUCKETS;
        if open.records.len() < open.due * width && !must_shrink {
            return Ok(());
        }
        // Other threads go on adding to the bucket meanwhile.
        let taken = open.take();
        drop(open);
        let words = taken.len();
        let mut pruned = self.prune(taken, &self.context.share(usize::MAX))?;
        let was_thinned = pruned.records.len() <= words * 3 / 4;
        let guards = was_thinned.then(|| self.guards_among(&pruned));
        if must_shrink && pruned.records.len() > words / 2 {
            self.pile.add_records(&pruned.records)?;
            pruned.records.clear();
        }
        if must_shrink {
            pruned.records.shrink_to_fit();
        }
        self.held.fetch_sub(words - pruned.records.len(), Relaxed);
        let least = if pruned.had_large_part { LEAST_ROWS_FOR_A_SIEVE } else { LEAST_ROWS };
        let mut open = lock(bucket);
        open.due = least.max(GROWTH * pruned.records.len() / width);
        if let Some(guards) = guards {
            open.guards = guards;
        }
        // The kept rows go first, so that the next sieve starts from them.
        pruned.records.extend_from_slice(&open.records);
        open.records = pruned.records;
        Ok(())
    }

    fn guards_among(&self, pruned: &Pruned) -> Guards {
        let memory = self.context.memory / GUARDS_SHARE / BUCKETS;
        Guards::pick(&pruned.records, &pruned.depths, self.layout, self.wanted.keep, memory)
    }

    fn prune(&self, mut records: Vec<u64>, context: &Context) -> Result<Pruned> {
        let Self { layout, wanted, .. } = *self;
        let width = layout.width();
        sort_records(&mut records, width, layout.part_words);
        let mut ranker = PartRanker::new(layout, wanted.keep);
        let mut scratch = Vec::new();
        let mut kept_depths = Vec::new();
        let mut had_large_part = false;
        let mut kept = 0;
        let mut start = 0;
        while start < records.len() {
            let rest = &mut records[start..];
            let words = layout.words_in_part(rest, layout.part(rest));
            let is_large = words >= LARGE_PART * width;
            had_large_part |= is_large;
            let left = if is_large { self.thin(&mut rest[..words], context)? } else { words };
            sort_by_rest(&mut rest[..left], width, layout.part_words, &mut scratch);
            let depths = ranker.rank(&rest[..left], context)?;
            for (record, &depth) in (start..).step_by(width).zip(depths) {
                if depth < wanted.keep.depths() {
                    records.copy_within(record..record + width, kept);
                    kept += width;
                    kept_depths.push(depth);
                }
            }
            start += words;
        }
        records.truncate(kept);
        Ok(Pruned { records, depths: kept_depths, had_large_part })
    }

    /// Moves to the front those of one part's records that a collector keeps. Returns their words.
    fn thin(&self, records: &mut [u64], context: &Context) -> Result<usize> {
        const BATCH: usize = 2048;
        let layout = self.layout;
        let width = layout.width();
        let unlimited = context.with_memory(usize::MAX);
        let collector = Collector::new(layout.dimensions, self.wanted.rule(), &unlimited);
        let mut columns = vec![Vec::new(); layout.dimensions];
        for batch in records.chunks(BATCH * width) {
            for (dimension, column) in columns.iter_mut().enumerate() {
                column.clear();
                column.extend(batch.chunks_exact(width).map(|own| layout.point(own)[dimension]));
            }
            let strips: Vec<_> = columns.iter().map(|values| Strip { values, flip: 0 }).collect();
            collector.offer(&strips, &|row| Ok(layout.id(&batch[row as usize * width..])))?;
        }
        let part = layout.part(records);
        let mut kept = 0;
        layout.for_each_of_classes(&collector.finish()?, &part, |record| {
            records[kept..kept + width].copy_from_slice(record);
            kept += width;
            Ok(())
        })?;
        Ok(kept)
    }

    /// Hands the rows to `answer` if the buckets hold them all, and else adds them to the pile.
    pub(super) fn finish(mut self, answer: &mut Answer) -> Result<()> {
        let buckets = std::mem::take(&mut self.buckets).into_iter().map(into_inner);
        let mut filled: Vec<_> = buckets.filter(|bucket| !bucket.records.is_empty()).collect();
        if self.pile.rows() > 0 {
            return filled.drain(..).try_for_each(|bucket| self.pile.add_records(&bucket.records));
        }
        let is_small = self.held.load(Relaxed) < LEAST_ROWS;
        let context = self.context.share(if is_small { usize::MAX } else { 1 });
        let each = context.share(filled.len());
        let answer = Mutex::new(answer);
        context.map_each(filled, |bucket| {
            let pruned = self.prune(bucket.records, &each)?;
            lock(&answer).add_all(&pruned.records, &pruned.depths)
        })?;
        Ok(())
    }
}

/// Fibonacci hashing, so that parts that are numbered in any even steps spread out.
#[inline]
fn bucket_of(part: Part) -> u8 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = (part[0] ^ part[0] >> 32).wrapping_mul(GOLDEN) ^ part[1] ^ part[1] >> 32;
    (mixed.wrapping_mul(GOLDEN) >> (u64::BITS - BUCKET_BITS)) as u8
}
