//! CSS: level by level, with a table of the sets that dominate each set.
//!
//! The DBKDA 2015 paper on complete skyline objectsets. By its second theorem, a set with a
//! dominated part is dominated too, unless its other rows overlap the dominator. By its first, a
//! best set has a row that nothing dominates. Sets that either rules out are never composed.

use super::front::{Rule, Ties};
use super::{Algorithm, Model, Number, Sets, Watch};
use crate::Result;
use crate::runtime::Counter;
use foldhash::HashMap;
use std::iter;

pub(super) struct Css<N> {
    table: Table<N>,
    /// For each row, whether the first level found nothing to dominate it.
    on_skyline: Vec<bool>,
    rule: Rule,
}

/// The dominance relation table of one level. A set that is missing is part of no best set.
struct Table<N> {
    /// Each set's rows are ascending.
    sets: Sets<N>,
    /// The indices of each set's dominators, end to end, and the bounds between the lists.
    dominators: Vec<u32>,
    bounds: Vec<usize>,
}

impl<N: Number> Table<N> {
    fn new(sets: Sets<N>) -> Self {
        Self { sets, dominators: Vec::new(), bounds: vec![0] }
    }

    fn bytes(&self) -> usize {
        self.sets.bytes() + 4 * self.dominators.capacity() + 8 * self.bounds.capacity()
    }

    fn dominators(&self, set: usize) -> impl Iterator<Item = &[u32]> {
        let indices = &self.dominators[self.bounds[set]..self.bounds[set + 1]];
        indices.iter().map(|&index| self.sets.members(index as usize))
    }
}

impl<N: Number> Css<N> {
    pub(super) fn new(model: &Model<N>) -> Self {
        // The parts of a set overlap, so without a strict order all the sets of one vector could
        // rule each other out.
        let ties = if model.partial.ties == Ties::All { Ties::All } else { Ties::First };
        Self {
            table: Table::new(Sets::new(model.width(), 0)),
            on_skyline: vec![false; model.len()],
            rule: Rule { ties, ..model.partial },
        }
    }

    fn grow(&mut self, model: &Model<N>, watch: &mut Watch<'_>) -> Result<()> {
        let size = self.table.sets.size + 1;
        if size == model.largest() {
            let mut front = model.front(size);
            self.compose(model, watch, |vector, rows| {
                front.offer(vector, rows);
                front.bytes()
            })?;
            self.table = Table::new(front.sets);
            return Ok(());
        }
        let mut composed = Sets::new(model.width(), size);
        self.compose(model, watch, |vector, rows| {
            composed.push(vector, rows);
            composed.bytes()
        })?;
        self.table = self.tabulate(model, &composed, watch)?;
        if size == 1 {
            for (set, (_, rows)) in self.table.sets.iter().enumerate() {
                self.on_skyline[rows[0] as usize] = self.table.dominators(set).next().is_none();
            }
        }
        Ok(())
    }

    /// Visits the sets of the next level that the theorems leave. A visit returns its bytes.
    fn compose(
        &self,
        model: &Model<N>,
        watch: &mut Watch<'_>,
        mut visit: impl FnMut(&[N], &[u32]) -> usize,
    ) -> Result<()> {
        let sets = &self.table.sets;
        let size = self.table.sets.size + 1;
        if size == 1 {
            Counter::SetsExamined.record(model.len());
            let mut rows = model.best_first().into_iter();
            return rows.try_for_each(|row| match model.row(row) {
                vector if model.is_viable(vector, 1) => watch.tick(visit(vector, &[row])),
                _ => Ok(()),
            });
        }
        let mut order = Vec::from_iter(sets.iter().map(|(_, rows)| rows).zip(0..));
        order.sort_unstable();
        let index: HashMap<&[u32], usize> = order.iter().copied().collect();
        let held =
            self.table.bytes() + (order.len() + index.capacity()) * size_of::<(&[u32], usize)>();
        let mut pruner = Pruner::new(model.largest() - size);
        let (mut vector, mut rows, mut bytes) = (model.blank(), vec![0; size], 0);
        watch.progress = (0, order.len() as u64);
        // Every part of a new set must be in the table, so two that differ in their last row are.
        for siblings in order.chunk_by(|a, b| a.0[..size - 2] == b.0[..size - 2]) {
            for (place, &(head, set)) in siblings.iter().enumerate() {
                rows[..size - 1].copy_from_slice(head);
                watch.progress.0 += 1;
                for &(sibling, _) in &siblings[place + 1..] {
                    watch.tick(held + bytes)?;
                    rows[size - 1] = sibling[size - 2];
                    let lacks_skyline_row = size == model.largest()
                        && !rows.iter().any(|&row| self.on_skyline[row as usize]);
                    if lacks_skyline_row || pruner.has_lost_part(&rows, &self.table, &index) {
                        continue;
                    }
                    Counter::SetsExamined.record(1);
                    model.combine(sets.vector(set), model.row(rows[size - 1]), &mut vector);
                    if model.is_viable(&vector, size) {
                        bytes = visit(&vector, &rows);
                    }
                }
            }
        }
        Ok(())
    }

