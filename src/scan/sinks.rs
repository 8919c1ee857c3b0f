//! What can take a scan's points.

use crate::Result;
use crate::kernel::{Collector, Index, Points, Sieve, Strip, dominates};
use crate::message::{message, option, switch};
use crate::runtime::{Context, into_inner, lock};
use std::collections::BinaryHeap;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

/// Gives the id of a row of the strips.
pub(crate) type IdOf<'a> = dyn Fn(u32) -> Result<u64> + 'a;

/// Takes points from several threads, in any order.
pub(crate) trait Sink: Sync {
    /// Takes a strip of keys per dimension. Returns the rows that it may keep, ascending.
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>>;

    /// A sieve whose rejects need not be offered.
    fn sieve(&self) -> Option<Arc<Sieve>> {
        None
    }

    /// Brings the sieve up to date, tuned for rows like `sample`.
    fn refresh(&self, _sample: &[Strip<'_, u64>]) -> Result<()> {
        Ok(())
    }
}

impl Sink for Collector<'_> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        self.offer(strips, ids)
    }

    fn sieve(&self) -> Option<Arc<Sieve>> {
        self.sieve()
    }

    fn refresh(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        self.merge(sample)
    }
}

/// Counts the dominators of some points, and keeps the first few of each in order of their keys.
pub(crate) struct Dominators<'a> {
    targets: &'a Points,
    most: usize,
    found: Vec<Mutex<Found>>,
}

#[derive(Default)]
struct Found {
    count: u64,
    best: BinaryHeap<(Vec<u64>, u64)>,
}

impl<'a> Dominators<'a> {
    pub(crate) fn new(targets: &'a Points, most: usize) -> Self {
        Self { targets, most, found: targets.iter().map(|_| Mutex::default()).collect() }
    }

    /// For each target, how many dominators it has, and the ids of the first.
    pub(crate) fn finish(self) -> Vec<(u64, Vec<u64>)> {
        let ids = |found: Found| {
            (found.count, found.best.into_sorted_vec().into_iter().map(|(_, id)| id).collect())
        };
        self.found.into_iter().map(into_inner).map(ids).collect()
    }
}

impl Sink for Dominators<'_> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let (points, mut held) = (Points::gather(strips, 0..strips[0].values.len()), Vec::new());
        for (target, found) in self.targets.iter().zip(&self.found) {
            let better: Vec<_> =
                points.iter().zip(0..).filter(|(point, _)| dominates(point, target)).collect();
            let Found { count, best } = &mut *lock(found);
            *count += better.len() as u64;
            for (point, row) in better {
                if best.len() < self.most || best.peek().is_some_and(|(last, _)| point <= &last[..])
                {
                    best.push((point.to_vec(), ids(row)?));
                    held.push(row);
                    if best.len() > self.most {
                        best.pop();
                    }
                }
            }
        }
        held.sort_unstable();
        held.dedup();
        Ok(held)
    }
}

/// Keeps the points that are at most one of some corners.
pub(crate) struct Within<'a> {
    /// The corners, inverted so that the index's "below" is "above".
    corners: Index,
    ids: Mutex<Vec<u64>>,
    /// The memory that each row will take in the end.
    row_bytes: usize,
    context: &'a Context,
}

impl<'a> Within<'a> {
    pub(crate) fn new(corners: &Points, row_bytes: usize, context: &'a Context) -> Result<Self> {
        let inverted = Points::from_keys(
            corners.dimensions(),
            corners.keys().iter().map(|key| !key).collect(),
        );
        Ok(Self {
            corners: Index::new(&inverted, None, context)?,
            ids: Mutex::default(),
            row_bytes,
            context,
        })
    }

    /// The ids, ascending.
    pub(crate) fn finish(self) -> Vec<u64> {
        let mut ids = into_inner(self.ids);
        ids.sort_unstable();
        ids
    }
}

impl Sink for Within<'_> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let inverted: Vec<_> =
            strips.iter().map(|strip| Strip { flip: !strip.flip, ..*strip }).collect();
        let points = Points::gather(&inverted, 0..strips[0].values.len());
        let within = points
            .iter()
            .zip(0..)
            .filter(|(point, _)| self.corners.below(point, |_| ControlFlow::Break(())));
        let rows: Vec<u32> = within.map(|(_, row)| row).collect();
        let (new, mut all) =
            (rows.iter().map(|&row| ids(row)).collect::<Result<Vec<_>>>()?, lock(&self.ids));
        all.extend(new);
        self.context.require_memory(
            all.len() * self.row_bytes,
            "the rows of the tied combos",
            || message!["leave out ", switch("all"), ", or add a ", option("where"), " filter"],
        )?;
        Ok(rows)
    }
}
