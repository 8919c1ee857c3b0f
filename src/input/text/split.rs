//! Splitting text into records and fields.
//!
//! A quote opens a field only at its start, so `5'10"` is plain text. So is `"Big" Joe`, whose
//! quotes hide no delimiter or line end. Any other text after a closing quote is a fault, because
//! it is how a stray quote shows that has swallowed the fields after it.

use crate::value::MAX_COLUMNS;
use memchr::{memchr, memchr2_iter, memchr3, memrchr2};
use std::borrow::Cow;

/// The longest record, and so the longest field.
pub(super) const MAX_RECORD: usize = 64 << 20;

const BLOCK: usize = 64;

/// How a file writes its records.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub delimiter: u8,
    /// Whether spaces after a delimiter belong to it.
    pub padded: bool,
    /// Whether this is a sheet, in which each record is one line and may leave out its last fields.
    pub is_sheet: bool,
}

/// Why text cannot be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    UnclosedQuote,
    StrayQuote,
    TooLong,
    TooWide,
}

/// A record that is not blank.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub line: u64,
    start: u32,
    /// Where its fields start in [`Index::ends`].
    first: u32,
    fields: u32,
    pub spans_lines: bool,
}

impl Record {
    pub(super) fn on_line(self, line: u64) -> Self {
        Self { line, ..self }
    }

    pub(super) fn start(&self) -> usize {
        self.start as usize
    }

    pub(super) fn fields(&self) -> usize {
        self.fields as usize
    }
}

/// Where the records and fields of some text are.
#[derive(Default)]
pub(super) struct Index {
    pub records: Vec<Record>,
    /// The lines passed: all of them, or those before a fault.
    pub lines: u64,
    ends: Vec<u32>,
}

/// What a quote at the start of a field turns out to be.
enum Quote {
    /// The field's text goes on to the quote at this offset.
    ClosedAt(usize),
    Literal,
    Faulty(Fault),
}

impl Dialect {
    pub(super) const fn new(delimiter: u8) -> Self {
        Self { delimiter, padded: false, is_sheet: false }
    }

    fn ends_field(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    fn is_padding(&self, byte: u8) -> bool {
        byte == b' ' && self.delimiter != b' '
    }

    /// Judges the quote at `at`, which is not inside a quoted field.
    #[inline(always)]
    fn quote(&self, text: &[u8], at: usize) -> Quote {
        let is_boundary = |byte: Option<&u8>| byte.is_none_or(|&byte| self.ends_field(byte));
        if !is_boundary(text[..at].iter().rfind(|&&byte| !self.is_padding(byte))) {
            return Quote::Literal;
        }
        let mut close = at;
        loop {
            let Some(distance) = find_quote(&text[close + 1..]) else {
                return Quote::Faulty(Fault::UnclosedQuote);
            };
            close += 1 + distance;
            if text.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 1;
        }
        if is_boundary(text[close + 1..].iter().find(|&&byte| !self.is_padding(byte))) {
            Quote::ClosedAt(close)
        } else if memchr3(self.delimiter, b'\n', b'\r', &text[at..close]).is_none() {
            Quote::Literal
        } else {
            Quote::Faulty(Fault::StrayQuote)
        }
    }

    /// The length of the whole records at the start of text that goes on, if there are any. Text
    /// with a stray quote is all taken, for [`Index::build`] to report.
    pub(super) fn whole_records(&self, text: &[u8]) -> Option<usize> {
        // A line feed may yet follow a final carriage return.
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        let (mut from, mut end) = (0, None);
        loop {
            let quote = find_quote(&text[from..]).map(|distance| from + distance);
            let unquoted = &text[from..quote.unwrap_or(text.len())];
            if !matches!(unquoted, &[byte] if byte == self.delimiter) {
                end = memrchr2(b'\n', b'\r', unquoted).map(|at| from + at + 1).or(end);
            }
            let Some(at) = quote else { return end };
            from = 1 + match self.quote(text, at) {
                Quote::ClosedAt(close) => close,
                Quote::Literal => at,
                Quote::Faulty(Fault::UnclosedQuote) => return end,
                Quote::Faulty(_) => return Some(text.len()),
            };
        }
    }

    /// The text that a field stands for.
    #[inline(always)]
    pub(super) fn unquote<'a>(&self, field: &'a str) -> Cow<'a, str> {
        match field.as_bytes() {
            [b'"', inner @ .., b'"'] if inner.iter().all(|&byte| byte != b'"') => {
                field[1..=inner.len()].into()
            }
            [b'"' | b' ', ..] => self.unescape(field),
            _ => field.into(),
        }
    }

    fn unescape<'a>(&self, field: &'a str) -> Cow<'a, str> {
        let quoted =
            field.trim_matches(' ').strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        match quoted {
            Some(inner) if !inner.split("\"\"").any(|piece| piece.contains('"')) => {
                inner.replace("\"\"", "\"").into()
            }
            _ if self.padded => field.trim_start_matches(' ').into(),
            _ => field.into(),
        }
    }
}

