//! Columns set aside in temporary files.

use super::TempReader;
use crate::value::{Column, ColumnType};
use crate::{Error, Result};

/// Hands `write` the bytes of a column, for [`TempReader::read_column`] to read back.
pub(crate) fn write_column(
    column: &Column,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let missing = column.missing().unwrap_or_default();
    write(bytemuck::cast_slice(&[column.len(), missing.len(), column.joined_text().len()]))?;
    write(bytemuck::cast_slice(column.keys()))?;
    write(bytemuck::cast_slice(missing))?;
    write(column.joined_text().as_bytes())
}

impl TempReader<'_> {
    pub(crate) fn read_column(&mut self, kind: ColumnType) -> Result<Column> {
        let mut lengths = [0usize; 3];
        self.read(bytemuck::cast_slice_mut(&mut lengths))?;
        let mut words = vec![0u64; lengths[0]];
        let mut missing = vec![0; lengths[1]];
        let mut text = vec![0; lengths[2]];
        self.read(bytemuck::cast_slice_mut(&mut words))?;
        self.read(&mut missing)?;
        self.read(&mut text)?;
        let missing = missing.into_iter().map(|flag| flag != 0).collect();
        if kind.is_orderable() {
            return Ok(Column::from_keys(kind, words, missing));
        }
        let column =
            String::from_utf8(text).ok().and_then(|text| Column::from_text(words, text, missing));
        column.ok_or_else(|| Error::input("a temporary file changed while in use; check the disk"))
    }
}
