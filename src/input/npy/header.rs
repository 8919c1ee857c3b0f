//! The header of an .npy file, as `numpy.lib.format` defines it: where each column's values lie.

use super::element::Element;
use super::literal::Literal;
use crate::input::origin::Origin;
use crate::message::{file, message};
use crate::runtime::Context;
use crate::units::grouped;
use crate::value::MAX_COLUMNS;
use crate::{Error, Result};

/// Enough for the names of the widest table.
const MAX_HEADER: u64 = 4 << 20;

/// The longest row, as in a text file.
const MAX_ROW: u64 = 64 << 20;

pub(super) struct Array {
    pub rows: u64,
    pub columns: Vec<Lane>,
    /// The bytes of a row, if each row's values lie together. Else each column's do.
    pub row_size: Option<usize>,
    /// Where the values start.
    pub start: u64,
}

/// One column.
#[derive(Clone)]
pub(super) struct Lane {
    pub name: String,
    pub element: Element,
    /// Where its first value is, from the start of the values.
    pub offset: u64,
}

/// Why an array cannot be read.
enum Refusal {
    Damaged(&'static str),
    /// It holds what is named here.
    Holds(&'static str),
    Dimensions(usize),
    TooWide,
}

const BAD_HEADER: Refusal = Refusal::Damaged("its header does not describe an array");

impl Array {
    pub(super) fn read(origin: &Origin, context: &Context) -> Result<Self> {
        let refuse = |refusal| error(origin.name(), refusal);
        let read = |start: u64, len: u64| {
            if len > MAX_HEADER || start + len > origin.len() {
                return Err(refuse(Refusal::Damaged("its header is longer than it can be")));
            }
            let mut bytes = vec![0; len as usize];
            origin.read_at(start, &mut bytes, context).map(|()| bytes)
        };
        // Version 1 gives the header's length in two bytes, and version 3 writes it in UTF-8.
        let version = read(6, 1)?[0];
        let length_bytes = if version == 1 { 2 } else { 4 };
        let length =
            read(8, length_bytes)?.iter().rfold(0, |length, &byte| length << 8 | u64::from(byte));
        let header = read(8 + length_bytes, length)?;
        let header = match version {
            1 | 2 => header.iter().copied().map(char::from).collect(),
            3 => String::from_utf8_lossy(&header).into_owned(),
            _ => return Err(refuse(Refusal::Holds("an array in a newer version of the format"))),
        };
        let start = 8 + length_bytes + length;
        let header = Literal::parse(&header).ok_or(BAD_HEADER).map_err(refuse)?;
        let (array, size) = Self::described_by(&header, start).map_err(refuse)?;
        if size > origin.len() - start {
            return Err(refuse(Refusal::Damaged("it has fewer values than its header declares")));
        }
        if size < origin.len() - start {
            context.notice(message![
                file(origin.name()),
                " goes on after its first array, which alone is read"
            ]);
        }
        Ok(array)
    }

    /// The array, and the bytes that its values take.
    fn described_by(header: &Literal, start: u64) -> Result<(Self, u64), Refusal> {
        let shape = header.get("shape").and_then(Literal::shape).ok_or(BAD_HEADER)?;
        let mut record = Record::default();
        record.add("", header.get("descr").ok_or(BAD_HEADER)?)?;
        let is_plain = matches!(&record.lanes[..], [only] if only.name.is_empty());
        let (rows, width) = match shape[..] {
            [rows] | [rows, 1] => (rows, 1),
            [rows, width] if is_plain => (rows, width),
            _ => return Err(Refusal::Dimensions(shape.len() + usize::from(!is_plain))),
        };
        if width > MAX_COLUMNS as u64 || width * record.size > MAX_ROW {
            return Err(Refusal::TooWide);
        }
        let row_size = width * record.size;
        let size = rows.checked_mul(row_size).ok_or(BAD_HEADER)?;
        let is_by_columns =
            width > 1 && header.get("fortran_order") == Some(&Literal::Boolean(true));
        let step = if is_by_columns { rows * record.size } else { record.size };
        let shifted = |column: u64| {
            record
                .lanes
                .iter()
                .map(move |lane| Lane { offset: lane.offset + column * step, ..lane.clone() })
        };
        let columns: Vec<_> = (0..width).flat_map(shifted).collect();
        if columns.is_empty() {
            return Err(Refusal::Holds("no columns"));
        }
        let row_size = (!is_by_columns).then_some(row_size as usize);
        Ok((Self { rows, columns, row_size, start }, size))
    }
}

/// The fields of one element.
#[derive(Default)]
struct Record {
    lanes: Vec<Lane>,
    size: u64,
    /// The fields passed, padding included.
    fields: usize,
}

impl Record {
    /// Adds a type's name, or a list of fields that each have a name, a type and perhaps a shape.
    fn add(&mut self, name: &str, description: &Literal) -> Result<(), Refusal> {
        self.fields += 1;
        if self.fields > 2 * MAX_COLUMNS || self.size > MAX_ROW {
            return Err(Refusal::TooWide);
        }
        let fields = match description {
            Literal::Text(element) => {
                let element = Element::parse(element).map_err(Refusal::Holds)?;
                if !element.is_padding() {
                    self.lanes.push(Lane { name: name.to_owned(), element, offset: self.size });
                }
                self.size += element.size as u64;
                return Ok(());
            }
            Literal::List(fields) => fields,
            _ => return Err(BAD_HEADER),
        };
        for field in fields {
            let Literal::List(field) = field else { return Err(BAD_HEADER) };
            let [label, description, shape @ ..] = &field[..] else { return Err(BAD_HEADER) };
            // A field with a title gives that first, and then its name.
            let label = if let Literal::List(pair) = label { pair.last() } else { Some(label) };
            let Some(Literal::Text(label)) = label else { return Err(BAD_HEADER) };
            let path = if name.is_empty() { label.clone() } else { format!("{name}.{label}") };
            let Some(shape) = shape.first() else {
                self.add(&path, description)?;
                continue;
            };
            let count = shape.shape().ok_or(BAD_HEADER)?.into_iter().fold(1, u64::saturating_mul);
            (0..count).try_for_each(|index| self.add(&format!("{path}_{index}"), description))?;
        }
        Ok(())
    }
}

fn error(name: &str, refusal: Refusal) -> Error {
    let name = file(name);
    match refusal {
        Refusal::Damaged(cause) => Error::input(message![
            name,
            " cannot be read as a NumPy array ({cause}); if it is cut short or damaged, save it again"
        ]),
        Refusal::Holds(what) => Error::input(message![
            name,
            " holds {what}; save an array of numbers, booleans, times or strings"
        ]),
        Refusal::Dimensions(count) => Error::input(message![
            name,
            " holds an array of {count} dimensions, which is no table; reshape it to rows and columns"
        ]),
        Refusal::TooWide => {
            let widest = grouped(MAX_COLUMNS);
            Error::limit(message![
                name,
                " has rows past the limits of {widest} columns and 64 MiB; transpose it, or leave some columns out"
            ])
        }
    }
}
