//! Making and looking after stores.

use super::Table;
use super::table::{open_files, owned};
use crate::input::{Census, ColumnCensus, Source};
use crate::message::Notice;
use crate::options::strings;
use crate::runtime::Context;
use crate::scan::Data;
use crate::store::{self, Snapshot};
use crate::{Error, Field, ReadOptions, Resources, Result, Value};
use std::path::{Path, PathBuf};

/// How to make a store.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Ingest {
    min: Vec<String>,
    max: Vec<String>,
    force: bool,
    has_every_column: bool,
}

impl Ingest {
    /// Stores even the columns that are there only for the asking, so that each keeps its place.
    pub(super) fn with_every_column(self) -> Self {
        Self { has_every_column: true, ..self }
    }

    /// Presorts every orderable column in both directions, and replaces nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Presorts these columns for minimising, and only the columns so named. That makes scans
    /// shorter; other queries are still right, but read more.
    pub fn min(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.min.extend(strings(columns));
        self
    }

    /// As [`Self::min`], for maximising.
    pub fn max(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.max.extend(strings(columns));
        self
    }

    /// Whether to replace a store that is there already. Nothing else is ever replaced.
    pub fn force(mut self, force: bool) -> Self {
        self.force = force;
        self
    }
}

/// The place of a store: a directory that holds a table presorted for queries.
///
/// Each write is atomic and durable, and fails if another is under way. Queries may run meanwhile.
///
/// ```
/// use skysift::{Ingest, Query, Store, Table};
///
/// let directory = tempfile::tempdir()?;
/// let store = Store::at(directory.path().join("hotels"));
/// store.ingest(&Table::open("examples/hotels.csv")?, &Ingest::new())?;
/// let groups = store.table()?.groups(&Query::new().min(["price"]).max(["rating"]), 3)?;
/// println!("{} groups of three", groups.count()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Store {
    path: PathBuf,
    resources: Resources,
}

/// What a store holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoreInfo {
    /// The version of its format.
    pub format_version: u32,
    /// Its rows, those in deltas included.
    pub rows: u64,
    /// The appended parts that are not yet merged into the presorted base.
    pub deltas: usize,
    /// The rows in those.
    pub delta_rows: u64,
    /// The size of its files.
    pub bytes: u64,
    /// Its columns.
    pub columns: Vec<ColumnInfo>,
    /// What the write that returned this wants the user to know.
    pub notices: Vec<String>,
    /// The same notices as data.
    pub notice_details: Vec<Notice>,
    /// The pages of 4 KiB that the call which returned this has read, temporary files included.
    pub pages_read: u64,
    /// Those that it has written.
    pub pages_written: u64,
}

/// One column of a store.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ColumnInfo {
    /// Its name and type.
    pub field: Field,
    /// Whether it is presorted for minimising.
    pub presorted_min: bool,
    /// Whether it is presorted for maximising.
    pub presorted_max: bool,
    /// The rows that have no value in it.
    pub missing: u64,
    /// Its least value, which for text is [`Value::Missing`].
    pub least: Value<'static>,
    /// Its greatest value.
    pub greatest: Value<'static>,
}

impl ColumnInfo {
    pub(crate) fn of_file(ColumnCensus { field, missing, extent }: ColumnCensus) -> Self {
        let value = |key: Option<u64>| key.map_or(Value::Missing, |key| field.kind.value(key));
        let least = value(extent.map(|extent| extent.low));
        let greatest = value(extent.map(|extent| extent.high));
        Self { field, presorted_min: false, presorted_max: false, missing, least, greatest }
    }
}

impl Table {
    /// Reads a table of files whole. Gives what it holds, and the notices of that reading.
    pub(crate) fn census(&self) -> Result<(Census, Vec<String>)> {
        let context = self.context();
        let census = Census::take(stream(self)?, &context)?;
        Ok((census, context.notices()))
    }
}

