//! Sifting points that are all in memory: merge the equal ones, and drop those that lie too deep.

use super::finder::Finder;
use super::{Classes, Ids, Points, Rule, depths};
use crate::Result;
use crate::runtime::Context;

/// The points that the rule keeps.
pub(crate) fn sift(
    points: Points,
    ids: Vec<Ids>,
    rule: Rule,
    context: &Context,
) -> Result<Classes> {
    let mut all = Classes::of(&points, ids);
    drop(points);
    let depths = depths(&all.points, &all.weights(), rule, context)?;
    let stays = |depth: &u32| *depth < rule.keep.depths();
    let mut staying = depths.iter().map(stays);
    all.ids.retain(|_| staying.next() == Some(true));
    all.ids.iter_mut().for_each(|ids| ids.keep_smallest(rule.twins));
    all.points = all.points.take((0..depths.len()).filter(|&class| stays(&depths[class])));
    all.levels = depths.into_iter().filter(stays).map(|depth| rule.keep.level(depth)).collect();
    Ok(all)
}

/// As [`sift`] of `kept` and `new` together, without comparing the kept points with each other
/// again. `kept_finder` holds those, and `among_kept` counts a new point's dominators among them.
pub(super) fn sift_in(
    mut kept: Classes,
    kept_finder: &Finder,
    mut new: Classes,
    among_kept: impl Fn(&[u64]) -> u32 + Sync,
    rule: Rule,
    context: &Context,
) -> Result<Classes> {
    let weights = new.weights();
    let new_finder = Finder::new(&new.points, &weights, rule, context)?;
    // The new points' slots come first, then the kept ones'. Going by slot, each search finds in the
    // cache what the last one read.
    let count = |place: usize| {
        let (point, before) = match place.checked_sub(new_finder.len()) {
            None => (new_finder.point(place), among_kept(new_finder.point(place))),
            Some(slot) => (kept_finder.point(slot), kept.levels[kept_finder.original(slot)]),
        };
        before.saturating_add(rule.dominators(&new_finder, &weights, point))
    };
    let counts = context.map_ranges(new.len() + kept.len(), 1024, |places| {
        Ok(places.map(count).collect::<Vec<_>>())
    })?;
    let mut counts = counts.into_iter().flatten();
    for (finder, levels) in [(&new_finder, &mut new.levels), (kept_finder, &mut kept.levels)] {
        for (slot, count) in (0..finder.len()).zip(&mut counts) {
            levels[finder.original(slot)] = count;
        }
    }
    drop(new_finder);
    Ok(merge_survivors(kept, new, rule))
}

/// The classes of both that have few enough dominators, in order, with equal points merged.
fn merge_survivors(mut old: Classes, mut new: Classes, rule: Rule) -> Classes {
    let mut merged = Classes::new(old.points.dimensions());
    let [mut old, mut new] = [&mut old, &mut new].map(|Classes { points, ids, levels }| {
        let classes = points.iter().zip(ids.drain(..)).zip(levels.iter());
        let survivors = classes.filter(|&(_, &level)| level < rule.limit());
        survivors.map(|((point, ids), &level)| Survivor { point, ids, level }).peekable()
    });
    loop {
        let old_is_next = |old: &Survivor| new.peek().is_none_or(|new| old.point <= new.point);
        let Some(mut next) = old.next_if(old_is_next).or_else(|| new.next()) else { return merged };
        if let Some(twin) = new.next_if(|new| new.point == next.point) {
            next.ids.absorb(twin.ids);
        }
        next.ids.keep_smallest(rule.twins);
        merged.points.push(next.point);
        merged.ids.push(next.ids);
        merged.levels.push(next.level);
    }
}

struct Survivor<'a> {
    point: &'a [u64],
    ids: Ids,
    level: u32,
}
