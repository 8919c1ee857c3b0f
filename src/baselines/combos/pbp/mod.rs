//! PBP: branch and bound over patterns, which say how many rows to take from each R-tree node.
//!
//! Guo, Xiao and Ishikawa, Combination Skyline Queries, Algorithm 4. The nodes' corners bound all
//! the combos of a pattern, so it can go once a combo, or another pattern's upper bound, dominates
//! its lower bound. The rows that a best combo takes from a node are a best set of that node, so
//! each node's are found once, kept in a matrix, and used for every pattern and size.

mod matrix;
mod product;
mod tree;

use super::front::{Front, Rule, Ties};
use super::queue::{Entry, Queue};
use super::{Algorithm, Model, Number, Sets, Watch};
use crate::Result;
use matrix::{Matrix, picks};
use product::for_each_union;
use std::borrow::Cow;

pub(super) struct Pbp<N> {
    matrix: Matrix<N>,
}

impl<N: Number> Algorithm<N> for Pbp<N> {
    fn solve(&mut self, model: &Model<N>, size: usize, watch: &mut Watch<'_>) -> Result<Sets<N>> {
        watch.held = self.matrix.bytes();
        let mut queue = Queue::new(model, size);
        let root = self.matrix.nodes.len() as u32 - 1;
        for (low, pattern) in self.matrix.intact(model, (root, size)).iter() {
            queue.push(Entry::Branch, low, pattern);
        }
        while let Some(pattern) = queue.next_branch(watch)? {
            picks(&pattern).try_for_each(|pick| self.matrix.open(model, pick, watch))?;
            if picks(&pattern).any(|pick| self.matrix.child_patterns(pick).is_some()) {
                self.push_patterns(model, &pattern, &mut queue, watch)?;
            } else {
                self.push_combos(model, &pattern, &mut queue, watch)?;
            }
        }
        Ok(queue.front.sets)
    }
}

impl<N: Number> Pbp<N> {
    pub(super) fn new(model: &Model<N>, fanout: usize) -> Self {
        let nodes = if model.len() == 0 { Vec::new() } else { tree::build(model, fanout) };
        Self { matrix: Matrix::new(nodes) }
    }

    /// Queues the children of a pattern that neither a combo nor a sibling dominates.
    fn push_patterns(
        &self,
        model: &Model<N>,
        pattern: &[u32],
        queue: &mut Queue<'_, N>,
        watch: &mut Watch<'_>,
    ) -> Result<()> {
        let size = pattern.len();
        let factors = Vec::from_iter(picks(pattern).map(|pick| {
            let children = self.matrix.child_patterns(pick);
            children.map_or_else(|| Cow::Owned(self.matrix.intact(model, pick)), Cow::Borrowed)
        }));
        let factors = Vec::from_iter(factors.iter().map(Cow::as_ref));
        let mut children = Sets::new(model.criteria, size);
        let mut high = model.blank();
        // Dominance must be strict here, or a pattern whose bounds meet would rule itself out.
        let strict = Rule { decisive: model.criteria, ties: Ties::First };
        let mut highs = Front::new(model.criteria, size, strict);
        for_each_union(model, &factors, Some(size), |low, child| {
            if !queue.front.excludes(low) && !highs.excludes(low) {
                children.push(low, child);
                let nodes = child.iter().map(|&node| &self.matrix.nodes[node as usize]);
                model.aggregate(nodes.map(|node| &node.high[..]), &mut high);
                // Only a pattern that is sure to keep to the caps can rule out another.
                if model.allows(&high, size) {
                    highs.offer(&high, child);
                }
            }
            watch.tick(queue.bytes() + children.bytes() + highs.bytes())
        })?;
        for (low, child) in children.iter() {
            if !highs.excludes(low) {
                queue.push(Entry::Branch, low, child);
            }
            watch.tick(queue.bytes() + children.bytes())?;
        }
        Ok(())
    }

    /// Queues the best combos of a pattern that has reached the rows.
    fn push_combos(
        &mut self,
        model: &Model<N>,
        pattern: &[u32],
        queue: &mut Queue<'_, N>,
        watch: &mut Watch<'_>,
    ) -> Result<()> {
        picks(pattern).try_for_each(|pick| self.matrix.settle(model, pick, watch))?;
        let factors = Vec::from_iter(picks(pattern).map(|pick| self.matrix.skyline(pick)));
        let mut best = model.front(pattern.len());
        let queued = queue.bytes();
        for_each_union(model, &factors, Some(pattern.len()), |vector, rows| {
            if !best.excludes(vector) && !queue.front.excludes(vector) {
                best.offer(vector, rows);
            }
            watch.tick(queued + best.bytes())
        })?;
        best.sets.iter().for_each(|(vector, rows)| queue.push(Entry::Combo, vector, rows));
        Ok(())
    }
}
