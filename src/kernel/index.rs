//! A static k-d tree that finds the points below a bound, sixteen comparisons at a time.
//!
//! Points are put in k-d order and cut into leaves of sixteen. Each node above holds the best
//! corners of sixteen nodes below, so one vector comparison per dimension tests a whole node.
//! Nodes hold 31-bit codes that keep the keys' order; a hit is then checked on the keys.

use super::Points;
use super::scale::{Scale, UNUSED};
use super::simd::{self, Kernel, Lane, Simd};
use crate::Result;
use crate::runtime::Context;
use std::ops::ControlFlow;

pub(super) const FAN_OUT: usize = 16;
/// Enough levels for 2^32 points.
const MAX_LEVELS: usize = 8;
/// Fewer points than this are not worth a thread.
const PARALLEL: usize = 4096;

pub(crate) struct Index {
    /// The points in tree order. A point's place here is its slot.
    points: Points,
    /// Which of the given points is in each slot.
    order: Vec<u32>,
    scales: Vec<Scale>,
    /// From the leaves up, a lane per dimension for each node. There are at least two levels.
    levels: Vec<Vec<Lane>>,
}

/// Steers a walk of the tree.
pub(super) trait Guide {
    /// Whether to take later entries first. They are nearer to a point above them, and so likelier
    /// to hold a dominator; earlier ones hold the points that are best in some dimension.
    const NEAREST_FIRST: bool = true;

    /// Which of a node's entries to go into. Level 0 holds the points.
    fn open<S: Simd>(&mut self, simd: S, level: usize, node: usize, lanes: &[Lane]) -> u16;

    /// Whether an entry that was chosen is still wanted, now that its turn has come.
    #[inline(always)]
    fn still_wants(&self, _level: usize, _entry: usize) -> bool {
        true
    }

    fn visit(&mut self, slot: usize) -> ControlFlow<()>;
}

impl Index {
    /// Indexes the points. If they come in lexicographic order, no point dominates one in an earlier
    /// slot. `split_first` is a dimension to exhaust before the others take turns.
    pub(crate) fn new(
        points: &Points,
        split_first: Option<usize>,
        context: &Context,
    ) -> Result<Self> {
        let dimensions = points.dimensions();
        let (scales, codes) = Scale::encode(points);
        let mut order = Splitter { codes: &codes, split_first, leaf: FAN_OUT }.order(context)?;
        order.chunks_mut(FAN_OUT).for_each(<[u32]>::sort_unstable);

        let mut levels =
            vec![pack(order.len(), dimensions, |slot, d| codes[d][order[slot] as usize])];
        while let Some(below) = levels.last().filter(|l| levels.len() < 2 || l.len() > dimensions) {
            let least = |node: usize, d: usize| {
                below[node * dimensions + d].0.into_iter().fold(UNUSED, i32::min)
            };
            levels.push(pack(below.len() / dimensions, dimensions, least));
        }
        Ok(Self { points: points.take(order.iter().map(|&i| i as usize)), order, scales, levels })
    }

    pub(crate) fn len(&self) -> usize {
        self.order.len()
    }

    /// The point in a slot. Neighbouring slots hold neighbouring points.
    #[inline(always)]
    pub(crate) fn point(&self, slot: usize) -> &[u64] {
        self.points.get(slot)
    }

    /// The place among the given points of the one in a slot.
    #[inline(always)]
    pub(crate) fn original(&self, slot: usize) -> usize {
        self.order[slot] as usize
    }

    pub(super) fn height(&self) -> usize {
        self.levels.len()
    }

    /// The best corners of a level's entries: a lane per dimension for each node.
    pub(super) fn corners(&self, level: usize) -> &[Lane] {
        &self.levels[level]
    }

    pub(super) fn scales(&self) -> &[Scale] {
        &self.scales
    }

    /// Whether some point might be below `key` in a dimension.
    pub(super) fn reaches_below(&self, dimension: usize, key: u64) -> bool {
        self.scales[dimension].least < key
    }

