//! A sheet of a workbook, written out as text so that it is read like any other table.
//!
//! Cells are streamed, so the empty space between them costs a delimiter or a line end each.

mod cell;
mod excel;
mod ods;
mod writer;

use super::archive::Archive;
use super::format::unreadable;
use super::guard::{INCONSISTENT, guarded};
use super::origin::{Origin, OriginReader};
use super::settings::Settings;
use super::stream::Text;
use super::text::{Syntax, TextSource};
use crate::message::{file, message, option};
use crate::runtime::Context;
use crate::value::listed;
use crate::{Error, Result};
use calamine::{Reader, Xls, Xlsb, Xlsx};
use cell::{Book, Depth, Reading};
use excel::{Excel, Format, Traits};
use memchr::memmem;
use ods::Ods;
use std::cmp::Reverse;
use std::io::{BufReader, Read};
use std::ops::ControlFlow::{Break, Continue};
use writer::{MAX_UNPACKED, SheetText, too_large};

/// The cells looked at to tell a table from a sheet of notes.
const GLANCE: usize = 1000;

/// calamine holds the cells of an xls file in up to this many times the file's size.
const XLS_GROWTH: u64 = 12;

pub(super) fn is_workbook(archive: &Archive) -> bool {
    is_ods(archive) || archive.has("xl/workbook.xml") || archive.has("_rels/.rels")
}

fn is_ods(archive: &Archive) -> bool {
    archive.has("mimetype") && archive.has("content.xml")
}

/// Opens an xlsx, xlsb or ods file.
pub(super) fn open_zipped(
    origin: &Origin,
    mut archive: Archive,
    settings: &Settings,
    context: &Context,
) -> Result<TextSource> {
    let reading = Reading { name: origin.name(), context };
    if archive.has("word/document.xml") || archive.has("ppt/presentation.xml") {
        return Err(unreadable(origin.name(), "a document but not a workbook"));
    }
    let traits = inspect(&mut archive, reading)?;
    if is_ods(&archive) {
        return open(reading, settings, || Ok(Ods { archive, reading }));
    }
    let bytes = BufReader::new(OriginReader::new(origin, context)?);
    open(reading, settings, || {
        let format = match archive.has("xl/workbook.bin") {
            true => Format::Xlsb(Xlsb::new(bytes).map_err(|e| reading.damaged(e))?.into()),
            false => Format::Xlsx(Xlsx::new(bytes).map_err(|e| reading.damaged(e))?.into(), traits),
        };
        Ok(Excel { format, reading })
    })
}

pub(super) fn open_xls(
    origin: &Origin,
    settings: &Settings,
    context: &Context,
) -> Result<TextSource> {
    let name = origin.name();
    let reading = Reading { name, context };
    let bytes = origin.len().saturating_mul(XLS_GROWTH) as usize;
    context.require_memory(bytes, &format!("the cells of {name}"), || "save it as xlsx or CSV")?;
    let bytes = BufReader::new(OriginReader::new(origin, context)?);
    open(reading, settings, || {
        let book = Xls::new(bytes).map_err(|error| {
            let what = format!(
                "a workbook with a password, or no xls workbook that can be read ({error})"
            );
            context.check().err().unwrap_or_else(|| unreadable(name, &what))
        })?;
        Ok(Excel { format: Format::Xls(book.into()), reading })
    })
}

fn open<B: Book>(
    reading: Reading<'_>,
    settings: &Settings,
    book: impl FnOnce() -> Result<B>,
) -> Result<TextSource> {
    let write = || {
        let mut book = book()?;
        let sheet = choose_sheet(&mut book, reading, settings)?;
        let name = format!("{}, sheet {sheet:?}", reading.name);
        let mut text = SheetText::new(Reading { name: &name, ..reading }, settings.mark);
        book.read(&sheet, Depth::Full, &mut |cell, merge| {
            if cell.row as usize >= settings.skip.unwrap_or(0) {
                text.push(cell, merge)?;
            }
            Ok(Continue(()))
        })?;
        Ok((text.finish()?, sheet))
    };
    let ((origin, fields), sheet) =
        guarded(write).unwrap_or_else(|| Err(reading.damaged(INCONSISTENT)))?;
    TextSource::open(
        Text::of_utf8(origin),
        Syntax::Sheet { name: sheet, fields },
        settings,
        reading.context,
    )
}

