//! The table of formats: how each is told from its first bytes, and what its files are called.

use super::origin::{Origin, OriginReader};
use super::packing::{Packing, failure};
use super::text::looks_like_json;
use crate::message::{file, message};
use crate::runtime::Context;
use crate::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::io::Read;

const HEAD: u64 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Delimited,
    Json,
    /// JSON below a comment or the opening of a Markdown code block.
    WrappedJson,
    Parquet,
    Arrow,
    Npy,
    /// A workbook in xlsx, xlsb or ods, or an archive of other files.
    Zip,
    /// A workbook in xls, or an encrypted one.
    Compound,
    Compressed(Packing),
    /// It cannot be read, and this is what to call it.
    Foreign(&'static str),
}

/// A format, what its files start with, and their extensions.
struct Entry {
    format: Format,
    starts: &'static [&'static [u8]],
    extensions: &'static [&'static str],
}

const fn entry(
    format: Format,
    starts: &'static [&'static [u8]],
    extensions: &'static [&'static str],
) -> Entry {
    Entry { format, starts, extensions }
}

const FORMATS: &[Entry] = &[
    entry(Format::Delimited, &[], &["csv", "tsv", "tab", "psv", "txt", "dat", "data", "out", "md"]),
    entry(Format::Json, &[], &["json", "jsonl", "ndjson"]),
    entry(Format::Parquet, &[b"PAR1", b"PARE"], &["parquet", "parq", "pq"]),
    entry(
        Format::Arrow,
        &[b"ARROW1\0\0", b"\xff\xff\xff\xff"],
        &["arrow", "arrows", "feather", "ipc"],
    ),
    entry(Format::Npy, &[b"\x93NUMPY"], &["npy"]),
    entry(
        Format::Zip,
        &[b"PK\x03\x04", b"PK\x05\x06"],
        &["zip", "npz", "xlsx", "xlsm", "xlsb", "ods"],
    ),
    entry(Format::Compound, &[b"\xd0\xcf\x11\xe0"], &["xls"]),
    entry(Format::Compressed(Packing::Gzip), &[b"\x1f\x8b"], &["gz"]),
    entry(Format::Compressed(Packing::Zstd), &[b"\x28\xb5\x2f\xfd"], &["zst", "zstd"]),
    entry(Format::Compressed(Packing::Bzip2), &[b"BZh"], &["bz2"]),
    entry(Format::Compressed(Packing::Xz), &[b"\xfd7zXZ\0"], &["xz"]),
    entry(Format::Foreign("compressed with LZ4"), &[b"\x04\x22\x4d\x18"], &["lz4"]),
    entry(Format::Foreign("a 7z archive"), &[b"7z\xbc\xaf"], &[]),
    entry(Format::Foreign("a PDF document"), &[b"%PDF-"], &[]),
    entry(Format::Foreign("an SQLite database"), &[b"SQLite format 3"], &[]),
    entry(Format::Foreign("in version 1 of Feather"), &[b"FEA1\0"], &[]),
    entry(Format::Foreign("an HDF5 file"), &[b"\x89HDF"], &[]),
    entry(Format::Foreign("an Avro file"), &[b"Obj\x01"], &["avro"]),
    entry(Format::Foreign("an ORC file"), &[b"ORC"], &["orc"]),
    entry(Format::Foreign("a Python pickle"), &[b"\x80\x04\x95", b"\x80\x05\x95"], &[]),
    entry(Format::Foreign("saved by R in its own format"), &[b"RDX3\n", b"X\n\0\0\0"], &[]),
    entry(Format::Foreign("UTF-32 text"), &[b"\xff\xfe\0\0", b"\0\0\xfe\xff"], &[]),
    entry(Format::Foreign("XML"), &[b"<?xml"], &[]),
    entry(Format::Foreign("a web page"), &[b"<!DOCTYPE", b"<!doctype", b"<html"], &[]),
];

/// The first bytes of an input, once it is decompressed.
pub(super) struct Head(Vec<u8>);

impl Head {
    pub(super) fn read(origin: &Origin, packing: Packing, context: &Context) -> Result<Self> {
        let mut head = Vec::new();
        (packing.unpack(OriginReader::new(origin, context)?))
            .and_then(|bytes| bytes.take(HEAD).read_to_end(&mut head))
            .map_err(|error| failure(origin.name(), error))?;
        Ok(Self(head))
    }

    /// The encoding of text, if the first bytes give it away.
    pub(super) fn encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_bom(&self.0).map(|(encoding, _)| encoding).or_else(|| utf16(&self.0))
    }

    pub(super) fn format(&self) -> Format {
        let head = &self.0[..];
        let controls = head.iter().filter(|byte| is_control(byte)).count();
        let is_binary = controls > 0 || str::from_utf8(&head[..head.len().min(16)]).is_err();
        // A header may start with the same few letters as a binary format, but it goes on in text.
        let starts_with = |start: &&[u8]| {
            let is_confusable = start.len() <= 4 && start.iter().all(u8::is_ascii_alphanumeric);
            head.starts_with(start)
                && (!is_confusable || (is_binary && self.encoding().is_none() && !is_line(head)))
        };
        if let Some(entry) = FORMATS.iter().find(|entry| entry.starts.iter().any(starts_with)) {
            return entry.format;
        }
        match head {
            // A frame that zstd skips, which its parallel compressor writes first.
            [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Format::Compressed(Packing::Zstd),
            _ if head.get(257..262) == Some(b"ustar") && controls > 0 => {
                Format::Foreign("a tar archive")
            }
            _ if self.encoding().is_none() && controls > 2 + head.len() / 32 => {
                Format::Foreign("a binary file")
            }
            _ if looks_like_json(self.encoding().unwrap_or(UTF_8).decode(head).0.as_bytes()) => {
                Format::Json
            }
            _ if is_wrapped_json(head) => Format::WrappedJson,
            _ => Format::Delimited,
        }
    }
}

/// Whether a file's extension is that of some format of tables.
pub(super) fn is_table_extension(extension: &str) -> bool {
    let mut known = FORMATS.iter().flat_map(|entry| entry.extensions);
    known.any(|known| known.eq_ignore_ascii_case(extension))
}

pub(super) fn unreadable(name: &str, what: &str) -> Error {
    Error::input(message![
        file(name),
        " is {what}; save the table as CSV, JSON lines, Parquet or xlsx"
    ])
}

fn is_wrapped_json(head: &[u8]) -> bool {
    let is_wrapping = |line: &&[u8]| {
        let line = line.trim_ascii();
        line.is_empty()
            || ["//", "/*", "#", "```"].iter().any(|mark| line.starts_with(mark.as_bytes()))
    };
    let wrapping = head.split_inclusive(|&byte| byte == b'\n').take_while(is_wrapping);
    let wrapping_len: usize = wrapping.map(<[u8]>::len).sum();
    let rest = &head[wrapping_len..];
    // A row of delimited text may look like an array, but hardly like an object.
    let mut marks = rest.iter().filter(|byte| !b"[ \t\r\n".contains(byte));
    wrapping_len > 0 && marks.next() == Some(&b'{') && marks.next() == Some(&b'"')
}

/// Leaves out white space, the escape of colour codes and the separators that some exports use.
fn is_control(byte: &u8) -> bool {
    matches!(byte, 0 | 2..=8 | 14..=26)
}

/// Whether some bytes start with a line that holds a delimiter, and have no control character.
fn is_line(head: &[u8]) -> bool {
    let line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    !head.iter().any(is_control) && line.iter().any(|byte| b",;\t|".contains(byte))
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
