//! The skyline of a subspace from those of its children: BUS, BNLS and SFSS.
//!
//! A point in a child's skyline can be dominated only by one that coincides with it there. So of each
//! such set, those that are best in the added dimension are in, and the others are out. To bring the
//! sets together, a finished skyline is ordered by its projections.
//!
//! Each subspace reads the table, or a sorted list, once. Only the rows of skylines stay in memory.

use super::held::{Held, dimensions_of, project};
use super::table::{BUDGET_SHARE, Table, index_of, keys_of};
use super::{Budget, Method};
use crate::Result;
use crate::baselines::skyline::bnl::{Entry, meet};
use crate::baselines::window::Window;
use crate::files::Spool;
use crate::runtime::{into_inner, lock};
use foldhash::HashMap;
use std::sync::Mutex;

/// What all subspaces share.
pub(super) struct BottomUp<'a> {
    method: Method,
    table: &'a Table,
    budget: &'a Budget<'a>,
    /// One for each dimension, for BUS.
    lists: Vec<List>,
    members: Mutex<Members>,
}

/// The table in the order of one dimension.
struct List {
    sorted_records: Spool<u64>,
    distinct_keys: usize,
}

/// The rows that are in some skyline so far.
struct Members {
    held: Held,
    /// From an index in the table to a number among the held rows.
    number_of: HashMap<u32, u32>,
}

impl List {
    fn new(table: &Table, dimension: usize) -> Result<Self> {
        let width = 1 + table.width();
        let bytes = table.context.memory / BUDGET_SHARE / table.dimensions;
        let sorted_records = Spool::new(width, bytes, &table.context.files);
        let mut list = Self { sorted_records, distinct_keys: 0 };
        let mut sorted = table.sort(|record| Some(record[dimension]))?;
        let mut last_key = None;
        while let Some(block) = sorted.next_block()? {
            for &key in block.iter().step_by(width) {
                list.distinct_keys += usize::from(last_key.replace(key) != Some(key));
            }
            list.sorted_records.push(&[block])?;
        }
        Ok(list)
    }
}

impl<'a> BottomUp<'a> {
    pub(super) fn new(method: Method, table: &'a Table, budget: &'a Budget<'a>) -> Result<Self> {
        // Each thread has a verdict for every row.
        budget.take(table.context.threads.min(1 << table.dimensions) * table.len())?;
        let sorted_dimensions = if method == Method::Bus { table.dimensions } else { 0 };
        let lists =
            table.context.map(sorted_dimensions, |dimension| List::new(table, dimension))?;
        let members = Members { held: Held::new(table.dimensions), number_of: HashMap::default() };
        Ok(Self { method, table, budget, lists, members: Mutex::new(members) })
    }

    /// A subspace's skyline, as numbers of held rows. `cube` has those of all smaller subspaces.
    pub(super) fn skyline(&self, cube: &[Vec<u32>], subspace: u32) -> Result<Vec<u32>> {
        let space = Subspace::new(self.table, &lock(&self.members).held, cube, subspace);
        let records = match self.method {
            Method::Bus => self.bus(&space)?,
            Method::Sfss => self.sfss(&space)?,
            _ => self.bnls(&space)?,
        };
        let mut records: Vec<&[u64]> = records.chunks_exact(self.table.width()).collect();
        // The sort is stable, so that the order of rows that coincide repeats.
        records.sort_by(|a, b| project(a, &space.dimensions).cmp(project(b, &space.dimensions)));

        let Members { held, number_of } = &mut *lock(&self.members);
        let known = number_of.len();
        let number = |record: &[u64]| {
            *number_of.entry(index_of(record)).or_insert_with(|| held.push(record))
        };
        let skyline = records.into_iter().map(number).collect();
        self.budget.take((number_of.len() - known) * (8 * self.table.width() + 16))?;
        Ok(skyline)
    }

    pub(super) fn into_held(self) -> Held {
        into_inner(self.members).held
    }

