//! Immutable, memory-mapped files with a checksum for every page.
//!
//! A file is a header, a payload, and a table of CRC-32s. Each CRC is seeded by the file's salt and
//! the page's number, so a page from another file or another place fails too.

use super::{Call, Files, Header, PAGE};
use crate::{Error, Result};
use memmap2::{Advice, Mmap};
use rustix::process::{Resource, getrlimit};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use zerocopy::IntoBytes;

pub(super) const MAGIC: [u8; 8] = *b"SKYSIFTD";
/// Sections start at multiples of this, so that words are aligned and vectors are not split.
const ALIGNMENT: u64 = 64;
/// The size of a huge page. Writes go out in pieces this large, so the page cache can hold them so.
pub(super) const HUGE_PAGE: usize = 2 << 20;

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

pub(super) fn checksum(salt: u32, page: usize, bytes: &[u8]) -> [u8; 4] {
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
    pub(crate) fn create_checked(&self, path: PathBuf, version: u32) -> Result<CheckedWriter> {
        let file = self.call(Call::Create, &path, || File::create_new(&path))?;
        let seal = Seal { length: 0, salt: RandomState::new().hash_one(&path) as u32 };
        let mut writer = CheckedWriter {
            files: self.clone(),
            path,
            file,
            seal,
            buffer: Vec::new(),
            checksums: Vec::new(),
        };
        writer.write(Header::new(MAGIC, version).as_bytes())?;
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
        if found != expected || seal.length < size_of::<Header>() as u64 {
            return Err(Error::damaged(&path, format!("it has {found} bytes, not {expected}")));
        }
        // SAFETY: the mapped bytes must not change or shrink. skysift never writes to a data file
        // once a manifest names it, and only ever unlinks it, which leaves a mapping whole. The
        // length was checked above, so every mapped page is backed by the file. Nothing here can
        // stop another program from shortening it, as `cp` does to a file that it overwrites. A
        // query that then touches a lost page dies of SIGBUS; docs/stores.md warns of that.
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
        while self.buffer.len() + bytes.len() >= HUGE_PAGE {
            let (head, tail) = bytes.split_at(HUGE_PAGE - self.buffer.len());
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

/// A mapped file. Its bytes are reached through [`Pages`](super::Pages).
pub(crate) struct CheckedFile {
    pub(super) path: PathBuf,
    pub(super) map: Mmap,
    /// Kept only while the process has descriptors to spare.
    pub(super) descriptor: Option<File>,
    pub(super) seal: Seal,
}
