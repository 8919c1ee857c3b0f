//! Reading the base from the ends of the query's own sorted lists.
//!
//! The lists advance together, a few codes at a time. A row that none has reached is no better than
//! each list's next code, so those codes make a threshold. A row is known by its codes to have been
//! met in another list, and is then passed over. If the ends run out, the presorted table takes
//! over, and passes over the same rows.

use super::SegmentScan;
use super::block::{Block, Detail};
use super::judge::Rivals;
use super::screen::Screen;
use super::table::{BLOCK, DENSE};
use crate::Result;
use crate::kernel::{CodeSet, RowSet, Sieve};
use crate::runtime::pieces;
use crate::store::EndReader;
use crate::store::worthwhile;
use crate::value::Extent;
use std::ops::Range;

/// The entries that each list gives before the first sieve, and how many times more each wave.
const FIRST_WAVE: usize = worthwhile(256);
const GROWTH: usize = 4;
/// The most entries in one task, and the fewest in a wave that is worth more than one thread.
const LONGEST_TASK: usize = worthwhile(1 << 20);
const PARALLEL: usize = worthwhile(2048);
/// The entries of a list from which it is foreseen whether the ends will be enough.
const FORECAST_SAMPLE: usize = worthwhile(2048);
/// The ends are tried if at least this many rows are expected to lie in all of them.
const PROMISING: f64 = 0.2;

/// What has been read from list ends.
#[derive(Default)]
pub(super) struct Walked {
    pub entries: usize,
    /// Whether no other row of the segment can matter.
    pub is_finished: bool,
    lists: Vec<Unread>,
}

/// The rows that one list has not given.
struct Unread {
    slot: usize,
    codes: CodeSet,
    keys: Extent,
}

impl Walked {
    /// The rows of a block that have not been read.
    pub(super) fn unread(&self, block: &Block<'_>) -> RowSet {
        let mut rows = RowSet::full(block.len);
        for list in &self.lists {
            list.codes.retain(&block.codes[list.slot], &mut rows);
        }
        rows
    }

    /// Adds the codes that [`Self::unread`] needs to what blocks hold of each slot.
    pub(super) fn ask_for_codes(&self, details: &mut [Detail]) {
        for list in &self.lists {
            details[list.slot] = details[list.slot].max(Detail::Codes);
        }
    }

    /// Narrows the extent of each slot's keys to that of the rows that have not been read.
    pub(super) fn narrow(&self, mut extents: Vec<Option<Extent>>) -> Vec<Option<Extent>> {
        for list in &self.lists {
            narrow(&mut extents[list.slot], list.keys);
        }
        extents
    }
}

/// If two extents of the same keys do not meet then no key is left, and either one will do.
fn narrow(extent: &mut Option<Extent>, other: Extent) {
    let own = extent.unwrap_or(other);
    let common = Extent { low: own.low.max(other.low), high: own.high.min(other.high) };
    *extent = Some(if common.low <= common.high { common } else { other });
}

/// The end of a criterion's list.
struct List<'a> {
    dimension: usize,
    slot: usize,
    end: EndReader<'a>,
}

struct Walk<'a> {
    scan: &'a SegmentScan<'a>,
    lists: Vec<List<'a>>,
}

/// Reads the ends of the criteria's lists as far as they matter, if that is likely to be enough.
pub(super) fn walk<'a>(scan: &'a SegmentScan<'a>) -> Result<Walked> {
    let mut walk = Walk { scan, lists: Vec::new() };
    for (dimension, axis) in scan.coded.plan.axes.iter().enumerate() {
        let end = scan.coded.segment.list_end(axis.criterion.column, axis.criterion.maximise)?;
        let end = end.filter(|_| axis.levels.is_none());
        walk.lists.extend(end.map(|end| List { dimension, slot: axis.slot, end }));
    }
    let can_stop = scan.coded.is_ranked && scan.coded.most_parts.is_some();
    if walk.lists.is_empty() || !can_stop || !walk.is_promising()? {
        return Ok(Walked::default());
    }
    // For each list, the runs that have been read.
    let mut done = vec![0; walk.lists.len()];
    let mut depth = FIRST_WAVE;
    loop {
        let sieve = scan.sieve();
        let is_finished = !walk.may_matter(sieve.as_deref(), &done);
        let goal = walk.goal(sieve.as_deref(), &done);
        // A sink that has no sieve after two waves wants every row.
        let is_greedy = sieve.is_none() && depth > FIRST_WAVE * GROWTH * GROWTH;
        if is_finished || is_greedy || goal == done {
            return Ok(Walked { is_finished, ..walk.walked(&done) });
        }
        let reach = |(list, goal): (&List<'_>, usize)| list.end.runs_holding(depth).min(goal);
        let reaches = walk.lists.iter().zip(goal).map(reach);
        let next: Vec<usize> = reaches.zip(&done).map(|(reach, &done)| reach.max(done)).collect();
        if next != done {
            walk.wave(sieve.as_deref(), &done, &next)?;
            scan.refresh(0)?;
        }
        done = next;
        depth = depth.saturating_mul(GROWTH);
    }
}

