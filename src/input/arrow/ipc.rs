//! An Arrow IPC file or stream as a source, Feather included. The file is mapped, so a batch of
//! any size is read in place unless it is compressed.

use super::convert::kind_of;
use super::messages::{Block, Contents, FILE_MARK};
use super::outline::Outline;
use super::special::{WideColumn, dictionary_levels};
use super::types::{Deliver, Types};
use crate::input::guard::{INCONSISTENT, guarded};
use crate::input::origin::Origin;
use crate::input::{Detected, Pass, Request, Source, Visitor};
use crate::message::{Message, file, message, option};
use crate::runtime::{Context, pieces};
use crate::value::{Batch, Column, Schema};
use crate::{Error, Result};
use arrow_array::ArrayRef;
use arrow_buffer::Buffer;
use arrow_schema::ArrowError;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A batch is not shared among threads in parts of fewer rows, as each thread checks all of it.
const LEAST_PART: usize = 1 << 17;

pub(in crate::input) fn open(origin: Origin, context: &Context) -> Result<Box<dyn Source>> {
    let name = origin.name().to_owned();
    let bytes = Buffer::from(origin.map(context)?);
    let format = if bytes.starts_with(FILE_MARK) { "Arrow file" } else { "Arrow stream" };
    let contents = guard(&name, || Contents::read(bytes, context.memory))?;
    let outline = Outline::new(&name, &contents.schema, |place| {
        let is_here = |wide: &&WideColumn| wide.root == place.root;
        contents.wide_columns.iter().find(is_here).map(|wide| wide.special)
    });
    let types = outline.types(|_, stored| kind_of(stored), context)?;
    let source = ArrowFile { name, format, contents, outline, types };
    if let [first, ..] = &source.contents.blocks[..]
        && let [.., last] = &source.contents.blocks[..]
    {
        for column in source.outline.ordered_columns() {
            source.within_budget(context)?;
            let first = source.arrays(first, &[column], context)?;
            let last = source.arrays(last, &[column], context)?;
            let levels = dictionary_levels(&first[0], &last[0]);
            source.types.edit(column, |field| field.levels = levels.map(Into::into));
        }
    }
    Ok(Box::new(source))
}

/// Runs a call into the Arrow crates, which may panic on a corrupt file.
fn guard<T>(name: &str, read: impl FnOnce() -> Result<T, ArrowError>) -> Result<T> {
    let problem = match guarded(read) {
        Some(Ok(value)) => return Ok(value),
        Some(Err(ArrowError::MemoryError(cause))) => {
            return Err(Error::limit(message![file(name), ": {cause}; raise ", option("memory")]));
        }
        Some(Err(error)) => error.to_string(),
        None => INCONSISTENT.into(),
    };
    let cause = problem.rsplit("error: ").next().unwrap_or_default();
    Err(Error::input(message![
        file(name),
        " cannot be read as Arrow ({cause}); if it is cut short or damaged, copy or export it again"
    ]))
}

struct ArrowFile {
    name: String,
    format: &'static str,
    contents: Contents,
    outline: Outline,
    types: Types,
}

/// Some rows of one batch, counted from its start.
struct Part<'a> {
    block: &'a Block,
    rows: Range<usize>,
}

impl ArrowFile {
    /// The context with no more threads than the budget has room for decompressed batches.
    fn within_budget(&self, context: &Context) -> Result<Context> {
        let largest =
            self.contents.blocks.iter().map(|block| block.unpacked_bytes).fold(1, usize::max);
        let what = format!("a compressed batch of {}", self.name);
        context.require_memory(largest, &what, || "save it uncompressed or in smaller batches")?;
        let mut context = context.clone();
        context.threads = (context.memory / largest).clamp(1, context.threads);
        Ok(context)
    }

