//! How do people spell values? Each function takes the text of one cell, without outer spaces.
//!
//! A spelling that reads in several ways comes back with all of them. Choosing one takes the rest
//! of the column, so that is left to the caller.

mod moment;
mod number;
mod quantity;

pub(crate) use moment::{DateOrder, Moment, clock, moment};
pub(crate) use number::{Amount, Mark, Number, UNITS, number};
pub(crate) use quantity::{Quantity, Span, SpanForm, amount_in, quantity, span};

/// What the text of a cell stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spelling {
    Missing,
    /// `true` or `false`. Other spellings are words unless a boolean is asked for: see [`boolean`].
    Boolean,
    Number(Number),
    Moment(Moment),
    /// A time of day, in nanoseconds since midnight.
    Clock(i64),
    /// Only [`cell`] gives this and the next.
    Quantity(Quantity),
    Span(Span),
    Word,
}

/// As [`spelling`], in a row of data: there `100m` is a quantity, which in a header is a name.
pub(crate) fn cell(text: &str) -> Spelling {
    match spelling(text) {
        Spelling::Word => (quantity(text).map(Spelling::Quantity))
            .or_else(|| span(text).map(Spelling::Span))
            .unwrap_or(Spelling::Word),
        spelling => spelling,
    }
}

pub(crate) fn spelling(text: &str) -> Spelling {
    // No text is both a number and a date, so this only saves time.
    let looks_iso = matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', ..]);
    let value = (if looks_iso { None } else { number(text).map(Spelling::Number) })
        .or_else(|| moment(text).map(Spelling::Moment))
        .or_else(|| clock(text).map(Spelling::Clock));
    value.unwrap_or_else(|| match text {
        _ if is_missing(text) => Spelling::Missing,
        _ if is_among(text, &["true", "false"]) => Spelling::Boolean,
        _ => Spelling::Word,
    })
}

/// Whether this is a usual way to say that an orderable value is missing.
pub(crate) fn is_missing(text: &str) -> bool {
    const SIGNS: &[&str] = &["", "-", "--", "\u{2013}", "\u{2014}", "?", ".", "\\N"];
    const WORDS: &[&str] = &["na", "n/a", "n.a.", "<na>", "nan", "-nan", "nat", "null", "none"];
    const ERRORS: &[&str] = &["#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"];
    SIGNS.contains(&text) || is_among(text, WORDS) || is_among(text, ERRORS)
}

pub(crate) fn boolean(text: &str) -> Option<bool> {
    let yes = is_among(text, &["true", "t", "yes", "y", "on", "1"]);
    (yes || is_among(text, &["false", "f", "no", "n", "off", "0"])).then_some(yes)
}

fn is_among(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn words_are_told_from_missing_values_and_booleans() {
        for text in ["", "NA", "n/a", "NULL", "None", "-", "NaN", "#DIV/0!"] {
            assert_eq!(spelling(text), Spelling::Missing, "{text}");
        }
        assert_eq!(["TRUE", "yes"].map(spelling), [Spelling::Boolean, Spelling::Word]);
        assert_eq!(["Yes", "0", "2"].map(boolean), [Some(true), Some(false), None]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_value_needs_a_digit(text in "[-0-9+.,:/ eTZ$€%()\u{2212}\u{a0}é]{0,24}") {
            let is_value = !matches!(cell(&text), Spelling::Word | Spelling::Missing);
            prop_assert!(!is_value || text.contains(|c: char| c.is_ascii_digit()));
        }
    }
}
