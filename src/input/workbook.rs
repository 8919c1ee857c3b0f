//! A sheet of an xlsx workbook, written out as text so that it is read like any other table.
//!
//! Cells are streamed, so the empty space between them costs a delimiter or a line end each.

use super::format::unreadable;
use super::origin::Origin;
use super::settings::Settings;
use super::stream::{OriginReader, Packing, Text};
use super::text::TextSource;
use crate::message::{file, message, option};
use crate::parse::{self, Mark};
use crate::runtime::Context;
use crate::units::size;
use crate::value::{MAX_COLUMNS, Value, listed};
use crate::{Error, Result};
use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxCellReader};
use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The most that a workbook may hold once it is decompressed, and a sheet once it is text.
const MAX_UNPACKED: u64 = 2 << 30;
const MAX_ROWS: u32 = 1 << 20;

/// The cells looked at to tell a table from a sheet of notes.
const GLANCE: usize = 1000;

type Bytes = BufReader<OriginReader>;

pub(super) fn open(origin: &Origin, settings: &Settings, context: &Context) -> Result<TextSource> {
    let bytes = || OriginReader::new(origin, context).map(BufReader::new);
    check_size(origin.name(), bytes()?, context)?;
    let damaged = |error| damaged(origin.name(), error, context);
    let mut book = Xlsx::new(bytes()?).map_err(damaged)?;
    let sheet = choose_sheet(&mut book, origin.name(), settings, context)?;
    let name = format!("{}, sheet {sheet:?}", origin.name());
    let mut writer = SheetText {
        cells: book.worksheet_cells_reader(&sheet).map_err(damaged)?,
        name: &name,
        mark: settings.mark,
        context,
        at: (0, 0),
        used: vec![false; MAX_COLUMNS],
        pending: Cursor::default(),
        written: 0,
        ended: None,
    };
    let origin = Origin::spool(&name, &mut writer, context)?;
    writer.ended.transpose()?;
    let fields = (0..MAX_COLUMNS).filter(|&field| writer.used[field]).collect();
    let text = Text { origin, packing: Packing::Plain, encoding: encoding_rs::UTF_8.into() };
    TextSource::open(text, Some(fields), settings, context)
}

fn damaged(name: &str, error: impl Display, context: &Context) -> Error {
    let message = message![
        "cannot read the workbook ",
        file(name),
        ": {error}; save it again as xlsx or CSV"
    ];
    context.check().err().unwrap_or_else(|| Error::input(message))
}

fn too_large(name: &str) -> Error {
    let limit = size(MAX_UNPACKED);
    Error::limit(format!("{name} unpacks to more than the limit of {limit}; save it as CSV"))
}

/// Refuses an archive that is no workbook or too large, before any of it is held in memory.
fn check_size(name: &str, bytes: Bytes, context: &Context) -> Result<()> {
    let mut archive = zip::ZipArchive::new(bytes).map_err(|error| damaged(name, error, context))?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED.into()) {
        return Err(too_large(name));
    }
    let (mut is_workbook, mut total) = (false, 0u64);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(name, error, context))?;
        let (path, declared) =
            (String::from_utf8_lossy(part.name_raw()).to_lowercase(), part.size());
        total = total.saturating_add(declared);
        if total > MAX_UNPACKED {
            return Err(too_large(name));
        }
        is_workbook |=
            path.ends_with(".xml") && (path.contains("workbook") || path.contains("sheet"));
        if path.ends_with("sharedstrings.xml") || path.ends_with("styles.xml") {
            let what = format!("the text and styles of {name}");
            context.require_memory(declared as usize, &what, || "save it as CSV")?;
        }
        // The declared size is only a claim.
        let unpacked = io::copy(&mut part.take(declared + 1), &mut io::sink());
        if unpacked.map_err(|error| damaged(name, error, context))? > declared {
            return Err(damaged(name, "a part is larger than it claims", context));
        }
    }
    is_workbook
        .then_some(())
        .ok_or_else(|| unreadable(name, "a zip archive but not an xlsx workbook"))
}

/// The sheet asked for, or else the first visible one that holds a table.
fn choose_sheet(
    book: &mut Xlsx<Bytes>,
    name: &str,
    settings: &Settings,
    context: &Context,
) -> Result<String> {
    let names = book.sheet_names();
    let all = listed(names.iter().map(String::as_str));
    if let Some(wanted) = &settings.sheet {
        let found = (names.iter().find(|sheet| sheet.to_lowercase() == wanted.to_lowercase()))
            .or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?));
        let missing =
            || Error::usage(format!("{name} has no sheet {wanted:?}; its sheets are {all}"));
        return found.cloned().ok_or_else(missing);
    }
    let visible: Vec<String> = (book.sheets_metadata().iter())
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    let chosen = (visible.iter().min_by_key(|sheet| std::cmp::Reverse(promise(book, sheet))))
        .ok_or_else(|| {
            Error::input(message![
                file(name),
                " has no visible sheet; pass ",
                option("sheet"),
                " with one of {all}"
            ])
        })?;
    if visible.len() > 1 {
        context.notice(message![
            file(name),
            " has the sheets {all}; reading {chosen:?}, or pass ",
            option("sheet")
        ]);
    }
    Ok(chosen.clone())
}

