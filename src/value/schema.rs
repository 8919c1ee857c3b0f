//! The names and types of a table's columns, and finding a column by what a user typed.

use super::ColumnType;
use crate::message::{Message, message};
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most columns a table may have. It is the width of a spreadsheet.
pub(crate) const MAX_COLUMNS: usize = 16_384;

/// A column's name and type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub(crate) name: String,
    pub(crate) kind: ColumnType,
    /// For a text column, what keeps it from being orderable: the place, the value and, where an
    /// option would settle it, that option.
    pub(crate) why_text: Option<Message>,
    /// A text column's values from lowest to highest, if its file ranks them.
    pub(crate) levels: Option<Arc<[String]>>,
    pub(crate) exposure: Exposure,
    /// Set if a query computes it from other columns.
    pub(crate) computed: Option<Computed>,
}

/// How a computed column relates to the others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Computed {
    /// Whether it is an expression without a name of its own, which is shown only if it is selected.
    pub is_inline: bool,
    /// The columns that its expression names. They all come before it.
    pub inputs: Vec<usize>,
}

/// When a column of a file is part of an answer, or of a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exposure {
    Shown,
    /// A field of a struct that is shown whole. It is stored, and shown if it is a criterion.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code, reason = "only Arrow has structs"))]
    Nested,
    /// Where a row comes from, such as `_file`. It is shown only if it is selected.
    OnRequest,
}

impl Field {
    pub(crate) fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        Self {
            name: name.into(),
            kind,
            why_text: None,
            levels: None,
            exposure: Exposure::Shown,
            computed: None,
        }
    }

    pub(crate) fn is_inline(&self) -> bool {
        self.computed.as_ref().is_some_and(|computed| computed.is_inline)
    }

    /// Refuses a text column, saying why it is one. `purpose` completes "it cannot ...".
    pub(crate) fn require_orderable(&self, purpose: &str) -> Result<()> {
        if self.kind.is_orderable() {
            return Ok(());
        }
        let name = &self.name;
        let mut message = message!["column {name:?} is text, so it cannot {purpose}"];
        if let Some(why) = &self.why_text {
            message.push(message![": ", why.clone()]);
        }
        Err(Error::input(message.in_column(name)))
    }

    /// The column's header.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The column's type.
    pub fn column_type(&self) -> ColumnType {
        self.kind
    }
}

/// A table's columns, whose names are all different.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Schema {
    pub fields: Vec<Field>,
}

