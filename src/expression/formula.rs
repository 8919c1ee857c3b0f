//! An expression as it was written, before its columns' types are known.

use super::number::{Binary, Number, Unary};
use crate::Error;
use crate::filter::{Condition, Cursor};
use crate::message::Message;

/// The definition of a computed column.
#[derive(Clone, Debug)]
pub(super) struct Formula {
    /// In postfix order, so that nothing needs to recurse on a long sum.
    pub terms: Vec<Term>,
    /// The option that it was written in, and that option's whole value.
    pub option: &'static str,
    pub text: String,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub operation: Operation,
    /// Where it starts in the option's value, in bytes.
    pub at: usize,
}

/// Each takes its operands off a stack, and leaves one result.
#[derive(Clone, Debug)]
pub(super) enum Operation {
    Column(usize),
    Number(Number),
    Boolean(bool),
    Text(String),
    Unary(Unary),
    Binary(Binary),
    /// `round(x, digits)`.
    RoundTo,
    /// `km(lat1, lon1, lat2, lon2)`.
    Kilometres,
    /// The first of two operands where a row passes the condition, and otherwise the second.
    If(Condition),
}

impl Formula {
    /// The columns that it names, ascending.
    pub(super) fn inputs(&self) -> Vec<usize> {
        let mut columns = Vec::new();
        for term in &self.terms {
            match &term.operation {
                Operation::Column(column) => columns.push(*column),
                Operation::If(condition) => condition.columns(&mut columns),
                _ => {}
            }
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    pub(super) fn error(&self, at: usize, flaw: impl Into<Message>) -> Error {
        Cursor::new(self.option, &self.text).error_at(at, flaw)
    }
}

/// The column, if that is all there is to an expression.
pub(super) fn lone_column(terms: &[Term]) -> Option<usize> {
    match terms {
        [Term { operation: Operation::Column(column), .. }] => Some(*column),
        _ => None,
    }
}

pub(super) fn names_a_column(terms: &[Term]) -> bool {
    terms.iter().any(|term| matches!(term.operation, Operation::Column(_) | Operation::If(_)))
}
