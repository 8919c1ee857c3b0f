//! Sort, then filter: Chomicki, Godfrey, Gryz and Liang (2003), "Skyline with Presorting".
//!
//! In sorted order a row comes after its dominators, so its level is final once it has met the rows
//! kept before it. When the window is full, the rows that pass it overflow to a file with their level
//! so far, and the next pass takes them up with an empty window.

use super::{Answer, overflow_spool, window_rows};
use crate::Result;
use crate::baselines::layers::Layers;
use crate::baselines::presort::Presort;
use crate::baselines::window::Window;
use crate::files::Spool;
use crate::runtime::Context;

/// The rows kept in this pass. Levels count from zero here, layers too.
pub(super) enum Filter {
    Band(Window<()>, u32),
    Layers(Layers<()>),
}

impl Filter {
    pub(super) fn band(dimensions: usize, band: u32) -> Self {
        Self::Band(Window::new(dimensions), band)
    }

    pub(super) fn layers(dimensions: usize, last: u32) -> Self {
        Self::Layers(Layers::new(dimensions, last as usize))
    }

    /// The level of a row that earlier passes left at `known`, unless that rules it out.
    #[inline]
    fn level(&self, point: &[u64], known: u32) -> Option<u32> {
        match self {
            Self::Band(window, band) => {
                let more = window.dominators(point).take((band - known) as usize).count();
                Some(known + more as u32).filter(|level| level < band)
            }
            Self::Layers(layers) => layers.find(point, known as usize).map(|layer| layer as u32),
        }
    }

    /// Keeps a row, and returns its level as the answer gives it.
    fn keep(&mut self, point: &[u64], level: u32) -> u32 {
        match self {
            Self::Band(window, _) => {
                window.push(point, ());
                level
            }
            Self::Layers(layers) => {
                layers.push(level as usize, point, ());
                level + 1
            }
        }
    }

    fn clear(&mut self) {
        match self {
            Self::Band(window, _) => window.clear(),
            Self::Layers(layers) => layers.windows.clear(),
        }
    }
}

struct Pass<'a> {
    context: &'a Context,
    filter: Filter,
    /// The rows that the filter can still take.
    room: usize,
    /// Records of an id, the level so far and the keys.
    overflow: Spool<u64>,
    answer: Answer,
}

impl Pass<'_> {
    #[inline]
    fn take(&mut self, point: &[u64], id: u64, known: u32) -> Result<()> {
        let Some(level) = self.filter.level(point, known) else { return Ok(()) };
        if self.room == 0 {
            return self.overflow.push(&[&[id, level.into()], point]);
        }
        self.room -= 1;
        self.answer.push(id, self.filter.keep(point, level), self.context)
    }
}

pub(super) fn run(table: Presort, filter: Filter) -> Result<Answer> {
    let context = &table.context.clone();
    let width = table.dimensions + 2;
    let room = window_rows(Window::<()>::row_bytes(table.dimensions), context);
    let overflow = overflow_spool(width, context);
    let mut pass = Pass { context, filter, room, overflow, answer: Answer::default() };
    table.scan_rows(|point, id| pass.take(point, id, 0))?;
    while pass.overflow.len() > 0 {
        let input = std::mem::replace(&mut pass.overflow, overflow_spool(width, context));
        pass.filter.clear();
        pass.room = room;
        let mut done = 0;
        input.scan(|block| {
            context.progress("comparing", done, input.len())?;
            done += (block.len() / width) as u64;
            block.chunks_exact(width).try_for_each(|record| {
                context.check()?;
                pass.take(&record[2..], record[0], record[1] as u32)
            })
        })?;
    }
    Ok(pass.answer)
}
