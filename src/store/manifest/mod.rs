//! The manifest: the one file that says what a store holds and where.
//!
//! The types here are what the rest of the store works with, whatever the version on disk. Each
//! version's JSON has a module of its own, which converts to and from them.

mod check;
mod json;
mod v1;
mod v2;

use crate::files::{Header, Seal};
use crate::message::Message;
use crate::value::{ColumnType, Extent, Field, Schema};
use crate::{Error, Result};
use std::ops::Range;
use std::path::Path;
use zerocopy::{FromBytes, IntoBytes};

pub(super) const MANIFEST: &str = "manifest";
pub(super) const MAGIC: [u8; 8] = *b"SKYSIFTM";
/// Row numbers are stored in 32 bits.
pub(crate) const MAX_ROWS: u64 = u32::MAX as u64;
/// The values that a code, or a subcode, can have.
pub(crate) const CODES: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct Manifest {
    /// The format version of the manifest and of every file that it names.
    pub version: u32,
    /// Grows with each commit, and starts the names of the files that the commit added.
    pub generation: u64,
    pub columns: Vec<ColumnEntry>,
    /// The presorted base, then the deltas in the order that they were appended.
    pub segments: Vec<Segment>,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnEntry {
    pub name: String,
    /// A type that holds the values of every segment.
    pub kind: ColumnType,
    pub why_text: Option<String>,
    /// Whether it is presorted for minimising.
    pub min: bool,
    pub max: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Segment {
    pub rows: u64,
    pub files: Vec<FileEntry>,
    /// A delta has none.
    pub bands: Vec<DepthBand>,
    /// The base's row numbers. A delta's run on from the segment before it.
    pub numbers: Option<Section>,
    pub columns: Vec<StoredColumn>,
}

/// Consecutive rows of the base whose round-robin depths are nearly equal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthBand {
    /// The least depth of its rows.
    pub depth: u64,
    /// The position after its last row.
    pub end: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct FileEntry {
    pub name: String,
    pub length: u64,
    pub salt: u32,
}

/// Bytes of one of a segment's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Section {
    pub file: usize,
    pub start: u64,
    pub length: u64,
}

/// An array of numbers, each stored as its excess over `base` in `width` bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed {
    pub section: Section,
    pub base: u64,
    pub width: usize,
}

