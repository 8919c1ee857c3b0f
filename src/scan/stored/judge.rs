//! Deciding the rows that codes leave open, one by one, by reading as few of their keys as it takes.

use super::block::Block;
use super::conditions::{Outcome, Test};
use super::segment_plan::SegmentPlan;
use crate::Result;
use crate::files::PAGE;
use crate::kernel::Sieve;
use crate::store::Known;

/// Subcodes are read before keys if a page of them serves more than this many rows.
const ROWS_PER_PAGE: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Out,
    /// This slot's key could rule the row out.
    Ask(usize),
    /// No key is likely to rule the row out.
    Wanted,
}

/// What rows are compared with.
#[derive(Clone, Copy)]
pub(super) struct Rivals<'a> {
    pub sieve: &'a Sieve,
    /// No row is better than this anywhere.
    pub floor: &'a [u64],
}

/// A row that is not ruled out yet.
struct OpenRow {
    row: u32,
    /// `None` if it is not known, or has no rivals yet.
    part: Option<u32>,
    verdict: Verdict,
    /// Where what is known of it starts in [`Judge::known`].
    known: usize,
}

pub(super) struct Judge<'a> {
    coded: &'a SegmentPlan<'a>,
    test: &'a Test<'a>,
    rivals: Option<Rivals<'a>>,
    open: Vec<OpenRow>,
    /// For each open row, an entry for each slot.
    known: Vec<Known>,
    /// Room for a row's best and worst points, and for the corner that rejects the worst.
    best: Vec<u64>,
    worst: Vec<u64>,
    corner: Vec<u64>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        coded: &'a SegmentPlan<'a>,
        test: &'a Test<'a>,
        rivals: Option<Rivals<'a>>,
    ) -> Self {
        let point = vec![0; coded.plan.dimensions()];
        Self {
            coded,
            test,
            rivals,
            open: Vec::new(),
            known: Vec::new(),
            best: point.clone(),
            worst: point.clone(),
            corner: point,
        }
    }

    /// Judges a row of a block by its codes, and keeps it under the name `row` unless it is out.
    #[inline]
    pub(super) fn examine(
        &mut self,
        block: &Block<'_>,
        index: u32,
        row: u32,
        part: Option<u32>,
    ) -> Verdict {
        let known = self.known.len();
        let slots = 0..self.coded.codebooks.len();
        self.known.extend(slots.map(|slot| block.known(self.coded, slot, index as usize)));
        let verdict = self.verdict(known, part);
        match verdict {
            Verdict::Out => self.known.truncate(known),
            _ => self.open.push(OpenRow { row, part, verdict, known }),
        }
        verdict
    }

    /// Renames the open rows, as from their entries in a list end to their rows in the segment.
    pub(super) fn rename(&mut self, rename: impl FnOnce(&[u32]) -> Result<Vec<u32>>) -> Result<()> {
        let names: Vec<u32> = self.open.iter().map(|open| open.row).collect();
        self.open.iter_mut().zip(rename(&names)?).for_each(|(open, row)| open.row = row);
        self.open.sort_unstable_by_key(|open| open.row);
        Ok(())
    }

    /// Reads keys until every open row is out or wanted, and gives the wanted ones in order. Each
    /// round reads one key of each row, so that the disk gets many requests at once.
    pub(super) fn settle(&mut self) -> Result<Vec<u32>> {
        let SegmentPlan { segment, plan, .. } = *self.coded;
        let mut unrefined = Vec::from_iter(0..plan.columns.len());
        unrefined.retain(|&slot| segment.is_computed(plan.columns[slot]));
        while self.open.iter().any(|open| open.verdict != Verdict::Wanted) {
            if let Some(place) = unrefined.iter().position(|&slot| self.is_often_asked(slot)) {
                self.refine(unrefined.swap_remove(place))?;
                continue;
            }
            let mut asked = vec![Vec::new(); plan.columns.len()];
            for open in &self.open {
                if let Verdict::Ask(slot) = open.verdict {
                    asked[slot].push(open.row);
                }
            }
            for (&column, rows) in plan.columns.iter().zip(&asked) {
                segment.announce(column, rows);
            }
            let mut answers = Vec::new();
            for (&column, rows) in plan.columns.iter().zip(&asked) {
                let keys =
                    (!rows.is_empty()).then(|| segment.take_keys(column, rows)).transpose()?;
                answers.push(
                    (0..rows.len()).map(move |row| keys.as_ref().and_then(|keys| keys.key(row))),
                );
            }
            for index in 0..self.open.len() {
                let OpenRow { part, verdict: Verdict::Ask(slot), known, .. } = self.open[index]
                else {
                    continue;
                };
                self.known[known + slot] = Known::exactly(answers[slot].next().flatten());
                self.open[index].verdict = self.verdict(known, part);
            }
            self.open.retain(|open| open.verdict != Verdict::Out);
        }
        self.known.clear();
        Ok(self.open.drain(..).map(|open| open.row).collect())
    }

    fn is_often_asked(&self, slot: usize) -> bool {
        let asking = self.open.iter().filter(|open| open.verdict == Verdict::Ask(slot));
        let pages = Vec::from_iter(asking.map(|open| open.row as usize / PAGE));
        pages.len() > ROWS_PER_PAGE * pages.chunk_by(|a, b| a == b).count()
    }

    /// Narrows what is known of a computed slot in the undecided rows, by its inputs' subcodes.
    fn refine(&mut self, slot: usize) -> Result<()> {
        let mut undecided = Vec::from_iter(0..self.open.len());
        undecided.retain(|&index| self.open[index].verdict != Verdict::Wanted);
        let rows = Vec::from_iter(undecided.iter().map(|&index| self.open[index].row));
        let narrower = self.coded.segment.known(self.coded.plan.columns[slot], &rows)?;
        for (index, narrower) in undecided.into_iter().zip(narrower) {
            let OpenRow { part, known, .. } = self.open[index];
            if !self.known[known + slot].is_exact() {
                self.known[known + slot] = narrower;
                self.open[index].verdict = self.verdict(known, part);
            }
        }
        self.open.retain(|open| open.verdict != Verdict::Out);
        Ok(())
    }

    /// The verdict on the row whose entries in [`Self::known`] start at `start`.
    #[inline]
    fn verdict(&mut self, start: usize, part: Option<u32>) -> Verdict {
        let SegmentPlan { segment, plan, .. } = *self.coded;
        let known = &self.known[start..][..plan.columns.len()];
        let unless_dominated = match self.test.outcome(known, self.coded) {
            Outcome::Fails => return Verdict::Out,
            Outcome::DependsOn(slot) => Verdict::Ask(slot),
            Outcome::Passes | Outcome::NeedsValues => Verdict::Wanted,
        };
        let (Some(Rivals { sieve, floor }), Some(part)) = (self.rivals, part) else {
            return unless_dominated;
        };
        for (dimension, axis) in plan.axes.iter().enumerate() {
            let keys = self.coded.key_range(dimension, known[axis.slot]);
            self.best[dimension] = keys.low.max(floor[dimension]);
            self.worst[dimension] = keys.high;
        }
        let is_missing = |slot: usize| known[slot] == Known::Missing;
        plan.complete_point(&mut self.best, is_missing, part.into());
        if sieve.rejects(&self.best) {
            return Verdict::Out;
        }
        plan.complete_point(&mut self.worst, is_missing, part.into());
        if self.worst == self.best || !sieve.find_rejecting_corner(&self.worst, &mut self.corner) {
            return unless_dominated;
        }
        // The row is out if it reaches the corner, so ask where it may fall short of that.
        let unsettled = plan.axes.iter().enumerate().filter(|(dimension, axis)| {
            self.corner[*dimension] >= self.best[*dimension]
                && !known[axis.slot].is_exact()
                && axis.levels.is_none()
                && segment.has_keys(axis.criterion.column)
        });
        let furthest =
            unsettled.max_by_key(|&(dimension, _)| self.corner[dimension] > self.best[dimension]);
        furthest.map_or(unless_dominated, |(_, axis)| Verdict::Ask(axis.slot))
    }
}