impl Index {
    /// Indexes whole records, numbering lines from zero. After a fault it holds those before it.
    pub(super) fn build(&mut self, text: &[u8], dialect: Dialect) -> Result<(), Fault> {
        self.records.clear();
        self.ends.clear();
        self.lines = 0;
        let mut record = self.begin(0);
        let mut base = 0;
        'blocks: while base < text.len() {
            if self.ends.len() - record.first as usize > MAX_COLUMNS {
                return Err(Fault::TooWide);
            }
            let mut marks = marks(&text[base..], dialect.delimiter);
            while marks != 0 {
                let at = base + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                if text[at] == dialect.delimiter {
                    self.ends.push(at as u32);
                } else if text[at] != b'"' {
                    record = self.end_line(record, text, at, dialect)?;
                } else if let Some(close) = self.pass_quote(&mut record, text, at, dialect)? {
                    if close - base >= BLOCK {
                        base = close + 1;
                        continue 'blocks;
                    }
                    marks &= !1 << (close - base);
                }
            }
            base += BLOCK;
        }
        if record.start() < text.len() {
            self.end_line(record, text, text.len(), dialect)?;
        }
        Ok(())
    }

    fn begin(&self, start: usize) -> Record {
        let (line, first) = (self.lines, self.ends.len() as u32);
        Record { line, start: start as u32, first, fields: 0, spans_lines: false }
    }

    /// Ends `record` at `at`, and begins the next.
    #[inline]
    fn end_line(
        &mut self,
        record: Record,
        text: &[u8],
        at: usize,
        dialect: Dialect,
    ) -> Result<Record, Fault> {
        if at < record.start() {
            // The line feed of a pair, which the record began after.
            return Ok(record);
        }
        let bytes = &text[record.start()..at];
        if bytes.len() > MAX_RECORD {
            return Err(Fault::TooLong);
        }
        if bytes.iter().all(|&byte| byte == dialect.delimiter || b" \t\x1a".contains(&byte)) {
            self.ends.truncate(record.first as usize);
        } else {
            self.ends.push(at as u32);
            self.records.push(Record { fields: self.ends.len() as u32 - record.first, ..record });
        }
        self.lines += 1;
        Ok(self.begin(at + 1 + usize::from(text[at..].starts_with(b"\r\n"))))
    }

    /// Where the field that the quote at `at` opens is closed, if it opens one.
    #[inline]
    fn pass_quote(
        &mut self,
        record: &mut Record,
        text: &[u8],
        at: usize,
        dialect: Dialect,
    ) -> Result<Option<usize>, Fault> {
        let close = match dialect.quote(text, at) {
            Quote::ClosedAt(close) => close,
            Quote::Literal => return Ok(None),
            Quote::Faulty(fault) => return Err(fault),
        };
        // Both line ends are below the space, and this test is the cheaper for a short field.
        if !dialect.is_sheet && text[at..close].iter().fold(false, |low, &byte| low | (byte < b' '))
        {
            let lines = count_lines(&text[at..close]);
            self.lines += lines;
            record.spans_lines |= lines > 0;
        }
        Ok(Some(close))
    }

    /// A field as it is written, which is empty if the record is too short to have it.
    #[inline(always)]
    pub(super) fn field<'a>(&self, text: &'a str, record: &Record, field: usize) -> &'a str {
        if field >= record.fields() {
            return "";
        }
        let at = record.first as usize + field;
        let start = if field == 0 { record.start } else { self.ends[at - 1] + 1 };
        &text[start as usize..self.ends[at] as usize]
    }

    /// A record as it is written, without its line end.
    pub(super) fn written<'a>(&self, text: &'a str, record: &Record) -> &'a str {
        &text[record.start()..self.ends[(record.first + record.fields - 1) as usize] as usize]
    }
}

