//! Columns of values, and batches of columns.

use super::{ColumnType, Value, key};

/// The least and greatest of some keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub low: u64,
    pub high: u64,
}

impl Extent {
    pub(crate) const ALL: Self = Self { low: 0, high: u64::MAX };

    /// The least extent that covers all the keys, if there are any.
    pub(crate) fn of(keys: impl IntoIterator<Item = u64>) -> Option<Self> {
        let (low, high) =
            keys.into_iter().fold((u64::MAX, 0), |(low, high), key| (key.min(low), key.max(high)));
        (low <= high).then_some(Self { low, high })
    }

    pub(crate) fn union(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        Self::of([a, b].into_iter().flatten().flat_map(|extent| [extent.low, extent.high]))
    }

    /// Whether its keys lie in some ascending, disjoint extents, if they all lie in one or none does.
    #[inline]
    pub(crate) fn lies_in(self, extents: &[Self]) -> Option<bool> {
        let first = extents.partition_point(|extent| extent.high < self.low);
        match extents.get(first) {
            Some(extent) if extent.low <= self.low && self.high <= extent.high => Some(true),
            Some(extent) if extent.low <= self.high => None,
            _ => Some(false),
        }
    }
}

/// The values of one column for some rows.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    kind: ColumnType,
    /// A key per row or, for text, where each row's text ends. A missing row's key means nothing.
    words: Vec<u64>,
    text: String,
    /// A flag per row, or nothing while no row is missing.
    missing: Vec<bool>,
}

impl Column {
    pub(crate) fn new(kind: ColumnType) -> Self {
        Self::with_capacity(kind, 0)
    }

    pub(crate) fn with_capacity(kind: ColumnType, rows: usize) -> Self {
        Self::from_keys(kind, Vec::with_capacity(rows), Vec::new())
    }

    /// An orderable column. `missing` has a flag per key, or is empty.
    pub(crate) fn from_keys(kind: ColumnType, keys: Vec<u64>, missing: Vec<bool>) -> Self {
        debug_assert!(missing.is_empty() || missing.len() == keys.len());
        Self { kind, words: keys, text: String::new(), missing }
    }

    /// A column of integers below 2^63.
    pub(crate) fn of_counts(counts: impl IntoIterator<Item = u64>) -> Self {
        let keys = counts.into_iter().map(|count| key::from_i64(count as i64));
        Self::from_keys(ColumnType::Integer, keys.collect(), Vec::new())
    }

    /// A column of floats, none of them NaN.
    pub(crate) fn of_floats(values: &[f64]) -> Self {
        let keys = values.iter().map(|&value| key::from_f64(value));
        Self::from_keys(ColumnType::Float, keys.collect(), Vec::new())
    }

    /// A text column from its joined text and the end of each row's, if those are consistent.
    pub(crate) fn from_text(ends: Vec<u64>, text: String, missing: Vec<bool>) -> Option<Self> {
        let sound = ends.is_sorted() && ends.iter().all(|&end| text.is_char_boundary(end as usize));
        sound.then_some(Self { kind: ColumnType::Text, words: ends, text, missing })
    }

    pub(crate) fn kind(&self) -> ColumnType {
        self.kind
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }

    /// The memory that the values take.
    pub(crate) fn bytes(&self) -> usize {
        8 * self.words.len() + self.text.len() + self.missing.len()
    }

    /// A key per row or, for text, the end of each row's text in [`Self::joined_text`].
    pub(crate) fn keys(&self) -> &[u64] {
        &self.words
    }

    pub(crate) fn joined_text(&self) -> &str {
        &self.text
    }

    /// A flag per row, or `None` if no row is missing.
    pub(crate) fn missing(&self) -> Option<&[bool]> {
        (!self.missing.is_empty()).then_some(&self.missing)
    }

    #[inline]
    pub(crate) fn is_missing(&self, row: usize) -> bool {
        self.missing.get(row) == Some(&true)
    }

    /// The row's key, unless it is missing.
    #[inline]
    pub(crate) fn key(&self, row: usize) -> Option<u64> {
        (!self.is_missing(row)).then(|| self.words[row])
    }

    /// The keys of the rows that are not missing.
    pub(crate) fn present_keys(&self) -> impl Iterator<Item = u64> {
        (0..self.len()).filter_map(|row| self.key(row))
    }

