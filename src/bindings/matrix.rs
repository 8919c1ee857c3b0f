//! The quickest way from an array of numbers to its skyline, its layers or its hypervolume.

use crate::kernel::Keep;
use crate::query::choosing::{Costs, tidy};
use crate::runtime::Context;
use crate::skyline::{Matrix, rank_at_once};
use crate::{ArrayColumn, Resources, Result, choose};

/// For each row, the number of layers above it: up to one, unless `all_layers` is set. The columns
/// are the criteria, and equally long. It gives nothing where a query on them would do better, as
/// it does if a value is missing.
pub fn depths_of_columns(
    columns: &[ArrayColumn],
    maximise: &[bool],
    all_layers: bool,
    resources: &Resources,
) -> Result<Option<Vec<u32>>> {
    let is_usable = (1..=crate::query::MAX_CRITERIA).contains(&columns.len());
    if !is_usable || maximise.len() != columns.len() {
        return Ok(None);
    }
    let flips: Vec<u64> = maximise.iter().map(|&maximise| if maximise { !0 } else { 0 }).collect();
    let matrix = Matrix {
        rows: columns[0].len(),
        flips: &flips,
        read: &|column, rows| columns[column].read(rows),
    };
    let keep = if all_layers { Keep::ALL_LAYERS } else { Keep::Band(1) };
    rank_at_once(&matrix, keep, &Context::new(resources))
}

/// The hypervolume of all the rows, without finding their skyline first. The columns are the
/// criteria, and equally long. It gives nothing where a query on them would do better.
pub fn hypervolume_of_columns(
    columns: &[ArrayColumn],
    maximise: &[bool],
    reference: &[f64],
    resources: &Resources,
) -> Result<Option<f64>> {
    let is_usable = (1..=crate::query::MAX_CRITERIA).contains(&columns.len())
        && [maximise.len(), reference.len()] == [columns.len(); 2]
        && reference.iter().all(|limit| limit.is_finite());
    let context = Context::new(resources);
    // Each value is held as a cost, as a side, and twice while it is sorted.
    if !is_usable || 32 * columns.len() * columns[0].len() > context.memory {
        return Ok(None);
    }
    let mut costs = Vec::new();
    let mut limits = Vec::new();
    for ((column, &maximise), &limit) in columns.iter().zip(maximise).zip(reference) {
        let values = column.read(std::slice::from_ref(&(0..column.len())));
        if values.missing().is_some() {
            return Ok(None);
        }
        costs.push(Costs::plain(maximise).of_column(&values));
        limits.push(if maximise { -limit } else { limit });
    }
    choose::hypervolume(&costs, &limits, &context).map(|volume| Some(tidy(volume)))
}
