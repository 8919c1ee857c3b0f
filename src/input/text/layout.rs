//! Finding the table in the first lines of a file: what lies above it, and whether it has a header.

use super::records::Records;
use super::split::Record;
use crate::input::settings::Settings;
use crate::parse::{self, Amount, Spelling};
use std::collections::BTreeMap;

/// The records looked at.
pub(super) const LOOKED_AT: usize = 200;

/// A table that lies below other cells must start within this many records.
const NOTES: usize = 20;

/// The commonest number, the greatest on a tie, and how often it occurs.
pub(super) fn commonest(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    numbers.for_each(|number| *counts.entry(number).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).unwrap_or_default()
}

/// Where the table starts.
pub(super) struct Layout {
    /// The number of records above the table.
    pub titles: usize,
    pub has_header: bool,
    /// How many fields most records have.
    pub usual_fields: usize,
    /// What the first records look like, titles included.
    pub shapes: Vec<Shape>,
}

/// What a record looks like.
pub(super) struct Shape {
    pub cells: Vec<Spelling>,
    pub filled: usize,
    pub words: usize,
    /// Whether only its first cell is blank, as above the row labels of a data frame.
    lacks_corner: bool,
    is_comment: bool,
    line: u64,
}

impl Shape {
    fn of(records: &Records<'_>, record: &Record, usual_fields: usize) -> Self {
        let cells: Vec<_> =
            records.cells(record).map(|cell| parse::spelling(cell.trim())).collect();
        let is_filled = |cell: &std::borrow::Cow<'_, str>| !cell.trim().is_empty();
        let filled = records.cells(record).filter(is_filled).count();
        Self {
            filled,
            words: cells.iter().filter(|&&cell| cell == Spelling::Word).count(),
            lacks_corner: filled + 1 == cells.len()
                && records.cell(record, 0).is_empty()
                && !records.dialect.is_sheet(),
            is_comment: records.written(record).starts_with('#') && cells.len() != usual_fields,
            line: record.line,
            cells,
        }
    }

    pub(super) fn is_all_words(&self) -> bool {
        self.words > 0 && self.words == self.filled
    }

    pub(super) fn is_lone_title(&self) -> bool {
        self.filled == 1 && self.cells[0] != Spelling::Missing
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &Spelling> {
        self.cells.iter().filter(|cell| !matches!(cell, Spelling::Word | Spelling::Missing))
    }
}

impl Layout {
    /// There must be a record.
    pub(super) fn detect(records: &Records<'_>, settings: &Settings) -> Self {
        let header = settings.header;
        let looked_at = || records.all().iter().take(LOOKED_AT);
        let (usual_fields, _) = commonest(looked_at().map(Record::fields));
        let shapes: Vec<_> =
            looked_at().map(|record| Shape::of(records, record, usual_fields)).collect();
        let top = match settings.header_rows {
            _ if settings.skip.is_some() => 0,
            // The upper rows of a header are often as sparse as a title, but do not start like one.
            Some(2..) => shapes.iter().position(|shape| !shape.is_lone_title()).unwrap_or(0),
            _ => below_notes(&shapes).unwrap_or_else(|| below_titles(&shapes)),
        };
        if header != Some(false) && is_header(&shapes[top..]) {
            return Self { titles: top, has_header: true, usual_fields, shapes };
        }
        // No header follows, so what looked like a title may be a sparse header or row.
        let is_in_table = |at: usize| {
            let shape = &shapes[at];
            let names_some = at + 1 == top && shape.is_all_words() && shape.filled > 1;
            shape.cells.len() >= usual_fields
                || (!shape.is_comment && (shape.words == 0 || names_some))
        };
        let titles = (0..top).find(|&at| is_in_table(at)).unwrap_or(top);
        let has_header = header.unwrap_or_else(|| is_header(&shapes[titles..]));
        Self { titles, has_header, usual_fields, shapes }
    }
}

/// The header of a table that a blank line sets off from notes of any shape.
fn below_notes(shapes: &[Shape]) -> Option<usize> {
    let first_row = shapes.iter().take(NOTES).position(|shape| shape.values().next().is_some())?;
    let header = first_row.checked_sub(1).filter(|&header| header > 0)?;
    let (usual, _) = commonest(shapes[first_row..].iter().map(|shape| shape.filled));
    let is_set_off = shapes[header].line > shapes[header - 1].line + 1
        && shapes[first_row].line == shapes[header].line + 1;
    let names_all = shapes[header].is_all_words() && shapes[header].filled >= usual.max(2);
    (is_set_off && names_all).then_some(header)
}

/// The first record that is not a title, a comment, or group names above the column names.
fn below_titles(shapes: &[Shape]) -> usize {
    let (usual, _) = commonest(shapes.iter().map(|shape| shape.filled));
    let is_title =
        |shape: &Shape| shape.is_comment || (2 * shape.filled <= usual && !shape.lacks_corner);
    let Some(top) = shapes.iter().position(|shape| !is_title(shape)) else { return 0 };
    let full = (top..shapes.len()).find(|&at| shapes[at].filled >= usual).unwrap_or(top);
    let heads_values = shapes.get(full + 1).is_some_and(|next| next.values().next().is_some());
    if shapes[full].is_all_words() && heads_values { full } else { top }
}

/// Whether the first record names the columns of the others.
fn is_header(shapes: &[Shape]) -> bool {
    let Some((first, rest)) = shapes.split_first() else { return false };
    if first.values().next().is_none() {
        return first.words > 0;
    }
    let mut columns = 0..first.cells.len();
    columns.any(|column| first.cells[column] == Spelling::Word && holds_values(rest, column))
        || (is_series(first) && !rest.iter().take(1).any(is_series))
}

/// Whether most of a column's cells are values.
pub(super) fn holds_values(rows: &[Shape], column: usize) -> bool {
    let cells = || rows.iter().filter_map(|shape| shape.cells.get(column));
    let words = cells().filter(|&&cell| cell == Spelling::Word).count();
    2 * words < cells().filter(|&&cell| cell != Spelling::Missing).count()
}

/// Whether a label is followed by dates or rising years, or a blank by 0, 1, 2 and so on.
pub(super) fn is_series(shape: &Shape) -> bool {
    let integers: Option<Vec<i128>> = (shape.values())
        .map(|cell| match cell {
            Spelling::Number(parse::Number {
                with_point: Some(Amount::Integer(value)), ..
            }) => Some(*value),
            _ => None,
        })
        .collect();
    let are_labels = match integers {
        Some(integers)
            if shape.lacks_corner && integers.iter().copied().eq(0..shape.filled as i128) =>
        {
            true
        }
        Some(years) => {
            years.iter().all(|year| (1800..2200).contains(year)) && years.is_sorted_by(|a, b| a < b)
        }
        None => shape.values().all(|cell| matches!(cell, Spelling::Moment(_))),
    };
    are_labels && shape.values().count() > 1 && (shape.words > 0 || shape.lacks_corner)
}
