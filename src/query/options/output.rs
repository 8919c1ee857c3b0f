//! The options that say what an answer shows.

use super::Query;
use crate::options::grammar::columns;
use crate::options::{options, strings};

options! {
    pub(crate) struct OutputOptions in Query.output;

    /// The answer's columns. An empty list stands for all, unless `only_selected` is set.
    select: Vec<String> = columns("COLS")
        .help("Columns to print [default: all]")
        .heading("Output");

    /// Whether the answer shows no column that is not in `select`, even if that is empty.
    only_selected: bool;
}

impl Query {
    /// The columns that the answer's [`Rows`](crate::Rows) hold. By default, all.
    pub fn select(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.output.select.extend(strings(columns));
        self.output.only_selected = true;
        self
    }

    /// Reads no column for the answer, which then has row numbers only.
    pub fn numbers_only(mut self) -> Self {
        self.output.select.clear();
        self.output.only_selected = true;
        self
    }
}

impl OutputOptions {
    /// The lists of columns that the answer shows, or `None` for all of them.
    pub(crate) fn selected(&self) -> Option<&[String]> {
        (self.only_selected || !self.select.is_empty()).then_some(&self.select)
    }
}
