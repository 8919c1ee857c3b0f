//! The notices of rows that were left out, as data that adds up over the parts of a table.

use crate::message::{Message, NoticeKind, message, option};
use crate::runtime::Context;
use crate::units;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// The most values that a notice names.
const MOST_NAMED: usize = 5;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    /// The rows that fail the filters only for missing values, and the columns that they lack.
    pub(super) gaps: Rows,
    pub(super) gappy_columns: BTreeSet<String>,
    /// For each column with quotas, the rows that name none of its categories.
    pub(super) unnamed: Vec<Unnamed>,
}

/// A number of rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Rows {
    pub count: u64,
    /// Whether there may be more among the rows that were not read.
    pub is_partial: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Unnamed {
    pub column: String,
    pub rows: Rows,
    /// How often each of the commonest values was seen, by the way that a notice spells it.
    pub values: BTreeMap<String, u64>,
    /// What seems to stand between several categories in one cell.
    pub separator: Option<String>,
}

impl LeftOut {
    /// Takes in another part of the same table, under the same query.
    #[cfg(feature = "bindings")]
    pub(crate) fn add(&mut self, part: Self) {
        self.gaps.add(part.gaps);
        self.gappy_columns.extend(part.gappy_columns);
        self.unnamed.resize_with(self.unnamed.len().max(part.unnamed.len()), Unnamed::default);
        for (all, own) in self.unnamed.iter_mut().zip(part.unnamed) {
            all.column = own.column;
            all.rows.add(own.rows);
            all.separator = all.separator.take().or(own.separator);
            for (value, count) in own.values {
                *all.values.entry(value).or_default() += count;
            }
        }
    }

    pub(crate) fn report(&self, context: &Context) {
        if let Some(first) = self.gappy_columns.first().filter(|_| self.gaps.count > 0) {
            let rows = self.gaps.text();
            let quoted = Vec::from_iter(self.gappy_columns.iter().map(|name| format!("{name:?}")));
            let columns = units::alternatives(&quoted);
            let message = message![
                option("where"),
                " left out {rows} only because {columns} is missing; \
                 to keep such rows, add \"or {first} is missing\" to the comparison"
            ];
            context.notice_of(NoticeKind::RowsLeftOut, message.in_column(first));
        }
        for unnamed in self.unnamed.iter().filter(|unnamed| unnamed.rows.count > 0) {
            context.notice_of(NoticeKind::RowsLeftOut, unnamed.message());
        }
    }
}

impl Rows {
    #[cfg(feature = "bindings")]
    fn add(&mut self, more: Self) {
        self.count += more.count;
        self.is_partial |= more.is_partial;
    }

    fn text(self) -> String {
        let bound = if self.is_partial { "at least " } else { "" };
        format!("{bound}{}", units::counted(self.count, "row"))
    }
}

impl Unnamed {
    fn message(&self) -> Message {
        let mut values = Vec::from_iter(&self.values);
        values.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
        let named = values.iter().take(MOST_NAMED).map(|&(value, _)| value.clone());
        let named = units::alternatives(&Vec::from_iter(named));
        let often = if values.len() > MOST_NAMED { "most often " } else { "" };
        let rows = self.rows.text();
        let name = &self.column;
        let mut message =
            message![option("take"), " left out {rows} whose {name:?} is {often}{named}"];
        if let Some(separator) = &self.separator {
            let split = option("split").for_column(name, separator);
            message.push(message!["; if a cell lists several categories, use ", split]);
        }
        message.in_column(name)
    }
}
