//! Which rows take part? A `--where` condition is parsed once, then bound to the columns' types.

mod parse;
mod predicate;

pub(crate) use parse::{Comparison, Condition, Cursor, parse, parse_as};
pub(crate) use predicate::{Predicate, bare_number};