    /// The batches, cut so that every thread has work even if there is only one.
    fn parts(&self, threads: usize) -> Vec<Part<'_>> {
        let longest = (self.contents.rows as usize).div_ceil(2 * threads).max(LEAST_PART);
        let mut parts = Vec::new();
        for block in &self.contents.blocks {
            let is_whole = threads == 1 || block.unpacked_bytes > 0;
            let step = if is_whole { block.rows } else { longest };
            parts.extend(pieces(0..block.rows, step).map(|rows| Part { block, rows }));
        }
        parts
    }

    fn arrays(&self, block: &Block, columns: &[usize], context: &Context) -> Result<Vec<ArrayRef>> {
        let roots = self.outline.roots(columns);
        let batch = guard(&self.name, || self.contents.decode(block, &roots))?;
        let width = self.contents.schema.fields().len().max(1);
        context.files.count_read(self.contents.stored_bytes(block) / width * roots.len());
        columns.iter().map(|&column| self.outline.array(column, &roots, &batch)).collect()
    }

    /// Makes `batch` hold some rows of the arrays of `columns`.
    fn convert(
        &self,
        columns: &[usize],
        arrays: &[ArrayRef],
        rows: Range<usize>,
        batch: &mut Batch,
        context: &Context,
    ) -> Result<()> {
        let mut spare = batch.take_buffers();
        for (&column, array) in columns.iter().zip(arrays) {
            let array = array.slice(rows.start, rows.len());
            batch.columns.push(self.outline.convert(
                column,
                array,
                &self.types,
                spare(),
                context,
            )?);
        }
        batch.rows = rows.len();
        Ok(())
    }
}

impl Source for ArrowFile {
    fn schema(&self) -> Schema {
        self.types.schema()
    }

    fn rows(&self) -> Option<u64> {
        Some(self.contents.rows)
    }

    fn detected(&self) -> Vec<Detected> {
        vec![
            Detected::new("format", self.format),
            Detected::new("batches", self.contents.blocks.len()),
        ]
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        let context = &self.within_budget(context)?;
        let total = self.contents.rows;
        let done = AtomicU64::new(0);
        let scan_part = |Part { block, rows }, deliver: &Deliver<'_>| {
            let arrays = self.arrays(block, request.columns, context)?;
            let row_bytes = arrays
                .iter()
                .map(|array| array.to_data().get_slice_memory_size().unwrap_or(0) / block.rows);
            let step = Batch::rows_for(row_bytes.map(|bytes| bytes.max(8)).sum());
            let mut batch = Batch::default();
            for rows in pieces(rows, step) {
                batch.first_row = block.rows_before + rows.start as u64 + 1;
                self.convert(request.columns, &arrays, rows, &mut batch, context)?;
                let count = batch.rows as u64;
                context.progress("reading", done.fetch_add(count, Relaxed) + count, total)?;
                if !deliver(&batch)? {
                    break;
                }
            }
            Ok(())
        };
        self.types.pass(request.columns, total, visit, |deliver| {
            let parts = request.arrange(self.parts(context.threads));
            context.map_each(parts, |part| scan_part(part, deliver)).map(drop)
        })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        let context = &self.within_budget(context)?;
        let up_to = |last: u64| rows.partition_point(|&row| row <= last);
        let wanted = self.contents.blocks.iter().map(|block| {
            (block, &rows[up_to(block.rows_before)..up_to(block.rows_before + block.rows as u64)])
        });
        let fetch_block = |(block, rows): (&Block, &[u64])| {
            let arrays = self.arrays(block, columns, context)?;
            let mut picked: Vec<Column> = Vec::new();
            let mut batch = Batch::default();
            for run in rows.chunk_by(|a, b| a + 1 == *b) {
                let start = (run[0] - block.rows_before - 1) as usize;
                self.convert(columns, &arrays, start..start + run.len(), &mut batch, context)?;
                if picked.is_empty() {
                    picked = std::mem::take(&mut batch.columns);
                }
                picked.iter_mut().zip(&batch.columns).for_each(|(all, run)| all.extend(run));
            }
            Ok(picked)
        };
        self.types.gather(columns, || {
            context.map_each(wanted.clone().filter(|(_, rows)| !rows.is_empty()), fetch_block)
        })
    }

    fn locate(&self, row: u64, _context: &Context) -> Message {
        message![file(&self.name), ", row {row}"]
    }
}
