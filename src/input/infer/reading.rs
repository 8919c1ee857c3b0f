//! Turning cells into keys, once a column's type and spelling are chosen.

use super::evidence::{self, Evidence, Facts, Witness};
use crate::parse::{self, Amount, DateOrder, Mark, Number, Spelling};
use crate::value::decimal::Decimal as Exact;
use crate::value::{Column, ColumnType, Unit, Value, key};

/// A type, and the way to read the spellings that have several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    pub kind: ColumnType,
    pub mark: Mark,
    pub order: DateOrder,
    /// The unit to which quantities are converted when they are read as plain numbers.
    pub unit: Option<Unit>,
}

/// What some cells of a column showed that was not known before.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub(super) evidence: Evidence,
    /// The first cell that the reading could not hold.
    pub(super) misfit: Option<Witness>,
}

impl Findings {
    pub(crate) fn is_empty(&self) -> bool {
        self.evidence.witnesses.is_empty() && self.misfit.is_none()
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.evidence.merge(other.evidence.witnesses);
        self.misfit = self.misfit.take().into_iter().chain(other.misfit).min_by_key(|w| w.line);
    }
}

impl Reading {
    pub(super) const fn of(kind: ColumnType) -> Self {
        Self { kind, mark: Mark::Point, order: DateOrder::Dmy, unit: None }
    }

    /// The key of a cell that is not missing, if the type holds it.
    pub(crate) fn key(&self, text: &str, spelling: &Spelling) -> Option<u64> {
        use ColumnType::*;
        let signed = |value: i128| i64::try_from(value).ok().map(key::from_i64);
        let in_units = |nanos: i128, unit: i128| signed((nanos % unit == 0).then(|| nanos / unit)?);
        match (self.kind, spelling) {
            (Boolean, _) => parse::boolean(text).map(u64::from),
            (Integer, Spelling::Number(number)) => signed(number.amount(self.mark)?.to_integer()?),
            (Unsigned, Spelling::Number(number)) => {
                number.amount(self.mark)?.to_integer()?.try_into().ok()
            }
            (Float, Spelling::Number(number)) => {
                Some(key::from_f64(number.amount(self.mark)?.to_f64()))
            }
            (Quantity(unit), Spelling::Quantity(quantity)) => {
                let amount = quantity.number.amount(self.mark)?.to_f64();
                quantity.unit.convert(amount, unit).map(key::from_f64)
            }
            // Zero needs no unit.
            (Quantity(_), Spelling::Number(number)) => {
                (number.amount(self.mark)?.to_f64() == 0.0).then(|| key::from_f64(0.0))
            }
            (Integer | Unsigned | Float, Spelling::Quantity(quantity)) => {
                let amount = quantity.number.amount(self.mark)?.to_f64();
                let converted = Some(Amount::Float(quantity.unit.convert(amount, self.unit?)?));
                let number = Number { with_point: converted, with_comma: converted, unit: None };
                self.key(text, &Spelling::Number(number))
            }
            (Duration, _) => signed(self.nanos(text, spelling)?),
            (Time, &Spelling::Clock(nanos)) => Some(key::from_i64(nanos)),
            (Date, Spelling::Moment(moment)) if moment.clock.unwrap_or(0) == 0 => {
                signed(moment.days[self.order as usize]?.into())
            }
            (Timestamp { nanos, .. }, Spelling::Moment(moment)) => {
                in_units(moment.nanos(self.order)?, if nanos { 1 } else { 1000 })
            }
            (Date | Timestamp { .. }, Spelling::Number(_)) if text.len() == 8 => {
                let dashed = [text.get(..4)?, text.get(4..6)?, text.get(6..)?].join("-");
                self.key(&dashed, &Spelling::Moment(parse::moment(&dashed)?))
            }
            _ => None,
        }
    }

    /// A cell as a length of time. `1:30` is then minutes and seconds, and a bare number seconds.
    fn nanos(&self, text: &str, spelling: &Spelling) -> Option<i128> {
        let (number, unit) = match spelling {
            Spelling::Span(span) => return Some(span.nanos),
            Spelling::Clock(_) => return Some(parse::span(text)?.nanos),
            Spelling::Quantity(quantity) => (quantity.number, quantity.unit),
            Spelling::Number(number) if number.unit.is_none() => (*number, Unit::SECONDS),
            _ => return None,
        };
        let amount = Exact::of(Value::Float(number.amount(self.mark)?.to_f64()))?;
        Some(unit.in_nanos(amount)?.round(0))
    }

