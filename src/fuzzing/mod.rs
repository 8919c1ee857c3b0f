//! What do the fuzzers in `fuzz/` call? Each function panics if its input shows a bug.

pub(crate) mod forgery;
mod store;
mod tables;
mod text;

pub use store::store;
pub use tables::tables;
pub use text::{conditions, expressions, values};
