//! Published algorithms for `cube`, from Pei et al. (2006), "Towards Multidimensional Subspace
//! Skyline Analysis".

mod bottom_up;
mod divide;
mod held;
mod input;
mod table;
mod top_down;

pub(crate) use table::Table;

use crate::Result;
use crate::message::{message, option};
use crate::runtime::{Context, Counter};
use bottom_up::BottomUp;
use input::Input;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use top_down::Path;

const COUNTERS: &[Counter] = &[Counter::DominanceTests];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Bus,
    Tds,
    Bnls,
    Sfss,
    Dcs,
}

/// A cube as the algorithms give it.
#[derive(Debug)]
pub(crate) struct Skylines {
    /// The ids of the rows that are in any skyline, ascending.
    pub ids: Vec<u64>,
    /// The skyline of each subspace by its mask, as indices among those, in no order.
    pub of_subspace: Vec<Vec<u32>>,
}

pub(crate) fn skylines(method: Method, table: &Table) -> Result<Skylines> {
    let dimensions = table.dimensions;
    let budget = Budget { context: &table.context, bytes: AtomicUsize::new(0) };
    budget.take(size_of::<Vec<u32>>() << dimensions)?;
    if matches!(method, Method::Bus | Method::Bnls | Method::Sfss) {
        let upwards = BottomUp::new(method, table, &budget)?;
        let cube = level_by_level(dimensions, 1..=dimensions, &budget, |cube, subspace| {
            Ok(vec![(subspace, upwards.skyline(cube, subspace)?)])
        })?;
        return by_id(table, &upwards.into_held().indices, cube);
    }
    let input = table.context.count_work(COUNTERS, || Input::read(table, &budget))?;
    let cube = level_by_level(dimensions, (1..=dimensions).rev(), &budget, |cube, subspace| {
        let path = match method {
            Method::Tds => Path::chain(subspace, dimensions),
            _ => Some(Path::single(subspace)),
        };
        path.map_or(Ok(Vec::new()), |path| top_down::skylines(&input, cube, &path))
    })?;
    by_id(table, &input.held.indices, cube)
}

/// Visits the subspaces of each size in turn. A visit sees the cube so far, and gives the skylines
/// of some subspaces.
fn level_by_level(
    dimensions: usize,
    sizes: impl Iterator<Item = usize>,
    budget: &Budget<'_>,
    visit: impl Fn(&[Vec<u32>], u32) -> Result<Vec<(u32, Vec<u32>)>> + Sync,
) -> Result<Vec<Vec<u32>>> {
    let context = budget.context;
    let mut cube = vec![Vec::new(); 1 << dimensions];
    let done = AtomicU64::new(0);
    for size in sizes {
        let has_size = |mask: &u32| mask.count_ones() as usize == size;
        let level: Vec<u32> = (1..1 << dimensions).filter(has_size).collect();
        // The subspaces of a level need nothing from each other.
        let found = context.map(level.len(), |task| {
            let found = context.count_work(COUNTERS, || visit(&cube, level[task]))?;
            for (_, skyline) in &found {
                budget.take(size_of_val(&skyline[..]))?;
                let total = cube.len() as u64 - 1;
                context.progress("comparing", done.fetch_add(1, Relaxed) + 1, total)?;
            }
            Ok(found)
        })?;
        for (subspace, skyline) in found.into_iter().flatten() {
            cube[subspace as usize] = skyline;
        }
    }
    Ok(cube)
}

/// Restates a cube of held rows, which have these `indices` in the table.
fn by_id(table: &Table, indices: &[u32], mut cube: Vec<Vec<u32>>) -> Result<Skylines> {
    let mut is_used = vec![false; indices.len()];
    cube.iter().flatten().for_each(|&held| is_used[held as usize] = true);
    let mut used: Vec<usize> = (0..indices.len()).filter(|&held| is_used[held]).collect();
    used.sort_unstable_by_key(|&held| indices[held]);
    let ids = table.ids_of(&Vec::from_iter(used.iter().map(|&held| indices[held])))?;
    let mut rows: Vec<(u64, usize)> = ids.into_iter().zip(used).collect();
    rows.sort_unstable();
    let mut place_of = vec![0; indices.len()];
    for (&(_, held), place) in rows.iter().zip(0..) {
        place_of[held] = place;
    }
    cube.iter_mut().flatten().for_each(|held| *held = place_of[*held as usize]);
    Ok(Skylines { ids: rows.into_iter().map(|(id, _)| id).collect(), of_subspace: cube })
}

