//! A NumPy array in an .npy file as a source. Threads read a batch of rows at a time.

mod element;
mod header;
mod literal;

use super::origin::Origin;
use super::source::typed_schema;
use super::{Detected, Pass, Request, Source, Visitor};
use crate::message::{Message, file, message};
use crate::runtime::{Context, lock, pieces};
use crate::value::{Batch, Column, ColumnType, Field, Schema};
use crate::{Error, Result};
use header::Array;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) fn open(origin: Origin, context: &Context) -> Result<Box<dyn Source>> {
    let array = Array::read(&origin, context)?;
    let field = |lane: &header::Lane| {
        let kind = lane.element.kind();
        let why_text = (kind == ColumnType::Text)
            .then(|| message![file(origin.name()), " stores it as strings"]);
        Field { why_text, ..Field::new(&lane.name, kind) }
    };
    let schema = typed_schema(origin.name(), array.columns.iter().map(field).collect())?;
    Ok(Box::new(NpyFile { origin, array, schema }))
}

struct NpyFile {
    origin: Origin,
    array: Array,
    schema: Schema,
}

/// The memory that a thread uses again for each batch.
#[derive(Default)]
struct Buffers {
    bytes: Vec<u8>,
    batch: Batch,
}

impl NpyFile {
    /// So many rows of some columns are read at a time.
    fn batch_rows(&self, columns: &[usize]) -> usize {
        let size = |&column: &usize| self.array.columns[column].element.size.max(8);
        Batch::rows_for(
            columns.iter().map(size).sum::<usize>().max(self.array.row_size.unwrap_or(0)),
        )
    }

    /// Leaves some columns of `rows`, counted from zero, in the buffers' batch.
    fn read(
        &self,
        origin: &Origin,
        rows: Range<usize>,
        columns: &[usize],
        buffers: &mut Buffers,
        context: &Context,
    ) -> Result<()> {
        let Buffers { bytes, batch } = buffers;
        let load = |bytes: &mut Vec<u8>, offset: u64, stride: usize| {
            bytes.resize(rows.len() * stride, 0);
            origin.read_at(self.array.start + offset + (rows.start * stride) as u64, bytes, context)
        };
        if let Some(row_size) = self.array.row_size {
            load(bytes, 0, row_size)?;
        }
        let mut spare = batch.take_buffers();
        for &column in columns {
            let lane = &self.array.columns[column];
            let values = match self.array.row_size {
                Some(row_size) => {
                    lane.element.column(&bytes[lane.offset as usize..], row_size, spare())
                }
                None => {
                    load(bytes, lane.offset, lane.element.size)?;
                    lane.element.column(bytes, lane.element.size, spare())
                }
            };
            batch.columns.push(values.ok_or_else(|| self.out_of_range(column))?);
        }
        batch.first_row = rows.start as u64 + 1;
        batch.rows = rows.len();
        Ok(())
    }

    fn out_of_range(&self, column: usize) -> Error {
        let name = &self.schema.fields[column].name;
        let message = message![
            file(self.origin.name()),
            ", column {name:?}: a time is too far from 1970, or too long, to count in 64 bits; leave it out"
        ];
        Error::input(message.in_column(name))
    }
}

impl Source for NpyFile {
    fn schema(&self) -> Schema {
        self.schema.clone()
    }

    fn rows(&self) -> Option<u64> {
        Some(self.array.rows)
    }

    fn detected(&self) -> Vec<Detected> {
        vec![Detected::new("format", "NumPy array")]
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        let origin = self.origin.opened(context)?;
        let total = self.array.rows;
        let done = AtomicU64::new(0);
        let unused = Mutex::new(Vec::<Buffers>::new());
        let parts = pieces(0..total as usize, self.batch_rows(request.columns));
        context.map_each(request.arrange(parts), |rows| {
            let count = rows.len() as u64;
            let mut buffers = lock(&unused).pop().unwrap_or_default();
            self.read(&origin, rows, request.columns, &mut buffers, context)?;
            visit(&buffers.batch)?;
            lock(&unused).push(buffers);
            context.progress("reading", done.fetch_add(count, Relaxed) + count, total)
        })?;
        Ok(Pass::Complete { rows: total })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        /// One read of this many rows costs about as much as a second read.
        const NEAR: u64 = 64;
        let origin = self.origin.opened(context)?;
        let step = self.batch_rows(columns) as u64;
        let mut fetched: Vec<_> =
            columns.iter().map(|&column| Column::new(self.schema.fields[column].kind)).collect();
        let mut buffers = Buffers::default();
        for run in rows.chunk_by(|a, b| b - a <= NEAR && a / step == b / step) {
            context.check()?;
            let span = run[0] as usize - 1..run[run.len() - 1] as usize;
            self.read(&origin, span, columns, &mut buffers, context)?;
            for (all, values) in fetched.iter_mut().zip(&buffers.batch.columns) {
                run.iter().for_each(|row| all.push_from(values, (row - run[0]) as usize));
            }
        }
        Ok(fetched)
    }

    fn locate(&self, row: u64, _context: &Context) -> Message {
        message![file(self.origin.name()), ", row {row}"]
    }
}
