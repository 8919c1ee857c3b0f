//! Values whose Arrow type does not say what they mean: UUIDs, wide integers, intervals and ranks.

use crate::value::ColumnType;
use arrow_array::cast::AsArray;
use arrow_array::types::{IntervalDayTimeType, IntervalMonthDayNanoType, IntervalYearMonthType};
use arrow_array::{Array, ArrayRef, Decimal256Array, DurationNanosecondArray, StringArray};
use arrow_buffer::i256;
use arrow_schema::{ArrowError, DataType, Field, IntervalUnit};
use std::sync::Arc;

const NANOS_PER_DAY: i128 = 86_400_000_000_000;

/// As SQL databases compare intervals.
const DAYS_PER_MONTH: i128 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input) enum Special {
    Uuid,
    /// Sixteen bytes, the least significant first, as Polars writes them.
    Integer128 {
        is_signed: bool,
    },
    /// Months, days and a time: one of Arrow's intervals, or the twelve bytes of Parquet's.
    Interval,
}

/// Special values in a type that says what they mean.
pub(super) struct Plain {
    pub array: ArrayRef,
    /// Whether an interval counts months, whose length had to be assumed.
    pub has_months: bool,
}

struct Interval {
    months: i128,
    days: i128,
    nanos: i128,
}

impl Special {
    pub(super) fn of(field: &Field) -> Option<Self> {
        match field.data_type() {
            DataType::Interval(_) => Some(Self::Interval),
            DataType::FixedSizeBinary(16) if field.extension_type_name() == Some("arrow.uuid") => {
                Some(Self::Uuid)
            }
            _ => None,
        }
    }

    pub(super) fn kind(self) -> ColumnType {
        match self {
            Self::Uuid => ColumnType::Text,
            Self::Integer128 { .. } => ColumnType::Decimal(0),
            Self::Interval => ColumnType::Duration,
        }
    }

    pub(super) fn plain(self, array: &ArrayRef) -> Result<Plain, ArrowError> {
        let words = || {
            let bytes = array.as_fixed_size_binary_opt().filter(|bytes| bytes.value_length() == 16);
            let bytes = bytes
                .ok_or_else(|| ArrowError::SchemaError("its values are not 16 bytes long".into()));
            bytes.map(|bytes| bytes.iter().map(|value| value?.first_chunk::<16>().copied()))
        };
        let array: ArrayRef = match self {
            Self::Uuid => Arc::new(words()?.map(|word| word.map(uuid)).collect::<StringArray>()),
            Self::Integer128 { is_signed } => {
                let integer = |word: [u8; 16]| match is_signed {
                    true => i256::from_i128(i128::from_le_bytes(word)),
                    false => i256::from_parts(u128::from_le_bytes(word), 0),
                };
                let integers: Decimal256Array = words()?.map(|word| word.map(integer)).collect();
                Arc::new(integers.with_precision_and_scale(39, 0)?)
            }
            Self::Interval => return durations(&intervals(array)?),
        };
        Ok(Plain { array, has_months: false })
    }
}

