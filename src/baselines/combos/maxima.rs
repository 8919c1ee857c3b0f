//! The shortcuts that OSM and WCM take when every criterion is a combo's best member.
//!
//! Li, Zhang, Hassan, Rajasekaran and Das (2012), On Skyline Groups, sections 4.1, 4.2 and 5.
//! A dominated row adds nothing to its dominator, so the input is pruned to the skyline. And a set
//! that is best in every criterion is the whole answer from its size on, so the search stops there.

use super::{Model, Number, Sets, Watch};
use crate::Result;
use crate::combos::Fold;

/// The rows that a search takes from, and what it knows of the sets that end it early.
pub(super) struct Input<N> {
    /// Each after those that dominate it.
    pub rows: Vec<u32>,
    /// `None` unless the shortcuts apply.
    ideal: Option<Ideal<N>>,
}

/// The best value of each criterion, and the smallest set known to have them all.
struct Ideal<N> {
    vector: Vec<N>,
    set: Vec<u32>,
}

impl<N: Number> Input<N> {
    pub(super) fn new(model: &Model<N>, watch: &mut Watch<'_>) -> Result<Self> {
        let mut rows = model.best_first();
        let only_maxima = model.folds.iter().all(|&fold| fold == Fold::Best);
        if !only_maxima || model.width() > model.criteria {
            return Ok(Self { rows, ideal: None });
        }
        let mut front = model.partial_front(1);
        for &row in &rows {
            front.offer(model.row(row), &[row]);
            watch.tick(front.bytes())?;
        }
        let mut in_skyline = vec![false; model.len()];
        for (_, members) in front.sets.iter() {
            in_skyline[members[0] as usize] = true;
        }
        rows.retain(|&row| in_skyline[row as usize]);

        // A best row for each criterion is such a set, so k needs no search from the number of
        // criteria on. Nor does it from the size of the skyline on.
        let best_row = |criterion| rows.iter().min_by_key(|&&row| model.row(row)[criterion]);
        let mut set: Vec<u32> = (0..model.criteria).filter_map(best_row).copied().collect();
        set.sort_unstable();
        set.dedup();
        let (vector, _) = model.corners(&rows);
        Ok(Self { rows, ideal: Some(Ideal { vector, set }) })
    }

    /// The largest size whose answer still takes a search.
    pub(super) fn largest_open(&self, model: &Model<N>) -> usize {
        let known = self.ideal.as_ref().map_or(usize::MAX, |ideal| ideal.set.len());
        model.largest().min(known.saturating_sub(1))
    }

    /// Says whether a set is best in every criterion, and if so remembers it.
    #[inline]
    pub(super) fn note(&mut self, vector: &[N], set: &[u32]) -> bool {
        let Some(ideal) = self.ideal.as_mut().filter(|ideal| ideal.vector == vector) else {
            return false;
        };
        ideal.set = set.to_vec();
        true
    }

    /// The answer for a size that takes no search: the best set, with any rows to fill it up.
    pub(super) fn answer(&self, model: &Model<N>, size: usize) -> Option<Sets<N>> {
        let ideal = self.ideal.as_ref().filter(|ideal| ideal.set.len() <= size)?;
        let others = (0..model.len() as u32).filter(|row| !ideal.set.contains(row));
        let members: Vec<u32> = ideal.set.iter().copied().chain(others).take(size).collect();
        let mut sets = Sets::new(model.width(), size);
        sets.push(&ideal.vector, &members);
        Some(sets)
    }
}
