//! Thinning a front to one row for each box of a grid, while the table is scanned.
//!
//! This is the archive of Laumanns, Thiele, Deb and Zitzler (2002), "Combining convergence and
//! diversity in evolutionary multiobjective optimization". Boxes are points themselves, so the
//! kernel finds those that no other dominates, and each of them keeps the row nearest to its best
//! corner. That row is in the skyline, as one that dominated it would lie in a better box, or
//! nearer in the same one. Bands and layers are those of the boxes.

mod axis;
mod grid;
mod sink;

use crate::Result;
use crate::kernel::Keep;
use crate::scan::{Access, Scanned, Spec};
use crate::skyline::Found;
use grid::Grid;
use sink::BoxSink;
use std::ops::RangeInclusive;

/// The sizes that a box may have. Within them, the boxes of all floats can be numbered in 64 bits.
pub(crate) const SIZES: RangeInclusive<f64> = 1e-100..=1e100;

/// Scans a table for the rows of the wanted boxes, given their size on each criterion that has one.
pub(crate) fn find(
    access: &Access<'_>,
    spec: &Spec,
    sizes: &[Option<f64>],
    keep: Keep,
) -> Result<(Found, Scanned)> {
    let has_parts = !spec.partition.columns().is_empty();
    let start = |dimensions| {
        let grid = Grid::new(spec, &access.schema(), sizes, dimensions);
        Ok(BoxSink::new(grid, keep, has_parts, access.context))
    };
    let (sink, scanned) = access.scan(spec, start)?;
    let found = sink.finish()?;
    access.note_left_out(spec, scanned, found.members.len());
    Ok((found, scanned))
}
