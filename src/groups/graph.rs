//! Who dominates whom among the candidates.

use crate::Result;
use crate::kernel::{Index, Points};
use crate::runtime::Context;
use std::cmp::Reverse;
use std::ops::ControlFlow;

/// A list of rows for each row.
#[derive(Debug)]
pub(crate) struct Lists {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

impl Lists {
    pub(crate) fn new(rows: usize, mut pairs: Vec<(u32, u32)>) -> Self {
        pairs.sort_unstable();
        let mut starts = vec![0; rows + 1];
        pairs.iter().for_each(|&(row, _)| starts[row as usize + 1] += 1);
        (0..rows).for_each(|row| starts[row + 1] += starts[row]);
        Self { starts, rows: pairs.into_iter().map(|(_, other)| other).collect() }
    }

    #[inline]
    pub(crate) fn get(&self, row: u32) -> &[u32] {
        &self.rows[self.starts[row as usize]..self.starts[row as usize + 1]]
    }
}

/// The rows of band k, numbered from zero, with their dominators.
#[derive(Debug)]
pub(crate) struct Graph {
    /// The rows in a group.
    pub size: usize,
    /// The rows that nothing dominates, ascending.
    pub skyline: Vec<u32>,
    /// All rows, those with the most dominators first. A row's dominators come after it.
    pub(super) order: Vec<u32>,
    parents: Lists,
    children: Lists,
    /// For each skyline row, the rows that it alone dominates.
    only_children: Lists,
}

impl Graph {
    /// The graph of rows with fewer than `size` dominators each, given the distinct points and which
    /// of them each row is.
    pub(crate) fn new(
        points: &Points,
        of_point: &[u32],
        size: usize,
        context: &Context,
    ) -> Result<Self> {
        let rows = of_point.len();
        let equal_rows = Lists::new(points.len(), of_point.iter().copied().zip(0..).collect());
        let index = Index::new(points, None, context)?;
        let members = |slot| equal_rows.get(index.original(slot) as u32).iter().copied();
        let pairs = context.map_ranges(index.len(), 4096, |slots| {
            let mut pairs = Vec::new();
            for slot in slots {
                index.below(index.point(slot), |other| {
                    for parent in members(other).take_while(|_| other != slot) {
                        pairs.extend(members(slot).map(|row| (row, parent)));
                    }
                    ControlFlow::Continue(())
                });
            }
            Ok(pairs)
        })?;
        Ok(Self::from_pairs(rows, pairs.concat(), size))
    }

    /// The graph of `rows` rows, given each row with each of its dominators.
    pub(crate) fn from_pairs(rows: usize, pairs: Vec<(u32, u32)>, size: usize) -> Self {
        let mut reversed: Vec<_> = pairs.iter().map(|&(row, parent)| (parent, row)).collect();
        let parents = Lists::new(rows, pairs);
        let children = Lists::new(rows, reversed.clone());
        reversed.retain(|&(_, row)| parents.get(row).len() == 1);
        let mut order: Vec<u32> = (0..rows as u32).collect();
        order.sort_by_key(|&row| Reverse(parents.get(row).len()));
        let skyline = (0..rows as u32).filter(|&row| parents.get(row).is_empty()).collect();
        Self { size, skyline, order, parents, children, only_children: Lists::new(rows, reversed) }
    }

    pub(crate) fn len(&self) -> usize {
        self.order.len()
    }

    /// The row's dominators.
    #[inline]
    pub(crate) fn parents(&self, row: u32) -> &[u32] {
        self.parents.get(row)
    }

    /// The rows that it dominates.
    pub(super) fn children(&self, row: u32) -> &[u32] {
        self.children.get(row)
    }

    #[inline]
    pub(super) fn only_children(&self, row: u32) -> &[u32] {
        self.only_children.get(row)
    }

    /// How many rows have at least this many dominators. They lead the order.
    pub(super) fn with_parents(&self, least: usize) -> usize {
        self.order.partition_point(|&row| self.parents(row).len() >= least)
    }
}

/// A set of rows that grows by whole units (a row with its dominators) and shrinks back.
pub(crate) struct Closed<'a> {
    graph: &'a Graph,
    pub members: Vec<u32>,
    held: Vec<bool>,
}

impl<'a> Closed<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        Self { graph, members: Vec::new(), held: vec![false; graph.len()] }
    }

    #[inline]
    pub(crate) fn holds(&self, row: u32) -> bool {
        self.held[row as usize]
    }

    /// The places left in a group.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        self.graph.size - self.members.len()
    }

    /// Adds a row that is not held with its dominators, if they fit.
    #[inline]
    pub(crate) fn add(&mut self, row: u32) -> bool {
        let parents = self.graph.parents(row);
        if parents.iter().filter(|&&parent| !self.holds(parent)).count() >= self.room() {
            return false;
        }
        for &member in parents.iter().chain([&row]) {
            if !std::mem::replace(&mut self.held[member as usize], true) {
                self.members.push(member);
            }
        }
        true
    }

    /// Goes back to the first `len` members.
    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.members.drain(len..).for_each(|member| self.held[member as usize] = false);
    }
}
