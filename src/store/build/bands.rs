//! Every row's band of round-robin depth: its least position over all the lists, rounded down.

use super::feed::Feed;
use super::fences::{BAND_DEPTHS, Fences, Placer, last_band};
use crate::Result;
use crate::files::{TempFile, TempReader};
use crate::runtime::{Context, pieces};
use crate::store::manifest::DepthBand;
use std::ops::Range;

/// Threads meet after about this many rows.
const WAVE: usize = 1 << 19;
/// The most memory that one list's fences take while its rows are placed.
const BYTES_PER_LIST: usize = 128 << 10;

pub(super) struct Bands {
    /// A `u16` per row, in the feed's order.
    file: TempFile,
    /// The rows in each band.
    pub sizes: Vec<u64>,
}

impl Bands {
    /// `fences` loads the fences of one of the presorted `columns`, by its index among them.
    pub(super) fn assign(
        feed: &dyn Feed,
        columns: &[usize],
        fences: &dyn Fn(usize) -> Result<Fences>,
        context: &Context,
    ) -> Result<Self> {
        // The lists of a very wide table take turns, each group lowering what the last one left.
        let group = (context.memory / 2 / BYTES_PER_LIST).max(1);
        let mut bands = None;
        for lists in pieces(0..columns.len(), group) {
            let load = |list| Ok((columns[list], Placer::new(fences(list)?)));
            let placers = lists.map(load).collect::<Result<_>>()?;
            bands = Some(Self::lower(bands.as_ref(), feed, placers, context)?);
        }
        bands.map_or_else(|| Self::lower(None, feed, Vec::new(), context), Ok)
    }

    /// The least of each row's `earlier` band and those that some columns' placers give it.
    fn lower(
        earlier: Option<&Self>,
        feed: &dyn Feed,
        mut placers: Vec<(usize, Placer)>,
        context: &Context,
    ) -> Result<Self> {
        let per_thread = placers.len().div_ceil(context.threads).max(1);
        let mut earlier = earlier.map(Self::reader);
        let mut lowered = Self { file: context.files.temp()?, sizes: vec![0; BAND_DEPTHS.len()] };
        for wave in waves(feed) {
            context.progress("placing", lowered.file.len() / 2, feed.rows())?;
            let rows = wave.clone().map(|piece| feed.piece_rows(piece)).sum();
            let shares = context.map_each(placers.chunks_mut(per_thread), |placers| {
                let mut bands = vec![last_band(); rows];
                for (column, placer) in placers {
                    let mut start = 0;
                    for piece in wave.clone() {
                        placer.lower(&feed.read(*column, piece)?, &mut bands[start..]);
                        start += feed.piece_rows(piece);
                    }
                }
                Ok(bands)
            })?;
            let mut bands = vec![last_band(); rows];
            if let Some(earlier) = &mut earlier {
                earlier.read(bytemuck::cast_slice_mut(&mut bands))?;
            }
            for share in shares {
                bands.iter_mut().zip(share).for_each(|(band, other)| *band = other.min(*band));
            }
            bands.iter().for_each(|&band| lowered.sizes[usize::from(band)] += 1);
            lowered.file.append(bytemuck::cast_slice(&bands))?;
        }
        Ok(lowered)
    }

    pub(super) fn reader(&self) -> TempReader<'_> {
        self.file.reader(0..self.file.len(), 64 << 10)
    }

    /// The bands that have rows.
    pub(super) fn entries(&self) -> Vec<DepthBand> {
        let filled = BAND_DEPTHS.iter().zip(&self.sizes).filter(|&(_, &size)| size > 0);
        let entries = filled.scan(0, |end, (&depth, size)| {
            *end += size;
            Some(DepthBand { depth, end: *end })
        });
        entries.collect()
    }

    pub(super) fn ends(&self) -> Vec<usize> {
        self.entries().into_iter().map(|band| band.end as usize).collect()
    }
}

/// The feed's pieces, in runs of about [`WAVE`] rows.
fn waves(feed: &dyn Feed) -> Vec<Range<usize>> {
    let mut waves = Vec::new();
    let mut start = 0;
    let mut rows = 0;
    for piece in 0..feed.pieces() {
        rows += feed.piece_rows(piece);
        if rows >= WAVE || piece + 1 == feed.pieces() {
            waves.push(start..piece + 1);
            start = piece + 1;
            rows = 0;
        }
    }
    waves
}
