//! Which few rows can matter? Phase 1 of every query: a table goes by, and a [`Sink`] keeps them.
//!
//! A [`Spec`] says how rows become points. Files are streamed whole; a store is read in presorted
//! order until nothing unread can matter. Either way the sink sees the same points, under ids that
//! sort as the rows' numbers do.

mod access;
mod categories;
mod dominators;
mod extents;
mod left_out;
mod numbering;
mod omissions;
mod ordered;
mod parts;
mod plan;
mod sinks;
mod spec;
mod stored;
mod streaming;

pub(crate) use access::{Access, Data, RowNumbers, Scanned};
pub(crate) use categories::{Categories, Matcher};
pub(crate) use dominators::Dominators;
pub(crate) use left_out::LeftOut;
pub(crate) use numbering::{Places, ranks};
pub(crate) use ordered::Projection;
pub(crate) use parts::{PART_WORDS, part_numbers};
pub(crate) use sinks::{IdOf, Offered, Sink, Within};
pub use spec::Missing;
pub(crate) use spec::{Criterion, Partition, Spec};
pub(crate) use stored::{Route, StoreView};
