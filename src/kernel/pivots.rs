//! A few corners that between them cover most rows, tested a tile of rows at a time.
//!
//! A row is covered by a corner if it is at least that corner in every dimension. The corners are
//! picked greedily by how many more rows of a sample each covers, so they suit any distribution.

use super::RowSet;
use super::simd::{self, Kernel, Simd};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{BitXor, Range};

const MAX_PIVOTS: usize = 64;
/// The corners that get a full trial. With more, a short trial picks these.
const SHORTLIST: usize = 384;

/// What rows are compared in: exact keys, or a store's one-byte codes.
pub(crate) trait Element: bytemuck::Pod + BitXor<Output = Self> + Send + Sync {
    /// One dimension of a tile.
    type Tile: bytemuck::Pod;
    const ROWS: usize = size_of::<Self::Tile>() / size_of::<Self>();
    /// A pivot pays for itself if it covers one more row in this many.
    const WORTHWHILE: usize;

    fn covered<S: Simd>(simd: S, tile: &[Self::Tile], corner: &[Self]) -> [u64; 4];
}

impl Element for u8 {
    type Tile = [u8; 256];
    const WORTHWHILE: usize = 4096;

    #[inline(always)]
    fn covered<S: Simd>(simd: S, tile: &[Self::Tile], corner: &[Self]) -> [u64; 4] {
        simd.bytes_at_least(tile, corner)
    }
}

impl Element for u64 {
    type Tile = [u64; 32];
    const WORTHWHILE: usize = 400;

    #[inline(always)]
    fn covered<S: Simd>(simd: S, tile: &[Self::Tile], corner: &[Self]) -> [u64; 4] {
        [simd.keys_at_least(tile, corner).into(), 0, 0, 0]
    }
}

/// One dimension of some rows. XOR with `flip` makes smaller better.
#[derive(Clone, Copy)]
pub(crate) struct Strip<'a, T> {
    pub values: &'a [T],
    pub flip: T,
}

impl<T: Element> Strip<'_, T> {
    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> T {
        self.values[row] ^ self.flip
    }

    pub(crate) fn slice(&self, rows: Range<usize>) -> Self {
        Self { values: &self.values[rows], flip: self.flip }
    }
}

/// Room for one dimension of a tile, aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Room([u8; 256]);

/// Copies the rows from `first` on into a tile, and returns a bit for each.
#[inline(always)]
fn load<T: Element>(strips: &[Strip<'_, T>], first: usize, tile: &mut [Room]) -> [u64; 4] {
    let rows = T::ROWS.min(strips[0].values.len() - first);
    for (strip, room) in strips.iter().zip(tile) {
        let room: &mut [T] = bytemuck::cast_slice_mut(&mut room.0);
        // The same loop twice, so that the usual case has a fixed length.
        if let Some(values) = strip.values.get(first..first + T::ROWS) {
            room.iter_mut().zip(values).for_each(|(place, &value)| *place = value ^ strip.flip);
        } else {
            let values = &strip.values[first..];
            room.iter_mut().zip(values).for_each(|(place, &value)| *place = value ^ strip.flip);
        }
    }
    [0, 64, 128, 192].map(|start| !u64::MAX.unbounded_shl(rows.saturating_sub(start) as u32))
}

pub(crate) struct Pivots<T> {
    corners: Vec<T>,
}

impl<T: Element> Pivots<T> {
    /// Picks from `corners`, laid end to end, those that cover the most of `sample`.
    pub(crate) fn choose(corners: &[T], sample: &[Strip<'_, T>]) -> Self {
        let rows = sample[0].values.len();
        if rows == 0 {
            return Self { corners: Vec::new() };
        }
        let mut corners: Vec<&[T]> = corners.chunks_exact(sample.len()).collect();
        if corners.len() > SHORTLIST {
            let few: Vec<_> = sample.iter().map(|strip| strip.slice(0..rows.div_ceil(8))).collect();
            let covers = simd::run(Covers { corners: &corners, sample: &few });
            let mut scored: Vec<_> = covers.sizes().map(Reverse).zip(corners).collect();
            scored.select_nth_unstable_by_key(SHORTLIST, |&(size, _)| size);
            corners = scored[..SHORTLIST].iter().map(|&(_, corner)| corner).collect();
        }
        let covers = simd::run(Covers { corners: &corners, sample });
        let picked = covers.greedy(1 + rows / T::WORTHWHILE);
        Self { corners: picked.into_iter().flat_map(|index| corners[index]).copied().collect() }
    }

    /// Replaces `rows` with the rows that no pivot covers.
    pub(crate) fn uncovered(&self, strips: &[Strip<'_, T>], rows: &mut Vec<u32>) {
        rows.clear();
        simd::run(Uncovered { corners: &self.corners, strips, rows });
    }
}

impl Pivots<u8> {
    /// Keeps the rows that no pivot covers.
    pub(crate) fn retain_uncovered(&self, strips: &[Strip<'_, u8>], rows: &mut RowSet) {
        simd::run(RetainUncovered { corners: &self.corners, strips, rows });
    }
}

/// Clears the bits of a tile's rows that some corner covers.
#[inline(always)]
fn clear_covered<S: Simd, T: Element>(simd: S, tile: &[Room], corners: &[T], alive: &mut [u64; 4]) {
    for corner in corners.chunks_exact(tile.len()) {
        let covered = T::covered(simd, bytemuck::cast_slice(tile), corner);
        *alive = [0, 1, 2, 3].map(|word| alive[word] & !covered[word]);
        if alive[0] | alive[1] | alive[2] | alive[3] == 0 {
            return;
        }
    }
}

struct RetainUncovered<'a> {
    corners: &'a [u8],
    strips: &'a [Strip<'a, u8>],
    rows: &'a mut RowSet,
}

impl Kernel for RetainUncovered<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let mut tile = vec![Room([0; 256]); self.strips.len()];
        for (words, first) in self.rows.words.chunks_mut(4).zip((0..).step_by(u8::ROWS)) {
            let mut alive = std::array::from_fn(|word| words.get(word).copied().unwrap_or(0));
            if alive != [0; 4] {
                load(self.strips, first, &mut tile);
                clear_covered(simd, &tile, self.corners, &mut alive);
                words.iter_mut().zip(alive).for_each(|(word, alive)| *word = alive);
            }
        }
    }
}

