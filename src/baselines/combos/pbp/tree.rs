//! An R-tree over the rows, in memory.

use crate::baselines::combos::{Model, Number};

pub(super) struct Node<N> {
    pub low: Vec<N>,
    pub high: Vec<N>,
    /// How many rows are below it.
    pub rows: usize,
    /// Rows in a leaf, else nodes.
    pub children: Vec<u32>,
    pub is_leaf: bool,
}

/// The nodes, with the root last. Each has at most `fanout` children, which is two or more.
pub(super) fn build<N: Number>(model: &Model<N>, fanout: usize) -> Vec<Node<N>> {
    let mut builder = Builder { model, fanout, nodes: Vec::new() };
    builder.add(&mut Vec::from_iter(0..model.len() as u32));
    builder.nodes
}

struct Builder<'a, N> {
    model: &'a Model<N>,
    fanout: usize,
    nodes: Vec<Node<N>>,
}

impl<N: Number> Builder<'_, N> {
    /// Adds a node for some rows, and gives its number.
    fn add(&mut self, rows: &mut [u32]) -> u32 {
        let (low, high) = self.model.corners(rows);
        let is_leaf = rows.len() <= self.fanout;
        let mut children = Vec::new();
        if is_leaf {
            children.extend_from_slice(rows);
        } else {
            self.add_parts(rows, self.fanout, &mut children);
        }
        self.nodes.push(Node { low, high, rows: rows.len(), children, is_leaf });
        self.nodes.len() as u32 - 1
    }

    /// Adds a node for each of at most so many parts of the rows. Each cut is across the longest
    /// side, between whole leaves.
    fn add_parts(&mut self, rows: &mut [u32], parts: usize, children: &mut Vec<u32>) {
        let leaves = rows.len().div_ceil(self.fanout);
        let parts = parts.min(leaves);
        if parts == 1 {
            return children.push(self.add(rows));
        }
        let (low, high) = self.model.corners(rows);
        let side = |&measure: &usize| i128::abs_diff(high[measure].into(), low[measure].into());
        let longest = (0..self.model.width()).max_by_key(side).unwrap_or(0);
        rows.sort_by_key(|&row| self.model.row(row)[longest]);
        let first_parts = parts / 2;
        let (first, second) =
            rows.split_at_mut((leaves * first_parts).div_ceil(parts) * self.fanout);
        self.add_parts(first, first_parts, children);
        self.add_parts(second, parts - first_parts, children);
    }
}
