//! The bytes of one input, which can be read at any offset and more than once.

use crate::runtime::Context;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A pipe up to this size stays in memory; a longer one is copied to a temporary file.
const IN_MEMORY: u64 = 8 << 20;

/// A file, or a copy of what came through a pipe.
#[derive(Clone)]
pub(crate) struct Origin {
    name: Arc<str>,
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
        if path == Path::new("-") {
            return Self::spool("standard input", io::stdin().lock(), context);
        }
        let name = path.display().to_string();
        let file = context.files.open(path)?;
        let metadata = file.metadata().map_err(|error| Error::io("read", path, &error))?;
        if !metadata.is_file() {
            return Self::spool(&name, file, context);
        }
        Ok(Self { name: name.into(), len: metadata.len(), place: Place::Path(path.to_owned()) })
    }

    pub(crate) fn in_memory(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), len: bytes.len() as u64, place: Place::Memory(bytes.into()) }
    }

    /// Copies a stream that can be read only once.
    pub(crate) fn spool(name: &str, mut stream: impl Read, context: &Context) -> Result<Self> {
        let mut fill = |piece: &mut Vec<u8>| {
            piece.clear();
            let read = stream.by_ref().take(IN_MEMORY).read_to_end(piece);
            read.map_err(|error| Error::io("read", Path::new(name), &error))
        };
        let mut piece = Vec::new();
        if fill(&mut piece)? < IN_MEMORY as usize {
            return Ok(Self::in_memory(name, piece));
        }
        let copy = context.files.temp()?;
        while !piece.is_empty() {
            context.progress("receiving", copy.append(&piece)?, 0)?;
            fill(&mut piece)?;
        }
        Ok(Self {
            name: name.into(),
            len: copy.len(),
            place: Place::Open(Arc::new(copy.into_file())),
        })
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
            Place::Open(file) => file.read_exact_at(bytes, start),
            Place::Memory(all) => all.get(start as usize..).unwrap_or_default().read_exact(bytes),
        };
        context.files.count_read(bytes.len());
        read.map_err(|error| Error::io("read", Path::new(self.name()), &error))
    }
}
