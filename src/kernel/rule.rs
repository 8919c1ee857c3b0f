//! What counts as dominance, and which points are kept.

use super::finder::Finder;
use super::index::with_scratch;
use std::ops::ControlFlow;

/// Which points stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Those with fewer than this many dominators.
    Band(u32),
    /// Those in this many layers.
    Layers(u32),
    /// Those that nothing beats strictly in every dimension: all that any subspace can need.
    Unbeaten,
}

impl Keep {
    /// Every point, with its layer.
    pub(crate) const ALL_LAYERS: Self = Self::Layers(u32::MAX);

    /// A point stays if its depth is less than this. A point's *depth* is the number of its
    /// dominators in a band, and the number of layers above it in layers.
    pub(crate) fn depths(self) -> u32 {
        match self {
            Self::Band(depths) | Self::Layers(depths) => depths,
            Self::Unbeaten => 1,
        }
    }

    /// The level that users see for a depth. Layers count from 1.
    pub(crate) fn level(self, depth: u32) -> u32 {
        if let Self::Layers(_) = self { depth + 1 } else { depth }
    }
}

/// What counts as dominance, and what is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    pub keep: Keep,
    /// For a band, a dominator must be strictly better in one of this many leading dimensions.
    pub decisive: usize,
    /// The most ids to keep of equal points, the smallest first. At least the band.
    pub twins: usize,
    /// A dimension that tells apart points which never dominate each other.
    pub partition: Option<usize>,
}

impl Rule {
    /// Plain dominance, keeping all equal points.
    pub(crate) fn new(keep: Keep) -> Self {
        Self { keep, decisive: usize::MAX, twins: usize::MAX, partition: None }
    }

    /// Whether a dominator may be the better in any of so many dimensions.
    pub(super) fn is_plain(&self, dimensions: usize) -> bool {
        self.keep != Keep::Unbeaten && self.decisive >= dimensions
    }

    /// The number of dominators that rules a point out.
    pub(super) fn limit(&self) -> u32 {
        match self.keep {
            Keep::Band(band) => band,
            Keep::Layers(_) | Keep::Unbeaten => 1,
        }
    }

    /// The summed weight of the indexed points that dominate `point`, counted up to the limit.
    #[inline]
    pub(super) fn dominators(&self, index: &Finder, weights: &[u32], point: &[u64]) -> u32 {
        match index {
            Finder::Tree(index, Some(tally)) => tally.dominators(index, point, self.limit()),
            _ => self.each_dominator(index, weights, point, |_| {}),
        }
    }

    /// As [`Self::dominators`], telling `visit` the slot of each one that is counted.
    #[inline]
    pub(super) fn each_dominator(
        &self,
        index: &Finder,
        weights: &[u32],
        point: &[u64],
        mut visit: impl FnMut(usize),
    ) -> u32 {
        let decisive = self.decisive.min(point.len());
        if self.keep == Keep::Unbeaten {
            let beaten = |bound: &mut [u64]| {
                bound.iter_mut().zip(point).for_each(|(bound, key)| *bound = key - 1);
                index.search(bound, |slot, _| {
                    visit(slot);
                    ControlFlow::Break(())
                })
            };
            return (!point.contains(&0) && with_scratch(point.len(), beaten)).into();
        }
        if !(0..decisive).any(|dimension| index.reaches_below(dimension, point[dimension])) {
            return 0;
        }
        let limit = self.limit();
        let mut found = 0u32;
        index.search(point, |slot, strictly| {
            if strictly || index.point(slot).iter().zip(&point[..decisive]).any(|(a, b)| a != b) {
                let weight = if limit == 1 { 1 } else { weights[index.original(slot)] };
                found = found.saturating_add(weight);
                visit(slot);
            }
            if found < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        found
    }
}
