//! A Parquet file as a source. Each thread decodes a row group, or a part of a long one, a page
//! at a time, so memory does not grow with the file or its row groups.

mod bytes;
mod footer;
#[cfg(test)]
mod tests;

use self::bytes::Reader;
use self::footer::Footer;
use super::arrow::{Deliver, Outline, Types, dictionary_levels};
use super::origin::Origin;
use super::{Detected, Pass, Request, Source, Visitor};
use crate::Result;
use crate::message::{Message, file, message};
use crate::runtime::{Context, pieces};
use crate::value::{Batch, Column, Schema};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder, RowSelection, RowSelectionPolicy,
};
use parquet::errors::ParquetError;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A row group is not cut finer than this, as the page at each cut is decoded twice.
const LEAST_PART: usize = 1 << 17;
/// What a column's current page and its dictionary take with most writers.
const PAGE_BYTES: usize = 2 << 20;

const TOO_FEW_ROWS: &str = "a row group has fewer rows than it declares";

/// Reads the footer of a Parquet file.
pub(crate) fn open(origin: Origin, context: &Context) -> Result<Box<dyn Source>> {
    let reader = Reader::new(&origin, context)?;
    let footer = reader.guard(|| Footer::read(&reader))?;
    let outline = Outline::new(origin.name(), &footer.declared, |place| footer.special(place));
    let types =
        outline.types(|column, stored| footer.kind(&outline.places[column], stored), context)?;
    let leaves = outline.places.iter().map(|place| footer.leaves(place)).collect();
    let source = ParquetFile { origin, footer, outline, leaves, types };
    for column in source.outline.ordered_columns() {
        let levels = source.levels(&reader, column)?;
        source.types.edit(column, |field| field.levels = levels.map(Into::into));
    }
    Ok(Box::new(source))
}

struct ParquetFile {
    origin: Origin,
    footer: Footer,
    outline: Outline,
    /// Where each column's chunks are in a row group.
    leaves: Vec<Range<usize>>,
    types: Types,
}

/// Some rows of one row group, counted from its start.
struct Part {
    group: usize,
    rows: Range<usize>,
}

impl ParquetFile {
    /// The row groups, cut so that every thread has work even if there is only one.
    fn parts(&self, threads: usize) -> Vec<Part> {
        let shares = if threads == 1 { 1 } else { 2 * threads };
        let longest = (self.footer.rows() as usize).div_ceil(shares).max(LEAST_PART);
        let cut = |group| {
            let rows = self.footer.group_rows(group);
            let step = rows.div_ceil(rows.div_ceil(longest).max(1)).max(1);
            pieces(0..rows, step).map(move |rows| Part { group, rows })
        };
        (0..self.footer.groups()).flat_map(cut).collect()
    }

    /// The decoded size of each chunk of some columns of a row group.
    fn chunk_bytes(&self, group: usize, columns: &[usize]) -> impl Iterator<Item = usize> {
        columns
            .iter()
            .flat_map(move |&column| self.footer.chunks(group, self.leaves[column].clone()))
            .map(|chunk| {
                let text = chunk.unencoded_byte_array_data_bytes().unwrap_or(0);
                chunk.uncompressed_size().max(text).clamp(0, 1 << 40) as usize
            })
    }

    /// The context with no more threads than the budget has pages for.
    fn within_budget(&self, columns: &[usize], context: &Context) -> Context {
        let pages = |group| self.chunk_bytes(group, columns).map(|b| b.min(PAGE_BYTES)).sum();
        let per_thread = (0..self.footer.groups()).map(pages).fold(1, usize::max);
        let mut context = context.clone();
        context.threads = (context.memory / per_thread).clamp(1, context.threads);
        context
    }

    /// The order of a column's categories. Parquet has no place for one, but Arrow's C++ writer,
    /// which pandas and R use, keeps it in each dictionary. Others list values as they meet them.
    fn levels(&self, reader: &Reader, column: usize) -> Result<Option<Vec<String>>> {
        let keeps_order =
            self.footer.file.created_by().is_some_and(|by| by.starts_with("parquet-cpp"));
        let mut groups =
            (0..self.footer.groups()).filter(|&group| self.footer.group_rows(group) > 0);
        let Some(first) = groups.next().filter(|_| keeps_order) else { return Ok(None) };
        let first_row = |group: usize| {
            let mut arrays =
                self.arrays(reader, group, std::slice::from_ref(&(0..1)), &[column], 1)?;
            let batch = reader.guard(|| arrays.next().transpose())?;
            let batch = batch.ok_or_else(|| reader.corrupt(TOO_FEW_ROWS))?;
            self.outline.array(column, &self.outline.roots(&[column]), &batch)
        };
        Ok(dictionary_levels(&first_row(first)?, &first_row(groups.next_back().unwrap_or(first))?))
    }

    /// A reader of ascending `ranges` of a row group, which gives the file's columns that hold `columns`.
    fn arrays(
        &self,
        reader: &Reader,
        group: usize,
        ranges: &[Range<usize>],
        columns: &[usize],
        batch_rows: usize,
    ) -> Result<ParquetRecordBatchReader> {
        reader.guard(|| {
            let layout = self.footer.decoded.clone();
            let leaves = columns.iter().flat_map(|&column| self.leaves[column].clone());
            let mask = ProjectionMask::leaves(layout.parquet_schema(), leaves);
            let group_rows = self.footer.group_rows(group);
            let rows = RowSelection::from_consecutive_ranges(ranges.iter().cloned(), group_rows);
            ParquetRecordBatchReaderBuilder::new_with_metadata(reader.clone(), layout)
                .with_row_groups(vec![group])
                .with_projection(mask)
                .with_row_selection(rows)
                .with_row_selection_policy(RowSelectionPolicy::Selectors)
                .with_batch_size(batch_rows)
                .build()
        })
    }

