//! Splitting text into records and fields.

use super::dialect::{Dialect, Fault, Quote, is_blank};
use crate::value::MAX_COLUMNS;
use memchr::{memchr2, memchr2_iter};

/// The longest record, and so the longest field.
pub(super) const MAX_RECORD: usize = 64 << 20;

const BLOCK: usize = 64;

/// A record that is not blank.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub line: u64,
    start: u32,
    /// Where its fields start in [`Index::ends`] or, in JSON, in [`Index::members`].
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

/// A value in a JSON record, as it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub column: u32,
    pub start: u32,
    pub end: u32,
}

/// The first line of each kind that was not read as a row, or not in full.
#[derive(Clone, Debug, Default)]
pub(super) struct LeftOut {
    pub comment: Option<u64>,
    pub header: Option<u64>,
    pub bare_delimiters: Option<u64>,
    /// With the name of a JSON field that is not among the columns.
    pub unknown_field: Option<(u64, String)>,
}

/// Where the records and fields of some text are.
#[derive(Default)]
pub(super) struct Index {
    pub records: Vec<Record>,
    /// The lines passed: all of them, or those before a fault.
    pub lines: u64,
    /// Its lines are counted from the start of the text, and stay so.
    pub left_out: LeftOut,
    /// Whether the text ends with the bracket that closes a JSON array.
    pub is_closed: bool,
    /// Each JSON record's values by column, followed by one that spans the whole record.
    pub members: Vec<Member>,
    ends: Vec<u32>,
}

impl Index {
    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.ends.clear();
        self.members.clear();
        self.lines = 0;
        self.left_out = LeftOut::default();
        self.is_closed = false;
    }

    /// Indexes whole records, numbering lines from zero. After a fault it holds those before it.
    pub(super) fn build(&mut self, text: &[u8], dialect: Dialect) -> Result<(), Fault> {
        self.clear();
        match dialect.is_plain() {
            true => self.split::<true>(text, &dialect),
            false => self.split::<false>(text, &dialect),
        }
    }

    /// `PLAIN` is [`Dialect::is_plain`], as a constant so that CSV pays for no other dialect.
    fn split<const PLAIN: bool>(&mut self, text: &[u8], dialect: &Dialect) -> Result<(), Fault> {
        let Dialect { delimiter, quote, .. } = *dialect;
        let splits_at_tabs = !PLAIN && dialect.splits_at_blanks();
        let comment_mark = dialect.comment_mark();
        let mut base = self.pass_comments(text, 0, dialect);
        let mut record = self.begin(base);
        'blocks: while base < text.len() {
            if self.ends.len() - record.first as usize > MAX_COLUMNS {
                return Err(Fault::TooWide);
            }
            let mut found = marks(&text[base..], delimiter, quote);
            if splits_at_tabs {
                found |= marks(&text[base..], b'\t', quote);
            }
            while found != 0 {
                let at = base + found.trailing_zeros() as usize;
                found &= found - 1;
                if text[at] == delimiter || (splits_at_tabs && text[at] == b'\t') {
                    if PLAIN || dialect.splits_at(text, record.start(), at) {
                        self.ends.push(at as u32);
                    }
                } else if text[at] != quote {
                    record = self.end_line::<PLAIN>(record, text, at, dialect)?;
                    let may_be_comment = match PLAIN {
                        true => text.get(record.start()) == Some(&comment_mark),
                        false => dialect.comment_start(text, record.start()).is_some(),
                    };
                    if may_be_comment {
                        base = self.pass_comments(text, record.start(), dialect);
                        record = self.begin(base);
                        continue 'blocks;
                    }
                } else if let Some(close) = self.pass_quote(&mut record, text, at, dialect)? {
                    if close - base >= BLOCK {
                        base = close + 1;
                        continue 'blocks;
                    }
                    found &= !1 << (close - base);
                }
            }
            base += BLOCK;
        }
        if record.start() < text.len() {
            self.end_line::<PLAIN>(record, text, text.len(), dialect)?;
        }
        Ok(())
    }

    /// The start of the first line from `start` on that is no comment.
    #[cold]
    fn pass_comments(&mut self, text: &[u8], mut start: usize, dialect: &Dialect) -> usize {
        while let Some(mark) = dialect.comment_start(text, start) {
            let end = memchr2(b'\n', b'\r', &text[start..]).map_or(text.len(), |len| start + len);
            if !dialect.is_comment(&text[mark..end]) {
                break;
            }
            self.left_out.comment.get_or_insert(self.lines);
            self.lines += 1;
            start = next_line(text, end).min(text.len());
        }
        start
    }

    fn begin(&self, start: usize) -> Record {
        let line = self.lines;
        let first = self.ends.len() as u32;
        Record { line, start: start as u32, first, fields: 0, spans_lines: false }
    }

    /// Ends `record` at `at`, and begins the next.
    #[inline]
    fn end_line<const PLAIN: bool>(
        &mut self,
        record: Record,
        text: &[u8],
        at: usize,
        dialect: &Dialect,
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
            if self.ends.len() > record.first as usize && dialect.delimiter != b' ' {
                self.left_out.bare_delimiters.get_or_insert(record.line);
            }
            self.ends.truncate(record.first as usize);
        } else if !PLAIN && dialect.is_decoration(bytes) {
            self.ends.truncate(record.first as usize);
        } else {
            // Blanks at the end of a line have ended the last field already.
            let has_ended = !PLAIN
                && dialect.splits_at_blanks()
                && self.ends[record.first as usize..]
                    .last()
                    .is_some_and(|&end| text[end as usize..at].iter().all(|&byte| is_blank(byte)));
            if !has_ended {
                self.ends.push(at as u32);
            }
            self.records.push(Record { fields: self.ends.len() as u32 - record.first, ..record });
        }
        self.lines += 1;
        Ok(self.begin(next_line(text, at)))
    }

    /// Drops the records that are written just as one of `headers` is.
    pub(super) fn drop_headers(&mut self, text: &[u8], headers: &[String]) {
        let ends = &self.ends;
        let is_header = |record: &Record| {
            let end = ends[(record.first + record.fields - 1) as usize] as usize;
            let written = &text[record.start()..end];
            // Files that were joined end to end each bring their own byte-order mark.
            let written = written.strip_prefix("\u{feff}".as_bytes()).unwrap_or(written);
            let is_same = |header: &[u8]| header.first() == written.first() && header == written;
            headers.iter().any(|header| is_same(header.as_bytes()))
        };
        if !headers.is_empty()
            && let Some(first) = self.records.iter().find(|record| is_header(record))
        {
            self.left_out.header = Some(first.line);
            self.records.retain(|record| !is_header(record));
        }
    }

    /// Ends a JSON record, whose values are the members from `first` on.
    #[inline]
    pub(super) fn end_json_record(&mut self, line: u64, first: usize, start: usize, end: usize) {
        if !self.members[first..].is_sorted_by(|a, b| a.column < b.column) {
            // Of two values under one name the last counts, as in most readers.
            let mut members = self.members.split_off(first);
            members.reverse();
            members.sort_by_key(|member| member.column);
            members.dedup_by_key(|member| member.column);
            self.members.extend(members);
        }
        let fields = (self.members.len() - first) as u32;
        let start = start as u32;
        self.members.push(Member { column: u32::MAX, start, end: end as u32 });
        self.records.push(Record { line, start, first: first as u32, fields, spans_lines: false });
    }

    /// Where the field that the quote at `at` opens is closed, if it opens one.
    #[inline]
    fn pass_quote(
        &mut self,
        record: &mut Record,
        text: &[u8],
        at: usize,
        dialect: &Dialect,
    ) -> Result<Option<usize>, Fault> {
        let close = match dialect.judge_quote(text, at) {
            Quote::ClosedAt(close) => close,
            Quote::Literal => return Ok(None),
            Quote::Faulty(fault) => return Err(fault),
        };
        // Both line ends are below the space, and this test is the cheaper for a short field.
        if !dialect.is_sheet()
            && text[at..close].iter().fold(false, |low, &byte| low | (byte < b' '))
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

    /// A JSON record's value in a column as it is written, which is empty if it has none.
    #[inline(always)]
    pub(super) fn member<'a>(&self, text: &'a str, record: &Record, column: usize) -> &'a str {
        let members = &self.members[record.first as usize..][..record.fields()];
        let member = match members.get(column) {
            Some(member) if member.column as usize == column => member,
            _ => match members.binary_search_by_key(&column, |member| member.column as usize) {
                Ok(at) => &members[at],
                Err(_) => return "",
            },
        };
        &text[member.start as usize..member.end as usize]
    }

    /// A record as it is written, without its line end.
    pub(super) fn written<'a>(&self, text: &'a str, record: &Record) -> &'a str {
        let past_fields = (record.first + record.fields) as usize;
        let end = match self.members.get(past_fields) {
            Some(whole) => whole.end,
            None => self.ends[past_fields - 1],
        };
        &text[record.start()..end as usize]
    }
}

