//! Column types, and which of them can hold another's values.

use super::decimal::Decimal as Exact;
use super::{Extent, Unit, Value, key};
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
    /// A length of time, to the nanosecond.
    Duration,
    /// A length of time as a 64-bit count of a unit, as Parquet holds it. Its values are integers.
    Ticks(Unit),
    /// A double-precision float with a unit, which may be one of time.
    Quantity(Unit),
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
        self.is_plain_number() || matches!(self, Empty | Boolean | Duration | Quantity(_))
    }

    /// Whether its values print as numbers and nothing else.
    fn is_plain_number(self) -> bool {
        matches!(self, Integer | Unsigned | Float32 | Float | Decimal(_) | Ticks(_))
    }

    /// Whether its keys are those of floats.
    pub(crate) fn is_float(self) -> bool {
        matches!(self, Float32 | Float | Quantity(_))
    }

    /// Whether its values are lengths of time.
    pub(crate) fn is_duration(self) -> bool {
        match self {
            Duration | Ticks(_) => true,
            Quantity(unit) => unit.is_time(),
            _ => false,
        }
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
            Integer | Ticks(_) => Value::Integer(signed.into()),
            Duration => Value::Duration(signed.into()),
            Quantity(unit) => Value::Quantity { amount: key::to_f64(key), unit },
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

    /// The integer behind a key of any orderable type but a float.
    #[inline]
    pub(crate) fn whole_number(self, key: u64) -> i128 {
        if matches!(self, Boolean | Unsigned) { key.into() } else { key::to_i64(key).into() }
    }

    /// How many digits of [`Self::whole_number`] follow the point, where times count in seconds.
    pub(crate) fn decimal_places(self) -> u32 {
        match self {
            Decimal(scale) => scale.into(),
            Time | Duration | Timestamp { nanos: true, .. } => 9,
            Timestamp { nanos: false, .. } => 6,
            _ => 0,
        }
    }

    /// The types that might hold the values of both `self` and `other`, narrowest first.
    /// Whether one does depends on the values: see [`Self::holds`].
    pub(crate) fn joins(self, other: Self) -> Vec<Self> {
        match (self, other) {
            (Empty, kind) | (kind, Empty) => vec![kind],
            _ if self == other => vec![self],
            (Ticks(a), Ticks(b)) => a.meet(b).map(Ticks).into_iter().collect(),
            // Two spellings of one unit meet in either.
            (Quantity(a), Quantity(b)) => {
                a.meet(b).into_iter().chain(b.meet(a)).map(Quantity).collect()
            }
            _ if self.is_duration() && other.is_duration() => vec![Duration],
            // Among bare numbers, a count of time is the number that it prints as.
            (Ticks(_), kind) | (kind, Ticks(_)) => Integer.joins(kind),
            (Integer, Unsigned) | (Unsigned, Integer) => vec![Integer, Unsigned],
            (Decimal(a), Decimal(b)) => vec![Decimal(a.max(b)), Float],
            (Integer | Unsigned, Decimal(scale)) | (Decimal(scale), Integer | Unsigned) => {
                vec![Decimal(scale), Float]
            }
            _ if self.is_plain_number() && other.is_plain_number() => vec![Float],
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
            (_, Duration) => signed(self.nanos(key)?),
            (_, Ticks(unit)) => {
                let nanos = self.nanos(key)?;
                let tick = i128::from(unit.nanos()?);
                signed(nanos / tick).filter(|_| nanos % tick == 0)
            }
            (Value::Quantity { amount, unit }, Quantity(finer)) => {
                unit.convert(amount, finer).map(key::from_f64)
            }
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

    /// The length of time behind a key, to the nearest nanosecond, if this is a type of duration.
    fn nanos(self, key: u64) -> Option<i128> {
        match self {
            Duration => Some(key::to_i64(key).into()),
            Ticks(unit) | Quantity(unit) if self.is_duration() => {
                Some(unit.in_nanos(Exact::of(self.value(key))?)?.round(0))
            }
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
        let unit = name.split_once("(1").and_then(|(_, rest)| Unit::new(rest.strip_suffix(')')?));
        [Empty, Boolean, Integer, Unsigned, Float32, Float, Date, Time, Text, Duration]
            .into_iter()
            .chain(timestamps)
            .chain(Unit::COUNTED.map(Ticks))
            .chain(unit.map(Quantity))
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
            Duration => "duration",
            Ticks(unit) => return write!(f, "duration({unit})"),
            Quantity(unit) if unit.is_time() => return write!(f, "duration(1{unit})"),
            Quantity(unit) => return write!(f, "quantity(1{unit})"),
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
    fn durations_meet_in_the_finest_unit() {
        let minutes = Quantity(Unit::new(" min").unwrap());
        let millis = Ticks(Unit::MILLISECONDS);
        for (from, key, other, printed) in [
            (Ticks(Unit::SECONDS), key::from_i64(2), millis, "2000"),
            (minutes, key::from_f64(1.1), Quantity(Unit::SECONDS), "66s"),
            (minutes, key::from_f64(1.5), millis, "0:01:30"),
            (millis, key::from_i64(1500), Duration, "0:00:01.5"),
            (millis, key::from_i64(1500), Float, "1500"),
        ] {
            let joined = from.joins(other)[0];
            assert_eq!(joined.value(from.widen(key, joined).unwrap()).to_string(), printed);
        }
        assert_eq!(minutes.joins(Float), []);
        assert_eq!(Ticks(Unit::SECONDS).widen(u64::MAX, millis), None);
    }

    #[test]
    fn names_round_trip() {
        let measured = [" kg", "ms"].map(|unit| Quantity(Unit::new(unit).unwrap()));
        let others = [Empty, Decimal(4), Timestamp { nanos: true, utc: true }, Text];
        for kind in [Duration, Ticks(Unit::SECONDS)].into_iter().chain(measured).chain(others) {
            assert_eq!(ColumnType::from_name(&kind.to_string()), Some(kind));
        }
        assert_eq!(ColumnType::from_name("decimal(99)"), None);
    }
}
