//! Immutable, memory-mapped files with a checksum for every page.
//!
//! A file is a header, a payload, and a table of CRC-32s. Each CRC is seeded by the file's salt and
//! the page's number, so a page from another file or another place fails too.

use super::{Call, Files, PAGE};
use crate::message::Message;
use crate::{Error, ErrorKind, Result};
use memmap2::{Advice, Mmap};
use rustix::process::{Resource, getrlimit};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The version of the store format that this release writes.
pub(crate) const FORMAT_VERSION: u32 = 1;
const MAGIC: &[u8; 8] = b"SKYSIFTD";
/// Sections start at multiples of this, so that words are aligned and vectors are not split.
const ALIGNMENT: u64 = 64;
/// Writes go out in pieces this large, which lets the page cache hold them in huge pages.
const WRITE: usize = 2 << 20;

/// Refuses a format version that this release does not know.
pub(crate) fn check_version(path: &Path, version: u32) -> Result<()> {
    if version == FORMAT_VERSION {
        return Ok(());
    }
    let message = format!(
        "{} has format version {version}, and this skysift reads version {FORMAT_VERSION}; \
         upgrade to a newer skysift",
        path.display()
    );
    Err(Error::new(ErrorKind::Version, Message::from(message).in_file(path)))
}

/// What a reader must be told about a file to check it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Seal {
    /// The bytes before the checksum table.
    pub length: u64,
    pub salt: u32,
}

impl Seal {
    /// The bytes of the file, checksums included.
    pub(crate) fn file_length(self) -> u64 {
        self.length.saturating_add(4 * self.length.div_ceil(PAGE as u64))
    }
}

fn checksum(salt: u32, page: usize, bytes: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new_with_initial(salt ^ page as u32);
    hasher.update(bytes);
    hasher.finalize().to_le_bytes()
}

/// Writes a checked file from start to end.
pub(crate) struct CheckedWriter {
    files: Files,
    path: PathBuf,
    file: File,
    seal: Seal,
    buffer: Vec<u8>,
    checksums: Vec<u8>,
}

impl Files {
    pub(crate) fn create_checked(&self, path: PathBuf) -> Result<CheckedWriter> {
        let file = self.call(Call::Create, &path, || File::create_new(&path))?;
        let seal = Seal { length: 0, salt: RandomState::new().hash_one(&path) as u32 };
        let (buffer, checksums) = (Vec::new(), Vec::new());
        let mut writer = CheckedWriter { files: self.clone(), path, file, seal, buffer, checksums };
        writer.write(MAGIC)?;
        writer.write(&FORMAT_VERSION.to_le_bytes())?;
        Ok(writer)
    }

    /// Maps a checked file, once its length is what the seal implies.
    pub(crate) fn map_checked(&self, path: PathBuf, seal: Seal) -> Result<CheckedFile> {
        // Opening a named pipe would wait for ever.
        if path.exists() && !path.is_file() {
            return Err(Error::damaged(&path, "it is not a plain file"));
        }
        let file = self.open(&path)?;
        let found = self.call(Call::Read, &path, || file.metadata())?.len();
        let expected = seal.file_length();
        if found != expected || seal.length < 12 {
            return Err(Error::damaged(&path, format!("it has {found} bytes, not {expected}")));
        }
        // SAFETY: the mapped bytes must not change or shrink. skysift never writes to a data file
        // once a manifest names it, and only ever unlinks it, which leaves a mapping whole. The
        // length was checked above, so every mapped page is backed by the file.
        let map = self.call(Call::Read, &path, || unsafe { Mmap::map(&file) })?;
        // Left alone, the system reads megabytes around each fault. Scans ask for their ranges.
        map.advise(Advice::Random).ok();
        #[cfg(target_os = "linux")]
        rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::Random).ok();
        // Descriptors are handed out lowest first, so a low one means that few are in use.
        let spare = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX).min(1024) / 8;
        let descriptor = ((file.as_raw_fd() as u64) < spare).then_some(file);
        Ok(CheckedFile { path, map, descriptor, seal })
    }
}

impl CheckedWriter {
    /// Pads to where a section may start, and says where that is.
    pub(crate) fn start_section(&mut self) -> Result<u64> {
        let padding = self.seal.length.next_multiple_of(ALIGNMENT) - self.seal.length;
        self.write(&[0; ALIGNMENT as usize][..padding as usize])?;
        Ok(self.seal.length)
    }

    pub(crate) fn position(&self) -> u64 {
        self.seal.length
    }

    pub(crate) fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.seal.length += bytes.len() as u64;
        while self.buffer.len() + bytes.len() >= WRITE {
            let (head, tail) = bytes.split_at(WRITE - self.buffer.len());
            self.buffer.extend_from_slice(head);
            self.flush()?;
            bytes = tail;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        for page in self.buffer.chunks(PAGE) {
            self.checksums.extend(checksum(self.seal.salt, self.checksums.len() / 4, page));
        }
        self.files.count_written(self.buffer.len());
        self.files.call(Call::Write, &self.path, || self.file.write_all(&self.buffer))?;
        self.buffer.clear();
        Ok(())
    }

    /// Adds the checksums. The file is durable only after [`Files::sync`].
    pub(crate) fn finish(mut self) -> Result<Seal> {
        self.flush()?;
        self.files.count_written(self.checksums.len());
        self.files.call(Call::Write, &self.path, || self.file.write_all(&self.checksums))?;
        Ok(self.seal)
    }
}

