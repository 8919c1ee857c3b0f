//! Ruling out a wave's rows by their codes, without reading their keys.
//!
//! A row meets up to four tests, each dearer and rarer than the last:
//!
//! 1. Its codes must be able to pass the filter. That is tested 256 rows at a time.
//! 2. So are the pivots: the few corners that cover the most rows of a sample.
//! 3. If many rows are left, a [`Grid`] tries all the corners in one look-up.
//! 4. A [`Judge`] tries the row's bounds on the sieve itself, and reads keys where those fall short.
//!
//! Subcodes are read only for the columns whose keys the judge would otherwise often ask for.

use super::block::{Block, Detail};
use super::conditions::Test;
use super::corners::Corners;
use super::grid::Grid;
use super::judge::{Judge, Rivals, Verdict};
use super::segment_plan::{PartCodes, SegmentPlan};
use crate::Result;
use crate::files::PAGE;
use crate::kernel::{Pivots, RowSet, Strip};
use crate::store::Codebook;
use crate::store::worthwhile;

/// The most rows that pivots are chosen on.
const PIVOT_SAMPLE: usize = 8192;
/// The most rows of a sample that are put to the judge.
const TRIAL_ROWS: usize = 384;
/// A grid is built once this many rows of a wave are expected to pass the pivots.
const GRID_WORTHY: usize = worthwhile(8192);
/// A grid has this many cells for each such row, up to what fits in the processor's cache.
const CELLS_PER_ROW: usize = 4;
const MOST_CELLS: usize = 1 << 19;

pub(super) struct Screen<'a> {
    coded: &'a SegmentPlan<'a>,
    test: &'a Test<'a>,
    rivals: Option<Rivals<'a>>,
    /// `None` if the table is one part.
    parts: Option<PartCodes>,
    /// What a block must hold of each slot.
    pub details: Vec<Detail>,
    pivots: Option<CodePivots>,
    grid: Option<Grid>,
}

struct CodePivots {
    pivots: Pivots<u8>,
    /// The slot and the flip of each of their dimensions.
    slots: Vec<usize>,
    flips: Vec<u8>,
}

impl<'a> Screen<'a> {
    /// A screen that is right, but slow until it is tuned.
    pub(super) fn new(
        coded: &'a SegmentPlan<'a>,
        test: &'a Test<'a>,
        rivals: Option<Rivals<'a>>,
    ) -> Result<Self> {
        let plan = coded.plan;
        let is_partitioned = plan.part_dimension().is_some();
        let parts = if is_partitioned && rivals.is_some() { coded.part_codes()? } else { None };
        let any_coded = (0..plan.axes.len()).any(|axis| coded.is_coded(axis));
        let rivals = rivals.filter(|_| any_coded && (parts.is_some() || !is_partitioned));
        let detail = |slot: usize| {
            let is_used = rivals.is_some() || test.reads(slot);
            if is_used && coded.codebooks[slot].is_some() { Detail::Codes } else { Detail::Nothing }
        };
        let details = (0..plan.columns.len()).map(detail).collect();
        let parts = parts.filter(|_| rivals.is_some());
        Ok(Self { coded, test, rivals, parts, details, pivots: None, grid: None })
    }

    /// Whether it can rule out no row at all.
    pub(super) fn is_idle(&self) -> bool {
        self.rivals.is_none() && self.test.is_trivial()
    }

    /// Tunes it for `rows` rows like those of a sample, of which only some are `eligible`.
    pub(super) fn tune(
        &mut self,
        sample: &Block<'_>,
        mut eligible: RowSet,
        rows: usize,
        has_subcodes: bool,
    ) {
        self.test.retain_possible(sample, &mut eligible);
        let corners = |screen: &Self| {
            let Rivals { sieve, floor } = screen.rivals?;
            let with_subcodes = |slot| screen.details[slot] == Detail::Subcodes;
            Some(Corners::new(self.coded, sieve, floor, with_subcodes))
        };
        let mut coarse = corners(self);
        if let Some(corners) = coarse.as_ref().filter(|_| self.parts.is_none()) {
            let pivots = CodePivots::choose(self.coded, corners, sample, &eligible);
            pivots.retain(sample, &mut eligible);
            self.pivots = Some(pivots);
        }
        let left = eligible.to_vec();
        if has_subcodes && self.choose_subcodes(sample, &left) {
            coarse = corners(self);
        }
        let expected = left.len() * rows / sample.len.max(1);
        if let Some(corners) = coarse.filter(|corners| expected >= GRID_WORTHY.max(corners.len())) {
            let parts = self.parts.as_ref().map_or(1, |parts| parts.count as usize);
            self.grid = Grid::new(&corners, parts, MOST_CELLS.min(CELLS_PER_ROW * expected));
        }
    }

