//! [`ReadOptions`] after they have been checked.

use super::options::{ReadOptions, SPACES};
use crate::message::{Message, message, option, switch};
use crate::parse::{DateOrder, Mark};
use crate::value::{ColumnType, Schema};
use crate::{Error, Result};
use encoding_rs::Encoding;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// The text that a worker takes at a time. It stays in the second-level cache while it is parsed.
const CHUNK: usize = 512 << 10;

/// The text from which the layout and the first types are inferred.
const SAMPLE: usize = 128 << 10;

/// Stands for a quote, an escape or a comment mark that a file does not have. UTF-8 never holds it.
pub(super) const NO_BYTE: u8 = 0xff;

/// What lies between fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
}

/// What is asked of a column's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wish {
    None,
    /// Boolean, if every value can be read so.
    PreferBoolean,
    /// A duration, if the values would otherwise be times of day.
    PreferDuration,
    /// This type or an error.
    Exactly(ColumnType),
}

/// Where the file at hand lies among the bytes of all the files, for reporting progress.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub before: u64,
    pub len: u64,
    pub total: u64,
}

/// How to read the files of one table.
#[derive(Clone)]
pub(super) struct Settings {
    pub header: Option<bool>,
    pub header_rows: Option<usize>,
    pub skip: Option<usize>,
    pub delimiter: Option<Delimiter>,
    pub quote: Option<u8>,
    pub escape: Option<u8>,
    pub comment: Option<u8>,
    pub union: bool,
    pub mark: Option<Mark>,
    pub order: Option<DateOrder>,
    pub encoding: Option<&'static Encoding>,
    pub sheet: Option<String>,
    pub chunk: usize,
    pub sample: usize,
    /// The memory that all the files together hold in records kept for a fetch.
    pub kept_bytes: Arc<AtomicUsize>,
    pub share: Share,
    types: Vec<(String, ColumnType)>,
    expected: HashMap<String, ColumnType>,
}

impl Settings {
    pub(super) fn new(options: &ReadOptions) -> Result<Self> {
        let types = options.types.iter().map(|(column, name)| Ok((column.clone(), kind(name)?)));
        let expected = options.expected.iter().map(|field| (field.name.clone(), field.kind));
        let has_header = options.header_rows.map(|rows| rows > 0);
        if has_header.zip(options.header).is_some_and(|(one, other)| one != other) {
            let other = switch(if options.header == Some(true) { "header" } else { "no-header" });
            return Err(Error::usage(message![
                option("header-rows"),
                " contradicts ",
                other,
                "; give one"
            ]));
        }
        let delimiter = options.delimiter.map(delimiter).transpose()?;
        let sign = |name, text: &Option<String>| {
            text.as_deref().map(|text| sign(name, text, delimiter)).transpose()
        };
        Ok(Self {
            header: options.header.or(has_header),
            header_rows: options.header_rows,
            skip: options.skip,
            delimiter,
            quote: sign("quote", &options.quote)?,
            escape: sign("escape", &options.escape)?,
            comment: sign("comment", &options.comment)?,
            union: options.union == Some(true),
            mark: options.decimal.map(mark).transpose()?,
            order: options.date_order.as_deref().map(order).transpose()?,
            encoding: options.encoding.as_deref().map(encoding).transpose()?,
            sheet: options.sheet.clone(),
            chunk: CHUNK,
            sample: SAMPLE,
            kept_bytes: Arc::default(),
            share: Share::default(),
            types: types.collect::<Result<_>>()?,
            expected: expected.collect(),
        })
    }

    /// The type that the user has fixed for each of a file's columns.
    pub(super) fn fixed_types(&self, schema: &Schema) -> Vec<Option<ColumnType>> {
        let mut fixed = vec![None; schema.fields.len()];
        for (name, kind) in &self.types {
            if let Some(column) = schema.lookup(name) {
                fixed[column] = Some(*kind);
            }
        }
        fixed
    }

    /// Refuses a type for a column that none of the files has.
    pub(super) fn check_typed_columns(&self, table: &Schema) -> Result<()> {
        self.types.iter().try_for_each(|(name, _)| table.find(name).map(drop))
    }

