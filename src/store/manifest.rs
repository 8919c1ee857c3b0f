//! The manifest: the one file that says what a store holds and where.

use crate::files::{FORMAT_VERSION, Seal, check_version};
use crate::message::Message;
use crate::value::{ColumnType, Extent, Field, MAX_COLUMNS, Schema};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::path::Path;

pub(super) const MANIFEST: &str = "manifest";
pub(super) const MAGIC: &[u8; 8] = b"SKYSIFTM";
/// Row numbers are stored in 32 bits.
pub(crate) const MAX_ROWS: u64 = u32::MAX as u64;
pub(super) const CODES: usize = 256;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    /// Grows with each commit, and starts the names of the files that the commit added.
    pub generation: u64,
    pub columns: Vec<ColumnEntry>,
    /// The presorted base, then the deltas in the order that they were appended.
    pub segments: Vec<Segment>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ColumnEntry {
    pub name: String,
    /// A type that holds the values of every segment.
    #[serde(rename = "type", with = "type_name")]
    pub kind: ColumnType,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub why_text: Option<String>,
    /// Whether it is presorted for minimising.
    pub min: bool,
    pub max: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Segment {
    pub rows: u64,
    pub files: Vec<FileEntry>,
    /// For each band of the base, its least depth and the position where it ends.
    pub bands: Vec<[u64; 2]>,
    /// The base's row numbers. A delta's run on from the segment before it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub numbers: Option<Section>,
    pub columns: Vec<StoredColumn>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FileEntry {
    pub name: String,
    pub length: u64,
    pub salt: u32,
}

/// Bytes of one of a segment's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Section {
    pub file: usize,
    pub start: u64,
    pub length: u64,
}

/// One column of one segment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StoredColumn {
    #[serde(rename = "type", with = "type_name")]
    pub kind: ColumnType,
    pub summary: Summary,
    /// A key per row, or the end of its text.
    pub values: Section,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<Section>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing: Option<Section>,
    /// For each band, the extent of the keys from there on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Section>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub presorted: Option<Presorted>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Presorted {
    pub list: Section,
    /// A byte per row that keeps the keys' order.
    pub codes: Section,
    /// For each code, the extent of its keys.
    pub code_bounds: Section,
}

/// What is known of a column's values without reading them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub missing: u64,
    /// The least and the greatest key.
    pub extent: Option<[u64; 2]>,
    /// The same, leaving out infinities.
    pub finite: Option<[u64; 2]>,
    /// Every distinct value as it prints, if they are few.
    pub labels: Option<Vec<String>>,
}

mod type_name {
    use crate::value::ColumnType;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub(super) fn serialize<S: Serializer>(kind: &ColumnType, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(kind)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<ColumnType, D::Error> {
        ColumnType::from_name(&String::deserialize(from)?)
            .ok_or_else(|| D::Error::custom("unknown type"))
    }
}

/// The extent of a stored pair of keys. A pair in the wrong order stands for no keys.
pub(super) fn extent([low, high]: [u64; 2]) -> Option<Extent> {
    (low <= high).then_some(Extent { low, high })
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
        ["rows", "delta"].contains(&part) || part.strip_prefix('c').is_some_and(is_number);
    generation.parse().ok().filter(|_| generation.len() >= 6 && is_number(generation) && is_part)
}

impl FileEntry {
    pub(super) fn seal(&self) -> Seal {
        Seal { length: self.length, salt: self.salt }
    }
}

impl Section {
    /// The place in the file of some of the section's bytes.
    pub(super) fn part(&self, bytes: Range<u64>) -> Option<Range<u64>> {
        (bytes.start <= bytes.end && bytes.end <= self.length)
            .then(|| self.start + bytes.start..self.start + bytes.end)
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
            name: entry.name.clone(),
            kind: entry.kind,
            why_text: entry.why_text.as_deref().map(Message::from_stored),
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
            let keys = if finite { summary.finite } else { summary.extent };
            keys.into_iter()
                .flatten()
                .filter_map(move |key| kind.widen(key, self.columns[column].kind))
        });
        Extent::of(keys)
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>> {
        let mut bytes = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes()].concat();
        serde_json::to_writer(&mut bytes, self).map_err(|error| Error::input(error.to_string()))?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// Reads the bytes of the manifest at `path`, and checks all that can be checked without the files.
    pub(crate) fn decode(bytes: &[u8], path: &Path) -> Result<Self> {
        let parts = bytes.split_last_chunk().and_then(|(covered, checksum)| {
            let (version, body) = covered.strip_prefix(MAGIC)?.split_first_chunk()?;
            Some((
                u32::from_le_bytes(*version),
                body,
                crc32fast::hash(covered) == u32::from_le_bytes(*checksum),
            ))
        });
        let (version, body, intact) =
            parts.ok_or_else(|| Error::damaged(path, "it is not a skysift manifest"))?;
        if version > FORMAT_VERSION || intact {
            check_version(path, version)?;
        }
        if !intact {
            return Err(Error::damaged(path, "it fails its checksum"));
        }
        let manifest: Self =
            serde_json::from_slice(body).map_err(|error| Error::damaged(path, error))?;
        manifest.check().map_err(|flaw| Error::damaged(path, flaw))?;
        Ok(manifest)
    }

