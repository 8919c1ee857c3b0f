//! Choosing a column's codes, and giving each key its code and subcode.

use super::search::count_at_most;
use crate::store::codebook::subcode_step;
use crate::store::manifest::CODES;
use crate::value::{Column, Extent};

/// The codes in each half of a list. One byte value is kept back for missing rows.
const CODES_PER_HALF: usize = (CODES - 1) / 2;
/// No code holds more than one row in this many of its half.
const WIDEST_SHARE: u64 = 72;
/// The rows in the narrowest codes. Rows so near a list's end lie together, and are read by key.
const NARROWEST: u64 = 16;

/// The most distinct keys that can each have a code of their own.
pub(super) fn most_exact_codes(has_missing: bool) -> usize {
    CODES - usize::from(has_missing)
}

/// Where each code starts in a sorted list of `keys` keys.
///
/// Fronts lie at the ends of columns, unless criteria conflict or a filter cuts one, and then they
/// run through the middle. So codes widen geometrically from each end, up to an even width.
pub(super) fn code_positions(keys: u64) -> Vec<u64> {
    let half = keys / 2;
    let widest = half.div_ceil(WIDEST_SHARE).max(1);
    let narrowest = (half / CODES_PER_HALF as u64).clamp(1, NARROWEST);
    let depths = |growth: f64| {
        let next = move |&depth: &u64| {
            Some(depth + ((depth as f64 * growth) as u64).clamp(narrowest, widest))
        };
        std::iter::successors(Some(0), next).take(CODES_PER_HALF + 1)
    };
    // Find by bisection the least growth with which the codes reach the middle.
    let mut growth = 0.0..1.0;
    for _ in 0..16 {
        let middle = f64::midpoint(growth.start, growth.end);
        match depths(middle).any(|depth| depth >= half) {
            true => growth.end = middle,
            false => growth.start = middle,
        }
    }
    let depths = depths(growth.end).take(CODES_PER_HALF).take_while(|&depth| depth < half);
    let mut positions: Vec<u64> = depths.flat_map(|depth| [depth, keys - depth]).collect();
    positions.extend([0, half]);
    positions.retain(|&position| position < keys);
    positions.sort_unstable();
    positions.dedup();
    positions
}

/// The extents of codes that start at ascending `keys`, the first of which is the column's least.
/// A key that starts several codes gets one to itself instead, so that its ties compare exactly.
pub(super) fn extents_from(keys: &[u64], greatest: u64) -> Vec<Extent> {
    let mut starts = Vec::new();
    for tied in keys.chunk_by(|a, b| a == b) {
        starts.push(tied[0]);
        if tied.len() > 1 && tied[0] < greatest {
            starts.push(tied[0] + 1);
        }
    }
    starts.dedup();
    let highs = starts.iter().skip(1).map(|next| next - 1).chain([greatest]);
    starts.iter().zip(highs).map(|(&low, high)| Extent { low, high }).collect()
}

/// A code for each of some ascending keys.
pub(super) fn exact_extents(keys: impl IntoIterator<Item = u64>) -> Vec<Extent> {
    keys.into_iter().map(|key| Extent { low: key, high: key }).collect()
}

/// Gives keys their codes and subcodes.
pub(super) struct Coder {
    pub extents: Vec<Extent>,
    starts: Vec<u64>,
    steps: Vec<u64>,
}

impl Coder {
    pub(super) fn new(extents: Vec<Extent>) -> Self {
        let starts = extents.iter().map(|extent| extent.low).collect();
        let steps = extents.iter().map(|&extent| subcode_step(extent)).collect();
        Self { extents, starts, steps }
    }

    /// Whether some code holds more than one key.
    pub(super) fn needs_subcodes(&self) -> bool {
        self.extents.iter().any(|extent| extent.low < extent.high)
    }

    /// Whether some subcode holds more than one key.
    pub(super) fn needs_keys(&self) -> bool {
        self.steps.iter().any(|&step| step > 1)
    }

    pub(super) fn codes(&self, values: &Column) -> Vec<u8> {
        let mut codes = vec![0; values.len()];
        count_at_most(&self.starts, values.keys(), |row, passed| {
            codes[row] = passed.saturating_sub(1) as u8;
        });
        let gaps = codes.iter_mut().zip(values.missing().unwrap_or_default());
        for (code, _) in gaps.filter(|&(_, &is_missing)| is_missing) {
            *code = self.extents.len() as u8;
        }
        codes
    }

    /// A missing row has the subcode 0.
    pub(super) fn subcodes(&self, values: &Column, codes: &[u8]) -> Vec<u8> {
        let subcode = |(key, &code): (&u64, &u8)| match self.starts.get(usize::from(code)) {
            Some(&start) => (key.wrapping_sub(start) / self.steps[usize::from(code)]) as u8,
            None => 0,
        };
        values.keys().iter().zip(codes).map(subcode).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_fine_at_the_ends_and_never_wide() {
        for keys in (1..600).chain([10_000, 123_457, 100_000_000, u64::from(u32::MAX)]) {
            let positions = code_positions(keys);
            assert!(positions.len() < CODES && positions[0] == 0, "{keys}");
            let edges = [&positions[..], &[keys]].concat();
            let widths: Vec<u64> = edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
            assert!(widths.iter().all(|&width| width <= keys / 140 + 3), "{keys}: {widths:?}");
            assert!(widths[0] <= NARROWEST && widths[widths.len() - 1] <= NARROWEST);
        }
    }
}
