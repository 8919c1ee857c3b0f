//! Counting the rows that were left out where that may not have been meant: those that fail a filter
//! only for a missing value, and those of a category that was not named.

use super::left_out::{self, LeftOut, Rows};
use super::plan::Plan;
use super::{Categories, Matcher, Missing, Spec};
use crate::Result;
use crate::filter::Condition;
use crate::runtime::{Context, lock};
use crate::value::{Column, ColumnType, Schema};
use foldhash::HashMap;
use std::collections::BTreeSet;
use std::sync::Mutex;

/// The most distinct values that are counted, and the most that are kept for a notice.
const MOST_COUNTED: usize = 4096;
const MOST_KEPT: usize = 64;
/// What people put between several categories in one cell.
const SEPARATORS: [&str; 7] = ["/", "|", ";", ",", "+", "&", " "];

/// The rows that were left out.
#[derive(Default)]
pub(super) struct Omissions {
    /// Those that fail the filters only for missing values, and the columns that they lack.
    pub gaps: u64,
    pub gappy_columns: BTreeSet<usize>,
    /// For each of the spec's categories, the rows that pass the earlier ones but not it.
    pub unnamed: Vec<Unnamed>,
    /// Whether unread rows may have been left out too.
    pub is_partial: bool,
    /// Whether unread rows that fail the filters may have missing values.
    pub may_miss_gaps: bool,
}

#[derive(Clone, Default)]
pub(super) struct Unnamed {
    pub rows: u64,
    /// How often each value was seen, in all such rows or in a sample. `None` is a missing value.
    values: HashMap<Option<String>, u64>,
}

impl Spec {
    /// The same spec, in which a missing value passes any comparison of a filter.
    pub(super) fn lenient(&self) -> Self {
        let forgiven = self.filter_columns();
        let relax = |condition: &Condition| match self.filters.contains(condition) {
            true => lenient(condition, &forgiven),
            false => condition.clone(),
        };
        Self { conditions: self.conditions.iter().map(relax).collect(), ..self.clone() }
    }

