//! Keyword arguments, already checked and made uniform in Python, as the library's options.

use crate::errors::Raise;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use skysift::Missing;
use skysift::bindings::{self, Purpose};

type Strings = Vec<String>;

#[pyclass(frozen, module = "skysift._native")]
pub struct Query {
    pub options: skysift::Query,
    /// Whether it names an algorithm, which may be slow even on a small table.
    pub names_algorithm: bool,
}

#[pymethods]
impl Query {
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut query = skysift::Query::new();
        for (key, value) in options {
            query = match key.extract::<&str>()? {
                "min" => query.min(value.extract::<Strings>()?),
                "max" => query.max(value.extract::<Strings>()?),
                "by" => query.by(value.extract::<Strings>()?),
                "select" => query.select(value.extract::<Strings>()?),
                "where" => value.extract::<Strings>()?.iter().fold(query, skysift::Query::filter),
                "having" => value.extract::<Strings>()?.iter().fold(query, skysift::Query::having),
                "missing" => query.missing(missing(value.extract()?)?),
                "algorithm" => query.algorithm(value.extract::<&str>()?),
                "band" => query.band(value.extract()?),
                "layers" => query.layers(value.extract()?),
                "limit" => query.limit(value.extract()?),
                "distinct" => query.distinct(value.is_truthy()?),
                "all" => query.all(value.is_truthy()?),
                "order" => {
                    let orders = value.extract::<Vec<(String, Strings)>>()?.into_iter();
                    orders.fold(query, |query, (column, levels)| query.order(column, levels))
                }
                "take" => {
                    let (column, quotas): (String, Vec<(String, usize, usize)>) =
                        value.extract()?;
                    let quotas = quotas.into_iter().map(|(name, low, high)| (name, low..=high));
                    query.take(column, quotas)
                }
                other => return Err(unknown(other)),
            };
        }
        Ok(Self { options: query, names_algorithm: options.contains("algorithm")? })
    }

    /// The indices of the criteria, of the columns to read and of the columns to show.
    fn usage(&self, names: Strings, command: &str, k: usize) -> PyResult<[Vec<usize>; 3]> {
        let usage = bindings::usage(&self.options, names, purpose(command, k)).or_raise()?;
        Ok([usage.criteria, usage.read, usage.selected])
    }
}

pub fn purpose(command: &str, k: usize) -> Purpose {
    match command {
        "groups" => Purpose::Groups(k),
        "combos" => Purpose::Combos(k),
        "cube" | "why" => Purpose::Cube,
        _ => Purpose::Skyline,
    }
}

fn missing(policy: &str) -> PyResult<Missing> {
    match policy {
        "skip" => Ok(Missing::Skip),
        "worst" => Ok(Missing::Worst),
        "error" => Ok(Missing::Error),
        _ => Err(PyValueError::new_err(format!(
            "missing={policy:?} is not a policy; choose \"skip\", \"worst\" or \"error\""
        ))),
    }
}

fn unknown(key: &str) -> PyErr {
    PyTypeError::new_err(format!("there is no option {key:?}"))
}

#[pyclass(frozen, module = "skysift._native")]
pub struct ReadOptions(pub skysift::ReadOptions);

#[pymethods]
impl ReadOptions {
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut read = skysift::ReadOptions::new();
        for (key, value) in options {
            read = match key.extract::<&str>()? {
                "header" => read.header(value.extract()?),
                "delimiter" => read.delimiter(value.extract()?),
                "decimal" => read.decimal(value.extract()?),
                "encoding" => read.encoding(value.extract::<&str>()?),
                "date_order" => read.date_order(value.extract::<&str>()?),
                "sheet" => read.sheet(value.str()?.to_string()),
                "types" => {
                    let types = value.extract::<Vec<(String, String)>>()?.into_iter();
                    types.fold(read, |read, (column, name)| read.column_type(column, name))
                }
                other => return Err(unknown(other)),
            };
        }
        Ok(Self(read))
    }
}
