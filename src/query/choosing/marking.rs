//! Every row of a table, with whether it is in the answer and which skyline row dominates it.
//!
//! The skyline is found first, and the table is then read in order against a [`Marker`] of it. A
//! skyline that does not fit in memory is taken a share at a time: each share but the last has a
//! pass of its own, which leaves the dominators found so far in a temporary file.

use crate::choose::Marker;
use crate::files::TempFile;
use crate::query::front::{Front, Level, Unread};
use crate::query::tabular::{AnswerBatch, AnswerTable, Cells, Header, Values, VisitBatch};
use crate::runtime::pieces;
use crate::scan::{Partition, Projection, Spec};
use crate::skyline::{self, Chunk};
use crate::subsets::{Flow, finished};
use crate::value::{Batch, Column, key};
use crate::{ColumnType, Error, Result};

/// The rows of a store that a thread marks at a time.
const STORE_BATCH_ROWS: usize = 1 << 14;

impl Front {
    /// A line for each row of the table: `_row`, the selected columns, `_skyline`, `_dominated_by`,
    /// and the level of a member if there is a band or layers.
    pub(in crate::query) fn into_marked_table(mut self) -> Result<AnswerTable<'static>> {
        self.known.clear();
        let mut header = Header::default();
        header.add_rows(&self.settled_fields()?);
        header.add("_skyline", ColumnType::Boolean);
        header.add_number("_dominated_by");
        if let Some(name) = self.level.name() {
            header.add(name, ColumnType::Integer);
        }
        if let Partition::By(columns) = self.spec.partition {
            self.spec = Spec { partition: Partition::Keyed(columns), ..self.spec };
        }
        let meter = self.meter.clone();
        let context = meter.context.clone();
        let list = move |visit: &mut VisitBatch<'_>| self.list_marked(visit);
        Ok(AnswerTable::new(header, &context, move || meter.report(), list))
    }

    fn list_marked(&self, visit: &mut VisitBatch<'_>) -> Flow {
        let projection = Projection::new(&self.spec, self.data.schema())?;
        let pass = self.last_pass(&projection)?;
        // The scan's own columns come first, in the order that it expects.
        let mut columns = projection.columns().to_vec();
        columns.extend(self.selection.iter().filter(|own| !projection.columns().contains(own)));
        let slot = |column: &usize| columns.iter().position(|other| other == column);
        let shown = Vec::from_iter(self.selection.iter().filter_map(slot));
        let prepare = |batch: &Batch| {
            let mut prepared =
                Vec::from_iter(shown.iter().map(|&slot| batch.columns[slot].clone()));
            prepared.extend(pass.mark(batch)?);
            Ok(prepared)
        };
        let mut unread = Unread::new(&self.members);
        let access = self.access();
        let print = |mut batch: Batch| {
            let rows = batch.first_row..batch.first_row + batch.rows as u64;
            let members = unread.take(usize::MAX, access.least_id(rows.end))?;
            let numbers = Vec::from_iter(members.ids.iter().map(|&id| access.number(id)));
            self.flag_members(&mut batch, &numbers, &members.levels);
            let numbers = Vec::from_iter(rows);
            let all = batch.columns.iter().map(Values::Column);
            let all = [Values::Numbers(&numbers)].into_iter().chain(all);
            visit(&AnswerBatch::new(batch.rows, all.map(Cells::of)))
        };
        self.read_in_order(&columns, prepare, print)?;
        if unread.take(1, u64::MAX)?.ids.is_empty() {
            return Ok(());
        }
        Err(Error::input("the table became shorter while it was being read").into())
    }

    /// Sets `_skyline` for the members among a batch's rows, and appends their levels.
    fn flag_members(&self, batch: &mut Batch, numbers: &[u64], levels: &[u32]) {
        let first_row = batch.first_row;
        let places = numbers.iter().map(|number| (number - first_row) as usize);
        let flags = batch.columns.len() - 2;
        for place in places.clone() {
            batch.columns[flags].set_key(place, true.into());
        }
        if self.level.name().is_some() {
            let nothing = vec![true; batch.rows];
            let mut column = Column::from_keys(ColumnType::Integer, vec![0; batch.rows], nothing);
            for (place, &level) in places.zip(levels) {
                column.set_key(place, key::from_i64(level.into()));
            }
            batch.columns.push(column);
        }
    }

    /// Runs a pass for each share of the skyline but the last, and returns the pass for that.
    fn last_pass<'a>(&self, projection: &'a Projection<'a>) -> Result<Pass<'a>> {
        let context = &self.meter.context;
        let share = (context.memory / 2 / Marker::bytes_per_row(projection.dimensions())).max(1);
        let mut unread = Unread::new(&self.members);
        let mut left = self.members.len();
        let mut earlier = None;
        loop {
            let members = unread.take(share, u64::MAX)?;
            left -= members.ids.len() as u64;
            let pass = Pass { projection, marker: self.marker(&members)?, earlier };
            if left == 0 {
                return Ok(pass);
            }
            let file = context.files.temp()?;
            let save = |batch: Batch| {
                file.append(bytemuck::cast_slice(batch.columns[1].keys()))?;
                Ok(())
            };
            let mark = |batch: &Batch| pass.mark(batch).map(Vec::from);
            finished(self.read_in_order(projection.columns(), mark, save))?;
            earlier = Some(file);
        }
    }

    /// A marker of those of some members that nothing dominates.
    fn marker(&self, members: &Chunk) -> Result<Marker> {
        let best = u32::from(self.level == Level::Layer);
        let levels = members.ids.iter().zip(&members.levels);
        let ids = Vec::from_iter(levels.filter(|(_, level)| **level == best).map(|(&id, _)| id));
        let access = self.access();
        let (points, ids) = access.points(&self.spec, &ids)?;
        let numbers = Vec::from_iter(ids.into_iter().map(|id| access.number(id)));
        let has_parts = !self.spec.partition.columns().is_empty();
        Marker::new(&points, &numbers, has_parts, &self.meter.context)
    }

    /// As [`Access::scan_in_order`](crate::scan::Access::scan_in_order), for a store too.
    fn read_in_order(
        &self,
        columns: &[usize],
        prepare: impl Fn(&Batch) -> Result<Vec<Column>> + Sync,
        mut consume: impl FnMut(Batch) -> Flow + Send,
    ) -> Flow {
        let access = self.access();
        if !access.is_store() {
            return access.scan_in_order(columns, prepare, consume);
        }
        let context = &self.meter.context;
        let total = self.meter.scanned.total;
        let every_row = skyline::every_row(&access, total)?;
        let mut unread = Unread::new(&every_row);
        // Each row is held as it was fetched and as it was prepared.
        let rows_at_once = self.rows_at_once(&every_row, columns)?.div_ceil(2);
        let mut done = 0;
        while let ids = unread.take(rows_at_once, u64::MAX)?.ids
            && !ids.is_empty()
        {
            context.progress("marking", done, total)?;
            let fetched = access.fetch(&ids, columns)?;
            let batches = context.map_each(pieces(0..ids.len(), STORE_BATCH_ROWS), |rows| {
                let columns = fetched.iter().map(|column| column.take(rows.clone())).collect();
                let batch =
                    Batch { first_row: done + rows.start as u64 + 1, rows: rows.len(), columns };
                Ok(Batch { columns: prepare(&batch)?, ..batch })
            })?;
            batches.into_iter().try_for_each(&mut consume)?;
            done += ids.len() as u64;
        }
        Ok(())
    }
}

