//! What every form of the front draws: scales, and marks sorted into shades.

use super::svg::{ACCENT, BLUE};
use super::{Axis, Mark, scale::Scale};

/// The colour of each tier. The last also serves all later ones.
pub(super) const SHADES: [&str; 6] = [ACCENT, BLUE, "#4a8ac4", "#74abd8", "#98c3e5", "#b5d5ee"];
pub(super) const SAMPLE: &str = "#cdd2d9";

pub(super) struct Scene<'a> {
    pub scales: Vec<Scale<'a>>,
    /// The marks of each of the [`SHADES`].
    pub tiers: [Vec<&'a Mark>; SHADES.len()],
    pub sample: Vec<&'a [f64]>,
}

impl<'a> Scene<'a> {
    pub(super) fn new(axes: &'a [Axis], marks: &'a [Mark], sample: &'a [Vec<f64>]) -> Self {
        let marks = || marks.iter().filter(|mark| mark.values.len() >= axes.len());
        let sample: Vec<_> = sample.iter().filter_map(|row| row.get(..axes.len())).collect();
        let scales = axes.iter().enumerate().map(|(index, axis)| {
            // The sample alone does not earn a place for missing values.
            let behind = sample.iter().map(|row| row[index]).filter(|value| !value.is_nan());
            let values: Vec<_> = marks().map(|mark| mark.values[index]).chain(behind).collect();
            Scale::new(axis, &values)
        });
        let mut tiers: [Vec<_>; SHADES.len()] = Default::default();
        marks().for_each(|mark| tiers[(mark.tier as usize).min(SHADES.len() - 1)].push(mark));
        Self { scales: scales.collect(), tiers, sample }
    }

    pub(super) fn marks(&self) -> impl Iterator<Item = &'a Mark> {
        self.tiers.iter().flatten().copied()
    }
}
