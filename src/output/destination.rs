//! Where the bytes of an answer go: standard output, or a file written whole or not at all.

use super::draft::{Draft, directory_of};
use crate::{Error, Result};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::SyncSender;

const BUFFER: usize = 128 << 10;
/// The most symbolic links followed in a row, as on Linux.
const MAX_LINKS: usize = 40;

/// A buffered writer. Nothing is sure to have arrived until [`Self::commit`].
pub(crate) struct Destination {
    sink: Sink,
    /// As the user gave it.
    path: PathBuf,
    buffer: Vec<u8>,
    used: usize,
}

enum Sink {
    Stdout,
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    InPlace(File),
    Draft(Draft),
    /// Hands each full buffer to another thread.
    Channel(SyncSender<Vec<u8>>),
}

impl Destination {
    pub(crate) fn stdout() -> Self {
        Self::new(Sink::Stdout, Path::new("standard output"))
    }

    /// A file that appears, or changes, only on [`Self::commit`].
    pub(crate) fn file(path: &Path) -> Result<Self> {
        let sink = Sink::open(path).map_err(|error| Error::io("create", path, &error))?;
        Ok(Self::new(sink, path))
    }

    /// Pieces of the output go to whoever holds the receiver.
    pub(super) fn channel(sender: SyncSender<Vec<u8>>) -> Self {
        Self::new(Sink::Channel(sender), Path::new("the output"))
    }

    fn new(sink: Sink, path: &Path) -> Self {
        Self { sink, path: path.into(), buffer: vec![0; BUFFER], used: 0 }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        match &self.sink {
            Sink::Stdout => io::stdout().is_terminal(),
            Sink::InPlace(file) => file.is_terminal(),
            Sink::Draft(_) | Sink::Channel(_) => false,
        }
    }

    /// How many cells fit on a line, if this is a terminal.
    pub(super) fn width(&self) -> Option<usize> {
        let size = match &self.sink {
            _ if !self.is_terminal() => return None,
            Sink::InPlace(file) => rustix::termios::tcgetwinsize(file),
            _ => rustix::termios::tcgetwinsize(io::stdout()),
        };
        let measured = size.ok().map(|size| usize::from(size.ws_col));
        let declared = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        [measured, declared, Some(80)].into_iter().flatten().find(|&width| width > 0)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.len() > BUFFER {
            self.flush()?;
            return self.sink.write_all(bytes).map_err(|error| self.failure(&error));
        }
        self.fill(bytes.len(), |room| {
            room.copy_from_slice(bytes);
            bytes.len()
        })
    }

    /// Lends `size` bytes of the buffer to `compose`, which says how many of them to keep.
    #[inline]
    pub(super) fn fill(
        &mut self,
        size: usize,
        compose: impl FnOnce(&mut [u8]) -> usize,
    ) -> Result<()> {
        if self.used + size > self.buffer.len() {
            self.flush()?;
            self.buffer.resize(size.max(BUFFER), 0);
        }
        self.used += compose(&mut self.buffer[self.used..self.used + size]);
        Ok(())
    }

    #[cold]
    pub(crate) fn flush(&mut self) -> Result<()> {
        let used = std::mem::take(&mut self.used);
        self.sink.write_all(&self.buffer[..used]).map_err(|error| self.failure(&error))
    }

    /// Writes what is left, and gives a file its name.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.flush()?;
        match self.sink {
            Sink::Draft(draft) => draft.publish().map_err(|e| Error::io("save", &self.path, &e)),
            Sink::Stdout | Sink::InPlace(_) | Sink::Channel(_) => Ok(()),
        }
    }

    fn failure(&self, error: &io::Error) -> Error {
        Error::io("write to", &self.path, error)
    }
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            if path == Path::new("/dev/stdout") {
                return Ok(Self::Stdout);
            }
            match fs::read_link(&path) {
                Ok(next) if !is_descriptor(&path) => path = directory_of(&path).join(next),
                _ => break,
            }
        }
        // Opening what is there first also refuses directories, loops and read-only files.
        let names_a_file = path.file_name().is_some() && !path.to_string_lossy().ends_with('/');
        match File::options().append(true).open(&path) {
            Ok(file) if is_descriptor(&path) || !file.metadata()?.is_file() => {
                Ok(Self::InPlace(file))
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound || !names_a_file => Err(error),
            _ => Draft::new(path).map(Self::Draft),
        }
    }
}

