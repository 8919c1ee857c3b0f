//! An answer with its figure.

use crate::errors::{Notice, Raise, notices};
use crate::options::Query;
use crate::runner::Runner;
use crate::sheet::Sheet;
use crate::table::Table;
use pyo3::prelude::*;
use skysift::bindings::{Command, Drawable, GivenOption, Language};
use std::path::PathBuf;

#[pyclass(frozen, module = "skysift._native")]
pub struct Figure {
    answer: Drawable,
    figure: skysift::Figure,
    runner: Runner,
}

#[pymethods]
impl Figure {
    /// `sizes` has the least and the most rows of a combo, and is `None` for a skyline. The page
    /// shows a call that opens with `start` and goes on with the `keywords`: their names and text.
    #[new]
    fn new(
        table: &Bound<'_, Table>,
        query: &Query,
        sizes: Option<(usize, usize)>,
        label: Vec<String>,
        start: String,
        keywords: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let Table { table: source, runner, .. } = table.get();
        let options = keywords.into_iter().map(|(name, text)| GivenOption { name, text });
        let call = Command { language: Language::Python, start, options: options.collect() };
        runner.run(table.py(), || {
            let sizes = sizes.map(|(least, most)| least..=most);
            let answer = Drawable::new(source, &query.options, sizes)?;
            let figure = answer.figure(&label, call)?;
            Ok(Self { answer, figure, runner: runner.clone() })
        })
    }

    fn svg(&self, py: Python<'_>) -> String {
        py.detach(|| self.figure.svg())
    }

    fn html(&self, py: Python<'_>) -> String {
        py.detach(|| self.figure.html())
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.figure.save(path)).or_raise()
    }

    fn sheet(&self, py: Python<'_>, condition: Option<&str>) -> PyResult<Sheet> {
        self.runner.run(py, || Sheet::of(&self.answer.lines(condition)?))
    }

    fn notices(&self) -> PyResult<Vec<Notice>> {
        Ok(notices(&self.answer.report().or_raise()?.notice_details))
    }
}
