//! An input as a stream of UTF-8, decompressed and decoded as it is read.

use super::origin::{Origin, OriginReader};
use super::packing::{Packing, failure};
use crate::Result;
use crate::message::{file, message, option};
use crate::runtime::Context;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

const BUFFER: usize = 64 << 10;

/// The bytes of a text file, and how they are stored.
pub(super) struct Text {
    pub origin: Origin,
    pub packing: Packing,
    /// Unset while every byte read has been ASCII.
    pub encoding: OnceLock<&'static Encoding>,
}

impl Text {
    /// Text that this crate has written.
    pub(super) fn of_utf8(origin: Origin) -> Self {
        Self { origin, packing: Packing::Plain, encoding: UTF_8.into() }
    }
}

/// One reading of a [`Text`]. What does not decode comes out as bytes that are not UTF-8.
pub(super) struct Stream<'a> {
    text: &'a Text,
    context: &'a Context,
    bytes: Box<dyn Read + Send>,
    /// How far the origin has been read.
    position: Arc<AtomicU64>,
    /// Whether `bytes` is the origin itself, so that moving `position` skips text.
    is_direct: bool,
}

impl<'a> Stream<'a> {
    pub(super) fn new(text: &'a Text, context: &'a Context) -> Result<Self> {
        let raw = OriginReader::new(&text.origin, context)?;
        let position = raw.position.clone();
        let bytes = text.packing.unpack(raw).map_err(|e| failure(text.origin.name(), e))?;
        let is_direct = text.packing == Packing::Plain;
        let mut stream = Self { text, context, bytes, position, is_direct };
        if let Some(&encoding) = text.encoding.get().filter(|&&encoding| encoding != UTF_8) {
            stream.decode(Vec::new(), encoding);
        }
        Ok(stream)
    }

    /// The bytes of the origin that have been consumed.
    pub(super) fn position(&self) -> u64 {
        self.position.load(Relaxed)
    }

    /// Moves past text that an earlier stream has read.
    pub(super) fn skip(&mut self, len: u64) -> Result<()> {
        if self.is_direct {
            self.position.fetch_add(len, Relaxed);
            return Ok(());
        }
        let skipped = io::copy(&mut self.bytes.by_ref().take(len), &mut io::sink());
        skipped.map(drop).map_err(|error| failure(self.text.origin.name(), error))
    }

    /// Replaces what follows `buffer[..keep]` with the next `len` bytes. Says whether the text
    /// ended before that.
    pub(super) fn refill(&mut self, buffer: &mut Vec<u8>, keep: usize, len: usize) -> Result<bool> {
        let mut ended = self.read(buffer, keep, len)?;
        if self.text.encoding.get().is_none() && !buffer[keep..].is_ascii() {
            // All that came before was ASCII, which reads the same in every candidate.
            let mut unread = buffer[keep..].to_vec();
            self.read(&mut unread, buffer.len() - keep, BUFFER)?;
            let encoding = *self.text.encoding.get_or_init(|| guess(&unread));
            if encoding != UTF_8 {
                self.context.notice(message![
                    file(self.text.origin.name()),
                    " is not UTF-8 and is read as ",
                    encoding.name(),
                    "; if that is wrong, pass ",
                    option("encoding")
                ]);
            }
            self.decode(unread, encoding);
            ended = self.read(buffer, keep, len)?;
        }
        Ok(ended)
    }

    fn read(&mut self, buffer: &mut Vec<u8>, mut filled: usize, len: usize) -> Result<bool> {
        // Old contents are overwritten rather than cleared, which spares zeroing them.
        buffer.resize(filled + len, 0);
        while filled < buffer.len() {
            match self.bytes.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(read) => filled += read,
                Err(error) => return Err(failure(self.text.origin.name(), error)),
            }
        }
        let ended = filled < buffer.len();
        buffer.truncate(filled);
        Ok(ended)
    }

    /// Goes on with `unread` and then the rest, both in `encoding`.
    fn decode(&mut self, unread: Vec<u8>, encoding: &'static Encoding) {
        let rest =
            Cursor::new(unread).chain(std::mem::replace(&mut self.bytes, Box::new(io::empty())));
        self.is_direct = false;
        self.bytes = if encoding == UTF_8 {
            Box::new(rest)
        } else {
            let decoder = Some(encoding.new_decoder_without_bom_handling());
            let bytes = BufReader::with_capacity(BUFFER, rest);
            Box::new(Decoding { bytes, decoder, decoded: Cursor::default() })
        };
    }
}

/// The encoding of text that is not all ASCII, and may be cut in the middle of a character.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut valid = 0;
    let mut invalid = 0;
    for piece in bytes.utf8_chunks() {
        valid += piece.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        invalid += piece.invalid().len();
    }
    // A stray byte in UTF-8 is reported on its line, rather than garble every other letter.
    if valid >= invalid {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut fed = 0;
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|l| !l.is_ascii()) {
        detector.feed(line, false);
        fed += line.len();
        if fed > BUFFER {
            break;
        }
    }
    detector.guess(None, Utf8Detection::Deny)
}

/// Turns another encoding into UTF-8.
struct Decoding<R> {
    bytes: R,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for Decoding<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let input = self.bytes.fill_buf()?;
            let last = input.is_empty();
            let decoded = self.decoded.get_mut();
            decoded.resize(BUFFER, 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, decoded, last);
            decoded.truncate(written);
            if let DecoderResult::Malformed(..) = result {
                decoded.push(0xff);
            }
            self.decoded.set_position(0);
            self.bytes.consume(read);
            self.decoder.take_if(|_| last);
        }
        self.decoded.read(out)
    }
}
