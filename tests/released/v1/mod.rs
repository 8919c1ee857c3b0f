//! Release 1.0.0.

mod library;
mod sandbox;
#[cfg(feature = "parquet")]
mod stores;
#[cfg(feature = "parquet")]
mod transcript;