    /// Walks the sorted list that has the fewest ties. The window is in order of the sum of the
    /// keys, as a point with a larger sum cannot dominate.
    fn bus(&self, space: &Subspace) -> Result<Vec<u64>> {
        let lists = space.dimensions.iter().map(|&dimension| &self.lists[dimension]);
        let list = lists.max_by_key(|list| list.distinct_keys).unwrap_or(&self.lists[0]);
        let scales = Vec::from_iter(space.dimensions.iter().map(|&at| self.table.scale(at)));
        let sum = |keys: &[u64]| keys.iter().zip(&scales).map(|(&key, scale)| scale(key)).sum();
        let mut filter = Filter::new(self.table, space, sum);
        list.sorted_records.scan(|block| filter.take(block))?;
        filter.finish()
    }

    /// Sorts by entropy in this subspace, then filters.
    fn sfss(&self, space: &Subspace) -> Result<Vec<u64>> {
        let scales = Vec::from_iter(space.dimensions.iter().map(|&at| self.table.scale(at)));
        // The product sorts as the sum of logarithms does, and rounding never reverses its order.
        let entropy = |record: &[u64]| {
            let keys = project(record, &space.dimensions).zip(&scales);
            keys.map(|(key, scale)| 1.0 + scale(key)).product::<f64>().to_bits()
        };
        let mut sorted = self
            .table
            .sort(|record| (space.verdict(record) != Verdict::Out).then(|| entropy(record)))?;
        // With one score for all, the window stays in sorted order and is searched to its end.
        let mut filter = Filter::new(self.table, space, |_: &[u64]| 0.0);
        while let Some(block) = sorted.next_block()? {
            filter.take(block)?;
        }
        filter.finish()
    }

    /// Block nested loops, with a window that starts as the points that are known to be in.
    fn bnls(&self, space: &Subspace) -> Result<Vec<u64>> {
        let width = self.table.width();
        let mut keys = vec![0; space.dimensions.len()];
        let mut window = Window::new(keys.len());
        // An entry's id is where its record starts here.
        let mut records = space.known_records.clone();
        for (record, start) in records.chunks_exact(width).zip((0..).step_by(width)) {
            window.push(space.project(record, &mut keys), Entry::new(start));
        }
        let without_evicted = |window: &mut Window<Entry>, records: &[u64]| {
            let mut kept = Vec::with_capacity(window.len() * width);
            for entry in &mut window.tags {
                let record = &records[entry.id as usize..][..width];
                entry.id = kept.len() as u64;
                kept.extend_from_slice(record);
            }
            kept
        };
        self.table.scan(|record| {
            if space.verdict(record) == Verdict::Open
                && meet(&mut window, space.project(record, &mut keys), 0, 1).is_some()
            {
                self.table.context.check()?;
                window.push(&keys, Entry::new(records.len() as u64));
                records.extend_from_slice(record);
                if records.len() > 2 * width * window.len() {
                    records = without_evicted(&mut window, &records);
                }
            }
            Ok(())
        })?;
        Ok(without_evicted(&mut window, &records))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Open,
    In,
    Out,
}

/// A subspace, and what its children tell of each row.
struct Subspace {
    dimensions: Vec<usize>,
    /// By index in the table.
    verdicts: Vec<Verdict>,
    /// The records of the rows that are in.
    known_records: Vec<u64>,
}

impl Subspace {
    fn new(table: &Table, held: &Held, cube: &[Vec<u32>], subspace: u32) -> Self {
        let dimensions = dimensions_of(subspace);
        let mut verdicts = vec![Verdict::Open; table.len()];
        let mut known_records = Vec::new();
        for &added in &dimensions {
            let child = subspace ^ 1 << added;
            let shared = dimensions_of(child);
            for set in cube[child as usize].chunk_by(|&a, &b| held.compare(a, b, &shared).is_eq()) {
                let best = set.iter().map(|&point| held.key(point, added)).min();
                for &point in set {
                    let index = held.indices[point as usize];
                    let verdict = &mut verdicts[index as usize];
                    if Some(held.key(point, added)) != best {
                        *verdict = Verdict::Out;
                    } else if *verdict == Verdict::Open {
                        *verdict = Verdict::In;
                        known_records.extend_from_slice(held.points.get(point as usize));
                        known_records.push(index.into());
                    }
                }
            }
        }
        Self { dimensions, verdicts, known_records }
    }

