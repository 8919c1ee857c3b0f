//! A condition bound to column types, to test rows and to rule out whole ranges of them.

use super::{Comparison, Condition};
use crate::message::{message, option};
use crate::value::decimal::{Decimal, Floor};
use crate::value::{Column, ColumnType, Extent, Field, Value, key};
use crate::{Error, Result};
use foldhash::HashSet;
use std::borrow::Borrow;
use std::ops::Range;

/// Up to this many extents are each tried on every key, which is quicker than a search.
const FEW_EXTENTS: usize = 4;

/// A test of a row. A slot is a place among the columns that were read.
#[derive(Debug)]
pub(crate) enum Predicate {
    All(Vec<Self>),
    Any(Vec<Self>),
    /// The key lies in one of these extents, which ascend and do not overlap.
    Keys {
        slot: usize,
        extents: Vec<Extent>,
    },
    Text {
        slot: usize,
        comparison: Comparison,
        text: String,
    },
    TextIn {
        slot: usize,
        texts: HashSet<String>,
        wanted: bool,
    },
    Missing {
        slot: usize,
        wanted: bool,
    },
}

/// Gives a column's slot, its field, and its levels from lowest to highest if it has an order.
pub(crate) type Binder<'a> = dyn Fn(usize) -> (usize, &'a Field, Option<&'a [String]>) + 'a;

impl Predicate {
    pub(crate) fn bind(condition: &Condition, binder: &Binder<'_>) -> Result<Self> {
        let all = |parts: &[Condition]| {
            parts.iter().map(|part| Self::bind(part, binder)).collect::<Result<_>>()
        };
        Ok(match condition {
            Condition::All(parts) => Self::All(all(parts)?),
            Condition::Any(parts) => Self::Any(all(parts)?),
            &Condition::Missing { column, wanted } => {
                Self::Missing { slot: binder(column).0, wanted }
            }
            &Condition::Within { column, keys } => {
                Self::Keys { slot: binder(column).0, extents: vec![keys] }
            }
            Condition::Compare { column, comparison, value } => match binder(*column) {
                (slot, field, levels) if field.kind == ColumnType::Text => {
                    compare_text(slot, field, levels, *comparison, value)?
                }
                (slot, field, _) => {
                    Self::Keys { slot, extents: extents(*comparison, locate(field, value)?) }
                }
            },
            Condition::In { column, values, wanted } => match binder(*column) {
                (slot, field, _) if field.kind == ColumnType::Text => {
                    Self::TextIn { slot, texts: values.iter().cloned().collect(), wanted: *wanted }
                }
                (slot, field, _) => {
                    let places = values
                        .iter()
                        .map(|value| locate(field, value))
                        .collect::<Result<Vec<_>>>()?;
                    Self::Keys { slot, extents: extents_of_list(&places, *wanted) }
                }
            },
        })
    }

    pub(crate) fn matches(&self, columns: &[impl Borrow<Column>], row: usize) -> bool {
        let column = |&slot: &usize| -> &Column { columns[slot].borrow() };
        let text = |slot: &usize| (!column(slot).is_missing(row)).then(|| column(slot).text(row));
        match self {
            Self::All(parts) => parts.iter().all(|part| part.matches(columns, row)),
            Self::Any(parts) => parts.iter().any(|part| part.matches(columns, row)),
            Self::Keys { slot, extents } => column(slot)
                .key(row)
                .is_some_and(|key| overlaps(extents, Extent { low: key, high: key })),
            Self::Text { slot, comparison, text: other } => {
                text(slot).is_some_and(|text| comparison.accepts(text.cmp(other)))
            }
            Self::TextIn { slot, texts, wanted } => {
                text(slot).is_some_and(|text| texts.contains(text) == *wanted)
            }
            Self::Missing { slot, wanted } => column(slot).is_missing(row) == *wanted,
        }
    }

