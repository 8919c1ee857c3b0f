//! What each operation does to single numbers. Batches and bounds follow these definitions.

use crate::filter::Comparison;
use crate::value::{ColumnType, Value, key};
use std::cmp::Ordering;

/// The Earth's mean radius in kilometres.
pub(super) const EARTH_RADIUS: f64 = 6371.0;
/// From here on, every double is a whole number.
const NO_FRACTIONS: f64 = (1u64 << 52) as f64;
/// Up to here, every integer is a double.
pub(super) const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// The powers of ten that are doubles.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];
pub(super) const MOST_DIGITS: usize = POWERS_OF_TEN.len() - 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Missing,
    /// An integer, a boolean, or a date or time as a count of its unit.
    Whole(i128),
    /// Never NaN.
    Real(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Negate,
    Abs,
    Square,
    Sqrt,
    Ln,
    Log10,
    Exp,
    /// To so many digits after the point, with halves away from zero.
    Round(i8),
    Floor,
    Ceil,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Least,
    Greatest,
    Coalesce,
    Compare(Comparison),
}

impl Number {
    pub(super) fn real(value: f64) -> Self {
        if value.is_nan() { Self::Missing } else { Self::Real(value) }
    }

    /// The nearest double. NaN is missing.
    pub(super) fn to_real(self) -> f64 {
        match self {
            Self::Missing => f64::NAN,
            Self::Whole(value) => value as f64,
            Self::Real(value) => value,
        }
    }

    /// The integer that it is, if it is one.
    pub(super) fn to_whole(self) -> Option<i128> {
        match self {
            Self::Whole(value) => Some(value),
            Self::Real(value) if value.fract() == 0.0 => Some(value as i128),
            Self::Real(_) | Self::Missing => None,
        }
    }

    /// Compares exactly, even an integer with a double that is as near to it as any.
    fn compare(self, other: Self) -> Option<Ordering> {
        match self.to_real().partial_cmp(&other.to_real())? {
            Ordering::Equal => Some(self.to_whole().cmp(&other.to_whole())),
            unequal => Some(unequal),
        }
    }
}

impl Unary {
    /// Whether an integer gives an integer.
    pub(super) fn keeps_whole(self) -> bool {
        match self {
            Self::Negate | Self::Abs | Self::Square | Self::Floor | Self::Ceil => true,
            Self::Round(digits) => digits >= 0,
            Self::Sqrt | Self::Ln | Self::Log10 | Self::Exp => false,
        }
    }

    #[inline(always)]
    pub(super) fn of_real(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Abs => x.abs(),
            Self::Square => x * x,
            Self::Sqrt => x.sqrt(),
            Self::Ln => x.ln(),
            Self::Log10 => x.log10(),
            Self::Exp => x.exp(),
            Self::Round(digits) => round(x, digits),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
        }
    }

    pub(super) fn of(self, x: Number) -> Number {
        let exact = match (self, x) {
            (Self::Negate, Number::Whole(x)) => x.checked_neg(),
            (Self::Abs, Number::Whole(x)) => x.checked_abs(),
            (Self::Square, Number::Whole(x)) => x.checked_mul(x),
            (_, Number::Whole(x)) if self.keeps_whole() => Some(x),
            _ => None,
        };
        exact.map_or_else(|| Number::real(self.of_real(x.to_real())), Number::Whole)
    }
}

impl Binary {
    /// NaN is missing. A comparison gives 0 or 1.
    #[inline(always)]
    pub(super) fn of_reals(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if b == 0.0 => f64::NAN,
            Self::Divide => a / b,
            Self::Coalesce if a.is_nan() => b,
            Self::Coalesce => a,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            // This is a division by zero too.
            Self::Power if a == 0.0 && b < 0.0 => f64::NAN,
            Self::Power => a.powf(b),
            Self::Least => a.min(b),
            Self::Greatest => a.max(b),
            Self::Compare(comparison) => {
                let ordering = i8::from(a > b).cmp(&i8::from(a < b));
                u8::from(comparison.accepts(ordering)).into()
            }
        }
    }

    pub(super) fn of(self, a: Number, b: Number) -> Number {
        let exact = match (self, a, b) {
            (Self::Coalesce, Number::Missing, _) => return b,
            (Self::Coalesce, ..) => return a,
            (Self::Compare(comparison), ..) => {
                a.compare(b).map(|ordering| comparison.accepts(ordering).into())
            }
            (_, Number::Whole(a), Number::Whole(b)) => self.of_wholes(a, b),
            _ => None,
        };
        exact.map_or_else(|| Number::real(self.of_reals(a.to_real(), b.to_real())), Number::Whole)
    }

    fn of_wholes(self, a: i128, b: i128) -> Option<i128> {
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Power => a.checked_pow(b.try_into().ok()?),
            Self::Least => Some(a.min(b)),
            Self::Greatest => Some(a.max(b)),
            Self::Divide | Self::Coalesce | Self::Compare(_) => None,
        }
    }
}

