//! Numbers with a unit, and lengths of time in several units.

use super::number::{Mark, Number, number};
use crate::value::decimal::Decimal;
use crate::value::{ColumnType, Unit, Value};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// A number and the one unit after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub number: Number,
    pub unit: Unit,
}

/// A length of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub nanos: i128,
    pub form: SpanForm,
}

/// How a length of time is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpanForm {
    /// `1h 30m` or `0 days 01:30:00`.
    Units,
    /// `1:30:00` or `1:23.456`.
    Clock,
    /// `1:30`, which is read as minutes and seconds but may be hours and minutes.
    ShortClock,
}

/// Reads `1.5 kg`, `335ms`, `45°C` or `6.1 L/100km`.
pub(crate) fn quantity(text: &str) -> Option<Quantity> {
    if !text.starts_with(|c: char| c.is_ascii_digit() || "+-.\u{2212}".contains(c)) {
        return None;
    }
    let is_exponent = |at: usize| {
        let digits = text[at..].strip_prefix(['e', 'E']).map(|e| e.trim_start_matches(['+', '-']));
        digits.is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
    };
    let starts_unit =
        |&(at, c): &(usize, char)| (c.is_alphabetic() || c == '°') && !is_exponent(at);
    let (amount, symbol) = text.split_at(text.char_indices().find(starts_unit)?.0);
    let digits = amount.trim_end();
    if !digits.ends_with(|c: char| c.is_ascii_digit()) || !is_symbol(symbol) {
        return None;
    }
    let number = number(digits).filter(|number| number.unit.is_none())?;
    let unit = match digits.len() < amount.len() {
        true => Unit::spaced(symbol),
        false => Unit::new(symbol),
    };
    Some(Quantity { number, unit: unit? })
}

/// A written amount such as `60s` or `1:30:00`, as the number that a value of type `kind` would be.
/// That is in the type's own unit, or in seconds for [`ColumnType::Duration`].
pub(crate) fn amount_in(text: &str, kind: ColumnType) -> Option<Decimal> {
    let text = text.trim();
    let written = quantity(text)
        .and_then(|quantity| Some((quantity.number.amount(Mark::Point)?.to_f64(), quantity.unit)));
    let nanos = || match written {
        Some((amount, unit)) => unit.in_nanos(Decimal::of(Value::Float(amount))?),
        None => span(text).map(|span| Decimal::new(span.nanos, 0)),
    };
    let in_ticks = |tick: Unit| {
        let nanos = nanos()?;
        Some(Decimal::new(nanos.digits, nanos.exponent - tick.nanos()?.ilog10() as i32))
    };
    match kind {
        ColumnType::Duration => in_ticks(Unit::SECONDS),
        ColumnType::Ticks(tick) => in_ticks(tick),
        ColumnType::Quantity(own) => {
            let spanned = || Some((span(text)?.nanos as f64, Unit::NANOSECONDS));
            let (amount, unit) = written.or_else(spanned)?;
            Decimal::of(Value::Float(unit.convert(amount, own)?))
        }
        _ => None,
    }
}

/// Whether text that starts with a letter could be a unit rather than the rest of a code.
fn is_symbol(symbol: &str) -> bool {
    let (name, per) = symbol.split_once(['/', '^']).unwrap_or((symbol, ""));
    let is_letter = |c: char| c.is_alphabetic() || "°²³·".contains(c);
    let name = name.strip_suffix(['2', '3']).unwrap_or(name);
    name.chars().all(is_letter)
        && per.chars().all(|c| is_letter(c) || c.is_ascii_digit() || "/^-".contains(c))
        && !super::is_among(symbol, &["am", "pm"])
}

/// Reads `1:23.456`, `25:00:00`, `1h30m`, `0 days 00:01:30`, `1-02:03:04` or `PT1M30S`.
pub(crate) fn span(text: &str) -> Option<Span> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let sign = if text.starts_with('-') { -1 } else { 1 };
    if let Some(designators) = unsigned.strip_prefix('P') {
        return Some(Span { nanos: sign * iso(designators)?, form: SpanForm::Units });
    }
    if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    if let Some(span) = stopwatch(unsigned) {
        return Some(Span { nanos: sign * span.nanos, ..span });
    }
    let nanos = match unsigned.split_once('-') {
        Some((days, clock)) if is_digits(days) => sign * (scaled(days, DAY)? + part_of_day(clock)?),
        _ => in_units(unsigned, sign)?,
    };
    Some(Span { nanos, form: SpanForm::Units })
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The nearest number of nanoseconds to a plain decimal number of some unit.
fn scaled(digits: &str, unit: i128) -> Option<i128> {
    const MOST_DIGITS: usize = 20;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    if !is_digits(whole) || !is_digits(fraction) || digits.len() > MOST_DIGITS {
        return None;
    }
    let amount = Decimal::parse(digits)?;
    Some(Decimal::new(amount.digits * unit, amount.exponent).round(0))
}

/// Reads `h:mm:ss` or `m:ss`, where the first part may be as large as it likes.
fn stopwatch(text: &str) -> Option<Span> {
    let (larger, seconds) = text.rsplit_once(':')?;
    let sixtieths = |digits: &str, unit: i128| {
        let has_two_digits = digits.find('.').unwrap_or(digits.len()) == 2;
        scaled(digits, unit).filter(|&nanos| has_two_digits && nanos < 60 * unit)
    };
    let whole = |digits: &str, unit: i128| scaled(digits, unit).filter(|_| is_digits(digits));
    let minutes = match larger.split_once(':') {
        Some((_, minutes)) if !is_digits(minutes) => return None,
        Some((hours, minutes)) => whole(hours, 3600 * SECOND)? + sixtieths(minutes, 60 * SECOND)?,
        None => whole(larger, 60 * SECOND)?,
    };
    let is_short = !larger.contains(':') && !seconds.contains('.');
    let form = if is_short { SpanForm::ShortClock } else { SpanForm::Clock };
    Some(Span { nanos: minutes + sixtieths(seconds, SECOND)?, form })
}

