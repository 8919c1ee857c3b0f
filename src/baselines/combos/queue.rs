//! Branch and bound's priority queue, and the loop that empties it into a front.

use super::front::Front;
use super::{Model, Number, Sets, Watch};
use crate::Result;
use crate::runtime::Counter;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What an entry's vector and members are. Of two with one mindist, the combo comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entry {
    Combo,
    /// A bound below some combos, and the way to them.
    Branch,
}

/// Entries by ascending mindist, so that a combo comes out after any that dominate it.
pub(super) struct Queue<'a, N> {
    model: &'a Model<N>,
    pub front: Front<N>,
    heap: BinaryHeap<Reverse<(N, Entry, u32)>>,
    slots: Sets<N>,
    free: Vec<u32>,
}

impl<'a, N: Number> Queue<'a, N> {
    pub(super) fn new(model: &'a Model<N>, size: usize) -> Self {
        let front = model.front(size);
        let slots = Sets::new(model.criteria, size);
        Self { model, front, heap: BinaryHeap::new(), slots, free: Vec::new() }
    }

    pub(super) fn bytes(&self) -> usize {
        let heap = self.heap.capacity() * size_of::<(N, Entry, u32)>();
        self.front.bytes() + heap + self.slots.bytes() + 4 * self.free.capacity()
    }

    pub(super) fn push(&mut self, entry: Entry, vector: &[N], members: &[u32]) {
        let slot = if let Some(slot) = self.free.pop() {
            self.slots.replace(slot as usize, vector, members);
            slot
        } else {
            self.slots.push(vector, members);
            self.slots.len() as u32 - 1
        };
        self.heap.push(Reverse((self.model.mindist(vector), entry, slot)));
        Counter::PeakQueue.record(self.heap.len());
    }

    /// Offers combos to the front until a branch comes out that the front does not exclude.
    pub(super) fn next_branch(&mut self, watch: &mut Watch<'_>) -> Result<Option<Vec<u32>>> {
        while let Some(Reverse((_, entry, slot))) = self.heap.pop() {
            watch.progress = (watch.progress.0 + 1, 0);
            watch.tick(self.bytes())?;
            self.free.push(slot);
            let slot = slot as usize;
            let vector = self.slots.vector(slot);
            let members = self.slots.members(slot);
            if entry == Entry::Combo {
                self.front.offer(vector, members);
            } else if !self.front.excludes(vector) {
                return Ok(Some(members.to_vec()));
            }
        }
        Ok(None)
    }
}
