//! Answers as Arrow batches, with the types that they have in Parquet files.

use crate::output::parquet::{Cells, cells};
use crate::{ColumnType, Error, Result, Value};
use arrow_array::RecordBatch;

/// A record batch that is filled a row at a time.
pub struct BatchBuilder {
    columns: Vec<(String, Box<dyn Cells>)>,
}

impl BatchBuilder {
    /// A batch with at least one column, and no rows yet.
    pub fn new<'a>(columns: impl IntoIterator<Item = (&'a str, ColumnType)>) -> Self {
        let columns = columns.into_iter().map(|(name, kind)| (name.to_owned(), cells(kind)));
        Self { columns: columns.collect() }
    }

    /// Adds a row, with a value for each column.
    pub fn push<'a>(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> Result<()> {
        self.columns.iter_mut().zip(values).try_for_each(|((name, cells), value)| {
            cells.push(value).ok_or_else(|| {
                Error::input(format!("{value} in column {name:?} does not fit its Arrow type"))
            })
        })
    }

    /// The rows that were added.
    pub fn finish(self) -> Result<RecordBatch> {
        let columns = self.columns.into_iter().map(|(name, mut cells)| (name, cells.take(), true));
        RecordBatch::try_from_iter_with_nullable(columns)
            .map_err(|error| Error::input(format!("cannot give this answer as Arrow: {error}")))
    }
}
