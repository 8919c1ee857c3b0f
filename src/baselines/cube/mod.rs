//! Published algorithms for `cube`, from Pei et al. (2006), "Towards Multidimensional Subspace
//! Skyline Analysis".

mod bottom_up;
mod divide;
mod table;
mod top_down;

use crate::Result;
use crate::kernel::Points;
use crate::message::{message, option};
use crate::runtime::Context;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use table::Table;
use top_down::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Bus,
    Tds,
    Bnls,
    Sfss,
    Dcs,
}

/// The skyline of each subspace by its mask, in no order. The points are distinct, with small keys.
pub(crate) fn skylines(
    method: Method,
    points: &Points,
    context: &Context,
) -> Result<Vec<Vec<u32>>> {
    let dimensions = points.dimensions();
    let tally = Tally::new(points, context)?;
    let table = Table::new(points, context)?;
    let mut cube = vec![Vec::new(); 1 << dimensions];
    let upwards = matches!(method, Method::Bus | Method::Bnls | Method::Sfss);
    for step in 0..dimensions {
        let size = if upwards { step + 1 } else { dimensions - step } as u32;
        let level: Vec<u32> =
            (1..1 << dimensions).filter(|mask: &u32| mask.count_ones() == size).collect();
        // The subspaces of a level need nothing from each other.
        let found = context.map(level.len(), |task| {
            let subspace = level[task];
            let descend = |path: Path| top_down::skylines(&table, &cube, &path);
            let found = match method {
                Method::Bus => vec![(subspace, bottom_up::bus(&table, &cube, subspace)?)],
                Method::Bnls => vec![(subspace, bottom_up::bnls(&table, &cube, subspace)?)],
                Method::Sfss => vec![(subspace, bottom_up::sfss(&table, &cube, subspace)?)],
                Method::Tds => Path::chain(subspace, dimensions).map_or(Ok(Vec::new()), descend)?,
                Method::Dcs => descend(Path::single(subspace))?,
            };
            found.iter().try_for_each(|(_, skyline)| tally.count(skyline))?;
            Ok(found)
        })?;
        for (subspace, skyline) in found.into_iter().flatten() {
            cube[subspace as usize] = skyline;
        }
    }
    Ok(cube)
}

/// The memory taken and the subspaces done.
struct Tally<'a> {
    context: &'a Context,
    bytes: AtomicUsize,
    done: AtomicU64,
    total: u64,
}

impl<'a> Tally<'a> {
    fn new(points: &Points, context: &'a Context) -> Result<Self> {
        let (subspaces, keys) = (1 << points.dimensions(), points.keys().len());
        // The points and their sorted lists, and for each thread a projection and a few indices.
        let working = 16 * keys + context.threads.min(subspaces) * (8 * keys + 24 * points.len());
        let tally = Self { context, bytes: 0.into(), done: 0.into(), total: subspaces as u64 - 1 };
        tally.take(working + subspaces * size_of::<Vec<u32>>())?;
        Ok(tally)
    }

    fn take(&self, bytes: usize) -> Result<()> {
        let bytes = self.bytes.fetch_add(bytes, Relaxed) + bytes;
        let narrow = || {
            let auto = option("algorithm").set_to("auto");
            message!["use fewer criteria, a ", option("where"), " filter or ", auto]
        };
        self.context.require_memory(bytes, "the skylines of all subspaces", narrow)
    }

    fn count(&self, skyline: &[u32]) -> Result<()> {
        self.take(size_of_val(skyline))?;
        self.context.progress("comparing", self.done.fetch_add(1, Relaxed) + 1, self.total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cube::tests::{brute_force, case};
    use crate::{ErrorKind, Resources};

    const METHODS: [Method; 5] =
        [Method::Bus, Method::Tds, Method::Bnls, Method::Sfss, Method::Dcs];

    fn check(points: &Points, seed: u64) {
        let (expected, context) = (brute_force(points), Context::default());
        for method in METHODS {
            let mut found = skylines(method, points, &context).unwrap();
            found.iter_mut().for_each(|skyline| skyline.sort_unstable());
            assert_eq!(found, expected, "seed {seed}, {method:?}");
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
            assert_eq!(skylines(method, &points, &context).unwrap_err().kind(), ErrorKind::Limit);
        }
    }
}
