//! Fences: the keys at a few positions of a sorted list, which place any key within the list.

use super::search::count_at_most;
use crate::store::manifest::CODES;
use crate::value::Column;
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
pub(super) struct Surveyor {
    present: u64,
    depths: Depths,
    /// Ascending. The first few have been sighted.
    positions: Vec<u64>,
    sightings: Vec<Sighting>,
    passed: u64,
    last: Option<Sighting>,
}

/// Where each code starts in a list: on a log scale from both ends, and at least one position apart.
fn code_positions(present: u64) -> Vec<u64> {
    let (half, mut depths) = (present / 2, vec![0]);
    for steps_left in (1..=CODES / 2).rev() {
        let depth = depths[depths.len() - 1];
        let step = (half as f64 / (depth + 1) as f64).powf(1.0 / steps_left as f64);
        depths.push(
            (((depth + 1) as f64 * step).round() as u64).saturating_sub(1).max(depth + 1).min(half),
        );
    }
    let mirrored = depths[1..CODES / 2].iter().map(|depth| present - depth);
    ascending(depths.iter().copied().chain(mirrored), present)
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

impl Surveyor {
    /// A surveyor of a list of `present` keys.
    pub(super) fn new(present: u64, depths: Depths) -> Self {
        let positions = ascending(
            fence_positions(present, depths).into_iter().chain(code_positions(present)),
            present,
        );
        Self { present, depths, positions, sightings: Vec::new(), passed: 0, last: None }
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
    }

    pub(super) fn finish(self) -> Fences {
        let Self { present, depths, .. } = self;
        let at = |position: &u64| {
            self.sightings.get(self.positions.partition_point(|other| other < position))
        };
        // A key that spans several codes gets one to itself, so that its ties compare exactly.
        let keys: Vec<u64> =
            code_positions(present).iter().filter_map(at).map(|sighting| sighting.key).collect();
        let starts = keys
            .chunk_by(|a, b| a == b)
            .flat_map(|tied| [Some(tied[0]), tied.get(1).map(|key| key.saturating_add(1))]);
        let mut code_starts: Vec<u64> = starts.flatten().collect();
        code_starts.dedup();

        let positions = fence_positions(present, depths);
        let band = |&position: &u64| {
            let depth =
                [depths.min.then_some(position), depths.max.then_some(present - 1 - position)];
            let depth = depth.into_iter().flatten().min().unwrap_or(position);
            BAND_DEPTHS.partition_point(|&least| least <= depth) as u16 - 1
        };
        let (keys, firsts) =
            positions.iter().filter_map(at).map(|sighting| (sighting.key, sighting.first)).unzip();
        Fences { code_starts, keys, firsts, bands: positions.iter().map(band).collect(), positions }
    }
}

/// What is kept in memory of one sorted list.
pub(super) struct Fences {
    /// The least key of each code.
    pub code_starts: Vec<u64>,
    positions: Vec<u64>,
    keys: Vec<u64>,
    /// The first position of each fence's key.
    firsts: Vec<u64>,
    /// The band of the positions from each fence to the next.
    bands: Vec<u16>,
}

/// Places a column's rows in its list, given them in order.
pub(super) struct Placer<'a> {
    fences: &'a Fences,
    /// For the last fence of each key, the position of the next row with that key, and its fence.
    next: Vec<(u64, usize)>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(fences: &'a Fences) -> Self {
        let start = |&first: &u64| {
            (first, fences.positions.partition_point(|&position| position <= first) - 1)
        };
        Self { fences, next: fences.firsts.iter().map(start).collect() }
    }

    /// Lowers each row's band to the one that this list gives it. Equal keys take their positions
    /// in row order, so the list gives exactly d rows by depth d however many values tie.
    pub(super) fn lower(&mut self, values: &Column, bands: &mut [u16]) {
        let Fences { positions, keys, bands: fence_bands, .. } = self.fences;
        count_at_most(keys, values.keys(), |row, passed| {
            let Some(mut fence) = passed.checked_sub(1).filter(|_| !values.is_missing(row)) else {
                return;
            };
            if keys[fence] == values.keys()[row] {
                let (position, current) = &mut self.next[fence];
                *current += usize::from(positions.get(*current + 1) == Some(position));
                *position += 1;
                fence = *current;
            }
            bands[row] = bands[row].min(fence_bands[fence]);
        });
    }
}