#[inline(always)]
fn round(x: f64, digits: i8) -> f64 {
    let unit = POWERS_OF_TEN[usize::from(digits.unsigned_abs())];
    let scaled = if digits < 0 { x / unit } else { x * unit };
    match digits {
        _ if scaled.abs() >= NO_FRACTIONS => x,
        ..0 => scaled.round() * unit,
        0.. => scaled.round() / unit,
    }
}

/// The great-circle distance between two places in degrees, by the haversine formula.
pub(super) fn kilometres([lat1, lon1, lat2, lon2]: [f64; 4]) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let narrowing = lat1.to_radians().cos() * lat2.to_radians().cos();
    let of_angle = haversine(lat2 - lat1) + narrowing * haversine(lon2 - lon1);
    2.0 * EARTH_RADIUS * of_angle.clamp(0.0, 1.0).sqrt().asin()
}

/// Whether the values of a type take part as doubles, and not as integers.
pub(super) fn is_real(kind: ColumnType) -> bool {
    kind.is_numeric()
        && !matches!(kind.value(0), Value::Missing | Value::Boolean(_) | Value::Integer(_))
}

/// The number behind a key. A decimal or a single-precision float is the double that it prints as.
#[inline(always)]
pub(super) fn of_key(kind: ColumnType, key: u64) -> Number {
    match kind {
        ColumnType::Empty | ColumnType::Text => Number::Missing,
        ColumnType::Boolean | ColumnType::Unsigned => Number::Whole(key.into()),
        ColumnType::Float32 => Number::real(as_printed(key::to_f64(key))),
        ColumnType::Decimal(scale) => Number::real(of_decimal(key::to_i64(key), scale)),
        _ if is_real(kind) => Number::real(kind.value(key).as_f64().unwrap_or(f64::NAN)),
        _ => Number::Whole(key::to_i64(key).into()),
    }
}

#[inline(always)]
pub(super) fn of_decimal(digits: i64, scale: u8) -> f64 {
    match POWERS_OF_TEN.get(usize::from(scale)) {
        // The quotient of two exact doubles is correctly rounded.
        Some(unit) if (digits as f64).abs() < EXACT_INTEGERS => digits as f64 / unit,
        _ => by_printing(Value::Decimal { digits: digits.into(), scale: scale.into() }),
    }
}

/// The shortest decimal that reads back as a single-precision float, so that its 0.1 is 0.1.
pub(super) fn as_printed(single: f64) -> f64 {
    if is_ordinary_single(single) {
        return ordinary_as_printed(single);
    }
    fast_float2::parse(zmij::Buffer::new().format(single as f32)).unwrap_or(f64::NAN)
}

#[inline(always)]
pub(super) fn is_ordinary_single(single: f64) -> bool {
    (single == 0.0) | (1e-12..1.6e7).contains(&single.abs())
}

/// As [`as_printed`], without a branch, if [`is_ordinary_single`] holds.
#[inline(always)]
pub(super) fn ordinary_as_printed(single: f64) -> f64 {
    // Adding this and taking it away rounds to the nearest integer.
    const ROUNDER: f64 = 1.5 * NO_FRACTIONS;
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    let size = single.abs();
    let power_of_two = f64::from_bits(size.to_bits() & EXPONENT_BITS);
    // A decimal reads as this float if it is within half the gap to each neighbour.
    let reach_up = power_of_two * (f64::from(f32::EPSILON) / 2.0);
    let reach_down = if size == power_of_two { reach_up / 2.0 } else { reach_up };
    // The binary exponent times log10(2) is the decimal one, or one less. So this leaves five or six
    // digits, and no two decimals so short read as the same float.
    let binary_exponent = (size.to_bits() >> 52) as i32 - 1023;
    let fewest_places = (4 - ((binary_exponent * 1233) >> 12)).clamp(0, MOST_DIGITS as i32 - 4);
    let coarsest = POWERS_OF_TEN[fewest_places as usize];
    let mut unit = coarsest * 1e4;
    for finer in [1e3, 1e2, 1e1, 1e0] {
        let candidate = coarsest * finer;
        let error = (size * candidate + ROUNDER - ROUNDER) - size * candidate;
        let reads_back = (error < reach_up * candidate) & (-error < reach_down * candidate);
        unit = if reads_back { candidate } else { unit };
    }
    ((size * unit + ROUNDER - ROUNDER) / unit).copysign(single)
}

#[cold]
fn by_printing(value: Value<'_>) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}
