//! Exact decimal numbers: what sums add up and what literals are compared as.

use super::Value;

/// The number `digits` * 10^`exponent`, with no trailing zero in `digits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    pub digits: i128,
    pub exponent: i32,
}

/// Where a number falls among the integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Floor {
    /// The greatest integer not above the number, or the nearest `i128`.
    pub value: i128,
    /// Whether that is the number itself.
    pub exact: bool,
}

impl Decimal {
    pub(crate) fn new(mut digits: i128, mut exponent: i32) -> Self {
        if digits == 0 {
            exponent = 0;
        }
        while digits != 0 && digits % 10 == 0 {
            digits /= 10;
            exponent += 1;
        }
        Self { digits, exponent }
    }

    /// Reads `-12.5` or `1e-3`, with up to 38 digits.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (number, exponent) = match text.split_once(['e', 'E']) {
            Some((number, exponent)) => (number, exponent.parse::<i16>().ok()?),
            None => (text, 0),
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let digits = format!("{whole}{fraction}").parse().ok()?;
        Some(Self::new(
            digits,
            i32::from(exponent) - i32::from(i16::try_from(fraction.len()).ok()?),
        ))
    }

    /// The number that a finite value prints as. That of a duration is its seconds.
    pub(crate) fn of(value: Value<'_>) -> Option<Self> {
        match value {
            Value::Boolean(value) => Some(Self::new(value.into(), 0)),
            Value::Integer(value) => Some(Self::new(value, 0)),
            Value::Decimal { digits, scale } => Some(Self::new(digits, -(scale as i32))),
            Value::Float(value) | Value::Quantity { amount: value, .. } => {
                Self::parse(zmij::Buffer::new().format(value))
            }
            Value::Duration(nanos) => Some(Self::new(nanos, -9)),
            Value::Float32(value) => Self::parse(zmij::Buffer::new().format(value)),
            _ => None,
        }
    }

    /// The exponent of the least power of ten above the magnitude.
    pub(crate) fn magnitude(self) -> i32 {
        self.exponent + self.digits.unsigned_abs().checked_ilog10().map_or(0, |log| log as i32 + 1)
    }

    /// The number in units of 10^`unit`, rounded down.
    pub(crate) fn floor(self, unit: i32) -> Floor {
        let power = 10i128.checked_pow(self.exponent.abs_diff(unit));
        if self.digits == 0 {
            return Floor { value: 0, exact: true };
        }
        if self.exponent < unit {
            let tiny = -i128::from(self.digits < 0);
            return Floor {
                value: power.map_or(tiny, |p| self.digits.div_euclid(p)),
                exact: false,
            };
        }
        match power.and_then(|power| self.digits.checked_mul(power)) {
            Some(value) => Floor { value, exact: true },
            None => Floor { value: self.digits.signum() * i128::MAX, exact: false },
        }
    }

    /// The number in units of 10^`unit`, rounded to the nearest.
    pub(crate) fn round(self, unit: i32) -> i128 {
        self.floor(unit - 1).value.saturating_add(5).div_euclid(10)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_add_up_as_they_print() {
        let tenths = |value| Decimal::of(Value::Float(value)).unwrap().round(-1);
        assert_eq!(tenths(0.1) + tenths(0.2), tenths(0.3));
        assert_eq!(Decimal::of(Value::Float(f64::INFINITY)), None);
    }

    #[test]
    fn floor_says_whether_it_rounded() {
        let floor = |text, unit| Decimal::parse(text).unwrap().floor(unit);
        assert_eq!(floor("-2.5", 0), Floor { value: -3, exact: false });
        assert_eq!(floor("2.50", -1), Floor { value: 25, exact: true });
        assert_eq!(floor("1e-300", 0), Floor { value: 0, exact: false });
        assert_eq!(floor("-1e300", 0), Floor { value: -i128::MAX, exact: false });
        assert!(["", ".", "1.-2", "e5", "1e"].iter().all(|text| Decimal::parse(text).is_none()));
    }
}
