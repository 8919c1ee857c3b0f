//! What phase 1 found for a skyline query, and its lines with their selected columns.
//!
//! The columns of a small answer are fetched at once. A large answer is never held: a store is
//! asked for a chunk of rows at a time, and files are read once more, in order.

use super::answer::Meter;
use super::choosing::Choice;
use super::tabular::{AnswerBatch, AnswerTable, Cells, Header, Values, VisitBatch, row_cells};
use super::{Query, Rows};
use crate::runtime::pieces;
use crate::scan::{Access, Data, Spec};
use crate::skyline::{Chunk, Members};
use crate::subsets::Flow;
use crate::value::{Batch, Column};
use crate::{ColumnType, Error, Field, Result};
use std::sync::Arc;

/// The most lines in one batch.
pub(super) const BATCH_LINES: usize = 1 << 16;
/// The columns that are fetched at once may take one part in this many of the memory budget.
const BUDGET_SHARE: usize = 4;
/// Rows that would fit with this much text each are fetched without a look at their lengths.
const LONGEST_TEXT: usize = 256 << 10;
/// Otherwise about this many are measured.
const MEASURED_ROWS: usize = 16;

/// What the level of each member is, if the query asked to see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    /// A plain skyline, where nothing has a dominator.
    Hidden,
    Dominators,
    Layer,
}

impl Level {
    pub(super) fn of(query: &Query) -> Self {
        match (query.skyline.layers, query.skyline.band) {
            (Some(_), _) => Self::Layer,
            (None, Some(_)) => Self::Dominators,
            (None, None) => Self::Hidden,
        }
    }

    /// The column that shows it.
    pub(super) fn name(self) -> Option<&'static str> {
        match self {
            Self::Hidden => None,
            Self::Dominators => Some("_dominators"),
            Self::Layer => Some("_layer"),
        }
    }

    pub(super) fn column(levels: &[u32]) -> Vec<u64> {
        levels.iter().map(|&level| level.into()).collect()
    }
}

/// The rows of a skyline, a band or some layers.
pub(super) struct Front {
    /// The table that the ids belong to, which may be a temporary store.
    pub data: Arc<Data>,
    pub spec: Spec,
    /// The columns to show.
    pub selection: Vec<usize>,
    pub choice: Choice,
    pub members: Members,
    /// Some of the table's columns, with a value for every member, that need not be read again.
    pub known: Vec<(usize, Column)>,
    pub level: Level,
    pub meter: Meter,
}

