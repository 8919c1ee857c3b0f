//! An answer that is only numbers: a count, or the hypervolume of each part.

use crate::query::answer::Meter;
use crate::query::front::BATCH_LINES;
use crate::query::tabular::{AnswerBatch, AnswerTable, Cells, Header, Role, Values};
use crate::runtime::pieces;
use crate::value::Column;
use crate::{ColumnType, Field};

/// A small table whose last column has the numbers.
#[derive(Clone, Debug)]
pub(in crate::query) struct Summary {
    header: Header,
    columns: Vec<Column>,
}

impl Summary {
    pub(in crate::query) fn count(rows: u64) -> Self {
        let mut header = Header::default();
        header.add("_count", ColumnType::Integer);
        Self { header, columns: vec![Column::of_counts([rows])] }
    }

    /// A volume for each part, after the columns that tell the parts apart.
    pub(super) fn hypervolumes(parts: Vec<(Field, Column)>, volumes: &[f64]) -> Self {
        let mut header = Header::default();
        let mut columns = Vec::new();
        for (field, column) in parts {
            header.push(field, Role::Own);
            columns.push(column);
        }
        header.add("_hypervolume", ColumnType::Float);
        columns.push(Column::of_floats(volumes));
        Self { header, columns }
    }

    /// The volume, if that is all there is.
    pub(in crate::query) fn lone_hypervolume(&self) -> Option<f64> {
        let [only] = &self.columns[..] else { return None };
        only.value(0).as_f64().filter(|_| only.kind() == ColumnType::Float)
    }

    pub(in crate::query) fn into_table(self, meter: Meter) -> AnswerTable<'static> {
        let Self { header, columns } = self;
        let context = meter.context.clone();
        AnswerTable::new(
            header,
            &context,
            move || meter.report(),
            move |visit| {
                for lines in pieces(0..columns[0].len(), BATCH_LINES) {
                    let indices = Vec::from_iter(lines.start as u32..lines.end as u32);
                    let cells =
                        |column| Cells { values: Values::Column(column), indices: Some(&indices) };
                    visit(&AnswerBatch::new(indices.len(), columns.iter().map(cells)))?;
                }
                Ok(())
            },
        )
    }
}

/// A sum of floats without its last two digits, which are those that rounding has spoilt.
pub(crate) fn tidy(sum: f64) -> f64 {
    if sum.fract() == 0.0 { sum } else { format!("{sum:.14e}").parse().unwrap_or(sum) }
}
