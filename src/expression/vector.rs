//! Operations on many rows at once. Each is a plain loop that the compiler vectorises.

use super::number::{self, Binary, EXACT_INTEGERS, Number, Unary};
use crate::value::{Column, ColumnType, key};
use std::ops::Range;

/// A value for each of some rows.
pub(super) enum Vector<'a> {
    /// NaN is missing.
    Reals(Vec<f64>),
    Wholes(Wholes),
    /// Integers, of which some have outgrown 64 bits or turned into fractions. This is slow and rare.
    Wide(Vec<Number>),
    Texts(Vec<Option<&'a str>>),
}

pub(super) struct Wholes {
    pub values: Vec<i64>,
    /// A flag for each row, or nothing if none is missing.
    pub missing: Vec<bool>,
}

/// Expands to a `match` with an arm for each listed operator, in which `$name` is a constant. That
/// keeps the choice of operator out of the loop in `$body`.
macro_rules! for_each_operator {
    ($operator:expr, $kind:ident::{$($variant:ident),*}, |$name:ident| $body:expr) => {
        match $operator {
            $($kind::$variant => {
                #[allow(non_upper_case_globals)]
                const $name: $kind = $kind::$variant;
                $body
            })*
            $name => $body,
        }
    };
}

#[inline(always)]
fn map_reals(mut values: Vec<f64>, operation: impl Fn(f64) -> f64) -> Vec<f64> {
    for value in &mut values {
        *value = operation(*value);
    }
    values
}

#[inline(always)]
fn zip_reals(mut left: Vec<f64>, right: &[f64], operation: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    for (a, &b) in left.iter_mut().zip(right) {
        *a = operation(*a, b);
    }
    left
}

#[inline(always)]
fn blank_missing(values: &mut [f64], missing: &[bool]) {
    for (value, &is_missing) in values.iter_mut().zip(missing) {
        *value = if is_missing { f64::NAN } else { *value };
    }
}

/// A column of single-precision floats as the doubles that they print as.
#[inline(always)]
pub(super) fn widen_singles(singles: &Column) -> Column {
    let missing = singles.missing().unwrap_or_default();
    let mut keys = vec![0; singles.len()];
    let mut are_ordinary = true;
    for (key, &single) in keys.iter_mut().zip(singles.keys()) {
        let single = key::to_f64(single);
        are_ordinary &= number::is_ordinary_single(single);
        *key = key::from_f64(number::ordinary_as_printed(single));
    }
    if !are_ordinary {
        for (row, key) in keys.iter_mut().enumerate() {
            let single = singles.key(row).map_or(0.0, key::to_f64);
            if !number::is_ordinary_single(single) {
                *key = key::from_f64(number::as_printed(single));
            }
        }
    }
    Column::from_keys(ColumnType::Float, keys, missing.to_vec())
}

impl Wholes {
    fn is_missing(&self, row: usize) -> bool {
        self.missing.get(row) == Some(&true)
    }

    /// `operation` gives a result and whether it overflowed. `None` if any did.
    #[inline(always)]
    fn zip(&self, other: &Self, operation: impl Fn(i64, i64) -> (i64, bool)) -> Option<Self> {
        let mut values = vec![0; self.values.len()];
        let mut any_overflow = false;
        for ((value, &a), &b) in values.iter_mut().zip(&self.values).zip(&other.values) {
            let (result, overflows) = operation(a, b);
            *value = result;
            any_overflow |= overflows;
        }
        let missing = match (&self.missing[..], &other.missing[..]) {
            ([], only) | (only, []) => only.to_vec(),
            (own, others) => own.iter().zip(others).map(|(a, b)| a | b).collect(),
        };
        (!any_overflow).then_some(Self { values, missing })
    }

    /// `None` if it takes more than 64 bits, or is not an operation that has a fast form.
    #[inline(always)]
    fn binary(&self, operator: Binary, other: &Self) -> Option<Self> {
        match operator {
            Binary::Add => self.zip(other, |a, b| {
                let sum = a.wrapping_add(b);
                (sum, (a ^ sum) & (b ^ sum) < 0)
            }),
            Binary::Subtract => self.zip(other, |a, b| {
                let difference = a.wrapping_sub(b);
                (difference, (a ^ b) & (a ^ difference) < 0)
            }),
            Binary::Multiply => self.zip(other, i64::overflowing_mul),
            Binary::Power => self.zip(other, |a, b| {
                u32::try_from(b).map_or((0, true), |exponent| a.overflowing_pow(exponent))
            }),
            Binary::Least => self.zip(other, |a, b| (a.min(b), false)),
            Binary::Greatest => self.zip(other, |a, b| (a.max(b), false)),
            Binary::Compare(comparison) => {
                self.zip(other, |a, b| (comparison.accepts(a.cmp(&b)).into(), false))
            }
            Binary::Divide | Binary::Coalesce => None,
        }
    }
}