    fn check(&self) -> Result<(), &'static str> {
        require((1..=MAX_COLUMNS).contains(&self.columns.len()), "it has no columns, or too many")?;
        require(!self.segments.is_empty(), "it has no base")?;
        require(
            self.segments.iter().all(|segment| segment.rows <= MAX_ROWS) && self.rows() <= MAX_ROWS,
            "it has too many rows",
        )?;
        let mut names: Vec<&str> = self.files().map(|file| &*file.name).collect();
        let is_own = |name: &&str| {
            generation_of(name).is_some_and(|generation| generation <= self.generation)
        };
        require(
            self.generation < 10u64.pow(17) && names.iter().all(is_own),
            "it names a file that is not the store's",
        )?;
        names.sort_unstable();
        require(names.is_sorted_by(|a, b| a < b), "it names a file twice")?;
        require(
            self.columns.iter().all(|entry| entry.kind.is_orderable() || !entry.is_presorted()),
            "it presorts text",
        )?;
        self.segments
            .iter()
            .enumerate()
            .try_for_each(|(index, segment)| segment.check(index == 0, &self.columns))
    }
}

fn require(holds: bool, flaw: &'static str) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(flaw)
}

impl Segment {
    fn check(&self, is_base: bool, table: &[ColumnEntry]) -> Result<(), &'static str> {
        let rows = self.rows;
        let ends = [0].into_iter().chain(self.bands.iter().map(|&[_, end]| end));
        let bands_fit = ends.clone().is_sorted_by(|a, b| a < b)
            && ends.last() == Some(if is_base { rows } else { 0 });
        require(bands_fit && self.numbers.is_some() == is_base, "its bands do not cover the base")?;
        require(self.columns.len() == table.len(), "a segment has the wrong number of columns")?;
        let mut sections = Vec::from_iter(self.numbers.map(|numbers| (numbers, Some(4 * rows))));
        for (stored, entry) in self.columns.iter().zip(table) {
            let (kind, summary) = (stored.kind, &stored.summary);
            let is_text = kind == ColumnType::Text;
            let widens = kind == entry.kind
                || kind == ColumnType::Empty
                || kind.joins(entry.kind).contains(&entry.kind);
            require(
                widens && entry.kind.holds(kind, summary.extent.and_then(extent)),
                "a segment has the wrong type",
            )?;
            let complete = stored.text.is_some() == is_text
                && summary.missing <= rows
                && (kind != ColumnType::Empty || summary.missing == rows)
                && stored.missing.is_some() == (summary.missing > 0)
                && stored.bounds.is_some() == (is_base && !is_text)
                && (stored.presorted.is_none() || is_base && !is_text)
                && (stored.presorted.is_some() || !is_base || !entry.is_presorted());
            require(complete, "a column has the wrong sections")?;
            sections.push((stored.values, Some(8 * rows)));
            sections.extend(stored.text.map(|text| (text, None)));
            sections.extend(stored.missing.map(|missing| (missing, Some(rows.div_ceil(8)))));
            sections
                .extend(stored.bounds.map(|bounds| (bounds, Some(16 * self.bands.len() as u64))));
            if let Some(Presorted { list, codes, code_bounds }) = stored.presorted {
                sections.extend([
                    (list, None),
                    (codes, Some(rows)),
                    (code_bounds, Some(16 * CODES as u64)),
                ]);
            }
        }
        for (Section { file, start, length }, expected) in &sections {
            let room = self.files.get(*file).and_then(|file| file.length.checked_sub(*start));
            let fits = room.is_some_and(|room| *length <= room) && start % 8 == 0;
            require(
                fits && expected.is_none_or(|expected| expected == *length),
                "a section does not fit its file",
            )?;
        }
        // Were sections to overlap, a small store could stand for a huge table.
        sections.sort_unstable_by_key(|(section, _)| (section.file, section.start, section.length));
        require(
            sections
                .is_sorted_by(|(a, _), (b, _)| a.file < b.file || a.start + a.length <= b.start),
            "two sections overlap",
        )
    }
}
