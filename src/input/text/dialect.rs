//! How a file writes its records: what ends a field, and what quotes, escapes and comments are.
//!
//! A quote opens a field only at its start, so `5'10"` is plain text. So is `"Big" Joe`, whose
//! quotes hide no delimiter or line end. Any other text after a closing quote is a fault, because
//! it is how a stray quote shows that has swallowed the fields after it.

use crate::input::settings::NO_BYTE;
use crate::parse;
use memchr::{memchr, memchr_iter, memchr2, memchr3, memrchr2};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// CSV and the like: every delimiter ends a field.
    Delimited,
    /// A run of spaces and tabs ends a field.
    Spaced,
    /// A tab or two spaces in a row end a field, so that one space can stand inside it.
    Aligned,
    /// Markdown and the like: pipes end fields, and lines of dashes are decoration.
    Boxed,
    /// A worksheet, in which each record is one line and may leave out its last fields.
    Sheet,
    /// JSON records, which [`super::json`] takes apart.
    Json,
}

/// Which lines are comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comments {
    None,
    /// Those that start with this byte.
    Marked(u8),
    /// Those in which a space or nothing follows the first `#`. Nothing else is known yet.
    Remarks,
    /// Those that start with `#` and could not be rows of a table of this shape.
    UnlikeRows {
        fields: usize,
        starts_with_values: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub kind: Kind,
    pub delimiter: u8,
    pub quote: u8,
    /// Within quotes, this byte makes a quote or itself plain text.
    pub escape: Option<u8>,
    /// Whether the escape also makes a delimiter plain text, outside quotes.
    pub escapes_delimiter: bool,
    pub comments: Comments,
    /// Whether spaces after a delimiter belong to it.
    pub padded: bool,
}

/// Why text cannot be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    UnclosedQuote,
    StrayQuote,
    TooLong,
    TooWide,
    TooDeep,
    /// JSON lacks what is named here.
    Expected(&'static str),
}

/// What a quote at the start of a field turns out to be.
pub(super) enum Quote {
    /// The field's text goes on to the quote at this offset.
    ClosedAt(usize),
    Literal,
    Faulty(Fault),
}

pub(super) fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

impl Dialect {
    pub(super) const fn new(delimiter: u8) -> Self {
        Self {
            kind: Kind::Delimited,
            delimiter,
            quote: b'"',
            escape: None,
            escapes_delimiter: false,
            comments: Comments::None,
            padded: false,
        }
    }

    pub(super) const fn of_kind(kind: Kind) -> Self {
        match kind {
            Kind::Spaced => Self { kind, ..Self::new(b' ') },
            Kind::Aligned => Self { kind, quote: NO_BYTE, ..Self::new(b' ') },
            Kind::Boxed => Self {
                kind,
                quote: NO_BYTE,
                escape: Some(b'\\'),
                escapes_delimiter: true,
                ..Self::new(b'|')
            },
            Kind::Delimited | Kind::Sheet | Kind::Json => Self { kind, ..Self::new(b',') },
        }
    }

    pub(super) fn is_sheet(&self) -> bool {
        self.kind == Kind::Sheet
    }

    pub(super) fn splits_at_blanks(&self) -> bool {
        matches!(self.kind, Kind::Spaced | Kind::Aligned)
    }

