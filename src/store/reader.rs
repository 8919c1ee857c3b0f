//! Reading a store's columns. Every byte is checked before it is used.

use super::manifest::{ColumnEntry, Section, Segment, StoredColumn, extent};
use super::{Manifest, Snapshot};
use crate::files::{Files, Pages};
use crate::runtime::pieces;
use crate::value::{Column, ColumnType, Extent};
use crate::{Error, Result};
use std::ops::Range;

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
    table: &'a [ColumnEntry],
}

/// Whether so many picked rows among others are mostly on pages of their own.
pub(crate) fn are_sparse(picked: usize, among: usize) -> bool {
    picked < among / 2048
}

impl<'a> Reader<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot, files: &'a Files) -> Self {
        let (manifest, mut end) = (&snapshot.manifest, 0);
        let segments = manifest.segments.iter().zip(&snapshot.files).map(|(entry, mapped)| {
            let (start, rows) = (end, entry.rows as usize);
            end += rows;
            let pages = mapped.iter().map(|file| Pages::new(file, files)).collect();
            SegmentReader { start, rows, entry, pages, table: &manifest.columns }
        });
        Self { snapshot, manifest, segments: segments.collect() }
    }

    pub(crate) fn segment_at(&self, position: usize) -> &SegmentReader<'a> {
        &self.segments[self.segments.partition_point(|segment| segment.start <= position) - 1]
    }

    /// One column at any positions.
    pub(crate) fn take(&self, column: usize, positions: &[u32]) -> Result<Column> {
        let segment = |&position: &u32| self.segment_at(position as usize);
        let mut taken = Column::with_capacity(self.manifest.columns[column].kind, positions.len());
        let alone = are_sparse(positions.len(), self.segments[0].rows);
        for run in positions.chunk_by(|a, b| segment(a).start == segment(b).start) {
            let segment = segment(&run[0]);
            taken.extend(&segment.take(
                column,
                run.iter().map(|&position| position as usize - segment.start),
                alone,
            )?);
        }
        Ok(taken)
    }

    /// The position of the row with a given number. In the base, that takes a search.
    pub(crate) fn position(&self, number: u64) -> Result<Option<usize>> {
        let base = &self.segments[0];
        if number > base.rows as u64 {
            return Ok((number <= self.manifest.rows()).then(|| number as usize - 1));
        }
        for rows in base.pieces(1 << 18) {
            if let Some(place) =
                base.numbers(rows.clone())?.iter().position(|&other| u64::from(other) == number)
            {
                return Ok(Some(rows.start + place));
            }
        }
        Ok(None)
    }
}

impl<'a> SegmentReader<'a> {
    /// The segment's rows, cut into ranges.
    pub(crate) fn pieces(&self, step: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        pieces(0..self.rows, step)
    }

    /// Where each band of the base ends.
    pub(crate) fn band_ends(&self) -> Vec<usize> {
        self.entry.bands.iter().map(|&[_, end]| end as usize).collect()
    }

    /// A column's distinct values if they are few, and how many of its rows are missing.
    pub(crate) fn census(&self, column: usize) -> (Option<&'a [String]>, u64) {
        let summary = &self.entry.columns[column].summary;
        (summary.labels.as_deref(), summary.missing)
    }

    pub(super) fn damaged(&self, section: Section, what: impl std::fmt::Display) -> Error {
        self.pages[section.file].damaged(what)
    }

