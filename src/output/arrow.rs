//! An answer's columns as Arrow arrays, for Parquet files and for the bindings.

use crate::query::tabular::{Cells, Values};
use crate::value::decimal::Decimal;
use crate::value::{Column, key};
use crate::{ColumnType, Value};
use arrow_array::builder::{BooleanBuilder, NullBuilder, PrimitiveBuilder, StringBuilder};
use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, PrimitiveArray, types};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use arrow_schema::{DataType, TimeUnit};
use std::sync::Arc;

/// The most digits in a 128-bit decimal.
const PRECISION: u8 = 38;

/// The Arrow type of an answer's column.
pub(crate) fn data_type(kind: ColumnType) -> DataType {
    builder(kind).take().data_type().clone()
}

/// The first `len` cells as an array of the type for `kind`, or else the first that does not fit it.
pub(crate) fn array<'a>(
    cells: Cells<'a>,
    len: usize,
    kind: ColumnType,
) -> Result<ArrayRef, Value<'a>> {
    match (cells.values, kind) {
        (Values::Numbers(numbers), ColumnType::Integer) => {
            let numbers = (0..len).map(|line| numbers[cells.index(line)] as i64);
            Ok(Arc::new(PrimitiveArray::<types::Int64Type>::from_iter_values(numbers)))
        }
        (Values::Column(column), ColumnType::Integer) if column.kind() == kind => {
            Ok(from_keys::<types::Int64Type>(column, cells, len, key::to_i64))
        }
        (Values::Column(column), ColumnType::Float) if column.kind() == kind => {
            Ok(from_keys::<types::Float64Type>(column, cells, len, key::to_f64))
        }
        (Values::Column(column), ColumnType::Boolean) if column.kind() == kind => {
            let keys = column.keys();
            let values = BooleanBuffer::collect_bool(len, |line| keys[cells.index(line)] != 0);
            Ok(Arc::new(BooleanArray::new(values, nulls(column, cells, len))))
        }
        _ => {
            let mut builder = builder(kind);
            for value in (0..len).map(|line| cells.value(line)) {
                builder.push(value).ok_or(value)?;
            }
            Ok(builder.take())
        }
    }
}

/// The commonest types are converted straight from their keys, which is several times faster.
fn from_keys<T: ArrowPrimitiveType>(
    column: &Column,
    cells: Cells<'_>,
    len: usize,
    decode: impl Fn(u64) -> T::Native,
) -> ArrayRef {
    let keys = column.keys();
    let values: Vec<T::Native> = match cells.indices {
        Some(indices) => indices[..len].iter().map(|&index| decode(keys[index as usize])).collect(),
        None => keys[..len].iter().map(|&key| decode(key)).collect(),
    };
    Arc::new(PrimitiveArray::<T>::new(values.into(), nulls(column, cells, len)))
}

fn nulls(column: &Column, cells: Cells<'_>, len: usize) -> Option<NullBuffer> {
    let missing = column.missing()?;
    Some(NullBuffer::new(BooleanBuffer::collect_bool(len, |line| !missing[cells.index(line)])))
}

