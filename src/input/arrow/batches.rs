//! Arrow record batches as a source: held in memory, or set aside as a stream goes by.

use super::{Deliver, Types, kind_of};
use crate::files::{TempFile, write_column};
use crate::input::{Pass, Request, Source, Visitor};
use crate::message::{self, Message};
use crate::runtime::{Context, lock, pieces};
use crate::value::{Batch, Column, ColumnType, Schema, key};
use crate::{Error, Result};
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::SchemaRef;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// The table made of `batches`. Their values are converted as they are scanned, and not copied.
#[cfg(any(feature = "bindings", test))]
pub(crate) fn source(schema: SchemaRef, batches: Vec<RecordBatch>) -> Result<Box<dyn Source>> {
    let mut table = Table::new(schema)?;
    for batch in batches {
        table.append(&batch, |_, slice| Ok(Place::Held(slice)))?;
    }
    Ok(Box::new(table))
}

/// Reads a stream to its end. What does not fit in half the memory budget goes to disk.
pub(crate) fn stream(
    reader: Box<dyn RecordBatchReader + Send>,
    context: &Context,
) -> Result<Box<dyn Source>> {
    let mut table = Table::new(reader.schema())?;
    let mut received = 0;
    let mut file = None;
    for batch in reader {
        let batch = batch.map_err(|error| {
            Error::input(format!("the Arrow stream failed after {} rows: {error}", table.rows))
                .caused_by(error)
        })?;
        received += batch.get_array_memory_size();
        if received > context.memory / 2 && file.is_none() {
            file = Some(Arc::new(context.files.temp()?));
        }
        table.append(&batch, |types, slice| {
            let Some(file) = &file else { return Ok(Place::Held(slice)) };
            let columns = slice.columns().iter().enumerate().map(|(column, array)| {
                let values = types.convert(column, array, Vec::new(), context)?;
                let start = file.len();
                write_column(&values, |bytes| file.append(bytes).map(drop))?;
                Ok((values.kind(), start..file.len()))
            });
            Ok(Place::Spilled(file.clone(), columns.collect::<Result<_>>()?))
        })?;
        context.progress("receiving", table.rows, 0)?;
    }
    Ok(Box::new(table))
}

struct Table {
    declared: SchemaRef,
    types: Types,
    slices: Vec<Slice>,
    rows: u64,
}

/// The rows of one batch of a scan.
struct Slice {
    rows_before: u64,
    rows: usize,
    place: Place,
}

enum Place {
    Held(RecordBatch),
    /// Each column's type when it was written, and its bytes.
    Spilled(Arc<TempFile>, Vec<(ColumnType, Range<u64>)>),
}

impl Table {
    fn new(declared: SchemaRef) -> Result<Self> {
        let types = Types::new("the table", &declared, |_, stored| kind_of(stored))?;
        Ok(Self { declared, types, slices: Vec::new(), rows: 0 })
    }

    /// Cuts a record batch into slices, each of which `keep` puts somewhere.
    fn append(
        &mut self,
        batch: &RecordBatch,
        keep: impl Fn(&Types, RecordBatch) -> Result<Place>,
    ) -> Result<()> {
        let declared = self.declared.fields().iter().map(|field| field.data_type());
        if !declared.eq(batch.columns().iter().map(|array| array.data_type())) {
            return Err(Error::input(format!(
                "the Arrow batch after row {} has other column types than its schema; cast the \
                 batches to one schema",
                self.rows
            )));
        }
        for piece in pieces(0..batch.num_rows(), Batch::rows_for(8 * batch.num_columns())) {
            let rows = piece.len();
            let place = keep(&self.types, batch.slice(piece.start, rows))?;
            self.slices.push(Slice { rows_before: self.rows, rows, place });
            self.rows += rows as u64;
        }
        Ok(())
    }

    fn read(
        &self,
        slice: &Slice,
        column: usize,
        keys: Vec<u64>,
        context: &Context,
    ) -> Result<Column> {
        match &slice.place {
            Place::Held(batch) => self.types.convert(column, batch.column(column), keys, context),
            Place::Spilled(file, all) => {
                let (written, bytes) = all[column].clone();
                let values = file.reader(bytes, 0).read_column(written)?;
                let kind = self.types.kind(column);
                if kind == written {
                    return Ok(values);
                }
                // Its decimals have since widened to floats.
                let keys = values
                    .keys()
                    .iter()
                    .map(|&key| written.value(key).as_f64().map_or(0, key::from_f64));
                Ok(Column::from_keys(
                    kind,
                    keys.collect(),
                    values.missing().unwrap_or_default().to_vec(),
                ))
            }
        }
    }

    /// Some rows of a slice, counted from its start.
    fn pick(
        &self,
        slice: &Slice,
        column: usize,
        rows: &[usize],
        context: &Context,
    ) -> Result<Column> {
        /// Converting one row alone costs about as much as this many in bulk.
        const SINGLE_COST: usize = 64;
        let bulk = || Ok(self.read(slice, column, Vec::new(), context)?.take(rows.iter().copied()));
        let Place::Held(batch) = &slice.place else { return bulk() };
        if rows.len() * SINGLE_COST > slice.rows {
            return bulk();
        }
        let mut picked = Column::new(self.types.kind(column));
        for &row in rows {
            let array = batch.column(column).slice(row, 1);
            picked.extend(&self.types.convert(column, &array, Vec::new(), context)?);
        }
        Ok(picked)
    }
}

impl Source for Table {
    fn schema(&self) -> Schema {
        self.types.schema()
    }

    fn rows(&self) -> Option<u64> {
        Some(self.rows)
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        let done = AtomicU64::new(0);
        let used = Mutex::new(Vec::<Batch>::new());
        let scan_slice = |slice: &Slice, deliver: &Deliver<'_>| {
            let mut batch = lock(&used).pop().unwrap_or_default();
            let mut buffer = batch.take_buffers();
            for &column in request.columns {
                batch.columns.push(self.read(slice, column, buffer(), context)?);
            }
            (batch.first_row, batch.rows) = (slice.rows_before + 1, slice.rows);
            deliver(&batch)?;
            lock(&used).push(batch);
            let rows = slice.rows as u64;
            context.progress("reading", done.fetch_add(rows, Relaxed) + rows, self.rows)
        };
        self.types.pass(request.columns, self.rows, visit, |deliver| {
            context
                .map_each(request.arrange(&self.slices), |slice| scan_slice(slice, deliver))
                .map(drop)
        })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        let up_to = |last: u64| rows.partition_point(|&row| row <= last);
        let wanted = self.slices.iter().filter_map(|slice| {
            let before = slice.rows_before;
            let rows = &rows[up_to(before)..up_to(before + slice.rows as u64)];
            let offsets: Vec<_> = rows.iter().map(|row| (row - before - 1) as usize).collect();
            (!rows.is_empty()).then_some((slice, offsets))
        });
        self.types.gather(columns, || {
            context.map_each(wanted.clone(), |(slice, rows)| {
                columns.iter().map(|&column| self.pick(slice, column, &rows, context)).collect()
            })
        })
    }

    fn locate(&self, row: u64, _context: &Context) -> Message {
        message::row(row)
    }
}
