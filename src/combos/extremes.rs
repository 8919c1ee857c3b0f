//! Shortcuts for fronts whose criteria are all minima and maxima.

use super::{Fold, Problem};
use std::collections::BinaryHeap;

/// The best value of each criterion, if every criterion is a combo's best member and nothing else
/// constrains it. A combo that reaches them all is the whole front.
pub(super) fn ideal(problem: &Problem) -> Option<Vec<i128>> {
    let applies = problem.has_only(Fold::Best);
    applies.then(|| problem.vector(&Vec::from_iter(0..problem.len() as u32)))
}

/// A combo whose best values are `target`, if taking the row that reaches the most of those left
/// finds one among `candidates`, which ascend. It always does with no more criteria than members.
/// The earliest rows fill it up.
pub(super) fn cover(
    problem: &Problem,
    target: &[i128],
    size: usize,
    candidates: &[u32],
) -> Option<Vec<u32>> {
    let reaches = |row: u32, criterion: usize| problem.row(row)[criterion] <= target[criterion];
    let mut unreached: Vec<usize> = (0..problem.criteria).collect();
    let mut combo = Vec::new();
    while !unreached.is_empty() && combo.len() < size {
        let reached = |&row: &u32| unreached.iter().filter(|&&c| reaches(row, c)).count();
        let row = candidates.iter().copied().rev().max_by_key(reached)?;
        unreached.retain(|&criterion| !reaches(row, criterion));
        combo.push(row);
    }
    let rows = 0..problem.len() as u32;
    let others: Vec<u32> =
        rows.filter(|row| !combo.contains(row)).take(size - combo.len()).collect();
    combo.extend(others);
    combo.sort_unstable();
    (unreached.is_empty() && combo.len() == size).then_some(combo)
}

/// The front's vectors, if the criteria are two worst members and only quotas constrain them.
///
/// Rows join in order of the first criterion. After each, those worst in the second criterion leave
/// for as long as the rest can still fill the quotas.
pub(super) fn two_worst(problem: &Problem, size: usize) -> Option<Vec<Vec<i128>>> {
    if problem.folds != [Fold::Worst; 2] || problem.criteria != 2 || !problem.rules.is_empty() {
        return None;
    }
    let mut rows: Vec<u32> = (0..problem.len() as u32).collect();
    rows.sort_unstable_by_key(|&row| problem.row(row)[0]);
    let mut supply = Supply::new(problem, size);
    let mut present = BinaryHeap::new();
    let mut front: Vec<Vec<i128>> = Vec::new();
    for tied in rows.chunk_by(|&a, &b| problem.row(a)[0] == problem.row(b)[0]) {
        // Only a row that beats the last point in the second criterion can be in the next.
        let to_beat = front.last().map_or(i128::MAX, |point| point[1]);
        for &row in tied.iter().filter(|&&row| problem.row(row)[1] < to_beat) {
            present.push((problem.row(row)[1], row));
            supply.add(row);
        }
        let mut least = None;
        while supply.is_enough()
            && let Some(&(worst, _)) = present.peek()
        {
            least = Some(worst);
            while let Some(&(value, row)) = present.peek()
                && value == worst
            {
                present.pop();
                supply.remove(row);
            }
        }
        front.extend(least.map(|second| vec![problem.row(tied[0])[0], second]));
    }
    Some(front)
}

/// How many rows each category has to offer.
struct Supply<'a> {
    problem: &'a Problem,
    size: usize,
    counts: Vec<usize>,
}

impl<'a> Supply<'a> {
    fn new(problem: &'a Problem, size: usize) -> Self {
        Self { problem, size, counts: vec![0; problem.quotas.len()] }
    }

    fn add(&mut self, row: u32) {
        self.counts[self.problem.categories[row as usize]] += 1;
    }

    fn remove(&mut self, row: u32) {
        self.counts[self.problem.categories[row as usize]] -= 1;
    }

    /// Whether some of the rows make a combo.
    fn is_enough(&self) -> bool {
        let mut least = 0;
        let mut most = 0;
        for (quota, &count) in self.problem.quotas.iter().zip(&self.counts) {
            if count < *quota.start() {
                return false;
            }
            least += quota.start();
            most += count.min(*quota.end());
        }
        (least..=most).contains(&self.size)
    }
}
