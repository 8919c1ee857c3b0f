//! Columns whose values must name a category for a row to take part.

use super::Places;
use crate::Value;

/// The categories that are wanted of one column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Categories {
    pub column: usize,
    pub names: Vec<String>,
    /// What stands between the categories of a cell that lists several.
    pub separator: Option<String>,
}

/// Tells which categories a value names.
pub(crate) struct Matcher {
    places: Places,
    separator: Option<String>,
}

impl Matcher {
    pub(crate) fn new(categories: &Categories) -> Self {
        Self { places: Places::new(&categories.names), separator: categories.separator.clone() }
    }

    #[inline]
    pub(crate) fn names_any(&self, value: Value<'_>) -> bool {
        match self.separator {
            None => self.places.of(value).is_some(),
            Some(_) => !self.named(value).is_empty(),
        }
    }

    /// The places of the categories that a value names, ascending.
    pub(crate) fn named(&self, value: Value<'_>) -> Vec<usize> {
        let places: Vec<u64> = match (&self.separator, value) {
            (Some(separator), Value::Text(text)) => self.places_in(text, separator),
            (Some(separator), _) => self.places_in(&value.to_string(), separator),
            (None, _) => Vec::from_iter(self.places.of(value)),
        };
        places.into_iter().map(|place| place as usize).collect()
    }

    /// The places of the categories among a text's pieces, ascending.
    pub(super) fn places_in(&self, text: &str, separator: &str) -> Vec<u64> {
        let pieces = text.split(separator).filter(|piece| !piece.trim().is_empty());
        let mut places: Vec<u64> = pieces.filter_map(|piece| self.places.of_name(piece)).collect();
        places.sort_unstable();
        places.dedup();
        places
    }
}
