//! The schema of a table of Arrow arrays, which widens when a value needs it.

use super::convert::{Unfit, convert};
use crate::input::source::typed_schema;
use crate::input::{Pass, Visitor};
use crate::runtime::{Context, lock};
use crate::value::{Batch, Column, ColumnType, Field, Schema};
use crate::{Error, Result};
use arrow_array::Array;
use arrow_schema::DataType;
use std::sync::Mutex;

/// The current types of a table's columns.
pub(in crate::input) struct Types {
    table: String,
    schema: Mutex<Schema>,
}

/// Hands a batch on, and says whether the scan should continue: not after a column has widened.
pub(in crate::input) type Deliver<'a> = dyn Fn(&Batch) -> Result<bool> + Sync + 'a;

impl Types {
    /// `table` names the table in messages. `kind` gives the type that a column starts with.
    pub(in crate::input) fn new(
        table: &str,
        schema: &arrow_schema::Schema,
        kind: impl Fn(usize, &DataType) -> ColumnType,
    ) -> Result<Self> {
        let fields = schema.fields().iter().enumerate().map(|(column, stored)| {
            let mut field = Field::new(stored.name(), kind(column, stored.data_type()));
            if field.kind == ColumnType::Text {
                field.why_text =
                    Some(format!("{table} stores it as {}", word(stored.data_type())).into());
            }
            field
        });
        let schema = typed_schema(table, fields.collect())?;
        Ok(Self { table: table.into(), schema: Mutex::new(schema) })
    }

    pub(in crate::input) fn schema(&self) -> Schema {
        lock(&self.schema).clone()
    }

    /// Adds to what is known of a column, while the table is being opened.
    pub(in crate::input) fn edit(&self, column: usize, edit: impl FnOnce(&mut Field)) {
        edit(&mut lock(&self.schema).fields[column]);
    }

    pub(super) fn kind(&self, column: usize) -> ColumnType {
        lock(&self.schema).fields[column].kind
    }

    fn kinds(&self, columns: &[usize]) -> Vec<ColumnType> {
        columns.iter().map(|&column| self.kind(column)).collect()
    }

    /// Some values of `column` in its current type, if they fit that.
    pub(in crate::input) fn try_convert(&self, column: usize, array: &dyn Array) -> Option<Column> {
        convert(array, self.kind(column), Vec::new()).ok()
    }

    /// Some values of `column`, whose type widens if they need it. `keys` is a buffer to reuse.
    pub(in crate::input) fn convert(
        &self,
        column: usize,
        array: &dyn Array,
        keys: Vec<u64>,
        context: &Context,
    ) -> Result<Column> {
        let kind = self.kind(column);
        let unfit = match convert(array, kind, keys) {
            Ok(converted) => return Ok(converted),
            Err(unfit) => unfit,
        };
        let place = format!("{}, column {:?}", self.table, lock(&self.schema).fields[column].name);
        let is_int96 = matches!(array.data_type(), DataType::FixedSizeBinary(_));
        let wider = match (unfit, kind) {
            (Unfit::Range, ColumnType::Decimal(scale)) => {
                let numbers = if scale == 0 { "integers" } else { "decimals" };
                context.notice(format!(
                    "{place}: some {numbers} have more than 18 digits, so all are rounded to floats"
                ));
                ColumnType::Float
            }
            (Unfit::Range, ColumnType::Timestamp { nanos: false, utc }) if is_int96 => {
                ColumnType::Timestamp { nanos: true, utc }
            }
            (Unfit::Range, _) => {
                return Err(Error::input(format!(
                    "{place}: a time is too far from 1970 to count in 64 bits at its precision; \
                     store the column as text, or leave it out"
                )));
            }
            (Unfit::Arrow(error), _) => return Err(Error::input(format!("{place}: {error}"))),
        };
        lock(&self.schema).fields[column].kind = wider;
        self.convert(column, array, Vec::new(), context)
    }

    /// Runs a scan of `rows` rows, and keeps from `visit` every batch that comes after a widening.
    pub(in crate::input) fn pass(
        &self,
        columns: &[usize],
        rows: u64,
        visit: &Visitor<'_>,
        scan: impl FnOnce(&Deliver<'_>) -> Result<()>,
    ) -> Result<Pass> {
        let kinds = self.kinds(columns);
        let is_unchanged = || self.kinds(columns) == kinds;
        scan(&|batch| if is_unchanged() { visit(batch).map(|_| true) } else { Ok(false) })?;
        Ok(if is_unchanged() { Pass::Complete { rows } } else { Pass::Widened })
    }

    /// Joins the runs of rows that `read` gives, reading them again if that widened a column.
    pub(in crate::input) fn gather(
        &self,
        columns: &[usize],
        read: impl Fn() -> Result<Vec<Vec<Column>>>,
    ) -> Result<Vec<Column>> {
        let kinds = self.kinds(columns);
        let runs = read()?;
        if self.kinds(columns) != kinds {
            drop(runs);
            return self.gather(columns, read);
        }
        let mut joined: Vec<_> = kinds.into_iter().map(Column::new).collect();
        for run in runs {
            joined.iter_mut().zip(&run).for_each(|(all, part)| all.extend(part));
        }
        Ok(joined)
    }
}

fn word(data_type: &DataType) -> &'static str {
    match data_type {
        DataType::Dictionary(..) => "categories",
        DataType::Interval(_) => "calendar intervals",
        _ if data_type.is_string() => "strings",
        _ if data_type.is_nested() => "nested values",
        _ => "bytes",
    }
}
