//! One query's way into a table, whether that is files or a store.

use super::extents::Extents;
use super::plan::Plan;
use super::{LeftOut, Missing, Route, Sink, Spec, StoreView, stored, streaming};
use crate::input::{Pass, Request, Source};
use crate::kernel::{Classes, Collector, Points, Rule};
use crate::message::{Message, NoticeKind, by_front_end, file, message, option};
use crate::runtime::{Context, lock};
use crate::store::{Positions, Reader};
use crate::value::{Batch, Column, Extent, Schema, listed};
use crate::{Error, Result, units};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub(crate) enum Data {
    Stream(Arc<dyn Source>),
    Store(StoreView),
}

impl Data {
    pub(crate) fn schema(&self) -> Schema {
        match self {
            Self::Stream(source) => source.schema(),
            Self::Store(view) => view.schema(),
        }
    }
}

/// The rows that a scan dealt with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scanned {
    pub total: u64,
    pub read: u64,
    /// Left out for a missing criterion.
    pub skipped: u64,
    /// Whether unread rows may have been too.
    pub skipped_more: bool,
}

/// How ids tell their rows' numbers.
#[derive(Clone, Copy)]
pub(crate) struct RowNumbers {
    /// A row's number is its id less this many low bits.
    pub shift: u32,
    /// The number of the table's last row.
    pub last: u64,
}

enum Way<'a> {
    /// A row's id is its number.
    Stream(&'a dyn Source),
    /// A row's id is `(row_number << 32) | position`.
    Store(&'a StoreView, Reader<'a>),
}

pub(crate) struct Access<'a> {
    pub(super) data: &'a Data,
    way: Way<'a>,
    route: Route,
    /// The columns whose extents a scan of files has measured.
    measured: Mutex<Vec<(usize, Option<Extent>)>>,
    /// What the last scan of files that was not quiet left out.
    pub left_out: Mutex<LeftOut>,
    rows_read: AtomicU64,
    pub context: &'a Context,
}

impl<'a> Access<'a> {
    pub(crate) fn new(data: &'a Data, context: &'a Context) -> Self {
        let way = match data {
            Data::Stream(source) => Way::Stream(&**source),
            Data::Store(view) => Way::Store(view, Reader::new(&view.snapshot, &context.files)),
        };
        Self {
            data,
            way,
            route: Route::Shortest,
            measured: Mutex::default(),
            left_out: Mutex::default(),
            rows_read: AtomicU64::new(0),
            context,
        }
    }

    /// The same, reading a store by a given route.
    pub(crate) fn by_route(self, route: Route) -> Self {
        Self { route, ..self }
    }

    /// Another way into the same table, with other resources.
    pub(crate) fn within<'b>(&'b self, context: &'b Context) -> Access<'b> {
        Access::new(self.data, context)
    }

    /// The rows that all its scans so far have looked at. One that is scanned twice counts twice.
    pub(crate) fn rows_read(&self) -> u64 {
        self.rows_read.load(Relaxed)
    }

    pub(crate) fn is_store(&self) -> bool {
        matches!(self.way, Way::Store(..))
    }

    /// Whether this is a store whose codes tell apart the parts that some columns make.
    pub(crate) fn has_few_parts(&self, columns: &[usize]) -> Result<bool> {
        let Way::Store(view, reader) = &self.way else { return Ok(false) };
        view.segments(reader).next().map_or(Ok(false), |base| stored::has_few_parts(base, columns))
    }

    /// Whether a column may have missing values. Only a store knows that it has none.
    pub(crate) fn may_lack(&self, column: usize) -> bool {
        let Way::Store(view, reader) = &self.way else { return true };
        view.segments(reader).any(|segment| segment.may_have_gaps(column))
    }

    pub(crate) fn row_numbers(&self, rows: u64) -> RowNumbers {
        RowNumbers { shift: if self.is_store() { 32 } else { 0 }, last: rows }
    }

    /// The rows of a store that pass a spec's conditions. Files give 0.
    pub(super) fn count_in_store(&self, spec: &Spec) -> Result<u64> {
        let Way::Store(view, reader) = &self.way else { return Ok(0) };
        stored::count_matching(
            view,
            reader,
            &Plan::new(spec, self.schema())?,
            &self.rows_read,
            self.context,
        )
    }

    /// The columns as they are known now. A scan may widen a file's types.
    pub(crate) fn schema(&self) -> Schema {
        self.data.schema()
    }

