//! Scanning files: every row once, but for the parts that their statistics rule out.

use super::extents::Extents;
use super::omissions::Counter;
use super::plan::Plan;
use super::{LeftOut, Missing, Partition, Scanned, Sink};
use crate::Result;
use crate::input::{Pass, Request, Source};
use crate::runtime::{Context, into_inner, lock};
use crate::value::{Batch, Column, Extent};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// One pass. It gives nothing if a type had to widen, and the plan with it. With `measured`, no
/// part is passed over, and that takes in every batch. Unless the spec is quiet, it leaves in
/// `left_out` what the user was told of.
pub(super) fn scan(
    source: &dyn Source,
    plan: &Plan<'_>,
    sink: &dyn Sink,
    measured: Option<&Extents>,
    left_out: &Mutex<LeftOut>,
    context: &Context,
) -> Result<Option<Scanned>> {
    let read = AtomicU64::new(0);
    let skipped = AtomicU64::new(0);
    let passed_over = AtomicBool::new(false);
    let lenient = plan.spec.lenient();
    let counter = Counter::new(plan, &lenient)?;
    // Rows that are dominated must still be seen if they could be an error, or a part of their own.
    let may_pass_over = plan.spec.missing != Missing::Error
        && plan.axes.iter().all(|axis| axis.levels.is_none())
        && !matches!(plan.spec.partition, Partition::By(_) | Partition::Keyed(_));
    let may_matter = |extents: &[Option<Extent>]| {
        if measured.is_some() {
            return true;
        }
        let known = |slot: usize| extents[slot];
        if !plan.may_match(&known) {
            // Statistics say nothing of missing values.
            lock(&counter.omissions).may_miss_gaps = true;
            return false;
        }
        // Once rows are being skipped or left out, their count is worth reading on for.
        let is_counting = skipped.load(Relaxed) > 0 || !lock(&counter.omissions).is_empty();
        let sieve = sink.sieve().filter(|_| may_pass_over && !is_counting);
        let dominated =
            sieve.is_some_and(|sieve| plan.rejects_in_every_part(&sieve, plan.best_point(&known)));
        passed_over.fetch_or(dominated, Relaxed);
        !dominated
    };
    let visit = |batch: &Batch| {
        let fed = plan.feed(&batch.columns, &|row| Ok(batch.first_row + u64::from(row)), sink)?;
        read.fetch_add(batch.rows as u64, Relaxed);
        skipped.fetch_add(fed.skipped, Relaxed);
        if let Some(extents) = measured {
            extents.add(&batch.columns);
        }
        if fed.has_omissions && !plan.spec.quiet {
            counter.add(&batch.columns);
        }
        Ok(fed.held)
    };
    let request = Request { columns: &plan.columns, may_matter: Some(&may_matter) };
    let admits = |constants: &[Option<Column>]| {
        let may_pass = measured.is_some() || plan.may_pass_with(constants);
        lock(&counter.omissions).may_miss_gaps |= !may_pass;
        may_pass
    };
    let pass = source.scan_admitted(&request, &admits, context, &visit);
    if pass.is_err() && plan.has_flaw() {
        find_first_flaw(source, plan, context);
    }
    let Pass::Complete { rows } = pass? else { return Ok(None) };
    let mut omissions = into_inner(counter.omissions);
    omissions.is_partial = passed_over.load(Relaxed);
    if !plan.spec.quiet {
        *lock(left_out) = omissions.report(plan.spec, &plan.schema, context);
    }
    Ok(Some(Scanned {
        total: rows,
        read: read.into_inner(),
        skipped: skipped.into_inner(),
        skipped_more: passed_over.into_inner(),
    }))
}

/// A scan that prunes reads a table's last part early, so the flaw that ended it may not be the
/// first. This one starts the parts in order, and each runs to its end or to its own first flaw.
fn find_first_flaw(source: &dyn Source, plan: &Plan<'_>, context: &Context) {
    let request = Request { columns: &plan.columns, may_matter: None };
    // The plan keeps the earliest flaw, which is the error that matters.
    _ = source.scan(&request, context, &|batch| {
        plan.prepare_or_note(&batch.columns, &|row| Ok(batch.first_row + u64::from(row)))?;
        Ok(Vec::new())
    });
}
