//! Bitmaps that find the points below a bound, 512 points at a time.
//!
//! Each dimension is cut at 32 fences, and each fence has a bit for every point up to it. A point
//! below a bound is in the bitmap of the bound's next fence in every dimension, so ANDing those
//! leaves a few points to check on their keys. Points are in k-d order, which leaves most blocks of
//! some bitmap empty; a summary of each bitmap skips those.

use super::index::{kd_order, within};
use super::simd::{self, Block, Kernel, Simd};
use super::{MAX_DIMENSIONS, Points};
use crate::Result;
use crate::runtime::Context;
use std::ops::ControlFlow::{self, Break, Continue};

const FENCES: usize = 32;
/// The keys of a dimension that its fences are picked from.
const SAMPLE: usize = 512;
/// Dimensions are ANDed this many at a time, for as long as any point is left.
const GROUP: usize = 8;
/// Fewer keys than this are not worth a thread.
const PARALLEL: usize = 1 << 16;

pub(super) struct Bitmaps {
    /// The points in k-d order. A point's place here is its slot.
    points: Points,
    /// Which of the given points is in each slot.
    order: Vec<u32>,
    axes: Vec<Axis>,
}

/// One dimension.
struct Axis {
    /// Ascending, and the last is the worst key.
    fences: [u64; FENCES],
    /// The fences' bitmaps, end to end.
    blocks: Vec<Block>,
    /// For each fence, a bit for each block of its bitmap that is not empty.
    summaries: Vec<u64>,
    least: u64,
}

impl Axis {
    /// The first fence that is at least `key`.
    #[inline(always)]
    fn fence(&self, key: u64) -> usize {
        // A binary search with no branch, so that those of several dimensions overlap.
        let mut fence = 0;
        for step in (0..FENCES.ilog2()).rev().map(|power| 1 << power) {
            fence += step * usize::from(self.fences[fence + step - 1] < key);
        }
        fence
    }
}

impl Bitmaps {
    /// There is at least one point.
    pub(super) fn new(points: &Points, context: &Context) -> Result<Self> {
        let order = kd_order(points, Block::BITS, context)?;
        let points = points.take(order.iter().map(|&index| index as usize));
        let context = context.share(if points.keys().len() < PARALLEL { usize::MAX } else { 1 });
        let build = |dimension| Ok(simd::run(Build { points: &points, dimension }));
        let axes = context.map(points.dimensions(), build)?;
        Ok(Self { points, order, axes })
    }

    /// The points, by slot.
    pub(super) fn points(&self) -> &Points {
        &self.points
    }

    /// The place among the given points of the one in a slot.
    pub(super) fn original(&self, slot: usize) -> usize {
        self.order[slot] as usize
    }

    /// Whether some point is below `key` in a dimension.
    pub(super) fn reaches_below(&self, dimension: usize, key: u64) -> bool {
        self.axes[dimension].least < key
    }

    /// Visits the slots of the points that are at most `bound` in every dimension, until `visit`
    /// breaks. Says whether it did.
    #[inline]
    pub(super) fn below(
        &self,
        bound: &[u64],
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> bool {
        let visit =
            |slot| if within(self.points.get(slot), bound) { visit(slot) } else { Continue(()) };
        simd::run(Near { bitmaps: self, bound, visit }).is_break()
    }

    /// Whether the fences tell the points apart, judging by searches for a few of them. They do not
    /// if the points lie along a curve, where all between two fences would be checked in vain.
    pub(super) fn are_sharp(&self) -> bool {
        const PROBES: usize = 16;
        const MOST_IN_VAIN: usize = 16 * PROBES;
        let mut in_vain = 0;
        for probe in 0..PROBES {
            let own = self.points.len() * (2 * probe + 1) / (2 * PROBES);
            let bound = self.points.get(own);
            let visit = |slot| {
                let is_below = within(self.points.get(slot), bound);
                in_vain += usize::from(!is_below);
                if is_below && slot != own || in_vain > MOST_IN_VAIN {
                    Break(())
                } else {
                    Continue(())
                }
            };
            let _ = simd::run(Near { bitmaps: self, bound, visit });
        }
        in_vain <= MOST_IN_VAIN
    }
}

struct Build<'a> {
    points: &'a Points,
    dimension: usize,
}

impl Build<'_> {
    /// Fences crowd at the good end, as it is a point's best keys that rule most others out. Each
    /// stands just below a key, so that a bound on either side of a much-tied key is exact.
    fn fences(&self) -> [u64; FENCES] {
        let keys = self.points.iter().step_by(self.points.len().div_ceil(SAMPLE));
        let mut sample: Vec<u64> = keys.map(|point| point[self.dimension]).collect();
        sample.sort_unstable();
        std::array::from_fn(|fence| {
            let place = sample.len() * (fence + 1).pow(2) / FENCES.pow(2);
            sample.get(place).map_or(u64::MAX, |key| key.saturating_sub(1))
        })
    }
}

