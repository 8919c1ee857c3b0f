//! Telling a file's format from its first bytes.

use super::origin::Origin;
use super::stream::{OriginReader, Packing, failure, unpacked};
use crate::message::{file, message};
use crate::runtime::Context;
use crate::{Error, Result};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use std::io::Read;

const HEAD: u64 = 1024;

/// What other formats start with, and what to call them.
const FOREIGN: [(&[u8], &str); 14] = [
    (b"\xd0\xcf\x11\xe0", "an .xls or password-protected workbook"),
    (b"%PDF-", "a PDF document"),
    (b"SQLite format 3", "an SQLite database"),
    (b"ARROW1\0", "an Arrow file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\xff\xfe\0\0", "UTF-32 text"),
    (b"{\"", "JSON"),
    (b"[{", "JSON"),
    (b"{\n", "JSON"),
    (b"[\n", "JSON"),
    (b"<?xml", "XML"),
    (b"<!DOCTYPE", "a web page"),
];

pub(super) enum Format {
    Parquet,
    Workbook,
    /// With the encoding, if the first bytes give it away.
    Text(Packing, Option<&'static Encoding>),
}

impl Format {
    pub(super) fn of(origin: &Origin, context: &Context) -> Result<Self> {
        let head = |packing| {
            let mut head = Vec::new();
            unpacked(OriginReader::new(origin, context)?, packing)
                .and_then(|bytes| bytes.take(HEAD).read_to_end(&mut head))
                .map_err(|error| failure(origin.name(), error))?;
            Ok(head)
        };
        let stored = head(Packing::Plain)?;
        let (packing, text) = match stored[..] {
            // A header may start with these letters too, but it goes on in text.
            [b'P', b'A', b'R', b'1' | b'E', ..] if stored.iter().any(is_control) => {
                return Ok(Self::Parquet);
            }
            [b'P', b'K', 3, 4, ..] => return Ok(Self::Workbook),
            [0x1f, 0x8b, ..] => (Packing::Gzip, head(Packing::Gzip)?),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                (Packing::Zstd, head(Packing::Zstd)?)
            }
            _ => (Packing::Plain, stored),
        };
        let encoding =
            Encoding::for_bom(&text).map(|(encoding, _)| encoding).or_else(|| utf16(&text));
        let controls = text.iter().filter(|byte| is_control(byte)).count();
        let what = match FOREIGN.iter().find(|(start, _)| text.starts_with(start)) {
            Some((_, what)) => what,
            None if encoding.is_some() || controls <= 2 + text.len() / 32 => {
                return Ok(Self::Text(packing, encoding));
            }
            None if packing == Packing::Plain => "a binary file",
            None => "a compressed file that does not hold text",
        };
        Err(unreadable(origin.name(), what))
    }
}

pub(super) fn unreadable(name: &str, what: &str) -> Error {
    Error::input(message![file(name), " is {what}; save the table as CSV, TSV, Parquet or xlsx"])
}

/// Leaves out white space, the escape of colour codes and the separators that some exports use.
fn is_control(byte: &u8) -> bool {
    matches!(byte, 0 | 2..=8 | 14..=26)
}

/// Without a byte-order mark, UTF-16 shows in the zero that goes with each ASCII character.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = head.as_chunks::<2>();
    let is_ascii = |unit: u16| matches!(unit, 9 | 10 | 13 | 32..127);
    let mostly_ascii = |unit: fn([u8; 2]) -> u16| {
        4 * pairs.iter().filter(|&&pair| is_ascii(unit(pair))).count() > 3 * pairs.len()
    };
    (mostly_ascii(u16::from_le_bytes).then_some(UTF_16LE))
        .or_else(|| mostly_ascii(u16::from_be_bytes).then_some(UTF_16BE))
}
