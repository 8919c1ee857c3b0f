//! Reading a store. Every byte is checked before it is used.

mod codes;
mod ends;
mod sections;
mod text;
mod values;

pub(crate) use ends::EndReader;
pub(super) use text::MAX_ENTRY_BYTES;

use super::codebook::Codebook;
use super::manifest::{ColumnEntry, Packed, Segment};
use super::{Manifest, Snapshot};
use crate::Result;
use crate::files::{Files, Pages};
use crate::runtime::pieces;
use crate::value::{Column, ColumnType};
use std::ops::Range;
use std::sync::OnceLock;

/// One query's view of a store. A position counts rows through the base and then the deltas.
pub(crate) struct Reader<'a> {
    pub snapshot: &'a Snapshot,
    pub manifest: &'a Manifest,
    pub segments: Vec<SegmentReader<'a>>,
}

/// Reads one segment. Rows count from its start, and columns come in the table's types.
pub(crate) struct SegmentReader<'a> {
    /// The position of its first row.
    pub start: usize,
    pub rows: usize,
    pub(super) entry: &'a Segment,
    pub(super) pages: Vec<Pages<'a>>,
    pub(super) version: u32,
    table: &'a [ColumnEntry],
    /// For each column, what has been loaded of it.
    codebooks: Vec<OnceLock<Option<Box<Codebook>>>>,
    dictionaries: Vec<OnceLock<Box<Column>>>,
}

/// Some of a column's rows in the order that they are stored, and the way back to another order.
pub(crate) struct Positions {
    ascending: Vec<u32>,
    /// For each position as it was given, its index among the ascending ones.
    indices: Vec<u32>,
}

/// A row's id is `(row_number << 32) | position`, so that ids sort as numbers do.
fn id((number, position): (u64, u64)) -> u64 {
    number << 32 | position
}

impl Positions {
    pub(crate) fn new(positions: impl Iterator<Item = u32>) -> Self {
        let mut sorted: Vec<(u32, u32)> = positions.zip(0..).collect();
        sorted.sort_unstable_by_key(|&(position, _)| position);
        let mut indices = vec![0; sorted.len()];
        for (&(_, given), index) in sorted.iter().zip(0..) {
            indices[given as usize] = index;
        }
        Self { ascending: sorted.into_iter().map(|(position, _)| position).collect(), indices }
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot, files: &'a Files) -> Self {
        let manifest = &snapshot.manifest;
        let mut segments = Vec::new();
        let mut start = 0;
        for (entry, mapped) in manifest.segments.iter().zip(&snapshot.files) {
            segments.push(SegmentReader {
                start,
                rows: entry.rows as usize,
                entry,
                pages: mapped.iter().map(|file| Pages::new(file, files)).collect(),
                version: manifest.version,
                table: &manifest.columns,
                codebooks: entry.columns.iter().map(|_| OnceLock::new()).collect(),
                dictionaries: entry.columns.iter().map(|_| OnceLock::new()).collect(),
            });
            start += entry.rows as usize;
        }
        Self { snapshot, manifest, segments }
    }

    pub(crate) fn segment_at(&self, position: usize) -> &SegmentReader<'a> {
        &self.segments[self.segments.partition_point(|segment| segment.start <= position) - 1]
    }

    /// One column at any positions.
    pub(crate) fn take(&self, column: usize, positions: &Positions) -> Result<Column> {
        let mut taken = Column::new(self.manifest.columns[column].kind);
        let mut rest = &positions.ascending[..];
        while let Some(&first) = rest.first() {
            let segment = self.segment_at(first as usize);
            let is_inside = |&position: &u32| (position as usize) < segment.start + segment.rows;
            let (inside, later) = rest.split_at(rest.partition_point(is_inside).max(1));
            let rows: Vec<u32> = inside.iter().map(|row| row - segment.start as u32).collect();
            segment.announce(column, &rows);
            taken.extend(&segment.take(column, &rows)?);
            rest = later;
        }
        Ok(taken.take(positions.indices.iter().map(|&index| index as usize)))
    }

    /// The position of the row with a given number. In the base, that takes a search.
    pub(crate) fn position(&self, number: u64) -> Result<Option<usize>> {
        let base = &self.segments[0];
        if number > base.rows as u64 {
            return Ok((number <= self.manifest.rows()).then(|| number as usize - 1));
        }
        // Each band is in order of row numbers, unless a merge has made it.
        let mut start = 0;
        for end in base.band_ends() {
            if let Some(position) = base.search_ascending(start..end, number)? {
                return Ok(Some(position));
            }
            start = end;
        }
        for rows in base.pieces(1 << 18) {
            let numbers = base.numbers(rows.clone())?;
            if let Some(place) = numbers.iter().position(|&other| other == number) {
                return Ok(Some(rows.start + place));
            }
        }
        Ok(None)
    }
}

