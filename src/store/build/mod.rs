//! Writing segments from rows that can be read a column at a time.
//!
//! A base takes four steps. Each presorted column is sorted into its list, which leaves a few
//! fences. The fences give every row its band of round-robin depth, with no list being sorted back
//! into row order. Each column is then sorted by band, encoded and written. Last, the ends of the
//! lists are copied out of those columns' codes.

mod bands;
mod codes;
mod column;
mod encoding;
mod ends;
mod feed;
mod fences;
mod lists;
mod permute;
mod search;
mod tally;

pub(super) use feed::{Staged, Stored};
pub(super) use fences::Depths;
pub(super) use tally::Tally;

use super::manifest::{ColumnEntry, FileEntry, Manifest, Section, Segment, StoredColumn};
use super::transaction::{NewFile, Transaction};
use super::{Reader, SegmentReader, Snapshot};
use crate::Result;
use crate::files::{FORMAT_VERSION, TempFile};
use crate::runtime::Context;
use crate::value::{Column, ColumnType, Extent};
use bands::Bands;
use column::ColumnWriter;
use encoding::Encoding;
use feed::Feed;
use fences::Fences;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The least memory that is worth a column being worked on beside another.
const MEMORY_PER_TASK: usize = 12 << 20;
/// The most files that one step writes, however many columns there are. Each is a task.
const FILES_PER_STEP: usize = 12;

/// Writes the rows in their own order, in one file, for a store of a given format version.
pub(super) fn write_delta(
    feed: &dyn Feed,
    version: u32,
    transaction: &Transaction<'_>,
    context: &Context,
) -> Result<Segment> {
    let mut file = transaction.create("delta.col", 0, version)?;
    let mut columns = Vec::new();
    for column in 0..feed.columns() {
        context.progress("writing", column as u64, feed.columns() as u64)?;
        let kind = feed.kind(column);
        let encoding = match version {
            1 => Encoding::of_version_1(kind),
            _ => Encoding::choose(feed, column, context)?,
        };
        let mut writer = ColumnWriter::new(&mut file, kind, &encoding, None, context)?;
        for piece in 0..feed.pieces() {
            writer.push(&encoding.prepare(feed.read(column, piece)?))?;
        }
        columns.push(writer.finish()?);
    }
    Ok(Segment { rows: feed.rows(), files: vec![file.finish()?], columns, ..Segment::default() })
}

/// Writes the rows in presorted order, in the newest format. `old` is a base whose rows lead the
/// feed, and whose lists spare them from being sorted again.
pub(super) fn write_base(
    feed: &dyn Feed,
    table: &[ColumnEntry],
    old: Option<&SegmentReader<'_>>,
    transaction: &Transaction<'_>,
    context: &Context,
) -> Result<Segment> {
    let least_bytes = feed.rows() * (table.len() + size_of::<u32>()) as u64;
    context.files.require_space(&transaction.directory, least_bytes, "the store")?;
    let mut context = context.clone();
    context.threads = context.threads.min(context.memory / MEMORY_PER_TASK).max(1);
    let builder = Builder {
        feed,
        table,
        presorted: (0..table.len()).filter(|&column| table[column].is_presorted()).collect(),
        transaction,
        notes: context.files.temp()?,
        context,
    };
    let mut segment = Segment { rows: feed.rows(), ..Segment::default() };
    let lists = builder.write_lists(old, &mut segment.files)?;
    let fences = |list: usize| builder.read_notes(&lists[list].fences).map(Fences);
    let bands = Bands::assign(feed, &builder.presorted, &fences, &builder.context)?;
    segment.bands = bands.entries();
    builder.write_columns(&lists, &bands, &mut segment)?;
    builder.write_ends(&mut segment)?;
    Ok(segment)
}

/// A sorted list that has been written.
struct List {
    section: Section,
    /// Where its fences and its codes' extents are among the builder's notes.
    fences: Range<u64>,
    code_extents: Range<u64>,
}

struct Builder<'a> {
    feed: &'a dyn Feed,
    table: &'a [ColumnEntry],
    presorted: Vec<usize>,
    transaction: &'a Transaction<'a>,
    /// What one step learns for a later one. For thousands of columns it would not fit in memory.
    notes: TempFile,
    context: Context,
}

/// Counts the values that a step has dealt with, on all threads.
struct Step<'a> {
    name: &'static str,
    done: AtomicU64,
    total: u64,
    context: &'a Context,
}

impl Step<'_> {
    fn advance(&self, values: usize) -> Result<()> {
        self.context.progress(self.name, self.done.fetch_add(values as u64, Relaxed), self.total)
    }
}

