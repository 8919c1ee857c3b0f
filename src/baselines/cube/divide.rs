//! Shared divide and conquer: the skylines of all the prefixes of some dimensions at once.
//!
//! The points are in dictionary order, and one beats a later one in a prefix if it is no worse there.
//! That settles ties, so a point that is unbeaten in one prefix is unbeaten in all longer ones, as a
//! skylist needs. What stays is the skyline, with one point for each set that coincides.

use crate::Result;
use crate::kernel::Points;
use crate::runtime::{Context, Counter};

/// With no more points than this on one side, nested loops are faster than another split.
const FEW: usize = 8;

/// A point of a skylist.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub point: u32,
    /// Its element: the length of the shortest prefix in which nothing has beaten it.
    pub prefix: u32,
}

/// The skylist of `points`, which are in dictionary order, for the prefixes from `shortest` on.
pub(super) fn skylist(points: &Points, shortest: usize, context: &Context) -> Result<Vec<Item>> {
    let item = |point| Item { point, prefix: shortest as u32 };
    let mut items: Vec<Item> = (0..points.len() as u32).map(item).collect();
    let kept = Divide { points, context }.conquer(&mut items)?;
    items.truncate(kept);
    Ok(items)
}

/// Each step moves the items that stay to the front of their slice, and returns their number.
struct Divide<'a> {
    points: &'a Points,
    context: &'a Context,
}

impl Divide<'_> {
    #[inline]
    fn keys(&self, item: &Item) -> &[u64] {
        self.points.get(item.point as usize)
    }

    fn conquer(&self, items: &mut [Item]) -> Result<usize> {
        if items.len() <= 1 {
            return Ok(items.len());
        }
        let middle = items.len() / 2;
        let (better, worse) = items.split_at_mut(middle);
        let first = self.conquer(better)?;
        let second = self.conquer(worse)?;
        let second = self.merge(&mut better[..first], &mut worse[..second], 1)?;
        items.copy_within(middle..middle + second, first);
        Ok(first + second)
    }

    /// Judges `items` by `judges`, which are all no worse in the dimensions before `dimension`.
    fn merge(&self, judges: &mut [Item], items: &mut [Item], dimension: usize) -> Result<usize> {
        let key = |item: &Item| self.keys(item)[dimension];
        if judges.is_empty() || items.is_empty() {
            return Ok(items.len());
        }
        if dimension == self.points.dimensions() {
            return Ok(0);
        }
        if dimension + 1 == self.points.dimensions() {
            let best = judges.iter().enumerate().min_by_key(|(_, judge)| key(judge));
            let best = best.map_or(0, |(place, _)| place);
            return Ok(self.filter(&judges[best..=best], items, dimension));
        }
        if judges.len().min(items.len()) <= FEW {
            return Ok(self.filter(judges, items, dimension));
        }
        self.context.check()?;
        // The judges are split by place, so that ties cannot keep them all on one side.
        let middle = judges.len() / 2;
        let median = key(judges.select_nth_unstable_by_key(middle - 1, key).1);
        let (low_judges, high_judges) = judges.split_at_mut(middle);
        let split = partition(items, |item| key(item) < median);
        let (low, high) = items.split_at_mut(split);
        let first = self.merge(low_judges, low, dimension)?;
        let second = self.merge(low_judges, high, dimension + 1)?;
        let second = self.merge(high_judges, &mut high[..second], dimension)?;
        items.copy_within(split..split + second, first);
        Ok(first + second)
    }

    /// Moves each item past the prefixes in which a judge beats it.
    fn filter(&self, judges: &[Item], items: &mut [Item], dimension: usize) -> usize {
        let mut tests = 0;
        let kept = partition(items, |item| {
            let keys = &self.keys(item)[dimension..];
            judges.iter().all(|judge| {
                tests += 1;
                let pairs = self.keys(judge)[dimension..].iter().zip(keys).rev();
                let worse = pairs.fold(1u32, |bits, (a, b)| bits << 1 | u32::from(a > b));
                item.prefix = item.prefix.max(dimension as u32 + worse.trailing_zeros() + 1);
                item.prefix as usize <= self.points.dimensions()
            })
        });
        Counter::DominanceTests.record(tests);
        kept
    }
}

/// Moves the items that are `wanted` to the front, and returns their number.
#[inline]
fn partition(items: &mut [Item], mut wanted: impl FnMut(&mut Item) -> bool) -> usize {
    let mut front = 0;
    for place in 0..items.len() {
        let is_wanted = wanted(&mut items[place]);
        items.swap(front, place);
        front += usize::from(is_wanted);
    }
    front
}
