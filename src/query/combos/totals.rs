//! Exact sums: a column's values as integers in one decimal unit.

use crate::runtime::Context;
use crate::value::Column;
use crate::value::decimal::Decimal;
use crate::{ColumnType, Value};

pub(super) struct Totals {
    kind: ColumnType,
    /// Each row's number of units, unless it is missing. An infinity is twice `reach`.
    units: Vec<Option<i128>>,
    /// A unit is ten to this power.
    unit: i32,
    /// More than any sum of finite values, either way.
    reach: i128,
}

impl Totals {
    /// Units fine enough for every value, or else the finest in which sums of `size` cannot overflow.
    pub(super) fn new(column: &Column, name: &str, size: usize, context: &Context) -> Self {
        let numbers: Vec<_> = (0..column.len()).map(|row| Decimal::of(column.value(row))).collect();
        // Of 38 digits, some are kept for adding `size` values, and as many for doing so to infinities.
        let digits = 37 - 2 * (size.ilog10() as i32 + 1);
        let nonzero = numbers.iter().flatten().filter(|number| number.digits != 0);
        let finest = nonzero.clone().map(|number| number.exponent).min().unwrap_or(0);
        let largest = nonzero.map(|number| number.magnitude()).max().unwrap_or(0);
        let unit = match column.kind() {
            ColumnType::Decimal(scale) => -i32::from(scale),
            _ => finest.min(0).max(largest - digits),
        };
        if unit > finest {
            context.notice(format!(
                "the values of {name:?} span more than {digits} digits, so sums are rounded to that"
            ));
        }
        let mut units: Vec<_> =
            numbers.iter().map(|number| number.map(|number| number.round(unit))).collect();
        let reach =
            size as i128 * units.iter().flatten().map(|units| units.abs()).max().unwrap_or(0) + 1;
        for (row, units) in units.iter_mut().enumerate().filter(|(_, units)| units.is_none()) {
            *units =
                column.value(row).as_f64().map(|infinity| infinity.signum() as i128 * 2 * reach);
        }
        Self { kind: column.kind(), units, unit, reach }
    }

    /// A row's units, turned so that fewer is better. A missing value is worse than an infinity, and
    /// either outweighs all the finite values of a combo.
    pub(super) fn cost(&self, row: usize, maximise: bool) -> i128 {
        self.units[row].map_or(2 * self.reach + 1, |units| if maximise { -units } else { units })
    }

    /// The most that the costs may add up to, for their sum to be no worse than `times` a number.
    pub(super) fn cap(&self, number: Decimal, times: usize, maximise: bool, strict: bool) -> i128 {
        let digits = number.digits * times as i128;
        let floor =
            Decimal::new(if maximise { -digits } else { digits }, number.exponent).floor(self.unit);
        floor.value.saturating_sub((strict && floor.exact).into()).clamp(-self.reach, self.reach)
    }

    /// The type of a sum.
    pub(super) fn kind(&self) -> ColumnType {
        match self.kind {
            kind if kind.is_float() || kind == ColumnType::Duration => ColumnType::Float,
            ColumnType::Decimal(_) => self.kind,
            _ if i64::try_from(self.reach).is_ok() => ColumnType::Integer,
            _ => ColumnType::Decimal(0),
        }
    }

    pub(super) fn sum(&self, rows: &[u32]) -> Value<'static> {
        let each = || rows.iter().map(|&row| self.units[row as usize]);
        let has = |sign: i128| each().any(|units| units == Some(sign * 2 * self.reach));
        let Some(total) = each().sum::<Option<i128>>() else { return Value::Missing };
        let Decimal { digits, exponent } = Decimal::new(total, self.unit);
        match self.kind() {
            _ if has(1) && has(-1) => Value::Missing,
            _ if has(1) || has(-1) => Value::Float(f64::INFINITY.copysign(total as f64)),
            ColumnType::Integer => Value::Integer(total),
            ColumnType::Decimal(scale) => Value::Decimal { digits: total, scale: scale.into() },
            _ if (-38..0).contains(&exponent) => {
                Value::Decimal { digits, scale: exponent.unsigned_abs() }
            }
            _ if exponent >= 0 && self.unit <= 0 => {
                Value::Integer(digits * 10i128.pow(exponent as u32))
            }
            _ => format!("{digits}e{exponent}").parse().map_or(Value::Missing, Value::Float),
        }
    }
}