/// An Arrow array in the making.
pub(super) trait Builder: Send {
    /// Adds a value, unless the array's type cannot hold it.
    fn push(&mut self, value: Value<'_>) -> Option<()>;

    /// The values added since the last call.
    fn take(&mut self) -> ArrayRef;
}

pub(super) fn builder(kind: ColumnType) -> Box<dyn Builder> {
    use types::*;
    match kind {
        ColumnType::Empty => Box::new(NullBuilder::new()),
        ColumnType::Boolean => Box::new(BooleanBuilder::new()),
        // A quantity is written as it prints, which keeps its unit.
        ColumnType::Text | ColumnType::Quantity(_) => Box::new(StringBuilder::new()),
        ColumnType::Duration => {
            plain::<DurationNanosecondType>(|value| scaled(value, 9)?.try_into().ok())
        }
        ColumnType::Integer | ColumnType::Ticks(_) => {
            plain::<Int64Type>(|value| scaled(value, 0)?.try_into().ok())
        }
        ColumnType::Unsigned => plain::<UInt64Type>(|value| scaled(value, 0)?.try_into().ok()),
        ColumnType::Float => plain::<Float64Type>(|value| value.as_f64()),
        ColumnType::Float32 => plain::<Float32Type>(|value| match value {
            Value::Float32(number) => Some(number),
            _ => value.as_f64().map(|number| number as f32),
        }),
        ColumnType::Decimal(scale) => {
            let stored = DataType::Decimal128(PRECISION, scale.try_into().unwrap_or(i8::MAX));
            let fits = |digits: &i128| digits.unsigned_abs() < 10u128.pow(PRECISION.into());
            typed::<Decimal128Type>(stored, move |value| scaled(value, scale).filter(fits))
        }
        ColumnType::Date => plain::<Date32Type>(|value| match value {
            Value::Date(days) => days.try_into().ok(),
            _ => None,
        }),
        ColumnType::Time => plain::<Time64NanosecondType>(|value| match value {
            Value::Time(nanos) => Some(nanos),
            _ => None,
        }),
        ColumnType::Timestamp { nanos, utc } => {
            let stored = |unit| DataType::Timestamp(unit, utc.then(|| "UTC".into()));
            if nanos {
                typed::<TimestampNanosecondType>(stored(TimeUnit::Nanosecond), |v| ticks(v, 1))
            } else {
                typed::<TimestampMicrosecondType>(stored(TimeUnit::Microsecond), |v| ticks(v, 1000))
            }
        }
    }
}

/// The number in units of 10^-`scale`, if it is a whole number of them.
fn scaled(value: Value<'_>, scale: u8) -> Option<i128> {
    match value {
        Value::Integer(digits) if scale == 0 => Some(digits),
        Value::Decimal { digits, scale: own } if own == u32::from(scale) => Some(digits),
        _ => {
            let floor = Decimal::of(value)?.floor(-i32::from(scale));
            floor.exact.then_some(floor.value)
        }
    }
}

/// The moment in units of `tick` nanoseconds, if it is a whole number of them.
fn ticks(value: Value<'_>, tick: i128) -> Option<i64> {
    let nanos = match value {
        Value::Timestamp { nanos, .. } => nanos,
        Value::Date(days) => i128::from(days) * 86_400_000_000_000,
        _ => return None,
    };
    (nanos / tick).try_into().ok().filter(|_| nanos % tick == 0)
}

fn plain<T: ArrowPrimitiveType>(convert: fn(Value<'_>) -> Option<T::Native>) -> Box<dyn Builder> {
    typed::<T>(T::DATA_TYPE, convert)
}

fn typed<T: ArrowPrimitiveType>(
    stored: DataType,
    convert: impl Fn(Value<'_>) -> Option<T::Native> + Send + 'static,
) -> Box<dyn Builder> {
    Box::new(Primitives { builder: PrimitiveBuilder::<T>::new().with_data_type(stored), convert })
}

struct Primitives<T: ArrowPrimitiveType, F> {
    builder: PrimitiveBuilder<T>,
    convert: F,
}

impl<T: ArrowPrimitiveType, F: Fn(Value<'_>) -> Option<T::Native> + Send> Builder
    for Primitives<T, F>
{
    fn push(&mut self, value: Value<'_>) -> Option<()> {
        match value {
            Value::Missing => self.builder.append_null(),
            _ => self.builder.append_value((self.convert)(value)?),
        }
        Some(())
    }

    fn take(&mut self) -> ArrayRef {
        Arc::new(self.builder.finish())
    }
}

impl Builder for NullBuilder {
    fn push(&mut self, value: Value<'_>) -> Option<()> {
        (value == Value::Missing).then(|| self.append_null())
    }

    fn take(&mut self) -> ArrayRef {
        Arc::new(std::mem::take(self).finish())
    }
}

impl Builder for BooleanBuilder {
    fn push(&mut self, value: Value<'_>) -> Option<()> {
        match value {
            Value::Missing => self.append_null(),
            Value::Boolean(value) => self.append_value(value),
            Value::Integer(value @ 0..=1) => self.append_value(value == 1),
            _ => return None,
        }
        Some(())
    }

    fn take(&mut self) -> ArrayRef {
        Arc::new(self.finish())
    }
}

impl Builder for StringBuilder {
    fn push(&mut self, value: Value<'_>) -> Option<()> {
        match value {
            Value::Missing => self.append_null(),
            Value::Text(text) => self.append_value(text),
            _ => self.append_value(value.to_string()),
        }
        Some(())
    }

    fn take(&mut self) -> ArrayRef {
        Arc::new(self.finish())
    }
}
