//! Mapping one dimension's keys to 31-bit codes that keep their order.
//!
//! Keys that share a code must be told apart one at a time, so few may share one. Usually it is
//! enough to spread the codes evenly from the least key to the greatest. Where a sample shows that
//! this crowds keys together, as one far-away value does, the sample's keys become fences and each
//! stretch between two fences gets its own even spread. With 2√n fences, a stretch that is still
//! crowded holds so few of the n points that comparing all its pairs is linear work.

use super::Points;

/// The code of an unused entry, which is above every key's.
pub(super) const UNUSED: i32 = i32::MAX;
/// The low bits of a code tell where a key lies within its stretch, and the rest tell the stretch.
const STRETCH_BITS: u32 = 17;
/// With a second fence for each tied key, this many leave the greatest code unused.
const LARGEST_SAMPLE: usize = 1 << 13;
/// Even codes are given up once they hide this many of the differences between a sample's keys.
const MOST_HIDDEN: usize = 8;

#[derive(Clone)]
pub(super) struct Scale {
    pub least: u64,
    spread: Spread,
}

#[derive(Clone)]
enum Spread {
    /// A code is the key's distance from the least, less this many low bits.
    Even(u32),
    /// The first key of each stretch, ascending from the least, and the low bits that it drops.
    Fenced { fences: Vec<u64>, shifts: Vec<u8> },
}

impl Scale {
    /// Each dimension's scale, and the points' codes on it.
    pub(super) fn encode(points: &Points) -> (Vec<Self>, Vec<Vec<i32>>) {
        let scales = Self::fit(points);
        let mut codes = vec![vec![0; points.len()]; points.dimensions()];
        for (index, point) in points.iter().enumerate() {
            for ((codes, scale), &key) in codes.iter_mut().zip(&scales).zip(point) {
                codes[index] = scale.code(key);
            }
        }
        (scales, codes)
    }

    fn fit(points: &Points) -> Vec<Self> {
        let mut least = vec![u64::MAX; points.dimensions()];
        let mut ends = vec![0; points.dimensions()];
        for point in points.iter() {
            for ((least, end), &key) in least.iter_mut().zip(&mut ends).zip(point) {
                *least = key.min(*least);
                // The worst key stands for a missing value. It wraps round, and so does not count.
                *end = key.wrapping_add(1).max(*end);
            }
        }
        let sample_size = (2 * points.len().isqrt()).clamp(1, LARGEST_SAMPLE - 1);
        let step = points.len().div_ceil(sample_size).max(1);
        let fit = |dimension: usize| {
            let sample = points.iter().step_by(step).map(|point| point[dimension]);
            Self::fit_one(least[dimension], ends[dimension], sample)
        };
        (0..points.dimensions()).map(fit).collect()
    }

    /// The scale of keys from `least` to just before `end`.
    fn fit_one(least: u64, end: u64, sample: impl Iterator<Item = u64>) -> Self {
        let shift = shift_to_fit(end.saturating_sub(least), 31);
        let even = Self { least, spread: Spread::Even(shift) };
        if shift == 0 {
            return even;
        }
        let mut sample: Vec<u64> = sample.collect();
        sample.sort_unstable();
        // Ties count too: a search for just below a much-tied key must not meet all that have it.
        let hidden = sample.windows(2).filter(|pair| even.code(pair[0]) == even.code(pair[1]));
        if hidden.count() < MOST_HIDDEN.min(sample.len() / 2 + 1) {
            return even;
        }
        let mut fences = vec![least];
        for equal in sample.chunk_by(|a, b| a == b) {
            fences.push(equal[0]);
            if equal.len() > 1 {
                fences.push(equal[0].saturating_add(1));
            }
        }
        fences.dedup();
        let nexts = fences[1..].iter().chain([&end]);
        let shift = |(fence, next): (&u64, &u64)| {
            shift_to_fit(next.saturating_sub(*fence), STRETCH_BITS) as u8
        };
        let shifts = fences.iter().zip(nexts).map(shift).collect();
        Self { least, spread: Spread::Fenced { fences, shifts } }
    }

    #[inline(always)]
    pub(super) fn code(&self, key: u64) -> i32 {
        match &self.spread {
            Spread::Even(shift) => {
                (key.saturating_sub(self.least) >> shift).min(UNUSED as u64 - 1) as i32
            }
            Spread::Fenced { fences, shifts } => {
                let stretch = fences[1..].partition_point(|&fence| fence <= key);
                let within = key.saturating_sub(fences[stretch]) >> shifts[stretch];
                ((stretch as u64) << STRETCH_BITS | within.min((1 << STRETCH_BITS) - 1)) as i32
            }
        }
    }

    /// The greatest code that only keys up to `key` have. It is -1 if there is none.
    #[inline(always)]
    pub(super) fn last_code_within(&self, key: u64) -> i32 {
        key.checked_add(1).map_or(UNUSED - 1, |next| self.code(next) - 1)
    }
}

/// The low bits to drop from numbers up to `range` so that they fit in `bits`.
fn shift_to_fit(range: u64, bits: u32) -> u32 {
    (u64::BITS - range.leading_zeros()).saturating_sub(bits)
}