/// Where the line after the one that ends at `end` starts.
pub(super) fn next_line(text: &[u8], end: usize) -> usize {
    end + 1 + usize::from(text[end..].starts_with(b"\r\n"))
}

/// The number of line ends.
pub(super) fn count_lines(text: &[u8]) -> u64 {
    memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n")).count() as u64
}

/// A bit for each delimiter, quote or line end among the first [`BLOCK`] bytes.
#[inline]
fn marks(text: &[u8], delimiter: u8, quote: u8) -> u64 {
    match text.first_chunk() {
        Some(block) => block_marks(block, delimiter, quote),
        None => portable_marks(text, delimiter, quote),
    }
}

fn portable_marks(bytes: &[u8], delimiter: u8, quote: u8) -> u64 {
    let mut flags = [0; BLOCK];
    for (flag, &byte) in flags.iter_mut().zip(bytes) {
        *flag = u8::from((byte == delimiter) | (byte == quote) | (byte == b'\n') | (byte == b'\r'));
    }
    // The product gathers the low bits of eight bytes in its top byte.
    let gather =
        |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rfold(0, |marks, word| marks << 8 | gather(word))
}

#[cfg(not(target_arch = "x86_64"))]
fn block_marks(block: &[u8; BLOCK], delimiter: u8, quote: u8) -> u64 {
    portable_marks(block, delimiter, quote)
}

#[cfg(target_arch = "x86_64")]
#[inline]
fn block_marks(block: &[u8; BLOCK], delimiter: u8, quote: u8) -> u64 {
    use std::arch::x86_64::*;
    let lanes: [__m128i; 4] = bytemuck::cast(*block);
    lanes.iter().rfold(0, |marks, &lane| {
        // SAFETY: these need only SSE2, which every x86-64 processor has.
        let found = unsafe {
            let is = |byte: u8| _mm_cmpeq_epi8(lane, _mm_set1_epi8(byte as i8));
            let line_ends = _mm_or_si128(is(b'\n'), is(b'\r'));
            _mm_movemask_epi8(_mm_or_si128(line_ends, _mm_or_si128(is(delimiter), is(quote))))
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
            assert_eq!(block_marks(&block, b';', b'"'), portable_marks(&block, b';', b'"'));
        }
    }
}
