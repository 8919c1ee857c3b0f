//! Columns in the caller's memory as a source: NumPy arrays in either order, or Rust vectors.

mod strided;
#[cfg(test)]
mod tests;

pub use strided::Element;

use super::source::typed_schema;
use super::{Pass, Request, Source, Visitor};
use crate::message::{self, Message};
use crate::runtime::{Context, lock, pieces};
use crate::value::{Batch, Column, ColumnType, Field, Schema};
use crate::{Error, Result};
use std::fmt;
use std::iter::once;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use strided::Strided;

/// A named column of values in memory. Cloning it copies no values.
#[derive(Clone)]
pub struct ArrayColumn {
    name: String,
    values: Values,
}

#[derive(Clone)]
enum Values {
    Numbers(Strided),
    Text(Arc<Vec<String>>),
}

impl ArrayColumn {
    /// A view of `len` elements, the first at `start` and each `stride` bytes after the one before.
    /// The stride may be negative or zero, and the elements need not be aligned.
    ///
    /// # Safety
    ///
    /// For as long as `owner` lives, all the elements must be initialised, lie within one
    /// allocation and be readable from any thread. Nothing may write to them during a query.
    pub(crate) unsafe fn from_raw(
        name: impl Into<String>,
        element: Element,
        start: *const u8,
        stride: isize,
        len: usize,
        owner: Arc<dyn Send + Sync>,
    ) -> Self {
        let values = Values::Numbers(Strided { element, start, stride, len, _owner: owner });
        Self { name: name.into(), values }
    }

    /// A column of floats. NaN is a missing value.
    pub fn floats(name: impl Into<String>, values: Vec<f64>) -> Self {
        Self::owning(name.into(), Element::F64, values)
    }

    /// A column of signed integers.
    pub fn integers(name: impl Into<String>, values: Vec<i64>) -> Self {
        Self::owning(name.into(), Element::I64, values)
    }

    /// A column of unsigned integers.
    pub fn unsigned(name: impl Into<String>, values: Vec<u64>) -> Self {
        Self::owning(name.into(), Element::U64, values)
    }

    /// A column of booleans.
    pub fn booleans(name: impl Into<String>, values: Vec<bool>) -> Self {
        Self::owning(name.into(), Element::Bool, values)
    }

    /// A column of text.
    pub fn text(name: impl Into<String>, values: Vec<String>) -> Self {
        Self { name: name.into(), values: Values::Text(Arc::new(values)) }
    }

    /// `element` must describe `T`.
    fn owning<T: Send + Sync + 'static>(name: String, element: Element, values: Vec<T>) -> Self {
        let values = Arc::new(values);
        let (start, stride) = (values.as_ptr().cast(), size_of::<T>() as isize);
        // SAFETY: these are the vector's own elements, and nothing else has a handle on it.
        unsafe { Self::from_raw(name, element, start, stride, values.len(), values) }
    }

    fn len(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len,
            Values::Text(texts) => texts.len(),
        }
    }

    fn field(&self) -> Field {
        match &self.values {
            Values::Numbers(numbers) => Field::new(&self.name, numbers.element.kind()),
            Values::Text(_) => Field {
                why_text: Some("it was given as strings".into()),
                ..Field::new(&self.name, ColumnType::Text)
            },
        }
    }
}

impl fmt::Debug for ArrayColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArrayColumn")
            .field("name", &self.name)
            .field("type", &self.field().kind)
            .field("len", &self.len())
            .finish()
    }
}

/// The table made of `columns`, which must be equally long.
pub(crate) fn source(columns: Vec<ArrayColumn>) -> Result<Box<dyn Source>> {
    if let Some([one, other]) = columns.array_windows().find(|[a, b]| a.len() != b.len()) {
        return Err(Error::usage(format!(
            "columns {:?} and {:?} have {} and {} values; give them the same length",
            one.name,
            other.name,
            one.len(),
            other.len()
        )));
    }
    let schema = typed_schema("the table", columns.iter().map(ArrayColumn::field).collect())?;
    let rows = columns.first().map_or(0, ArrayColumn::len);
    Ok(Box::new(Arrays { schema, rows, columns }))
}

struct Arrays {
    schema: Schema,
    rows: usize,
    columns: Vec<ArrayColumn>,
}

impl Arrays {
    /// The given columns of the rows in `ranges`. `buffer` supplies memory for their keys.
    fn read(
        &self,
        ranges: impl Iterator<Item = Range<usize>> + Clone,
        columns: &[usize],
        mut buffer: impl FnMut() -> Vec<u64>,
    ) -> Vec<Column> {
        let read = |&column: &usize| match (&self.columns[column].values, buffer()) {
            (Values::Numbers(numbers), keys) => numbers.column(ranges.clone(), keys),
            (Values::Text(texts), _) => {
                let mut column = Column::new(ColumnType::Text);
                ranges.clone().flatten().for_each(|row| column.push_text(&texts[row]));
                column
            }
        };
        columns.iter().map(read).collect()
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
        let (done, total) = (AtomicU64::new(0), self.rows as u64);
        let used = Mutex::new(Vec::<Batch>::new());
        let parts = pieces(0..self.rows, Batch::rows_for(8 * request.columns.len()));
        context.map_each(request.arrange(parts), |rows| {
            let mut batch = lock(&used).pop().unwrap_or_default();
            batch.columns = self.read(once(rows.clone()), request.columns, batch.take_buffers());
            (batch.first_row, batch.rows) = (rows.start as u64 + 1, rows.len());
            visit(&batch)?;
            lock(&used).push(batch);
            let rows = rows.len() as u64;
            context.progress("reading", done.fetch_add(rows, Relaxed) + rows, total)
        })?;
        Ok(Pass::Complete { rows: total })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], _context: &Context) -> Result<Vec<Column>> {
        let ranges = rows.iter().map(|&row| row as usize - 1..row as usize);
        Ok(self.read(ranges, columns, || Vec::with_capacity(rows.len())))
    }

    fn locate(&self, row: u64, _context: &Context) -> Message {
        message::row(row)
    }
}
