//! The points, sorted once in each dimension, and their projections on a subspace.

use crate::Result;
use crate::kernel::{Points, set_bits};
use crate::runtime::Context;
use std::cmp::Ordering;

pub(super) struct Table<'a> {
    pub points: &'a Points,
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

    /// The runs of points with equal keys, in order.
    pub(super) fn runs(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        (0..self.starts.len() - 1).map(|run| self.run(run))
    }

    /// The points with the same key as `point`, which is among them.
    pub(super) fn tied_with(&self, point: u32) -> &[u32] {
        self.run(self.runs[point as usize] as usize)
    }
}

impl<'a> Table<'a> {
    pub(super) fn new(points: &'a Points, context: &'a Context) -> Result<Self> {
        let lists = context.map(points.dimensions(), |column| Ok(List::new(points, column)))?;
        Ok(Self { points, context, lists })
    }

    pub(super) fn all(&self) -> std::ops::Range<u32> {
        0..self.points.len() as u32
    }

    #[inline]
    pub(super) fn key(&self, point: u32, dimension: usize) -> u64 {
        self.points.get(point as usize)[dimension]
    }

    /// The list with the most distinct keys among `dimensions`, of which there is at least one.
    pub(super) fn finest(&self, dimensions: &[usize]) -> &List {
        let lists = dimensions.iter().map(|&dimension| &self.lists[dimension]);
        lists.max_by_key(|list| list.starts.len()).unwrap_or(&self.lists[0])
    }

    #[inline]
    pub(super) fn project(&self, point: u32, dimensions: &[usize]) -> impl Iterator<Item = u64> {
        let keys = self.points.get(point as usize);
        dimensions.iter().map(|&dimension| keys[dimension])
    }

    /// Compares two projections as in a dictionary.
    #[inline]
    pub(super) fn compare(&self, a: u32, b: u32, dimensions: &[usize]) -> Ordering {
        self.project(a, dimensions).cmp(self.project(b, dimensions))
    }
}

/// The dimensions of a subspace, ascending.
pub(super) fn dimensions_of(subspace: u32) -> Vec<usize> {
    set_bits([subspace.into()]).map(|dimension| dimension as usize).collect()
}
