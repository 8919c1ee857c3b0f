//! Reading files from their first row to their last, in bounded memory.
//!
//! A source hands out batches from several threads, in any order. One that comes early waits until
//! it is next: in memory if there is room, and else on disk. The thread that brings the next batch
//! passes it on, with those that were waiting for it. Meanwhile the other threads are held up, so a
//! slow consumer slows the reading.

use super::plan::{Plan, Prepared};
use super::{Access, Data, Spec};
use crate::files::{TempFile, write_column};
use crate::input::{Pass, Request};
use crate::runtime::{Context, into_inner, lock};
use crate::subsets::{Flow, Halt};
use crate::value::{Batch, Column, Schema};
use crate::{ColumnType, Error, ErrorKind, Result};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

/// Early batches may take one part in this many of the memory budget.
const BUDGET_SHARE: usize = 4;

impl Access<'_> {
    /// Makes sure that the types of some columns hold every row, which may take a pass over files.
    /// The columns in `scanned` have been through one.
    pub(crate) fn settle_types(&self, columns: &[usize], scanned: &[usize]) -> Result<()> {
        let Data::Stream(source) = self.data else { return Ok(()) };
        let schema = source.schema();
        let may_widen = |column: &usize| {
            !scanned.contains(column) && schema.fields[*column].kind != ColumnType::Text
        };
        let columns: Vec<usize> = columns.iter().copied().filter(may_widen).collect();
        if columns.is_empty() {
            return Ok(());
        }
        source.settle(&columns, self.context)?;
        let request = Request { columns: &columns, may_matter: None };
        while source.scan(&request, self.context, &|_| Ok(Vec::new()))? == Pass::Widened {}
        Ok(())
    }

    /// Reads distinct `columns` of files, whose types are settled. `prepare` turns each batch into
    /// other columns, on all threads, and `consume` gets those in the order of the rows.
    pub(crate) fn scan_in_order(
        &self,
        columns: &[usize],
        prepare: impl Fn(&Batch) -> Result<Vec<Column>> + Sync,
        consume: impl FnMut(Batch) -> Flow + Send,
    ) -> Flow {
        let Data::Stream(source) = self.data else { unreachable!("a store is read by row ids") };
        let queue = Mutex::new(Queue::new(consume, self.context));
        let deliver = |batch: &Batch| {
            let prepared = Batch { columns: prepare(batch)?, ..*batch };
            lock(&queue).add(prepared).map(|()| Vec::new())
        };
        let pass = source.scan(&Request { columns, may_matter: None }, self.context, &deliver);
        if let Some(halt) = into_inner(queue).halt {
            return Err(halt);
        }
        match pass? {
            Pass::Complete { .. } => Ok(()),
            Pass::Widened => {
                Err(Error::input("a column changed its type while the table was being read").into())
            }
        }
    }
}

/// Turns batches of rows into points, as a scan does.
pub(crate) struct Projection<'a>(Plan<'a>);

impl<'a> Projection<'a> {
    pub(crate) fn new(spec: &'a Spec, schema: Schema) -> Result<Self> {
        Plan::new(spec, schema).map(Self)
    }

    /// The table's columns that a batch must begin with.
    pub(crate) fn columns(&self) -> &[usize] {
        &self.0.columns
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.0.dimensions()
    }

    /// The points of the rows that take part.
    pub(crate) fn points<'c>(&self, batch: &'c [Column]) -> Result<Prepared<'c>> {
        self.0.prepare(batch).map_err(|flaw| Error::input(flaw.message))
    }
}

/// Puts batches back in order.
struct Queue<'a, C> {
    consume: C,
    /// The first row that has not been consumed.
    next_row: u64,
    /// By their first rows.
    early: BTreeMap<u64, Early>,
    held_bytes: usize,
    file: Option<TempFile>,
    /// Why the consumer stopped, if it has.
    halt: Option<Halt>,
    context: &'a Context,
}

enum Early {
    Held(Batch),
    Spilled { rows: usize, kinds: Vec<ColumnType>, bytes: Range<u64> },
}

fn bytes_of(batch: &Batch) -> usize {
    batch.columns.iter().map(Column::bytes).sum()
}

impl<'a, C: FnMut(Batch) -> Flow> Queue<'a, C> {
    fn new(consume: C, context: &'a Context) -> Self {
        let early = BTreeMap::new();
        Self { consume, next_row: 1, early, held_bytes: 0, file: None, halt: None, context }
    }

    fn add(&mut self, batch: Batch) -> Result<()> {
        if self.halt.is_none() && batch.rows > 0 {
            let flow = if batch.first_row == self.next_row {
                self.pass_on(batch)
            } else {
                self.set_aside(batch).map_err(Halt::Failed)
            };
            self.halt = flow.err();
        }
        // Only an error ends a scan. The caller replaces this one with the reason for the halt.
        if self.halt.is_some() {
            Err(Error::new(ErrorKind::Cancelled, "cancelled"))
        } else {
            Ok(())
        }
    }

    /// Consumes the next batch, and the early ones that follow it without a gap.
    fn pass_on(&mut self, mut batch: Batch) -> Flow {
        loop {
            self.next_row += batch.rows as u64;
            (self.consume)(batch)?;
            match self.take_next()? {
                Some(next) => batch = next,
                None => return Ok(()),
            }
        }
    }

    fn set_aside(&mut self, batch: Batch) -> Result<()> {
        let first_row = batch.first_row;
        if self.held_bytes + bytes_of(&batch) <= self.context.memory / BUDGET_SHARE {
            self.held_bytes += bytes_of(&batch);
            self.early.insert(first_row, Early::Held(batch));
            return Ok(());
        }
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(self.context.files.temp()?),
        };
        let start = file.len();
        for column in &batch.columns {
            write_column(column, |bytes| file.append(bytes).map(drop))?;
        }
        let kinds = batch.columns.iter().map(Column::kind).collect();
        let spilled = Early::Spilled { rows: batch.rows, kinds, bytes: start..file.len() };
        self.early.insert(first_row, spilled);
        Ok(())
    }

    fn take_next(&mut self) -> Result<Option<Batch>> {
        match (self.early.remove(&self.next_row), &self.file) {
            (Some(Early::Held(batch)), _) => {
                self.held_bytes -= bytes_of(&batch);
                Ok(Some(batch))
            }
            (Some(Early::Spilled { rows, kinds, bytes }), Some(file)) => {
                let mut reader = file.reader(bytes, 0);
                let columns = kinds.into_iter().map(|kind| reader.read_column(kind));
                let columns = columns.collect::<Result<_>>()?;
                Ok(Some(Batch { first_row: self.next_row, rows, columns }))
            }
            _ => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Resources;

    #[test]
    fn batches_that_come_backwards_wait_on_disk_and_leave_in_order() {
        const ROWS: u64 = 10_000;
        let context = Context::new(&Resources::new().memory(1 << 20));
        let mut keys = Vec::new();
        let consume = |batch: Batch| {
            keys.extend_from_slice(batch.columns[0].keys());
            Ok(())
        };
        let mut queue = Queue::new(consume, &context);
        for first_row in (0..8).rev().map(|batch| 1 + batch * ROWS) {
            let numbers = (first_row..first_row + ROWS).collect();
            let columns = vec![Column::from_keys(ColumnType::Unsigned, numbers, Vec::new())];
            queue.add(Batch { first_row, rows: ROWS as usize, columns }).unwrap();
        }
        assert!(context.files.pages_written() > 0);
        assert!(keys.into_iter().eq(1..=8 * ROWS));
    }
}
