//! Changing directories durably, and locking them.

use super::{Call, Files};
use crate::{Error, ErrorKind, Result};
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// Whether two paths are on the same file system.
pub(crate) fn on_one_device(a: &Path, b: &Path) -> bool {
    let device = |path: &Path| path.metadata().map(|metadata| metadata.dev()).ok();
    device(a) == device(b)
}

impl Files {
    /// Reads a small file whole.
    pub(crate) fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let bytes = self.call(Call::Read, path, || fs::read(path))?;
        self.count_read(bytes.len().next_multiple_of(super::PAGE));
        Ok(bytes)
    }

    /// Writes a small file whole, and syncs it.
    pub(crate) fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let mut file = self.call(Call::Create, path, || File::create_new(path))?;
        self.count_written(bytes.len());
        self.call(Call::Write, path, || file.write_all(bytes))?;
        self.call(Call::Sync, path, || file.sync_all())
    }

    pub(crate) fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        self.call(Call::RenameTo(to), from, || fs::rename(from, to))
    }

    /// Makes a file's bytes, or the names in a directory, durable.
    pub(crate) fn sync(&self, path: &Path) -> Result<()> {
        self.call(Call::Sync, path, || File::open(path)?.sync_all())
    }

    /// Creates a directory, unless it is there.
    pub(crate) fn create_directory(&self, path: &Path) -> Result<()> {
        self.call(Call::CreateDirectory, path, || match fs::create_dir(path) {
            Err(_) if path.is_dir() && !path.is_symlink() => Ok(()),
            result => result,
        })
    }

    /// Removes a file, or an empty directory.
    pub(crate) fn remove(&self, path: &Path) -> Result<()> {
        let is_directory = fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_dir());
        let remove = || if is_directory { fs::remove_dir(path) } else { fs::remove_file(path) };
        self.call(Call::Remove, path, remove)
    }

    /// The names in a directory.
    pub(crate) fn list(&self, path: &Path) -> Result<Vec<String>> {
        self.call(Call::Read, path, || {
            let entries = fs::read_dir(path)?;
            entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
        })
    }

    /// Locks `directory` until the handle is dropped or the process ends. `store` is what to call
    /// it if it is taken.
    pub(crate) fn lock(&self, directory: &Path, store: &Path) -> Result<File> {
        let handle = self.open(directory)?;
        let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
        // The last holder may have renamed the directory between the open and the lock.
        let in_place =
            || handle.metadata().map(identity).ok() == directory.metadata().map(identity).ok();
        match handle.try_lock() {
            Ok(()) if in_place() => Ok(handle),
            Err(TryLockError::Error(error)) => Err(Error::io("lock", directory, &error)),
            Ok(()) | Err(TryLockError::WouldBlock) => Err(Error::new(
                ErrorKind::Locked,
                format!(
                    "{} is locked by another writer; try again when it is done",
                    store.display()
                ),
            )),
        }
    }

    /// Refuses a table unless it fits both in `store` and, while that is written, in a temporary file.
    pub(crate) fn require_space_to_ingest(
        &self,
        store: &Path,
        stored_bytes: u64,
        temporary_bytes: u64,
    ) -> Result<()> {
        if on_one_device(store, self.temp_dir()) {
            let bytes = stored_bytes.saturating_add(temporary_bytes);
            return self.require_space(store, bytes, "the store with its temporary files");
        }
        self.require_space(self.temp_dir(), temporary_bytes, "the temporary copy of the table")?;
        self.require_space(store, stored_bytes, "the store")
    }

    /// Refuses work that needs more `bytes` than the disk under `directory` has free.
    pub(crate) fn require_space(&self, directory: &Path, bytes: u64, what: &str) -> Result<()> {
        let Ok(disk) = rustix::fs::statvfs(directory) else { return Ok(()) };
        let free = disk.f_bavail.saturating_mul(disk.f_frsize);
        if disk.f_blocks == 0 || bytes <= free {
            return Ok(());
        }
        Err(Error::limit(format!(
            "{what} needs at least {} on the disk of {}, which has {} free; free some space, or \
             choose another disk",
            crate::units::size(bytes),
            directory.display(),
            crate::units::size(free),
        )))
    }
}
