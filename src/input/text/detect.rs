//! Finding a file's dialect: the one that splits the most of its first records alike.

use super::dialect::{Comments, Dialect, Kind, is_rule};
use super::layout::{LOOKED_AT, commonest};
use super::records::Records;
use super::split::{Index, Record};
use crate::input::settings::{Delimiter, NO_BYTE, Settings};
use crate::parse::{self, Spelling};

/// In order of preference: a comma is also found in numbers and names, the others hardly.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];

/// The delimiter that Excel's `sep=;` line gives, and the length of that line without its end.
pub(super) fn declared_delimiter(head: &[u8]) -> Option<(u8, usize)> {
    match *head {
        [b's', b'e', b'p', b'=', delimiter @ (b'\t' | b' '..=b'~'), b'\r' | b'\n', ..] => {
            Some((delimiter, 5)).filter(|_| delimiter != b'"')
        }
        _ => None,
    }
}

/// The start of a file, and what the user has said about it.
struct Head<'a> {
    text: &'a str,
    /// Whether it is the whole file.
    ended: bool,
    settings: &'a Settings,
}

/// How well a dialect fits.
struct Fit {
    dialect: Dialect,
    /// The records that have the usual number of fields, or none if the split is implausible.
    agreeing: usize,
    /// The records from the first that is split on, as far as they are looked at.
    records: usize,
    /// All the records that could be read.
    read: usize,
    has_fault: bool,
    /// The fields that start with a quote but are not quoted as they should be.
    misquoted: usize,
    splits_nothing: bool,
    /// Whether every cell below the first record is a value.
    is_all_values: bool,
}

/// `declared` is the delimiter that the file names, if any.
pub(super) fn dialect(
    text: &str,
    ended: bool,
    declared: Option<u8>,
    settings: &Settings,
) -> Dialect {
    // Under a wrong delimiter, each line of a long quoted field would be indexed as a record.
    let text = text.trim_start_matches(['\r', '\n']);
    let cut = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).nth(20 * LOOKED_AT);
    let head =
        Head { text: cut.map_or(text, |at| &text[..=at]), ended: ended && cut.is_none(), settings };
    match settings.delimiter.or(declared.map(Delimiter::Byte)) {
        Some(Delimiter::Byte(b'|')) | None if head.is_boxed() => {
            head.told(Dialect::of_kind(Kind::Boxed))
        }
        Some(Delimiter::Byte(delimiter)) => head.best_quoting(Dialect::new(delimiter)).dialect,
        Some(Delimiter::Spaces) => {
            let spaced = head.best_quoting(Dialect::of_kind(Kind::Spaced));
            let aligned = head.best_quoting(Dialect::of_kind(Kind::Aligned));
            if aligned.agreeing > spaced.agreeing { aligned.dialect } else { spaced.dialect }
        }
        None => head.best_delimiter(),
    }
}

