//! Finding the combos that reach a vector of minima and maxima, in a problem without rules.
//!
//! Every member must be within the vector's worst values, and some member must reach each of its
//! best values. That is a problem of its own, with caps but no criteria.

use super::levels::{Levels, Node};
use super::{Fold, Problem, Rules, extremes};
use crate::Result;
use crate::kernel::{Index, Points};
use crate::runtime::Context;
use crate::subsets::{Flow, Visit};
use num_bigint::BigUint;
use std::ops::ControlFlow;
use std::sync::Arc;

/// From this many best values on, levels are slow to reach them, so a greedy cover is tried first.
const MANY_MAXIMA: usize = 4;

pub(super) struct Reacher<'a> {
    problem: &'a Problem,
    /// The criteria that are a combo's worst member, and the rows by their values in those.
    worst: Vec<usize>,
    index: Option<Index>,
    /// Where a greedy cover is tried, the rows in order of each criterion.
    ranked: Vec<Vec<u32>>,
}

/// The combos that reach one vector.
pub(super) struct Reached {
    levels: Levels,
    /// One node, or none if there is no such combo.
    nodes: Vec<Node>,
    /// A map from the levels' row to the problem's row.
    rows: Vec<u32>,
}

impl<'a> Reacher<'a> {
    pub(super) fn applies_to(problem: &Problem) -> bool {
        problem.sums() == 0 && problem.rules.is_empty()
    }

    pub(super) fn new(problem: &'a Problem, context: &Context) -> Result<Self> {
        let worst: Vec<usize> = problem.criteria_with(Fold::Worst).collect();
        let keys = |&criterion: &usize| {
            problem.column(criterion).iter().map(|&rank| rank as u64).collect()
        };
        let columns: Vec<Vec<u64>> = worst.iter().map(keys).collect();
        let index = if columns.is_empty() || problem.len() == 0 {
            None
        } else {
            Some(Index::new(&Points::from_columns(&columns), None, context)?)
        };
        let mut ranked = Vec::new();
        if problem.criteria >= MANY_MAXIMA && problem.has_only(Fold::Best) {
            for criterion in 0..problem.criteria {
                let mut rows = Vec::from_iter(0..problem.len() as u32);
                rows.sort_by_key(|&row| problem.row(row)[criterion]);
                ranked.push(rows);
            }
        }
        Ok(Self { problem, worst, index, ranked })
    }

    /// One combo with a vector of the front, ascending. It depends on nothing but the problem.
    pub(super) fn representative(
        &self,
        target: &[i128],
        size: usize,
        context: &Context,
    ) -> Result<Vec<u32>> {
        let problem = self.problem;
        if problem.has_only(Fold::Worst) {
            let mut rows = self.rows_within(target);
            rows.truncate(size);
            return Ok(rows);
        }
        if !self.ranked.is_empty()
            && let Some(combo) = extremes::cover(problem, target, size, &self.rows_at(target))
        {
            return Ok(combo);
        }
        let reached = self.search(target, size, false, context)?;
        let first = reached.levels.arena.first_sets(&reached.nodes).concat();
        Ok(first.iter().map(|&row| reached.rows[row as usize]).collect())
    }

    /// All the combos that tie with one of the front.
    pub(super) fn ties(&self, combo: &[u32], context: &Context) -> Result<Reached> {
        self.search(&self.problem.vector(combo), combo.len(), true, context)
    }

    /// The rows that have one of the target's values, ascending. No other row decides a criterion.
    fn rows_at(&self, target: &[i128]) -> Vec<u32> {
        let mut rows = Vec::new();
        for (criterion, ranked) in self.ranked.iter().enumerate() {
            let value = |row: u32| self.problem.row(row)[criterion];
            let start = ranked.partition_point(|&row| value(row) < target[criterion]);
            rows.extend(ranked[start..].iter().take_while(|&&row| value(row) == target[criterion]));
        }
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// The rows that are no worse than the target's worst values, ascending.
    fn rows_within(&self, target: &[i128]) -> Vec<u32> {
        let Some(index) = &self.index else { return (0..self.problem.len() as u32).collect() };
        let corner: Vec<u64> =
            self.worst.iter().map(|&criterion| target[criterion] as u64).collect();
        let mut rows = Vec::new();
        index.below(&corner, |slot| {
            rows.push(index.original(slot) as u32);
            ControlFlow::Continue(())
        });
        rows.sort_unstable();
        rows
    }

    fn search(
        &self,
        target: &[i128],
        size: usize,
        all: bool,
        context: &Context,
    ) -> Result<Reached> {
        let problem = self.problem;
        let rows = self.rows_within(target);
        // Each best value becomes a measure that is 0 for the rows that reach it, capped at 0.
        let best: Vec<usize> = problem.criteria_with(Fold::Best).collect();
        let mut values = Vec::new();
        for row in rows.iter().map(|&row| problem.row(row)) {
            values.extend(
                best.iter().map(|&criterion| i128::from(row[criterion] > target[criterion])),
            );
            values.extend_from_slice(&row[problem.criteria..]);
        }
        let reaching = Problem {
            folds: [&vec![Fold::Best; best.len()], &problem.folds[problem.criteria..]].concat(),
            criteria: 0,
            values,
            sizes: size..=size,
            caps: vec![[&vec![0; best.len()], problem.caps(size)].concat()],
            categories: rows.iter().map(|&row| problem.categories[row as usize]).collect(),
            quotas: problem.quotas.clone(),
            rules: Rules::default(),
        };
        let mut levels = Levels::with_ties(Arc::new(reaching), all, context)?;
        let nodes = levels.combos(size, context)?;
        Ok(Reached { levels, nodes, rows })
    }
}

impl Reached {
    pub(super) fn count(&self) -> BigUint {
        self.levels.arena.count(&self.nodes)
    }

    pub(super) fn list(&self, visit: &mut Visit<'_>) -> Flow {
        let mut combo = Vec::new();
        let mut translate = |set: &[u32]| {
            combo.clear();
            combo.extend(set.iter().map(|&row| self.rows[row as usize]));
            visit(&combo)
        };
        self.nodes.iter().try_for_each(|&node| self.levels.arena.list(node, &mut translate))
    }
}
