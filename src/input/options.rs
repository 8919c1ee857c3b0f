//! What a user can say about files to override what is detected.

use crate::options::grammar::{Parsed, parsed, switch, text, whole, word_pair};
use crate::options::{Definition, options};
use crate::value::Field;
use std::sync::LazyLock;

/// Stands for runs of spaces where a delimiter is a character. It is the symbol for a space.
pub(super) const SPACES: char = '\u{2420}';

options! {
    /// How to read files. Whatever is not set is detected.
    ///
    /// ```
    /// let options = skysift::ReadOptions::new().delimiter(';').decimal(',').column_type("zip", "text");
    /// ```
    #[derive(PartialEq, Eq)]
    #[must_use]
    pub struct ReadOptions;

    /// Whether the first row names the columns. If not, they are `c1`, `c2` and so on.
    header(bool): Option<bool> =
        switch().named("no-header").map(|is_on| !is_on).command_line_only()
            .help("The first line is data, and the columns are c1, c2, ..."),
        switch()
            .help("The first line is the header, even if it looks like data")
            .conflicts_with(&["no-header"]);

    /// How many rows the header has. Their names are joined, as in `cost_mean`.
    header_rows(usize): Option<usize> = whole("N")
        .help("The rows of the header, whose names are joined");

    /// How many lines, or rows of a sheet, lie above the table.
    skip(usize): Option<usize> = whole("N").help("The lines above the table");

    /// The ASCII character between fields. See also [`Self::split_at_spaces`].
    delimiter(char): Option<char> = parsed("CHAR", character)
        .help(r#"The character between fields, "tab", or "spaces" for any run of them"#);

    /// The character around a field that holds a delimiter, or `none`.
    quote(impl Into<String>): Option<String> = text("CHAR")
        .help(r#"The character around fields, or "none""#);

    /// The character that makes a quote or a delimiter after it plain text, or `none`.
    escape(impl Into<String>): Option<String> = text("CHAR")
        .help(r#"The character that protects a quote or a delimiter, or "none""#);

    /// The character that starts a line to skip, or `none`.
    comment(impl Into<String>): Option<String> = text("CHAR")
        .help(r#"The character that starts a line to skip, or "none""#);

    /// The decimal mark, `.` or `,`. The other one may then separate thousands.
    decimal(char): Option<char> = parsed("CHAR", character).help("The decimal mark: . or ,");

    /// How to read a date such as 03/04/05: `dmy`, `mdy` or `ymd`.
    date_order(impl Into<String>): Option<String> = text("ORDER")
        .help("The order of a date like 03/04/2024: dmy, mdy or ymd");

    /// The encoding of text without a byte-order mark, such as `windows-1252` or `shift_jis`.
    encoding(impl Into<String>): Option<String> = text("NAME")
        .help("The text encoding, such as utf-16 or windows-1252");

    /// The sheet of a workbook or the member of a zip archive, by name or 1-based number.
    sheet(impl Into<String>): Option<String> = text("NAME")
        .help("The sheet of a workbook or the member of a zip archive, by name or number");

    /// Whether files, and JSON records, may differ in their columns. What one lacks is missing.
    union(bool): Option<bool> = switch()
        .help("Read files whose columns differ; what a file lacks is missing");

    types: Vec<(String, String)> = word_pair("COL=TYPE", "zip=text")
        .named("type")
        .keyword("types")
        .help("A column's type: text, integer, unsigned, float, boolean, date, time, timestamp or duration");

    /// The columns of the store that the files are appended to. Those of text are read verbatim;
    /// the other types are preferred where the values allow.
    expected: Vec<Field>;
}

impl ReadOptions {
    /// Detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes a column's type: `text`, `integer`, `unsigned`, `float`, `boolean`, `date`, `time`,
    /// `timestamp` or `duration`. A value that does not fit is then an error, in Parquet too.
    pub fn column_type(mut self, column: impl Into<String>, name: impl Into<String>) -> Self {
        self.types.push((column.into(), name.into()));
        self
    }

    /// Takes any run of spaces and tabs as the delimiter, as in aligned columns.
    pub fn split_at_spaces(self) -> Self {
        self.delimiter(SPACES)
    }

    /// Every option for reading files, in the order of the command line's help.
    pub(crate) fn table() -> &'static [Definition<Self>] {
        static TABLE: LazyLock<Vec<Definition<ReadOptions>>> =
            LazyLock::new(ReadOptions::definitions);
        &TABLE
    }
}

/// A character, or the name of one that is awkward to type.
fn character(text: &str) -> Parsed<char> {
    match text.to_ascii_lowercase().as_str() {
        "tab" | "\\t" => Ok('\t'),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "pipe" => Ok('|'),
        "space" => Ok(' '),
        "spaces" | "whitespace" => Ok(SPACES),
        "point" | "dot" => Ok('.'),
        _ => text.parse().or(Err("give one character")),
    }
}
