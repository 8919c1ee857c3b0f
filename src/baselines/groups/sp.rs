//! SP, which needs no index: it scans the sorted table again for the dominators of a row.
//!
//! A row with k - 1 dominators or more is a pruner, since whatever it dominates has at least k. Each
//! row that no pruner dominates is then combined with the unfinished groups of the rows before it.

use super::build::Candidates;
use crate::Result;
use crate::baselines::presort::{self, Presort};
use crate::baselines::window::{Window, dominators};
use crate::files::Spool;
use crate::groups::Graph;
use crate::runtime::{Context, Counter};
use crate::subsets::{Flow, Halt, Visit, finished};

/// The rows with fewer than `size` dominators. The rows of a block share one scan.
pub(super) fn scan(table: Presort, size: usize) -> Result<Candidates> {
    let context = &table.context.clone();
    let dimensions = table.dimensions;
    let width = presort::width(dimensions);
    let mut file = Spool::new(width, context.memory / 4, &context.files);
    let mut pruners = Window::new(dimensions);
    let mut candidates = Candidates::default();
    let mut numbers = foldhash::HashMap::default();
    let mut units = Vec::<Vec<u64>>::new();
    let mut parents = Vec::new();
    table.scan(|block| {
        file.push(&[block])?;
        let rows = block.chunks_exact(width).map(presort::row);
        let open: Vec<_> = rows.filter(|row| pruners.dominators(row.0).next().is_none()).collect();
        if open.is_empty() {
            return Ok(());
        }
        units.resize_with(units.len().max(open.len()), Vec::new);
        find_dominators(&file, &open, size, &mut units, context)?;
        for (&(point, id), above) in open.iter().zip(&units) {
            if above.len() + 1 >= size && pruners.dominators(point).next().is_none() {
                pruners.push(point, ());
            }
            if above.len() < size {
                parents.clear();
                parents.extend(above.iter().filter_map(|id| numbers.get(id)));
                numbers.insert(id, candidates.push(id, &parents));
            }
        }
        candidates.require_memory(pruners.len() * Window::<()>::row_bytes(dimensions), context)
    })?;
    Ok(candidates)
}

/// Puts in `found` the ids of up to `limit` dominators of each of `rows`, in one scan of the file.
fn find_dominators(
    file: &Spool<u64>,
    rows: &[(&[u64], u64)],
    limit: usize,
    found: &mut [Vec<u64>],
    context: &Context,
) -> Result<()> {
    found[..rows.len()].iter_mut().for_each(Vec::clear);
    finished(file.scan(|block| {
        let mut settled = true;
        for (&(point, _), found) in rows.iter().zip(&mut *found) {
            context.check()?;
            let width = presort::width(point.len());
            // Skipping the first score leaves each record's keys at the start of its stride.
            let above = dominators(&block[1..], width, point).take(limit - found.len());
            found.extend(above.map(|row| presort::row(&block[row * width..][..width]).1));
            settled &= found.len() == limit;
        }
        if settled { Err(Halt::Enough) } else { Ok(()) }
    }))
}

/// The unfinished groups of one size.
struct Unfinished {
    skyline_only: Spool<u32>,
    mixed: Spool<u32>,
}

/// Joins each row, in sorted order, to the unfinished groups that hold its dominators. Joining its
/// unit to any other gives a group that is also made this way.
pub(super) fn list(graph: &Graph, order: &[u32], context: &Context, visit: &mut Visit<'_>) -> Flow {
    let spool = |size| Spool::new(size, context.memory / 4 / graph.size, &context.files);
    let mut by_size: Vec<Unfinished> = (1..graph.size)
        .map(|size| Unfinished { skyline_only: spool(size), mixed: spool(size) })
        .collect();
    let mut group = Vec::new();
    for (place, &row) in order.iter().enumerate() {
        context.progress("listing", place as u64, order.len() as u64)?;
        let parents = graph.parents(row);
        // Smaller groups lack a dominator, or cannot be filled by the rows that are left.
        let least = parents.len().max(graph.size.saturating_sub(order.len() - place));
        // The largest first, so that the row never meets a group that it has just joined.
        for size in (least.max(1)..graph.size).rev() {
            let (smaller, larger) = by_size.split_at_mut(size);
            let Unfinished { skyline_only, mixed } = &smaller[size - 1];
            for (groups, is_mixed) in [(skyline_only, !parents.is_empty()), (mixed, true)] {
                let holders = Holders { groups, size, parents, context };
                match larger.first_mut() {
                    Some(next) => {
                        let next = if is_mixed { &mut next.mixed } else { &mut next.skyline_only };
                        holders.for_each(|members| Ok(next.push(&[members, &[row]])?))?;
                    }
                    None if is_mixed => holders.for_each(|members| {
                        group.clear();
                        group.extend(members.iter().chain([&row]));
                        visit(&group)
                    })?,
                    None => {}
                }
            }
        }
        if let (0, Some(singles)) = (least, by_size.first_mut()) {
            singles.skyline_only.push(&[&[row]])?;
        }
    }
    Ok(())
}

/// The groups of a list that hold all of `parents`.
struct Holders<'a> {
    groups: &'a Spool<u32>,
    size: usize,
    parents: &'a [u32],
    context: &'a Context,
}

impl Holders<'_> {
    fn for_each(&self, mut visit: impl FnMut(&[u32]) -> Flow) -> Flow {
        let holds = |members: &&[u32]| self.parents.iter().all(|parent| members.contains(parent));
        self.groups.scan(|block| {
            self.context.check()?;
            Counter::SetsExamined.record(block.len() / self.size);
            block.chunks_exact(self.size).filter(holds).try_for_each(&mut visit)
        })
    }
}
