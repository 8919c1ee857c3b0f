//! Numbers as people write them: with either decimal mark, grouped digits, a currency or a percent.

use crate::value::Value;
use crate::value::decimal::Decimal;

/// What may stand before or after a number. The percent sign is first; one that ends in another
/// comes before it.
pub(crate) const UNITS: [&str; 28] = [
    "%", "US$", "R$", "C$", "A$", "$", "£", "¥", "€", "₹", "₩", "₽", "₺", "₪", "₫", "₱", "฿", "zł",
    "Kč", "kr", "USD", "EUR", "GBP", "JPY", "CNY", "CHF", "CAD", "AUD",
];

const MINUS: [char; 2] = ['-', '\u{2212}'];

/// What separates thousands whichever the decimal mark is.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

/// The value of a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    /// Written without a fraction or an exponent.
    Integer(i128),
    /// The float nearest to an integer too long for that.
    Long(f64),
    /// Never NaN.
    Float(f64),
}

impl Amount {
    pub(crate) fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Long(value) | Self::Float(value) => value,
        }
    }

    /// The value, if it is certainly this whole number.
    pub(crate) fn to_integer(self) -> Option<i128> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Float(value) if value.fract() == 0.0 && value.abs() < 2f64.powi(53) => {
                Some(value as i128)
            }
            _ => None,
        }
    }

    /// Whether it is an integer that would print with other digits as a float.
    pub(crate) fn loses_digits(self) -> bool {
        match self {
            Self::Integer(value) if value.unsigned_abs() > 1 << 53 => {
                Decimal::of(Value::Float(value as f64)) != Some(Decimal::new(value, 0))
            }
            _ => matches!(self, Self::Long(_)),
        }
    }
}

/// A number, read with each decimal mark that fits it. At least one does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub with_point: Option<Amount>,
    pub with_comma: Option<Amount>,
    /// An index into [`UNITS`].
    pub unit: Option<usize>,
}

impl Number {
    pub(crate) fn amount(&self, mark: Mark) -> Option<Amount> {
        match mark {
            Mark::Point => self.with_point,
            Mark::Comma => self.with_comma,
        }
    }
}

/// Reads `-1.5e3`, `inf`, `1.234,5`, `$1,050.00`, `91%`, `(12)`, `12-` and the like.
pub(crate) fn number(text: &str) -> Option<Number> {
    let (text, outer_minus) = without_sign(text);
    let (text, unit) = without_unit(text);
    let (digits, inner_minus) = if unit.is_some() { without_sign(text) } else { (text, false) };
    if outer_minus && inner_minus {
        return None;
    }
    let negative = outer_minus || inner_minus;
    let with_point = amount(digits, negative, '.', ',');
    let has_mark = digits.bytes().any(|byte| matches!(byte, b'.' | b','));
    let with_comma = if has_mark { amount(digits, negative, ',', '.') } else { with_point };
    with_point.or(with_comma).map(|_| Number { with_point, with_comma, unit })
}

/// Also says whether the sign was a minus.
fn without_sign(text: &str) -> (&str, bool) {
    let negated = (text.strip_prefix(MINUS))
        .or_else(|| text.strip_suffix(MINUS))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    negated.map_or((text.strip_prefix('+').unwrap_or(text), false), |rest| (rest, true))
}

fn without_unit(text: &str) -> (&str, Option<usize>) {
    let is_digit = |c: char| c.is_ascii_digit();
    if text.starts_with(is_digit) && text.ends_with(is_digit) {
        return (text, None);
    }
    let stripped = UNITS.iter().enumerate().find_map(|(index, unit)| {
        let rest = text.strip_prefix(unit).or_else(|| text.strip_suffix(unit))?;
        // Letters that touch the digits make an identifier, such as USD100.
        let apart = rest.trim().len() < rest.len() || !unit.chars().all(char::is_alphabetic);
        apart.then_some((rest.trim(), Some(index)))
    });
    stripped.unwrap_or((text, None))
}

