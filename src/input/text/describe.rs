//! Putting into words what was detected about a text file.

use super::dialect::{Comments, Kind};
use super::file::TextFile;
use crate::input::Detected;
use crate::input::settings::NO_BYTE;

impl TextFile {
    pub(super) fn describe(&self) -> Vec<Detected> {
        let dialect = &self.dialect;
        let format = match (&self.json, dialect.kind) {
            (Some(columns), _) if columns.is_array => "JSON array",
            (Some(_), _) => "JSON lines",
            (None, Kind::Sheet) => "workbook",
            (None, Kind::Boxed) => "table drawn with pipes",
            (None, _) => "delimited text",
        };
        let mut facts = vec![Detected::new("format", format)];
        facts.extend(self.text.packing.name().map(|name| Detected::new("compression", name)));
        facts.extend(self.sheet.as_ref().map(|sheet| Detected::new("sheet", sheet)));
        if !dialect.is_sheet() {
            let encoding = self.text.encoding.get().map_or("UTF-8", |encoding| encoding.name());
            facts.push(Detected::new("encoding", encoding));
        }
        if dialect.kind == Kind::Delimited || dialect.splits_at_blanks() {
            let delimiter = match dialect.kind {
                Kind::Spaced => "spaces".into(),
                Kind::Aligned => "two or more spaces".into(),
                _ => character(dialect.delimiter),
            };
            facts.push(Detected::new("delimiter", delimiter));
            facts.push(Detected::new("quote", character(dialect.quote)));
            facts.extend(dialect.escape.map(|escape| Detected::new("escape", character(escape))));
        }
        if let Comments::Marked(mark) = dialect.comments {
            facts.push(Detected::new("comment", character(mark)));
        }
        if self.json.is_none() || self.header_place.is_some() {
            facts.push(Detected::new("header", self.header_place.as_deref().unwrap_or("none")));
        }
        facts
    }
}

fn character(byte: u8) -> String {
    match byte {
        NO_BYTE => "none".into(),
        b'\t' => "tab".into(),
        b' ' => "space".into(),
        _ => char::from(byte).into(),
    }
}