    /// As [`Self::matches`] for consecutive rows, which is several times quicker.
    pub(crate) fn matches_each(
        &self,
        columns: &[impl Borrow<Column>],
        rows: Range<usize>,
    ) -> Vec<bool> {
        let mut passes = vec![matches!(self, Self::All(_)); rows.len()];
        match self {
            Self::All(parts) => {
                for part in parts {
                    part.revise(columns, rows.clone(), &mut passes, true);
                }
            }
            Self::Any(parts) => {
                for part in parts {
                    part.revise(columns, rows.clone(), &mut passes, false);
                }
            }
            Self::Keys { slot, extents } if extents.len() <= FEW_EXTENTS => {
                let column: &Column = columns[*slot].borrow();
                for &Extent { low, high } in extents {
                    for (passes, key) in passes.iter_mut().zip(&column.keys()[rows.clone()]) {
                        *passes |= key.wrapping_sub(low) <= high - low;
                    }
                }
                let missing = column.missing().map_or(&[][..], |missing| &missing[rows]);
                for (passes, is_missing) in passes.iter_mut().zip(missing) {
                    *passes &= !is_missing;
                }
            }
            _ => self.revise(columns, rows, &mut passes, false),
        }
        passes
    }

    /// Replaces with its own verdict each of the rows' `passes` that is `undecided`.
    fn revise(
        &self,
        columns: &[impl Borrow<Column>],
        rows: Range<usize>,
        passes: &mut [bool],
        undecided: bool,
    ) {
        let is_cheap = match self {
            Self::All(_) | Self::Any(_) => true,
            Self::Keys { extents, .. } => extents.len() <= FEW_EXTENTS,
            Self::Text { .. } | Self::TextIn { .. } | Self::Missing { .. } => false,
        };
        if is_cheap {
            for (passes, own) in passes.iter_mut().zip(self.matches_each(columns, rows)) {
                *passes = if *passes == undecided { own } else { *passes };
            }
        } else {
            for (passes, row) in
                passes.iter_mut().zip(rows).filter(|(passes, _)| **passes == undecided)
            {
                *passes = self.matches(columns, row);
            }
        }
    }

    /// Whether a row could match whose keys lie within each slot's extent, where that is known.
    pub(crate) fn may_match(&self, known: &dyn Fn(usize) -> Option<Extent>) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.may_match(known)),
            Self::Any(parts) => parts.iter().any(|part| part.may_match(known)),
            Self::Keys { slot, extents } => {
                known(*slot).is_none_or(|known| overlaps(extents, known))
            }
            Self::Text { .. } | Self::TextIn { .. } | Self::Missing { .. } => true,
        }
    }
}

#[inline]
fn overlaps(extents: &[Extent], other: Extent) -> bool {
    let first = extents.partition_point(|extent| extent.high < other.low);
    extents.get(first).is_some_and(|extent| extent.low <= other.high)
}

fn compare_text(
    slot: usize,
    field: &Field,
    levels: Option<&[String]>,
    comparison: Comparison,
    value: &str,
) -> Result<Predicate> {
    let name = &field.name;
    let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
    match levels {
        Some(levels) if !is_equality => {
            let missing = || {
                let message = message!["{value:?} is not in the ", option("order"), " of {name:?}"];
                Error::usage(message.in_column(name).with_value(value))
            };
            let place = levels.iter().position(|level| level == value).ok_or_else(missing)?;
            let accepted = levels
                .iter()
                .enumerate()
                .filter(|(index, _)| comparison.accepts(index.cmp(&place)));
            Ok(Predicate::TextIn {
                slot,
                texts: accepted.map(|(_, level)| level.clone()).collect(),
                wanted: true,
            })
        }
        _ => {
            // "9" sorts after "10", which nobody who writes a number or a date means.
            if !is_equality && (Decimal::parse(value).is_some() || nanoseconds(value).is_some()) {
                field.require_orderable(&format!("be compared with {value}"))?;
            }
            Ok(Predicate::Text { slot, comparison, text: value.to_owned() })
        }
    }
}

/// The keys from `low` to `high`, if there are any.
fn extent(low: i128, high: i128) -> Option<Extent> {
    let low = low.max(0);
    let high = high.min(u64::MAX.into());
    (low <= high).then_some(Extent { low: low as u64, high: high as u64 })
}

fn extents(comparison: Comparison, Floor { value, exact }: Floor) -> Vec<Extent> {
    let last_below = value.saturating_sub(exact.into());
    let first_above = value.saturating_add(1);
    let parts = [
        extent(0, last_below),
        extent(value, value).filter(|_| exact),
        extent(first_above, i128::MAX),
    ];
    let accepted =
        parts.into_iter().zip([-1, 0, 1]).filter(|(_, side)| comparison.accepts(side.cmp(&0)));
    accepted.filter_map(|(part, _)| part).collect()
}

