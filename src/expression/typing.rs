//! Checking a formula against its columns' types, which turns it into instructions.
//!
//! A column with no values yet goes with anything, and arithmetic on it has no values either.

use super::formula::{Formula, Operation, Term};
use super::number::{Binary, MOST_DIGITS, Number, Unary, is_real};
use crate::filter::{Binder, Comparison, Predicate, key_of};
use crate::message::message;
use crate::value::{ColumnType, Field, key, nearest};
use crate::{Error, Result};
use ColumnType::{Boolean, Date, Empty, Float, Integer, Text, Time, Timestamp};

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Each takes its operands off a stack, and leaves one result. A slot is a place among the columns
/// that a program reads and computes.
#[derive(Debug)]
pub(super) enum Instruction {
    Load(usize),
    Number(Number),
    Text(String),
    Unary(Unary),
    Binary(Binary),
    Kilometres,
    If(Predicate),
}

pub(super) struct Typed {
    pub instructions: Vec<Instruction>,
    pub kind: ColumnType,
    /// Whether it raises an integer to a power that may be negative, which leaves the integers.
    pub may_be_fraction: bool,
}

/// What is known of a value on the stack.
struct Operand<'a> {
    kind: ColumnType,
    /// Where its instructions start. They run up to the next operand's.
    start: usize,
    /// Where it was written.
    at: usize,
    /// The column, if it is no more than one.
    field: Option<&'a Field>,
}

struct Checker<'a> {
    formula: &'a Formula,
    /// The table's columns, for suggestions.
    fields: &'a [Field],
    instructions: Vec<Instruction>,
    stack: Vec<Operand<'a>>,
    may_be_fraction: bool,
}

pub(super) fn check<'a>(
    formula: &'a Formula,
    fields: &'a [Field],
    binder: &Binder<'a>,
) -> Result<Typed> {
    let mut checker = Checker {
        formula,
        fields,
        instructions: Vec::new(),
        stack: Vec::new(),
        may_be_fraction: false,
    };
    for term in &formula.terms {
        checker.add(term, binder)?;
    }
    let kind = checker.pop().kind;
    Ok(Typed { instructions: checker.instructions, kind, may_be_fraction: checker.may_be_fraction })
}

/// The nanoseconds in the unit of a date or a time.
fn nanos_per_unit(kind: ColumnType) -> Option<i128> {
    match kind {
        Date => Some(86_400 * NANOS_PER_SECOND),
        Timestamp { nanos: false, .. } => Some(1000),
        Timestamp { nanos: true, .. } | Time => Some(1),
        _ => None,
    }
}

fn is_moment(kind: ColumnType) -> bool {
    nanos_per_unit(kind).is_some()
}