impl Store {
    /// The store that is, or will be, at `path`. Nothing is read yet.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), resources: Resources::new() }
    }

    /// The same store, with other limits for its writes and queries.
    #[must_use]
    pub fn with_resources(&self, resources: &Resources) -> Self {
        Self { path: self.path.clone(), resources: resources.clone() }
    }

    /// Its directory.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The store as it is now, to put queries to.
    pub fn table(&self) -> Result<Table> {
        let opening = Context::new(&self.resources);
        let data = Data::Store(Snapshot::open(&self.path, &opening.files)?.into()).into();
        Ok(Table { data, resources: self.resources.clone(), opening })
    }

    /// Makes the store from a table of files or of columns in memory.
    pub fn ingest(&self, table: &Table, options: &Ingest) -> Result<StoreInfo> {
        let context = table.opening.fork(&self.writing(store::parent(&self.path)));
        self.ingest_from(|| stream(table), options, &context)
    }

    /// As [`Self::ingest`], opening the files only once the destination is known to be free.
    pub fn ingest_files(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        read: &ReadOptions,
        options: &Ingest,
    ) -> Result<StoreInfo> {
        let context = Context::new(&self.writing(store::parent(&self.path)));
        self.ingest_from(|| open_files(&owned(paths), read, &context), options, &context)
    }

    pub(super) fn ingest_from<S>(
        &self,
        open: impl FnOnce() -> Result<S>,
        options: &Ingest,
        context: &Context,
    ) -> Result<StoreInfo>
    where
        S: std::ops::Deref<Target = dyn Source>,
    {
        let Ingest { min, max, force, has_every_column } = options;
        let wishes = store::Wishes { min, max, force: *force, has_every_column: *has_every_column };
        store::ingest(open, &self.path, wishes, context)?;
        self.describe(context)
    }

    /// Adds a table's rows, matching columns by name, at a cost that follows the new rows. Once
    /// appended rows make up 5% of the store, they are merged in as by [`Self::compact`].
    pub fn append(&self, table: &Table) -> Result<StoreInfo> {
        let context = table.opening.fork(&self.writing(self.path.clone()));
        store::append(|_| stream(table), &self.path, &context)?;
        self.describe(&context)
    }

    /// As [`Self::append`]. The store's types guide how text files are read, so that a column of
    /// text stays text even if the new rows hold only digits.
    pub fn append_files(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        read: &ReadOptions,
    ) -> Result<StoreInfo> {
        let context = Context::new(&self.writing(self.path.clone()));
        let mut read = read.clone();
        let open = |schema: crate::value::Schema| {
            read.expected = schema.fields;
            open_files(&owned(paths), &read, &context)
        };
        store::append(open, &self.path, &context)?;
        self.describe(&context)
    }

    /// Merges all appended rows into the presorted base.
    pub fn compact(&self) -> Result<StoreInfo> {
        let context = Context::new(&self.writing(self.path.clone()));
        store::compact(&self.path, &context)?;
        self.describe(&context)
    }

    /// Describes the store from its manifest.
    pub fn info(&self) -> Result<StoreInfo> {
        self.describe(&Context::new(&self.resources))
    }

    /// Reads the whole store, and checks every checksum, bound and sort order.
    pub fn verify(&self) -> Result<StoreInfo> {
        let context = Context::new(&self.resources);
        let snapshot = Snapshot::open(&self.path, &context.files)?;
        store::verify(&snapshot, &context)?;
        Ok(info(&snapshot, &context))
    }

    /// The resources of a write, whose temporary files go to `directory` unless the caller chose one.
    fn writing(&self, directory: PathBuf) -> Resources {
        Resources {
            temp_dir: self.resources.temp_dir.clone().or(Some(directory)),
            ..self.resources.clone()
        }
    }

    /// After a write this must not fail for a passing reason, so its reads are not the write's.
    fn describe(&self, context: &Context) -> Result<StoreInfo> {
        Ok(info(&Snapshot::open(&self.path, &Context::default().files)?, context))
    }
}

pub(super) fn stream(table: &Table) -> Result<&(dyn Source + 'static)> {
    match &*table.data {
        Data::Stream(source) => Ok(&**source),
        Data::Store(_) => Err(Error::usage(
            "a store takes its rows from files or from memory, not from another store",
        )),
    }
}

fn info(snapshot: &Snapshot, context: &Context) -> StoreInfo {
    let manifest = &snapshot.manifest;
    let column = |(column, field): (usize, Field)| {
        let entry = &manifest.columns[column];
        let extent = manifest.extent(column, false);
        let value = |key: Option<u64>| key.map_or(Value::Missing, |key| entry.kind.value(key));
        ColumnInfo {
            field,
            presorted_min: entry.min,
            presorted_max: entry.max,
            missing: manifest.missing(column),
            least: value(extent.map(|extent| extent.low)),
            greatest: value(extent.map(|extent| extent.high)),
        }
    };
    StoreInfo {
        format_version: manifest.version,
        rows: manifest.rows(),
        deltas: manifest.segments.len() - 1,
        delta_rows: manifest.rows() - manifest.segments[0].rows,
        bytes: snapshot.bytes(),
        columns: manifest.schema().fields.into_iter().enumerate().map(column).collect(),
        notices: context.notices(),
        notice_details: context.notice_details(),
        pages_read: context.files.pages_read(),
        pages_written: context.files.pages_written(),
    }
}
