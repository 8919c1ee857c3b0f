//! Finding a table within a file that is one JSON object, and writing it as an array of records.
//!
//! These are the shapes that web services, `json.dump` and pandas' `to_json` write.

use super::scanner::{Scanner, name_of};
use crate::Result;
use crate::message::{file, message};
use crate::runtime::Context;
use std::collections::HashMap;

/// A member of an object or, with no name, an element of an array. Both are as they are written.
#[derive(Clone, Copy)]
struct Item<'a> {
    name: &'a [u8],
    value: &'a [u8],
}

/// The records of the table that `text` holds, if it is one object and is not itself a record.
pub(in crate::input::text) fn table_within(
    text: &[u8],
    name: &str,
    context: &Context,
) -> Result<Option<Vec<u8>>> {
    let says_lines = [".jsonl", ".ndjson"].iter().any(|end| name.to_lowercase().contains(end));
    let Some(members) = items(text.trim_ascii(), b'{').filter(|_| !says_lines) else {
        return Ok(None);
    };
    context.require_memory(
        4 * text.len(),
        &format!("the one object in {name}"),
        || "save it as JSON lines",
    )?;
    if let Some(table) = split(&members) {
        return Ok(Some(table));
    }
    let holds_records = |member: &&Item<'_>| {
        let inside = member.value.strip_prefix(b"[").map(<[u8]>::trim_ascii_start);
        matches!(inside, Some([b'{' | b'[', ..]))
    };
    if let Some(longest) = members.iter().filter(holds_records).max_by_key(|m| m.value.len()) {
        if members.len() > 1 {
            let field = name_of(longest.name);
            context.notice(message![file(name), ": the rows are taken from its field {field:?}"]);
        }
        return Ok(Some(longest.value.to_vec()));
    }
    Ok(lists(&members).or_else(|| keyed(&members)))
}

/// The items of a value, if it is just one object or array that starts with `opening`.
fn items(value: &[u8], opening: u8) -> Option<Vec<Item<'_>>> {
    let mut scanner = Scanner::new(value);
    let mut items = Vec::new();
    if scanner.peek() != opening {
        return None;
    }
    let passed = scanner.items(0, |scanner| {
        let name = if opening == b'{' { scanner.name()? } else { b"" };
        items.push(Item { name, value: &value[scanner.value(1)?] });
        Ok(())
    });
    (passed.is_ok() && scanner.at == value.len()).then_some(items)
}

/// `{"columns": ["a", "b"], "data": [[1, 2], [3, 4]]}`.
fn split(members: &[Item<'_>]) -> Option<Vec<u8>> {
    let list = |name: &[u8]| items(members.iter().find(|m| m.name == name)?.value, b'[');
    let names: Vec<_> = list(b"\"columns\"")?.iter().map(|name| as_name(name.value)).collect();
    let mut table = Writer::default();
    for row in list(b"\"data\"")? {
        let cells = items(row.value, b'[').filter(|cells| cells.len() == names.len())?;
        table.record(names.iter().zip(cells).map(|(name, cell)| Item { name, ..cell }));
    }
    Some(table.finish())
}

/// `{"a": [1, 3], "b": [2, 4]}`.
fn lists(members: &[Item<'_>]) -> Option<Vec<u8>> {
    let columns: Vec<_> = members.iter().map(|m| items(m.value, b'[')).collect::<Option<_>>()?;
    let rows = columns.first()?.len();
    if columns.iter().any(|column| column.len() != rows) {
        return None;
    }
    let mut table = Writer::default();
    for row in 0..rows {
        let cells = members.iter().zip(&columns);
        table.record(cells.map(|(member, column)| Item { name: member.name, ..column[row] }));
    }
    Some(table.finish())
}

/// `{"a": {"0": 1, "1": 3}, "b": {...}}` by columns, or `{"x": {"a": 1, "b": 2}, ...}` by rows.
/// The rows' keys become the column `key`, unless they only count.
fn keyed(members: &[Item<'_>]) -> Option<Vec<u8>> {
    let objects: Vec<_> = members.iter().map(|m| items(m.value, b'{')).collect::<Option<_>>()?;
    let first = objects.first()?;
    // Rows share their fields, and columns their keys. Else this is one record with nested fields.
    let shares_a_name = |object: &Vec<Item<'_>>| {
        first.first().is_some_and(|item| object.iter().any(|other| other.name == item.name))
    };
    if !objects.iter().all(shares_a_name) {
        return None;
    }
    let is_number = |item: &Item<'_>| name_of(item.name).parse::<i64>().is_ok();
    let is_text = |item: &Item<'_>| item.value.starts_with(b"\"");
    let is_uniform =
        |object: &Vec<Item<'_>>| object.iter().all(is_text) || !object.iter().any(is_text);
    let differ_in_type = objects.iter().any(|object| is_text(&object[0]) != is_text(&first[0]));
    let is_by_columns = !members.iter().all(is_number)
        && (first.iter().all(is_number) || (differ_in_type && objects.iter().all(is_uniform)));

    let mut rows: Vec<(&[u8], Vec<Item<'_>>)> = Vec::new();
    if is_by_columns {
        let mut positions = HashMap::new();
        for (column, cells) in members.iter().zip(&objects) {
            for cell in cells {
                let position = *positions.entry(cell.name).or_insert(rows.len());
                if position == rows.len() {
                    rows.push((cell.name, Vec::new()));
                }
                rows[position].1.push(Item { name: column.name, ..*cell });
            }
        }
    } else {
        rows.extend(members.iter().map(|member| member.name).zip(objects));
    }
    let only_count =
        rows.iter().zip(0..).all(|((key, _), count)| name_of(key) == count.to_string());
    let is_taken = rows.iter().flat_map(|(_, cells)| cells).any(|cell| cell.name == b"\"key\"");
    let name: &[u8] = if is_taken { b"\"_key\"" } else { b"\"key\"" };
    let mut table = Writer::default();
    for (key, cells) in rows {
        let key = (!only_count).then_some(Item { name, value: key });
        table.record(key.into_iter().chain(cells));
    }
    Some(table.finish())
}

/// A value as the name of a member, which pandas' numbered columns are not.
fn as_name(value: &[u8]) -> Vec<u8> {
    match value {
        [b'"', ..] => value.to_vec(),
        _ => serde_json::Value::from(String::from_utf8_lossy(value)).to_string().into_bytes(),
    }
}

/// An array of objects, as it is being written.
#[derive(Default)]
struct Writer {
    text: Vec<u8>,
}

impl Writer {
    fn record<'a>(&mut self, members: impl Iterator<Item = Item<'a>>) {
        self.text.extend(if self.text.is_empty() { b"[{" } else { b",{" });
        for (position, member) in members.enumerate() {
            let separator: &[u8] = if position == 0 { b"" } else { b"," };
            for part in [separator, member.name, b":", member.value] {
                self.text.extend_from_slice(part);
            }
        }
        self.text.push(b'}');
    }

    fn finish(mut self) -> Vec<u8> {
        if self.text.is_empty() {
            self.text.push(b'[');
        }
        self.text.push(b']');
        self.text
    }
}
