//! Finds the best rows, and the best sets of rows, in tables too big for memory.

#![allow(dead_code, unused_imports)]

mod baselines;
mod combos;
mod cube;
mod error;
mod files;
mod filter;
mod groups;
mod input;
mod kernel;
mod output;
mod parse;
mod random;
mod runtime;
mod sort;
mod store;
mod subsets;
mod units;
mod value;

pub use error::{Error, ErrorKind, Result};
pub use input::ReadOptions;
pub use runtime::{Progress, Resources};
pub use value::{ColumnType, Field, Value};
