//! Summing up a column as it goes by, when it is written and again when it is verified.

use crate::store::manifest::Summary;
use crate::value::{Column, ColumnType, Extent};
use foldhash::HashSet;

/// A column's distinct values are recorded while there are at most this many, this long.
const MAX_LABELS: usize = 256;
const MAX_LABEL_BYTES: usize = 64;

/// The stored form of an extent. No keys is a pair in the wrong order.
pub(super) fn pair(extent: Option<Extent>) -> [u64; 2] {
    extent.map_or([u64::MAX, 0], |extent| [extent.low, extent.high])
}

pub(crate) struct Tally {
    kind: ColumnType,
    rows: usize,
    missing: u64,
    finite: Option<Extent>,
    band_ends: Vec<usize>,
    /// The extent of each band, and then of the rows in none.
    extents: Vec<Option<Extent>>,
    /// The distinct keys or texts, until there are too many.
    distinct: Option<(HashSet<u64>, HashSet<String>)>,
}

impl Tally {
    pub(crate) fn new(kind: ColumnType, band_ends: Vec<usize>) -> Self {
        let extents = vec![None; band_ends.len() + 1];
        Self {
            kind,
            rows: 0,
            missing: 0,
            finite: None,
            band_ends,
            extents,
            distinct: Some(Default::default()),
        }
    }

    pub(crate) fn add(&mut self, values: &Column) {
        self.missing +=
            values.missing().map_or(0, |flags| flags.iter().filter(|&&flag| flag).count() as u64);
        self.distinct = self.distinct.take().and_then(|seen| add_distinct(seen, values));
        let mut start = 0;
        while start < values.len() && self.kind.is_orderable() {
            let band = self.band_ends.partition_point(|&end| end <= self.rows + start);
            let end = self
                .band_ends
                .get(band)
                .map_or(values.len(), |end| values.len().min(end - self.rows));
            let present = || (start..end).filter_map(|row| values.key(row));
            let extent = match values.missing() {
                None => Extent::of(values.keys()[start..end].iter().copied()),
                Some(_) => Extent::of(present()),
            };
            let is_finite = |&key: &u64| self.kind.is_finite(key);
            let all_finite =
                extent.is_none_or(|extent| is_finite(&extent.low) && is_finite(&extent.high));
            let finite = if all_finite { extent } else { Extent::of(present().filter(is_finite)) };
            self.finite = Extent::union(self.finite, finite);
            self.extents[band] = Extent::union(self.extents[band], extent);
            start = end;
        }
        self.rows += values.len();
    }

    /// The summary, and for each band the extent of the keys from there on.
    pub(crate) fn finish(mut self) -> (Summary, Vec<[u64; 2]>) {
        for band in (0..self.band_ends.len()).rev() {
            self.extents[band] = Extent::union(self.extents[band], self.extents[band + 1]);
        }
        let labels = self.distinct.map(|(keys, texts)| {
            let printed = keys.into_iter().map(|key| self.kind.value(key).to_string());
            let mut labels: Vec<String> = printed.chain(texts).collect();
            labels.sort_unstable();
            labels
        });
        let stored = |extent: Option<Extent>| extent.map(|extent| pair(Some(extent)));
        let summary = Summary {
            missing: self.missing,
            extent: stored(self.extents[0]),
            finite: stored(self.finite),
            labels,
        };
        (summary, self.extents[..self.band_ends.len()].iter().copied().map(pair).collect())
    }
}

fn add_distinct(
    (mut keys, mut texts): (HashSet<u64>, HashSet<String>),
    values: &Column,
) -> Option<(HashSet<u64>, HashSet<String>)> {
    for row in (0..values.len()).filter(|&row| !values.is_missing(row)) {
        if values.kind().is_orderable() {
            keys.insert(values.keys()[row]);
        } else if values.text(row).len() > MAX_LABEL_BYTES {
            return None;
        } else if !texts.contains(values.text(row)) {
            texts.insert(values.text(row).to_owned());
        }
        if keys.len() + texts.len() > MAX_LABELS {
            return None;
        }
    }
    Some((keys, texts))
}
