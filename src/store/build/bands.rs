//! Every row's band of round-robin depth: its least position over all the lists, rounded down.

use super::feed::Feed;
use super::fences::{BAND_DEPTHS, Fences, Placer, last_band};
use crate::Result;
use crate::files::{TempFile, TempReader};
use crate::runtime::Context;

/// Threads meet after about this many rows.
const WAVE: usize = 1 << 19;

pub(super) struct Bands {
    /// A `u16` per row, in the feed's order.
    file: TempFile,
    /// The rows in each band.
    pub sizes: Vec<u64>,
}

impl Bands {
    /// `lists` has each presorted column with its fences.
    pub(super) fn assign(
        feed: &dyn Feed,
        lists: &[(usize, &Fences)],
        context: &Context,
    ) -> Result<Self> {
        let mut placers: Vec<_> =
            lists.iter().map(|&(column, fences)| (column, Placer::new(fences))).collect();
        let share = placers.len().div_ceil(context.threads).max(1);
        let (file, mut sizes) = (context.files.temp()?, vec![0; BAND_DEPTHS.len()]);
        let mut pieces = 0..0;
        while pieces.end < feed.pieces() {
            context.progress("placing", file.len() / 2, feed.rows())?;
            let mut rows = 0;
            pieces.start = pieces.end;
            while pieces.end < feed.pieces() && rows < WAVE {
                rows += feed.piece_rows(pieces.end);
                pieces.end += 1;
            }
            let shares = context.map_each(placers.chunks_mut(share), |placers| {
                let mut bands = vec![last_band(); rows];
                for (column, placer) in placers {
                    let mut start = 0;
                    for piece in pieces.clone() {
                        placer.lower(&feed.read(*column, piece)?, &mut bands[start..]);
                        start += feed.piece_rows(piece);
                    }
                }
                Ok(bands)
            })?;
            let mut bands = vec![last_band(); rows];
            for share in shares {
                bands.iter_mut().zip(share).for_each(|(band, other)| *band = other.min(*band));
            }
            bands.iter().for_each(|&band| sizes[usize::from(band)] += 1);
            file.append(bytemuck::cast_slice(&bands))?;
        }
        Ok(Self { file, sizes })
    }

    pub(super) fn reader(&self) -> TempReader<'_> {
        self.file.reader(0..self.file.len(), 64 << 10)
    }

    /// For each band that has rows, its least depth and where it ends.
    pub(super) fn entries(&self) -> Vec<[u64; 2]> {
        let filled = BAND_DEPTHS.iter().zip(&self.sizes).filter(|&(_, &size)| size > 0);
        let entries = filled.scan(0, |end, (&depth, size)| {
            *end += size;
            Some([depth, *end])
        });
        entries.collect()
    }

    pub(super) fn ends(&self) -> Vec<usize> {
        self.entries().into_iter().map(|[_, end]| end as usize).collect()
    }
}
