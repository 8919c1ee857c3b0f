//! A store with a query's computed columns after its own, read as though they were stored too.

use super::cells::{Cells, Gap, bound_rows, summary};
use crate::Result;
use crate::expression::{Bound, ComputedColumns, Program};
use crate::kernel::RowSet;
use crate::runtime::{Context, lock, pieces};
use crate::store::{Codebook, EndReader, Known, Positions, Reader, SegmentReader, Snapshot};
use crate::value::{Batch, Column, ColumnType, Extent, Field, Schema};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

/// The rows in one task of a pass over a whole column.
const TASK: usize = 1 << 18;

pub(crate) struct StoreView {
    pub snapshot: Arc<Snapshot>,
    computed: Vec<ComputedColumn>,
}

struct ComputedColumn {
    field: Field,
    /// Its one output is this column.
    program: Program,
    /// For each segment, the cells for minimising the column and for maximising it.
    cells: Vec<[OnceLock<Option<Cells>>; 2]>,
}

impl From<Snapshot> for StoreView {
    fn from(snapshot: Snapshot) -> Self {
        Self { snapshot: Arc::new(snapshot), computed: Vec::new() }
    }
}

impl StoreView {
    /// The same store with some computed columns. Each gets a type that holds all its values, which
    /// takes a pass over its inputs unless their bounds show that none overflows.
    pub(crate) fn with(&self, columns: &ComputedColumns, context: &Context) -> Result<Self> {
        let reader = Reader::new(&self.snapshot, &context.files);
        let stored = reader.manifest.schema();
        let mut computed = Vec::new();
        while computed.len() < columns.len() {
            let column = stored.fields.len() + computed.len();
            let mut schema = columns.extend(stored.clone());
            let program = columns.program(&schema, &[column])?;
            let overflow = Mutex::new(None);
            for segment in reader.segments.iter().filter(|segment| may_overflow(segment, &program))
            {
                for_each_batch(segment, &program, context, |inputs, rows| {
                    if let Err(found) = program.run(inputs, rows) {
                        *lock(&overflow) = Some(found);
                    }
                    Ok(())
                })?;
            }
            if let Some(overflow) = lock(&overflow).take() {
                columns.widen(overflow)?;
                continue;
            }
            let cells = reader.segments.iter().map(|_| Default::default()).collect();
            computed.push(ComputedColumn {
                field: schema.fields.swap_remove(column),
                program,
                cells,
            });
        }
        Ok(Self { snapshot: self.snapshot.clone(), computed })
    }

    pub(crate) fn schema(&self) -> Schema {
        let mut schema = self.snapshot.manifest.schema();
        schema.fields.extend(self.computed.iter().map(|column| column.field.clone()));
        schema
    }

    fn computed(&self, column: usize) -> Option<&ComputedColumn> {
        self.computed.get(column.checked_sub(self.snapshot.manifest.columns.len())?)
    }

