//! Choosing from a skyline: the options are checked against the table, and applied to each part.
//!
//! They apply in this order: `epsilon`, during the scan; `crowding`; `pick` or `top`; `sort`;
//! `limit`; and `count` or `hypervolume`, to the rows that are left.

mod apply;
mod choice;
mod costs;
mod marking;
mod sorting;
mod summary;

pub(super) use apply::Chosen;
pub(super) use choice::{Choice, criterion_weights, weights};
pub(crate) use costs::Costs;
pub(super) use sorting::{added_column, sort_columns};
pub(super) use summary::Summary;
pub(crate) use summary::tidy;
