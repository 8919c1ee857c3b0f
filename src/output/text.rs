//! Text made safe to show, and cut to a width.

use crate::Value;
use std::borrow::Cow;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Whether a terminal might act on the character, or reorder the line because of it.
pub(super) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with control codes and bidirectional overrides spelled as escapes.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_control) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_control(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped.into()
}

/// The text in at most `width` terminal cells, ending in an ellipsis if some was left out.
pub(super) fn shortened(text: &str, width: usize) -> Cow<'_, str> {
    if text.width() <= width {
        return text.into();
    }
    let mut kept = String::new();
    let mut used = 0;
    for c in text.chars() {
        // The emoji selector has no width of its own, but doubles that of what it follows.
        used += if c == '\u{fe0f}' { 1 } else { c.width().unwrap_or(0) };
        if used >= width {
            break;
        }
        kept.push(c);
    }
    format!("{}…", kept.trim_end()).into()
}

/// Appends the printed form of a value.
#[inline]
pub(super) fn push_value(value: &Value<'_>, out: &mut String) {
    // Writing to a string cannot fail.
    let _ = value.print(out);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_codes_become_escapes() {
        assert_eq!(printable("a\n\x1b[2J\u{9b}\u{202e}é"), r"a\n\u{1b}[2J\u{9b}\u{202e}é");
        assert!(matches!(printable("東京 \"x\""), Cow::Borrowed(_)));
    }

    #[test]
    fn shortening_counts_cells() {
        assert_eq!(shortened("東京都庁", 6), "東京…");
        assert_eq!(shortened("e\u{301}e\u{301}ee", 3), "e\u{301}e\u{301}…");
        assert_eq!(shortened("abc", 3), "abc");
        for width in 1..12 {
            assert!(shortened("❤\u{fe0f}❤\u{fe0f}👩‍👩‍👧東京 abc", width).width() <= width);
        }
    }
}
