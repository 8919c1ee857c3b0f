//! The lines of an answer, gathered into a figure's items and members.

use super::Cells;
use crate::query::tabular::Role;
use crate::{AnswerBatch, AnswerTable, ColumnType, Field, Result, Rows, Value};
use foldhash::HashMap;

/// Whether an added column shows a filling, which differs between the members of one combo.
fn is_filling(field: &Field, role: Role) -> bool {
    role == Role::Added && (field.name == "_as" || field.name.starts_with("_as_"))
}

/// An answer's columns. Those of a combo have a cell for each combo, and those of its members a
/// cell for each different member.
pub(super) struct Lines {
    pub columns: Vec<Cells>,
    /// The `_row` of each row, or of each member.
    pub numbers: Vec<u64>,
    /// Each combo's indices among the members. Empty if the items are rows.
    pub members: Vec<Vec<u32>>,
}

impl Lines {
    /// Rows that are in memory, with `_row` first.
    pub(super) fn of_rows(rows: &Rows) -> Self {
        let numbers = rows.numbers().iter().map(|&number| Value::Integer(number.into()));
        let mut columns = vec![Cells::of(&Field::new("_row", ColumnType::Integer), numbers)];
        columns[0].added_as = Some("_row".to_owned());
        for (column, field) in rows.fields().iter().enumerate() {
            columns.push(Cells::of(field, (0..rows.len()).map(|row| rows.value(row, column))));
        }
        Self { columns, numbers: rows.numbers().to_vec(), members: Vec::new() }
    }

    /// Reads an answer, keeping the columns that are `wanted`. `on_item` sees the first line of
    /// each row or combo.
    pub(super) fn read(
        answer: &AnswerTable<'_>,
        wanted: impl Fn(&Field, Role) -> bool,
        mut on_item: impl FnMut(&AnswerBatch<'_>, usize) + Send,
    ) -> Result<Self> {
        let roles = &answer.header.roles;
        let row_column = answer.header.row_column();
        // Only an answer of sets has columns before `_row`.
        let is_of_sets = row_column > 0;
        let fillings = (0..roles.len()).filter(|&at| is_filling(&answer.fields()[at], roles[at]));
        let fillings: Vec<usize> = fillings.collect();
        let mut sources = Vec::new();
        let mut columns = Vec::new();
        for (source, (field, &role)) in
            answer.header.distinct_fields().iter().zip(roles).enumerate()
        {
            if wanted(field, role) {
                let is_added = !matches!(role, Role::Row | Role::Own);
                let is_filling = fillings.contains(&source);
                let mut cells = Cells::new(field);
                cells.added_as = (role != Role::Own).then(|| answer.fields()[source].name.clone());
                cells.is_number = matches!(role, Role::Row | Role::Number);
                cells.of_members = is_of_sets && (!is_added || is_filling);
                sources.push(source);
                columns.push(cells);
            }
        }

        let mut lines = Self { columns, numbers: Vec::new(), members: Vec::new() };
        let mut known_members = HashMap::default();
        answer.for_each_batch(|batch| {
            for line in 0..batch.len {
                let number = match batch.value(line, row_column) {
                    Value::Integer(number) => number as u64,
                    _ => 0,
                };
                if !is_of_sets || batch.set_starts.binary_search(&line).is_ok() {
                    on_item(batch, line);
                    lines.push_cells(batch, line, &sources, false);
                    lines.members.extend(is_of_sets.then(Vec::new));
                }
                if !is_of_sets {
                    lines.numbers.push(number);
                    continue;
                }
                let filled = fillings.iter().map(|&column| batch.value(line, column).to_string());
                let filled: Vec<String> = filled.collect();
                let member = *known_members.entry((number, filled)).or_insert_with(|| {
                    lines.push_cells(batch, line, &sources, true);
                    lines.numbers.push(number);
                    lines.numbers.len() as u32 - 1
                });
                if let Some(combo) = lines.members.last_mut() {
                    combo.push(member);
                }
            }
            let bytes = lines.columns.iter().map(Cells::bytes).sum();
            answer.context.require_memory(bytes, "the picture", || "draw a smaller answer")?;
            answer.context.check()
        })?;
        Ok(lines)
    }

    /// Adds a line's cells to the columns of the members, or else to those of the items.
    fn push_cells(
        &mut self,
        batch: &AnswerBatch<'_>,
        line: usize,
        sources: &[usize],
        of_members: bool,
    ) {
        for (cells, &source) in self.columns.iter_mut().zip(sources) {
            if cells.of_members == of_members {
                cells.push(batch.value(line, source));
            }
        }
    }
}