    #[inline]
    fn verdict(&self, record: &[u64]) -> Verdict {
        self.verdicts[index_of(record) as usize]
    }

    /// Puts a record's projection in `keys`.
    #[inline]
    fn project<'k>(&self, record: &[u64], keys: &'k mut [u64]) -> &'k [u64] {
        for (place, key) in keys.iter_mut().zip(project(keys_of(record), &self.dimensions)) {
            *place = key;
        }
        keys
    }
}

/// Finds the skyline of sorted records, where a row's dominators have a sort key no larger.
struct Filter<'a, S> {
    table: &'a Table,
    space: &'a Subspace,
    /// Gives a projection a number that is no less than those of its dominators.
    score: S,
    /// The skyline of the earlier runs of equal sort keys, in order of the score.
    window: Window<f64>,
    /// The records of those rows.
    skyline: Vec<u64>,
    run_key: u64,
    /// The records of the present run that the window does not dominate.
    passed: Vec<u64>,
    /// Room for a projection.
    keys: Vec<u64>,
}

impl<'a, S: Fn(&[u64]) -> f64> Filter<'a, S> {
    fn new(table: &'a Table, space: &'a Subspace, score: S) -> Self {
        let keys = vec![0; space.dimensions.len()];
        let window = Window::new(keys.len());
        Self {
            table,
            space,
            score,
            window,
            skyline: Vec::new(),
            run_key: 0,
            passed: Vec::new(),
            keys,
        }
    }

    fn take(&mut self, sorted_records: &[u64]) -> Result<()> {
        self.table.context.check()?;
        for sorted_record in sorted_records.chunks_exact(1 + self.table.width()) {
            if sorted_record[0] != self.run_key && !self.passed.is_empty() {
                self.end_run()?;
            }
            self.run_key = sorted_record[0];
            let record = &sorted_record[1..];
            let passes = match self.space.verdict(record) {
                Verdict::Open => {
                    let keys = self.space.project(record, &mut self.keys);
                    let score = (self.score)(keys);
                    !self.window.dominates_while(keys, |&other| other <= score)
                }
                known => known == Verdict::In,
            };
            if passes {
                self.passed.extend_from_slice(record);
            }
        }
        Ok(())
    }

    /// Rows that tie in the sort key may dominate each other, whichever came first.
    fn end_run(&mut self) -> Result<()> {
        let Self { table, space, score, keys, .. } = self;
        let scored = |record| (score(space.project(record, keys)), record);
        let mut run: Vec<(f64, &[u64])> =
            self.passed.chunks_exact(table.width()).map(scored).collect();
        run.sort_by(|a, b| {
            let in_dictionary =
                || project(a.1, &space.dimensions).cmp(project(b.1, &space.dimensions));
            a.0.total_cmp(&b.0).then_with(in_dictionary)
        });
        let mut best = Window::new(keys.len());
        for (score, record) in run {
            table.context.check()?;
            let keys = space.project(record, keys);
            if space.verdict(record) == Verdict::In || best.dominators(keys).next().is_none() {
                best.push(keys, ());
                let slot = self.window.tags.partition_point(|&other| other <= score);
                self.window.insert(slot, keys, score);
                self.skyline.extend_from_slice(record);
            }
        }
        self.passed.clear();
        Ok(())
    }

    /// The records of the skyline.
    fn finish(mut self) -> Result<Vec<u64>> {
        self.end_run()?;
        Ok(self.skyline)
    }
}
