//! What a scan can learn of a column without its keys: codes, subcodes and bounds.

use super::SegmentReader;
use crate::Result;
use crate::store::codebook::{Codebook, Known, MissingRows};
use crate::store::manifest::{Packed, Section, extent};
use crate::value::{Column, Extent};
use std::ops::Range;

impl<'a> SegmentReader<'a> {
    /// What a column's codes mean, if it has codes and values.
    pub(crate) fn codebook(&self, column: usize) -> Result<Option<&Codebook>> {
        if let Some(loaded) = self.codebooks[column].get() {
            return Ok(loaded.as_deref());
        }
        let codebook = self.load_codebook(column)?.map(Box::new);
        Ok(self.codebooks[column].get_or_init(|| codebook).as_deref())
    }

    fn load_codebook(&self, column: usize) -> Result<Option<Codebook>> {
        let stored = &self.entry.columns[column];
        let Some(codes) = stored.codes else { return Ok(None) };
        let pairs: Vec<[u64; 2]> = self.copy(codes.bounds)?;
        let Some(extents) = pairs.into_iter().map(extent).collect() else { return Ok(None) };
        let missing = match (stored.summary.missing, self.version) {
            (0, _) => MissingRows::None,
            (_, 1) => MissingRows::Hidden,
            _ => MissingRows::Marked,
        };
        let table_kind = self.table[column].kind;
        Codebook::new(extents, stored.kind, table_kind, missing, codes.subcodes.is_some())
            .map(Some)
            .ok_or_else(|| self.damaged(codes.bounds, "a bound does not fit its column's type"))
    }

    /// The value of each code, the missing one included, if each stands for just one.
    pub(crate) fn values_by_code(&self, column: usize) -> Result<Option<Column>> {
        let Some(codebook) = self.codebook(column)?.filter(|codebook| codebook.is_exact()) else {
            return Ok(None);
        };
        let dictionary = self.dictionary(column)?;
        let mut values = Column::new(self.table[column].kind);
        for code in (0..=u8::MAX).take(codebook.count()) {
            match (codebook.known(code), dictionary) {
                (Known::Within(only), None) if values.kind().is_orderable() => {
                    values.push_key(only.low)
                }
                (Known::Within(only), Some(dictionary)) if only.low < dictionary.len() as u64 => {
                    values.push_from(dictionary, only.low as usize);
                }
                (Known::Missing, _) => values.push_missing(),
                _ => return Err(self.damaged_column(column, "points outside its dictionary")),
            }
        }
        Ok(Some(values))
    }

    /// A column's distinct values as they print, if they are few.
    pub(crate) fn labels(&self, column: usize) -> Result<Option<Vec<String>>> {
        if self.version == 1 {
            return Ok(self.entry.columns[column].summary.labels.clone());
        }
        let printed = |values: Column| {
            let present = (0..values.len()).filter(|&code| !values.is_missing(code));
            present.map(|code| values.value(code).to_string()).collect()
        };
        Ok(self.values_by_code(column)?.map(printed))
    }

    /// The codes of consecutive rows, or none if the column has none.
    pub(crate) fn codes(&self, column: usize, rows: Range<usize>) -> Result<&'a [u8]> {
        self.code_section(column).map_or(Ok(&[]), |codes| self.slice(codes, rows))
    }

    pub(crate) fn subcodes(&self, column: usize, rows: Range<usize>) -> Result<&'a [u8]> {
        self.subcode_section(column).map_or(Ok(&[]), |subcodes| self.slice(subcodes, rows))
    }

    /// What their codes and subcodes say of some ascending rows.
    pub(crate) fn known(&self, column: usize, rows: &[u32]) -> Result<Vec<Known>> {
        let (Some(codebook), Some(codes)) = (self.codebook(column)?, self.code_section(column))
        else {
            return Ok(vec![Known::Nothing; rows.len()]);
        };
        let bytes_at = |section: Section| {
            let array = Packed::plain(section, 1);
            self.announce_packed(array, rows);
            self.take_packed(array, rows)
        };
        let codes = bytes_at(codes)?.into_iter().map(|code| code as u8);
        let Some(subcodes) = self.subcode_section(column) else {
            return Ok(codes.map(|code| codebook.known(code)).collect());
        };
        let both = codes.zip(bytes_at(subcodes)?);
        Ok(both.map(|(code, subcode)| codebook.known_with_subcode(code, subcode as u8)).collect())
    }

    /// Asks the system for codes that are about to be read.
    pub(crate) fn prefetch_codes(&self, column: usize, rows: Range<usize>) {
        if let Some(codes) = self.code_section(column) {
            self.prefetch_to_keep(codes, rows);
        }
    }

    pub(crate) fn prefetch_subcodes(&self, column: usize, rows: Range<usize>) {
        if let Some(subcodes) = self.subcode_section(column) {
            self.prefetch_to_keep(subcodes, rows);
        }
    }

    fn code_section(&self, column: usize) -> Option<Section> {
        self.entry.columns[column].codes.map(|codes| codes.codes)
    }

    fn subcode_section(&self, column: usize) -> Option<Section> {
        self.entry.columns[column].codes?.subcodes
    }

    /// The extent of a column's keys. Text has none.
    pub(crate) fn extent(&self, column: usize) -> Option<Extent> {
        let stored = &self.entry.columns[column];
        stored.summary.extent?.widen(stored.kind, self.table[column].kind)
    }

    /// For each band, the extent of a column's keys from there on. Text and deltas have no such list.
    pub(crate) fn bounds(&self, column: usize) -> Result<Vec<Option<Extent>>> {
        let stored = &self.entry.columns[column];
        let Some(section) = stored.bounds else { return Ok(Vec::new()) };
        let widen = |extent: Extent| {
            extent
                .widen(stored.kind, self.table[column].kind)
                .ok_or_else(|| self.damaged(section, "a bound does not fit its column's type"))
        };
        let pairs: &[[u64; 2]] = self.stretch(section, 0..section.length as usize / 16)?;
        pairs.iter().map(|&pair| extent(pair).map(widen).transpose()).collect()
    }
}
