//! Masks, layers and hypervolumes of plain NumPy arrays, which optimisers ask for all the time.

use crate::arrays::View;
use crate::errors::Raise;
use crate::runner::Runner;
use crate::table::FEW_CELLS;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use skysift::{ArrayColumn, Resources, bindings};

type Bytes<'py> = Option<Bound<'py, PyByteArray>>;

/// A byte for each row, which is one if the row is in the skyline. `None` if it takes a query.
#[pyfunction]
pub fn mask_of_array<'py>(array: &Bound<'py, PyAny>, maximise: Vec<bool>) -> PyResult<Bytes<'py>> {
    let Some(depths) = depths(array, &maximise, false)? else { return Ok(None) };
    let mask = PyByteArray::new_with(array.py(), depths.len(), |mask| {
        for (byte, &depth) in mask.iter_mut().zip(&depths) {
            *byte = u8::from(depth == 0);
        }
        Ok(())
    });
    mask.map(Some)
}

/// Each row's layer from 1, in four bytes. `None` if it takes a query.
#[pyfunction]
pub fn layers_of_array<'py>(
    array: &Bound<'py, PyAny>,
    maximise: Vec<bool>,
) -> PyResult<Bytes<'py>> {
    let Some(depths) = depths(array, &maximise, true)? else { return Ok(None) };
    let layers = PyByteArray::new_with(array.py(), 4 * depths.len(), |layers| {
        for (bytes, depth) in layers.chunks_exact_mut(4).zip(&depths) {
            bytes.copy_from_slice(&(depth + 1).to_ne_bytes());
        }
        Ok(())
    });
    layers.map(Some)
}

/// The hypervolume of all the rows. `None` if it takes a query.
#[pyfunction]
pub fn hypervolume_of_array(
    array: &Bound<'_, PyAny>,
    maximise: Vec<bool>,
    reference: Vec<f64>,
) -> PyResult<Option<f64>> {
    // With more criteria even a small array can take long, and must be open to Ctrl-C.
    let few_cells = if maximise.len() <= 6 { FEW_CELLS } else { 0 };
    on_columns(array, few_cells, |columns, resources| {
        bindings::hypervolume_of_columns(columns, &maximise, &reference, resources)
    })
}

fn depths(
    array: &Bound<'_, PyAny>,
    maximise: &[bool],
    all_layers: bool,
) -> PyResult<Option<Vec<u32>>> {
    on_columns(array, FEW_CELLS, |columns, resources| {
        bindings::depths_of_columns(columns, maximise, all_layers, resources)
    })
}

/// Works on an array's columns, if they can be read in place. Up to `few_cells` are not watched for
/// Ctrl-C, which would take longer than the work.
fn on_columns<T: Send>(
    array: &Bound<'_, PyAny>,
    few_cells: usize,
    work: impl Fn(&[ArrayColumn], &Resources) -> skysift::Result<Option<T>> + Sync,
) -> PyResult<Option<T>> {
    let Ok(view) = View::new(array) else { return Ok(None) };
    let Ok(columns) = view.columns(std::iter::repeat(String::new())) else { return Ok(None) };
    if view.cells() <= few_cells {
        return array.py().detach(|| work(&columns, &Resources::new())).or_raise();
    }
    let runner = Runner::new(None, None, None)?;
    runner.run(array.py(), || work(&columns, &runner.resources))
}