/// A mapped file. Its bytes are reached through [`Pages`].
pub(crate) struct CheckedFile {
    path: PathBuf,
    map: Mmap,
    /// Kept only while the process has descriptors to spare.
    descriptor: Option<File>,
    seal: Seal,
}

/// One query's view of a checked file: each page is checked and counted when first touched.
pub(crate) struct Pages<'a> {
    file: &'a CheckedFile,
    files: &'a Files,
    /// A bit per page of the whole file.
    touched: Vec<AtomicU64>,
}

impl<'a> Pages<'a> {
    pub(crate) fn new(file: &'a CheckedFile, files: &'a Files) -> Self {
        let words = file.map.len().div_ceil(64 * PAGE);
        Self { file, files, touched: (0..words).map(|_| AtomicU64::new(0)).collect() }
    }

    pub(crate) fn damaged(&self, what: impl std::fmt::Display) -> Error {
        Error::damaged(&self.file.path, what)
    }

    /// Checks the header and every page.
    pub(crate) fn check_all(&self) -> Result<()> {
        let length = self.file.seal.length;
        for start in (0..length).step_by(WRITE) {
            self.prefetch(start..start + 2 * WRITE as u64);
            self.bytes(start..length.min(start + WRITE as u64))?;
        }
        let header = self.bytes(0..12)?;
        if header[..8] != *MAGIC {
            return Err(self.damaged("it is not a skysift data file"));
        }
        check_version(&self.file.path, bytemuck::pod_read_unaligned(&header[8..]))
    }

    /// Asks the system to start reading a range that will be needed whole.
    pub(crate) fn prefetch(&self, range: Range<u64>) {
        let end = range.end.min(self.file.seal.length);
        if range.start < end {
            let (start, len) = (range.start as usize, (end - range.start) as usize);
            self.file.map.advise_range(Advice::WillNeed, start, len).ok();
        }
    }

    /// As [`Self::prefetch`], for a range that later queries will read again. If it is long, it is
    /// cached in huge pages, which cost next to nothing to map and to unmap.
    pub(crate) fn prefetch_to_keep(&self, range: Range<u64>) {
        #[cfg(target_os = "linux")]
        if range.end.saturating_sub(range.start) >= WRITE as u64 / 2 {
            let start = range.start as usize / WRITE * WRITE;
            let end = (range.end as usize).next_multiple_of(WRITE).min(self.file.map.len());
            if start < end
                && self.file.map.advise_range(Advice::HugePage, start, end - start).is_ok()
            {
                return;
            }
        }
        self.prefetch(range);
    }

    /// Fills `bytes` from within one page that is far from any other in use. A fault would map the
    /// page's neighbours too, and all would have to be unmapped, so it is read where that is possible.
    pub(crate) fn peek(&self, start: u64, bytes: &mut [u8]) -> Result<()> {
        let CheckedFile { path, descriptor, seal, .. } = self.file;
        let (page, offset, end) =
            (start as usize / PAGE, start as usize % PAGE, start + bytes.len() as u64);
        let is_inside =
            end <= seal.length / PAGE as u64 * PAGE as u64 && offset + bytes.len() <= PAGE;
        let Some(file) = descriptor.as_ref().filter(|_| is_inside) else {
            bytes.copy_from_slice(self.bytes(start..end)?);
            return Ok(());
        };
        let read = |bytes: &mut [u8], start| {
            file.read_exact_at(bytes, start).map_err(|error| Error::io("read", path, &error))
        };
        if self.is_touched(page) {
            return read(bytes, start);
        }
        let mut whole = [0; PAGE];
        read(&mut whole, (page * PAGE) as u64)?;
        self.files.count_read(self.check(page, &whole)? * PAGE);
        bytes.copy_from_slice(&whole[offset..][..bytes.len()]);
        Ok(())
    }

    /// The bytes of a range, checked.
    #[inline]
    pub(crate) fn bytes(&self, range: Range<u64>) -> Result<&'a [u8]> {
        if range.start > range.end || range.end > self.file.seal.length {
            return Err(self.damaged(format_args!("bytes {range:?} lie outside it")));
        }
        let range = range.start as usize..range.end as usize;
        let mut fresh = 0;
        for page in range.start / PAGE..range.end.div_ceil(PAGE) {
            if !self.is_touched(page) {
                let end = ((page + 1) * PAGE).min(self.file.seal.length as usize);
                fresh += self.check(page, &self.file.map[page * PAGE..end])?;
            }
        }
        if fresh > 0 {
            self.files.count_read(fresh * PAGE);
        }
        Ok(&self.file.map[range])
    }

    fn is_touched(&self, page: usize) -> bool {
        self.touched[page / 64].load(Relaxed) & 1 << (page % 64) != 0
    }

    /// Marks a page, and says whether this call was the first to.
    fn touch(&self, page: usize) -> bool {
        let bit = 1 << (page % 64);
        !self.is_touched(page) && self.touched[page / 64].fetch_or(bit, Relaxed) & bit == 0
    }

    /// Checks a page, and says how many pages that read for the first time.
    fn check(&self, page: usize, bytes: &[u8]) -> Result<usize> {
        let CheckedFile { map, seal, .. } = self.file;
        let length = seal.length as usize;
        let entry = length + 4 * page;

        if checksum(seal.salt, page, bytes) != map[entry..entry + 4] {
            return Err(self.damaged(format_args!("page {page} fails its checksum")));
        }
        // The table's first page also holds the payload's end, which is not checked yet.
        let table_page = entry / PAGE;
        let in_table = table_page >= length.div_ceil(PAGE) && self.touch(table_page);
        Ok(usize::from(self.touch(page)) + usize::from(in_table))
    }
}
