//! Excel's three formats, read by calamine. xlsx and xlsb are streamed; xls is held whole.

use super::cell::{Book, Cell, Content, Depth, Merge, Reading, Sheet, Visit};
use crate::Result;
use crate::input::origin::OriginReader;
use crate::message::{file, message};
use crate::value::Value;
use calamine::{
    Data, DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xls, Xlsb, Xlsx,
    XlsxFormulaMetadata,
};
use std::collections::HashMap;
use std::io::BufReader;

pub(super) type Bytes = BufReader<OriginReader>;

/// What a search of an xlsx file's parts has shown.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    pub has_merges: bool,
    pub has_formulas: bool,
    /// Whether it asks to be calculated on loading, as the libraries do that cannot calculate.
    pub asks_for_calculation: bool,
    /// Whether it claims the build of Excel that XlsxWriter imitates.
    pub names_old_build: bool,
}

pub(super) enum Format {
    Xlsx(Box<Xlsx<Bytes>>, Traits),
    Xlsb(Box<Xlsb<Bytes>>),
    Xls(Box<Xls<Bytes>>),
}

pub(super) struct Excel<'a> {
    pub format: Format,
    pub reading: Reading<'a>,
}

/// What to make of a sheet's formulas.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Formulas {
    /// They have their results.
    Calculated,
    /// None has, so each is given as its text, which no query can take for a number.
    Uncalculated,
    /// None has, but all are in the last row, where they would only sum up the others.
    Totals,
}

impl Book for Excel<'_> {
    fn sheets(&mut self) -> Result<Vec<Sheet>> {
        let sheets = match &self.format {
            Format::Xlsx(book, _) => book.sheets_metadata(),
            Format::Xlsb(book) => book.sheets_metadata(),
            Format::Xls(book) => book.sheets_metadata(),
        };
        let sheet = |sheet: &calamine::Sheet| Sheet {
            name: sheet.name.clone(),
            is_visible: sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible,
        };
        Ok(sheets.iter().map(sheet).collect())
    }

    fn read(&mut self, sheet: &str, depth: Depth, visit: &mut Visit<'_>) -> Result<()> {
        let reading = self.reading;
        let merges = if depth == Depth::Full { self.merges(sheet)? } else { HashMap::new() };
        let epoch = self.epoch();
        // Says whether to go on.
        let mut pass_on = |(row, column): (u32, u32), content: Option<Content>| -> Result<bool> {
            let Some(content) = content else { return Ok(true) };
            Ok(visit(Cell { row, column, content }, merges.get(&(row, column)).copied())?
                .is_continue())
        };
        match &mut self.format {
            Format::Xlsx(book, traits) => {
                let formulas = match depth == Depth::Full && traits.has_formulas {
                    true => formulas(book, sheet, *traits, reading)?,
                    false => Formulas::Calculated,
                };
                let mut cells =
                    book.worksheet_cells_reader(sheet).map_err(|e| reading.damaged(e))?;
                while let Some(cell) =
                    cells.next_cell_with_formula_metadata().map_err(|e| reading.damaged(e))?
                {
                    let content = match (&cell.formula, formulas) {
                        (Some(formula), Formulas::Uncalculated) => Some(formula_text(formula)),
                        (Some(_), Formulas::Totals) => None,
                        _ => content(&cell.value, epoch),
                    };
                    if !pass_on(cell.pos, content)? {
                        break;
                    }
                }
            }
            Format::Xlsb(book) => {
                let mut cells =
                    book.worksheet_cells_reader(sheet).map_err(|e| reading.damaged(e))?;
                while let Some(cell) = cells.next_cell().map_err(|e| reading.damaged(e))?
                    && pass_on(cell.get_position(), content(cell.get_value(), epoch))?
                {
                }
            }
            Format::Xls(book) => {
                let range = book.worksheet_range(sheet).map_err(|e| reading.damaged(e))?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    let position = (top + row as u32, left + column as u32);
                    if !pass_on(position, content(&borrowed(value), epoch))? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Excel<'_> {
    /// The merged blocks of a sheet, by their first cell.
    fn merges(&mut self, sheet: &str) -> Result<HashMap<(u32, u32), Merge>> {
        let reading = self.reading;
        let blocks = match &mut self.format {
            Format::Xlsx(_, traits) if !traits.has_merges => Vec::new(),
            Format::Xlsx(book, _) => {
                book.merge_cells_by_sheet_name(sheet).map_err(|e| reading.damaged(e))?
            }
            Format::Xlsb(book) => {
                book.merge_cells_by_sheet_name(sheet).map_err(|e| reading.damaged(e))?
            }
            Format::Xls(book) => {
                book.merge_cells_by_sheet_name(sheet).map_err(|e| reading.damaged(e))?
            }
        };
        let merge = |Dimensions { start, end }: Dimensions| {
            let count = |first: u32, last: u32| last.saturating_sub(first).saturating_add(1);
            (start, Merge { rows: count(start.0, end.0), columns: count(start.1, end.1) })
        };
        Ok(blocks.into_iter().map(merge).collect())
    }

    /// The day from which negative serial numbers count back, in days from 1970. Excel itself
    /// writes none. Most programs go on from its serials of today, and XlsxWriter from its first.
    fn epoch(&self) -> i64 {
        const JANUARY_1_1904: i64 = -24_107;
        const DECEMBER_30_1899: i64 = -25_569;
        match &self.format {
            Format::Xlsx(book, _) if book.has_1904_epoch() => JANUARY_1_1904,
            Format::Xlsb(book) if book.has_1904_epoch() => JANUARY_1_1904,
            Format::Xls(book) if book.has_1904_epoch() => JANUARY_1_1904,
            Format::Xlsx(_, traits) if traits.asks_for_calculation && traits.names_old_build => {
                DECEMBER_30_1899 + 1
            }
            _ => DECEMBER_30_1899,
        }
    }
}

/// Reads a sheet as far as its first formula that has a result.
fn formulas(
    book: &mut Xlsx<Bytes>,
    sheet: &str,
    traits: Traits,
    reading: Reading<'_>,
) -> Result<Formulas> {
    let mut cells = book.worksheet_cells_reader(sheet).map_err(|e| reading.damaged(e))?;
    let mut first_formula = None;
    let mut last_row = 0;
    let mut are_totals = true;
    while let Some(cell) =
        cells.next_cell_with_formula_metadata().map_err(|e| reading.damaged(e))?
    {
        // XlsxWriter stores a zero in place of each result.
        let is_zero = match &cell.value {
            DataRef::Float(value) => *value == 0.0,
            DataRef::DateTime(moment) => moment.as_f64() == 0.0,
            _ => false,
        };
        let lacks_result = cell.value == DataRef::Empty || (is_zero && traits.asks_for_calculation);
        match &cell.formula {
            Some(_) if !lacks_result => return Ok(Formulas::Calculated),
            Some(formula) => {
                first_formula.get_or_insert(cell.pos.0);
                // Totals cover a range of cells.
                are_totals &=
                    matches!(formula_text(formula), Content::Text(text) if text.contains(':'));
            }
            None if cell.value == DataRef::Empty => continue,
            None => {}
        }
        last_row = cell.pos.0;
    }
    if first_formula != Some(last_row) || !are_totals {
        return Ok(Formulas::Uncalculated);
    }
    let row = last_row + 1;
    reading.context.notice(message![
        file(reading.name),
        ": the formulas in row {row} have no stored results, and are read as empty cells"
    ]);
    Ok(Formulas::Totals)
}

fn formula_text(formula: &XlsxFormulaMetadata) -> Content {
    Content::Text(match formula {
        XlsxFormulaMetadata::Normal { formula } | XlsxFormulaMetadata::Shared { formula, .. } => {
            format!("={formula}")
        }
        _ => "=...".into(),
    })
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(value) => DataRef::Int(*value),
        Data::Float(value) => DataRef::Float(*value),
        Data::Bool(value) => DataRef::Bool(*value),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::SharedString(text)
        }
    }
}

