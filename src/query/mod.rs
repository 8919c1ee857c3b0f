//! What can be asked? The library's entry points, which join phase 1 to phase 2.

mod answer;
pub(crate) mod choosing;
mod combos;
mod computed;
mod coordinates;
mod cube;
mod front;
mod groups;
mod listing;
mod options;
#[cfg(feature = "bindings")]
pub(crate) mod parts;
mod published;
mod resolve;
mod scene;
mod skyline;
mod skyline_answer;
mod store;
mod subspace;
mod table;
pub(crate) mod tabular;
mod why;

pub use answer::{Count, Report, Rows};
pub use combos::{ComboSearch, Combos};
pub(crate) use coordinates::Coordinate;
pub(crate) use cube::ChosenSkylines;
pub use cube::Cube;
pub use groups::{Family, Groups};
pub use listing::Sets;
pub use options::Query;
#[cfg(feature = "bindings")]
pub(crate) use resolve::MAX_CRITERIA;
pub(crate) use scene::Weighing;
pub use skyline_answer::Skyline;
pub use store::{ColumnInfo, Ingest, Store, StoreInfo};
pub use subspace::{Signature, Subspace};
pub use table::Table;
pub use tabular::{AnswerBatch, AnswerTable};
pub use why::{Dominator, Explanation, Swap, Verdict};
