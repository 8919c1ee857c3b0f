//! Who dominates some given rows: how many do, and which of them come first.

use super::{Access, IdOf, Sink, Spec};
use crate::Result;
use crate::filter::Condition;
use crate::kernel::{Classes, Ids, Keep, Points, Rule, Sieve, Strip, dominates};
use crate::runtime::{Context, into_inner, lock};
use crate::value::Extent;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

/// For more rows than this, one scan of a store's keys is quicker than a few of its codes for each.
const MOST_COUNTED_APART: usize = 12;

/// The dominators of one row.
pub(crate) struct Dominators {
    pub count: u64,
    /// The ids of the first few, in order of their points.
    pub first: Vec<u64>,
}

impl Access<'_> {
    /// The dominators of each of the `targets`, of which at most `most` are named.
    pub(crate) fn dominators(
        &self,
        spec: &Spec,
        targets: &Points,
        most: usize,
    ) -> Result<Vec<Dominators>> {
        // A missing value and a level of an order cannot be put as conditions on keys.
        let are_plain = spec.orders.is_empty() && !targets.keys().contains(&u64::MAX);
        if self.is_store() && are_plain && targets.len() <= MOST_COUNTED_APART {
            return targets
                .iter()
                .map(|target| self.dominators_in_store(spec, target, most))
                .collect();
        }
        // Nothing worse than every target can dominate one, which lets a scan pass over much.
        let worst: Vec<u64> =
            (0..spec.criteria.len()).filter_map(|d| targets.column(d).max()).collect();
        let narrowed = with_keys(spec, |dimension| Extent { low: 0, high: worst[dimension] });
        Ok(self.scan(&narrowed, |_| Ok(Search::new(targets, most, None)))?.0.finish())
    }

    /// A store counts rows by their codes, and needs keys only for the few that are named.
    fn dominators_in_store(&self, spec: &Spec, target: &[u64], most: usize) -> Result<Dominators> {
        let no_worse = with_keys(spec, |dimension| Extent { low: 0, high: target[dimension] });
        let equal =
            with_keys(spec, |dimension| Extent { low: target[dimension], high: target[dimension] });
        let count = self.count_in_store(&no_worse)?.saturating_sub(self.count_in_store(&equal)?);
        if count == 0 || most == 0 {
            return Ok(Dominators { count, first: Vec::new() });
        }
        let targets = Points::from_keys(target.len(), target.to_vec());
        let (search, _) =
            self.scan(&no_worse, |_| Ok(Search::new(&targets, most, Some(self.context))))?;
        let first = search.finish().into_iter().flat_map(|found| found.first).collect();
        Ok(Dominators { count, first })
    }
}

/// A spec whose rows must also have, on each criterion, a point's key within an extent. A criterion
/// that has an order, or whose extent takes in missing values, is left free.
fn with_keys(spec: &Spec, extent: impl Fn(usize) -> Extent) -> Spec {
    let mut narrowed = Spec { quiet: true, ..spec.clone() };
    for (dimension, criterion) in spec.criteria.iter().enumerate() {
        let Extent { low, high } = extent(dimension);
        if spec.levels(criterion.column).is_none() && high < u64::MAX {
            let keys = if criterion.maximise {
                Extent { low: !high, high: !low }
            } else {
                Extent { low, high }
            };
            narrowed.conditions.push(Condition::Within { column: criterion.column, keys });
        }
    }
    narrowed
}

/// Counts the dominators of some points, and keeps the first few of each.
struct Search<'a> {
    targets: &'a Points,
    most: usize,
    found: Vec<Mutex<Found>>,
    /// With this, the search is for one target and need not count, so it has a sieve.
    context: Option<&'a Context>,
    sieve: Mutex<Option<Arc<Sieve>>>,
}

#[derive(Default)]
struct Found {
    count: u64,
    /// Points with their ids. The last of them is on top.
    first: BinaryHeap<(Vec<u64>, u64)>,
}

impl<'a> Search<'a> {
    fn new(targets: &'a Points, most: usize, context: Option<&'a Context>) -> Self {
        let found = targets.iter().map(|_| Mutex::default()).collect();
        Self { targets, most, found, context, sieve: Mutex::default() }
    }

    fn finish(self) -> Vec<Dominators> {
        let dominators = |Found { count, first }| Dominators {
            count,
            first: first.into_sorted_vec().into_iter().map(|(_, id)| id).collect(),
        };
        self.found.into_iter().map(into_inner).map(dominators).collect()
    }
}

impl Sink for Search<'_> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let points = Points::gather(strips, 0..strips[0].values.len());
        let mut held = Vec::new();
        for (target, found) in self.targets.iter().zip(&self.found) {
            let better: Vec<_> =
                points.iter().zip(0..).filter(|(point, _)| dominates(point, target)).collect();
            let Found { count, first } = &mut *lock(found);
            *count += better.len() as u64;
            for (point, row) in better {
                let is_early = first.peek().is_some_and(|(last, _)| point <= &last[..]);
                if is_early || first.len() < self.most {
                    first.push((point.to_vec(), ids(row)?));
                    held.push(row);
                    if first.len() > self.most {
                        first.pop();
                    }
                }
            }
        }
        held.sort_unstable();
        held.dedup();
        Ok(held)
    }

    fn sieve(&self) -> Option<Arc<Sieve>> {
        lock(&self.sieve).clone()
    }

    /// Once enough are found, a row that is worse than all of them on the first criterion is of no
    /// use. A point that is best on every other criterion rules out just those rows.
    fn refresh(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        let found = lock(&self.found[0]);
        let last = found.first.peek().filter(|_| found.first.len() == self.most);
        let (Some(context), Some((last, _))) = (self.context, last) else { return Ok(()) };
        let mut cutoff = vec![0; last.len()];
        cutoff[0] = last[0];
        let kept = Classes::of(&Points::from_keys(cutoff.len(), cutoff), vec![Ids::One(0)]);
        let rule = Rule { decisive: 1, ..Rule::new(Keep::Band(1)) };
        *lock(&self.sieve) = Some(Arc::new(Sieve::new(&kept, rule, sample, context)?));
        Ok(())
    }
}
