//! Merging sorted runs with a loser tree.

use super::READ;
use crate::Result;
use crate::files::TempFile;
use std::ops::Range;
use std::sync::Arc;

/// The part of a run that is not yet read: words in memory, or bytes of a file.
pub(super) enum Run {
    Memory(Arc<Vec<u64>>, Range<usize>),
    File(Arc<TempFile>, Range<u64>),
}

impl Run {
    /// Replaces `block` with the next `words` words, or as many as are left.
    fn read(&mut self, words: usize, block: &mut Vec<u64>) -> Result<()> {
        match self {
            Self::Memory(all, rest) => {
                let end = rest.end.min(rest.start + words);
                block.clear();
                block.extend_from_slice(&all[rest.start..end]);
                rest.start = end;
            }
            Self::File(file, rest) => {
                block.resize(words.min((rest.end - rest.start) as usize / 8), 0);
                file.read_at(rest.start, bytemuck::cast_slice_mut(block))?;
                rest.start += 8 * block.len() as u64;
            }
        }
        Ok(())
    }
}

struct Cursor {
    run: Run,
    block: Vec<u64>,
    at: usize,
}

/// A run and its first word. A finished run's is the largest, and ties are looked at in full.
#[derive(Clone, Copy)]
struct Player {
    first: u64,
    run: usize,
}

/// Sorted records, handed out a block at a time.
pub(crate) struct Sorted {
    width: usize,
    block_words: usize,
    cursors: Vec<Cursor>,
    /// The winner, then the loser of each match. Run `r` enters below match `(runs + r) / 2`.
    tree: Vec<Player>,
    output: Vec<u64>,
}

impl Sorted {
    pub(super) fn new(runs: Vec<Run>, width: usize) -> Result<Self> {
        let block_words = (READ / 8).next_multiple_of(width);
        let mut cursors: Vec<_> =
            runs.into_iter().map(|run| Cursor { run, block: Vec::new(), at: 0 }).collect();
        cursors
            .iter_mut()
            .try_for_each(|cursor| cursor.run.read(block_words, &mut cursor.block))?;
        let tree = vec![Player { first: 0, run: 0 }; cursors.len()];
        let mut sorted = Self { width, block_words, cursors, tree, output: Vec::new() };
        if !sorted.tree.is_empty() {
            sorted.tree[0] = sorted.play(1);
        }
        Ok(sorted)
    }

    /// Plays the matches below `node`, and returns their winner.
    fn play(&mut self, node: usize) -> Player {
        if let Some(run) = node.checked_sub(self.cursors.len()) {
            return self.player(run);
        }
        let a = self.play(2 * node);
        let b = self.play(2 * node + 1);
        let (winner, loser) = if self.beats(b, a) { (b, a) } else { (a, b) };
        self.tree[node] = loser;
        winner
    }

    #[inline]
    fn player(&self, run: usize) -> Player {
        let Cursor { block, at, .. } = &self.cursors[run];
        Player { first: block.get(*at).copied().unwrap_or(u64::MAX), run }
    }

    #[inline]
    fn head(&self, run: usize) -> Option<&[u64]> {
        let Cursor { block, at, .. } = &self.cursors[run];
        block.get(*at..*at + self.width)
    }

    #[inline]
    fn beats(&self, a: Player, b: Player) -> bool {
        if a.first != b.first {
            return a.first < b.first;
        }
        self.head(a.run).is_some_and(|a| self.head(b.run).is_none_or(|b| a < b))
    }

    /// The next whole records, laid end to end.
    pub(crate) fn next_block(&mut self) -> Result<Option<&[u64]>> {
        self.output.clear();
        if let [only] = &mut self.cursors[..] {
            std::mem::swap(&mut self.output, &mut only.block);
            only.run.read(self.block_words, &mut only.block)?;
        } else if !self.tree.is_empty() {
            self.merge_block()?;
        }
        Ok((!self.output.is_empty()).then_some(&self.output))
    }

    /// As [`Self::next_block`], giving the block away. It is empty at the end.
    pub(crate) fn take_block(&mut self) -> Result<Vec<u64>> {
        self.next_block()?;
        Ok(std::mem::take(&mut self.output))
    }

    /// Whether the records come from several runs, and so take work to hand out.
    pub(crate) fn is_merged(&self) -> bool {
        self.cursors.len() > 1
    }

    fn merge_block(&mut self) -> Result<()> {
        self.output.reserve(self.block_words);
        let mut winner = self.tree[0];
        while self.output.len() < self.block_words {
            let cursor = &mut self.cursors[winner.run];
            // Records of the commonest widths are copied without a call.
            match cursor.block.get(cursor.at..cursor.at + self.width) {
                Some(&[word]) => self.output.push(word),
                Some(&[a, b, c]) => self.output.extend_from_slice(&[a, b, c]),
                Some(record) => self.output.extend_from_slice(record),
                None => break,
            }
            cursor.at += self.width;
            if cursor.at == cursor.block.len() {
                cursor.run.read(self.block_words, &mut cursor.block)?;
                cursor.at = 0;
            }
            winner = self.player(winner.run);
            let mut node = (self.cursors.len() + winner.run) / 2;
            while node > 0 {
                let rival = self.tree[node];
                let upset = self.beats(rival, winner);
                self.tree[node] = std::hint::select_unpredictable(upset, winner, rival);
                winner = std::hint::select_unpredictable(upset, rival, winner);
                node /= 2;
            }
        }
        self.tree[0] = winner;
        Ok(())
    }
}
