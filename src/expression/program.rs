//! Working out some columns of a table, computed or not, from those that it stores.

use super::number::Number;
use super::typing::{Instruction, Typed};
use super::vector::{Vector, widen_singles};
use crate::runtime::pieces;
use crate::value::{Column, ColumnType, key};
use std::borrow::Cow;
use std::ops::Range;

/// So many rows' intermediate results stay in the processor's nearest cache.
const ROWS_AT_ONCE: usize = 1024;

/// A slot is a place among the inputs and then the steps' results.
pub(crate) struct Program {
    /// The stored columns that it reads, ascending.
    pub inputs: Vec<usize>,
    /// The type of each slot.
    pub(super) kinds: Vec<ColumnType>,
    pub(super) steps: Vec<Step>,
    /// The slots of the columns that were asked for.
    pub(super) outputs: Vec<usize>,
}

/// One computed column.
pub(super) struct Step {
    pub column: usize,
    pub typed: Typed,
}

/// A result that does not fit its column's type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overflow {
    pub(super) column: usize,
    /// The type that was too narrow.
    pub(super) kind: ColumnType,
}

impl Step {
    /// The slot that it repeats, if it does no more.
    pub(super) fn copied_slot(&self) -> Option<usize> {
        match self.typed.instructions[..] {
            [Instruction::Load(slot)] => Some(slot),
            _ => None,
        }
    }
}

impl Program {
    /// The columns that were asked for, given the same `rows` rows of each input.
    pub(crate) fn run(&self, inputs: &[Column], rows: usize) -> Result<Vec<Column>, Overflow> {
        let columns = inputs.iter().map(Cow::Borrowed).collect();
        let mut slots = Slots { columns, widened: vec![None; self.kinds.len()] };
        for step in &self.steps {
            let kind = self.kinds[slots.columns.len()];
            let column = match step.copied_slot() {
                Some(slot) => Some(slots.columns[slot].as_ref().clone()),
                None => compute(&step.typed.instructions, &mut slots, rows, kind),
            };
            slots.columns.push(Cow::Owned(column.ok_or(Overflow { column: step.column, kind })?));
        }
        let taken = || Cow::Owned(Column::new(ColumnType::Empty));
        let output =
            |&slot: &usize| std::mem::replace(&mut slots.columns[slot], taken()).into_owned();
        Ok(self.outputs.iter().map(output).collect())
    }
}

struct Slots<'a> {
    columns: Vec<Cow<'a, Column>>,
    /// The doubles of each column of single-precision floats that has been loaded. They are dear.
    widened: Vec<Option<Column>>,
}

/// `None` if a value does not fit `kind`.
fn compute(
    instructions: &[Instruction],
    slots: &mut Slots<'_>,
    rows: usize,
    kind: ColumnType,
) -> Option<Column> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { compute_avx2(instructions, slots, rows, kind) };
    }
    compute_portable(instructions, slots, rows, kind)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn compute_avx2(
    instructions: &[Instruction],
    slots: &mut Slots<'_>,
    rows: usize,
    kind: ColumnType,
) -> Option<Column> {
    compute_portable(instructions, slots, rows, kind)
}

#[inline(always)]
fn compute_portable(
    instructions: &[Instruction],
    slots: &mut Slots<'_>,
    rows: usize,
    kind: ColumnType,
) -> Option<Column> {
    let mut results =
        Results { kind, keys: Vec::new(), missing: Vec::new(), text: Column::new(kind) };
    results.keys.reserve(rows);
    for instruction in instructions {
        if let Instruction::Load(slot) = *instruction
            && slots.columns[slot].kind() == ColumnType::Float32
            && slots.widened[slot].is_none()
        {
            slots.widened[slot] = Some(widen_singles(&slots.columns[slot]));
        }
    }
    for rows in pieces(0..rows, ROWS_AT_ONCE) {
        results.append(evaluate(instructions, slots, rows))?;
    }
    Some(results.into_column())
}

pub(super) fn pop<T>(stack: &mut Vec<T>) -> T {
    stack.pop().expect("each instruction has its operands")
}

