//! What may a piece of work use? Threads, memory and files, and a way to report and to be stopped.

mod context;
mod parallel;
mod resources;
mod threads;
mod work;

pub(crate) use context::{Context, LEAST_MEMORY};
pub(crate) use parallel::{into_inner, lock, pieces};
pub use resources::{Progress, Resources};
pub(crate) use work::Counter;
