//! The rows of a skyline, band or set of layers, in the table's order. A long list goes to disk.

use crate::Result;
use crate::files::TempFile;
use crate::runtime::Context;
use std::borrow::Cow;
use std::ops::Range;

/// The list may keep one part in this many of the memory budget.
const BUDGET_SHARE: usize = 8;
/// The most rows that are read back from the file at a time.
const CHUNK_ROWS: usize = 1 << 16;
const ROW_BYTES: usize = size_of::<u64>() + size_of::<u32>();

/// Consecutive members.
#[derive(Clone, Debug, Default)]
pub(super) struct Chunk {
    /// Ascending.
    pub ids: Vec<u64>,
    /// Each row's number of dominators, or its layer.
    pub levels: Vec<u32>,
}

/// Members by ascending id. They can be read any number of times.
#[derive(Default)]
pub(super) struct Members {
    /// The earlier members, if they were too many for memory.
    file: Option<TempFile>,
    /// Where each chunk is in the file: its ids, then its levels.
    spilled: Vec<Range<u64>>,
    latest: Chunk,
    len: u64,
}

impl Members {
    /// Members that are in memory already.
    pub(super) fn new(ids: Vec<u64>, levels: Vec<u32>) -> Self {
        Self { len: ids.len() as u64, latest: Chunk { ids, levels }, ..Self::default() }
    }

    /// Appends members whose ids ascend from those before.
    #[cfg_attr(not(test), allow(dead_code, reason = "phase 1 holds its answer in memory"))]
    pub(super) fn extend(&mut self, ids: &[u64], levels: &[u32], context: &Context) -> Result<()> {
        self.len += ids.len() as u64;
        self.latest.ids.extend_from_slice(ids);
        self.latest.levels.extend_from_slice(levels);
        if self.latest.ids.len() * ROW_BYTES <= context.memory / BUDGET_SHARE {
            return Ok(());
        }
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(context.files.temp()?),
        };
        let Chunk { ids, levels } = &mut self.latest;
        for (ids, levels) in ids.chunks(CHUNK_ROWS).zip(levels.chunks(CHUNK_ROWS)) {
            let start = file.append(bytemuck::cast_slice(ids))?;
            file.append(bytemuck::cast_slice(levels))?;
            self.spilled.push(start..file.len());
        }
        ids.clear();
        levels.clear();
        Ok(())
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The members in order. Those in memory come as one chunk, which may be long or empty.
    pub(super) fn chunks(&self) -> impl Iterator<Item = Result<Cow<'_, Chunk>>> + Send {
        let spilled = self.file.iter().flat_map(|file| {
            self.spilled.iter().map(move |bytes| read_chunk(file, bytes).map(Cow::Owned))
        });
        spilled.chain([Ok(Cow::Borrowed(&self.latest))])
    }

    /// All the members at once. The caller has made sure that they fit in memory.
    pub(super) fn load(&self) -> Result<Cow<'_, Chunk>> {
        if self.file.is_none() {
            return Ok(Cow::Borrowed(&self.latest));
        }
        let mut all = Chunk::default();
        for chunk in self.chunks() {
            let chunk = chunk?;
            all.ids.extend_from_slice(&chunk.ids);
            all.levels.extend_from_slice(&chunk.levels);
        }
        Ok(Cow::Owned(all))
    }
}

fn read_chunk(file: &TempFile, bytes: &Range<u64>) -> Result<Chunk> {
    let rows = (bytes.end - bytes.start) as usize / ROW_BYTES;
    let mut chunk = Chunk { ids: vec![0; rows], levels: vec![0; rows] };
    let levels_start = bytes.start + size_of_val(&chunk.ids[..]) as u64;
    file.read_at(bytes.start, bytemuck::cast_slice_mut(&mut chunk.ids))?;
    file.read_at(levels_start, bytemuck::cast_slice_mut(&mut chunk.levels))?;
    Ok(chunk)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Resources;

    #[test]
    fn members_read_back_from_disk_in_order() {
        let context = Context::new(&Resources::new().memory(1 << 20));
        let ids: Vec<u64> = (0..150_001).map(|row| 3 * row).collect();
        let levels: Vec<u32> = ids.iter().map(|&id| id as u32 % 7).collect();
        let mut members = Members::default();
        for (ids, levels) in ids.chunks(70_000).zip(levels.chunks(70_000)) {
            members.extend(ids, levels, &context).unwrap();
        }
        assert!(context.files.pages_written() > 0);
        let all = members.load().unwrap();
        assert!(members.len() == 150_001 && all.ids == ids && all.levels == levels);
    }
}
