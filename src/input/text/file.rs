//! One file of delimited text: opening it, and checking the shape of its records.

use super::layout::{self, Layout};
use super::records::Records;
use super::split::{Dialect, Fault, Index, MAX_RECORD, Record, count_lines};
use crate::input::infer::excerpt;
use crate::input::settings::{Settings, Share};
use crate::input::stream::{Stream, Text};
use crate::message::{self, Message, message, option, switch};
use crate::runtime::Context;
use crate::units::{counted, grouped, size};
use crate::value::MAX_COLUMNS;
use crate::{Error, Result};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The sample grows until it has this many records, or its whole lines this many bytes.
const ENOUGH_RECORDS: usize = 4;
const ENOUGH_BYTES: usize = 1 << 20;

/// A place between records.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// In the decoded text.
    pub offset: u64,
    /// The numbers of the next row and the next line.
    pub row: u64,
    pub line: u64,
}

/// A file whose layout is known.
pub(super) struct TextFile {
    pub text: Text,
    pub dialect: Dialect,
    /// Where the rows start.
    pub start: Place,
    /// The field that holds each column, ascending.
    pub fields: Vec<usize>,
    pub chunk: usize,
    pub share: Share,
    usual_fields: usize,
}

/// The first records of a file, and the names that it gives its columns.
pub(super) struct Sample {
    pub names: Vec<String>,
    pub text: String,
    pub index: Index,
}

impl TextFile {
    /// `sheet` lists the fields that hold anything, if the text was made from a sheet.
    pub(super) fn open(
        text: Text,
        sheet: Option<Vec<usize>>,
        settings: &Settings,
        context: &Context,
    ) -> Result<(Self, Sample)> {
        let mut file = Self {
            text,
            dialect: Dialect { is_sheet: sheet.is_some(), ..Dialect::new(b',') },
            start: Place { offset: 0, row: 1, line: 1 },
            fields: sheet.unwrap_or_default(),
            chunk: settings.chunk,
            share: settings.share,
            usual_fields: 0,
        };
        let (text, mut index) = file.read_head(settings, context)?;
        let records = Records { text: &text, index: &index, dialect: file.dialect };
        if records.all().is_empty() {
            let name = message::file(file.name());
            return Err(Error::input(match text.len() {
                ENOUGH_BYTES.. => message![name, " starts with too many blank lines; remove them"],
                _ => message![name, " is empty; a table needs a header"],
            }));
        }
        let layout = Layout::detect(&records, settings.header);
        let names = file.adopt(&layout, &records)?;
        file.announce(&layout, &records, settings, context);
        index.records.drain(..layout.titles + usize::from(layout.has_header));
        let (offset, line) = match index.records.first() {
            Some(first) => (first.start(), first.line),
            None => (text.len(), 1 + index.lines),
        };
        file.start = Place { offset: file.start.offset + offset as u64, row: 1, line };
        file.check(&Records { text: &text, index: &index, dialect: file.dialect })?;
        Ok((file, Sample { names, text, index }))
    }

