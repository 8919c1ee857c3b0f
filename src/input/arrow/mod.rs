//! The conversion of Arrow arrays, which Parquet files and the language bindings share.

#[cfg(any(feature = "bindings", test))]
mod batches;
mod convert;
mod json;
#[cfg(test)]
pub(super) mod tests;
mod types;

#[cfg(any(feature = "bindings", test))]
pub(crate) use batches::{source, stream};
pub(super) use convert::kind_of;
pub(super) use types::{Deliver, Types};