fn amount(text: &str, negative: bool, mark: char, other_mark: char) -> Option<Amount> {
    let signed = |value: f64| if negative { -value } else { value };
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        let infinite = super::is_among(text, &["inf", "infinity", "∞"]);
        return infinite.then(|| Amount::Float(signed(f64::INFINITY)));
    }
    let (whole, rest) = text.split_at(text.find([mark, 'e', 'E']).unwrap_or(text.len()));
    let ungrouped;
    let whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => whole,
        Some(separator) if separator == other_mark || GROUPING.contains(&separator) => {
            ungrouped = ungroup(whole, separator)?;
            &ungrouped
        }
        Some(_) => return None,
    };
    if rest.is_empty()
        && let Ok(value) = whole.parse::<i128>()
    {
        return Some(Amount::Integer(if negative { -value } else { value }));
    }
    let value: f64 = match rest.strip_prefix(mark) {
        _ if mark == '.' && whole.len() + rest.len() == text.len() => fast_float2::parse(text),
        Some(fraction) => fast_float2::parse([whole, ".", fraction].concat()),
        None => fast_float2::parse([whole, rest].concat()),
    }
    .ok()?;
    let wrap = if rest.is_empty() { Amount::Long } else { Amount::Float };
    // What overflows is more likely a code, such as 12E3456, than an infinity.
    value.is_finite().then(|| wrap(signed(value)))
}

/// The digits of 1,234,567 or, as in India, of 12,34,567.
fn ungroup(whole: &str, separator: char) -> Option<String> {
    let (first, rest) = whole.split_once(separator)?;
    let mut groups = rest.rsplit(separator).map(str::len);
    let in_threes = groups.clone().all(|len| len == 3) && first.len() <= 3;
    let in_twos = groups.next() == Some(3) && groups.all(|len| len == 2) && first.len() <= 2;
    let digits = whole.replace(separator, "");
    let sound = (in_threes || (in_twos && separator == ','))
        && !first.starts_with('0')
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    sound.then_some(digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readings(text: &str) -> [Option<f64>; 2] {
        [Mark::Point, Mark::Comma].map(|mark| Some(number(text)?.amount(mark)?.to_f64()))
    }

    #[test]
    fn each_spelling_reads_with_the_marks_that_fit_it() {
        let both = [("12", 12.0), ("+1e3", 1e3), ("1\u{a0}234", 1234.0), ("(5)", -5.0)];
        let with_units = [("91%", 91.0), ("5 EUR", 5.0), ("-$5", -5.0), ("$-5", -5.0)];
        for (text, value) in both.into_iter().chain(with_units) {
            assert_eq!(readings(text), [Some(value); 2], "{text}");
        }
        let points = [(".5", 0.5), ("5.", 5.0), ("$1,050.00", 1050.0), ("12,34,567", 1234567.0)];
        for (text, value) in points.into_iter().chain([("\u{2212}1.5E-1", -0.15), ("0.125", 0.125)])
        {
            assert_eq!(readings(text), [Some(value), None], "{text}");
        }
        for (text, value) in [("0,125", 0.125), ("1.234,5 €", 1234.5), ("1'234,5-", -1234.5)] {
            assert_eq!(readings(text), [None, Some(value)], "{text}");
        }
        assert_eq!(readings("1,234"), [Some(1234.0), Some(1.234)]);
        assert_eq!(readings("-Infinity"), [Some(f64::NEG_INFINITY); 2]);
    }

    #[test]
    fn near_misses_are_not_numbers() {
        let texts = ["", ".", "$", "e5", "1e", "--1", "-$-1", "1,2,3", "1 23", "1.2.3", "USD100"];
        for text in texts.into_iter().chain(["12E3456", "nan", "0x10", "1_000", "$5%", "5 kg"]) {
            assert_eq!(number(text), None, "{text}");
        }
    }

    #[test]
    fn integers_know_whether_a_float_would_keep_their_digits() {
        let loses = |text| number(text).unwrap().with_point.unwrap().loses_digits();
        assert!(!loses("9007199254740992") && !loses("100000000000000000000"));
        assert!(loses("9007199254740993") && loses(&"7".repeat(50)));
    }
}
