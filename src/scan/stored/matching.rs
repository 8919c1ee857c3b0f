//! Finding exactly which rows of a store pass a plan's conditions, from as few bytes as it takes.

use super::block::Block;
use super::conditions::Test;
use super::screen::Screen;
use super::segment_plan::SegmentPlan;
use super::table::{BLOCK, Bounds, LONGEST_TASK};
use super::view::StoreView;
use crate::Result;
use crate::kernel::RowSet;
use crate::runtime::{Context, pieces};
use crate::scan::Missing;
use crate::scan::plan::Plan;
use crate::store::Reader;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The rows of a store that pass a plan's conditions, whether or not they have every criterion.
/// The rows that are looked at are added to `rows_read`.
pub(in crate::scan) fn count_matching(
    view: &StoreView,
    reader: &Reader<'_>,
    plan: &Plan<'_>,
    rows_read: &AtomicU64,
    context: &Context,
) -> Result<u64> {
    let mut count = 0;
    for segment in view.segments(reader) {
        let coded = SegmentPlan::new(segment, plan)?;
        let all = |rows: Range<usize>| {
            rows_read.fetch_add(rows.len() as u64, Relaxed);
            Ok(RowSet::full(rows.len()))
        };
        let counts = matching(&coded, &all, context, |_, rows| Ok(rows.len() as u64))?;
        count += counts.into_iter().sum::<u64>();
    }
    Ok(count)
}

/// The rows of a segment that pass the conditions but lack a criterion. Where that is an error,
/// this fails on the one with the least number.
pub(super) fn count_skipped(coded: &SegmentPlan<'_>, context: &Context) -> Result<u64> {
    let SegmentPlan { segment, plan, .. } = *coded;
    let mut gappy = plan.spec.criterion_columns();
    gappy.retain(|&column| segment.may_have_gaps(column));
    let all_count = plan.spec.missing == Missing::Skip && Test::new(coded, false)?.is_trivial();
    match gappy[..] {
        [] => return Ok(0),
        [only] if all_count && let Some(count) = segment.missing_count(only) => return Ok(count),
        _ => {}
    }
    let gaps = |rows: Range<usize>| segment.gaps(&gappy, rows);
    if plan.spec.missing == Missing::Skip {
        let counts = matching(coded, &gaps, context, |_, rows| Ok(rows.len() as u64))?;
        return Ok(counts.into_iter().sum());
    }
    let first_ids = matching(coded, &gaps, context, |first, rows| {
        let rows: Vec<u32> = rows.to_vec().iter().map(|row| first as u32 + row).collect();
        segment.stored.announce_numbers(&rows);
        Ok(segment.stored.ids(&rows)?.into_iter().min())
    })?;
    if let Some(id) = first_ids.into_iter().flatten().min() {
        let columns = coded.take(&[id as u32 - segment.stored.start as u32])?;
        plan.prepare_or_note(&columns, &|_| Ok(id))?;
    }
    Ok(0)
}

/// Hands `visit` those of the `eligible` rows that pass the conditions, a range at a time with the
/// range's first row. Ranges start at multiples of 64.
pub(super) fn matching<T: Send>(
    coded: &SegmentPlan<'_>,
    eligible: &(dyn Fn(Range<usize>) -> Result<RowSet> + Sync),
    context: &Context,
    visit: impl Fn(usize, &RowSet) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let test = Test::new(coded, false)?;
    let end = Bounds::new(coded)?.end(|extents| coded.plan.may_match(&|slot| extents[slot]));
    let mut screen = Screen::new(coded, &test, None)?;
    // The rows that are sure to pass, and then those that codes leave open.
    let split = |block: &Block<'_>, mut open: RowSet| {
        test.retain_possible(block, &mut open);
        let mut certain = open.clone();
        test.retain_certain(block, &mut certain);
        open.remove_all(&certain);
        [certain, open]
    };
    Block::prefetch(coded, &screen.details, 0..end);
    if end >= 8 * BLOCK {
        let start = end / 2 / BLOCK * BLOCK;
        let sample = Block::of_table(coded, &screen.details, start..start + BLOCK)?;
        let [_, open] = split(&sample, eligible(start..start + BLOCK)?);
        screen.tune(&sample, open, end, true);
        Block::prefetch(coded, &screen.details, 0..end);
    }
    context.map_ranges(end, LONGEST_TASK, |rows| {
        context.progress("counting", rows.start as u64, end as u64)?;
        let mut passing = RowSet::empty(0);
        let mut judge = screen.judge();
        for rows in pieces(rows.clone(), BLOCK) {
            let eligible = eligible(rows.clone())?;
            if eligible.is_empty() {
                passing.append(&eligible);
                continue;
            }
            let block = Block::of_table(coded, &screen.details, rows.clone())?;
            let [certain, open] = split(&block, eligible);
            passing.append(&certain);
            screen.examine(&block, &open.to_vec(), rows.start, &mut judge);
        }
        for wanted in judge.settle()?.chunks(BLOCK) {
            let columns = (!test.needs_only_keys()).then(|| coded.take(wanted)).transpose()?;
            for (index, &row) in wanted.iter().enumerate() {
                if columns.as_ref().is_none_or(|columns| coded.plan.admits(columns, index)) {
                    passing.insert(row as usize - rows.start);
                }
            }
        }
        visit(rows.start, &passing)
    })
}