/// Whether a sheet has two rows of several cells, and whether it has any cell.
fn promise(book: &mut Xlsx<Bytes>, sheet: &str) -> (bool, bool) {
    let Ok(mut cells) = book.worksheet_cells_reader(sheet) else { return (false, false) };
    let rows: Vec<u32> = std::iter::from_fn(|| cells.next_cell().ok().flatten())
        .filter(|cell| *cell.get_value() != DataRef::Empty)
        .map(|cell| cell.get_position().0)
        .take(GLANCE)
        .collect();
    let wide_rows = rows.chunk_by(|a, b| a == b).filter(|row| row.len() > 1).count();
    (wide_rows > 1 || rows.len() == GLANCE, !rows.is_empty())
}

/// Reads as the comma-separated text of a sheet, with a record for each row.
struct SheetText<'a> {
    cells: XlsxCellReader<'a, Bytes>,
    name: &'a str,
    mark: Option<Mark>,
    context: &'a Context,
    /// The row and column that the text has reached.
    at: (u32, u32),
    /// Whether each column has a cell.
    used: Vec<bool>,
    pending: Cursor<Vec<u8>>,
    written: u64,
    /// How the cells ended, once they have.
    ended: Option<Result<()>>,
}

impl SheetText<'_> {
    /// Makes the next cell pending, and says whether there was one.
    fn write_cell(&mut self) -> Result<bool> {
        let damaged = |error: &dyn Display| damaged(self.name, error, self.context);
        let Some(cell) = self.cells.next_cell().map_err(|error| damaged(&error))? else {
            return Ok(false);
        };
        let Some(text) = written(cell.get_value(), self.mark) else { return Ok(true) };
        let (row, column) = cell.get_position();
        let is_in_order =
            (row, column) > self.at || (self.written == 0 && self.at == (row, column));
        if !is_in_order || row >= MAX_ROWS || column as usize >= MAX_COLUMNS {
            return Err(damaged(&"a cell is out of order or out of bounds"));
        }
        let commas = if row == self.at.0 { column - self.at.1 } else { column };
        let out = self.pending.get_mut();
        out.clear();
        out.resize((row - self.at.0) as usize, b'\n');
        out.resize(out.len() + commas as usize, b',');
        out.extend_from_slice(text.as_bytes());
        self.written += out.len() as u64;
        self.pending.set_position(0);
        self.at = (row, column);
        self.used[column as usize] = true;
        if self.written > MAX_UNPACKED { Err(too_large(self.name)) } else { Ok(true) }
    }
}

impl Read for SheetText<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ended.is_none() && self.pending.fill_buf()?.is_empty() {
            match self.write_cell() {
                Ok(true) => {}
                outcome => self.ended = Some(outcome.map(drop)),
            }
        }
        self.pending.read(out)
    }
}

/// The field for a cell, unless it is blank.
fn written(cell: &DataRef<'_>, mark: Option<Mark>) -> Option<String> {
    let quoted = |text: &str| {
        (!text.trim().is_empty()).then(|| format!("\"{}\"", text.replace('"', "\"\"")))
    };
    match cell {
        DataRef::Empty => None,
        DataRef::Int(value) => Some(value.to_string()),
        DataRef::Float(value) => Some(number(*value, mark)),
        DataRef::Bool(value) => Some(value.to_string()),
        DataRef::DateTime(moment) if moment.is_duration() => {
            Some(number((moment.as_f64() * 86_400_000.0).round() / 1000.0, mark))
        }
        DataRef::DateTime(moment) => Some(iso(moment)),
        DataRef::Error(error) => quoted(&error.to_string()),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            quoted(text)
        }
    }
}

/// Writes a number so that it reads only one way, whatever the text cells around it look like.
fn number(value: f64, mark: Option<Mark>) -> String {
    let text = Value::Float(value).to_string();
    let reads_two_ways = || parse::number(&text).is_some_and(|number| number.with_comma.is_some());
    match mark {
        Some(Mark::Comma) => format!("\"{}\"", text.replace('.', ",")),
        None if text.contains('.') && reads_two_ways() => text + "0",
        _ => text,
    }
}

fn iso(moment: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let seconds = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
    match (seconds * 1000 + i64::from(milli)) * 1_000_000 {
        nanos if (0.0..1.0).contains(&moment.as_f64()) => Value::Time(nanos).to_string(),
        0 => date,
        nanos => format!("{date}T{}", Value::Time(nanos)),
    }
}