    pub(in crate::scan) fn segments<'a>(
        &'a self,
        reader: &'a Reader<'a>,
    ) -> impl Iterator<Item = Segment<'a>> {
        reader.segments.iter().enumerate().map(|(index, stored)| Segment {
            stored,
            index,
            view: self,
        })
    }

    /// One column at any positions.
    pub(in crate::scan) fn take(
        &self,
        reader: &Reader<'_>,
        column: usize,
        positions: &Positions,
    ) -> Result<Column> {
        match self.computed(column) {
            None => reader.take(column, positions),
            Some(computed) => self.compute(computed, |input| reader.take(input, positions)),
        }
    }

    /// The extent of a column's finite keys. A computed column is worked out in full for it.
    pub(in crate::scan) fn finite_extent(
        &self,
        reader: &Reader<'_>,
        column: usize,
        context: &Context,
    ) -> Result<Option<Extent>> {
        let Some(computed) = self.computed(column) else {
            return Ok(reader.manifest.extent(column, true));
        };
        let whole = Mutex::new(None);
        for segment in &reader.segments {
            for_each_batch(segment, &computed.program, context, |inputs, _| {
                let own = self.run(computed, inputs)?.finite_extent();
                let mut whole = lock(&whole);
                *whole = Extent::union(*whole, own);
                Ok(())
            })?;
        }
        Ok(*lock(&whole))
    }

    fn compute(
        &self,
        computed: &ComputedColumn,
        read: impl Fn(usize) -> Result<Column>,
    ) -> Result<Column> {
        let inputs = computed.program.inputs.iter().map(|&input| read(input));
        self.run(computed, &inputs.collect::<Result<Vec<_>>>()?)
    }

    fn run(&self, computed: &ComputedColumn, inputs: &[Column]) -> Result<Column> {
        match computed.program.run(inputs, inputs[0].len()) {
            Ok(mut outputs) => Ok(outputs.swap_remove(0)),
            Err(_) => Err(crate::Error::damaged(
                &self.snapshot.path,
                "a value is outside its column's bounds",
            )),
        }
    }
}

fn summaries(
    segment: &SegmentReader<'_>,
    program: &Program,
) -> impl Iterator<Item = Bound<'static>> {
    (0..program.inputs.len()).map(|input| summary(segment, program, input))
}

fn may_overflow(segment: &SegmentReader<'_>, program: &Program) -> bool {
    program.bounder().assume(Vec::from_iter(summaries(segment, program))).may_overflow()
}

/// Hands `visit` all of a program's inputs, a batch at a time and with its number of rows.
fn for_each_batch(
    segment: &SegmentReader<'_>,
    program: &Program,
    context: &Context,
    visit: impl Fn(&[Column], usize) -> Result<()> + Sync,
) -> Result<()> {
    let visit_task = |task: Range<usize>| {
        context.progress("computing", task.start as u64, segment.rows as u64)?;
        for rows in pieces(task, Batch::rows_for(8 * program.inputs.len())) {
            let inputs = program.inputs.iter().map(|&input| segment.read(input, rows.clone()));
            visit(&inputs.collect::<Result<Vec<_>>>()?, rows.len())?;
        }
        Ok(())
    };
    context.map_ranges(segment.rows, TASK, visit_task).map(drop)
}

/// One segment of a view. Each method is that of [`SegmentReader`], for any column.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Segment<'a> {
    /// For all that is not about one column.
    pub stored: &'a SegmentReader<'a>,
    index: usize,
    view: &'a StoreView,
}

/// Where a column's codes come from.
#[derive(Clone, Copy)]
pub(super) struct Coding<'a> {
    pub codebook: &'a Codebook,
    column: usize,
    cells: Option<&'a Cells>,
}

impl<'a> Coding<'a> {
    /// The stored columns whose codes it needs.
    pub(super) fn columns(self) -> Vec<usize> {
        self.cells.map_or_else(|| vec![self.column], |cells| cells.columns().collect())
    }

    /// The codes of some rows, given a way to get their codes in a stored column.
    pub(super) fn codes(
        self,
        stored: impl Fn(usize) -> Result<Cow<'a, [u8]>>,
    ) -> Result<Cow<'a, [u8]>> {
        match self.cells {
            None => stored(self.column),
            Some(cells) => cells.codes(&stored).map(Cow::Owned),
        }
    }
}

impl<'a> Segment<'a> {
    pub(super) fn is_computed(self, column: usize) -> bool {
        self.view.computed(column).is_some()
    }

