//! Arrow record batches as a source, and the conversion of arrays that Parquet shares.

mod convert;
mod json;
mod types;

pub(super) use convert::kind_of;
pub(super) use types::{Deliver, Types};
