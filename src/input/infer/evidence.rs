//! What the cells of a column have shown, and where each thing was first seen.
//!
//! Evidence merges in any order with the same result, so threads cannot change a column's type.

use crate::parse::{self, Amount, Moment, Number, SpanForm, Spelling};
use crate::value::Unit;

/// A set of the facts below, a bit each.
pub(super) type Facts = u64;

pub(super) const NUMBER: Facts = 1 << 0;
pub(super) const BOOLEAN: Facts = 1 << 1;
pub(super) const MOMENT: Facts = 1 << 2;
pub(super) const CLOCK: Facts = 1 << 3;
pub(super) const WORD: Facts = 1 << 4;
/// A number with a unit after it.
pub(super) const QUANTITY: Facts = 1 << 60;
/// A length of time in several units, or as a stopwatch shows it.
pub(super) const SPAN: Facts = 1 << 61;
/// A span or a time whose parts are plain, unlike `25:10`, which may start with hours or minutes.
pub(super) const CLEAR_SPAN: Facts = 1 << 62;
/// The families of orderable values. Only those that can be lengths of time may share a column.
pub(super) const ORDERABLE: Facts = NUMBER | BOOLEAN | MOMENT | CLOCK | QUANTITY | SPAN;
/// A value that not even `yes` or `1` spell.
pub(super) const NOT_BOOLEAN: Facts = 1 << 5;
/// A value that the type chosen from all the other facts cannot hold.
pub(super) const MISFIT: Facts = 1 << 6;

pub(super) const NEGATIVE: Facts = 1 << 7;
/// An integer that only `u64` holds.
pub(super) const UNSIGNED: Facts = 1 << 8;
/// A number that no integer type holds, or one written with a fraction or an exponent.
pub(super) const FLOAT: Facts = 1 << 9;
pub(super) const LOSES_DIGITS: Facts = 1 << 10;
pub(super) const LEADING_ZERO: Facts = 1 << 11;
/// A number that reads only with a decimal point.
pub(super) const POINT: Facts = 1 << 12;
pub(super) const COMMA: Facts = 1 << 13;
/// `1.234`, which reads with either mark.
pub(super) const LONE_POINT: Facts = 1 << 14;
pub(super) const LONE_COMMA: Facts = 1 << 15;
/// A number other than zero that has no unit.
pub(super) const BARE: Facts = 1 << 16;

/// A date that reads with the day first and not with the month first.
pub(super) const DAY_FIRST: Facts = 1 << 17;
pub(super) const MONTH_FIRST: Facts = 1 << 18;
/// `03/04/2024`.
pub(super) const EITHER_FIRST: Facts = 1 << 19;
/// `03-04-05`.
pub(super) const MAYBE_YEAR_FIRST: Facts = 1 << 20;
pub(super) const ZONED: Facts = 1 << 21;
/// A date with a time and no zone.
pub(super) const LOCAL: Facts = 1 << 22;
pub(super) const NANOS: Facts = 1 << 23;

/// The first of the bits that stand for [`parse::UNITS`].
pub(super) const PERCENT: Facts = 1 << 24;
pub(super) const UNITS: Facts = PERCENT * ((1 << parse::UNITS.len()) - 1);

/// The most characters of a value that a message quotes.
const QUOTED: usize = 60;

/// A column with more spellings of units than this holds codes, and its first ones show that.
const MOST_UNITS: usize = 100;

/// A cell that showed something new.
#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub facts: Facts,
    pub line: u64,
    pub text: String,
    pub unit: Option<Unit>,
}

impl Witness {
    pub(super) fn new(facts: Facts, line: u64, text: &str) -> Self {
        Self { facts, line, text: excerpt(text), unit: None }
    }
}

/// As much of a value as a message should quote.
pub(crate) fn excerpt(text: &str) -> String {
    let cut = text.char_indices().nth(QUOTED);
    cut.map_or_else(|| text.to_owned(), |(at, _)| format!("{}...", &text[..at]))
}

/// The facts seen, with the earliest witness of each and of each unit, in line order.
#[derive(Clone, Debug, Default)]
pub(super) struct Evidence {
    pub seen: Facts,
    pub witnesses: Vec<Witness>,
}

impl Evidence {
    pub(super) fn has(&self, any_of: Facts) -> bool {
        self.seen & any_of != 0
    }

    pub(super) fn first(&self, any_of: Facts) -> Option<&Witness> {
        self.witnesses.iter().find(|witness| witness.facts & any_of != 0)
    }

    /// The first witness of any of `rivals`, and the first one of another of them.
    pub(super) fn clash(&self, rivals: Facts) -> Option<(&Witness, &Witness)> {
        let first = self.first(rivals)?;
        Some((first, self.first(rivals & !first.facts)?))
    }

