//! Finds the best rows, and the best sets of rows, in tables too big for memory.
//!
//! Open a [`Table`], describe the criteria in a [`Query`], and ask:
//!
//! ```
//! use skysift::{Query, Table};
//!
//! let hotels = Table::open("examples/hotels.csv")?;
//! let query = Query::new().min(["price"]).max(["rating"]).select(["hotel", "price"]);
//!
//! let front = hotels.skyline(&query)?;
//! for (row, number) in front.rows().numbers().iter().enumerate() {
//!     println!("{number}: {} at {}", front.rows().value(row, 0), front.rows().value(row, 1));
//! }
//! assert_eq!(front.rows().len(), 10);
//! assert_eq!(hotels.groups(&query, 3)?.count()?, 215.into());
//! # Ok::<(), skysift::Error>(())
//! ```
//!
//! One row *dominates* another if it is no worse on every criterion and better on at least one.
//!
//! | Method | Finds |
//! |---|---|
//! | [`Table::skyline`] | The rows that nothing dominates: the Pareto front |
//! | [`Table::groups`] | The sets of k rows that no other set beats row for row |
//! | [`Table::combos`] | The sets of k rows with the best sums, minima or maxima |
//! | [`Table::cube`] | The skyline of every subset of the criteria |
//! | [`Table::why`] | Why given rows are, or are not, optimal |
//!
//! Rows are named by their number, from 1, in input order. Answers are exact on ties, equal rows
//! and missing values, and do not depend on the number of threads.
//!
//! # Tables in, answers out
//!
//! Besides files and stores, a table can be vectors ([`Table::from_columns`]), borrowed slices
//! ([`Table::with_slices`]) or Arrow data (`Table::from_arrow_stream`). Every answer has a `to_table`
//! method, whose [`AnswerTable`] can be read in batches or written as CSV, JSON lines or Parquet.
//!
//! # Costs
//!
//! A query on files reads them through, in memory that follows the answer rather than the table. For
//! many queries on a large table, make a [`Store`]: that takes a sort of every column and up to about
//! 18 bytes a number, and each query then reads a small share of it.
//!
//! Fronts grow quickly with the number of criteria, and the search for combos with k. Work that
//! would pass the budget in [`Resources`] fails with [`ErrorKind::Limit`]. Nothing is printed: what
//! the user should know, such as how many rows were skipped, is in each answer's [`Report`].
//!
//! # Features
//!
//! `parquet`, on by default, reads and writes Parquet, and reads Arrow. Without it the crate builds
//! much sooner.

mod baselines;
#[cfg(feature = "bindings")]
#[doc(hidden)]
pub mod bindings;
mod choose;
mod cli;
mod combos;
mod cube;
mod error;
mod expression;
mod files;
mod filter;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod groups;
mod input;
mod kernel;
mod message;
mod options;
mod output;
mod parse;
mod query;
mod random;
mod runtime;
mod scan;
mod skyline;
mod sort;
mod store;
mod subsets;
mod units;
mod value;

#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, ErrorKind, Result};
pub use input::ReadOptions;
pub use input::array::{ArrayColumn, ArrayValue, SliceColumn};
pub use message::{Mention, Message, Notice, NoticeKind};
pub use output::{OutputFormat, plot::Figure};
pub use query::{
    AnswerBatch, AnswerTable, ColumnInfo, ComboSearch, Combos, Count, Cube, Dominator, Explanation,
    Family, Groups, Ingest, Query, Report, Rows, Sets, Signature, Skyline, Store, StoreInfo,
    Subspace, Swap, Table, Verdict,
};
pub use runtime::{Progress, Resources};
pub use scan::Missing;
pub use value::{ColumnType, Field, Unit, Value};
