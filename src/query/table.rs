//! Opening a table.

use crate::input::{self, Source};
use crate::runtime::Context;
use crate::scan::Data;
use crate::store::{self, Snapshot};
use crate::value::Exposure;
use crate::{ArrayColumn, Field, ReadOptions, Resources, Result, SliceColumn};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Rows to put queries to: a store, some files, or columns in memory.
///
/// Opening reads little: a store's manifest, or the start of each file. Every query on files streams
/// them again. A store stays as it was when opened, whatever is appended later. Clones are cheap.
///
/// ```
/// use skysift::{Query, Table};
///
/// let hotels = Table::open("examples/hotels.csv")?;
/// let front = hotels.skyline(&Query::new().min(["price"]).max(["rating"]))?;
/// assert!(!front.rows().is_empty());
/// # Ok::<(), skysift::Error>(())
/// ```
#[derive(Clone)]
pub struct Table {
    pub(super) data: Arc<Data>,
    pub(super) resources: Resources,
    /// Holds the pages and notices of the opening, which count towards every query.
    pub(super) opening: Context,
}

impl Table {
    /// The store or the file at `path`, with everything about a file detected.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with([path], &ReadOptions::new(), &Resources::new())
    }

    /// One store, or any number of files, directories of files and patterns as one table. `-` is standard input.
    pub fn open_with(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Result<Self> {
        let paths = owned(paths);
        let opening = Context::new(resources);
        let data = match &paths[..] {
            [store] if store::is_store(store) => {
                Data::Store(Snapshot::open(store, &opening.files)?.into())
            }
            files => Data::Stream(open_files(files, options, &opening)?.into()),
        };
        if matches!(data, Data::Store(_)) && *options != ReadOptions::new() {
            opening.notice("options for reading files have no effect on a store");
        }
        Ok(Self { data: Arc::new(data), resources: resources.clone(), opening })
    }

    /// A table of named columns in memory, all of the same length.
    ///
    /// ```
    /// use skysift::{ArrayColumn, Query, Table};
    ///
    /// let table = Table::from_columns([
    ///     ArrayColumn::floats("price", vec![80.0, 95.0, 120.0]),
    ///     ArrayColumn::integers("stars", vec![3, 2, 5]),
    /// ])?;
    /// let front = table.skyline(&Query::new().min(["price"]).max(["stars"]))?;
    /// assert_eq!(front.rows().numbers(), [1, 3]);
    /// # Ok::<(), skysift::Error>(())
    /// ```
    pub fn from_columns(columns: impl IntoIterator<Item = ArrayColumn>) -> Result<Self> {
        Ok(Self::from_source(
            input::array::source(columns.into_iter().collect())?,
            Context::default(),
        ))
    }

    /// Calls `work` with a table of borrowed columns, which are not copied. Answers may outlive the
    /// call, but whatever reads the table after it gets an error.
    ///
    /// ```
    /// use skysift::{Query, SliceColumn, Table};
    ///
    /// let prices = [80.0, 95.0, 120.0];
    /// let stars = [Some(3), None, Some(5)];
    /// let columns = [SliceColumn::new("price", &prices), SliceColumn::new("stars", &stars)];
    /// let query = Query::new().min(["price"]).max(["stars"]);
    /// let front = Table::with_slices(columns, |table| table.skyline(&query))?;
    /// assert_eq!(front.rows().numbers(), [1, 3]);
    /// # Ok::<(), skysift::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the columns differ in length, or if `work` fails.
    pub fn with_slices<'a, T>(
        columns: impl IntoIterator<Item = SliceColumn<'a>>,
        work: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        input::array::lend(columns.into_iter().collect(), |source| {
            work(&Self::from_source(source, Context::default()))
        })?
    }

    /// The table in an `ArrowArrayStream` of the Arrow C stream interface, which any version of any
    /// Arrow library can make: in `arrow-rs` it is `FFI_ArrowArrayStream`. The stream is moved out
    /// and read to its end. Batches are not copied, until they pass half the memory budget and go to
    /// a temporary file.
    ///
    /// # Safety
    ///
    /// `stream` must point to a valid `ArrowArrayStream` that nothing else is using. Its arrays must
    /// be valid too, and readable and releasable from any thread.
    ///
    /// # Errors
    ///
    /// If the stream has been released, or fails.
    #[cfg(feature = "parquet")]
    pub unsafe fn from_arrow_stream(
        stream: *mut std::ffi::c_void,
        resources: &Resources,
    ) -> Result<Self> {
        use arrow_array::ffi_stream::RecordBatchStreamReader;

        // SAFETY: by contract this is a stream that may be moved out.
        let reader = unsafe { RecordBatchStreamReader::from_raw(stream.cast()) };
        let reader = reader.map_err(|error| {
            crate::Error::input(format!("cannot read this table as Arrow: {error}"))
                .caused_by(error)
        })?;
        let opening = Context::new(resources);
        let source = input::arrow::stream(Box::new(reader), &opening)?;
        Ok(Self::from_source(source, opening).with_resources(resources))
    }

    pub(crate) fn from_source(source: Box<dyn Source>, opening: Context) -> Self {
        Self { data: Arc::new(Data::Stream(source.into())), resources: Resources::new(), opening }
    }

    /// The same table, with other limits for its queries.
    #[must_use]
    pub fn with_resources(&self, resources: &Resources) -> Self {
        Self { resources: resources.clone(), ..self.clone() }
    }

    /// The columns. A text file's types come from a sample, and widen if a query finds they must.
    pub fn fields(&self) -> Vec<Field> {
        let mut fields = self.data.schema().fields;
        fields.retain(|field| field.exposure == Exposure::Shown);
        fields
    }

    pub(crate) fn schema(&self) -> crate::value::Schema {
        self.data.schema()
    }

    /// The context of one query.
    pub(super) fn context(&self) -> Context {
        self.opening.fork(&self.resources)
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("fields", &self.fields()).finish_non_exhaustive()
    }
}

pub(super) fn owned(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<PathBuf> {
    paths.into_iter().map(|path| path.as_ref().to_owned()).collect()
}

pub(super) fn open_files(
    paths: &[PathBuf],
    options: &ReadOptions,
    context: &Context,
) -> Result<Box<dyn Source>> {
    input::open(paths, &store::is_store, options, context)
}
