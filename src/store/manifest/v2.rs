//! A stored column in a manifest of version 2.

use super::json::{ColumnJson, Section, Summary, TypeName};
use crate::store::manifest::{self as model, StoredColumn, TextForm};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Column {
    #[serde(rename = "type")]
    kind: TypeName,
    summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    keys: Option<Packed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    codes: Option<Codes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<Text>,
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounds: Option<Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    list: Option<Section>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ends: Vec<ListEnd>,
}

#[derive(Serialize, Deserialize)]
struct Packed {
    section: Section,
    base: u64,
    width: usize,
}

#[derive(Serialize, Deserialize)]
struct Codes {
    codes: Section,
    bounds: Section,
    #[serde(skip_serializing_if = "Option::is_none")]
    subcodes: Option<Section>,
}

#[derive(Serialize, Deserialize)]
struct Text {
    ends: Packed,
    bytes: Section,
    form: Form,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Form {
    Plain,
    Compressed { symbols: Section },
    Dictionary { entries: u64 },
}

#[derive(Serialize, Deserialize)]
struct ListEnd {
    max: bool,
    rows: u64,
    runs: Section,
    positions: Section,
    codes: Section,
}

impl ColumnJson for Column {
    fn from_model(column: &StoredColumn) -> Option<Self> {
        let packed = |model::Packed { section, base, width }| Packed {
            section: section.into(),
            base,
            width,
        };
        let codes = |codes: model::StoredCodes| Codes {
            codes: codes.codes.into(),
            bounds: codes.bounds.into(),
            subcodes: codes.subcodes.map(Into::into),
        };
        let text = |text: model::StoredText| Text {
            ends: packed(text.ends),
            bytes: text.bytes.into(),
            form: match text.form {
                TextForm::Plain => Form::Plain,
                TextForm::Compressed { symbols } => Form::Compressed { symbols: symbols.into() },
                TextForm::Dictionary { entries } => Form::Dictionary { entries },
            },
        };
        let end = |end: &model::ListEnd| ListEnd {
            max: end.maximise,
            rows: end.rows,
            runs: end.runs.into(),
            positions: end.positions.into(),
            codes: end.codes.into(),
        };
        Some(Self {
            kind: TypeName(column.kind),
            summary: (&column.summary).into(),
            keys: column.keys.map(packed),
            codes: column.codes.map(codes),
            text: column.text.map(text),
            missing: column.missing.map(Into::into),
            bounds: column.bounds.map(Into::into),
            list: column.list.map(Into::into),
            ends: column.ends.iter().map(end).collect(),
        })
    }

    fn into_model(self) -> StoredColumn {
        let packed = |Packed { section, base, width }| model::Packed {
            section: section.into(),
            base,
            width,
        };
        let codes = |codes: Codes| model::StoredCodes {
            codes: codes.codes.into(),
            bounds: codes.bounds.into(),
            subcodes: codes.subcodes.map(Into::into),
        };
        let text = |text: Text| model::StoredText {
            ends: packed(text.ends),
            bytes: text.bytes.into(),
            form: match text.form {
                Form::Plain => TextForm::Plain,
                Form::Compressed { symbols } => TextForm::Compressed { symbols: symbols.into() },
                Form::Dictionary { entries } => TextForm::Dictionary { entries },
            },
        };
        let end = |end: ListEnd| model::ListEnd {
            maximise: end.max,
            rows: end.rows,
            runs: end.runs.into(),
            positions: end.positions.into(),
            codes: end.codes.into(),
        };
        StoredColumn {
            kind: self.kind.0,
            summary: self.summary.into(),
            keys: self.keys.map(packed),
            codes: self.codes.map(codes),
            text: self.text.map(text),
            missing: self.missing.map(Into::into),
            bounds: self.bounds.map(Into::into),
            list: self.list.map(Into::into),
            ends: self.ends.into_iter().map(end).collect(),
        }
    }
}
