//! Arrow data from Python: through the PyCapsule interface, or put together from NumPy arrays.

use crate::arrays::View;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::{ArrayRef, StringArray, make_array};
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::ffi::CStr;

pub const STREAM_CAPSULE: &CStr = c"arrow_array_stream";

pub fn invalid(error: ArrowError) -> PyErr {
    PyValueError::new_err(format!("cannot read this table as Arrow: {error}"))
}

pub fn import_stream(source: &Bound<'_, PyAny>) -> PyResult<RecordBatchStreamReader> {
    let capsule = source.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let stream = capsule.pointer_checked(Some(STREAM_CAPSULE))?;
    // SAFETY: a capsule of this name holds a stream, which its consumer may move out.
    unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) }.map_err(invalid)
}

/// One column of a table that is more than plain numbers.
#[pyclass(frozen, module = "skysift._native")]
pub struct Column(pub ArrayRef);

#[pymethods]
impl Column {
    /// `format` is that of the Arrow C data interface, and `values` and `present` are its buffers.
    /// With `labels`, the values are indices among them.
    #[new]
    #[pyo3(signature = (format, rows, values, present, labels = None))]
    fn new(
        format: &str,
        rows: usize,
        values: &Bound<'_, PyAny>,
        present: Option<&Bound<'_, PyAny>>,
        labels: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let schema = FFI_ArrowSchema::try_new(format, Vec::new(), None).map_err(invalid)?;
        let stored = DataType::try_from(&schema).map_err(invalid)?;
        let builder = match labels {
            None => ArrayData::builder(stored),
            Some(labels) => {
                ArrayData::builder(DataType::Dictionary(stored.into(), DataType::Utf8.into()))
                    .add_child_data(StringArray::from(labels).into())
            }
        };
        let present = present.map(|bits| View::new(bits)?.buffer()).transpose()?;
        let builder = builder.len(rows).add_buffer(View::new(values)?.buffer()?);
        let data = builder.null_bit_buffer(present).align_buffers(true).build();
        Ok(Self(make_array(data.map_err(invalid)?)))
    }

    #[staticmethod]
    fn from_arrow(array: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (schema, array): (Bound<'_, PyCapsule>, Bound<'_, PyCapsule>) =
            array.call_method0("__arrow_c_array__")?.extract()?;
        let schema = schema.pointer_checked(Some(c"arrow_schema"))?.cast::<FFI_ArrowSchema>();
        let array = array.pointer_checked(Some(c"arrow_array"))?.cast::<FFI_ArrowArray>();
        // SAFETY: capsules of these names hold an array, which may be moved out, and its schema.
        let data = unsafe { from_ffi(FFI_ArrowArray::from_raw(array.as_ptr()), schema.as_ref()) };
        Ok(Self(make_array(data.map_err(invalid)?)))
    }
}