    /// Feeds the table to a sink that `start` makes, given the points' dimensions. If a type widens
    /// on the way, it starts again with a new sink.
    pub(crate) fn scan<S: Sink>(
        &self,
        spec: &Spec,
        start: impl Fn(usize) -> Result<S>,
    ) -> Result<(S, Scanned)> {
        if let Way::Stream(source) = self.way {
            source.settle(&spec.columns(), self.context)?;
            for &column in spec.partition.columns().iter().filter(|_| !spec.quiet) {
                source.check_labels(column, self.context)?;
            }
        }
        loop {
            let plan = Plan::new(spec, self.schema())?;
            let sink = start(plan.dimensions())?;
            let scanned = match &self.way {
                Way::Stream(source) => self.scan_files(*source, &plan, &sink),
                Way::Store(view, reader) => {
                    stored::scan(view, reader, &plan, &sink, self.route, self.context).map(Some)
                }
            };
            match (scanned, plan.take_flaw()) {
                (Err(_), Some((id, flaw))) => {
                    return Err(Error::input(message![self.locate(id), ": ", flaw]));
                }
                (scanned, _) => {
                    if let Some(scanned) = scanned? {
                        self.rows_read.fetch_add(scanned.read, Relaxed);
                        return Ok((sink, scanned));
                    }
                }
            }
        }
    }

    fn scan_files(
        &self,
        source: &dyn Source,
        plan: &Plan<'_>,
        sink: &dyn Sink,
    ) -> Result<Option<Scanned>> {
        let extents = plan.spec.measures_extents.then(|| Extents::new(plan.columns.len()));
        let measured = extents.as_ref();
        let scanned = streaming::scan(source, plan, sink, measured, &self.left_out, self.context)?;
        if let Some(extents) = extents.filter(|_| scanned.is_some()) {
            *lock(&self.measured) = plan.columns.iter().copied().zip(extents.finish()).collect();
        }
        Ok(scanned)
    }

    /// Phase 1: the rows that a rule keeps. The user is told of rows that were skipped.
    pub(crate) fn candidates(&self, spec: &Spec, rule: Rule) -> Result<(Classes, Scanned)> {
        let is_partitioned = !spec.partition.columns().is_empty();
        let (collector, scanned) = self.scan(spec, |dimensions| {
            let rule = Rule { partition: is_partitioned.then(|| dimensions - 2), ..rule };
            Ok(Collector::new(dimensions, rule, self.context))
        })?;
        let kept = collector.finish()?;
        self.note_left_out(spec, scanned, kept.len() as u64);
        Ok((kept, scanned))
    }

    /// Tells the user of rows that were skipped, or that the conditions let no row through.
    pub(crate) fn note_left_out(&self, spec: &Spec, scanned: Scanned, kept: u64) {
        let cause = (kept == 0 && scanned.skipped > 0).then(|| self.empty_criteria(spec));
        self.note_skipped_for(scanned, cause.flatten());
        if kept == 0 && scanned.total > 0 && scanned.skipped == 0 && !spec.conditions.is_empty() {
            self.context.notice_of(NoticeKind::NoRowPasses, "no row passes the conditions");
        }
    }

    /// Names the criteria that have no value in any row, if there are such.
    fn empty_criteria(&self, spec: &Spec) -> Option<Message> {
        let schema = self.schema();
        let mut columns = spec.criterion_columns();
        columns.retain(|&column| schema.fields[column].kind.is_orderable());
        columns.sort_unstable();
        columns.dedup();
        let extents = self.extents(&columns).ok()?;
        let empty = columns.iter().zip(extents).filter(|(_, extent)| extent.is_none());
        let names: Vec<&str> = empty.map(|(&column, _)| schema.fields[column].name()).collect();
        let first = *names.first()?;
        let quoted = listed(names.iter().copied());
        let message = match names.len() {
            1 => message![", as column {quoted} is empty"],
            _ => message![", as columns {quoted} are empty"],
        };
        Some(message.in_column(first))
    }

    pub(crate) fn note_skipped(&self, scanned: Scanned) {
        self.note_skipped_for(scanned, None);
    }

    fn note_skipped_for(&self, scanned: Scanned, cause: Option<Message>) {
        if scanned.skipped > 0 {
            let bound = if scanned.skipped_more { "at least " } else { "" };
            let rows = units::counted(scanned.skipped, "row");
            let message = message![
                "{bound}{rows} skipped for a missing criterion",
                cause.unwrap_or_default(),
                "; ",
                option("missing").set_to("worst"),
                " keeps such rows"
            ];
            self.context.notice_of(NoticeKind::RowsSkipped, message);
        }
    }

    pub(crate) fn number(&self, id: u64) -> u64 {
        match self.way {
            Way::Stream(_) => id,
            Way::Store(..) => id >> 32,
        }
    }

    /// The id of the row with a number that the table has.
    pub(crate) fn id(&self, number: u64) -> Result<u64> {
        let Way::Store(_, reader) = &self.way else { return Ok(number) };
        let position = reader.position(number)?;
        let missing =
            || Error::damaged(&reader.snapshot.path, format_args!("row {number} is not in it"));
        Ok(number << 32 | position.ok_or_else(missing)? as u64)
    }

    /// The least id that the row with a number can have.
    pub(crate) fn least_id(&self, number: u64) -> u64 {
        number.saturating_mul(1 << self.row_numbers(0).shift)
    }

