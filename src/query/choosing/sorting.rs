//! The order of an answer's lines.

use crate::kernel::ranks;
use crate::message::{message, option};
use crate::query::front::Level;
use crate::scan::{Places, Spec};
use crate::sort::sort_records;
use crate::value::{Column, Schema};
use crate::{ColumnType, Error, Query, Result, Value, parse};

/// What lines are sorted by.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sorted {
    /// A column of the table.
    Own(usize),
    /// A column that the answer adds, such as `_layer`.
    Added(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SortKey {
    pub by: Sorted,
    pub is_descending: bool,
}

/// An item of the option: what it names, and whether `desc` or `asc` follows.
struct Item {
    by: Sorted,
    is_descending: Option<bool>,
}

pub(super) fn sort_keys(query: &Query, schema: &Schema, spec: &Spec) -> Result<Vec<SortKey>> {
    let is_maximised = |by: Sorted| match by {
        Sorted::Own(column) => spec.criteria.iter().any(|own| own.column == column && own.maximise),
        Sorted::Added(_) => false,
    };
    let key = |Item { by, is_descending }| SortKey {
        by,
        is_descending: is_descending.unwrap_or_else(|| is_maximised(by)),
    };
    Ok(items(query, schema)?.into_iter().map(key).collect())
}

/// The table's columns that a query sorts by.
pub(in crate::query) fn sort_columns(query: &Query, schema: &Schema) -> Result<Vec<usize>> {
    let own = |item: Item| if let Sorted::Own(column) = item.by { Some(column) } else { None };
    Ok(items(query, schema)?.into_iter().filter_map(own).collect())
}

fn items(query: &Query, schema: &Schema) -> Result<Vec<Item>> {
    let item = |text: &str| {
        // A header may end in "desc" itself.
        if let Some(column) = schema.position(text) {
            let by = added_column(query, text).map_or(Sorted::Own(column), Sorted::Added);
            return Ok(Item { by, is_descending: None });
        }
        let (name, is_descending) = without_direction(text);
        let by = match added_column(query, name) {
            Some(added) => Sorted::Added(added),
            None => Sorted::Own(schema.find(name)?),
        };
        Ok(Item { by, is_descending })
    };
    let lists = query.choosing.sort.iter();
    lists.flat_map(|list| schema.split(list, |text| without_direction(text).0)).map(item).collect()
}

/// An item less its last word, if that is a direction, and whether the direction is descending.
pub(in crate::query) fn without_direction(item: &str) -> (&str, Option<bool>) {
    match item.trim_end().rsplit_once(char::is_whitespace) {
        Some((name, word)) if word.eq_ignore_ascii_case("desc") => (name, Some(true)),
        Some((name, word)) if word.eq_ignore_ascii_case("asc") => (name, Some(false)),
        _ => (item, None),
    }
}

/// The column with this name that the answer to a query adds, if there is one.
pub(in crate::query) fn added_column(query: &Query, name: &str) -> Option<&'static str> {
    let options = &query.choosing;
    let added = [
        Some("_row"),
        Level::of(query).name(),
        options.crowding.then_some("_crowding"),
        options.top.and(Some("_score")),
        options.pick.and(Some("_pick")),
        options.pick.and(Some("_stands_for")),
        options.mark.then_some("_skyline"),
        options.mark.then_some("_dominated_by"),
    ];
    added.into_iter().flatten().find(|added| *added == name.trim())
}

/// A column that sorts as another should: by its order if it has one, and text by code points.
pub(super) fn sortable(column: &Column, name: &str, order: Option<&[String]>) -> Result<Column> {
    let rows = 0..column.len();
    let Some(order) = order.map(Places::new) else {
        if column.kind().is_orderable() {
            return Ok(column.clone());
        }
        let missing = column.missing().unwrap_or_default().to_vec();
        let keys = ranks(rows.map(|row| column.text(row)));
        return Ok(Column::from_keys(ColumnType::Unsigned, keys, missing));
    };
    let mut places = Column::new(ColumnType::Unsigned);
    for value in rows.map(|row| column.value(row)) {
        match (order.of(value), value) {
            (Some(place), _) => places.push_key(place),
            (None, Value::Missing) => places.push_missing(),
            (None, Value::Text(text)) if parse::is_missing(text.trim()) => places.push_missing(),
            (None, _) => {
                let value = value.to_string();
                let message = message![
                    "{value:?} in column {name:?} is not in its ",
                    option("order"),
                    "; add it"
                ];
                return Err(Error::input(message.in_column(name).with_value(&value)));
            }
        }
    }
    Ok(places)
}

/// Sorts some rows by orderable columns, each with whether it descends. Missing values come last,
/// and of rows that tie the earlier comes first.
pub(super) fn sort(rows: &mut [u32], keys: &[(Column, bool)]) {
    let with_gaps = keys.iter().filter(|(column, _)| column.missing().is_some()).count();
    let width = keys.len() + with_gaps + 1;
    let mut records = Vec::with_capacity(rows.len() * width);
    for &row in &*rows {
        for (column, is_descending) in keys {
            let key = column.key(row as usize);
            if column.missing().is_some() {
                records.push(key.is_none().into());
            }
            records.push(key.map_or(0, |key| if *is_descending { !key } else { key }));
        }
        records.push(row.into());
    }
    sort_records(&mut records, width, width);
    for (row, record) in rows.iter_mut().zip(records.chunks_exact(width)) {
        *row = record[width - 1] as u32;
    }
}
