//! Skylines, bands and layers of any size, within the memory budget.
//!
//! A scan's rows are first *pruned*: by the kernel's collector or, in a table of many parts, part by
//! part ([`parts`]). Usually few are left, and those are the answer. Rows that pruning cannot hold,
//! or would not thin, go on a [`pile`] instead, which sorts them on disk if it must. In sorted order
//! a row's dominators all come before it, so its level is found as it goes by ([`sorted`]).
//!
//! Pruning is sound whatever rows it sees together, because a row that is kept has only kept rows
//! above it.

mod answer;
mod guards;
#[cfg(any(test, feature = "bindings"))]
mod in_memory;
mod members;
mod parts;
mod passes;
mod pile;
mod reader;
mod records;
mod sink;
mod sorted;
#[cfg(test)]
mod tests;

#[cfg(feature = "bindings")]
pub(crate) use in_memory::{Matrix, rank_at_once};
pub(crate) use members::{Chunk, Members};

use crate::Result;
use crate::kernel::{Keep, Points, Rule};
use crate::scan::{Access, Partition, Scanned, Spec};
use members::MembersBuilder;
use sink::{Rows, SkylineSink};

/// Which rows are wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wanted {
    /// A band or some layers.
    pub keep: Keep,
    /// Whether only the first of equal rows is.
    pub distinct: bool,
}

impl Wanted {
    /// The rule that prunes for this. A band must keep enough equal rows to count them.
    pub(crate) fn rule(self) -> Rule {
        let twins = match self.keep {
            _ if !self.distinct => usize::MAX,
            Keep::Band(band) => band as usize,
            _ => 1,
        };
        Rule { twins, ..Rule::new(self.keep) }
    }
}

/// The rows of an answer.
pub(crate) struct Found {
    pub members: Members,
    /// Their points in the same order, if those were at hand.
    pub points: Option<Points>,
}

/// Scans a table for the wanted rows. The user is told of rows that were skipped.
pub(crate) fn find(access: &Access<'_>, spec: &Spec, wanted: Wanted) -> Result<(Found, Scanned)> {
    let mut spec = spec.clone();
    let rows = match &spec.partition {
        Partition::Whole if access.is_store() => Rows::OfStore,
        Partition::Whole => Rows::OfFiles,
        Partition::By(columns) if !access.has_few_parts(columns)? => {
            spec.partition = Partition::Keyed(columns.clone());
            Rows::InKeyedParts
        }
        _ => Rows::InNumberedParts,
    };
    let start = |strips| Ok(SkylineSink::new(strips, rows, wanted, access.context));
    let (sink, scanned) = access.scan(&spec, start)?;
    let found = sink.finish(access.row_numbers(scanned.total))?;
    access.note_left_out(&spec, scanned, found.members.len());
    Ok((found, scanned))
}

/// All of a store's `total` rows, which it keeps in another order.
pub(crate) fn every_row(access: &Access<'_>, total: u64) -> Result<Members> {
    let context = access.context.with_memory(access.context.memory / 4);
    let mut members = MembersBuilder::new(access.row_numbers(total), &context);
    access.ids_in_store(|ids| ids.into_iter().try_for_each(|id| members.add(id, 0)))?;
    members.finish()
}