impl Front {
    pub(super) fn access(&self) -> Access<'_> {
        Access::new(&self.data, &self.meter.context)
    }

    /// Some columns of all the members, if they fit in memory.
    pub(super) fn rows(&self, columns: &[usize]) -> Result<Rows> {
        let access = self.access();
        access.require_room(self.members.len() as usize, columns.len().max(1))?;
        let known = |column: usize| {
            let (_, values) = self.known.iter().find(|(other, _)| *other == column)?;
            Some(values.clone())
        };
        Rows::fetch_unless(&access, self.members.load()?.ids.clone(), columns, known)
    }

    /// How many of some rows may have the given columns fetched at once.
    pub(super) fn rows_at_once(&self, rows: &Members, columns: &[usize]) -> Result<usize> {
        let room = self.meter.context.memory / BUDGET_SHARE;
        // Each row also has its id, its number and its level.
        let fixed_bytes = (3 + columns.len()) * size_of::<u64>();
        let fit_anyway = room / (fixed_bytes + LONGEST_TEXT);
        if rows.len() <= fit_anyway as u64 {
            return Ok(fit_anyway.max(1));
        }
        Ok((room / (fixed_bytes + self.text_bytes_per_row(rows, columns)?)).max(1))
    }

    /// The average length of a row's text in some columns, in a sample.
    fn text_bytes_per_row(&self, rows: &Members, columns: &[usize]) -> Result<usize> {
        let schema = self.data.schema();
        let mut texts = columns.to_vec();
        texts.retain(|&column| schema.fields[column].kind == ColumnType::Text);
        let Some(chunk) = rows.chunks().next().filter(|_| !texts.is_empty()) else {
            return Ok(0);
        };
        let ids = &chunk?.ids;
        let step = ids.len().div_ceil(MEASURED_ROWS).max(1);
        let sample: Vec<u64> = ids.iter().copied().step_by(step).collect();
        let bytes: usize = self.access().fetch(&sample, &texts)?.iter().map(Column::bytes).sum();
        Ok(bytes / sample.len().max(1))
    }

    /// The selected columns, in types that hold every row of the table.
    pub(super) fn settled_fields(&self) -> Result<Vec<Field>> {
        self.access().settle_types(&self.selection, &self.spec.columns())?;
        let schema = self.data.schema();
        Ok(self.selection.iter().map(|&column| schema.fields[column].clone()).collect())
    }

    /// Keeps only the first so many members.
    pub(super) fn truncate(&mut self, limit: usize) -> Result<()> {
        if self.members.len() > limit as u64 {
            let bytes = limit.saturating_mul(size_of::<u64>() + size_of::<u32>());
            self.meter.context.require_memory(bytes, "the first rows", || "ask for fewer")?;
            self.members = Unread::new(&self.members).take(limit, u64::MAX)?.into();
            self.known.iter_mut().for_each(|(_, column)| *column = column.take(0..limit));
        }
        Ok(())
    }

    /// A line for each member, however many there are.
    pub(super) fn into_table(mut self) -> Result<AnswerTable<'static>> {
        let rows_at_once = self.rows_at_once(&self.members, &self.selection)?;
        let is_small = self.members.len() <= rows_at_once as u64;
        let rows = if is_small { Some(self.rows(&self.selection)?) } else { None };
        self.known.clear();
        let mut header = Header::default();
        match &rows {
            Some(rows) => header.add_rows(rows.fields()),
            None => header.add_rows(&self.settled_fields()?),
        }
        if let Some(name) = self.level.name() {
            header.add(name, ColumnType::Integer);
        }
        let meter = self.meter.clone();
        let context = meter.context.clone();
        let list = move |visit: &mut VisitBatch<'_>| match (&rows, &*self.data) {
            (Some(rows), _) => list_rows(rows, &self.members.load()?.levels, self.level, visit),
            (None, Data::Stream(_)) if !self.selection.is_empty() => self.list_in_one_pass(visit),
            (None, _) => self.list_by_chunk(rows_at_once, visit),
        };
        Ok(AnswerTable::new(header, &context, move || meter.report(), list))
    }

    fn list_by_chunk(&self, rows_at_once: usize, visit: &mut VisitBatch<'_>) -> Flow {
        let access = self.access();
        let mut unread = Unread::new(&self.members);
        let mut done = 0;
        while let chunk = unread.take(rows_at_once, u64::MAX)?
            && !chunk.ids.is_empty()
        {
            self.meter.context.progress("writing", done, self.members.len())?;
            done += chunk.ids.len() as u64;
            let rows = Rows::fetch(&access, chunk.ids, &self.selection)?;
            list_rows(&rows, &chunk.levels, self.level, visit)?;
        }
        Ok(())
    }

    /// In files, a row's id is its number.
    fn list_in_one_pass(&self, visit: &mut VisitBatch<'_>) -> Flow {
        let mut unread = Unread::new(&self.members);
        let pick_members = |batch: Batch| {
            let chunk = unread.take(usize::MAX, batch.first_row + batch.rows as u64)?;
            if chunk.ids.is_empty() {
                return Ok(());
            }
            let indices = Vec::from_iter(chunk.ids.iter().map(|id| (id - batch.first_row) as u32));
            let levels = Level::column(&chunk.levels);
            let mut columns = vec![Cells::of(Values::Numbers(&chunk.ids))];
            for column in &batch.columns {
                columns.push(Cells { values: Values::Column(column), indices: Some(&indices) });
            }
            columns.extend(self.level.name().map(|_| Cells::of(Values::Numbers(&levels))));
            visit(&AnswerBatch::new(indices.len(), columns))
        };
        let copy = |batch: &Batch| Ok(batch.columns.clone());
        self.access().scan_in_order(&self.selection, copy, pick_members)?;
        if unread.take(1, u64::MAX)?.ids.is_empty() {
            return Ok(());
        }
        Err(Error::input("the table became shorter while it was being read").into())
    }
}

/// Hands out the lines of rows that are in memory.
fn list_rows(rows: &Rows, levels: &[u32], level: Level, visit: &mut VisitBatch<'_>) -> Flow {
    for lines in pieces(0..rows.len(), BATCH_LINES) {
        let indices = Vec::from_iter(lines.start as u32..lines.end as u32);
        let levels = Level::column(&levels[lines]);
        let level = level.name().map(|_| Cells::of(Values::Numbers(&levels)));
        visit(&AnswerBatch::new(indices.len(), row_cells(rows, Some(&indices)).chain(level)))?;
    }
    Ok(())
}

/// Reads members from first to last, in pieces of any length.
pub(super) struct Unread {
    chunks: Box<dyn Iterator<Item = Result<Arc<Chunk>>> + Send>,
    current: Arc<Chunk>,
    /// How many members of the current chunk have been taken.
    taken: usize,
}

impl Unread {
    pub(super) fn new(members: &Members) -> Self {
        Self { chunks: Box::new(members.chunks()), current: Arc::default(), taken: 0 }
    }

    /// The next members: at most `most`, and only those with ids below `end`.
    pub(super) fn take(&mut self, most: usize, end: u64) -> Result<Chunk> {
        let mut piece = Chunk::default();
        loop {
            let left = &self.current.ids[self.taken..];
            let count = left.partition_point(|&id| id < end).min(most - piece.ids.len());
            piece.ids.extend_from_slice(&left[..count]);
            piece.levels.extend_from_slice(&self.current.levels[self.taken..][..count]);
            self.taken += count;
            if count < left.len() {
                return Ok(piece);
            }
            let Some(next) = self.chunks.next() else { return Ok(piece) };
            self.current = next?;
            self.taken = 0;
        }
    }
}
