//! Columns and bytes set aside in temporary files.

use super::{Files, TempFile, TempReader};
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
        let (mut words, mut missing, mut text) =
            (vec![0u64; lengths[0]], vec![0; lengths[1]], vec![0; lengths[2]]);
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

/// Bytes to be read back once, held in memory while they are few.
pub(crate) struct Spool<'a> {
    files: &'a Files,
    buffer: Vec<u8>,
    file: Option<TempFile>,
}

impl<'a> Spool<'a> {
    const BUFFER: usize = 1 << 20;

    pub(crate) fn new(files: &'a Files) -> Self {
        Self { files, buffer: Vec::new(), file: None }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= Self::BUFFER {
            let file = self.file.take().map_or_else(|| self.files.temp(), Ok)?;
            self.file.insert(file).append(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Hands `take` all that was written, in order.
    pub(crate) fn drain(self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if let Some(file) = &self.file {
            let mut piece = vec![0; Self::BUFFER];
            for start in (0..file.len()).step_by(Self::BUFFER) {
                let piece = &mut piece[..Self::BUFFER.min((file.len() - start) as usize)];
                file.read_at(start, piece)?;
                take(piece)?;
            }
        }
        take(&self.buffer)
    }
}
