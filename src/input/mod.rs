//! How do users' files become columns? Each format is a [`Source`] of typed batches.

mod options;
mod origin;
mod source;

pub use options::ReadOptions;
pub(crate) use source::{MayMatter, Pass, Request, Source, Visitor};

/// The table in some files, of any mix of formats. `-` is standard input.
pub(crate) fn open(
    _paths: &[std::path::PathBuf],
    _options: &ReadOptions,
    _context: &crate::runtime::Context,
) -> crate::Result<Box<dyn Source>> {
    Err(crate::Error::input("files cannot be read yet"))
}
