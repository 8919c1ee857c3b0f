//! Consecutive lines of an answer. A batch borrows its values, and copies none.

use crate::value::Column;
use crate::{Rows, Value};
use std::ops::Range;

/// Some consecutive lines of an [`AnswerTable`](super::AnswerTable).
#[derive(Debug)]
pub struct AnswerBatch<'a> {
    pub(crate) len: usize,
    pub(crate) columns: Vec<Cells<'a>>,
    /// The lines that each begin a set, ascending. A table leaves a blank line before them.
    pub(crate) set_starts: &'a [usize],
    pub(crate) repeats: Option<Repeats<'a>>,
}

/// Says that some columns show rows which come up again and again, so that a writer can spell each
/// of those rows once.
#[derive(Clone, Debug)]
pub(crate) struct Repeats<'a> {
    pub columns: Range<usize>,
    /// It stays where it is for as long as the answer does.
    pub rows: &'a Rows,
    /// Each line's index among those rows.
    pub indices: &'a [u32],
}

/// One column of a batch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cells<'a> {
    pub values: Values<'a>,
    /// Each line's index among the values. Without it, line i has value i.
    pub indices: Option<&'a [u32]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Values<'a> {
    Column(&'a Column),
    /// Integers below 2^63, none of them missing.
    Numbers(&'a [u64]),
    /// Values that no column could hold, such as exact sums.
    Loose(&'a [Value<'a>]),
}

impl<'a> Cells<'a> {
    /// Cells with a value for each line.
    pub(crate) fn of(values: Values<'a>) -> Self {
        Self { values, indices: None }
    }

    #[inline]
    pub(crate) fn index(&self, line: usize) -> usize {
        self.indices.map_or(line, |indices| indices[line] as usize)
    }

    #[inline]
    pub(crate) fn value(&self, line: usize) -> Value<'a> {
        let index = self.index(line);
        match self.values {
            Values::Column(column) => column.value(index),
            Values::Numbers(numbers) => Value::Integer(numbers[index].into()),
            Values::Loose(values) => values[index],
        }
    }
}

impl<'a> AnswerBatch<'a> {
    pub(crate) fn new(len: usize, columns: impl IntoIterator<Item = Cells<'a>>) -> Self {
        Self { len, columns: Vec::from_iter(columns), set_starts: &[], repeats: None }
    }

    /// How many lines there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no line.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The cell in a line of this batch, at an index in the answer's fields.
    ///
    /// # Panics
    ///
    /// If either index is out of range.
    pub fn value(&self, line: usize, column: usize) -> Value<'a> {
        assert!(line < self.len, "there is no line {line} in a batch of {}", self.len);
        self.columns[column].value(line)
    }

    /// The cells of a line, from left to right.
    #[inline]
    pub(crate) fn line(&self, line: usize) -> impl Iterator<Item = Value<'a>> {
        self.columns.iter().map(move |cells| cells.value(line))
    }
}