fn extents_of_list(places: &[Floor], wanted: bool) -> Vec<Extent> {
    let keys = places
        .iter()
        .filter(|place| place.exact)
        .filter_map(|place| u64::try_from(place.value).ok());
    let mut keys: Vec<i128> = keys.map(i128::from).collect();
    keys.sort_unstable();
    keys.dedup();
    if wanted {
        return keys.into_iter().filter_map(|key| extent(key, key)).collect();
    }
    let edges = [&[-1], &keys[..], &[i128::MAX]].concat();
    edges.windows(2).filter_map(|pair| extent(pair[0] + 1, pair[1] - 1)).collect()
}

/// A written number without its currency or percent sign.
pub(crate) fn bare_number(text: &str) -> &str {
    text.trim().trim_start_matches(['$', '€', '£', '¥']).trim_end_matches('%')
}

/// Whether a column can be compared with a written value.
pub(crate) fn is_value_of(field: &Field, text: &str) -> bool {
    locate(field, text).is_ok()
}

/// The key of a written value, if a type holds it exactly.
pub(crate) fn key_of(kind: ColumnType, text: &str) -> Option<u64> {
    let place = locate(&Field::new("", kind), text).ok().filter(|place| place.exact)?;
    place.value.try_into().ok()
}

/// Where a written value falls among the keys of a column.
fn locate(field: &Field, text: &str) -> Result<Floor> {
    use ColumnType::{
        Boolean, Date, Empty, Float, Float32, Integer, Text, Time, Timestamp, Unsigned,
    };
    let number = bare_number(text);
    let exactly = |key: u64| Floor { value: key.into(), exact: true };
    let signed = |floor: Floor| Floor { value: floor.value.saturating_add(1 << 63), ..floor };
    let in_units = |nanos: i128, unit: i128| {
        signed(Floor { value: nanos.div_euclid(unit), exact: nanos % unit == 0 })
    };
    let scaled = |scale: u8| Decimal::parse(number).map(|number| number.floor(-i32::from(scale)));
    let float = || number.parse::<f64>().ok().filter(|value| !value.is_nan());
    let measured = || crate::parse::amount_in(text, field.kind);
    let (place, example) = match field.kind {
        Empty | Text => (Some(exactly(0)), ""),
        Boolean => {
            let words = ["false", "true", "0", "1", "no", "yes"];
            let place = words.iter().position(|word| word.eq_ignore_ascii_case(number));
            (place.map(|place| exactly(place as u64 % 2)), "true or false")
        }
        Integer => (scaled(0).map(signed), "a number"),
        ColumnType::Ticks(_) => {
            let count = scaled(0).or_else(|| measured().map(|count| count.floor(0)));
            (count.map(signed), "a number, or a length of time such as 90s")
        }
        ColumnType::Duration => {
            let zero = Decimal::parse(number).filter(|number| number.digits == 0);
            let nanos = measured().or(zero).map(|seconds| seconds.floor(-9));
            (nanos.map(signed), "a length of time such as 90s or 1:30:00")
        }
        ColumnType::Quantity(_) => {
            let converted =
                measured().map(|Decimal { digits, exponent }| format!("{digits}e{exponent}"));
            let amount = float().or_else(|| converted?.parse().ok());
            (amount.map(|value| exactly(key::from_f64(value))), "a number, with that unit or none")
        }
        Unsigned => (scaled(0), "a number"),
        ColumnType::Decimal(scale) => (scaled(scale).map(signed), "a number"),
        Float => (float().map(|value| exactly(key::from_f64(value))), "a number"),
        Float32 => (float().map(locate_single), "a number"),
        Date => (
            nanoseconds(text).map(|nanos| in_units(nanos, 86_400_000_000_000)),
            "a date such as 2024-03-31",
        ),
        Timestamp { nanos, .. } => {
            let unit = if nanos { 1 } else { 1000 };
            (
                nanoseconds(text).map(|nanos| in_units(nanos, unit)),
                "a time such as 2024-03-31T14:30",
            )
        }
        Time => (
            nanoseconds(&format!("1970-01-01T{text}")).map(|nanos| in_units(nanos, 1)),
            "a time such as 14:30",
        ),
    };
    let Field { name, kind, .. } = field;
    place.ok_or_else(|| {
        Error::usage(format!("{name:?} is of type {kind}, so it needs {example}, not {text:?}"))
    })
}

