//! Naming the columns, from a header of one row or several, or from a comment.

use super::layout::{Layout, Shape, holds_values, is_series};
use super::records::Records;
use super::split::Record;
use crate::input::settings::Settings;
use crate::parse::{self, Spelling};
use std::collections::HashSet;
use std::ops::Range;

/// The most rows that are taken for a header without being told.
const MOST_ROWS: usize = 4;

/// What names the columns.
pub(super) struct Header {
    /// Its records, among the first of the file. If it has none, this is where the rows start.
    pub records: Range<usize>,
    /// A name for each field, which may be blank. There are none if the table has no header.
    pub names: Vec<String>,
    pub guess: Option<Guess>,
}

/// A reading of the header that could be wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guess {
    NoHeader,
    /// The header holds values.
    Values,
    SeveralRows,
    /// The header is one field short, as R writes it above row names.
    RowNames,
    /// The names come from the comment that starts at this offset.
    Comment(usize),
}

/// The first records of a file.
struct Top<'a> {
    records: &'a Records<'a>,
    layout: &'a Layout,
}

impl Header {
    pub(super) fn find(records: &Records<'_>, layout: &Layout, settings: &Settings) -> Self {
        let top = Top { records, layout };
        let at = layout.titles;
        let absent = |guess| Self { records: at..at, names: Vec::new(), guess };
        if settings.header == Some(false) {
            return absent(None);
        }
        if let Some(count @ 2..) = settings.header_rows {
            let rows = at..records.all().len().min(at.saturating_add(count));
            return Self { names: top.joined(rows.clone()), records: rows, guess: None };
        }
        // R quotes a lone name, which would else pass for a title.
        let short = if at == 1 && records.starts_quoted(&records.all()[0]) { 0 } else { at };
        if (layout.has_header || short < at) && top.lacks_row_names(short) {
            let names = [String::new()].into_iter().chain(top.cells(short)).collect();
            return Self { records: short..short + 1, names, guess: Some(Guess::RowNames) };
        }
        let is_told = settings.header.is_some();
        let starts_with_values = layout.shapes[at].values().next().is_some();
        if (!layout.has_header || (is_told && starts_with_values))
            && let Some((offset, names)) = top.commented(is_told)
        {
            return Self { records: at..at, names, guess: Some(Guess::Comment(offset)) };
        }
        if !layout.has_header && !top.is_numbered(at) {
            return absent(Some(Guess::NoHeader));
        }
        let rows = if settings.header_rows.is_some() { at..at + 1 } else { top.extended(at) };
        if rows.len() > 1 {
            let names = top.joined(rows.clone());
            return Self { records: rows, names, guess: Some(Guess::SeveralRows) };
        }
        let shape = &layout.shapes[at];
        let is_odd = shape.values().count() >= shape.words.max(1) && !is_series(shape) && !is_told;
        Self { records: rows, names: top.cells(at), guess: is_odd.then_some(Guess::Values) }
    }
}

