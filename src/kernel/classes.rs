//! Distinct points, each with the ids of all the rows that have it.

use super::Points;
use crate::sort::sort_records;

/// The ids of equal points. One id needs no allocation.
#[derive(Clone, Debug)]
pub(crate) enum Ids {
    One(u64),
    Many(Vec<u64>),
}

impl Ids {
    pub(crate) fn as_slice(&self) -> &[u64] {
        match self {
            Self::One(id) => std::slice::from_ref(id),
            Self::Many(ids) => ids,
        }
    }

    /// The number of ids, as a weight.
    pub(super) fn weight(&self) -> u32 {
        self.as_slice().len().try_into().unwrap_or(u32::MAX)
    }

    /// Takes in another's ids, copying the shorter list only.
    pub(super) fn absorb(&mut self, mut other: Self) {
        if other.as_slice().len() > self.as_slice().len() {
            std::mem::swap(self, &mut other);
        }
        match self {
            Self::One(id) => *self = Self::Many([&[*id], other.as_slice()].concat()),
            Self::Many(ids) => ids.extend_from_slice(other.as_slice()),
        }
    }

    pub(super) fn keep_smallest(&mut self, most: usize) {
        if let Self::Many(ids) = self
            && ids.len() > most
        {
            ids.select_nth_unstable(most);
            ids.truncate(most);
            ids.shrink_to_fit();
        }
    }
}

/// Distinct points in lexicographic order, each standing for all the points equal to it.
#[derive(Clone, Debug)]
pub(crate) struct Classes {
    pub points: Points,
    pub ids: Vec<Ids>,
    /// The number of dominators in a band, or the layer.
    pub levels: Vec<u32>,
}

impl Classes {
    pub(crate) fn new(dimensions: usize) -> Self {
        Self { points: Points::new(dimensions), ids: Vec::new(), levels: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    /// The number of ids in all.
    pub(crate) fn rows(&self) -> usize {
        self.ids.iter().map(|ids| ids.as_slice().len()).sum()
    }

    pub(super) fn weights(&self) -> Vec<u32> {
        self.ids.iter().map(Ids::weight).collect()
    }

    /// Keeps only the least id of each class.
    pub(crate) fn keep_first_ids(&mut self) {
        self.ids.iter_mut().for_each(|ids| ids.keep_smallest(1));
    }

    /// Every id with its class, ascending.
    pub(crate) fn members(&self) -> (Vec<u64>, Vec<u32>) {
        let mut pairs: Vec<[u64; 2]> = Vec::with_capacity(self.rows());
        for (ids, class) in self.ids.iter().zip(0..) {
            pairs.extend(ids.as_slice().iter().map(|&id| [id, class]));
        }
        sort_records(pairs.as_flattened_mut(), 2, 1);
        pairs.into_iter().map(|[id, class]| (id, class as u32)).unzip()
    }

    /// Merges equal points, and drops nothing.
    pub(crate) fn of(points: &Points, mut ids: Vec<Ids>) -> Self {
        let mut order: Vec<[u64; 2]> =
            points.column(0).zip(0..).map(|(key, index)| [key, index]).collect();
        sort_records(order.as_flattened_mut(), 2, 1);
        let point = |&[_, index]: &[u64; 2]| points.get(index as usize);
        let mut take_ids =
            |&[_, index]: &[u64; 2]| std::mem::replace(&mut ids[index as usize], Ids::One(0));
        let mut classes = Self::new(points.dimensions());
        for tied in order.chunk_by_mut(|a, b| a[0] == b[0]) {
            tied.sort_unstable_by_key(point);
            for equal in tied.chunk_by(|a, b| point(a) == point(b)) {
                let mut merged = take_ids(&equal[0]);
                for twin in &equal[1..] {
                    merged.absorb(take_ids(twin));
                }
                classes.points.push(point(&equal[0]));
                classes.ids.push(merged);
            }
        }
        classes.levels = vec![0; classes.len()];
        classes
    }
}
