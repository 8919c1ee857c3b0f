//! Reading strings: those of rows, and those of a dictionary.

use super::SegmentReader;
use super::values::Wanted;
use crate::store::manifest::{StoredText, TextForm};
use crate::store::symbols::Symbols;
use crate::value::Column;
use crate::{Error, Result};
use std::ops::Range;

/// The longest string in a dictionary. It bounds the text that one byte of a store can stand for.
pub(in crate::store) const MAX_ENTRY_BYTES: usize = 256;

impl SegmentReader<'_> {
    /// A text column's distinct values in ascending order, if it keeps them so.
    pub(crate) fn dictionary(&self, column: usize) -> Result<Option<&Column>> {
        let Some(text @ StoredText { form: TextForm::Dictionary { entries }, .. }) =
            self.entry.columns[column].text
        else {
            return Ok(None);
        };
        if let Some(loaded) = self.dictionaries[column].get() {
            return Ok(Some(loaded));
        }
        let dictionary = self.row_text(text, &Wanted::Range(0..entries as usize), Vec::new())?;
        let entries = (0..dictionary.len()).map(|entry| dictionary.text(entry));
        let are_short = entries.clone().all(|entry| entry.len() <= MAX_ENTRY_BYTES);
        if !are_short || !entries.is_sorted_by(|a, b| a < b) {
            return Err(self.malformed(text));
        }
        Ok(Some(self.dictionaries[column].get_or_init(|| Box::new(dictionary))))
    }

    /// Some of the strings, as a column with these `missing` flags.
    pub(super) fn row_text(
        &self,
        text: StoredText,
        rows: &Wanted<'_>,
        missing: Vec<bool>,
    ) -> Result<Column> {
        let places = self.places(text, rows)?;
        // Distinct rows that shared bytes could make an answer far larger than the store.
        if !places.is_sorted_by(|a, b| a.end <= b.start) {
            return Err(self.malformed(text));
        }
        let symbols = match text.form {
            TextForm::Compressed { symbols } => {
                let table = self.slice(symbols, 0..symbols.length as usize)?;
                Some(Symbols::new(table).ok_or_else(|| self.malformed(text))?)
            }
            TextForm::Plain | TextForm::Dictionary { .. } => None,
        };
        let mut joined = Vec::new();
        let mut ends = Vec::with_capacity(places.len());
        self.announce_ranges(text.bytes, places.iter().cloned());
        self.gather(text.bytes, places.iter().cloned(), |bytes| {
            match symbols {
                None => joined.extend_from_slice(bytes),
                Some(symbols) => {
                    symbols.decompress(bytes, &mut joined).ok_or_else(|| self.malformed(text))?;
                }
            }
            ends.push(joined.len() as u64);
            Ok(())
        })?;
        let joined = String::from_utf8(joined).map_err(|_| self.malformed(text))?;
        Column::from_text(ends, joined, missing).ok_or_else(|| self.malformed(text))
    }

    /// Where each of some strings lies among the bytes. Each starts where the one before it ends.
    fn places(&self, text: StoredText, rows: &Wanted<'_>) -> Result<Vec<Range<u64>>> {
        match rows {
            Wanted::Range(rows) if rows.is_empty() => Ok(Vec::new()),
            Wanted::Range(rows) => {
                let mut edges =
                    self.read_packed(text.ends, rows.start.saturating_sub(1)..rows.end)?;
                if rows.start == 0 {
                    edges.insert(0, 0);
                }
                Ok(edges.windows(2).map(|pair| pair[0]..pair[1]).collect())
            }
            Wanted::Ascending(rows) => {
                let pairs: Vec<u32> =
                    rows.iter().flat_map(|&row| [row.saturating_sub(1), row]).collect();
                let edges = self.take_packed(text.ends, &pairs)?;
                let place = |(&row, &[start, end]): (&u32, &[u64; 2])| match row {
                    0 => 0..end,
                    _ => start..end,
                };
                Ok(rows.iter().zip(edges.as_chunks().0).map(place).collect())
            }
        }
    }

    fn malformed(&self, text: StoredText) -> Error {
        self.damaged(text.bytes, "its text is malformed")
    }
}
