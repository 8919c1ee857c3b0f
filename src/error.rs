//! The one error type.

use std::{fmt, io, path::Path};

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for callers that branch on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request is wrong in itself: an unknown column, bad syntax, `k` of zero.
    Usage,
    /// The table cannot be read, or cannot answer this query.
    Input,
    /// The operating system refused a read or a write.
    Io,
    /// A store fails a checksum or a consistency check.
    Damaged,
    /// A store was written in a newer format version.
    Version,
    /// Another process is writing to the store.
    Locked,
    /// The output exists already.
    Exists,
    /// The work would pass the memory budget, the free disk or a stated limit.
    Limit,
    /// The caller cancelled the work.
    Cancelled,
}

/// A failure, with a message that gives the place, the cause and the remedy.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    io: Option<io::ErrorKind>,
}

impl Error {
    /// The class of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The operating system's reason, if the kind is [`ErrorKind::Io`].
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), io: None }
    }

    /// The same error with more to say.
    pub(crate) fn and(self, more: &str) -> Self {
        Self { message: format!("{}; {more}", self.message), ..self }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn damaged(path: &Path, what: impl fmt::Display) -> Self {
        let remedy = "restore the store from a copy, or ingest it again with --force";
        Self::new(ErrorKind::Damaged, format!("{} is damaged: {what}; {remedy}", path.display()))
    }

    /// `action` completes "cannot ...", as in `Error::io("read", path, &error)`.
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::StorageFull => "; free some space, or choose another disk (--temp-dir)",
            _ => "",
        };
        let message = format!("cannot {action} {}: {error}{remedy}", path.display());
        Self { kind: ErrorKind::Io, message, io: Some(error.kind()) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
