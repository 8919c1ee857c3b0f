//! The comparisons in AVX-512.

use super::{Block, Kernel, Lane, Simd, portable};
use bytemuck::cast;
use std::arch::x86_64::*;

/// Exists only on a processor with every feature that this file enables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx512f,avx512bw,bmi1,lzcnt,popcnt")]
        fn run<K: Kernel>(simd: Avx512, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` exists, so `detect` found the features.
        unsafe { run(self, kernel) }
    }
}

impl Simd for Avx512 {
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
#[target_feature(enable = "avx512f")]
fn at_most(node: &[Lane], bound: &[i32]) -> u16 {
    // Subtracting and ORing signs has a shorter dependency chain than comparing under a mask.
    let mut signs = _mm512_setzero_si512();
    for (lane, &most) in node.iter().zip(bound) {
        signs = _mm512_or_si512(signs, _mm512_sub_epi32(_mm512_set1_epi32(most), cast(lane.0)));
    }
    _mm512_cmpge_epi32_mask(signs, _mm512_setzero_si512())
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn bytes_at_least(tile: &[[u8; 256]], corner: &[u8]) -> [u64; 4] {
    let mut masks = [u64::MAX; 4];
    for (&bytes, &least) in tile.iter().zip(corner) {
        let least = _mm512_set1_epi8(least as i8);
        for (mask, vector) in masks.iter_mut().zip(cast::<_, [__m512i; 4]>(bytes)) {
            *mask = _mm512_mask_cmpge_epu8_mask(*mask, vector, least);
        }
    }
    masks
}

#[inline]
#[target_feature(enable = "avx512f")]
fn keys_at_least(tile: &[[u64; 32]], corner: &[u64]) -> u32 {
    // A key falls short of the corner exactly where raising it to the corner changes it.
    let mut short = [_mm512_setzero_si512(); 4];
    for (&keys, &least) in tile.iter().zip(corner) {
        let least = _mm512_set1_epi64(least as i64);
        for (short, vector) in short.iter_mut().zip(cast::<_, [__m512i; 4]>(keys)) {
            let change = _mm512_xor_si512(_mm512_max_epu64(vector, least), vector);
            *short = _mm512_or_si512(*short, change);
        }
    }
    let mut bits = 0;
    for (index, short) in short.into_iter().enumerate() {
        bits |= u32::from(_mm512_testn_epi64_mask(short, short)) << (8 * index);
    }
    bits
}

#[inline]
#[target_feature(enable = "avx512f")]
fn masks_outside(node: &[Lane], bound: &[i32], set: &[u32], masks: &mut [u32; 16]) -> u16 {
    let mut found = _mm512_setzero_si512();
    let mut bit = _mm512_set1_epi32(1);
    for (lane, &most) in node.iter().zip(bound) {
        let at_most = _mm512_cmple_epi32_mask(cast(lane.0), _mm512_set1_epi32(most));
        found = _mm512_mask_or_epi32(found, at_most, found, bit);
        bit = _mm512_add_epi32(bit, bit);
    }
    *masks = cast(found);
    // A set of up to ten dimensions fits in two registers, where a permutation looks it up.
    let places = _mm512_srli_epi32::<5>(found);
    let words = if let Ok(&set) = <&[u32; 8]>::try_from(set) {
        _mm512_permutexvar_epi32(places, _mm512_castsi256_si512(cast(set)))
    } else if let ([low, rest @ ..], []) = set.as_chunks::<16>()
        && rest.len() < 2
    {
        _mm512_permutex2var_epi32(cast(*low), places, cast(*rest.first().unwrap_or(low)))
    } else {
        return portable::outside(masks, set);
    };
    _mm512_testn_epi32_mask(_mm512_rorv_epi32(words, found), _mm512_set1_epi32(1))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn intersect<'a>(blocks: impl Iterator<Item = &'a Block>, left: &mut Block) -> u8 {
    let mut common = cast(left.0);
    for block in blocks {
        common = _mm512_and_si512(common, cast(block.0));
    }
    left.0 = cast(common);
    _mm512_test_epi64_mask(common, common)
}
