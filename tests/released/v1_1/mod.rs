//! What release 1.1.0 added.

mod library;
#[cfg(feature = "parquet")]
mod transcript;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/v1_1");