impl<'a> Vector<'a> {
    #[inline(always)]
    pub(super) fn load(column: &'a Column, rows: Range<usize>) -> Self {
        let kind = column.kind();
        let keys = column.keys()[rows.clone()].iter().copied();
        let missing = column.missing().map_or(&[][..], |missing| &missing[rows.clone()]);
        if number::is_real(kind) {
            let mut values: Vec<f64> = match kind {
                ColumnType::Decimal(scale) => {
                    keys.map(|key| number::of_decimal(key::to_i64(key), scale)).collect()
                }
                _ if kind.is_float() && kind != ColumnType::Float32 => {
                    keys.map(key::to_f64).collect()
                }
                _ => keys.map(|key| number::of_key(kind, key).to_real()).collect(),
            };
            blank_missing(&mut values, missing);
            return Self::Reals(values);
        }
        match kind {
            ColumnType::Empty => Self::constant(Number::Missing, rows.len()),
            ColumnType::Text => {
                let text = |row| (!column.is_missing(row)).then(|| column.text(row));
                Self::Texts(rows.map(text).collect())
            }
            ColumnType::Unsigned if keys.clone().any(|key| i64::try_from(key).is_err()) => {
                let number =
                    |row| column.key(row).map_or(Number::Missing, |key| Number::Whole(key.into()));
                Self::Wide(rows.map(number).collect())
            }
            _ => {
                let is_signed = !matches!(kind, ColumnType::Boolean | ColumnType::Unsigned);
                let zero = if is_signed { key::from_i64(0) } else { 0 };
                let mut values: Vec<i64> = keys.map(|key| (key ^ zero) as i64).collect();
                // A missing row's key means nothing, and must not look like an overflow.
                for (value, &is_missing) in values.iter_mut().zip(missing) {
                    *value = if is_missing { 0 } else { *value };
                }
                Self::Wholes(Wholes { values, missing: missing.to_vec() })
            }
        }
    }