    /// Writes a point's codes to the start of `codes`, and returns that part.
    #[inline(always)]
    pub(super) fn encode<'a>(&self, point: &[u64], codes: &'a mut [i32]) -> &'a [i32] {
        for ((code, &key), scale) in codes.iter_mut().zip(point).zip(&self.scales) {
            *code = scale.code(key);
        }
        &codes[..point.len()]
    }

    /// Visits the slots of the points that are at most `bound` in every dimension, until `visit`
    /// breaks. Says whether it did.
    #[inline]
    pub(crate) fn below(
        &self,
        bound: &[u64],
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> bool {
        self.search(bound, |slot, _| visit(slot))
    }

    /// As [`Self::below`], also telling `visit` where the codes alone show a point to be strictly below
    /// the bound everywhere. Such a point's keys are not read, which saves a cache miss.
    #[inline]
    pub(super) fn search(
        &self,
        bound: &[u64],
        visit: impl FnMut(usize, bool) -> ControlFlow<()>,
    ) -> bool {
        if bound.iter().zip(&self.scales).any(|(&key, scale)| key < scale.least) {
            return false;
        }
        with_scratch(2 * bound.len(), |codes| {
            let (codes, lower) = codes.split_at_mut(bound.len());
            let codes = self.encode(bound, codes);
            lower.iter_mut().zip(codes).for_each(|(lower, code)| *lower = code - 1);
            self.walk(&mut Below { index: self, bound, codes, lower, strictly: 0, visit })
                .is_break()
        })
    }

    #[inline]
    pub(super) fn walk(&self, guide: &mut impl Guide) -> ControlFlow<()> {
        simd::run(Walk { index: self, guide })
    }
}

/// Lays out `entries` codes in each dimension as nodes. There is always at least one node.
pub(super) fn pack(
    entries: usize,
    dimensions: usize,
    code: impl Fn(usize, usize) -> i32,
) -> Vec<Lane> {
    let mut lanes = vec![Lane([UNUSED; FAN_OUT]); entries.div_ceil(FAN_OUT).max(1) * dimensions];
    for (first, node) in (0..entries).step_by(FAN_OUT).zip(lanes.chunks_mut(dimensions)) {
        for (dimension, lane) in node.iter_mut().enumerate() {
            for (entry, place) in (first..entries).zip(&mut lane.0) {
                *place = code(entry, dimension);
            }
        }
    }
    lanes
}

/// The points' indices in k-d order, down to runs of `leaf`, which is a power of two.
pub(super) fn kd_order(points: &Points, leaf: usize, context: &Context) -> Result<Vec<u32>> {
    Splitter { codes: &Scale::encode(points).1, split_first: None, leaf }.order(context)
}

/// Puts points in k-d order. An entry holds a point's index below a code to select on.
struct Splitter<'a> {
    codes: &'a [Vec<i32>],
    split_first: Option<usize>,
    leaf: usize,
}

impl Splitter<'_> {
    fn order(&self, context: &Context) -> Result<Vec<u32>> {
        let mut entries: Vec<u64> = (0..self.codes[0].len() as u64).collect();
        self.arrange(&mut entries, 0, context)?;
        Ok(entries.iter().map(|&entry| entry as u32).collect())
    }

    fn arrange(&self, entries: &mut [u64], turn: usize, context: &Context) -> Result<()> {
        if entries.len() <= self.leaf {
            return Ok(());
        }
        let dimensions = self.codes.len();
        let turns = (turn..turn + dimensions).map(|turn| turn % dimensions);
        let chosen = self.split_first.into_iter().chain(turns).find(|&d| self.load(entries, d));
        let turn = chosen.filter(|_| chosen != self.split_first).map_or(turn, |d| d + 1);
        // Splitting at a power of two keeps every subtree aligned with the nodes.
        let middle = entries.len().next_power_of_two() / 2;
        entries.select_nth_unstable(middle);
        let (left, right) = entries.split_at_mut(middle);
        if context.threads > 1 && middle >= PARALLEL {
            // Uneven halves would leave a thread idle, so each half may split again in parallel.
            let inner = context.share(if right.len() < middle * 3 / 4 { 1 } else { 2 });
            return context
                .map_each([left, right], |half| self.arrange(half, turn, &inner))
                .map(drop);
        }
        self.arrange(left, turn, context)?;
        self.arrange(right, turn, context)
    }

    /// Loads one dimension's codes into the entries, and says whether they differ.
    fn load(&self, entries: &mut [u64], dimension: usize) -> bool {
        let codes = &self.codes[dimension];
        let first = codes[entries[0] as u32 as usize];
        let mut differences = 0;
        for entry in entries {
            let code = codes[*entry as u32 as usize];
            differences |= code ^ first;
            *entry = (code as u64) << 32 | *entry & 0xffff_ffff;
        }
        differences != 0
    }
}

