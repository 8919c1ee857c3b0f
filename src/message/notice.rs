//! What the user should know but is no failure.

use super::Message;
use std::fmt;

/// What a notice is about, for callers that branch on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoticeKind {
    /// Rows were left out for a missing criterion.
    RowsSkipped,
    /// The table has rows, but none passes the conditions.
    NoRowPasses,
    /// Anything else. Such a notice may get a kind of its own in a later version.
    Other,
    /// Rows were left out because a filtered value is missing, or their category is not named.
    RowsLeftOut,
}

/// Something that is no error but should be shown, such as how many rows were skipped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub(crate) kind: NoticeKind,
    pub(crate) message: Message,
}

impl Notice {
    /// What it is about.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// Its text, its place and the options that it names.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}
