//! Cutting one criterion into boxes, exactly: a float counts as the decimal that it prints as.
//!
//! Keys here are those of a point, so lower is better, and a maximised value is negated.

use crate::value::decimal::Decimal;
use crate::value::key;
use crate::{ColumnType, Value};

/// From this many boxes away from zero, no two floats share a box.
const CROWDED_BOXES: f64 = 1e18;
/// A decimal with fewer digits than this prints as itself once it has been rounded to a double.
const SAFE_DIGITS: f64 = 1e15;

/// A criterion that has a size.
pub(super) struct Axis {
    size: Decimal,
    rough_size: f64,
    numbers: Numbers,
}

enum Numbers {
    /// Whole multiples of 10^`exponent`. The key zero stands for `least` of them, and a box spans
    /// `span` / `divisor` of them, which is more than one.
    Whole { least: i128, exponent: i32, span: i128, divisor: i128, first_box: i128 },
    /// The size is `numerator` / `denominator`, if two doubles can say that exactly.
    Floats { is_single: bool, is_maximised: bool, fraction: Option<Fraction> },
}

#[derive(Clone, Copy)]
struct Fraction {
    numerator: f64,
    denominator: f64,
}

impl Axis {
    /// `None` if no two values of the type share a box. Dates count in days and times in seconds.
    pub(super) fn new(kind: ColumnType, is_maximised: bool, rough_size: f64) -> Option<Self> {
        let size = Decimal::of(Value::Float(rough_size))?;
        if kind.is_float() {
            let is_single = kind == ColumnType::Float32;
            let fraction = (!is_single && (-22..15).contains(&size.exponent)).then(|| Fraction {
                numerator: size.floor(size.exponent.min(0)).value as f64,
                denominator: 10i128.pow(size.exponent.min(0).unsigned_abs()) as f64,
            });
            let numbers = Numbers::Floats { is_single, is_maximised, fraction };
            return Some(Self { size, rough_size, numbers });
        }
        let exponent = -(kind.decimal_places() as i32);
        if size.magnitude() <= exponent {
            return None;
        }
        let unit = size.exponent.min(exponent);
        let span = size.floor(unit).value;
        let divisor = 10i128.pow(exponent.abs_diff(unit));
        if span <= divisor {
            return None;
        }
        let lowest = kind.whole_number(0);
        let least = if is_maximised { -kind.whole_number(u64::MAX) } else { lowest };
        let first_box = (least * divisor).div_euclid(span);
        let numbers = Numbers::Whole { least, exponent, span, divisor, first_box };
        Some(Self { size, rough_size, numbers })
    }

    /// The key of the box that a value lies in. Those of neighbouring boxes differ by one.
    #[inline]
    pub(super) fn box_of(&self, key: u64) -> u64 {
        match self.numbers {
            Numbers::Whole { least, span, divisor, first_box, .. } => {
                let scaled = (least + i128::from(key)) * divisor;
                let number = match (i64::try_from(scaled), i64::try_from(span)) {
                    (Ok(scaled), Ok(span)) => scaled.div_euclid(span).into(),
                    _ => scaled.div_euclid(span),
                };
                (number - first_box) as u64
            }
            Numbers::Floats { fraction, .. } => key::from_i64(self.box_of_float(key, fraction)),
        }
    }

    #[inline]
    fn box_of_float(&self, key: u64, fraction: Option<Fraction>) -> i64 {
        let value = self.rough_value(key);
        let quotient = value / self.rough_size;
        // NaN, which stands for a missing value, goes the same way as the largest floats.
        if quotient.abs() < CROWDED_BOXES {
            let truncated = quotient as i64;
            let below = truncated - i64::from(truncated as f64 > quotient);
            let within = quotient - below as f64;
            let margin = quotient.abs() * self.precision();
            if within > margin && 1.0 - within > margin {
                return below;
            }
            let nearest = below + i64::from(within > 0.5);
            return self.box_near_edge(key, nearest, fraction);
        }
        if value.is_nan() {
            return i64::MAX;
        }
        // Each float has a box of its own, so the floats are counted instead.
        let first = (0.5 * CROWDED_BOXES * self.rough_size).to_bits();
        (2 * CROWDED_BOXES as i64 + (value.abs().to_bits() - first) as i64) * value.signum() as i64
    }

    /// The box of a float that is too near to the start of box `nearest` for a division to tell.
    fn box_near_edge(&self, key: u64, nearest: i64, fraction: Option<Fraction>) -> i64 {
        if let Some(Fraction { numerator, denominator }) = fraction
            && let digits = nearest as f64 * numerator
            && digits.abs() < SAFE_DIGITS / 4.0
        {
            return nearest - i64::from(self.rough_value(key) < digits / denominator);
        }
        let units = self.value(key).map_or(0, |value| value.floor(self.size.exponent).value);
        units.div_euclid(self.size.digits) as i64
    }

