//! Which few rows can matter? Phase 1 of every query: a table goes by, and a [`Sink`] keeps them.
//!
//! A [`Spec`] says how rows become points. Files are streamed whole; a store is read in presorted
//! order until nothing unread can matter. Either way the sink sees the same points, under ids that
//! sort as the rows' numbers do.

mod access;
mod numbering;
mod plan;
mod presorted;
mod screen;
mod sinks;
mod spec;
mod streaming;

pub(crate) use access::{Access, Data, Scanned};
pub(crate) use numbering::{Places, ranks};
pub(crate) use sinks::{Dominators, IdOf, Sink, Within};
pub use spec::Missing;
pub(crate) use spec::{Criterion, Partition, Spec};
