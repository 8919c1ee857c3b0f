//! Temporary files. They have no name, so they vanish with the process however it ends.

use super::{Call, Files, drop_pages};
use crate::Result;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The most bytes that the page cache holds as one piece.
const LARGEST_FOLIO: u64 = 2 << 20;

/// A scratch file that any number of threads may append to and read from.
pub(crate) struct TempFile {
    files: Files,
    file: File,
    len: AtomicU64,
    /// How much of it has been written to the disk and dropped from the page cache.
    evicted: AtomicU64,
}

impl Files {
    pub(crate) fn temp(&self) -> Result<TempFile> {
        let file =
            self.call(Call::Open, &self.temp_dir, || tempfile::tempfile_in(&self.temp_dir))?;
        Ok(TempFile {
            files: self.clone(),
            file,
            len: AtomicU64::new(0),
            evicted: AtomicU64::new(0),
        })
    }
}

impl TempFile {
    pub(crate) fn len(&self) -> u64 {
        self.len.load(Relaxed)
    }

    pub(crate) fn into_file(self) -> File {
        self.file
    }

    /// Adds bytes at the end, and says where they start.
    pub(crate) fn append(&self, bytes: &[u8]) -> Result<u64> {
        let start = self.len.fetch_add(bytes.len() as u64, Relaxed);
        self.files.count_written(bytes.len());
        self.files
            .call(Call::Write, &self.files.temp_dir, || self.file.write_all_at(bytes, start))?;
        Ok(start)
    }

    /// Fills `bytes` from offset `start`.
    pub(crate) fn read_at(&self, start: u64, bytes: &mut [u8]) -> Result<()> {
        self.files.count_read(bytes.len());
        self.files.call(Call::Read, &self.files.temp_dir, || match self.files.is_cold {
            true => self.read_cold(start, bytes),
            false => self.file.read_exact_at(bytes, start),
        })
    }

    /// Reads from the disk, and leaves nothing in the page cache for a later pass.
    fn read_cold(&self, start: u64, bytes: &mut [u8]) -> io::Result<()> {
        let end = start + bytes.len() as u64;
        if end > self.evicted.load(Relaxed) {
            let len = self.len();
            self.file.sync_data()?;
            drop_pages(&self.file, 0..u64::MAX);
            self.evicted.store(len, Relaxed);
        }
        self.file.read_exact_at(bytes, start)?;
        // The system drops only whole folios, and one may have begun before this read.
        drop_pages(&self.file, start.saturating_sub(LARGEST_FOLIO)..end);
        Ok(())
    }

    /// Appends one contiguous range through a buffer. Nothing else may append meanwhile.
    pub(crate) fn writer(&self, buffer: usize) -> TempWriter<'_> {
        TempWriter { file: self, start: self.len(), buffer: Vec::with_capacity(buffer) }
    }

    /// Reads a range from start to end through a buffer.
    pub(crate) fn reader(&self, range: Range<u64>, buffer: usize) -> TempReader<'_> {
        TempReader { file: self, unread: range, buffer: Vec::new(), used: 0, capacity: buffer }
    }
}

pub(crate) struct TempWriter<'a> {
    file: &'a TempFile,
    start: u64,
    buffer: Vec<u8>,
}

impl TempWriter<'_> {
    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() > self.buffer.capacity() {
            self.flush()?;
            if bytes.len() > self.buffer.capacity() {
                return self.file.append(bytes).map(drop);
            }
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.file.append(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }

    /// The range that was written.
    pub(crate) fn finish(mut self) -> Result<Range<u64>> {
        self.flush()?;
        Ok(self.start..self.file.len())
    }
}

pub(crate) struct TempReader<'a> {
    file: &'a TempFile,
    unread: Range<u64>,
    buffer: Vec<u8>,
    used: usize,
    capacity: usize,
}

impl TempReader<'_> {
    /// Fills `bytes` with what comes next.
    pub(crate) fn read(&mut self, bytes: &mut [u8]) -> Result<()> {
        let (head, tail) = bytes.split_at_mut(bytes.len().min(self.buffer.len() - self.used));
        head.copy_from_slice(&self.buffer[self.used..self.used + head.len()]);
        self.used += head.len();
        if tail.is_empty() {
            return Ok(());
        }
        let start = self.unread.start;
        if tail.len() >= self.capacity {
            self.unread.start += tail.len() as u64;
            return self.file.read_at(start, tail);
        }
        let left = self.unread.end.saturating_sub(start);
        self.buffer.resize((left.min(self.capacity as u64) as usize).max(tail.len()), 0);
        self.file.read_at(start, &mut self.buffer)?;
        self.unread.start += self.buffer.len() as u64;
        tail.copy_from_slice(&self.buffer[..tail.len()]);
        self.used = tail.len();
        Ok(())
    }
}
