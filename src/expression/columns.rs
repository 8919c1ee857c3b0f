//! The computed columns of one query, which follow the table's own.

use super::formula::Formula;
use super::program::{Overflow, Program, Step};
use super::typing::{self, Typed};
use crate::runtime::lock;
use crate::value::{Column, ColumnType, Field, Schema};
use crate::{Error, Result};
use std::sync::Mutex;

/// Columns whose values are ranked by a list, by name.
pub(super) type Orders = Vec<(String, Vec<String>)>;

#[derive(Default)]
pub(crate) struct ComputedColumns {
    /// Their types here are of no account, as those follow from the table's.
    fields: Vec<Field>,
    formulas: Vec<Formula>,
    orders: Orders,
    /// The type of each, should its formula give integers. It widens when a value does not fit.
    integer_kinds: Mutex<Vec<ColumnType>>,
}

/// Checks a formula, given the columns before its own and the slot of each.
pub(super) fn check(
    formula: &Formula,
    schema: &Schema,
    orders: &Orders,
    slot: impl Fn(usize) -> usize,
) -> Result<Typed> {
    let binder = |column: usize| {
        let order = orders.iter().find(|(name, _)| schema.position(name) == Some(column));
        (slot(column), &schema.fields[column], order.map(|(_, levels)| &levels[..]))
    };
    typing::check(formula, &schema.fields, &binder)
}

impl ComputedColumns {
    pub(super) fn new(fields: Vec<Field>, formulas: Vec<Formula>, orders: Orders) -> Self {
        let integer_kinds = Mutex::new(vec![ColumnType::Integer; fields.len()]);
        Self { fields, formulas, orders, integer_kinds }
    }

    pub(crate) fn len(&self) -> usize {
        self.formulas.len()
    }

    /// The table's own columns, and then these.
    pub(crate) fn extend(&self, mut schema: Schema) -> Schema {
        let integer_kinds = lock(&self.integer_kinds).clone();
        for ((field, formula), integer_kind) in
            self.fields.iter().zip(&self.formulas).zip(integer_kinds)
        {
            let kind = match check(formula, &schema, &self.orders, |_| 0) {
                Ok(typed) if typed.kind == ColumnType::Integer => integer_kind,
                Ok(typed) => typed.kind,
                // A column has turned out to be text. Making a program will say so.
                Err(_) => ColumnType::Empty,
            };
            schema.fields.push(Field { kind, ..field.clone() });
        }
        schema
    }

    /// The program for some distinct `columns` of a schema that [`Self::extend`] gave.
    pub(crate) fn program(&self, schema: &Schema, columns: &[usize]) -> Result<Program> {
        let stored = schema.fields.len() - self.len();
        let needed = schema.with_inputs(columns);
        let slot = |column: usize| needed.partition_point(|&other| other < column);
        let (inputs, computed) = needed.split_at(slot(stored));
        let step = |&column: &usize| {
            let typed = check(&self.formulas[column - stored], schema, &self.orders, slot)?;
            Ok(Step { column: column - stored, typed })
        };
        Ok(Program {
            inputs: inputs.to_vec(),
            kinds: needed.iter().map(|&column| schema.fields[column].kind).collect(),
            steps: computed.iter().map(step).collect::<Result<_>>()?,
            outputs: columns.iter().map(|&column| slot(column)).collect(),
        })
    }

    /// Some distinct `columns` of some rows, in types that hold them. `stored` is the table's own
    /// schema, and `inputs` has the values of [`Schema::stored_inputs`].
    pub(crate) fn evaluate(
        &self,
        stored: &Schema,
        columns: &[usize],
        inputs: &[Column],
    ) -> Result<Vec<Column>> {
        loop {
            let program = self.program(&self.extend(stored.clone()), columns)?;
            match program.run(inputs, inputs.first().map_or(0, Column::len)) {
                Ok(values) => return Ok(values),
                Err(overflow) => self.widen(overflow)?,
            }
        }
    }

    /// Gives a column the next wider type: unsigned, and then double. Programs must be made anew.
    pub(crate) fn widen(&self, overflow: Overflow) -> Result<()> {
        let wider = match overflow.kind {
            ColumnType::Integer => ColumnType::Unsigned,
            ColumnType::Unsigned => ColumnType::Float,
            _ => return Err(self.out_of_range(overflow)),
        };
        let kind = &mut lock(&self.integer_kinds)[overflow.column];
        // Another thread may have got there first.
        if *kind == overflow.kind {
            *kind = wider;
        }
        Ok(())
    }

    /// The error for an overflow that no wider type can mend.
    pub(crate) fn out_of_range(&self, overflow: Overflow) -> Error {
        let formula = &self.formulas[overflow.column];
        let flaw = format!("a result is out of the range of type {}", overflow.kind);
        formula.error(formula.terms[0].at, flaw)
    }
}
