//! Making and looking after stores.

use crate::errors::notices;
use crate::options::ReadOptions;
use crate::runner::Runner;
use crate::table::Table;
use crate::values::to_python;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use skysift::{ColumnInfo, Ingest, StoreInfo};
use std::path::PathBuf;

type Info<'py> = PyResult<Bound<'py, PyDict>>;

/// New rows. Files are opened by the store, which may know their types or refuse them unread.
#[derive(FromPyObject)]
enum Rows<'py> {
    Table(Bound<'py, Table>),
    Files(Vec<PathBuf>, Bound<'py, ReadOptions>),
}

#[pyclass(frozen, module = "skysift._native")]
pub struct Store {
    store: skysift::Store,
    runner: Runner,
}

#[pymethods]
impl Store {
    #[new]
    fn new(path: PathBuf, runner: &Runner) -> Self {
        let store = skysift::Store::at(path).with_resources(&runner.resources);
        Self { store, runner: runner.clone() }
    }

    fn ingest<'py>(
        &self,
        py: Python<'py>,
        rows: Rows<'py>,
        min: Vec<String>,
        max: Vec<String>,
        force: bool,
    ) -> Info<'py> {
        let options = Ingest::new().min(min).max(max).force(force);
        match &rows {
            Rows::Table(table) => {
                let table = &table.get().table;
                self.describe(py, |store| store.ingest(table, &options))
            }
            Rows::Files(paths, read) => {
                let read = &read.get().0;
                self.describe(py, |store| store.ingest_files(paths, read, &options))
            }
        }
    }

    fn append<'py>(&self, py: Python<'py>, rows: Rows<'py>) -> Info<'py> {
        match &rows {
            Rows::Table(table) => {
                let table = &table.get().table;
                self.describe(py, |store| store.append(table))
            }
            Rows::Files(paths, read) => {
                let read = &read.get().0;
                self.describe(py, |store| store.append_files(paths, read))
            }
        }
    }

    fn compact<'py>(&self, py: Python<'py>) -> Info<'py> {
        self.describe(py, skysift::Store::compact)
    }

    fn info<'py>(&self, py: Python<'py>) -> Info<'py> {
        self.describe(py, skysift::Store::info)
    }

    fn verify<'py>(&self, py: Python<'py>) -> Info<'py> {
        self.describe(py, skysift::Store::verify)
    }
}

impl Store {
    /// Does some work on the store, and gives the fields of Python's `StoreInfo` and the notices.
    fn describe<'py>(
        &self,
        py: Python<'py>,
        work: impl FnOnce(&skysift::Store) -> skysift::Result<StoreInfo> + Send,
    ) -> Info<'py> {
        let info = self.runner.run(py, || work(&self.store))?;
        let column = |column: &ColumnInfo| {
            let ColumnInfo { field, presorted_min, presorted_max, missing, .. } = column;
            let name = field.name().to_owned();
            let kind = field.column_type().to_string();
            let least = to_python(py, column.least)?;
            let greatest = to_python(py, column.greatest)?;
            Ok((name, kind, *presorted_min, *presorted_max, *missing, least, greatest))
        };
        let columns: PyResult<Vec<_>> = info.columns.iter().map(column).collect();
        let fields = PyDict::new(py);
        fields.set_item("format_version", info.format_version)?;
        fields.set_item("rows", info.rows)?;
        fields.set_item("deltas", info.deltas)?;
        fields.set_item("delta_rows", info.delta_rows)?;
        fields.set_item("bytes", info.bytes)?;
        fields.set_item("columns", columns?)?;
        fields.set_item("notices", notices(&info.notice_details))?;
        Ok(fields)
    }
}
