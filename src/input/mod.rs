//! How do users' files become columns? Each format is a [`Source`] of typed batches.

mod archive;
pub(crate) mod array;
#[cfg(feature = "parquet")]
pub(crate) mod arrow;
mod cast;
mod census;
mod constants;
mod format;
mod guard;
mod infer;
mod joined;
mod listing;
mod npy;
mod opening;
mod options;
mod origin;
mod packing;
#[cfg(feature = "parquet")]
mod parquet;
mod settings;
mod source;
mod stream;
mod text;
mod workbook;

#[cfg(test)]
mod tests;

pub(crate) use census::{Census, ColumnCensus};
pub(crate) use guard::silence_guarded_panics;
pub(crate) use opening::open;
#[cfg(any(fuzzing, test))]
pub(crate) use opening::open_in_pieces;
pub use options::ReadOptions;
pub(crate) use source::{Admits, Detected, Pass, Request, Source, Visitor};
