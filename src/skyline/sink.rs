//! Taking a scan's rows: pruning them where that pays, and piling up the rest.

use super::answer::Answer;
use super::members::{Chunk, Members};
use super::parts::PartPruner;
use super::pile::Pile;
use super::records::Layout;
use super::{Found, Wanted, reader, sorted};
use crate::Result;
use crate::kernel::{Classes, Collector, Ids, Keep, Points, Rule, Sieve, Strip, Sweep, sift};
use crate::runtime::{Context, lock};
use crate::scan::{IdOf, RowNumbers, Sink};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// So few rows are ranked sooner than a sieve for them could be made.
const TOO_FEW_TO_PRUNE: usize = 512;
/// The rows of a batch that are tried, to see whether pruning would thin it.
const TRIAL_ROWS: usize = 128;
/// What a row of the answer takes while it is put in order.
const BYTES_PER_MEMBER: usize = 32;

/// Where the rows come from, as far as that decides how to prune them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rows {
    OfFiles,
    /// A store is read only as far as the sieve says, so there must always be one.
    OfStore,
    /// Of a store, in parts so few that one sieve can serve them all.
    InNumberedParts,
    /// In any number of parts.
    InKeyedParts,
}

pub(super) struct SkylineSink {
    layout: Layout,
    wanted: Wanted,
    context: Context,
    pile: Arc<Pile>,
    pruner: Pruner,
    /// `None` if every batch is to be pruned.
    trials: Option<Trials>,
}

enum Pruner {
    /// Every row is wanted.
    Nothing,
    Whole(Box<Collector>),
    Parts(Box<PartPruner>),
}

impl SkylineSink {
    pub(super) fn new(strips: usize, rows: Rows, wanted: Wanted, context: &Context) -> Self {
        let has_parts = matches!(rows, Rows::InNumberedParts | Rows::InKeyedParts);
        let layout = Layout::of_strips(strips, has_parts);
        let half = context.with_memory(context.memory / 2);
        let pile = Arc::new(Pile::new(layout, &half));
        let pruner = match rows {
            _ if wanted.keep == Keep::ALL_LAYERS => Pruner::Nothing,
            Rows::InKeyedParts => {
                Pruner::Parts(Box::new(PartPruner::new(layout, wanted, pile.clone(), &half)))
            }
            _ => {
                let partition = has_parts.then_some(layout.dimensions);
                let collector = Collector::new(strips, Rule { partition, ..wanted.rule() }, &half);
                let pile = pile.clone();
                let overflow = move |classes: Classes| pile.add_classes(&classes);
                Pruner::Whole(Box::new(collector.overflowing_to(overflow)))
            }
        };
        let trials = (rows == Rows::OfFiles).then(|| Trials::new(strips, wanted.keep));
        Self { layout, wanted, context: context.clone(), pile, pruner, trials }
    }

    pub(super) fn finish(self, numbers: RowNumbers) -> Result<Found> {
        let Self { layout, wanted, context, pile, pruner, .. } = self;
        let mut answer = Answer::new(layout, wanted, numbers, &context);
        match pruner {
            Pruner::Nothing => {}
            Pruner::Parts(parts) => parts.finish(&mut answer)?,
            Pruner::Whole(collector) => {
                let classes = collector.finish()?;
                let room_per_row = context.memory / 2 / classes.rows().max(1);
                if pile.rows() == 0 && room_per_row >= BYTES_PER_MEMBER {
                    let point_bytes = size_of::<u64>() * classes.points.dimensions();
                    let with_points = room_per_row >= BYTES_PER_MEMBER + point_bytes;
                    return Ok(found_in_classes(classes, wanted, with_points));
                }
                pile.add_classes(&classes)?;
            }
        }
        // The pruner held the only other handle on the pile.
        if let Some(pile) = Arc::into_inner(pile).filter(|pile| pile.rows() > 0) {
            let rows = pile.rows();
            reader::read(pile.into_sorted()?, rows, layout, &context, |reader| {
                sorted::rank(reader, layout, wanted.keep, &mut answer, &context)
            })?;
        }
        Ok(Found { members: answer.finish()?, points: None })
    }
}

impl Sink for SkylineSink {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        match &self.pruner {
            Pruner::Parts(parts) => parts.offer(strips, ids)?,
            Pruner::Whole(collector) => match &self.trials {
                Some(trials) if !trials.is_worth_pruning(strips, collector, &self.context)? => {
                    self.pile.add_strips(strips, ids)?;
                }
                _ => return collector.offer(strips, ids),
            },
            Pruner::Nothing => self.pile.add_strips(strips, ids)?,
        }
        Ok((0..strips[0].values.len() as u32).collect())
    }

    fn sieve(&self) -> Option<Arc<Sieve>> {
        let Pruner::Whole(collector) = &self.pruner else { return None };
        collector.sieve()
    }

    fn refresh(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        let Pruner::Whole(collector) = &self.pruner else { return Ok(()) };
        collector.merge(sample)
    }
}

/// The answer, if pruning has left just that. `with_points` gives each member a copy of its point.
fn found_in_classes(mut classes: Classes, wanted: Wanted, with_points: bool) -> Found {
    if wanted.distinct {
        classes.keep_first_ids();
    }
    let (ids, of_class) = classes.members();
    let of_class = of_class.iter().map(|&class| class as usize);
    let levels = of_class.clone().map(|class| classes.levels[class]).collect();
    let members = Members::from(Chunk { ids, levels });
    Found { members, points: with_points.then(|| classes.points.take(of_class)) }
}

/// Tells the batches of files that are better ranked at once than pruned first.
struct Trials {
    /// Whether ranking is a sweep, which costs less than pruning that drops nothing.
    is_swept: bool,
    rows_offered: AtomicUsize,
    /// Some of the best rows of the batches that were piled. The collector has not seen those.
    piled: Mutex<Points>,
}

impl Trials {
    fn new(dimensions: usize, keep: Keep) -> Self {
        Self {
            is_swept: Sweep::new(dimensions, keep).is_some(),
            rows_offered: AtomicUsize::new(0),
            piled: Mutex::new(Points::new(dimensions)),
        }
    }

    fn is_worth_pruning(
        &self,
        strips: &[Strip<'_, u64>],
        collector: &Collector,
        context: &Context,
    ) -> Result<bool> {
        let rows = strips[0].values.len();
        let rows_before = self.rows_offered.fetch_add(rows, Relaxed);
        if rows_before == 0 && rows <= TOO_FEW_TO_PRUNE && self.is_swept {
            return Ok(false);
        }
        if !self.is_swept || rows < TRIAL_ROWS {
            return Ok(true);
        }
        let mut sample = Points::gather(strips, (0..TRIAL_ROWS).map(|at| at * rows / TRIAL_ROWS));
        let enough = TRIAL_ROWS / 8;
        if let Some(sieve) = collector.sieve()
            && sample.iter().filter(|point| sieve.rejects(point)).nth(enough).is_some()
        {
            return Ok(true);
        }
        // The sample's rows have the id 1, and the piled ones 0.
        let mut ids = vec![Ids::One(1); TRIAL_ROWS];
        sample.push(lock(&self.piled).keys());
        ids.resize(sample.len(), Ids::One(0));
        let front = sift(sample, ids, Rule::new(Keep::Band(1)), context)?;
        let survivors = front.ids.iter().filter(|ids| ids.as_slice().contains(&1)).count();
        if survivors + enough < TRIAL_ROWS {
            return Ok(true);
        }
        let step = front.len().div_ceil(TRIAL_ROWS);
        *lock(&self.piled) = front.points.take((0..front.len()).step_by(step));
        Ok(false)
    }
}
