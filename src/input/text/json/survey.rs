//! Collecting the fields that JSON records have.

use super::columns::{Columns, Object, Record};
use super::scanner::{Progress, Scanned, Scanner};
use crate::input::text::dialect::Fault;
use crate::value::MAX_COLUMNS;

/// The fields seen so far.
pub(in crate::input::text) struct Survey {
    is_array: bool,
    /// What the first record was, and what all have held.
    record: Option<Record>,
    fields: usize,
}

impl Survey {
    pub(in crate::input::text) fn new(is_array: bool) -> Self {
        Self { is_array, record: None, fields: 0 }
    }

    /// Takes note of whole records. Gives the lines passed, also beside a fault.
    pub(in crate::input::text) fn take(&mut self, text: &[u8]) -> Result<u64, (Fault, u64)> {
        let mut progress = Progress::default();
        let surveyed = Scanner::new(text).records(self.is_array, &mut progress, |scanner, _| {
            let first = scanner.peek();
            let record = self.record.get_or_insert_with(|| match first {
                b'[' => Record::Array(0),
                _ => Record::Object(Object::default()),
            });
            match (record, first) {
                (Record::Object(object), b'{') => survey(scanner, object, 0, &mut self.fields),
                (Record::Array(width), b'[') => {
                    let mut count = 0;
                    scanner.items(0, |scanner| scanner.value(1).map(|_| count += 1))?;
                    *width = count.max(*width);
                    if count > MAX_COLUMNS { Err(Fault::TooWide) } else { Ok(()) }
                }
                (Record::Object(_), _) => Err(Fault::Expected("the { that starts a record")),
                (Record::Array(_), _) => Err(Fault::Expected("the [ that starts a record")),
            }
        });
        surveyed.map(|()| progress.lines).map_err(|fault| (fault, progress.lines))
    }

    /// The columns, and a name for each that may be blank.
    pub(in crate::input::text) fn columns(self) -> (Columns, Vec<String>) {
        let mut record = self.record.unwrap_or(Record::Array(0));
        let mut paths = Vec::new();
        let names = match &mut record {
            Record::Array(width) => vec![String::new(); *width],
            Record::Object(object) => {
                number(object, "", &mut paths);
                paths.clone()
            }
        };
        (Columns { is_array: self.is_array, record, paths }, names)
    }
}

/// Adds the fields of the object that comes next. `count` counts those of all objects.
fn survey(
    scanner: &mut Scanner<'_>,
    object: &mut Object,
    depth: usize,
    count: &mut usize,
) -> Scanned {
    let mut likely = 0;
    scanner.items(depth, |scanner| {
        let position = object.next_field(scanner, likely)?.unwrap_or_else(|written| {
            *count += 1;
            object.add(written)
        });
        if *count > MAX_COLUMNS {
            return Err(Fault::TooWide);
        }
        likely = position + 1;
        let field = &mut object.fields[position];
        if scanner.peek() == b'{' {
            return survey(scanner, &mut field.inner, depth + 1, count);
        }
        let value = scanner.value(depth + 1)?;
        field.has_values |= &scanner.text[value] != b"null";
        Ok(())
    })
}

/// Gives a column to each field that holds more than objects, and lists their paths.
fn number(object: &mut Object, prefix: &str, paths: &mut Vec<String>) {
    for field in &mut object.fields {
        let path = format!("{prefix}{}", field.name);
        if field.has_values || field.inner.fields.is_empty() {
            field.column = Some(paths.len() as u32);
            paths.push(path.clone());
        }
        number(&mut field.inner, &format!("{path}."), paths);
    }
}
