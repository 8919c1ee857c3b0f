//! Interval arithmetic: what an operation can give, if its operands lie within bounds.
//!
//! Rounding keeps order, so the four operations and `sqrt` on the ends of an interval bound what
//! they give for the doubles within it. The ends are moved outwards where a result is an integer
//! that no double holds, or comes from a function that is not correctly rounded.

use super::number::{self, Binary, EARTH_RADIUS, EXACT_INTEGERS, Unary};
use crate::filter::Comparison;
use std::cmp::Ordering;
use std::f64::consts::PI;

const INFINITY: f64 = f64::INFINITY;
/// Far more than the relative error of the system's `ln`, `exp` and `pow`.
const SLACK: f64 = 1e-14;
/// More than the error of the haversine formula, which is worst for opposite places.
const KILOMETRES_SLACK: f64 = 0.01;

/// Bounds on a number. If `low` is above `high` there is none, and the value is missing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub low: f64,
    pub high: f64,
    pub may_be_missing: bool,
}

impl Span {
    pub(super) const MISSING: Self = Self { low: INFINITY, high: -INFINITY, may_be_missing: true };
    /// Any value that is not missing.
    pub(super) const PRESENT: Self = Self { low: -INFINITY, high: INFINITY, may_be_missing: false };
    const ANYTHING: Self = Self { may_be_missing: true, ..Self::PRESENT };

    /// The span of the numbers whose nearest doubles are `low` and `high`.
    pub(super) fn between(low: f64, high: f64) -> Self {
        let low = if low.abs() >= EXACT_INTEGERS { low.next_down() } else { low };
        let high = if high.abs() >= EXACT_INTEGERS { high.next_up() } else { high };
        Self { low, high, may_be_missing: false }
    }

    /// The span of the results at some extremes. If one is NaN, nothing is known.
    fn around<const N: usize>(results: [f64; N]) -> Self {
        if results.iter().any(|result| result.is_nan()) {
            return Self::ANYTHING;
        }
        let low = results.into_iter().fold(INFINITY, f64::min);
        Self::between(low, results.into_iter().fold(-INFINITY, f64::max))
    }

    pub(super) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(super) fn or_missing(self, may_be_missing: bool) -> Self {
        Self { may_be_missing: self.may_be_missing || may_be_missing, ..self }
    }

    pub(super) fn union(self, other: Self) -> Self {
        let both = Self { low: self.low.min(other.low), high: self.high.max(other.high), ..self };
        both.or_missing(other.may_be_missing)
    }

    fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    fn is_unbounded(self) -> bool {
        self.low == -INFINITY || self.high == INFINITY
    }

    fn loosened(self) -> Self {
        let slack = |end: f64| (end.abs() * SLACK).max(f64::MIN_POSITIVE);
        let low = self.low.min(f64::MAX);
        let high = self.high.max(f64::MIN);
        if self.is_empty() {
            self
        } else {
            Self { low: low - slack(low), high: high + slack(high), ..self }
        }
    }

    pub(super) fn unary(self, operator: Unary) -> Self {
        let needs_positive = matches!(operator, Unary::Sqrt | Unary::Ln | Unary::Log10);
        if self.is_empty() || needs_positive && self.high < 0.0 {
            return Self::MISSING;
        }
        let low = if needs_positive { self.low.max(0.0) } else { self.low };
        let mut result = Self::around([operator.of_real(low), operator.of_real(self.high)]);
        match operator {
            Unary::Abs | Unary::Square if self.contains(0.0) => result.low = 0.0,
            Unary::Round(0) => {}
            Unary::Ln | Unary::Log10 | Unary::Exp | Unary::Round(_) => result = result.loosened(),
            _ => {}
        }
        result.or_missing(self.may_be_missing || self.low < low)
    }

