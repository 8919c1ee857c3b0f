//! Queries as users make them: through the command and the library, on files and on stores.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod choosing;
mod combos;
mod command;
mod cube;
mod documentation;
mod edge_cases;
mod expressions;
mod groups;
mod library;
mod measuring;
mod messages;
mod mistakes;
mod model;
mod output;
mod pictures;
#[cfg(feature = "parquet")]
mod saved;
mod skyline;
mod team_rules;
mod teams;
mod why;
mod worked_examples;
