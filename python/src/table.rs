//! Tables from each kind of input, and the queries on them.

use crate::answers::{Combos, Cube, Groups, names_of};
use crate::arrays::View;
use crate::arrow::{Column, import_stream, invalid};
use crate::errors::{Notice, Raise, notices};
use crate::options::{Query, ReadOptions, purpose};
use crate::runner::Runner;
use crate::sheet::Sheet;
use crate::values::to_python;
use arrow_array::{RecordBatch, RecordBatchReader};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use skysift::{Verdict, bindings};
use std::path::PathBuf;

/// The skyline of a table with no more cells ends too soon to be worth a thread to watch for Ctrl-C.
pub const FEW_CELLS: usize = 1 << 17;

#[pyclass(frozen, module = "skysift._native")]
pub struct Table {
    pub table: skysift::Table,
    pub runner: Runner,
    is_small: bool,
}

impl Table {
    pub fn new(table: &skysift::Table, runner: &Runner, cells: usize) -> Self {
        let table = table.with_resources(&runner.resources);
        Self { table, runner: runner.clone(), is_small: cells <= FEW_CELLS }
    }

    fn of_batches(
        schema: arrow_schema::SchemaRef,
        batches: Vec<RecordBatch>,
        runner: &Runner,
    ) -> PyResult<Self> {
        let cells = batches.iter().map(|batch| batch.num_rows() * batch.num_columns()).sum();
        Ok(Self::new(&bindings::table_of_batches(schema, batches).or_raise()?, runner, cells))
    }

    /// Runs the work of a skyline query.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        query: &Query,
        work: impl FnOnce() -> skysift::Result<T> + Send,
    ) -> PyResult<T> {
        if self.is_small && !query.names_algorithm {
            py.detach(work).or_raise()
        } else {
            self.runner.run(py, work)
        }
    }
}

#[pymethods]
impl Table {
    #[staticmethod]
    fn open(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        read: &ReadOptions,
        runner: &Runner,
    ) -> PyResult<Self> {
        let open = || skysift::Table::open_with(paths, &read.0, &runner.resources);
        Ok(Self::new(&runner.run(py, open)?, runner, usize::MAX))
    }

    /// The columns of some NumPy arrays of plain numbers, side by side.
    #[staticmethod]
    fn from_arrays(
        names: Vec<String>,
        arrays: Vec<Bound<'_, PyAny>>,
        runner: &Runner,
    ) -> PyResult<Self> {
        let mut names = names.into_iter();
        let mut columns = Vec::new();
        let mut cells = 0usize;
        for array in &arrays {
            let view = View::new(array)?;
            columns.extend(view.columns(&mut names)?);
            cells = cells.saturating_add(view.cells());
        }
        Ok(Self::new(&skysift::Table::from_columns(columns).or_raise()?, runner, cells))
    }

    #[staticmethod]
    fn from_columns(
        names: Vec<String>,
        columns: Vec<PyRef<'_, Column>>,
        runner: &Runner,
    ) -> PyResult<Self> {
        let columns = names.iter().zip(&columns).map(|(name, column)| (name, column.0.clone()));
        let batch = RecordBatch::try_from_iter(columns).map_err(invalid)?;
        Self::of_batches(batch.schema(), vec![batch], runner)
    }

    /// An Arrow table that is in memory already.
    #[staticmethod]
    fn from_arrow(source: &Bound<'_, PyAny>, runner: &Runner) -> PyResult<Self> {
        let reader = import_stream(source)?;
        let schema = reader.schema();
        let batches = source.py().detach(|| reader.collect::<Result<_, _>>());
        Self::of_batches(schema, batches.map_err(invalid)?, runner)
    }

    /// An Arrow stream of any length.
    #[staticmethod]
    fn from_stream(source: &Bound<'_, PyAny>, runner: &Runner) -> PyResult<Self> {
        let reader = Box::new(import_stream(source)?);
        let receive = |resources: &_| bindings::table_of_stream(reader, resources);
        Ok(Self::new(&runner.run_here(source.py(), receive)?, runner, usize::MAX))
    }

    /// The lines of a skyline query, and the notices.
    fn skyline(&self, py: Python<'_>, query: &Query) -> PyResult<(Sheet, Vec<Notice>)> {
        let (sheet, report) = self.run(py, query, || {
            let answer = self.table.skyline_table(&query.options)?;
            Ok((Sheet::of(&answer)?, answer.report()))
        })?;
        Ok((sheet, notices(&report.notice_details)))
    }

