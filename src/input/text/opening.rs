//! Opening a text file: reading its first records, and settling all that the rest is read by.

use super::detect;
use super::dialect::{Comments, Fault, Kind};
use super::file::{BYTE_ORDER_MARK, Place, Sample, TextFile};
use super::header::{Guess, Header};
use super::json_opening::open_json;
use super::layout::Layout;
use super::records::Records;
use super::split::{Index, MAX_RECORD, count_lines, next_line};
use crate::input::settings::{NO_BYTE, Settings};
use crate::input::source::distinct_names;
use crate::input::stream::{Stream, Text};
use crate::message::{self, message, option, switch};
use crate::parse::{self, Spelling};
use crate::runtime::Context;
use crate::units::counted;
use crate::value::MAX_COLUMNS;
use crate::{Error, Result};
use memchr::memchr2;

/// The sample grows until it has this many records, or its whole lines this many bytes.
const ENOUGH_RECORDS: usize = 4;
const ENOUGH_BYTES: usize = 1 << 20;
/// With this many columns, a chunk of the usual size would hold only a few rows.
const MANY_COLUMNS: usize = 1024;

/// How a text is written.
pub(in crate::input) enum Syntax {
    Delimited,
    Json,
    /// It was made from a sheet, and these are the fields that hold anything.
    Sheet {
        name: String,
        fields: Vec<usize>,
    },
}

pub(super) fn open(
    text: Text,
    syntax: Syntax,
    settings: &Settings,
    context: &Context,
) -> Result<(TextFile, Sample)> {
    let mut file = match syntax {
        Syntax::Json => return open_json(text, settings, context),
        Syntax::Delimited => TextFile::new(text, Kind::Delimited, settings),
        Syntax::Sheet { name, fields } => {
            TextFile { sheet: Some(name), fields, ..TextFile::new(text, Kind::Sheet, settings) }
        }
    };
    let (text, index) = file.read_head(settings, context)?;
    let records = Records { text: &text, index: &index, dialect: file.dialect };
    if records.all().is_empty() {
        let name = message::file(file.name());
        return Err(Error::input(match text.len() {
            ENOUGH_BYTES.. => message![name, " starts with too many blank lines; remove them"],
            _ if settings.skip > Some(0) => {
                message![name, " has nothing left after ", option("skip")]
            }
            _ => message![name, " is empty; a table needs a header"],
        }));
    }
    let layout = Layout::detect(&records, settings);
    let header = Header::find(&records, &layout, settings);
    let names = file.adopt(&layout, &header, &records)?;
    if names.len() >= MANY_COLUMNS {
        file.chunk *= 4;
    }
    file.announce_header(&header, &records, settings, context);
    // The rows start right after the header, so that what lies between is judged like any row.
    let (offset, line) = match records.all()[header.records.clone()].last() {
        Some(last) => {
            let written = records.written(last);
            let inner_lines = if last.spans_lines { count_lines(written.as_bytes()) } else { 0 };
            (last.start() + written.len(), last.line + inner_lines)
        }
        None => {
            let first = &records.all()[header.records.start];
            (first.start(), first.line)
        }
    };
    file.start = Place { offset: file.start.offset + offset as u64, row: 1, line };
    let sample = file.sample(&text.as_bytes()[offset..], names)?;
    let rows = Records { text: &sample.text, index: &sample.index, dialect: file.dialect };
    file.check(&rows, line, false)?;
    Ok((file, sample))
}

