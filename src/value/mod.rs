//! How is a value held? As an order-preserving `u64` key or as text, in typed columns.

mod cell;
mod column;
pub(crate) mod decimal;
pub(crate) mod key;
mod kind;
mod schema;
mod unit;

pub use cell::Value;
pub(crate) use column::{Batch, Column, Extent};
pub use kind::ColumnType;
pub use schema::Field;
pub(crate) use schema::{Computed, Exposure, MAX_COLUMNS, Schema, listed, nearest};
pub use unit::Unit;
