//! Reading a segment from its start, in waves that are each screened by the rows before them.

use super::SegmentScan;
use super::block::Block;
use super::judge::Rivals;
use super::list_ends::Walked;
use super::screen::Screen;
use super::segment_plan::SegmentPlan;
use crate::Result;
use crate::kernel::Points;
use crate::runtime::pieces;
use crate::store::worthwhile;
use crate::value::Extent;
use std::ops::Range;

/// The rows read before the first sieve.
const FIRST_WAVE: usize = worthwhile(2048);
/// The rows of a wave are much alike up to this many.
const LONGEST_WAVE: usize = 1 << 25;
/// The most rows in one task, and the fewest that are worth a task of their own.
pub(super) const LONGEST_TASK: usize = worthwhile(1 << 19);
const SHORTEST_TASK: usize = worthwhile(8192);
/// This many rows' codes stay in the processor's cache while they are screened.
pub(super) const BLOCK: usize = worthwhile(1 << 15);
/// If more than one row in this many passes the screen, nearly every page of keys would be read
/// anyway, and judging the rows first would cost more than it saves.
pub(super) const DENSE: usize = 16;

/// What a segment knows of its rows from some point on.
pub(super) struct Bounds {
    /// Where each stretch of rows ends: a band of the base, or a whole delta.
    ends: Vec<usize>,
    /// For each slot and stretch, the extent of the keys from there on.
    extents: Vec<Vec<Option<Extent>>>,
}

impl Bounds {
    pub(super) fn new(coded: &SegmentPlan<'_>) -> Result<Self> {
        let segment = coded.segment;
        let columns = coded.plan.columns.iter();
        let ends = segment.stored.band_ends();
        if ends.is_empty() {
            let extents = columns.map(|&column| vec![segment.extent(column)]).collect();
            return Ok(Self { ends: vec![segment.stored.rows], extents });
        }
        Ok(Self {
            ends,
            extents: columns.map(|&column| segment.bounds(column)).collect::<Result<_>>()?,
        })
    }

    /// The extent of each slot's keys from a row on, where that is known.
    fn extents_from(&self, row: usize) -> Vec<Option<Extent>> {
        let stretch = self.ends.partition_point(|&end| end <= row);
        self.extents.iter().map(|extents| extents.get(stretch).copied().flatten()).collect()
    }

    /// A row from which on `may_matter` rules out the extents of all the rest.
    pub(super) fn end(&self, may_matter: impl Fn(Vec<Option<Extent>>) -> bool) -> usize {
        let last = self.ends.len() - 1;
        if !may_matter(self.extents_from(0)) {
            return 0;
        }
        self.ends[self.ends[..last].partition_point(|&end| may_matter(self.extents_from(end)))]
    }
}

/// Reads the segment as far as it matters, but for the rows `walked` already. Returns how far.
pub(super) fn walk(scan: &SegmentScan<'_>, walked: &Walked) -> Result<usize> {
    let bounds = Bounds::new(&scan.coded)?;
    if scan.sink.sieve().is_some() && !scan.coded.codes_every_criterion() {
        scan.refresh(0)?;
    }
    // Rows that were read before this walk make the sieve as good as so many of its own would.
    let head_start = walked.entries.min(LONGEST_TASK) + scan.segment().start.min(LONGEST_WAVE);
    let mut done = 0;
    loop {
        let sieve = scan.sieve();
        let end = bounds.end(|extents| scan.may_matter(sieve.as_deref(), &walked.narrow(extents)));
        if done >= end {
            return Ok(done);
        }
        let wave = done..done + wave_length(done + head_start, end - done);
        let extents = walked.narrow(bounds.extents_from(done));
        let floor = scan.coded.plan.best_point(&|slot| extents[slot]);
        let rivals = sieve.as_deref().map(|sieve| Rivals { sieve, floor: &floor });
        let mut screen = Screen::new(&scan.coded, &scan.test, rivals)?;
        walked.ask_for_codes(&mut screen.details);
        let is_screened = !screen.is_idle() || walked.entries > 0;
        if is_screened {
            Block::prefetch(&scan.coded, &screen.details, wave.clone());
            let sample = done..done + (wave.len() / 8).clamp(1, BLOCK);
            let sample = Block::of_table(&scan.coded, &screen.details, sample)?;
            screen.tune(&sample, walked.unread(&sample), wave.len(), wave.len() >= 8 * BLOCK);
            Block::prefetch(&scan.coded, &screen.details, wave.clone());
        }
        let step = wave.len().div_ceil(2 * scan.context.threads).clamp(SHORTEST_TASK, LONGEST_TASK);
        scan.context.map_ranges(wave.len(), step, |task| {
            let rows = done + task.start..done + task.end;
            scan.context.progress("scanning", rows.start as u64, end as u64)?;
            if is_screened {
                screen_rows(scan, &screen, walked, rows)
            } else {
                scan.feed_range(rows)
            }
        })?;
        done = wave.end;
        scan.refresh(done)?;
    }
}

/// Offers the sink each band whole, until it needs no more. Returns how many rows that was.
pub(super) fn walk_in_order(scan: &SegmentScan<'_>) -> Result<usize> {
    let plan = scan.coded.plan;
    let bounds = Bounds::new(&scan.coded)?;
    let mut thresholds = Points::new(plan.dimensions());
    if scan.coded.is_ranked {
        for start in [0].iter().chain(&bounds.ends).take(bounds.ends.len()) {
            let extents = bounds.extents_from(*start);
            thresholds.push(&plan.best_point(&|slot| extents[slot]));
        }
    }
    scan.sink.start_bands(thresholds);
    let mut done = 0;
    for (band, &end) in bounds.ends.iter().enumerate() {
        if scan.sink.end_of_bands().is_some_and(|needless| band >= needless) {
            break;
        }
        scan.context.progress("scanning", done as u64, 0)?;
        scan.feed_range(done..end)?;
        done = end;
    }
    Ok(done)
}

/// The rows in the next wave, after `done` and with `left` to go.
fn wave_length(done: usize, left: usize) -> usize {
    let growth = if done < LONGEST_TASK { 7 } else { 3 };
    // The last rows before the end may bring it nearer, so it is approached in two steps.
    let most = if left > done.max(LONGEST_TASK) { left / 2 } else { left };
    (growth * done).clamp(FIRST_WAVE, LONGEST_WAVE).min(most)
}

fn screen_rows(
    scan: &SegmentScan<'_>,
    screen: &Screen<'_>,
    walked: &Walked,
    rows: Range<usize>,
) -> Result<()> {
    let mut judge = screen.judge();
    for rows in pieces(rows, BLOCK) {
        let block = Block::of_table(&scan.coded, &screen.details, rows.clone())?;
        let mut passed = screen.pass(&block, walked.unread(&block));
        if passed.len() == rows.len() {
            scan.feed_range(rows)?;
        } else if passed.len() > rows.len() / DENSE {
            passed.iter_mut().for_each(|row| *row += rows.start as u32);
            scan.feed_rows(&passed)?;
        } else {
            screen.examine(&block, &passed, rows.start, &mut judge);
        }
    }
    scan.feed_rows(&judge.settle()?)
}