impl Head<'_> {
    fn best_delimiter(&self) -> Dialect {
        let fits = DELIMITERS.map(|delimiter| self.best_quoting(Dialect::new(delimiter)));
        let is_candidate =
            |fit: &&Fit| fit.agreeing > 0 && self.has_unquoted(fit.dialect.delimiter);
        // Of equal fits the last is the greatest, so they go in reverse.
        let best = fits.iter().filter(is_candidate).rev().max_by_key(|fit| fit.agreeing);
        let splits_at_tabs = best.is_some_and(|best| best.dialect.delimiter == b'\t');
        if best.is_none() || splits_at_tabs {
            // Single spaces come last: they fit better only where two of them enclose an empty cell.
            let blanks = [
                Dialect::new(b' '),
                Dialect::of_kind(Kind::Aligned),
                Dialect::of_kind(Kind::Spaced),
            ];
            let blanks = blanks.map(|dialect| self.best_quoting(dialect));
            let beats_tabs = |fit: &&Fit| {
                best.is_none_or(|tabs| {
                    let is_better =
                        fit.agreeing > tabs.agreeing || (fit.is_all_values && !tabs.is_all_values);
                    fit.agreeing == fit.records && is_better
                })
            };
            let blank = blanks.iter().filter(beats_tabs).max_by_key(|fit| fit.agreeing);
            if let Some(fit) = blank.filter(|fit| fit.agreeing > 0) {
                return fit.dialect;
            }
        }
        // A file of one column needs a delimiter that splits nothing.
        let [.., comma] = &fits;
        let unused = [comma].into_iter().chain(&fits).find(|fit| fit.splits_nothing);
        best.or(unused).unwrap_or(comma).dialect
    }

    /// Whether the text is a Markdown table, or one that a database has printed.
    fn is_boxed(&self) -> bool {
        let lines = self.text.split(['\r', '\n']).filter(|line| !line.is_empty());
        let mut lines = lines.take(LOOKED_AT);
        let mut quotes = 0;
        for line in lines.by_ref() {
            if line.contains('|') && !is_rule(line.as_bytes()) {
                break;
            }
            quotes += line.matches('"').count() + usize::from(line.starts_with('"'));
            // Markdown inside a cell of a CSV file has a quote open, or whole rows above it.
            if line.contains(",\"") || line.contains(";\"") || line.contains("\t\"") {
                return false;
            }
        }
        let is_underline = |line: &str| {
            is_rule(line.as_bytes())
                && line.contains(['|', '+'])
                && (line.contains("--") || line.contains(':') || line.starts_with('|'))
        };
        quotes % 2 == 0 && lines.next().is_some_and(is_underline)
    }

    /// Whether `delimiter` occurs outside what any of the usual delimiters would take as quoted.
    fn has_unquoted(&self, delimiter: u8) -> bool {
        let is_boundary = |byte: u8| DELIMITERS.contains(&byte) || b"\r\n".contains(&byte);
        let text = self.text.as_bytes();
        let mut is_quoted = false;
        for (at, &byte) in text.iter().enumerate() {
            if byte == delimiter && !is_quoted {
                return true;
            }
            if byte == b'"' && self.settings.quote.is_none() {
                is_quoted = match is_quoted {
                    false => at == 0 || is_boundary(text[at - 1]),
                    true => text.get(at + 1).is_some_and(|&next| !is_boundary(next)),
                };
            }
        }
        // A quote that never closes was no quote.
        is_quoted && self.ended
    }

    /// The dialect with what the user has said about quotes, escapes and comments.
    fn told(&self, dialect: Dialect) -> Dialect {
        let Settings { quote, escape, comment, .. } = *self.settings;
        let comments = match comment {
            None => Comments::Remarks,
            Some(NO_BYTE) => Comments::None,
            Some(mark) => Comments::Marked(mark),
        };
        let dialect = Dialect { quote: quote.unwrap_or(dialect.quote), comments, ..dialect };
        match escape {
            None => dialect,
            // Doubling is how a quote escapes itself.
            Some(escape) if escape == NO_BYTE || escape == dialect.quote => {
                Dialect { escape: None, escapes_delimiter: false, ..dialect }
            }
            Some(escape) => Dialect { escape: Some(escape), escapes_delimiter: true, ..dialect },
        }
    }

    /// The usual quoting, unless backslashes or no quotes at all clearly fit better.
    fn best_quoting(&self, dialect: Dialect) -> Fit {
        let dialect = self.told(dialect);
        let mut best = self.fit(dialect);
        if self.settings.escape.is_none() && self.text.contains("\\\"") {
            let escaped = self.fit(Dialect { escape: Some(b'\\'), ..dialect });
            let is_tidier = escaped.read > best.read || escaped.misquoted < best.misquoted;
            if !escaped.has_fault
                && escaped.agreeing >= best.agreeing
                && (best.has_fault || is_tidier)
            {
                best = escaped;
            }
        }
        if self.settings.quote.is_none() && dialect.delimiter == b'\t' && self.text.contains('"') {
            let bare = self.fit(Dialect { quote: NO_BYTE, ..dialect });
            // The text may end within a quoted field, whose first line then looks like a row.
            let finds_more = bare.read > best.read + usize::from(!self.ended);
            if bare.agreeing == bare.records && bare.agreeing > 0 && (best.has_fault || finds_more)
            {
                best = bare;
            }
        }
        best
    }

    fn fit(&self, dialect: Dialect) -> Fit {
        let bytes = self.text.as_bytes();
        let len = if self.ended { None } else { dialect.whole_records(bytes) };
        let mut index = Index::default();
        // A dialect is judged by the records before any fault.
        let has_fault = index.build(&bytes[..len.unwrap_or(bytes.len())], dialect).is_err();
        let records = Records { text: self.text, index: &index, dialect };
        let all = &records.all()[..records.all().len().min(LOOKED_AT)];
        let (titles, table) = all.split_at(all.iter().position(is_split).unwrap_or(all.len()));
        let is_plausible = match dialect.delimiter {
            b' ' => are_columns(&records, titles, table),
            _ if titles.is_empty() => true,
            // Under a lone header, 1,5 is a number.
            _ => {
                5 * table.iter().filter(|record| is_split(record)).count() >= 4 * table.len()
                    && !table.iter().all(|record| is_value(records.written(record)))
            }
        };
        let counts = table.iter().filter(|record| is_plausible && is_split(record));
        let is_misquoted = |field: &&str| {
            field.as_bytes().first() == Some(&dialect.quote) && dialect.quoted_text(field).is_none()
        };
        let misquoted = |record: &Record| {
            let fields = (0..record.fields()).map(|at| index.field(self.text, record, at).trim());
            fields.filter(is_misquoted).count()
        };
        let holds_values = |record: &Record| records.cells(record).all(|cell| is_value(&cell));
        Fit {
            dialect,
            agreeing: commonest(counts.map(Record::fields)).1,
            records: table.len(),
            read: records.all().len(),
            has_fault,
            misquoted: records
                .all()
                .iter()
                .filter(|_| self.text.contains('\\'))
                .map(misquoted)
                .sum(),
            splits_nothing: !records.all().iter().any(is_split),
            is_all_values: table.iter().skip(1).all(holds_values),
        }
    }
}

