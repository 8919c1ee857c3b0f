//! The rows that a segment is built from: staged from an input, or already in the store.

use crate::files::{TempFile, write_column};
use crate::input::{Pass, Request, Source};
use crate::runtime::{Context, into_inner, lock};
use crate::store::manifest::{StoredColumn, TextForm};
use crate::store::{MAX_ROWS, Reader};
use crate::value::{Batch, Column, ColumnType, Schema};
use crate::{Error, Result, units};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// The most temporary files that an input is staged in.
const FILES: usize = 4;

/// Rows in pieces, of which any column can be read any number of times.
pub(crate) trait Feed: Sync {
    fn columns(&self) -> usize;
    fn kind(&self, column: usize) -> ColumnType;
    fn rows(&self) -> u64;
    fn pieces(&self) -> usize;
    /// How many of the first pieces are the rows of an old base.
    fn base_pieces(&self) -> usize;
    fn piece_rows(&self, piece: usize) -> usize;
    fn read(&self, column: usize, piece: usize) -> Result<Column>;
    /// The rows' numbers, as keys.
    fn numbers(&self, piece: usize) -> Result<Column>;
}

/// An input's batches in temporary files, so that it is parsed only once.
pub(crate) struct Staged {
    pub schema: Schema,
    pub rows: u64,
    batches: Vec<StagedBatch>,
}

struct StagedBatch {
    numbers: Range<u64>,
    file: Arc<TempFile>,
    /// Where it starts in the file: with the offset from there of each column, and of its own end.
    start: u64,
}

impl Staged {
    /// Reads some columns of a source whole. `check` sees each schema before any time is spent on it.
    pub(crate) fn new(
        source: &dyn Source,
        columns: &[usize],
        store: &Path,
        context: &Context,
        check: impl Fn(&Schema) -> Result<()>,
    ) -> Result<Self> {
        let too_many = || {
            Error::limit(format!(
                "a store holds at most {} rows; split the table",
                units::grouped(MAX_ROWS)
            ))
        };
        if source.rows().is_some_and(|rows| rows > MAX_ROWS) {
            return Err(too_many());
        }
        let values = source.least_rows().saturating_mul(columns.len() as u64);
        context.files.require_space_to_ingest(store, values, values.saturating_mul(8))?;
        source.settle(columns, context)?;
        loop {
            let schema = source.schema();
            check(&schema)?;
            // Writes to one file take turns, so a few threads each get a file and a buffer of their own.
            let scratch = (0..context.threads.min(FILES))
                .map(|_| Ok((Arc::new(context.files.temp()?), Vec::new())));
            let scratch: Vec<(Arc<TempFile>, Vec<u8>)> = scratch.collect::<Result<_>>()?;
            let shared = scratch[0].0.clone();
            let idle = Mutex::new(scratch);
            let batches = Mutex::new(Vec::new());
            let stage = |batch: &Batch| {
                let numbers = batch.first_row..batch.first_row + batch.rows as u64;
                if numbers.end > MAX_ROWS + 1 {
                    return Err(too_many());
                }
                let (file, mut bytes) =
                    lock(&idle).pop().unwrap_or_else(|| (shared.clone(), Vec::new()));
                encode(batch, &mut bytes)?;
                let start = file.append(&bytes)?;
                lock(&batches).push(StagedBatch { numbers, file: file.clone(), start });
                lock(&idle).push((file, bytes));
                Ok(Vec::new())
            };
            if let Pass::Complete { rows } =
                source.scan(&Request { columns, may_matter: None }, context, &stage)?
            {
                let mut batches = into_inner(batches);
                batches.sort_unstable_by_key(|batch| (batch.numbers.start, batch.numbers.end));
                let all = source.schema().fields;
                let fields = columns.iter().map(|&column| all[column].clone()).collect();
                return Ok(Self { schema: Schema { fields }, rows, batches });
            }
        }
    }
}

