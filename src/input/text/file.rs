//! One text file whose layout is known: how its chunks are indexed, and how places in it are named.

use super::dialect::{Dialect, Fault, Kind};
use super::json::{self, MAX_DEPTH};
use super::split::{Index, MAX_RECORD, count_lines};
use crate::input::settings::{Settings, Share};
use crate::input::stream::Text;
use crate::message::{self, Message, message, option};
use crate::units::{grouped, size};
use crate::value::MAX_COLUMNS;
use crate::{Error, Result};

pub(super) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A place between records.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// In the decoded text.
    pub offset: u64,
    /// The numbers of the next row and the next line.
    pub row: u64,
    pub line: u64,
}

pub(super) struct TextFile {
    pub text: Text,
    pub dialect: Dialect,
    /// Where the columns are in a record, if the file is JSON.
    pub json: Option<json::Columns>,
    /// The name of the sheet that the text was made from.
    pub sheet: Option<String>,
    /// Where the rows start.
    pub start: Place,
    /// The field that holds each column, ascending.
    pub fields: Vec<usize>,
    /// How many fields most records have.
    pub usual_fields: usize,
    /// The header's records as they are written, if a row could not be mistaken for them.
    pub headers: Vec<String>,
    /// Where the header is, in words, or nothing if there is none.
    pub header_place: Option<String>,
    pub chunk: usize,
    pub share: Share,
}

/// The first rows of a file, and the names that it gives its columns.
pub(super) struct Sample {
    pub names: Vec<String>,
    pub text: String,
    pub index: Index,
}

impl TextFile {
    /// A file of which nothing has been read yet.
    pub(super) fn new(text: Text, kind: Kind, settings: &Settings) -> Self {
        Self {
            text,
            dialect: Dialect::of_kind(kind),
            json: None,
            sheet: None,
            start: Place { offset: 0, row: 1, line: 1 },
            fields: Vec::new(),
            usual_fields: 0,
            headers: Vec::new(),
            header_place: None,
            chunk: settings.chunk,
            share: settings.share,
        }
    }

    /// The length of the whole records at the start of text that goes on, if there are any.
    pub(super) fn whole_records(&self, text: &[u8]) -> Option<usize> {
        match &self.json {
            Some(columns) => json::whole_records(text, columns.is_array),
            None => self.dialect.whole_records(text),
        }
    }

    /// Indexes the rows among whole records. [`Self::number`] comes next.
    pub(super) fn index(&self, text: &[u8], index: &mut Index) -> Result<(), Fault> {
        if let Some(columns) = &self.json {
            return columns.index(text, index);
        }
        index.build(text, self.dialect)?;
        index.drop_headers(text, &self.headers);
        Ok(())
    }

    /// The sample for the rows in `text`, which starts where the rows do.
    pub(super) fn sample(&self, text: &[u8], names: Vec<String>) -> Result<Sample> {
        let mut index = Index::default();
        let built = self.index(text, &mut index);
        let text = self.number(text, &mut index, built, self.start.line)?.to_owned();
        Ok(Sample { names, text, index })
    }

    pub(super) fn name(&self) -> &str {
        self.text.origin.name()
    }

    /// What the numbers of places count. A JSON array may be all on one line.
    pub(super) fn line_word(&self) -> &'static str {
        match &self.json {
            Some(columns) if columns.is_array => "record",
            _ if self.dialect.is_sheet() => "row",
            _ => "line",
        }
    }

    /// `hotels.csv, line 12`.
    pub(super) fn line(&self, line: u64) -> Message {
        let place = message![message::file(self.name()), ", ", self.line_word(), " {line}"];
        match &self.json {
            Some(columns) if columns.is_array => place,
            _ => place.on_line(line),
        }
    }

    /// `hotels.csv, line 12, column 3`.
    pub(super) fn cell(&self, line: u64, field: usize) -> Message {
        if let Some(name) = self.json.as_ref().and_then(|columns| columns.path(field)) {
            return message![self.line(line), ", field {name:?}"];
        }
        let number =
            field + 1 - usize::from(self.dialect.kind == Kind::Boxed && self.fields[0] > 0);
        message![self.line(line), ", column {number}"]
    }

    /// Completes an index once its first line is known: checks the text, and numbers the lines.
    pub(super) fn number<'a>(
        &self,
        bytes: &'a [u8],
        index: &mut Index,
        built: Result<(), Fault>,
        first_line: u64,
    ) -> Result<&'a str> {
        built.map_err(|fault| self.fault(fault, first_line + index.lines))?;
        index.records.iter_mut().for_each(|record| record.line += first_line);
        str::from_utf8(bytes).map_err(|error| {
            let line = self.line(first_line + count_lines(&bytes[..error.valid_up_to()]));
            let encoding = self.text.encoding.get().map_or("UTF-8", |encoding| encoding.name());
            Error::input(message![
                line,
                ": the text is not valid {encoding}; correct it, or name the encoding with ",
                option("encoding")
            ])
        })
    }

    pub(super) fn fault(&self, fault: Fault, line: u64) -> Error {
        let line = self.line(line);
        let longest = size(MAX_RECORD as u64);
        let widest = grouped(MAX_COLUMNS);
        let remedy = message![
            "close it, or put the field in quotes and double the quotes inside; if quotes are plain text here, pass ",
            option("quote").set_to("none"),
            ", and if a backslash protects them, ",
            option("escape")
        ];
        match fault {
            Fault::UnclosedQuote => Error::input(message![
                line,
                ": a quote is not closed before the end of the file or within {longest}; ",
                remedy
            ]),
            Fault::StrayQuote => Error::input(message![
                line,
                ": a quote opens a field, but the next one does not end it; ",
                remedy
            ]),
            Fault::TooLong => Error::limit(message![
                line,
                " is longer than the limit of {longest}; split or shorten it"
            ]),
            Fault::TooDeep => Error::limit(message![
                line,
                " is nested deeper than the limit of {MAX_DEPTH} levels; flatten it"
            ]),
            Fault::Expected(what) => Error::input(message![
                line,
                " is not valid JSON: {what} is missing; correct it, or save the file again"
            ]),
            Fault::TooWide => Error::limit(message![
                line,
                " has more fields than the limit of {widest}; leave some columns out"
            ]),
        }
    }
}