/// Refuses a workbook that is too large, before any of it is held in memory, and notes what its
/// reader has to look out for.
fn inspect(archive: &mut Archive, reading: Reading<'_>) -> Result<Traits> {
    /// Each piece is searched together with this much of the one before.
    const OVERLAP: usize = 32;
    const PIECE: u64 = 64 << 10;
    let name = reading.name;
    if archive.zip.decompressed_size().is_some_and(|size| size > MAX_UNPACKED.into()) {
        return Err(too_large(name));
    }
    let mut traits = Traits::default();
    let mut total = 0u64;
    for (index, path) in archive.names.iter().enumerate() {
        let part = archive.zip.by_index(index).map_err(|error| reading.damaged(error))?;
        let declared = part.size();
        total = total.saturating_add(declared);
        if total > MAX_UNPACKED {
            return Err(too_large(name));
        }
        let path = path.to_lowercase();
        if path.contains("sharedstrings.") || path.contains("xl/styles.") {
            let what = format!("the text and styles of {name}");
            reading.context.require_memory(declared as usize, &what, || "save it as CSV")?;
        }
        // The declared size is only a claim.
        let mut part = part.take(declared + 1);
        let mut piece = Vec::new();
        while part.by_ref().take(PIECE).read_to_end(&mut piece).map_err(|e| reading.damaged(e))? > 0
        {
            let has = |word: &str| memmem::find(&piece, word.as_bytes()).is_some();
            if path.ends_with("workbook.xml") {
                traits.asks_for_calculation |=
                    has("fullCalcOnLoad=\"1\"") || has("fullCalcOnLoad=\"true\"");
                traits.names_old_build |= has("rupBuild=\"4505\"");
            }
            traits.has_merges |= has("mergeCell ");
            traits.has_formulas |= has("</f>") || has(":f>");
            piece.drain(..piece.len().saturating_sub(OVERLAP));
        }
        if part.limit() == 0 {
            return Err(reading.damaged("a part is larger than it claims"));
        }
    }
    Ok(traits)
}

/// The sheet asked for, or else the first visible one that holds a table.
fn choose_sheet(book: &mut impl Book, reading: Reading<'_>, settings: &Settings) -> Result<String> {
    let name = reading.name;
    let sheets = book.sheets()?;
    let all = listed(sheets.iter().map(|sheet| sheet.name.as_str()));
    if let Some(wanted) = &settings.sheet {
        let found =
            (sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase()))
                .or_else(|| sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?));
        let missing =
            || Error::usage(format!("{name} has no sheet {wanted:?}; its sheets are {all}"));
        return found.map(|sheet| sheet.name.clone()).ok_or_else(missing);
    }
    let visible: Vec<_> =
        sheets.iter().filter(|sheet| sheet.is_visible).map(|sheet| &sheet.name).collect();
    if let [only] = visible[..] {
        return Ok(only.clone());
    }
    let Some(chosen) = visible.into_iter().min_by_key(|sheet| Reverse(promise(book, sheet))) else {
        return Err(Error::input(match sheets.is_empty() {
            true => {
                message![file(name), " has no sheets; save the table as a spreadsheet or as CSV"]
            }
            false => message![
                file(name),
                " has no visible sheet; pass ",
                option("sheet"),
                " with one of {all}"
            ],
        }));
    };
    reading.context.notice(message![
        file(name),
        " has the sheets {all}; reading {chosen:?}, or pass ",
        option("sheet")
    ]);
    Ok(chosen.clone())
}

/// Whether a sheet has two rows of several cells, and whether it has any cell.
fn promise(book: &mut impl Book, sheet: &str) -> (bool, bool) {
    let mut rows = Vec::new();
    // A sheet that cannot be read is judged by the cells before the fault.
    _ = book.read(sheet, Depth::Glance, &mut |cell, _| {
        rows.push(cell.row);
        Ok(if rows.len() < GLANCE { Continue(()) } else { Break(()) })
    });
    let wide_rows = rows.chunk_by(|a, b| a == b).filter(|row| row.len() > 1).count();
    (wide_rows > 1 || rows.len() == GLANCE, !rows.is_empty())
}
