//! Scanning a store in presorted order, until no unread row can matter.
//!
//! This is phase 1 of Han, Wang, Li and Gao (2022), "Efficient computation of G-Skyline groups on
//! massive data", stopping on values rather than ranks. From each band on, the store knows every
//! column's best value. No unread row is better than that threshold vector anywhere, so once the
//! rows read so far rule the vector out, they rule out every unread row: whatever ties, filters
//! and missing values there are. Deltas are in no order, and are read whole.

use super::plan::Plan;
use super::screen::Codes;
use super::{IdOf, Missing, Partition, Scanned, Sink};
use crate::Result;
use crate::message::{message, option};
use crate::runtime::{Context, pieces};
use crate::store::{Reader, SegmentReader, are_sparse};
use crate::value::{Column, Extent};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The rows read before the first sieve.
const FIRST_WAVE: usize = 2048;
/// The rows in a task that reads codes, and in one that reads keys.
const CODE_TASK: usize = 1 << 19;
const KEY_TASK: usize = 1 << 15;
/// Past one row in this many, reading a column through is cheaper than picking rows from it.
const DENSE: usize = 16;

pub(super) fn scan(
    reader: &Reader<'_>,
    plan: &Plan<'_>,
    sink: &dyn Sink,
    context: &Context,
) -> Result<Scanned> {
    for axis in &plan.axes {
        let entry = &reader.manifest.columns[axis.criterion.column];
        let (direction, presorted) =
            if axis.criterion.maximise { ("max", entry.max) } else { ("min", entry.min) };
        if !presorted && entry.kind.is_orderable() {
            let name = &entry.name;
            let notice = message![
                "{name:?} is not presorted for ",
                option(direction),
                ", so more of the store is read"
            ];
            context.notice(notice.in_column(name));
        }
    }
    let (base, scan) =
        (&reader.segments[0], Scan { plan, sink, context, skipped: AtomicU64::new(0) });
    let thresholds = Thresholds::new(base, plan)?;
    let counted = thresholds.parts.map(|_| count_skipped(base, plan, context)).transpose()?;
    let mut read = scan.base(base, &thresholds)?;
    if let Some(skipped) = counted {
        scan.skipped.store(skipped, Relaxed);
    }
    for delta in &reader.segments[1..] {
        if delta.start == base.rows {
            scan.refresh(delta, 0..delta.rows.min(1024))?;
        }
        context.map_ranges(delta.rows, KEY_TASK / 4, |rows| scan.feed_range(delta, rows))?;
        read += delta.rows;
    }
    Ok(Scanned {
        total: reader.manifest.rows(),
        read: read as u64,
        skipped: scan.skipped.into_inner(),
        skipped_more: false,
    })
}

struct Scan<'a> {
    plan: &'a Plan<'a>,
    sink: &'a dyn Sink,
    context: &'a Context,
    /// The rows fed so far that lack a criterion.
    skipped: AtomicU64,
}

/// What the base knows of its unread rows.
struct Thresholds {
    band_ends: Vec<usize>,
    /// For each slot and band, the extent of the keys from there on.
    bounds: Vec<Vec<Option<Extent>>>,
    /// The most parts that the base can hold, if it can be left unread for being dominated.
    parts: Option<u64>,
}

impl Thresholds {
    fn new(base: &SegmentReader<'_>, plan: &Plan<'_>) -> Result<Self> {
        // A value that is missing from an order is an error, even in a row that is dominated.
        let is_ranked = |axis: &super::plan::Axis| {
            let labels = base.census(axis.criterion.column).0;
            axis.levels.as_ref().is_none_or(|levels| {
                labels.is_some_and(|all| all.iter().all(|label| levels.of_name(label).is_some()))
            })
        };
        let values = |&column: &usize| {
            let (labels, missing) = base.census(column);
            Some(labels?.len() as u64 + u64::from(missing > 0))
        };
        let parts = match &plan.spec.partition {
            Partition::By(columns) => {
                columns.iter().try_fold(1u64, |parts, column| parts.checked_mul(values(column)?))
            }
            Partition::Whole | Partition::Named(..) => Some(plan.parts()),
        };
        let bounds =
            plan.columns.iter().map(|&column| base.bounds(column)).collect::<Result<_>>()?;
        Ok(Self {
            band_ends: base.band_ends(),
            bounds,
            parts: parts.filter(|_| plan.axes.iter().all(is_ranked)),
        })
    }

    fn known(&self, band: usize) -> impl Fn(usize) -> Option<Extent> {
        move |slot| self.bounds[slot].get(band).copied().flatten()
    }
}