fn content(value: &DataRef<'_>, epoch: i64) -> Option<Content> {
    match value {
        DataRef::Empty => None,
        DataRef::Int(value) => Some(Content::Number(*value as f64)),
        DataRef::Float(value) => Some(Content::Number(*value)),
        DataRef::Bool(value) => Content::text(&value.to_string()),
        DataRef::DateTime(moment) if moment.is_duration() => {
            Some(Content::Number((moment.as_f64() * 86_400_000.0).round() / 1000.0))
        }
        DataRef::DateTime(moment) => Content::text(&iso(moment, epoch)),
        DataRef::Error(error) => Content::text(&error.to_string()),
        DataRef::SharedString(text) => Content::text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Content::text(text)
        }
    }
}

fn iso(moment: &ExcelDateTime, epoch: i64) -> String {
    const MILLIS_PER_DAY: i64 = 86_400_000;
    let serial = moment.as_f64();
    let (date, millis) = if serial < 0.0 {
        // No calendar date lies further back than a million days.
        let millis = (serial.max(-1e6) * MILLIS_PER_DAY as f64).round() as i64;
        (
            Value::Date(epoch + millis.div_euclid(MILLIS_PER_DAY)).to_string(),
            millis.rem_euclid(MILLIS_PER_DAY),
        )
    } else {
        let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
        let seconds = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
        (format!("{year:04}-{month:02}-{day:02}"), seconds * 1000 + i64::from(milli))
    };
    match millis * 1_000_000 {
        nanos if (0.0..1.0).contains(&serial) => Value::Time(nanos).to_string(),
        0 => date,
        nanos => format!("{date}T{}", Value::Time(nanos)),
    }
}
