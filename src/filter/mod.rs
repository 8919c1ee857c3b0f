//! Which rows take part? A condition is bound to the columns' types, and then tests rows.
//!
//! Conditions and expressions can hold each other, so `expression` parses both.

mod condition;
mod cursor;
mod predicate;

pub(crate) use condition::{Comparison, Condition};
pub(crate) use cursor::{Cursor, ends_word};
pub(crate) use predicate::{Binder, Predicate, bare_number, is_value_of, key_of};