    /// Reads cells, each with its line, into an orderable column in which misfits are missing.
    /// `known` is what the column has shown so far.
    pub(super) fn read(
        &self,
        cells: impl ExactSizeIterator<Item = (u64, impl AsRef<str>)>,
        known: Facts,
    ) -> (Column, Findings) {
        let mut column = Column::with_capacity(self.kind, cells.len());
        let mut findings = Findings::default();
        findings.evidence.seen = known;
        for (line, cell) in cells {
            let cell = cell.as_ref();
            let key = (self.plain_key(cell.as_bytes(), findings.evidence.seen))
                .or_else(|| self.observed_key(line, cell.trim(), &mut findings));
            match key {
                Some(key) => column.push_key(key),
                None => column.push_missing(),
            }
        }
        (column, findings)
    }

    /// The fast path: the key of a plain number that could add nothing to the facts `seen`.
    #[inline]
    fn plain_key(&self, cell: &[u8], seen: Facts) -> Option<u64> {
        use evidence::{BARE, COMMA, FLOAT, LOSES_DIGITS, NEGATIVE, POINT};
        let has = |facts| seen & facts == facts;
        if matches!(cell, [b'0', b'0'..=b'9', ..]) {
            return None;
        }
        match self.kind {
            ColumnType::Float if has(BARE | POINT | FLOAT) && self.mark == Mark::Point => {
                small_float(cell)
            }
            ColumnType::Float if has(BARE | COMMA | FLOAT) && self.mark == Mark::Comma => {
                let mut swapped = [0; 32];
                let swapped = swapped.get_mut(..cell.len())?;
                for (to, &byte) in swapped.iter_mut().zip(cell) {
                    *to = if matches!(byte, b',' | b'.') { byte ^ b',' ^ b'.' } else { byte };
                }
                small_float(swapped)
            }
            ColumnType::Integer if has(BARE) => {
                let negative = has(NEGATIVE) && cell.first() == Some(&b'-');
                let digits = &cell[usize::from(negative)..];
                (1..=if has(LOSES_DIGITS) { 19 } else { 15 })
                    .contains(&digits.len())
                    .then_some(())?;
                let value = digits.iter().try_fold(0u64, |value, digit| {
                    digit.is_ascii_digit().then(|| value * 10 + u64::from(digit - b'0'))
                })?;
                let value = i64::try_from(value).ok()?;
                Some(key::from_i64(if negative { -value } else { value }))
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn observed_key(&self, line: u64, text: &str, findings: &mut Findings) -> Option<u64> {
        let spelling = if text.is_empty() { Spelling::Missing } else { parse::cell(text) };
        if spelling == Spelling::Missing {
            return None;
        }
        findings.evidence.observe(line, text, &spelling);
        let key = self.key(text, &spelling);
        if key.is_none() {
            findings.misfit.get_or_insert_with(|| Witness::new(evidence::MISFIT, line, text));
        }
        key
    }
}

/// The key of a float too small to be an integer that loses digits.
#[inline(always)]
fn small_float(cell: &[u8]) -> Option<u64> {
    let value: f64 = fast_float2::parse(cell).ok()?;
    (value.abs() < 1e15).then(|| key::from_f64(value))
}

/// Reads cells as they are. Only a blank one is missing: `NA` may be Namibia.
pub(super) fn verbatim(cells: impl ExactSizeIterator<Item = impl AsRef<str>>) -> Column {
    let mut column = Column::with_capacity(ColumnType::Text, cells.len());
    for cell in cells {
        match cell.as_ref() {
            text if text.trim_start().is_empty() => column.push_missing(),
            text => column.push_text(text),
        }
    }
    column
}

#[cfg(test)]
mod tests {
    use super::*;
    use evidence::{BARE, COMMA, FLOAT, LOSES_DIGITS, NEGATIVE, POINT};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 5000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_fast_path_agrees_with_the_full_parser(
            text in "[-+]?([0-9]{0,4}|[0-9]{15,20})([.,][0-9]{0,4}){0,2}(e-?[0-9]{0,3})?",
        ) {
            for (kind, mark, seen) in [
                (ColumnType::Float, Mark::Point, BARE | POINT | FLOAT),
                (ColumnType::Float, Mark::Comma, BARE | COMMA | FLOAT),
                (ColumnType::Integer, Mark::Point, BARE | NEGATIVE | LOSES_DIGITS),
            ] {
                let reading = Reading { mark, ..Reading::of(kind) };
                if let Some(key) = reading.plain_key(text.as_bytes(), seen) {
                    prop_assert_eq!(Some(key), reading.key(&text, &parse::spelling(&text)));
                }
            }
        }
    }
}
