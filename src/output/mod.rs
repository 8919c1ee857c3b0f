//! How does an answer leave? As a table, CSV, JSON lines, Parquet, row numbers or a picture.
//!
//! Whatever the format, users' text stays text: it is never a control code to a terminal, a
//! formula to a spreadsheet or markup to a browser.

#[cfg(feature = "parquet")]
pub(crate) mod arrow;
mod csv;
mod destination;
mod draft;
mod ids;
mod json;
#[cfg(feature = "parquet")]
mod parquet;
pub(crate) mod plot;
mod sheet;
mod table;
mod text;
mod write;

pub(crate) use destination::Destination;
pub(crate) use ids::{IdLines, write_row_numbers};
pub(crate) use json::json_value;
pub(crate) use sheet::{Format, Printed, Sheet};
pub(crate) use text::printable;
pub use write::OutputFormat;
