//! Finding a point's dominators, through whichever of the tree and the bitmaps suits the points.

use super::bitmaps::Bitmaps;
use super::tally::Tally;
use super::{Index, Points, Rule};
use crate::Result;
use crate::runtime::Context;
use std::ops::ControlFlow;

/// With fewer dimensions, the tree splits on each often enough to be the quicker.
const BITMAP_DIMENSIONS: usize = 6;
/// Past this many, dominators are counted by whole subtrees rather than found one at a time.
const MOST_VISITED: u32 = 128;

/// Some points, each in a slot. Neighbouring slots are best searched for one after the other.
pub(super) enum Finder {
    Tree(Index, Option<Tally>),
    Bitmaps(Bitmaps),
}

impl Finder {
    /// A finder of the dominators that a rule counts. Each point has a weight.
    pub(super) fn new(
        points: &Points,
        weights: &[u32],
        rule: Rule,
        context: &Context,
    ) -> Result<Self> {
        let counts_many = rule.limit() > MOST_VISITED && rule.is_plain(points.dimensions());
        // Only the tree can keep parts apart.
        let needs_tree = counts_many || rule.partition.is_some() || points.len() == 0;
        if !needs_tree && points.dimensions() >= BITMAP_DIMENSIONS {
            let bitmaps = Bitmaps::new(points, context)?;
            if bitmaps.are_sharp() {
                return Ok(Self::Bitmaps(bitmaps));
            }
        }
        let index = Index::new(points, rule.partition, context)?;
        let tally = counts_many.then(|| Tally::new(&index, weights));
        Ok(Self::Tree(index, tally))
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Tree(index, _) => index.len(),
            Self::Bitmaps(bitmaps) => bitmaps.points().len(),
        }
    }

    #[inline(always)]
    pub(super) fn point(&self, slot: usize) -> &[u64] {
        match self {
            Self::Tree(index, _) => index.point(slot),
            Self::Bitmaps(bitmaps) => bitmaps.points().get(slot),
        }
    }

    /// The place among the given points of the one in a slot.
    #[inline(always)]
    pub(super) fn original(&self, slot: usize) -> usize {
        match self {
            Self::Tree(index, _) => index.original(slot),
            Self::Bitmaps(bitmaps) => bitmaps.original(slot),
        }
    }

    /// Whether some point might be below `key` in a dimension.
    #[inline(always)]
    pub(super) fn reaches_below(&self, dimension: usize, key: u64) -> bool {
        match self {
            Self::Tree(index, _) => index.reaches_below(dimension, key),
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
            Self::Tree(index, _) => index.search(bound, visit),
            Self::Bitmaps(bitmaps) => bitmaps.below(bound, |slot| visit(slot, false)),
        }
    }
}
