//! The unit of a column of measurements, and which units convert into each other.

use super::Value;
use super::decimal::Decimal;
use std::fmt;

/// The most bytes in a unit, with the space before it.
const LONGEST: usize = 22;

const SECOND: u64 = 1_000_000_000;

/// The spellings of each unit of time, with its length in nanoseconds. Months and years have none.
const TIMES: [(&[&str], u64); 8] = [
    (&["ns", "nsec", "nanosecond"], 1),
    (&["us", "\u{b5}s", "\u{3bc}s", "usec", "microsecond"], 1000),
    (&["ms", "msec", "millisecond"], 1_000_000),
    (&["s", "sec", "second"], SECOND),
    (&["min", "minute"], 60 * SECOND),
    (&["h", "hr", "hrs", "hour"], 3600 * SECOND),
    (&["d", "day"], 86_400 * SECOND),
    (&["wk", "week"], 7 * 86_400 * SECOND),
];

/// What follows the number in a measurement such as `1.5 kg` or `335ms`.
///
/// It prints as it was written, with the space before it if there was one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Unit {
    bytes: [u8; LONGEST],
    len: u8,
}

/// What a unit that converts is a measure of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dimension {
    Time,
    Size,
}

/// How many nanoseconds or bytes a unit is.
#[derive(Clone, Copy)]
struct Scale {
    dimension: Dimension,
    factor: u64,
}

impl Unit {
    pub(crate) const SECONDS: Self = Self::known("s");
    pub(crate) const MILLISECONDS: Self = Self::known("ms");
    pub(crate) const MICROSECONDS: Self = Self::known("us");
    pub(crate) const NANOSECONDS: Self = Self::known("ns");

    /// The unit `symbol`, to be printed after a space, unless that is too long.
    pub(crate) fn spaced(symbol: &str) -> Option<Self> {
        let mut bytes = [b' '; LONGEST];
        bytes.get_mut(1..=symbol.len())?.copy_from_slice(symbol.as_bytes());
        Self::new(str::from_utf8(&bytes[..=symbol.len()]).ok()?)
    }

    /// The unit written as `text`, which may start with a space, unless that is too long.
    pub(crate) fn new(text: &str) -> Option<Self> {
        (text.len() <= LONGEST && !text.trim().is_empty()).then(|| Self::known(text))
    }

    const fn known(text: &str) -> Self {
        let mut bytes = [0; LONGEST];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        Self { bytes, len: text.len() as u8 }
    }

    /// The units in which Arrow, Parquet and NumPy count time.
    pub(crate) const COUNTED: [Self; 4] =
        [Self::SECONDS, Self::MILLISECONDS, Self::MICROSECONDS, Self::NANOSECONDS];

    /// The unit alone, such as `kg`.
    pub fn symbol(&self) -> &str {
        self.written().trim_start()
    }

    /// The symbol, after the space that parts it from a number if there is one.
    pub(crate) fn written(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len.into()]).unwrap_or_default()
    }

    pub(crate) fn is_time(&self) -> bool {
        self.scale().is_some_and(|scale| scale.dimension == Dimension::Time)
    }

    /// Its length as a unit of time, in which `m` is a minute.
    pub(crate) fn nanos(&self) -> Option<u64> {
        self.scale_in(Dimension::Time).map(|scale| scale.factor)
    }

    fn scale(&self) -> Option<Scale> {
        let symbol = self.symbol();
        let time = TIMES.iter().find(|(names, _)| names.iter().any(|name| is_alike(name, symbol)));
        match time {
            Some(&(_, factor)) => Some(Scale { dimension: Dimension::Time, factor }),
            None => bytes_in(symbol).map(|factor| Scale { dimension: Dimension::Size, factor }),
        }
    }

    /// Its scale among units of one dimension. An `m` alone may be a metre, but not among times.
    fn scale_in(&self, dimension: Dimension) -> Option<Scale> {
        if dimension == Dimension::Time && self.symbol() == "m" {
            return Some(Scale { dimension, factor: 60 * SECOND });
        }
        self.scale().filter(|scale| scale.dimension == dimension)
    }

    /// The unit in which values of both are compared: the finer, if they convert at all.
    pub(crate) fn meet(self, other: Self) -> Option<Self> {
        if is_alike(self.symbol(), other.symbol()) {
            return Some(self);
        }
        let dimension = self.scale().or(other.scale())?.dimension;
        let own_factor = self.scale_in(dimension)?.factor;
        let other_factor = other.scale_in(dimension)?.factor;
        let finer = if other_factor < own_factor { other } else { self };
        Some(match finer.symbol() {
            "m" => Self::known("min"),
            // Powers of 1000 and of 1024 have only the byte in common.
            _ if own_factor.max(other_factor) % own_factor.min(other_factor) != 0 => {
                Self::known("B")
            }
            _ => finer,
        })
    }

    /// An amount of this unit as the nearest float in another, if the two convert.
    pub(crate) fn convert(self, amount: f64, to: Self) -> Option<f64> {
        if self == to || is_alike(self.symbol(), to.symbol()) {
            return Some(amount);
        }
        // In decimal, since 1.1 * 1000 is not 1100 in floats.
        match Decimal::of(Value::Float(amount)) {
            Some(exact) => self.convert_exact(exact, to),
            None => self.meet(to).map(|_| amount),
        }
    }

    /// An amount of this unit in nanoseconds, if it is a unit of time.
    pub(crate) fn in_nanos(self, amount: Decimal) -> Option<Decimal> {
        let digits = amount.digits.checked_mul(self.nanos()?.into())?;
        Some(Decimal::new(digits, amount.exponent))
    }

    fn convert_exact(self, amount: Decimal, to: Self) -> Option<f64> {
        let target = to.scale()?;
        let factor = Decimal::new(self.scale_in(target.dimension)?.factor.into(), 0);
        let divisor = Decimal::new(target.factor.into(), 0);
        let digits = amount.digits.checked_mul(factor.digits)?;
        let exponent = amount.exponent + factor.exponent - divisor.exponent;
        let nearest = |digits: i128| format!("{digits}e{exponent}").parse::<f64>().ok();
        match digits % divisor.digits {
            0 => nearest(digits / divisor.digits),
            _ => Some(nearest(digits)? / divisor.digits as f64),
        }
    }
}

