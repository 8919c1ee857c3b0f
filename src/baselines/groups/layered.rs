//! LU, which makes groups layer by layer: Zhou et al. (2019), "Progressive approaches for Pareto
//! optimal groups computation".
//!
//! A group whose deepest layer is the i-th has from 1 to k - i + 1 rows there, as each layer before
//! it holds a dominator. Those rows bring their dominators, and the layers before fill the room in
//! the same way. Skyline rows need no test, so their subsets are generated directly.

use crate::groups::{Closed, Graph};
use crate::runtime::{Context, Counter};
use crate::subsets::{Flow, Visit, for_each_subset};

/// `order` is by layer, and `layers` has the layer of each row.
pub(super) fn list(
    graph: &Graph,
    order: &[u32],
    layers: &[u32],
    context: &Context,
    visit: &mut Visit<'_>,
) -> Flow {
    let layers: Vec<&[u32]> =
        order.chunk_by(|&a, &b| layers[a as usize] == layers[b as usize]).collect();
    let mut search =
        Search { layers: &layers, context, group: Closed::new(graph), free: Vec::new(), visit };
    for (deepest, rows) in layers.iter().enumerate().skip(1) {
        for wanted in 1..=rows.len().min(graph.size - deepest) {
            search.choose(deepest, rows, wanted)?;
        }
    }
    Ok(())
}

struct Search<'a, 'v> {
    layers: &'a [&'a [u32]],
    context: &'a Context,
    group: Closed<'a>,
    /// The skyline rows that are not held.
    free: Vec<u32>,
    visit: &'a mut Visit<'v>,
}

impl Search<'_, '_> {
    /// Adds each `wanted` of `rows`, which are in `layer`, and fills up from the layers before it.
    fn choose(&mut self, layer: usize, rows: &[u32], wanted: usize) -> Flow {
        if wanted == 0 {
            return self.fill(layer - 1);
        }
        self.context.check()?;
        let size = self.group.members.len();
        let tries = (rows.len() + 1).saturating_sub(wanted);
        Counter::SetsExamined.record(tries);
        for (place, &row) in rows.iter().enumerate().take(tries) {
            if size == 0 {
                self.context.progress("listing", place as u64, rows.len() as u64)?;
            }
            if !self.group.holds(row) && self.group.add(row) {
                if self.group.room() >= wanted - 1 {
                    self.choose(layer, &rows[place + 1..], wanted - 1)?;
                }
                self.group.truncate(size);
            }
        }
        Ok(())
    }

    /// Completes the group in every way from `layer` and those before it.
    fn fill(&mut self, layer: usize) -> Flow {
        let rows = self.layers[layer];
        let room = self.group.room();
        if room == 0 {
            return (self.visit)(&self.group.members);
        }
        if layer > 0 {
            return (0..=room.min(rows.len())).try_for_each(|take| self.choose(layer, rows, take));
        }
        self.free.clear();
        self.free.extend(rows.iter().filter(|&&row| !self.group.holds(row)));
        let mut formed = 0;
        for_each_subset(&self.free, room, &mut self.group.members, |group| {
            formed += 1;
            if group.last() == self.free.last() {
                self.context.check()?;
            }
            (self.visit)(group)
        })?;
        Counter::SetsExamined.record(formed);
        Ok(())
    }
}
