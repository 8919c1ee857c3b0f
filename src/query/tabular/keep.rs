//! Keeping the lines of an answer that pass a condition.
//!
//! A query's own condition picks rows before they are compared, so leaving one out can let others
//! in. This one only narrows the answer, and can test the columns that the answer adds.

use super::{AnswerBatch, AnswerTable, Cells, Header, Role, VisitBatch};
use crate::expression::{self, ComputedColumns, Scope};
use crate::filter::{Condition, Predicate};
use crate::message::{message, option};
use crate::subsets::Flow;
use crate::value::{Column, Schema, key};
use crate::{ColumnType, Error, Field, Result, Value};
use std::sync::Arc;

impl<'a> AnswerTable<'a> {
    /// The lines that pass a condition on the answer's own columns, which is written as for
    /// [`Query::filter`](crate::Query::filter).
    ///
    /// ```
    /// use skysift::{OutputFormat, Query, Table};
    ///
    /// let query = Query::new().min(["price"]).max(["rating"]).select(["price"]);
    /// let front = Table::open("examples/hotels.csv")?.skyline_table(&query)?;
    /// let mut csv = Vec::new();
    /// front.keep("price > 195")?.write(OutputFormat::Csv, &mut csv)?;
    /// assert_eq!(csv, b"_row,price\n8,199\n12,241\n");
    /// # Ok::<(), skysift::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the condition is malformed, or names a column that the answer lacks.
    pub fn keep(self, condition: &str) -> Result<Self> {
        self.keep_in_order(condition, &[], Counting::FromOne)
    }

    /// As [`Self::keep`], given the levels of the text columns that have an order.
    pub(crate) fn keep_in_order(
        self,
        condition: &str,
        orders: &[Order],
        counting: Counting,
    ) -> Result<Self> {
        let test = Test::new(condition, &self.header, orders, counting)?;
        let header = self.header.clone();
        let context = self.context.clone();
        let whole = Arc::new(self);
        let reporter = whole.clone();
        let list = move |visit: &mut VisitBatch<'_>| {
            // Whether a set has begun, perhaps in an earlier batch, that has no line kept yet.
            let mut is_set_open = false;
            whole.list(&mut |batch| {
                let kept = test.passing_lines(batch)?;
                let set_starts = surviving_starts(batch.set_starts, &kept, &mut is_set_open);
                visit_lines(batch, &kept, &set_starts, visit)
            })
        };
        Ok(Self::new(header, &context, move || reporter.report(), list))
    }
}

/// A text column's name, and its values from lowest to highest.
pub(crate) struct Order {
    pub column: String,
    pub levels: Vec<String>,
}

/// How a condition numbers rows and sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counting {
    FromOne,
    /// As Python does, where `_row` is called `_position`.
    FromZero,
}

struct Test {
    condition: Condition,
    /// The answer's columns, and those that the condition computes from them.
    schema: Schema,
    computed: ComputedColumns,
    orders: Vec<(String, Vec<String>)>,
    /// The columns that the condition tests, ascending.
    columns: Vec<usize>,
    /// The columns whose numbers are one more than the condition takes them to be.
    shifted: Vec<usize>,
}

impl Test {
    fn new(text: &str, header: &Header, orders: &[Order], counting: Counting) -> Result<Self> {
        let mut schema = Schema { fields: header.distinct_fields() };
        // Here the columns that the query computed are like any other.
        schema.fields.iter_mut().for_each(|field| field.computed = None);
        let mut shifted = Vec::new();
        if counting == Counting::FromZero {
            schema.fields[header.row_column()].name = "_position".to_owned();
            let is_number =
                |&column: &usize| matches!(header.roles[column], Role::Row | Role::Number);
            shifted.extend((0..header.roles.len()).filter(is_number));
        }
        let orders =
            Vec::from_iter(orders.iter().map(|order| (order.column.clone(), order.levels.clone())));
        let mut scope = Scope::new(&schema, &orders);
        scope.scan_condition("keep", text)?;
        let condition = expression::condition("keep", text, scope.schema())?;
        let computed = scope.into_columns();
        let mut columns = Vec::new();
        condition.columns(&mut columns);
        columns.sort_unstable();
        columns.dedup();
        let test = Self { condition, schema, computed, orders, columns, shifted };
        test.predicate()?;
        Ok(test)
    }