impl TextFile {
    /// Reads the first whole records, and finds the dialect and where the text starts.
    fn read_head(&mut self, settings: &Settings, context: &Context) -> Result<(String, Index)> {
        let mut stream = Stream::new(&self.text, context)?;
        let mut buffer = Vec::new();
        let mut index = Index::default();
        // A sheet has left out the rows to skip already.
        let skipped = settings.skip.filter(|_| !self.dialect.is_sheet()).unwrap_or(0);
        self.start.line = 1 + skipped as u64;
        loop {
            let len = buffer.len();
            let more = (len / 4).max(settings.sample).min(MAX_RECORD + settings.sample - len);
            let ended = stream.refill(&mut buffer, len, more)?;
            let is_final = ended || buffer.len() > MAX_RECORD;
            let head = buffer.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&buffer);
            let declared = detect::declared_delimiter(head);
            let head = match skipped {
                0 => &head[declared.map_or(0, |(_, len)| len)..],
                _ => after_lines(head, skipped),
            };
            self.start.offset = (buffer.len() - head.len()) as u64;
            if !self.dialect.is_sheet() {
                let valid = head.utf8_chunks().next().map_or("", |piece| piece.valid());
                let declared = declared.map(|(delimiter, _)| delimiter);
                self.dialect = detect::dialect(valid, ended, declared, settings);
            }
            let whole = if ended { None } else { self.dialect.whole_records(head) };
            let Some(len) = whole.or(is_final.then_some(head.len())) else { continue };
            let mut built = index.build(&head[..len], self.dialect);
            if ended && index.records.is_empty() && self.dialect.comments == Comments::Remarks {
                // All that is there is a header that looks like a comment.
                self.dialect.comments = Comments::None;
                built = index.build(&head[..len], self.dialect);
            }
            let has_only_comments = index.records.is_empty() && index.left_out.comment.is_some();
            let has_enough = index.records.len() >= ENOUGH_RECORDS
                || (len >= ENOUGH_BYTES && !has_only_comments);
            if is_final || built.is_err() || has_enough {
                let text = self.number(&head[..len], &mut index, built, self.start.line)?;
                return Ok((text.to_owned(), index));
            }
        }
    }

    /// Takes on the layout, and gives the names of the columns.
    fn adopt(
        &mut self,
        layout: &Layout,
        header: &Header,
        records: &Records<'_>,
    ) -> Result<Vec<String>> {
        let table = &records.all()[header.records.start..];
        let rows = layout.shapes.get(header.records.end..).unwrap_or_default();
        self.usual_fields = layout.usual_fields;
        let mut names = header.names.clone();
        if !self.dialect.is_sheet() {
            self.dialect.padded = records.is_padded(table);
            // Delimiters that end every line start no column, nor does the left edge of a box.
            let written = if names.is_empty() { layout.usual_fields } else { names.len() };
            let filled = table.iter().map(|record| records.extent(record)).max().unwrap_or(0);
            let has_edge = self.dialect.kind == Kind::Boxed
                && table.iter().all(|record| records.written(record).trim_start().starts_with('|'));
            let first = usize::from(has_edge);
            self.fields = (first..written.min(filled).max(first + 1)).collect();
        }
        if self.fields.len() > MAX_COLUMNS {
            return Err(self.fault(Fault::TooWide, table[0].line));
        }
        if self.dialect.comments == Comments::Remarks {
            let hashless = table[header.records.len()..].iter().zip(rows);
            let hashless = hashless.filter(|(record, _)| !records.written(record).starts_with('#'));
            let firsts: Vec<_> = hashless.map(|(_, shape)| shape.cells[0]).collect();
            let starts_with_values = !firsts.contains(&Spelling::Word)
                && firsts.iter().any(|&first| first != Spelling::Missing);
            self.dialect.comments =
                Comments::UnlikeRows { fields: self.fields.len(), starts_with_values };
        }
        // In a table of words alone, a row may be the same as the header by chance.
        let is_value =
            |cell: &str| !matches!(parse::cell(cell.trim()), Spelling::Word | Spelling::Missing);
        let has_values = table[header.records.len()..]
            .iter()
            .take(ENOUGH_RECORDS)
            .any(|record| records.cells(record).any(|cell| is_value(&cell)));
        if has_values && layout.shapes[header.records.start].words > 0 {
            let is_distinctive = |at: &usize| {
                layout
                    .shapes
                    .get(*at)
                    .is_some_and(|shape| shape.words > 0 || shape.filled < shape.cells.len())
            };
            let written = |at: usize| records.written(&records.all()[at]).to_owned();
            self.headers = header.records.clone().filter(is_distinctive).map(written).collect();
        }
        names.resize(self.fields.last().map_or(0, |last| last + 1), String::new());
        Ok(distinct_names(
            &self.fields.iter().map(|&field| names[field].clone()).collect::<Vec<_>>(),
        ))
    }

    /// Tells of the guesses that could be wrong, and notes where the header is.
    fn announce_header(
        &mut self,
        header: &Header,
        records: &Records<'_>,
        settings: &Settings,
        context: &Context,
    ) {
        let top = &records.all()[header.records.start];
        let (offset, line) = match header.guess {
            Some(Guess::Comment(offset)) => {
                (offset, self.start.line + count_lines(&records.text.as_bytes()[..offset]))
            }
            _ => (top.start(), top.line),
        };
        let word = self.line_word();
        let rows = header.records.len();
        self.header_place = match rows {
            _ if header.names.is_empty() => None,
            0 | 1 => Some(format!("{word} {line}")),
            _ => Some(format!("{} from {word} {line}", counted(rows, word))),
        };
        let above = records.text[..offset].split(['\r', '\n']);
        let comments = above.filter(|line| records.dialect.is_comment(line.as_bytes())).count();
        let guessed_comments = if settings.comment.is_none() { comments } else { 0 };
        let titles = header.records.start + guessed_comments;
        if titles > 0 {
            let skipped = counted(titles, word);
            context.notice(message![
                self.line(line),
                ": the table starts here; skipped {skipped} above it"
            ]);
        }
        if self.dialect.kind == Kind::Delimited
            && self.dialect.quote == NO_BYTE
            && settings.quote.is_none()
        {
            context.notice(message![
                message::file(self.name()),
                " has quotes that do not pair up, so they are read as plain text; if that is wrong, pass ",
                option("quote")
            ]);
        }
        let place = self.line(line);
        let width = self.fields.len();
        context.notice(match header.guess {
            None => return,
            Some(Guess::NoHeader) => message![
                message::file(self.name()),
                " seems to have no header, so its columns are c1 to c{width}; if it has one, pass ",
                switch("header")
            ],
            Some(Guess::Values) => message![
                place,
                " is taken as the header although it holds values; if it is a row, pass ",
                switch("no-header")
            ],
            Some(Guess::Comment(_)) if settings.header.is_some() => return,
            Some(Guess::Comment(_)) => message![
                place,
                ": this comment is taken as the header; if it is none, pass ",
                switch("no-header")
            ],
            Some(Guess::SeveralRows) => message![
                place,
                ": the header has {rows} rows, whose names are joined; if that is wrong, pass ",
                option("header-rows")
            ],
            Some(Guess::RowNames) => message![
                place,
                ": the header is one field short, so the first column is taken as row names, c1"
            ],
        });
    }
}

/// What follows the first lines of some text.
fn after_lines(mut text: &[u8], lines: usize) -> &[u8] {
    for _ in 0..lines {
        let Some(end) = memchr2(b'\n', b'\r', text) else { return &text[text.len()..] };
        text = &text[next_line(text, end)..];
    }
    text
}
