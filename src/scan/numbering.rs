//! Numbering the values of a column: by a list of names, or by rank.

use crate::kernel;
use crate::parse::amount_in;
use crate::value::decimal::Decimal;
use crate::value::{Column, ColumnType, Value};
use foldhash::HashMap;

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
            value => self.of_name(&value.to_string()).or_else(|| self.of_measurement(value)),
        }
    }

    /// The place of a value that prints in another unit than its name has: `1000GB` for `1TB`.
    fn of_measurement(&self, value: Value<'_>) -> Option<u64> {
        let kind = match value {
            Value::Duration(_) => ColumnType::Duration,
            Value::Quantity { unit, .. } => ColumnType::Quantity(unit),
            _ => return None,
        };
        let amount = Decimal::of(value)?;
        let equal = self.0.iter().filter(|(name, _)| amount_in(name, kind) == Some(amount));
        equal.map(|(_, &place)| place).min()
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
