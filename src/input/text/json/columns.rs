//! Where the columns are in a JSON record, and indexing records by that.

use super::scanner::{Progress, Scanned, Scanner, name_of};
use crate::input::text::dialect::Fault;
use crate::input::text::split::{Index, Member};
use foldhash::HashMap;
use std::ops::Range;

/// The fields that an object is known to have, in the order in which they were first seen.
#[derive(Default)]
pub(super) struct Object {
    pub fields: Vec<Field>,
    /// The position of each in `fields`, by its name as it was written or else as it reads.
    by_written: HashMap<Box<[u8]>, usize>,
    by_name: HashMap<String, usize>,
}

pub(super) struct Field {
    pub name: String,
    /// The name as it was first written, with its quotes.
    written: Box<[u8]>,
    /// Whether it has held anything but null and objects.
    pub has_values: bool,
    pub column: Option<u32>,
    /// The fields of the objects that it has held.
    pub inner: Object,
}

impl Object {
    pub(super) fn find(&self, written: &[u8]) -> Option<usize> {
        self.by_written.get(written).or_else(|| self.by_name.get(&name_of(written))).copied()
    }

    pub(super) fn add(&mut self, written: &[u8]) -> usize {
        let position = self.fields.len();
        let name = name_of(written);
        self.by_written.insert(written.into(), position);
        self.by_name.insert(name.clone(), position);
        let inner = Self::default();
        self.fields.push(Field {
            name,
            written: written.into(),
            has_values: false,
            column: None,
            inner,
        });
        position
    }

    /// Passes a member's name and colon. Gives its field, or else the name as it is written.
    /// Most records list their fields alike, so the one at `likely` is tried first.
    #[inline(always)]
    pub(super) fn next_field<'a>(
        &self,
        scanner: &mut Scanner<'a>,
        likely: usize,
    ) -> Scanned<Result<usize, &'a [u8]>> {
        scanner.peek();
        if let Some(field) = self.fields.get(likely)
            && scanner.text[scanner.at..].starts_with(&field.written)
        {
            scanner.at += field.written.len();
            scanner.colon()?;
            return Ok(Ok(likely));
        }
        let written = scanner.name()?;
        Ok(self.find(written).ok_or(written))
    }
}

/// What the records of a file are.
pub(super) enum Record {
    Object(Object),
    /// An array of up to so many values.
    Array(usize),
}

pub(in crate::input::text) struct Columns {
    /// Whether the records are the elements of one array.
    pub is_array: bool,
    pub(super) record: Record,
    /// Each column's field names, joined by points. Arrays have none.
    pub(super) paths: Vec<String>,
}

impl Columns {
    pub(in crate::input::text) fn path(&self, column: usize) -> Option<&str> {
        self.paths.get(column).map(String::as_str)
    }

    /// Indexes whole records, numbering lines from zero.
    pub(in crate::input::text) fn index(&self, text: &[u8], index: &mut Index) -> Scanned {
        index.clear();
        let mut progress = Progress::default();
        let indexed = Scanner::new(text).records(self.is_array, &mut progress, |scanner, line| {
            let first = index.members.len();
            let start = scanner.at;
            let mut indexer = Indexer { index, line };
            match (&self.record, scanner.peek()) {
                (Record::Object(object), b'{') => indexer.object(scanner, object, 0)?,
                (Record::Array(width), b'[') => indexer.array(scanner, *width)?,
                (Record::Object(_), _) => {
                    return Err(Fault::Expected("the { that starts a record"));
                }
                (Record::Array(_), _) => return Err(Fault::Expected("the [ that starts a record")),
            }
            index.end_json_record(line, first, start, scanner.at);
            Ok(())
        });
        index.lines = progress.lines;
        index.is_closed = progress.is_closed;
        indexed
    }
}

/// Notes the values of one record.
struct Indexer<'a> {
    index: &'a mut Index,
    line: u64,
}

impl Indexer<'_> {
    fn object(&mut self, scanner: &mut Scanner<'_>, object: &Object, depth: usize) -> Scanned {
        let mut likely = 0;
        scanner.items(depth, |scanner| {
            let field = match object.next_field(scanner, likely)? {
                Ok(position) => {
                    likely = position + 1;
                    &object.fields[position]
                }
                Err(written) => return self.pass_unknown(scanner, depth, || name_of(written)),
            };
            if !field.inner.fields.is_empty() && scanner.peek() == b'{' {
                return self.object(scanner, &field.inner, depth + 1);
            }
            let Some(column) = field.column else {
                return self.pass_unknown(scanner, depth, || field.name.clone());
            };
            self.note(column, scanner.value(depth + 1)?);
            Ok(())
        })
    }

    fn array(&mut self, scanner: &mut Scanner<'_>, width: usize) -> Scanned {
        let mut position = 0;
        scanner.items(0, |scanner| {
            position += 1;
            if position > width {
                return self.pass_unknown(scanner, 0, || format!("c{position}"));
            }
            self.note(position as u32 - 1, scanner.value(1)?);
            Ok(())
        })
    }

    #[inline(always)]
    fn note(&mut self, column: u32, value: Range<usize>) {
        self.index.members.push(Member {
            column,
            start: value.start as u32,
            end: value.end as u32,
        });
    }

    /// Passes a value that belongs to no column.
    #[cold]
    fn pass_unknown(
        &mut self,
        scanner: &mut Scanner<'_>,
        depth: usize,
        name: impl FnOnce() -> String,
    ) -> Scanned {
        let value = scanner.value(depth + 1)?;
        if &scanner.text[value] != b"null" {
            self.index.left_out.unknown_field.get_or_insert_with(|| (self.line, name()));
        }
        Ok(())
    }
}
