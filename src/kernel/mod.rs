//! Which points does nothing dominate? The one dominance kernel behind every query.
//!
//! A point is a row's criteria as `u64` keys, smaller being better. A [`Sieve`] rejects most new
//! points with a few vector comparisons; the rest pile up in a [`Collector`], which now and then
//! [`sift`]s them against each other through an [`Index`] or bitmaps, and makes a finer sieve.
//! Up to three dimensions need no index: a sort and a [`Sweep`] do.

mod bitmaps;
mod classes;
mod collector;
mod few_layers;
mod finder;
mod index;
mod layers;
mod pivots;
mod points;
mod ranking;
mod row_set;
mod rule;
mod scale;
mod sieve;
mod sift;
mod simd;
mod staircase;
mod subspaces;
mod sweep;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod window;

pub(crate) use classes::{Classes, Ids};
pub(crate) use collector::Collector;
pub(crate) use few_layers::are_few;
pub(crate) use index::Index;
pub(crate) use pivots::{Pivots, Strip};
pub(crate) use points::{MAX_DIMENSIONS, Points, dominates, ranks};
pub(crate) use ranking::{Ranking, depths};
pub(crate) use row_set::{CodeSet, RowSet};
pub(crate) use rule::{Keep, Rule};
pub(crate) use sieve::{Sieve, Strictness};
pub(crate) use sift::sift;
pub(crate) use simd::instruction_set;
pub(crate) use subspaces::{Subspaces, set_bits};
pub(crate) use sweep::Sweep;