    /// What the user, or else the store that is appended to, asks of each column.
    pub(super) fn wishes(&self, schema: &Schema) -> Vec<Wish> {
        let mut wishes = vec![Wish::None; schema.fields.len()];
        for (name, &kind) in &self.expected {
            let wish = match kind {
                ColumnType::Text => Wish::Exactly(kind),
                ColumnType::Duration => Wish::PreferDuration,
                ColumnType::Boolean => Wish::PreferBoolean,
                _ => continue,
            };
            if let Some(column) = schema.position(name) {
                wishes[column] = wish;
            }
        }
        let fixed = self.fixed_types(schema).into_iter();
        fixed.zip(wishes).map(|(kind, wish)| kind.map_or(wish, Wish::Exactly)).collect()
    }
}

fn refusal(what: impl Into<Message>, value: impl ToString, choices: &str) -> Error {
    let value = value.to_string();
    Error::usage(message![what, " cannot be {value:?}; use {choices}"].with_value(value))
}

fn delimiter(delimiter: char) -> Result<Delimiter> {
    if delimiter == SPACES {
        return Ok(Delimiter::Spaces);
    }
    let usable = delimiter.is_ascii() && !matches!(delimiter, '"' | '\n' | '\r');
    let choices = "an ASCII character other than a quote or a line end";
    usable
        .then_some(Delimiter::Byte(delimiter as u8))
        .ok_or_else(|| refusal(option("delimiter"), delimiter, choices))
}

/// The value of the option `name`, which is a quote, an escape or a comment mark.
fn sign(name: &'static str, text: &str, delimiter: Option<Delimiter>) -> Result<u8> {
    match *text.as_bytes() {
        _ if text.is_empty() || text.eq_ignore_ascii_case("none") => Ok(NO_BYTE),
        [byte] if byte.is_ascii_graphic() && delimiter != Some(Delimiter::Byte(byte)) => Ok(byte),
        _ => Err(refusal(
            option(name),
            text,
            "one ASCII character other than the delimiter, or none",
        )),
    }
}

fn mark(mark: char) -> Result<Mark> {
    match mark {
        '.' => Ok(Mark::Point),
        ',' => Ok(Mark::Comma),
        _ => Err(refusal(option("decimal"), mark, "a point or a comma")),
    }
}

fn order(name: &str) -> Result<DateOrder> {
    match name.to_ascii_lowercase().as_str() {
        "dmy" => Ok(DateOrder::Dmy),
        "mdy" => Ok(DateOrder::Mdy),
        "ymd" => Ok(DateOrder::Ymd),
        _ => Err(refusal(option("date-order"), name, "dmy, mdy or ymd")),
    }
}

/// Knows the labels of the web, and Python's where they differ.
fn encoding(label: &str) -> Result<&'static Encoding> {
    let bare = label.to_ascii_lowercase().replace(['-', '_'], "");
    let alias = match bare.as_str() {
        "utf8sig" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" => "macintosh",
        bare => bare,
    };
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let choices = "a name such as utf-8, utf-16, windows-1252, shift_jis or gbk";
    find(label).or_else(|| find(alias)).ok_or_else(|| refusal(option("encoding"), label, choices))
}

fn kind(name: &str) -> Result<ColumnType> {
    Ok(match name.trim().to_ascii_lowercase().as_str() {
        "text" | "string" | "str" | "varchar" => ColumnType::Text,
        "integer" | "int" | "int64" | "i64" | "bigint" => ColumnType::Integer,
        "unsigned" | "uint" | "uint64" | "u64" => ColumnType::Unsigned,
        "float" | "number" | "numeric" | "double" | "real" | "float64" | "f64" => ColumnType::Float,
        "boolean" | "bool" => ColumnType::Boolean,
        "date" => ColumnType::Date,
        "time" => ColumnType::Time,
        "duration" | "timedelta" | "interval" => ColumnType::Duration,
        "timestamp" | "datetime" => ColumnType::Timestamp { nanos: false, utc: false },
        _ => {
            let choices =
                "text, integer, unsigned, float, boolean, date, time, timestamp or duration";
            return Err(refusal(message!["the type in ", option("type")], name, choices));
        }
    })
}
