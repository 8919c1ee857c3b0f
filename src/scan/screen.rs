//! Ruling out a store's rows by their one-byte codes, without reading their keys.
//!
//! A code gives a bound on its row's key. A row is dropped if the sieve rejects the point made of
//! those bounds, or if a code cannot pass the filter. Pivots in codes do most of that, 256 rows at
//! a time.

use super::plan::Plan;
use crate::Result;
use crate::kernel::{Pivots, Sieve, Strip};
use crate::store::SegmentReader;
use std::ops::Range;
use std::sync::Arc;

/// The rows that pivots are chosen on.
const SAMPLE: usize = 8192;

/// A criterion that has codes.
struct CodedAxis {
    dimension: usize,
    column: usize,
    flip: u8,
    /// The best key of each flipped code, ascending.
    best: Vec<u64>,
}

/// What the codes of the base can tell about one plan.
pub(super) struct Codes<'a> {
    base: &'a SegmentReader<'a>,
    axes: Vec<CodedAxis>,
    /// Columns of the filter, each with the codes that could pass it.
    filters: Vec<(usize, Vec<bool>)>,
}

impl<'a> Codes<'a> {
    pub(super) fn new(base: &'a SegmentReader<'a>, plan: &Plan<'_>) -> Result<Self> {
        let mut codes = Self { base, axes: Vec::new(), filters: Vec::new() };
        for (slot, &column) in plan.columns.iter().enumerate() {
            let Some(extents) = base.code_bounds(column)? else { continue };
            let axes = plan
                .axes
                .iter()
                .enumerate()
                .filter(|(_, axis)| axis.slot == slot && axis.levels.is_none());
            for (dimension, axis) in axes {
                let flip = axis.criterion.flip() as u8;
                let best = (0..=u8::MAX)
                    .map(|code| axis.best(Some(extents[usize::from(code ^ flip)])))
                    .collect();
                codes.axes.push(CodedAxis { dimension, column, flip, best });
            }
            let passes = |&extent| plan.may_match(&|other| (other == slot).then_some(extent));
            let passing: Vec<bool> = extents.iter().map(passes).collect();
            codes.filters.extend(passing.contains(&false).then_some((column, passing)));
        }
        Ok(codes)
    }

    fn strips(&self, rows: Range<usize>) -> Result<Vec<Strip<'a, u8>>> {
        let strip = |axis: &CodedAxis| {
            Ok(Strip { values: self.base.codes(axis.column, rows.clone())?, flip: axis.flip })
        };
        self.axes.iter().map(strip).collect()
    }

    /// A screen for the rows in `ahead`, none of which is better than `floor` anywhere.
    pub(super) fn screen(
        &'a self,
        sieve: Option<Arc<Sieve>>,
        floor: Vec<u64>,
        ahead: Range<usize>,
    ) -> Result<Screen<'a>> {
        let read = self.axes.iter().filter(|_| sieve.is_some()).map(|axis| axis.column);
        read.chain(self.filters.iter().map(|(column, _)| *column))
            .for_each(|column| self.base.prefetch_codes(column, ahead.clone()));
        let Some(sieve) = sieve.filter(|_| !self.axes.is_empty()) else {
            return Ok(Screen { codes: self, floor, dominance: None });
        };
        let uncoded: Vec<usize> = (0..floor.len())
            .filter(|&d| self.axes.iter().all(|axis| axis.dimension != d))
            .collect();
        let mut corners = Vec::new();
        for corner in
            sieve.corners().iter().filter(|corner| uncoded.iter().all(|&d| corner[d] <= floor[d]))
        {
            let least_code = |axis: &CodedAxis| match corner[axis.dimension] {
                key if key <= floor[axis.dimension] => Some(0),
                key => u8::try_from(axis.best.partition_point(|&best| best < key)).ok(),
            };
            let start = corners.len();
            corners.extend(self.axes.iter().map_while(least_code));
            if corners.len() < start + self.axes.len() {
                corners.truncate(start);
            }
        }
        let sample =
            self.strips(ahead.start..ahead.end.min(ahead.start + SAMPLE.min(ahead.len() / 8)))?;
        Ok(Screen {
            codes: self,
            floor,
            dominance: Some((Pivots::choose(&corners, &sample), sieve)),
        })
    }
}

pub(super) struct Screen<'a> {
    codes: &'a Codes<'a>,
    floor: Vec<u64>,
    dominance: Option<(Pivots<u8>, Arc<Sieve>)>,
}

impl Screen<'_> {
    /// The rows of a range that could matter, counted from its start. `None` is all of them.
    pub(super) fn pass(&self, range: Range<usize>) -> Result<Option<Vec<u32>>> {
        let Codes { base, axes, filters } = self.codes;
        let (mut rows, mut strips) = (Vec::new(), Vec::new());
        match &self.dominance {
            None if filters.is_empty() => return Ok(None),
            None => rows.extend(0..range.len() as u32),
            Some((pivots, _)) => {
                strips = self.codes.strips(range.clone())?;
                pivots.uncovered(&strips, &mut rows);
            }
        }
        for (column, passing) in filters {
            let codes = base.codes(*column, range.clone())?;
            rows.retain(|&row| passing[usize::from(codes[row as usize])]);
        }
        if let Some((_, sieve)) = &self.dominance {
            let mut point = self.floor.clone();
            rows.retain(|&row| {
                for (axis, strip) in axes.iter().zip(&strips) {
                    point[axis.dimension] = axis.best[usize::from(strip.get(row as usize))]
                        .max(self.floor[axis.dimension]);
                }
                !sieve.rejects(&point)
            });
        }
        Ok(Some(rows))
    }
}
