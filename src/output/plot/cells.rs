//! A column of a figure, and whether it can name what is drawn.

use crate::output::text::push_value;
use crate::value::Column;
use crate::{ColumnType, Field, Value};
use foldhash::HashSet;

/// A column, with each cell spelt as the command prints it.
#[derive(Clone, Debug)]
pub(super) struct Cells {
    pub name: String,
    pub kind: ColumnType,
    /// Whether the answer has it. Other columns only help to draw.
    pub is_printed: bool,
    /// If the answer adds it, as it does `_row`, the name that it has unless that is taken.
    pub added_as: Option<String>,
    /// Whether it has a cell for each member of the combos, rather than for each item.
    pub of_members: bool,
    /// Whether it numbers rows or sets, from 1.
    pub is_number: bool,
    spelt: Column,
}

impl Cells {
    /// An empty, printed column of the items.
    pub(super) fn new(field: &Field) -> Self {
        Self {
            name: field.name.clone(),
            kind: field.kind,
            is_printed: true,
            added_as: None,
            of_members: false,
            is_number: false,
            spelt: Column::new(ColumnType::Text),
        }
    }

    pub(super) fn of<'v>(field: &Field, values: impl Iterator<Item = Value<'v>>) -> Self {
        let mut cells = Self::new(field);
        values.for_each(|value| cells.push(value));
        cells
    }

    /// An unprinted column of the cells of one or more others, side by side.
    pub(super) fn joined(parts: &[&Self]) -> Self {
        let name = parts.iter().map(|part| &part.name[..]).collect::<Vec<_>>().join(", ");
        let mut joined = Self::new(&Field::new(name, ColumnType::Text));
        joined.is_printed = false;
        joined.of_members = parts[0].of_members;
        for index in 0..parts[0].len() {
            let cells: Vec<&str> = parts.iter().filter_map(|part| part.get(index)).collect();
            let text = cells.join(" ");
            joined.push(if text.is_empty() { Value::Missing } else { Value::Text(&text) });
        }
        joined
    }

    pub(super) fn push(&mut self, value: Value<'_>) {
        match value {
            Value::Missing => self.spelt.push_missing(),
            Value::Text(text) => self.spelt.push_text(text),
            _ => {
                let mut text = String::new();
                push_value(&value, &mut text);
                self.spelt.push_text(&text);
            }
        }
    }

    /// Takes 1 from each cell of a column of integers.
    #[cfg(feature = "bindings")]
    pub(super) fn count_from_zero(&mut self) {
        let old = std::mem::replace(&mut self.spelt, Column::new(ColumnType::Text));
        for index in 0..old.len() {
            let number = old.text(index).parse::<i128>();
            self.push(number.map_or(Value::Missing, |number| Value::Integer(number - 1)));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.spelt.len()
    }

    /// The memory that the cells take.
    pub(super) fn bytes(&self) -> usize {
        self.spelt.bytes()
    }

    /// `None` is a missing value.
    pub(super) fn get(&self, index: usize) -> Option<&str> {
        (!self.spelt.is_missing(index)).then(|| self.spelt.text(index))
    }

    /// The number of different names in it, which is zero unless it is text.
    pub(super) fn distinct_names(&self) -> usize {
        if self.kind != ColumnType::Text {
            return 0;
        }
        let names = (0..self.len()).filter_map(|index| self.get(index));
        names.filter(|name| !name.is_empty()).collect::<HashSet<_>>().len()
    }
}
