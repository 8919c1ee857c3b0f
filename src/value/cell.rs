//! One value, and the one way it is printed.

use super::Unit;
use std::fmt;

/// One cell of a table. It prints in the shortest form that reads back as the same value, dates
/// and times in ISO 8601, and a missing value as nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An empty cell, a null or a NaN.
    Missing,
    /// `true` or `false`.
    Boolean(bool),
    /// A signed or unsigned integer, or an exact sum of them.
    Integer(i128),
    /// A single-precision float, never NaN.
    Float32(f32),
    /// A double-precision float, never NaN.
    Float(f64),
    /// The exact number `digits` / 10^`scale`.
    Decimal {
        /// The number without its decimal point.
        digits: i128,
        /// How many digits follow the point.
        scale: u32,
    },
    /// Days since 1970-01-01.
    Date(i64),
    /// Nanoseconds since midnight.
    Time(i64),
    /// A date and a time.
    Timestamp {
        /// Nanoseconds since 1970-01-01T00:00:00.
        nanos: i128,
        /// Whether that is in UTC rather than on an unknown clock.
        utc: bool,
    },
    /// Text.
    Text(&'a str),
    /// A length of time in nanoseconds. It prints as hours, minutes and seconds: `1:02:03.5`.
    Duration(i128),
    /// A number with a unit, such as `1.5 kg`.
    Quantity {
        /// The number, never NaN.
        amount: f64,
        /// What follows it.
        unit: Unit,
    },
}

const NANOS_PER_HOUR: i128 = 3_600_000_000_000;
const NANOS_PER_DAY: i128 = 24 * NANOS_PER_HOUR;

impl Value<'_> {
    /// The float nearest to the number as it prints. Dates, times and timestamps give their count
    /// of days or nanoseconds, and a duration its seconds; text and missing values give `None`.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Missing | Self::Text(_) => None,
            Self::Boolean(value) => Some(u8::from(value).into()),
            Self::Integer(value) | Self::Timestamp { nanos: value, .. } => Some(value as f64),
            Self::Date(value) | Self::Time(value) => Some(value as f64),
            Self::Float(value) | Self::Quantity { amount: value, .. } => Some(value),
            Self::Duration(nanos) => Some(nanos as f64 / 1e9),
            Self::Float32(_) | Self::Decimal { .. } => self.to_string().parse().ok(),
        }
    }

    /// Writes the printed form. It is `Display` without the formatting machinery.
    pub(crate) fn print(&self, out: &mut impl fmt::Write) -> fmt::Result {
        match *self {
            Self::Missing => Ok(()),
            Self::Boolean(value) => out.write_str(if value { "true" } else { "false" }),
            Self::Integer(value) => out.write_str(itoa::Buffer::new().format(value)),
            Self::Float32(value) => print_float(zmij::Buffer::new().format(value), out),
            Self::Float(value) => print_float(zmij::Buffer::new().format(value), out),
            Self::Decimal { digits, scale } => print_decimal(digits, scale as usize, out),
            Self::Date(days) => print_date(days.into(), out),
            Self::Time(nanos) => print_time(nanos.into(), out),
            Self::Timestamp { nanos, utc } => {
                print_date(nanos.div_euclid(NANOS_PER_DAY), out)?;
                out.write_char('T')?;
                print_time(nanos.rem_euclid(NANOS_PER_DAY), out)?;
                out.write_str(if utc { "Z" } else { "" })
            }
            Self::Text(text) => out.write_str(text),
            Self::Duration(nanos) => print_duration(nanos, out),
            Self::Quantity { amount, unit } => {
                Value::Float(amount).print(out)?;
                out.write_str(unit.written())
            }
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f)
    }
}

/// Whole floats print as integers, so a column reads the same whichever type it was given.
fn print_float(shortest: &str, out: &mut impl fmt::Write) -> fmt::Result {
    out.write_str(shortest.strip_suffix(".0").unwrap_or(shortest))
}

fn print_decimal(digits: i128, scale: usize, out: &mut impl fmt::Write) -> fmt::Result {
    let padded = format!("{:0width$}", digits.unsigned_abs(), width = scale + 1);
    let (whole, fraction) = padded.split_at(padded.len() - scale);
    let sign = if digits < 0 { "-" } else { "" };
    let point = if scale == 0 { "" } else { "." };
    write!(out, "{sign}{whole}{point}{fraction}")
}

/// The Gregorian calendar repeats every 400 years, which extends jiff's range to any stored day.
fn print_date(days: i128, out: &mut impl fmt::Write) -> fmt::Result {
    const CYCLE: i128 = 146_097;
    let offset = jiff::SignedDuration::from_hours(24 * days.rem_euclid(CYCLE) as i64);
    let date = jiff::civil::date(1970, 1, 1).saturating_add(offset);
    let year = i128::from(date.year()) + 400 * days.div_euclid(CYCLE);
    write!(out, "{year:04}-{:02}-{:02}", date.month(), date.day())
}

fn print_time(nanos: i128, out: &mut impl fmt::Write) -> fmt::Result {
    write!(out, "{:02}", nanos / NANOS_PER_HOUR)?;
    print_part_of_hour(nanos % NANOS_PER_HOUR, out)
}

fn print_duration(nanos: i128, out: &mut impl fmt::Write) -> fmt::Result {
    let sign = if nanos < 0 { "-" } else { "" };
    write!(out, "{sign}{}", (nanos / NANOS_PER_HOUR).abs())?;
    print_part_of_hour((nanos % NANOS_PER_HOUR).abs(), out)
}

/// Writes `:mm:ss`, and the fraction of a second if there is one.
fn print_part_of_hour(nanos: i128, out: &mut impl fmt::Write) -> fmt::Result {
    let seconds = nanos / 1_000_000_000;
    let fraction = nanos % 1_000_000_000;
    write!(out, ":{:02}:{:02}", seconds / 60, seconds % 60)?;
    if fraction == 0 {
        return Ok(());
    }
    write!(out, ".{}", format!("{fraction:09}").trim_end_matches('0'))
}

#[cfg(test)]
mod tests {
    use super::Value::*;

    #[test]
    fn values_print_in_their_shortest_exact_form() {
        let cases = [
            (Float(21.0), "21"),
            (Float(0.1), "0.1"),
            (Float(f64::NEG_INFINITY), "-inf"),
            (Float32(0.1), "0.1"),
            (Decimal { digits: -5, scale: 2 }, "-0.05"),
            (Decimal { digits: 12, scale: 0 }, "12"),
            (Date(19_782), "2024-02-29"),
            (Date(-1), "1969-12-31"),
            (Time(3_600_500_000_000), "01:00:00.5"),
            (Timestamp { nanos: -1_000_000_000, utc: true }, "1969-12-31T23:59:59Z"),
            (Duration(-83_456_000_000), "-0:01:23.456"),
            (Duration(90_000_000_000_000), "25:00:00"),
            (Missing, ""),
        ];
        for (value, printed) in cases {
            assert_eq!(value.to_string(), printed);
        }
    }
}