/// The last `N` operands, in the order that they were written.
pub(super) fn pop_several<T, const N: usize>(stack: &mut Vec<T>) -> [T; N] {
    let mut operands = std::array::from_fn(|_| pop(stack));
    operands.reverse();
    operands
}

#[inline(always)]
fn evaluate<'a>(
    instructions: &'a [Instruction],
    slots: &'a Slots<'_>,
    rows: Range<usize>,
) -> Vector<'a> {
    let mut stack: Vec<Vector<'a>> = Vec::new();
    for instruction in instructions {
        let result = match instruction {
            Instruction::Load(slot) => {
                let column = slots.widened[*slot].as_ref().unwrap_or(&slots.columns[*slot]);
                Vector::load(column, rows.clone())
            }
            Instruction::Number(number) => Vector::constant(*number, rows.len()),
            Instruction::Text(text) => Vector::Texts(vec![Some(text); rows.len()]),
            Instruction::Unary(operator) => pop(&mut stack).unary(*operator),
            Instruction::Binary(operator) => {
                let [left, right] = pop_several(&mut stack);
                left.binary(*operator, right)
            }
            Instruction::Kilometres => Vector::kilometres(pop_several(&mut stack)),
            Instruction::If(predicate) => {
                let passes = predicate.matches_each(&slots.columns, rows.clone());
                let [first, second] = pop_several(&mut stack);
                Vector::choose(&passes, first, second)
            }
        };
        stack.push(result);
    }
    pop(&mut stack)
}

/// A computed column, as it grows.
struct Results {
    kind: ColumnType,
    keys: Vec<u64>,
    /// It stops short after the last row that is missing.
    missing: Vec<bool>,
    /// Used instead of the keys, for text.
    text: Column,
}

impl Results {
    /// `None` if a value does not fit.
    #[inline(always)]
    fn append(&mut self, vector: Vector<'_>) -> Option<()> {
        let start = self.keys.len();
        let missing = match vector {
            _ if self.kind == ColumnType::Text => {
                for row in 0..vector.len() {
                    match vector.text(row) {
                        Some(text) => self.text.push_text(text),
                        None => self.text.push_missing(),
                    }
                }
                Vec::new()
            }
            _ if self.kind == ColumnType::Float => {
                let values = vector.into_reals();
                self.keys.extend(values.iter().map(|&value| key::from_f64(value)));
                let has_gaps = values.iter().fold(false, |any, value| any | value.is_nan());
                if has_gaps {
                    values.iter().map(|value| value.is_nan()).collect()
                } else {
                    Vec::new()
                }
            }
            Vector::Wholes(wholes) if self.kind != ColumnType::Unsigned => {
                let zero = if self.kind == ColumnType::Boolean { 0 } else { key::from_i64(0) };
                self.keys.extend(wholes.values.iter().map(|&value| value as u64 ^ zero));
                wholes.missing
            }
            _ => {
                let numbers = (0..vector.len()).map(|row| vector.number(row));
                for number in numbers.clone() {
                    self.keys.push(whole_key(self.kind, number)?);
                }
                numbers.map(|number| number == Number::Missing).collect()
            }
        };
        if missing.iter().fold(false, |any, is_missing| any | is_missing) {
            self.missing.resize(start, false);
            self.missing.extend(missing);
        }
        Some(())
    }

    fn into_column(mut self) -> Column {
        if self.kind == ColumnType::Text {
            return self.text;
        }
        if !self.missing.is_empty() {
            self.missing.resize(self.keys.len(), false);
        }
        Column::from_keys(self.kind, self.keys, self.missing)
    }
}

/// A number's key in a type that counts, if that type holds it.
pub(super) fn whole_key(kind: ColumnType, number: Number) -> Option<u64> {
    match kind {
        _ if number == Number::Missing => Some(0),
        ColumnType::Boolean | ColumnType::Unsigned => number.to_whole()?.try_into().ok(),
        _ => number.to_whole()?.try_into().ok().map(key::from_i64),
    }
}