/// The type of arithmetic on numbers, which `keeps_whole` if integers give integers.
fn number_kind(operands: &[&Operand<'_>], keeps_whole: bool) -> ColumnType {
    if operands.iter().any(|operand| operand.kind == Empty) {
        Empty
    } else if keeps_whole && !operands.iter().any(|operand| is_real(operand.kind)) {
        Integer
    } else {
        Float
    }
}

impl<'a> Checker<'a> {
    fn pop(&mut self) -> Operand<'a> {
        self.stack.pop().expect("the parser gives each operation its operands")
    }

    fn add(&mut self, term: &Term, binder: &Binder<'a>) -> Result<()> {
        let start = self.instructions.len();
        let mut result = Operand { kind: Empty, start, at: term.at, field: None };
        let instruction = match &term.operation {
            Operation::Column(column) => {
                let (slot, field, _) = binder(*column);
                result.kind = field.kind;
                result.field = Some(field);
                Instruction::Load(slot)
            }
            Operation::Number(number) => {
                result.kind = match number {
                    Number::Missing => Empty,
                    Number::Whole(_) => Integer,
                    Number::Real(_) => Float,
                };
                Instruction::Number(*number)
            }
            Operation::Boolean(truth) => {
                result.kind = Boolean;
                Instruction::Number(Number::Whole((*truth).into()))
            }
            Operation::Text(text) => {
                result.kind = Text;
                Instruction::Text(text.clone())
            }
            Operation::Unary(operator) => return self.unary(*operator),
            Operation::Binary(operator) => return self.binary(*operator, term.at),
            Operation::RoundTo => return self.round_to(),
            Operation::Kilometres => {
                let places = [self.pop(), self.pop(), self.pop(), self.pop()];
                places.iter().rev().try_for_each(|place| self.require_number(place))?;
                result.kind = number_kind(&places.each_ref(), false);
                result.start = places[3].start;
                Instruction::Kilometres
            }
            Operation::If(condition) => {
                let mut second = self.pop();
                let mut first = self.pop();
                result.kind = self.unify(&mut first, &mut second, term.at)?;
                result.start = first.start;
                let predicate = Predicate::bind(condition, binder)
                    .map_err(|error| self.formula.error(term.at, error.message().clone()))?;
                Instruction::If(predicate)
            }
        };
        self.instructions.push(instruction);
        self.stack.push(result);
        Ok(())
    }

    /// The value of the last operand, if it is a number as written.
    fn last_constant(&self, operand: &Operand<'_>) -> Option<Number> {
        match self.instructions[operand.start..] {
            [Instruction::Number(number)] => Some(number),
            _ => None,
        }
    }

    /// Pushes a result whose instructions begin with those of `first`.
    fn push(&mut self, first: &Operand<'_>, kind: ColumnType) {
        self.stack.push(Operand { kind, start: first.start, at: first.at, field: None });
    }

    fn unary(&mut self, operator: Unary) -> Result<()> {
        let operand = self.pop();
        self.require_number(&operand)?;
        match self.last_constant(&operand) {
            Some(number) if operator == Unary::Negate => {
                self.instructions[operand.start] = Instruction::Number(operator.of(number));
            }
            _ => self.instructions.push(Instruction::Unary(operator)),
        }
        self.push(&operand, number_kind(&[&operand], operator.keeps_whole()));
        Ok(())
    }

    fn round_to(&mut self) -> Result<()> {
        let operand = self.pop();
        let digits = self.last_constant(&operand).and_then(Number::to_whole);
        let Some(digits) = digits.filter(|digits| digits.unsigned_abs() <= MOST_DIGITS as u128)
        else {
            let remedy =
                format!("give the digits as a whole number from -{MOST_DIGITS} to {MOST_DIGITS}");
            return Err(self.formula.error(operand.at, remedy));
        };
        self.instructions.pop();
        self.unary(Unary::Round(digits as i8))
    }

    fn binary(&mut self, operator: Binary, at: usize) -> Result<()> {
        let mut right = self.pop();
        let mut left = self.pop();
        let has_no_values = left.kind == Empty || right.kind == Empty;
        let has_moment = is_moment(left.kind) || is_moment(right.kind);
        let kind = match operator {
            Binary::Coalesce => self.unify(&mut left, &mut right, at)?,
            _ if has_no_values => {
                self.instructions.truncate(left.start);
                self.instructions.push(Instruction::Number(Number::Missing));
                self.push(&left, Empty);
                return Ok(());
            }
            Binary::Least | Binary::Greatest | Binary::Compare(_) => {
                let kind = self.unify(&mut left, &mut right, at)?;
                let is_equality =
                    matches!(operator, Binary::Compare(Comparison::Equal | Comparison::Unequal));
                if kind == Text && !is_equality {
                    self.require_number(&left)?;
                }
                if matches!(operator, Binary::Compare(_)) { Boolean } else { kind }
            }
            Binary::Add | Binary::Subtract if has_moment => {
                return self.on_moments(operator, left, right, at);
            }
            _ => {
                self.require_number(&left)?;
                self.require_number(&right)?;
                if matches!(operator, Binary::Add | Binary::Subtract) {
                    self.require_one_unit(&left, &right, at)?;
                }
                if operator == Binary::Power {
                    return self.power(left, &right);
                }
                number_kind(&[&left, &right], operator != Binary::Divide)
            }
        };
        self.instructions.push(Instruction::Binary(operator));
        self.push(&left, kind);
        Ok(())
    }

    fn power(&mut self, base: Operand<'a>, exponent: &Operand<'_>) -> Result<()> {
        let mut kind = number_kind(&[&base, exponent], true);
        match self.last_constant(exponent) {
            Some(Number::Whole(2)) => {
                self.instructions.pop();
                self.stack.push(base);
                return self.unary(Unary::Square);
            }
            Some(Number::Whole(negative @ ..0)) => {
                self.instructions[exponent.start] =
                    Instruction::Number(Number::Real(negative as f64));
                kind = Float;
            }
            Some(_) => {}
            None => self.may_be_fraction |= kind == Integer,
        }
        self.instructions.push(Instruction::Binary(Binary::Power));
        self.push(&base, kind);
        Ok(())
    }

    /// A date plus or minus days is a date. The time between dates is in days, and any other in seconds.
    fn on_moments(
        &mut self,
        operator: Binary,
        mut left: Operand<'a>,
        mut right: Operand<'a>,
        at: usize,
    ) -> Result<()> {
        let is_days = |operand: &Operand<'_>| operand.kind.is_numeric() && !is_real(operand.kind);
        let is_shift = left.kind == Date && is_days(&right)
            || right.kind == Date && is_days(&left) && operator == Binary::Add;
        if is_shift {
            self.instructions.push(Instruction::Binary(operator));
            self.push(&left, Date);
            return Ok(());
        }
        if operator == Binary::Add || left.kind.is_numeric() || right.kind.is_numeric() {
            let remedy = "dates and times can only be subtracted from each other, or a date moved by whole days";
            return Err(self.formula.error(at, remedy));
        }
        let common = self.unify(&mut left, &mut right, at)?;
        self.instructions.push(Instruction::Binary(Binary::Subtract));
        match nanos_per_unit(common).filter(|_| common != Date) {
            None => self.push(&left, Integer),
            Some(unit) => {
                self.instructions.push(Instruction::Number(Number::Whole(NANOS_PER_SECOND / unit)));
                self.instructions.push(Instruction::Binary(Binary::Divide));
                self.push(&left, Float);
            }
        }
        Ok(())
    }

    /// Gives the last two operands one type, so that either can stand for the other.
    fn unify(
        &mut self,
        left: &mut Operand<'_>,
        right: &mut Operand<'_>,
        at: usize,
    ) -> Result<ColumnType> {
        self.read_as_moment(right, self.instructions.len(), left.kind)?;
        self.read_as_moment(left, right.start, right.kind)?;
        self.require_one_unit(left, right, at)?;
        let as_loaded = |kind: ColumnType| match kind {
            _ if is_real(kind) => Float,
            Empty | Boolean => kind,
            _ if kind.is_numeric() => Integer,
            _ => kind,
        };
        let common = match (as_loaded(left.kind), as_loaded(right.kind)) {
            (Boolean, kind @ (Integer | Float)) | (kind @ (Integer | Float), Boolean) => kind,
            (a, b) => *a.joins(b).first().ok_or_else(|| self.mismatch(left, right, at))?,
        };
        // The right one comes first, as adding instructions to the left one moves it.
        for (kind, end) in [(right.kind, self.instructions.len()), (left.kind, right.start)] {
            if let (Some(own), Some(finer)) = (nanos_per_unit(kind), nanos_per_unit(common))
                && own != finer
            {
                let factor = Instruction::Number(Number::Whole(own / finer));
                self.instructions.splice(end..end, [factor, Instruction::Binary(Binary::Multiply)]);
            }
        }
        Ok(common)
    }

    /// Text as written that meets a date or a time is one. The operand's instructions stop at `end`.
    fn read_as_moment(
        &mut self,
        operand: &mut Operand<'_>,
        end: usize,
        kind: ColumnType,
    ) -> Result<()> {
        if is_moment(kind)
            && let [Instruction::Text(text)] = &self.instructions[operand.start..end]
        {
            let Some(key) = key_of(kind, text) else {
                let flaw =
                    format!("{text:?} is not a {kind}; write it in ISO 8601, like 2024-03-31");
                return Err(self.formula.error(operand.at, flaw));
            };
            let count = Number::Whole(key::to_i64(key).into());
            self.instructions[operand.start] = Instruction::Number(count);
            operand.kind = kind;
        }
        Ok(())
    }

    /// Numbers take part without their units, so those of two columns must be the same.
    fn require_one_unit(&self, left: &Operand<'_>, right: &Operand<'_>, at: usize) -> Result<()> {
        let has_unit =
            |kind: ColumnType| kind.is_duration() || matches!(kind, ColumnType::Quantity(_));
        let [left, right] = [left.kind, right.kind];
        if left != right && has_unit(left) && has_unit(right) {
            let flaw = format!(
                "{left} and {right} are in different units; multiply one by the factor between them"
            );
            return Err(self.formula.error(at, flaw));
        }
        Ok(())
    }

    fn mismatch(&self, left: &Operand<'_>, right: &Operand<'_>, at: usize) -> Error {
        let text = [left, right].into_iter().find(|operand| operand.kind == Text);
        let refusal = text.and_then(|text| self.require_number(text).err());
        refusal.unwrap_or_else(|| {
            let flaw =
                format!("{} and {} do not go together; give both one type", left.kind, right.kind);
            self.formula.error(at, flaw)
        })
    }

    fn require_number(&self, operand: &Operand<'_>) -> Result<()> {
        let kind = operand.kind;
        let flaw = match (operand.field, &self.instructions[operand.start]) {
            _ if kind.is_numeric() => return Ok(()),
            (Some(field), _) if kind == Text => {
                let name = &field.name;
                let refusal = field.require_orderable("be used as a number").err();
                // An order ranks text, but gives it no number.
                let refusal = refusal
                    .map(|error| error.message().before_advice_of("order"))
                    .unwrap_or_default();
                message![refusal, "; to score its values, write if({name} = VALUE, 1, 0)"]
            }
            (None, Instruction::Text(text)) if kind == Text => {
                let remedy = match nearest(text, self.fields.iter().map(Field::name)) {
                    Some(name) => format!("did you mean the column `{name}`?"),
                    None => "write a number or a column".to_owned(),
                };
                message!["{text:?} is text, where a number is needed; {remedy}"].with_value(text)
            }
            _ if kind == Text => "this is text, where a number is needed".into(),
            _ => message![
                "this is a {kind}, where a number is needed; subtract another {kind} from it"
            ],
        };
        Err(self.formula.error(operand.at, flaw))
    }
}
