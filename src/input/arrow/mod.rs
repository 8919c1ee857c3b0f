//! The conversion of Arrow arrays, which Parquet files, Arrow files and the language bindings share.

mod batches;
mod convert;
mod ipc;
mod json;
mod messages;
mod outline;
mod special;
#[cfg(test)]
pub(super) mod tests;
mod types;

#[cfg(any(feature = "bindings", test))]
pub(crate) use batches::source;
pub(crate) use batches::stream;
pub(super) use convert::kind_of;
pub(super) use ipc::open;
pub(super) use outline::{Outline, Place};
pub(super) use special::{Special, WideColumn, declare_wide_integers_as_bytes, dictionary_levels};
pub(super) use types::{Deliver, Types};
