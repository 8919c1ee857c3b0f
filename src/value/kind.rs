//! Column types, and which of them can hold another's values.

use super::{Extent, Value, key};
use std::fmt;

/// The type of a column. Every type but text is orderable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnType {
    /// No value at all: every row is missing. It widens to any other type.
    Empty,
    /// `false` before `true`.
    Boolean,
    /// A signed 64-bit integer.
    Integer,
    /// An unsigned 64-bit integer.
    Unsigned,
    /// A single-precision float.
    Float32,
    /// A double-precision float.
    Float,
    /// A 64-bit integer with this many of its digits after the decimal point.
    Decimal(u8),
    /// A calendar day.
    Date,
    /// A time of day, to the nanosecond.
    Time,
    /// A date and a time.
    Timestamp {
        /// Whether it counts nanoseconds rather than microseconds.
        nanos: bool,
        /// Whether it is an instant in UTC rather than a reading of an unknown clock.
        utc: bool,
    },
    /// UTF-8 text.
    Text,
}

use ColumnType::*;

const MICROS_PER_DAY: i128 = 86_400_000_000;

impl ColumnType {
    /// Whether a column of this type can be a criterion as it is.
    pub fn is_orderable(self) -> bool {
        self != Text
    }

    /// Whether sums of this type mean something.
    pub(crate) fn is_numeric(self) -> bool {
        matches!(self, Empty | Boolean | Integer | Unsigned | Float32 | Float | Decimal(_))
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Float32 | Float)
    }

    /// Whether a key of this type is anything but an infinity.
    pub(crate) fn is_finite(self, key: u64) -> bool {
        !self.is_float() || key::to_f64(key).is_finite()
    }

    /// The value behind a key of this type.
    pub(crate) fn value(self, key: u64) -> Value<'static> {
        let signed = key::to_i64(key);
        match self {
            Empty | Text => Value::Missing,
            Boolean => Value::Boolean(key != 0),
            Integer => Value::Integer(signed.into()),
            Unsigned => Value::Integer(key.into()),
            Float32 => Value::Float32(key::to_f64(key) as f32),
            Float => Value::Float(key::to_f64(key)),
            Decimal(scale) => Value::Decimal { digits: signed.into(), scale: scale.into() },
            Date => Value::Date(signed),
            Time => Value::Time(signed),
            Timestamp { nanos, utc } => {
                Value::Timestamp { nanos: i128::from(signed) * if nanos { 1 } else { 1000 }, utc }
            }
        }
    }

    /// The types that might hold the values of both `self` and `other`, narrowest first.
    /// Whether one does depends on the values: see [`Self::holds`].
    pub(crate) fn joins(self, other: Self) -> Vec<Self> {
        let is_number = |kind: Self| kind.is_numeric() && kind != Boolean;
        match (self, other) {
            (Empty, kind) | (kind, Empty) => vec![kind],
            _ if self == other => vec![self],
            (Integer, Unsigned) | (Unsigned, Integer) => vec![Integer, Unsigned],
            (Decimal(a), Decimal(b)) => vec![Decimal(a.max(b)), Float],
            (Integer | Unsigned, Decimal(scale)) | (Decimal(scale), Integer | Unsigned) => {
                vec![Decimal(scale), Float]
            }
            _ if is_number(self) && is_number(other) => vec![Float],
            (Date, kind @ Timestamp { .. }) | (kind @ Timestamp { .. }, Date) => vec![kind],
            (Timestamp { utc, .. }, Timestamp { utc: other_utc, .. }) if utc == other_utc => {
                vec![Timestamp { nanos: true, utc }]
            }
            _ => Vec::new(),
        }
    }

    /// Whether this type holds exactly every value of type `from` within `extent`.
    pub(crate) fn holds(self, from: Self, extent: Option<Extent>) -> bool {
        extent.is_none_or(|e| [e.low, e.high].iter().all(|&k| from.widen(k, self).is_some()))
    }

    /// The key of the same value in type `to`, if that type holds it and every smaller magnitude
    /// exactly. The map keeps order and keeps different values apart.
    pub(crate) fn widen(self, key: u64, to: Self) -> Option<u64> {
        let signed = |value: i128| i64::try_from(value).ok().map(key::from_i64);
        let shifted =
            |value: i128, places: u32| signed(value.checked_mul(10i128.checked_pow(places)?)?);
        match (self.value(key), to) {
            _ if self == to => Some(key),
            (Value::Integer(value), Integer) => signed(value),
            (Value::Integer(value), Unsigned) => u64::try_from(value).ok(),
            (Value::Integer(value), Decimal(scale)) => shifted(value, scale.into()),
            (Value::Integer(value), Float) => {
                (value.abs() <= 1 << 53).then(|| key::from_f64(value as f64))
            }
            (Value::Decimal { digits, scale }, Decimal(wider)) => {
                shifted(digits, u32::from(wider).checked_sub(scale)?)
            }
            (value @ Value::Decimal { digits, .. }, Float) if digits.abs() < 10i128.pow(15) => {
                value.as_f64().map(key::from_f64)
            }
            (value @ Value::Float32(_), Float) => value.as_f64().map(key::from_f64),
            (Value::Date(days), Timestamp { nanos, .. }) => {
                shifted(i128::from(days) * MICROS_PER_DAY, if nanos { 3 } else { 0 })
            }
            (Value::Timestamp { nanos, .. }, Timestamp { nanos: true, .. }) => signed(nanos),
            _ => None,
        }
    }

    /// The type whose [`Display`](fmt::Display) form is `name`.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        if let Some(scale) = name.strip_prefix("decimal(").and_then(|rest| rest.strip_suffix(')')) {
            return scale.parse().ok().filter(|&scale| scale <= 38).map(Decimal);
        }
        let timestamps = [(false, false), (false, true), (true, false), (true, true)]
            .map(|(nanos, utc)| Timestamp { nanos, utc });
        [Empty, Boolean, Integer, Unsigned, Float32, Float, Date, Time, Text]
            .into_iter()
            .chain(timestamps)
            .find(|kind| kind.to_string() == name)
    }
}