/// The next quote is mostly a few bytes on, where a call to `memchr` costs more than the search.
#[inline]
fn find_quote(text: &[u8]) -> Option<usize> {
    const ONES: u128 = u128::MAX / 0xff;
    let near = text.first_chunk().map_or(0, |&bytes| {
        let word = u128::from_le_bytes(bytes) ^ (ONES * u128::from(b'"'));
        // The lowest bit of this is in the first byte that is zero.
        word.wrapping_sub(ONES) & !word & (ONES << 7)
    });
    if near == 0 { memchr(b'"', text) } else { Some(near.trailing_zeros() as usize / 8) }
}

/// The number of line ends.
pub(super) fn count_lines(text: &[u8]) -> u64 {
    memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n")).count() as u64
}

/// A bit for each delimiter, quote or line end among the first [`BLOCK`] bytes.
#[inline]
fn marks(text: &[u8], delimiter: u8) -> u64 {
    match text.first_chunk() {
        Some(block) => block_marks(block, delimiter),
        None => portable_marks(text, delimiter),
    }
}

fn portable_marks(bytes: &[u8], delimiter: u8) -> u64 {
    let mut flags = [0; BLOCK];
    for (flag, &byte) in flags.iter_mut().zip(bytes) {
        *flag = u8::from((byte == delimiter) | (byte == b'"') | (byte == b'\n') | (byte == b'\r'));
    }
    // The product gathers the low bits of eight bytes in its top byte.
    let gather =
        |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rfold(0, |marks, word| marks << 8 | gather(word))
}

#[cfg(not(target_arch = "x86_64"))]
fn block_marks(block: &[u8; BLOCK], delimiter: u8) -> u64 {
    portable_marks(block, delimiter)
}

#[cfg(target_arch = "x86_64")]
#[inline]
fn block_marks(block: &[u8; BLOCK], delimiter: u8) -> u64 {
    use std::arch::x86_64::*;
    let lanes: [__m128i; 4] = bytemuck::cast(*block);
    lanes.iter().rfold(0, |marks, &lane| {
        // SAFETY: these need only SSE2, which every x86-64 processor has.
        let found = unsafe {
            let is = |byte: u8| _mm_cmpeq_epi8(lane, _mm_set1_epi8(byte as i8));
            let line_ends = _mm_or_si128(is(b'\n'), is(b'\r'));
            _mm_movemask_epi8(_mm_or_si128(line_ends, _mm_or_si128(is(delimiter), is(b'"'))))
        };
        marks << 16 | found as u64
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Result<Vec<String>, (Fault, u64)> {
        let (mut index, dialect) = (Index::default(), Dialect::new(b','));
        index.build(text.as_bytes(), dialect).map_err(|fault| (fault, index.lines))?;
        let fields = |record: &Record| {
            let cells = (0..record.fields()).map(|i| dialect.unquote(index.field(text, record, i)));
            format!("{}:{}", record.line, cells.collect::<Vec<_>>().join("|"))
        };
        Ok(index.records.iter().map(fields).collect())
    }

    #[test]
    fn blank_records_are_skipped_and_every_line_end_counts_once() {
        let records = split("a,b\r\n\r\n , \r\"x\r\ny\",\n\"\"\n1,2").unwrap();
        assert_eq!(records, ["0:a|b", "3:x\r\ny|", "5:", "6:1|2"]);
    }

    #[test]
    fn quotes_that_hide_nothing_are_text_and_others_are_faults() {
        let records = split("5'10\",\"Big\" Joe, \"a,\"\"b\"\"\" \n").unwrap();
        assert_eq!(records, ["0:5'10\"|\"Big\" Joe|a,\"b\""]);
        assert_eq!(split("a\n\"b\nc"), Err((Fault::UnclosedQuote, 1)));
        assert_eq!(split("a\n\"b\n\"c\"\n"), Err((Fault::StrayQuote, 1)));
        assert_eq!(split(&"1,".repeat(2 * MAX_COLUMNS)), Err((Fault::TooWide, 0)));
    }

    #[test]
    fn the_vector_search_agrees_with_the_portable_one() {
        for step in 1..=255u8 {
            let block = std::array::from_fn(|at| (at as u8).wrapping_mul(step));
            assert_eq!(block_marks(&block, b';'), portable_marks(&block, b';'));
        }
    }
}
