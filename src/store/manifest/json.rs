//! The JSON that the manifests of all versions share. They differ in how a stored column is spelled.
//!
//! These types are the released format. To change one, give the new version a copy of its own.

use crate::store::manifest as model;
use crate::value::ColumnType;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One version's spelling of a stored column.
pub(super) trait ColumnJson: Serialize + DeserializeOwned {
    /// `None` if this version cannot hold the column.
    fn from_model(column: &model::StoredColumn) -> Option<Self>;

    fn into_model(self) -> model::StoredColumn;
}

#[derive(Serialize, Deserialize)]
struct Manifest<C> {
    generation: u64,
    columns: Vec<ColumnEntry>,
    segments: Vec<Segment<C>>,
}

#[derive(Serialize, Deserialize)]
struct ColumnEntry {
    name: String,
    #[serde(rename = "type")]
    kind: TypeName,
    #[serde(skip_serializing_if = "Option::is_none")]
    why_text: Option<String>,
    min: bool,
    max: bool,
}

#[derive(Serialize, Deserialize)]
struct Segment<C> {
    rows: u64,
    files: Vec<FileEntry>,
    bands: Vec<[u64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    numbers: Option<Section>,
    columns: Vec<C>,
}

#[derive(Serialize, Deserialize)]
struct FileEntry {
    name: String,
    length: u64,
    salt: u32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Section {
    file: usize,
    start: u64,
    length: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Summary {
    missing: u64,
    extent: Option<[u64; 2]>,
    finite: Option<[u64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<String>>,
}

/// A type, by the name that it prints as. So a new type needs no new version of the format.
pub(super) struct TypeName(pub ColumnType);

pub(super) fn read<C: ColumnJson>(
    json: &[u8],
    version: u32,
) -> serde_json::Result<model::Manifest> {
    let manifest: Manifest<C> = serde_json::from_slice(json)?;
    let entry = |ColumnEntry { name, kind, why_text, min, max }| model::ColumnEntry {
        name,
        kind: kind.0,
        why_text,
        min,
        max,
    };
    Ok(model::Manifest {
        version,
        generation: manifest.generation,
        columns: manifest.columns.into_iter().map(entry).collect(),
        segments: manifest.segments.into_iter().map(Segment::into_model).collect(),
    })
}

pub(super) fn write<C: ColumnJson>(
    manifest: &model::Manifest,
    bytes: &mut Vec<u8>,
) -> serde_json::Result<()> {
    let entry = |model::ColumnEntry { name, kind, why_text, min, max }| ColumnEntry {
        name,
        kind: TypeName(kind),
        why_text,
        min,
        max,
    };
    let segments: Option<Vec<Segment<C>>> =
        manifest.segments.iter().map(Segment::from_model).collect();
    let manifest = Manifest {
        generation: manifest.generation,
        columns: manifest.columns.iter().cloned().map(entry).collect(),
        segments: segments.ok_or_else(|| Error::custom("a column does not suit its version"))?,
    };
    serde_json::to_writer(bytes, &manifest)
}

impl<C: ColumnJson> Segment<C> {
    fn into_model(self) -> model::Segment {
        let file = |FileEntry { name, length, salt }| model::FileEntry { name, length, salt };
        let band = |[depth, end]: [u64; 2]| model::DepthBand { depth, end };
        model::Segment {
            rows: self.rows,
            files: self.files.into_iter().map(file).collect(),
            bands: self.bands.into_iter().map(band).collect(),
            numbers: self.numbers.map(Into::into),
            columns: self.columns.into_iter().map(C::into_model).collect(),
        }
    }

    fn from_model(segment: &model::Segment) -> Option<Self> {
        let file = |model::FileEntry { name, length, salt }| FileEntry { name, length, salt };
        Some(Self {
            rows: segment.rows,
            files: segment.files.iter().cloned().map(file).collect(),
            bands: segment.bands.iter().map(|band| [band.depth, band.end]).collect(),
            numbers: segment.numbers.map(Into::into),
            columns: segment.columns.iter().map(C::from_model).collect::<Option<_>>()?,
        })
    }
}

impl From<Section> for model::Section {
    fn from(Section { file, start, length }: Section) -> Self {
        Self { file, start, length }
    }
}

impl From<model::Section> for Section {
    fn from(model::Section { file, start, length }: model::Section) -> Self {
        Self { file, start, length }
    }
}

impl From<Summary> for model::Summary {
    fn from(summary: Summary) -> Self {
        Self {
            missing: summary.missing,
            extent: summary.extent.and_then(model::extent),
            finite: summary.finite.and_then(model::extent),
            labels: summary.labels,
        }
    }
}

impl From<&model::Summary> for Summary {
    fn from(summary: &model::Summary) -> Self {
        Self {
            missing: summary.missing,
            extent: summary.extent.map(|extent| [extent.low, extent.high]),
            finite: summary.finite.map(|extent| [extent.low, extent.high]),
            labels: summary.labels.clone(),
        }
    }
}

impl Serialize for TypeName {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for TypeName {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let kind = ColumnType::from_name(&String::deserialize(from)?);
        kind.map(Self).ok_or_else(|| D::Error::custom("unknown type"))
    }
}
