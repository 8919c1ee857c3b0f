//! Walking over JSON text without building anything.

use crate::input::text::dialect::Fault;
use crate::input::text::split::MAX_RECORD;
use memchr::memchr3;
use std::borrow::Cow;
use std::ops::Range;

/// How deep objects and arrays may lie within a record.
pub(in crate::input::text) const MAX_DEPTH: usize = 128;

pub(super) type Scanned<T = ()> = Result<T, Fault>;

/// Whether each byte may be part of a number or a bare word.
static IS_BARE: [bool; 256] = {
    let mut is_bare = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        is_bare[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
        byte += 1;
    }
    is_bare
};

pub(super) struct Scanner<'a> {
    pub text: &'a [u8],
    pub at: usize,
    /// The line ends passed.
    pub lines: u64,
}

/// How far [`Scanner::records`] got.
#[derive(Default)]
pub(super) struct Progress {
    /// The lines passed or, within an array, the records.
    pub lines: u64,
    /// Whether the bracket that ends the array has come.
    pub is_closed: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0, lines: 0 }
    }

    /// Passes white space, and gives the next byte. That is zero at the end of the text.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> u8 {
        loop {
            match self.text.get(self.at) {
                Some(b' ' | b'\t' | b'\r') => {}
                Some(b'\n') => self.lines += 1,
                next => return next.copied().unwrap_or(0),
            }
            self.at += 1;
        }
    }

    /// Passes `byte` if it comes next.
    #[inline(always)]
    pub(super) fn take(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        self.at += usize::from(is_next);
        is_next
    }

    /// Passes a string, whose opening quote comes next.
    #[inline]
    fn string(&mut self) -> Scanned {
        loop {
            let rest = self.text.get(self.at + 1..).unwrap_or_default();
            let distance = memchr3(b'"', b'\\', b'\n', rest).unwrap_or(rest.len());
            self.at = self.text.len().min(self.at + 1 + distance);
            match self.text.get(self.at) {
                Some(b'"') => break,
                Some(b'\\') if self.text.get(self.at + 1) != Some(&b'\n') => self.at += 1,
                _ => return Err(Fault::Expected("the quote that ends a string")),
            }
        }
        self.at += 1;
        Ok(())
    }

    /// Passes a member's name and the colon after it. Gives the name as written, with its quotes.
    pub(super) fn name(&mut self) -> Scanned<&'a [u8]> {
        if self.peek() != b'"' {
            return Err(Fault::Expected("a name in double quotes"));
        }
        let start = self.at;
        self.string()?;
        let name = &self.text[start..self.at];
        self.colon()?;
        Ok(name)
    }

    #[inline(always)]
    pub(super) fn colon(&mut self) -> Scanned {
        if self.take(b':') { Ok(()) } else { Err(Fault::Expected("the colon after a name")) }
    }

    /// Passes any value, and gives where it is written.
    #[inline(always)]
    pub(super) fn value(&mut self, depth: usize) -> Scanned<Range<usize>> {
        let first = self.peek();
        let start = self.at;
        match first {
            b'"' => self.string()?,
            b'{' | b'[' => self.nested(depth)?,
            _ => {
                let rest = &self.text[start..];
                let len = rest.iter().position(|&byte| !IS_BARE[usize::from(byte)]);
                self.at += len.unwrap_or(rest.len());
                if self.at == start {
                    return Err(Fault::Expected("a value"));
                }
            }
        }
        Ok(start..self.at)
    }

    #[inline(never)]
    fn nested(&mut self, depth: usize) -> Scanned {
        let is_object = self.peek() == b'{';
        self.items(depth, |scanner| {
            if is_object {
                scanner.name()?;
            }
            scanner.value(depth + 1).map(drop)
        })
    }

    /// Passes the object or the array that comes next. `item` passes each member or element.
    #[inline(always)]
    pub(super) fn items(
        &mut self,
        depth: usize,
        mut item: impl FnMut(&mut Self) -> Scanned,
    ) -> Scanned {
        if depth >= MAX_DEPTH {
            return Err(Fault::TooDeep);
        }
        let is_object = self.peek() == b'{';
        let close = if is_object { b'}' } else { b']' };
        self.at += 1;
        if self.take(close) {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.take(b',') {
                break;
            }
        }
        let expected = if is_object { "a comma or }" } else { "a comma or ]" };
        if self.take(close) { Ok(()) } else { Err(Fault::Expected(expected)) }
    }

    /// Passes all the text. `record` passes each record, and is given its line.
    #[inline(always)]
    pub(super) fn records(
        &mut self,
        is_array: bool,
        progress: &mut Progress,
        mut record: impl FnMut(&mut Self, u64) -> Scanned,
    ) -> Scanned {
        loop {
            self.take(b',');
            progress.is_closed = is_array && self.take(b']');
            self.peek();
            if !is_array {
                progress.lines = self.lines;
            }
            if self.at == self.text.len() {
                return Ok(());
            }
            if progress.is_closed {
                return Err(Fault::Expected("the end of the file after the array"));
            }
            let start = self.at;
            let first_line = self.lines;
            let passed = record(self, progress.lines);
            if self.at - start > MAX_RECORD - 64 {
                return Err(Fault::TooLong);
            }
            // A record that is cut short on one line shows its fault only on the next.
            if passed.is_err() && !is_array && self.lines > first_line + 1 {
                progress.lines = self.lines;
            }
            passed?;
            progress.lines += u64::from(is_array);
        }
    }
}

/// The text that a value stands for. An array or an object stays as it is written.
#[inline(always)]
pub(in crate::input::text) fn cell(written: &str) -> Cow<'_, str> {
    match written.as_bytes() {
        [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => written[1..=inner.len()].into(),
        [b'"', ..] => unescaped(written),
        b"null" => "".into(),
        _ => written.into(),
    }
}

/// A string with an escape that stands for no character, such as half a pair, keeps its escapes.
#[inline(never)]
fn unescaped(written: &str) -> Cow<'_, str> {
    serde_json::from_str::<String>(written).map_or(written[1..written.len() - 1].into(), Cow::Owned)
}

/// The text of a member's name, given as it is written.
pub(super) fn name_of(written: &[u8]) -> String {
    cell(&String::from_utf8_lossy(written)).into_owned()
}
