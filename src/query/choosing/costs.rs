//! A criterion's values as costs: floats where lower is better, and a missing value is infinite.
//!
//! An ordered value counts as its place in the order, a date in days, and a time in seconds.

use crate::choose::Scale;
use crate::parse::{self, DateOrder};
use crate::scan::{Access, Criterion, Places, Spec};
use crate::value::{Column, key};
use crate::{ColumnType, Result};

const NANOS_PER_SECOND: f64 = 1e9;
const SECONDS_PER_DAY: f64 = 86_400.0;

/// Turns the values of one criterion into costs.
pub(crate) struct Costs {
    /// Minus one if the criterion is maximised, and else one.
    sign: f64,
    order: Option<Places>,
}

impl Costs {
    pub(in crate::query) fn new(spec: &Spec, criterion: Criterion) -> Self {
        let order = spec.levels(criterion.column).map(Places::new);
        Self { order, ..Self::plain(criterion.maximise) }
    }

    /// For a criterion that has no order.
    pub(crate) fn plain(maximise: bool) -> Self {
        Self { sign: if maximise { -1.0 } else { 1.0 }, order: None }
    }

    pub(crate) fn of_column(&self, column: &Column) -> Vec<f64> {
        let rows = 0..column.len();
        if let Some(order) = &self.order {
            let cost = |place: u64| self.sign * place as f64;
            return rows
                .map(|row| order.of(column.value(row)).map_or(f64::INFINITY, cost))
                .collect();
        }
        let cost = self.of_keys(column.kind());
        rows.map(|row| column.key(row).map_or(f64::INFINITY, &cost)).collect()
    }

    #[inline]
    fn of_keys(&self, kind: ColumnType) -> impl Fn(u64) -> f64 {
        let units = 10f64.powi(kind.decimal_places() as i32);
        move |key| match kind.is_float() {
            true => self.sign * key::to_f64(key),
            false => self.sign * kind.whole_number(key) as f64 / units,
        }
    }

    /// The cost of a value that the user wrote, or what to write instead.
    pub(super) fn of_text(&self, text: &str, kind: ColumnType) -> Result<f64, &'static str> {
        let text = text.trim();
        let number = amount(text, kind).filter(|number| number.is_finite());
        let seconds = || {
            let nanos = parse::moment(text)?.nanos(DateOrder::Ymd)?;
            Some(nanos as f64 / NANOS_PER_SECOND)
        };
        let value = match (&self.order, kind) {
            (Some(order), _) => {
                let place = order.of_name(text).map(|place| place as f64);
                place.or(number).ok_or("a value of its order, or a place in it from 0")?
            }
            (None, ColumnType::Date) => {
                seconds().ok_or("a date such as 2024-01-31")? / SECONDS_PER_DAY
            }
            (None, ColumnType::Timestamp { .. }) => {
                seconds().ok_or("a date and time such as 2024-01-31T12:00:00")?
            }
            (None, ColumnType::Time) => {
                parse::clock(text).ok_or("a time such as 12:00:00")? as f64 / NANOS_PER_SECOND
            }
            (None, _) => {
                let truth = parse::boolean(text).filter(|_| kind == ColumnType::Boolean);
                number.or(truth.map(f64::from)).ok_or("a finite number")?
            }
        };
        Ok(self.sign * value)
    }

    /// For each criterion, the scale that spans its finite values in the whole table, or its order.
    pub(in crate::query) fn table_scales(access: &Access<'_>, spec: &Spec) -> Result<Vec<Scale>> {
        let extents = access.extents(&spec.criterion_columns())?;
        let schema = access.schema();
        let mut scales = Vec::new();
        for (&criterion, extent) in spec.criteria.iter().zip(extents) {
            let costs = Self::new(spec, criterion);
            let cost = costs.of_keys(schema.fields[criterion.column].kind);
            let ends = match (&costs.order, extent) {
                (Some(order), _) => [0.0, costs.sign * order.highest() as f64],
                (None, Some(extent)) => [cost(extent.low), cost(extent.high)],
                (None, None) => [0.0; 2],
            };
            scales.push(Scale::spanning(&ends));
        }
        Ok(scales)
    }
}

/// A number, or an amount such as `10ms` in the units of a column's type.
pub(super) fn amount(text: &str, kind: ColumnType) -> Option<f64> {
    text.trim().parse().ok().or_else(|| {
        let amount = parse::amount_in(text, kind)?;
        format!("{}e{}", amount.digits, amount.exponent).parse().ok()
    })
}
