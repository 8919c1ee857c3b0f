//! What a column's codes and subcodes say about its keys.
//!
//! A code is one byte a row, and stands for an extent of keys. A subcode is a second byte, which
//! cuts that extent into 256 equal steps. The idea is from Feng, Lo, Kao and Xu (2015), "ByteSlice:
//! Pushing the Envelop of Main Memory Data Processing with a New Storage Layout".

use super::manifest::CODES;
use crate::value::{ColumnType, Extent};

/// The keys in each subcode of a code with this extent.
#[inline]
pub(super) fn subcode_step(extent: Extent) -> u64 {
    (extent.high - extent.low) / CODES as u64 + 1
}

/// The keys of one subcode of a code with this extent.
#[inline]
pub(super) fn subcode_extent(extent: Extent, subcode: u8) -> Extent {
    let step = subcode_step(extent);
    let low = extent.low.saturating_add(step * u64::from(subcode)).min(extent.high);
    Extent { low, high: low.saturating_add(step - 1).min(extent.high) }
}

/// What is known of one value of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    Nothing,
    Missing,
    /// Its key lies in this extent. For text, the key is a place in the dictionary.
    Within(Extent),
    /// As `Within`, unless it is missing. The codes of version 1 do not tell.
    WithinOrMissing(Extent),
}

impl Known {
    pub(crate) fn exactly(key: Option<u64>) -> Self {
        key.map_or(Self::Missing, |key| Self::Within(Extent { low: key, high: key }))
    }

    /// Whether reading the value would tell nothing more.
    #[inline]
    pub(crate) fn is_exact(self) -> bool {
        match self {
            Self::Missing => true,
            Self::Within(extent) => extent.low == extent.high,
            Self::Nothing | Self::WithinOrMissing(_) => false,
        }
    }

    /// Where its key lies, if it has one.
    #[inline]
    pub(crate) fn extent(self) -> Option<Extent> {
        match self {
            Self::Within(extent) | Self::WithinOrMissing(extent) => Some(extent),
            Self::Nothing | Self::Missing => None,
        }
    }
}

/// The meaning of one column's codes in one segment.
pub(crate) struct Codebook {
    /// Each code's extent, in the segment's own type.
    pub(super) stored: Vec<Extent>,
    /// For each of the 256 bytes, what it says in the table's type.
    known: Vec<Known>,
    /// The codes that rows can have, that of missing rows included.
    count: usize,
    stored_kind: ColumnType,
    table_kind: ColumnType,
    has_subcodes: bool,
}

/// How a column's codes treat missing rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MissingRows {
    None,
    /// They have the code after the last.
    Marked,
    /// They may have any code.
    Hidden,
}

impl Codebook {
    /// `None` if a bound does not fit the table's type.
    pub(super) fn new(
        stored: Vec<Extent>,
        stored_kind: ColumnType,
        table_kind: ColumnType,
        missing: MissingRows,
        has_subcodes: bool,
    ) -> Option<Self> {
        let meaning = |&extent: &Extent| {
            let extent = extent.widen(stored_kind, table_kind)?;
            Some(match missing {
                MissingRows::Hidden => Known::WithinOrMissing(extent),
                MissingRows::None | MissingRows::Marked => Known::Within(extent),
            })
        };
        let mut known: Vec<Known> = stored.iter().map(meaning).collect::<Option<_>>()?;
        known.extend((missing == MissingRows::Marked).then_some(Known::Missing));
        let count = known.len();
        known.resize(CODES, Known::Nothing);
        Some(Self { stored, known, count, stored_kind, table_kind, has_subcodes })
    }

    /// Codes that are not stored, but worked out. They have no subcodes.
    pub(crate) fn of_meanings(mut known: Vec<Known>) -> Self {
        let count = known.len();
        known.resize(CODES, Known::Nothing);
        let kind = ColumnType::Empty;
        Self {
            stored: Vec::new(),
            known,
            count,
            stored_kind: kind,
            table_kind: kind,
            has_subcodes: false,
        }
    }

    /// The codes that rows can have. They are the bytes from zero up.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Whether each code stands for one value.
    pub(crate) fn is_exact(&self) -> bool {
        self.known[..self.count].iter().all(|known| known.is_exact())
    }

    /// The key of each code, if the codes are exact.
    pub(crate) fn exact_keys(&self) -> impl Iterator<Item = u64> {
        self.known.iter().map_while(|known| Some(known.extent()?.low))
    }

    pub(crate) fn has_subcodes(&self) -> bool {
        self.has_subcodes
    }

    #[inline]
    pub(crate) fn known(&self, code: u8) -> Known {
        self.known[usize::from(code)]
    }

    #[inline]
    pub(crate) fn known_with_subcode(&self, code: u8, subcode: u8) -> Known {
        let Some(&extent) = self.stored.get(usize::from(code)) else { return self.known(code) };
        let narrower = subcode_extent(extent, subcode).widen(self.stored_kind, self.table_kind);
        narrower.map_or(self.known(code), Known::Within)
    }
}

/// Kept here, as only a store's bounds are ever widened.
impl Extent {
    #[inline]
    pub(super) fn widen(self, from: ColumnType, to: ColumnType) -> Option<Self> {
        if from == to {
            return Some(self);
        }
        Some(Self { low: from.widen(self.low, to)?, high: from.widen(self.high, to)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subcodes_cover_any_extent_without_gaps() {
        for (low, high) in [(0, 0), (5, 260), (5, 261), (7, 70_000), (0, u64::MAX), (9, u64::MAX)] {
            let extent = Extent { low, high };
            let last = u8::try_from((high - low) / subcode_step(extent)).unwrap();
            assert_eq!(subcode_extent(extent, 0).low, low);
            assert_eq!(subcode_extent(extent, last).high, high);
            for subcode in 0..last {
                let next = subcode_extent(extent, subcode + 1);
                assert_eq!(subcode_extent(extent, subcode).high + 1, next.low);
            }
        }
    }
}
