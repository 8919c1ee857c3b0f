//! Finding a point's dominators, through whichever of the tree and the bitmaps suits the points.

use super::bitmaps::Bitmaps;
use super::{Index, Points};
use crate::Result;
use crate::runtime::Context;
use std::ops::ControlFlow;

/// With fewer dimensions, the tree splits on each often enough to be the quicker.
const BITMAP_DIMENSIONS: usize = 6;

/// Some points, each in a slot. Neighbouring slots are best searched for one after the other.
pub(super) enum Finder {
    Tree(Index),
    Bitmaps(Bitmaps),
}

impl Finder {
    /// `partition` is as in a [`Rule`](super::Rule). Only the tree can keep parts apart.
    pub(super) fn new(
        points: &Points,
        partition: Option<usize>,
        context: &Context,
    ) -> Result<Self> {
        if partition.is_none() && points.dimensions() >= BITMAP_DIMENSIONS && points.len() > 0 {
            let bitmaps = Bitmaps::new(points, context)?;
            if bitmaps.are_sharp() {
                return Ok(Self::Bitmaps(bitmaps));
            }
        }
        Index::new(points, partition, context).map(Self::Tree)
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Tree(index) => index.len(),
            Self::Bitmaps(bitmaps) => bitmaps.points().len(),
        }
    }

    #[inline(always)]
    pub(super) fn point(&self, slot: usize) -> &[u64] {
        match self {
            Self::Tree(index) => index.point(slot),
            Self::Bitmaps(bitmaps) => bitmaps.points().get(slot),
        }
    }

    /// The place among the given points of the one in a slot.
    #[inline(always)]
    pub(super) fn original(&self, slot: usize) -> usize {
        match self {
            Self::Tree(index) => index.original(slot),
            Self::Bitmaps(bitmaps) => bitmaps.original(slot),
        }
    }

    /// Whether some point might be below `key` in a dimension.
    #[inline(always)]
    pub(super) fn reaches_below(&self, dimension: usize, key: u64) -> bool {
        match self {
            Self::Tree(index) => index.reaches_below(dimension, key),
            Self::Bitmaps(bitmaps) => bitmaps.reaches_below(dimension, key),
        }
    }

    /// As [`Index::search`].
    #[inline]
    pub(super) fn search(
        &self,
        bound: &[u64],
        mut visit: impl FnMut(usize, bool) -> ControlFlow<()>,
    ) -> bool {
        match self {
            Self::Tree(index) => index.search(bound, visit),
            Self::Bitmaps(bitmaps) => bitmaps.below(bound, |slot| visit(slot, false)),
        }
    }
}
