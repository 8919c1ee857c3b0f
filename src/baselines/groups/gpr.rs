//! GPR's first phase: Algorithm 1 of Han, Wang, Li and Gao (2022), "Efficient computation of
//! G-Skyline groups on massive data".
//!
//! The presorted table is read in order, and each row is compared with the candidates so far. A heap
//! holds the k rows whose worst position in the criteria's lists is least. Once the scan is as deep
//! as the worst of those, they dominate every unread row, and it stops.
//!
//! The store keeps no positions, so a row's worst one is found from its keys: it is the first band
//! of depth from which on the row dominates the best value of every criterion. That holds with ties.

use super::build::{Candidates, Numbered};
use crate::Result;
use crate::baselines::window::Window;
use crate::kernel::{Points, Strip, dominates};
use crate::runtime::Context;
use foldhash::HashMap;
use std::collections::BinaryHeap;

/// A row that has fewer than k dominators so far.
struct Candidate {
    id: u64,
    /// Their ids.
    parents: Vec<u64>,
}

pub(crate) struct Gpr {
    size: usize,
    context: Context,
    candidates: Window<Candidate>,
    /// For each band of the table being read, the best that a row from there on can be.
    thresholds: Points,
    /// For each of at most `size` rows, the first band whose threshold it dominates.
    heap: BinaryHeap<usize>,
}

impl Gpr {
    pub(crate) fn new(dimensions: usize, size: usize, context: &Context) -> Self {
        Self {
            size,
            context: context.clone(),
            candidates: Window::new(dimensions),
            thresholds: Points::new(dimensions),
            heap: BinaryHeap::new(),
        }
    }

    /// Starts on a table whose bands have these thresholds, none better than the one before.
    pub(crate) fn start(&mut self, thresholds: Points) {
        self.thresholds = thresholds;
        self.heap.clear();
    }

    /// The first band that need not be read.
    pub(crate) fn end(&self) -> Option<usize> {
        self.heap.peek().copied().filter(|_| self.heap.len() == self.size)
    }

    /// Takes the next rows, as a strip per dimension. `ids` gives a row's id.
    pub(crate) fn offer(
        &mut self,
        strips: &[Strip<'_, u64>],
        ids: &dyn Fn(u32) -> Result<u64>,
    ) -> Result<()> {
        let context = self.context.clone();
        let mut point = vec![0; strips.len()];
        let mut parents = Vec::new();
        context.count_work(super::COUNTERS, || {
            for row in 0..strips[0].values.len() {
                point.iter_mut().zip(strips).for_each(|(key, strip)| *key = strip.get(row));
                self.update_heap(&point);
                self.compare(&point, || ids(row as u32), &mut parents)?;
            }
            Ok(())
        })
    }

    #[inline]
    fn update_heap(&mut self, point: &[u64]) {
        let dominates_band = |band: usize| dominates(point, self.thresholds.get(band));
        let Some(mut high) = self.end().unwrap_or(self.thresholds.len()).checked_sub(1) else {
            return;
        };
        if !dominates_band(high) {
            return;
        }
        let mut low = 0;
        while low < high {
            let middle = low.midpoint(high);
            if dominates_band(middle) { high = middle } else { low = middle + 1 }
        }
        if self.heap.len() == self.size {
            self.heap.pop();
        }
        self.heap.push(high);
    }

    /// Lines 14 to 30 of the paper's algorithm. `parents` is room to work in.
    #[inline]
    fn compare(
        &mut self,
        point: &[u64],
        id: impl Fn() -> Result<u64>,
        parents: &mut Vec<u64>,
    ) -> Result<()> {
        parents.clear();
        let mut from = 0;
        while let Some((slot, order)) = self.candidates.comparable(point, from) {
            from = slot + 1;
            let other = &mut self.candidates.tags[slot];
            if order.is_lt() {
                parents.push(other.id);
                if parents.len() == self.size {
                    return Ok(());
                }
            } else {
                other.parents.push(id()?);
                if other.parents.len() == self.size {
                    self.candidates.remove(slot);
                    from = slot;
                }
            }
        }
        self.candidates.push(point, Candidate { id: id()?, parents: parents.clone() });
        self.context.check()?;
        let row_bytes = Window::<Candidate>::row_bytes(point.len()) + 4 * self.size;
        Candidates::default().require_memory(self.candidates.len() * row_bytes, &self.context)
    }

    pub(crate) fn finish(self) -> Result<Numbered> {
        // Both counts apply, even if they stay at zero.
        self.context.count_work(super::COUNTERS, || ());
        let mut rows = self.candidates.tags;
        // A row has more dominators than any of its own has, so they are numbered before it.
        rows.sort_by_key(|row| row.parents.len());
        let mut candidates = Candidates::default();
        let mut number_of = HashMap::default();
        for Candidate { id, parents } in rows {
            let parents: Vec<u32> = parents.iter().map(|parent| number_of[parent]).collect();
            number_of.insert(id, candidates.push(id, &parents));
        }
        candidates.require_memory(0, &self.context)?;
        Ok(candidates.number(self.size))
    }
}
