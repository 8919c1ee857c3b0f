//! A view of some text as records of cells.

use super::dialect::{Dialect, Kind};
use super::json;
use super::split::{Index, Record};
use std::borrow::Cow;

/// Whole records, and where their fields are.
#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    pub text: &'a str,
    pub index: &'a Index,
    pub dialect: Dialect,
}

impl<'a> Records<'a> {
    pub(super) fn all(&self) -> &'a [Record] {
        &self.index.records
    }

    pub(super) fn written(&self, record: &Record) -> &'a str {
        self.index.written(self.text, record)
    }

    #[inline(always)]
    pub(super) fn cell(&self, record: &Record, field: usize) -> Cow<'a, str> {
        if self.dialect.kind == Kind::Json {
            return json::cell(self.index.member(self.text, record, field));
        }
        self.dialect.unquote(self.index.field(self.text, record, field))
    }

    pub(super) fn cells(&self, record: &Record) -> impl Iterator<Item = Cow<'a, str>> {
        (0..record.fields()).map(move |field| self.cell(record, field))
    }

    /// Whether a record's first field is written in quotes.
    pub(super) fn starts_quoted(&self, record: &Record) -> bool {
        self.dialect.quoted_text(self.index.field(self.text, record, 0).trim()).is_some()
    }

    /// One cell of each of `records`, with its line.
    pub(super) fn column(
        &self,
        records: &[Record],
        field: usize,
    ) -> impl ExactSizeIterator<Item = (u64, Cow<'a, str>)> {
        records.iter().map(move |record| (record.line, self.cell(record, field)))
    }

    /// The number of fields up to the last that is not blank.
    pub(super) fn extent(&self, record: &Record) -> usize {
        let is_filled = |&field: &usize| !self.cell(record, field).trim().is_empty();
        (0..record.fields()).rfind(is_filled).map_or(0, |last| last + 1)
    }

    /// Whether a space follows every delimiter of the first few records, or else a quote does.
    pub(super) fn is_padded(&self, records: &[Record]) -> bool {
        records.iter().take(3).all(|record| {
            let mut fields =
                (1..record.fields()).map(|field| self.index.field(self.text, record, field));
            fields.all(|field| field.is_empty() || field.starts_with([' ', '"']))
        })
    }
}
