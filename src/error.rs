//! The one error type.

use crate::message::{Message, file, message, option, switch};
use std::panic::AssertUnwindSafe;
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
///
/// ```
/// use skysift::{Query, Table};
///
/// let hotels = Table::open("examples/hotels.csv")?;
/// let error = hotels.skyline(&Query::new().min(["hotel"])).unwrap_err();
/// assert_eq!(error.message().column(), Some("hotel"));
/// assert_eq!(error.message().line(), Some(2));
/// assert_eq!(error.message().options()[0].name(), "order");
/// # Ok::<(), skysift::Error>(())
/// ```
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    io: Option<io::ErrorKind>,
    /// It is only ever read, so a panic cannot leave it half changed.
    source: Option<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>,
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

    /// The text, with the file, line, row, column and value at fault and the options that it names.
    pub fn message(&self) -> &Message {
        &self.message
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), io: None, source: None }
    }

    /// The same error with more to say.
    pub(crate) fn and(self, more: impl Into<Message>) -> Self {
        Self { message: message![self.message, "; ", more], ..self }
    }

    /// The same error, with the one behind it as its `source()`.
    pub(crate) fn caused_by(self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { source: Some(AssertUnwindSafe(Box::new(source))), ..self }
    }

    pub(crate) fn usage(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn limit(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn damaged(path: &Path, what: impl fmt::Display) -> Self {
        let remedy = "restore the store from a copy, or ingest it again with";
        let message = message![file(path), " is damaged: {what}; {remedy} ", switch("force")];
        Self::new(ErrorKind::Damaged, message)
    }

    /// `action` completes "cannot ...", as in `Error::io("read", path, &error)`.
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        let mut message = message!["cannot {action} ", file(path), ": {error}"];
        if error.kind() == io::ErrorKind::StorageFull {
            let temp_dir = option("temp-dir");
            message.push(message!["; free some space, or choose another disk (", temp_dir, ")"]);
        }
        let copy = match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(error.kind(), error.to_string()),
        };
        Self { io: Some(error.kind()), ..Self::new(ErrorKind::Io, message) }.caused_by(copy)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.source.as_ref()?.0)
    }
}