    /// Takes note of a cell. Cells must come in line order.
    pub(super) fn observe(&mut self, line: u64, text: &str, spelling: &Spelling) {
        let mut facts = match spelling {
            Spelling::Missing => return,
            Spelling::Boolean => BOOLEAN,
            Spelling::Number(number) => NUMBER | number_facts(text, number),
            Spelling::Moment(moment) => MOMENT | moment_facts(moment),
            Spelling::Clock(_) => CLOCK | when(text.matches(':').count() == 2, CLEAR_SPAN),
            Spelling::Quantity(quantity) => {
                let is_padded = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
                QUANTITY
                    | number_facts(text, &quantity.number) & !BARE
                    | when(is_padded, LEADING_ZERO)
            }
            Spelling::Span(span) => SPAN | when(span.form != SpanForm::ShortClock, CLEAR_SPAN),
            Spelling::Word => WORD,
        };
        let unit = match spelling {
            Spelling::Quantity(quantity) => Some(quantity.unit),
            _ => None,
        };
        facts |= when(!self.has(NOT_BOOLEAN) && parse::boolean(text).is_none(), NOT_BOOLEAN);
        if facts & !self.seen != 0 || is_new_unit(unit, &self.witnesses) {
            self.seen |= facts;
            self.witnesses.push(Witness { unit, ..Witness::new(facts, line, text) });
        }
    }

    pub(super) fn merge(&mut self, witnesses: impl IntoIterator<Item = Witness>) {
        self.witnesses.extend(witnesses);
        self.witnesses.sort_by_key(|witness| witness.line);
        let mut seen = 0;
        for witness in std::mem::take(&mut self.witnesses) {
            if witness.facts & !seen != 0 || is_new_unit(witness.unit, &self.witnesses) {
                seen |= witness.facts;
                self.witnesses.push(witness);
            }
        }
        self.seen |= seen;
    }
}

fn is_new_unit(unit: Option<Unit>, earlier: &[Witness]) -> bool {
    unit.is_some() && earlier.len() < MOST_UNITS && earlier.iter().all(|other| other.unit != unit)
}

fn when(condition: bool, facts: Facts) -> Facts {
    if condition { facts } else { 0 }
}

fn number_facts(text: &str, number: &Number) -> Facts {
    let unit = number.unit.map(|index| parse::UNITS[index]);
    let facts = match (number.with_point, number.with_comma) {
        (Some(point), Some(comma)) if point == comma => amount_facts(point),
        // Where these signs are used, prices have no decimal comma.
        (Some(point @ Amount::Integer(_)), Some(_)) if matches!(unit, Some("$" | "£" | "¥")) => {
            POINT | amount_facts(point)
        }
        (Some(point @ Amount::Integer(_)), Some(_)) => LONE_COMMA | amount_facts(point),
        (Some(_), Some(comma @ Amount::Integer(_))) => LONE_POINT | amount_facts(comma),
        (Some(point), _) => POINT | amount_facts(point),
        (None, comma) => COMMA | comma.map_or(0, amount_facts),
    };
    let padded =
        text.len() > 1 && text.starts_with('0') && text.bytes().all(|b| b.is_ascii_digit());
    number.unit.map_or(facts, |index| facts & !BARE | PERCENT << index) | when(padded, LEADING_ZERO)
}

fn amount_facts(amount: Amount) -> Facts {
    let range = match amount {
        Amount::Integer(value) if i64::try_from(value).is_ok() => when(value < 0, NEGATIVE),
        Amount::Integer(value) if u64::try_from(value).is_ok() => UNSIGNED,
        _ => FLOAT,
    };
    range | when(amount.loses_digits(), LOSES_DIGITS) | when(amount.to_f64() != 0.0, BARE)
}

fn moment_facts(moment: &Moment) -> Facts {
    let order = match (moment.days, moment.separator) {
        ([None, None, _], _) => MAYBE_YEAR_FIRST,
        ([day_first, _, year_first @ Some(_)], b'-') if day_first != year_first => MAYBE_YEAR_FIRST,
        ([day_first, month_first, _], _) if day_first == month_first => 0,
        // Those who write dates with points put the day first.
        ([_, None, _], _) | ([Some(_), _, _], b'.') => DAY_FIRST,
        ([None, _, _], _) => MONTH_FIRST,
        _ => EITHER_FIRST,
    };
    let zone = if moment.offset.is_some() { ZONED } else { LOCAL };
    order | moment.clock.map_or(0, |clock| zone | when(clock % 1000 != 0, NANOS))
}