/// Whether the path stands for a file that the shell has opened, as `/dev/fd/3` does.
fn is_descriptor(path: &Path) -> bool {
    ["/dev/fd", "/proc/self/fd"].iter().any(|directory| path.starts_with(directory))
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            // The standard library's handle would search every piece for its last line end.
            Self::Stdout => Ok(rustix::io::write(io::stdout(), bytes)?),
            Self::InPlace(file) => file.write(bytes),
            Self::Draft(draft) => draft.write(bytes),
            Self::Channel(sender) => match sender.send(bytes.to_vec()) {
                Ok(()) => Ok(bytes.len()),
                Err(_) => Err(io::ErrorKind::BrokenPipe.into()),
            },
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The bytes that `write` leaves in a new file called `name`.
#[cfg(test)]
pub(super) fn written(name: &str, write: impl FnOnce(&mut Destination)) -> Vec<u8> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(name);
    let mut out = Destination::file(&path).unwrap();
    write(&mut out);
    out.commit().unwrap();
    fs::read(path).unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    fn save(path: &Path, bytes: &[u8]) -> Result<()> {
        let mut out = Destination::file(path)?;
        out.write(bytes)?;
        out.commit()
    }

    #[test]
    fn pieces_of_any_size_arrive_in_order() {
        let pieces = [1, BUFFER - 1, 1, 3 * BUFFER, 0, BUFFER, 7].map(|n| vec![n as u8; n]);
        let bytes = written("out", |out| pieces.iter().for_each(|p| out.write(p).unwrap()));
        assert!(bytes == pieces.concat());
    }

    #[test]
    fn without_a_commit_the_old_file_stays_and_nothing_else() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("out.csv");
        fs::write(&path, "old").unwrap();
        Destination::file(&path).unwrap().write(&vec![0; 2 * BUFFER]).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
    }

    #[test]
    fn links_are_followed_and_modes_are_ordinary_or_kept() {
        let directory = tempfile::tempdir().unwrap();
        let [link, target, plain] = ["link", "target", "plain"].map(|n| directory.path().join(n));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        symlink("target", &link).unwrap();
        fs::write(&plain, "").unwrap();
        save(&link, b"first").unwrap();
        assert_eq!(mode(&target), mode(&plain));
        fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
        save(&link, b"second").unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read(&target).unwrap(), mode(&target)), (b"second".to_vec(), 0o600));
    }

    #[test]
    fn impossible_paths_are_refused_before_any_work() {
        let directory = tempfile::tempdir().unwrap();
        symlink("loop", directory.path().join("loop")).unwrap();
        for name in ["", "absent/", "absent/out.csv", "loop"] {
            assert!(Destination::file(&directory.path().join(name)).is_err(), "{name}");
        }
    }

    #[test]
    fn a_pipe_is_written_in_place_until_it_closes() {
        let (mut reader, writer) = io::pipe().unwrap();
        let path = PathBuf::from(format!("/dev/fd/{}", writer.as_raw_fd()));
        save(&path, b"abc").unwrap();
        let mut received = [0; 3];
        io::Read::read_exact(&mut reader, &mut received).unwrap();
        assert_eq!(&received, b"abc");
        let mut out = Destination::file(&path).unwrap();
        drop(reader);
        let error = out.write(&vec![0; 16 * BUFFER]).unwrap_err();
        assert_eq!(error.io_kind(), Some(io::ErrorKind::BrokenPipe));
    }
}
