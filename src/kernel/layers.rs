//! Every point's layer, in one pass.
//!
//! A point's layer is one more than the deepest layer among its dominators. Slots are in an order
//! where dominators come first, and each entry of the tree knows the deepest layer below it, so a
//! search skips whatever cannot beat the deepest dominator found so far.

use super::Index;
use super::index::{FAN_OUT, Guide, with_scratch, within};
use super::simd::{Lane, Simd};
use crate::Result;
use crate::runtime::Context;
use std::ops::ControlFlow;

/// Indexed points, and the layer of each.
pub(super) struct Layers {
    index: Index,
    /// For each level and entry, the deepest layer below it, from 1. They are negated, so that
    /// "deeper than" is the tree's own "at most".
    deepest: Vec<Vec<Lane>>,
    /// Layers past this one are not told apart.
    last: u32,
}

impl Layers {
    /// Layers distinct points that were indexed in lexicographic order. `depths` has the number of
    /// layers known to lie above each, in the order given, and gets the number that do.
    pub(super) fn new(
        index: Index,
        depths: &mut [u32],
        last: u32,
        context: &Context,
    ) -> Result<Self> {
        let deepest = (1..=index.height() as u32)
            .map(|level| vec![Lane([0; FAN_OUT]); index.len().div_ceil(FAN_OUT.pow(level)).max(1)])
            .collect();
        let mut layers = Self { index, deepest, last };
        for slot in 0..depths.len() {
            if slot % 8192 == 8191 {
                context.progress("layering", slot as u64, depths.len() as u64)?;
            }
            let depth = &mut depths[layers.index.original(slot)];
            *depth = layers.depth_of(layers.index.point(slot), *depth);
            if *depth < last {
                layers.record(slot, *depth as i32 + 1);
            }
        }
        Ok(layers)
    }

    /// The number of layers above a point that equals none of those layered so far, given that
    /// there are at least `known`.
    #[inline]
    pub(super) fn depth_of(&self, point: &[u64], known: u32) -> u32 {
        let Self { index, deepest, last } = self;
        with_scratch(point.len(), |codes| {
            let codes = index.encode(point, codes);
            let mut search = Deepest {
                index,
                point,
                codes,
                depths: deepest,
                deepest: known as i32,
                last: *last,
            };
            _ = index.walk(&mut search);
            search.deepest as u32
        })
    }

    fn record(&mut self, slot: usize, layer: i32) {
        let mut entry = slot;
        for level in &mut self.deepest {
            let deepest = &mut level[entry / FAN_OUT].0[entry % FAN_OUT];
            *deepest = (*deepest).min(-layer);
            entry /= FAN_OUT;
        }
    }
}

struct Deepest<'a> {
    index: &'a Index,
    point: &'a [u64],
    codes: &'a [i32],
    depths: &'a [Vec<Lane>],
    deepest: i32,
    last: u32,
}

impl Deepest<'_> {
    #[inline(always)]
    fn depth(&self, level: usize, entry: usize) -> i32 {
        -self.depths[level][entry / FAN_OUT].0[entry % FAN_OUT]
    }
}

impl Guide for Deepest<'_> {
    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, level: usize, node: usize, lanes: &[Lane]) -> u16 {
        let deeper = simd.at_most(&self.depths[level][node..=node], &[-self.deepest - 1]);
        deeper & simd.at_most(lanes, self.codes)
    }

    #[inline(always)]
    fn still_wants(&self, level: usize, entry: usize) -> bool {
        self.depth(level, entry) > self.deepest
    }

    #[inline(always)]
    fn visit(&mut self, slot: usize) -> ControlFlow<()> {
        if self.still_wants(0, slot) && within(self.index.point(slot), self.point) {
            self.deepest = self.depth(0, slot);
        }
        if self.deepest as u32 >= self.last {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
