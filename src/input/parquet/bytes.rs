//! The bridge to the parquet crate: counted reads go in, and errors in place of panics come out.

use crate::input::guard::{INCONSISTENT, guarded};
use crate::input::origin::Origin;
use crate::message::{file, message};
use crate::runtime::{Context, lock};
use crate::{Error, Result};
use bytes::Bytes;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};
use std::fmt::Display;
use std::io::{self, BufReader, Read};
use std::sync::{Arc, Mutex};

/// Enough for most page headers, and little to waste on a page that is then skipped.
const HEADER: usize = 256;

/// An open Parquet file.
#[derive(Clone)]
pub(super) struct Reader(Arc<Shared>);

struct Shared {
    origin: Origin,
    context: Context,
    /// The crate flattens errors to text, so a failed read waits here to be reported as it was.
    failure: Mutex<Option<Error>>,
}

impl Reader {
    pub(super) fn new(origin: &Origin, context: &Context) -> Result<Self> {
        keep_freed_pages();
        let origin = origin.opened(context)?;
        let context = context.clone();
        Ok(Self(Arc::new(Shared { origin, context, failure: Mutex::new(None) })))
    }

    /// Runs a call into the parquet crate, which may panic on a corrupt file.
    pub(super) fn guard<T, E: Display>(&self, decode: impl FnOnce() -> Result<T, E>) -> Result<T> {
        let problem = match guarded(decode) {
            Some(Ok(value)) => return Ok(value),
            Some(Err(error)) => error.to_string(),
            None => INCONSISTENT.into(),
        };
        let cause = problem.rsplit("error: ").next().unwrap_or_default();
        let cause = if cause.contains("CRC") { "a page fails its checksum" } else { cause };
        Err(lock(&self.0.failure).take().unwrap_or_else(|| self.corrupt(cause)))
    }

    pub(super) fn corrupt(&self, cause: &str) -> Error {
        let is_valid = ["NYI", "not supported", "Unsupported", "ncrypted", "LZO", "not yet"];
        if is_valid.iter().any(|words| cause.contains(words)) {
            return Error::input(message![
                file(self.0.origin.name()),
                " uses a part of Parquet that is not read ({cause}); export it without that"
            ]);
        }
        Error::input(message![
            file(self.0.origin.name()),
            " cannot be read as Parquet ({cause}); if it is cut short or damaged, copy or \
             export it again"
        ])
    }

    fn fill(&self, start: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.0.origin.read_at(start, bytes, &self.0.context).map_err(|error| {
            let copy = io::Error::other(error.to_string());
            *lock(&self.0.failure) = Some(error);
            copy
        })
    }
}

/// The crate allocates afresh for every page. glibc would hand that memory back to the system after
/// each row group and fault it in again, which triples the time of a scan. It keeps up to twice the
/// largest block that it has seen freed, so this shows it one, whose pages are never touched.
fn keep_freed_pages() {
    const BLOCK: usize = 16 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BLOCK)));
}

impl Length for Reader {
    fn len(&self) -> u64 {
        self.0.origin.len()
    }
}

impl ChunkReader for Reader {
    type T = BufReader<Tail>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::with_capacity(HEADER, Tail { reader: self.clone(), start }))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        if start.saturating_add(length as u64) > self.len() {
            return Err(ParquetError::General("a page lies past the end of the file".into()));
        }
        let mut bytes = vec![0; length];
        self.fill(start, &mut bytes)?;
        Ok(bytes.into())
    }
}

/// The file from some offset on.
pub(super) struct Tail {
    reader: Reader,
    start: u64,
}

impl Read for Tail {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.len().saturating_sub(self.start).min(bytes.len() as u64);
        self.reader.fill(self.start, &mut bytes[..len as usize])?;
        self.start += len;
        Ok(len as usize)
    }
}
