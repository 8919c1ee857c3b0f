//! Numbering rows by their values, and by their roles.

use super::question::Question;
use crate::filter::{Condition, Predicate};
use crate::runtime::lock;
use crate::scan::{Matcher, Spec};
use crate::value::{Column, Schema};
use crate::{ColumnType, Result};
use foldhash::HashMap;
use std::sync::Mutex;

/// Where each column is among those that a spec reads.
pub(super) struct Slots<'a> {
    spec: &'a Spec,
    pub schema: Schema,
    pub columns: Vec<usize>,
}

impl<'a> Slots<'a> {
    pub(super) fn new(spec: &'a Spec, schema: Schema) -> Self {
        Self { spec, schema, columns: spec.columns() }
    }

    pub(super) fn of(&self, column: usize) -> usize {
        self.columns.partition_point(|&other| other < column)
    }

    pub(super) fn bind(&self, condition: &Condition) -> Result<Predicate> {
        let binder =
            |column| (self.of(column), &self.schema.fields[column], self.spec.levels(column));
        Predicate::bind(condition, &binder)
    }

    /// Whether each row passes a condition, given a column for each slot.
    pub(super) fn test(&self, condition: &Condition, columns: &[Column]) -> Result<Vec<bool>> {
        let predicate = self.bind(condition)?;
        Ok((0..columns[0].len()).map(|row| predicate.matches(columns, row)).collect())
    }
}

/// The distinct values of a column, numbered from zero.
pub(super) struct ValueNumbers {
    numbers: Vec<Option<u32>>,
    pub distinct: usize,
}

impl ValueNumbers {
    pub(super) fn new(column: &Column) -> Self {
        let mut known = HashMap::<(&str, u64), u32>::default();
        let number = |row: usize| {
            let key = column.key(row)?;
            let is_text = column.kind() == ColumnType::Text;
            let cell = if is_text { (column.text(row), 0) } else { ("", key) };
            let next = known.len() as u32;
            Some(*known.entry(cell).or_insert(next))
        };
        let numbers = (0..column.len()).map(number).collect();
        Self { numbers, distinct: known.len() }
    }

    /// `None` if the row's value is missing.
    #[inline]
    pub(super) fn of(&self, row: usize) -> Option<usize> {
        self.numbers[row].map(|number| number as usize)
    }
}

/// Numbers the roles of rows as threads come across them. A role is the categories that a row names
/// and the counted conditions that it passes.
pub(super) struct Roles {
    /// Each with the slot of its column.
    matchers: Vec<(usize, Matcher)>,
    counted: Vec<Predicate>,
    known: Mutex<HashMap<Vec<u64>, u64>>,
}

impl Roles {
    pub(super) fn new(question: &Question, slots: &Slots<'_>) -> Result<Self> {
        let categories = question.spec.categories.iter();
        let counted = question.counted().map(|written| slots.bind(&written.condition));
        Ok(Self {
            matchers: categories.map(|each| (slots.of(each.column), Matcher::new(each))).collect(),
            counted: counted.collect::<Result<_>>()?,
            known: Mutex::default(),
        })
    }

    /// A number for each of some rows, which are given with their parts. Two rows get the same one
    /// if they have the same part and the same role.
    pub(super) fn number(
        &self,
        columns: &[Column],
        rows: impl Iterator<Item = (usize, u64)>,
    ) -> Vec<u64> {
        let mut seen = HashMap::<Vec<u64>, u64>::default();
        let mut role = Vec::new();
        let number = |(row, part): (usize, u64)| {
            role.clear();
            role.push(part);
            role.extend(self.counted.iter().map(|each| u64::from(each.matches(columns, row))));
            for (slot, matcher) in &self.matchers {
                let named = matcher.named(columns[*slot].value(row));
                role.push(named.len() as u64);
                role.extend(named.into_iter().map(|category| category as u64));
            }
            if let Some(&number) = seen.get(&role) {
                return number;
            }
            let mut known = lock(&self.known);
            let next = known.len() as u64;
            let number = *known.entry(role.clone()).or_insert(next);
            seen.insert(role.clone(), number);
            number
        };
        rows.map(number).collect()
    }
}
