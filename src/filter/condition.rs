//! A condition as it was written, before its columns' types are known.

use crate::value::Extent;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    #[inline]
    pub(crate) fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }
}

/// A condition on a row. As in SQL, a missing value passes no comparison, negated or not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    All(Vec<Self>),
    Any(Vec<Self>),
    Compare {
        column: usize,
        comparison: Comparison,
        value: String,
    },
    In {
        column: usize,
        values: Vec<String>,
        wanted: bool,
    },
    Missing {
        column: usize,
        wanted: bool,
    },
    /// The column's key lies within an extent. The engine makes these; users cannot write one.
    Within {
        column: usize,
        keys: Extent,
    },
}

impl Condition {
    /// Adds the columns that it looks at.
    pub(crate) fn columns(&self, columns: &mut Vec<usize>) {
        match self {
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.columns(columns))
            }
            Self::Compare { column, .. }
            | Self::In { column, .. }
            | Self::Missing { column, .. }
            | Self::Within { column, .. } => columns.push(*column),
        }
    }
}
