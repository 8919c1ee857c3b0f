//! Ranking one part that is larger than memory, in passes over a temporary file.
//!
//! Each record carries its depth among the rows that were ranked before it. A pass ranks as many of
//! the first records as fit in memory, lets them deepen all the rest, and writes those that are still
//! wanted to the next file. The work grows with the square of the number of passes.

use super::answer::Answer;
use super::reader::Reader;
use super::records::{Layout, Part, depth_of_each};
use crate::Result;
use crate::files::TempFile;
use crate::kernel::{Keep, Ranking, Rule};
use crate::runtime::{Context, pieces};

/// The most words that are read at a time after a pass's first records.
const BATCH_WORDS: usize = 1 << 18;
/// The records that a thread deepens at a time.
const TASK_ROWS: usize = 1024;

/// Sorted records of one part, on disk, each followed by its depth so far.
pub(super) struct Unranked<'a> {
    layout: Layout,
    keep: Keep,
    file: TempFile,
    context: &'a Context,
}

impl<'a> Unranked<'a> {
    pub(super) fn new(layout: Layout, keep: Keep, context: &'a Context) -> Result<Self> {
        Ok(Self { layout, keep, file: context.files.temp()?, context })
    }

    /// How many rows can be ranked at once: each takes its record, its point twice, and an index.
    pub(super) fn rows_in_memory(layout: Layout, context: &Context) -> usize {
        let bytes_per_row = 8 * layout.width() + 28 * layout.dimensions + 48;
        (context.memory / bytes_per_row).max(2)
    }

    /// The words that a record and its depth take.
    fn stride(&self) -> usize {
        self.layout.width() + 1
    }

    fn rows(&self) -> usize {
        self.file.len() as usize / (8 * self.stride())
    }

    /// Adds those of some records that are still wanted, given the depth of each one's point.
    pub(super) fn add(&mut self, records: &[u64], depth: impl Fn(&[u64]) -> u32) -> Result<()> {
        let mut writer = self.file.writer(8 * BATCH_WORDS.min(2 * records.len()));
        for record in records.chunks_exact(self.layout.width()) {
            let depth = depth(self.layout.point(record));
            if depth < self.keep.depths() {
                writer.write(bytemuck::cast_slice(record))?;
                writer.write(&u64::from(depth).to_ne_bytes())?;
            }
        }
        writer.finish().map(drop)
    }

    /// As [`Self::add`], for what a reader has left of a part.
    pub(super) fn take_part(
        &mut self,
        reader: &mut Reader<'_>,
        part: Part,
        depth: impl Fn(&[u64]) -> u32,
    ) -> Result<()> {
        loop {
            let records = reader.peek()?;
            let words = self.layout.words_in_part(records, part);
            if words == 0 {
                return Ok(());
            }
            self.add(&records[..words], &depth)?;
            reader.consume(words);
        }
    }

    /// Gives `answer` every record with its depth, in order.
    pub(super) fn rank(mut self, answer: &mut Answer) -> Result<()> {
        let total = self.rows();
        while self.rows() > 0 {
            self.context.progress("comparing", (total - self.rows()) as u64, total as u64)?;
            self.file = self.pass(answer)?;
        }
        Ok(())
    }

    /// Ranks the first records, and returns the file of the rest.
    fn pass(&self, answer: &mut Answer) -> Result<TempFile> {
        let Self { layout, keep, context, .. } = *self;
        let stride = self.stride();
        let first_rows = self.rows().min(Self::rows_in_memory(layout, context));
        let first = self.read(0..first_rows)?;
        let (points, weights) = layout.distinct_points(&first, stride);
        let mut depths = Vec::with_capacity(points.len());
        let mut end = 0;
        for &weight in &weights {
            end += weight as usize * stride;
            depths.push(first[end - 1] as u32);
        }
        let ranking = Ranking::new(&points, &weights, &mut depths, Rule::new(keep), context)?;
        for (record, depth) in first.chunks_exact(stride).zip(depth_of_each(&depths, &weights)) {
            answer.add(record, depth)?;
        }
        drop(first);

        // The last point's twins may run on into the rest. They lie exactly as deep as it does.
        let last = points.len() - 1;
        let deepen = |record: &[u64]| match layout.point(record) {
            point if point == points.get(last) => depths[last],
            point => ranking.depth_of_later(point, record[stride - 1] as u32),
        };
        let rest = context.files.temp()?;
        for rows in pieces(first_rows..self.rows(), BATCH_WORDS / stride) {
            let batch = self.read(rows)?;
            let survivors = context.map_each(batch.chunks(TASK_ROWS * stride), |records| {
                let mut survivors = Vec::new();
                for record in records.chunks_exact(stride) {
                    let depth = deepen(record);
                    if depth < keep.depths() {
                        survivors.extend_from_slice(&record[..stride - 1]);
                        survivors.push(depth.into());
                    }
                }
                Ok(survivors)
            })?;
            rest.append(bytemuck::cast_slice(&survivors.concat()))?;
        }
        Ok(rest)
    }

    fn read(&self, rows: std::ops::Range<usize>) -> Result<Vec<u64>> {
        let mut words = vec![0; rows.len() * self.stride()];
        let start = 8 * rows.start * self.stride();
        self.file.read_at(start as u64, bytemuck::cast_slice_mut(&mut words))?;
        Ok(words)
    }
}
