//! What do the fuzzers in `fuzz/` call? Each function panics if its input shows a bug.

pub(crate) mod forgery;
mod store;
mod text;

pub use store::store;
pub use text::{conditions, expressions, values};
