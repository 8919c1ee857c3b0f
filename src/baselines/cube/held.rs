//! The rows that an algorithm holds in memory, and the subspaces that they are seen in.

use super::table::{index_of, keys_of};
use crate::kernel::{Points, set_bits};
use std::cmp::Ordering;

/// Some of the table's rows, numbered as they came.
pub(super) struct Held {
    pub points: Points,
    /// Each one's index in the table.
    pub indices: Vec<u32>,
}

impl Held {
    pub(super) fn new(dimensions: usize) -> Self {
        Self { points: Points::new(dimensions), indices: Vec::new() }
    }

    /// Holds a record of the table, and gives its number.
    pub(super) fn push(&mut self, record: &[u64]) -> u32 {
        self.points.push(keys_of(record));
        self.indices.push(index_of(record));
        self.indices.len() as u32 - 1
    }

    pub(super) fn all(&self) -> std::ops::Range<u32> {
        0..self.indices.len() as u32
    }

    #[inline]
    pub(super) fn key(&self, point: u32, dimension: usize) -> u64 {
        self.points.get(point as usize)[dimension]
    }

    #[inline]
    pub(super) fn project(&self, point: u32, dimensions: &[usize]) -> impl Iterator<Item = u64> {
        project(self.points.get(point as usize), dimensions)
    }

    /// Compares two projections as in a dictionary.
    #[inline]
    pub(super) fn compare(&self, a: u32, b: u32, dimensions: &[usize]) -> Ordering {
        self.project(a, dimensions).cmp(self.project(b, dimensions))
    }
}

#[inline]
pub(super) fn project(keys: &[u64], dimensions: &[usize]) -> impl Iterator<Item = u64> {
    dimensions.iter().map(|&dimension| keys[dimension])
}

/// The dimensions of a subspace, ascending.
pub(super) fn dimensions_of(subspace: u32) -> Vec<usize> {
    set_bits([subspace.into()]).map(|dimension| dimension as usize).collect()
}
