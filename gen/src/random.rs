//! A small random number generator, so that a seed gives the same table in every release.
//!
//! It is SplitMix64: Steele, Lea and Flood (2014), Fast Splittable Pseudorandom Number Generators.

const STEP: u64 = 0x9e37_79b9_7f4a_7c15;

pub(crate) struct Random(u64);

impl Random {
    /// The stream of one row. Rows share no state, so they can be made in any order.
    pub(crate) fn for_row(seed: u64, row: u64) -> Self {
        Self(mix(mix(seed).wrapping_add(row.wrapping_mul(STEP))))
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(STEP);
        mix(self.0)
    }

    /// Uniform among the integers below `end`.
    pub(crate) fn below(&mut self, end: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(end)) >> 64) as u64
    }

    /// Uniform in [0, 1).
    pub(crate) fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// The mean of `draws` uniform values in [-1, 1): the more draws, the sharper the peak at 0.
    pub(crate) fn peak(&mut self, draws: usize) -> f64 {
        (0..draws).map(|_| self.uniform()).sum::<f64>() * (2.0 / draws as f64) - 1.0
    }

    /// Standard normal, as a ratio of uniforms. The logarithm, whose last bit differs between
    /// systems, only decides whether a value is kept and is no part of it.
    pub(crate) fn gaussian(&mut self) -> f64 {
        /// Just above the square root of 2 / e.
        const HALF_WIDTH: f64 = 0.8578;
        loop {
            let height = 1.0 - self.uniform();
            let value = HALF_WIDTH * self.peak(1) / height;
            if value * value <= -4.0 * height.ln() {
                return value;
            }
        }
    }
}

fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