    /// The extent of its keys, leaving out infinities.
    pub(crate) fn finite_extent(&self) -> Option<Extent> {
        let is_finite = |key: &u64| self.kind().is_finite(*key);
        // Most columns have neither gaps nor infinities, and need no test of each value.
        if self.missing().is_none()
            && let Some(extent) = Extent::of(self.keys().iter().copied())
            && [extent.low, extent.high].iter().all(is_finite)
        {
            return Some(extent);
        }
        Extent::of(self.present_keys().filter(is_finite))
    }

    /// The row's text in a text column; empty if it is missing.
    #[inline]
    pub(crate) fn text(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |previous| self.words[previous]);
        &self.text[start as usize..self.words[row] as usize]
    }

    pub(crate) fn value(&self, row: usize) -> Value<'_> {
        match self.kind {
            _ if self.is_missing(row) => Value::Missing,
            ColumnType::Text => Value::Text(self.text(row)),
            kind => kind.value(self.words[row]),
        }
    }

    /// Gives a row of an orderable column another value.
    pub(crate) fn set_key(&mut self, row: usize, key: u64) {
        self.words[row] = key;
        if let Some(is_missing) = self.missing.get_mut(row) {
            *is_missing = false;
        }
    }

    #[inline(always)]
    pub(crate) fn push_key(&mut self, key: u64) {
        self.words.push(key);
        if !self.missing.is_empty() {
            self.missing.push(false);
        }
    }

    #[inline]
    pub(crate) fn push_text(&mut self, text: &str) {
        self.text.push_str(text);
        self.push_key(self.text.len() as u64);
    }

    pub(crate) fn push_missing(&mut self) {
        self.missing.resize(self.words.len(), false);
        self.missing.push(true);
        self.words.push(self.text.len() as u64);
    }

    /// Appends one row of a column of the same type.
    #[inline(always)]
    pub(crate) fn push_from(&mut self, other: &Self, row: usize) {
        match self.kind {
            _ if other.is_missing(row) => self.push_missing(),
            ColumnType::Text => self.push_text(other.text(row)),
            _ => self.push_key(other.words[row]),
        }
    }

    /// Appends a column of the same type.
    pub(crate) fn extend(&mut self, other: &Self) {
        if !self.missing.is_empty() || !other.missing.is_empty() {
            self.missing.resize(self.len(), false);
            self.missing.extend_from_slice(&other.missing);
            self.missing.resize(self.len() + other.len(), false);
        }
        let shift = self.text.len() as u64;
        self.words.extend(other.words.iter().map(|word| word + shift));
        self.text.push_str(&other.text);
    }

    /// The given rows, in the given order.
    pub(crate) fn take(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let rows = rows.into_iter();
        if self.kind.is_orderable() && self.missing.is_empty() {
            return Self::from_keys(
                self.kind,
                rows.map(|row| self.words[row]).collect(),
                Vec::new(),
            );
        }
        let mut taken = Self::with_capacity(self.kind, rows.size_hint().0);
        rows.for_each(|row| taken.push_from(self, row));
        taken
    }

    /// The same values in type `to`, or the first row that it cannot hold exactly.
    /// Anything widens to text, as it prints.
    pub(crate) fn widen(self, to: ColumnType) -> Result<Self, usize> {
        if self.kind == to {
            return Ok(self);
        }
        let mut wider = Self::with_capacity(to, self.len());
        for row in 0..self.len() {
            match self.key(row) {
                None => wider.push_missing(),
                Some(_) if to == ColumnType::Text => wider.push_text(&self.value(row).to_string()),
                Some(key) => wider.push_key(self.kind.widen(key, to).ok_or(row)?),
            }
        }
        Ok(wider)
    }
}

/// Consecutive rows of some columns of a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    /// The 1-based number of the first row.
    pub first_row: u64,
    pub rows: usize,
    pub columns: Vec<Column>,
}

impl Batch {
    /// How many rows of this size make a batch that stays in the processor's cache.
    pub(crate) fn rows_for(row_bytes: usize) -> usize {
        const MOST_ROWS: usize = 8192;
        const MOST_BYTES: usize = 2 << 20;
        (MOST_BYTES / row_bytes.max(1)).clamp(1, MOST_ROWS)
    }

    /// Removes the columns, and returns a supply of empty key buffers that reuses their memory.
    pub(crate) fn take_buffers(&mut self) -> impl FnMut() -> Vec<u64> + use<> {
        let mut columns = std::mem::take(&mut self.columns).into_iter();
        move || {
            let mut keys = columns.next().map(|column| column.words).unwrap_or_default();
            keys.clear();
            keys
        }
    }
}
