//! A few kept rows of each part, which rule out most of its later rows before those are sorted.
//!
//! A *guard* is a kept row at the last wanted depth, so whatever it dominates lies too deep. Guards
//! are held as 16-bit codes, so that one dimension of a part's guards fills one cache line. Codes
//! are rounded against the guard: they may let a dominated row through, but never stop another.

use super::records::{Layout, Part};
use crate::kernel::Keep;
use foldhash::HashMap;

const GUARDS_PER_PART: usize = 24;
/// The keys of a part's guards are spread over at most two to this power of cells.
const CELL_BITS: u32 = 13;
/// The code in a place with no guard, which is above every key's.
const UNUSED: i16 = i16::MAX;
/// What a part takes in a hash table that has just grown.
const BYTES_PER_ENTRY: usize = 56;

/// The guards of some parts.
#[derive(Default)]
pub(super) struct Guards {
    /// Where each part's axes start.
    starts: HashMap<Part, u32>,
    /// An axis for each dimension of each part.
    axes: Vec<Axis>,
}

/// One dimension of one part's guards.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Axis {
    /// Each guard's code, rounded up to an even one.
    codes: [i16; GUARDS_PER_PART],
    /// The least of the guards' keys, where the first cell starts.
    origin: u64,
    /// A cell spans two to this power of keys.
    shift: u32,
}

impl Guards {
    /// Picks guards among kept records, in sorted order and with their depths, for as many parts
    /// as fit in `memory`.
    pub(super) fn pick(
        mut records: &[u64],
        mut depths: &[u32],
        layout: Layout,
        keep: Keep,
        memory: usize,
    ) -> Self {
        let most_parts = memory / (layout.dimensions * size_of::<Axis>() + BYTES_PER_ENTRY);
        let mut guards = Self::default();
        let mut points = Vec::new();
        while !records.is_empty() && guards.parts() < most_parts {
            let part = layout.part(records);
            let words = layout.words_in_part(records, part);
            let own = records[..words].chunks_exact(layout.width()).zip(depths);
            let deepest = own.filter(|&(_, depth)| depth + 1 == keep.depths());
            points.clear();
            points.extend(deepest.map(|(record, _)| layout.point(record)));
            points.dedup();
            guards.add(part, &points);
            records = &records[words..];
            depths = &depths[words / layout.width()..];
        }
        guards.axes.shrink_to_fit();
        guards
    }

    /// Gives a part guards that are spread evenly over `points`.
    fn add(&mut self, part: Part, points: &[&[u64]]) {
        let Some(first) = points.first() else { return };
        self.starts.insert(part, self.axes.len() as u32);
        let count = points.len().min(GUARDS_PER_PART);
        let chosen = (0..count).map(|guard| points[(2 * guard + 1) * points.len() / (2 * count)]);
        for dimension in 0..first.len() {
            self.axes.push(Axis::new(chosen.clone().map(|point| point[dimension])));
        }
    }

    /// How many parts have guards.
    pub(super) fn parts(&self) -> usize {
        self.starts.len()
    }

    /// Moves to the front the records that no guard rules out. Returns their words.
    pub(super) fn let_through(&self, records: &mut [u64], layout: Layout) -> usize {
        // Reading the axes in order brings them into the cache much faster than the rows would.
        std::hint::black_box(self.axes.iter().map(|axis| axis.shift).max());
        let width = layout.width();
        let mut passed = 0;
        for start in (0..records.len()).step_by(width) {
            let record = &records[start..start + width];
            if !self.rule_out(layout.part(record), layout.point(record)) {
                records.copy_within(start..start + width, passed);
                passed += width;
            }
        }
        passed
    }

    /// Whether the codes show that one of a part's guards dominates a point.
    #[inline(always)]
    fn rule_out(&self, part: Part, point: &[u64]) -> bool {
        let Some(&start) = self.starts.get(&part) else { return false };
        // A guard's leads over the point, ORed together, are positive only if none is negative and
        // not all are zero. The compiler works them out for eight guards at a time.
        let mut leads = [0i16; GUARDS_PER_PART];
        for (axis, &key) in self.axes[start as usize..].iter().zip(point) {
            let code = axis.code(key);
            for (lead, &guard) in leads.iter_mut().zip(&axis.codes) {
                *lead |= code.saturating_sub(guard);
            }
        }
        leads.into_iter().fold(0, i16::max) > 0
    }
}

impl Axis {
    fn new(keys: impl Iterator<Item = u64> + Clone) -> Self {
        let origin = keys.clone().min().unwrap_or(0);
        let range = keys.clone().max().unwrap_or(0) - origin;
        let shift = (u64::BITS - range.leading_zeros()).saturating_sub(CELL_BITS);
        let mut axis = Self { codes: [UNUSED; GUARDS_PER_PART], origin, shift };
        for (guard, key) in keys.enumerate() {
            let code = axis.code(key);
            axis.codes[guard] = code + code % 2;
        }
        axis
    }

    /// A code that keeps the keys' order. The first key of a cell has an even code to itself, so
    /// whole numbers that tie are seen to. The cell's other keys share the next, odd code.
    #[inline(always)]
    fn code(&self, key: u64) -> i16 {
        const PAST_EVERY_GUARD: u64 = (1 << CELL_BITS) + 1;
        let distance = key.wrapping_sub(self.origin);
        let cell = distance >> self.shift;
        let is_inside_cell = cell << self.shift != distance;
        let code = 2 * cell.min(PAST_EVERY_GUARD) as i16 + i16::from(is_inside_cell);
        if key < self.origin { -1 } else { code }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn only_dominated_rows_are_ruled_out_and_all_of_them_among_small_numbers() {
        for seed in 0..200 {
            let mut random = Random::new(seed);
            let dimensions = 1 + seed as usize % 4;
            let is_small = seed % 5 < 2;
            let mut key = || match seed % 5 {
                0 => random.below(4),
                1 => u64::MAX - random.below(5000),
                2 => random.word(),
                3 => random.word() >> random.below(64),
                _ => [0, 1 << 40, u64::MAX - 2][random.below(3) as usize] + random.below(3),
            };
            let keys: Vec<u64> = (0..200 * dimensions).map(|_| key()).collect();
            let points: Vec<&[u64]> = keys.chunks(dimensions).collect();
            let chosen = &points[..1 + seed as usize % GUARDS_PER_PART];
            let mut guards = Guards::default();
            guards.add([7, 0], chosen);
            for &point in &points {
                let dominates = |&guard: &&[u64]| {
                    guard != point && guard.iter().zip(point).all(|(a, b)| a <= b)
                };
                let is_dominated = chosen.iter().any(dominates);
                let is_out = guards.rule_out([7, 0], point);
                assert!(is_out == is_dominated || !is_out && !is_small, "seed {seed}");
                assert!(!guards.rule_out([8, 0], point));
            }
        }
    }

    #[test]
    fn only_rows_at_the_last_wanted_depth_stand_guard() {
        let layout = Layout { part_words: 2, dimensions: 1 };
        // A record is a part, a key and an id. The second part has no second layer yet.
        let kept = [[1, 0, 10, 1], [1, 0, 20, 2], [2, 0, 10, 3]];
        let guards = Guards::pick(kept.as_flattened(), &[0, 1, 0], layout, Keep::Layers(2), 1000);
        let mut later = [[1, 0, 21, 4], [1, 0, 15, 5], [1, 0, 20, 6], [2, 0, 99, 7]];
        assert_eq!(guards.let_through(later.as_flattened_mut(), layout), 3 * layout.width());
        assert_eq!(later.map(|record| record[3])[..3], [5, 6, 7]);
    }
}
