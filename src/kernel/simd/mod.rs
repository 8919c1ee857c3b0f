//! The five comparisons that are written per instruction set, and the choice among those sets.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::sync::LazyLock;

/// One dimension of sixteen points or boxes, as codes that are never negative.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Lane(pub [i32; 16]);

/// A bit for each of 512 points.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Block(pub [u64; 8]);

impl Block {
    pub(super) const BITS: usize = 512;
}

/// An instruction set. Holding a value is proof that the processor has it.
pub(crate) trait Simd: Copy {
    /// A bit for each of a node's sixteen entries that is at most `bound` in every dimension.
    fn at_most(self, node: &[Lane], bound: &[i32]) -> u16;

    /// For each of a node's entries, writes the mask of the dimensions in which it is at most `bound`.
    /// Returns a bit for each entry whose mask is not in `set`, which has a bit for every mask.
    fn masks_outside(self, node: &[Lane], bound: &[i32], set: &[u32], masks: &mut [u32; 16])
    -> u16;

    /// A bit for each of a tile's rows that is at least `corner` in every dimension.
    fn bytes_at_least(self, tile: &[[u8; 256]], corner: &[u8]) -> [u64; 4];

    /// As [`Self::bytes_at_least`], for keys.
    fn keys_at_least(self, tile: &[[u64; 32]], corner: &[u64]) -> u32;

    /// Keeps the bits of `left` that all the blocks have. Returns a bit for each word that has any.
    fn intersect<'a>(self, blocks: impl Iterator<Item = &'a Block>, left: &mut Block) -> u8;
}

/// A loop to compile once per instruction set. `run` and all that it calls in its inner loop must
/// be `#[inline(always)]`, or they are compiled for the baseline processor.
pub(crate) trait Kernel {
    type Output;
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

#[derive(Clone, Copy, Debug)]
enum Choice {
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    Portable,
}

impl Choice {
    /// What this processor can run, fastest first.
    fn available() -> impl Iterator<Item = Self> {
        [
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Self::Avx2),
            Some(Self::Portable),
        ]
        .into_iter()
        .flatten()
    }

    fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable => "portable",
        }
    }

    #[inline]
    fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => simd.run(kernel),
            Self::Portable => portable::Portable.run(kernel),
        }
    }
}

/// The set named by `SKYSIFT_SIMD` if the processor has it, else the fastest.
static CHOICE: LazyLock<Choice> = LazyLock::new(|| {
    let wanted = std::env::var("SKYSIFT_SIMD").unwrap_or_default();
    let named = Choice::available().find(|choice| choice.name() == wanted);
    named.or_else(|| Choice::available().next()).unwrap_or(Choice::Portable)
});

/// The name of the instruction set in use.
pub(crate) fn instruction_set() -> &'static str {
    CHOICE.name()
}

#[inline]
pub(crate) fn run<K: Kernel>(kernel: K) -> K::Output {
    CHOICE.run(kernel)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// Runs all the comparisons on seeded values from the edges of their ranges.
    struct Compare(u64);

    impl Kernel for Compare {
        type Output = (u16, [u64; 4], u32, u16, [u32; 16], u8, [u64; 8]);

        fn run<S: Simd>(self, simd: S) -> Self::Output {
            const EDGES: [u64; 6] = [0, 1, i64::MAX as u64, 1 << 63, u64::MAX - 1, u64::MAX];
            let mut random = Random::new(self.0);
            let dimensions =
                1 + random.below(if self.0.is_multiple_of(4) { 12 } else { 4 }) as usize;
            let set: Vec<u32> =
                (0..(1usize << dimensions).div_ceil(32)).map(|_| random.word() as u32).collect();
            let mut key = || EDGES[random.below(6) as usize];
            let byte = |key: u64| (key >> 56) as u8 & 0xfe | key as u8 & 1;
            let code = |key: u64| (key >> 33) as i32 & !1 | key as i32 & 1;
            let corner: Vec<u64> = (0..dimensions).map(|_| key()).collect();
            let keys: Vec<[u64; 32]> = corner.iter().map(|_| [(); 32].map(|()| key())).collect();
            let bytes: Vec<_> = corner.iter().map(|_| [(); 256].map(|()| byte(key()))).collect();
            let node: Vec<_> =
                corner.iter().map(|_| Lane([(); 16].map(|()| code(key())))).collect();
            let (bound, mut masks): (Vec<_>, _) =
                (corner.iter().map(|&key| code(key)).collect(), [0; 16]);
            let blocks: Vec<_> =
                (0..dimensions.min(3)).map(|_| Block([(); 8].map(|()| key()))).collect();
            let mut left = Block([(); 8].map(|()| key()));
            (
                simd.at_most(&node, &bound),
                simd.bytes_at_least(
                    &bytes,
                    &corner.iter().map(|&key| byte(key)).collect::<Vec<_>>(),
                ),
                simd.keys_at_least(&keys, &corner),
                simd.masks_outside(&node, &bound, &set, &mut masks),
                masks,
                simd.intersect(blocks.iter(), &mut left),
                left.0,
            )
        }
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn every_instruction_set_agrees_with_the_portable_one() {
        assert!(Choice::available().count() > 1, "this processor has no vector set to compare");
        for choice in Choice::available() {
            for seed in 0..300 {
                let expected = Choice::Portable.run(Compare(seed));
                assert_eq!(choice.run(Compare(seed)), expected, "{choice:?}, seed {seed}");
            }
        }
    }

    #[test]
    fn the_portable_comparisons_follow_their_definitions() {
        let simd = portable::Portable;
        assert_eq!(simd.at_most(&[Lane(std::array::from_fn(|i| i as i32))], &[2]), 0b111);
        assert_eq!(simd.keys_at_least(&[std::array::from_fn(|i| i as u64)], &[30]), 0b11 << 30);
        let bytes = [std::array::from_fn(|i| i as u8), std::array::from_fn(|i| !i as u8)];
        assert_eq!(simd.bytes_at_least(&bytes, &[65, 255 - 66]), [0, 0b110, 0, 0]);
        let mut left = Block([6; 8]);
        assert_eq!(
            simd.intersect([Block([0, 1, 2, 3, 4, 8, 8, 7])].iter(), &mut left),
            0b1001_1100
        );
        assert_eq!(left.0, [0, 0, 2, 2, 4, 0, 0, 6]);
    }
}
