//! The codes of some rows, and sets of those rows.

use super::segment_plan::SegmentPlan;
use crate::Result;
use crate::store::{EndReader, Known};
use std::borrow::Cow;
use std::ops::Range;

/// Consecutive rows of a segment, or consecutive entries of a list end. Rows count from its start.
pub(super) struct Block<'a> {
    pub len: usize,
    /// For each slot, a code per row, or none if they were not loaded.
    pub codes: Vec<Cow<'a, [u8]>>,
    /// Likewise.
    pub subcodes: Vec<&'a [u8]>,
}

/// How much of a slot's values a block holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detail {
    Nothing,
    Codes,
    Subcodes,
}

impl<'a> Block<'a> {
    /// `details` has an entry for each slot.
    pub(super) fn of_table(
        coded: &SegmentPlan<'a>,
        details: &[Detail],
        rows: Range<usize>,
    ) -> Result<Self> {
        let segment = coded.segment.stored;
        let mut block = Self::empty(rows.len(), details.len());
        for (slot, (&column, &detail)) in coded.plan.columns.iter().zip(details).enumerate() {
            if let Some(coding) = coded.codings[slot].filter(|_| detail >= Detail::Codes) {
                block.codes[slot] =
                    coding.codes(|column| Ok(segment.codes(column, rows.clone())?.into()))?;
            }
            if detail >= Detail::Subcodes {
                block.subcodes[slot] = segment.subcodes(column, rows.clone())?;
            }
        }
        Ok(block)
    }

    /// Asks the system for what [`Self::of_table`] will read of some rows.
    pub(super) fn prefetch(coded: &SegmentPlan<'a>, details: &[Detail], rows: Range<usize>) {
        let segment = coded.segment.stored;
        for (slot, (&column, &detail)) in coded.plan.columns.iter().zip(details).enumerate() {
            if let Some(coding) = coded.codings[slot].filter(|_| detail >= Detail::Codes) {
                for column in coding.columns() {
                    segment.prefetch_codes(column, rows.clone());
                }
            }
            if detail >= Detail::Subcodes {
                segment.prefetch_subcodes(column, rows.clone());
            }
        }
    }

    /// A list end has the codes of every slot that has any, and no subcodes.
    pub(super) fn of_list_end(
        coded: &SegmentPlan<'a>,
        end: &EndReader<'a>,
        entries: Range<usize>,
    ) -> Result<Self> {
        let mut block = Self::empty(entries.len(), coded.codebooks.len());
        for (slot, coding) in coded.codings.iter().enumerate() {
            if let Some(coding) = coding {
                block.codes[slot] = coding.codes(|column| end.codes(column, entries.clone()))?;
            }
        }
        Ok(block)
    }

    fn empty(len: usize, slots: usize) -> Self {
        Self { len, codes: vec![Cow::default(); slots], subcodes: vec![&[]; slots] }
    }

    /// What the block says of one row's value in a slot.
    #[inline]
    pub(super) fn known(&self, coded: &SegmentPlan<'_>, slot: usize, row: usize) -> Known {
        let (Some(codebook), Some(&code)) = (coded.codebooks[slot], self.codes[slot].get(row))
        else {
            return Known::Nothing;
        };
        match self.subcodes[slot].get(row) {
            Some(&subcode) => codebook.known_with_subcode(code, subcode),
            None => codebook.known(code),
        }
    }
}
