//! Sifting a stream of points from many threads, in memory that follows the answer.

use super::sift::sift_in;
use super::window::{FEW, earlier_dominators};
use super::{Classes, Ids, Keep, Points, Rule, Sieve, Strip, Sweep, sift};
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
/// An id in a list that grows by doubling.
const BYTES_PER_TWIN: usize = 16;

type Overflow = Box<dyn Fn(Classes) -> Result<()> + Send + Sync>;

/// Keeps what the rule keeps of all the points offered, in any order.
pub(crate) struct Collector {
    rule: Rule,
    context: Context,
    /// Takes the kept points whenever they outgrow the memory. Without it, that is an error.
    overflow: Option<Overflow>,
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

impl Collector {
    pub(crate) fn new(dimensions: usize, rule: Rule, context: &Context) -> Self {
        let due = if rule.keep == Keep::ALL_LAYERS { usize::MAX / 4 } else { FEW + 1 };
        let points = Points::new(dimensions);
        let waiting =
            Waiting { points, ids: Vec::new(), sieve: None, stale: 0, due, kept_bytes: 0 };
        Self {
            rule,
            context: context.clone(),
            overflow: None,
            kept: Mutex::new(Classes::new(dimensions)),
            waiting: Mutex::new(waiting),
        }
    }

    /// The same, but handing its points to `overflow` and starting afresh when memory runs out.
    /// What it keeps in the end is then right only among the points that came after.
    pub(crate) fn overflowing_to(
        self,
        overflow: impl Fn(Classes) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self { overflow: Some(Box::new(overflow)), ..self }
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
        let mut passed = Vec::new();
        let mut rows = Vec::new();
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
            let best = sift(gather(slice, &judges), ids, self.rule, &self.context)?;
            if best.len() < judges.len() {
                let few: Vec<_> = slice.iter().map(|strip| strip.slice(0..total / 8)).collect();
                let sieve = Sieve::new(&best, self.rule, &few, &self.context)?;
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
        let count = waiting.ids.len();
        let due = waiting.due;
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
        if !worthwhile || self.rule.keep == Keep::ALL_LAYERS {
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
        let twins = kept.rows() - kept.len();
        let mut kept_bytes = kept.len() * bytes_per_class(dimensions) + BYTES_PER_TWIN * twins;
        // An eighth is left for new points, or merges would come ever more often.
        let needed = kept_bytes + kept_bytes / 8;
        match &self.overflow {
            Some(overflow) if needed > self.context.memory => {
                lock(&self.waiting).sieve = None;
                overflow(std::mem::replace(kept, Classes::new(dimensions)))?;
                kept_bytes = 0;
            }
            _ => self.context.require_memory(needed, "the candidate rows", narrow)?,
        }
        let sieve = Arc::new(Sieve::new(kept, self.rule, sample, &self.context)?);
        let mut waiting = lock(&self.waiting);
        waiting.sieve = Some(sieve);
        waiting.stale = waiting.ids.len();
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
        let rule = self.rule;
        let context = &self.context;
        let dimensions = kept.points.dimensions();
        let mut waiting = lock(&self.waiting);
        let mut points = std::mem::replace(&mut waiting.points, Points::new(dimensions));
        let mut ids = std::mem::take(&mut waiting.ids);
        let stale = std::mem::take(&mut waiting.stale);
        let sieve = waiting.sieve.clone();
        drop(waiting);
        if ids.is_empty() {
            return Ok(kept);
        }

        // Few points, a sweep and layers all gain nothing from the index of the kept points.
        let starts_afresh = kept.len() + ids.len() <= FEW
            || Sweep::for_rule(dimensions, rule).is_some()
            || matches!(rule.keep, Keep::Layers(_));
        let Some(sieve) = sieve.filter(|_| !starts_afresh) else {
            points.push(kept.points.keys());
            ids.append(&mut kept.ids);
            drop(kept);
            return sift(points, ids, rule, context);
        };
        if rule.limit() > 1 {
            let new = Classes::of(&points, ids);
            let among_kept = |point: &[u64]| sieve.dominators(point);
            return sift_in(kept, sieve.finder(), new, among_kept, rule, context);
        }
        // A point that passes the newest sieve has no dominator among the kept ones.
        let rejected = context.map_ranges(stale, 1024, |range| {
            Ok(range.map(|index| sieve.rejects(points.get(index))).collect::<Vec<_>>())
        })?;
        let rejected = rejected.concat();
        let passing =
            ids.into_iter().enumerate().filter(|&(index, _)| rejected.get(index) != Some(&true));
        let (indices, ids): (Vec<usize>, Vec<Ids>) = passing.unzip();
        let new = Classes::of(&points.take(indices), ids);
        sift_in(kept, sieve.finder(), new, |_| 0, rule, context)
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
