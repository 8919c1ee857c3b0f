//! Points, and the definition of dominance.

use super::Strip;

/// The most keys that a point may have.
pub(crate) const MAX_DIMENSIONS: usize = 136;

/// Whether `a` is no worse than `b` everywhere and better somewhere.
#[inline]
pub(crate) fn dominates<T: Ord>(a: &[T], b: &[T]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b) && a != b
}

/// Each value's place among the distinct values, from zero.
pub(crate) fn ranks<T: Ord>(values: impl Iterator<Item = T>) -> Vec<u64> {
    let mut sorted: Vec<(T, usize)> = values.zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let mut ranks = vec![0; sorted.len()];
    for (rank, equal) in sorted.chunk_by(|a, b| a.0 == b.0).enumerate() {
        equal.iter().for_each(|&(_, index)| ranks[index] = rank as u64);
    }
    ranks
}

/// Points with the same number of dimensions (at least one), one after another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Points {
    dimensions: usize,
    keys: Vec<u64>,
}

impl Points {
    pub(crate) fn new(dimensions: usize) -> Self {
        Self::from_keys(dimensions, Vec::new())
    }

    pub(crate) fn with_capacity(dimensions: usize, points: usize) -> Self {
        Self::from_keys(dimensions, Vec::with_capacity(points * dimensions))
    }

    pub(crate) fn from_keys(dimensions: usize, keys: Vec<u64>) -> Self {
        debug_assert!(dimensions > 0 && keys.len().is_multiple_of(dimensions));
        Self { dimensions, keys }
    }

    /// Points from a column of keys per dimension.
    pub(crate) fn from_columns(columns: &[Vec<u64>]) -> Self {
        let rows = 0..columns[0].len();
        let keys = rows.flat_map(|row| columns.iter().map(move |column| column[row]));
        Self::from_keys(columns.len(), keys.collect())
    }

    /// The points of some rows of a strip per dimension.
    pub(crate) fn gather(
        strips: &[Strip<'_, u64>],
        rows: impl ExactSizeIterator<Item = usize>,
    ) -> Self {
        let mut keys = Vec::with_capacity(rows.len() * strips.len());
        rows.for_each(|row| keys.extend(strips.iter().map(|strip| strip.get(row))));
        Self::from_keys(strips.len(), keys)
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.dimensions
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len() / self.dimensions
    }

    pub(crate) fn keys(&self) -> &[u64] {
        &self.keys
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[u64] {
        &self.keys[index * self.dimensions..][..self.dimensions]
    }

    pub(crate) fn iter(&self) -> std::slice::ChunksExact<'_, u64> {
        self.keys.chunks_exact(self.dimensions)
    }

    /// Every point's key in one dimension.
    pub(crate) fn column(&self, dimension: usize) -> impl Iterator<Item = u64> {
        self.iter().map(move |point| point[dimension])
    }

    /// Appends one point, or several laid end to end.
    #[inline]
    pub(crate) fn push(&mut self, keys: &[u64]) {
        self.keys.extend_from_slice(keys);
    }

    /// The given points, in the given order.
    pub(crate) fn take(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let indices = indices.into_iter();
        let mut taken = Self::with_capacity(self.dimensions, indices.size_hint().0);
        indices.for_each(|index| taken.push(self.get(index)));
        taken
    }
}
