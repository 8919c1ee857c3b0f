//! Ranking every row of a table in memory at once, with no pruning.
//!
//! That is the quickest way for a few rows, for all layers, and for a front that most rows are on.

use super::records::Layout;
use super::sorted::PartRanker;
use crate::Result;
use crate::kernel::{Keep, Strip, Sweep};
use crate::runtime::Context;
use crate::sort::sort_in_parallel;
use crate::value::Column;
use std::ops::Range;

/// So few rows are ranked sooner than they could be pruned.
const FEW_ROWS: usize = 1024;
/// The rows that are tried, to see whether pruning would thin a larger table.
const TRIAL_ROWS: usize = 128;
/// The rows whose keys are made at a time.
const BATCH_ROWS: usize = 1 << 14;

/// A table whose every column is a criterion.
pub(crate) struct Matrix<'a> {
    pub rows: usize,
    /// For each column, what its keys are XORed with to make smaller better.
    pub flips: &'a [u64],
    /// Gives some ranges of a column's rows.
    pub read: &'a (dyn Fn(usize, &[Range<usize>]) -> Column + Sync),
}

/// Each row's depth. It gives nothing if a value is missing, or if a scan would do better.
pub(crate) fn rank_at_once(
    matrix: &Matrix<'_>,
    keep: Keep,
    context: &Context,
) -> Result<Option<Vec<u32>>> {
    let layout = Layout { part_words: 0, dimensions: matrix.flips.len() };
    // The records are sorted through a copy, and an index takes as much again.
    let fits = 32 * layout.width() * matrix.rows <= context.memory;
    let is_small = matrix.rows <= FEW_ROWS;
    if !(is_small || fits && is_hard_to_prune(matrix, layout, keep, context)?) {
        return Ok(None);
    }
    let mut records = vec![0; matrix.rows * layout.width()];
    let batches = records.chunks_mut(BATCH_ROWS * layout.width()).enumerate();
    let are_complete = context.map_each(batches, |(batch, records)| {
        let first = batch * BATCH_ROWS;
        let rows = first..first + records.len() / layout.width();
        write_records(matrix, layout, std::slice::from_ref(&rows), first, records)
    })?;
    if are_complete.contains(&false) {
        return Ok(None);
    }
    depths_by_id(&mut records, layout, keep, context).map(Some)
}

fn is_hard_to_prune(
    matrix: &Matrix<'_>,
    layout: Layout,
    keep: Keep,
    context: &Context,
) -> Result<bool> {
    if keep == Keep::ALL_LAYERS {
        return Ok(true);
    }
    if Sweep::new(layout.dimensions, keep).is_none() {
        return Ok(false);
    }
    let spread = (0..TRIAL_ROWS).map(|at| at * matrix.rows / TRIAL_ROWS);
    let sample: Vec<_> = spread.map(|row| row..row + 1).collect();
    let mut records = vec![0; TRIAL_ROWS * layout.width()];
    if !write_records(matrix, layout, &sample, 0, &mut records)? {
        return Ok(false);
    }
    let depths = depths_by_id(&mut records, layout, keep, context)?;
    let dropped = depths.iter().filter(|&&depth| depth >= keep.depths()).count();
    Ok(dropped <= TRIAL_ROWS / 8)
}

/// Fills `records` with some rows, whose ids run on from `first_id`. Says whether all their values
/// were there.
fn write_records(
    matrix: &Matrix<'_>,
    layout: Layout,
    rows: &[Range<usize>],
    first_id: usize,
    records: &mut [u64],
) -> Result<bool> {
    let columns: Vec<Column> =
        (0..layout.dimensions).map(|column| (matrix.read)(column, rows)).collect();
    if columns.iter().any(|column| column.missing().is_some()) {
        return Ok(false);
    }
    let strip = |(column, &flip)| Strip { values: Column::keys(column), flip };
    let strips: Vec<_> = columns.iter().zip(matrix.flips).map(strip).collect();
    let id = |row: u32| Ok(first_id as u64 + u64::from(row));
    layout.write(&strips, &id, |row| row, records)?;
    Ok(true)
}

/// The depths of records whose ids count from zero, in the order of those.
fn depths_by_id(
    records: &mut [u64],
    layout: Layout,
    keep: Keep,
    context: &Context,
) -> Result<Vec<u32>> {
    if records.is_empty() {
        return Ok(Vec::new());
    }
    sort_in_parallel(records, layout.width(), context)?;
    let mut ranker = PartRanker::new(layout, keep);
    let in_sorted_order = ranker.rank(records, context)?;
    let mut depths = vec![0; in_sorted_order.len()];
    for (record, &depth) in records.chunks_exact(layout.width()).zip(in_sorted_order) {
        // A front's rows need no write, which would miss the cache.
        if depth > 0 {
            depths[layout.id(record) as usize] = depth;
        }
    }
    Ok(depths)
}
