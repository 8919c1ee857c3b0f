//! Dates, times of day and timestamps as people write them.

use jiff::civil::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

const SECOND: i64 = 1_000_000_000;

/// The order of the day, the month and the year in a date written in digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

/// A date, with or without a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    /// Days since 1970-01-01 in each [`DateOrder`] that gives a date. At least one does.
    pub days: [Option<i32>; 3],
    /// What stands between the first two parts of the date.
    pub separator: u8,
    /// Nanoseconds since midnight.
    pub clock: Option<i64>,
    /// Seconds ahead of UTC.
    pub offset: Option<i32>,
}

impl Moment {
    /// Nanoseconds since 1970-01-01T00:00:00, in UTC if there is an offset.
    pub(crate) fn nanos(&self, order: DateOrder) -> Option<i128> {
        let days = i128::from(self.days[order as usize]?);
        let seconds = days * 86_400 - i128::from(self.offset.unwrap_or(0));
        Some(seconds * i128::from(SECOND) + i128::from(self.clock.unwrap_or(0)))
    }
}

/// Reads `2024-01-31`, `31/01/2024`, `31 Jan 2024` or `January 31st, 2024`, then perhaps a time
/// and a zone.
pub(crate) fn moment(text: &str) -> Option<Moment> {
    let mut rest = Cursor(text.as_bytes());
    if rest.name(&WEEKDAYS).is_some() {
        rest.take(|byte| b", ".contains(&byte));
    }
    let (days, separator) = rest.date()?;
    let mut moment = Moment { days, separator, clock: None, offset: None };
    if !rest.0.is_empty() {
        (rest.eat("T") || rest.eat(", ") || rest.eat(" ")).then_some(())?;
        moment.clock = Some(rest.clock()?);
    }
    if !rest.0.is_empty() {
        moment.offset = Some(rest.offset()?);
    }
    (rest.0.is_empty() && days != [None; 3]).then_some(moment)
}

/// Reads `14:30`, `14:30:05.25` or `2:30 PM` as nanoseconds since midnight.
pub(crate) fn clock(text: &str) -> Option<i64> {
    let mut rest = Cursor(text.as_bytes());
    rest.clock().filter(|_| rest.0.is_empty())
}

/// A third of a date.
#[derive(Clone, Copy)]
enum Part {
    Digits { value: i32, len: usize },
    Month(i32),
}

impl Part {
    fn short(self) -> Option<i32> {
        match self {
            Self::Digits { value, len: 1 | 2 } => Some(value),
            _ => None,
        }
    }

    fn month(self) -> Option<i32> {
        if let Self::Month(month) = self { Some(month) } else { self.short() }
    }

    /// Two digits stand for 1969 to 2068, as in POSIX.
    fn year(self) -> Option<i32> {
        match self {
            Self::Digits { value, len: 4 } => Some(value),
            Self::Digits { value, len: 2 } => Some(value + if value < 69 { 2000 } else { 1900 }),
            _ => None,
        }
    }
}

fn days_since_epoch(year: Part, month: Part, day: Part) -> Option<i32> {
    let date = Date::new(year.year()? as i16, month.month()? as i8, day.short()? as i8).ok()?;
    Some((date.duration_since(Date::constant(1970, 1, 1)).as_hours() / 24) as i32)
}

