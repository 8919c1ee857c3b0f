//! Taking a scan's rows, and keeping the best row of each box that may matter.
//!
//! Finding a row's box costs more than comparing it, so most rows are ruled out before that, by a
//! sieve of plain keys. The scan reads that sieve too, which lets it pass over parts of a file and
//! stop early in a store.

use super::grid::Grid;
use crate::Result;
use crate::kernel::{Classes, Collector, Ids, Keep, Points, Rule, Sieve, Strip};
use crate::message::{message, option};
use crate::runtime::{Context, into_inner, lock, pieces};
use crate::scan::{IdOf, Sink};
use crate::skyline::{Chunk, Found, Members};
use foldhash::HashMap;
use std::sync::{Arc, Mutex};

/// Rows are taken this many at a time.
const SLICE: usize = 2048;
/// With more boxes than this, their rows alone make the sieve of keys, without their corners.
const MOST_BOXES_WITH_CORNERS: usize = 2048;

pub(super) struct BoxSink {
    grid: Grid,
    /// Is offered each box once, and finds the wanted ones.
    collector: Collector,
    holders: Mutex<Holders>,
    /// Rejects rows by their keys.
    row_sieve: Mutex<Option<Arc<Sieve>>>,
    partition: Option<usize>,
    context: Context,
}

/// The best row so far of each box that has not been ruled out.
struct Holders {
    by_box: HashMap<Box<[u64]>, Holder>,
    /// How many rows have had their boxes found.
    rows_boxed: usize,
    /// How many such rows call for a new sieve of keys.
    renewal_due: usize,
    /// How many boxes call for dropping those that are ruled out.
    purge_due: usize,
}

struct Holder {
    point: Box<[u64]>,
    id: u64,
}

impl BoxSink {
    pub(super) fn new(grid: Grid, keep: Keep, has_parts: bool, context: &Context) -> Self {
        let dimensions = grid.dimensions();
        let partition = has_parts.then(|| dimensions - 2);
        let rule = Rule { partition, ..Rule::new(keep) };
        let holders = Holders {
            by_box: HashMap::default(),
            rows_boxed: 0,
            renewal_due: SLICE,
            purge_due: SLICE,
        };
        Self {
            grid,
            collector: Collector::new(dimensions, rule, &context.with_memory(context.memory / 2)),
            holders: Mutex::new(holders),
            row_sieve: Mutex::default(),
            partition,
            context: context.clone(),
        }
    }

    pub(super) fn finish(self) -> Result<Found> {
        let boxes = self.collector.finish()?;
        let holders = into_inner(self.holders).by_box;
        let kept = boxes.points.iter().zip(&boxes.levels);
        let mut kept = Vec::from_iter(kept.map(|(of, &level)| (&holders[of], level)));
        kept.sort_unstable_by_key(|(holder, _)| holder.id);
        let mut points = Points::with_capacity(self.grid.dimensions(), kept.len());
        let mut members = Chunk::default();
        for (holder, level) in kept {
            points.push(&holder.point);
            members.ids.push(holder.id);
            members.levels.push(level);
        }
        Ok(Found { members: Members::from(members), points: Some(points) })
    }