    /// Some elements of a section that holds an array.
    #[inline]
    pub(super) fn slice<T: bytemuck::Pod>(
        &self,
        section: Section,
        elements: Range<usize>,
    ) -> Result<&'a [T]> {
        let bytes = |elements: usize| (elements as u64).saturating_mul(size_of::<T>() as u64);
        let range = section.part(bytes(elements.start)..bytes(elements.end));
        let range =
            range.ok_or_else(|| self.damaged(section, "an offset lies outside its section"))?;
        // Sections start at multiples of eight in a page-aligned map, so the cast cannot fail.
        Ok(bytemuck::cast_slice(self.pages[section.file].bytes(range)?))
    }

    /// As [`Self::slice`], for a stretch long enough to ask the system for in one go.
    pub(super) fn stretch<T: bytemuck::Pod>(
        &self,
        section: Section,
        elements: Range<usize>,
    ) -> Result<&'a [T]> {
        let offset = |element: usize| {
            section.start.saturating_add((element as u64).saturating_mul(size_of::<T>() as u64))
        };
        self.pages[section.file].prefetch(offset(elements.start)..offset(elements.end));
        self.slice(section, elements)
    }

    /// One element of a section that holds an array. `alone` says that its page is likely to be used
    /// for no other.
    #[inline]
    fn element<T: bytemuck::Pod>(&self, section: Section, index: usize, alone: bool) -> Result<T> {
        let (mut element, start) = (T::zeroed(), (index * size_of::<T>()) as u64);
        match section.part(start..start + size_of::<T>() as u64).filter(|_| alone) {
            Some(range) => {
                self.pages[section.file].peek(range.start, bytemuck::bytes_of_mut(&mut element))?
            }
            None => element = self.slice(section, index..index + 1)?[0],
        }
        Ok(element)
    }

    fn numbers(&self, rows: Range<usize>) -> Result<&'a [u32]> {
        self.entry.numbers.map_or(Ok(&[]), |numbers| self.stretch(numbers, rows))
    }

    /// The numbers of some rows, as a column of keys.
    pub(super) fn number_column(&self, rows: Range<usize>) -> Result<Column> {
        let numbers = match self.entry.numbers {
            Some(_) => self.numbers(rows)?.iter().map(|&number| number.into()).collect(),
            None => rows.map(|row| (self.start + row + 1) as u64).collect(),
        };
        Ok(Column::from_keys(ColumnType::Unsigned, numbers, Vec::new()))
    }

    /// A row's id: its number above its position, so that ids sort as numbers do.
    #[inline]
    pub(crate) fn id(&self, row: usize, alone: bool) -> Result<u64> {
        let position = (self.start + row) as u64;
        let number = match self.entry.numbers {
            Some(numbers) => self.element::<u32>(numbers, row, alone)?.into(),
            None => position + 1,
        };
        Ok(number << 32 | position)
    }

    /// Asks the system for the numbers of rows whose ids will mostly be needed.
    pub(crate) fn prefetch_ids(&self, rows: Range<usize>) -> Result<()> {
        self.numbers(rows).map(drop)
    }

    /// A bit per row that is missing, for a range that starts at a multiple of eight.
    pub(crate) fn missing_bits(
        &self,
        column: usize,
        rows: Range<usize>,
    ) -> Result<Option<&'a [u8]>> {
        let bytes = rows.start / 8..rows.end.div_ceil(8);
        self.entry.columns[column].missing.map(|missing| self.stretch(missing, bytes)).transpose()
    }

    /// One column of consecutive rows.
    pub(crate) fn read(&self, column: usize, rows: Range<usize>) -> Result<Column> {
        self.widen(column, self.read_stored(column, rows)?)
    }

    /// As [`Self::read`], in the segment's own type.
    pub(super) fn read_stored(&self, column: usize, rows: Range<usize>) -> Result<Column> {
        let stored = &self.entry.columns[column];
        let mut words: Vec<u64> = self.stretch(stored.values, rows.clone())?.to_vec();
        let missing = self.missing_bits(column, rows.clone())?.map_or(Vec::new(), |bits| {
            rows.clone().map(|row| bits[row / 8 - rows.start / 8] >> (row % 8) & 1 != 0).collect()
        });
        let Some(section) = stored.text else {
            return Ok(Column::from_keys(stored.kind, words, missing));
        };
        let start = self.text_start(stored, rows.start)?;
        let bytes =
            self.stretch(section, start as usize..words.last().map_or(start, |&end| end) as usize)?;
        words.iter_mut().for_each(|end| *end = end.wrapping_sub(start));
        let text = str::from_utf8(bytes)
            .ok()
            .and_then(|text| Column::from_text(words, text.to_owned(), missing));
        text.ok_or_else(|| self.damaged(section, "its text is malformed"))
    }

    fn text_start(&self, stored: &StoredColumn, row: usize) -> Result<u64> {
        if row == 0 { Ok(0) } else { Ok(self.slice(stored.values, row - 1..row)?[0]) }
    }

    /// One column of scattered rows. It reads only the pages that they are on.
    pub(crate) fn take(
        &self,
        column: usize,
        rows: impl ExactSizeIterator<Item = usize>,
        alone: bool,
    ) -> Result<Column> {
        let stored = &self.entry.columns[column];
        let mut taken = Column::with_capacity(stored.kind, rows.len());
        for row in rows {
            if let Some(missing) = stored.missing
                && self.slice::<u8>(missing, row / 8..row / 8 + 1)?[0] >> (row % 8) & 1 != 0
            {
                taken.push_missing();
                continue;
            }
            let word: u64 = self.element(stored.values, row, alone)?;
            let Some(section) = stored.text else {
                taken.push_key(word);
                continue;
            };
            let bytes =
                self.slice(section, self.text_start(stored, row)? as usize..word as usize)?;
            // Distinct rows that shared text could make an answer far larger than the store.
            if (taken.joined_text().len() + bytes.len()) as u64 > section.length {
                return Err(self.damaged(section, "its text is malformed"));
            }
            taken.push_text(
                str::from_utf8(bytes)
                    .map_err(|_| self.damaged(section, "its text is malformed"))?,
            );
        }
        self.widen(column, taken)
    }

    pub(super) fn widen(&self, column: usize, values: Column) -> Result<Column> {
        let flawed = |_| {
            self.damaged(
                self.entry.columns[column].values,
                "a value does not fit its column's type",
            )
        };
        values.widen(self.table[column].kind).map_err(flawed)
    }

    /// A presorted column's codes of consecutive rows.
    pub(crate) fn codes(&self, column: usize, rows: Range<usize>) -> Result<&'a [u8]> {
        self.entry.columns[column]
            .presorted
            .map_or(Ok(&[]), |presorted| self.slice(presorted.codes, rows))
    }

    /// Asks the system for codes that are about to be read.
    pub(crate) fn prefetch_codes(&self, column: usize, rows: Range<usize>) {
        if let Some(Section { file, start, .. }) =
            self.entry.columns[column].presorted.map(|presorted| presorted.codes)
        {
            self.pages[file].prefetch_to_keep(start + rows.start as u64..start + rows.end as u64);
        }
    }

    /// For each band, the extent of a column's keys from there on. Text has no such list.
    pub(crate) fn bounds(&self, column: usize) -> Result<Vec<Option<Extent>>> {
        self.extents(column, self.entry.columns[column].bounds)
    }

    /// For each code, the extent of its keys, if the column has codes and values.
    pub(crate) fn code_bounds(&self, column: usize) -> Result<Option<Vec<Extent>>> {
        let section = self.entry.columns[column].presorted.map(|presorted| presorted.code_bounds);
        let extents: Option<Vec<Extent>> = self.extents(column, section)?.into_iter().collect();
        Ok(extents.filter(|extents| !extents.is_empty()))
    }

    fn extents(&self, column: usize, section: Option<Section>) -> Result<Vec<Option<Extent>>> {
        let Some(section) = section else { return Ok(Vec::new()) };
        let (from, to) = (self.entry.columns[column].kind, self.table[column].kind);
        let widen = |key| {
            from.widen(key, to)
                .ok_or_else(|| self.damaged(section, "a bound does not fit its column's type"))
        };
        let widened = |Extent { low, high }| Ok(Extent { low: widen(low)?, high: widen(high)? });
        let pairs: &[[u64; 2]] = self.slice(section, 0..section.length as usize / 16)?;
        pairs.iter().map(|&pair| extent(pair).map(widened).transpose()).collect()
    }
}
