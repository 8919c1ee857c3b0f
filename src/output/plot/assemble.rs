//! Making the figure of an answer, with what it needs from the table that was queried.

use super::figure::{Criterion, Grouping, GroupingRole};
use super::lines::Lines;
use super::{Axis, Cells, Figure};
use crate::message::{message, option};
use crate::query::tabular::Role;
use crate::query::{Coordinate, Weighing};
use crate::units::{counted, grouped};
use crate::value::{Column, Schema};
use crate::{AnswerTable, ColumnType, Combos, Error, Field, Query, Result, Rows, Table, Value};

/// The columns of an answer that colour its items, in the order of their claim to do so first.
const COLOURING_COLUMNS: [(&str, GroupingRole); 4] = [
    ("_k", GroupingRole::Size),
    ("_layer", GroupingRole::Layer),
    ("_dominators", GroupingRole::Dominators),
    ("_pick", GroupingRole::Pick),
];

/// What a figure is made for.
pub(crate) struct Subject<'a> {
    pub table: &'a Table,
    pub query: &'a Query,
    /// Lists of the columns that name the rows.
    pub label: &'a [String],
    /// Whether it may become a page, which needs every cell and the scales of the score.
    pub is_for_page: bool,
    /// Whether some of the answer's lines have been left out.
    pub is_narrowed: bool,
}

impl Table {
    /// A figure of a skyline query, to save as SVG or as an interactive page. The values of the
    /// `label` columns name the rows; without any, a text column that tells them apart does.
    ///
    /// ```
    /// use skysift::{Query, Table};
    ///
    /// let query = Query::new().min(["price"]).max(["rating"]);
    /// let figure = Table::open("examples/hotels.csv")?.plot(&query, &["hotel"])?;
    /// assert!(figure.svg().contains("Anchor Suites"));
    /// # Ok::<(), skysift::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Self::skyline`], or if a label is no column.
    pub fn plot(&self, query: &Query, label: &[&str]) -> Result<Figure> {
        let label = Vec::from_iter(label.iter().map(|&name| name.to_owned()));
        let subject =
            Subject { table: self, query, label: &label, is_for_page: true, is_narrowed: false };
        subject.skyline(&self.skyline_table(query.without_summary().as_ref().unwrap_or(query))?)
    }
}

