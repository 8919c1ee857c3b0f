//! The quickest way from an array of numbers to its skyline or its layers.

use crate::kernel::Keep;
use crate::runtime::Context;
use crate::skyline::{Matrix, rank_at_once};
use crate::{ArrayColumn, Resources, Result};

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
