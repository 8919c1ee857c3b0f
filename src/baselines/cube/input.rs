//! What the top-down algorithms hold of the table, sorted once in each dimension.
//!
//! Only the full space needs the whole table. If that does not fit in memory, its skyline is found
//! a block at a time. Any other row of a subspace's skyline coincides there with a row of that one,
//! so a second scan adds the rows that share a value with one.

use super::Budget;
use super::divide::skylist;
use super::held::Held;
use super::table::{BUDGET_SHARE, Table, keys_of};
use crate::Result;
use crate::kernel::Points;
use crate::runtime::Context;
use foldhash::HashSet;

pub(super) struct Input<'a> {
    pub held: Held,
    pub context: &'a Context,
    lists: Vec<List>,
}

/// The points in the order of one dimension.
pub(super) struct List {
    pub dimension: usize,
    order: Vec<u32>,
    /// Where each run of equal keys starts in the order, and where the last ends.
    starts: Vec<u32>,
    /// The run that each point is in.
    runs: Vec<u32>,
}

impl List {
    fn new(points: &Points, dimension: usize) -> Self {
        let mut sorted: Vec<(u64, u32)> = points.column(dimension).zip(0..).collect();
        sorted.sort_unstable();
        let (mut starts, mut runs) = (vec![0], vec![0; sorted.len()]);
        for (run, equal) in sorted.chunk_by(|a, b| a.0 == b.0).enumerate() {
            equal.iter().for_each(|&(_, point)| runs[point as usize] = run as u32);
            starts.push(starts[run] + equal.len() as u32);
        }
        Self { dimension, order: sorted.iter().map(|&(_, point)| point).collect(), starts, runs }
    }

    fn run(&self, run: usize) -> &[u32] {
        &self.order[self.starts[run] as usize..self.starts[run + 1] as usize]
    }

    /// The points with the same key as `point`, which is among them.
    pub(super) fn tied_with(&self, point: u32) -> &[u32] {
        self.run(self.runs[point as usize] as usize)
    }
}

impl<'a> Input<'a> {
    pub(super) fn read(table: &'a Table, budget: &Budget<'_>) -> Result<Self> {
        let context = &table.context;
        let dimensions = table.dimensions;
        // A row with its places in the lists, and for each thread its projection and a few indices.
        let threads = context.threads.min(1 << dimensions);
        let row_bytes = 20 * dimensions + threads * (8 * dimensions + 24);
        let block_rows = (context.memory / BUDGET_SHARE / (16 * dimensions + 24)).max(1);
        let fits = table.len() * row_bytes <= context.memory / 2;
        let values = if fits { None } else { Some(skyline_values(table, block_rows, budget)?) };

        let mut held = Held::new(dimensions);
        table.scan(|record| {
            let is_shared = |values: &Vec<HashSet<u64>>| {
                values.iter().zip(record).any(|(values, key)| values.contains(key))
            };
            if values.as_ref().is_none_or(is_shared) {
                held.push(record);
                budget.require(held.indices.len() * row_bytes)?;
            }
            Ok(())
        })?;
        budget.take(held.indices.len() * row_bytes)?;
        let lists = context.map(dimensions, |column| Ok(List::new(&held.points, column)))?;
        Ok(Self { held, context, lists })
    }

    /// The list with the most distinct keys among `dimensions`, of which there is at least one.
    pub(super) fn finest(&self, dimensions: &[usize]) -> &List {
        let lists = dimensions.iter().map(|&dimension| &self.lists[dimension]);
        lists.max_by_key(|list| list.starts.len()).unwrap_or(&self.lists[0])
    }
}

/// For each dimension, the keys that the skyline of the full space has.
fn skyline_values(
    table: &Table,
    block_rows: usize,
    budget: &Budget<'_>,
) -> Result<Vec<HashSet<u64>>> {
    // The skyline of the earlier blocks, and then the present block.
    let mut points = Points::new(table.dimensions);
    let mut full = block_rows;
    table.scan(|record| {
        points.push(keys_of(record));
        if points.len() == full {
            points = distinct_skyline(&points, &table.context)?;
            full = block_rows.max(2 * points.len());
            budget.require(full * 16 * table.dimensions)?;
        }
        Ok(())
    })?;
    let skyline = distinct_skyline(&points, &table.context)?;
    Ok((0..table.dimensions).map(|dimension| skyline.column(dimension).collect()).collect())
}

fn distinct_skyline(points: &Points, context: &Context) -> Result<Points> {
    let dimensions = points.dimensions();
    let mut rows: Vec<&[u64]> = points.iter().collect();
    rows.sort_unstable();
    let sorted = Points::from_keys(dimensions, rows.concat());
    let unbeaten = skylist(&sorted, dimensions, context)?;
    let keys = unbeaten.iter().flat_map(|item| sorted.get(item.point as usize));
    Ok(Points::from_keys(dimensions, keys.copied().collect()))
}
