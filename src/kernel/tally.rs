//! Counting a point's dominators by whole subtrees, for bands so wide that there are many.
//!
//! Each entry of the tree gets its worst corner and its total weight. If that corner dominates a
//! point then so does everything below the entry, so a search goes down only along the border of
//! the point's box.

use super::index::{FAN_OUT, Guide, pack, within};
use super::scale::UNUSED;
use super::simd::{Lane, Simd};
use super::{Index, MAX_DIMENSIONS};
use std::ops::ControlFlow;

pub(super) struct Tally {
    /// From the points up.
    levels: Vec<Level>,
}

struct Level {
    /// The entries' worst corners, laid out as the index lays out their best.
    worst: Vec<Lane>,
    weights: Vec<u32>,
}

impl Tally {
    /// `weights` are in the order in which the points were given to the index.
    pub(super) fn new(index: &Index, weights: &[u32]) -> Self {
        let dimensions = index.scales().len();
        let weights = (0..index.len()).map(|slot| weights[index.original(slot)]).collect();
        let mut levels = vec![Level { worst: index.corners(0).to_vec(), weights }];
        for level in 1..index.height() {
            let below = &levels[level - 1];
            let total = |node: &[u32]| node.iter().copied().fold(0, u32::saturating_add);
            let weights: Vec<u32> = below.weights.chunks(FAN_OUT).map(total).collect();
            let greatest = |node: usize, dimension: usize| {
                let codes = below.worst[node * dimensions + dimension].0;
                codes.into_iter().filter(|&code| code != UNUSED).fold(0, i32::max)
            };
            levels.push(Level { worst: pack(weights.len(), dimensions, greatest), weights });
        }
        Self { levels }
    }

    /// The total weight of the points that dominate `point`, or some total of at least `limit`.
    pub(super) fn dominators(&self, index: &Index, point: &[u64], limit: u32) -> u32 {
        let mut codes = [0; MAX_DIMENSIONS];
        let codes = index.encode(point, &mut codes);
        let mut sure = [0; MAX_DIMENSIONS];
        for ((sure, scale), &key) in sure.iter_mut().zip(index.scales()).zip(point) {
            *sure = scale.last_code_within(key);
        }
        let sure = &sure[..point.len()];
        let mut count = Count { tally: self, index, point, codes, sure, limit, found: 0 };
        _ = index.walk(&mut count);
        count.found
    }
}

struct Count<'a> {
    tally: &'a Tally,
    index: &'a Index,
    point: &'a [u64],
    codes: &'a [i32],
    /// The codes up to which a key is sure to be at most the point's.
    sure: &'a [i32],
    limit: u32,
    found: u32,
}

impl Guide for Count<'_> {
    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, level: usize, node: usize, lanes: &[Lane]) -> u16 {
        let Level { worst, weights } = &self.tally.levels[level];
        let worst = &worst[node * lanes.len()..][..lanes.len()];
        let mut open = simd.at_most(lanes, self.codes);
        let mut inside = open & simd.at_most(worst, self.sure);
        while inside != 0 {
            let entry = inside.trailing_zeros() as usize;
            inside &= inside - 1;
            // An entry whose corner is the point itself may hold its twin, which is no dominator.
            if worst.iter().zip(self.codes).any(|(lane, &code)| lane.0[entry] != code) {
                self.found = self.found.saturating_add(weights[node * FAN_OUT + entry]);
                open ^= 1 << entry;
            }
        }
        open
    }

    #[inline(always)]
    fn still_wants(&self, _level: usize, _entry: usize) -> bool {
        self.found < self.limit
    }

    #[inline(always)]
    fn visit(&mut self, slot: usize) -> ControlFlow<()> {
        let other = self.index.point(slot);
        if within(other, self.point) && other != self.point {
            self.found = self.found.saturating_add(self.tally.levels[0].weights[slot]);
        }
        ControlFlow::Continue(())
    }
}