impl Kernel for Build<'_> {
    type Output = Axis;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Axis {
        let width = self.points.len().div_ceil(Block::BITS);
        let blocks = vec![Block([0; 8]); FENCES * width];
        let mut axis =
            Axis { fences: self.fences(), blocks, summaries: Vec::new(), least: u64::MAX };
        for (slot, key) in self.points.column(self.dimension).enumerate() {
            let block = axis.fence(key) * width + slot / Block::BITS;
            axis.blocks[block].0[slot % Block::BITS / 64] |= 1 << (slot % 64);
            axis.least = axis.least.min(key);
        }
        for block in width..axis.blocks.len() {
            let earlier = axis.blocks[block - width].0;
            axis.blocks[block]
                .0
                .iter_mut()
                .zip(earlier)
                .for_each(|(word, earlier)| *word |= earlier);
        }
        let summarise = |blocks: &[Block]| {
            blocks.iter().rev().fold(0, |bits, block| bits << 1 | u64::from(block.0 != [0; 8]))
        };
        let bitmaps = axis.blocks.chunks(width);
        axis.summaries = bitmaps.flat_map(|bitmap| bitmap.chunks(64)).map(summarise).collect();
        axis
    }
}

/// Visits the slots that the fences cannot tell from those below a bound.
struct Near<'a, F> {
    bitmaps: &'a Bitmaps,
    bound: &'a [u64],
    visit: F,
}

impl<F: FnMut(usize) -> ControlFlow<()>> Kernel for Near<'_, F> {
    type Output = ControlFlow<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> ControlFlow<()> {
        let Self { bitmaps: Bitmaps { points, axes, .. }, bound, mut visit } = self;
        let width = points.len().div_ceil(Block::BITS);
        let summary_words = width.div_ceil(64);
        let mut fences = [0u8; MAX_DIMENSIONS];
        for ((fence, axis), &key) in fences.iter_mut().zip(axes).zip(bound) {
            *fence = axis.fence(key) as u8;
        }
        let bitmap = |dimension: usize| {
            let dimension = dimension.min(axes.len() - 1);
            &axes[dimension].blocks[usize::from(fences[dimension]) * width..][..width]
        };
        let mut first = [bitmap(0); GROUP];
        (1..GROUP).for_each(|dimension| first[dimension] = bitmap(dimension));

        // Later blocks are nearer to a point above them, and so likelier to hold a dominator.
        for summary_word in (0..summary_words).rev() {
            let mut blocks = u64::MAX;
            for (axis, &fence) in axes.iter().zip(&fences) {
                blocks &= axis.summaries[usize::from(fence) * summary_words + summary_word];
            }
            while let Some(bit) = blocks.checked_ilog2() {
                blocks ^= 1 << bit;
                let block = 64 * summary_word + bit as usize;
                let mut left = Block([u64::MAX; 8]);
                let mut words =
                    simd.intersect(first.iter().map(|bitmap| &bitmap[block]), &mut left);
                let mut done = GROUP;
                while words != 0 && done < axes.len() {
                    let group = (done..done + GROUP).map(|dimension| &bitmap(dimension)[block]);
                    words = simd.intersect(group, &mut left);
                    done += GROUP;
                }
                while words != 0 {
                    let word = words.trailing_zeros() as usize;
                    let bits = &mut left.0[word];
                    visit(block * Block::BITS + 64 * word + bits.trailing_zeros() as usize)?;
                    *bits &= *bits - 1;
                    words ^= u8::from(*bits == 0) << word;
                }
            }
        }
        Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_search_finds_exactly_the_points_below_its_bound() {
        // The largest takes two words of summary.
        for (seed, len) in (0..).zip([1, 40, 511, 512, 513, 3000, 3000, 3000, 34_000]) {
            let mut random = Random::new(seed);
            let dimensions = [6, 8, 9, 19][seed as usize % 4];
            let levels = [1000, 2, 7][seed as usize % 3];
            let mut key = |least: u64| match least + random.below(levels - least) {
                low if low < levels / 2 => low,
                high => u64::MAX - (levels - 1 - high),
            };
            let points =
                Points::from_keys(dimensions, (0..len * dimensions).map(|_| key(0)).collect());
            let bitmaps = Bitmaps::new(&points, &Context::default()).unwrap();
            for probe in 0..24 {
                let raised = (0..dimensions).map(|_| key(levels * (probe % 3) / 3));
                let own = points.get(probe as usize % len);
                let bound: Vec<u64> =
                    raised.zip(own).map(|(raised, &own)| own.max(raised)).collect();
                let mut found = Vec::new();
                bitmaps.below(&bound, |slot| {
                    found.push(bitmaps.original(slot));
                    Continue(())
                });
                found.sort_unstable();
                let is_below =
                    |&index: &usize| points.get(index).iter().zip(&bound).all(|(a, b)| a <= b);
                assert_eq!(found, Vec::from_iter((0..len).filter(is_below)), "seed {seed}");
            }
        }
    }

    #[test]
    fn fences_are_sharp_for_scattered_points_but_not_along_a_curve() {
        let mut random = Random::new(1);
        let scattered = (0..8 * 8000).map(|_| random.word()).collect();
        let curve = (0..8000).flat_map(|key: u64| [key, !key].repeat(4)).collect();
        let are_sharp = |keys| {
            Bitmaps::new(&Points::from_keys(8, keys), &Context::default()).unwrap().are_sharp()
        };
        assert_eq!([scattered, curve].map(are_sharp), [true, false]);
    }
}