struct Walk<'a, G> {
    index: &'a Index,
    guide: &'a mut G,
}

/// Takes the next entry to go into.
#[inline(always)]
fn pop<G: Guide>(entries: &mut u16) -> Option<usize> {
    let highest = entries.checked_ilog2()?;
    let entry = if G::NEAREST_FIRST { highest } else { entries.trailing_zeros() };
    *entries ^= 1 << entry;
    Some(entry as usize)
}

impl<G: Guide> Kernel for Walk<'_, G> {
    type Output = ControlFlow<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> ControlFlow<()> {
        let Self { index, guide } = self;
        let dimensions = index.scales.len();
        let leaves = &index.levels[0];
        let top = index.levels.len() - 1;
        let mut waiting = [0u16; MAX_LEVELS + 1];
        let mut level = top;
        let mut node = 0;
        loop {
            let lanes = &index.levels[level][node * dimensions..][..dimensions];
            count_comparison();
            waiting[level] = guide.open(simd, level, node, lanes);
            while let Some(entry) = pop::<G>(&mut waiting[1]) {
                let leaf = node * FAN_OUT + entry;
                if !guide.still_wants(1, leaf) {
                    continue;
                }
                count_comparison();
                let mut hits =
                    guide.open(simd, 0, leaf, &leaves[leaf * dimensions..][..dimensions]);
                while let Some(hit) = pop::<G>(&mut hits) {
                    guide.visit(leaf * FAN_OUT + hit)?;
                }
            }
            // Climb until some node has an entry left, and go down into that.
            loop {
                match pop::<G>(&mut waiting[level]) {
                    Some(entry) if guide.still_wants(level, node * FAN_OUT + entry) => {
                        level -= 1;
                        node = node * FAN_OUT + entry;
                        break;
                    }
                    Some(_) => {}
                    None if level == top => return ControlFlow::Continue(()),
                    None => (level, node) = (level + 1, node / FAN_OUT),
                }
            }
        }
    }
}

/// Whether `point` is at most `bound` everywhere, without a branch per dimension.
#[inline(always)]
pub(super) fn within(point: &[u64], bound: &[u64]) -> bool {
    count_comparison();
    point.iter().zip(bound).fold(true, |within, (key, most)| within & (key <= most))
}

#[cfg(test)]
thread_local! {
    /// How many nodes and points this thread has compared with a bound.
    pub(super) static COMPARISONS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

#[inline(always)]
fn count_comparison() {
    #[cfg(test)]
    COMPARISONS.set(COMPARISONS.get() + 1);
}

/// Lends some zeroed elements, from the stack if they are few.
#[inline(always)]
pub(super) fn with_scratch<T: Copy + Default, R>(
    len: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> R {
    let mut few = [T::default(); 32];
    let mut many = Vec::new();
    work(few.get_mut(..len).unwrap_or_else(|| {
        many.resize(len, T::default());
        &mut many
    }))
}

struct Below<'a, F> {
    index: &'a Index,
    bound: &'a [u64],
    codes: &'a [i32],
    /// The codes, less one.
    lower: &'a [i32],
    /// The points of the open leaf that are at most those.
    strictly: u16,
    visit: F,
}

impl<F: FnMut(usize, bool) -> ControlFlow<()>> Guide for Below<'_, F> {
    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, level: usize, _: usize, lanes: &[Lane]) -> u16 {
        let hits = simd.at_most(lanes, self.codes);
        if level == 0 && hits != 0 {
            self.strictly = simd.at_most(lanes, self.lower);
        }
        hits
    }

    #[inline(always)]
    fn visit(&mut self, slot: usize) -> ControlFlow<()> {
        let strictly = self.strictly >> (slot % FAN_OUT) & 1 != 0;
        if strictly || within(self.index.point(slot), self.bound) {
            (self.visit)(slot, strictly)
        } else {
            ControlFlow::Continue(())
        }
    }
}