impl Builder<'_> {
    fn step(&self, name: &'static str, columns: usize) -> Step<'_> {
        let total = self.feed.rows() * columns as u64;
        Step { name, done: AtomicU64::new(0), total, context: &self.context }
    }

    fn write_notes<T: bytemuck::Pod>(&self, records: &[T]) -> Result<Range<u64>> {
        let start = self.notes.append(bytemuck::cast_slice(records))?;
        Ok(start..start + size_of_val(records) as u64)
    }

    fn read_notes<T: bytemuck::Pod>(&self, bytes: &Range<u64>) -> Result<Vec<T>> {
        let mut records = vec![T::zeroed(); (bytes.end - bytes.start) as usize / size_of::<T>()];
        self.notes.read_at(bytes.start, bytemuck::cast_slice_mut(&mut records))?;
        Ok(records)
    }

    /// Shares some columns among a few new files, which are written side by side and added to
    /// `files`. `name` names a file by its number, and `write` adds a column to a file.
    fn write_files<T: Send>(
        &self,
        columns: &[usize],
        name: fn(usize) -> String,
        files: &mut Vec<FileEntry>,
        write: impl Fn(usize, &mut NewFile, &Context) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let count = columns.len().min(FILES_PER_STEP);
        let share = self.context.share(count);
        let written = self.context.map(count, |number| {
            let index = files.len() + number;
            let mut file = self.transaction.create(&name(number), index, FORMAT_VERSION)?;
            let own =
                &columns[number * columns.len() / count..(number + 1) * columns.len() / count];
            let results: Vec<T> = own
                .iter()
                .map(|&column| write(column, &mut file, &share))
                .collect::<Result<_>>()?;
            Ok((file.finish()?, results))
        })?;
        let mut all = Vec::new();
        for (file, results) in written {
            files.push(file);
            all.extend(results);
        }
        Ok(all)
    }

    fn write_lists(
        &self,
        old: Option<&SegmentReader<'_>>,
        files: &mut Vec<FileEntry>,
    ) -> Result<Vec<List>> {
        let step = self.step("sorting", self.presorted.len());
        let name = |number| format!("c{number}.list");
        self.write_files(&self.presorted, name, files, |column, file, context| {
            let ColumnEntry { min, max, .. } = self.table[column];
            let start = file.writer.start_section()?;
            let summary = lists::write_list(
                self.feed,
                column,
                Depths { min, max },
                old,
                &mut file.writer,
                &|keys| step.advance(keys),
                context,
            )?;
            let pairs: Vec<_> = summary.code_extents.iter().map(|e| [e.low, e.high]).collect();
            Ok(List {
                section: file.section_from(start),
                fences: self.write_notes(&summary.fences.0)?,
                code_extents: self.write_notes(&pairs)?,
            })
        })
    }

    /// Writes every column, and the row numbers as one more after the last.
    fn write_columns(&self, lists: &[List], bands: &Bands, segment: &mut Segment) -> Result<()> {
        let columns: Vec<usize> = (0..=self.table.len()).collect();
        let step = self.step("writing", columns.len());
        let name = |number| format!("c{number}.col");
        let write = |column, file: &mut NewFile, context: &Context| {
            if column == self.table.len() {
                return self.write_numbers(bands, file, &step, context).map(Written::Numbers);
            }
            let list = self.presorted.binary_search(&column).ok().map(|list| &lists[list]);
            let stored = self.write_column(column, list, bands, file, &step, context)?;
            Ok(Written::Column(Box::new(stored)))
        };
        for written in self.write_files(&columns, name, &mut segment.files, write)? {
            match written {
                Written::Column(stored) => segment.columns.push(*stored),
                Written::Numbers(numbers) => segment.numbers = Some(numbers),
            }
        }
        Ok(())
    }

    fn write_column(
        &self,
        column: usize,
        list: Option<&List>,
        bands: &Bands,
        file: &mut NewFile,
        step: &Step<'_>,
        context: &Context,
    ) -> Result<StoredColumn> {
        let encoding = match list {
            None => Encoding::choose(self.feed, column, context)?,
            Some(list) => {
                let pairs = self.read_notes::<[u64; 2]>(&list.code_extents)?.into_iter();
                Encoding::with_codes(pairs.map(|[low, high]| Extent { low, high }).collect())
            }
        };
        let kind = self.table[column].kind;
        let mut writer = ColumnWriter::new(file, kind, &encoding, Some(bands.ends()), context)?;
        let prepared = |piece| Ok(encoding.prepare(self.feed.read(column, piece)?));
        let pieces = (0..self.feed.pieces()).map(prepared);
        permute::by_band(encoding.prepared_kind(kind), pieces, bands, context, &mut |values| {
            step.advance(values.len())?;
            writer.push(values)
        })?;
        Ok(StoredColumn { list: list.map(|list| list.section), ..writer.finish()? })
    }

    fn write_numbers(
        &self,
        bands: &Bands,
        file: &mut NewFile,
        step: &Step<'_>,
        context: &Context,
    ) -> Result<Section> {
        let pieces = (0..self.feed.pieces()).map(|piece| self.feed.numbers(piece));
        file.section(|writer| {
            permute::by_band(
                ColumnType::Unsigned,
                pieces,
                bands,
                context,
                &mut |numbers: &Column| {
                    step.advance(numbers.len())?;
                    let numbers: Vec<u32> =
                        numbers.keys().iter().map(|&number| number as u32).collect();
                    writer.write(bytemuck::cast_slice(&numbers))
                },
            )
        })
    }

    fn write_ends(&self, segment: &mut Segment) -> Result<()> {
        let coded_columns = segment.columns.iter().filter(|stored| stored.codes.is_some()).count();
        let Some(most_rows) = ends::most_rows(segment.rows as usize, coded_columns, self.table)
        else {
            return Ok(());
        };
        // The codes are read back from the files that were just written.
        let so_far = Manifest {
            version: FORMAT_VERSION,
            generation: self.transaction.generation,
            columns: self.table.to_vec(),
            segments: vec![segment.clone()],
        };
        let snapshot = Snapshot::map(&self.transaction.directory, so_far, &self.context.files)?;
        let reader = Reader::new(&snapshot, &self.context.files);
        let base = &reader.segments[0];
        let step = self.step("indexing", self.presorted.len());
        let name = |number| format!("e{number}.col");
        let write = |column: usize, file: &mut NewFile, context: &Context| {
            step.advance(base.rows)?;
            ends::write_ends(base, column, &self.table[column], most_rows, file, context)
        };
        let ends = self.write_files(&self.presorted, name, &mut segment.files, write)?;
        for (&column, ends) in self.presorted.iter().zip(ends) {
            segment.columns[column].ends = ends;
        }
        Ok(())
    }
}

enum Written {
    Column(Box<StoredColumn>),
    Numbers(Section),
}