    pub(super) fn binary(self, operator: Binary, other: Self) -> Self {
        let result = match operator {
            Binary::Coalesce if self.may_be_missing => {
                return Self { may_be_missing: false, ..self }.union(other);
            }
            Binary::Coalesce => return self,
            _ if self.is_empty() || other.is_empty() => Self::MISSING,
            Binary::Add | Binary::Subtract | Binary::Least | Binary::Greatest => {
                self.at_corners(operator, other)
            }
            Binary::Multiply => {
                let is_zero_times_infinity = self.contains(0.0) && other.is_unbounded()
                    || other.contains(0.0) && self.is_unbounded();
                self.at_corners(operator, other).or_missing(is_zero_times_infinity)
            }
            Binary::Divide => self.divide(other),
            Binary::Power => self.power(other),
            Binary::Compare(comparison) => self.compare(comparison, other),
        };
        result.or_missing(self.may_be_missing || other.may_be_missing)
    }

    /// For an operation that only rises or only falls with each operand while the other is fixed.
    fn at_corners(self, operator: Binary, other: Self) -> Self {
        Self::around([
            operator.of_reals(self.low, other.low),
            operator.of_reals(self.low, other.high),
            operator.of_reals(self.high, other.low),
            operator.of_reals(self.high, other.high),
        ])
    }

    /// Applies `operation` to the parts of the span below and above zero, and leaves zero out.
    fn on_each_side(self, operation: impl Fn(Self) -> Self) -> Self {
        let least = 0f64.next_up();
        let below = Self { high: self.high.min(-least), ..self };
        let above = Self { low: self.low.max(least), ..self };
        let sides = [below, above].into_iter().filter(|side| !side.is_empty());
        sides.map(operation).reduce(Self::union).unwrap_or(Self::MISSING)
    }

    fn divide(self, divisor: Self) -> Self {
        let quotient = divisor.on_each_side(|side| self.at_corners(Binary::Divide, side));
        quotient.or_missing(divisor.contains(0.0))
    }

    fn power(self, exponent: Self) -> Self {
        let is_one_integer = exponent.low == exponent.high && exponent.low.fract() == 0.0;
        if self.low < 0.0 && !is_one_integer {
            return Self::ANYTHING;
        }
        let mut result = self.on_each_side(|side| side.at_corners(Binary::Power, exponent));
        if self.contains(0.0) {
            // Zero to a power is 0, 1 or missing.
            result = result.union(Self::between(0.0, 0.0)).or_missing(exponent.low < 0.0);
            if exponent.contains(0.0) {
                result = result.union(Self::between(1.0, 1.0));
            }
        }
        result.loosened()
    }

    fn compare(self, comparison: Comparison, other: Self) -> Self {
        let orderings = [
            (Ordering::Less, self.low < other.high),
            (Ordering::Equal, self.low <= other.high && other.low <= self.high),
            (Ordering::Greater, self.high > other.low),
        ];
        let may_be = |truth: bool| {
            orderings.iter().any(|&(ordering, is_possible)| {
                is_possible && comparison.accepts(ordering) == truth
            })
        };
        Self::between(if may_be(false) { 0.0 } else { 1.0 }, if may_be(true) { 1.0 } else { 0.0 })
    }

    /// No place in a box is further from its middle than half its height plus half its width, so
    /// the triangle inequality bounds the distance.
    pub(super) fn kilometres(degrees: [Self; 4]) -> Self {
        if degrees.iter().any(|span| span.is_empty()) {
            return Self::MISSING;
        }
        let longest = PI * EARTH_RADIUS + KILOMETRES_SLACK;
        if degrees.iter().any(|span| span.low < -720.0 || span.high > 720.0) {
            return Self::between(0.0, longest).or_missing(true);
        }
        let middle = number::kilometres(degrees.map(|span| span.low.midpoint(span.high)));
        let half_sides: f64 = degrees.iter().map(|span| (span.high - span.low) / 2.0).sum();
        let reach = half_sides.to_radians() * EARTH_RADIUS + KILOMETRES_SLACK;
        let span = Self::between((middle - reach).max(0.0), (middle + reach).min(longest));
        span.or_missing(degrees.iter().any(|span| span.may_be_missing))
    }
}
