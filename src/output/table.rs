//! Aligned columns that fit a terminal.
//!
//! The first rows are held back to measure the columns. A later cell that is wider widens its
//! column from there on: a number always, and text while the line has room.

use super::Destination;
use super::text::{printable, shortened};
use crate::message::option;
use crate::units::counted;
use crate::{ColumnType, Field, Result, Value};
use std::iter::repeat_n;
use unicode_width::UnicodeWidthStr;

const HELD_ROWS: usize = 1000;
const HELD_BYTES: usize = 8 << 20;
const GAP: usize = 2;
/// Rather than shorten text below this width, columns are left out.
const NARROWEST: usize = 10;
/// Off a terminal, longer text sticks out of its column, so that one cell cannot bloat every line.
const WIDEST: usize = 120;

pub(super) struct Table {
    columns: Vec<Layout>,
    /// For each field, whether to leave it out before the others.
    pub minor: Vec<bool>,
    /// The terminal's width.
    limit: Option<usize>,
    /// The rows that wait for the header, until it is printed. An empty one is a blank line.
    held: Option<Vec<Vec<String>>>,
    held_bytes: usize,
    /// The names of the columns that did not fit.
    hidden: Vec<String>,
    has_rows: bool,
    divided: bool,
}

struct Layout {
    /// Its place among the fields.
    field: usize,
    name: String,
    kind: ColumnType,
    /// The widest parts before and from the decimal point. Other than numbers, all is `whole`.
    whole: usize,
    fraction: usize,
    width: usize,
}

impl Layout {
    fn is_number(&self) -> bool {
        self.kind.is_numeric() && self.kind != ColumnType::Boolean
    }

    fn fraction_of(&self, cell: &str) -> usize {
        let point = self.is_number().then(|| cell.find(['.', 'e'])).flatten();
        point.map_or(0, |point| cell[point..].width())
    }

    fn measure(&mut self, cell: &str) {
        let fraction = self.fraction_of(cell);
        self.whole = self.whole.max(cell.width().saturating_sub(fraction));
        self.fraction = self.fraction.max(fraction);
    }

    /// The width that it needs if text and headers are cut at `cap`.
    fn width_at(&self, cap: usize) -> usize {
        let cells = self.whole + self.fraction;
        let cells = if self.kind == ColumnType::Text { cells.min(cap) } else { cells };
        cells.max(self.name.width().min(cap))
    }

    /// Appends the text and a gap. A number ends `indent` short of the right edge.
    fn push(&self, text: &str, indent: usize, line: &mut String) {
        let spare = self.width.saturating_sub(text.width());
        let before = if self.is_number() { spare.saturating_sub(indent) } else { 0 };
        line.extend(repeat_n(' ', before));
        line.push_str(text);
        line.extend(repeat_n(' ', spare - before + GAP));
    }
}

impl Table {
    pub(super) fn new(fields: &[Field], limit: Option<usize>) -> Self {
        let columns = fields.iter().enumerate().map(|(place, field)| Layout {
            field: place,
            name: printable(field.name()).into_owned(),
            kind: field.column_type(),
            whole: 0,
            fraction: 0,
            width: 0,
        });
        Self {
            columns: columns.collect(),
            minor: Vec::new(),
            limit,
            held: Some(Vec::new()),
            held_bytes: 0,
            hidden: Vec::new(),
            has_rows: false,
            divided: false,
        }
    }

    pub(super) fn divide(&mut self) {
        self.divided = self.has_rows;
    }

