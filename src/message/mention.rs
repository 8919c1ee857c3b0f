//! An option as a message names it.

use std::borrow::Cow;
use std::fmt;

/// An option that a [`Message`](super::Message) names, perhaps with a value. It prints as a flag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub(super) name: Cow<'static, str>,
    pub(super) setting: Setting,
}

/// What a message says that an option is set to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setting {
    /// Nothing: `--where`.
    Unspecified,
    /// A switch that is on: `--force`.
    On,
    /// Any one of some values: `--missing worst`, `--algorithm sfs or auto`.
    OneOf(Vec<String>),
    /// A value for a column: `--type "zip=text"`.
    ForColumn {
        /// The column's name.
        column: String,
        /// Its value.
        value: String,
    },
    /// A list for a column: `--order 'cut=Fair,Good'`.
    ListForColumn {
        /// The column's name.
        column: String,
        /// Its list.
        values: Vec<String>,
    },
}

/// An option that takes a value, by its flag without the dashes.
pub(crate) fn option(name: &'static str) -> Mention {
    Mention { name: name.into(), setting: Setting::Unspecified }
}

/// An option that takes no value, by its flag without the dashes.
pub(crate) fn switch(name: &'static str) -> Mention {
    Mention { name: name.into(), setting: Setting::On }
}

impl Mention {
    /// Its flag without the dashes, such as `date-order`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value that the message suggests, or the first of several.
    pub fn value(&self) -> Option<&str> {
        match &self.setting {
            Setting::OneOf(values) => values.first().map(String::as_str),
            Setting::ForColumn { value, .. } => Some(value),
            Setting::Unspecified | Setting::On | Setting::ListForColumn { .. } => None,
        }
    }

    #[cfg(feature = "bindings")]
    pub(crate) fn setting(&self) -> &Setting {
        &self.setting
    }

    pub(crate) fn set_to(self, value: impl ToString) -> Self {
        Self { setting: Setting::OneOf(vec![value.to_string()]), ..self }
    }

    pub(crate) fn one_of(self, values: &[&str]) -> Self {
        Self { setting: Setting::OneOf(owned(values)), ..self }
    }

    pub(crate) fn for_column(self, column: &str, value: impl ToString) -> Self {
        let setting = Setting::ForColumn { column: column.to_owned(), value: value.to_string() };
        Self { setting, ..self }
    }

    pub(crate) fn list_for_column(self, column: &str, values: &[&str]) -> Self {
        let setting = Setting::ListForColumn { column: column.to_owned(), values: owned(values) };
        Self { setting, ..self }
    }
}

fn owned(values: &[&str]) -> Vec<String> {
    values.iter().map(|&value| value.to_owned()).collect()
}

impl fmt::Display for Mention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dashes = if self.name.len() == 1 { "-" } else { "--" };
        write!(f, "{dashes}{}", self.name)?;
        match &self.setting {
            Setting::Unspecified | Setting::On => Ok(()),
            Setting::OneOf(values) => write!(f, " {}", crate::units::alternatives(values)),
            Setting::ForColumn { column, value } => write!(f, " {:?}", format!("{column}={value}")),
            Setting::ListForColumn { column, values } => {
                write!(f, " '{column}={}'", values.join(","))
            }
        }
    }
}
