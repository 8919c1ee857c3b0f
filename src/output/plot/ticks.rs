//! Round values to mark on an axis, and their names.

use super::Axis;
use crate::units::grouped;
use crate::{ColumnType, Value};
use jiff::civil::{Date, date};

const SECOND: f64 = 1e9;
const DAY: f64 = 86_400.0 * SECOND;
const EPOCH: Date = date(1970, 1, 1);
/// Named levels are all marked, up to this many.
const MOST_LEVELS: f64 = 24.0;

/// About `count` round values from `low` to `high`, or else those two.
pub(super) fn linear(axis: &Axis, low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let gap = high / count - low / count;
    let named = |values: Vec<f64>| named(axis, values);
    let ticks: Vec<_> = match axis.kind {
        _ if !axis.levels.is_empty() => {
            named(multiples(low, high, ((high - low) / MOST_LEVELS).ceil()))
        }
        ColumnType::Date => calendar(low, high, gap, 1.0),
        ColumnType::Timestamp { .. } if gap > DAY / 2.0 => calendar(low, high, gap, DAY),
        ColumnType::Timestamp { .. } | ColumnType::Time => named(clock(low, high, gap)),
        ColumnType::Boolean | ColumnType::Integer | ColumnType::Unsigned => {
            named(round(low, high, gap.max(1.0)))
        }
        _ => named(round(low, high, gap)),
    };
    match ticks.len() {
        _ if low == high => named(vec![low]),
        0 | 1 => named(vec![low, high]),
        _ => ticks,
    }
}

/// Powers of ten from `low` to `high`, which are positive.
pub(super) fn logarithmic(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let low = low.log10();
    let high = high.log10();
    let exponents = round(low, high, ((high - low) / count).max(1.0));
    let values: Vec<f64> = exponents.into_iter().map(|exponent| decimal(1.0, exponent)).collect();
    let notation = Notation::of(&values);
    values.into_iter().map(|value| (value, notation.spell(value))).collect()
}

/// The float nearest to `digits` * 10^`exponent`, which multiplying would miss.
fn decimal(digits: f64, exponent: f64) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The multiples of whichever of 1, 2 or 5 times a power of ten is closest to `gap`.
fn round(low: f64, high: f64, gap: f64) -> Vec<f64> {
    let exponent = gap.log10().floor();
    let unit = decimal(1.0, exponent);
    let steps = [(1.5, 1.0), (3.2, 2.0), (7.1, 5.0)];
    let step = steps.iter().find(|step| gap / unit < step.0).map_or(10.0, |step| step.1);
    let digits = multiples(low / unit - step, high / unit + step, step);
    let values = digits.into_iter().map(|digits| decimal(digits, exponent));
    let mut values: Vec<_> = values.filter(|value| (low..=high).contains(value)).collect();
    values.dedup();
    values
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    // The bound ends the list where a step is too small to change a float.
    let all = (0..64).map(|index| ((low / step).ceil() + f64::from(index)) * step);
    all.take_while(|&value| value <= high).collect()
}

fn clock(low: f64, high: f64, gap: f64) -> Vec<f64> {
    let seconds = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
    match seconds.map(|step| f64::from(step) * SECOND).into_iter().find(|&step| step >= gap) {
        Some(step) if gap > SECOND / 2.0 => multiples(low, high, step),
        _ => round(low, high, gap.max(1.0)),
    }
}

/// The starts of days, months or years, on an axis where a day is `day` long.
fn calendar(low: f64, high: f64, gap: f64, day: f64) -> Vec<(f64, String)> {
    let low = low / day;
    let high = high / day;
    let gap = gap / day;
    let (days, omitted) = if gap <= 20.0 {
        let step = [1.0, 2.0, 7.0].into_iter().find(|&step| step >= gap).unwrap_or(14.0);
        (multiples(low, high, step), "")
    } else {
        // Generous bounds, as months and years vary in length.
        let first = low / 365.2425 + 1969.9;
        let last = high / 365.2425 + 1970.1;
        let (months, omitted) = match [1.0, 2.0, 3.0, 6.0].into_iter().find(|m| m * 40.0 >= gap) {
            Some(step) => (multiples(12.0 * first, 12.0 * last, step), "-01"),
            None => {
                let years = round(first, last, (gap / 365.0).max(1.0));
                (years.into_iter().map(|year| 12.0 * year).collect(), "-01-01")
            }
        };
        (months.into_iter().filter_map(start_of_month).collect(), omitted)
    };
    let tick = |days: f64| {
        let printed = Value::Date(days as i64).to_string();
        (days * day, printed.strip_suffix(omitted).unwrap_or(&printed).to_owned())
    };
    days.into_iter().filter(|days| (low..=high).contains(days)).map(tick).collect()
}

/// The day on which a month starts, counting months from the year zero.
fn start_of_month(months: f64) -> Option<f64> {
    let first = Date::new((months / 12.0).floor() as i16, months.rem_euclid(12.0) as i8 + 1, 1);
    Some(first.ok()?.duration_since(EPOCH).as_hours() as f64 / 24.0)
}

