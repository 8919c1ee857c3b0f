//! Columns that are only borrowed. A table has no lifetime, so the loan is ended at run time.

use super::values::{ArrayValue, Slice, Values};
use super::{ArrayColumn, Arrays, Source};
use crate::Result;
use std::fmt;
use std::sync::{Arc, PoisonError, RwLock};

/// A named column that is read in place, for [`Table::with_slices`](crate::Table::with_slices).
pub struct SliceColumn<'a> {
    name: String,
    values: Arc<dyn Values + 'a>,
}

impl<'a> SliceColumn<'a> {
    /// A column of numbers, booleans or text, or of `Option`s of them.
    pub fn new<T: ArrayValue>(name: impl Into<String>, values: &'a [T]) -> Self {
        Self { name: name.into(), values: Arc::new(Slice::new(values)) }
    }
}

impl fmt::Debug for SliceColumn<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::describe(f.debug_struct("SliceColumn"), &self.name, &*self.values)
    }
}

/// Takes the columns away from a source when it is dropped, once no thread is reading them.
struct Loan(Arc<RwLock<Option<Vec<ArrayColumn>>>>);

impl Drop for Loan {
    fn drop(&mut self) {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Calls `borrower` with the table made of `columns`. Afterwards that table fails to be read.
pub(crate) fn lend<T>(
    columns: Vec<SliceColumn<'_>>,
    borrower: impl FnOnce(Box<dyn Source>) -> T,
) -> Result<T> {
    let without_lifetime = |column: SliceColumn<'_>| {
        // SAFETY: only the lifetime changes. `Arrays` uses its columns under their lock alone, and
        // never clones one, and the loan drops them before this function returns or unwinds.
        let values: Arc<dyn Values + 'static> = unsafe { std::mem::transmute(column.values) };
        ArrayColumn { name: column.name, values }
    };
    let arrays = Arrays::new(columns.into_iter().map(without_lifetime).collect())?;
    let _loan = Loan(arrays.columns.clone());
    Ok(borrower(Box::new(arrays)))
}
