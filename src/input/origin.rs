//! The bytes of one input, which can be read at any offset and more than once.

use crate::files::TempFile;
use crate::runtime::Context;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A pipe up to this size stays in memory; a longer one is copied to a temporary file.
const IN_MEMORY: u64 = 8 << 20;

/// A file, or a copy of what came through a pipe.
#[derive(Clone)]
pub(crate) struct Origin {
    name: Arc<str>,
    /// Where it starts in its place. Only a member of an archive starts past zero.
    start: u64,
    len: u64,
    place: Place,
}

#[derive(Clone)]
enum Place {
    /// Opened only while it is read, so that a thousand files need no thousand descriptors.
    Path(PathBuf),
    Open(Arc<File>),
    Memory(Arc<[u8]>),
}

impl Origin {
    /// The file at `path`, or standard input for `-`.
    pub(crate) fn new(path: &Path, context: &Context) -> Result<Self> {
        let failure = |name: &str| {
            let name = PathBuf::from(name);
            move |error| Error::io("read", &name, &error)
        };
        if path == Path::new("-") {
            let name = "standard input";
            return Self::copy_of(name, io::stdin().lock(), failure(name), context);
        }
        let name = path.display().to_string();
        let file = context.files.open(path)?;
        let metadata = file.metadata().map_err(failure(&name))?;
        if !metadata.is_file() {
            return Self::copy_of(&name, file, failure(&name), context);
        }
        Ok(Self::whole(&name, metadata.len(), Place::Path(path.to_owned())))
    }

    fn whole(name: &str, len: u64, place: Place) -> Self {
        Self { name: name.into(), start: 0, len, place }
    }

    pub(crate) fn in_memory(name: &str, bytes: Vec<u8>) -> Self {
        Self::whole(name, bytes.len() as u64, Place::Memory(bytes.into()))
    }

    /// Copies a stream that can be read only once.
    pub(super) fn copy_of(
        name: &str,
        mut stream: impl Read,
        failure: impl Fn(io::Error) -> Error,
        context: &Context,
    ) -> Result<Self> {
        const PIECE: u64 = 1 << 20;
        let mut copy = Spool::new(context);
        let mut piece = Vec::new();
        while stream.by_ref().take(PIECE).read_to_end(&mut piece).map_err(&failure)? > 0 {
            copy.write(&piece)?;
            piece.clear();
        }
        copy.finish(name)
    }

    /// Some of the bytes under another name, if they are all there.
    pub(super) fn part(&self, name: &str, start: u64, len: u64) -> Option<Self> {
        start.checked_add(len).filter(|&end| end <= self.len)?;
        Some(Self { name: name.into(), start: self.start + start, len, place: self.place.clone() })
    }

    /// What to call it in a message.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// The same bytes behind a descriptor that stays open while the result lives.
    pub(crate) fn opened(&self, context: &Context) -> Result<Self> {
        let Place::Path(path) = &self.place else { return Ok(self.clone()) };
        Ok(Self { place: Place::Open(Arc::new(context.files.open(path)?)), ..self.clone() })
    }

    /// Fills `bytes` from offset `start`, and counts them as read.
    pub(crate) fn read_at(&self, start: u64, bytes: &mut [u8], context: &Context) -> Result<()> {
        let read = match &self.place {
            Place::Path(_) => return self.opened(context)?.read_at(start, bytes, context),
            Place::Open(file) => file.read_exact_at(bytes, self.start + start),
            Place::Memory(all) => {
                all.get((self.start + start) as usize..).unwrap_or_default().read_exact(bytes)
            }
        };
        context.files.count_read(bytes.len());
        read.map_err(|error| Error::io("read", Path::new(self.name()), &error))
    }

    /// All the bytes, to be read in place.
    #[cfg(feature = "parquet")]
    pub(super) fn map(&self, context: &Context) -> Result<bytes::Bytes> {
        let whole = match &self.place {
            Place::Path(_) => return self.opened(context)?.map(context),
            Place::Memory(all) => bytes::Bytes::from_owner(all.clone()),
            Place::Open(file) => {
                // SAFETY: the map is only read. As with any mapped input, the file must not be
                // changed or shortened while a table is open on it, which the manual says.
                let mapped = unsafe { memmap2::Mmap::map(&**file) };
                let failure = |error| Error::io("read", Path::new(self.name()), &error);
                bytes::Bytes::from_owner(mapped.map_err(failure)?)
            }
        };
        let end = whole.len().min((self.start + self.len) as usize);
        Ok(whole.slice(end.min(self.start as usize)..end))
    }
}

/// An origin that is being written: in memory while it is short, and then to a temporary file.
pub(super) struct Spool<'a> {
    context: &'a Context,
    buffer: Vec<u8>,
    file: Option<TempFile>,
}

impl<'a> Spool<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        Self { context, buffer: Vec::new(), file: None }
    }

    pub(super) fn len(&self) -> u64 {
        self.file.as_ref().map_or(0, TempFile::len) + self.buffer.len() as u64
    }

    pub(super) fn repeat(&mut self, byte: u8, count: usize) {
        self.buffer.resize(self.buffer.len() + count, byte);
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() < IN_MEMORY as usize {
            return Ok(());
        }
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(self.context.files.temp()?),
        };
        file.append(&self.buffer)?;
        self.buffer.clear();
        self.context.progress("receiving", file.len(), 0)
    }

    pub(super) fn finish(self, name: &str) -> Result<Origin> {
        let Some(file) = self.file else { return Ok(Origin::in_memory(name, self.buffer)) };
        file.append(&self.buffer)?;
        Ok(Origin::whole(name, file.len(), Place::Open(Arc::new(file.into_file()))))
    }
}

/// Reads an origin as a file. Its failures travel inside the `io::Error`.
pub(super) struct OriginReader {
    origin: Origin,
    pub position: Arc<AtomicU64>,
    context: Context,
}

impl OriginReader {
    pub(super) fn new(origin: &Origin, context: &Context) -> Result<Self> {
        let origin = origin.opened(context)?;
        Ok(Self { origin, position: Arc::default(), context: context.clone() })
    }

    pub(super) fn name(&self) -> &str {
        self.origin.name()
    }

    /// The memory budget.
    pub(super) fn memory(&self) -> usize {
        self.context.memory
    }
}

impl Read for OriginReader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let start = self.position.load(Relaxed);
        let len = self.origin.len().saturating_sub(start).min(bytes.len() as u64) as usize;
        self.context.check().map_err(io::Error::other)?;
        self.origin.read_at(start, &mut bytes[..len], &self.context).map_err(io::Error::other)?;
        self.position.store(start + len as u64, Relaxed);
        Ok(len)
    }
}

impl Seek for OriginReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(delta) => self.origin.len().checked_add_signed(delta),
            SeekFrom::Current(delta) => self.position.load(Relaxed).checked_add_signed(delta),
        };
        position
            .inspect(|&at| self.position.store(at, Relaxed))
            .ok_or(io::ErrorKind::InvalidInput.into())
    }
}
