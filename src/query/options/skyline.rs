//! The options of a skyline.

use super::Query;
use crate::options::Command::Skyline;
use crate::options::grammar::{columns, switch, whole, whole_or_all};
use crate::options::{options, strings};

options! {
    pub(crate) struct SkylineOptions in Query.skyline;

    /// For a skyline: the rows with fewer than this many dominators.
    band(usize): Option<usize> = whole("K")
        .help("Keep the rows with fewer than K dominators")
        .of(&[Skyline])
        .conflicts_with(&["layers"]);

    /// For a skyline: the rows of this many layers. `usize::MAX` gives every row its layer.
    layers(usize): Option<usize> = whole_or_all("N|all")
        .help("Keep the first N layers: the skyline, the skyline of the rest, and so on")
        .of(&[Skyline]);

    by: Vec<String> = columns("COLS")
        .help("Find a skyline for each combination of values of these columns")
        .of(&[Skyline]);

    /// For a skyline: keeps only the first of rows that are equal on every criterion.
    distinct(bool): bool = switch()
        .help("Keep only the first of rows that are equal on every criterion")
        .of(&[Skyline]);
}

impl Query {
    /// For a skyline: compares only rows that agree in these columns.
    pub fn by(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.skyline.by.extend(strings(columns));
        self
    }
}
