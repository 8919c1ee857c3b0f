//! What a user can say about files to override what is detected.

use crate::value::Field;

/// How to read text files and workbooks. Whatever is not set is detected.
///
/// ```
/// let options = skysift::ReadOptions::new().delimiter(';').decimal(',').column_type("zip", "text");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct ReadOptions {
    pub(crate) header: Option<bool>,
    pub(crate) delimiter: Option<char>,
    pub(crate) decimal: Option<char>,
    pub(crate) encoding: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) date_order: Option<String>,
    pub(crate) types: Vec<(String, String)>,
    /// The columns of the store that the files are appended to. Those of text are read verbatim;
    /// the other types are preferred where the values allow.
    pub(crate) expected: Vec<Field>,
}

impl ReadOptions {
    /// Detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether the first row names the columns. If not, they are `c1`, `c2` and so on.
    pub fn header(mut self, header: bool) -> Self {
        self.header = Some(header);
        self
    }

    /// The ASCII character between fields.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// The decimal mark, `.` or `,`. The other one may then separate thousands.
    pub fn decimal(mut self, mark: char) -> Self {
        self.decimal = Some(mark);
        self
    }

    /// The encoding of text without a byte-order mark, such as `windows-1252` or `shift_jis`.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// The sheet of a workbook, by name or 1-based number.
    pub fn sheet(mut self, sheet: impl Into<String>) -> Self {
        self.sheet = Some(sheet.into());
        self
    }

    /// How to read a date such as 03/04/05: `dmy`, `mdy` or `ymd`.
    pub fn date_order(mut self, order: impl Into<String>) -> Self {
        self.date_order = Some(order.into());
        self
    }

    /// Fixes a column's type: `text`, `integer`, `unsigned`, `float`, `boolean`, `date`, `time` or
    /// `timestamp`. A value that does not fit is then an error. This applies to Parquet too.
    pub fn column_type(mut self, column: impl Into<String>, name: impl Into<String>) -> Self {
        self.types.push((column.into(), name.into()));
        self
    }
}
