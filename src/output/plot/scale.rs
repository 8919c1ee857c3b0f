//! Where a value falls along an axis, from 0 to 1.

use super::{Axis, ticks};

/// The share of the axis left clear at either end.
const PADDING: f64 = 0.04;
/// The share set aside for each value that has no place on a number line.
const BERTH: f64 = 0.1;

pub(super) struct Scale<'a> {
    pub axis: &'a Axis,
    /// The least and the greatest finite value, if there is one.
    range: Option<(f64, f64)>,
    /// Where those two fall.
    ends: (f64, f64),
    pub is_logarithmic: bool,
    /// The infinities and the missing value that occur, and where each falls.
    berths: Vec<(&'static str, f64)>,
}

impl<'a> Scale<'a> {
    /// A scale with a place for each of the values.
    pub(super) fn new(axis: &'a Axis, values: &[f64]) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let range = finite().reduce(f64::min).zip(finite().reduce(f64::max));
        // Only where a linear scale would squeeze most values into its first fiftieth.
        let is_logarithmic = range.is_some_and(|(low, high)| {
            let is_skewed = 2 * finite().filter(|&v| v < high / 50.0).count() > finite().count();
            let is_number = axis.kind.is_numeric() && axis.levels.is_empty();
            is_number && low > 0.0 && high / low >= 100.0 && is_skewed
        });
        let mut ends = (PADDING, 1.0 - PADDING);
        let mut berths = Vec::new();
        // A missing value is the worst of all, so it goes outermost.
        for (name, is_high) in [("missing", !axis.maximise), ("-∞", false), ("∞", true)] {
            if values.iter().any(|&value| berth_of(value) == Some(name)) {
                let (end, inward) =
                    if is_high { (&mut ends.1, -BERTH) } else { (&mut ends.0, BERTH) };
                berths.push((name, *end));
                *end += inward;
            }
        }
        Self { axis, range, ends, is_logarithmic, berths }
    }

    pub(super) fn position(&self, value: f64) -> Option<f64> {
        if let Some(name) = berth_of(value) {
            return self.berths.iter().find(|berth| berth.0 == name).map(|berth| berth.1);
        }
        let (low, high) = self.range?;
        // Halving keeps the widest of ranges from overflowing.
        let factor = if (high - low).is_finite() { 1.0 } else { 0.5 };
        let warp = |value: f64| if self.is_logarithmic { value.log10() } else { value * factor };
        let share = (warp(value) - warp(low)) / (warp(high) - warp(low));
        let share = if low == high { 0.5 } else { share };
        Some(self.ends.0 + share * (self.ends.1 - self.ends.0))
    }

    /// About `count` positions and their names, no closer than the share that `room` asks for.
    pub(super) fn ticks(&self, count: f64, room: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
        let values = match self.range {
            Some((low, high)) if self.is_logarithmic => ticks::logarithmic(low, high, count),
            Some((low, high)) => {
                // A round number just past the values, such as zero, still fits in the padding.
                let is_open = self.axis.kind.is_numeric() && self.axis.levels.is_empty();
                let reach = if is_open { high * PADDING - low * PADDING } else { 0.0 };
                let low = (low - reach).max(f64::MIN);
                let high = (high + reach).min(f64::MAX);
                ticks::linear(self.axis, low, high, count)
            }
            None => Vec::new(),
        };
        let collide = |a: &(f64, String), b: &(f64, String)| {
            (a.0 - b.0).abs() < (room(&a.1) + room(&b.1)) / 2.0
        };
        let placed = values.into_iter().filter_map(|(v, name)| Some((self.position(v)?, name)));
        let placed: Vec<_> = placed.collect();
        // Skipping at one stride keeps the rest evenly spaced.
        let is_clear = |&stride: &usize| {
            placed.iter().zip(&placed[stride..]).step_by(stride).all(|(a, b)| !collide(a, b))
        };
        let stride = (1..=placed.len()).find(is_clear).unwrap_or(1);
        let berths = self.berths.iter().map(|&(name, position)| (position, name.to_owned()));
        let mut ticks = Vec::new();
        for tick in berths.chain(placed.into_iter().step_by(stride)) {
            if !ticks.iter().any(|other| collide(&tick, other)) {
                ticks.push(tick);
            }
        }
        ticks
    }
}

fn berth_of(value: f64) -> Option<&'static str> {
    match value {
        f64::INFINITY => Some("∞"),
        f64::NEG_INFINITY => Some("-∞"),
        _ => value.is_nan().then_some("missing"),
    }
}
