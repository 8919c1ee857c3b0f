//! Turning one Arrow array into one column.

use super::json;
use crate::value::ColumnType::{self, *};
use crate::value::{Column, Unit, key};
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{ArrowError, DataType, TimeUnit};
use std::fmt::Write;

const MILLIS_PER_DAY: i64 = 86_400_000;
const MAX_SCALE: i8 = 38;

/// Why an array could not be converted.
pub(super) enum Unfit {
    /// A value is beyond what the column's type holds.
    Range,
    Arrow(ArrowError),
}

impl From<ArrowError> for Unfit {
    fn from(error: ArrowError) -> Self {
        Self::Arrow(error)
    }
}

/// The type that a column starts with.
pub(in crate::input) fn kind_of(data_type: &DataType) -> ColumnType {
    use DataType as Arrow;
    match data_type {
        Arrow::Null => Empty,
        Arrow::Boolean => Boolean,
        Arrow::UInt64 => Unsigned,
        Arrow::Duration(TimeUnit::Second) => Ticks(Unit::SECONDS),
        Arrow::Duration(TimeUnit::Millisecond) => Ticks(Unit::MILLISECONDS),
        Arrow::Duration(TimeUnit::Microsecond) => Ticks(Unit::MICROSECONDS),
        Arrow::Duration(TimeUnit::Nanosecond) => Ticks(Unit::NANOSECONDS),
        _ if data_type.is_integer() => Integer,
        Arrow::Float16 | Arrow::Float32 => Float32,
        Arrow::Float64 => Float,
        Arrow::Date32 | Arrow::Date64 => Date,
        Arrow::Time32(_) | Arrow::Time64(_) => Time,
        Arrow::Timestamp(unit, zone) => {
            Timestamp { nanos: *unit == TimeUnit::Nanosecond, utc: zone.is_some() }
        }
        Arrow::RunEndEncoded(_, values) => kind_of(values.data_type()),
        _ => scale_of(data_type).map_or(Text, |scale| Decimal(scale.clamp(0, MAX_SCALE) as u8)),
    }
}

fn scale_of(data_type: &DataType) -> Option<i8> {
    use DataType::{Decimal32, Decimal64, Decimal128, Decimal256};
    match *data_type {
        Decimal32(_, scale) | Decimal64(_, scale) | Decimal128(_, scale) | Decimal256(_, scale) => {
            Some(scale)
        }
        _ => None,
    }
}

/// The array as a column of type `kind`, which is [`kind_of`] its type or a wider one.
/// `keys` is an empty buffer to reuse.
pub(super) fn convert(
    array: &dyn Array,
    kind: ColumnType,
    mut keys: Vec<u64>,
) -> Result<Column, Unfit> {
    match array.data_type() {
        DataType::Null => {
            Ok(Column::from_keys(kind, vec![0; array.len()], vec![true; array.len()]))
        }
        DataType::Dictionary(_, values) => convert(&arrow_cast::cast(array, values)?, kind, keys),
        DataType::RunEndEncoded(_, values) => {
            convert(&arrow_cast::cast(array, values.data_type())?, kind, keys)
        }
        _ if kind == Text => text(array),
        _ => {
            let has_nan = push_keys(array, kind, &mut keys)?;
            let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0);
            let mut missing = if has_nan { key::nans(&keys) } else { Vec::new() };
            if let Some(nulls) = nulls {
                missing.resize(keys.len(), false);
                missing.iter_mut().zip(nulls).for_each(|(missing, valid)| *missing |= !valid);
            }
            Ok(Column::from_keys(kind, keys, missing))
        }
    }
}

