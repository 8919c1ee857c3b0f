//! What a scan looks for, in terms of a table's columns.

use super::Categories;
use crate::filter::Condition;
use crate::value::Schema;

/// What to do with a row whose criterion is empty or NaN.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// Leave the row out, with a notice.
    #[default]
    Skip,
    /// Count the value as worse than any other.
    Worst,
    /// Fail, naming the row.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Criterion {
    pub column: usize,
    pub maximise: bool,
}

impl Criterion {
    /// XOR with this makes smaller better.
    pub(super) fn flip(self) -> u64 {
        if self.maximise { u64::MAX } else { 0 }
    }
}

/// Parts of a table whose rows are never compared with another part's.
#[derive(Clone, Debug, Default)]
pub(crate) enum Partition {
    #[default]
    Whole,
    /// A part for each combination of values of these columns.
    By(Vec<usize>),
    /// The same parts, for a sink that tells them apart by their keys and has no sieve.
    Keyed(Vec<usize>),
    /// A part for each of these values of a column. Other rows must be left out by the spec's
    /// `categories`.
    Named(usize, Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    pub criteria: Vec<Criterion>,
    /// Columns whose values are ranked by a list, lowest first.
    pub orders: Vec<(usize, Vec<String>)>,
    /// All must hold for a row to take part.
    pub conditions: Vec<Condition>,
    /// Those of the conditions that the user wrote as filters.
    pub filters: Vec<Condition>,
    /// A row takes part only if it names a category of each.
    pub categories: Vec<Categories>,
    /// Further columns whose values the sink needs.
    pub carried: Vec<usize>,
    /// Whether the user is not told of the rows that filters and categories leave out.
    pub quiet: bool,
    pub missing: Missing,
    pub partition: Partition,
    /// Lets a missing value tie with the worst key, which saves a dimension per criterion. That is
    /// sound where a tie only ever keeps more rows.
    pub loose: bool,
    /// Whether a scan of files reads every row and notes the extents of its columns, which spares
    /// [`Access::extents`](super::Access::extents) a pass.
    pub measures_extents: bool,
}

impl Spec {
    /// The places of the criteria that get a further dimension, which is 1 for a missing value.
    pub(crate) fn flagged_criteria(&self, schema: &Schema) -> Vec<usize> {
        // No float has the worst key, but an order's lowest level does when it is maximised.
        let can_tie = |&place: &usize| {
            let column = self.criteria[place].column;
            self.levels(column).is_some() || !schema.fields[column].kind.is_float()
        };
        let needs_flags = self.missing == Missing::Worst && !self.loose;
        (0..self.criteria.len()).filter(|place| needs_flags && can_tie(place)).collect()
    }

    pub(crate) fn levels(&self, column: usize) -> Option<&[String]> {
        self.orders.iter().find(|(ordered, _)| *ordered == column).map(|(_, levels)| &levels[..])
    }

    pub(crate) fn criterion_columns(&self) -> Vec<usize> {
        self.criteria.iter().map(|criterion| criterion.column).collect()
    }

    /// The columns that a scan reads, ascending.
    pub(crate) fn columns(&self) -> Vec<usize> {
        let mut columns = self.criterion_columns();
        self.conditions.iter().for_each(|condition| condition.columns(&mut columns));
        columns.extend(self.partition.columns());
        columns.extend(self.categories.iter().map(|categories| categories.column));
        columns.extend(&self.carried);
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}

impl Partition {
    pub(crate) fn columns(&self) -> &[usize] {
        match self {
            Self::Whole => &[],
            Self::By(columns) | Self::Keyed(columns) => columns,
            Self::Named(column, _) => std::slice::from_ref(column),
        }
    }
}
