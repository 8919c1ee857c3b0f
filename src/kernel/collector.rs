//! Sifting a stream of points from many threads, in memory that follows the answer.

use super::sift::sift_in;
use super::window::{FEW, earlier_dominators};
use super::{Classes, Ids, Keep, Points, Rule, Sieve, Strip, sift};
use crate::Result;
use crate::message::{Message, message, option};
use crate::runtime::{Context, lock, pieces};
use std::sync::{Arc, Mutex};

/// Rows are offered to the sieve this many at a time.
const SLICE: usize = 2048;
/// Fewer waiting points than this are not worth a new sieve.
const LEAST_WAITING: usize = 512;
/// A slice that mostly passes the sieve is thinned by one in this many of its own rows.
const THINNING: usize = 32;

/// Keeps what the rule keeps of all the points offered, in any order.
pub(crate) struct Collector<'a> {
    rule: Rule,
    context: &'a Context,
    /// Locked for the length of a merge, while other threads go on with the old sieve.
    kept: Mutex<Classes>,
    waiting: Mutex<Waiting>,
}

/// Points that passed a sieve, and the newest sieve.
struct Waiting {
    points: Points,
    ids: Vec<Ids>,
    sieve: Option<Arc<Sieve>>,
    /// The first so many points may have passed only an older sieve.
    stale: usize,
    /// How many waiting points call for a merge.
    due: usize,
    /// The memory that the kept classes take, and need during a merge.
    kept_bytes: usize,
}

impl<'a> Collector<'a> {
    pub(crate) fn new(dimensions: usize, rule: Rule, context: &'a Context) -> Self {
        let due = if rule.keep == Keep::Layers(u32::MAX) { usize::MAX / 4 } else { FEW + 1 };
        let points = Points::new(dimensions);
        let waiting =
            Waiting { points, ids: Vec::new(), sieve: None, stale: 0, due, kept_bytes: 0 };
        Self {
            rule,
            context,
            kept: Mutex::new(Classes::new(dimensions)),
            waiting: Mutex::new(waiting),
        }
    }

    /// The newest sieve, once there is one.
    pub(crate) fn sieve(&self) -> Option<Arc<Sieve>> {
        lock(&self.waiting).sieve.clone()
    }

    /// Offers the rows of `strips`, a strip per dimension. `ids` gives the ids of the rows that it is
    /// handed. Returns the rows that were not ruled out at once.
    pub(crate) fn offer(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &dyn Fn(u32) -> Result<u64>,
    ) -> Result<Vec<u32>> {
        let total = strips[0].values.len();
        let (mut passed, mut rows) = (Vec::new(), Vec::new());
        for range in pieces(0..total, SLICE) {
            let slice: Vec<_> = strips.iter().map(|strip| strip.slice(range.clone())).collect();
            let sieve = self.sieve();
            self.screen(sieve.as_deref(), &slice, &mut rows)?;
            if rows.is_empty() {
                continue;
            }
            let start = passed.len();
            passed.extend(rows.iter().map(|row| row + range.start as u32));
            let ids = passed[start..].iter().map(|&row| ids(row).map(Ids::One));
            self.hold(gather(&slice, &rows), ids.collect::<Result<_>>()?, sieve, &slice)?;
        }
        Ok(passed)
    }

