//! Pictures of answers, as self-contained SVG or as an interactive page. The same input gives the same bytes.

mod assemble;
mod cells;
mod cube;
mod figure;
mod front;
mod labels;
mod lines;
mod page;
mod parallel;
mod scale;
mod scatter;
mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod ticks;

pub(crate) use assemble::Subject;
pub(crate) use cube::cube;
pub use figure::Figure;
use front::{Front, Mark};
pub(crate) use page::MOST_ITEMS;
pub use page::{Command, GivenOption, Language};

use crate::ColumnType;
use cells::Cells;

/// A criterion to draw.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub label: String,
    /// How to print its values, which are as [`Value::as_f64`](crate::Value::as_f64) gives them.
    pub kind: ColumnType,
    pub maximise: bool,
    /// If there are any, the names of the values 0, 1, 2 and so on.
    pub levels: Vec<String>,
}

impl Axis {
    fn preference(&self) -> &'static str {
        let is_moment =
            matches!(self.kind, ColumnType::Date | ColumnType::Time | ColumnType::Timestamp { .. });
        match (is_moment, self.maximise) {
            (true, true) => "later is better",
            (true, false) => "earlier is better",
            (false, true) => "higher is better",
            (false, false) => "lower is better",
        }
    }
}

/// At most `most` of the items, evenly spaced.
fn spaced<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (0..count).map(move |index| &items[index * items.len() / count])
}