/// The memory taken by what cannot go to disk.
struct Budget<'a> {
    context: &'a Context,
    bytes: AtomicUsize,
}

impl Budget<'_> {
    /// Fails unless so many more bytes would fit.
    fn require(&self, bytes: usize) -> Result<()> {
        let narrow = || {
            let auto = option("algorithm").set_to("auto");
            message!["use fewer criteria, a ", option("where"), " filter or ", auto]
        };
        let all = self.bytes.load(Relaxed) + bytes;
        self.context.require_memory(all, "the skylines of all subspaces", narrow)
    }

    fn take(&self, bytes: usize) -> Result<()> {
        self.bytes.fetch_add(bytes, Relaxed);
        self.require(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cube::tests::{brute_force, case};
    use crate::kernel::Points;
    use crate::{ErrorKind, Resources};

    const METHODS: [Method; 5] =
        [Method::Bus, Method::Tds, Method::Bnls, Method::Sfss, Method::Dcs];

    /// Each subspace's skyline, as ascending indices among the points.
    fn run(method: Method, points: &Points, context: &Context) -> Result<Vec<Vec<u32>>> {
        let mut table = Table::new(points.dimensions(), context);
        points.iter().zip(0..).try_for_each(|(point, id)| table.push(point, id))?;
        let Skylines { ids, mut of_subspace } = skylines(method, &table)?;
        for skyline in &mut of_subspace {
            skyline.sort_unstable();
            skyline.iter_mut().for_each(|row| *row = ids[*row as usize] as u32);
        }
        Ok(of_subspace)
    }

    fn check(points: &Points, seed: u64) {
        let expected = brute_force(points);
        let context = Context::default();
        for method in METHODS {
            assert_eq!(run(method, points, &context).unwrap(), expected, "seed {seed}, {method:?}");
        }
    }

    #[test]
    fn a_table_past_the_budget_goes_through_files_equal_rows_and_all() {
        let mut random = crate::random::Random::new(1);
        let keys: Vec<u64> = (0..3 * 600).map(|_| random.below(300)).collect();
        let points = Points::from_keys(3, keys.repeat(2));
        let expected = brute_force(&points);
        for method in METHODS {
            let context = Context::new(&Resources::new().memory(60_000).threads(2));
            assert_eq!(run(method, &points, &context).unwrap(), expected, "{method:?}");
            assert!(context.files.pages_read() > context.files.pages_written(), "{method:?}");
        }
    }

    #[test]
    fn every_method_equals_brute_force() {
        (0..100).for_each(|seed| check(&case(seed), seed));
    }

    #[test]
    fn large_tied_skylines_equal_brute_force() {
        for (seed, levels) in [(0, 4), (1, 9), (2, 1000)] {
            let mut random = crate::random::Random::new(seed);
            let point = |_| {
                let mut keys = [0; 5].map(|_| random.below(levels));
                keys[4] = 4 * levels - keys[..4].iter().sum::<u64>() + random.below(2);
                keys
            };
            let distinct: std::collections::BTreeSet<_> = (0..250).map(point).collect();
            check(&Points::from_keys(5, distinct.into_iter().flatten().collect()), seed);
        }
    }

    #[test]
    fn a_cube_beyond_the_budget_is_refused() {
        let keys = (0..8).flat_map(|row| (0..8).map(move |column| (row + column) % 8));
        let points = Points::from_keys(8, keys.collect());
        let context = Context::new(&Resources::new().memory(9000).threads(1));
        for method in METHODS {
            assert_eq!(run(method, &points, &context).unwrap_err().kind(), ErrorKind::Limit);
        }
    }
}