/// Reads the `hh:mm:ss` that follows a number of days.
fn part_of_day(text: &str) -> Option<i128> {
    let span = stopwatch(text).filter(|_| text.matches(':').count() == 2)?;
    (span.nanos < DAY).then_some(span.nanos)
}

/// Reads several amounts in ever finer units, or days and then a clock. `sign` stood before them.
fn in_units(text: &str, sign: i128) -> Option<i128> {
    let mut rest = text;
    let mut total = 0;
    let mut last_unit = i128::MAX;
    let mut parts = 0;
    while !rest.is_empty() {
        // After days, a clock has a sign of its own: pandas' `-1 days +23:59:00` is minus a minute.
        if last_unit == DAY
            && let Some(clock) = part_of_day(rest.strip_prefix(['+', '-']).unwrap_or(rest))
        {
            return Some(sign * total + if rest.starts_with('-') { -clock } else { clock });
        }
        // Polars repeats a minus before each amount.
        rest = rest.strip_prefix('-').filter(|_| sign < 0).unwrap_or(rest);
        let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let after = after.trim_start();
        let (symbol, after) =
            after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let unit = i128::from(Unit::new(symbol)?.nanos()?);
        if unit >= last_unit {
            return None;
        }
        total += scaled(digits, unit)?;
        last_unit = unit;
        parts += 1;
        rest = after.trim_start_matches([',', ' ']);
    }
    (parts > 1).then_some(sign * total)
}

/// Reads what follows the `P` of an ISO 8601 duration. It must have a time, since `P1D` may well
/// be a code, and it must have no months or years, whose lengths vary.
fn iso(designators: &str) -> Option<i128> {
    let (date, time) = designators.split_once('T').filter(|(_, time)| !time.is_empty())?;
    let sum = |mut rest: &str, units: &[(char, i128)]| {
        let mut total = 0;
        for &(letter, unit) in units {
            if let Some((digits, after)) = rest.split_once(letter) {
                total += scaled(digits, unit)?;
                rest = after;
            }
        }
        rest.is_empty().then_some(total)
    };
    let days = sum(date, &[('W', 7 * DAY), ('D', DAY)])?;
    Some(days + sum(time, &[('H', 3600 * SECOND), ('M', 60 * SECOND), ('S', SECOND)])?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_parted_from_its_number() {
        for (text, amount, unit) in [
            ("1.5 kg", 1.5, " kg"),
            ("335ms", 335.0, "ms"),
            ("-4°C", -4.0, "°C"),
            ("2e-3\u{a0}eV", 0.002, " eV"),
            ("6.1 L/100km", 6.1, " L/100km"),
            ("1 200 m2", 1200.0, " m2"),
        ] {
            let quantity = quantity(text).unwrap();
            assert_eq!(quantity.number.amount(Mark::Point).unwrap().to_f64(), amount, "{text}");
            assert_eq!(quantity.unit.written(), unit);
        }
        for text in ["kg", "5", "12 Main St", "3f9a", "12E3456", "5-a", "10 AM", "5% off", "1.a"] {
            assert_eq!(quantity(text), None, "{text}");
        }
    }

    #[test]
    fn a_written_amount_is_given_in_a_columns_unit() {
        let megabytes = ColumnType::Quantity(Unit::new(" MB").unwrap());
        let millis = ColumnType::Ticks(Unit::MILLISECONDS);
        for (text, kind, amount) in [
            ("1.1s", millis, "1100"),
            ("500us", millis, "0.5"),
            ("1h30m", ColumnType::Duration, "5400"),
            ("2m", ColumnType::Duration, "120"),
            ("0:01:30", ColumnType::Quantity(Unit::SECONDS), "90"),
            ("1.5GB", megabytes, "1500"),
        ] {
            assert_eq!(amount_in(text, kind), Decimal::parse(amount), "{text}");
        }
        assert_eq!([megabytes, ColumnType::Float].map(|kind| amount_in("1s", kind)), [None; 2]);
    }

    #[test]
    fn each_tools_durations_give_their_seconds() {
        for (text, seconds) in [
            ("0 days 00:01:30", 90.0),
            ("-1 days +23:59:00", -60.0),
            ("-1 day, 23:59:00", -60.0),
            ("-1 days -02:00:00", -93_600.0),
            ("2 days, 1:00:00.5", 176_400.5),
            ("1:23.456", 83.456),
            ("-0:30", -30.0),
            ("100:00:01", 360_001.0),
            ("1-02:03:04", 93_784.0),
            ("0m1.234s", 1.234),
            ("-1h30m", -5400.0),
            ("-1h -30m", -5400.0),
            ("1 hour, 5 minutes", 3900.0),
            ("1s 500\u{b5}s", 1.0005),
            ("P1DT1M0.5S", 86_460.5),
        ] {
            assert_eq!(span(text).map(|span| span.nanos as f64 / 1e9), Some(seconds), "{text}");
        }
        for text in ["5s", "1:5", "1:60", "1s 2h", "1h 2kg", "P1D", "P1MT1S", "PT", "1-2", "1.5:00"]
        {
            assert_eq!(span(text), None, "{text}");
        }
    }
}
