//! The library's errors as Python exceptions, and its notices as Python objects.

use crate::wording::{keyword, word};
use pyo3::exceptions::*;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use skysift::{Error, ErrorKind};
use std::io;

pub trait Raise<T> {
    /// Turns a failure into the exception that Python users would expect.
    fn or_raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match error.kind() {
            // This is no `SkysiftError`, or `except Exception` would swallow Ctrl-C.
            ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(()),
            _ => Python::attach(|py| match exception(py, &error) {
                Ok(exception) => PyErr::from_value(exception),
                Err(failure) => failure,
            }),
        })
    }
}

/// A `SkysiftError` with the error's fields.
fn exception<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let message = error.message();
    let mut options: Vec<String> = Vec::new();
    for mention in message.options() {
        let keyword = keyword(mention.name());
        if !options.contains(&keyword) {
            options.push(keyword);
        }
    }
    let fields = PyDict::new(py);
    fields.set_item("file", message.file().map(|path| path.as_os_str()))?;
    fields.set_item("line", message.line())?;
    fields.set_item("position", message.row().map(|number| number.saturating_sub(1)))?;
    fields.set_item("column", message.column())?;
    fields.set_item("value", message.value())?;
    fields.set_item("options", options)?;
    let arguments = (builtin_class(py, error), word(message));
    py.import("skysift._errors")?.call_method("error", arguments, Some(&fields))
}

/// The built-in class that the exception also belongs to.
fn builtin_class<'py>(py: Python<'py>, error: &Error) -> Bound<'py, PyType> {
    if let Some(kind) = error.io_kind() {
        return PyErr::from(io::Error::from(kind)).get_type(py);
    }
    let wants_memory = error.message().options().iter().any(|option| option.name() == "memory");
    match error.kind() {
        ErrorKind::Limit if wants_memory => py.get_type::<PyMemoryError>(),
        ErrorKind::Usage | ErrorKind::Input | ErrorKind::Limit => py.get_type::<PyValueError>(),
        ErrorKind::Exists => py.get_type::<PyFileExistsError>(),
        ErrorKind::Locked => py.get_type::<PyBlockingIOError>(),
        _ => py.get_type::<PyOSError>(),
    }
}

/// A notice in Python's terms. `kind` is the name of a variant of `NoticeKind`.
#[pyclass(frozen, get_all, module = "skysift._native")]
pub struct Notice {
    kind: String,
    text: String,
}

#[pymethods]
impl Notice {
    #[new]
    fn new(kind: String, text: String) -> Self {
        Self { kind, text }
    }
}

/// The notices of the rows that were left out of a table, given the report of each part.
#[pyfunction]
pub fn left_out_notices(parts: Vec<String>) -> PyResult<Vec<Notice>> {
    Ok(notices(&skysift::bindings::left_out_notices(&parts).or_raise()?))
}

pub fn notices(notices: &[skysift::Notice]) -> Vec<Notice> {
    let convert = |notice: &skysift::Notice| Notice {
        kind: format!("{:?}", notice.kind()),
        text: word(notice.message()),
    };
    notices.iter().map(convert).collect()
}
