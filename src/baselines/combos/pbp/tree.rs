//! An R-tree over the rows, in memory.

use crate::baselines::combos::{Model, Number};

/// The paper measures this as the best for up to four criteria.
const FANOUT: usize = 4;

pub(super) struct Node<N> {
    pub low: Vec<N>,
    pub high: Vec<N>,
    /// How many rows are below it.
    pub rows: usize,
    /// Rows in a leaf, else nodes.
    pub children: Vec<u32>,
}

impl<N> Node<N> {
    pub(super) fn is_leaf(&self) -> bool {
        self.rows <= FANOUT
    }
}

/// The nodes, with the root last.
pub(super) fn build<N: Number>(model: &Model<N>) -> Vec<Node<N>> {
    let mut nodes = Vec::new();
    add(model, &mut Vec::from_iter(0..model.len() as u32), &mut nodes);
    nodes
}

fn add<N: Number>(model: &Model<N>, rows: &mut [u32], nodes: &mut Vec<Node<N>>) -> u32 {
    let (low, high) = model.corners(rows);
    let mut node = Node { low, high, rows: rows.len(), children: Vec::new() };
    node.children = if node.is_leaf() {
        rows.to_vec()
    } else {
        let quarters = halve(model, rows).flat_map(|half| halve(model, half));
        quarters.map(|quarter| add(model, quarter, nodes)).collect()
    };
    nodes.push(node);
    nodes.len() as u32 - 1
}

/// Cuts across the longest side, between whole leaves. A leaf's worth of rows stays whole.
fn halve<'a, N: Number>(
    model: &Model<N>,
    rows: &'a mut [u32],
) -> impl Iterator<Item = &'a mut [u32]> {
    let (low, high) = model.corners(rows);
    let side = |&measure: &usize| i128::abs_diff(high[measure].into(), low[measure].into());
    let longest = (0..model.width()).max_by_key(side).unwrap_or(0);
    rows.sort_by_key(|&row| model.row(row)[longest]);
    rows.chunks_mut(rows.len().div_ceil(2).next_multiple_of(FANOUT))
}
