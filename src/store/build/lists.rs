//! Sorting a column into its list.

use super::feed::Feed;
use super::fences::{Depths, FenceBuilder, Fences};
use crate::Result;
use crate::files::CheckedWriter;
use crate::runtime::Context;
use crate::sort::Sorter;
use crate::store::SegmentReader;
use crate::store::list::{self, OldList};
use crate::value::Extent;
use foldhash::HashMap;

/// Up to this many distinct keys are counted rather than sorted.
const MOST_COUNTED: usize = 4096;
/// Counted keys are handed on this many at a time.
const BLOCK: usize = 1 << 15;

/// What is learnt from a list as it is written.
pub(super) struct ListSummary {
    pub fences: Fences,
    pub code_extents: Vec<Extent>,
}

/// Writes the list of a column. `old` is a base whose rows lead the feed, and whose list spares
/// them from being sorted again. `advance` is told of each number of keys written.
pub(super) fn write_list(
    feed: &dyn Feed,
    column: usize,
    depths: Depths,
    old: Option<&SegmentReader<'_>>,
    writer: &mut CheckedWriter,
    advance: &dyn Fn(usize) -> Result<()>,
    context: &Context,
) -> Result<ListSummary> {
    let old = old.and_then(|old| Some((old, old.entry.columns[column].list?)));
    let mut present = old.map_or(0, |(old, _)| old.rows as u64 - old.missing_count(column));
    let mut sorter = KeySorter::Counting(HashMap::default());
    for piece in old.map_or(0, |_| feed.base_pieces())..feed.pieces() {
        let values = feed.read(column, piece)?;
        let kept: Option<Vec<u64>> = values.missing().map(|_| values.present_keys().collect());
        let keys = kept.as_deref().unwrap_or(values.keys());
        present += keys.len() as u64;
        sorter.push(keys, context)?;
        context.check()?;
    }
    let mut fences = FenceBuilder::new(present, depths);
    let mut write = |keys: &[u64]| {
        advance(keys.len())?;
        fences.pass(keys);
        list::write(keys, writer)
    };
    match old {
        None => sorter.finish(&mut write)?,
        Some((old, section)) => {
            let mut old = OldList::new(old, column, section);
            sorter.finish(&mut |keys| old.merge(keys, &mut write))?;
            old.drain(&mut write)?;
        }
    }
    let code_extents = fences.code_extents(present < feed.rows());
    Ok(ListSummary { fences: fences.finish(), code_extents })
}

/// Sorts keys: by counting them while few are distinct, and by the external sort from then on.
enum KeySorter {
    Counting(HashMap<u64, usize>),
    Sorting(Box<Sorter>),
}

impl KeySorter {
    fn push(&mut self, keys: &[u64], context: &Context) -> Result<()> {
        let counts = match self {
            Self::Sorting(sorter) => return sorter.push(keys),
            Self::Counting(counts) => counts,
        };
        keys.iter().for_each(|&key| *counts.entry(key).or_default() += 1);
        if counts.len() > MOST_COUNTED {
            let mut sorter = Sorter::new(1, context);
            expand(counts, &mut |keys| sorter.push(keys))?;
            *self = Self::Sorting(Box::new(sorter));
        }
        Ok(())
    }

    /// Hands `visit` all the keys in order.
    fn finish(self, visit: &mut dyn FnMut(&[u64]) -> Result<()>) -> Result<()> {
        let mut sorted = match self {
            Self::Counting(counts) => return expand(&counts, visit),
            Self::Sorting(sorter) => sorter.finish()?,
        };
        while let Some(keys) = sorted.next_block()? {
            visit(keys)?;
        }
        Ok(())
    }
}

/// Hands `visit` each key, in order, as often as it was counted.
fn expand(counts: &HashMap<u64, usize>, visit: &mut dyn FnMut(&[u64]) -> Result<()>) -> Result<()> {
    let mut counts: Vec<(u64, usize)> = counts.iter().map(|(&key, &count)| (key, count)).collect();
    counts.sort_unstable();
    let mut block = Vec::new();
    for (key, mut count) in counts {
        while count > 0 {
            let taken = count.min(BLOCK - block.len());
            block.resize(block.len() + taken, key);
            count -= taken;
            if block.len() == BLOCK {
                visit(&block)?;
                block.clear();
            }
        }
    }
    visit(&block)
}
