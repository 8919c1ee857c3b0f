//! A front of a few criteria under any rules, found one point at a time.
//!
//! The vectors that no point so far is as good as make up a few boxes, each all the vectors up to
//! its corner. The best combo in a box is a new point, which cuts the boxes that hold it. When every
//! box is empty, the points include the whole front. With two criteria this sweeps the second as a
//! cap.

use super::best::least_extremes;
use super::branch::{self, Scope};
use super::{Problem, Watch};
use crate::Result;

/// The earliest combo of each vector of the front, among some that are dominated.
pub(super) fn candidates(
    problem: &Problem,
    size: usize,
    watch: Watch<'_>,
) -> Result<Vec<Vec<u32>>> {
    // Few combos tie in the finest sum, so few of the points that minimise it are dominated.
    let objective = problem.finest_sum();
    // Nothing in a box is better in this criterion than the point found in it.
    let minimised = objective.unwrap_or(0);
    let mut corners = vec![vec![i128::MAX; problem.criteria]];
    let mut found = Vec::new();
    while let Some(corner) = corners.pop() {
        let scope = Scope { problem, size, ceilings: &corner, tallies: &[] };
        let held = found.len() * (128 + 4 * size + 40 * problem.criteria)
            + corners.len() * (24 + 16 * problem.criteria);
        let watch = watch.at(found.len(), 0).holding(held);
        watch.pause(0, None)?;
        let best = match objective {
            Some(_) => branch::best(scope, objective, 1, watch)?.pop(),
            None => least_extremes(scope, watch)?,
        };
        let Some(combo) = best else { continue };
        let point = problem.vector(&combo);
        let mut empty = corner.clone();
        empty[minimised] = point[minimised] - 1;
        corners.push(corner);
        cut(&mut corners, &point, &empty);
        found.push(combo);
    }
    Ok(found)
}

fn is_within(point: &[i128], corner: &[i128]) -> bool {
    point.iter().zip(corner).all(|(value, ceiling)| value <= ceiling)
}

/// Replaces each box that holds a point by those of its vectors that beat the point somewhere.
/// Boxes inside another, or inside the one known to be `empty`, are dropped.
fn cut(corners: &mut Vec<Vec<i128>>, point: &[i128], empty: &[i128]) {
    let holders: Vec<Vec<i128>> =
        corners.extract_if(.., |corner| is_within(point, corner)).collect();
    for (criterion, value) in point.iter().enumerate() {
        // Only a box that ends where the new ones do can contain one of them.
        let start = corners.len();
        let level: Vec<usize> =
            (0..start).filter(|&at| corners[at][criterion] == value - 1).collect();
        let lower = |holder: &Vec<i128>| {
            let mut corner = holder.clone();
            corner[criterion] = value - 1;
            corner
        };
        let mut lowered: Vec<Vec<i128>> = holders.iter().map(lower).collect();
        // In this order a box comes after those that contain it.
        lowered.sort_unstable_by(|a, b| b.cmp(a));
        for corner in lowered {
            let mut others = level.iter().copied().chain(start..corners.len());
            if !is_within(&corner, empty) && !others.any(|at| is_within(&corner, &corners[at])) {
                corners.push(corner);
            }
        }
    }
}