    /// Hands `visit` the ids of all of a store's rows, some at a time. Files give none.
    pub(crate) fn ids_in_store(&self, mut visit: impl FnMut(Vec<u64>) -> Result<()>) -> Result<()> {
        let Way::Store(_, reader) = &self.way else { return Ok(()) };
        for segment in &reader.segments {
            for rows in segment.pieces(1 << 16) {
                self.context.check()?;
                visit(segment.ids_of_range(rows)?)?;
            }
        }
        Ok(())
    }

    /// The id of the row at a place in the table's own order, from zero.
    pub(crate) fn id_at(&self, position: u64) -> Result<u64> {
        let Way::Store(_, reader) = &self.way else { return Ok(position + 1) };
        let segment = reader.segment_at(position as usize);
        Ok(segment.ids(&[(position as usize - segment.start) as u32])?[0])
    }

    fn locate(&self, id: u64) -> Message {
        let number = self.number(id);
        let place = match &self.way {
            Way::Stream(source) => source.locate(id, self.context),
            Way::Store(_, reader) => message![file(&reader.snapshot.path), ", row {number}"],
        };
        place.in_row(number)
    }

    /// Refuses to hold an answer that passes the memory budget.
    pub(crate) fn require_room(&self, rows: usize, columns: usize) -> Result<()> {
        let narrow = || {
            let ids = message![", or use ", option("format").set_to("ids")];
            message![option("select"), " fewer columns", by_front_end(ids, "")]
        };
        self.context.require_memory(rows.saturating_mul(8 * columns), "the answer's rows", narrow)
    }

    /// A criterion's values, rebuilt from some of a scan's points. `None` if the column is no criterion,
    /// or has an order, or if missing values count as the worst.
    pub(crate) fn column_from_keys<'p>(
        &self,
        spec: &Spec,
        column: usize,
        points: impl Iterator<Item = &'p [u64]>,
    ) -> Option<Column> {
        let is_plain = spec.missing != Missing::Worst && spec.levels(column).is_none();
        let dimension =
            spec.criteria.iter().position(|criterion| is_plain && criterion.column == column)?;
        let flip = spec.criteria[dimension].flip();
        let keys = points.map(|point| point[dimension] ^ flip);
        Some(Column::from_keys(self.schema().fields[column].kind, keys.collect(), Vec::new()))
    }

    /// Some columns, perhaps repeated, of the rows with ascending `ids`.
    pub(crate) fn fetch(&self, ids: &[u64], columns: &[usize]) -> Result<Vec<Column>> {
        self.require_room(ids.len(), columns.len())?;
        match &self.way {
            _ if columns.is_empty() => Ok(Vec::new()),
            Way::Stream(source) => {
                let mut distinct = columns.to_vec();
                distinct.sort_unstable();
                distinct.dedup();
                let fetched = source.fetch(ids, &distinct, self.context)?;
                let slot = |column: &usize| distinct.partition_point(|other| other < column);
                Ok(if distinct == columns {
                    fetched
                } else {
                    columns.iter().map(|c| fetched[slot(c)].clone()).collect()
                })
            }
            Way::Store(view, reader) => {
                let positions = Positions::new(ids.iter().map(|&id| id as u32));
                self.context.map_each(columns, |&column| view.take(reader, column, &positions))
            }
        }
    }

    /// The points of those of the rows with ascending `ids` that take part, and their ids.
    pub(crate) fn points(&self, spec: &Spec, ids: &[u64]) -> Result<(Points, Vec<u64>)> {
        let columns = self.fetch(ids, &spec.columns())?;
        let plan = Plan::new(spec, self.schema())?;
        let prepared = plan.prepare(&columns).map_err(|flaw| {
            Error::input(message![self.locate(ids[flaw.row]), ": ", flaw.message])
        })?;
        Ok((
            prepared.points(),
            (0..prepared.len() as u32).map(|index| ids[prepared.row(index) as usize]).collect(),
        ))
    }

    /// The extent of each column's finite keys over the whole table. Files are read again for it,
    /// unless their scan measured it.
    pub(crate) fn extents(&self, columns: &[usize]) -> Result<Vec<Option<Extent>>> {
        let source = match &self.way {
            Way::Stream(source) => source,
            Way::Store(view, reader) => {
                let extent = |&column: &usize| view.finite_extent(reader, column, self.context);
                return columns.iter().map(extent).collect();
            }
        };
        let known = |column: &usize| {
            lock(&self.measured).iter().find(|(other, _)| other == column).map(|&(_, own)| own)
        };
        if let Some(extents) = columns.iter().map(known).collect() {
            return Ok(extents);
        }
        loop {
            let extents = Extents::new(columns.len());
            let visit = |batch: &Batch| {
                extents.add(&batch.columns);
                Ok(Vec::new())
            };
            if source.scan(&Request { columns, may_matter: None }, self.context, &visit)?
                != Pass::Widened
            {
                return Ok(extents.finish());
            }
        }
    }
}
