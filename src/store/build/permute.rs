//! A stable external sort of one column by band.
//!
//! Rows are dealt into a bin per band. When the bins fill the memory they are spilled as a run, and
//! merging the runs is just taking each band's bins in turn.

use super::bands::Bands;
use crate::Result;
use crate::files::{TempFile, TempReader, write_column};
use crate::runtime::Context;
use crate::value::{Column, ColumnType};
use std::ops::Range;

/// A bin this large is set aside, so that no bin grows by much at once.
const FULL: usize = 64 << 10;

/// Each band's rows so far: some full bins, then the one being filled.
struct Bins {
    full: Vec<Vec<Column>>,
    open: Vec<Column>,
    bytes: usize,
}

impl Bins {
    fn new(kind: ColumnType, bands: usize) -> Self {
        Self { full: vec![Vec::new(); bands], open: vec![Column::new(kind); bands], bytes: 0 }
    }

    fn deal(&mut self, values: &Column, bands: &[u16]) {
        for (row, &band) in bands.iter().enumerate() {
            let bin = &mut self.open[usize::from(band)];
            bin.push_from(values, row);
            if bin.bytes() >= FULL {
                let fresh = Column::with_capacity(values.kind(), bin.len());
                self.full[usize::from(band)].push(std::mem::replace(bin, fresh));
            }
        }
        self.bytes += values.bytes();
    }

    /// Each band's bins, in order.
    fn into_bands(self) -> impl Iterator<Item = Vec<Column>> {
        self.full.into_iter().zip(self.open).map(|(mut bins, open)| {
            bins.extend((open.len() > 0).then_some(open));
            bins
        })
    }

    fn spill(self, file: &TempFile) -> Result<Range<u64>> {
        let mut writer = file.writer(1 << 20);
        for bins in self.into_bands() {
            writer.write(&bins.len().to_ne_bytes())?;
            bins.iter().try_for_each(|bin| write_column(bin, |bytes| writer.write(bytes)))?;
        }
        writer.finish()
    }
}

/// Hands `write` the rows of `pieces` band by band, keeping their order within each.
pub(super) fn by_band(
    kind: ColumnType,
    pieces: impl Iterator<Item = Result<Column>>,
    bands: &Bands,
    context: &Context,
    write: &mut dyn FnMut(&Column) -> Result<()>,
) -> Result<()> {
    let fresh = || Bins::new(kind, bands.sizes.len());
    let mut bins = fresh();
    let mut band_reader = bands.reader();
    let mut piece_bands = Vec::new();
    let mut file = None;
    let mut runs = Vec::new();
    for values in pieces {
        let values = values?;
        context.check()?;
        piece_bands.resize(values.len(), 0u16);
        band_reader.read(bytemuck::cast_slice_mut(&mut piece_bands))?;
        bins.deal(&values, &piece_bands);
        // Open bins have room for as much again.
        if bins.bytes > context.memory / 2 {
            let spills = file.take().map_or_else(|| context.files.temp(), Ok)?;
            runs.push(std::mem::replace(&mut bins, fresh()).spill(file.insert(spills))?);
        }
    }
    let buffer = (context.memory / 4 / runs.len().max(1)).min(FULL / 2);
    let mut runs: Vec<TempReader<'_>> = file
        .iter()
        .flat_map(|file| runs.iter().map(move |run| file.reader(run.clone(), buffer)))
        .collect();
    for last in bins.into_bands() {
        for run in &mut runs {
            let mut count = [0; size_of::<usize>()];
            run.read(&mut count)?;
            (0..usize::from_ne_bytes(count)).try_for_each(|_| write(&run.read_column(kind)?))?;
        }
        last.iter().try_for_each(&mut *write)?;
    }
    Ok(())
}
