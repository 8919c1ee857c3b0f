//! Parquet files, a row group at a time.

use super::Destination;
use crate::message::{message, option};
use crate::value::decimal::Decimal;
use crate::{ColumnType, Error, Field, Result, Value};
use arrow_array::builder::{BooleanBuilder, NullBuilder, PrimitiveBuilder, StringBuilder};
use arrow_array::{ArrayRef, ArrowPrimitiveType, RecordBatch, types};
use arrow_schema::{DataType, Schema, SchemaRef, TimeUnit};
use parquet::{arrow::ArrowWriter, basic::Compression, file::properties::WriterProperties};
use std::{fmt, sync::Arc};

const BATCH_BYTES: usize = 1 << 20;
const ROW_GROUP_BYTES: usize = 32 << 20;
/// The most digits in a 128-bit decimal.
const PRECISION: u8 = 38;

pub(super) struct Parquet {
    /// It encodes into memory, which is emptied into the destination after every batch.
    writer: ArrowWriter<Vec<u8>>,
    schema: SchemaRef,
    fields: Vec<Field>,
    columns: Vec<Box<dyn Cells>>,
    batch_bytes: usize,
}

impl Parquet {
    pub(super) fn new(fields: &[Field]) -> Result<Self> {
        let mut columns: Vec<_> = fields.iter().map(|field| cells(field.column_type())).collect();
        let described = fields.iter().zip(&mut columns).map(|(field, cells)| {
            arrow_schema::Field::new(field.name(), cells.take().data_type().clone(), true)
        });
        let schema = Arc::new(Schema::new(described.collect::<Vec<_>>()));
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_max_row_group_bytes(Some(ROW_GROUP_BYTES))
            .set_dictionary_enabled(false);
        // Numbers repeat too seldom to repay the hashing.
        for field in fields.iter().filter(|field| field.column_type() == ColumnType::Text) {
            properties = properties.set_column_dictionary_enabled(field.name().into(), true);
        }
        let writer = ArrowWriter::try_new(Vec::new(), schema.clone(), Some(properties.build()))
            .map_err(failure)?;
        Ok(Self { writer, schema, fields: fields.to_vec(), columns, batch_bytes: 0 })
    }