    pub(super) fn row(&mut self, values: &[Value<'_>], out: &mut Destination) -> Result<()> {
        if std::mem::take(&mut self.divided) {
            self.add(Vec::new(), out)?;
        }
        self.has_rows = true;
        let mut cells = vec![String::new(); values.len()];
        for column in &mut self.columns {
            let value = &values[column.field];
            let cell = match value {
                Value::Text(text) => printable(text).into_owned(),
                _ => value.to_string(),
            };
            column.measure(&cell);
            cells[column.field] = cell;
        }
        self.add(cells, out)
    }

    pub(super) fn finish(mut self, out: &mut Destination) -> Result<()> {
        self.release(out)?;
        let Some(limit) = self.limit.filter(|_| !self.hidden.is_empty()) else { return Ok(()) };
        let count = counted(self.hidden.len(), "more column");
        let remedy = format!("use {} or {}", option("select"), option("format").set_to("csv"));
        let note = format!("{count} ({remedy}): {}", self.hidden.join(", "));
        write_line(&shortened(&note, limit), out)
    }

    fn add(&mut self, cells: Vec<String>, out: &mut Destination) -> Result<()> {
        let Some(held) = &mut self.held else {
            self.widen();
            return self.write_row(&cells, out);
        };
        self.held_bytes += cells.iter().map(|cell| size_of::<String>() + cell.len()).sum::<usize>();
        held.push(cells);
        if held.len() >= HELD_ROWS || self.held_bytes >= HELD_BYTES {
            self.release(out)?;
        }
        Ok(())
    }

    /// Settles the widths, then prints the header and the rows held so far.
    fn release(&mut self, out: &mut Destination) -> Result<()> {
        let Some(held) = self.held.take() else { return Ok(()) };
        let cap = self.limit.map_or(WIDEST, |limit| self.fit(limit));
        let mut header = String::new();
        let mut rule = String::new();
        for column in &mut self.columns {
            column.width = column.width_at(cap);
            column.push(&shortened(&column.name, column.width), 0, &mut header);
            column.push(&"─".repeat(column.width), 0, &mut rule);
        }
        write_line(&header, out)?;
        write_line(&rule, out)?;
        held.iter().try_for_each(|cells| self.write_row(cells, out))
    }

    /// Leaves out the columns that cannot fit, and gives the width at which text must be cut.
    fn fit(&mut self, limit: usize) -> usize {
        let fitting = |columns: &[Layout], cap| {
            let mut end = 0;
            let fits = |column: &&Layout| {
                end += column.width_at(cap) + GAP;
                end <= limit + GAP
            };
            columns.iter().take_while(fits).count()
        };
        self.columns.sort_by_key(|column| self.minor.get(column.field) == Some(&true));
        let shown = fitting(&self.columns, NARROWEST).max(1).min(self.columns.len());
        self.hidden = self.columns.drain(shown..).map(|column| column.name).collect();
        self.columns.sort_by_key(|column| column.field);
        (1..=limit).rev().find(|&cap| fitting(&self.columns, cap) == shown).unwrap_or(1)
    }

    /// Makes room for cells that came after the header.
    fn widen(&mut self) {
        let used: usize = self.columns.iter().map(|column| column.width + GAP).sum();
        let mut room = self.limit.map(|limit| (limit + GAP).saturating_sub(used));
        for column in &mut self.columns {
            let cells = column.whole + column.fraction;
            let allowed = match column.kind {
                ColumnType::Text => room.map_or(WIDEST, |room| column.width + room),
                _ => cells,
            };
            let growth = cells.min(allowed).saturating_sub(column.width);
            column.width += growth;
            room = room.map(|room| room.saturating_sub(growth));
        }
    }

    fn write_row(&self, cells: &[String], out: &mut Destination) -> Result<()> {
        let mut line = String::with_capacity(WIDEST);
        for (column, cell) in
            self.columns.iter().filter_map(|column| Some((column, cells.get(column.field)?)))
        {
            if column.kind == ColumnType::Text && self.limit.is_some() {
                column.push(&shortened(cell, column.width), 0, &mut line);
            } else {
                column.push(cell, column.fraction - column.fraction_of(cell), &mut line);
            }
        }
        write_line(&line, out)
    }
}

fn write_line(line: &str, out: &mut Destination) -> Result<()> {
    out.write(line.trim_end_matches(' ').as_bytes())?;
    out.write(b"\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::destination::written;
    use Value::*;

    fn lines(limit: Option<usize>, rows: &[[Value<'_>; 3]]) -> Vec<String> {
        let fields = [
            Field::new("price", ColumnType::Float),
            Field::new("name", ColumnType::Text),
            Field::new("opened", ColumnType::Date),
        ];
        let bytes = written("table", |out| {
            let mut table = Table::new(&fields, limit);
            rows.iter().for_each(|row| table.row(row, out).unwrap());
            table.finish(out).unwrap();
        });
        String::from_utf8(bytes).unwrap().lines().map(String::from).collect()
    }

    const HOTELS: [[Value<'_>; 3]; 2] = [
        [Float(120.0), Text("東京ステーションホテル"), Date(0)],
        [Float(9.25), Text("Cafe\u{301}\x1b"), Date(1)],
    ];

    #[test]
    fn points_and_wide_characters_line_up() {
        let expected = [
            " price  name                    opened",
            "──────  ──────────────────────  ──────────",
            "120     東京ステーションホテル  1970-01-01",
            "  9.25  Cafe\u{301}\\u{1b}              1970-01-02",
        ];
        assert_eq!(lines(None, &HOTELS), expected);
    }

    #[test]
    fn text_shrinks_before_columns_go() {
        assert_eq!(lines(Some(31), &HOTELS)[2], "120     東京ステー…  1970-01-01");
        let narrow = lines(Some(29), &HOTELS);
        assert_eq!(narrow[2], "120     東京ステーションホテ…");
        assert!(narrow[4].starts_with("1 more column "));
        for limit in 6..50 {
            assert!(lines(Some(limit), &HOTELS).iter().all(|line| line.width() <= limit));
        }
    }

    #[test]
    fn a_late_number_is_never_cut_and_late_text_only_on_a_terminal() {
        let long = "x".repeat(200);
        let mut rows = vec![[Float(1.0), Text("a"), Missing]; HELD_ROWS + 1];
        rows.push([Float(123_456_789.5), Text(&long), Missing]);
        assert_eq!(lines(None, &rows).pop().unwrap(), format!("123456789.5  {long}"));
        assert_eq!(lines(Some(30), &rows).pop().unwrap(), "123456789.5  xxxxxxxx…");
    }
}
