//! Writing segments from rows that can be read a column at a time.
//!
//! A base takes three steps. Each presorted column is sorted into its list, which leaves a few
//! fences in memory. The fences give every row its band of round-robin depth, with no list being
//! sorted back into row order. Each column is then sorted by band and written.

mod bands;
mod column;
mod feed;
mod fences;
mod permute;
mod search;
mod tally;

pub(super) use feed::{Staged, Stored};
pub(super) use fences::Depths;
pub(super) use tally::Tally;

use super::SegmentReader;
use super::list::{self, OldList};
use super::manifest::{ColumnEntry, FileEntry, Section, Segment};
use super::transaction::{NewFile, Transaction};
use crate::Result;
use crate::runtime::Context;
use crate::sort::Sorter;
use crate::value::{Column, ColumnType};
use bands::Bands;
use column::{ColumnWriter, section};
use feed::Feed;
use fences::{Fences, Surveyor};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The least memory that is worth a column being worked on beside another.
const MEMORY_PER_TASK: usize = 12 << 20;

/// Writes the rows in their own order, in one file.
pub(super) fn write_delta(
    feed: &dyn Feed,
    mut file: NewFile,
    context: &Context,
) -> Result<Segment> {
    let mut columns = Vec::new();
    for (column, kind) in feed.kinds().into_iter().enumerate() {
        context.progress("writing", column as u64, feed.kinds().len() as u64)?;
        let mut writer = ColumnWriter::new(&mut file.writer, 0, kind, None, context)?;
        (0..feed.pieces()).try_for_each(|piece| writer.push(&feed.read(column, piece)?))?;
        columns.push(writer.finish(None)?);
    }
    Ok(Segment { rows: feed.rows(), files: vec![file.finish()?], columns, ..Segment::default() })
}

/// Writes the rows in presorted order. `old` is a base whose rows lead the feed, and whose lists
/// spare them from being sorted again.
pub(super) fn write_base(
    feed: &dyn Feed,
    table: &[ColumnEntry],
    old: Option<&SegmentReader<'_>>,
    transaction: &Transaction<'_>,
    context: &Context,
) -> Result<Segment> {
    let rows = feed.rows();
    let presorted: Vec<usize> =
        (0..table.len()).filter(|&column| table[column].is_presorted()).collect();
    let least_bytes = rows * (8 * table.len() + presorted.len() + 4) as u64;
    context.files.require_space(&transaction.directory, least_bytes, "the store")?;
    let mut context = context.clone();
    context.threads = context.threads.min(context.memory / MEMORY_PER_TASK).max(1);

    let builder = Builder { feed, table, transaction, done: AtomicU64::new(0) };
    let each = context.share(presorted.len());
    let lists = context
        .map_each(&presorted, |&column| builder.write_list(column, old, presorted.len(), &each))?;
    let fences: Vec<_> =
        presorted.iter().copied().zip(lists.iter().map(|list| &list.fences)).collect();
    let bands = Bands::assign(feed, &fences, &context)?;

    builder.done.store(0, Relaxed);
    let each = context.share(table.len() + 1);
    let mut written = context.map(table.len() + 1, |column| {
        let Some(entry) = table.get(column) else { return builder.write_numbers(&bands, &each) };
        // The columns' files come first, then the row numbers', then the lists'.
        let list = presorted
            .binary_search(&column)
            .ok()
            .map(|place| (&lists[place], table.len() + 1 + place));
        let mut file = transaction.create(&format!("c{column}.col"))?;
        let mut writer =
            ColumnWriter::new(&mut file.writer, column, entry.kind, Some(bands.ends()), &each)?;
        writer.encode_with(list.map(|(list, _)| &list.fences.code_starts[..]));
        builder.permute(
            entry.kind,
            &|piece| feed.read(column, piece),
            &bands,
            &each,
            &mut |values| writer.push(values),
        )?;
        let stored = writer.finish(list.map(|(list, file)| Section { file, ..list.section }))?;
        Ok((file.finish()?, Written::Column(Box::new(stored))))
    })?;
    let mut segment = Segment { rows, bands: bands.entries(), ..Segment::default() };
    for (file, part) in written.drain(..) {
        segment.files.push(file);
        match part {
            Written::Column(stored) => segment.columns.push(*stored),
            Written::Numbers(numbers) => segment.numbers = Some(numbers),
        }
    }
    segment.files.extend(lists.into_iter().map(|list| list.file));
    Ok(segment)
}

