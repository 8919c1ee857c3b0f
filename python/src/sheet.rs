//! An answer as columns, which leave as Python lists or as an Arrow stream.

use crate::arrow::{STREAM_CAPSULE, invalid};
use crate::errors::Raise;
use crate::values::{cell, to_python};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator};
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};
use skysift::bindings::BatchBuilder;
use skysift::{ColumnType, Rows, Value};

const POSITION: &str = "_position";

#[pyclass(frozen, module = "skysift._native")]
pub struct Sheet(RecordBatch);

#[pymethods]
impl Sheet {
    fn __len__(&self) -> usize {
        self.0.num_rows()
    }

    fn names(&self) -> Vec<String> {
        self.0.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    /// The first `most` values of a column.
    fn values<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        most: usize,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let array =
            self.0.column_by_name(name).ok_or_else(|| PyKeyError::new_err(name.to_owned()))?;
        (0..array.len().min(most)).map(|row| to_python(py, cell(array, row))).collect()
    }

    /// The positions as 64-bit integers in the machine's byte order.
    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let column = self.0.schema().index_of(POSITION).map_err(invalid)?;
        Ok(PyBytes::new(py, &self.0.column(column).to_data().buffers()[0]))
    }

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The protocol lets a producer keep to its own schema.
        drop(requested_schema);
        let reader = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), STREAM_CAPSULE)
    }
}

/// Writes lines of `_group` if there are groups, `_position`, a row's cells and some more values.
/// An added column takes the place of one of the table's with the same name.
pub struct SheetWriter<'a> {
    rows: &'a Rows,
    shown: Vec<usize>,
    batch: BatchBuilder,
}

impl<'a> SheetWriter<'a> {
    pub fn new(rows: &'a Rows, has_groups: bool, more: &[(&str, ColumnType)]) -> Self {
        let leading = [("_group", ColumnType::Integer), (POSITION, ColumnType::Integer)];
        let (leading, fields) = (&leading[usize::from(!has_groups)..], rows.fields());
        let is_added = |name| leading.iter().chain(more).any(|(added, _)| *added == name);
        let shown: Vec<_> = (0..fields.len()).filter(|&i| !is_added(fields[i].name())).collect();
        let own = shown.iter().map(|&i| (fields[i].name(), fields[i].column_type()));
        let batch = BatchBuilder::new(leading.iter().copied().chain(own).chain(more.to_vec()));
        Self { rows, shown, batch }
    }

    /// Adds the row at an index among the rows.
    pub fn push(&mut self, group: Option<usize>, row: usize, more: &[Value<'_>]) -> PyResult<()> {
        let group = group.map(|group| Value::Integer(group as i128));
        let position = Value::Integer((self.rows.numbers()[row] - 1).into());
        let cells = self.shown.iter().map(|&column| self.rows.value(row, column));
        let line = group.into_iter().chain([position]).chain(cells).chain(more.iter().copied());
        self.batch.push(line).or_raise()
    }

    /// Adds the rows at some positions in the table.
    pub fn push_all(
        &mut self,
        group: Option<usize>,
        positions: &[u64],
        more: &[Value<'_>],
    ) -> PyResult<()> {
        positions.iter().try_for_each(|&position| {
            let row = self.rows.position(position.saturating_add(1)).ok_or_else(|| {
                PyValueError::new_err(format!("position {position} is not in this answer"))
            })?;
            self.push(group, row, more)
        })
    }

    pub fn finish(self) -> PyResult<Sheet> {
        self.batch.finish().map(Sheet).or_raise()
    }
}