impl Schema {
    /// The column called `name`: exactly, or else ignoring case and outer spaces.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name).or_else(|| {
            let wanted = folded(name);
            let mut alike =
                (0..self.fields.len()).filter(|&i| folded(&self.fields[i].name) == wanted);
            alike.next().filter(|_| alike.next().is_none())
        })
    }

    /// The columns that an answer has if none are selected.
    pub(crate) fn shown(&self) -> Vec<usize> {
        let is_shown = |field: &Field| field.exposure == Exposure::Shown && !field.is_inline();
        (0..self.fields.len()).filter(|&column| is_shown(&self.fields[column])).collect()
    }

    /// The column that a user means: the one of that name, or else `c3` for the third, or else the
    /// first column with or without the `#` that makes a header a comment.
    pub(crate) fn lookup(&self, name: &str) -> Option<usize> {
        let by_number = || {
            let digits = name.trim().strip_prefix(['c', 'C'])?;
            let number =
                digits.parse::<usize>().ok().filter(|_| !digits.starts_with(['+', '0']))?;
            let column = *self.shown().get(number - 1)?;
            self.fields[column].computed.is_none().then_some(column)
        };
        let bare = |name: &str| folded(name.trim_start().trim_start_matches('#'));
        let is_first = self.fields.first().is_some_and(|first| bare(&first.name) == bare(name));
        self.position(name).or_else(by_number).or((is_first && !bare(name).is_empty()).then_some(0))
    }

    /// As [`Self::lookup`], with an error that suggests what was meant.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        self.lookup(name).ok_or_else(|| Error::usage(self.no_such_column(name)))
    }

    pub(crate) fn no_such_column(&self, name: &str) -> Message {
        let is_offered =
            |field: &&Field| !field.is_inline() && field.exposure != Exposure::OnRequest;
        let names = Vec::from_iter(self.fields.iter().filter(is_offered).map(Field::name));
        let hint = match nearest(name, names.iter().copied()) {
            Some(nearest) => format!("did you mean {nearest:?}?"),
            None => format!("the columns are {}", listed(names.into_iter())),
        };
        message!["there is no column {name:?}; {hint}"].in_column(name)
    }

    /// Some columns and all that they are computed from, ascending. Constants get the first column,
    /// as something must be read to count the rows.
    pub(crate) fn with_inputs(&self, columns: &[usize]) -> Vec<usize> {
        let mut all = BTreeSet::new();
        let mut unvisited = columns.to_vec();
        while let Some(column) = unvisited.pop() {
            if all.insert(column)
                && let Some(computed) = &self.fields[column].computed
            {
                unvisited.extend(&computed.inputs);
            }
        }
        if all.first().is_some_and(|&first| self.fields[first].computed.is_some()) {
            all.insert(0);
        }
        all.into_iter().collect()
    }

    /// The table's own columns that it takes to have some columns, ascending.
    pub(crate) fn stored_inputs(&self, columns: &[usize]) -> Vec<usize> {
        let mut inputs = self.with_inputs(columns);
        inputs.retain(|&column| self.fields[column].computed.is_none());
        inputs
    }

    /// The columns named by arguments that each hold one name or several, separated by commas.
    pub(crate) fn find_all(&self, arguments: &[String]) -> Result<Vec<usize>> {
        let names = arguments.iter().flat_map(|argument| self.split(argument, |name| name));
        names.map(|name| self.find(name)).collect()
    }

    /// Splits an argument at the commas that are not part of a header. `column` gives the part of
    /// an item that should name a column.
    pub(crate) fn split<'a>(
        &self,
        list: &'a str,
        column: impl Fn(&'a str) -> &'a str,
    ) -> Vec<&'a str> {
        let is_item = |item| self.position(item).or_else(|| self.position(column(item))).is_some();
        let most_commas =
            self.fields.iter().map(|f| f.name.matches(',').count()).max().unwrap_or(0);
        let mut items = Vec::new();
        let mut rest = Some(list);
        while let Some(text) = rest {
            let ends = text.match_indices(',').map(|(at, _)| at).chain([text.len()]);
            let ends: Vec<usize> = ends.take(most_commas + 1).collect();
            let end = *ends.iter().rfind(|&&end| is_item(&text[..end])).unwrap_or(&ends[0]);
            items.push(&text[..end]);
            rest = text.get(end + 1..);
        }
        items
    }
}

fn folded(name: &str) -> String {
    name.trim().to_lowercase()
}

/// The option most like `name`, if any is close enough to be a slip of the keyboard.
pub(crate) fn nearest<'a>(name: &str, options: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name = folded(name);
    options
        .map(|option| (strsim::jaro_winkler(&name, &folded(option)), option))
        .filter(|&(likeness, _)| likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, option)| option)
}

/// The first few names, quoted, for a message.
pub(crate) fn listed<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 20;
    let hidden = names.len().saturating_sub(SHOWN);
    let shown = names.take(SHOWN).map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
    if hidden == 0 { shown } else { format!("{shown} and {hidden} more") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn schema(names: &[&str]) -> Schema {
        Schema { fields: names.iter().map(|&name| Field::new(name, ColumnType::Float)).collect() }
    }

    #[test]
    fn headers_may_hold_commas_and_differ_in_case() {
        let schema = schema(&["Price", "size, m2", "a", "A"]);
        let found = schema.find_all(&[" price,size, m2,A".into(), "a".into()]).unwrap();
        assert_eq!(found, [0, 1, 3, 2]);
    }

    #[test]
    fn an_unknown_name_gets_a_suggestion() {
        let error = schema(&["price", "rating"]).find("prise").unwrap_err();
        assert_eq!(error.to_string(), r#"there is no column "prise"; did you mean "price"?"#);
    }
}