/// One column of one segment. A text column with a dictionary has keys like any other: the places
/// of its values in the dictionary.
#[derive(Clone, Debug)]
pub(crate) struct StoredColumn {
    pub kind: ColumnType,
    pub summary: Summary,
    /// A key per row. It is left out where the codes and subcodes tell every key.
    pub keys: Option<Packed>,
    pub codes: Option<StoredCodes>,
    pub text: Option<StoredText>,
    /// A bit per row, if any is missing.
    pub missing: Option<Section>,
    /// For each band of the base, the extent of the keys from there on.
    pub bounds: Option<Section>,
    /// The keys in ascending order, if the column is presorted.
    pub list: Option<Section>,
    pub ends: Vec<ListEnd>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredCodes {
    /// A byte per row that keeps the keys' order.
    pub codes: Section,
    /// For each code, the extent of its keys.
    pub bounds: Section,
    /// A second byte per row, which divides each code evenly.
    pub subcodes: Option<Section>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredText {
    /// Where each string ends among the bytes.
    pub ends: Packed,
    pub bytes: Section,
    pub form: TextForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextForm {
    /// A string for each row.
    Plain,
    /// A string for each row, compressed with a table of symbols.
    Compressed { symbols: Section },
    /// Each distinct string once, in ascending order.
    Dictionary { entries: u64 },
}

/// The rows at one end of a column's sorted list, code by code, with their other columns' codes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ListEnd {
    /// Whether this is the end with the greatest keys.
    pub maximise: bool,
    pub rows: u64,
    /// For each code, from the end inwards, where its rows stop.
    pub runs: Section,
    /// Each row's position in the base.
    pub positions: Section,
    /// For each other column that has codes, the code of each row.
    pub codes: Section,
}

/// What is known of a column's values without reading them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Summary {
    pub missing: u64,
    /// The least and the greatest key. Text has none.
    pub extent: Option<Extent>,
    /// The same, leaving out infinities.
    pub finite: Option<Extent>,
    /// In version 1, every distinct value as it prints, if they are few. Later, codes tell that.
    pub labels: Option<Vec<String>>,
}

/// The extent of a stored pair of keys. A pair in the wrong order stands for no keys.
pub(super) fn extent([low, high]: [u64; 2]) -> Option<Extent> {
    (low <= high).then_some(Extent { low, high })
}

/// The inverse of [`extent`].
pub(super) fn pair(extent: Option<Extent>) -> [u64; 2] {
    extent.map_or([u64::MAX, 0], |extent| [extent.low, extent.high])
}

/// The generation in the name of a data file, such as `000007-c2.col`. No other name is ever opened
/// or removed, so a manifest cannot reach outside its store.
pub(super) fn generation_of(name: &str) -> Option<u64> {
    let stem = name.strip_suffix(".col").or_else(|| name.strip_suffix(".list"))?;
    let (generation, part) = stem.split_once('-')?;
    let is_number = |text: &str| {
        (1..=18).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_part =
        ["rows", "delta"].contains(&part) || part.strip_prefix(['c', 'e']).is_some_and(is_number);
    generation.parse().ok().filter(|_| generation.len() >= 6 && is_number(generation) && is_part)
}

impl FileEntry {
    pub(super) fn seal(&self) -> Seal {
        Seal { length: self.length, salt: self.salt }
    }
}

impl Section {
    /// The place in the file of some of the section's bytes.
    #[inline]
    pub(super) fn part(&self, bytes: Range<u64>) -> Option<Range<u64>> {
        (bytes.start <= bytes.end && bytes.end <= self.length)
            .then(|| self.start + bytes.start..self.start + bytes.end)
    }
}

impl Packed {
    /// An array of numbers that are stored as they are.
    pub(super) fn plain(section: Section, width: usize) -> Self {
        Self { section, base: 0, width }
    }
}

impl StoredColumn {
    /// A column that has no section yet.
    pub(super) fn new(kind: ColumnType, summary: Summary) -> Self {
        Self {
            kind,
            summary,
            keys: None,
            codes: None,
            text: None,
            missing: None,
            bounds: None,
            list: None,
            ends: Vec::new(),
        }
    }

    /// The strings of a column that keeps one for each row.
    pub(super) fn row_text(&self) -> Option<StoredText> {
        self.text.filter(|text| !matches!(text.form, TextForm::Dictionary { .. }))
    }
}

impl ColumnEntry {
    pub(crate) fn is_presorted(&self) -> bool {
        self.min || self.max
    }
}

impl Manifest {
    pub(crate) fn rows(&self) -> u64 {
        self.segments.iter().map(|segment| segment.rows).sum()
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &FileEntry> {
        self.segments.iter().flat_map(|segment| &segment.files)
    }

    pub(crate) fn schema(&self) -> Schema {
        let field = |entry: &ColumnEntry| Field {
            why_text: entry.why_text.as_deref().map(Message::from_stored),
            ..Field::new(&entry.name, entry.kind)
        };
        Schema { fields: self.columns.iter().map(field).collect() }
    }

    /// The number of rows in which a column is missing.
    pub(crate) fn missing(&self, column: usize) -> u64 {
        self.segments.iter().map(|segment| segment.columns[column].summary.missing).sum()
    }

    /// The extent of a column's keys, or of its finite ones, in the table's type.
    pub(crate) fn extent(&self, column: usize, finite: bool) -> Option<Extent> {
        let keys = self.segments.iter().flat_map(|segment| {
            let StoredColumn { kind, summary, .. } = &segment.columns[column];
            let extent = if finite { summary.finite } else { summary.extent };
            let keys = extent.into_iter().flat_map(|extent| [extent.low, extent.high]);
            keys.filter_map(move |key| kind.widen(key, self.columns[column].kind))
        });
        Extent::of(keys)
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>> {
        let mut bytes = Header::new(MAGIC, self.version).as_bytes().to_vec();
        let written = match self.version {
            1 => json::write::<v1::Column>(self, &mut bytes),
            _ => json::write::<v2::Column>(self, &mut bytes),
        };
        written.map_err(|error| Error::input(error.to_string()))?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// Reads the bytes of the manifest at `path`, and checks all that can be checked without the files.
    pub(crate) fn decode(bytes: &[u8], path: &Path) -> Result<Self> {
        let foreign = || Error::damaged(path, "it is not a skysift manifest");
        let (covered, checksum) = bytes.split_last_chunk().ok_or_else(foreign)?;
        let (header, body) = Header::read_from_prefix(covered).map_err(|_| foreign())?;
        if header.magic != MAGIC {
            return Err(foreign());
        }
        // A later version may have another checksum.
        let is_intact = crc32fast::hash(covered) == u32::from_le_bytes(*checksum);
        if !is_intact && !header.is_from_the_future() {
            return Err(Error::damaged(path, "it fails its checksum"));
        }
        let manifest = match header.version(path)? {
            1 => json::read::<v1::Column>(body, 1),
            version => json::read::<v2::Column>(body, version),
        };
        let manifest = manifest.map_err(|error| Error::damaged(path, error))?;
        check::check(&manifest).map_err(|flaw| Error::damaged(path, flaw))?;
        Ok(manifest)
    }
}
