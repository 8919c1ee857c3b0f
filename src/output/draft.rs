//! A file that takes the place of another only once it is complete.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

/// The mode of a new file, before the umask.
const ORDINARY: u32 = 0o666;
/// What has been written is sent on to the disk once there is this much.
const SENT_AT_ONCE: u64 = 16 << 20;
const PREFIX: &str = ".skysift-";

/// The next contents of a file, kept in its directory. Dropping it leaves nothing behind.
pub(super) struct Draft {
    file: File,
    written: u64,
    /// How much of that has been sent on to the disk.
    sent: u64,
    /// `None` where the system has nameless files, which vanish even if the process is killed.
    name: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    pub(super) fn new(target: PathBuf) -> io::Result<Self> {
        let directory = directory_of(&target);
        let (file, name) = match nameless::create(directory) {
            Some(file) => (file, None),
            None => named(directory).map(|(file, name)| (file, Some(name)))?,
        };
        if let Ok(old) = fs::metadata(&target) {
            // A private file stays private. File systems without modes refuse, which is harmless.
            let _ = file.set_permissions(Permissions::from_mode(old.permissions().mode() & 0o777));
        }
        Ok(Self { file, written: 0, sent: 0, name, target })
    }

    /// Appends some bytes. The disk works while more are made, so publishing has little to wait for.
    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        if self.written - self.sent >= SENT_AT_ONCE {
            // This advice starts the writing of dirty pages, and neither waits for nor drops them.
            #[cfg(target_os = "linux")]
            let _ = rustix::fs::fadvise(&self.file, self.sent, None, rustix::fs::Advice::DontNeed);
            self.sent = self.written;
        }
        Ok(count)
    }

    pub(super) fn publish(self) -> io::Result<()> {
        self.file.sync_all()?;
        let name = match self.name {
            Some(name) => name,
            None => Builder::new()
                .prefix(PREFIX)
                .make_in(directory_of(&self.target), |name| nameless::link(&self.file, name))?
                .into_temp_path(),
        };
        Ok(name.persist(&self.target)?)
    }
}

pub(super) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn named(directory: &Path) -> io::Result<(File, TempPath)> {
    use std::os::unix::fs::OpenOptionsExt;
    let create =
        |name: &Path| File::options().write(true).create_new(true).mode(ORDINARY).open(name);
    Ok(Builder::new().prefix(PREFIX).make_in(directory, create)?.into_parts())
}

#[cfg(target_os = "linux")]
mod nameless {
    use super::{File, ORDINARY, Path, PathBuf, io};
    use rustix::fs::{AtFlags, CWD, OFlags};
    use std::os::fd::AsRawFd;

    pub(super) fn create(directory: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(directory, flags, ORDINARY.into()).ok()?.into();
        handle(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
