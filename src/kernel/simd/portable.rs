//! The comparisons as plain loops over fixed arrays, which compilers vectorise for NEON and SSE2.

use super::{Block, Kernel, Lane, Simd};

#[derive(Clone, Copy, Debug)]
pub(super) struct Portable;

impl Portable {
    #[inline(never)]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        kernel.run(self)
    }
}

/// Packs up to 64 bytes, each 0 or 1, into bits. One multiplication gathers eight.
#[inline(always)]
fn bits(flags: &[u8]) -> u64 {
    flags.as_chunks().0.iter().enumerate().fold(0, |bits, (index, &eight)| {
        bits | (u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index)
    })
}

/// A bit for each mask that is not in `set`.
#[inline(always)]
pub(super) fn outside(masks: &[u32; 16], set: &[u32]) -> u16 {
    !masks
        .iter()
        .rev()
        .fold(0, |bits, &mask| bits << 1 | (set[mask as usize / 32] >> (mask % 32)) as u16 & 1)
}

#[inline(always)]
fn at_least<T: Copy + Ord, const N: usize>(tile: &[[T; N]], corner: &[T]) -> [u8; N] {
    let mut flags = [1; N];
    for (values, &least) in tile.iter().zip(corner) {
        for (flag, &value) in flags.iter_mut().zip(values) {
            *flag &= u8::from(value >= least);
        }
    }
    flags
}

impl Simd for Portable {
    #[inline(always)]
    fn at_most(self, node: &[Lane], bound: &[i32]) -> u16 {
        // A difference is negative where an entry passes the bound, and OR keeps that sign.
        let mut signs = [0; 16];
        for (lane, &most) in node.iter().zip(bound) {
            for (sign, &code) in signs.iter_mut().zip(&lane.0) {
                *sign |= most.wrapping_sub(code);
            }
        }
        bits(&signs.map(|sign| u8::from(sign >= 0))) as u16
    }

    #[inline(always)]
    fn masks_outside(
        self,
        node: &[Lane],
        bound: &[i32],
        set: &[u32],
        masks: &mut [u32; 16],
    ) -> u16 {
        let mut found = [0; 16];
        for (lane, &most) in node.iter().zip(bound).rev() {
            for (mask, &code) in found.iter_mut().zip(&lane.0) {
                *mask = *mask << 1 | u32::from(code <= most);
            }
        }
        *masks = found;
        outside(masks, set)
    }

    #[inline(always)]
    fn bytes_at_least(self, tile: &[[u8; 256]], corner: &[u8]) -> [u64; 4] {
        let flags = at_least(tile, corner);
        [0, 64, 128, 192].map(|start| bits(&flags[start..start + 64]))
    }

    #[inline(always)]
    fn keys_at_least(self, tile: &[[u64; 32]], corner: &[u64]) -> u32 {
        bits(&at_least(tile, corner)) as u32
    }

    #[inline(always)]
    fn intersect<'a>(self, blocks: impl Iterator<Item = &'a Block>, left: &mut Block) -> u8 {
        for block in blocks {
            left.0.iter_mut().zip(&block.0).for_each(|(left, word)| *left &= word);
        }
        bits(&left.0.map(|word| u8::from(word != 0))) as u8
    }
}
