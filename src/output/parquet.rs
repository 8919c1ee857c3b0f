//! Parquet files, a row group at a time. The columns are encoded side by side.

use super::Destination;
use super::arrow::{self, Builder};
use crate::message::{message, option};
use crate::runtime::Context;
use crate::{AnswerBatch, ColumnType, Error, Field, Result, Value};
use arrow_array::ArrayRef;
use arrow_schema::Schema;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use std::{fmt, sync::Arc};

/// Rows that come one by one are encoded once they take this much.
const BATCH_BYTES: usize = 1 << 20;
/// A row group ends at whichever of these it reaches first.
const ROW_GROUP_BYTES: usize = 32 << 20;
const ROW_GROUP_ROWS: usize = 1 << 20;
/// A batch with fewer cells is not worth a second thread.
const PARALLEL_CELLS: usize = 1 << 14;

pub(super) struct Parquet {
    /// It writes into memory, which is emptied into the destination after every row group.
    file: SerializedFileWriter<Vec<u8>>,
    factory: ArrowRowGroupWriterFactory,
    columns: Vec<Encoder>,
    /// The rows that the encoders have been given for the current row group.
    group_rows: usize,
    /// The rows that wait in the builders, and their size.
    waiting_rows: usize,
    waiting_bytes: usize,
}

/// One column of the current row group.
struct Encoder {
    field: Field,
    declared: arrow_schema::Field,
    waiting: Box<dyn Builder>,
    writer: ArrowColumnWriter,
}

impl Encoder {
    fn encode(&mut self, array: &ArrayRef) -> Result<()> {
        let leaves = compute_leaves(&self.declared, array).map_err(failure)?;
        leaves.iter().try_for_each(|leaf| self.writer.write(leaf)).map_err(failure)
    }
}

impl Parquet {
    pub(super) fn new(fields: &[Field]) -> Result<Self> {
        let declare = |field: &Field| {
            arrow_schema::Field::new(field.name(), arrow::data_type(field.column_type()), true)
        };
        let schema = Arc::new(Schema::new(fields.iter().map(declare).collect::<Vec<_>>()));
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(false);
        // Numbers repeat too seldom to repay the hashing.
        for field in fields.iter().filter(|field| field.column_type() == ColumnType::Text) {
            properties = properties.set_column_dictionary_enabled(field.name().into(), true);
        }
        let (file, factory) = ArrowWriter::try_new(Vec::new(), schema, Some(properties.build()))
            .and_then(ArrowWriter::into_serialized_writer)
            .map_err(failure)?;
        let writers = factory.create_column_writers(0).map_err(failure)?;
        let encoder = |(field, writer): (&Field, _)| Encoder {
            field: field.clone(),
            declared: declare(field),
            waiting: arrow::builder(field.column_type()),
            writer,
        };
        let columns = fields.iter().zip(writers).map(encoder).collect();
        Ok(Self { file, factory, columns, group_rows: 0, waiting_rows: 0, waiting_bytes: 0 })
    }

    pub(super) fn row(&mut self, values: &[Value<'_>], out: &mut Destination) -> Result<()> {
        for (column, &value) in self.columns.iter_mut().zip(values) {
            column.waiting.push(value).ok_or_else(|| misfit(value, &column.field))?;
            self.waiting_bytes += 8 + if let Value::Text(text) = value { text.len() } else { 0 };
        }
        self.waiting_rows += 1;
        if self.waiting_bytes >= BATCH_BYTES {
            self.encode_waiting()?;
            self.end_full_row_group(out)?;
        }
        Ok(())
    }

    pub(super) fn batch(
        &mut self,
        batch: &AnswerBatch<'_>,
        out: &mut Destination,
        context: &Context,
    ) -> Result<()> {
        self.encode_waiting()?;
        let is_small = batch.len * batch.columns.len() < PARALLEL_CELLS;
        let context = context.share(if is_small { context.threads } else { 1 });
        context.map_each(self.columns.iter_mut().zip(&batch.columns), |(column, &cells)| {
            let array = arrow::array(cells, batch.len, column.field.column_type());
            column.encode(&array.map_err(|value| misfit(value, &column.field))?)
        })?;
        self.group_rows += batch.len;
        self.end_full_row_group(out)
    }

    pub(super) fn finish(mut self, out: &mut Destination) -> Result<()> {
        self.encode_waiting()?;
        if self.group_rows > 0 {
            self.end_row_group(out)?;
        }
        self.file.finish().map_err(failure)?;
        self.drain(out)
    }

    fn encode_waiting(&mut self) -> Result<()> {
        if self.waiting_rows == 0 {
            return Ok(());
        }
        self.group_rows += std::mem::take(&mut self.waiting_rows);
        self.waiting_bytes = 0;
        for column in &mut self.columns {
            let array = column.waiting.take();
            column.encode(&array)?;
        }
        Ok(())
    }

    fn end_full_row_group(&mut self, out: &mut Destination) -> Result<()> {
        let sizes = self.columns.iter().map(|column| column.writer.get_estimated_total_bytes());
        let is_full = self.group_rows >= ROW_GROUP_ROWS || sizes.sum::<usize>() >= ROW_GROUP_BYTES;
        if is_full { self.end_row_group(out) } else { Ok(()) }
    }

    fn end_row_group(&mut self, out: &mut Destination) -> Result<()> {
        let next_group = self.file.flushed_row_groups().len() + 1;
        let fresh = self.factory.create_column_writers(next_group).map_err(failure)?;
        let mut group = self.file.next_row_group().map_err(failure)?;
        for (column, fresh) in self.columns.iter_mut().zip(fresh) {
            let chunk = std::mem::replace(&mut column.writer, fresh).close().map_err(failure)?;
            chunk.append_to_row_group(&mut group).map_err(failure)?;
        }
        group.close().map_err(failure)?;
        self.group_rows = 0;
        self.drain(out)
    }

    fn drain(&mut self, out: &mut Destination) -> Result<()> {
        let bytes = self.file.inner_mut();
        out.write(bytes)?;
        bytes.clear();
        Ok(())
    }
}

fn failure(cause: impl fmt::Display) -> Error {
    let csv = option("format").set_to("csv");
    Error::input(message!["cannot write this answer as Parquet: {cause}; use ", csv])
}

fn misfit(value: Value<'_>, field: &Field) -> Error {
    let name = field.name();
    let kind = field.column_type();
    failure(format_args!("{:?} in column {name:?} does not fit the type {kind}", value.to_string()))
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
