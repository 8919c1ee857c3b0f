//! How is a table kept so that a query reads a sliver of it? In a store: immutable column files in
//! presorted order, deltas of appended rows, and one manifest that is replaced atomically.
//!
//! `storage-format.md` gives every byte, and the commit protocol.

mod append;
mod build;
mod ingest;
mod list;
mod manifest;
mod reader;
mod snapshot;
mod transaction;
mod verify;

pub(crate) use append::{append, compact};
pub(crate) use ingest::{ingest, parent};
pub(crate) use manifest::{MAX_ROWS, Manifest};
pub(crate) use reader::{Reader, SegmentReader, are_sparse};
pub(crate) use snapshot::Snapshot;
pub(crate) use verify::verify;

#[cfg(target_endian = "big")]
compile_error!("stores are little-endian, and are mapped without conversion");

#[cfg(test)]
mod tests;
