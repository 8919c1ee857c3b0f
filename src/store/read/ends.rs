//! One end of a column's sorted list: its rows code by code, with their other columns' codes.

use super::SegmentReader;
use crate::Result;
use crate::store::manifest::{ListEnd, Packed};
use std::borrow::Cow;
use std::ops::Range;

/// Reads a list end. A *run* is the rows of one code, and runs count from the end inwards. An
/// *entry* is a row's place in the list end.
pub(crate) struct EndReader<'a> {
    segment: &'a SegmentReader<'a>,
    column: usize,
    end: ListEnd,
    /// The codes that stand for keys.
    codes: usize,
    /// The entry at which each run starts, and then the number of entries.
    edges: Vec<usize>,
}

impl<'a> SegmentReader<'a> {
    /// The end of a column's list with the least keys or the greatest, if it is kept.
    pub(crate) fn list_end(
        &'a self,
        column: usize,
        maximise: bool,
    ) -> Result<Option<EndReader<'a>>> {
        let ends = &self.entry.columns[column].ends;
        let Some(&end) = ends.iter().find(|end| end.maximise == maximise) else { return Ok(None) };
        let codes = self.codebook(column)?.map_or(0, |codebook| codebook.stored.len());
        let run_ends: Vec<u32> = self.copy(end.runs)?;
        let edges: Vec<usize> = [0].into_iter().chain(run_ends).map(|edge| edge as usize).collect();
        let fits = edges.is_sorted() && edges.last() == Some(&(end.rows as usize));
        // At least one code is left out, so that there is always a next one.
        if !fits || edges.len() > codes {
            return Err(self.damaged(end.runs, "the end of a list is malformed"));
        }
        Ok(Some(EndReader { segment: self, column, end, codes, edges }))
    }
}

impl<'a> EndReader<'a> {
    pub(crate) fn runs(&self) -> usize {
        self.edges.len() - 1
    }

    /// The entries in so many of the first runs.
    pub(crate) fn entries_before(&self, run: usize) -> usize {
        self.edges[run]
    }

    /// The fewest runs that hold so many entries, or else all the runs.
    pub(crate) fn runs_holding(&self, entries: usize) -> usize {
        self.edges.partition_point(|&edge| edge < entries).min(self.runs())
    }

    /// The code of a run, or of the first rows past the last run.
    pub(crate) fn code_of(&self, run: usize) -> u8 {
        (if self.end.maximise { self.codes - 1 - run } else { run }) as u8
    }

    /// Whether a code is that of one of the first `runs`.
    pub(crate) fn is_among(&self, code: u8, runs: usize) -> bool {
        let code = usize::from(code);
        if self.end.maximise {
            (self.codes - runs..self.codes).contains(&code)
        } else {
            code < runs
        }
    }

    /// The codes that consecutive entries have in a column that has codes.
    pub(crate) fn codes(&self, column: usize, entries: Range<usize>) -> Result<Cow<'a, [u8]>> {
        if column != self.column {
            return self
                .segment
                .slice(self.end.codes, self.place(column, entries))
                .map(Cow::Borrowed);
        }
        let mut codes = Vec::with_capacity(entries.len());
        for run in 0..self.runs() {
            let end = self.edges[run + 1].clamp(entries.start, entries.end);
            codes.resize(end - entries.start, self.code_of(run));
        }
        Ok(Cow::Owned(codes))
    }

    /// Asks the system for codes that are about to be read.
    pub(crate) fn prefetch_codes(&self, column: usize, entries: Range<usize>) {
        if column != self.column {
            self.segment.prefetch_to_keep(self.end.codes, self.place(column, entries));
        }
    }

    /// The positions in the base of some ascending entries.
    pub(crate) fn positions(&self, entries: &[u32]) -> Result<Vec<u32>> {
        let array = Packed::plain(self.end.positions, 4);
        self.segment.announce_packed(array, entries);
        let positions = self.segment.take_packed(array, entries)?;
        if positions.iter().any(|&position| position >= self.segment.rows as u64) {
            return Err(self.segment.damaged(array.section, "the end of a list is malformed"));
        }
        Ok(positions.into_iter().map(|position| position as u32).collect())
    }

    /// Where some entries' codes for another column lie in their section.
    fn place(&self, column: usize, entries: Range<usize>) -> Range<usize> {
        let earlier = self.segment.entry.columns[..column].iter().enumerate();
        let copied =
            earlier.filter(|&(other, stored)| other != self.column && stored.codes.is_some());
        let start = copied.count() * self.end.rows as usize;
        start + entries.start..start + entries.end
    }
}
