//! A stored column in a manifest of version 1: eight bytes a value, and codes only if presorted.

use super::json::{ColumnJson, Section, Summary, TypeName};
use super::{Packed, StoredCodes, StoredColumn, StoredText, TextForm};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Column {
    #[serde(rename = "type")]
    kind: TypeName,
    summary: Summary,
    /// A key per row, or the end of its text.
    values: Section,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounds: Option<Section>,
    #[serde(skip_serializing_if = "Option::is_none")]
    presorted: Option<Presorted>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Presorted {
    list: Section,
    codes: Section,
    code_bounds: Section,
}

impl ColumnJson for Column {
    fn from_model(column: &StoredColumn) -> Option<Self> {
        let values = match column.text {
            Some(text) => Some(text.ends).filter(|_| text.form == TextForm::Plain)?,
            None => column.keys?,
        };
        let presorted = column.list.zip(column.codes).map(|(list, codes)| Presorted {
            list: list.into(),
            codes: codes.codes.into(),
            code_bounds: codes.bounds.into(),
        });
        (values.base == 0 && values.width == 8).then(|| Self {
            kind: TypeName(column.kind),
            summary: (&column.summary).into(),
            values: values.section.into(),
            text: column.text.map(|text| text.bytes.into()),
            missing: column.missing.map(Into::into),
            bounds: column.bounds.map(Into::into),
            presorted,
        })
    }

    fn into_model(self) -> StoredColumn {
        let values = Packed::plain(self.values.into(), 8);
        let text = |bytes: Section| StoredText {
            ends: values,
            bytes: bytes.into(),
            form: TextForm::Plain,
        };
        let codes = |presorted: Presorted| StoredCodes {
            codes: presorted.codes.into(),
            bounds: presorted.code_bounds.into(),
            subcodes: None,
        };
        StoredColumn {
            keys: self.text.is_none().then_some(values),
            codes: self.presorted.map(codes),
            text: self.text.map(text),
            missing: self.missing.map(Into::into),
            bounds: self.bounds.map(Into::into),
            list: self.presorted.map(|presorted| presorted.list.into()),
            ..StoredColumn::new(self.kind.0, self.summary.into())
        }
    }
}