fn is_split(record: &Record) -> bool {
    record.fields() > 1
}

fn is_value(text: &str) -> bool {
    parse::spelling(text.trim()) != Spelling::Word
}

/// Whether records that were split at spaces are a table, and not one column of several words.
fn are_columns(records: &Records<'_>, titles: &[Record], table: &[Record]) -> bool {
    let Some((first, rows)) = table.split_first() else { return false };
    let is_one_value =
        |record: &Record| parse::cell(records.written(record).trim()) != Spelling::Word;
    let holds_values = |record: &Record| records.cells(record).all(|cell| is_value(&cell));
    if rows.is_empty() {
        return titles.is_empty() && holds_values(first) && !is_one_value(first);
    }
    // 1 234 is one number under a header of one word, but may be two under one of two.
    let is_headed = !records.cells(first).any(|cell| is_value(&cell));
    let are_single = |rows: &[Record]| rows.iter().all(|row| is_one_value(row) || !is_split(row));
    if are_single(rows) {
        return false;
    }
    let (width, alike) = commonest(rows.iter().map(Record::fields));
    // A title may stand above the header.
    let last_words = table.iter().take(4).rposition(|record| !holds_values(record));
    let body = &table[last_words.map_or(0, |at| at + 1)..];
    if body.len() >= rows.len().min(2) && body.iter().all(holds_values) {
        return true;
    }
    let is_cell_value = |record: &Record, field: usize| {
        parse::cell(records.cell(record, field).trim()) != Spelling::Word
    };
    let has_values = (0..width).any(|field| rows.iter().all(|row| is_cell_value(row, field)));
    // R leaves the column of row names out of the header.
    let fits_header = first.fields() == width || (is_headed && first.fields() + 1 == width);
    let is_set_apart = titles.is_empty() || is_headed || records.starts_quoted(first);
    alike == rows.len() && has_values && fits_header && is_set_apart
}