    /// Finds the sets' dominators by sorting and filtering.
    fn tabulate(&self, model: &Model<N>, new: &Sets<N>, watch: &mut Watch<'_>) -> Result<Table<N>> {
        let held = self.table.bytes() + new.bytes() + new.len() * size_of::<(N, usize)>();
        watch.tick(held)?;
        let set = |index| (new.vector(index), new.members(index));
        let mut order =
            Vec::from_iter(new.iter().map(|(vector, _)| model.mindist(vector)).zip(0..));
        order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| set(a.1).cmp(&set(b.1))));
        let mut table = Table::new(Sets::new(new.width, new.size));
        let mut pruner = Pruner::new(model.largest() - new.size);
        for (done, &(_, index)) in order.iter().enumerate() {
            let (vector, rows) = set(index);
            let Table { sets, dominators, bounds } = &mut table;
            let listed = dominators.len();
            let mut start = 0;
            let no_worse = iter::from_fn(|| {
                sets.next_no_worse(start, vector).inspect(|other| start = other + 1)
            });
            let found = no_worse
                .filter(|&at| self.rule.beats((sets.vector(at), sets.members(at)), (vector, rows)))
                .inspect(|&at| dominators.push(at as u32))
                .map(|at| sets.members(at));
            if pruner.is_lost(rows, found) {
                dominators.truncate(listed);
            } else {
                sets.push(vector, rows);
                bounds.push(dominators.len());
            }
            watch.progress = (done as u64, order.len() as u64);
            watch.tick(held + table.bytes())?;
        }
        Ok(table)
    }
}

impl<N: Number> Algorithm<N> for Css<N> {
    fn solve(&mut self, model: &Model<N>, size: usize, watch: &mut Watch<'_>) -> Result<Sets<N>> {
        while self.table.sets.size < size {
            self.grow(model, watch)?;
        }
        model.answer(&self.table.sets, watch)
    }
}

/// The second theorem, for sets that may yet gain `spare` rows.
struct Pruner {
    spare: usize,
    taken: Vec<u32>,
    part: Vec<u32>,
}

impl Pruner {
    fn new(spare: usize) -> Self {
        Self { spare, taken: Vec::new(), part: Vec::new() }
    }

    /// Whether the spare rows cannot overlap all the dominators, as too many share no new row.
    fn is_lost<'a>(&mut self, rows: &[u32], dominators: impl Iterator<Item = &'a [u32]>) -> bool {
        self.taken.clear();
        let mut apart = dominators.filter(|dominator| {
            let is_apart = !dominator.iter().any(|row| self.taken.contains(row));
            if is_apart {
                self.taken.extend(dominator.iter().filter(|row| !rows.contains(row)));
            }
            is_apart
        });
        apart.nth(self.spare).is_some()
    }

    /// Whether the table's entry for some part of `rows`, one row smaller, rules them out.
    fn has_lost_part<N: Number>(
        &mut self,
        rows: &[u32],
        table: &Table<N>,
        index: &HashMap<&[u32], usize>,
    ) -> bool {
        rows.iter().any(|added| {
            self.part.clear();
            self.part.extend(rows.iter().filter(|&row| row != added));
            index.get(&self.part[..]).is_none_or(|&part| {
                self.is_lost(rows, table.dominators(part).filter(|other| !other.contains(added)))
            })
        })
    }
}
