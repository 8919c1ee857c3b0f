//! Fences: the keys at a few positions of a sorted list, which place any key within the list.

use super::codes::{code_positions, exact_extents, extents_from, most_exact_codes};
use super::search::count_at_most;
use crate::store::manifest::CODES;
use crate::value::{Column, Extent};
use std::sync::LazyLock;

/// The least depth of each band: every depth up to 100, then steps of at most 2%.
pub(super) static BAND_DEPTHS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let next =
        |&depth: &u64| (depth <= crate::store::MAX_ROWS).then_some(depth + (depth / 50).max(1));
    std::iter::successors(Some(0), next).collect()
});

/// The band of a row that is on no list.
pub(super) fn last_band() -> u16 {
    BAND_DEPTHS.len() as u16 - 1
}

/// The ends of a list that depth is counted from.
#[derive(Clone, Copy)]
pub(crate) struct Depths {
    pub min: bool,
    pub max: bool,
}

/// The key at a position, and the first position of that key.
#[derive(Clone, Copy)]
struct Sighting {
    key: u64,
    first: u64,
}

/// Notes the keys at the fences and at the codes' boundaries as a list goes by.
pub(super) struct FenceBuilder {
    present: u64,
    depths: Depths,
    /// Ascending. The first few have been sighted.
    positions: Vec<u64>,
    sightings: Vec<Sighting>,
    passed: u64,
    last: Option<Sighting>,
    /// The distinct keys, until there are too many to have a code each.
    distinct: Vec<u64>,
}

/// Where each band starts in a list, counted from its presorted ends.
fn fence_positions(present: u64, Depths { min, max }: Depths) -> Vec<u64> {
    let depths = BAND_DEPTHS.iter().copied().take_while(|&depth| depth < present);
    let from_both = depths.flat_map(|depth| [min.then_some(depth), max.then_some(present - depth)]);
    ascending(from_both.flatten().chain([0]), present)
}

fn ascending(positions: impl Iterator<Item = u64>, present: u64) -> Vec<u64> {
    let mut positions: Vec<u64> = positions.filter(|&position| position < present).collect();
    positions.sort_unstable();
    positions.dedup();
    positions
}

impl FenceBuilder {
    /// For a list of `present` keys.
    pub(super) fn new(present: u64, depths: Depths) -> Self {
        let wanted = fence_positions(present, depths).into_iter().chain(code_positions(present));
        Self {
            present,
            depths,
            positions: ascending(wanted, present),
            sightings: Vec::new(),
            passed: 0,
            last: None,
            distinct: Vec::new(),
        }
    }

    pub(super) fn pass(&mut self, keys: &[u64]) {
        let sight = |key: u64| match self.last {
            Some(last) if last.key == key => last,
            _ => Sighting {
                key,
                first: self.passed + keys.partition_point(|&other| other < key) as u64,
            },
        };
        let here = self.positions[self.sightings.len()..]
            .iter()
            .map_while(|&at| keys.get((at - self.passed) as usize));
        let sightings: Vec<Sighting> = here.map(|&key| sight(key)).collect();
        self.last = keys.last().map(|&key| sight(key)).or(self.last);
        self.sightings.extend(sightings);
        self.passed += keys.len() as u64;
        while self.distinct.len() <= CODES {
            let seen = keys.partition_point(|key| Some(key) <= self.distinct.last());
            let Some(&next) = keys.get(seen) else { break };
            self.distinct.push(next);
        }
    }

    fn sighting(&self, position: u64) -> Option<&Sighting> {
        self.sightings.get(self.positions.partition_point(|&other| other < position))
    }

    /// The extents of the codes for the list's column.
    pub(super) fn code_extents(&self, has_missing: bool) -> Vec<Extent> {
        let is_exact = self.distinct.len() <= most_exact_codes(has_missing);
        let Some(last) = self.last.filter(|_| !is_exact) else {
            return exact_extents(self.distinct.iter().copied());
        };
        let positions = code_positions(self.present).into_iter();
        let keys: Vec<u64> = positions.filter_map(|at| Some(self.sighting(at)?.key)).collect();
        extents_from(&keys, last.key)
    }

    pub(super) fn finish(self) -> Fences {
        let Self { present, depths, .. } = self;
        let fence = |position: u64| {
            let depth =
                [depths.min.then_some(position), depths.max.then_some(present - 1 - position)];
            let depth = depth.into_iter().flatten().min().unwrap_or(position);
            let band = BAND_DEPTHS.partition_point(|&least| least <= depth) as u64 - 1;
            let &Sighting { key, first } = self.sighting(position)?;
            Some(Fence { position, key, first, band })
        };
        Fences(fence_positions(present, depths).into_iter().filter_map(fence).collect())
    }
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Fence {
    position: u64,
    key: u64,
    /// The first position of the key.
    first: u64,
    /// The band of the positions from this fence to the next.
    band: u64,
}

/// The fences of one sorted list, in order.
pub(super) struct Fences(pub Vec<Fence>);

/// Places a column's rows in its list, given them in order.
pub(super) struct Placer {
    positions: Vec<u64>,
    keys: Vec<u64>,
    bands: Vec<u16>,
    /// For the last fence of each key, where the next row with that key goes.
    next: Vec<Place>,
}

struct Place {
    position: u64,
    /// The last fence at or before the position.
    fence: usize,
}

impl Placer {
    pub(super) fn new(Fences(fences): Fences) -> Self {
        let start = |fence: &Fence| Place {
            position: fence.first,
            fence: fences.partition_point(|other| other.position <= fence.first) - 1,
        };
        Self {
            positions: fences.iter().map(|fence| fence.position).collect(),
            keys: fences.iter().map(|fence| fence.key).collect(),
            bands: fences.iter().map(|fence| fence.band as u16).collect(),
            next: fences.iter().map(start).collect(),
        }
    }

    /// Lowers each row's band to the one that this list gives it. Equal keys take their positions
    /// in row order, so the list gives exactly d rows by depth d however many values tie.
    pub(super) fn lower(&mut self, values: &Column, bands: &mut [u16]) {
        count_at_most(&self.keys, values.keys(), |row, passed| {
            let Some(mut fence) = passed.checked_sub(1).filter(|_| !values.is_missing(row)) else {
                return;
            };
            if self.keys[fence] == values.keys()[row] {
                let next = &mut self.next[fence];
                next.fence +=
                    usize::from(self.positions.get(next.fence + 1) == Some(&next.position));
                next.position += 1;
                fence = next.fence;
            }
            bands[row] = bands[row].min(self.bands[fence]);
        });
    }
}
