//! The skyline of a subspace from those of its children: BUS, BNLS and SFSS.
//!
//! A point in a child's skyline can be dominated only by one that coincides with it there. So of each
//! such set, those that are best in the added dimension are in, and the others are out. To bring the
//! sets together, a finished skyline is ordered by its projections.

use super::table::{Table, dimensions_of};
use crate::Result;
use crate::baselines::skyline::bnl::{Entry, meet};
use crate::baselines::window::Window;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Open,
    In,
    Out,
}

/// A subspace, and what its children tell of each point.
struct Subspace<'a> {
    table: &'a Table<'a>,
    dimensions: Vec<usize>,
    verdicts: Vec<Verdict>,
    /// The last projection.
    keys: Vec<u64>,
}

impl<'a> Subspace<'a> {
    fn new(table: &'a Table<'a>, cube: &[Vec<u32>], subspace: u32) -> Self {
        let dimensions = dimensions_of(subspace);
        let mut verdicts = vec![Verdict::Open; table.points.len()];
        for &added in &dimensions {
            let child = subspace ^ 1 << added;
            let shared = dimensions_of(child);
            for set in cube[child as usize].chunk_by(|&a, &b| table.compare(a, b, &shared).is_eq())
            {
                let best = set.iter().map(|&point| table.key(point, added)).min();
                for &point in set {
                    let is_best = Some(table.key(point, added)) == best;
                    verdicts[point as usize] = if is_best { Verdict::In } else { Verdict::Out };
                }
            }
        }
        Self { table, keys: vec![0; dimensions.len()], dimensions, verdicts }
    }

    #[inline]
    fn verdict(&self, point: u32) -> Verdict {
        self.verdicts[point as usize]
    }

    #[inline]
    fn project(&mut self, point: u32) -> &[u64] {
        let keys = self.table.project(point, &self.dimensions);
        self.keys.iter_mut().zip(keys).for_each(|(place, key)| *place = key);
        &self.keys
    }

    /// Adds to `window` the skyline of `points`, each of which comes after its dominators.
    fn filter(
        &mut self,
        points: impl Iterator<Item = u32>,
        window: &mut Window<u32>,
    ) -> Result<()> {
        for point in points {
            self.table.context.check()?;
            let (known, keys) = (self.verdict(point) == Verdict::In, self.project(point));
            if known || window.dominators(keys).next().is_none() {
                window.push(keys, point);
            }
        }
        Ok(())
    }

    fn finish(&self, skyline: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut skyline: Vec<u32> = skyline.collect();
        skyline.sort_unstable_by(|&a, &b| self.table.compare(a, b, &self.dimensions));
        skyline.shrink_to_fit();
        skyline
    }
}

/// Walks a shared sorted list. The window is in order of the sum of the keys, as only a point with a
/// smaller sum can dominate.
pub(super) fn bus(table: &Table<'_>, cube: &[Vec<u32>], subspace: u32) -> Result<Vec<u32>> {
    let mut space = Subspace::new(table, cube, subspace);
    let mut window = Window::<(u64, u32)>::new(space.dimensions.len());
    let (mut passed, mut best) = (Vec::new(), Window::new(space.dimensions.len()));
    for run in table.finest(&space.dimensions).runs() {
        for &point in run {
            table.context.check()?;
            let (verdict, keys) = (space.verdict(point), space.project(point));
            let sum = keys.iter().sum();
            let stays = match verdict {
                Verdict::Open => !window.dominates_while(keys, |&(other, _)| other < sum),
                known => known == Verdict::In,
            };
            if stays {
                passed.push((sum, point));
            }
        }
        if passed.is_empty() {
            continue;
        }
        // Points that tie in the sorted dimension may dominate each other, whichever came first.
        passed.sort_unstable();
        best.clear();
        space.filter(passed.drain(..).map(|(_, point)| point), &mut best)?;
        for &point in &best.tags {
            let keys = space.project(point);
            let sum = keys.iter().sum();
            let slot = window.tags.partition_point(|&(other, _)| other <= sum);
            window.insert(slot, keys, (sum, point));
        }
    }
    Ok(space.finish(window.tags.iter().map(|&(_, point)| point)))
}

/// Block nested loops, with a window that starts as the points that are known to be in.
pub(super) fn bnls(table: &Table<'_>, cube: &[Vec<u32>], subspace: u32) -> Result<Vec<u32>> {
    let mut space = Subspace::new(table, cube, subspace);
    let mut window = Window::new(space.dimensions.len());
    for verdict in [Verdict::In, Verdict::Open] {
        for point in table.all() {
            if space.verdict(point) == verdict {
                table.context.check()?;
                let keys = space.project(point);
                if verdict == Verdict::In || meet(&mut window, keys, 0, 1).is_some() {
                    window.push(keys, Entry::new(point.into()));
                }
            }
        }
    }
    Ok(space.finish(window.tags.iter().map(|entry| entry.id as u32)))
}

/// Sorts by entropy in this subspace, then filters.
pub(super) fn sfss(table: &Table<'_>, cube: &[Vec<u32>], subspace: u32) -> Result<Vec<u32>> {
    let mut space = Subspace::new(table, cube, subspace);
    let scale = |&dimension: &usize| {
        let worst = table.finest(&[dimension]).runs().next_back();
        1.0 / worst.map_or(1, |run| table.key(run[0], dimension).max(1)) as f64
    };
    let scales: Vec<f64> = space.dimensions.iter().map(scale).collect();
    // The product sorts as the sum of logarithms does, and rounding never reverses its order.
    let entropy = |point| {
        let keys = table.project(point, &space.dimensions).zip(&scales);
        keys.map(|(key, scale)| 1.0 + key as f64 * scale).product::<f64>().to_bits()
    };
    let open = table.all().filter(|&point| space.verdict(point) != Verdict::Out);
    let mut sorted: Vec<(u64, u32)> = open.map(|point| (entropy(point), point)).collect();
    sorted.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0).then_with(|| table.compare(a.1, b.1, &space.dimensions))
    });
    let mut window = Window::new(space.dimensions.len());
    space.filter(sorted.iter().map(|&(_, point)| point), &mut window)?;
    Ok(space.finish(window.tags.into_iter()))
}
