//! Keyword arguments, already checked and made uniform in Python, as the library's options.

use crate::errors::Raise;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyRange, PyString};
use skysift::bindings::{self, Given, Purpose};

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
        let query = bindings::query_of(&pairs(options)?).or_raise()?;
        Ok(Self { options: query, names_algorithm: options.contains("algorithm")? })
    }

    /// The size of a combo, if the quotas are exact counts.
    fn implied_size(&self) -> Option<usize> {
        bindings::implied_size(&self.options)
    }

    /// The indices of the columns to read and of those to show, and the computed columns to show.
    fn usage(
        &self,
        names: Strings,
        command: &str,
        k: usize,
    ) -> PyResult<(Vec<usize>, Vec<usize>, Vec<String>)> {
        let usage = bindings::usage(&self.options, names, purpose(command, k)).or_raise()?;
        Ok((usage.read, usage.selected, usage.computed))
    }
}

pub fn purpose(command: &str, k: usize) -> Purpose {
    match command {
        "groups" => Purpose::Groups(k),
        "combos" => Purpose::Combos(k),
        "cube" => Purpose::Cube,
        "why" => Purpose::Why(k),
        _ => Purpose::Skyline,
    }
}

#[pyclass(frozen, module = "skysift._native")]
pub struct ReadOptions(pub skysift::ReadOptions);

#[pymethods]
impl ReadOptions {
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        Ok(Self(bindings::read_options_of(&pairs(options)?).or_raise()?))
    }
}

/// An entry of the library's table of options. `shape` is the name of a variant of `Shape`.
#[pyclass(frozen, get_all, module = "skysift._native")]
pub struct Keyword {
    name: &'static str,
    shape: String,
    repeats: bool,
    is_for_reading: bool,
    commands: Vec<&'static str>,
}

#[pyfunction]
pub fn keywords() -> Vec<Keyword> {
    let convert = |keyword: bindings::Keyword| Keyword {
        name: keyword.name,
        shape: format!("{:?}", keyword.shape),
        repeats: keyword.repeats,
        is_for_reading: keyword.is_for_reading,
        commands: keyword.commands,
    };
    bindings::keywords().into_iter().map(convert).collect()
}

fn pairs(dict: &Bound<'_, PyDict>) -> PyResult<Vec<(String, Given)>> {
    dict.iter().map(|(key, value)| Ok((key.extract()?, given(&value)?))).collect()
}

/// A value that is made of dicts, lists, ranges, strings, integers and booleans.
fn given(value: &Bound<'_, PyAny>) -> PyResult<Given> {
    Ok(if value.is_instance_of::<PyString>() {
        Given::Text(value.extract()?)
    } else if let Ok(dict) = value.cast::<PyDict>() {
        Given::Pairs(pairs(dict)?)
    } else if value.is_instance_of::<PyRange>() {
        let part = |name: &str| value.getattr(name)?.extract::<i64>();
        Given::Range { start: part("start")?, stop: part("stop")?, step: part("step")? }
    } else if let Ok(items) = value.try_iter() {
        Given::List(items.map(|item| given(&item?)).collect::<PyResult<_>>()?)
    } else {
        Given::Text(value.str()?.to_string().to_lowercase())
    })
}
