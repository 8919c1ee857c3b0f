//! Masks and layers of plain NumPy arrays, which optimisers ask for thousands of times a second.

use crate::arrays::View;
use crate::errors::Raise;
use crate::runner::Runner;
use crate::table::FEW_CELLS;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use skysift::{Resources, bindings};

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

fn depths(
    array: &Bound<'_, PyAny>,
    maximise: &[bool],
    all_layers: bool,
) -> PyResult<Option<Vec<u32>>> {
    let Ok(view) = View::new(array) else { return Ok(None) };
    let Ok(columns) = view.columns(std::iter::repeat(String::new())) else { return Ok(None) };
    let rank = |resources: &Resources| {
        bindings::depths_of_columns(&columns, maximise, all_layers, resources)
    };
    if view.cells() <= FEW_CELLS {
        return array.py().detach(|| rank(&Resources::new())).or_raise();
    }
    let runner = Runner::new(None, None, None)?;
    runner.run(array.py(), || rank(&runner.resources))
}
