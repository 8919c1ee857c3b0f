//! Every point's layer, in one pass.
//!
//! A point's layer is one more than the deepest layer among its dominators. Slots are in an order
//! where dominators come first, and each entry of the tree knows the deepest layer below it, so a
//! search skips whatever cannot beat the deepest dominator found so far.

use super::index::{FAN_OUT, Guide, within};
use super::simd::{Lane, Simd};
use super::{Index, MAX_DIMENSIONS};
use crate::Result;
use crate::runtime::Context;
use std::ops::ControlFlow;

/// The layer of the point in each slot, from 1. The points are distinct, and were indexed in
/// lexicographic order. Layers past `last` are not told apart.
pub(super) fn layers(index: &Index, last: u32, context: &Context) -> Result<Vec<u32>> {
    // Negated, so that "deeper than" is the tree's own "at most".
    let mut depths: Vec<Vec<Lane>> = (1..=index.height() as u32)
        .map(|level| vec![Lane([0; FAN_OUT]); index.len().div_ceil(FAN_OUT.pow(level))])
        .collect();
    let mut codes = [0; MAX_DIMENSIONS];
    let mut layers = Vec::with_capacity(index.len());
    for slot in 0..index.len() {
        if slot % 8192 == 8191 {
            context.progress("layering", slot as u64, index.len() as u64)?;
        }
        let point = index.point(slot);
        let codes = index.encode(point, &mut codes);
        let mut search = Deepest { index, point, codes, depths: &depths, deepest: 0, last };
        _ = index.walk(&mut search);
        let layer = search.deepest + 1;
        layers.push(layer as u32);
        if layer as u32 > last {
            continue;
        }
        let mut entry = slot;
        for level in &mut depths {
            let depth = &mut level[entry / FAN_OUT].0[entry % FAN_OUT];
            *depth = (*depth).min(-layer);
            entry /= FAN_OUT;
        }
    }
    Ok(layers)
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
