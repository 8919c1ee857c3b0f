//! Getting chosen rows back: from the records kept during a scan, or else by reading them again.

use super::file::{Place, TextFile};
use super::pass::Chunks;
use super::records::Records;
use super::split::{Index, Record};
use crate::runtime::{Context, into_inner, lock};
use crate::{Error, Result};
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

/// Kept records may take one part in this many of the memory budget.
const BUDGET_SHARE: usize = 8;

/// Some records of one batch, as they were written.
struct Kept {
    rows: Vec<u64>,
    lines: Vec<u64>,
    text: String,
    bytes: usize,
}

/// What earlier passes have left for finding rows.
pub(super) struct Recall {
    /// Known after the first whole pass.
    chunks: OnceLock<Chunks>,
    kept: Mutex<Vec<Arc<Kept>>>,
    /// The memory taken by what every file of the table has kept.
    kept_bytes: Arc<AtomicUsize>,
}

/// The part of ascending `rows` that lies within `range`.
fn within(rows: &[u64], range: Range<u64>) -> &[u64] {
    &rows[rows.partition_point(|&row| row < range.start)
        ..rows.partition_point(|&row| row < range.end)]
}

impl Recall {
    pub(super) fn new(kept_bytes: Arc<AtomicUsize>) -> Self {
        Self { chunks: OnceLock::new(), kept: Mutex::default(), kept_bytes }
    }

    /// Takes note of the result of a pass.
    pub(super) fn learn(&self, chunks: Option<Chunks>) {
        if let Some(chunks) = chunks {
            self.chunks.get_or_init(|| chunks);
        }
    }

    pub(super) fn rows(&self) -> Option<u64> {
        Some(self.chunks.get()?.last()?.end.row - 1)
    }

    pub(super) fn forget_kept(&self) {
        self.kept_bytes.fetch_sub(lock(&self.kept).drain(..).map(|kept| kept.bytes).sum(), Relaxed);
    }

    /// Keeps the records of a batch that `hints` picks, if there is room.
    pub(super) fn keep(
        &self,
        records: &Records<'_>,
        batch: &[Record],
        first_row: u64,
        hints: &[u32],
        context: &Context,
    ) {
        let picked = || hints.iter().map(|&hint| &batch[hint as usize]);
        let len: usize = picked().map(|record| records.written(record).len() + 1).sum();
        let bytes = len + 16 * hints.len() + 2 * size_of::<Kept>();
        let claim =
            |held: usize| Some(held + bytes).filter(|&all| all <= context.memory / BUDGET_SHARE);
        if hints.is_empty() || self.kept_bytes.fetch_update(Relaxed, Relaxed, claim).is_err() {
            return;
        }
        let mut text = String::with_capacity(len);
        picked().for_each(|record| text.extend([records.written(record), "\n"]));
        let rows = hints.iter().map(|&hint| first_row + u64::from(hint)).collect();
        let lines = picked().map(|record| record.line).collect();
        lock(&self.kept).push(Arc::new(Kept { rows, lines, text, bytes }));
    }

    /// Hands the records of ascending `rows` to `read`, some at a time and from several threads,
    /// and gives the results in row order.
    pub(super) fn visit<T: Send>(
        &self,
        file: &TextFile,
        rows: &[u64],
        context: &Context,
        read: impl Fn(&Records<'_>, &[Record]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let Some(pieces) = self.kept_pieces(rows) else {
            return self.reread(file, rows, context, read);
        };
        context.map_each(pieces, |(kept, picks)| {
            let mut index = Index::default();
            let built = file.index(kept.text.as_bytes(), &mut index);
            let text = file.number(kept.text.as_bytes(), &mut index, built, 0)?;
            let record = |at: usize| index.records[at].on_line(kept.lines[at]);
            let picked: Vec<_> = picks.into_iter().map(record).collect();
            Ok(read(&Records { text, index: &index, dialect: file.dialect }, &picked))
        })
    }

    /// Where among the kept records `rows` are, if they all are.
    fn kept_pieces(&self, mut rows: &[u64]) -> Option<Vec<(Arc<Kept>, Vec<usize>)>> {
        let mut all = lock(&self.kept);
        all.sort_by_key(|kept| kept.rows[0]);
        let mut pieces = Vec::new();
        while let Some(first) = rows.first() {
            let kept = &all[all.partition_point(|kept| kept.rows[0] <= *first).checked_sub(1)?];
            let picks: Vec<_> =
                rows.iter().map_while(|row| kept.rows.binary_search(row).ok()).collect();
            rows = rows.get(picks.len()..).filter(|_| !picks.is_empty())?;
            pieces.push((kept.clone(), picks));
        }
        Some(pieces)
    }

    fn reread<T: Send>(
        &self,
        file: &TextFile,
        rows: &[u64],
        context: &Context,
        read: impl Fn(&Records<'_>, &[Record]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let plan: Option<Chunks> = self.chunks.get().map(|chunks| {
            let is_wanted =
                |chunk: &&Range<Place>| !within(rows, chunk.start.row..chunk.end.row).is_empty();
            chunks.iter().filter(is_wanted).cloned().collect()
        });
        let results = Mutex::new(Vec::new());
        let found = AtomicUsize::new(0);
        let chunks = file.pass(plan.as_deref(), context, &|first_row, records| {
            let end = first_row + records.all().len() as u64;
            let record = |row: &u64| records.all()[(row - first_row) as usize];
            let picked: Vec<_> = within(rows, first_row..end).iter().map(record).collect();
            if !picked.is_empty() {
                found.fetch_add(picked.len(), Relaxed);
                let result = read(records, &picked);
                lock(&results).push((first_row, result));
            }
            let more = rows.last().is_some_and(|&last| last >= end);
            Ok(if more { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        self.learn(chunks);
        if found.into_inner() != rows.len() {
            let last = rows.last().unwrap_or(&0);
            return Err(Error::input(format!("{} has no row {last}", file.name())));
        }
        let mut results = into_inner(results);
        results.sort_by_key(|&(first_row, _)| first_row);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}
