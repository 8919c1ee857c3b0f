//! Columns set aside in a temporary file.

use crate::files::TempFile;
use crate::value::{Column, ColumnType, key};
use crate::{Error, Result};

/// Where a column lies: its keys, then a byte a row if any is missing, then its text.
pub(super) struct Spilled {
    kind: ColumnType,
    rows: usize,
    start: u64,
    flags: usize,
    text: usize,
}

impl Spilled {
    /// Appends a column. Nothing else may append meanwhile.
    pub(super) fn write(column: &Column, file: &TempFile) -> Result<Self> {
        let (flags, text) = (column.missing().unwrap_or_default(), column.joined_text());
        let start = file.append(bytemuck::cast_slice(column.keys()))?;
        file.append(bytemuck::cast_slice(flags))?;
        file.append(text.as_bytes())?;
        let (kind, rows) = (column.kind(), column.len());
        Ok(Self { kind, rows, start, flags: flags.len(), text: text.len() })
    }

    /// Reads the column back as `kind`, which differs only if its decimals have since widened.
    pub(super) fn read(
        &self,
        file: &TempFile,
        kind: ColumnType,
        mut keys: Vec<u64>,
    ) -> Result<Column> {
        keys.resize(self.rows, 0);
        file.read_at(self.start, bytemuck::cast_slice_mut(&mut keys))?;
        let mut flags = vec![0; self.flags + self.text];
        file.read_at(self.start + 8 * self.rows as u64, &mut flags)?;
        let text = flags.split_off(self.flags);
        let missing = flags.into_iter().map(|flag| flag != 0).collect();
        if kind == ColumnType::Text {
            let text = String::from_utf8(text).ok();
            return text
                .and_then(|text| Column::from_text(keys, text, missing))
                .ok_or_else(|| Error::input("a temporary file changed while it was in use"));
        }
        if kind != self.kind {
            for key in &mut keys {
                *key = self.kind.value(*key).as_f64().map_or(0, key::from_f64);
            }
        }
        Ok(Column::from_keys(kind, keys, missing))
    }
}