    /// The columns that the filters look at, ascending, but for those that a row must have anyway.
    pub(super) fn filter_columns(&self) -> Vec<usize> {
        let mut columns = Vec::new();
        self.filters.iter().for_each(|filter| filter.columns(&mut columns));
        if self.missing != Missing::Worst {
            let criteria = self.criterion_columns();
            columns.retain(|column| !criteria.contains(column));
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}

/// A condition whose comparisons also pass where one of the `forgiven` columns is missing.
fn lenient(condition: &Condition, forgiven: &[usize]) -> Condition {
    let each = |parts: &[Condition]| parts.iter().map(|part| lenient(part, forgiven)).collect();
    match condition {
        Condition::All(parts) => Condition::All(each(parts)),
        Condition::Any(parts) => Condition::Any(each(parts)),
        Condition::Missing { .. } => condition.clone(),
        comparison => {
            let mut columns = Vec::new();
            comparison.columns(&mut columns);
            columns.retain(|column| forgiven.contains(column));
            let gaps =
                columns.into_iter().map(|column| Condition::Missing { column, wanted: true });
            Condition::Any(gaps.chain([comparison.clone()]).collect())
        }
    }
}

impl Unnamed {
    /// Counts the values of some rows of a column.
    pub(super) fn add_values(&mut self, column: &Column, rows: impl Iterator<Item = usize>) {
        // Equal cells are counted together, so that each is printed once.
        let mut counts = HashMap::<Option<(&str, u64)>, (usize, u64)>::default();
        for row in rows {
            let cell = column.key(row).map(|key| match column.kind() {
                ColumnType::Text => (column.text(row), 0),
                _ => ("", key),
            });
            counts.entry(cell).or_insert((row, 0)).1 += 1;
        }
        let mut counts: Vec<(usize, u64)> = counts.into_values().collect();
        counts.sort_unstable();
        for (row, count) in counts.into_iter().take(MOST_COUNTED) {
            let value = (!column.is_missing(row)).then(|| column.value(row).to_string());
            if self.values.len() < MOST_COUNTED || self.values.contains_key(&value) {
                *self.values.entry(value).or_default() += count;
            }
        }
    }

    fn summary(&self, categories: &Categories, name: &str, is_partial: bool) -> left_out::Unnamed {
        let mut values: Vec<(&Option<String>, &u64)> = self.values.iter().collect();
        values.sort_unstable_by(|a, b| b.1.cmp(a.1).then(a.0.cmp(b.0)));
        let spelt = |&(value, &count): &(&Option<String>, &u64)| match value {
            Some(value) => (format!("{value:?}"), count),
            None => ("missing".to_owned(), count),
        };
        let matcher = Matcher::new(categories);
        let lists_categories = |separator: &&str| {
            let mut texts = values.iter().filter_map(|(value, _)| value.as_deref());
            texts.any(|text| {
                // A space is also found within names, so it counts only between two categories.
                let needed = if *separator == " " { 2 } else { 1 };
                matcher.places_in(text, separator).len() >= needed
            })
        };
        left_out::Unnamed {
            column: name.to_owned(),
            rows: Rows { count: self.rows, is_partial },
            values: values.iter().take(MOST_KEPT).map(spelt).collect(),
            separator: SEPARATORS.into_iter().find(lists_categories).map(str::to_owned),
        }
    }
}

impl Omissions {
    pub(super) fn new(spec: &Spec) -> Self {
        Self { unnamed: vec![Unnamed::default(); spec.categories.len()], ..Self::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.gaps == 0 && self.unnamed.iter().all(|unnamed| unnamed.rows == 0)
    }

    /// Tells the user, and gives what was told.
    pub(super) fn report(&self, spec: &Spec, schema: &Schema, context: &Context) -> LeftOut {
        let name = |column: usize| &schema.fields[column].name;
        let summary = |(unnamed, categories): (&Unnamed, &Categories)| {
            unnamed.summary(categories, name(categories.column), self.is_partial)
        };
        let left_out = LeftOut {
            gaps: Rows { count: self.gaps, is_partial: self.is_partial || self.may_miss_gaps },
            gappy_columns: self.gappy_columns.iter().map(|&column| name(column).clone()).collect(),
            unnamed: self.unnamed.iter().zip(&spec.categories).map(summary).collect(),
        };
        left_out.report(context);
        left_out
    }
}

/// Counts the omissions among batches of rows, from several threads.
pub(super) struct Counter<'a> {
    plan: &'a Plan<'a>,
    lenient: Plan<'a>,
    /// The slots of the filters' columns.
    filter_slots: Vec<usize>,
    pub omissions: Mutex<Omissions>,
}

impl<'a> Counter<'a> {
    /// `lenient` is the plan's [`Spec::lenient`].
    pub(super) fn new(plan: &'a Plan<'a>, lenient: &'a Spec) -> Result<Self> {
        let columns = plan.spec.filter_columns();
        let slots = 0..plan.columns.len();
        Ok(Self {
            plan,
            lenient: Plan::new(lenient, plan.schema.clone())?,
            filter_slots: slots.filter(|&slot| columns.contains(&plan.columns[slot])).collect(),
            omissions: Mutex::new(Omissions::new(plan.spec)),
        })
    }

    /// Takes a batch, as a column for each slot.
    pub(super) fn add(&self, columns: &[Column]) {
        self.add_gaps(columns);
        self.add_unnamed(columns);
    }

    fn add_gaps(&self, columns: &[Column]) {
        let has_gaps = |slot: &usize| columns[*slot].missing().is_some();
        let gappy: Vec<usize> = self.filter_slots.iter().copied().filter(has_gaps).collect();
        let Some(&first) = gappy.first() else { return };
        let mut rows: Vec<usize> = (0..columns[first].len()).collect();
        rows.retain(|&row| {
            gappy.iter().any(|&slot| columns[slot].is_missing(row))
                && self.lenient.admits(columns, row)
                && !self.plan.admits(columns, row)
        });
        let is_lacked = |&slot: &usize| rows.iter().any(|&row| columns[slot].is_missing(row));
        let lacked = gappy.into_iter().filter(is_lacked).map(|slot| self.plan.columns[slot]);
        let mut omissions = lock(&self.omissions);
        omissions.gaps += rows.len() as u64;
        omissions.gappy_columns.extend(lacked);
    }

    fn add_unnamed(&self, columns: &[Column]) {
        let plan = self.plan;
        if plan.categories.is_empty() {
            return;
        }
        let mut rows_of = vec![Vec::new(); plan.categories.len()];
        for row in 0..columns[0].len() {
            if let Some(first) = plan.categories.iter().position(|each| !each.admits(columns, row))
                && plan.passes_conditions(columns, row)
            {
                rows_of[first].push(row);
            }
        }
        let mut omissions = lock(&self.omissions);
        for ((unnamed, test), rows) in
            omissions.unnamed.iter_mut().zip(&plan.categories).zip(rows_of)
        {
            unnamed.rows += rows.len() as u64;
            unnamed.add_values(&columns[test.slot], rows.into_iter());
        }
    }
}
