//! What a user can say about files to override what is detected.

use crate::options::grammar::{Parsed, parsed, switch, text, word_pair};
use crate::options::{Definition, options};
use crate::value::Field;
use std::sync::LazyLock;

options! {
    /// How to read text files and workbooks. Whatever is not set is detected.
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

    /// The ASCII character between fields.
    delimiter(char): Option<char> = parsed("CHAR", character)
        .help(r#"The character between fields, or "tab""#);

    /// The decimal mark, `.` or `,`. The other one may then separate thousands.
    decimal(char): Option<char> = parsed("CHAR", character).help("The decimal mark: . or ,");

    /// How to read a date such as 03/04/05: `dmy`, `mdy` or `ymd`.
    date_order(impl Into<String>): Option<String> = text("ORDER")
        .help("The order of a date like 03/04/2024: dmy, mdy or ymd");

    /// The encoding of text without a byte-order mark, such as `windows-1252` or `shift_jis`.
    encoding(impl Into<String>): Option<String> = text("NAME")
        .help("The text encoding, such as utf-16 or windows-1252");

    /// The sheet of a workbook, by name or 1-based number.
    sheet(impl Into<String>): Option<String> = text("NAME")
        .help("The sheet of a workbook, by name or number");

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
        "point" | "dot" => Ok('.'),
        _ => text.parse().or(Err("give one character")),
    }
}