/// One reading of the table, against one share of the skyline.
struct Pass<'a> {
    projection: &'a Projection<'a>,
    marker: Marker,
    /// The keys of `_dominated_by` after the earlier passes, with that of zero where there is none.
    earlier: Option<TempFile>,
}

impl Pass<'_> {
    /// `_skyline`, as yet false for every row that takes part, and `_dominated_by`.
    fn mark(&self, batch: &Batch) -> Result<[Column; 2]> {
        const NONE: u64 = key::from_i64(0);
        let mut dominators = vec![NONE; batch.rows];
        if let Some(file) = &self.earlier {
            file.read_at(8 * (batch.first_row - 1), bytemuck::cast_slice_mut(&mut dominators))?;
        }
        let mut is_left_out = vec![true; batch.rows];
        let prepared = self.projection.points(&batch.columns)?;
        for (found, index) in self.marker.dominators(&prepared.strips()).into_iter().zip(0..) {
            let row = prepared.row(index) as usize;
            is_left_out[row] = false;
            if dominators[row] == NONE {
                dominators[row] = key::from_i64(found as i64);
            }
        }
        if prepared.len() == batch.rows {
            is_left_out.clear();
        }
        let mut has_none = Vec::new();
        if dominators.contains(&NONE) {
            has_none = dominators.iter().map(|&dominator| dominator == NONE).collect();
        }
        Ok([
            Column::from_keys(ColumnType::Boolean, vec![0; batch.rows], is_left_out),
            Column::from_keys(ColumnType::Integer, dominators, has_none),
        ])
    }
}
