//! Sifting points that are all in memory: merge the equal ones, then count dominators or layers.

use super::finder::Finder;
use super::index::with_scratch;
use super::layers::layers;
use super::window::{FEW, earlier_dominators};
use super::{Index, Points};
use crate::Result;
use crate::runtime::Context;
use std::ops::ControlFlow;

/// Which points stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Those with fewer than this many dominators.
    Band(u32),
    /// Those in this many layers.
    Layers(u32),
    /// Those that nothing beats strictly in every dimension: all that any subspace can need.
    Unbeaten,
}

/// What counts as dominance, and what is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    pub keep: Keep,
    /// For a band, a dominator must be strictly better in one of this many leading dimensions.
    pub decisive: usize,
    /// The most ids to keep of equal points, the smallest first. At least the band.
    pub twins: usize,
    /// A dimension that tells apart points which never dominate each other.
    pub partition: Option<usize>,
}

impl Rule {
    /// Plain dominance, keeping all equal points.
    pub(crate) fn new(keep: Keep) -> Self {
        Self { keep, decisive: usize::MAX, twins: usize::MAX, partition: None }
    }

    /// The number of dominators that rules a point out.
    pub(super) fn limit(&self) -> u32 {
        match self.keep {
            Keep::Band(band) => band,
            Keep::Layers(_) | Keep::Unbeaten => 1,
        }
    }

    /// The summed weight of the indexed points that dominate `point`, counted up to the limit.
    #[inline]
    pub(super) fn dominators(&self, index: &Finder, weights: &[u32], point: &[u64]) -> u32 {
        self.each_dominator(index, weights, point, |_| {})
    }