    /// Reads the first whole records, and finds the delimiter and where the text starts.
    fn read_head(&mut self, settings: &Settings, context: &Context) -> Result<(String, Index)> {
        let mut stream = Stream::new(&self.text, context)?;
        let (mut buffer, mut index) = (Vec::new(), Index::default());
        loop {
            let len = buffer.len();
            let more = (len / 4).max(settings.sample).min(MAX_RECORD + settings.sample - len);
            let ended = stream.refill(&mut buffer, len, more)?;
            let head = buffer.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&buffer);
            let declared = layout::declared_delimiter(head);
            let head = &head[declared.map_or(0, |(_, len)| len)..];
            self.start.offset = (buffer.len() - head.len()) as u64;
            if !self.dialect.is_sheet {
                let valid = head.utf8_chunks().next().map_or("", |piece| piece.valid());
                self.dialect.delimiter = (settings.delimiter.or(declared.map(|(byte, _)| byte)))
                    .unwrap_or_else(|| layout::detect_delimiter(valid, ended));
            }
            let is_final = ended || buffer.len() > MAX_RECORD;
            let whole = if ended { None } else { self.dialect.whole_records(head) };
            let Some(len) = whole.or(is_final.then_some(head.len())) else { continue };
            let built = index.build(&head[..len], self.dialect);
            if is_final
                || built.is_err()
                || index.records.len() >= ENOUGH_RECORDS
                || len >= ENOUGH_BYTES
            {
                let text = self.number(&head[..len], &mut index, built, 1)?.to_owned();
                return Ok((text, index));
            }
        }
    }

    /// Takes on the layout, and gives the names of the columns.
    fn adopt(&mut self, layout: &Layout, records: &Records<'_>) -> Result<Vec<String>> {
        let table = &records.all()[layout.titles..];
        self.usual_fields = layout.usual_fields;
        if !self.dialect.is_sheet {
            self.dialect.padded = records.is_padded(table);
            // Delimiters that end every line start no column.
            let written = if layout.has_header { table[0].fields() } else { layout.usual_fields };
            let filled = table.iter().map(|record| records.extent(record)).max().unwrap_or(0);
            self.fields = (0..written.min(filled).max(1)).collect();
        }
        if self.fields.len() > MAX_COLUMNS {
            return Err(self.fault(Fault::TooWide, table[0].line));
        }
        let header = |&field: &usize| match layout.has_header {
            true => records.cell(&table[0], field).trim().to_owned(),
            false => String::new(),
        };
        Ok(layout::distinct_names(&self.fields.iter().map(header).collect::<Vec<_>>()))
    }

    /// Tells of the guesses that could be wrong.
    fn announce(
        &self,
        layout: &Layout,
        records: &Records<'_>,
        settings: &Settings,
        context: &Context,
    ) {
        let top = &records.all()[layout.titles];
        if layout.titles > 0 {
            let skipped = counted(layout.titles, self.line_word());
            context.notice(message![
                self.line(top.line),
                ": the table starts here; skipped {skipped} above it"
            ]);
        }
        if !layout.has_header && settings.header.is_none() {
            let width = self.fields.len();
            context.notice(message![
                message::file(self.name()),
                " seems to have no header, so its columns are c1 to c{width}; if it has one, pass ",
                switch("header")
            ]);
        }
    }

    pub(super) fn name(&self) -> &str {
        self.text.origin.name()
    }

    fn line_word(&self) -> &'static str {
        if self.dialect.is_sheet { "row" } else { "line" }
    }

    /// `hotels.csv, line 12`.
    pub(super) fn line(&self, line: u64) -> Message {
        message![message::file(self.name()), ", ", self.line_word(), " {line}"].on_line(line)
    }

    /// `hotels.csv, line 12, column 3`.
    pub(super) fn cell(&self, line: u64, field: usize) -> Message {
        let number = field + 1;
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

    fn fault(&self, fault: Fault, line: u64) -> Error {
        let line = self.line(line);
        let longest = size(MAX_RECORD as u64);
        let widest = grouped(MAX_COLUMNS);
        let remedy = "close it, or put the field in quotes and double the quotes inside";
        match fault {
            Fault::UnclosedQuote => Error::input(message![
                line,
                ": a quote is not closed before the end of the file or within {longest}; {remedy}"
            ]),
            Fault::StrayQuote => Error::input(message![
                line,
                ": a quote opens a field, but the next one does not end it; {remedy}"
            ]),
            Fault::TooLong => Error::limit(message![
                line,
                " is longer than the limit of {longest}; split or shorten it"
            ]),
            Fault::TooWide => Error::limit(message![
                line,
                " has more fields than the limit of {widest}; leave some columns out"
            ]),
        }
    }

    /// Refuses records with cells beyond the last column. Gives the first of each kind of record
    /// that is read but may not be what was meant.
    pub(super) fn check(&self, records: &Records<'_>) -> Result<[Option<Message>; 2]> {
        let width = self.fields.last().map_or(0, |last| last + 1);
        let (mut ragged, mut merged) = (None, None);
        for record in records.all().iter().filter(|_| !self.dialect.is_sheet) {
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
        let ragged = ragged.map(|record| {
            let line = self.line(record.line);
            let fields = counted(record.fields(), "field");
            message![line, " has {fields}, not {width}; such lines are read from the left, and what they lack is missing"]
        });
        let merged = merged.map(|record| {
            let line = self.line(record.line);
            message![
                line,
                ": a quoted field takes in lines that look like rows; check for a stray quote"
            ]
        });
        Ok([ragged, merged])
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
            option("delimiter")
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
    pub(super) fn totals(&self, records: &Records<'_>) -> Option<Message> {
        let last = records.all().last()?;
        let label = records.cell(last, *self.fields.first()?);
        let words = ["total", "totals", "grand total", "sum"];
        words.iter().any(|word| word.eq_ignore_ascii_case(label.trim().trim_end_matches(':'))).then(
            || {
                let line = self.line(last.line);
                message![
                    line,
                    " looks like totals but is read as a row; remove it, or leave it out with ",
                    option("where"),
                ]
            },
        )
    }
}