impl SegmentReader<'_> {
    /// The segment's rows, cut into ranges.
    pub(crate) fn pieces(&self, step: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        pieces(0..self.rows, step)
    }

    /// Where each band of the base ends.
    pub(crate) fn band_ends(&self) -> Vec<usize> {
        self.entry.bands.iter().map(|band| band.end as usize).collect()
    }

    /// How many of a column's rows are missing.
    pub(crate) fn missing_count(&self, column: usize) -> u64 {
        self.entry.columns[column].summary.missing
    }

    fn stored_numbers(&self) -> Option<Packed> {
        self.entry.numbers.map(|section| Packed::plain(section, 4))
    }

    /// The numbers of consecutive rows.
    pub(crate) fn numbers(&self, rows: Range<usize>) -> Result<Vec<u64>> {
        match self.stored_numbers() {
            Some(numbers) => self.read_packed(numbers, rows),
            None => Ok(rows.map(|row| (self.start + row + 1) as u64).collect()),
        }
    }

    /// The numbers of consecutive rows, as a column.
    pub(super) fn number_column(&self, rows: Range<usize>) -> Result<Column> {
        Ok(Column::from_keys(ColumnType::Unsigned, self.numbers(rows)?, Vec::new()))
    }

    /// Asks the system for the numbers of some ascending rows.
    pub(crate) fn announce_numbers(&self, rows: &[u32]) {
        if let Some(numbers) = self.stored_numbers() {
            self.announce_packed(numbers, rows);
        }
    }

    /// The ids of some ascending rows.
    pub(crate) fn ids(&self, rows: &[u32]) -> Result<Vec<u64>> {
        let positions = rows.iter().map(|&row| self.start as u64 + u64::from(row));
        let numbers = match self.stored_numbers() {
            Some(numbers) => self.take_packed(numbers, rows)?,
            None => positions.clone().map(|position| position + 1).collect(),
        };
        Ok(numbers.into_iter().zip(positions).map(id).collect())
    }

    /// The ids of consecutive rows.
    pub(crate) fn ids_of_range(&self, rows: Range<usize>) -> Result<Vec<u64>> {
        let positions = (self.start + rows.start) as u64..;
        Ok(self.numbers(rows)?.into_iter().zip(positions).map(id).collect())
    }

    /// Looks for a number among rows whose numbers ascend. If they do not, it may be overlooked.
    fn search_ascending(&self, mut rows: Range<usize>, number: u64) -> Result<Option<usize>> {
        // Numbers are spread about evenly, so interpolation finds the page in a few steps.
        let mut numbers = 1..self.rows as u64 + 1;
        for step in 0.. {
            if rows.is_empty() || !numbers.contains(&number) {
                break;
            }
            let share = (number - numbers.start) as f64 / (numbers.end - numbers.start) as f64;
            let share = if step < 6 { share } else { 0.5 };
            let row = rows.start + (share * rows.len() as f64) as usize;
            let found = self.ids(&[row as u32])?[0] >> 32;
            if found == number {
                return Ok(Some(row));
            } else if found < number {
                rows.start = row + 1;
                numbers.start = found + 1;
            } else {
                rows.end = row;
                numbers.end = found;
            }
        }
        Ok(None)
    }
}
