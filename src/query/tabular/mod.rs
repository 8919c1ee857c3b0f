//! An answer as a table: its columns, and its lines as one stream of batches.
//!
//! Everything that an answer adds to its rows, such as `_row`, `_group` and the aggregates, is put
//! together here. The writers and the bindings only convert the batches.

mod batch;
mod keep;
mod sets;

pub use batch::AnswerBatch;
pub(crate) use batch::{Cells, Repeats, Values};
pub(crate) use keep::{Counting, Order};
pub(crate) use sets::WhichSets;

use super::{Report, Rows};
use crate::runtime::Context;
use crate::subsets::{Flow, finished};
use crate::{ColumnType, Field, Result};
use std::fmt;

/// Takes the next batch of an answer.
pub(crate) type VisitBatch<'v> = dyn FnMut(&AnswerBatch<'_>) -> Flow + Send + 'v;

/// What a column of an answer is, for front ends that count or name things their own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A column of the table that was queried.
    Own,
    /// `_row`: the number of the line's row, from 1.
    Row,
    /// A number from 1 that Python counts from 0: that of a set, or of another row.
    Number,
    /// Any other column that the answer adds.
    Added,
}

/// The columns of an answer, from left to right.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub fields: Vec<Field>,
    pub roles: Vec<Role>,
}

impl Header {
    pub(super) fn push(&mut self, field: Field, role: Role) {
        self.fields.push(field);
        self.roles.push(role);
    }

    /// Appends a column that the answer adds.
    pub(super) fn add(&mut self, name: &str, kind: ColumnType) {
        self.push(Field::new(name, kind), Role::Added);
    }

    /// Appends a column that holds the number of a set or of another row.
    pub(super) fn add_number(&mut self, name: &str) {
        self.push(Field::new(name, ColumnType::Integer), Role::Number);
    }

    /// The place of `_row`.
    pub(crate) fn row_column(&self) -> usize {
        self.roles.iter().position(|&role| role == Role::Row).unwrap_or(0)
    }

    /// The place of a column that the answer adds after its rows.
    pub(crate) fn added_column(&self, name: &str) -> Option<usize> {
        let mut columns = self.fields.iter().zip(&self.roles);
        columns.position(|(field, &role)| role == Role::Added && field.name == name)
    }

    /// The columns under the names that are printed.
    pub(crate) fn distinct_fields(&self) -> Vec<Field> {
        with_distinct_names(&self.fields)
    }

    /// Appends `_row` and the table's selected columns.
    pub(super) fn add_rows(&mut self, selected: &[Field]) {
        self.push(Field::new("_row", ColumnType::Integer), Role::Row);
        for field in selected {
            self.push(field.clone(), Role::Own);
        }
    }
}

/// An answer as a table, with the columns that the command line prints. Its lines are made as they
/// are read, a batch at a time, so it can be far larger than memory. It can be read again.
///
/// ```
/// use skysift::{OutputFormat, Query, Table};
///
/// let query = Query::new().min(["price"]).max(["rating"]).select(["hotel"]);
/// let groups = Table::open("examples/hotels.csv")?.groups(&query, 2)?;
/// let mut csv = Vec::new();
/// groups.to_table(Some(1)).write(OutputFormat::Csv, &mut csv)?;
/// assert_eq!(csv, b"_group,_row,hotel\n1,5,Anchor Suites\n1,8,Pebble Inn\n");
/// # Ok::<(), skysift::Error>(())
/// ```
pub struct AnswerTable<'a> {
    pub(crate) header: Header,
    /// The threads and the memory that writing it may use.
    pub(crate) context: Context,
    list: Box<dyn Fn(&mut VisitBatch<'_>) -> Flow + Send + Sync + 'a>,
    report: Box<dyn Fn() -> Report + Send + Sync + 'a>,
}

impl<'a> AnswerTable<'a> {
    /// `list` hands out batches with the columns of `header`, in order.
    pub(super) fn new(
        header: Header,
        context: &Context,
        report: impl Fn() -> Report + Send + Sync + 'a,
        list: impl Fn(&mut VisitBatch<'_>) -> Flow + Send + Sync + 'a,
    ) -> Self {
        Self { header, context: context.clone(), list: Box::new(list), report: Box::new(report) }
    }

    /// The columns: the table's selected ones, and those that the answer adds around them.
    pub fn fields(&self) -> &[Field] {
        &self.header.fields
    }

    /// Hands `visit` every batch in order, one at a time but not always on this thread.
    ///
    /// # Errors
    ///
    /// If `visit` fails, if the table can no longer be read, or if the work is cancelled.
    pub fn for_each_batch(
        &self,
        mut visit: impl FnMut(&AnswerBatch<'_>) -> Result<()> + Send,
    ) -> Result<()> {
        finished(self.list(&mut |batch| Ok(visit(batch)?)))
    }

    /// The work done so far, and notices for the user.
    pub fn report(&self) -> Report {
        (self.report)()
    }

    /// The same answer, for something that takes one and must leave this one usable.
    #[cfg(feature = "bindings")]
    pub(crate) fn borrowed(&self) -> AnswerTable<'_> {
        let list = |visit: &mut VisitBatch<'_>| self.list(visit);
        AnswerTable::new(self.header.clone(), &self.context, || self.report(), list)
    }

    /// As [`Self::for_each_batch`], for a visitor that may stop early.
    pub(crate) fn list(&self, visit: &mut VisitBatch<'_>) -> Flow {
        (self.list)(visit)
    }
}

impl fmt::Debug for AnswerTable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnswerTable").field("fields", &self.fields()).finish_non_exhaustive()
    }
}

/// The cells of `_row` and of the selected columns, for the rows at some indices or else for all.
pub(super) fn row_cells<'a>(
    rows: &'a Rows,
    indices: Option<&'a [u32]>,
) -> impl Iterator<Item = Cells<'a>> {
    let columns = rows.columns.iter().map(Values::Column);
    let all = [Values::Numbers(rows.numbers())].into_iter().chain(columns);
    all.map(move |values| Cells { values, indices })
}

pub(crate) fn with_distinct_names(fields: &[Field]) -> Vec<Field> {
    let mut taken = foldhash::HashSet::default();
    let rename = |field: &Field| {
        let mut name = field.name.clone();
        let mut copy = 1;
        while !taken.insert(name.clone()) {
            copy += 1;
            name = format!("{}_{copy}", field.name);
        }
        Field { name, ..field.clone() }
    };
    fields.iter().map(rename).collect()
}
