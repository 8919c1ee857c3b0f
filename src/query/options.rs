//! The options of a query, as the caller gave them.

use crate::combos::Quota;
use crate::scan::Missing;
use std::ops::RangeInclusive;

/// A question to put to a [`Table`](crate::Table). Its methods are the command line's options.
///
/// Wherever columns are named, a string that equals a header is that column; any other is split at
/// its commas, and each name is matched ignoring case and outer spaces. Nothing is checked until
/// the query runs, and an option that does not apply to it is an error.
///
/// ```
/// use skysift::{Missing, Query};
///
/// let query = Query::new()
///     .min(["price"])
///     .max(["carat", "cut"])
///     .order("cut", ["Fair", "Good", "Ideal"])
///     .filter("price <= 5000")
///     .missing(Missing::Worst);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Query {
    /// Lists of columns in the order given, each with whether it is maximised.
    pub(super) criteria: Vec<(String, bool)>,
    pub(super) orders: Vec<(String, Vec<String>)>,
    pub(super) filters: Vec<String>,
    pub(super) missing: Missing,
    pub(super) select: Option<Vec<String>>,
    pub(super) algorithm: Option<String>,
    pub(super) band: Option<usize>,
    pub(super) layers: Option<usize>,
    pub(super) by: Vec<String>,
    pub(super) distinct: bool,
    pub(super) having: Vec<String>,
    pub(super) take: Option<(String, Vec<(String, Quota)>)>,
    pub(super) all: bool,
    pub(super) limit: Option<usize>,
}

pub(super) fn strings(
    items: impl IntoIterator<Item = impl Into<String>>,
) -> impl Iterator<Item = String> {
    items.into_iter().map(Into::into)
}

impl Query {
    /// A query with no criteria yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds criteria where lower is better. For combos each may be `sum(x)`, `avg(x)`, `min(x)` or
    /// `max(x)`, and a bare column is its sum.
    pub fn min(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.criteria.extend(strings(columns).map(|columns| (columns, false)));
        self
    }

    /// Adds criteria where higher is better.
    pub fn max(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.criteria.extend(strings(columns).map(|columns| (columns, true)));
        self
    }

    /// Ranks a column by a list of its values, lowest first, so that text can be a criterion.
    pub fn order(
        mut self,
        column: impl Into<String>,
        levels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.orders.push((column.into(), strings(levels).collect()));
        self
    }

    /// Keeps the rows that pass a condition such as `am = 0 and city = "Paris"`. It is `--where`.
    pub fn filter(mut self, condition: impl Into<String>) -> Self {
        self.filters.push(condition.into());
        self
    }

    /// What to do about missing criteria. By default their rows are skipped.
    pub fn missing(mut self, missing: Missing) -> Self {
        self.missing = missing;
        self
    }

    /// The columns that the answer's [`Rows`](crate::Rows) hold. By default, all.
    pub fn select(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.select.get_or_insert_default().extend(strings(columns));
        self
    }

    /// Reads no column for the answer, which then has row numbers only.
    pub fn numbers_only(mut self) -> Self {
        self.select = Some(Vec::new());
        self
    }

    /// Runs a published algorithm, such as `sfs` or `tds`, instead of `auto`. The answer is the same.
    pub fn algorithm(mut self, name: impl Into<String>) -> Self {
        self.algorithm = Some(name.into());
        self
    }

    /// For a skyline: the rows with fewer than this many dominators.
    pub fn band(mut self, band: usize) -> Self {
        self.band = Some(band);
        self
    }

    /// For a skyline: the rows of this many layers. `usize::MAX` gives every row its layer.
    pub fn layers(mut self, layers: usize) -> Self {
        self.layers = Some(layers);
        self
    }

    /// For a skyline: compares only rows that agree in these columns.
    pub fn by(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.by.extend(strings(columns));
        self
    }

    /// For a skyline: keeps only the first of rows that are equal on every criterion.
    pub fn distinct(mut self, distinct: bool) -> Self {
        self.distinct = distinct;
        self
    }

    /// For combos: bounds on aggregates, such as `sum(cost) <= 830 and min(age) >= 21`.
    pub fn having(mut self, bounds: impl Into<String>) -> Self {
        self.having.push(bounds.into());
        self
    }

    /// For combos: how many rows to take with each value of a column. Other rows are left out.
    pub fn take(
        mut self,
        column: impl Into<String>,
        quotas: impl IntoIterator<Item = (impl Into<String>, RangeInclusive<usize>)>,
    ) -> Self {
        self.take = Some((
            column.into(),
            quotas.into_iter().map(|(value, quota)| (value.into(), quota)).collect(),
        ));
        self
    }

    /// For combos: every combo, rather than one for each distinct vector of aggregates.
    pub fn all(mut self, all: bool) -> Self {
        self.all = all;
        self
    }

    /// For `why`: the most dominators to name for each row. By default, 20.
    pub fn limit(mut self, limit: usize) -> Self {
        self.limit = Some(limit);
        self
    }
}
