//! The options of every query: its criteria, and which rows take part.

use super::Query;
use crate::options::grammar::{choice, columns, pair, switch, text};
use crate::options::{Given, options, strings};
use crate::scan::Missing;

const POLICIES: &[(&str, Missing)] =
    &[("skip", Missing::Skip), ("worst", Missing::Worst), ("error", Missing::Error)];

options! {
    pub(crate) struct CommonOptions in Query.common;

    /// Lists of columns in the order given, each with whether it is maximised.
    criteria: Vec<(String, bool)> =
        columns("COLS").named("min").map(|list| (list, false))
            .help("Columns or expressions where lower is better, separated by commas")
            .heading("Criteria"),
        columns("COLS").named("max").map(|list| (list, true))
            .help("Columns or expressions where higher is better")
            .heading("Criteria");

    lets: Vec<(String, String)> = pair("NAME=EXPRESSION", "'blend = 3*price + fee'", |given| Ok(given.text()?.to_owned()))
        .named("let")
        .help("Add a computed column, to use like any other: 'blend = 3*price + fee'. Repeatable")
        .heading("Criteria");

    orders: Vec<(String, Vec<String>)> = pair("COL=VALUES", "'cut=Fair,Good,Ideal'", Given::list)
        .named("order")
        .help("Rank a text column by its values, lowest first: 'cut=Fair,Good,Ideal'")
        .heading("Criteria");

    filters: Vec<String> = text("CONDITION")
        .named("where")
        .help(r#"Use only the rows that pass: 'stars >= 3 and city in ("Paris", "Lyon")'"#)
        .heading("Criteria");

    /// What to do about missing criteria. By default their rows are skipped.
    missing(Missing): Option<Missing> = choice("POLICY", POLICIES)
        .help("What to do with a row whose criterion is empty or NaN [default: skip]")
        .heading("Criteria");

    /// Runs a published algorithm, such as `sfs` or `tds`, instead of `auto`. The answer is the same.
    algorithm(impl Into<String>): Option<String> = text("NAME")
        .help("Run a published algorithm; all give the same answer [default: auto]")
        .heading("Measuring");

    /// Gives a published algorithm the table as its paper does, without the engine's phase 1.
    no_prune(bool): bool = switch()
        .help("Give that algorithm the whole table, as its paper does, and not the engine's candidates")
        .heading("Measuring");
}

impl Query {
    /// Adds criteria where lower is better. For combos each may be `sum(x)`, `avg(x)`, `min(x)` or
    /// `max(x)`, and a bare column is its sum.
    pub fn min(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common.criteria.extend(strings(columns).map(|list| (list, false)));
        self
    }

    /// Adds criteria where higher is better.
    pub fn max(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common.criteria.extend(strings(columns).map(|list| (list, true)));
        self
    }

    /// Adds a column that is computed from others. It is `--let`.
    ///
    /// The column is part of the answer, and can stand wherever one of the table's can. An expression
    /// can also stand directly in a criterion, an aggregate or a condition.
    ///
    /// ```
    /// use skysift::{Query, Table};
    ///
    /// let query = Query::new()
    ///     .compute("cost", "price + 12 * distance")
    ///     .min(["cost", "abs(rating - 8)"])
    ///     .select(["hotel", "cost"]);
    /// let front = Table::open("examples/hotels.csv")?.skyline(&query)?;
    /// assert_eq!(front.rows().fields()[1].name(), "cost");
    /// # Ok::<(), skysift::Error>(())
    /// ```
    pub fn compute(mut self, name: impl Into<String>, expression: impl Into<String>) -> Self {
        self.common.lets.push((name.into(), expression.into()));
        self
    }

    /// Ranks a column by a list of its values, lowest first, so that text can be a criterion.
    pub fn order(
        mut self,
        column: impl Into<String>,
        levels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.common.orders.push((column.into(), strings(levels).collect()));
        self
    }

    /// Keeps the rows that pass a condition such as `am = 0 and city = "Paris"`. It is `--where`.
    pub fn filter(mut self, condition: impl Into<String>) -> Self {
        self.common.filters.push(condition.into());
        self
    }
}
