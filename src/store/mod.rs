//! How is a table kept so that a query reads a sliver of it? In a store: immutable column files in
//! presorted order, deltas of appended rows, and one manifest that is replaced atomically.
//!
//! `storage-format.md` gives every byte, and the commit protocol.

mod append;
mod build;
mod codebook;
mod ingest;
mod list;
mod manifest;
mod packed;
mod read;
mod snapshot;
mod symbols;
mod transaction;
mod verify;

pub(crate) use append::{append, compact};
pub(crate) use codebook::{Codebook, Known};
pub(crate) use ingest::{Wishes, ingest, parent};
pub(crate) use manifest::{CODES, MAX_ROWS, Manifest};
pub(crate) use read::{EndReader, Positions, Reader, SegmentReader};
pub(crate) use snapshot::{Snapshot, is_store};
pub(crate) use verify::verify;

/// A number of rows from which some way of storing or scanning them pays. Unit tests and fuzzers
/// take a far smaller one, so that their small tables go every way.
pub(crate) const fn worthwhile(rows: usize) -> usize {
    if cfg!(any(test, fuzzing)) { rows.div_ceil(128) } else { rows }
}

#[cfg(target_endian = "big")]
compile_error!("stores are little-endian, and are mapped without conversion");

#[cfg(test)]
mod tests;