fn named(axis: &Axis, values: Vec<f64>) -> Vec<(f64, String)> {
    let notation = Notation::of(&values);
    let mut ticks: Vec<_> =
        values.into_iter().map(|value| (value, name(axis, value, notation))).collect();
    // Seconds are left off only if no tick needs them.
    let is_clock = matches!(axis.kind, ColumnType::Time | ColumnType::Timestamp { .. });
    if is_clock && axis.levels.is_empty() && ticks.iter().all(|(_, name)| name.ends_with(":00")) {
        for (_, name) in &mut ticks {
            name.truncate(name.len() - ":00".len());
        }
    }
    ticks
}

fn name(axis: &Axis, value: f64, notation: Notation) -> String {
    if let Some(level) = axis.levels.get(value as usize) {
        return level.clone();
    }
    let clock = |value: Value<'_>| value.to_string().replace('T', " ");
    match axis.kind {
        ColumnType::Boolean if value == 0.0 || value == 1.0 => (value == 1.0).to_string(),
        ColumnType::Date => Value::Date(value as i64).to_string(),
        ColumnType::Time => clock(Value::Time(value as i64)),
        ColumnType::Timestamp { .. } => {
            // A float holds a date of our time only to about the microsecond.
            let nanos = ((value / 1e3).round() as i128).saturating_mul(1000);
            clock(Value::Timestamp { nanos, utc: false })
        }
        _ => notation.spell(value),
    }
}

/// The one way in which an axis spells all its numbers.
#[derive(Clone, Copy)]
enum Notation {
    /// `0.25`, `2024`
    Plain,
    /// `8,000`, `10,000`
    Grouped,
    /// `0.5M`, `2M`
    Scaled { unit: f64, suffix: char },
    /// `5e14`, `1e15`
    Scientific,
}

impl Notation {
    fn of(values: &[f64]) -> Self {
        let sizes = || values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
        let largest = sizes().fold(0.0, f64::max);
        if sizes().any(|size| !(1e-4..1e12).contains(&size)) {
            return Self::Scientific;
        }
        for (unit, suffix) in [(1e9, 'B'), (1e6, 'M')] {
            if largest >= unit && sizes().all(|size| size % (unit / 100.0) == 0.0) {
                return Self::Scaled { unit, suffix };
            }
        }
        // Years look wrong with a comma.
        if largest < 1e4 { Self::Plain } else { Self::Grouped }
    }

    fn spell(self, value: f64) -> String {
        match self {
            _ if value == 0.0 => "0".to_owned(),
            Self::Plain => value.to_string(),
            Self::Grouped => {
                let sign = if value < 0.0 { "-" } else { "" };
                let digits = value.abs().to_string();
                let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
                format!("{sign}{}{fraction}", grouped(whole))
            }
            Self::Scaled { unit, suffix } => format!("{}{suffix}", value / unit),
            Self::Scientific => format!("{value:e}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(kind: ColumnType, low: f64, high: f64) -> String {
        let axis = Axis { label: String::new(), kind, maximise: true, levels: Vec::new() };
        linear(&axis, low, high, 4.0).into_iter().map(|tick| tick.1).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn numbers_are_round() {
        assert_eq!(names(ColumnType::Float, -0.1, 0.3), "-0.1|0|0.1|0.2|0.3");
        assert_eq!(names(ColumnType::Float, f64::MIN, f64::MAX), "-1e308|0|1e308");
        assert_eq!(names(ColumnType::Float, 7.5, 7.5), "7.5");
        assert_eq!(names(ColumnType::Integer, 1.0, 2.0), "1|2");
        assert_eq!(names(ColumnType::Boolean, 0.0, 1.0), "false|true");
    }

    #[test]
    fn an_axis_spells_its_numbers_one_way() {
        assert_eq!(names(ColumnType::Integer, 5e3, 13e3), "6,000|8,000|10,000|12,000");
        assert_eq!(names(ColumnType::Integer, 1990.0, 2030.0), "1990|2000|2010|2020|2030");
        assert_eq!(names(ColumnType::Float, 1.0, 2e6), "0.5M|1M|1.5M|2M");
        assert_eq!(names(ColumnType::Float, 1.0, 1.6e12), "5e11|1e12|1.5e12");
        assert_eq!(
            names(ColumnType::Float, -10_000.5, -9999.0),
            "-10,000.5|-10,000|-9,999.5|-9,999"
        );
        assert_eq!(
            names(ColumnType::Time, 0.0, 90.0 * SECOND),
            "00:00:00|00:00:30|00:01:00|00:01:30"
        );
        let powers: Vec<_> = logarithmic(1e3, 1e6, 4.0).into_iter().map(|tick| tick.1).collect();
        assert_eq!(powers, ["1,000", "10,000", "100,000", "1,000,000"]);
    }

    #[test]
    fn moments_fall_on_the_calendar_and_the_clock() {
        let timestamp = ColumnType::Timestamp { nanos: false, utc: true };
        assert_eq!(names(ColumnType::Date, 0.0, 7400.0), "1970|1975|1980|1985|1990");
        assert_eq!(names(timestamp, DAY, 360.0 * DAY), "1970-04|1970-07|1970-10");
        assert_eq!(names(ColumnType::Date, 1.0, 2.0), "1970-01-02|1970-01-03");
        assert_eq!(names(ColumnType::Time, 1.0, DAY / 2.0), "03:00|06:00|09:00|12:00");
    }
}
