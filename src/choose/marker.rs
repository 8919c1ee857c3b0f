//! Naming, for any row, a skyline row that dominates it.
//!
//! Which one is named depends only on the skyline, so it is the same on files and stores, and
//! however the table is cut into batches.

use crate::Result;
use crate::kernel::{Classes, Ids, Index, Points, Strip, ranks};
use crate::runtime::Context;
use crate::scan::PART_WORDS;
use foldhash::HashMap;
use std::ops::ControlFlow;

/// Rows of a skyline, arranged for finding one that dominates a point.
pub(crate) struct Marker {
    /// The dimensions of a point, apart from its part.
    criteria: usize,
    /// If there are parts, the number of each by its key.
    parts: Option<HashMap<[u64; PART_WORDS], usize>>,
    /// The distinct points. With parts, each ends in its part's number and the inverse of that.
    index: Index,
    /// The number of the first row at each of those points, as they were given to the index.
    rows: Vec<u64>,
    /// For each part, its most balanced point, which alone dominates most rows of most tables.
    pivots: Points,
    pivot_rows: Vec<u64>,
}

impl Marker {
    /// The memory that a row of the skyline takes while a marker is made.
    pub(crate) fn bytes_per_row(dimensions: usize) -> usize {
        48 * dimensions + 128
    }

    /// A marker of the rows with ascending `numbers`. With parts, each point ends in its part's key.
    pub(crate) fn new(
        points: &Points,
        numbers: &[u64],
        has_parts: bool,
        context: &Context,
    ) -> Result<Self> {
        let criteria = points.dimensions() - if has_parts { PART_WORDS } else { 0 };
        let mut parts = has_parts.then(HashMap::default);
        let mut numbered = Points::with_capacity(points.dimensions(), points.len());
        for point in points.iter() {
            numbered.push(&point[..criteria]);
            if let Some(parts) = &mut parts {
                let next = parts.len();
                let part = *parts.entry([point[criteria], point[criteria + 1]]).or_insert(next);
                numbered.push(&[part as u64, !(part as u64)]);
            }
        }
        let mut classes = Classes::of(&numbered, numbers.iter().copied().map(Ids::One).collect());
        drop(numbered);
        classes.keep_first_ids();
        let rows: Vec<u64> = classes.ids.iter().map(|ids| ids.as_slice()[0]).collect();
        let pivots = most_balanced(&classes.points, criteria);
        Ok(Self {
            criteria,
            parts,
            index: Index::new(&classes.points, has_parts.then_some(criteria), context)?,
            pivot_rows: pivots.iter().map(|&class| rows[class]).collect(),
            pivots: classes.points.take(pivots),
            rows,
        })
    }

    /// For each row of a strip per dimension, the number of a row that dominates it, or else zero.
    pub(crate) fn dominators(&self, strips: &[Strip<'_, u64>]) -> Vec<u64> {
        let mut point = vec![0; strips.len()];
        let dominator = |row: usize| {
            point.iter_mut().zip(strips).for_each(|(key, strip)| *key = strip.get(row));
            self.dominator(&mut point).unwrap_or(0)
        };
        (0..strips[0].values.len()).map(dominator).collect()
    }

    #[inline]
    fn dominator(&self, point: &mut [u64]) -> Option<u64> {
        let mut part = 0;
        if let Some(parts) = &self.parts {
            let key = &mut point[self.criteria..];
            part = *parts.get(&*key)?;
            key.copy_from_slice(&[part as u64, !(part as u64)]);
        }
        let pivot_row = *self.pivot_rows.get(part)?;
        if dominates_quickly(self.pivots.get(part), point) {
            return Some(pivot_row);
        }
        let mut found = None;
        self.index.below(point, |slot| {
            if !dominates_quickly(self.index.point(slot), point) {
                return ControlFlow::Continue(());
            }
            found = Some(self.rows[self.index.original(slot)]);
            ControlFlow::Break(())
        });
        found
    }
}

/// Dominance with no branch and no call, as it is tested for every row.
#[inline]
fn dominates_quickly(a: &[u64], b: &[u64]) -> bool {
    let mut is_worse = false;
    let mut is_better = false;
    for (a, b) in a.iter().zip(b) {
        is_worse |= a > b;
        is_better |= a < b;
    }
    is_better & !is_worse
}

/// For each part in turn, the point whose worst rank on any criterion is best.
fn most_balanced(points: &Points, criteria: usize) -> Vec<usize> {
    let mut worst_ranks = vec![0; points.len()];
    for dimension in 0..criteria {
        for (worst, rank) in worst_ranks.iter_mut().zip(ranks(points.column(dimension))) {
            *worst = rank.max(*worst);
        }
    }
    let mut best: Vec<Option<usize>> = Vec::new();
    for (index, point) in points.iter().enumerate() {
        let part = point.get(criteria).map_or(0, |&part| part as usize);
        best.resize(best.len().max(part + 1), None);
        if best[part].is_none_or(|other| worst_ranks[index] < worst_ranks[other]) {
            best[part] = Some(index);
        }
    }
    best.into_iter().flatten().collect()
}
