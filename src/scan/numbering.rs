//! Numbering the values of columns: the parts of a partition, and the levels of an order.

use crate::kernel;
use crate::runtime::lock;
use crate::value::{Column, Value};
use foldhash::HashMap;
use std::sync::Mutex;

/// The places of some names in a list. A value has a name's place if it prints as that name.
pub(crate) struct Places(HashMap<String, u64>);

impl Places {
    pub(crate) fn new(names: &[String]) -> Self {
        Self(names.iter().map(|name| name.trim().to_owned()).zip(0..).collect())
    }

    pub(crate) fn highest(&self) -> u64 {
        self.0.len().saturating_sub(1) as u64
    }

    pub(crate) fn of_name(&self, name: &str) -> Option<u64> {
        self.0.get(name.trim()).copied()
    }

    pub(crate) fn of(&self, value: Value<'_>) -> Option<u64> {
        match value {
            Value::Missing => None,
            Value::Text(text) => self.of_name(text),
            value => self.of_name(&value.to_string()),
        }
    }
}

/// Each row's rank in a criterion, best first and missing last. `levels` is the column's order.
pub(crate) fn ranks(column: &Column, maximise: bool, levels: Option<&[String]>) -> Vec<u64> {
    let places = levels.map(Places::new);
    let key = |row| {
        places.as_ref().map_or_else(|| column.key(row), |places| places.of(column.value(row)))
    };
    let turned =
        |key: Option<u64>| key.map_or(1 << 64, |key| u128::from(if maximise { !key } else { key }));
    kernel::ranks((0..column.len()).map(key).map(turned))
}

/// Numbers each combination of values from zero, as threads come across it.
#[derive(Default)]
pub(super) struct Numbering(Mutex<HashMap<Vec<u8>, u64>>);

impl Numbering {
    pub(super) fn len(&self) -> u64 {
        lock(&self.0).len() as u64
    }

    /// The number of a row's values in `columns`, if they have one yet.
    pub(super) fn find(&self, columns: &[&Column], row: usize) -> Option<u64> {
        let mut bytes = Vec::new();
        spell(columns, row, &mut bytes);
        lock(&self.0).get(&bytes).copied()
    }

    /// The number of each of `rows`, by its values in `columns`.
    pub(super) fn number(
        &self,
        columns: &[&Column],
        rows: impl Iterator<Item = usize>,
    ) -> Vec<u64> {
        let mut seen = HashMap::<Vec<u8>, u64>::default();
        let mut bytes = Vec::new();
        let number = |row: usize| {
            spell(columns, row, &mut bytes);
            if let Some(&number) = seen.get(&bytes) {
                return number;
            }
            let mut all = lock(&self.0);
            let next = all.len() as u64;
            let number = *all.entry(bytes.clone()).or_insert(next);
            seen.insert(bytes.clone(), number);
            number
        };
        rows.map(number).collect()
    }
}

/// Replaces `bytes` with a spelling of a row's values that no other values have.
fn spell(columns: &[&Column], row: usize, bytes: &mut Vec<u8>) {
    bytes.clear();
    for column in columns {
        match column.value(row) {
            Value::Missing => {}
            Value::Text(text) => bytes.extend_from_slice(text.as_bytes()),
            _ => bytes.extend([&[0][..], &column.keys()[row].to_le_bytes()].into_iter().flatten()),
        }
        // Neither byte occurs in UTF-8, and a key has a fixed length.
        bytes.push(if column.is_missing(row) { 0xfe } else { 0xff });
    }
}