    /// As [`Self::dominators`], telling `visit` the slot of each one that is counted.
    #[inline]
    pub(super) fn each_dominator(
        &self,
        index: &Finder,
        weights: &[u32],
        point: &[u64],
        mut visit: impl FnMut(usize),
    ) -> u32 {
        let decisive = self.decisive.min(point.len());
        if self.keep == Keep::Unbeaten {
            let beaten = |bound: &mut [u64]| {
                bound.iter_mut().zip(point).for_each(|(bound, key)| *bound = key - 1);
                index.search(bound, |slot, _| {
                    visit(slot);
                    ControlFlow::Break(())
                })
            };
            return (!point.contains(&0) && with_scratch(point.len(), beaten)).into();
        }
        if !(0..decisive).any(|dimension| index.reaches_below(dimension, point[dimension])) {
            return 0;
        }
        let limit = self.limit();
        let mut found = 0u32;
        index.search(point, |slot, strictly| {
            if strictly || index.point(slot).iter().zip(&point[..decisive]).any(|(a, b)| a != b) {
                let weight = if limit == 1 { 1 } else { weights[index.original(slot)] };
                found = found.saturating_add(weight);
                visit(slot);
            }
            if found < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        found
    }
}

/// The ids of equal points. One id needs no allocation.
#[derive(Clone, Debug)]
pub(crate) enum Ids {
    One(u64),
    Many(Vec<u64>),
}

impl Ids {
    pub(crate) fn as_slice(&self) -> &[u64] {
        match self {
            Self::One(id) => std::slice::from_ref(id),
            Self::Many(ids) => ids,
        }
    }

    /// The number of ids, as a weight.
    pub(super) fn weight(&self) -> u32 {
        self.as_slice().len().try_into().unwrap_or(u32::MAX)
    }

    /// Takes in another's ids, copying the shorter list only.
    fn absorb(&mut self, mut other: Self) {
        if other.as_slice().len() > self.as_slice().len() {
            std::mem::swap(self, &mut other);
        }
        match self {
            Self::One(id) => *self = Self::Many([&[*id], other.as_slice()].concat()),
            Self::Many(ids) => ids.extend_from_slice(other.as_slice()),
        }
    }

    fn keep_smallest(&mut self, most: usize) {
        if let Self::Many(ids) = self
            && ids.len() > most
        {
            ids.select_nth_unstable(most);
            ids.truncate(most);
            ids.shrink_to_fit();
        }
    }
}

/// Distinct points in lexicographic order, each standing for all the points equal to it.
#[derive(Clone, Debug)]
pub(crate) struct Classes {
    pub points: Points,
    pub ids: Vec<Ids>,
    /// The number of dominators in a band, or the layer.
    pub levels: Vec<u32>,
}

impl Classes {
    pub(crate) fn new(dimensions: usize) -> Self {
        Self { points: Points::new(dimensions), ids: Vec::new(), levels: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    /// Every id with its class, ascending.
    pub(crate) fn members(&self) -> (Vec<u64>, Vec<u32>) {
        let pairs = self
            .ids
            .iter()
            .zip(0..)
            .flat_map(|(ids, class)| ids.as_slice().iter().map(move |&id| (id, class)));
        let mut pairs: Vec<(u64, u32)> = pairs.collect();
        pairs.sort_unstable_by_key(|&(id, _)| id);
        pairs.into_iter().unzip()
    }

    /// Merges equal points, and drops nothing.
    pub(crate) fn of(points: &Points, mut ids: Vec<Ids>) -> Self {
        let mut order: Vec<(u64, usize)> = points.column(0).zip(0..).collect();
        order.sort_unstable_by_key(|&(key, _)| key);
        let mut classes = Self::new(points.dimensions());
        for tied in order.chunk_by_mut(|a, b| a.0 == b.0) {
            tied.sort_unstable_by_key(|&(_, index)| points.get(index));
            for equal in tied.chunk_by(|a, b| points.get(a.1) == points.get(b.1)) {
                let mut take = |index: usize| std::mem::replace(&mut ids[index], Ids::One(0));
                let mut merged = take(equal[0].1);
                equal[1..].iter().for_each(|&(_, index)| merged.absorb(take(index)));
                classes.points.push(points.get(equal[0].1));
                classes.ids.push(merged);
            }
        }
        classes.levels = vec![0; classes.len()];
        classes
    }
}

/// The points that the rule keeps.
pub(crate) fn sift(
    points: Points,
    ids: Vec<Ids>,
    rule: Rule,
    context: &Context,
) -> Result<Classes> {
    let mut all = Classes::of(&points, ids);
    drop(points);
    all.levels = levels(&all, rule, context)?;
    let most = if let Keep::Layers(last) = rule.keep { last } else { rule.limit() - 1 };
    let mut levels = all.levels.iter();
    all.ids.retain(|_| levels.next().is_some_and(|&level| level <= most));
    all.ids.iter_mut().for_each(|ids| ids.keep_smallest(rule.twins));
    all.points = all.points.take((0..all.levels.len()).filter(|&class| all.levels[class] <= most));
    all.levels.retain(|&level| level <= most);
    Ok(all)
}

/// Each class's layer, or its dominators counted up to the rule's limit.
fn levels(all: &Classes, rule: Rule, context: &Context) -> Result<Vec<u32>> {
    let weights = || all.ids.iter().map(Ids::weight).collect::<Vec<_>>();
    if matches!(rule.keep, Keep::Band(_)) && all.len() <= FEW {
        return Ok(earlier_dominators(&all.points, &weights(), rule));
    }
    let mut levels = vec![0; all.len()];
    if let Keep::Layers(last) = rule.keep {
        let index = Index::new(&all.points, rule.partition, context)?;
        let by_slot = layers(&index, last, context)?.into_iter().enumerate();
        by_slot.for_each(|(slot, layer)| levels[index.original(slot)] = layer);
    } else {
        let (index, weights) = (Finder::new(&all.points, rule.partition, context)?, weights());
        let counts = context.map_ranges(index.len(), 1024, |slots| {
            let count = |slot| rule.dominators(&index, &weights, index.point(slot));
            Ok(slots.map(count).collect::<Vec<_>>())
        })?;
        let by_slot = counts.into_iter().flatten().enumerate();
        by_slot.for_each(|(slot, count)| levels[index.original(slot)] = count);
    }
    Ok(levels)
}

/// As [`sift`] of `kept` and some new points together, without comparing the kept ones with each
/// other again. `indexed` holds the kept points, and `known` counts a new point's dominators among them.
pub(super) fn sift_in(
    (mut kept, indexed): (Classes, &Finder),
    mut new: Classes,
    known: impl Fn(&[u64]) -> u32 + Sync,
    rule: Rule,
    context: &Context,
) -> Result<Classes> {
    let index = Finder::new(&new.points, rule.partition, context)?;
    let weights: Vec<u32> = new.ids.iter().map(Ids::weight).collect();
    // Points are taken by slot, so that each search finds in the cache what the last one read.
    let counts = context.map_ranges(index.len() + kept.len(), 1024, |places| {
        let count = |place: usize| {
            let (point, before) = match place.checked_sub(index.len()) {
                Some(slot) => (indexed.point(slot), kept.levels[indexed.original(slot)]),
                None => (index.point(place), known(index.point(place))),
            };
            before.saturating_add(rule.dominators(&index, &weights, point))
        };
        Ok(places.map(count).collect::<Vec<_>>())
    })?;
    let mut counts = counts.into_iter().flatten();
    for (index, levels) in [(&index, &mut new.levels), (indexed, &mut kept.levels)] {
        (0..index.len())
            .zip(&mut counts)
            .for_each(|(slot, count)| levels[index.original(slot)] = count);
    }

    let mut merged = Classes::new(kept.points.dimensions());
    let [mut old, mut new] = [&mut kept, &mut new].map(|Classes { points, ids, levels }| {
        let classes = points.iter().zip(ids.drain(..)).zip(levels.iter());
        classes.filter(|&(_, &level)| level < rule.limit()).peekable()
    });
    while let Some(((point, mut ids), &level)) = old
        .next_if(|((own, _), _)| new.peek().is_none_or(|((other, _), _)| own <= other))
        .or_else(|| new.next())
    {
        if let Some(((_, twins), _)) = new.next_if(|((other, _), _)| *other == point) {
            ids.absorb(twins);
        }
        ids.keep_smallest(rule.twins);
        merged.points.push(point);
        merged.ids.push(ids);
        merged.levels.push(level);
    }
    Ok(merged)
}
