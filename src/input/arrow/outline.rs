//! The table's columns within a Parquet or Arrow file: its own, and then the fields of its structs.

use super::special::{Special, enum_levels};
use super::types::Types;
use crate::message::{file, message};
use crate::runtime::Context;
use crate::value::{Column, ColumnType, Exposure, MAX_COLUMNS};
use crate::{Error, Result};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch, make_array};
use arrow_buffer::NullBuffer;
use arrow_schema::{ArrowError, DataType, Field, FieldRef, Schema};

/// Where a column's values are.
pub(in crate::input) struct Place {
    /// The file's column that holds it.
    pub root: usize,
    /// The fields to follow from there.
    pub path: Vec<String>,
    pub field: FieldRef,
    pub special: Option<Special>,
}

pub(in crate::input) struct Outline {
    name: String,
    pub places: Vec<Place>,
}

impl Outline {
    /// `special` gives what the file says of a column beside its Arrow type.
    pub(in crate::input) fn new(
        name: &str,
        schema: &Schema,
        special: impl Fn(&Place) -> Option<Special>,
    ) -> Self {
        let own = |(root, field): (usize, &FieldRef)| Place {
            root,
            path: Vec::new(),
            field: field.clone(),
            special: None,
        };
        let mut places: Vec<_> = schema.fields().iter().enumerate().map(own).collect();
        for (root, field) in schema.fields().iter().enumerate() {
            add_fields(&mut places, root, &[], field);
        }
        for place in &mut places {
            place.special = special(place).or_else(|| Special::of(&place.field));
        }
        Self { name: name.to_owned(), places }
    }

    /// The types of the columns. `kind` gives the one that a column starts with, unless it is special.
    pub(in crate::input) fn types(
        &self,
        kind: impl Fn(usize, &DataType) -> ColumnType,
        context: &Context,
    ) -> Result<Types> {
        let field = |place: &Place| {
            let root = self.places[place.root].field.name();
            let name = [std::slice::from_ref(root), &place.path].concat().join(".");
            Field::new(name, place.field.data_type().clone(), true)
        };
        let schema = Schema::new(self.places.iter().map(field).collect::<Vec<_>>());
        let types = Types::new(&self.name, &schema, |column, stored| {
            self.places[column].special.map_or_else(|| kind(column, stored), Special::kind)
        })?;
        for (column, place) in self.places.iter().enumerate() {
            types.edit(column, |field| {
                if !place.path.is_empty() {
                    field.exposure = Exposure::Nested;
                }
                field.levels = enum_levels(&place.field).map(Into::into);
                if place.field.extension_type_name() == Some("pandas.period") {
                    let name = &field.name;
                    let message = message![
                        file(&self.name),
                        ": column {name:?} holds pandas periods, which print as numbers, counted from 1970"
                    ];
                    context.notice(message.in_column(name));
                }
            });
        }
        Ok(types)
    }

    /// The file's columns that hold `columns`, ascending.
    pub(in crate::input) fn roots(&self, columns: &[usize]) -> Vec<usize> {
        let mut roots: Vec<_> = columns.iter().map(|&column| self.places[column].root).collect();
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    /// The columns whose values are ranked by their dictionary.
    pub(in crate::input) fn ordered_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len()).filter(|&column| {
            let field = &self.places[column].field;
            let holds_strings =
                matches!(field.data_type(), DataType::Dictionary(_, values) if values.is_string());
            holds_strings && field.dict_is_ordered() == Some(true) && enum_levels(field).is_none()
        })
    }

    /// A column's array within a batch that holds the file's columns `roots`.
    pub(in crate::input) fn array(
        &self,
        column: usize,
        roots: &[usize],
        batch: &RecordBatch,
    ) -> Result<ArrayRef> {
        let place = &self.places[column];
        let root = batch.column(roots.partition_point(|&root| root < place.root));
        let array = place.path.iter().try_fold(root.clone(), |array, name| member(&array, name));
        array.map_err(|error| self.failure(column, &error))
    }

    /// A column's values within such a batch. `keys` is a buffer to reuse.
    pub(in crate::input) fn convert(
        &self,
        column: usize,
        array: ArrayRef,
        types: &Types,
        keys: Vec<u64>,
        context: &Context,
    ) -> Result<Column> {
        let Some(special) = self.places[column].special else {
            return types.convert(column, &array, keys, context);
        };
        let plain = special.plain(&array).map_err(|error| self.failure(column, &error))?;
        if plain.has_months {
            let name = self.places[column].field.name();
            let message =
                message![file(&self.name), ": in column {name:?}, a month counts as 30 days"];
            context.notice(message.in_column(name));
        }
        types.convert(column, &plain.array, keys, context)
    }

    fn failure(&self, column: usize, error: &ArrowError) -> Error {
        let name = self.places[column].field.name();
        Error::input(message![file(&self.name), ", column {name:?}: {error}"].in_column(name))
    }
}

/// Adds the innermost fields of `field`, which lies at `path` within a column, if it is a struct.
fn add_fields(places: &mut Vec<Place>, root: usize, path: &[String], field: &FieldRef) {
    let DataType::Struct(members) = field.data_type() else { return };
    for member in members {
        let path = [path, std::slice::from_ref(member.name())].concat();
        if matches!(member.data_type(), DataType::Struct(_)) {
            add_fields(places, root, &path, member);
        } else if places.len() < MAX_COLUMNS {
            places.push(Place { root, path, field: member.clone(), special: None });
        }
    }
}

/// A field of a struct, which is null wherever the struct is.
fn member(array: &ArrayRef, name: &str) -> Result<ArrayRef, ArrowError> {
    let member = array.as_struct_opt().and_then(|members| members.column_by_name(name));
    let member =
        member.ok_or_else(|| ArrowError::SchemaError(format!("it has no field {name:?}")))?;
    if array.null_count() == 0 || *member.data_type() == DataType::Null {
        return Ok(member.clone());
    }
    let nulls = NullBuffer::union(array.nulls(), member.nulls());
    Ok(make_array(member.to_data().into_builder().nulls(nulls).build()?))
}