/// Whether two symbols are one unit. Words may differ in case and in a plural's `s`; in short
/// symbols both matter, as in `mW` and `MW`, or `m` and `ms`.
fn is_alike(a: &str, b: &str) -> bool {
    fn word(symbol: &str) -> Option<&str> {
        let singular = symbol.strip_suffix('s').unwrap_or(symbol);
        let is_word =
            singular.len() >= 3 && singular.bytes().skip(1).all(|b| b.is_ascii_lowercase());
        is_word.then_some(singular)
    }
    // The first letter of a short word may be a prefix such as milli or mega.
    let is_same_word = |(a, b): (&str, &str)| {
        a == b || (a.eq_ignore_ascii_case(b) && (a.len() > 3 || !a.starts_with(['m', 'M'])))
    };
    a == b || word(a).zip(word(b)).is_some_and(is_same_word)
}

/// The bytes in `kB`, `MiB`, `Gi` and the like. `Mb` is left out, since it may count bits.
fn bytes_in(symbol: &str) -> Option<u64> {
    if symbol == "B" || is_alike(symbol, "byte") {
        return Some(1);
    }
    let (prefix, rest) = symbol.split_at_checked(1)?;
    let power = "kmgtp".find(&prefix.to_ascii_lowercase())? as u32 + 1;
    let is_capital = prefix.bytes().all(|byte| byte.is_ascii_uppercase());
    match rest {
        "B" => Some(1000u64.pow(power)),
        "b" if !is_capital => Some(1000u64.pow(power)),
        "iB" => Some(1024u64.pow(power)),
        "i" if is_capital => Some(1024u64.pow(power)),
        _ => None,
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.written())
    }
}

impl fmt::Debug for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit(text: &str) -> Unit {
        Unit::new(text).unwrap()
    }

    #[test]
    fn units_meet_in_the_finer_or_not_at_all() {
        let met = |a, b| unit(a).meet(unit(b)).map(|unit| unit.to_string());
        for (a, b, finer) in [
            ("s", " ms", " ms"),
            ("h", "m", "min"),
            ("m", "s", "s"),
            (" Days", "day", " Days"),
            ("GB", "MB", "MB"),
            ("GiB", "MB", "B"),
            (" beds", " bed", " beds"),
        ] {
            assert_eq!(met(a, b).as_deref(), Some(finer), "{a} {b}");
        }
        for (a, b) in
            [("kg", "g"), ("m", "km"), ("s", "MB"), ("mW", "MW"), ("Mb", "MB"), ("m", "B")]
        {
            assert_eq!(met(a, b), None, "{a} {b}");
        }
    }

    #[test]
    fn amounts_convert_as_decimals() {
        let converted = |amount, from, to| unit(from).convert(amount, unit(to));
        assert_eq!(converted(1.1, "s", "ms"), Some(1100.0));
        assert_eq!(converted(335.0, "ms", "s"), Some(0.335));
        assert_eq!(converted(90.0, "s", "min"), Some(1.5));
        assert_eq!(converted(1.5, "KiB", "B"), Some(1536.0));
        assert_eq!(converted(f64::INFINITY, "h", "s"), Some(f64::INFINITY));
        assert_eq!(converted(60.0, "s", "m"), None);
    }
}
