//! Reading sorted records a block at a time, while another thread merges the next block.

use super::records::Layout;
use crate::runtime::Context;
use crate::sort::Sorted;
use crate::{Error, Result};
use std::sync::mpsc::sync_channel;

/// The blocks that may wait between the two threads.
const BLOCKS_AHEAD: usize = 8;

/// Gives the next block of records, which is empty at the end.
type NextBlock<'a> = dyn FnMut() -> Result<Vec<u64>> + 'a;

pub(super) struct Reader<'a> {
    next_block: &'a mut NextBlock<'a>,
    block: Vec<u64>,
    /// The words of the block that were consumed.
    consumed: usize,
}

impl Reader<'_> {
    /// Some of the next records, whole. There are none only at the end.
    pub(super) fn peek(&mut self) -> Result<&[u64]> {
        if self.consumed == self.block.len() {
            self.block = (self.next_block)()?;
            self.consumed = 0;
        }
        Ok(&self.block[self.consumed..])
    }

    pub(super) fn consume(&mut self, words: usize) {
        self.consumed += words;
    }
}

/// Lends `work` a reader of so many sorted rows, which reports its progress.
pub(super) fn read(
    mut sorted: Sorted,
    rows: u64,
    layout: Layout,
    context: &Context,
    work: impl FnOnce(&mut Reader<'_>) -> Result<()>,
) -> Result<()> {
    let is_merged = sorted.is_merged();
    let mut done = 0;
    let mut next_block = move || {
        let block = sorted.take_block()?;
        context.progress("ranking", done, rows)?;
        done += (block.len() / layout.width()) as u64;
        Ok(block)
    };
    if context.threads == 1 || !is_merged {
        return work(&mut Reader { next_block: &mut next_block, block: Vec::new(), consumed: 0 });
    }
    std::thread::scope(|scope| {
        let (sender, receiver) = sync_channel::<Result<Vec<u64>>>(BLOCKS_AHEAD);
        // It ends after the last block or an error, or once `work` has stopped listening.
        let merge = move || {
            loop {
                let block = next_block();
                let is_last = !block.as_ref().is_ok_and(|block| !block.is_empty());
                if sender.send(block).is_err() || is_last {
                    return;
                }
            }
        };
        std::thread::Builder::new().spawn_scoped(scope, merge).map_err(|error| {
            Error::limit(format!("cannot start a thread: {error}; use fewer threads"))
        })?;
        let mut receive = move || receiver.recv().unwrap_or_else(|_| Ok(Vec::new()));
        work(&mut Reader { next_block: &mut receive, block: Vec::new(), consumed: 0 })
    })
}