/// Replaces `bytes` with a batch as it is staged. The offsets go in the file with the columns, as
/// in a very wide table they would take too much memory.
fn encode(batch: &Batch, bytes: &mut Vec<u8>) -> Result<()> {
    bytes.clear();
    bytes.resize(size_of::<u64>() * (batch.columns.len() + 1), 0);
    let mut offsets = vec![bytes.len() as u64];
    for column in &batch.columns {
        write_column(column, |more| {
            bytes.extend_from_slice(more);
            Ok(())
        })?;
        offsets.push(bytes.len() as u64);
    }
    bytes[..size_of_val(&offsets[..])].copy_from_slice(bytemuck::cast_slice(&offsets));
    Ok(())
}

impl Feed for Staged {
    fn columns(&self) -> usize {
        self.schema.fields.len()
    }

    fn kind(&self, column: usize) -> ColumnType {
        self.schema.fields[column].kind
    }

    fn rows(&self) -> u64 {
        self.rows
    }

    fn pieces(&self) -> usize {
        self.batches.len()
    }

    fn base_pieces(&self) -> usize {
        0
    }

    fn piece_rows(&self, piece: usize) -> usize {
        let numbers = &self.batches[piece].numbers;
        (numbers.end - numbers.start) as usize
    }

    fn read(&self, column: usize, piece: usize) -> Result<Column> {
        let StagedBatch { file, start, .. } = &self.batches[piece];
        let mut offsets = [0u64; 2];
        let place = start + (size_of::<u64>() * column) as u64;
        file.read_at(place, bytemuck::cast_slice_mut(&mut offsets))?;
        file.reader(start + offsets[0]..start + offsets[1], 1024).read_column(self.kind(column))
    }

    fn numbers(&self, piece: usize) -> Result<Column> {
        Ok(Column::from_keys(
            ColumnType::Unsigned,
            self.batches[piece].numbers.clone().collect(),
            Vec::new(),
        ))
    }
}

/// The rows of a store's segments, from one of them on.
pub(crate) struct Stored<'a> {
    reader: &'a Reader<'a>,
    /// A segment and some of its rows.
    pieces: Vec<(usize, Range<usize>)>,
    rows: u64,
}

impl<'a> Stored<'a> {
    pub(crate) fn new(reader: &'a Reader<'a>, first: usize) -> Self {
        let pieces = reader.segments.iter().enumerate().skip(first).flat_map(|(index, segment)| {
            let widest =
                segment.entry.columns.iter().map(|stored| value_bytes(stored, segment.rows));
            let widest = widest.max().unwrap_or(1);
            segment.pieces(((512 << 10) / widest).max(1)).map(move |rows| (index, rows))
        });
        let rows = reader.segments[first..].iter().map(|segment| segment.rows as u64).sum();
        Self { reader, pieces: pieces.collect(), rows }
    }
}

/// About how much memory one value of a column takes once it is read.
fn value_bytes(stored: &StoredColumn, rows: usize) -> usize {
    let text = stored.text.map_or(0, |text| match text.form {
        TextForm::Plain => text.bytes.length / rows.max(1) as u64,
        TextForm::Compressed { .. } => 4 * text.bytes.length / rows.max(1) as u64,
        TextForm::Dictionary { entries } => text.bytes.length / entries.max(1),
    });
    size_of::<u64>() + text as usize
}

impl Feed for Stored<'_> {
    fn columns(&self) -> usize {
        self.reader.manifest.columns.len()
    }

    fn kind(&self, column: usize) -> ColumnType {
        self.reader.manifest.columns[column].kind
    }

    fn rows(&self) -> u64 {
        self.rows
    }

    fn pieces(&self) -> usize {
        self.pieces.len()
    }

    fn base_pieces(&self) -> usize {
        self.pieces.partition_point(|&(segment, _)| segment == 0)
    }

    fn piece_rows(&self, piece: usize) -> usize {
        self.pieces[piece].1.len()
    }

    fn read(&self, column: usize, piece: usize) -> Result<Column> {
        let (segment, rows) = self.pieces[piece].clone();
        self.reader.segments[segment].read(column, rows)
    }

    fn numbers(&self, piece: usize) -> Result<Column> {
        let (segment, rows) = self.pieces[piece].clone();
        self.reader.segments[segment].number_column(rows)
    }
}
