//! A column's values, for consecutive rows or for scattered ones.

use super::SegmentReader;
use crate::Result;
use crate::store::codebook::subcode_extent;
use crate::store::manifest::{Packed, Section, StoredColumn};
use crate::value::{Column, ColumnType};
use std::ops::Range;

/// The rows to read.
#[derive(Clone)]
pub(super) enum Wanted<'r> {
    Range(Range<usize>),
    Ascending(&'r [u32]),
}

impl<'a> SegmentReader<'a> {
    /// One column of consecutive rows.
    pub(crate) fn read(&self, column: usize, rows: Range<usize>) -> Result<Column> {
        self.widen(column, self.read_stored(column, rows)?)
    }

    /// As [`Self::read`], in the segment's own type.
    pub(in crate::store) fn read_stored(
        &self,
        column: usize,
        rows: Range<usize>,
    ) -> Result<Column> {
        self.values(column, &Wanted::Range(rows))
    }

    /// One column of some ascending rows. It reads only the pages that they are on, which is much
    /// quicker from a cold disk after [`Self::announce`].
    pub(crate) fn take(&self, column: usize, rows: &[u32]) -> Result<Column> {
        self.widen(column, self.values(column, &Wanted::Ascending(rows))?)
    }

    /// Asks the system for the pages that [`Self::take`] will start with.
    pub(crate) fn announce(&self, column: usize, rows: &[u32]) {
        let stored = &self.entry.columns[column];
        if let Some(missing) = stored.missing {
            let bytes = rows.iter().map(|&row| u64::from(row / 8));
            self.announce_ranges(missing, bytes.map(|byte| byte..byte + 1));
        }
        let arrays = match (stored.keys, stored.codes) {
            (Some(keys), _) => vec![keys],
            (None, Some(codes)) => {
                let sections = [codes.codes].into_iter().chain(codes.subcodes);
                sections.map(|section| Packed::plain(section, 1)).collect()
            }
            (None, None) => Vec::from_iter(stored.text.map(|text| text.ends)),
        };
        for array in arrays {
            self.announce_packed(array, rows);
        }
    }

    /// As [`Self::take`], but a column with a dictionary gives its places there instead of text.
    /// A column with neither keys nor a dictionary must not be asked.
    pub(crate) fn take_keys(&self, column: usize, rows: &[u32]) -> Result<Column> {
        let keys = self.keys(column, &Wanted::Ascending(rows))?;
        match self.table[column].kind {
            ColumnType::Text => Ok(keys),
            _ => self.widen(column, keys),
        }
    }

    /// As [`Self::take_keys`], for consecutive rows and in the segment's own type.
    pub(in crate::store) fn read_keys(&self, column: usize, rows: Range<usize>) -> Result<Column> {
        self.keys(column, &Wanted::Range(rows))
    }

    /// Whether a column's values have keys, if only as places in a dictionary.
    pub(crate) fn has_keys(&self, column: usize) -> bool {
        self.entry.columns[column].row_text().is_none()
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

    pub(in crate::store) fn widen(&self, column: usize, values: Column) -> Result<Column> {
        let flawed = |_| self.damaged_column(column, "has a value that does not fit its type");
        values.widen(self.table[column].kind).map_err(flawed)
    }

    /// An error that names a column and the file that holds it. `flaw` follows the column's name.
    pub(in crate::store) fn damaged_column(&self, column: usize, flaw: &str) -> crate::Error {
        let StoredColumn { keys, codes, text, .. } = &self.entry.columns[column];
        let section = keys.map(|keys| keys.section).or(codes.map(|codes| codes.codes));
        let file = section.or(text.map(|text| text.bytes)).map_or(0, |section| section.file);
        self.pages[file].damaged(format_args!("column {:?} {flaw}", self.table[column].name))
    }

    fn values(&self, column: usize, rows: &Wanted<'_>) -> Result<Column> {
        if let Some(text) = self.entry.columns[column].row_text() {
            return self.row_text(text, rows, self.missing_flags(column, rows)?);
        }
        let keys = self.keys(column, rows)?;
        let Some(dictionary) = self.dictionary(column)? else { return Ok(keys) };
        let mut text = Column::with_capacity(ColumnType::Text, keys.len());
        for row in 0..keys.len() {
            match keys.key(row) {
                None => text.push_missing(),
                Some(place) if place < dictionary.len() as u64 => {
                    text.push_text(dictionary.text(place as usize));
                }
                Some(_) => return Err(self.damaged_column(column, "points outside its dictionary")),
            }
        }
        Ok(text)
    }

    fn keys(&self, column: usize, rows: &Wanted<'_>) -> Result<Column> {
        let stored = &self.entry.columns[column];
        let keys = match stored.keys {
            Some(keys) => self.numbers_at(keys, rows)?,
            None => self.keys_from_codes(column, rows)?,
        };
        let kind = if stored.kind.is_orderable() { stored.kind } else { ColumnType::Unsigned };
        Ok(Column::from_keys(kind, keys, self.missing_flags(column, rows)?))
    }

    /// A missing row gets the key 0, as does a code that stands for nothing.
    fn keys_from_codes(&self, column: usize, rows: &Wanted<'_>) -> Result<Vec<u64>> {
        let (Some(codes), Some(codebook)) =
            (self.entry.columns[column].codes, self.codebook(column)?)
        else {
            return Err(self.damaged_column(column, "has no keys"));
        };
        let bytes_at = |section: Section| self.numbers_at(Packed::plain(section, 1), rows);
        let extent = |code: u64| codebook.stored.get(code as usize);
        let mut keys = bytes_at(codes.codes)?;
        match codes.subcodes {
            None => keys.iter_mut().for_each(|key| *key = extent(*key).map_or(0, |only| only.low)),
            Some(subcodes) => {
                for (key, subcode) in keys.iter_mut().zip(bytes_at(subcodes)?) {
                    let narrowed = |&extent| subcode_extent(extent, subcode as u8).low;
                    *key = extent(*key).map_or(0, narrowed);
                }
            }
        }
        Ok(keys)
    }

    fn numbers_at(&self, array: Packed, rows: &Wanted<'_>) -> Result<Vec<u64>> {
        match rows {
            Wanted::Range(rows) => self.read_packed(array, rows.clone()),
            Wanted::Ascending(rows) => self.take_packed(array, rows),
        }
    }

    /// A flag for each row, or none at all if the column has no missing row.
    fn missing_flags(&self, column: usize, rows: &Wanted<'_>) -> Result<Vec<bool>> {
        let Some(section) = self.entry.columns[column].missing else { return Ok(Vec::new()) };
        match rows {
            Wanted::Range(rows) => {
                let first = rows.start / 8;
                let bits: &[u8] = self.stretch(section, first..rows.end.div_ceil(8))?;
                Ok(rows.clone().map(|row| bits[row / 8 - first] >> (row % 8) & 1 != 0).collect())
            }
            Wanted::Ascending(rows) => {
                let places: Vec<u32> = rows.iter().map(|row| row / 8).collect();
                let bits = self.take_packed(Packed::plain(section, 1), &places)?;
                Ok(rows.iter().zip(bits).map(|(row, bits)| bits >> (row % 8) & 1 != 0).collect())
            }
        }
    }
}
