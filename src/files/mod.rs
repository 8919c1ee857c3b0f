//! How do bytes reach the disk? Through [`Files`], which counts the pages of every read and write.
//!
//! The engine and the baselines share this layer, so their page counts can be compared. Tests
//! watch its calls to inject faults and to work out what a power loss would leave.

mod checked;
mod directory;
mod header;
mod pages;
mod spill;
mod spool;
mod temp;

pub(crate) use checked::{CheckedFile, CheckedWriter, Seal};
pub(crate) use directory::on_one_device;
pub(crate) use header::{FORMAT_VERSION, Header};
pub(crate) use pages::Pages;
pub(crate) use spill::write_column;
pub(crate) use spool::Spool;
pub(crate) use temp::{TempFile, TempReader, TempWriter};

use crate::{Error, Result};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{fs, io};

/// The unit of counting and of checksums.
pub(crate) const PAGE: usize = 4096;

/// A call to the operating system that is about to be made on a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Call<'a> {
    Open,
    Read,
    Create,
    CreateDirectory,
    Write,
    Sync,
    RenameTo(&'a Path),
    Remove,
}

/// Sees each call first, and may fail it.
pub(crate) type Watcher = Arc<dyn Fn(Call<'_>, &Path) -> io::Result<()> + Send + Sync>;

/// A handle on the file system. Its clones share their counters.
#[derive(Clone)]
pub(crate) struct Files {
    counters: Arc<Counters>,
    temp_dir: Arc<Path>,
    watcher: Option<Watcher>,
    is_cold: bool,
}

#[derive(Default)]
struct Counters {
    read: AtomicU64,
    written: AtomicU64,
}

impl Files {
    pub(crate) fn new(temp_dir: PathBuf, watcher: Option<Watcher>) -> Self {
        Self { counters: Arc::default(), temp_dir: temp_dir.into(), watcher, is_cold: false }
    }

    /// Whether to keep temporary files out of the page cache, so that their reads reach the disk.
    pub(crate) fn cold(self, is_cold: bool) -> Self {
        Self { is_cold, ..self }
    }

    pub(crate) fn temp_dir(&self) -> &Path {
        &self.temp_dir
    }

    pub(crate) fn pages_read(&self) -> u64 {
        self.counters.read.load(Relaxed).div_ceil(PAGE as u64)
    }

    pub(crate) fn pages_written(&self) -> u64 {
        self.counters.written.load(Relaxed).div_ceil(PAGE as u64)
    }

    /// Counts bytes read. Readers of users' files call this themselves.
    pub(crate) fn count_read(&self, bytes: usize) {
        self.counters.read.fetch_add(bytes as u64, Relaxed);
    }

    /// Counts what another handle has read and written so far.
    pub(crate) fn count_as(&self, other: &Self) {
        self.counters.read.fetch_add(other.counters.read.load(Relaxed), Relaxed);
        self.counters.written.fetch_add(other.counters.written.load(Relaxed), Relaxed);
    }

    fn count_written(&self, bytes: usize) {
        self.counters.written.fetch_add(bytes as u64, Relaxed);
    }

    /// Makes one call to the operating system, and names the path if it fails.
    fn call<T>(
        &self,
        call: Call<'_>,
        path: &Path,
        run: impl FnOnce() -> io::Result<T>,
    ) -> Result<T> {
        let action = match call {
            Call::Open => "open",
            Call::Read => "read",
            Call::Create | Call::CreateDirectory => "create",
            Call::Write => "write to",
            Call::Sync => "sync",
            Call::RenameTo(_) => "rename",
            Call::Remove => "remove",
        };
        let allowed = self.watcher.as_ref().map_or(Ok(()), |watcher| watcher(call, path));
        allowed.and_then(|()| run()).map_err(|error| Error::io(action, path, &error))
    }

    pub(crate) fn open(&self, path: &Path) -> Result<fs::File> {
        self.call(Call::Open, path, || fs::File::open(path))
    }
}

/// Drops a file, or every file of a directory, from the page cache. Says whether the system can.
pub(crate) fn evict(path: &Path) -> bool {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.flatten().fold(true, |evicted, entry| evict(&entry.path()) & evicted);
    }
    // Dirty pages cannot be dropped, so write them first.
    let evict_file = |file: fs::File| file.sync_data().is_ok() && drop_pages(&file, 0..u64::MAX);
    path.is_file() && fs::File::open(path).is_ok_and(evict_file)
}

/// Drops the clean pages of a range of a file from the page cache. Says whether the system can.
#[cfg(target_os = "linux")]
fn drop_pages(file: &fs::File, range: Range<u64>) -> bool {
    let length = (range.end - range.start).min(i64::MAX as u64).try_into().ok();
    rustix::fs::fadvise(file, range.start, length, rustix::fs::Advice::DontNeed).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn drop_pages(_: &fs::File, _: Range<u64>) -> bool {
    false
}

/// The bytes that this process has read from storage, where the system tells.
pub(crate) fn os_bytes_read() -> Option<u64> {
    let report = fs::read_to_string("/proc/self/io").ok()?;
    report.lines().find_map(|line| line.strip_prefix("read_bytes: ")?.parse().ok())
}
