//! Lists, structs and maps as JSON text.

use crate::value::{Column, Value};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType::*;

/// Turns an array that is not nested into a column.
pub(super) type Plain<E> = fn(&dyn Array) -> Result<Column, E>;

pub(super) fn is_nested(array: &dyn Array) -> bool {
    matches!(
        array.data_type(),
        List(_)
            | LargeList(_)
            | ListView(_)
            | LargeListView(_)
            | FixedSizeList(..)
            | Struct(_)
            | Map(..)
    )
}

/// Each row as JSON, or `None` where it is null.
pub(super) fn render<E>(array: &dyn Array, plain: Plain<E>) -> Result<Vec<Option<String>>, E> {
    let list = |items: ArrayRef| Ok(format!("[{}]", elements(&items, plain)?.join(",")));
    match array.data_type() {
        List(_) => each(array, |row| list(array.as_list::<i32>().value(row))),
        LargeList(_) => each(array, |row| list(array.as_list::<i64>().value(row))),
        ListView(_) => each(array, |row| list(array.as_list_view::<i32>().value(row))),
        LargeListView(_) => each(array, |row| list(array.as_list_view::<i64>().value(row))),
        FixedSizeList(..) => each(array, |row| list(array.as_fixed_size_list().value(row))),
        Struct(fields) => {
            let members = array.as_struct().columns().iter().map(|member| elements(member, plain));
            let members = members.collect::<Result<Vec<_>, _>>()?;
            let names: Vec<_> = fields.iter().map(|field| quoted(field.name())).collect();
            each(array, |row| Ok(object(&names, members.iter().map(|member| &member[row]))))
        }
        Map(..) => each(array, |row| {
            let entries = array.as_map().value(row);
            let as_name = |key: String| if key.starts_with('"') { key } else { quoted(&key) };
            let names: Vec<_> =
                elements(entries.column(0), plain)?.into_iter().map(as_name).collect();
            Ok(object(&names, elements(entries.column(1), plain)?.iter()))
        }),
        _ => {
            let column = plain(array)?;
            Ok((0..column.len()).map(|row| scalar(column.value(row))).collect())
        }
    }
}

fn each<E>(
    array: &dyn Array,
    render: impl Fn(usize) -> Result<String, E>,
) -> Result<Vec<Option<String>>, E> {
    (0..array.len()).map(|row| array.is_valid(row).then(|| render(row)).transpose()).collect()
}

fn elements<E>(array: &dyn Array, plain: Plain<E>) -> Result<Vec<String>, E> {
    Ok(render(array, plain)?
        .into_iter()
        .map(|json| json.unwrap_or_else(|| "null".into()))
        .collect())
}

fn object<'a>(names: &[String], values: impl Iterator<Item = &'a String>) -> String {
    let members = names.iter().zip(values).map(|(name, value)| format!("{name}:{value}"));
    format!("{{{}}}", members.collect::<Vec<_>>().join(","))
}

fn scalar(value: Value<'_>) -> Option<String> {
    let is_bare = match value {
        Value::Missing => return None,
        Value::Boolean(_) | Value::Integer(_) | Value::Decimal { .. } => true,
        Value::Float32(number) => number.is_finite(),
        Value::Float(number) => number.is_finite(),
        _ => false,
    };
    Some(if is_bare { value.to_string() } else { quoted(&value.to_string()) })
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
