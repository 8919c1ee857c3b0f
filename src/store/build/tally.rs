//! Summing up a column as it goes by, when it is written and again when it is verified.

use crate::store::manifest::{Summary, pair};
use crate::value::{Column, ColumnType, Extent};
use foldhash::HashSet;

/// Version 1 records a column's distinct values while there are at most this many, this long.
const MAX_LABELS: usize = 256;
const MAX_LABEL_BYTES: usize = 64;

pub(crate) struct Tally {
    kind: ColumnType,
    rows: usize,
    missing: u64,
    finite: Option<Extent>,
    /// Whether the column is to have bounds.
    is_banded: bool,
    band_ends: Vec<usize>,
    /// The extent of each band, and then of the rows in none.
    extents: Vec<Option<Extent>>,
    /// `None` once there are too many.
    distinct: Option<Distinct>,
}

#[derive(Default)]
struct Distinct {
    keys: HashSet<u64>,
    texts: HashSet<String>,
}

impl Tally {
    /// A tally of a delta's column or, given where its bands end, a base's.
    pub(crate) fn new(kind: ColumnType, band_ends: Option<Vec<usize>>, version: u32) -> Self {
        let is_banded = band_ends.is_some() && kind.is_orderable();
        let band_ends = band_ends.unwrap_or_default();
        Self {
            kind,
            rows: 0,
            missing: 0,
            finite: None,
            is_banded,
            extents: vec![None; band_ends.len() + 1],
            band_ends,
            distinct: (version == 1).then(Distinct::default),
        }
    }

    pub(crate) fn add(&mut self, values: &Column) {
        self.missing +=
            values.missing().map_or(0, |flags| flags.iter().filter(|&&flag| flag).count() as u64);
        self.distinct = self.distinct.take().and_then(|seen| seen.with(values));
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

    /// The summary and, in a base, the extent of the keys from each band on.
    pub(crate) fn finish(mut self) -> (Summary, Option<Vec<[u64; 2]>>) {
        for band in (0..self.band_ends.len()).rev() {
            self.extents[band] = Extent::union(self.extents[band], self.extents[band + 1]);
        }
        let labels = self.distinct.map(|Distinct { keys, texts }| {
            let printed = keys.into_iter().map(|key| self.kind.value(key).to_string());
            let mut labels: Vec<String> = printed.chain(texts).collect();
            labels.sort_unstable();
            labels
        });
        let summary =
            Summary { missing: self.missing, extent: self.extents[0], finite: self.finite, labels };
        let bounds = self.extents[..self.band_ends.len()].iter().copied().map(pair);
        (summary, self.is_banded.then(|| bounds.collect()))
    }
}

impl Distinct {
    /// With some more values, unless that makes too many.
    fn with(mut self, values: &Column) -> Option<Self> {
        for row in (0..values.len()).filter(|&row| !values.is_missing(row)) {
            if values.kind().is_orderable() {
                self.keys.insert(values.keys()[row]);
            } else if values.text(row).len() > MAX_LABEL_BYTES {
                return None;
            } else if !self.texts.contains(values.text(row)) {
                self.texts.insert(values.text(row).to_owned());
            }
            if self.keys.len() + self.texts.len() > MAX_LABELS {
                return None;
            }
        }
        Some(self)
    }
}
