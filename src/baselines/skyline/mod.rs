//! Published algorithms for `skyline`.

pub(super) mod bnl;
mod sfs;

use super::presort::Presort;
use crate::files::Spool;
use crate::kernel::{Keep, Strip};
use crate::message::{message, option};
use crate::runtime::{Context, Counter, into_inner, lock};
use crate::{Error, Result};
use bnl::Bnl;
use std::sync::Mutex;

const COUNTERS: &[Counter] = &[Counter::DominanceTests];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Bnl,
    Sfs,
}

/// One run of an algorithm. It takes rows from any number of threads, in any order.
pub(crate) struct Run {
    state: State,
    context: Context,
}

enum State {
    Bnl(Box<Mutex<Bnl>>),
    Sfs(Box<Presort>, sfs::Filter),
}

impl Run {
    pub(crate) fn new(
        method: Method,
        dimensions: usize,
        keep: Keep,
        context: &Context,
    ) -> Result<Self> {
        let sfs = |filter| State::Sfs(Box::new(Presort::new(dimensions, context)), filter);
        let state = match (method, keep) {
            (Method::Bnl, Keep::Band(band)) => {
                State::Bnl(Box::new(Mutex::new(Bnl::new(dimensions, band, context))))
            }
            (Method::Bnl, Keep::Layers(_)) => {
                let able = option("algorithm").one_of(&["sfs", "auto"]);
                return Err(Error::usage(message!["bnl cannot find layers; use ", able]));
            }
            (Method::Sfs, Keep::Band(band)) => sfs(sfs::Filter::band(dimensions, band)),
            (Method::Sfs, Keep::Layers(last)) => sfs(sfs::Filter::layers(dimensions, last)),
            (_, Keep::Unbeaten) => {
                return Err(Error::usage("bnl and sfs cannot find a cube; use bnls or sfss"));
            }
        };
        Ok(Self { state, context: context.clone() })
    }

    /// Offers the rows of `strips`, a strip per dimension. `ids` gives a row's id.
    pub(crate) fn offer(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &dyn Fn(u32) -> Result<u64>,
    ) -> Result<()> {
        match &self.state {
            State::Bnl(bnl) => self.context.count_work(COUNTERS, || lock(bnl).offer(strips, ids)),
            State::Sfs(presort, _) => presort.offer(strips, ids),
        }
    }

    /// The id of each kept row, ascending, with its dominators or its layer (from one).
    pub(crate) fn finish(self) -> Result<Vec<(u64, u32)>> {
        let Answer(mut rows) = self.context.count_work(COUNTERS, || match self.state {
            State::Bnl(bnl) => into_inner(*bnl).finish(),
            State::Sfs(presort, filter) => sfs::run(*presort, filter),
        })?;
        rows.sort_unstable();
        Ok(rows)
    }
}

/// The rows that a window may hold. It gets a quarter of the memory, and the answer gets half.
fn window_rows(row_bytes: usize, context: &Context) -> usize {
    (context.memory / 4 / row_bytes).max(1)
}

/// A list for the rows that a full window turns away.
fn overflow_spool(width: usize, context: &Context) -> Spool<u64> {
    Spool::new(width, context.memory / 16, &context.files)
}

/// The ids and levels of the rows that are known to stay.
#[derive(Default)]
struct Answer(Vec<(u64, u32)>);

impl Answer {
    fn push(&mut self, id: u64, level: u32, context: &Context) -> Result<()> {
        self.0.push((id, level));
        let narrow = || {
            message![
                "use fewer criteria, a smaller band or number of layers, or a ",
                option("where"),
                " filter"
            ]
        };
        context.require_memory(2 * size_of_val(&self.0[..]), "the rows of the answer", narrow)
    }
}

#[cfg(test)]
pub(super) mod tests;
