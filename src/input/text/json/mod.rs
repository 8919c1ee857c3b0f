//! JSON records: objects or arrays, one after another or within one array.
//!
//! Records are only taken apart here. Their values stay text, and get their types as the cells of
//! a CSV file do, so a number in a string is a number and a date is a date. The grammar is that of
//! RFC 8259, but any bare word is a value, since Python writes `NaN` and `Infinity`.

mod columns;
mod reshape;
mod scanner;
mod survey;

pub(super) use columns::Columns;
pub(super) use reshape::table_within;
pub(super) use scanner::{MAX_DEPTH, cell};
pub(super) use survey::Survey;

use memchr::{memchr2, memrchr_iter};
use scanner::Scanner;

/// So much of a file shows whether it is JSON, and of which kind.
pub(super) const SNIFFED: usize = 1024;

/// Whether text starts as JSON does, and not as a header such as `[id],[name]`.
pub(in crate::input) fn looks_like_json(head: &[u8]) -> bool {
    match head.trim_ascii_start() {
        // Single quotes are how Python prints a dict, which is best refused as faulty JSON.
        [b'{', rest @ ..] => matches!(rest.trim_ascii_start(), [] | [b'"' | b'\'' | b'}', ..]),
        text @ [b'[', rest @ ..] => {
            let mut scanner = Scanner::new(text);
            let is_whole = scanner.value(0).is_ok();
            let after = text[scanner.at..].trim_ascii_start();
            let innermost = rest.iter().find(|byte| !b"[ \t\r\n".contains(byte));
            let starts_well = innermost.is_none_or(|byte| b"{\"-0123456789]ntfNI".contains(byte));
            let is_open = after.is_empty()
                || innermost == Some(&b'{')
                || text.len() >= SNIFFED / 4 && scanner.at + 64 > text.len();
            starts_well && if is_whole { matches!(after, [] | [b'[', ..]) } else { is_open }
        }
        _ => false,
    }
}

/// The length of the `[` and the space before it, if the text is one array of records.
pub(super) fn array_opening(head: &[u8]) -> Option<usize> {
    let inside = head.trim_ascii_start().strip_prefix(b"[")?;
    matches!(inside.trim_ascii_start(), [b'{' | b'[' | b']', ..]).then(|| head.len() - inside.len())
}

/// Where the last record starts in text that goes on, unless that is also the first.
pub(super) fn whole_records(text: &[u8], is_array: bool) -> Option<usize> {
    // No string holds a line end, and within a record a comma would stand between these two.
    let is_between_records = |&at: &usize| {
        matches!(text.get(at + 1), Some(b'{' | b'['))
            && matches!(text[..at].trim_ascii_end(), [.., b'}' | b']'])
    };
    if !is_array && let Some(at) = memrchr_iter(b'\n', text).find(is_between_records) {
        return Some(at + 1);
    }
    let mut depth = 0usize;
    let mut has_record = false;
    let mut last_start = None;
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'"' => loop {
                let rest = text.get(at + 1..).unwrap_or_default();
                let Some(distance) = memchr2(b'"', b'\\', rest) else { return last_start };
                at += 1 + distance;
                if text[at] == b'"' {
                    break;
                }
                at += 1;
            },
            b'{' | b'[' => {
                if depth == 0 && std::mem::replace(&mut has_record, true) {
                    last_start = Some(at);
                }
                depth += 1;
            }
            b'}' | b']' if depth == 0 => break,
            b'}' | b']' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    last_start
}