impl fmt::Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Empty => "empty",
            Boolean => "boolean",
            Integer => "integer",
            Unsigned => "unsigned",
            Float32 => "float32",
            Float => "float",
            Decimal(scale) => return write!(f, "decimal({scale})"),
            Date => "date",
            Time => "time",
            Timestamp { nanos: false, utc: false } => "timestamp",
            Timestamp { nanos: false, utc: true } => "timestamp(utc)",
            Timestamp { nanos: true, utc: false } => "timestamp(ns)",
            Timestamp { nanos: true, utc: true } => "timestamp(ns,utc)",
            Text => "text",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widening_keeps_the_value_or_refuses() {
        let widened = |from: ColumnType, key, to: ColumnType| {
            from.widen(key, to).map(|key| to.value(key).to_string())
        };
        assert_eq!(widened(Integer, key::from_i64(-3), Float).unwrap(), "-3");
        assert_eq!(widened(Integer, key::from_i64(7), Decimal(2)).unwrap(), "7.00");
        assert_eq!(widened(Float32, key::from_f64(0.1f32.into()), Float).unwrap(), "0.1");
        assert_eq!(widened(Decimal(2), key::from_i64(1999), Float).unwrap(), "19.99");
        let timestamp = Timestamp { nanos: true, utc: false };
        assert_eq!(widened(Date, key::from_i64(1), timestamp).unwrap(), "1970-01-02T00:00:00");
        assert_eq!(widened(Integer, key::from_i64((1 << 53) + 1), Float), None);
        assert_eq!(widened(Integer, key::from_i64(-1), Unsigned), None);
        assert_eq!(widened(Unsigned, u64::MAX, Integer), None);
    }

    #[test]
    fn names_round_trip() {
        for kind in [Empty, Decimal(4), Timestamp { nanos: true, utc: true }, Text] {
            assert_eq!(ColumnType::from_name(&kind.to_string()), Some(kind));
        }
        assert_eq!(ColumnType::from_name("decimal(99)"), None);
    }
}
