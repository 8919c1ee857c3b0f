//! The answer to a skyline query: held in memory, or as a table of any length.

use super::answer::Meter;
use super::front::{Level, list_rows};
use super::tabular::Header;
use super::{AnswerTable, Query, Report, Rows, Table};
use crate::{ColumnType, Result};

/// The answer to [`Table::skyline`].
#[derive(Clone, Debug)]
pub struct Skyline {
    rows: Rows,
    levels: Vec<u32>,
    level: Level,
    meter: Meter,
}

impl Table {
    /// The rows that nothing dominates: the Pareto front. [`Query::band`] and [`Query::layers`]
    /// widen it.
    ///
    /// # Errors
    ///
    /// If the query does not suit the table, if the table cannot be read, or if the answer does not
    /// fit in the memory budget. [`Self::skyline_table`] does not hold the answer.
    pub fn skyline(&self, query: &Query) -> Result<Skyline> {
        let front = self.front(query)?;
        let rows = front.rows(&front.selection)?;
        let levels = front.members.load()?.levels.clone();
        Ok(Skyline { rows, levels, level: front.level, meter: front.meter })
    }

    /// As [`Self::skyline`], as the table that the command line prints. The columns of a large
    /// answer are read as its lines are, so it need not fit in memory.
    ///
    /// ```no_run
    /// use skysift::{Query, Table};
    ///
    /// let query = Query::new().min(["price"]).max(["rating"]).layers(3);
    /// Table::open("examples/hotels.csv")?.skyline_table(&query)?.save("layers.csv")?;
    /// # Ok::<(), skysift::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the query does not suit the table, or if the table cannot be read.
    pub fn skyline_table(&self, query: &Query) -> Result<AnswerTable<'static>> {
        self.front(query)?.into_table()
    }
}

impl Skyline {
    /// The rows, in the table's order.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// How many rows dominate each, unless layers were asked for.
    pub fn dominators(&self) -> Option<&[u32]> {
        (self.level != Level::Layer).then_some(&self.levels)
    }

    /// Each row's layer from 1, if layers were asked for.
    pub fn layers(&self) -> Option<&[u32]> {
        (self.level == Level::Layer).then_some(&self.levels)
    }

    /// The work done, and notices for the user.
    pub fn report(&self) -> Report {
        self.meter.report()
    }

    /// A line for each row: `_row`, the selected columns, and `_dominators` or `_layer` if a band
    /// or layers were asked for.
    pub fn to_table(&self) -> AnswerTable<'_> {
        let mut header = Header::default();
        header.add_rows(self.rows.fields());
        if let Some(name) = self.level.name() {
            header.add(name, ColumnType::Integer);
        }
        AnswerTable::new(
            header,
            &self.meter.context,
            || self.report(),
            |visit| list_rows(&self.rows, &self.levels, self.level, visit),
        )
    }
}
