//! Writing a table as CSV or Parquet. Blocks of rows are encoded on all cores and written in order.

use crate::Table;
use arrow_array::{ArrayRef, Float64Array, Int64Array};
use arrow_schema::{DataType, Field, Schema};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowColumnWriter, compute_leaves};
use parquet::basic::Compression;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use std::io::{self, Write};
use std::ops::Range;
use std::sync::{Arc, mpsc};
use std::thread;

const CSV_BLOCK_VALUES: u64 = 1 << 16;
const ROW_GROUP_ROWS: u64 = 1 << 17;
/// Very wide tables get shorter row groups, to bound the memory.
const ROW_GROUP_VALUES: u64 = 1 << 23;

impl Table {
    /// Writes a header and the rows, each value in the shortest form that reads back the same.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        self.check()?;
        writeln!(out, "{}", self.names().join(","))?;
        let step = CSV_BLOCK_VALUES / self.columns as u64;
        self.in_blocks(step, |rows| self.lines(rows), |lines| out.write_all(&lines))?;
        out.flush()
    }

    /// Writes doubles, or 64-bit integers if there are levels, with Snappy and no dictionary.
    pub fn write_parquet(&self, out: impl Write + Send) -> io::Result<()> {
        self.check()?;
        let kind = if self.levels.is_some() { DataType::Int64 } else { DataType::Float64 };
        let fields = self.names().into_iter().map(|name| Field::new(name, kind.clone(), false));
        let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(false)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_created_by("skysift-gen".into())
            .build();
        let (mut file, factory) = ArrowWriter::try_new(out, schema.clone(), Some(properties))?
            .into_serialized_writer()?;
        let step = ROW_GROUP_ROWS.min(ROW_GROUP_VALUES / self.columns as u64);
        let encode = |rows: Range<u64>| {
            let writers = factory.create_column_writers((rows.start / step) as usize)?;
            self.chunks(rows, &schema, writers)
        };
        self.in_blocks(step, encode, |chunks| {
            let mut group = file.next_row_group()?;
            chunks?.into_iter().try_for_each(|chunk| chunk.append_to_row_group(&mut group))?;
            Ok(group.close().map(drop)?)
        })?;
        Ok(file.close().map(drop)?)
    }

    fn lines(&self, rows: Range<u64>) -> Vec<u8> {
        let mut text = Vec::new();
        let mut digits = zmij::Buffer::new();
        let mut values = vec![0.0; self.columns];
        for row in rows {
            self.fill(row, &mut values);
            for (column, &value) in values.iter().enumerate() {
                let number = digits.format(value);
                text.extend_from_slice(number.strip_suffix(".0").unwrap_or(number).as_bytes());
                text.push(if column + 1 == self.columns { b'\n' } else { b',' });
            }
        }
        text
    }

    fn chunks(
        &self,
        rows: Range<u64>,
        schema: &Schema,
        writers: Vec<ArrowColumnWriter>,
    ) -> parquet::errors::Result<Vec<ArrowColumnChunk>> {
        let arrays = self.block(rows).into_iter().map(|values| -> ArrayRef {
            match self.levels {
                Some(_) => Arc::new(Int64Array::from_iter_values(values.iter().map(|&v| v as i64))),
                None => Arc::new(Float64Array::from(values)),
            }
        });
        let chunks =
            arrays.zip(schema.fields()).zip(writers).map(|((array, field), mut writer)| {
                compute_leaves(field, &array)?.iter().try_for_each(|leaf| writer.write(leaf))?;
                writer.close()
            });
        chunks.collect()
    }

    /// Threads take turns to `encode` blocks of `step` rows, each at most one ahead of `write`.
    fn in_blocks<T: Send>(
        &self,
        step: u64,
        encode: impl Fn(Range<u64>) -> T + Sync,
        write: impl FnMut(T) -> io::Result<()>,
    ) -> io::Result<()> {
        let threads = thread::available_parallelism().map_or(1, usize::from);
        let encode = &encode;
        thread::scope(|scope| {
            let start_worker = |turn| {
                let (sender, receiver) = mpsc::sync_channel(1);
                let starts = (0..self.rows).step_by(step as usize).skip(turn).step_by(threads);
                let mut blocks = starts.map(|start| encode(start..self.rows.min(start + step)));
                scope.spawn(move || blocks.try_for_each(|block| sender.send(block).ok()));
                receiver
            };
            let workers: Vec<_> = (0..threads).map(start_worker).collect();
            workers.iter().cycle().map_while(|worker| worker.recv().ok()).try_for_each(write)
        })
    }
}
