//! Numbers that lie at equal steps in someone else's memory, and their keys.

use super::values::{Ranges, Values, column_of_words};
use crate::value::{Column, ColumnType, key};
use std::ops::Range;
use std::sync::Arc;

/// The type of an array's elements, in the machine's byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(not(feature = "bindings"), allow(dead_code, reason = "the tests use only some"))]
pub enum Element {
    /// One byte, false if it is zero.
    Bool,
    /// `i8`.
    I8,
    /// `i16`.
    I16,
    /// `i32`.
    I32,
    /// `i64`.
    I64,
    /// `u8`.
    U8,
    /// `u16`.
    U16,
    /// `u32`.
    U32,
    /// `u64`.
    U64,
    /// `f32`, with NaN as missing.
    F32,
    /// `f64`, with NaN as missing.
    F64,
}

impl Element {
    fn size(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    fn kind(self) -> ColumnType {
        match self {
            Self::Bool => ColumnType::Boolean,
            Self::U64 => ColumnType::Unsigned,
            Self::F32 => ColumnType::Float32,
            Self::F64 => ColumnType::Float,
            _ => ColumnType::Integer,
        }
    }
}

/// Elements that keep the contract of [`ArrayColumn::from_raw`](super::ArrayColumn::from_raw).
pub(super) struct Strided {
    element: Element,
    start: *const u8,
    stride: isize,
    len: usize,
    _owner: Arc<dyn Send + Sync>,
}

// SAFETY: the memory is only read, by contract nothing else writes to it, and its owner is `Send`.
unsafe impl Send for Strided {}
// SAFETY: as for `Send`.
unsafe impl Sync for Strided {}

impl Values for Strided {
    fn kind(&self) -> ColumnType {
        self.element.kind()
    }

    fn len(&self) -> usize {
        self.len
    }

    fn read(&self, ranges: Ranges<'_>, mut buffer: Vec<u64>) -> Column {
        ranges.iter().for_each(|rows| self.gather(rows.clone(), &mut buffer));
        column_of_words(self.kind(), buffer, Vec::new())
    }
}

impl Strided {
    /// # Safety
    ///
    /// As for [`ArrayColumn::from_raw`](super::ArrayColumn::from_raw).
    pub(super) unsafe fn new(
        element: Element,
        start: *const u8,
        stride: isize,
        len: usize,
        owner: Arc<dyn Send + Sync>,
    ) -> Self {
        Self { element, start, stride, len, _owner: owner }
    }

    /// Appends the keys of some rows or, as those are faster to make in bulk, the bits of floats.
    fn gather(&self, rows: Range<usize>, keys: &mut Vec<u64>) {
        match self.element {
            Element::Bool => self.push(rows, keys, |byte: u8| (byte != 0).into()),
            Element::I8 => self.push(rows, keys, signed::<i8>),
            Element::I16 => self.push(rows, keys, signed::<i16>),
            Element::I32 => self.push(rows, keys, signed::<i32>),
            Element::I64 => self.push(rows, keys, signed::<i64>),
            Element::U8 => self.push(rows, keys, signed::<u8>),
            Element::U16 => self.push(rows, keys, signed::<u16>),
            Element::U32 => self.push(rows, keys, signed::<u32>),
            Element::U64 => self.push(rows, keys, |value: u64| value),
            Element::F32 => self.push(rows, keys, |value: f32| f64::from(value).to_bits()),
            Element::F64 => self.push(rows, keys, f64::to_bits),
        }
    }

    /// Reads the elements of some rows as `T`, which must have their size.
    fn push<T: bytemuck::Pod>(
        &self,
        rows: Range<usize>,
        words: &mut Vec<u64>,
        word: impl Fn(T) -> u64,
    ) {
        assert!(size_of::<T>() == self.element.size() && rows.end <= self.len);
        let start = self.start;
        // SAFETY: the row is below `len`, so by contract an element can be read there. A `T` is no
        // longer than that, and any bits are a valid one.
        let read = |offset| word(unsafe { start.offset(offset).cast::<T>().read_unaligned() });
        match self.stride {
            // With a constant stride the loop reads whole vectors.
            stride if stride == size_of::<T>() as isize => {
                words.extend(rows.map(|row| read((row * size_of::<T>()) as isize)));
            }
            stride => words.extend(rows.map(|row| read(row as isize * stride))),
        }
    }
}

fn signed<T: Into<i64>>(value: T) -> u64 {
    key::from_i64(value.into())
}
