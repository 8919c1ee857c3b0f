//! The options of a skyline, and those that choose from an answer.

use super::Query;
use crate::options::Command::{Combos, Groups, Skyline, Why};
use crate::options::grammar::{columns, number, pairs, switch, whole, whole_or_all};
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

    /// For `why`: the most dominators to name for each row. By default, 20.
    limit(usize): Option<usize> = whole("N")
        .help("The most dominators to name for each row [default: 20]")
        .of(&[Why]);

    /// For combos with one criterion: this many of the best, best first. Combos that tie each count.
    top(usize): Option<usize> = whole("N")
        .help("The N best combos by one criterion, best first, tied ones included")
        .of(&[Combos]);

    weights: Vec<(String, f64)> = pairs("COL=W,...", "price=2,rating=1", number)
        .help_in(Groups, "The weights for --top, as in price=2,rating=1 [default: 1 each]")
        .of(&[])
        .requires(&["top"]);
}

impl Query {
    /// For a skyline: compares only rows that agree in these columns.
    pub fn by(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.skyline.by.extend(strings(columns));
        self
    }
}