struct Uncovered<'a, T> {
    corners: &'a [T],
    strips: &'a [Strip<'a, T>],
    rows: &'a mut Vec<u32>,
}

impl<T: Element> Kernel for Uncovered<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let mut tile = vec![Room([0; 256]); self.strips.len()];
        for first in (0..self.strips[0].values.len()).step_by(T::ROWS) {
            let mut alive = load(self.strips, first, &mut tile);
            clear_covered(simd, &tile, self.corners, &mut alive);
            for (word, mut bits) in alive.into_iter().enumerate() {
                while bits != 0 {
                    self.rows.push((first + 64 * word) as u32 + bits.trailing_zeros());
                    bits &= bits - 1;
                }
            }
        }
    }
}

struct Covers<'a, T> {
    corners: &'a [&'a [T]],
    sample: &'a [Strip<'a, T>],
}

/// For each corner, a bit per row of the sample.
struct Coverage {
    words: usize,
    bits: Vec<u64>,
}

impl<T: Element> Kernel for Covers<'_, T> {
    type Output = Coverage;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Coverage {
        let rows = self.sample[0].values.len();
        let words = rows.next_multiple_of(T::ROWS).div_ceil(64).max(1);
        let mut bits = vec![0; words * self.corners.len()];
        let mut room = vec![Room([0; 256]); self.sample.len()];
        for first in (0..rows).step_by(T::ROWS) {
            let present = load(self.sample, first, &mut room);
            for (corner, bits) in self.corners.iter().zip(bits.chunks_exact_mut(words)) {
                let covered = T::covered(simd, bytemuck::cast_slice(&room), corner);
                for word in 0..T::ROWS.div_ceil(64) {
                    bits[first / 64 + word] |= (covered[word] & present[word]) << (first % 64);
                }
            }
        }
        Coverage { words, bits }
    }
}

impl Coverage {
    fn sizes(&self) -> impl Iterator<Item = usize> {
        self.bits.chunks(self.words).map(|bits| bits.iter().map(|w| w.count_ones() as usize).sum())
    }

    /// Corners in order of what each adds, while that is at least `least_gain` rows. A corner's
    /// gain only ever falls, so it is worked out again only when its old gain is the best.
    fn greedy(&self, least_gain: usize) -> Vec<usize> {
        let mut heap: BinaryHeap<(usize, usize)> = self.sizes().zip(0..).collect();
        let mut covered = vec![0u64; self.words];
        let mut picked = Vec::new();
        while let Some((old_gain, corner)) = heap.pop()
            && old_gain >= least_gain
            && picked.len() < MAX_PIVOTS
        {
            let bits = &self.bits[corner * self.words..][..self.words];
            let gain = bits.iter().zip(&covered).map(|(a, b)| (a & !b).count_ones() as usize).sum();
            if gain == old_gain {
                covered.iter_mut().zip(bits).for_each(|(covered, bits)| *covered |= bits);
                picked.push(corner);
            } else if gain >= least_gain {
                heap.push((gain, corner));
            }
        }
        picked
    }
}