    /// Takes a slice of rows. Returns those that are now the best of their boxes.
    fn take(&self, slice: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let mut rows = Vec::new();
        match self.sieve() {
            Some(sieve) => sieve.pass_pivots(slice, &mut rows),
            None => rows.extend(0..slice[0].values.len() as u32),
        }
        if rows.is_empty() {
            return Ok(rows);
        }
        let boxes = self.grid.boxes(slice, &rows);
        let boxes = strips_of(&boxes);
        let mut hopeful = Vec::new();
        match self.collector.sieve() {
            Some(sieve) => sieve.pass(&boxes, &mut hopeful),
            None => hopeful.extend(0..rows.len() as u32),
        }
        let boxes = Points::gather(&boxes, hopeful.iter().map(|&index| index as usize));
        let hopeful = Vec::from_iter(hopeful.iter().map(|&index| rows[index as usize]));
        let points = Points::gather(slice, hopeful.iter().map(|&row| row as usize));

        let mut held = Vec::new();
        let mut new_boxes = vec![Vec::new(); slice.len()];
        let mut holders = lock(&self.holders);
        for ((of, point), row) in boxes.iter().zip(points.iter()).zip(hopeful) {
            let id = ids(row)?;
            if let Some(holder) = holders.by_box.get_mut(of) {
                let nearness = self.grid.compare_distances(of, point, &holder.point);
                if nearness.then(id.cmp(&holder.id)).is_ge() {
                    continue;
                }
                holder.point.copy_from_slice(point);
                holder.id = id;
            } else {
                holders.by_box.insert(of.into(), Holder { point: point.into(), id });
                new_boxes.iter_mut().zip(of).for_each(|(column, &key)| column.push(key));
            }
            held.push(row);
        }
        self.purge(&mut holders)?;
        holders.rows_boxed += rows.len();
        let is_renewal_due = holders.rows_boxed >= holders.renewal_due;
        if is_renewal_due {
            holders.renewal_due = 4 * holders.rows_boxed;
        }
        drop(holders);

        self.collector.offer(&strips_of(&new_boxes), &|_| Ok(0))?;
        if is_renewal_due {
            self.refresh(slice)?;
        }
        Ok(held)
    }

    /// Forgets the boxes that are ruled out, once there may be many.
    fn purge(&self, holders: &mut Holders) -> Result<()> {
        // Two lists of keys, an entry in a table that grows by doubling, and the allocator's share.
        let bytes_per_box = 16 * self.grid.dimensions() + 128;
        let is_crowded = holders.by_box.len() * bytes_per_box > self.context.memory / 2;
        if holders.by_box.len() < holders.purge_due && !is_crowded {
            return Ok(());
        }
        if let Some(sieve) = self.collector.sieve() {
            holders.by_box.retain(|of, _| !sieve.rejects(of));
        }
        holders.purge_due = SLICE.max(4 * holders.by_box.len());
        // The collector takes as much again, and a little is left for new boxes.
        let needed = holders.by_box.len() * bytes_per_box / 4 * 9;
        let narrow = || message!["give ", option("epsilon"), " larger sizes"];
        self.context.require_memory(needed, "the boxes", narrow)
    }
}

impl Sink for BoxSink {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let mut held = Vec::new();
        for range in pieces(0..strips[0].values.len(), SLICE) {
            let first = range.start as u32;
            let slice = Vec::from_iter(strips.iter().map(|strip| strip.slice(range.clone())));
            let taken = self.take(&slice, &|row| ids(first + row))?;
            held.extend(taken.into_iter().map(|row| first + row));
        }
        Ok(held)
    }

    fn sieve(&self) -> Option<Arc<Sieve>> {
        lock(&self.row_sieve).clone()
    }

    /// Some boxes each rule out all the boxes that they dominate. The row that holds such a box
    /// rules out all the rows that it dominates, and so do the corners of the next boxes.
    fn refresh(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        let rows = Vec::from_iter(0..sample[0].values.len() as u32);
        self.collector.merge(&strips_of(&self.grid.boxes(sample, &rows)))?;
        let Some(box_sieve) = self.collector.sieve() else { return Ok(()) };
        let guards = box_sieve.guards();
        let mut points = Points::new(self.grid.dimensions());
        let holders = lock(&self.holders);
        for holder in guards.iter().filter_map(|of| holders.by_box.get(of)) {
            points.push(&holder.point);
        }
        drop(holders);
        if guards.len() <= MOST_BOXES_WITH_CORNERS {
            guards.iter().for_each(|of| self.grid.push_next_corners(of, &mut points));
        }
        let classes = Classes::of(&points, vec![Ids::One(0); points.len()]);
        let rule = Rule { partition: self.partition, ..Rule::new(Keep::Band(1)) };
        let sieve = Sieve::new(&classes, rule, sample, &self.context)?;
        *lock(&self.row_sieve) = Some(Arc::new(sieve));
        Ok(())
    }
}

fn strips_of(columns: &[Vec<u64>]) -> Vec<Strip<'_, u64>> {
    columns.iter().map(|values| Strip { values, flip: 0 }).collect()
}
