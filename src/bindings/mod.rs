//! What do bindings for other languages need from inside the crate? Foreign memory in, Arrow in and
//! out, and phase 1 alone.
//!
//! None of this is part of the stable API. It changes with the Python package and with Arrow.

mod batch;
mod figure;
mod matrix;
mod options;

pub use crate::input::array::Element;
pub use crate::message::{Part, Setting};
pub use crate::options::{Given, Shape};
pub use crate::output::plot::{Command, GivenOption, Language};
pub use crate::query::parts::{Pruned, Purpose, Usage, left_out_notices, prune, usage};
pub use batch::{ArrowAnswer, cube_rows, explained_rows};
pub use figure::Drawable;
pub use matrix::{depths_of_columns, hypervolume_of_columns};
pub use options::{Keyword, implied_size, keywords, query_of, read_options_of};

use crate::input::arrow;
use crate::runtime::{Context, LEAST_MEMORY};
use crate::{ArrayColumn, Mention, Message, Resources, Result, Table, units};
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::SchemaRef;
use std::sync::Arc;

/// A view of `len` elements, the first at `start` and each `stride` bytes after the one before.
///
/// # Safety
///
/// For as long as `owner` lives, all the elements must be initialised, lie within one allocation
/// and be readable from any thread. Nothing may write to them during a query.
pub unsafe fn strided_column(
    name: String,
    element: Element,
    start: *const u8,
    stride: isize,
    len: usize,
    owner: Arc<dyn Send + Sync>,
) -> ArrayColumn {
    // SAFETY: the contracts are the same.
    unsafe { ArrayColumn::from_raw(name, element, start, stride, len, owner) }
}

/// The table made of Arrow batches, which are not copied.
pub fn table_of_batches(schema: SchemaRef, batches: Vec<RecordBatch>) -> Result<Table> {
    Ok(Table::from_source(arrow::source(schema, batches)?, Context::default()))
}

/// Reads an Arrow stream to its end. What does not fit in half the memory budget goes to disk.
pub fn table_of_stream(
    reader: Box<dyn RecordBatchReader + Send>,
    resources: &Resources,
) -> Result<Table> {
    let context = Context::new(resources);
    Ok(Table::from_source(arrow::stream(reader, &context)?, context))
}

/// Reads a memory budget such as `512MiB` as the command line does, unless it is too small.
pub fn parse_memory(text: &str) -> Option<u64> {
    units::parse_size(text).filter(|&bytes| bytes >= LEAST_MEMORY)
}

/// The pieces of a message, for wording it in another language's terms.
pub fn parts(message: &Message) -> &[Part] {
    message.parts()
}

/// What a message says that an option is set to.
pub fn setting(mention: &Mention) -> &Setting {
    mention.setting()
}

/// `a`, `a or b`, `a, b or c`.
pub fn alternatives(choices: &[String]) -> String {
    units::alternatives(choices)
}
