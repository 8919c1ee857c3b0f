//! What can be computed from a row? Expressions, as further columns of the table.
//!
//! Each `--let` is such a column, and so is each expression that stands directly in a criterion or
//! a condition. Those are *inline*: they are named by their text, and not shown unless selected.
//! The rest of the engine sees only columns, so every query takes expressions.
//!
//! A [`Scope`] parses a query's options into formulas. [`ComputedColumns`] checks them against the
//! table's types and makes a [`Program`], which evaluates whole batches, or bounds its results given
//! bounds on its inputs.

mod arithmetic;
mod bounds;
mod columns;
mod conditions;
mod formula;
mod number;
mod program;
mod scope;
mod source;
mod span;
mod typing;
mod vector;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use bounds::Bound;
pub(crate) use columns::ComputedColumns;
pub(crate) use program::Program;
pub(crate) use scope::{Scope, condition, read_column, read_condition};
pub(crate) use source::ComputedSource;
