//! The answers that are asked further questions: groups, combos and cubes.

use crate::errors::{Notice, Raise, notices};
use crate::runner::Runner;
use crate::sheet::Sheet;
use crate::values::to_python;
use pyo3::prelude::*;
use skysift::{ColumnType, Count, Subspace, Value, bindings};
use std::sync::{Mutex, PoisonError};

/// How many items cross into Python at a time.
const CHUNK: usize = 1024;

type Names = Vec<String>;
/// The positions, the subspace and the decisive subspaces.
type Signature = (Vec<u64>, Names, Vec<Names>);

pub fn positions(mut numbers: Vec<u64>) -> Vec<u64> {
    numbers.iter_mut().for_each(|number| *number -= 1);
    numbers
}

pub fn numbers(positions: &[u64]) -> Vec<u64> {
    positions.iter().map(|position| position.saturating_add(1)).collect()
}

fn names(subspace: &Subspace) -> Names {
    subspace.criteria().map(str::to_owned).collect()
}

pub fn names_of(subspaces: &[Subspace]) -> Vec<Names> {
    subspaces.iter().map(names).collect()
}

/// Through `Decimal`, as `int` refuses text with very many digits.
fn integer<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    py.import("decimal")?.call_method1("Decimal", (count.to_string(),))?.call_method0("__int__")
}

/// Sets of positions, found as they are asked for.
#[pyclass(frozen, module = "skysift._native")]
pub struct Listing {
    sets: Mutex<Box<dyn Iterator<Item = skysift::Result<Vec<u64>>> + Send>>,
    runner: Runner,
}

impl Listing {
    fn new(
        sets: impl Iterator<Item = skysift::Result<Vec<u64>>> + Send + 'static,
        runner: &Runner,
    ) -> Self {
        Self { sets: Mutex::new(Box::new(sets)), runner: runner.clone() }
    }
}

#[pymethods]
impl Listing {
    /// The next few sets, or none at the end.
    fn chunk(&self, py: Python<'_>) -> PyResult<Vec<Vec<u64>>> {
        self.runner.run(py, || {
            let mut sets = self.sets.lock().unwrap_or_else(PoisonError::into_inner);
            sets.by_ref().take(CHUNK).map(|set| set.map(positions)).collect()
        })
    }
}

#[pyclass(frozen, module = "skysift._native")]
pub struct Groups {
    pub groups: skysift::Groups,
    pub runner: Runner,
}

#[pymethods]
impl Groups {
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        integer(py, &self.runner.run(py, || self.groups.count())?)
    }

    fn skyline(&self) -> Vec<u64> {
        positions(self.groups.skyline())
    }

    fn listing(&self) -> Listing {
        Listing::new(self.groups.iter(), &self.runner)
    }

    /// The fixed rows of each family.
    fn families(&self) -> Listing {
        let fixed = self.groups.families().map(|family| Ok(family?.fixed));
        Listing::new(fixed, &self.runner)
    }

    fn top(
        &self,
        py: Python<'_>,
        n: usize,
        weights: Vec<(String, f64)>,
    ) -> PyResult<Vec<Vec<u64>>> {
        let weights: Vec<_> = weights.iter().map(|(name, weight)| (&**name, *weight)).collect();
        let best = self.runner.run(py, || self.groups.top(n, &weights))?;
        Ok(best.into_iter().map(positions).collect())
    }

    fn sample(&self, py: Python<'_>, n: usize, seed: u64) -> PyResult<Vec<Vec<u64>>> {
        let drawn = self.runner.run(py, || self.groups.sample(n, seed))?;
        Ok(drawn.into_iter().map(positions).collect())
    }

    fn sheet(&self, py: Python<'_>, sets: Vec<Vec<u64>>) -> PyResult<Sheet> {
        let sets: Vec<_> = sets.iter().map(|set| numbers(set)).collect();
        self.runner.run(py, || Sheet::of(&self.groups.table_of(&sets)?))
    }

    fn notices(&self) -> Vec<Notice> {
        notices(&self.groups.report().notice_details)
    }
}

#[pyclass(frozen, module = "skysift._native")]
pub struct Combos {
    pub combos: skysift::Combos,
    pub runner: Runner,
}

#[pymethods]
impl Combos {
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        integer(py, &self.runner.run(py, || self.combos.count())?)
    }

    fn listing(&self) -> Listing {
        Listing::new(self.combos.iter(), &self.runner)
    }

    /// The name and the value of each aggregate.
    fn aggregates<'py>(
        &self,
        py: Python<'py>,
        combo: Vec<u64>,
    ) -> PyResult<Vec<(&str, Bound<'py, PyAny>)>> {
        let values = self.combos.fields().iter().zip(self.values(&combo)?);
        let named = values.map(|(field, value)| {
            // A sum of floats is an exact decimal until here.
            let float = value.as_f64().filter(|_| field.column_type() == ColumnType::Float);
            Ok((field.name(), to_python(py, float.map_or(value, Value::Float))?))
        });
        named.collect()
    }

    fn sheet(&self, py: Python<'_>, sets: Vec<Vec<u64>>) -> PyResult<Sheet> {
        sets.iter().try_for_each(|set| self.values(set).map(drop))?;
        let sets: Vec<_> = sets.iter().map(|set| numbers(set)).collect();
        self.runner.run(py, || Sheet::of(&self.combos.table_of(&sets)?))
    }

    fn notices(&self) -> Vec<Notice> {
        notices(&self.combos.report().notice_details)
    }
}

impl Combos {
    fn values(&self, combo: &[u64]) -> PyResult<Vec<Value<'_>>> {
        self.combos.aggregates(&numbers(combo)).map_err(|_| {
            let message = format!("positions {combo:?} are not a combo of this answer");
            pyo3::exceptions::PyValueError::new_err(message)
        })
    }
}

#[pyclass(frozen, module = "skysift._native")]
pub struct Cube {
    pub cube: skysift::Cube,
    pub runner: Runner,
}

#[pymethods]
impl Cube {
    fn subspaces(&self) -> Vec<Names> {
        names_of(&self.cube.subspaces())
    }

    fn skyline(&self, criteria: Names) -> PyResult<Vec<u64>> {
        Ok(positions(self.cube.skyline(&self.cube.subspace(criteria).or_raise()?)))
    }

    fn subspaces_of(&self, position: u64) -> Vec<Names> {
        names_of(&self.cube.subspaces_of(position.saturating_add(1)))
    }

    fn roll_up(&self, criteria: Names) -> PyResult<Vec<Names>> {
        Ok(names_of(&self.cube.subspace(criteria).or_raise()?.roll_up()))
    }

    fn drill_down(&self, criteria: Names) -> PyResult<Vec<Names>> {
        Ok(names_of(&self.cube.subspace(criteria).or_raise()?.drill_down()))
    }

    fn signatures(&self, py: Python<'_>) -> PyResult<Vec<Signature>> {
        let all = self.runner.run(py, || self.cube.signatures())?.into_iter();
        Ok(all
            .map(|it| (positions(it.rows), names(&it.subspace), names_of(&it.decisive)))
            .collect())
    }

    fn sheet(&self, positions: Vec<u64>) -> PyResult<Sheet> {
        let rows = bindings::cube_rows(&self.cube, &numbers(&positions)).or_raise()?;
        Sheet::of(&rows).or_raise()
    }

    fn rows_total(&self) -> u64 {
        self.cube.report().rows_total
    }

    fn notices(&self) -> Vec<Notice> {
        notices(&self.cube.report().notice_details)
    }
}