    /// The condition for the columns' present types. A computed one may widen from batch to batch.
    fn predicate(&self) -> Result<Predicate> {
        let schema = self.computed.extend(self.schema.clone());
        let binder = |column: usize| {
            let field = &schema.fields[column];
            let order = self.orders.iter().find(|(name, _)| *name == field.name);
            let slot = self.columns.partition_point(|&other| other < column);
            (slot, field, order.map(|(_, levels)| &levels[..]))
        };
        Predicate::bind(&self.condition, &binder)
    }

    fn passing_lines(&self, batch: &AnswerBatch<'_>) -> Result<Vec<usize>> {
        let gather = |&column: &usize| {
            let shift = i128::from(self.shifted.contains(&column));
            let values = (0..batch.len).map(|line| match batch.value(line, column) {
                Value::Integer(number) => Value::Integer(number - shift),
                value => value,
            });
            to_column(&self.schema.fields[column], values)
        };
        let inputs = self.computed.extend(self.schema.clone()).stored_inputs(&self.columns);
        let inputs: Vec<Column> = inputs.iter().map(gather).collect::<Result<_>>()?;
        let columns = self.computed.evaluate(&self.schema, &self.columns, &inputs)?;
        let predicate = self.predicate()?;
        Ok((0..batch.len).filter(|&line| predicate.matches(&columns, line)).collect())
    }
}

fn to_column<'v>(field: &Field, values: impl Iterator<Item = Value<'v>>) -> Result<Column> {
    let mut column = Column::new(field.kind);
    for value in values {
        match value {
            Value::Missing => column.push_missing(),
            Value::Text(text) => column.push_text(text),
            _ => column.push_key(key_of(value, field.kind).ok_or_else(|| {
                let name = &field.name;
                Error::limit(message![
                    option("keep"),
                    " cannot compare {value} in column {name:?}, as it passes 64 bits"
                ])
            })?),
        }
    }
    Ok(column)
}

/// The key of a value in a column of its type. An exact sum may be too large to have one.
fn key_of(value: Value<'_>, kind: ColumnType) -> Option<u64> {
    let signed = |number: i128| i64::try_from(number).ok().map(key::from_i64);
    match (value, kind) {
        (Value::Float32(number), _) => Some(key::from_f64(number.into())),
        (_, kind) if kind.is_float() => value.as_f64().map(key::from_f64),
        (Value::Boolean(flag), _) => Some(flag.into()),
        (Value::Integer(number), ColumnType::Unsigned) => number.try_into().ok(),
        (Value::Integer(digits) | Value::Decimal { digits, .. }, _) => signed(digits),
        (Value::Duration(nanos), _) => signed(nanos),
        (Value::Date(count) | Value::Time(count), _) => signed(count.into()),
        (Value::Timestamp { nanos, .. }, ColumnType::Timestamp { nanos: true, .. }) => {
            signed(nanos)
        }
        (Value::Timestamp { nanos, .. }, _) => signed(nanos / 1000),
        _ => None,
    }
}

/// The places among the `kept` lines at which a set begins.
fn surviving_starts(starts: &[usize], kept: &[usize], is_set_open: &mut bool) -> Vec<usize> {
    let mut places = Vec::from_iter(is_set_open.then_some(0));
    places.extend(starts.iter().map(|&start| kept.partition_point(|&line| line < start)));
    places.dedup();
    *is_set_open = places.pop_if(|place| *place == kept.len()).is_some();
    places
}

fn visit_lines(
    batch: &AnswerBatch<'_>,
    lines: &[usize],
    set_starts: &[usize],
    visit: &mut VisitBatch<'_>,
) -> Flow {
    if lines.is_empty() {
        return Ok(());
    }
    let indices_of = |cells: &Cells<'_>| lines.iter().map(|&l| cells.index(l) as u32).collect();
    let indices: Vec<Vec<u32>> = batch.columns.iter().map(indices_of).collect();
    let columns = batch.columns.iter().zip(&indices);
    let columns = columns.map(|(cells, indices)| Cells { indices: Some(indices), ..*cells });
    visit(&AnswerBatch { set_starts, ..AnswerBatch::new(lines.len(), columns) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_begins_at_its_first_kept_line_even_in_a_later_batch() {
        let mut is_set_open = false;
        assert_eq!(surviving_starts(&[0, 2, 4, 6], &[1, 4, 5], &mut is_set_open), [0, 1]);
        assert!(surviving_starts(&[], &[], &mut is_set_open).is_empty());
        assert_eq!(surviving_starts(&[3], &[2, 3], &mut is_set_open), [0, 1]);
        assert!(surviving_starts(&[], &[0], &mut is_set_open).is_empty());
    }
}