    /// Asks for the subcodes of the slots whose keys would take more pages to look up than all their
    /// subcodes take. Says whether there is any such slot.
    fn choose_subcodes(&mut self, sample: &Block<'_>, left: &[u32]) -> bool {
        let step = left.len().div_ceil(TRIAL_ROWS).max(1);
        let trial: Vec<u32> = left.iter().step_by(step).copied().collect();
        let mut asks = vec![0; self.details.len()];
        let mut judge = self.judge();
        for (&row, part) in trial.iter().zip(self.parts_of(sample, &trial)) {
            if let Verdict::Ask(slot) = judge.examine(sample, row, row, part) {
                asks[slot] += step;
            }
        }
        for (slot, asks) in asks.into_iter().enumerate() {
            let has_subcodes = self.coded.codebooks[slot].is_some_and(Codebook::has_subcodes);
            if has_subcodes && asks > sample.len / PAGE {
                self.details[slot] = Detail::Subcodes;
            }
        }
        self.details.contains(&Detail::Subcodes)
    }

    /// Those of a block's `eligible` rows that pass the first three tests.
    pub(super) fn pass(&self, block: &Block<'_>, mut eligible: RowSet) -> Vec<u32> {
        self.test.retain_possible(block, &mut eligible);
        if let Some(pivots) = &self.pivots {
            pivots.retain(block, &mut eligible);
        }
        let mut rows = eligible.to_vec();
        if let Some(grid) = &self.grid {
            let parts = self.parts.as_ref().map(|parts| parts.parts_of(block, &rows));
            grid.retain(block, &mut rows, parts);
        }
        rows
    }

    pub(super) fn judge(&self) -> Judge<'a> {
        Judge::new(self.coded, self.test, self.rivals)
    }

    /// Puts some rows of a block to a judge. `first` is the name of the block's first row.
    pub(super) fn examine(
        &self,
        block: &Block<'_>,
        rows: &[u32],
        first: usize,
        judge: &mut Judge<'_>,
    ) {
        for (&row, part) in rows.iter().zip(self.parts_of(block, rows)) {
            judge.examine(block, row, first as u32 + row, part);
        }
    }

    /// The part of each row, if it has been seen before.
    fn parts_of(&self, block: &Block<'_>, rows: &[u32]) -> Vec<Option<u32>> {
        let Some(parts) = &self.parts else { return vec![Some(0); rows.len()] };
        let seen = |part: u32| (part < parts.count).then_some(part);
        parts.parts_of(block, rows).into_iter().map(seen).collect()
    }
}

impl CodePivots {
    fn choose(
        coded: &SegmentPlan<'_>,
        corners: &Corners<'_>,
        sample: &Block<'_>,
        rows: &RowSet,
    ) -> Self {
        let slots: Vec<usize> = corners.axes.iter().map(|axis| axis.slot).collect();
        let flip = |dimension: usize| coded.plan.axes[dimension].criterion.flip() as u8;
        let flips: Vec<u8> = corners.axes.iter().map(|axis| flip(axis.dimension)).collect();
        let mut rows = rows.to_vec();
        rows.truncate(PIVOT_SAMPLE);
        let gather =
            |&slot: &usize| rows.iter().map(|&row| sample.codes[slot][row as usize]).collect();
        let codes: Vec<Vec<u8>> = slots.iter().map(gather).collect();
        let strips: Vec<_> =
            codes.iter().zip(&flips).map(|(values, &flip)| Strip { values, flip }).collect();
        Self { pivots: Pivots::choose(&corners.as_codes(&flips), &strips), slots, flips }
    }

    fn retain(&self, block: &Block<'_>, rows: &mut RowSet) {
        let strip = |(&slot, &flip): (&usize, &u8)| Strip { values: &block.codes[slot][..], flip };
        let strips: Vec<_> = self.slots.iter().zip(&self.flips).map(strip).collect();
        self.pivots.retain_uncovered(&strips, rows);
    }
}
