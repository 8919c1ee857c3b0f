//! Which sets of k rows have aggregates that no other set's dominate? The combos.
//!
//! A [`Problem`] states the question in integers, smaller being better. A [`Search`] answers it
//! size by size, and keeps every tie in a compact graph that can be counted or listed.

mod arena;
mod classes;
mod join;
mod problem;
mod search;
mod solution;
mod sweep;

pub(crate) use problem::{Fold, Problem, Quota};
pub(crate) use search::Search;
pub(crate) use solution::Front;

#[cfg(test)]
pub(crate) mod tests;
