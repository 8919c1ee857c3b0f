//! In which subspaces is a point in the skyline? One walk of the tree settles them all.
//!
//! Comparing two points gives the dimensions where one is no worse and those where it is better.
//! It dominates in just the subspaces within the first set that meet the second. A node's corner
//! bounds the first set for all its points, so a node is skipped once every subspace within that
//! bound is settled.

use super::index::{FAN_OUT, Guide};
use super::simd::{Lane, Simd};
use super::{Index, MAX_DIMENSIONS};
use std::ops::ControlFlow;

/// For each dimension below six, the bits of a word whose subspace lacks it.
const WITHOUT: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// For each subspace of the first six dimensions, the bits of its subsets.
const SUBSETS: [u64; 64] = {
    let mut subsets = [0; 64];
    let mut pair = 0;
    while pair < 64 * 64 {
        let whole = pair / 64;
        let part = pair % 64;
        subsets[whole] |= ((part & !whole == 0) as u64) << part;
        pair += 1;
    }
    subsets
};

/// The places of the set bits of at least one word, ascending.
pub(crate) fn set_bits(words: impl AsRef<[u64]>) -> impl Iterator<Item = u32> {
    let mut word = 0;
    let mut bits = words.as_ref()[0];
    std::iter::from_fn(move || {
        while bits == 0 {
            word += 1;
            bits = *words.as_ref().get(word)?;
        }
        let bit = bits.trailing_zeros();
        bits &= bits - 1;
        Some(64 * word as u32 + bit)
    })
}

/// A set of subspaces: a bit for each mask of dimensions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Subspaces<W = Vec<u64>>(pub W);

impl<W: AsRef<[u64]>> Subspaces<W> {
    #[inline(always)]
    pub(crate) fn contains(&self, subspace: u32) -> bool {
        self.0.as_ref()[subspace as usize / 64] >> (subspace % 64) & 1 != 0
    }

    /// The members, ascending.
    pub(crate) fn into_members(self) -> impl Iterator<Item = u32> {
        set_bits(self.0)
    }

    /// The members that do not come from another member by adding one dimension.
    pub(crate) fn minimal(&self) -> Subspaces {
        let words = self.0.as_ref();
        let minimal = words.iter().enumerate().map(|(index, &word)| {
            let within = (0..6).fold(0, |above, d| above | (word & WITHOUT[d]) << (1 << d));
            let dimensions = (0..words.len().ilog2()).filter(|d| word != 0 && index >> d & 1 != 0);
            word & !dimensions.fold(within, |above, d| above | words[index ^ 1 << d])
        });
        Subspaces(minimal.collect())
    }
}

impl Subspaces {
    /// The words that a set over this many dimensions takes.
    pub(crate) fn words(dimensions: usize) -> usize {
        (1usize << dimensions).div_ceil(64)
    }

    /// Adds the subsets of `whole` that are not subsets of `except`.
    #[inline(always)]
    fn add_subsets(&mut self, whole: u32, except: Option<u32>) {
        let high = whole / 64;
        let mut part = whole / 64;
        loop {
            let spared =
                except.filter(|e| part & !(e / 64) == 0).map_or(0, |e| SUBSETS[e as usize % 64]);
            self.0[part as usize] |= SUBSETS[whole as usize % 64] & !spared;
            if part == 0 {
                return;
            }
            part = (part - 1) & high;
        }
    }

    /// Keeps the members whose every subset is a member.
    fn keep_closed(&mut self) {
        for word in &mut self.0 {
            (0..6).for_each(|d| *word &= *word << (1 << d) | WITHOUT[d]);
        }
        for step in (0..self.0.len().ilog2()).map(|d| 1 << d) {
            for pair in self.0.chunks_exact_mut(2 * step) {
                let (without, with) = pair.split_at_mut(step);
                with.iter_mut().zip(without).for_each(|(with, without)| *with &= *without);
            }
        }
    }
}

impl Index {
    /// Writes, for each of `slots`, the set of non-empty subspaces in which nothing dominates it.
    pub(crate) fn skyline_subspaces(&self, slots: std::ops::Range<usize>, sets: &mut [u64]) {
        let words = sets.len() / slots.len();
        let mut codes = [0; MAX_DIMENSIONS];
        // The vector lookups want a set of at least 256 bits.
        let mut dominated = Subspaces(vec![0; words]);
        let mut settled = Subspaces(vec![0; words.max(4)]);
        for (slot, set) in slots.zip(sets.chunks_exact_mut(words)) {
            let point = self.point(slot);
            let dimensions = 0..point.len();
            let all = (1 << point.len()) - 1;
            let best = dimensions
                .fold(0, |best, d| best | u32::from(!self.reaches_below(d, point[d])) << d);
            dominated.0.fill(0);
            settled.0.fill(0);
            settled.add_subsets(best, None);
            let codes = self.encode(point, &mut codes);
            let dominated = &mut dominated;
            let settled = &mut settled;
            let bounds = [[0; FAN_OUT]; 9];
            _ = self.walk(&mut Search {
                index: self,
                point,
                codes,
                best,
                dominated,
                settled,
                bounds,
                stale: 0,
            });
            set.iter_mut().zip(&dominated.0).for_each(|(set, dominated)| *set = !dominated);
            set[0] &= SUBSETS[all % 64] & !1;
        }
    }
}

struct Search<'a> {
    index: &'a Index,
    point: &'a [u64],
    codes: &'a [i32],
    /// The dimensions in which no point is better. Nothing dominates within them.
    best: u32,
    dominated: &'a mut Subspaces,
    /// Subspaces within which no further point can change anything.
    settled: &'a mut Subspaces,
    /// For the open node of each level, where each entry's corner is no worse than the point.
    bounds: [[u32; FAN_OUT]; 9],
    /// Comparisons with a tie since `settled` was last worked out in full.
    stale: usize,
}

impl Guide for Search<'_> {
    const NEAREST_FIRST: bool = false;

    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, level: usize, _: usize, lanes: &[Lane]) -> u16 {
        simd.masks_outside(
            lanes,
            self.codes,
            bytemuck::cast_slice(&self.settled.0),
            &mut self.bounds[level],
        )
    }

    #[inline(always)]
    fn still_wants(&self, level: usize, entry: usize) -> bool {
        !self.settled.contains(self.bounds[level][entry % FAN_OUT])
    }

    #[inline(always)]
    fn visit(&mut self, slot: usize) -> ControlFlow<()> {
        if !self.still_wants(0, slot) {
            return ControlFlow::Continue(());
        }
        let mut better = 0;
        let mut equal = 0;
        for (d, (other, own)) in self.index.point(slot).iter().zip(self.point).enumerate() {
            better |= u32::from(other < own) << d;
            equal |= u32::from(other == own) << d;
        }
        if better == 0 {
            return ControlFlow::Continue(());
        }
        self.dominated.add_subsets(better | equal, Some(equal));
        self.settled.add_subsets(better | equal & self.best, None);
        // With ties, several points together may settle more than each does alone. Finding out takes
        // a pass over the set, so it waits until the comparisons have cost about as much.
        self.stale += usize::from(equal & !self.best != 0);
        if self.stale > self.settled.0.len().isqrt() {
            self.stale = 0;
            self.settled
                .0
                .iter_mut()
                .zip(&self.dominated.0)
                .for_each(|(settled, more)| *settled |= more);
            self.settled.keep_closed();
        }
        ControlFlow::Continue(())
    }
}
