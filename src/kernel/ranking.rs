//! The [depth](Keep::depths) of each of some distinct points, which come in lexicographic order.

use super::few_layers::{are_few, layers_above};
use super::finder::Finder;
use super::layers::Layers;
use super::window::{FEW, earlier_dominators};
use super::{Index, Keep, Points, Rule, Sweep};
use crate::Result;
use crate::runtime::Context;

/// Each point's depth, by the quickest means. A point stands for as many rows as its weight.
/// Depths that the rule does not keep are not told apart.
pub(crate) fn depths(
    points: &Points,
    weights: &[u32],
    rule: Rule,
    context: &Context,
) -> Result<Vec<u32>> {
    if are_few(points.len(), points.dimensions(), rule) {
        return Ok(layers_above(points));
    }
    if let Some(mut sweep) = Sweep::for_rule(points.dimensions(), rule) {
        let most_counted = if let Keep::Band(band) = rule.keep { band } else { 1 };
        let add = |(point, &weight): (&[u64], &u32)| {
            for _twin in 1..weight.min(most_counted) {
                sweep.add(point);
            }
            sweep.add(point)
        };
        return Ok(points.iter().zip(weights).map(add).collect());
    }
    if matches!(rule.keep, Keep::Band(_)) && points.len() <= FEW {
        return Ok(earlier_dominators(points, weights, rule));
    }
    let mut depths = vec![0; points.len()];
    Ranking::new(points, weights, &mut depths, rule, context)?;
    Ok(depths)
}

/// Points that were ranked through an index, which can go on to rank later points.
pub(crate) struct Ranking<'a>(Kind<'a>);

enum Kind<'a> {
    Counted { finder: Finder, weights: &'a [u32], rule: Rule },
    Layered(Layers),
}

impl<'a> Ranking<'a> {
    /// `depths` has each point's depth among some earlier points, and gets its depth among all.
    pub(crate) fn new(
        points: &Points,
        weights: &'a [u32],
        depths: &mut [u32],
        rule: Rule,
        context: &Context,
    ) -> Result<Self> {
        if let Keep::Layers(last) = rule.keep {
            let index = Index::new(points, rule.partition, context)?;
            return Ok(Self(Kind::Layered(Layers::new(index, depths, last, context)?)));
        }
        let finder = Finder::new(points, weights, rule, context)?;
        // Points are taken by slot, so that each search finds in the cache what the last one read.
        let counts = context.map_ranges(finder.len(), 1024, |slots| {
            let count = |slot| rule.dominators(&finder, weights, finder.point(slot));
            Ok(slots.map(count).collect::<Vec<_>>())
        })?;
        for (slot, count) in counts.into_iter().flatten().enumerate() {
            let depth = &mut depths[finder.original(slot)];
            *depth = depth.saturating_add(count);
        }
        Ok(Self(Kind::Counted { finder, weights, rule }))
    }

    /// The depth of a point that sorts after all these, given its depth among the earlier ones.
    pub(crate) fn depth_of_later(&self, point: &[u64], known: u32) -> u32 {
        match &self.0 {
            Kind::Counted { finder, weights, rule } => {
                known.saturating_add(rule.dominators(finder, weights, point))
            }
            Kind::Layered(layers) => layers.depth_of(point, known),
        }
    }
}
