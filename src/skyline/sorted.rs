//! Ranking sorted records, part after part.

use super::answer::Answer;
use super::passes::Unranked;
use super::reader::Reader;
use super::records::{Layout, depth_of_each};
use crate::Result;
use crate::kernel::{Keep, Rule, Sweep, are_few, depths};
use crate::runtime::Context;

/// Parts are handed to threads about this many rows at a time.
const TASK_ROWS: usize = 1 << 14;

/// Gives `answer` every record with its depth, in order.
pub(super) fn rank(
    reader: &mut Reader<'_>,
    layout: Layout,
    keep: Keep,
    answer: &mut Answer,
    context: &Context,
) -> Result<()> {
    // The sorted records and the answer take a quarter each.
    let context = &context.with_memory(context.memory / 2);
    match Sweep::new(layout.dimensions, keep) {
        Some(sweep) => rank_by_sweep(reader, sweep, layout, keep, answer, context),
        None => rank_in_blocks(reader, layout, keep, answer, context),
    }
}

fn rank_by_sweep(
    reader: &mut Reader<'_>,
    mut sweep: Sweep,
    layout: Layout,
    keep: Keep,
    answer: &mut Answer,
    context: &Context,
) -> Result<()> {
    // A point adds fewer bytes than this to a sweep, so its size need not be measured often.
    const MOST_BYTES_PER_POINT: usize = 256;
    let room = context.memory / 2;
    let mut unmeasured = 0;
    let mut part = layout.part(&[0; 2]);
    let mut depths = Vec::new();
    loop {
        let records = reader.peek()?;
        if records.is_empty() {
            return Ok(());
        }
        depths.clear();
        for record in records.chunks_exact(layout.width()) {
            if layout.part(record) != part {
                part = layout.part(record);
                sweep.clear();
            }
            depths.push(sweep.add(layout.point(record)));
        }
        answer.add_all(records, &depths)?;
        let words = records.len();
        reader.consume(words);

        unmeasured += depths.len();
        if unmeasured * MOST_BYTES_PER_POINT > room {
            unmeasured = 0;
            if sweep.bytes() > room {
                let mut rest = Unranked::new(layout, keep, context)?;
                rest.take_part(reader, part, |point| sweep.depth_of_later(point))?;
                sweep.clear();
                rest.rank(answer)?;
            }
        }
    }
}

/// Ranks as many whole parts at a time as fit in memory.
fn rank_in_blocks(
    reader: &mut Reader<'_>,
    layout: Layout,
    keep: Keep,
    answer: &mut Answer,
    context: &Context,
) -> Result<()> {
    let width = layout.width();
    let capacity = Unranked::rows_in_memory(layout, context) * width;
    let mut block = Vec::new();
    loop {
        let records = reader.peek()?;
        if records.is_empty() {
            return rank_parts(&block, layout, keep, answer, context);
        }
        if block.len() < capacity {
            let words = records.len().min(capacity - block.len());
            block.extend_from_slice(&records[..words]);
            reader.consume(words);
            continue;
        }
        let next_part = layout.part(records);
        let in_next_part = |record: &&[u64]| layout.part(record) == next_part;
        let unfinished = block.rchunks_exact(width).take_while(in_next_part).count() * width;
        if unfinished < block.len() {
            let whole = block.len() - unfinished;
            rank_parts(&block[..whole], layout, keep, answer, context)?;
            block.drain(..whole);
        } else {
            let mut part = Unranked::new(layout, keep, context)?;
            part.add(&std::mem::take(&mut block), |_| 0)?;
            part.take_part(reader, next_part, |_| 0)?;
            part.rank(answer)?;
        }
    }
}

/// Ranks the sorted records of whole parts, on all threads.
fn rank_parts(
    mut records: &[u64],
    layout: Layout,
    keep: Keep,
    answer: &mut Answer,
    context: &Context,
) -> Result<()> {
    let mut tasks: Vec<&[u64]> = Vec::new();
    while !records.is_empty() {
        let last = (records.len() - layout.width()).min(TASK_ROWS * layout.width());
        let end = last + layout.words_in_part(&records[last..], layout.part(&records[last..]));
        tasks.push(&records[..end]);
        records = &records[end..];
    }
    let each = context.share(tasks.len());
    let depths = context.map_each(&tasks, |&(mut records)| {
        let mut ranker = PartRanker::new(layout, keep);
        let mut depths = Vec::with_capacity(records.len() / layout.width());
        while !records.is_empty() {
            let (part, rest) =
                records.split_at(layout.words_in_part(records, layout.part(records)));
            depths.extend_from_slice(ranker.rank(part, &each)?);
            records = rest;
        }
        Ok(depths)
    })?;
    tasks.iter().zip(depths).try_for_each(|(records, depths)| answer.add_all(records, &depths))
}

/// Ranks one whole part after another in memory.
pub(super) struct PartRanker {
    layout: Layout,
    keep: Keep,
    sweep: Option<Sweep>,
    depths: Vec<u32>,
}

impl PartRanker {
    pub(super) fn new(layout: Layout, keep: Keep) -> Self {
        Self { layout, keep, sweep: Sweep::new(layout.dimensions, keep), depths: Vec::new() }
    }

    /// The depth of each of a part's sorted records.
    pub(super) fn rank(&mut self, records: &[u64], context: &Context) -> Result<&[u32]> {
        let layout = self.layout;
        let rows = records.len() / layout.width();
        let rule = Rule::new(self.keep);
        self.depths.clear();
        if rows == 1 {
            self.depths.push(0);
        } else if let Some(sweep) = &mut self.sweep
            && !are_few(rows, layout.dimensions, rule)
        {
            sweep.clear();
            let points = records.chunks_exact(layout.width()).map(|record| layout.point(record));
            self.depths.extend(points.map(|point| sweep.add(point)));
        } else {
            let (points, weights) = layout.distinct_points(records, layout.width());
            let depths = depths(&points, &weights, rule, context)?;
            self.depths.extend(depth_of_each(&depths, &weights));
        }
        Ok(&self.depths)
    }
}