/// Pushes a key for each slot, null or not, and says whether any is that of a NaN.
fn push_keys(array: &dyn Array, kind: ColumnType, keys: &mut Vec<u64>) -> Result<bool, Unfit> {
    use DataType as Arrow;
    use TimeUnit::*;
    match array.data_type() {
        Arrow::Float16 => return Ok(floats::<Float16Type>(array, keys)),
        Arrow::Float32 => return Ok(floats::<Float32Type>(array, keys)),
        Arrow::Float64 => return Ok(floats::<Float64Type>(array, keys)),
        Arrow::Boolean => keys.extend(array.as_boolean().values().iter().map(u64::from)),
        Arrow::UInt64 => keys.extend_from_slice(values::<UInt64Type>(array)),
        Arrow::Int8 => integers::<Int8Type>(array, keys),
        Arrow::Int16 => integers::<Int16Type>(array, keys),
        Arrow::Int32 => integers::<Int32Type>(array, keys),
        Arrow::Int64 => integers::<Int64Type>(array, keys),
        Arrow::UInt8 => integers::<UInt8Type>(array, keys),
        Arrow::UInt16 => integers::<UInt16Type>(array, keys),
        Arrow::UInt32 => integers::<UInt32Type>(array, keys),
        Arrow::Date32 => integers::<Date32Type>(array, keys),
        Arrow::Date64 => {
            let days = values::<Date64Type>(array).iter().map(|ms| ms.div_euclid(MILLIS_PER_DAY));
            keys.extend(days.map(key::from_i64));
        }
        Arrow::Duration(_) => integers::<Int64Type>(&arrow_cast::cast(array, &Arrow::Int64)?, keys),
        Arrow::Time32(Second) => scaled::<Time32SecondType>(array, 1_000_000_000, keys)?,
        Arrow::Time32(_) => scaled::<Time32MillisecondType>(array, 1_000_000, keys)?,
        Arrow::Time64(Microsecond) => scaled::<Time64MicrosecondType>(array, 1000, keys)?,
        Arrow::Time64(_) => integers::<Time64NanosecondType>(array, keys),
        Arrow::Timestamp(Second, _) => scaled::<TimestampSecondType>(array, 1_000_000, keys)?,
        Arrow::Timestamp(Millisecond, _) => scaled::<TimestampMillisecondType>(array, 1000, keys)?,
        Arrow::Timestamp(Microsecond, _) => integers::<TimestampMicrosecondType>(array, keys),
        Arrow::Timestamp(Nanosecond, _) => integers::<TimestampNanosecondType>(array, keys),
        Arrow::Decimal32(..) => decimals::<Decimal32Type>(array, kind, keys, |d| Some(d.into()))?,
        Arrow::Decimal64(..) => decimals::<Decimal64Type>(array, kind, keys, |d| Some(d.into()))?,
        Arrow::Decimal128(..) => decimals::<Decimal128Type>(array, kind, keys, Some)?,
        Arrow::Decimal256(..) => decimals::<Decimal256Type>(array, kind, keys, |d| d.to_i128())?,
        Arrow::FixedSizeBinary(12) => {
            let stamps = array.as_fixed_size_binary();
            checked(array, keys, |row| int96(stamps.value(row), kind))?;
        }
        other => return Err(ArrowError::CastError(format!("{other} is not {kind}")).into()),
    }
    Ok(false)
}

fn values<T: ArrowPrimitiveType>(array: &dyn Array) -> &[T::Native] {
    array.as_primitive::<T>().values()
}

fn floats<T: ArrowPrimitiveType<Native: Into<f64>>>(
    array: &dyn Array,
    keys: &mut Vec<u64>,
) -> bool {
    keys.extend(values::<T>(array).iter().map(|&value| value.into().to_bits()));
    key::from_float_bits(keys)
}

fn integers<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array, keys: &mut Vec<u64>) {
    keys.extend(values::<T>(array).iter().map(|&value| key::from_i64(value.into())));
}

fn scaled<T: ArrowPrimitiveType<Native: Into<i64>>>(
    array: &dyn Array,
    factor: i64,
    keys: &mut Vec<u64>,
) -> Result<(), Unfit> {
    let values = values::<T>(array);
    checked(array, keys, |row| values[row].into().checked_mul(factor).map(key::from_i64))
}

