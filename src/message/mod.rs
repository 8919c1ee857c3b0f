//! What is the user told? The text of errors and notices, with its options and places kept as data.
//!
//! A message never spells an option itself, because each front end has its own spelling:
//! `--missing worst` on the command line is `missing="worst"` in Python. It holds a [`Mention`]
//! instead. Build one with the `message!` macro.

mod mention;
mod notice;
mod stored;

pub use mention::{Mention, Setting};
pub(crate) use mention::{option, switch};
pub use notice::{Notice, NoticeKind};

use std::fmt;
use std::path::{Path, PathBuf};

/// Joins parts into a [`Message`]. A string literal is a format string that may name variables. Any
/// other part is a [`Mention`], a string, or another message, whose place is taken over.
///
/// ```text
/// message!["{rows} rows skipped; ", option("missing").set_to("worst"), " keeps such rows"]
/// ```
macro_rules! message {
    (@push $message:ident;) => {};
    (@push $message:ident; $text:literal $(, $($rest:tt)*)?) => {
        $message.push(format_args!($text).to_string());
        $crate::message::message!(@push $message; $($($rest)*)?);
    };
    (@push $message:ident; $part:expr $(, $($rest:tt)*)?) => {
        $message.push($part);
        $crate::message::message!(@push $message; $($($rest)*)?);
    };
    ($($parts:tt)*) => {{
        let mut message = $crate::message::Message::default();
        $crate::message::message!(@push message; $($parts)*);
        message
    }};
}
pub(crate) use message;

/// The text of an error or a notice, and the place that it is about. It prints as the command line
/// words it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    parts: Vec<Part>,
    /// Boxed, as messages travel in every `Result` and most have no place.
    place: Option<Box<Place>>,
}

/// A piece of a message's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// Words that are the same everywhere. They may quote the user.
    Text(String),
    /// An option.
    Option(Mention),
    /// A row of the table as a whole, by its number from 1. Python names it by its position.
    Row(u64),
    /// Advice that differs by more than the spelling of its options.
    ByFrontEnd {
        /// For the command line and for Rust.
        command_line: Message,
        /// For Python.
        python: Message,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Place {
    file: Option<PathBuf>,
    line: Option<u64>,
    row: Option<u64>,
    column: Option<String>,
    value: Option<String>,
}

impl Message {
    /// The file or store that it is about.
    pub fn file(&self) -> Option<&Path> {
        self.place.as_ref()?.file.as_deref()
    }

    /// The line of that file, or the row of its worksheet, from 1.
    pub fn line(&self) -> Option<u64> {
        self.place.as_ref()?.line
    }

    /// The row's number in the table, from 1.
    pub fn row(&self) -> Option<u64> {
        self.place.as_ref()?.row
    }

    /// The column's name.
    pub fn column(&self) -> Option<&str> {
        self.place.as_ref()?.column.as_deref()
    }

    /// The value at fault, shortened if it is long.
    pub fn value(&self) -> Option<&str> {
        self.place.as_ref()?.value.as_deref()
    }

    /// The options that it names, in order: those at fault and those that would help.
    pub fn options(&self) -> Vec<&Mention> {
        let mut options = Vec::new();
        for part in &self.parts {
            match part {
                Part::Option(mention) => options.push(mention),
                Part::ByFrontEnd { command_line, .. } => options.extend(command_line.options()),
                Part::Text(_) | Part::Row(_) => {}
            }
        }
        options
    }

    #[cfg(feature = "bindings")]
    pub(crate) fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Appends text. What is not yet known of the place is taken from it.
    pub(crate) fn push(&mut self, more: impl Into<Self>) {
        let more = more.into();
        self.parts.extend(more.parts);
        if let Some(other) = more.place {
            let place = self.place();
            place.file = place.file.take().or(other.file);
            place.line = place.line.or(other.line);
            place.row = place.row.or(other.row);
            place.column = place.column.take().or(other.column);
            place.value = place.value.take().or(other.value);
        }
    }

    /// The message up to the clause that names an option, or all of it if none does.
    pub(crate) fn before_advice_of(&self, option: &str) -> Self {
        let mut message = self.clone();
        let names_it =
            |part: &Part| matches!(part, Part::Option(mention) if mention.name() == option);
        let Some(mention) = self.parts.iter().position(names_it) else { return message };
        message.parts.truncate(mention);
        while let Some(part) = message.parts.pop() {
            if let Part::Text(text) = part
                && let Some((before, _)) = text.rsplit_once("; ")
            {
                message.push(before);
                return message;
            }
        }
        self.clone()
    }

    /// Records the file. Like the next four, it leaves the text as it is.
    pub(crate) fn in_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.place().file = Some(file.into());
        self
    }

    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.place().line = Some(line);
        self
    }

    pub(crate) fn in_row(mut self, row: u64) -> Self {
        self.place().row = Some(row);
        self
    }

    pub(crate) fn in_column(mut self, name: impl Into<String>) -> Self {
        self.place().column = Some(name.into());
        self
    }

    pub(crate) fn with_value(mut self, value: impl Into<String>) -> Self {
        self.place().value = Some(value.into());
        self
    }

    fn place(&mut self) -> &mut Place {
        self.place.get_or_insert_default()
    }

    fn of(part: Part) -> Self {
        Self { parts: vec![part], place: None }
    }
}

/// A file's name as text, recorded as the place.
pub(crate) fn file(path: impl AsRef<Path>) -> Message {
    let path = path.as_ref();
    Message::from(path.display().to_string()).in_file(path)
}

/// `row 12`, recorded as the place.
pub(crate) fn row(number: u64) -> Message {
    Message::of(Part::Row(number)).in_row(number)
}

/// Advice in two wordings, for what only one front end can do.
pub(crate) fn by_front_end(
    command_line: impl Into<Message>,
    python: impl Into<Message>,
) -> Message {
    Message::of(Part::ByFrontEnd { command_line: command_line.into(), python: python.into() })
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self::of(Part::Text(text))
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Mention> for Message {
    fn from(mention: Mention) -> Self {
        Self::of(Part::Option(mention))
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in &self.parts {
            match part {
                Part::Text(text) => f.write_str(text)?,
                Part::Option(mention) => write!(f, "{mention}")?,
                Part::Row(number) => write!(f, "row {number}")?,
                Part::ByFrontEnd { command_line, .. } => write!(f, "{command_line}")?,
            }
        }
        Ok(())
    }
}
