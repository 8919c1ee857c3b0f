//! What every kind of input offers to the engine.

use crate::message::Message;
use crate::runtime::Context;
use crate::value::{Batch, Column, Extent, Field, MAX_COLUMNS, Schema};
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};

/// A table that is read from start to end: files, a pipe, or columns in memory.
///
/// Types may be inferred, so [`Self::schema`] can change after `settle`, `scan` or `fetch`. Names
/// and their order never do, and a type only ever widens.
pub(crate) trait Source: Send + Sync {
    fn schema(&self) -> Schema;

    /// The number of rows, if it is known without reading them.
    fn rows(&self) -> Option<u64>;

    /// A number of rows that the table very likely reaches, found without reading them.
    fn least_rows(&self) -> u64 {
        self.rows().unwrap_or(0)
    }

    /// How the files were understood.
    fn detected(&self) -> Vec<Detected> {
        Vec::new()
    }

    /// Whether its types are inferred from text, and not declared.
    fn is_text(&self) -> bool {
        false
    }

    /// Reads a column of text cells verbatim from now on.
    fn keep_text(&self, _column: usize) {}

    /// The currency or percent sign that a column's values carry.
    fn unit(&self, _column: usize) -> Option<&'static str> {
        None
    }

    /// Gives a notice if a column that names groups reads two spellings as one value.
    fn check_labels(&self, _column: usize, _context: &Context) -> Result<()> {
        Ok(())
    }

    /// Gives a firm type to any of `columns` that the sample left open (no value yet, or a spelling
    /// that reads two ways), by reading as far as it takes.
    fn settle(&self, _columns: &[usize], _context: &Context) -> Result<()> {
        Ok(())
    }

    /// Hands every row to `visit` once, in batches, from several threads and in any order.
    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass>;

    /// As [`Self::scan`], but a file that `admits` rules out is only counted.
    fn scan_admitted(
        &self,
        request: &Request<'_>,
        _admits: &Admits<'_>,
        context: &Context,
        visit: &Visitor<'_>,
    ) -> Result<Pass> {
        self.scan(request, context, visit)
    }

    /// The given columns of the given rows, whose 1-based numbers ascend. A column comes back in a
    /// wider type than the schema had if those rows need it.
    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>>;

    /// Where a row is, for an error message: `hotels.csv, line 12`.
    fn locate(&self, row: u64, context: &Context) -> Message;
}

/// Takes a batch, and returns the ascending indices of its rows that may be fetched later. That is
/// a hint: a source may hold on to those rows to spare itself a second pass.
pub(crate) type Visitor<'a> = dyn Fn(&Batch) -> Result<Vec<u32>> + Sync + 'a;

/// Says whether any row could matter whose values lie within the given extents, one for each
/// requested column. `None` stands for any value; any column may also have missing values.
pub(crate) type MayMatter<'a> = dyn Fn(&[Option<Extent>]) -> bool + Sync + 'a;

/// Says whether any row of a file could matter. It gets a column of one row for each requested
/// column that has one value throughout the file.
pub(crate) type Admits<'a> = dyn Fn(&[Option<Column>]) -> bool + Sync + 'a;

/// One thing that was found out about a file, such as its delimiter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Detected {
    pub what: &'static str,
    pub value: String,
}

impl Detected {
    pub(super) fn new(what: &'static str, value: impl ToString) -> Self {
        Self { what, value: value.to_string() }
    }
}

/// What a scan should read.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// Distinct columns, in the order that batches should have them.
    pub columns: &'a [usize],
    /// Lets a source skip the parts that its statistics rule out. They still count as rows.
    pub may_matter: Option<&'a MayMatter<'a>>,
}

impl Request<'_> {
    /// A table's parts in the order to read them. A sorted table has its best rows at one end, and
    /// a scan that prunes is far quicker if it meets them early, so the last part comes second.
    pub(super) fn arrange<T>(&self, parts: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut parts = Vec::from_iter(parts);
        if let ([_, rest @ ..], Some(_)) = (&mut parts[..], self.may_matter) {
            rest.rotate_right(rest.len().min(1));
        }
        parts
    }
}

/// How a scan ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    /// Every batch had the schema's types, and the table has this many rows.
    Complete { rows: u64 },
    /// A value did not fit its column's type. The schema is now wider; scan again from the start.
    Widened,
}

/// The schema of a table that declares its own columns, with their names made distinct.
pub(super) fn typed_schema(table: &str, fields: Vec<Field>) -> Result<Schema> {
    if fields.len() > MAX_COLUMNS {
        return Err(Error::limit(format!(
            "{table} has {} columns, and the most is {MAX_COLUMNS}; leave some out",
            fields.len()
        )));
    }
    let names: Vec<_> = fields.iter().map(|field| field.name.clone()).collect();
    let renamed = distinct_names(&names).into_iter().zip(fields);
    Ok(Schema { fields: renamed.map(|(name, field)| Field { name, ..field }).collect() })
}

/// Makes headers into names that all differ. A blank one is named after its position.
pub(super) fn distinct_names(headers: &[String]) -> Vec<String> {
    let given: HashSet<&str> = headers.iter().map(String::as_str).collect();
    let mut taken = HashSet::new();
    let mut last_suffixes: HashMap<String, usize> = HashMap::new();
    let name = |(column, header): (usize, &String)| {
        let stem = if header.is_empty() { format!("c{}", column + 1) } else { header.clone() };
        let suffix = last_suffixes.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while (name != *header && given.contains(name.as_str())) || !taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    };
    headers.iter().enumerate().map(name).collect()
}
