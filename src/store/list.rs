//! Sorted lists: a column's keys in ascending order, in blocks of byte-packed differences.
//!
//! A list holds values and no row references. All that is asked of it is the value at a position,
//! and so a compaction can merge it with new keys from start to end, with no random read.

use super::SegmentReader;
use super::manifest::Section;
use super::packed::{pack, unpack, width_of};
use crate::Result;
use crate::files::CheckedWriter;
use crate::value::Column;
use zerocopy::little_endian::{U16, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

const BLOCK: usize = 1024;
/// The system is asked for this many bytes of a list at a time.
const STRETCH: usize = 1 << 20;

#[derive(FromBytes, Immutable, IntoBytes, KnownLayout)]
#[repr(C)]
struct BlockHeader {
    first: U64,
    count: U16,
    /// The bytes in each difference.
    width: u8,
}

/// Appends keys that are no smaller than any written before.
pub(super) fn write(keys: &[u64], writer: &mut CheckedWriter) -> Result<()> {
    let mut bytes = Vec::new();
    for block in keys.chunks(BLOCK) {
        let differences = || block.windows(2).map(|pair| pair[1] - pair[0]);
        let width = width_of(differences().fold(0, |all, difference| all | difference));
        let count = block.len() as u16;
        let header =
            BlockHeader { first: block[0].into(), count: count.into(), width: width as u8 };
        bytes.extend_from_slice(header.as_bytes());
        pack(differences(), width, &mut bytes);
    }
    writer.write(&bytes)
}

/// Reads a list from start to end.
pub(super) struct ListReader<'a> {
    segment: &'a SegmentReader<'a>,
    section: Section,
    offset: usize,
    fetched: usize,
}

impl<'a> ListReader<'a> {
    pub(super) fn new(segment: &'a SegmentReader<'a>, section: Section) -> Self {
        Self { segment, section, offset: 0, fetched: 0 }
    }

    /// The next keys, if any are left.
    pub(super) fn next_block(&mut self) -> Result<Option<Vec<u64>>> {
        let Self { segment, section, offset, .. } = *self;
        if offset as u64 == section.length {
            return Ok(None);
        }
        if offset >= self.fetched {
            self.fetched = (section.length as usize).min(offset + STRETCH);
            segment.stretch::<u8>(section, offset..self.fetched)?;
        }
        let malformed = || segment.damaged(section, "a block of its list is malformed");
        let start = offset + size_of::<BlockHeader>();
        let header = BlockHeader::read_from_bytes(segment.slice(section, offset..start)?);
        let header = header.map_err(|_| malformed())?;
        let count = usize::from(header.count.get());
        let width = usize::from(header.width);
        if !(1..=BLOCK).contains(&count) || width > 8 {
            return Err(malformed());
        }
        self.offset = start + (count - 1) * width;
        let mut keys = vec![header.first.get(); count];
        let differences = unpack(segment.slice(section, start..self.offset)?, width, 0);
        for (index, difference) in differences.into_iter().enumerate() {
            keys[index + 1] = keys[index].saturating_add(difference);
        }
        Ok(Some(keys))
    }
}

/// The list of a base that is being compacted, to be merged with the deltas' sorted keys.
pub(super) struct OldList<'a> {
    reader: ListReader<'a>,
    column: usize,
    /// Keys that were read and are not yet merged.
    unmerged: std::vec::IntoIter<u64>,
    merged: Vec<u64>,
}

impl<'a> OldList<'a> {
    pub(super) fn new(segment: &'a SegmentReader<'a>, column: usize, section: Section) -> Self {
        Self {
            reader: ListReader::new(segment, section),
            column,
            unmerged: Vec::new().into_iter(),
            merged: Vec::new(),
        }
    }

    /// Merges in the next new keys, handing `write` whole blocks of the result.
    pub(super) fn merge(
        &mut self,
        new: &[u64],
        write: &mut impl FnMut(&[u64]) -> Result<()>,
    ) -> Result<()> {
        new.iter().try_for_each(|&key| {
            self.pass(key, write)?;
            self.push(key, write)
        })
    }

    /// Hands `write` all that is left.
    pub(super) fn drain(mut self, write: &mut impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        self.pass(u64::MAX, write)?;
        write(&self.merged)
    }

    /// Passes on the old keys up to `most`.
    fn pass(&mut self, most: u64, write: &mut impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        loop {
            match self.unmerged.as_slice().first() {
                Some(&key) if key > most => return Ok(()),
                Some(&key) => {
                    self.unmerged.next();
                    self.push(key, write)?;
                }
                None => {
                    let Some(keys) = self.reader.next_block()? else { return Ok(()) };
                    let segment = self.reader.segment;
                    let keys = Column::from_keys(
                        segment.entry.columns[self.column].kind,
                        keys,
                        Vec::new(),
                    );
                    self.unmerged = Vec::from(segment.widen(self.column, keys)?.keys()).into_iter();
                }
            }
        }
    }

    #[inline]
    fn push(&mut self, key: u64, write: &mut impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        if self.merged.last().is_some_and(|&last| last > key) {
            return Err(self
                .reader
                .segment
                .damaged(self.reader.section, "its list is out of order"));
        }
        if self.merged.len() == 32 * BLOCK {
            write(&self.merged)?;
            self.merged.clear();
        }
        self.merged.push(key);
        Ok(())
    }
}
