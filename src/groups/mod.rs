//! Which sets of k rows does no other set beat row for row? The G-Skyline groups.
//!
//! A set is a group exactly when it holds every dominator of each member, with equal rows too. So
//! all that matters is the [`Graph`] of who dominates whom among the rows of band k.

mod cores;
mod count;
mod graph;
mod list;
mod sample;
mod top;

pub(crate) use cores::for_each_family;
pub(crate) use count::count;
pub(crate) use graph::{Closed, Graph, Lists};
pub(crate) use list::{Reuse, explore, list_mixed};
pub(crate) use sample::sample;
pub(crate) use top::top;

#[cfg(test)]
pub(crate) mod tests;