/// The text that is left to read.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().take_while(|&&byte| wanted(byte)).count());
        taken
    }

    /// Moves past `word`, in any case, if it comes next.
    fn eat(&mut self, word: &str) -> bool {
        let split = self.0.split_at_checked(word.len());
        let found = split.filter(|(head, _)| head.eq_ignore_ascii_case(word.as_bytes()));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    /// One to nine digits, and how many they are.
    fn digits(&mut self) -> Option<(i32, usize)> {
        let digits = self.take(|byte| byte.is_ascii_digit());
        let value = || digits.iter().fold(0, |value, digit| value * 10 + i32::from(digit - b'0'));
        (1..=9).contains(&digits.len()).then(|| (value(), digits.len()))
    }

    /// Minutes or seconds.
    fn sixtieths(&mut self) -> Option<i32> {
        self.digits().and_then(|(value, len)| (len == 2 && value < 60).then_some(value))
    }

    /// Moves past one of `names`, or three or more of its first letters, and gives its index.
    #[inline]
    fn name(&mut self, names: &[&str]) -> Option<usize> {
        let mut rest = Cursor(self.0);
        let word = Some(rest.take(|byte| byte.is_ascii_alphabetic())).filter(|w| w.len() >= 3)?;
        let index = names.iter().position(|name| {
            name.as_bytes().get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word))
        })?;
        *self = rest;
        Some(index)
    }

    fn part(&mut self) -> Option<Part> {
        if let Some(index) = self.name(&MONTHS) {
            return Some(Part::Month(index as i32 + 1));
        }
        let (value, len) = self.digits()?;
        let has_suffix = len <= 2 && self.0.first().is_some_and(u8::is_ascii_alphabetic);
        let _ordinal = has_suffix && ["st", "nd", "rd", "th"].iter().any(|suffix| self.eat(suffix));
        Some(Part::Digits { value, len })
    }

    fn date(&mut self) -> Option<([Option<i32>; 3], u8)> {
        let is_gap = |byte| b"-/., ".contains(&byte);
        let first = self.part()?;
        let gap = self.take(is_gap);
        let second = self.part()?;
        let next_gap = self.take(is_gap);
        let third = self.part()?;
        let day_first = || days_since_epoch(third, second, first);
        let month_first = || days_since_epoch(third, first, second);
        let year_first = || days_since_epoch(first, second, third);
        let is_padded = |part| matches!(part, Part::Digits { len: 2, .. });
        let days = match (first, second) {
            _ if gap.len() > 2 || !(1..=2).contains(&next_gap.len()) => return None,
            (Part::Month(_), _) => [month_first(); 3],
            (Part::Digits { len: 4, .. }, Part::Month(_)) => [year_first(); 3],
            (_, Part::Month(_)) => [day_first(); 3],
            _ if gap != next_gap || !matches!(gap, b"-" | b"/" | b".") => return None,
            (Part::Digits { len: 4, .. }, _) => [year_first(); 3],
            // 1.2.10 is a version and 3-2-10 a score.
            _ if gap != b"/" && is_padded(third) && !(is_padded(first) && is_padded(second)) => {
                return None;
            }
            _ => [day_first(), month_first(), year_first()],
        };
        Some((days, *gap.first()?))
    }

    fn clock(&mut self) -> Option<i64> {
        let (hour, _) = self.digits().filter(|&(_, len)| len <= 2 && self.eat(":"))?;
        let minute = self.sixtieths()?;
        let mut second = 0;
        let mut nanos = 0;
        if self.eat(":") {
            second = self.sixtieths()?;
            if self.eat(".") || self.eat(",") {
                nanos = self.digits().map(|(value, len)| value * 10i32.pow(9 - len as u32))?;
            }
        }
        let half = [("am", 0), (" am", 0), ("pm", 12), (" pm", 12)];
        let hour = match half.into_iter().find(|(word, _)| self.eat(word)) {
            Some((_, start)) => (1..=12).contains(&hour).then_some(hour % 12 + start)?,
            None => (hour < 24).then_some(hour)?,
        };
        Some(i64::from(hour * 3600 + minute * 60 + second) * SECOND + i64::from(nanos))
    }

    fn offset(&mut self) -> Option<i32> {
        self.eat(" ");
        if (self.eat("Z") || self.eat("UTC") || self.eat("GMT")) && self.0.is_empty() {
            return Some(0);
        }
        let sign = if self.eat("-") { -1 } else { self.eat("+").then_some(1)? };
        let (hours, minutes) = match self.digits()? {
            (both, 4) => (both / 100, both % 100),
            (hours, 1 | 2) => (hours, if self.eat(":") { self.sixtieths()? } else { 0 }),
            _ => return None,
        };
        (hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Value;

    fn printed(text: &str, order: DateOrder) -> Option<String> {
        let moment = moment(text)?;
        let (nanos, utc) = (moment.nanos(order)?, moment.offset.is_some());
        Some(Value::Timestamp { nanos, utc }.to_string())
    }

    #[test]
    fn the_usual_spellings_give_the_same_day() {
        let in_digits = ["2024-01-31", "2024/1/31", "31/01/2024", "31.1.2024", "31.01.24"];
        let named = ["31 Jan 2024", "31-JAN-24", "January 31st, 2024", "Wed, 31 Jan. 2024"];
        for text in in_digits.into_iter().chain(named) {
            assert_eq!(printed(text, DateOrder::Dmy).unwrap(), "2024-01-31T00:00:00", "{text}");
        }
    }

    #[test]
    fn a_date_in_digits_reads_in_each_order_that_fits() {
        let orders = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
        let days = orders.map(|order| printed("03/04/05", order).unwrap()[..10].to_owned());
        assert_eq!(days, ["2005-04-03", "2005-03-04", "2003-04-05"]);
        assert_eq!(moment("1/31/1970").unwrap().days, [None, Some(30), None]);
    }

    #[test]
    fn times_and_zones_are_applied() {
        for (text, expected) in [
            ("2024-01-31 14:30", "2024-01-31T14:30:00"),
            ("2024-01-31T14:30:05.000000025Z", "2024-01-31T14:30:05.000000025Z"),
            ("2024-01-31T00:30:00+05:30", "2024-01-30T19:00:00Z"),
            ("2024-01-31 23:00:00 -0100", "2024-02-01T00:00:00Z"),
            ("1/31/2024 12:05 AM", "2024-01-31T00:05:00"),
        ] {
            assert_eq!(printed(text, DateOrder::Mdy).unwrap(), expected);
        }
        assert_eq!(clock("1:00:01.5pm"), Some(46_801_500_000_000));
    }

    #[test]
    fn near_misses_are_refused() {
        for text in ["2023-02-29", "2024-01", "1.2.10", "2024-01/31", "13/13/2024", "2024-01-31x"] {
            assert_eq!(moment(text), None, "{text}");
        }
        assert_eq!(["24:00", "1:5", "13:00 pm", "1:00:60"].map(clock), [None; 4]);
    }
}