    /// A byte for each row, which is one if the row is in the skyline, and the notices.
    fn mask<'py>(
        &self,
        py: Python<'py>,
        query: &Query,
    ) -> PyResult<(Bound<'py, PyByteArray>, Vec<Notice>)> {
        let front = self.run(py, query, || self.table.skyline(&query.options))?;
        let report = front.report();
        let mask = PyByteArray::new_with(py, report.rows_total as usize, |mask| {
            front.rows().numbers().iter().for_each(|&number| mask[number as usize - 1] = 1);
            Ok(())
        })?;
        Ok((mask, notices(&report.notice_details)))
    }

    /// Each row's layer in four bytes, which are zero if it took no part, and the notices.
    fn layers<'py>(
        &self,
        py: Python<'py>,
        query: &Query,
    ) -> PyResult<(Bound<'py, PyByteArray>, Vec<Notice>)> {
        let front = self.run(py, query, || self.table.skyline(&query.options))?;
        let report = front.report();
        let members = front.rows().numbers().iter().zip(front.layers().unwrap_or_default());
        let layers = PyByteArray::new_with(py, 4 * report.rows_total as usize, |bytes| {
            for (&number, layer) in members {
                bytes[4 * (number as usize - 1)..][..4].copy_from_slice(&layer.to_ne_bytes());
            }
            Ok(())
        })?;
        Ok((layers, notices(&report.notice_details)))
    }

    fn groups(&self, py: Python<'_>, query: &Query, k: usize) -> PyResult<Groups> {
        let groups = self.runner.run(py, || self.table.groups(&query.options, k))?;
        Ok(Groups { groups, runner: self.runner.clone() })
    }

    fn combos(
        &self,
        py: Python<'_>,
        query: &Query,
        least: usize,
        most: usize,
    ) -> PyResult<Vec<Combos>> {
        let wrap = |combos| Combos { combos, runner: self.runner.clone() };
        self.runner.run(py, || {
            self.table
                .combos_by_size(&query.options, least..=most)?
                .map(|of| of.map(wrap))
                .collect()
        })
    }

    fn cube(&self, py: Python<'_>, query: &Query) -> PyResult<Cube> {
        let cube = self.runner.run(py, || self.table.cube(&query.options))?;
        Ok(Cube { cube, runner: self.runner.clone() })
    }

    /// The cube of another cube's rows followed by these.
    fn append_to(&self, py: Python<'_>, cube: &Cube) -> PyResult<Cube> {
        let cube = self.runner.run(py, || cube.cube.append(&self.table))?;
        Ok(Cube { cube, runner: self.runner.clone() })
    }

    fn why<'py>(
        &self,
        py: Python<'py>,
        query: &Query,
        positions: Vec<u64>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let numbers = crate::answers::numbers(&positions);
        let why = self.runner.run(py, || self.table.why(&query.options, &numbers))?;
        let verdict = |verdict: &Verdict| {
            let dominators = verdict.dominators.iter().map(|dominator| {
                let margins = dominator.margins.iter().map(|&margin| to_python(py, margin));
                Ok((dominator.row - 1, margins.collect::<PyResult<Vec<_>>>()?))
            });
            let dominators = dominators.collect::<PyResult<Vec<_>>>()?;
            let Verdict { row, dominator_count, subspace_count, least_subspaces, .. } = verdict;
            let least = names_of(least_subspaces);
            Ok((row - 1, *dominator_count, dominators, *subspace_count, least))
        };
        let criteria = why.criteria.fields().iter().map(|field| field.name());
        let swaps = why.swaps.iter().map(|swap| (swap.remove - 1, swap.add - 1));
        let parts = PyDict::new(py);
        let verdicts: PyResult<Vec<_>> = why.verdicts.iter().map(verdict).collect();
        parts.set_item("verdicts", verdicts?)?;
        parts.set_item("criteria", Vec::from_iter(criteria))?;
        parts.set_item("shared", names_of(&why.shared))?;
        parts.set_item("swaps", Vec::from_iter(swaps))?;
        parts.set_item("sheet", Sheet::of(&bindings::explained_rows(&why)).or_raise()?)?;
        parts.set_item("notices", notices(&why.report.notice_details))?;
        Ok(parts)
    }

    /// Phase 1 alone: the positions to keep, how many rows were skipped, for `why` how many
    /// dominate each row that is asked about, and a report for `left_out_notices`.
    fn prune(
        &self,
        py: Python<'_>,
        query: &Query,
        command: &str,
        k: usize,
    ) -> PyResult<(Vec<u64>, u64, Vec<u64>, String)> {
        let purpose = purpose(command, k);
        let pruned =
            self.runner.run(py, || bindings::prune(&self.table, &query.options, purpose))?;
        Ok((
            crate::answers::positions(pruned.rows),
            pruned.skipped,
            pruned.dominators,
            pruned.left_out,
        ))
    }
}
