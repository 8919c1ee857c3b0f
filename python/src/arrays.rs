//! NumPy arrays, read in place through `__array_interface__`.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use skysift::ArrayColumn;
use skysift::bindings::{Element, strided_column};
use std::panic::AssertUnwindSafe;
use std::ptr::NonNull;
use std::sync::Arc;

/// An array of one or two dimensions. The first has one column.
pub struct View {
    start: *const u8,
    /// NumPy's letter for the kind of element, and the element's size.
    element: (char, usize),
    rows: usize,
    columns: usize,
    row_stride: isize,
    column_stride: isize,
    owner: Arc<AssertUnwindSafe<Py<PyAny>>>,
}

impl View {
    pub fn new(array: &Bound<'_, PyAny>) -> PyResult<Self> {
        let py = array.py();
        let interface = array.getattr(intern!(py, "__array_interface__"))?;
        let (address, _): (usize, bool) = interface.get_item(intern!(py, "data"))?.extract()?;
        let shape: Vec<usize> = interface.get_item(intern!(py, "shape"))?.extract()?;
        let strides: Option<Vec<isize>> = interface.get_item(intern!(py, "strides"))?.extract()?;
        let typestr = interface.get_item(intern!(py, "typestr"))?;
        let element = element(typestr.extract()?).ok_or_else(unreadable)?;
        let (rows, columns) = match shape[..] {
            [rows] => (rows, 1),
            [rows, columns] => (rows, columns),
            _ => return Err(unreadable()),
        };
        let (row_stride, column_stride) = match strides.as_deref() {
            Some(&[row]) => (row, 0),
            Some(&[row, column]) => (row, column),
            _ => ((columns * element.1) as isize, element.1 as isize),
        };
        let owner = Arc::new(AssertUnwindSafe(array.clone().unbind()));
        let start = std::ptr::with_exposed_provenance(address);
        Ok(Self { start, element, rows, columns, row_stride, column_stride, owner })
    }

    pub fn cells(&self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    /// Its columns, under the next of `names`.
    pub fn columns(&self, names: impl Iterator<Item = String>) -> PyResult<Vec<ArrayColumn>> {
        let element = match self.element {
            ('b', 1) => Element::Bool,
            ('i', 1) => Element::I8,
            ('i', 2) => Element::I16,
            ('i', 4) => Element::I32,
            ('i', 8) => Element::I64,
            ('u', 1) => Element::U8,
            ('u', 2) => Element::U16,
            ('u', 4) => Element::U32,
            ('u', 8) => Element::U64,
            ('f', 4) => Element::F32,
            ('f', 8) => Element::F64,
            _ => return Err(unreadable()),
        };
        let column = |(column, name): (usize, String)| {
            let start = self.start.wrapping_offset(column as isize * self.column_stride);
            let owner = self.owner.clone();
            // SAFETY: the array interface promises these elements for as long as the array lives.
            // As with any NumPy routine that releases the GIL, callers must not write meanwhile.
            unsafe { strided_column(name, element, start, self.row_stride, self.rows, owner) }
        };
        Ok((0..self.columns).zip(names).map(column).collect())
    }

    /// The memory of a contiguous array of one dimension.
    pub fn buffer(self) -> PyResult<arrow_buffer::Buffer> {
        let is_contiguous = self.columns == 1 && self.row_stride == self.element.1 as isize;
        let start = NonNull::new(self.start.cast_mut()).filter(|_| is_contiguous);
        let start = start.ok_or_else(unreadable)?;
        let bytes = self.rows * self.element.1;
        // SAFETY: as for the columns, and the elements leave no gaps.
        Ok(unsafe { arrow_buffer::Buffer::from_custom_allocation(start, bytes, self.owner) })
    }
}

/// Reads a type such as `<f8`, if it is in the machine's byte order.
fn element(typestr: &str) -> Option<(char, usize)> {
    let native = if cfg!(target_endian = "little") { '<' } else { '>' };
    let mut rest = typestr.strip_prefix([native, '|'])?.chars();
    Some((rest.next()?, rest.as_str().parse().ok()?))
}

fn unreadable() -> PyErr {
    PyTypeError::new_err("this array cannot be read in place")
}
