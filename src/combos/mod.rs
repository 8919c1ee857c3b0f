//! Which sets of k rows have aggregates that no other set's dominate? The combos.
//!
//! A [`Problem`] states the question in integers, smaller being better, with the [`Rules`] on which
//! rows may stand together. An [`Engine`] picks a method for it and gives a [`Front`], whose ties
//! can be counted or listed.

mod archive;
mod best;
mod branch;
mod engine;
mod extremes;
mod filling;
mod front;
mod levels;
mod maxima;
mod problem;
mod reach;
mod regions;
mod rules;
mod watch;

pub(crate) use best::Top;
pub(crate) use engine::{Engine, Probe, probe};
pub(crate) use filling::Filling;
pub(crate) use front::Front;
pub(crate) use problem::{Fold, Problem, Quota};
pub(crate) use rules::{Rules, Tally};
pub(crate) use watch::Watch;

#[cfg(test)]
pub(crate) mod tests;
