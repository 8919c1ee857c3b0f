//! The least and greatest finite values of some columns, gathered as batches go by.

use crate::runtime::{into_inner, lock};
use crate::value::{Column, Extent};
use std::sync::Mutex;

/// An extent for each column of the batches so far, or `None` while it has had no finite value.
pub(super) struct Extents(Mutex<Vec<Option<Extent>>>);

impl Extents {
    pub(super) fn new(columns: usize) -> Self {
        Self(Mutex::new(vec![None; columns]))
    }

    pub(super) fn add(&self, batch: &[Column]) {
        let own = Vec::from_iter(batch.iter().map(Column::finite_extent));
        for (all, own) in lock(&self.0).iter_mut().zip(own) {
            *all = Extent::union(*all, own);
        }
    }

    pub(super) fn finish(self) -> Vec<Option<Extent>> {
        into_inner(self.0)
    }
}