    /// Decodes ascending `ranges` of a row group in batches, for as long as `take` asks for more.
    /// The pages between the ranges are skipped by their headers.
    fn decode(
        &self,
        reader: &Reader,
        (group, ranges): (usize, &[Range<usize>]),
        columns: &[usize],
        context: &Context,
        mut take: impl FnMut(&mut Batch) -> Result<bool>,
    ) -> Result<()> {
        let group_rows = self.footer.group_rows(group);
        let stored = self.chunk_bytes(group, columns).sum::<usize>() / group_rows;
        let batch_rows = Batch::rows_for(stored.max(8 * columns.len()));
        let roots = self.outline.roots(columns);
        let mut arrays = self.arrays(reader, group, ranges, columns, batch_rows)?;
        let first_row = self.footer.starts[group] + ranges.first().map_or(0, |r| r.start) as u64;
        let mut batch = Batch { first_row: first_row + 1, rows: 0, columns: Vec::new() };
        let mut left: usize = ranges.iter().map(Range::len).sum();
        while left > 0 {
            let decoded = reader.guard(|| arrays.next().transpose())?;
            let decoded = decoded
                .filter(|decoded| (1..=left).contains(&decoded.num_rows()))
                .ok_or_else(|| reader.corrupt(TOO_FEW_ROWS))?;
            let mut spare = batch.take_buffers();
            for &column in columns {
                let array = self.outline.array(column, &roots, &decoded)?;
                batch.columns.push(self.outline.convert(
                    column,
                    array,
                    &self.types,
                    spare(),
                    context,
                )?);
            }
            batch.rows = decoded.num_rows();
            drop(decoded);
            if !take(&mut batch)? {
                break;
            }
            batch.first_row += batch.rows as u64;
            left -= batch.rows;
        }
        Ok(())
    }

    fn may_matter(&self, reader: &Reader, group: usize, request: &Request<'_>) -> bool {
        request.may_matter.is_none_or(|may_matter| {
            let extent = |&column: &usize| {
                let find = || {
                    Ok::<_, ParquetError>(self.footer.extent(
                        group,
                        column,
                        &self.outline.places[column],
                        &self.types,
                    ))
                };
                reader.guard(find).ok().flatten()
            };
            may_matter(&request.columns.iter().map(extent).collect::<Vec<_>>())
        })
    }
}

impl Source for ParquetFile {
    fn schema(&self) -> Schema {
        self.types.schema()
    }

    fn rows(&self) -> Option<u64> {
        Some(self.footer.rows())
    }

    fn detected(&self) -> Vec<Detected> {
        let mut facts = vec![
            Detected::new("format", "Parquet"),
            Detected::new("row groups", self.footer.groups()),
        ];
        facts.extend(
            self.footer.file.created_by().map(|writer| Detected::new("written by", writer)),
        );
        facts
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        let context = &self.within_budget(request.columns, context);
        let reader = Reader::new(&self.origin, context)?;
        let done = AtomicU64::new(0);
        let total = self.footer.rows();
        let advance = |rows: usize| {
            context.progress("reading", done.fetch_add(rows as u64, Relaxed) + rows as u64, total)
        };
        let scan_part = |Part { group, rows }, deliver: &Deliver<'_>| {
            if !self.may_matter(&reader, group, request) {
                return advance(rows.len());
            }
            self.decode(&reader, (group, &[rows]), request.columns, context, |batch| {
                advance(batch.rows)?;
                deliver(batch)
            })
        };
        self.types.pass(request.columns, total, visit, |deliver| {
            context
                .map_each(request.arrange(self.parts(context.threads)), |part| {
                    scan_part(part, deliver)
                })
                .map(drop)
        })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        let context = &self.within_budget(columns, context);
        let reader = Reader::new(&self.origin, context)?;
        let fetch_part = |part: Part| {
            let start = self.footer.starts[part.group];
            let before = |offset: usize| rows.partition_point(|&row| row <= start + offset as u64);
            let offset = |row: u64| (row - start - 1) as usize;
            let wanted = &rows[before(part.rows.start)..before(part.rows.end)];
            let runs = wanted.chunk_by(|a, b| a + 1 == *b);
            let ranges: Vec<_> =
                runs.map(|run| offset(run[0])..offset(run[0]) + run.len()).collect();
            let mut batches = Vec::new();
            if !ranges.is_empty() {
                self.decode(&reader, (part.group, &ranges), columns, context, |batch| {
                    batches.push(std::mem::take(&mut batch.columns));
                    context.check().map(|()| true)
                })?;
            }
            Ok(batches)
        };
        self.types.gather(columns, || {
            let parts = context.map_each(self.parts(context.threads), fetch_part)?;
            Ok(parts.into_iter().flatten().collect())
        })
    }

    fn locate(&self, row: u64, _context: &Context) -> Message {
        message![file(self.origin.name()), ", row {row}"]
    }
}
