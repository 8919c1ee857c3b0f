//! Putting criteria with different units on one scale.

/// Maps a criterion's costs to the range from 0, the best, to 1, the worst.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// Halves are kept, as the range of two large floats can overflow.
    half_best: f64,
    half_range: f64,
}

impl Scale {
    /// The scale that spans the finite ones among some costs.
    pub(crate) fn spanning(costs: &[f64]) -> Self {
        let mut best = f64::INFINITY;
        let mut worst = f64::NEG_INFINITY;
        for &cost in costs.iter().filter(|cost| cost.is_finite()) {
            best = best.min(cost);
            worst = worst.max(cost);
        }
        if best > worst {
            return Self { half_best: 0.0, half_range: f64::MIN_POSITIVE };
        }
        let half_range = (worst / 2.0 - best / 2.0).max(f64::MIN_POSITIVE);
        Self { half_best: best / 2.0, half_range }
    }

    /// An infinite cost gets the nearer end of the scale.
    #[inline]
    pub(crate) fn apply(self, cost: f64) -> f64 {
        ((cost / 2.0 - self.half_best) / self.half_range).clamp(0.0, 1.0)
    }
}
