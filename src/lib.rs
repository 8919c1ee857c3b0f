//! Finds the best rows, and the best sets of rows, in tables too big for memory.

#![allow(dead_code, unused_imports)]

mod baselines;
#[cfg(feature = "bindings")]
#[doc(hidden)]
pub mod bindings;
mod cli;
mod combos;
mod cube;
mod error;
mod files;
mod filter;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod groups;
mod input;
mod kernel;
mod output;
mod parse;
mod query;
mod random;
mod runtime;
mod scan;
mod sort;
mod store;
mod subsets;
mod units;
mod value;

#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, ErrorKind, Result};
pub use input::{ReadOptions, array::ArrayColumn};
pub use query::{
    ColumnInfo, ComboSearch, Combos, Count, Cube, Dominator, Explanation, Family, Groups, Ingest,
    Query, Report, Rows, Sets, Signature, Skyline, Store, StoreInfo, Subspace, Swap, Table,
    Verdict,
};
pub use runtime::{Progress, Resources};
pub use scan::Missing;
pub use value::{ColumnType, Field, Value};