impl<'a> Walk<'a> {
    /// The walk can finish only if some row that takes part lies within every list's end. This
    /// estimates how many do, from the share of each list's first rows that lie in each other end.
    fn is_promising(&self) -> Result<bool> {
        let coded = &self.scan.coded;
        for list in &self.lists {
            self.prefetch(list, 0..FORECAST_SAMPLE.min(list.entries()));
        }
        for list in &self.lists {
            let block =
                Block::of_list_end(coded, &list.end, 0..FORECAST_SAMPLE.min(list.entries()))?;
            let share = |rows: RowSet| rows.len() as f64 / block.len.max(1) as f64;
            let mut passing = RowSet::full(block.len);
            self.scan.test.retain_possible(&block, &mut passing);
            let mut expected = list.entries() as f64 * share(passing);
            for dimension in (0..coded.plan.axes.len()).filter(|&other| other != list.dimension) {
                if !coded.is_coded(dimension) {
                    return Ok(false);
                }
                // The threshold stops at the code after an end's last, or at the best if there is no end.
                let own = self.lists.iter().find(|other| other.dimension == dimension);
                let last_rank = own.map_or(0, |other| other.end.runs());
                let ranks = &coded.ranks(dimension, false).of_code;
                let within =
                    CodeSet::new(|code| usize::from(ranks[usize::from(code)]) <= last_rank);
                let mut rows = RowSet::full(block.len);
                within.retain(&block.codes[coded.plan.axes[dimension].slot], &mut rows);
                expected *= share(rows);
            }
            if expected < PROMISING {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The state in which each list has given so many runs.
    fn walked(&self, runs: &[usize]) -> Walked {
        let lists = self.lists.iter().zip(runs);
        let unread = |(list, &runs): (&List<'_>, &usize)| Unread {
            slot: list.slot,
            codes: CodeSet::new(|code| !list.end.is_among(code, runs)),
            keys: self.keys_after(list, runs),
        };
        Walked {
            entries: lists.clone().map(|(list, &runs)| list.end.entries_before(runs)).sum(),
            is_finished: false,
            lists: lists.filter(|&(_, &runs)| runs > 0).map(unread).collect(),
        }
    }

    /// The keys that a list's rows can have after so many runs.
    fn keys_after(&self, list: &List<'_>, runs: usize) -> Extent {
        let coded = &self.scan.coded;
        let known =
            coded.codebooks[list.slot].map(|codebook| codebook.known(list.end.code_of(runs)));
        let all = Extent { low: 0, high: u64::MAX };
        let next = known.and_then(|known| known.extent()).unwrap_or(all);
        match coded.plan.axes[list.dimension].criterion.maximise {
            true => Extent { high: next.high, ..all },
            false => Extent { low: next.low, ..all },
        }
    }

    /// The extent of each slot's keys among the rows that are left after so many runs of each list.
    fn extents_after(&self, runs: &[usize]) -> Vec<Option<Extent>> {
        let columns = self.scan.coded.plan.columns.iter();
        let mut extents: Vec<_> =
            columns.map(|&column| self.scan.coded.segment.extent(column)).collect();
        for (list, &runs) in self.lists.iter().zip(runs) {
            narrow(&mut extents[list.slot], self.keys_after(list, runs));
        }
        extents
    }

    fn may_matter(&self, sieve: Option<&Sieve>, runs: &[usize]) -> bool {
        self.scan.may_matter(sieve, &self.extents_after(runs))
    }

    /// Few runs of each list after which nothing can matter, or else all the runs.
    fn goal(&self, sieve: Option<&Sieve>, done: &[usize]) -> Vec<usize> {
        let mut goal: Vec<usize> = self.lists.iter().map(|list| list.end.runs()).collect();
        if self.may_matter(sieve, &goal) {
            return goal;
        }
        // Bring all the lists back together as far as will do, and then each one alone.
        let longest = goal.iter().copied().max().unwrap_or(0);
        let capped = |most: usize| -> Vec<usize> {
            goal.iter().zip(done).map(|(&all, &done)| all.min(most).max(done)).collect()
        };
        goal = capped(least_with(0..longest, |most| !self.may_matter(sieve, &capped(most))));
        for list in 0..goal.len() {
            let mut trial = goal.clone();
            goal[list] = least_with(done[list]..goal[list], |runs| {
                trial[list] = runs;
                !self.may_matter(sieve, &trial)
            });
        }
        goal
    }

    /// Reads each list from its `done` runs to its `next`.
    fn wave(&self, sieve: Option<&Sieve>, done: &[usize], next: &[usize]) -> Result<()> {
        let extents = self.extents_after(done);
        let floor = self.scan.coded.plan.best_point(&|slot| extents[slot]);
        let rivals = sieve.map(|sieve| Rivals { sieve, floor: &floor });
        let mut tasks = Vec::new();
        for (index, list) in self.lists.iter().enumerate() {
            let entries =
                list.end.entries_before(done[index])..list.end.entries_before(next[index]);
            self.prefetch(list, entries.clone());
            tasks.extend(pieces(entries, LONGEST_TASK).map(|entries| (index, entries)));
        }
        let entries: usize = tasks.iter().map(|(_, entries)| entries.len()).sum();
        let context = self.scan.context;
        context.progress("scanning", self.walked(done).entries as u64, 0)?;
        let context = context.share(if entries < PARALLEL { context.threads } else { 1 });
        let read = |(index, entries): (usize, Range<usize>)| {
            // A row that two lists reach in this wave is left to the first of them.
            let others = [&next[..index], &done[index..]].concat();
            self.read(&self.lists[index], entries, &self.walked(&others), rivals)
        };
        context.map_each(tasks, read).map(drop)
    }

    fn prefetch(&self, list: &List<'_>, entries: Range<usize>) {
        for column in self.scan.coded.codings.iter().flatten().flat_map(|coding| coding.columns()) {
            list.end.prefetch_codes(column, entries.clone());
        }
    }

    fn read(
        &self,
        list: &List<'a>,
        entries: Range<usize>,
        walked: &Walked,
        rivals: Option<Rivals<'_>>,
    ) -> Result<()> {
        let coded = &self.scan.coded;
        let mut screen = Screen::new(coded, &self.scan.test, rivals)?;
        let sample = entries.start..entries.start + (entries.len() / 8).clamp(1, BLOCK / 8);
        let sample = Block::of_list_end(coded, &list.end, sample)?;
        screen.tune(&sample, walked.unread(&sample), entries.len(), false);
        let mut judge = screen.judge();
        let mut unjudged = Vec::new();
        for entries in pieces(entries, BLOCK) {
            self.scan.context.check()?;
            let block = Block::of_list_end(coded, &list.end, entries.clone())?;
            let passed = screen.pass(&block, walked.unread(&block));
            // The first rows of every list lie together at the start of the table.
            if passed.len() > block.len / DENSE && entries.start < FORECAST_SAMPLE {
                unjudged.extend(passed.iter().map(|entry| entry + entries.start as u32));
            } else {
                screen.examine(&block, &passed, entries.start, &mut judge);
            }
        }
        judge.rename(|entries| list.end.positions(entries))?;
        let mut rows = judge.settle()?;
        rows.extend(list.end.positions(&unjudged)?);
        rows.sort_unstable();
        self.scan.feed_rows(&rows)
    }
}

impl List<'_> {
    fn entries(&self) -> usize {
        self.end.entries_before(self.end.runs())
    }
}

/// The least number of a range that `holds` for, or the range's end. It must hold from there on.
fn least_with(mut range: Range<usize>, mut holds: impl FnMut(usize) -> bool) -> usize {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        if holds(middle) { range.end = middle } else { range.start = middle + 1 }
    }
    range.end
}
