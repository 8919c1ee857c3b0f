//! Working out one aggregate of a set of rows.

use super::aggregate::{Aggregate, Measure};
use super::labels::Slots;
use super::totals::Totals;
use crate::combos::Fold;
use crate::runtime::Context;
use crate::scan::{self, Spec};
use crate::value::decimal::Decimal;
use crate::value::{Column, key};
use crate::{ColumnType, Error, Field, Result, Value};

pub(super) struct Evaluator {
    pub measure: Measure,
    values: Values,
}

enum Values {
    /// For a sum, an average, or a count, which is the sum of ones and zeros.
    Summed(Totals),
    /// For a minimum or a maximum: each row's rank, best first, and its value.
    Ranked { ranks: Vec<u64>, column: Column },
}

/// What evaluators are made from.
pub(super) struct Source<'a> {
    pub spec: &'a Spec,
    pub slots: &'a Slots<'a>,
    /// A column for each slot.
    pub columns: &'a [Column],
    /// The most rows in a set.
    pub size: usize,
    pub context: &'a Context,
}

impl Source<'_> {
    /// The values that an aggregate adds up.
    pub(super) fn totals(&self, aggregate: &Aggregate) -> Result<Totals> {
        match aggregate {
            &Aggregate::Of { column, .. } => {
                let Field { name, kind, .. } = &self.slots.schema.fields[column];
                if !kind.is_numeric() || self.spec.levels(column).is_some() {
                    return Err(Error::input(format!(
                        "column {name:?} holds no numbers to add up; use min({name}) or max({name})"
                    )));
                }
                Ok(Totals::new(&self.columns[self.slots.of(column)], name, self.size, self.context))
            }
            Aggregate::Count(written) => {
                let passes = self.slots.test(&written.condition, self.columns)?;
                let keys = passes.into_iter().map(|passes| key::from_i64(passes.into())).collect();
                let ones = Column::from_keys(ColumnType::Integer, keys, Vec::new());
                Ok(Totals::new(&ones, &written.text, self.size, self.context))
            }
        }
    }
}

impl Evaluator {
    pub(super) fn new(measure: &Measure, source: &Source<'_>) -> Result<Self> {
        let values = match measure.criterion().filter(|_| measure.fold() != Fold::Sum) {
            None => Values::Summed(source.totals(&measure.aggregate)?),
            Some(criterion) => {
                let column = source.columns[source.slots.of(criterion.column)].clone();
                let levels = source.spec.levels(criterion.column);
                Values::Ranked { ranks: scan::ranks(&column, measure.maximise, levels), column }
            }
        };
        Ok(Self { measure: measure.clone(), values })
    }

    /// A row's value as a problem has it, smaller being better.
    pub(super) fn cost(&self, row: u32) -> i128 {
        match &self.values {
            Values::Summed(totals) => totals.cost(row as usize, self.measure.maximise),
            Values::Ranked { ranks, .. } => ranks[row as usize].into(),
        }
    }

    /// The aggregate of the rows' costs.
    pub(super) fn total_cost(&self, rows: &[u32]) -> i128 {
        let fold = self.measure.fold();
        rows.iter().fold(fold.identity(), |total, &row| fold.apply(total, self.cost(row)))
    }

    pub(super) fn kind(&self) -> ColumnType {
        match &self.values {
            _ if self.measure.aggregate.is_average() => ColumnType::Float,
            Values::Summed(totals) => totals.kind(),
            Values::Ranked { column, .. } => column.kind(),
        }
    }

    pub(super) fn value(&self, rows: &[u32]) -> Value<'_> {
        match &self.values {
            Values::Summed(totals) if self.measure.aggregate.is_average() => {
                average(totals.sum(rows), rows.len())
            }
            Values::Summed(totals) => totals.sum(rows),
            Values::Ranked { ranks, column } => {
                let ranked = rows.iter().map(|&row| (ranks[row as usize], row as usize));
                let is_best = self.measure.fold() == Fold::Best;
                let extreme = if is_best { ranked.min() } else { ranked.max() };
                extreme.map_or(Value::Missing, |(_, row)| column.value(row))
            }
        }
    }
}

/// Divides in decimal where that is exact, so that a sum of 0.3 over three rows is 0.1.
fn average(sum: Value<'_>, rows: usize) -> Value<'static> {
    let in_decimal = Decimal::of(sum).and_then(|sum| {
        let spare_digits = 37 - sum.magnitude() + sum.exponent;
        let scale = 10i128.checked_pow(spare_digits.try_into().ok()?)?;
        let digits = sum.digits.checked_mul(scale)? / rows as i128;
        format!("{digits}e{}", sum.exponent - spare_digits).parse().ok()
    });
    let in_binary = sum.as_f64().map(|sum| sum / rows as f64);
    in_decimal.or(in_binary).map_or(Value::Missing, Value::Float)
}
