//! What all answers have: rows, counts, and a report of the work.

use crate::runtime::{Context, lock};
use crate::scan::{Access, Data, Scanned};
use crate::value::Column;
use crate::{Field, Notice, Result, Value, kernel};
use num_bigint::BigUint;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Rows of a table in the order of their numbers, with the selected columns.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub(super) ids: Vec<u64>,
    pub(super) numbers: Vec<u64>,
    pub(super) fields: Vec<Field>,
    pub(crate) columns: Vec<Column>,
}

impl Rows {
    /// `ids` ascend.
    pub(super) fn fetch(access: &Access<'_>, ids: Vec<u64>, selection: &[usize]) -> Result<Self> {
        Self::fetch_unless(access, ids, selection, |_| None)
    }

    /// As [`Self::fetch`], given the `values` of some `columns` of the same rows.
    pub(super) fn fetch_beside(
        access: &Access<'_>,
        ids: Vec<u64>,
        selection: &[usize],
        (columns, values): (&[usize], &[Column]),
    ) -> Result<Self> {
        let known =
            |column| Some(values[columns.iter().position(|&other| other == column)?].clone());
        Self::fetch_unless(access, ids, selection, known)
    }

    /// As [`Self::fetch`], reading only the columns that are not `known` already.
    pub(super) fn fetch_unless(
        access: &Access<'_>,
        ids: Vec<u64>,
        selection: &[usize],
        known: impl Fn(usize) -> Option<Column>,
    ) -> Result<Self> {
        access.require_room(ids.len(), selection.len())?;
        let known: Vec<Option<Column>> = selection.iter().map(|&column| known(column)).collect();
        let unknown: Vec<usize> = selection
            .iter()
            .zip(&known)
            .filter(|(_, known)| known.is_none())
            .map(|(&column, _)| column)
            .collect();
        let mut fetched = access.fetch(&ids, &unknown)?.into_iter();
        let schema = access.schema();
        let columns: Vec<Column> =
            known.into_iter().filter_map(|known| known.or_else(|| fetched.next())).collect();
        let field = |(&column, values): (&usize, &Column)| Field {
            kind: values.kind(),
            ..schema.fields[column].clone()
        };
        let fields = selection.iter().zip(&columns).map(field).collect();
        Ok(Self {
            numbers: ids.iter().map(|&id| access.number(id)).collect(),
            ids,
            fields,
            columns,
        })
    }

    /// How many rows there are.
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    /// Each row's `_row`: its 1-based number in the table, ascending.
    pub fn numbers(&self) -> &[u64] {
        &self.numbers
    }

    /// The index here of the row with a given number.
    pub fn position(&self, number: u64) -> Option<usize> {
        self.numbers.binary_search(&number).ok()
    }

    /// The selected columns.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The cell at an index among these rows and an index in [`Self::fields`].
    ///
    /// # Panics
    ///
    /// If either index is out of range.
    pub fn value(&self, row: usize, column: usize) -> Value<'_> {
        self.columns[column].value(row)
    }

    pub(crate) fn numbers_of(&self, members: &[u32]) -> Vec<u64> {
        members.iter().map(|&member| self.numbers[member as usize]).collect()
    }
}

/// An exact count of any size. It prints in full.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(pub(crate) BigUint);

impl Count {
    /// The count, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(count.into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The work behind an answer so far, and what the user should be told about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The name of the algorithm that was asked for.
    pub algorithm: &'static str,
    /// The rows in the table.
    pub rows_total: u64,
    /// The rows that phase 1 looked at. One that it scanned twice counts twice.
    pub rows_scanned: u64,
    /// The rows that phase 1 kept.
    pub candidates: u64,
    /// Pages of 4 KiB read, temporary files included.
    pub pages_read: u64,
    /// Pages of 4 KiB written to temporary files.
    pub pages_written: u64,
    /// The instruction set in use: `avx512`, `avx2` or `portable`.
    pub simd: &'static str,
    /// The time taken to find the candidates.
    pub phase1: Duration,
    /// The time taken to work on them.
    pub phase2: Duration,
    /// What is no error but should be shown, such as how many rows were skipped.
    pub notices: Vec<String>,
    /// The same notices as data.
    pub notice_details: Vec<Notice>,
    /// How often a published algorithm compared one row, set or bound with another.
    pub dominance_tests: Option<u64>,
    /// The sets of rows, whole or partial, that a published algorithm formed or tried to form.
    pub sets_examined: Option<u64>,
    /// The most entries that a published algorithm's priority queue held.
    pub peak_queue: Option<u64>,
    /// For `gpr` and `gpr-basic`, the part of phase 2 spent on the groups that subset reuse applies
    /// to: those whose rows have at most one dominator, and are not all in the skyline.
    pub reusable: Option<Duration>,
}

/// The scans that followed phase 1's own.
#[derive(Clone, Copy, Default)]
struct LaterScans {
    rows: u64,
    time: Duration,
}

/// Keeps the figures of one query. Clones share the time of phase 2.
#[derive(Clone)]
pub(super) struct Meter {
    pub context: Context,
    algorithm: &'static str,
    started: Instant,
    pub scanned: Scanned,
    candidates: u64,
    phase1: Duration,
    phase2: Arc<Mutex<Duration>>,
    later_scans: Arc<Mutex<LaterScans>>,
}

impl Meter {
    pub(super) fn start(algorithm: &'static str, context: &Context) -> Self {
        Self {
            context: context.clone(),
            algorithm,
            started: Instant::now(),
            scanned: Scanned::default(),
            candidates: 0,
            phase1: Duration::ZERO,
            phase2: Arc::default(),
            later_scans: Arc::default(),
        }
    }

    pub(super) fn end_phase1(&mut self, scanned: Scanned, candidates: usize) {
        self.scanned = scanned;
        self.candidates = candidates as u64;
        self.phase1 = self.started.elapsed();
    }

    /// Does a piece of phase 2.
    pub(super) fn time<T>(&self, work: impl FnOnce(&Context) -> T) -> T {
        let started = Instant::now();
        let result = work(&self.context);
        *lock(&self.phase2) += started.elapsed();
        result
    }

    /// Does work that reads the table again, and counts it with phase 1.
    pub(super) fn scan_again<T>(&self, data: &Data, work: impl FnOnce(&Access<'_>) -> T) -> T {
        let started = Instant::now();
        let access = Access::new(data, &self.context);
        let result = work(&access);
        let mut later = lock(&self.later_scans);
        later.rows += access.rows_read();
        later.time += started.elapsed();
        result
    }

    pub(super) fn report(&self) -> Report {
        let later = *lock(&self.later_scans);
        let work = self.context.work();
        Report {
            algorithm: self.algorithm,
            rows_total: self.scanned.total,
            rows_scanned: self.scanned.read + later.rows,
            candidates: self.candidates,
            pages_read: self.context.files.pages_read(),
            pages_written: self.context.files.pages_written(),
            simd: kernel::instruction_set(),
            phase1: self.phase1 + later.time,
            phase2: *lock(&self.phase2),
            notices: self.context.notices(),
            notice_details: self.context.notice_details(),
            dominance_tests: work.dominance_tests,
            sets_examined: work.sets_examined,
            peak_queue: work.peak_queue,
            // `auto` runs the same search, but counts no work.
            reusable: work.reusable.filter(|_| work.sets_examined.is_some()),
        }
    }
}

impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report().fmt(f)
    }
}
