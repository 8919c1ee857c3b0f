//! An answer as columns, which leave as Python lists or as an Arrow stream.

use crate::arrow::{STREAM_CAPSULE, invalid};
use crate::values::{cell, to_python};
use arrow_array::RecordBatchIterator;
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::Int64Type;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};
use skysift::AnswerTable;
use skysift::bindings::ArrowAnswer;

#[pyclass(frozen, module = "skysift._native")]
pub struct Sheet(ArrowAnswer);

impl Sheet {
    pub fn of(answer: &AnswerTable<'_>) -> skysift::Result<Self> {
        ArrowAnswer::collect(answer).map(Self)
    }
}

#[pymethods]
impl Sheet {
    fn __len__(&self) -> usize {
        self.0.batches.iter().map(|batch| batch.num_rows()).sum()
    }

    fn names(&self) -> Vec<String> {
        self.0.schema.fields().iter().map(|field| field.name().clone()).collect()
    }

    /// The first `most` values of a column.
    fn values<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        most: usize,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let column =
            self.0.schema.index_of(name).map_err(|_| PyKeyError::new_err(name.to_owned()))?;
        let arrays = self.0.batches.iter().map(|batch| batch.column(column));
        let cells = arrays.flat_map(|array| (0..array.len()).map(move |row| cell(array, row)));
        cells.take(most).map(|value| to_python(py, value)).collect()
    }

    /// The positions as 64-bit integers in the machine's byte order.
    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let column = self.0.schema.index_of(ArrowAnswer::POSITION).map_err(invalid)?;
        let mut bytes = Vec::new();
        for batch in &self.0.batches {
            let positions = batch.column(column).as_primitive::<Int64Type>();
            bytes.extend_from_slice(positions.values().inner());
        }
        Ok(PyBytes::new(py, &bytes))
    }

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The protocol lets a producer keep to its own schema.
        drop(requested_schema);
        let reader = RecordBatchIterator::new(
            self.0.batches.clone().into_iter().map(Ok),
            self.0.schema.clone(),
        );
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), STREAM_CAPSULE)
    }
}
