//! What can take a scan's points.

use crate::Result;
use crate::kernel::{Collector, Index, Points, Sieve, Strip};
use crate::message::{message, option, switch};
use crate::runtime::{Context, into_inner, lock};
use crate::value::Column;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

/// Gives the id of a row of the strips.
pub(crate) type IdOf<'a> = dyn Fn(u32) -> Result<u64> + 'a;

/// The rows whose points are offered to a sink.
#[derive(Clone, Copy, Default)]
pub(crate) struct Offered<'a> {
    /// A batch of each of the spec's columns.
    pub columns: &'a [Column],
    /// The batch's row for each point, unless the points are of all its rows.
    pub rows: Option<&'a [u32]>,
}

impl Offered<'_> {
    /// The batch's row for a point.
    pub(crate) fn row(&self, point: u32) -> usize {
        self.rows.map_or(point, |rows| rows[point as usize]) as usize
    }
}

/// Takes points from several threads, in any order.
pub(crate) trait Sink: Sync {
    /// Takes a strip of keys per dimension. Returns the rows that it may keep, ascending.
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>>;

    /// As [`Self::offer`], for a sink that needs the rows' values too.
    fn offer_rows(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &IdOf<'_>,
        _rows: Offered<'_>,
    ) -> Result<Vec<u32>> {
        self.offer(strips, ids)
    }

    /// A sieve whose rejects need not be offered.
    fn sieve(&self) -> Option<Arc<Sieve>> {
        None
    }

    /// Brings the sieve up to date, tuned for rows like `sample`.
    fn refresh(&self, _sample: &[Strip<'_, u64>]) -> Result<()> {
        Ok(())
    }

    /// Under [`Route::InOrder`](super::Route::InOrder), says that a segment begins. For each of its
    /// bands, no row from there on is better anywhere than that band's threshold.
    fn start_bands(&self, _thresholds: Points) {}

    /// The first of those bands that need not be offered, once that is known.
    fn end_of_bands(&self) -> Option<usize> {
        None
    }
}

impl Sink for Collector {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        self.offer(strips, ids)
    }

    fn sieve(&self) -> Option<Arc<Sieve>> {
        self.sieve()
    }

    fn refresh(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        self.merge(sample)
    }
}

/// Keeps the points that are at most one of some corners.
pub(crate) struct Within<'a> {
    /// The corners, inverted so that the index's "below" is "above".
    corners: Index,
    ids: Mutex<Vec<u64>>,
    /// The memory that each row will take in the end.
    row_bytes: usize,
    context: &'a Context,
}

impl<'a> Within<'a> {
    pub(crate) fn new(corners: &Points, row_bytes: usize, context: &'a Context) -> Result<Self> {
        let inverted = Points::from_keys(
            corners.dimensions(),
            corners.keys().iter().map(|key| !key).collect(),
        );
        Ok(Self {
            corners: Index::new(&inverted, None, context)?,
            ids: Mutex::default(),
            row_bytes,
            context,
        })
    }

    /// The ids, ascending.
    pub(crate) fn finish(self) -> Vec<u64> {
        let mut ids = into_inner(self.ids);
        ids.sort_unstable();
        ids
    }
}

impl Sink for Within<'_> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let inverted: Vec<_> =
            strips.iter().map(|strip| Strip { flip: !strip.flip, ..*strip }).collect();
        let points = Points::gather(&inverted, 0..strips[0].values.len());
        let within = points
            .iter()
            .zip(0..)
            .filter(|(point, _)| self.corners.below(point, |_| ControlFlow::Break(())));
        let rows: Vec<u32> = within.map(|(_, row)| row).collect();
        let new: Vec<u64> = rows.iter().map(|&row| ids(row)).collect::<Result<_>>()?;
        let mut all = lock(&self.ids);
        all.extend(new);
        self.context.require_memory(
            all.len() * self.row_bytes,
            "the rows of the tied combos",
            || message!["leave out ", switch("all"), ", or add a ", option("where"), " filter"],
        )?;
        Ok(rows)
    }
}
