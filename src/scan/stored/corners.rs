//! A sieve's guards in terms of codes.
//!
//! A code gives a bound on its row's key. A *corner* is a rank on each coded criterion such that any
//! row whose codes all rank at least as high is sure to be rejected.

use super::segment_plan::{Ranks, SegmentPlan};
use crate::kernel::{Sieve, Strictness};

/// A criterion that has codes.
pub(super) struct RankedAxis<'a> {
    /// Its place among the plan's axes, and so among a point's dimensions.
    pub dimension: usize,
    pub slot: usize,
    pub ranks: &'a Ranks,
}

pub(super) struct Corners<'a> {
    pub axes: Vec<RankedAxis<'a>>,
    /// Each corner's rank on each of those axes, laid end to end.
    pub ranks: Vec<u16>,
    /// The part in which each corner holds.
    pub parts: Vec<u32>,
}

impl<'a> Corners<'a> {
    /// The corners for rows that are nowhere better than `floor`. `with_subcodes` says, of a slot,
    /// whether its subcodes will be at hand.
    pub(super) fn new(
        coded: &'a SegmentPlan<'_>,
        sieve: &Sieve,
        floor: &[u64],
        with_subcodes: impl Fn(usize) -> bool,
    ) -> Self {
        let plan = coded.plan;
        let coded_axes = (0..plan.axes.len()).filter(|&axis| coded.is_coded(axis));
        let axes = coded_axes.map(|dimension| {
            let slot = plan.axes[dimension].slot;
            RankedAxis { dimension, slot, ranks: coded.ranks(dimension, with_subcodes(slot)) }
        });
        let mut corners = Self { axes: axes.collect(), ranks: Vec::new(), parts: Vec::new() };
        let criteria = plan.part_dimension().unwrap_or(floor.len());
        let mut corner = Vec::new();
        for guard in sieve.guards().iter() {
            let part = guard.get(criteria).map_or(0, |&part| part as u32);
            let floor = &floor[..criteria];
            corner.clear();
            corner.extend_from_slice(&guard[..criteria]);
            match sieve.strictness() {
                Strictness::Everywhere if corner.contains(&u64::MAX) => {}
                Strictness::Everywhere => {
                    corner.iter_mut().for_each(|key| *key += 1);
                    corners.push(&corner, floor, part);
                }
                Strictness::InOneOf(dimensions) => {
                    corners.push_dominated(&mut corner, dimensions.min(criteria), floor, part);
                }
            }
        }
        corners
    }

    /// Adds corners for the rows that `guard` dominates, by being better in one of the first
    /// `decisive` dimensions.
    fn push_dominated(&mut self, guard: &mut [u64], decisive: usize, floor: &[u64], part: u32) {
        if !self.push(guard, floor, part) {
            return;
        }
        // Unless codes are exact, rounding up to a code has left the rows equal to the guard behind.
        let ranks = &self.ranks[self.ranks.len() - self.axes.len()..];
        let is_rounded_up = |(axis, &rank): (&RankedAxis<'_>, &u16)| {
            axis.dimension < decisive && axis.ranks.keys[usize::from(rank)] > guard[axis.dimension]
        };
        let is_below_floor = |dimension: usize| guard[dimension] < floor[dimension];
        if self.axes.iter().zip(ranks).any(is_rounded_up) || (0..decisive).any(is_below_floor) {
            return;
        }
        self.ranks.truncate(self.ranks.len() - self.axes.len());
        self.parts.pop();
        for dimension in 0..decisive {
            if guard[dimension] < u64::MAX {
                guard[dimension] += 1;
                self.push(guard, floor, part);
                guard[dimension] -= 1;
            }
        }
    }

    /// Adds the corner of the rows that are at least `least` everywhere, if codes can show that.
    fn push(&mut self, least: &[u64], floor: &[u64], part: u32) -> bool {
        let start = self.ranks.len();
        let mut axes = self.axes.iter().peekable();
        for (dimension, (&key, &floor)) in least.iter().zip(floor).enumerate() {
            let axis = axes.next_if(|axis| axis.dimension == dimension);
            let keys = axis.map_or(&[][..], |axis| &axis.ranks.keys);
            let rank = if key <= floor { 0 } else { keys.partition_point(|&best| best < key) };
            if rank < keys.len() {
                self.ranks.push(rank as u16);
            } else if key > floor || axis.is_some() {
                self.ranks.truncate(start);
                return false;
            }
        }
        self.parts.push(part);
        true
    }

    pub(super) fn len(&self) -> usize {
        self.parts.len()
    }

    /// The corners as codes that are compared after XOR with their axis's flip. The ranks must be
    /// those of codes alone.
    pub(super) fn as_codes(&self, flips: &[u8]) -> Vec<u8> {
        // For each axis and rank, the least code from which on all have at least that rank. Codes
        // need not be in order: those of missing rows and of ordered text are not.
        let least_codes = self.axes.iter().zip(flips).map(|(axis, &flip)| {
            let mut least = vec![None; axis.ranks.keys.len()];
            let mut next_code = 0;
            let mut by_rank: Vec<(u16, u8)> = (0..=u8::MAX)
                .map(|code| (axis.ranks.of_code[usize::from(code ^ flip)], code))
                .collect();
            by_rank.sort();
            for (rank, code) in
                by_rank.chunk_by(|a, b| a.0 == b.0).map(|equal| equal[equal.len() - 1])
            {
                if let Some(least) = least.get_mut(usize::from(rank)) {
                    *least = u8::try_from(next_code).ok();
                }
                next_code = next_code.max(usize::from(code) + 1);
            }
            least
        });
        let least_codes: Vec<Vec<Option<u8>>> = least_codes.collect();
        let mut codes = Vec::with_capacity(self.ranks.len());
        for corner in self.ranks.chunks_exact(self.axes.len()) {
            let start = codes.len();
            codes.extend(
                corner
                    .iter()
                    .zip(&least_codes)
                    .map_while(|(&rank, least)| least[usize::from(rank)]),
            );
            if codes.len() < start + corner.len() {
                codes.truncate(start);
            }
        }
        codes
    }
}