    /// Whether every delimiter outside quotes ends a field, and no escape changes a field's text.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        matches!(self.kind, Kind::Delimited | Kind::Sheet) && self.escape.is_none()
    }

    fn ends_field(&self, byte: u8) -> bool {
        byte == self.delimiter
            || byte == b'\n'
            || byte == b'\r'
            || (byte == b'\t' && self.splits_at_blanks())
    }

    fn is_padding(&self, byte: u8) -> bool {
        byte == b' ' && self.delimiter != b' '
    }

    /// Whether the delimiter at `at`, in a record that starts at `start`, ends a field.
    #[inline]
    pub(super) fn splits_at(&self, text: &[u8], start: usize, at: usize) -> bool {
        let starts_run = || at > start && !is_blank(text[at - 1]);
        match self.kind {
            Kind::Spaced => starts_run(),
            Kind::Aligned => {
                let is_wide = text[at] == b'\t' || text.get(at + 1).copied().is_some_and(is_blank);
                starts_run() && is_wide
            }
            _ if self.escapes_delimiter => {
                let before = text[start..at].iter().rev();
                before.take_while(|&&byte| Some(byte) == self.escape).count() % 2 == 0
            }
            _ => true,
        }
    }

    /// The byte that a comment starts with.
    pub(super) fn comment_mark(&self) -> u8 {
        match self.comments {
            Comments::None => NO_BYTE,
            Comments::Marked(mark) => mark,
            Comments::Remarks | Comments::UnlikeRows { .. } => b'#',
        }
    }

    /// Judges a line, given without its end.
    pub(super) fn is_comment(&self, line: &[u8]) -> bool {
        let Some(rest) = line.strip_prefix(&[self.comment_mark()]) else { return false };
        let is_remark = match rest.first() {
            None | Some(b' ' | b'#') => true,
            Some(b'\t') => self.delimiter != b'\t',
            Some(_) => false,
        };
        let Comments::UnlikeRows { fields, starts_with_values } = self.comments else {
            return is_remark || self.comments != Comments::Remarks;
        };
        if self.splits_at_blanks() || memchr_iter(self.delimiter, line).count() + 1 < fields {
            // A spreadsheet's #N/A is a missing value.
            let first = line.split(|&byte| self.ends_field(byte)).next().unwrap_or_default();
            let is_error = str::from_utf8(first).is_ok_and(parse::is_missing);
            return is_remark || (starts_with_values && !is_error);
        }
        is_remark && starts_with_values
    }

    /// Where the mark is, if the line at `start` may be a comment. Among columns that are aligned with
    /// blanks, a comment may be indented like them.
    #[inline(always)]
    pub(super) fn comment_start(&self, text: &[u8], start: usize) -> Option<usize> {
        let is_indent = |byte: &&u8| self.splits_at_blanks() && matches!(byte, b' ' | b'\t');
        let mark = start + text.get(start..)?.iter().take_while(is_indent).count();
        (text.get(mark) == Some(&self.comment_mark())).then_some(mark)
    }

    /// Whether a line only draws or surrounds a table, as `|:--|--:|` and `(3 rows)` do.
    pub(super) fn is_decoration(&self, line: &[u8]) -> bool {
        match self.kind {
            Kind::Boxed => is_rule(line) || !line.contains(&b'|'),
            Kind::Spaced | Kind::Aligned => {
                matches!(line.trim_ascii_start(), [b'-' | b'=', b'-' | b'=', ..])
                    && is_rule(line)
                    && line.windows(3).any(|three| three == b"---" || three == b"===")
            }
            _ => false,
        }
    }

    /// Judges the quote at `at`, which is not inside a quoted field.
    #[inline(always)]
    pub(super) fn judge_quote(&self, text: &[u8], at: usize) -> Quote {
        let is_boundary = |byte: Option<&u8>| byte.is_none_or(|&byte| self.ends_field(byte));
        if !is_boundary(text[..at].iter().rfind(|&&byte| !self.is_padding(byte))) {
            return Quote::Literal;
        }
        let mut close = at;
        loop {
            let rest = text.get(close + 1..).unwrap_or_default();
            let found = match self.escape {
                None => find(self.quote, rest),
                Some(escape) => memchr2(self.quote, escape, rest),
            };
            let Some(distance) = found else { return Quote::Faulty(Fault::UnclosedQuote) };
            close += 1 + distance;
            if text[close] == self.quote && text.get(close + 1) != Some(&self.quote) {
                break;
            }
            // An escape or a doubled quote takes the next byte with it.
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
    /// with a stray quote is all taken, for the index to report.
    pub(super) fn whole_records(&self, text: &[u8]) -> Option<usize> {
        // A line feed may yet follow a final carriage return.
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        let mut from = 0;
        let mut end = None;
        loop {
            let quote = find(self.quote, &text[from..]).map(|distance| from + distance);
            let unquoted = &text[from..quote.unwrap_or(text.len())];
            if !matches!(unquoted, &[byte] if byte == self.delimiter) {
                end = memrchr2(b'\n', b'\r', unquoted).map(|at| from + at + 1).or(end);
            }
            let Some(at) = quote else { return end };
            // A quote in a comment opens nothing.
            let line_start = end.unwrap_or(0);
            if from <= line_start
                && let Some(mark) = self.comment_start(text, line_start)
            {
                let Some(rest) = memchr2(b'\n', b'\r', &text[at..]) else { return end };
                if self.is_comment(&text[mark..at + rest]) {
                    from = at + rest;
                    continue;
                }
            }
            from = 1 + match self.judge_quote(text, at) {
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
        if !self.is_plain() {
            return self.unquote_unusual(field);
        }
        let quote = self.quote;
        match *field.as_bytes() {
            [first, ref inner @ .., last]
                if first == quote && last == quote && inner.iter().all(|&byte| byte != quote) =>
            {
                field[1..=inner.len()].into()
            }
            [first, ..] if first == quote || first == b' ' => self.unescape(field),
            _ => field.into(),
        }
    }

    fn unquote_unusual<'a>(&self, field: &'a str) -> Cow<'a, str> {
        let trimmed = field.trim_ascii();
        match self.kind {
            Kind::Delimited => self.unescape(field),
            Kind::Boxed => self.unescape(without_emphasis(trimmed)),
            _ if self.escapes_delimiter || trimmed.as_bytes().first() == Some(&self.quote) => {
                self.unescape(trimmed)
            }
            _ => trimmed.into(),
        }
    }

    fn unescape<'a>(&self, field: &'a str) -> Cow<'a, str> {
        if let Some(text) = self.quoted_text(field.trim_matches(' ')) {
            return text;
        }
        let field = if self.padded { field.trim_start_matches(' ') } else { field };
        match self.escape {
            Some(escape) if self.escapes_delimiter && field.as_bytes().contains(&escape) => {
                self.without_escapes(field, None).map_or(field.into(), Cow::Owned)
            }
            _ => field.into(),
        }
    }

    /// The text between a field's quotes, if it is quoted as it should be.
    pub(super) fn quoted_text<'a>(&self, field: &'a str) -> Option<Cow<'a, str>> {
        let quote = Some(self.quote).filter(u8::is_ascii).map(char::from)?;
        let inner = field.strip_prefix(quote)?.strip_suffix(quote)?;
        if !inner.bytes().any(|byte| byte == self.quote || Some(byte) == self.escape) {
            return Some(inner.into());
        }
        self.without_escapes(inner, Some(quote)).map(Cow::Owned)
    }

    /// Drops escapes and, between quotes of the kind `enclosing`, halves doubled quotes. It gives
    /// nothing if one stands alone.
    fn without_escapes(&self, written: &str, enclosing: Option<char>) -> Option<String> {
        let escape = self.escape.map(char::from);
        let is_special = |next: &char| {
            let specials = [Some(self.quote), Some(self.delimiter), self.escape];
            next.is_ascii() && specials.contains(&Some(*next as u8))
        };
        let mut text = String::with_capacity(written.len());
        let mut characters = written.chars().peekable();
        while let Some(character) = characters.next() {
            if Some(character) == escape {
                text.push(characters.next_if(is_special).unwrap_or(character));
            } else if Some(character) == enclosing {
                text.push(characters.next_if_eq(&character)?);
            } else {
                text.push(character);
            }
        }
        Some(text)
    }
}

/// Whether a line is made of dashes and the corners between them.
pub(super) fn is_rule(line: &[u8]) -> bool {
    line.iter().all(|byte| b"-=:|+ \t".contains(byte))
        && line.iter().any(|byte| b"-=".contains(byte))
}

/// A Markdown cell without the marks that make all of it bold or code.
fn without_emphasis(cell: &str) -> &str {
    let within = |mark: &str| {
        let inner = cell.strip_prefix(mark)?.strip_suffix(mark)?;
        (!inner.is_empty() && !inner.contains(mark)).then_some(inner)
    };
    within("**").or_else(|| within("`")).unwrap_or(cell)
}

/// The next quote is mostly a few bytes on, where a call to `memchr` costs more than the search.
#[inline]
fn find(quote: u8, text: &[u8]) -> Option<usize> {
    const ONES: u128 = u128::MAX / 0xff;
    let near = text.first_chunk().map_or(0, |&bytes| {
        let word = u128::from_le_bytes(bytes) ^ (ONES * u128::from(quote));
        // The lowest bit of this is in the first byte that is zero.
        word.wrapping_sub(ONES) & !word & (ONES << 7)
    });
    if near == 0 { memchr(quote, text) } else { Some(near.trailing_zeros() as usize / 8) }
}