    #[inline(always)]
    pub(super) fn constant(number: Number, rows: usize) -> Self {
        match number {
            Number::Real(value) => Self::Reals(vec![value; rows]),
            Number::Missing => {
                Self::Wholes(Wholes { values: vec![0; rows], missing: vec![true; rows] })
            }
            Number::Whole(value) => match i64::try_from(value) {
                Ok(value) => {
                    Self::Wholes(Wholes { values: vec![value; rows], missing: Vec::new() })
                }
                Err(_) => Self::Wide(vec![number; rows]),
            },
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Reals(values) => values.len(),
            Self::Wholes(wholes) => wholes.values.len(),
            Self::Wide(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    pub(super) fn number(&self, row: usize) -> Number {
        match self {
            Self::Reals(values) => Number::real(values[row]),
            Self::Wholes(wholes) if wholes.is_missing(row) => Number::Missing,
            Self::Wholes(wholes) => Number::Whole(wholes.values[row].into()),
            Self::Wide(numbers) => numbers[row],
            Self::Texts(_) => Number::Missing,
        }
    }

    /// A vector that is not text meets text only if it has no values.
    pub(super) fn text(&self, row: usize) -> Option<&'a str> {
        match self {
            Self::Texts(texts) => texts[row],
            _ => None,
        }
    }

    #[inline(always)]
    fn present(&self) -> Vec<bool> {
        match self {
            Self::Reals(values) => values.iter().map(|value| !value.is_nan()).collect(),
            Self::Wholes(wholes) => (0..self.len()).map(|row| !wholes.is_missing(row)).collect(),
            Self::Wide(numbers) => {
                numbers.iter().map(|&number| number != Number::Missing).collect()
            }
            Self::Texts(texts) => texts.iter().map(Option::is_some).collect(),
        }
    }

    #[inline(always)]
    pub(super) fn into_reals(self) -> Vec<f64> {
        match self {
            Self::Reals(values) => values,
            Self::Wholes(Wholes { values, missing }) => {
                let mut reals: Vec<f64> = values.into_iter().map(|value| value as f64).collect();
                blank_missing(&mut reals, &missing);
                reals
            }
            other => (0..other.len()).map(|row| other.number(row).to_real()).collect(),
        }
    }

    /// Whether turning it into doubles loses nothing.
    #[inline(always)]
    fn fits_reals(&self) -> bool {
        match self {
            Self::Reals(_) => true,
            Self::Wholes(wholes) => {
                let all_bits =
                    wholes.values.iter().fold(0, |bits, value| bits | value.unsigned_abs());
                all_bits < EXACT_INTEGERS as u64
            }
            Self::Wide(_) | Self::Texts(_) => false,
        }
    }

    #[inline(always)]
    pub(super) fn unary(self, operator: Unary) -> Self {
        if matches!(self, Self::Reals(_)) || !operator.keeps_whole() {
            let values = self.into_reals();
            return Self::Reals(for_each_operator!(
                operator,
                Unary::{Negate, Abs, Square, Sqrt, Floor, Ceil},
                |known| map_reals(values, |x| known.of_real(x))
            ));
        }
        let narrow = match (&self, operator) {
            (Self::Wholes(x), Unary::Negate) => x.zip(x, |x, _| x.overflowing_neg()),
            (Self::Wholes(x), Unary::Abs) => x.zip(x, |x, _| x.overflowing_abs()),
            (Self::Wholes(x), Unary::Square) => x.zip(x, i64::overflowing_mul),
            (_, Unary::Round(_) | Unary::Floor | Unary::Ceil) => return self,
            _ => None,
        };
        let wide = || (0..self.len()).map(|row| operator.of(self.number(row))).collect();
        narrow.map_or_else(|| Self::Wide(wide()), Self::Wholes)
    }

    #[inline(always)]
    pub(super) fn binary(self, operator: Binary, other: Self) -> Self {
        let is_real = matches!(self, Self::Reals(_)) || matches!(other, Self::Reals(_));
        let is_text = matches!(self, Self::Texts(_)) || matches!(other, Self::Texts(_));
        match operator {
            Binary::Coalesce if !is_real => return Self::choose(&self.present(), self, other),
            Binary::Compare(comparison) if is_text => {
                let compare = |row| Some(comparison.accepts(self.text(row)?.cmp(other.text(row)?)));
                return Self::of_truths((0..self.len()).map(compare));
            }
            Binary::Compare(comparison) if is_real && self.fits_reals() && other.fits_reals() => {
                let [left, right] = [self.into_reals(), other.into_reals()];
                let compare = |(a, b): (&f64, &f64)| Some(comparison.accepts(a.partial_cmp(b)?));
                return Self::of_truths(left.iter().zip(&right).map(compare));
            }
            Binary::Compare(_) => {}
            _ if is_real || operator == Binary::Divide => {
                let [left, right] = [self.into_reals(), other.into_reals()];
                return Self::Reals(for_each_operator!(
                    operator,
                    Binary::{Add, Subtract, Multiply, Divide, Least, Greatest, Coalesce},
                    |known| zip_reals(left, &right, |a, b| known.of_reals(a, b))
                ));
            }
            _ => {}
        }
        if let (Self::Wholes(left), Self::Wholes(right)) = (&self, &other)
            && let Some(narrow) = left.binary(operator, right)
        {
            return Self::Wholes(narrow);
        }
        Self::Wide(
            (0..self.len()).map(|row| operator.of(self.number(row), other.number(row))).collect(),
        )
    }

    #[inline(always)]
    fn of_truths(truths: impl Iterator<Item = Option<bool>> + Clone) -> Self {
        let values = truths.clone().map(|truth| i64::from(truth == Some(true))).collect();
        Self::Wholes(Wholes { values, missing: truths.map(|truth| truth.is_none()).collect() })
    }

    /// `first` in the rows where `takes_first` is set, and `second` in the others.
    #[inline(always)]
    pub(super) fn choose(takes_first: &[bool], first: Self, second: Self) -> Self {
        fn pick<T: Copy>(takes_first: &[bool], first: &[T], second: &[T]) -> Vec<T> {
            let rows = takes_first.iter().zip(first).zip(second);
            rows.map(|((&is_first, &a), &b)| if is_first { a } else { b }).collect()
        }
        let rows = 0..takes_first.len();
        let side = |row: usize| if takes_first[row] { &first } else { &second };
        match (&first, &second) {
            (Self::Texts(_), _) | (_, Self::Texts(_)) => {
                Self::Texts(rows.map(|row| side(row).text(row)).collect())
            }
            (Self::Reals(_), _) | (_, Self::Reals(_)) => {
                Self::Reals(pick(takes_first, &first.into_reals(), &second.into_reals()))
            }
            (Self::Wholes(a), Self::Wholes(b)) => {
                let is_missing = |row: usize| if takes_first[row] { a } else { b }.is_missing(row);
                let has_gaps = !a.missing.is_empty() || !b.missing.is_empty();
                let missing = if has_gaps { rows.map(is_missing).collect() } else { Vec::new() };
                Self::Wholes(Wholes { values: pick(takes_first, &a.values, &b.values), missing })
            }
            _ => Self::Wide(rows.map(|row| side(row).number(row)).collect()),
        }
    }

    pub(super) fn kilometres(places: [Self; 4]) -> Self {
        let degrees = places.map(Self::into_reals);
        let distance = |row| number::kilometres(degrees.each_ref().map(|values| values[row]));
        Self::Reals((0..degrees[0].len()).map(distance).collect())
    }
}