fn decimals<T: ArrowPrimitiveType<Native: std::fmt::Display>>(
    array: &dyn Array,
    kind: ColumnType,
    keys: &mut Vec<u64>,
    narrow: impl Fn(T::Native) -> Option<i128>,
) -> Result<(), Unfit> {
    let values = values::<T>(array);
    let exponent = -i32::from(scale_of(array.data_type()).unwrap_or(0));
    if let Decimal(scale) = kind {
        let places = u32::try_from(exponent + i32::from(scale)).ok();
        let factor = places.and_then(|places| 10i64.checked_pow(places));
        return checked(array, keys, |row| {
            i64::try_from(narrow(values[row])?).ok()?.checked_mul(factor?).map(key::from_i64)
        });
    }
    // Parsing rounds once, to the nearest float, where dividing would round twice.
    let mut text = String::new();
    checked(array, keys, |row| {
        text.clear();
        write!(text, "{}e{exponent}", values[row]).ok()?;
        text.parse().ok().map(key::from_f64)
    })
}

/// Parquet's old timestamp: nanoseconds since midnight, then a Julian day.
fn int96(bytes: &[u8], kind: ColumnType) -> Option<u64> {
    const JULIAN_1970: i128 = 2_440_588;
    let day = i128::from(i32::from_le_bytes(*bytes.last_chunk()?)) - JULIAN_1970;
    let time = i128::from(i64::from_le_bytes(*bytes.first_chunk()?));
    let nanos = day * i128::from(MILLIS_PER_DAY) * 1_000_000 + time;
    let count = match kind {
        Timestamp { nanos: true, .. } => nanos,
        _ => (time % 1000 == 0).then_some(nanos / 1000)?,
    };
    i64::try_from(count).ok().map(key::from_i64)
}

/// Pushes keys that may be out of range. A null slot may hold anything, so there it is no fault.
fn checked(
    array: &dyn Array,
    keys: &mut Vec<u64>,
    mut key: impl FnMut(usize) -> Option<u64>,
) -> Result<(), Unfit> {
    for row in 0..array.len() {
        keys.push(key(row).or_else(|| array.is_null(row).then_some(0)).ok_or(Unfit::Range)?);
    }
    Ok(())
}

/// The array in its own type, with decimals rounded if need be.
fn natural(array: &dyn Array) -> Result<Column, Unfit> {
    match (kind_of(array.data_type()), convert(array, kind_of(array.data_type()), Vec::new())) {
        (Decimal(_), Err(Unfit::Range)) => convert(array, Float, Vec::new()),
        (_, converted) => converted,
    }
}

fn text(array: &dyn Array) -> Result<Column, Unfit> {
    Ok(match array.data_type() {
        DataType::Utf8 => strings(array.as_string::<i32>()),
        DataType::LargeUtf8 => strings(array.as_string::<i64>()),
        DataType::Utf8View => strings(array.as_string_view()),
        DataType::Binary => binary(array.as_binary::<i32>()),
        DataType::LargeBinary => binary(array.as_binary::<i64>()),
        DataType::BinaryView => binary(array.as_binary_view()),
        DataType::FixedSizeBinary(_) => binary(array.as_fixed_size_binary()),
        _ if json::is_nested(array) => strings(json::render(array, natural)?),
        other if kind_of(other) != Text => natural(array)?.widen(Text).or(Err(Unfit::Range))?,
        _ => {
            let formatter = ArrayFormatter::try_new(array, &FormatOptions::new())?;
            let print = |row| array.is_valid(row).then(|| formatter.value(row).try_to_string());
            let texts = (0..array.len()).map(|row| print(row).transpose());
            strings(texts.collect::<Result<Vec<_>, _>>()?)
        }
    })
}

fn strings(values: impl IntoIterator<Item = Option<impl AsRef<str>>>) -> Column {
    let values = values.into_iter();
    let mut column = Column::with_capacity(Text, values.size_hint().0);
    for value in values {
        match value {
            Some(text) => column.push_text(text.as_ref()),
            None => column.push_missing(),
        }
    }
    column
}

/// Each value as UTF-8 if it is that, and otherwise in hexadecimal.
fn binary<'a>(values: impl IntoIterator<Item = Option<&'a [u8]>>) -> Column {
    let text = |bytes: &'a [u8]| -> std::borrow::Cow<'a, str> {
        let nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let hex = nibbles.filter_map(|nibble| char::from_digit(nibble.into(), 16));
        str::from_utf8(bytes).map_or_else(|_| hex.collect(), Into::into)
    };
    strings(values.into_iter().map(|bytes| bytes.map(text)))
}
