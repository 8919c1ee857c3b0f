//! Checking the shape of records: what is refused, and what is read but may not be what was meant.

use super::dialect::{Comments, Fault, Kind};
use super::file::TextFile;
use super::records::Records;
use super::split::Record;
use crate::input::infer::excerpt;
use crate::message::{Message, message, option, switch};
use crate::parse::{self, Spelling};
use crate::runtime::Context;
use crate::units::counted;
use crate::{Error, Result};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    Ragged,
    Merged,
    Totals,
    Comment,
    RepeatedHeader,
    UnknownField,
}

/// The first doubt of each kind in a chunk.
#[derive(Default)]
pub(super) struct Doubts {
    messages: BTreeMap<Doubt, Message>,
    /// A line of bare delimiters, which matters only if rows follow it.
    bare_line: Option<u64>,
    /// The line of the chunk's last row.
    last_line: Option<u64>,
}

impl TextFile {
    /// Refuses records with cells beyond the last column, and JSON that is cut short.
    pub(super) fn check(
        &self,
        records: &Records<'_>,
        first_line: u64,
        is_last: bool,
    ) -> Result<Doubts> {
        let mut doubts = self.left_out(records, first_line);
        if let Some(columns) = &self.json {
            if is_last && columns.is_array && !records.index.is_closed {
                let fault = Fault::Expected("the ] that ends the array");
                return Err(self.fault(fault, first_line + records.index.lines));
            }
            return Ok(doubts);
        }
        let width = self.fields.last().map_or(0, |last| last + 1);
        let mut ragged = None;
        let mut merged = None;
        for record in records.all().iter().filter(|_| !self.dialect.is_sheet()) {
            let fields = record.fields();
            if fields > width && records.extent(record) > width {
                return Err(self.overfull(records, record, width));
            }
            if fields < width || (fields > width && fields != self.usual_fields) {
                ragged = ragged.or(Some(record));
            }
            if record.spans_lines && merged.is_none() && self.looks_merged(records, record) {
                merged = Some(record);
            }
        }
        if let Some(record) = ragged {
            let fields = counted(record.fields(), "field");
            let message = message![
                self.line(record.line),
                " has {fields}, not {width}; such lines are read from the left, and what they lack is missing"
            ];
            doubts.messages.insert(Doubt::Ragged, message);
        }
        if let Some(record) = merged {
            let message = message![
                self.line(record.line),
                ": a quoted field takes in lines that look like rows; check for a stray quote"
            ];
            doubts.messages.insert(Doubt::Merged, message);
        }
        if is_last && let Some(message) = self.totals(records) {
            doubts.messages.insert(Doubt::Totals, message);
        }
        Ok(doubts)
    }

    /// The doubts about what the index has passed over.
    fn left_out(&self, records: &Records<'_>, first_line: u64) -> Doubts {
        let left_out = &records.index.left_out;
        let place = |line: u64| self.line(first_line + line);
        let mut messages = BTreeMap::new();
        if let Some(line) = left_out.comment
            && !matches!(self.dialect.comments, Comments::Marked(_))
        {
            let message = message![
                place(line),
                " is a comment, and such lines are skipped; to read them as rows, pass ",
                option("comment").set_to("none")
            ];
            messages.insert(Doubt::Comment, message);
        }
        if let Some(line) = left_out.header {
            let message = message![place(line), " repeats the header, and such lines are skipped"];
            messages.insert(Doubt::RepeatedHeader, message);
        }
        if let Some((line, name)) = &left_out.unknown_field {
            let name = excerpt(name);
            let message = message![
                place(*line),
                " has a field {name:?} that the first records lack; such fields are left out unless you pass ",
                switch("union")
            ];
            messages.insert(Doubt::UnknownField, message);
        }
        let bare_line = left_out.bare_delimiters.filter(|_| self.dialect.kind == Kind::Delimited);
        Doubts {
            messages,
            bare_line: bare_line.map(|line| first_line + line),
            last_line: records.all().last().map(|record| record.line),
        }
    }

    /// Tells of the first doubt of each kind, given those of every chunk in order.
    pub(super) fn announce<'a>(&self, chunks: impl Iterator<Item = &'a Doubts>, context: &Context) {
        let mut first = BTreeMap::new();
        let mut bare_line = None;
        let mut last_line = None;
        for doubts in chunks {
            for (kind, message) in &doubts.messages {
                first.entry(kind).or_insert(message);
            }
            bare_line = bare_line.or(doubts.bare_line);
            last_line = doubts.last_line.or(last_line);
        }
        first.into_values().for_each(|message| context.notice(message.clone()));
        if let Some(line) = bare_line.filter(|_| bare_line < last_line) {
            context.notice(message![
                self.line(line),
                " holds only delimiters; such lines are skipped, and get no row number"
            ]);
        }
    }

    fn overfull(&self, records: &Records<'_>, record: &Record, width: usize) -> Error {
        let last = records.extent(record) - 1;
        let value = excerpt(&records.cell(record, last));
        let columns = counted(width, "column");
        let delimiter = char::from(self.dialect.delimiter);
        let message = message![
            self.cell(record.line, last),
            ": {value:?} lies beyond the table's {columns}; ",
            "put fields that hold {delimiter:?} in quotes, or pass ",
            option("delimiter"),
            ", or ",
            option("skip"),
            " if the table starts lower down"
        ];
        Error::input(message.with_value(value))
    }

    /// Whether each line of a record has as many delimiters as a whole row.
    fn looks_merged(&self, records: &Records<'_>, record: &Record) -> bool {
        let delimiter = char::from(self.dialect.delimiter);
        let mut lines = records.written(record).split(['\r', '\n']).filter(|line| !line.is_empty());
        self.usual_fields > 1
            && lines.all(|line| line.split(delimiter).count() == self.usual_fields)
    }

    /// A warning if the last record of a file seems to add up the others.
    fn totals(&self, records: &Records<'_>) -> Option<Message> {
        const LABELS: [&str; 4] = ["total", "totals", "grand total", "sum"];
        let last = records.all().last()?;
        let label =
            records.cells(last).find(|cell| parse::spelling(cell.trim()) != Spelling::Missing)?;
        let label = label.trim().trim_end_matches(':');
        LABELS.iter().any(|word| word.eq_ignore_ascii_case(label)).then(|| {
            message![
                self.line(last.line),
                " looks like totals but is read as a row; remove it, or leave it out with ",
                option("where"),
            ]
        })
    }
}
