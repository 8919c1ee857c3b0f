//! A front of many criteria under any rules, by trying the combos in turn.
//!
//! Rows are taken best first. A branch ends once the best values left could not keep it to the
//! rules, or could only make a combo that one found earlier dominates. That is a weak bound, but a
//! front of many criteria is only ever asked of small combos.

use super::partial::Partial;
use super::programme::{Programme, Scope};
use crate::Result;
use crate::combos::archive::Archive;
use crate::combos::{Fold, Problem, Watch};

const STEPS_PER_PAUSE: u64 = 4096;

/// The earliest combo of each vector of the front. With no sum among the criteria, any combo.
pub(in crate::combos) fn front(
    problem: &Problem,
    size: usize,
    watch: Watch<'_>,
) -> Result<Vec<Vec<u32>>> {
    let ceilings = &vec![i128::MAX; problem.criteria];
    let programme = Programme::new(Scope { problem, size, ceilings, tallies: &[] }, None);
    let order = best_first(problem, &programme.rows);
    let width = problem.criteria + programme.budgets.len() + programme.floors.len();
    let held = programme.bytes() + (order.len() + 1) * (size + 1) * width * size_of::<i128>();
    watch.pause(held, None)?;

    let criterion = |measure: usize| {
        let values = order.iter().map(|&row| problem.row(row)[measure]);
        BestLeft::new(values.collect(), problem.folds[measure], size)
    };
    let budget = |weights: &[i128]| {
        BestLeft::new(order.iter().map(|&row| weights[row as usize]).collect(), Fold::Sum, size)
    };
    let floor = |&tally: &u32| {
        let counted = |&row: &u32| -i128::from(programme.tallies[tally as usize].contains(row));
        BestLeft::new(order.iter().map(counted).collect(), Fold::Sum, size)
    };
    let mut walk = Walk {
        problem,
        criteria: (0..problem.criteria).map(criterion).collect(),
        budgets: programme.budgets.iter().map(|each| budget(&each.weights)).collect(),
        floors: programme.floors.iter().map(floor).collect(),
        vectors: vec![problem.vector(&[]); size + 1],
        ideal: problem.vector(&[]),
        archive: Archive::new(problem, size),
        partial: Partial::new(&programme),
        programme,
        order,
    };
    walk.run(watch.holding(held))?;
    walk.archive.finish(watch.context)
}

/// The rows by the sum of their ranks in the criteria, so that good combos are found early.
fn best_first(problem: &Problem, rows: &[u32]) -> Vec<u32> {
    let mut scores = vec![0; problem.len()];
    for criterion in 0..problem.criteria {
        let ranks = crate::kernel::ranks(problem.column(criterion).into_iter());
        scores.iter_mut().zip(ranks).for_each(|(score, rank)| *score += rank);
    }
    let mut order = rows.to_vec();
    order.sort_by_key(|&row| scores[row as usize]);
    order
}

/// The best aggregate that any so many values from some place on can have.
struct BestLeft {
    most: usize,
    /// For each place, the aggregate of none up to `most` values.
    aggregates: Vec<i128>,
}

impl BestLeft {
    fn new(values: Vec<i128>, fold: Fold, most: usize) -> Self {
        let mut aggregates = vec![fold.identity(); (values.len() + 1) * (most + 1)];
        let mut smallest = Vec::new();
        for (place, &value) in values.iter().enumerate().rev() {
            smallest.insert(smallest.partition_point(|&other| other < value), value);
            smallest.truncate(most);
            let own = &mut aggregates[place * (most + 1)..];
            for (count, &next) in smallest.iter().enumerate() {
                own[count + 1] = fold.apply(own[count], next);
            }
        }
        Self { most, aggregates }
    }

    #[inline]
    fn get(&self, from: usize, count: usize) -> i128 {
        self.aggregates[from * (self.most + 1) + count]
    }
}

struct Walk<'a> {
    problem: &'a Problem,
    programme: Programme<'a>,
    partial: Partial,
    order: Vec<u32>,
    /// What the rest of `order` offers each criterion and budget, and, negated, each floor.
    criteria: Vec<BestLeft>,
    budgets: Vec<BestLeft>,
    floors: Vec<BestLeft>,
    /// The criteria of the first none, one, two and so on of the rows taken.
    vectors: Vec<Vec<i128>>,
    /// Scratch space for the best vector that a branch could reach.
    ideal: Vec<i128>,
    archive: Archive,
}

impl Walk<'_> {
    fn run(&mut self, watch: Watch<'_>) -> Result<()> {
        // The places in `order` of the rows taken, and of the next row to try.
        let mut places: Vec<usize> = Vec::new();
        let mut next = 0;
        let mut combo = Vec::new();
        for step in 0u64.. {
            if step.is_multiple_of(STEPS_PER_PAUSE) {
                let done = places.first().copied().unwrap_or(next);
                watch.at(done, self.order.len()).pause(self.archive.bytes(), None)?;
            }
            if !self.is_promising(next) {
                let Some(last) = places.pop() else { break };
                self.partial.truncate(&self.programme, places.len());
                next = last + 1;
                continue;
            }
            let has_room = self.take(self.order[next]);
            if has_room && self.partial.rows.len() < self.programme.size {
                places.push(next);
            } else {
                let vector = &self.vectors[self.programme.size];
                if has_room
                    && !self.archive.rules_out(vector)
                    && self.partial.is_combo(&mut self.programme, &mut combo)
                {
                    self.archive.add(vector, &combo, watch.context)?;
                }
                self.partial.truncate(&self.programme, places.len());
            }
            next += 1;
        }
        Ok(())
    }

    fn take(&mut self, row: u32) -> bool {
        let (earlier, later) = self.vectors.split_at_mut(self.partial.rows.len() + 1);
        let before = &earlier[earlier.len() - 1];
        for (criterion, value) in later[0].iter_mut().enumerate() {
            let fold = self.problem.folds[criterion];
            *value = fold.apply(before[criterion], self.problem.row(row)[criterion]);
        }
        self.partial.take(&self.programme, row)
    }

    /// Whether the rows from the place `from` on could make the rows taken into a combo of the front.
    fn is_promising(&mut self, from: usize) -> bool {
        let taken = self.partial.rows.len();
        let missing = self.programme.size - taken;
        if from + missing > self.order.len() {
            return false;
        }
        for (budget, left) in self.budgets.iter().enumerate() {
            if left.get(from, missing) > self.partial.unspent(budget) {
                return false;
            }
        }
        for (&tally, left) in self.programme.floors.iter().zip(&self.floors) {
            let shortfall = self.partial.shortfall(&self.programme, tally as usize);
            if -left.get(from, missing) < shortfall as i128 {
                return false;
            }
        }
        // For the last member, this test would cost as much as the test of the combo itself.
        if missing == 1 && !from.is_multiple_of(16) {
            return true;
        }
        for (criterion, value) in self.ideal.iter_mut().enumerate() {
            let rest = self.criteria[criterion].get(from, missing);
            *value = self.problem.folds[criterion].apply(self.vectors[taken][criterion], rest);
        }
        !self.archive.rules_out(&self.ideal)
    }
}
