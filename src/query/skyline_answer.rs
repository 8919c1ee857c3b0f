//! The answer to a skyline query: held in memory, or as a table of any length.

use super::answer::Meter;
use super::choosing::{Chosen, Summary};
use super::front::{BATCH_LINES, Front, Level};
use super::tabular::{AnswerBatch, Cells, Header, Values, VisitBatch, row_cells};
use super::{AnswerTable, Query, Report, Rows, Table};
use crate::message::{message, switch};
use crate::runtime::pieces;
use crate::subsets::Flow;
use crate::value::Column;
use crate::{Error, Result};

/// The answer to [`Table::skyline`].
#[derive(Clone, Debug)]
pub struct Skyline {
    rows: Rows,
    levels: Vec<u32>,
    level: Level,
    chosen: Chosen,
    meter: Meter,
}

impl Table {
    /// The rows that nothing dominates: the Pareto front. [`Query::band`] and [`Query::layers`]
    /// widen it, and [`Query::pick`], [`Query::top`] and [`Query::epsilon`] choose from it.
    ///
    /// # Errors
    ///
    /// If the query does not suit the table, if the table cannot be read, or if the answer does not
    /// fit in the memory budget. [`Self::skyline_table`] does not hold the answer.
    pub fn skyline(&self, query: &Query) -> Result<Skyline> {
        if query.choosing.mark {
            return Err(Error::usage(message![
                switch("mark"),
                " gives every row of the table, which a Skyline does not hold; use skyline_table"
            ]));
        }
        let mut front = self.front(query)?;
        let chosen = narrow(&mut front, query)?;
        Skyline::new(front, chosen)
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
        let mut front = self.front(query)?;
        if query.choosing.mark {
            return front.into_marked_table();
        }
        let chosen = narrow(&mut front, query)?;
        if let Some(summary) = chosen.summary {
            return Ok(summary.into_table(front.meter));
        }
        if !query.choosing.compares_rows() {
            return front.into_table();
        }
        let skyline = Skyline::new(front, chosen)?;
        let meter = skyline.meter.clone();
        let context = meter.context.clone();
        let header = skyline.header();
        let list = move |visit: &mut VisitBatch<'_>| skyline.list(visit);
        Ok(AnswerTable::new(header, &context, move || meter.report(), list))
    }
}

/// Narrows a front to the rows that a query chooses, loading it only if they must be compared.
fn narrow(front: &mut Front, query: &Query) -> Result<Chosen> {
    let options = &query.choosing;
    let limits_parts = options.limit.is_some() && !query.skyline.by.is_empty();
    let mut chosen = Chosen::default();
    if options.compares_rows() || limits_parts {
        chosen = front.choose()?;
    } else if let Some(limit) = options.limit {
        front.truncate(limit)?;
    }
    if options.count {
        chosen.summary = Some(Summary::count(front.members.len()));
    }
    Ok(chosen)
}

impl Skyline {
    fn new(front: Front, chosen: Chosen) -> Result<Self> {
        let rows = front.rows(&front.selection)?;
        let levels = front.members.load()?.levels.clone();
        Ok(Self { rows, levels, level: front.level, chosen, meter: front.meter })
    }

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

    /// The index among the rows of each line of the answer: in the order of [`Query::sort`], or else
    /// of the picks or the scores within each part, or else of the table.
    pub fn order(&self) -> Vec<usize> {
        match &self.chosen.order {
            Some(order) => order.iter().map(|&row| row as usize).collect(),
            None => (0..self.rows.len()).collect(),
        }
    }

    /// Under [`Query::pick`], each row's turn from 1 among the picks of its part.
    pub fn picks(&self) -> Option<&[u64]> {
        self.chosen.added.picks.as_deref()
    }

    /// Under [`Query::pick`], how many rows of the front have each as their nearest pick.
    pub fn stands_for(&self) -> Option<&[u64]> {
        self.chosen.added.stands_for.as_deref()
    }

    /// Under [`Query::top`], each row's weighted sum of the criteria. Each of those is scaled from 0
    /// for the worst finite value in the table to 1 for the best.
    pub fn scores(&self) -> Option<&[f64]> {
        self.chosen.added.scores.as_deref()
    }

    /// Under [`Query::crowding`], each row's crowding distance.
    pub fn crowding(&self) -> Option<&[f64]> {
        self.chosen.added.crowding.as_deref()
    }

    /// Under [`Query::hypervolume`], the volume that the rows dominate. With [`Query::by`] there is
    /// one for each part instead, which [`Self::to_table`] gives.
    ///
    /// ```
    /// use skysift::{ArrayColumn, Query, Table};
    ///
    /// let table = Table::from_columns([
    ///     ArrayColumn::new("time", vec![1, 2]),
    ///     ArrayColumn::new("cost", vec![3, 1]),
    /// ])?;
    /// let query = Query::new().min(["time", "cost"]).hypervolume([("time", 4), ("cost", 4)]);
    /// assert_eq!(table.skyline(&query)?.hypervolume(), Some(7.0));
    /// # Ok::<(), skysift::Error>(())
    /// ```
    pub fn hypervolume(&self) -> Option<f64> {
        self.chosen.summary.as_ref()?.lone_hypervolume()
    }

    /// The work done, and notices for the user.
    pub fn report(&self) -> Report {
        self.meter.report()
    }

    /// A line for each row: `_row`, the selected columns, and those that the query adds, such as
    /// `_layer` or `_score`. Under [`Query::count`] and [`Query::hypervolume`], just those numbers.
    pub fn to_table(&self) -> AnswerTable<'_> {
        if let Some(summary) = &self.chosen.summary {
            return summary.clone().into_table(self.meter.clone());
        }
        let context = &self.meter.context;
        AnswerTable::new(self.header(), context, || self.report(), |visit| self.list(visit))
    }

    fn added_columns(&self) -> Vec<(&'static str, Column)> {
        let levels = |name| (name, Column::of_counts(Level::column(&self.levels)));
        self.level.name().map(levels).into_iter().chain(self.chosen.added.columns()).collect()
    }

    fn header(&self) -> Header {
        let mut header = Header::default();
        header.add_rows(self.rows.fields());
        for (name, column) in self.added_columns() {
            header.add(name, column.kind());
        }
        header
    }

    fn list(&self, visit: &mut VisitBatch<'_>) -> Flow {
        let added = self.added_columns();
        for lines in pieces(0..self.rows.len(), BATCH_LINES) {
            let indices = match &self.chosen.order {
                Some(order) => order[lines].to_vec(),
                None => Vec::from_iter(lines.start as u32..lines.end as u32),
            };
            let mut cells = Vec::from_iter(row_cells(&self.rows, Some(&indices)));
            for (_, column) in &added {
                cells.push(Cells { values: Values::Column(column), indices: Some(&indices) });
            }
            visit(&AnswerBatch::new(indices.len(), cells))?;
        }
        Ok(())
    }
}
