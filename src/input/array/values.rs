//! The Rust types that a column in memory may hold, and their keys.

use crate::value::{Column, ColumnType, key};
use std::marker::PhantomData;
use std::ops::Range;

/// Some rows of a column, as ranges.
pub(super) type Ranges<'a> = &'a [Range<usize>];

/// The values of a column in memory.
pub(super) trait Values: Send + Sync {
    fn kind(&self) -> ColumnType;

    fn len(&self) -> usize;

    /// The given rows. `buffer` is empty memory for their keys.
    fn read(&self, ranges: Ranges<'_>, buffer: Vec<u64>) -> Column;
}

/// A type that a column in memory may hold: a primitive number of up to 64 bits, `bool`, `String` or
/// `&str`, or an `Option` of one of those. `None` and NaN are missing values.
pub trait ArrayValue: sealed::Cell + Send + Sync {}

impl<T: sealed::Cell + Send + Sync> ArrayValue for T {}

mod sealed {
    use crate::ColumnType;

    pub trait Cell {
        const KIND: ColumnType;
        const IS_OPTIONAL: bool = false;

        /// The key or, as those are faster to convert in bulk, the bits of a double.
        fn word(&self) -> u64 {
            0
        }

        fn text(&self) -> &str {
            ""
        }

        fn is_none(&self) -> bool {
            false
        }
    }
}

use sealed::Cell;

macro_rules! numbers {
    ($kind:ident: $($number:ty),+ => $word:expr) => {$(
        impl Cell for $number {
            const KIND: ColumnType = ColumnType::$kind;

            #[inline]
            fn word(&self) -> u64 {
                $word((*self).into())
            }
        }
    )+};
}

numbers!(Integer: i8, i16, i32, i64, u8, u16, u32 => key::from_i64);
numbers!(Unsigned: u64 => std::convert::identity);
numbers!(Boolean: bool => std::convert::identity);
numbers!(Float32: f32 => f64::to_bits);
numbers!(Float: f64 => f64::to_bits);

impl Cell for String {
    const KIND: ColumnType = ColumnType::Text;

    fn text(&self) -> &str {
        self
    }
}

impl Cell for &str {
    const KIND: ColumnType = ColumnType::Text;

    fn text(&self) -> &str {
        self
    }
}

impl<T: Cell> Cell for Option<T> {
    const KIND: ColumnType = T::KIND;
    const IS_OPTIONAL: bool = true;

    #[inline]
    fn word(&self) -> u64 {
        self.as_ref().map_or(0, T::word)
    }

    fn text(&self) -> &str {
        self.as_ref().map_or("", T::text)
    }

    #[inline]
    fn is_none(&self) -> bool {
        self.as_ref().is_none_or(T::is_none)
    }
}

/// A vector, a slice, or whatever else lends one.
pub(super) struct Slice<S, T> {
    holder: S,
    element: PhantomData<T>,
}

impl<S, T> Slice<S, T> {
    pub(super) fn new(holder: S) -> Self {
        Self { holder, element: PhantomData }
    }
}

impl<S: AsRef<[T]> + Send + Sync, T: ArrayValue> Values for Slice<S, T> {
    fn kind(&self) -> ColumnType {
        T::KIND
    }

    fn len(&self) -> usize {
        self.holder.as_ref().len()
    }

    fn read(&self, ranges: Ranges<'_>, mut buffer: Vec<u64>) -> Column {
        let all = self.holder.as_ref();
        let runs = || ranges.iter().map(|rows| &all[rows.clone()]);
        if T::KIND == ColumnType::Text {
            let mut column = Column::new(ColumnType::Text);
            for value in runs().flatten() {
                if value.is_none() { column.push_missing() } else { column.push_text(value.text()) }
            }
            return column;
        }
        for run in runs() {
            buffer.extend(run.iter().map(T::word));
        }
        let has_none = T::IS_OPTIONAL && runs().flatten().any(T::is_none);
        let nones = if has_none { runs().flatten().map(T::is_none).collect() } else { Vec::new() };
        column_of_words(T::KIND, buffer, nones)
    }
}

/// A column of keys or, if `kind` is a float, of the bits of doubles. `missing` has a flag for each
/// word or is empty, and a NaN is missing too.
pub(super) fn column_of_words(
    kind: ColumnType,
    mut words: Vec<u64>,
    mut missing: Vec<bool>,
) -> Column {
    if kind.is_float() && key::from_float_bits(&mut words) {
        let mut nans = key::nans(&words);
        nans.iter_mut().zip(&missing).for_each(|(is_nan, is_none)| *is_nan |= is_none);
        missing = nans;
    }
    Column::from_keys(kind, words, missing)
}
