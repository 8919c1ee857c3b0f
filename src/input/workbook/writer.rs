//! Writing the cells of a sheet as comma-separated text, with a line for each row.

use super::cell::{Cell, Content, MAX_ROWS, Merge, Reading};
use crate::input::origin::{Origin, Spool};
use crate::parse::{self, Mark};
use crate::units::size;
use crate::value::{MAX_COLUMNS, Value};
use crate::{Error, Result};
use std::collections::BTreeMap;

/// The most that a workbook may hold once it is decompressed, and a sheet once it is text.
pub(super) const MAX_UNPACKED: u64 = 2 << 30;

pub(super) fn too_large(name: &str) -> Error {
    let limit = size(MAX_UNPACKED);
    Error::limit(format!("{name} unpacks to more than the limit of {limit}; save it as CSV"))
}

pub(super) struct SheetText<'a> {
    reading: Reading<'a>,
    mark: Option<Mark>,
    out: Spool<'a>,
    /// The row and column of the last field written.
    at: Option<(u32, u32)>,
    /// Whether each column has a cell.
    used: Vec<bool>,
    /// For each column that a merged block covers, its field and the last row that it covers.
    covered: BTreeMap<u32, (String, u32)>,
}

impl<'a> SheetText<'a> {
    pub(super) fn new(reading: Reading<'a>, mark: Option<Mark>) -> Self {
        let out = Spool::new(reading.context);
        Self {
            reading,
            mark,
            out,
            at: None,
            used: vec![false; MAX_COLUMNS],
            covered: BTreeMap::new(),
        }
    }

    /// Cells must come row by row, from the left.
    pub(super) fn push(&mut self, cell: Cell, merge: Option<Merge>) -> Result<()> {
        let Cell { row, column, content } = cell;
        if self.at >= Some((row, column)) || row >= MAX_ROWS || column as usize >= MAX_COLUMNS {
            return Err(self.reading.damaged("a cell is out of order or out of bounds"));
        }
        // A row with no cell of its own stays blank, whatever covers it.
        if let Some((last_row, _)) = self.at.filter(|&(last_row, _)| last_row < row) {
            self.fill(last_row, u32::MAX)?;
            self.covered.retain(|_, (_, last)| *last >= row);
        }
        self.fill(row, column)?;
        let field = self.field(&content);
        self.write(row, column, &field)?;
        if let Some(Merge { rows, columns }) = merge {
            // Text across several columns is a title or a note, and no value of each.
            let columns = if matches!(content, Content::Number(_)) { columns } else { 1 };
            let last_row = row.saturating_add(rows.saturating_sub(1));
            let covered = (column..MAX_COLUMNS as u32).take(columns as usize);
            self.covered.extend(covered.map(|column| (column, (field.clone(), last_row))));
        }
        Ok(())
    }

    /// The text, and the fields that hold anything.
    pub(super) fn finish(mut self) -> Result<(Origin, Vec<usize>)> {
        if let Some((row, _)) = self.at {
            self.fill(row, u32::MAX)?;
        }
        let fields = (0..MAX_COLUMNS).filter(|&field| self.used[field]).collect();
        Ok((self.out.finish(self.reading.name)?, fields))
    }

    /// Writes the covered cells of a row, from where the text has reached to before `end`.
    fn fill(&mut self, row: u32, end: u32) -> Result<()> {
        let start = self.at.filter(|at| at.0 == row).map_or(0, |at| at.1 + 1);
        let covered = std::mem::take(&mut self.covered);
        for (&column, (field, _)) in covered.range(start..end) {
            self.write(row, column, field)?;
        }
        self.covered = covered;
        Ok(())
    }

    fn write(&mut self, row: u32, column: u32, field: &str) -> Result<()> {
        let (last_row, last_column) = self.at.unwrap_or((0, 0));
        let commas = if row == last_row { column - last_column } else { column };
        self.out.repeat(b'\n', (row - last_row) as usize);
        self.out.repeat(b',', commas as usize);
        self.out.write(field.as_bytes())?;
        self.at = Some((row, column));
        self.used[column as usize] = true;
        if self.out.len() > MAX_UNPACKED { Err(too_large(self.reading.name)) } else { Ok(()) }
    }

    fn field(&self, content: &Content) -> String {
        match content {
            Content::Text(text) => format!("\"{}\"", text.replace('"', "\"\"")),
            Content::Number(value) => number(*value, self.mark),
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