    pub(super) fn row(&mut self, values: &[Value<'_>], out: &mut Destination) -> Result<()> {
        for ((cells, field), &value) in self.columns.iter_mut().zip(&self.fields).zip(values) {
            cells.push(value).ok_or_else(|| misfit(value, field))?;
            self.batch_bytes += 8 + if let Value::Text(text) = value { text.len() } else { 0 };
        }
        if self.batch_bytes >= BATCH_BYTES {
            self.encode()?;
            self.drain(out)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self, out: &mut Destination) -> Result<()> {
        self.encode()?;
        self.writer.finish().map_err(failure)?;
        self.drain(out)
    }

    fn encode(&mut self) -> Result<()> {
        self.batch_bytes = 0;
        let arrays = self.columns.iter_mut().map(|cells| cells.take()).collect();
        let batch = RecordBatch::try_new(self.schema.clone(), arrays).map_err(failure)?;
        self.writer.write(&batch).map_err(failure)
    }

    fn drain(&mut self, out: &mut Destination) -> Result<()> {
        out.write(&std::mem::take(self.writer.inner_mut()))
    }
}

fn failure(cause: impl fmt::Display) -> Error {
    let csv = option("format").set_to("csv");
    Error::input(message!["cannot write this answer as Parquet: {cause}; use ", csv])
}

fn misfit(value: Value<'_>, field: &Field) -> Error {
    let (name, kind) = (field.name(), field.column_type());
    failure(format_args!("{:?} in column {name:?} does not fit the type {kind}", value.to_string()))
}

/// An Arrow array in the making.
pub(crate) trait Cells {
    /// Adds a value, unless the array's type cannot hold it.
    fn push(&mut self, value: Value<'_>) -> Option<()>;

    /// The values added since the last call.
    fn take(&mut self) -> ArrayRef;
}

pub(crate) fn cells(kind: ColumnType) -> Box<dyn Cells> {
    use types::*;
    match kind {
        ColumnType::Empty => Box::new(NullBuilder::new()),
        ColumnType::Boolean => Box::new(BooleanBuilder::new()),
        ColumnType::Text => Box::new(StringBuilder::new()),
        ColumnType::Integer => plain::<Int64Type>(|value| scaled(value, 0)?.try_into().ok()),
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

fn plain<T: ArrowPrimitiveType>(convert: fn(Value<'_>) -> Option<T::Native>) -> Box<dyn Cells> {
    typed::<T>(T::DATA_TYPE, convert)
}

fn typed<T: ArrowPrimitiveType>(
    stored: DataType,
    convert: impl Fn(Value<'_>) -> Option<T::Native> + 'static,
) -> Box<dyn Cells> {
    Box::new(Primitives { builder: PrimitiveBuilder::<T>::new().with_data_type(stored), convert })
}

struct Primitives<T: ArrowPrimitiveType, F> {
    builder: PrimitiveBuilder<T>,
    convert: F,
}

impl<T: ArrowPrimitiveType, F: Fn(Value<'_>) -> Option<T::Native>> Cells for Primitives<T, F> {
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

impl Cells for NullBuilder {
    fn push(&mut self, value: Value<'_>) -> Option<()> {
        (value == Value::Missing).then(|| self.append_null())
    }

    fn take(&mut self) -> ArrayRef {
        Arc::new(std::mem::take(self).finish())
    }
}

impl Cells for BooleanBuilder {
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

impl Cells for StringBuilder {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::destination::written;
    use arrow_cast::display::array_value_to_string;
    use parquet::arrow::arrow_reader::ParquetRecordBatchReader;

    #[test]
    fn every_type_reads_back_across_batches() {
        use ColumnType::*;
        let wide = Value::Decimal { digits: 10i128.pow(30) + 5, scale: 1 };
        let moment = Value::Timestamp { nanos: 1_000, utc: false };
        let cases = [
            (Empty, Value::Missing, ""),
            (Boolean, Value::Boolean(true), "true"),
            (Integer, Value::Integer(-3), "-3"),
            (Unsigned, Value::Integer(u64::MAX.into()), "18446744073709551615"),
            (Float32, Value::Float32(0.1), "0.1"),
            (Float, Value::Decimal { digits: 3, scale: 1 }, "0.3"),
            (Decimal(2), wide, "100000000000000000000000000000.50"),
            (Date, Value::Date(19_782), "2024-02-29"),
            (Time, Value::Time(1), "00:00:00.000000001"),
            (Timestamp { nanos: false, utc: false }, moment, "1970-01-01T00:00:00.000001"),
            (Text, Value::Text("=é"), "=é"),
        ];
        let fields = cases.map(|(kind, ..)| Field::new(kind.to_string(), kind));
        let rows = 2 * BATCH_BYTES / (8 * cases.len());
        let bytes = written("out.parquet", |out| {
            let mut parquet = Parquet::new(&fields).unwrap();
            (1..rows).for_each(|_| parquet.row(&[Value::Missing; 11], out).unwrap());
            parquet.row(&cases.map(|case| case.1), out).unwrap();
            parquet.finish(out).unwrap();
        });
        let mut reader =
            ParquetRecordBatchReader::try_new(bytes::Bytes::from(bytes), rows).unwrap();
        let batch = reader.next().unwrap().unwrap();
        for (column, (.., printed)) in batch.columns().iter().zip(cases) {
            assert_eq!(array_value_to_string(column, 0).unwrap(), "");
            assert_eq!(array_value_to_string(column, rows - 1).unwrap(), printed);
        }
    }

    #[test]
    fn a_value_that_does_not_fit_is_an_error() {
        let mut parquet = Parquet::new(&[Field::new("sum(n)", ColumnType::Integer)]).unwrap();
        let error =
            parquet.row(&[Value::Integer(1 << 63)], &mut Destination::stdout()).unwrap_err();
        assert!(error.to_string().contains(r#""9223372036854775808" in column "sum(n)""#));
    }
}
