//! The volume that some points dominate, up to a reference point.
//!
//! Seen from the reference point, each point is a box with a corner at the origin, and is given by
//! the lengths of its *sides*. The hypervolume is the volume of the boxes' union. Up to three
//! dimensions it is found by a [`sweep`], and beyond them by [`split`]ting the space. A few boxes in
//! four dimensions are quicker in [`slabs`].

mod slabs;
mod split;
mod sweep;

use crate::Result;
use crate::runtime::Context;

/// The hypervolume of any rows, dominated ones included. `reference` is finite.
pub(crate) fn hypervolume(costs: &[Vec<f64>], reference: &[f64], context: &Context) -> Result<f64> {
    let mut sides = Vec::with_capacity(costs.len() * costs[0].len());
    for row in 0..costs[0].len() {
        let own = costs.iter().zip(reference).map(|(column, limit)| limit - column[row]);
        if own.clone().all(|side| side > 0.0) {
            sides.extend(own);
        }
    }
    if sides.contains(&f64::INFINITY) {
        return Ok(f64::INFINITY);
    }
    Ok(match costs.len() {
        _ if sides.is_empty() => 0.0,
        1 => sides.into_iter().fold(0.0, f64::max),
        2 => sweep::area(&sides),
        3 => sweep::volume(sides.as_chunks().0),
        4 if sides.len() <= 4 * slabs::MOST_BOXES => slabs::volume(sides.as_chunks_mut().0),
        dimensions => split::volume(sides, dimensions, context)?,
    })
}

/// A sum of many terms that keeps what rounding would lose, by Kahan's method.
#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    excess: f64,
}

impl Sum {
    #[inline]
    fn add(&mut self, term: f64) {
        let corrected = term - self.excess;
        let total = self.total + corrected;
        self.excess = if total.is_finite() { (total - self.total) - corrected } else { 0.0 };
        self.total = total;
    }
}

/// One instruction, where `f64::min` also looks for NaN.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