fn uuid(bytes: [u8; 16]) -> String {
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

fn intervals(array: &ArrayRef) -> Result<Vec<Option<Interval>>, ArrowError> {
    let of = |months: i32, days: i32, nanos: i128| Interval {
        months: months.into(),
        days: days.into(),
        nanos,
    };
    let from_millis = |millis: i128| millis * 1_000_000;
    Ok(match array.data_type() {
        DataType::Interval(IntervalUnit::YearMonth) => {
            let values = array.as_primitive::<IntervalYearMonthType>().iter();
            values.map(|value| Some(of(value?, 0, 0))).collect()
        }
        DataType::Interval(IntervalUnit::DayTime) => {
            let values = array.as_primitive::<IntervalDayTimeType>().iter();
            values
                .map(|value| Some(of(0, value?.days, from_millis(value?.milliseconds.into()))))
                .collect()
        }
        DataType::Interval(IntervalUnit::MonthDayNano) => {
            let values = array.as_primitive::<IntervalMonthDayNanoType>().iter();
            values
                .map(|value| Some(of(value?.months, value?.days, value?.nanoseconds.into())))
                .collect()
        }
        DataType::FixedSizeBinary(12) => {
            let interval = |bytes: &[u8]| {
                let &[months, days, millis] = bytes.as_chunks().0 else { return None };
                let millis = u32::from_le_bytes(millis).into();
                Some(of(i32::from_le_bytes(months), i32::from_le_bytes(days), from_millis(millis)))
            };
            array.as_fixed_size_binary().iter().map(|bytes| interval(bytes?)).collect()
        }
        other => return Err(ArrowError::SchemaError(format!("{other} is no interval"))),
    })
}

fn durations(intervals: &[Option<Interval>]) -> Result<Plain, ArrowError> {
    let nanos = |interval: &Interval| {
        let days = interval.months * DAYS_PER_MONTH + interval.days;
        i64::try_from(days * NANOS_PER_DAY + interval.nanos)
            .map_err(|_| ArrowError::ComputeError("an interval is longer than 292 years".into()))
    };
    let durations = intervals.iter().map(|interval| interval.as_ref().map(nanos).transpose());
    Ok(Plain {
        array: Arc::new(durations.collect::<Result<DurationNanosecondArray, _>>()?),
        has_months: intervals.iter().flatten().any(|interval| interval.months != 0),
    })
}

/// The values of a Polars enum in their order. It lists each as its length, a semicolon and itself.
pub(super) fn enum_levels(field: &Field) -> Option<Vec<String>> {
    let metadata = field.metadata();
    let mut rest =
        metadata.get("_PL_ENUM_VALUES2").or_else(|| metadata.get("_PL_ENUM_VALUES"))?.as_str();
    let mut levels = Vec::new();
    while !rest.is_empty() {
        let (length, after) = rest.split_once(';')?;
        let level;
        (level, rest) = after.split_at_checked(length.parse().ok()?)?;
        levels.push(level.to_owned());
    }
    Some(levels).filter(|levels| !levels.is_empty())
}

/// The strings of a dictionary in their order, if those of a file's first and last rows agree.
pub(in crate::input) fn dictionary_levels(
    first: &dyn Array,
    last: &dyn Array,
) -> Option<Vec<String>> {
    let levels = |array: &dyn Array| -> Option<Vec<String>> {
        let values =
            arrow_cast::cast(array.as_any_dictionary_opt()?.values(), &DataType::Utf8).ok()?;
        values.as_string::<i32>().iter().map(|level| level.map(str::to_owned)).collect()
    };
    let first = levels(first)?;
    levels(last).filter(|last| !last.is_empty() && last.starts_with(&first))
}

/// A column of integers of 128 bits.
#[derive(Clone, Copy)]
pub(in crate::input) struct WideColumn {
    pub root: usize,
    pub special: Special,
}

/// Rewrites an Arrow schema so that its integers of 128 bits, which Polars writes and Arrow does not
/// know, are the 16 bytes that they are stored as. `find` gives the schema within `bytes`.
pub(in crate::input) fn declare_wide_integers_as_bytes(
    bytes: &mut [u8],
    find: impl Fn(&[u8]) -> Option<arrow_ipc::Schema<'_>>,
) -> Vec<WideColumn> {
    let mut columns = Vec::new();
    let mut edits = Vec::new();
    let fields = find(bytes).and_then(|schema| schema.fields()).into_iter().flatten();
    for (root, field) in fields.enumerate() {
        if let Some(integer) = field.type_as_int().filter(|integer| integer.bitWidth() == 128) {
            // Both types keep their width in the first slot of their table.
            let tag = field._tab.vtable().get(arrow_ipc::Field::VT_TYPE_TYPE);
            let width = integer._tab.vtable().get(arrow_ipc::Int::VT_BITWIDTH);
            edits.push((field._tab.loc() + usize::from(tag), arrow_ipc::Type::FixedSizeBinary.0));
            edits.push((integer._tab.loc() + usize::from(width), 16));
            columns.push(WideColumn {
                root,
                special: Special::Integer128 { is_signed: integer.is_signed() },
            });
        }
    }
    edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
    columns
}
