//! The options that choose from an answer, or sum it up.

use super::Query;
use crate::options::Command::{Combos, Groups, Skyline, Why};
use crate::options::grammar::{Parsed, columns, number, pairs, switch, whole};
use crate::options::{options, strings};

const HEADING: &str = "Choosing";

options! {
    pub(crate) struct ChoosingOptions in Query.choosing;

    /// For a skyline or a front of combos: this many that stand for the rest. The first is the best
    /// compromise, and each next one is as unlike the earlier ones as can be.
    pick(usize): Option<usize> = whole("N")
        .help("N that stand for the rest, the best compromise first")
        .heading(HEADING)
        .of(&[Skyline, Combos])
        .conflicts_with(&["top", "all"]);

    /// For a skyline or a front of combos: this many of the best by a weighted sum of the scaled
    /// criteria. For combos with one criterion: the best of all combos, where those that tie each count.
    top(usize): Option<usize> = whole("N")
        .help("The N best by a weighted sum of the criteria, each scaled to its range")
        .help_in(Combos, "The N best combos, best first: by one criterion, or by a weighted sum over the front")
        .heading(HEADING)
        .of(&[Skyline, Combos]);

    weights: Vec<(String, f64)> = pairs("COL=W,...", "price=2,rating=1", number)
        .help("The weights for --top, as in price=2,rating=1 [default: 1 each]")
        .help_in(Groups, "The weights for --top, as in price=2,rating=1 [default: 1 each]")
        .heading(HEADING)
        .of(&[Skyline, Combos])
        .requires(&["top"]);

    /// Sizes may have units, so they are read once the columns' types are known.
    epsilon: Vec<(String, String)> = pairs("COL=SIZE,...", "price=10,rating=0.5", as_written)
        .help("Thin the front to one row for each box of these sizes: price=10,rating=0.5")
        .heading(HEADING)
        .of(&[Skyline]);

    sort: Vec<String> = columns("COLS")
        .help("Sort by these columns: best first for a criterion, else ascending; or add asc or desc")
        .heading(HEADING)
        .of(&[Skyline]);

    /// For a skyline: only this many rows of each part, the first in the answer's order. For `why`:
    /// the most dominators to name for each row, by default 20.
    limit(usize): Option<usize> = whole("N")
        .help("Print only the first N rows, of each part with --by")
        .help_in(Why, "The most dominators to name for each row [default: 20]")
        .heading(HEADING)
        .of(&[Skyline, Why]);

    /// For a skyline: gives each row NSGA-II's crowding distance within its layer.
    crowding(bool): bool = switch()
        .help("Add _crowding, NSGA-II's crowding distance within the row's layer")
        .heading(HEADING)
        .of(&[Skyline]);

    /// For [`Table::skyline_table`](crate::Table::skyline_table): every row of the table, with
    /// `_skyline` and `_dominated_by`.
    mark(bool): bool = switch()
        .help("Print every row, with _skyline and _dominated_by")
        .heading(HEADING)
        .of(&[Skyline])
        .conflicts_with(&["pick", "top", "epsilon", "sort", "limit", "crowding", "count", "hypervolume"]);

    /// For a skyline: makes its table one cell, `_count`, with the number of rows.
    count(bool): bool = switch()
        .help("Print only the number of rows")
        .heading(HEADING)
        .of(&[Skyline])
        .conflicts_with(&["hypervolume"]);

    hypervolume: Vec<(String, String)> = pairs("COL=LIMIT,...", "price=300,rating=0", as_written)
        .help("Print only the volume that the front dominates, up to a point: price=300,rating=0")
        .heading(HEADING)
        .of(&[Skyline]);
}

impl Query {
    /// For [`Self::top`]: the weights of some criteria. The others have the weight 1.
    pub fn weights(mut self, weights: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        self.choosing
            .weights
            .extend(weights.into_iter().map(|(name, weight)| (name.into(), weight)));
        self
    }

    /// For a skyline: cuts some criteria into boxes of these sizes, and keeps one row of each box
    /// that no other dominates. Dates count in days, and times in seconds.
    pub fn epsilon(mut self, sizes: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        self.choosing
            .epsilon
            .extend(sizes.into_iter().map(|(name, size)| (name.into(), format!("{size:?}"))));
        self
    }

    /// For a skyline: the order of its lines. A criterion sorts best first and any other column
    /// ascending, unless `asc` or `desc` follows its name.
    pub fn sort(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.choosing.sort.extend(strings(columns));
        self
    }

    /// For a skyline: measures the volume that it dominates up to a reference point, which has a
    /// value for each criterion. See [`Skyline::hypervolume`](crate::Skyline::hypervolume).
    pub fn hypervolume(
        mut self,
        reference: impl IntoIterator<Item = (impl Into<String>, impl ToString)>,
    ) -> Self {
        let spelt = reference.into_iter().map(|(name, value)| (name.into(), value.to_string()));
        self.choosing.hypervolume.extend(spelt);
        self
    }
}

impl ChoosingOptions {
    /// Whether the answer is summed up in numbers, and shows no rows.
    pub(crate) fn sums_up(&self) -> bool {
        self.count || !self.hypervolume.is_empty()
    }

    /// Whether the answer must be in memory, to be compared with itself.
    pub(crate) fn compares_rows(&self) -> bool {
        self.needs_costs() || !self.sort.is_empty()
    }

    /// Whether the answer's criteria are needed as numbers.
    pub(crate) fn needs_costs(&self) -> bool {
        self.pick.or(self.top).is_some() || self.crowding || !self.hypervolume.is_empty()
    }
}

fn as_written(text: &str) -> Parsed<String> {
    Ok(text.to_owned())
}
