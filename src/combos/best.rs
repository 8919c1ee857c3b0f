//! The best combos in a scope by one criterion of any fold, and the N best that differ.
//!
//! Minima and maxima are not linear, but a ceiling on one is. So they are minimised by bisection.

use super::branch::{self, Scope};
use super::{Problem, Tally, Watch};
use crate::Result;

/// Under `differ`, most of the next best combos are too like a better one. So this many times as
/// many are found at once as are still wanted, up to a limit.
const SURPLUS: usize = 20;
const LARGEST_BATCH: usize = 1000;

/// What `top` and `differ` ask for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Top {
    pub count: usize,
    /// The fewest members that each combo has that are not in any one earlier combo.
    pub differ: usize,
}

/// The earliest combo in scope with the least vector of criteria, compared in order. No criterion
/// may be a sum.
pub(super) fn least_extremes(scope: Scope<'_>, watch: Watch<'_>) -> Result<Option<Vec<u32>>> {
    let earliest_under = |ceilings: &[i128]| -> Result<Option<Vec<u32>>> {
        Ok(branch::best(Scope { ceilings, ..scope }, None, 1, watch)?.pop())
    };
    let Some(mut combo) = earliest_under(scope.ceilings)? else { return Ok(None) };
    let mut ceilings = scope.ceilings.to_vec();
    for criterion in 0..ceilings.len() {
        let value_of = |combo: &[u32]| scope.problem.aggregate(combo, criterion);
        // Values are ranks. The earliest combo is often the best, so the first try is just below it.
        let mut lowest = 0;
        let mut guess = value_of(&combo) - 1;
        while lowest < value_of(&combo) {
            ceilings[criterion] = guess;
            match earliest_under(&ceilings)? {
                Some(better) => combo = better,
                None => lowest = guess + 1,
            }
            guess = (lowest + value_of(&combo)) / 2;
        }
        ceilings[criterion] = lowest;
    }
    Ok(Some(combo))
}

/// The best combos by the problem's one criterion, best first.
pub(super) fn top(
    problem: &Problem,
    size: usize,
    top: Top,
    watch: Watch<'_>,
) -> Result<Vec<Vec<u32>>> {
    // For each combo that was chosen, the cap on how many of its members a later one may have.
    let mut overlaps: Vec<Tally> = Vec::new();
    let mut chosen = Vec::new();
    while chosen.len() < top.count {
        let missing = top.count - chosen.len();
        let wanted = if top.differ > 1 {
            (missing - 1).saturating_mul(SURPLUS).clamp(1, LARGEST_BATCH)
        } else {
            missing
        };
        let scope = Scope { problem, size, ceilings: &[i128::MAX], tallies: &overlaps };
        let held = chosen.len() * (256 + 16 * size);
        let batch = next_best(scope, wanted, watch.at(chosen.len(), top.count).holding(held))?;
        let is_last = batch.is_empty() || (problem.sums() > 0 && batch.len() < wanted);
        let known = overlaps.len();
        for combo in batch {
            let is_apart = |overlap: &Tally| overlap.allowed.contains(&overlap.count(&combo));
            if chosen.len() < top.count
                && (top.differ == 1 || overlaps[known..].iter().all(is_apart))
            {
                chosen.push(combo.clone());
                let Some(most) = size.checked_sub(top.differ) else { return Ok(chosen) };
                overlaps.push(Tally::at_most(most, combo));
            }
        }
        if is_last {
            break;
        }
    }
    Ok(chosen)
}

/// Up to `wanted` of the best combos in scope. Under a minimum or a maximum, only those that tie
/// with the very best.
fn next_best(scope: Scope<'_>, wanted: usize, watch: Watch<'_>) -> Result<Vec<Vec<u32>>> {
    if scope.problem.sums() > 0 {
        return branch::best(scope, Some(0), wanted, watch);
    }
    let Some(best) = least_extremes(scope, watch)? else { return Ok(Vec::new()) };
    let ceilings = &scope.problem.vector(&best);
    branch::best(Scope { ceilings, ..scope }, None, wanted, watch)
}
