//! A list of records that moves to a temporary file when it outgrows its share of the memory.

use super::{Files, TempFile};
use crate::{Error, Result};
use bytemuck::Pod;

/// The bytes read from the file at a time.
const READ: usize = 256 << 10;

pub(crate) struct Spool<T> {
    files: Files,
    width: usize,
    /// The older records.
    file: Option<TempFile>,
    buffer: Vec<T>,
    /// The most words that the buffer may hold.
    capacity: usize,
    words: u64,
}

impl<T: Pod> Spool<T> {
    /// A list of records of `width` words that keeps about `bytes` in memory.
    pub(crate) fn new(width: usize, bytes: usize, files: &Files) -> Self {
        let files = files.clone();
        let capacity = bytes / size_of::<T>();
        Self { files, width, file: None, buffer: Vec::new(), capacity, words: 0 }
    }

    pub(crate) fn len(&self) -> u64 {
        self.words / self.width as u64
    }

    /// Appends whole records, given as parts to lay end to end.
    #[inline]
    pub(crate) fn push(&mut self, parts: &[&[T]]) -> Result<()> {
        for part in parts {
            self.buffer.extend_from_slice(part);
            self.words += part.len() as u64;
        }
        if self.buffer.len() > self.capacity { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(self.files.temp()?),
        };
        file.append(bytemuck::cast_slice(&self.buffer))?;
        self.buffer.clear();
        Ok(())
    }

    /// Hands out all the records in order, in blocks of whole records.
    pub(crate) fn scan<E: From<Error>>(
        &self,
        mut visit: impl FnMut(&[T]) -> Result<(), E>,
    ) -> Result<(), E> {
        let words = (READ / size_of::<T>()).next_multiple_of(self.width);
        if let Some(file) = &self.file {
            let mut block = Vec::new();
            let bytes = words * size_of::<T>();
            for start in (0..file.len()).step_by(bytes) {
                let bytes = (file.len() - start).min(bytes as u64) as usize;
                block.resize(bytes / size_of::<T>(), T::zeroed());
                file.read_at(start, bytemuck::cast_slice_mut(&mut block))?;
                visit(&block)?;
            }
        }
        self.buffer.chunks(words).try_for_each(visit)
    }
}