impl Top<'_> {
    fn cells(&self, at: usize) -> Vec<String> {
        let cells = self.records.cells(&self.records.all()[at]);
        cells.map(|cell| cell.trim().to_owned()).collect()
    }

    /// The records that were looked at, from `at` on.
    fn from(&self, at: usize) -> &[Record] {
        self.records.all().get(at..self.layout.shapes.len()).unwrap_or_default()
    }

    fn shapes_from(&self, at: usize) -> &[Shape] {
        self.layout.shapes.get(at..).unwrap_or_default()
    }

    /// Whether every row below a header starts with a label for which that has no field.
    fn lacks_row_names(&self, at: usize) -> bool {
        let records = self.records;
        let header = &records.all()[at];
        let rows = self.from(at + 1);
        let width = header.fields() + 1;
        let is_quoted = records.starts_quoted(header);
        let filled = rows.iter().filter(|row| records.extent(row) == width).count();
        let labels = || rows.iter().map(|row| records.cell(row, 0));
        let are_counted = labels().zip(1..).all(|(label, number)| label.parse() == Ok(number));
        // Between commas, a field too many is more often a comma in a number or a name.
        let is_likely =
            is_quoted || records.dialect.delimiter != b',' || (are_counted && rows.len() > 2);
        !records.dialect.is_sheet()
            && is_likely
            && rows.iter().all(|row| row.fields() == width)
            && filled > 0
            && (is_quoted || filled == rows.len())
            && (width > 2 || rows.iter().all(|row| records.starts_quoted(row)))
            && labels().collect::<HashSet<_>>().len() == rows.len()
    }

    /// The nearest comment above the first row that has a name for each column, with its offset.
    fn commented(&self, is_told: bool) -> Option<(usize, Vec<String>)> {
        let dialect = self.records.dialect;
        let rows = self.from(self.layout.titles);
        let width = rows.iter().map(|row| self.records.extent(row)).max()?;
        let above = &self.records.text[..rows[0].start()];
        let mut offset = above.len();
        for line in above.split_inclusive(['\r', '\n']).rev() {
            offset -= line.len();
            let line = line.trim();
            if !dialect.is_comment(line.as_bytes()) {
                continue;
            }
            let text = line.trim_start_matches(char::from(dialect.comment_mark())).trim_start();
            // NumPy writes whatever header it is given, and that is often split in another way.
            let split = |text: &str, delimiter: char| -> Vec<String> {
                let name = |name: &str| name.trim().trim_matches('"').to_owned();
                match delimiter {
                    ' ' if text.contains(',') => Vec::new(),
                    ' ' => text.split_whitespace().map(name).collect(),
                    _ => text.split(delimiter).map(name).collect(),
                }
            };
            let own = char::from(dialect.delimiter);
            let are_names = |names: &Vec<String>| {
                let is_name = |name: &String| {
                    !name.ends_with(':') && !matches!(parse::spelling(name), Spelling::Number(_))
                };
                names.len() == width && (is_told || names.iter().all(is_name))
            };
            // In a table with text, `# rooms` may well be the name as it stands.
            let has_words = self.shapes_from(self.layout.titles).iter().any(|row| row.words > 0);
            let keeps_mark = own != ' ' && (has_words || text.starts_with("of "));
            let first = if keeps_mark { line } else { text };
            let mut splits = vec![split(first, own), split(text, ','), split(text, '\t')];
            splits.push(split(text, ' '));
            if is_told {
                splits.push(split(line, own));
            }
            if let Some(names) = splits.into_iter().find(are_names) {
                return Some((offset, names));
            }
        }
        None
    }

    /// Whether a record is the 0, 1, 2 that pandas writes above columns without names.
    fn is_numbered(&self, at: usize) -> bool {
        let cells = self.cells(at);
        let is_counted = cells.iter().zip(0..).all(|(cell, number)| *cell == number.to_string());
        is_counted
            && cells.len() > 1
            && !self.records.dialect.splits_at_blanks()
            && (0..cells.len()).any(|column| self.lacks_integers(at + 1, column))
    }

    /// Whether a column has cells from `at` on, and none that is written as an integer. pandas
    /// writes every float with a point, so `0` above such cells is not one of them.
    fn lacks_integers(&self, at: usize, column: usize) -> bool {
        let cells = || self.from(at).iter().map(|row| self.records.cell(row, column));
        cells().any(|cell| !cell.is_empty())
            && cells().all(|cell| cell.trim().parse::<i64>().is_err())
    }

    /// The records of a header that includes the one at `at`.
    fn extended(&self, at: usize) -> Range<usize> {
        let mut rows = at..at + 1;
        while rows.len() < MOST_ROWS && self.continues_header(at, rows.end) {
            rows.end += 1;
        }
        // A row of group names is so sparse that it has passed for a title.
        while rows.start > 0 && rows.len() < MOST_ROWS && self.groups_header(rows.clone()) {
            rows.start -= 1;
        }
        if rows.len() > 1 && self.names_index(rows.clone()) {
            rows.end += 1;
        }
        rows
    }

    /// Whether the record at `next` belongs to the header that starts at `first`.
    fn continues_header(&self, first: usize, next: usize) -> bool {
        let rows = self.shapes_from(next + 1);
        if rows.is_empty() || self.names_index(first..next) {
            return false;
        }
        let shape = &self.layout.shapes[next];
        let names = self.joined(first..next);
        let cells = self.cells(next);
        let repeats = names.windows(2).any(|pair| !pair[0].is_empty() && pair[0] == pair[1]);
        let shares_corner = names[0].is_empty()
            && cells[0].is_empty()
            && rows.iter().skip(1).all(|row| row.cells[0] != Spelling::Missing);
        let of_values: Vec<_> =
            (0..cells.len()).filter(|&column| holds_values(rows, column)).collect();
        if shape.values().next().is_some() {
            let has_floats = (0..cells.len())
                .any(|column| cells[column] == "0" && self.lacks_integers(next + 1, column));
            let is_counted = counts_within_groups(&names, &cells) && has_floats;
            return repeats && (shares_corner || is_counted || self.names_index(first..next + 1));
        }
        // Words above columns that hold nothing but values, such as statistics or units.
        let is_label = |&&column: &&usize| {
            shape.cells[column] == Spelling::Word
                && !cells[column].starts_with(|c: char| c.is_ascii_digit() || "<>=~".contains(c))
                && rows.iter().skip(1).all(|row| row.cells.get(column) != Some(&Spelling::Word))
        };
        let labels: Vec<_> =
            of_values.iter().filter(is_label).map(|&column| &cells[column]).collect();
        let differ = labels.iter().any(|label| *label != labels[0]);
        let labels_all = labels.len() == of_values.len() && differ;
        !labels.is_empty() && (repeats || shares_corner || labels_all)
    }

    /// Whether the record above a header names groups of its columns, which it needs.
    fn groups_header(&self, rows: Range<usize>) -> bool {
        let above = &self.layout.shapes[rows.start - 1];
        let all = self.records.all();
        let duplicates = |names: Vec<String>| {
            let named: Vec<_> = names.iter().filter(|name| !name.is_empty()).collect();
            named.len() - named.iter().collect::<HashSet<_>>().len()
        };
        let wider = rows.start - 1..rows.end;
        all[rows.start - 1].line + 1 == all[rows.start].line
            && !above.is_lone_title()
            && (duplicates(self.joined(wider.clone())) < duplicates(self.joined(rows))
                || self.names_index(wider))
    }

    /// Whether the record below a header only names the first columns, which that leaves blank.
    fn names_index(&self, rows: Range<usize>) -> bool {
        let Some(shape) = self.layout.shapes.get(rows.end) else { return false };
        let upper = self.cells(rows.start);
        shape.is_all_words()
            && shape.filled < upper.len()
            && self.records.extent(&self.records.all()[rows.end]) == shape.filled
            && upper[..shape.filled].iter().all(String::is_empty)
    }

    /// The names that some records make together, such as `cost_mean`.
    fn joined(&self, rows: Range<usize>) -> Vec<String> {
        let has_index_names = rows.len() > 2 && self.names_index(rows.start..rows.end - 1);
        let levels = rows.start..rows.end - usize::from(has_index_names);
        let mut table: Vec<_> = levels.map(|at| self.cells(at)).collect();
        let width = table.iter().map(Vec::len).max().unwrap_or(0);
        table.iter_mut().for_each(|cells| cells.resize(width, String::new()));
        // A spreadsheet writes a group's name once, above its first column.
        for level in (1..table.len()).rev() {
            let is_written_out =
                table[level - 1].windows(2).any(|pair| !pair[0].is_empty() && pair[0] == pair[1]);
            for column in (1..width).filter(|_| !is_written_out) {
                if table[level - 1][column].is_empty() && !table[level][column].is_empty() {
                    table[level - 1][column] = table[level - 1][column - 1].clone();
                }
            }
        }
        let name = |column: usize| {
            let mut parts: Vec<_> = table.iter().map(|cells| cells[column].as_str()).collect();
            parts.retain(|part| !part.is_empty());
            parts.dedup();
            parts.join("_")
        };
        let mut names: Vec<_> = (0..width).map(name).collect();
        if has_index_names {
            let labels = self.cells(rows.end - 1).into_iter().take_while(|label| !label.is_empty());
            names.iter_mut().zip(labels).for_each(|(name, label)| *name = label);
        }
        names
    }
}

/// Whether the only numbers among `cells` count from 0 below each run of equal names.
fn counts_within_groups(names: &[String], cells: &[String]) -> bool {
    let mut position = 0;
    names.iter().zip(cells).enumerate().all(|(column, (name, cell))| {
        position = if column > 0 && names[column - 1] == *name { position + 1 } else { 0 };
        *cell == position.to_string() || !matches!(parse::spelling(cell), Spelling::Number(_))
    })
}
