//! How do users' files become columns? Each format is a [`Source`] of typed batches.

mod origin;
mod source;

pub(crate) use source::{MayMatter, Pass, Request, Source, Visitor};