impl Subject<'_> {
    pub(crate) fn skyline(&self, answer: &AnswerTable<'_>) -> Result<Figure> {
        let lines = Lines::read(answer, |field, role| self.wants(field, role), |_, _| ())?;
        self.figure_of_rows(lines, answer.report().rows_total)
    }

    /// A figure of any rows of a table that has `total` of them.
    pub(crate) fn rows(&self, rows: &Rows, total: u64) -> Result<Figure> {
        self.figure_of_rows(Lines::of_rows(rows), total)
    }

    /// `answer` has lines of the combos `by_size`, whose last has the largest.
    pub(crate) fn combos(&self, answer: &AnswerTable<'_>, by_size: &[Combos]) -> Result<Figure> {
        let largest = by_size.last().ok_or_else(|| Error::usage("there is no size to draw"))?;
        let sample = largest.sample()?;
        let source = |criterion: &Coordinate| answer.header.added_column(&criterion.name);
        let sources: Vec<usize> = sample.iter().filter_map(source).collect();
        let numberings: Vec<_> = sample.iter().map(Coordinate::numbering).collect();
        let mut values = vec![Vec::new(); sample.len()];
        let lines = Lines::read(
            answer,
            |field, role| self.wants(field, role),
            |batch, line| {
                for (criterion, &source) in sources.iter().enumerate() {
                    values[criterion].push(numberings[criterion](batch.value(line, source)));
                }
            },
        )?;

        let combos = counted(lines.members.len(), "combo");
        let title = match self.is_partial() {
            true => format!("A choice of {combos}"),
            false => format!("The front of {combos}"),
        };
        let mut figure = Figure::new(title, lines.columns, Some(lines.members));
        figure.identity = figure.added_column("_group").unwrap_or(0);
        let mut weighings = largest.weighings();
        for smaller in &by_size[..by_size.len() - 1] {
            for (all, own) in weighings.iter_mut().zip(smaller.weighings()) {
                all.spans.extend(own.spans);
            }
        }
        for (index, values) in values.into_iter().enumerate() {
            let column = figure.added_column(&sample[index].name).unwrap_or(0);
            figure.criteria.push(criterion(&sample[index], column, values, &weighings[index]));
        }
        self.finish(&self.table.computed(self.query)?, figure, &lines.numbers)
    }

    fn is_partial(&self) -> bool {
        self.is_narrowed || self.query.chooses()
    }

    /// A picture needs only the table's text, which may name the marks.
    fn wants(&self, field: &Field, role: Role) -> bool {
        self.is_for_page || role != Role::Own || field.kind == ColumnType::Text
    }

    fn figure_of_rows(&self, lines: Lines, total: u64) -> Result<Figure> {
        let query = self.query;
        let table = self.table.computed(query)?;
        let count = lines.numbers.len();
        let title = match self.is_partial() {
            true => format!("{} chosen from {}", counted(count, "row"), grouped(total)),
            false => format!("The best {} of {}", grouped(count), counted(total, "row")),
        };
        let mut figure = Figure::new(title, lines.columns, None);
        let sample = table.sample(query, total)?;
        let weighings = match self.is_for_page {
            true => table.weighings(query, &sample)?,
            false => vec![Weighing::default(); sample.len()],
        };

        let roles = table.roles(query)?;
        let needed = [&roles.criteria[..], &roles.by].concat();
        let fetched = table.columns_of(&lines.numbers, &needed)?;
        let places = Self::add_columns(&table, &mut figure, &needed, &fetched);
        for (index, sampled) in sample.iter().enumerate() {
            let values = cells_of(&fetched[index]).map(sampled.numbering()).collect();
            figure.criteria.push(criterion(sampled, places[index], values, &weighings[index]));
        }
        if !roles.by.is_empty() {
            let columns = places[roles.criteria.len()..].to_vec();
            figure.groupings.push(Grouping { role: GroupingRole::Part, columns });
        }
        self.finish(&table, figure, &lines.numbers)
    }

    /// Adds what rows and combos have alike. `table` has the query's computed columns, and `numbers`
    /// are those of the rows, or of the members.
    fn finish(&self, table: &Table, mut figure: Figure, numbers: &[u64]) -> Result<Figure> {
        for (name, role) in COLOURING_COLUMNS {
            let columns = figure.added_column(name).map(|column| vec![column]);
            figure.groupings.extend(columns.map(|columns| Grouping { role, columns }));
        }
        figure.is_whole = !self.is_partial();
        if !self.label.is_empty() {
            figure.label = Some(self.add_label(table, &mut figure, numbers)?);
        }
        Ok(figure)
    }

    /// Gives the place in the figure of each of the table's `columns`, and adds any that it lacks
    /// from the `fetched` values.
    fn add_columns(
        table: &Table,
        figure: &mut Figure,
        columns: &[usize],
        fetched: &[Column],
    ) -> Vec<usize> {
        let fields = table.schema().fields;
        let place = |(&column, values): (&usize, &Column)| {
            let field = Field::new(fields[column].name(), values.kind());
            let is_same = |cells: &Cells| cells.added_as.is_none() && cells.name == field.name;
            figure.columns.iter().position(is_same).unwrap_or_else(|| {
                let mut cells = Cells::of(&field, cells_of(values));
                cells.is_printed = false;
                cells.of_members = figure.members.is_some();
                figure.columns.push(cells);
                figure.columns.len() - 1
            })
        };
        columns.iter().zip(fetched).map(place).collect()
    }

    /// Gives the place of the label. Several columns make a new one, with their cells joined.
    fn add_label(&self, table: &Table, figure: &mut Figure, numbers: &[u64]) -> Result<usize> {
        // A label may be any of the table's columns, or `_row`.
        let mut fields = table.schema().fields;
        let row_column = fields.len();
        fields.push(Field::new("_row", ColumnType::Integer));
        let columns = Schema { fields }.find_all(self.label)?;
        let mut places = Vec::new();
        for column in columns {
            if column == row_column {
                places.extend(figure.added_column("_row"));
            } else {
                let fetched = table.columns_of(numbers, &[column])?;
                places.extend(Self::add_columns(table, figure, &[column], &fetched));
            }
        }
        match places[..] {
            [] => Err(Error::usage(message![option("label"), " needs the name of a column"])),
            [only] => Ok(only),
            _ => {
                let parts: Vec<&Cells> = places.iter().map(|&at| &figure.columns[at]).collect();
                figure.columns.push(Cells::joined(&parts));
                Ok(figure.columns.len() - 1)
            }
        }
    }
}

fn cells_of(column: &Column) -> impl Iterator<Item = Value<'_>> {
    (0..column.len()).map(|row| column.value(row))
}

fn criterion(
    sample: &Coordinate,
    column: usize,
    values: Vec<f64>,
    weighing: &Weighing,
) -> Criterion {
    let Coordinate { name, kind, maximise, levels, values: sample } = sample.clone();
    Criterion {
        axis: Axis { label: name, kind, maximise, levels },
        column,
        values,
        sample,
        weighing: weighing.clone(),
    }
}