/// A single-precision value is compared as it prints, so a stored 0.1 equals a written 0.1.
fn locate_single(value: f64) -> Floor {
    let nearest = value as f32;
    let printed = Value::Float32(nearest).as_f64().unwrap_or(value);
    let key = i128::from(key::from_f64(nearest.into()));
    Floor { value: key - i128::from(printed > value), exact: printed == value }
}

/// Nanoseconds since 1970 of an ISO 8601 date or time, taken as UTC if it has no offset.
fn nanoseconds(text: &str) -> Option<i128> {
    let clock = || {
        let time: jiff::civil::DateTime = text.parse().ok()?;
        Some(time.duration_since(jiff::civil::date(1970, 1, 1).into()).as_nanos())
    };
    text.parse().ok().map(jiff::Timestamp::as_nanosecond).or_else(clock)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expression;
    use crate::value::Schema;

    fn matching(condition: &str) -> Result<Vec<usize>> {
        let keys = |kind, keys: [u64; 3]| {
            Column::from_keys(kind, [&keys[..], &[0]].concat(), vec![false, false, false, true])
        };
        let mut cut = Column::new(ColumnType::Text);
        ["Good", "it's", "Fair"].iter().for_each(|text| cut.push_text(text));
        cut.push_missing();
        let columns = [
            keys(ColumnType::Integer, [-1, 2, 9_007_199_254_740_993].map(key::from_i64)),
            keys(ColumnType::Float32, [0.1f32, 0.2, 0.3].map(|value| key::from_f64(value.into()))),
            keys(ColumnType::Date, [0, 1, 2].map(key::from_i64)),
            cut,
        ];
        let names = ["n", "Mass (g)", "not before", "cut"];
        let fields =
            names.iter().zip(&columns).map(|(&name, column)| Field::new(name, column.kind()));
        let schema = Schema { fields: fields.collect() };
        let levels = ["Fair", "Good", "it's"].map(String::from);
        let binder =
            |column: usize| (column, &schema.fields[column], (column == 3).then_some(&levels[..]));
        let predicate =
            Predicate::bind(&expression::condition("where", condition, &schema)?, &binder)?;
        let passes = predicate.matches_each(&columns, 0..4);
        assert!((0..4).all(|row| predicate.matches(&columns, row) == passes[row]));
        Ok((0..4).filter(|&row| passes[row]).collect())
    }

    #[test]
    fn conditions_pick_the_right_rows() {
        let cases: [(&str, &[usize]); 14] = [
            ("n != 2", &[0, 2]),
            ("N>1.5 AND n<9007199254740993", &[1]),
            ("n = 2.5 or n < -1e300", &[]),
            ("n in (2, -1, 0.5)", &[0, 1]),
            ("n not in (2)", &[0, 2]),
            ("not (n = 2 or cut = Fair)", &[0]),
            ("mass (g) <= 0.1", &[0]),
            ("`Mass (g)` > 0.2000000001", &[2]),
            ("not before between 1970-01-01T12:00 and '1970-01-03'", &[1, 2]),
            ("cut = 'it''s'", &[1]),
            ("cut >= \"Good\"", &[0, 1]),
            ("cut is null or n = -1 and cut in (Good)", &[0, 3]),
            ("not n is missing", &[0, 1, 2]),
            ("n not between 0 and 5", &[0, 2]),
        ];
        for (condition, expected) in cases {
            assert_eq!(matching(condition).unwrap(), expected, "{condition}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        let cases = [
            ("n >", "character 4: expected a value, found the end"),
            ("n = 1 cut", "character 7: expected \"and\", \"or\" or the end"),
            ("cutt = 1", "did you mean \"cut\"?"),
            ("n = abc", "needs a number, not \"abc\""),
            ("cut = 'a", "a closing quote"),
            (&"(".repeat(100_000), "nests more than 200 deep"),
        ];
        for (condition, expected) in cases {
            let message = matching(condition).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
