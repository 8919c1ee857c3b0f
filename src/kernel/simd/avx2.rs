//! The comparisons in AVX2.

use super::{Block, Kernel, Lane, Simd, portable};
use bytemuck::cast;
use std::arch::x86_64::*;

/// Exists only on a processor with every feature that this file enables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,popcnt")]
        fn run<K: Kernel>(simd: Avx2, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` exists, so `detect` found the features.
        unsafe { run(self, kernel) }
    }
}

impl Simd for Avx2 {
    #[inline(always)]
    fn at_most(self, node: &[Lane], bound: &[i32]) -> u16 {
        // SAFETY: `self` exists, so `detect` found the features.
        unsafe { at_most(node, bound) }
    }

    #[inline(always)]
    fn masks_outside(
        self,
        node: &[Lane],
        bound: &[i32],
        set: &[u32],
        masks: &mut [u32; 16],
    ) -> u16 {
        // SAFETY: as above.
        unsafe { masks_outside(node, bound, set, masks) }
    }

    #[inline(always)]
    fn bytes_at_least(self, tile: &[[u8; 256]], corner: &[u8]) -> [u64; 4] {
        // SAFETY: as above.
        unsafe { bytes_at_least(tile, corner) }
    }

    #[inline(always)]
    fn keys_at_least(self, tile: &[[u64; 32]], corner: &[u64]) -> u32 {
        // SAFETY: as above.
        unsafe { keys_at_least(tile, corner) }
    }

    #[inline(always)]
    fn intersect<'a>(self, blocks: impl Iterator<Item = &'a Block>, left: &mut Block) -> u8 {
        // SAFETY: as above.
        unsafe { intersect(blocks, left) }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn at_most(node: &[Lane], bound: &[i32]) -> u16 {
    let mut signs = [_mm256_setzero_si256(); 2];
    for (lane, &most) in node.iter().zip(bound) {
        let most = _mm256_set1_epi32(most);
        for (sign, codes) in signs.iter_mut().zip(cast::<_, [__m256i; 2]>(lane.0)) {
            *sign = _mm256_or_si256(*sign, _mm256_sub_epi32(most, codes));
        }
    }
    !(_mm256_movemask_ps(cast(signs[0])) | _mm256_movemask_ps(cast(signs[1])) << 8) as u16
}

#[inline]
#[target_feature(enable = "avx2")]
fn bytes_at_least(tile: &[[u8; 256]], corner: &[u8]) -> [u64; 4] {
    let mut short = [_mm256_setzero_si256(); 8];
    for (&bytes, &least) in tile.iter().zip(corner) {
        let least = _mm256_set1_epi8(least as i8);
        for (short, vector) in short.iter_mut().zip(cast::<_, [__m256i; 8]>(bytes)) {
            *short = _mm256_or_si256(*short, _mm256_subs_epu8(least, vector));
        }
    }
    let mut masks = [0; 8];
    for (mask, short) in masks.iter_mut().zip(short) {
        *mask = _mm256_movemask_epi8(_mm256_cmpeq_epi8(short, _mm256_setzero_si256()));
    }
    cast(masks)
}

#[inline]
#[target_feature(enable = "avx2")]
fn keys_at_least(tile: &[[u64; 32]], corner: &[u64]) -> u32 {
    // AVX2 compares signed words only, and flipping the sign bits makes that the unsigned order.
    let sign = _mm256_set1_epi64x(i64::MIN);
    let mut short = [_mm256_setzero_si256(); 8];
    for (&keys, &least) in tile.iter().zip(corner) {
        let least = _mm256_set1_epi64x(least as i64 ^ i64::MIN);
        for (short, vector) in short.iter_mut().zip(cast::<_, [__m256i; 8]>(keys)) {
            let below = _mm256_cmpgt_epi64(least, _mm256_xor_si256(vector, sign));
            *short = _mm256_or_si256(*short, below);
        }
    }
    let mut bits = 0;
    for (index, short) in short.into_iter().enumerate() {
        bits |= (_mm256_movemask_pd(cast(short)) as u32) << (4 * index);
    }
    !bits
}

#[inline]
#[target_feature(enable = "avx2")]
fn masks_outside(node: &[Lane], bound: &[i32], set: &[u32], masks: &mut [u32; 16]) -> u16 {
    let mut found = [_mm256_setzero_si256(); 2];
    let mut bit = _mm256_set1_epi32(1);
    for (lane, &most) in node.iter().zip(bound) {
        for (found, codes) in found.iter_mut().zip(cast::<_, [__m256i; 2]>(lane.0)) {
            let above = _mm256_cmpgt_epi32(codes, _mm256_set1_epi32(most));
            *found = _mm256_or_si256(*found, _mm256_andnot_si256(above, bit));
        }
        bit = _mm256_add_epi32(bit, bit);
    }
    *masks = cast(found);
    // A set of eight dimensions fits in a register, where a permutation looks it up.
    let Ok(&set) = <&[u32; 8]>::try_from(set) else { return portable::outside(masks, set) };
    let mut inside = 0;
    for (half, found) in found.into_iter().enumerate() {
        let words = _mm256_permutevar8x32_epi32(cast(set), _mm256_srli_epi32::<5>(found));
        let to_sign = _mm256_andnot_si256(found, _mm256_set1_epi32(31));
        inside |= _mm256_movemask_ps(cast(_mm256_sllv_epi32(words, to_sign))) << (8 * half);
    }
    !inside as u16
}

#[inline]
#[target_feature(enable = "avx2")]
fn intersect<'a>(blocks: impl Iterator<Item = &'a Block>, left: &mut Block) -> u8 {
    let [mut low, mut high]: [__m256i; 2] = cast(left.0);
    for block in blocks {
        let halves: [__m256i; 2] = cast(block.0);
        low = _mm256_and_si256(low, halves[0]);
        high = _mm256_and_si256(high, halves[1]);
    }
    left.0 = cast([low, high]);
    let empty = |half| _mm256_movemask_pd(cast(_mm256_cmpeq_epi64(half, _mm256_setzero_si256())));
    !(empty(low) | empty(high) << 4) as u8
}