    /// A key from which on every value lies in the given box or a worse one. It is the least such key
    /// or close to it.
    pub(super) fn start_of(&self, box_key: u64) -> Option<u64> {
        match self.numbers {
            Numbers::Whole { least, span, divisor, first_box, .. } => {
                let scaled = (first_box + i128::from(box_key)).checked_mul(span)?;
                let start = -(-scaled).div_euclid(divisor);
                u64::try_from(start.checked_sub(least)?.max(0)).ok()
            }
            Numbers::Floats { is_maximised, .. } => {
                let edge = self.number(box_key)? as f64 * self.rough_size;
                let start = edge + edge.abs() * self.precision();
                Some(if is_maximised { !key::from_f64(-start) } else { key::from_f64(start) })
            }
        }
    }

    /// How many sizes a box's best corner lies from zero, unless the box holds a single float.
    pub(super) fn number(&self, box_key: u64) -> Option<i128> {
        match self.numbers {
            Numbers::Whole { first_box, .. } => Some(first_box + i128::from(box_key)),
            Numbers::Floats { .. } => {
                let number = key::to_i64(box_key);
                (number.unsigned_abs() < 2 * CROWDED_BOXES as u64).then_some(number.into())
            }
        }
    }

    pub(super) fn size(&self) -> Decimal {
        self.size
    }

    pub(super) fn rough_size(&self) -> f64 {
        self.rough_size
    }

    /// The value behind a key, if that is finite.
    pub(super) fn value(&self, key: u64) -> Option<Decimal> {
        match self.numbers {
            Numbers::Whole { least, exponent, .. } => {
                Some(Decimal::new(least + i128::from(key), exponent))
            }
            Numbers::Floats { is_single: true, .. } => {
                Decimal::of(Value::Float32(self.rough_value(key) as f32))
            }
            Numbers::Floats { .. } => Decimal::of(Value::Float(self.rough_value(key))),
        }
    }

    /// The value behind a key, to within [`Self::precision`] of itself.
    #[inline]
    pub(super) fn rough_value(&self, key: u64) -> f64 {
        match self.numbers {
            Numbers::Whole { least, exponent, .. } => {
                (least + i128::from(key)) as f64 / 10f64.powi(-exponent)
            }
            Numbers::Floats { is_maximised: true, .. } => -key::to_f64(!key),
            Numbers::Floats { .. } => key::to_f64(key),
        }
    }

    /// The share of a value that rounding may change over a few operations.
    #[inline]
    pub(super) fn precision(&self) -> f64 {
        match self.numbers {
            Numbers::Floats { is_single: true, .. } => f32::EPSILON.into(),
            _ => 16.0 * f64::EPSILON,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// Decimals of up to six digits, as each type holds them, against division of integers.
    #[test]
    fn boxes_are_exact_in_decimal() {
        let mut random = Random::new(5);
        for size in [1i64, 7, 10, 30, 100, 250, 1000, 5000] {
            for _ in 0..400 {
                let near_edge = size * (random.below(80) as i64 - 40);
                let thousandths = near_edge + random.below(3) as i64 - 1;
                let is_maximised = random.below(2) == 0;
                let value = thousandths as f64 / 1000.0;
                let keys = [
                    (ColumnType::Float, key::from_f64(value)),
                    (ColumnType::Float32, key::from_f64((value as f32).into())),
                    (ColumnType::Decimal(4), key::from_i64(10 * thousandths)),
                ];
                for (kind, key) in keys {
                    let axis = Axis::new(kind, is_maximised, size as f64 / 1000.0).unwrap();
                    let key = if is_maximised { !key } else { key };
                    let cost = if is_maximised { -thousandths } else { thousandths };
                    let found = axis.box_of(key);
                    assert_eq!(axis.number(found), Some(cost.div_euclid(size).into()), "{value}");
                    assert_eq!(axis.box_of(axis.start_of(found).unwrap()), found);
                    assert!(axis.start_of(found + 1).unwrap() > key);
                }
            }
        }
    }

    #[test]
    fn boxes_keep_the_order_of_extreme_values() {
        let floats =
            [5e-324, 1e-90, 1.0 / 3.0, 1.0, 1e17, 1e18, 1e19, 1e200, f64::MAX, f64::INFINITY];
        let negated = floats.iter().rev().map(|value| -value);
        let floats = negated.chain([0.0]).chain(floats).map(key::from_f64).chain([u64::MAX]);
        let floats = Vec::from_iter(floats);
        let integers = [0, 1, u64::MAX / 2, u64::MAX / 2 + 1, u64::MAX];
        for size in [1e-100, 1.0 / 3.0, 1.0, 1.5, 1e19, 1e100] {
            for is_maximised in [false, true] {
                let axis = Axis::new(ColumnType::Float, is_maximised, size).unwrap();
                let boxes = Vec::from_iter(floats.iter().map(|&key| axis.box_of(key)));
                assert!(boxes.is_sorted(), "{size}");
                assert!(boxes[boxes.len() - 4..].is_sorted_by(|a, b| a < b), "{size}");
                for kind in [ColumnType::Integer, ColumnType::Unsigned, ColumnType::Decimal(18)] {
                    let Some(axis) = Axis::new(kind, is_maximised, size) else { continue };
                    assert!(integers.map(|key| axis.box_of(key)).is_sorted(), "{size}, {kind}");
                }
            }
        }
    }
}
