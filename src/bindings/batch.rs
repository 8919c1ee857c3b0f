//! Answers as Arrow batches, with the types that they have in Parquet files, and counted as Python
//! counts.

use crate::output::arrow;
use crate::query::tabular::Role;
use crate::{AnswerTable, Cube, Error, Explanation, Result};
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Field, Schema, SchemaRef};
use std::sync::Arc;

/// A whole answer. Rows and sets are numbered from 0, `_row` is called `_position`, and an added
/// column takes the place of one of the table's with the same name.
pub struct ArrowAnswer {
    /// The columns.
    pub schema: SchemaRef,
    /// The lines.
    pub batches: Vec<RecordBatch>,
}

impl ArrowAnswer {
    /// The column of row numbers.
    pub const POSITION: &str = "_position";

    /// Reads an answer to its end.
    pub fn collect(answer: &AnswerTable<'_>) -> Result<Self> {
        let fields = answer.fields();
        let roles = &answer.header.roles;
        let name = |column: usize| match roles[column] {
            Role::Row => Self::POSITION,
            _ => fields[column].name(),
        };
        let (own, added): (Vec<usize>, Vec<usize>) =
            (0..fields.len()).partition(|&column| roles[column] == Role::Own);
        let is_replaced = |&column: &usize| added.iter().any(|&other| name(other) == name(column));
        let mut shown: Vec<usize> = own.into_iter().filter(|own| !is_replaced(own)).collect();
        shown.extend(&added);
        shown.sort_unstable();

        let declare =
            |&column: &usize| Field::new(name(column), arrow::data_type(fields[column].kind), true);
        let schema = Arc::new(Schema::new(shown.iter().map(declare).collect::<Vec<_>>()));
        let mut batches = Vec::new();
        answer.for_each_batch(|batch| {
            let convert = |&column: &usize| {
                let array = arrow::array(batch.columns[column], batch.len, fields[column].kind);
                let array = array.map_err(|value| {
                    let name = name(column);
                    Error::input(format!("{value} in column {name:?} does not fit its Arrow type"))
                })?;
                let counts_from_one = matches!(roles[column], Role::Row | Role::Number);
                Ok(if counts_from_one { counted_from_zero(&array) } else { array })
            };
            let arrays = shown.iter().map(convert).collect::<Result<_>>()?;
            let converted = RecordBatch::try_new(schema.clone(), arrays);
            batches.push(converted.map_err(|error| {
                Error::input(format!("cannot give this answer as Arrow: {error}"))
            })?);
            answer.context.check()
        })?;
        if batches.is_empty() {
            // Some readers take their columns from the first batch.
            batches.push(RecordBatch::new_empty(schema.clone()));
        }
        Ok(Self { schema, batches })
    }
}

fn counted_from_zero(numbers: &ArrayRef) -> ArrayRef {
    let numbers = numbers.as_primitive::<Int64Type>();
    // What lies under a null may be any number.
    Arc::new(numbers.unary::<_, Int64Type>(|number| number.wrapping_sub(1)))
}

/// The rows of a cube that have these numbers.
pub fn cube_rows<'a>(cube: &'a Cube, numbers: &[u64]) -> Result<AnswerTable<'a>> {
    cube.table_of_rows(numbers)
}

/// Every row that an explanation names.
pub fn explained_rows(why: &Explanation) -> AnswerTable<'_> {
    why.table_of_rows()
}
