//! The bytes of a segment's sections: a stretch at a time, or scattered.

use super::SegmentReader;
use crate::files::PAGE;
use crate::store::manifest::{Packed, Section};
use crate::store::packed::{unpack, unpack_one};
use crate::{Error, Result};
use std::ops::Range;

/// The bytes of some elements of an array.
#[inline]
fn bytes_of(elements: Range<usize>, width: usize) -> Range<u64> {
    let offset = |element: usize| (element as u64).saturating_mul(width as u64);
    offset(elements.start)..offset(elements.end)
}

#[inline]
fn bytes_of_one(element: u32, width: usize) -> Range<u64> {
    let start = u64::from(element) * width as u64;
    start..start + width as u64
}

impl<'a> SegmentReader<'a> {
    pub(in crate::store) fn damaged(
        &self,
        section: Section,
        what: impl std::fmt::Display,
    ) -> Error {
        self.pages[section.file].damaged(what)
    }

    /// Where some of a section's bytes are in its file.
    #[inline]
    fn locate(&self, section: Section, bytes: Range<u64>) -> Result<Range<u64>> {
        section
            .part(bytes)
            .ok_or_else(|| self.damaged(section, "an offset lies outside its section"))
    }

    /// Some elements of a section that holds an array.
    #[inline]
    pub(in crate::store) fn slice<T: bytemuck::Pod>(
        &self,
        section: Section,
        elements: Range<usize>,
    ) -> Result<&'a [T]> {
        let range = self.locate(section, bytes_of(elements, size_of::<T>()))?;
        // Sections start at multiples of eight in a page-aligned map, so the cast cannot fail.
        Ok(bytemuck::try_cast_slice(self.pages[section.file].bytes(range)?).unwrap_or_default())
    }

    /// As [`Self::slice`], for a stretch long enough to ask the system for in one go.
    pub(in crate::store) fn stretch<T: bytemuck::Pod>(
        &self,
        section: Section,
        elements: Range<usize>,
    ) -> Result<&'a [T]> {
        let range = self.locate(section, bytes_of(elements.clone(), size_of::<T>()))?;
        self.pages[section.file].prefetch(range);
        self.slice(section, elements)
    }

    /// A copy of a whole section that holds a short array.
    pub(super) fn copy<T: bytemuck::Pod>(&self, section: Section) -> Result<Vec<T>> {
        let range = self.locate(section, 0..section.length)?;
        let mut buffer = Vec::new();
        let bytes = self.pages[section.file].read(range, &mut buffer)?;
        Ok(bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
    }

    /// Asks the system for some bytes of a section, which later queries are likely to read again.
    pub(super) fn prefetch_to_keep(&self, section: Section, bytes: Range<usize>) {
        if let Some(range) = section.part(bytes_of(bytes, 1)) {
            self.pages[section.file].prefetch_to_keep(range);
        }
    }

    /// Asks the system for ascending ranges of a section.
    pub(super) fn announce_ranges(
        &self,
        section: Section,
        ranges: impl Iterator<Item = Range<u64>>,
    ) {
        self.pages[section.file].announce(ranges.filter_map(|range| section.part(range)));
    }

    /// Hands `visit` the bytes of each of some ascending ranges of a section. It reads only the
    /// pages that they are on, and neighbouring pages together.
    #[inline]
    pub(super) fn gather(
        &self,
        section: Section,
        mut ranges: impl Iterator<Item = Range<u64>> + Clone,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let outside = || self.damaged(section, "an offset lies outside its section");
        let mut buffer = Vec::new();
        while let Some(first) = ranges.clone().next() {
            let mut span = self.locate(section, first)?;
            let mut count = 1;
            for next in ranges.clone().skip(1) {
                let next = section.part(next).ok_or_else(outside)?;
                let reach = span.end.next_multiple_of(PAGE as u64) + PAGE as u64;
                if !(span.start..reach).contains(&next.start) {
                    break;
                }
                span.end = span.end.max(next.end);
                count += 1;
            }
            let offset = span.start - section.start;
            let bytes = self.pages[section.file].read(span, &mut buffer)?;
            for range in ranges.by_ref().take(count) {
                visit(&bytes[(range.start - offset) as usize..(range.end - offset) as usize])?;
            }
        }
        Ok(())
    }

    /// Consecutive numbers of an array.
    pub(super) fn read_packed(&self, packed: Packed, elements: Range<usize>) -> Result<Vec<u64>> {
        let Packed { section, base, width } = packed;
        let bytes = self.stretch(section, elements.start * width..elements.end * width)?;
        Ok(unpack(bytes, width, base))
    }

    pub(super) fn announce_packed(&self, packed: Packed, elements: &[u32]) {
        let ranges = elements.iter().map(|&element| bytes_of_one(element, packed.width));
        self.announce_ranges(packed.section, ranges);
    }

    /// The numbers at some ascending places of an array.
    pub(super) fn take_packed(&self, packed: Packed, elements: &[u32]) -> Result<Vec<u64>> {
        let ranges = elements.iter().map(|&element| bytes_of_one(element, packed.width));
        let mut numbers = Vec::with_capacity(elements.len());
        self.gather(packed.section, ranges, |bytes| {
            numbers.push(packed.base.wrapping_add(unpack_one(bytes)));
            Ok(())
        })?;
        Ok(numbers)
    }
}
