//! Rows as records of words, which sort by part, then by point, then by id.

use crate::Result;
use crate::kernel::{Classes, Points, Strip};
use crate::scan::{IdOf, PART_WORDS};

/// Where a record holds what.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// Zero if the table is one part.
    pub part_words: usize,
    pub dimensions: usize,
}

impl Layout {
    /// The layout for a scan that gives so many strips. Those of a part come last.
    pub(super) fn of_strips(strips: usize, has_parts: bool) -> Self {
        let part_words = if has_parts { PART_WORDS } else { 0 };
        Self { part_words, dimensions: strips - part_words }
    }

    #[inline(always)]
    pub(super) fn width(self) -> usize {
        self.part_words + self.dimensions + 1
    }

    #[inline(always)]
    pub(super) fn part(self, record: &[u64]) -> Part {
        if self.part_words == 0 { [0; PART_WORDS] } else { [record[0], record[1]] }
    }

    #[inline(always)]
    pub(super) fn point(self, record: &[u64]) -> &[u64] {
        &record[self.part_words..][..self.dimensions]
    }

    #[inline(always)]
    pub(super) fn id(self, record: &[u64]) -> u64 {
        record[self.width() - 1]
    }

    /// The part and the point, in which twins agree.
    #[inline(always)]
    pub(super) fn without_id(self, record: &[u64]) -> &[u64] {
        &record[..self.width() - 1]
    }

    /// Writes a record for each row of a scan's strips. `place` gives each row's index in `records`.
    #[inline(always)]
    pub(super) fn write(
        self,
        strips: &[Strip<'_, u64>],
        ids: &IdOf<'_>,
        place: impl Fn(usize) -> usize,
        records: &mut [u64],
    ) -> Result<()> {
        let width = self.width();
        let (point, part) = strips.split_at(self.dimensions);
        for (word, strip) in part.iter().chain(point).enumerate() {
            for (row, value) in strip.values.iter().enumerate() {
                records[place(row) * width + word] = value ^ strip.flip;
            }
        }
        for row in 0..strips[0].values.len() {
            records[place(row) * width + width - 1] = ids(row as u32)?;
        }
        Ok(())
    }

    /// Hands `visit` a record for each row of some classes. Their points end in their part, unless
    /// `part` gives it.
    pub(super) fn for_each_of_classes(
        self,
        classes: &Classes,
        part: &[u64],
        mut visit: impl FnMut(&[u64]) -> Result<()>,
    ) -> Result<()> {
        let mut record = Vec::with_capacity(self.width());
        for (keys, ids) in classes.points.iter().zip(&classes.ids) {
            let (point, own_part) = keys.split_at(self.dimensions);
            for &id in ids.as_slice() {
                record.clear();
                record.extend(part.iter().chain(own_part).chain(point).chain([&id]));
                visit(&record)?;
            }
        }
        Ok(())
    }

    /// The words that the leading records of one part take. The parts are in order.
    #[inline]
    pub(super) fn words_in_part(self, records: &[u64], part: Part) -> usize {
        if self.part_words == 0 {
            return records.len();
        }
        let own = records.chunks_exact(self.width()).take_while(|record| self.part(record) == part);
        own.count() * self.width()
    }

    /// The distinct points of one part's sorted records, which are `stride` words apart, and how
    /// many records have each.
    pub(super) fn distinct_points(self, records: &[u64], stride: usize) -> (Points, Vec<u32>) {
        let count = records.len() / stride;
        let mut points = Points::with_capacity(self.dimensions, count);
        let mut weights: Vec<u32> = Vec::with_capacity(count);
        let mut previous: &[u64] = &[];
        for point in records.chunks_exact(stride).map(|record| self.point(record)) {
            match weights.last_mut() {
                Some(weight) if point[0] == previous[0] && point == previous => *weight += 1,
                _ => {
                    points.push(point);
                    weights.push(1);
                }
            }
            previous = point;
        }
        (points, weights)
    }
}

/// What tells a part from all the others.
pub(super) type Part = [u64; PART_WORDS];

/// Repeats each point's depth for each of its records.
pub(super) fn depth_of_each<'a>(
    depths: &'a [u32],
    weights: &'a [u32],
) -> impl Iterator<Item = u32> + 'a {
    let repeated = |(&depth, &weight)| std::iter::repeat_n(depth, weight as usize);
    depths.iter().zip(weights).flat_map(repeated)
}
