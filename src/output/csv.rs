//! Comma- and tab-separated lines, quoted as in RFC 4180.

use super::text::{printable, push_value};
use crate::Value;

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub delimiter: u8,
    /// Whether to leave alone text that a spreadsheet would run.
    pub raw: bool,
    /// Whether to spell out control codes.
    pub terminal: bool,
}

impl Dialect {
    pub(super) fn push_line(&self, values: &[Value<'_>], out: &mut String) {
        if let [Value::Missing | Value::Text("")] = values {
            // Readers skip blank lines.
            return out.push_str("\"\"\n");
        }
        values.iter().for_each(|value| self.push_cell(value, out));
        Self::end_line(out);
    }

    /// Appends a value and a delimiter.
    #[inline]
    pub(super) fn push_cell(&self, value: &Value<'_>, out: &mut String) {
        match value {
            Value::Text(text) if self.terminal => self.push_text(&printable(text), out),
            Value::Text(text) => self.push_text(text, out),
            _ => push_value(value, out),
        }
        out.push(self.delimiter.into());
    }

    /// Replaces the delimiter after the last cell.
    #[inline]
    pub(super) fn end_line(out: &mut String) {
        out.pop();
        out.push('\n');
    }

    fn push_text(&self, text: &str, out: &mut String) {
        let guard = if !self.raw && is_formula(text) { "'" } else { "" };
        if text.bytes().any(|byte| byte == self.delimiter || matches!(byte, b'"' | b'\n' | b'\r')) {
            out.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
        } else {
            out.extend([guard, text]);
        }
    }
}

/// Whether a spreadsheet might evaluate the text. A leading apostrophe stops it.
pub(super) fn is_formula(text: &str) -> bool {
    let start = text.trim_start_matches(|c: char| c.is_whitespace() && !matches!(c, '\t' | '\r'));
    match start.as_bytes().first() {
        Some(b'=' | b'@' | b'\t' | b'\r') => true,
        Some(b'+' | b'-') => start.trim_end() != "-" && !is_number(start.trim_end()),
        _ => false,
    }
}

fn is_number(text: &str) -> bool {
    // The digit rules out "-inf" and "+nan", which a spreadsheet would look up as names.
    text.parse::<f64>().is_ok() && text.contains(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use Value::*;

    const PLAIN: Dialect = Dialect { delimiter: b',', raw: false, terminal: false };

    fn line(dialect: &Dialect, values: &[Value<'_>]) -> String {
        let mut out = String::new();
        dialect.push_line(values, &mut out);
        out
    }

    #[test]
    fn only_what_needs_quotes_gets_them() {
        let values = [Text("a,b"), Missing, Text("6\" x"), Text("1\n2"), Text("a b"), Float(-1.5)];
        assert_eq!(line(&PLAIN, &values), "\"a,b\",,\"6\"\" x\",\"1\n2\",a b,-1.5\n");
        assert_eq!(line(&PLAIN, &[Missing]), "\"\"\n");
    }

    #[test]
    fn formulas_are_defused_unless_raw() {
        for text in ["=1+1", "  =A1", "+A1", "-2+3", "@SUM(A1)", "\tx", "-inf", "--"] {
            assert_eq!(line(&PLAIN, &[Text(text)]), format!("'{text}\n"));
            assert_eq!(line(&Dialect { raw: true, ..PLAIN }, &[Text(text)]), format!("{text}\n"));
        }
        for text in ["-", "-007", "+1.5e3", " -2 ", "a=b"] {
            assert_eq!(line(&PLAIN, &[Text(text)]), format!("{text}\n"));
        }
        assert_eq!(line(&PLAIN, &[Text("=MAX(1,2)")]), "\"'=MAX(1,2)\"\n");
    }

    #[test]
    fn a_terminal_gets_no_control_codes_even_when_raw() {
        let dialect = Dialect { raw: true, terminal: true, ..PLAIN };
        assert_eq!(line(&dialect, &[Text("\x1b[2J\n")]), "\\u{1b}[2J\\n\n");
    }
}