    /// A column's codes, if it has any. `maximise` says which end of a computed column matters most.
    pub(super) fn coding(self, column: usize, maximise: bool) -> Result<Option<Coding<'a>>> {
        let Some(computed) = self.view.computed(column) else {
            let codebook = self.stored.codebook(column)?;
            return Ok(codebook.map(|codebook| Coding { codebook, column, cells: None }));
        };
        let cells = if self.has_keys(column) { self.cells(computed, maximise)? } else { None };
        Ok(cells.map(|cells| Coding { codebook: &cells.codebook, column, cells: Some(cells) }))
    }

    fn cells(self, computed: &'a ComputedColumn, maximise: bool) -> Result<Option<&'a Cells>> {
        let cached = &computed.cells[self.index][usize::from(maximise)];
        if let Some(cells) = cached.get() {
            return Ok(cells.as_ref());
        }
        let cells = Cells::new(self.stored, &computed.program, maximise)?;
        Ok(cached.get_or_init(|| cells).as_ref())
    }

    pub(super) fn has_keys(self, column: usize) -> bool {
        match self.view.computed(column) {
            None => self.stored.has_keys(column),
            Some(computed) => computed.field.kind != ColumnType::Text,
        }
    }

    pub(super) fn dictionary(self, column: usize) -> Result<Option<&'a Column>> {
        if self.is_computed(column) { Ok(None) } else { self.stored.dictionary(column) }
    }

    pub(super) fn values_by_code(self, column: usize) -> Result<Option<Column>> {
        if self.is_computed(column) { Ok(None) } else { self.stored.values_by_code(column) }
    }

    pub(super) fn labels(self, column: usize) -> Result<Option<Vec<String>>> {
        if self.is_computed(column) { Ok(None) } else { self.stored.labels(column) }
    }

    pub(super) fn list_end(self, column: usize, maximise: bool) -> Result<Option<EndReader<'a>>> {
        if self.is_computed(column) { Ok(None) } else { self.stored.list_end(column, maximise) }
    }

    fn bound(self, computed: &'a ComputedColumn) -> Bound<'a> {
        let inputs = Vec::from_iter(summaries(self.stored, &computed.program));
        computed.program.bounder().assume(inputs).output(0)
    }

    pub(super) fn extent(self, column: usize) -> Option<Extent> {
        match self.view.computed(column) {
            None => self.stored.extent(column),
            Some(computed) => self.bound(computed).keys,
        }
    }

    pub(super) fn bounds(self, column: usize) -> Result<Vec<Option<Extent>>> {
        let Some(ComputedColumn { program, .. }) = self.view.computed(column) else {
            return self.stored.bounds(column);
        };
        let of_inputs = program.inputs.iter().map(|&input| self.stored.bounds(input));
        let of_inputs: Vec<Vec<Option<Extent>>> = of_inputs.collect::<Result<_>>()?;
        let mut bounder = program.bounder();
        let from_band = |band: usize| {
            let inputs = of_inputs.iter().enumerate().map(|(input, bounds)| {
                let whole = summary(self.stored, program, input);
                let keys = bounds.get(band).copied().flatten();
                keys.map_or(whole, |_| {
                    Bound::new(program.input_kind(input), keys, whole.may_be_missing)
                })
            });
            bounder.assume(inputs).output(0).keys
        };
        Ok((0..self.stored.band_ends().len()).map(from_band).collect())
    }

    pub(super) fn read(self, column: usize, rows: Range<usize>) -> Result<Column> {
        match self.view.computed(column) {
            None => self.stored.read(column, rows),
            Some(computed) => {
                self.view.compute(computed, |input| self.stored.read(input, rows.clone()))
            }
        }
    }

    pub(super) fn take(self, column: usize, rows: &[u32]) -> Result<Column> {
        match self.view.computed(column) {
            None => self.stored.take(column, rows),
            Some(computed) => self.view.compute(computed, |input| self.stored.take(input, rows)),
        }
    }

    /// What codes and subcodes say of a column in some ascending rows.
    pub(super) fn known(self, column: usize, rows: &[u32]) -> Result<Vec<Known>> {
        match self.view.computed(column) {
            None => self.stored.known(column, rows),
            Some(computed) => bound_rows(self.stored, &computed.program, rows),
        }
    }

    pub(super) fn take_keys(self, column: usize, rows: &[u32]) -> Result<Column> {
        if self.is_computed(column) {
            self.take(column, rows)
        } else {
            self.stored.take_keys(column, rows)
        }
    }

    pub(super) fn announce(self, column: usize, rows: &[u32]) {
        let inputs = self.view.computed(column).map(|computed| &computed.program.inputs[..]);
        for &column in inputs.unwrap_or(&[column]) {
            self.stored.announce(column, rows);
        }
    }

    /// The stored columns such that a row lacks a column just if it lacks one of those, if there are any.
    fn sources_of_gaps(self, column: usize) -> Option<Vec<usize>> {
        let has_gaps = |&column: &usize| self.stored.missing_count(column) > 0;
        let Some(computed) = self.view.computed(column) else {
            return Some(Vec::from_iter(Some(column).filter(has_gaps)));
        };
        if !self.bound(computed).may_be_missing {
            return Some(Vec::new());
        }
        let program = &computed.program;
        let present = |(input, bound): (usize, Bound<'_>)| {
            Bound::new(program.input_kind(input), bound.keys, false)
        };
        let inputs = Vec::from_iter(summaries(self.stored, program).enumerate().map(present));
        let makes_gaps = program.bounder().assume(inputs).output(0).may_be_missing;
        (!makes_gaps && !program.may_fill_gaps())
            .then(|| program.inputs.iter().copied().filter(has_gaps).collect())
    }

    /// How many of a column's rows are missing, if that is known without a pass.
    pub(super) fn missing_count(self, column: usize) -> Option<u64> {
        match self.sources_of_gaps(column)?[..] {
            [] => Some(0),
            [only] => Some(self.stored.missing_count(only)),
            _ => None,
        }
    }

    pub(in crate::scan) fn may_have_gaps(self, column: usize) -> bool {
        self.missing_count(column) != Some(0)
    }

    /// The rows that lack one of some columns, in a range that starts at a multiple of eight.
    pub(super) fn gaps(self, columns: &[usize], rows: Range<usize>) -> Result<RowSet> {
        let mut gaps = RowSet::empty(rows.len());
        for &column in columns {
            match (self.sources_of_gaps(column), self.view.computed(column)) {
                (None, Some(computed)) => self.find_gaps(computed, rows.clone(), &mut gaps)?,
                (sources, _) => {
                    for source in sources.unwrap_or_default() {
                        gaps.insert_bits(
                            self.stored.missing_bits(source, rows.clone())?.unwrap_or_default(),
                        );
                    }
                }
            }
        }
        Ok(gaps)
    }

    /// Adds the rows that lack a computed column. Only those that codes leave open are computed.
    fn find_gaps(
        self,
        computed: &'a ComputedColumn,
        rows: Range<usize>,
        gaps: &mut RowSet,
    ) -> Result<()> {
        // Either direction's cells will do.
        let maximise = computed.cells[self.index][1].get().is_some();
        let by_codes = match self.cells(computed, maximise)? {
            Some(cells) => {
                cells.gaps(&|input| Ok(self.stored.codes(input, rows.clone())?.into()))?
            }
            None => vec![Gap::Perhaps; rows.len()],
        };
        let mut open = Vec::new();
        for (index, gap) in by_codes.into_iter().enumerate() {
            match gap {
                Gap::Never => {}
                Gap::Perhaps => open.push((rows.start + index) as u32),
                Gap::Always => gaps.insert(index),
            }
        }
        computed.program.inputs.iter().for_each(|&input| self.stored.announce(input, &open));
        let values = self.view.compute(computed, |input| self.stored.take(input, &open))?;
        for (index, &row) in open.iter().enumerate() {
            if values.is_missing(index) {
                gaps.insert(row as usize - rows.start);
            }
        }
        Ok(())
    }
}
