//! Columns in the caller's memory as a source: Rust vectors and slices, or NumPy arrays.

mod borrowed;
#[cfg(any(test, feature = "bindings"))]
mod strided;
#[cfg(test)]
mod tests;
mod values;

pub use borrowed::SliceColumn;
pub(crate) use borrowed::lend;
#[cfg(any(test, feature = "bindings"))]
pub use strided::Element;
pub use values::ArrayValue;

use super::source::typed_schema;
use super::{Pass, Request, Source, Visitor};
use crate::message::{self, Message};
use crate::runtime::{Context, lock, pieces};
use crate::value::{Batch, Column, ColumnType, Field, Schema};
use crate::{Error, Result};
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use values::{Ranges, Slice, Values};

/// A named column of values in memory. Cloning it copies no values.
#[derive(Clone)]
pub struct ArrayColumn {
    name: String,
    values: Arc<dyn Values>,
}

impl ArrayColumn {
    /// A column of numbers, booleans or text, or of `Option`s of them. The values are read where they
    /// are: in a `Vec`, an `Arc<[T]>` or whatever else owns a slice.
    ///
    /// ```
    /// let stars = skysift::ArrayColumn::new("stars", vec![Some(3), None, Some(5)]);
    /// ```
    pub fn new<T: ArrayValue + 'static>(
        name: impl Into<String>,
        values: impl AsRef<[T]> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), values: Arc::new(Slice::new(values)) }
    }

    /// A view of `len` elements, the first at `start` and each `stride` bytes after the one before.
    /// The stride may be negative or zero, and the elements need not be aligned.
    ///
    /// # Safety
    ///
    /// For as long as `owner` lives, all the elements must be initialised, lie within one
    /// allocation and be readable from any thread. Nothing may write to them during a query.
    #[cfg(any(test, feature = "bindings"))]
    pub(crate) unsafe fn from_raw(
        name: impl Into<String>,
        element: Element,
        start: *const u8,
        stride: isize,
        len: usize,
        owner: Arc<dyn Send + Sync>,
    ) -> Self {
        // SAFETY: the contracts are the same.
        let values = unsafe { strided::Strided::new(element, start, stride, len, owner) };
        Self { name: name.into(), values: Arc::new(values) }
    }

    /// A column of floats. NaN is a missing value.
    pub fn floats(name: impl Into<String>, values: Vec<f64>) -> Self {
        Self::new(name, values)
    }

    /// A column of signed integers.
    pub fn integers(name: impl Into<String>, values: Vec<i64>) -> Self {
        Self::new(name, values)
    }

    /// A column of unsigned integers.
    pub fn unsigned(name: impl Into<String>, values: Vec<u64>) -> Self {
        Self::new(name, values)
    }

    /// A column of booleans.
    pub fn booleans(name: impl Into<String>, values: Vec<bool>) -> Self {
        Self::new(name, values)
    }

    /// A column of text.
    pub fn text(name: impl Into<String>, values: Vec<String>) -> Self {
        Self::new(name, values)
    }

    #[cfg(feature = "bindings")]
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// Some ranges of its rows.
    #[cfg(feature = "bindings")]
    pub(crate) fn read(&self, ranges: Ranges<'_>) -> Column {
        self.values.read(ranges, Vec::new())
    }

    fn field(&self) -> Field {
        let kind = self.values.kind();
        let why_text = (kind == ColumnType::Text).then(|| "it was given as strings".into());
        Field { why_text, ..Field::new(&self.name, kind) }
    }
}

impl fmt::Debug for ArrayColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(f.debug_struct("ArrayColumn"), &self.name, &*self.values)
    }
}

fn describe(mut out: fmt::DebugStruct<'_, '_>, name: &str, values: &dyn Values) -> fmt::Result {
    out.field("name", &name).field("type", &values.kind()).field("len", &values.len()).finish()
}

/// The table made of `columns`, which must be equally long.
pub(crate) fn source(columns: Vec<ArrayColumn>) -> Result<Box<dyn Source>> {
    Ok(Box::new(Arrays::new(columns)?))
}

struct Arrays {
    schema: Schema,
    rows: usize,
    /// Borrowed columns are taken away when their loan ends, so none may be used outside the lock.
    columns: Arc<RwLock<Option<Vec<ArrayColumn>>>>,
}

impl Arrays {
    fn new(columns: Vec<ArrayColumn>) -> Result<Self> {
        let differ = |[a, b]: &&[ArrayColumn; 2]| a.values.len() != b.values.len();
        if let Some([one, other]) = columns.array_windows().find(differ) {
            return Err(Error::usage(format!(
                "columns {:?} and {:?} have {} and {} values; give them the same length",
                one.name,
                other.name,
                one.values.len(),
                other.values.len()
            )));
        }
        let schema = typed_schema("the table", columns.iter().map(ArrayColumn::field).collect())?;
        let rows = columns.first().map_or(0, |column| column.values.len());
        Ok(Self { schema, rows, columns: Arc::new(RwLock::new(Some(columns))) })
    }

    /// The given columns of the rows in `ranges`. `buffer` supplies memory for their keys.
    fn read(
        &self,
        ranges: Ranges<'_>,
        columns: &[usize],
        mut buffer: impl FnMut() -> Vec<u64>,
    ) -> Result<Vec<Column>> {
        let all = self.columns.read().unwrap_or_else(PoisonError::into_inner);
        let all = all.as_ref().ok_or_else(|| {
            Error::usage("this table's slices are no longer borrowed; use it within with_slices")
        })?;
        Ok(columns.iter().map(|&column| all[column].values.read(ranges, buffer())).collect())
    }
}

impl Source for Arrays {
    fn schema(&self) -> Schema {
        self.schema.clone()
    }

    fn rows(&self) -> Option<u64> {
        Some(self.rows as u64)
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        let done = AtomicU64::new(0);
        let total = self.rows as u64;
        let used = Mutex::new(Vec::<Batch>::new());
        let parts = pieces(0..self.rows, Batch::rows_for(8 * request.columns.len()));
        context.map_each(request.arrange(parts), |rows| {
            let mut batch = lock(&used).pop().unwrap_or_default();
            batch.columns =
                self.read(std::slice::from_ref(&rows), request.columns, batch.take_buffers())?;
            batch.first_row = rows.start as u64 + 1;
            batch.rows = rows.len();
            visit(&batch)?;
            lock(&used).push(batch);
            let rows = rows.len() as u64;
            context.progress("reading", done.fetch_add(rows, Relaxed) + rows, total)
        })?;
        Ok(Pass::Complete { rows: total })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], _context: &Context) -> Result<Vec<Column>> {
        let runs = rows.chunk_by(|row, next| row + 1 == *next);
        let ranges =
            Vec::from_iter(runs.map(|run| run[0] as usize - 1..run[run.len() - 1] as usize));
        self.read(&ranges, columns, || Vec::with_capacity(rows.len()))
    }

    fn locate(&self, row: u64, _context: &Context) -> Message {
        message::row(row)
    }
}
