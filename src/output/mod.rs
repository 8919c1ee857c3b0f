//! How does an answer leave? As a table, CSV, JSON lines, Parquet, row numbers or a picture.
//!
//! Whatever the format, users' text stays text: it is never a control code to a terminal, a
//! formula to a spreadsheet or markup to a browser.

mod csv;
mod destination;
mod draft;
mod ids;
mod json;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
pub(crate) mod plot;
mod sheet;
mod table;
mod text;

pub(crate) use destination::Destination;
pub(crate) use ids::IdLines;
pub(crate) use json::json_value;
pub(crate) use sheet::{Format, Sheet};
pub(crate) use text::printable;