impl Scan<'_> {
    /// Reads the base in waves, each screened by the rows before it. Returns the rows read.
    fn base(&self, base: &SegmentReader<'_>, thresholds: &Thresholds) -> Result<usize> {
        let (plan, context) = (self.plan, self.context);
        let codes = Codes::new(base, plan)?;
        let mut done = 0;
        loop {
            let sieve = self
                .sink
                .sieve()
                .filter(|_| thresholds.parts.is_some_and(|parts| plan.parts() >= parts));
            let matters = |band: usize| {
                let known = thresholds.known(band);
                plan.may_match(&known)
                    && !sieve.as_ref().is_some_and(|sieve| {
                        plan.rejects_in_every_part(sieve, plan.best_point(&known))
                    })
            };
            let bands: Vec<usize> = (0..thresholds.band_ends.len()).collect();
            let end = bands
                .partition_point(|&band| matters(band))
                .checked_sub(1)
                .map_or(0, |last| thresholds.band_ends[last]);
            if done >= end {
                return Ok(done);
            }
            // The last rows before the end may bring it nearer, so it is approached in two steps.
            let left = end - done;
            let wave = done..done
                + (if done < CODE_TASK { 7 } else { 3 } * done)
                    .max(FIRST_WAVE)
                    .min(if left > done.max(CODE_TASK) { left / 2 } else { left });
            let floor = plan.best_point(
                &thresholds.known(thresholds.band_ends.partition_point(|&end| end <= done)),
            );
            let screen =
                codes.screen(sieve.filter(|_| !plan.is_partitioned()), floor, wave.clone())?;
            let step = wave.len().div_ceil(2 * context.threads).clamp(4 * FIRST_WAVE, CODE_TASK);
            context.map_ranges(wave.len(), step, |part| {
                let rows = done + part.start..done + part.end;
                context.progress("scanning", rows.start as u64, end as u64)?;
                match screen.pass(rows.clone())? {
                    Some(passed) if passed.len() < rows.len() / DENSE => {
                        self.feed_picked(base, rows, &passed)
                    }
                    _ => self.feed_range(base, rows),
                }
            })?;
            done = wave.end;
            self.refresh(base, done..done)?;
        }
    }

    fn feed_picked(
        &self,
        segment: &SegmentReader<'_>,
        rows: Range<usize>,
        picked: &[u32],
    ) -> Result<()> {
        let (columns, alone) =
            (take(segment, self.plan, rows.clone(), picked)?, are_sparse(picked.len(), rows.len()));
        self.feed(&columns, &|index| {
            segment.id(rows.start + picked[index as usize] as usize, alone)
        })
    }

    fn feed(&self, columns: &[Column], ids: &IdOf<'_>) -> Result<()> {
        self.skipped.fetch_add(self.plan.feed(columns, ids, self.sink)?.1, Relaxed);
        Ok(())
    }

    fn feed_range(&self, segment: &SegmentReader<'_>, rows: Range<usize>) -> Result<()> {
        for rows in pieces(rows, KEY_TASK) {
            let start = rows.start;
            self.context.check()?;
            if self.sink.sieve().is_none() {
                segment.prefetch_ids(rows.clone())?;
            }
            self.feed(&read(segment, self.plan, rows)?, &|index| {
                segment.id(start + index as usize, false)
            })?;
        }
        Ok(())
    }

    /// Has the sink make a new sieve, tuned on some rows.
    fn refresh(&self, segment: &SegmentReader<'_>, sample: Range<usize>) -> Result<()> {
        let columns = read(segment, self.plan, sample.clone())?;
        let prepared = self
            .plan
            .prepare_or_note(&columns, &|index| segment.id(sample.start + index as usize, false))?;
        self.sink.refresh(&prepared.strips())
    }
}

fn read(segment: &SegmentReader<'_>, plan: &Plan<'_>, rows: Range<usize>) -> Result<Vec<Column>> {
    plan.columns.iter().map(|&column| segment.read(column, rows.clone())).collect()
}

fn take(
    segment: &SegmentReader<'_>,
    plan: &Plan<'_>,
    rows: Range<usize>,
    picked: &[u32],
) -> Result<Vec<Column>> {
    let (places, alone) =
        (picked.iter().map(|&row| rows.start + row as usize), are_sparse(picked.len(), rows.len()));
    plan.columns.iter().map(|&column| segment.take(column, places.clone(), alone)).collect()
}

/// The rows that a full scan would skip, or fail on, for a missing criterion. They are found from
/// the bitmaps, so that stopping early changes neither the notice nor the error.
fn count_skipped(segment: &SegmentReader<'_>, plan: &Plan<'_>, context: &Context) -> Result<u64> {
    let mut gappy = plan.spec.criterion_columns();
    gappy.retain(|&column| plan.spec.missing != Missing::Worst && segment.census(column).1 > 0);
    let all_count = plan.spec.missing == Missing::Skip
        && plan.predicate.is_none()
        && !matches!(plan.spec.partition, Partition::Named(..));
    match gappy[..] {
        [] => return Ok(0),
        [only] if all_count => return Ok(segment.census(only).1),
        _ => {}
    }
    let counts = context.map_ranges(segment.rows, CODE_TASK, |rows| {
        let mut gaps = vec![0u8; rows.len().div_ceil(8)];
        for &column in &gappy {
            let bits = segment.missing_bits(column, rows.clone())?.unwrap_or_default();
            gaps.iter_mut().zip(bits).for_each(|(gaps, bits)| *gaps |= bits);
        }
        if all_count {
            return Ok(gaps.iter().map(|bits| u64::from(bits.count_ones())).sum());
        }
        let picked: Vec<u32> = (0..rows.len() as u32)
            .filter(|row| gaps[*row as usize / 8] >> (row % 8) & 1 != 0)
            .collect();
        let columns = take(segment, plan, rows.clone(), &picked)?;
        Ok(plan
            .prepare_or_note(&columns, &|index| {
                segment.id(rows.start + picked[index as usize] as usize, false)
            })?
            .skipped)
    })?;
    Ok(counts.into_iter().sum())
}
