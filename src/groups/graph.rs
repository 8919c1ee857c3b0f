//! Who dominates whom among the candidates.

use crate::Result;
use crate::kernel::{Index, Points};
use crate::message::{message, option};
use crate::runtime::Context;
use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A row's dominator is held twice while the graph is built.
const BYTES_PER_EDGE: usize = 8;
/// A row's places in the lists and orders, and its share of the index.
const BYTES_PER_ROW: usize = 128;

/// A list of rows for each row.
#[derive(Debug)]
pub(crate) struct Lists {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

impl Lists {
    /// The lists of so many rows, given each row with each entry of its list. A list ascends.
    pub(crate) fn new(rows: usize, pairs: Vec<(u32, u32)>) -> Self {
        Self::gather(rows, || pairs.iter().copied())
    }

    /// As [`Self::new`], going through the pairs twice rather than holding them.
    fn gather<I: Iterator<Item = (u32, u32)>>(rows: usize, pairs: impl Fn() -> I) -> Self {
        // Each list's start begins at its end, and moves back as the list fills.
        let mut starts = vec![0; rows + 1];
        pairs().for_each(|(row, _)| starts[row as usize] += 1);
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        let mut entries = vec![0; starts[rows]];
        pairs().for_each(|(row, entry)| {
            starts[row as usize] -= 1;
            entries[starts[row as usize]] = entry;
        });
        for list in starts.windows(2) {
            entries[list[0]..list[1]].sort_unstable();
        }
        Self { starts, rows: entries }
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
    /// For each skyline row, the rows that it dominates.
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
        let edges = AtomicUsize::new(0);
        let found = context.map_ranges(index.len(), 256, |slots| {
            let mut found = Vec::with_capacity(slots.len());
            let mut parents = Vec::new();
            let mut own_edges = 0;
            for slot in slots {
                parents.clear();
                index.below(index.point(slot), |other| {
                    if other != slot {
                        parents.extend(members(other));
                    }
                    ControlFlow::Continue(())
                });
                own_edges += parents.len() * members(slot).len();
                found.push((slot, parents.clone()));
            }
            let edges = edges.fetch_add(own_edges, Relaxed) + own_edges;
            let bytes = edges * BYTES_PER_EDGE + rows * BYTES_PER_ROW;
            context.require_memory(bytes, "the candidate rows' dominators", || {
                message!["use a smaller k, fewer criteria, or a ", option("where"), " filter"]
            })?;
            Ok(found)
        })?;
        let pairs = || {
            found.iter().flatten().flat_map(|(slot, parents)| {
                members(*slot).flat_map(move |row| parents.iter().map(move |&parent| (row, parent)))
            })
        };
        let parents = Lists::gather(rows, pairs);
        drop(found);
        Ok(Self::from_parents(rows, parents, size))
    }

    /// The graph of `rows` rows, given each row with each of its dominators.
    pub(crate) fn from_pairs(rows: usize, pairs: Vec<(u32, u32)>, size: usize) -> Self {
        Self::from_parents(rows, Lists::new(rows, pairs), size)
    }

    fn from_parents(rows: usize, parents: Lists, size: usize) -> Self {
        let in_skyline = |row: u32| parents.get(row).is_empty();
        // Each skyline row with each row that it dominates.
        let pairs = || {
            let with_parents = |row: u32| parents.get(row).iter().map(move |&parent| (parent, row));
            (0..rows as u32).flat_map(with_parents).filter(|&(parent, _)| in_skyline(parent))
        };
        let children = Lists::gather(rows, pairs);
        let only_children =
            Lists::gather(rows, || pairs().filter(|&(_, row)| parents.get(row).len() == 1));
        let mut order: Vec<u32> = (0..rows as u32).collect();
        order.sort_by_key(|&row| Reverse(parents.get(row).len()));
        let skyline = (0..rows as u32).filter(|&row| in_skyline(row)).collect();
        Self { size, skyline, order, parents, children, only_children }
    }

    pub(crate) fn len(&self) -> usize {
        self.order.len()
    }

    /// The row's dominators.
    #[inline]
    pub(crate) fn parents(&self, row: u32) -> &[u32] {
        self.parents.get(row)
    }

    /// The rows that it dominates, if it is in the skyline.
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
