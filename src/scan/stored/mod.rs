//! Scanning a store, until no unread row can matter.
//!
//! This is phase 1 of Han, Wang, Li and Gao (2022), "Efficient computation of G-Skyline groups on
//! massive data", stopping on values rather than ranks. Rows are read best first, and the store
//! knows each column's best value among those that are left. No unread row is better than that
//! *threshold* anywhere, so once the rows read so far rule the threshold out, they rule out every
//! unread row: whatever ties, filters and missing values there are.
//!
//! The base is read from the ends of the query's own lists if that is likely to be enough
//! ([`list_ends`]), and otherwise in presorted order ([`table`]). Deltas are in no order, and are read
//! whole. Either way rows come in waves, and a [`screen`] made of the earlier waves' best rows
//! rules most of them out by their codes.

mod block;
mod cells;
mod conditions;
mod corners;
mod grid;
mod judge;
mod list_ends;
mod matching;
mod omitted;
mod screen;
mod segment_plan;
mod table;
mod view;

pub(super) use matching::count_matching;
pub(super) use segment_plan::has_few_parts;
pub(crate) use view::StoreView;

use super::plan::Plan;
use super::{Missing, Scanned, Sink};
use crate::Result;
use crate::kernel::Sieve;
use crate::message::{message, option};
use crate::runtime::{Context, pieces};
use crate::store::{Reader, SegmentReader};
use crate::value::{Column, Extent};
use conditions::Test;
use segment_plan::SegmentPlan;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The most rows whose keys are fed to the sink at a time.
const BATCH: usize = 1 << 15;
/// The rows that a sieve is tuned on, where it must work on keys.
const SIEVE_SAMPLE: usize = 1024;

/// How a store's base is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Route {
    /// Whichever way is likely to read the least.
    Shortest,
    /// In presorted order, with rows screened by their codes.
    Presorted,
    /// As the paper does: every row's keys in presorted order, on one thread, until the sink has enough.
    InOrder,
}

pub(super) fn scan(
    view: &StoreView,
    reader: &Reader<'_>,
    plan: &Plan<'_>,
    sink: &dyn Sink,
    route: Route,
    context: &Context,
) -> Result<Scanned> {
    note_unsorted_criteria(reader, plan, context);
    let mut scanned = Scanned { total: reader.manifest.rows(), ..Scanned::default() };
    for segment in view.segments(reader) {
        let coded = SegmentPlan::new(segment, plan)?;
        // Rows that lack a criterion are found apart, so that stopping early changes neither the
        // notice nor the error.
        let drops_gaps = coded.is_ranked && plan.spec.missing != Missing::Worst;
        if drops_gaps {
            scanned.skipped += matching::count_skipped(&coded, context)?;
        }
        let test = Test::new(&coded, drops_gaps)?;
        let scan = SegmentScan { coded, test, sink, context, skipped: AtomicU64::new(0) };
        let ends = match route {
            Route::Shortest => list_ends::walk(&scan)?,
            Route::Presorted | Route::InOrder => list_ends::Walked::default(),
        };
        let in_table = match route {
            Route::InOrder => table::walk_in_order(&scan)?,
            _ if ends.is_finished => 0,
            _ => table::walk(&scan, &ends)?,
        };
        scanned.read += (ends.entries + in_table).min(segment.stored.rows) as u64;
        if !drops_gaps {
            scanned.skipped += scan.skipped.into_inner();
        }
    }
    if !plan.spec.quiet {
        omitted::omissions(view, reader, plan, context)?.report(plan.spec, &plan.schema, context);
    }
    Ok(scanned)
}

fn note_unsorted_criteria(reader: &Reader<'_>, plan: &Plan<'_>, context: &Context) {
    for axis in &plan.axes {
        // A computed column is not in the manifest.
        let Some(entry) = reader.manifest.columns.get(axis.criterion.column) else { continue };
        let maximise = axis.criterion.maximise;
        let is_presorted = if maximise { entry.max } else { entry.min };
        if !is_presorted && entry.kind.is_orderable() {
            let name = &entry.name;
            let notice = message![
                "{name:?} is not presorted for ",
                option(if maximise { "max" } else { "min" }),
                ", so more of the store is read"
            ];
            context.notice(notice.in_column(name));
        }
    }
}

/// The scan of one segment: where its rows go, whichever way they are read.
struct SegmentScan<'a> {
    coded: SegmentPlan<'a>,
    test: Test<'a>,
    sink: &'a dyn Sink,
    context: &'a Context,
    /// The rows fed so far that lack a criterion.
    skipped: AtomicU64,
}

impl<'a> SegmentScan<'a> {
    fn segment(&self) -> &'a SegmentReader<'a> {
        self.coded.segment.stored
    }

    /// The sink's sieve, if rows that it rejects need not be seen.
    fn sieve(&self) -> Option<Arc<Sieve>> {
        self.sink.sieve().filter(|_| self.coded.is_ranked)
    }

    /// Whether a row could matter whose keys lie within each slot's extent, where that is known.
    fn may_matter(&self, sieve: Option<&Sieve>, extents: &[Option<Extent>]) -> bool {
        let plan = self.coded.plan;
        let known = |slot: usize| extents[slot];
        // A row of a part that has not been seen yet matters, however bad it is.
        let knows_all_parts = self.coded.most_parts.is_some_and(|parts| plan.parts() >= parts);
        let rejects = |sieve| plan.rejects_in_every_part(sieve, plan.best_point(&known));
        plan.may_match(&known) && !(knows_all_parts && sieve.is_some_and(rejects))
    }

    /// Hands the sink some ascending rows.
    fn feed_rows(&self, rows: &[u32]) -> Result<()> {
        for rows in rows.chunks(BATCH) {
            self.context.check()?;
            self.segment().announce_numbers(rows);
            let columns = self.coded.take(rows)?;
            self.feed(&columns, &self.segment().ids(rows)?)?;
        }
        Ok(())
    }

    /// Hands the sink consecutive rows.
    fn feed_range(&self, rows: Range<usize>) -> Result<()> {
        for rows in pieces(rows, BATCH) {
            self.context.check()?;
            self.feed(&self.coded.read(rows.clone())?, &self.segment().ids_of_range(rows)?)?;
        }
        Ok(())
    }

    fn feed(&self, columns: &[Column], ids: &[u64]) -> Result<()> {
        let fed = self.coded.plan.feed(columns, &|row| Ok(ids[row as usize]), self.sink)?;
        self.skipped.fetch_add(fed.skipped, Relaxed);
        Ok(())
    }

    /// Has the sink make a new sieve. Where codes cannot screen rows the sieve must, so it is then
    /// tuned on the rows from `next` on.
    fn refresh(&self, next: usize) -> Result<()> {
        let rows = if self.coded.codes_every_criterion() { 0 } else { SIEVE_SAMPLE };
        let sample = next..self.segment().rows.min(next + rows);
        let columns = self.coded.read(sample.clone())?;
        let id = |row: u32| Ok(self.segment().ids(&[sample.start as u32 + row])?[0]);
        let prepared = self.coded.plan.prepare_or_note(&columns, &id)?;
        self.sink.refresh(&prepared.strips())
    }
}
