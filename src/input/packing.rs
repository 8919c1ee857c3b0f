//! Compression: reading the bytes of an input as they were before it.

use super::origin::OriginReader;
use crate::message::{file, message, option};
use crate::units::size;
use crate::{Error, Result};
use flate2::bufread::{DeflateDecoder, GzDecoder};
use std::io::{self, BufRead, BufReader, Read};

const BUFFER: usize = 64 << 10;

/// A decompressor may keep this much of its past output whatever the budget. It is zstd's default.
const USUAL_WINDOW: u64 = 128 << 20;

/// How the bytes of a file are compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Plain,
    Gzip,
    Zstd,
    Bzip2,
    Xz,
    /// A member of a zip archive, with the checksum that the archive gives for it.
    Zip {
        method: ZipMethod,
        checksum: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ZipMethod {
    Stored,
    Deflate,
    Bzip2,
    Zstd,
    Xz,
}

pub(super) type Bytes = Box<dyn Read + Send>;

impl Packing {
    pub(super) fn name(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::Gzip => Some("gzip"),
            Self::Zstd => Some("zstd"),
            Self::Bzip2 => Some("bzip2"),
            Self::Xz => Some("xz"),
            Self::Zip { .. } => Some("zip"),
        }
    }

    /// The decompressed bytes.
    pub(super) fn unpack(self, raw: OriginReader) -> io::Result<Bytes> {
        let window = USUAL_WINDOW.max(raw.memory() as u64);
        let buffered = |raw| BufReader::with_capacity(BUFFER, raw);
        Ok(match self {
            Self::Plain => Box::new(raw),
            Self::Gzip => Box::new(GzipMembers(Some(GzDecoder::new(buffered(raw))))),
            Self::Zstd => zstd(raw.name().to_owned(), buffered(raw), window)?,
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(raw))),
            Self::Xz => {
                let kibibytes = u32::try_from(window >> 10).unwrap_or(u32::MAX);
                Box::new(lzma_rust2::XzReader::new_mem_limit(buffered(raw), true, kibibytes))
            }
            Self::Zip { method, checksum } => {
                let bytes: Bytes = match method {
                    ZipMethod::Stored => Box::new(raw),
                    ZipMethod::Deflate => Box::new(DeflateDecoder::new(buffered(raw))),
                    ZipMethod::Bzip2 => Self::Bzip2.unpack(raw)?,
                    ZipMethod::Zstd => Self::Zstd.unpack(raw)?,
                    ZipMethod::Xz => Self::Xz.unpack(raw)?,
                };
                Box::new(Checked { bytes, hasher: crc32fast::Hasher::new(), checksum })
            }
        })
    }
}

/// The error behind a failed read: the origin's own, or else a decompressor's.
pub(super) fn failure(name: &str, error: io::Error) -> Error {
    error.downcast().unwrap_or_else(|error| {
        if error.kind() == io::ErrorKind::OutOfMemory
            || error.to_string().contains("too much memory")
        {
            return too_wide(name, "a window");
        }
        let message =
            message!["cannot decompress ", file(name), ": {error}; it is damaged or cut short"];
        Error::input(message).caused_by(error)
    })
}

fn too_wide(name: &str, window: &str) -> Error {
    Error::limit(message![
        file(name),
        " is compressed with {window} that passes the memory budget; decompress it first, or raise ",
        option("memory")
    ])
}

/// Reads zstd with no more than `allowed` bytes of its window in use.
fn zstd(name: String, mut raw: BufReader<OriginReader>, allowed: u64) -> io::Result<Bytes> {
    const SINGLE_SEGMENT: u8 = 0x20;
    const LONGEST_LOG: u32 = 31;
    // RFC 8878, section 3.1.1.1.2: five bits of exponent, and three of eighths to add.
    let window = match *raw.fill_buf()? {
        [0x28, _, _, _, flags, window, ..] if flags & SINGLE_SEGMENT == 0 => {
            (1u64 << (7 + (window >> 3))) * (8 + u64::from(window & 7))
        }
        _ => 0,
    };
    let mut decoder = zstd::Decoder::with_buffer(raw)?;
    if window <= allowed {
        decoder.window_log_max(allowed.next_power_of_two().ilog2().min(LONGEST_LOG))?;
        return Ok(Box::new(decoder));
    }
    // A window takes memory only as it fills, so a short file can be read whatever it declares.
    decoder.window_log_max(LONGEST_LOG)?;
    let refusal = move || too_wide(&name, &format!("a window of {}", size(window)));
    Ok(Box::new(Limited { bytes: decoder, left: allowed, refusal }))
}

/// Fails once more than so many bytes have been read.
pub(super) struct Limited<R, F> {
    pub bytes: R,
    pub left: u64,
    pub refusal: F,
}

impl<R: Read, F: Fn() -> Error> Read for Limited<R, F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.read(out)?;
        let left: Result<u64> = self.left.checked_sub(read as u64).ok_or_else(&self.refusal);
        self.left = left.map_err(io::Error::other)?;
        Ok(read)
    }
}

/// One gzip member after another. Tapes and block devices pad the last with zeros.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(out)?;
            if read > 0 || out.is_empty() {
                return Ok(read);
            }
            if let Some(mut rest) = self.0.take().map(GzDecoder::into_inner)
                && skip_zeros(&mut rest)?
            {
                self.0 = Some(GzDecoder::new(rest));
            }
        }
        Ok(0)
    }
}

/// Says whether anything else follows.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = bytes.fill_buf()?;
        let zeros = buffer.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!buffer.is_empty());
        }
        bytes.consume(zeros);
    }
}

/// Fails at the end if the bytes do not have the checksum.
struct Checked {
    bytes: Bytes,
    hasher: crc32fast::Hasher,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.read(out)?;
        self.hasher.update(&out[..read]);
        if read == 0 && !out.is_empty() && self.hasher.clone().finalize() != self.checksum {
            return Err(io::Error::other("its checksum does not match"));
        }
        Ok(read)
    }
}