    /// Replaces `rows` with the rows of a slice that are worth holding.
    fn screen(
        &self,
        sieve: Option<&Sieve>,
        slice: &[Strip<'_, u64>],
        rows: &mut Vec<u32>,
    ) -> Result<()> {
        let total = slice[0].values.len();
        match sieve {
            Some(sieve) => sieve.pass(slice, rows),
            None => {
                *rows = (0..total as u32).collect();
                // A small table is over before a sieve could pay for itself.
                if matches!(self.rule.keep, Keep::Band(_)) && total <= FEW {
                    let found = earlier_dominators(&gather(slice, rows), &[1; FEW], self.rule);
                    rows.retain(|&row| found[row as usize] < self.rule.limit());
                    return Ok(());
                }
            }
        }
        // At the start, and when the worst rows come first, the slice's own rows are the best judges.
        let judges: Vec<u32> = rows.iter().rev().step_by(THINNING).copied().collect();
        let enough = match self.rule.keep {
            Keep::Band(needed) | Keep::Layers(needed) => judges.len() / 4 >= needed as usize,
            Keep::Unbeaten => judges.len() >= 4,
        };
        if enough && rows.len() > total / 2 {
            let ids = vec![Ids::One(0); judges.len()];
            let best = sift(gather(slice, &judges), ids, self.rule, self.context)?;
            if best.len() < judges.len() {
                let few: Vec<_> = slice.iter().map(|strip| strip.slice(0..total / 8)).collect();
                let sieve = Sieve::new(&best, self.rule, &few, self.context)?;
                if rows.len() == total {
                    sieve.pass(slice, rows)
                } else {
                    sieve.retain(slice, rows)
                }
            }
        }
        Ok(())
    }

    fn hold(
        &self,
        points: Points,
        mut ids: Vec<Ids>,
        passed: Option<Arc<Sieve>>,
        sample: &[Strip<'_, u64>],
    ) -> Result<()> {
        let mut waiting = lock(&self.waiting);
        waiting.points.push(points.keys());
        waiting.ids.append(&mut ids);
        if passed.as_ref().map(Arc::as_ptr) != waiting.sieve.as_ref().map(Arc::as_ptr) {
            waiting.stale = waiting.ids.len();
        }
        let (count, due) = (waiting.ids.len(), waiting.due);
        let bytes = waiting.kept_bytes + count * bytes_per_class(points.dimensions());
        drop(waiting);
        let crowded = bytes > self.context.memory;
        // Wait for a merge in progress only once far too much has piled up behind it.
        let mut kept = match self.kept.try_lock() {
            _ if count < due && !crowded => return Ok(()),
            Ok(kept) => kept,
            Err(_) if count < 3 * due && !crowded => return Ok(()),
            Err(_) => lock(&self.kept),
        };
        if crowded || lock(&self.waiting).ids.len() >= due {
            self.merge_into(&mut kept, sample)?;
        }
        Ok(())
    }

    /// Brings the sieve up to date with all that was offered, tuning it for rows like `sample`.
    pub(crate) fn merge(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        let mut kept = lock(&self.kept);
        let waiting = lock(&self.waiting).ids.len();
        // A large front is not sifted again for a few new points.
        let worthwhile = waiting > kept.len() / 8
            || kept.len() <= 8 * LEAST_WAITING && waiting + sample[0].values.len() > 0;
        if !worthwhile || self.rule.keep == Keep::Layers(u32::MAX) {
            return Ok(());
        }
        self.merge_into(&mut kept, sample)
    }

    fn merge_into(&self, kept: &mut Classes, sample: &[Strip<'_, u64>]) -> Result<()> {
        // A merge counts on the sieve holding just the kept points, which a failure may have changed.
        self.renew(kept, sample).inspect_err(|_| lock(&self.waiting).sieve = None)
    }

    fn renew(&self, kept: &mut Classes, sample: &[Strip<'_, u64>]) -> Result<()> {
        let dimensions = kept.points.dimensions();
        *kept = self.sift_waiting(std::mem::replace(kept, Classes::new(dimensions)))?;
        let twins: usize = kept.ids.iter().map(|ids| ids.as_slice().len() - 1).sum();
        let kept_bytes = kept.len() * bytes_per_class(dimensions) + 8 * twins;
        // An eighth is left for new points, or merges would come ever more often.
        self.context.require_memory(kept_bytes + kept_bytes / 8, "the candidate rows", narrow)?;
        let sieve = Arc::new(Sieve::new(kept, self.rule, sample, self.context)?);
        let mut waiting = lock(&self.waiting);
        (waiting.sieve, waiting.stale) = (Some(sieve), waiting.ids.len());
        waiting.due = (2 * kept.len()).max(LEAST_WAITING);
        waiting.kept_bytes = kept_bytes;
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Classes> {
        let kept = std::mem::replace(&mut *lock(&self.kept), Classes::new(1));
        self.sift_waiting(kept)
    }

    /// What stays of `kept` and the waiting points together.
    fn sift_waiting(&self, mut kept: Classes) -> Result<Classes> {
        let (rule, context) = (self.rule, self.context);
        let (mut points, mut ids, stale, sieve) = {
            let Waiting { points, ids, stale, sieve, .. } = &mut *lock(&self.waiting);
            let points = std::mem::replace(points, Points::new(kept.points.dimensions()));
            (points, std::mem::take(ids), std::mem::take(stale), sieve.clone())
        };
        let is_large = kept.len() + ids.len() > FEW && !matches!(rule.keep, Keep::Layers(_));
        match sieve.filter(|_| is_large) {
            _ if ids.is_empty() => Ok(kept),
            None => {
                points.push(kept.points.keys());
                ids.append(&mut kept.ids);
                drop(kept);
                sift(points, ids, rule, context)
            }
            Some(sieve) if rule.limit() > 1 => sift_in(
                (kept, sieve.finder()),
                Classes::of(&points, ids),
                |point| sieve.dominators(point),
                rule,
                context,
            ),
            // A point that passes the newest sieve has no dominator among the kept ones.
            Some(sieve) => {
                let rejected = context.map_ranges(stale, 1024, |range| {
                    Ok(range.map(|index| sieve.rejects(points.get(index))).collect::<Vec<_>>())
                })?;
                let rejected = rejected.concat();
                let passing = ids
                    .into_iter()
                    .enumerate()
                    .filter(|&(index, _)| rejected.get(index) != Some(&true));
                let (indices, ids): (Vec<usize>, Vec<Ids>) = passing.unzip();
                sift_in(
                    (kept, sieve.finder()),
                    Classes::of(&points.take(indices), ids),
                    |_| 0,
                    rule,
                    context,
                )
            }
        }
    }
}

/// How to need less memory.
fn narrow() -> Message {
    message![
        "use fewer criteria, a smaller k, band or number of layers, or a ",
        option("where"),
        " filter"
    ]
}

/// A merge holds a point's keys twice, its codes, its ids twice and a few indices.
fn bytes_per_class(dimensions: usize) -> usize {
    24 * dimensions + 64
}

fn gather(strips: &[Strip<'_, u64>], rows: &[u32]) -> Points {
    Points::gather(strips, rows.iter().map(|&row| row as usize))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::dominates;
    use crate::random::Random;

    /// Each kept row with its level, from the definitions.
    fn brute_force(points: &Points, rule: Rule) -> Vec<(u64, u32)> {
        let decisive = rule.decisive.min(points.dimensions());
        let beats = |a: &[u64], b: &[u64]| match rule.keep {
            Keep::Unbeaten => a.iter().zip(b).all(|(a, b)| a < b),
            _ => dominates(a, b) && a[..decisive] != b[..decisive],
        };
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by_key(|&row| points.get(row));
        let mut levels = vec![0; points.len()];
        for (place, &row) in order.iter().enumerate() {
            let above =
                order[..place].iter().filter(|&&other| beats(points.get(other), points.get(row)));
            levels[row] = match rule.keep {
                Keep::Layers(_) => 1 + above.map(|&other| levels[other]).max().unwrap_or(0),
                _ => above.take(rule.limit() as usize).count() as u32,
            };
        }
        let most = if let Keep::Layers(last) = rule.keep { last } else { rule.limit() - 1 };
        (0..).zip(levels).filter(|&(_, level)| level <= most).collect()
    }

    #[test]
    fn every_rule_equals_brute_force_on_tied_and_extreme_keys() {
        let context = Context::default();
        for seed in 0..120 {
            let mut random = Random::new(seed);
            let dimensions = 1 + random.below(9) as usize;
            let rows = [0, 1, 17, 300, 1300, 2600][random.below(6) as usize];
            let levels = [2, 5, 40, 100_000][random.below(4) as usize];
            // Far-apart clusters make different keys share a code.
            let offsets =
                [[0, 0], [0, 1 << 62], [0, u64::MAX - levels + 1]][random.below(3) as usize];
            let mut key = || random.below(levels) + offsets[random.below(2) as usize];
            let columns: Vec<Vec<u64>> =
                (0..dimensions).map(|_| (0..rows).map(|_| key()).collect()).collect();
            let keeps = [
                Keep::Band(1),
                Keep::Band(4),
                Keep::Layers(3),
                Keep::Layers(u32::MAX),
                Keep::Unbeaten,
            ];
            let mut rule = Rule::new(keeps[seed as usize % 5]);
            if seed % 10 < 2 {
                rule.decisive = random.below(dimensions as u64 + 1) as usize;
            }

            let collector = Collector::new(dimensions, rule, &context);
            let offer = |range: std::ops::Range<usize>| {
                let strips =
                    columns.iter().map(|keys| Strip { values: &keys[range.clone()], flip: 0 });
                let strips: Vec<_> = strips.collect();
                collector.offer(&strips, &|row| Ok(range.start as u64 + u64::from(row)))?;
                collector.merge(&strips)
            };
            context.map_ranges(rows, 600, offer).unwrap();
            let kept = collector.finish().unwrap();
            let mut found: Vec<(u64, u32)> = (kept.ids.iter().zip(kept.levels))
                .flat_map(|(ids, level)| ids.as_slice().iter().map(move |&id| (id, level)))
                .collect();
            found.sort_unstable();
            assert_eq!(found, brute_force(&Points::from_columns(&columns), rule), "seed {seed}");
        }
    }

    /// Other threads go on offering for a while after one has failed.
    #[test]
    fn a_merge_after_a_failed_one_fails_cleanly() {
        let context = Context::new(&crate::Resources::new().memory(1 << 20));
        let collector = Collector::new(2, Rule::new(Keep::Band(1)), &context);
        let offer = |batch: u64| {
            let keys = Vec::from_iter(batch * 2000..(batch + 1) * 2000);
            let strips = [0, u64::MAX].map(|flip| Strip { values: &keys[..], flip });
            collector.offer(&strips, &|row| Ok(keys[row as usize])).map_err(|error| error.kind())
        };
        let failures: Vec<_> = (0..20).filter_map(|batch| offer(batch).err()).take(2).collect();
        assert_eq!(failures, [crate::ErrorKind::Limit; 2]);
    }
}
