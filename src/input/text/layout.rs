//! Finding the table in the first lines of a file: its delimiter, its header and its columns.

use super::records::Records;
use super::split::{Dialect, Index, Record};
use crate::parse::{self, Amount, Spelling};
use std::collections::{BTreeMap, HashMap, HashSet};

/// In order of preference: a comma is also found in numbers and names, the others hardly.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

/// The records looked at.
const LOOKED_AT: usize = 200;

/// The delimiter that Excel's `sep=;` line gives, and the length of that line without its end.
pub(super) fn declared_delimiter(head: &[u8]) -> Option<(u8, usize)> {
    match *head {
        [b's', b'e', b'p', b'=', delimiter @ (b'\t' | b' '..=b'~'), b'\r' | b'\n', ..] => {
            Some((delimiter, 5)).filter(|_| delimiter != b'"')
        }
        _ => None,
    }
}

/// The delimiter that splits the most records into the same number of fields.
pub(super) fn detect_delimiter(head: &str, ended: bool) -> u8 {
    // Under a wrong delimiter, each line of a long quoted field would be indexed as a record.
    let head = head.trim_start_matches(['\r', '\n']);
    let cut = memchr::memchr2_iter(b'\n', b'\r', head.as_bytes()).nth(20 * LOOKED_AT);
    let (head, ended) = cut.map_or((head, ended), |at| (&head[..at], false));
    let mut index = Index::default();
    let mut best: Option<(usize, u8)> = None;
    let mut unused = Vec::new();
    for delimiter in DELIMITERS {
        let dialect = Dialect::new(delimiter);
        let len = if ended { None } else { dialect.whole_records(head.as_bytes()) };
        // A delimiter is judged by the records before any fault.
        index.build(&head.as_bytes()[..len.unwrap_or(head.len())], dialect).ok();
        let agreeing = agreeing_records(&Records { text: head, index: &index, dialect });
        if agreeing > best.map_or(0, |(most, _)| most) && (delimiter != b' ' || best.is_none()) {
            best = Some((agreeing, delimiter));
        }
        if index.records.iter().all(|record| record.fields() == 1) {
            unused.push(delimiter);
        }
    }
    // A file of one column needs a delimiter that splits nothing.
    let unused = unused.first().copied().filter(|_| !unused.contains(&b','));
    best.map(|(_, delimiter)| delimiter).or(unused).unwrap_or(b',')
}

/// How many records have the usual number of fields, or none if the text is better left whole.
fn agreeing_records(records: &Records<'_>) -> usize {
    let all = &records.all()[..records.all().len().min(LOOKED_AT)];
    let is_split = |record: &Record| record.fields() > 1;
    let (titles, table) = all.split_at(all.iter().position(is_split).unwrap_or(all.len()));
    let is_value = |text: &str| parse::spelling(text.trim()) != Spelling::Word;
    let is_one_value = |record: &Record| is_value(records.written(record));
    let holds_values = |record: &Record| records.cells(record).all(|cell| is_value(&cell));
    let plausible = match records.dialect.delimiter {
        b' ' => table.len() > 1 && table[1..].iter().all(|r| holds_values(r) && !is_one_value(r)),
        _ if titles.is_empty() => true,
        // Under a lone header, 1,5 is a number.
        _ => {
            5 * table.iter().filter(|record| is_split(record)).count() >= 4 * table.len()
                && !table.iter().all(is_one_value)
        }
    };
    let counts = table.iter().filter(|record| plausible && is_split(record)).map(Record::fields);
    commonest(counts).1
}

/// The commonest number, the greatest on a tie, and how often it occurs.
fn commonest(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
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
}

/// What a record looks like.
struct Shape {
    cells: Vec<Spelling>,
    filled: usize,
    words: usize,
    /// Whether only its first cell is blank, as above the row labels of a data frame.
    lacks_corner: bool,
    is_comment: bool,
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
                && !records.dialect.is_sheet,
            is_comment: records.written(record).starts_with(if cells.len() == usual_fields {
                "# "
            } else {
                "#"
            }),
            cells,
        }
    }

    fn is_all_words(&self) -> bool {
        self.words > 0 && self.words == self.filled
    }

    fn values(&self) -> impl Iterator<Item = &Spelling> {
        self.cells.iter().filter(|cell| !matches!(cell, Spelling::Word | Spelling::Missing))
    }
}

impl Layout {
    /// `header` is what the user said, if anything. There must be a record.
    pub(super) fn detect(records: &Records<'_>, header: Option<bool>) -> Self {
        let looked_at = || records.all().iter().take(LOOKED_AT);
        let (usual_fields, _) = commonest(looked_at().map(Record::fields));
        let shapes: Vec<_> =
            looked_at().map(|record| Shape::of(records, record, usual_fields)).collect();
        let top = below_titles(&shapes);
        if header != Some(false) && is_header(&shapes[top..]) {
            return Self { titles: top, has_header: true, usual_fields };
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
        Self { titles, has_header, usual_fields }
    }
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
    let heads_values = |column: usize| {
        let below = || rest.iter().filter_map(|shape| shape.cells.get(column));
        let words = below().filter(|&&cell| cell == Spelling::Word).count();
        2 * words < below().filter(|&&cell| cell != Spelling::Missing).count()
    };
    let mut columns = 0..first.cells.len();
    columns.any(|column| first.cells[column] == Spelling::Word && heads_values(column))
        || (is_series(first) && !rest.iter().take(1).any(is_series))
}

/// Whether a label is followed by dates or rising years, or a blank by 0, 1, 2 and so on.
fn is_series(shape: &Shape) -> bool {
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

/// Makes headers into names that all differ. A blank one is named after its position.
pub(in crate::input) fn distinct_names(headers: &[String]) -> Vec<String> {
    let given: HashSet<&str> = headers.iter().map(String::as_str).collect();
    let mut taken = HashSet::new();
    let mut last_suffixes: HashMap<String, usize> = HashMap::new();
    let name = |(column, header): (usize, &String)| {
        let stem = if header.is_empty() { format!("c{}", column + 1) } else { header.clone() };
        let suffix = last_suffixes.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while (name != *header && given.contains(name.as_str())) || !taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    };
    headers.iter().enumerate().map(name).collect()
}