enum Written {
    Column(Box<super::manifest::StoredColumn>),
    Numbers(Section),
}

struct List {
    file: FileEntry,
    section: Section,
    fences: Fences,
}

struct Builder<'a> {
    feed: &'a dyn Feed,
    table: &'a [ColumnEntry],
    transaction: &'a Transaction<'a>,
    /// The values that the current step has dealt with.
    done: AtomicU64,
}

impl Builder<'_> {
    fn advance(
        &self,
        step: &'static str,
        values: usize,
        columns: usize,
        context: &Context,
    ) -> Result<()> {
        context.progress(
            step,
            self.done.fetch_add(values as u64, Relaxed),
            self.feed.rows() * columns as u64,
        )
    }

    fn write_list(
        &self,
        column: usize,
        old: Option<&SegmentReader<'_>>,
        lists: usize,
        context: &Context,
    ) -> Result<List> {
        let old_list = old.and_then(|old| Some((old, old.entry.columns[column].presorted?.list)));
        let mut present = old_list.map_or(0, |(old, _)| old.rows as u64 - old.census(column).1);
        let mut sorter = Sorter::new(1, context);
        for piece in old_list.map_or(0, |_| self.feed.base_pieces())..self.feed.pieces() {
            let values = self.feed.read(column, piece)?;
            let kept: Option<Vec<u64>> = values.missing().map(|_| values.present_keys().collect());
            let keys = kept.as_deref().unwrap_or(values.keys());
            present += keys.len() as u64;
            sorter.push(keys)?;
            context.check()?;
        }
        let mut sorted = sorter.finish()?;
        let ColumnEntry { min, max, .. } = self.table[column];
        let mut surveyor = Surveyor::new(present, Depths { min, max });
        let mut file = self.transaction.create(&format!("c{column}.list"))?;
        let section = section(&mut file.writer, 0, |writer| {
            let mut write = |keys: &[u64]| {
                self.advance("sorting", keys.len(), lists, context)?;
                surveyor.pass(keys);
                list::write(keys, writer)
            };
            let mut old = old_list.map(|(old, section)| OldList::new(old, column, section));
            while let Some(keys) = sorted.next_block()? {
                match &mut old {
                    Some(old) => old.merge(keys, &mut write)?,
                    None => write(keys)?,
                }
            }
            old.map_or(Ok(()), |old| old.drain(&mut write))
        })?;
        Ok(List { file: file.finish()?, section, fences: surveyor.finish() })
    }

    fn write_numbers(&self, bands: &Bands, context: &Context) -> Result<(FileEntry, Written)> {
        let mut file = self.transaction.create("rows.col")?;
        let numbers = section(&mut file.writer, self.table.len(), |writer| {
            self.permute(
                ColumnType::Unsigned,
                &|piece| self.feed.numbers(piece),
                bands,
                context,
                &mut |numbers| {
                    let numbers: Vec<u32> =
                        numbers.keys().iter().map(|&number| number as u32).collect();
                    writer.write(bytemuck::cast_slice(&numbers))
                },
            )
        })?;
        Ok((file.finish()?, Written::Numbers(numbers)))
    }

    /// Hands `write` one column of the feed in presorted order.
    fn permute(
        &self,
        kind: ColumnType,
        read: &dyn Fn(usize) -> Result<Column>,
        bands: &Bands,
        context: &Context,
        write: &mut dyn FnMut(&Column) -> Result<()>,
    ) -> Result<()> {
        permute::by_band(kind, (0..self.feed.pieces()).map(read), bands, context, &mut |values| {
            self.advance("writing", values.len(), self.table.len() + 1, context)?;
            write(values)
        })
    }
}
