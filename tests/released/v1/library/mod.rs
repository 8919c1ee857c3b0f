//! A program that uses every public item of the crate.

mod answers;
mod errors;
mod signatures;
mod stores;
mod tables;
mod traits;

use super::sandbox::kept;
use skysift::{Query, Table};
use std::path::PathBuf;

fn path(name: &str) -> PathBuf {
    kept("released/v1/tables").join(name)
}

/// Seven rows. Under [`cheap_and_good`], rows 2 and 3 are equal and dominate 4, those three and
/// row 5 dominate 6, and row 7 has no cost.
fn shops() -> Table {
    Table::open(path("shops.csv")).unwrap()
}

fn cheap_and_good() -> Query {
    Query::new().min(["cost"]).max(["score"])
}

fn front(table: &Table, query: &Query) -> Vec<u64> {
    table.skyline(query).unwrap().rows().numbers().to_vec()
}
