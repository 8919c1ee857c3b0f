//! A frozen set of kept points that rules out new ones.

use super::finder::Finder;
use super::{Classes, Keep, MAX_DIMENSIONS, Pivots, Points, Rule, Strip};
use crate::Result;
use crate::runtime::Context;

/// The rows of a sample that pivots are chosen on.
const SAMPLE: usize = 1024;

/// Rejects points that the rule could never keep, whatever else is added.
pub(crate) struct Sieve {
    rule: Rule,
    finder: Finder,
    weights: Vec<u32>,
    guards: Points,
    pivots: Pivots<u64>,
}

/// Where a point must be strictly better than another to rule it out.
#[derive(Clone, Copy)]
pub(crate) enum Strictness {
    Everywhere,
    /// In at least one of this many leading dimensions.
    InOneOf(usize),
}

impl Sieve {
    /// A sieve of what [`sift`](super::sift) kept, tuned for rows like `sample`.
    pub(crate) fn new(
        kept: &Classes,
        rule: Rule,
        sample: &[Strip<'_, u64>],
        context: &Context,
    ) -> Result<Self> {
        let weights = kept.weights();
        // Whatever a guard dominates is out: it has the guard's dominators and the guard itself.
        let guards = kept.points.take((0..kept.len()).filter(|&class| match rule.keep {
            Keep::Band(band) => kept.levels[class].saturating_add(weights[class]) >= band,
            Keep::Layers(last) => kept.levels[class] == last,
            Keep::Unbeaten => true,
        }));
        let judges = if let Keep::Layers(_) = rule.keep { &guards } else { &kept.points };
        let finder = Finder::new(judges, &weights, rule, context)?;
        let rows = sample[0].values.len().min(SAMPLE);
        let sample: Vec<_> = sample.iter().map(|strip| strip.slice(0..rows)).collect();
        let pivots = Pivots::choose(corners(&guards, rule, &sample).keys(), &sample);
        Ok(Self { rule, finder, weights, guards, pivots })
    }

    /// The kept points, unless the rule is for layers.
    pub(super) fn finder(&self) -> &Finder {
        &self.finder
    }

    /// The points that each rule out, alone, whatever they beat.
    pub(crate) fn guards(&self) -> &Points {
        &self.guards
    }

    pub(crate) fn strictness(&self) -> Strictness {
        match self.rule.keep {
            Keep::Unbeaten => Strictness::Everywhere,
            Keep::Band(_) | Keep::Layers(_) => Strictness::InOneOf(self.rule.decisive),
        }
    }

    /// As [`Self::rejects`]. If it does, `corner` gets the worst keys of the points that rule it out.
    #[inline]
    pub(crate) fn find_rejecting_corner(&self, point: &[u64], corner: &mut [u64]) -> bool {
        corner.fill(0);
        let raise = |slot| {
            let dominator = self.finder.point(slot);
            corner.iter_mut().zip(dominator).for_each(|(own, &key)| *own = key.max(*own));
        };
        self.rule.each_dominator(&self.finder, &self.weights, point, raise) >= self.rule.limit()
    }

    /// Whether `point`, and so anything at least as large, is out.
    #[inline]
    pub(crate) fn rejects(&self, point: &[u64]) -> bool {
        self.dominators(point) >= self.rule.limit()
    }

    #[inline]
    pub(super) fn dominators(&self, point: &[u64]) -> u32 {
        self.rule.dominators(&self.finder, &self.weights, point)
    }

    /// Replaces `rows` with the rows of `strips` that are not rejected.
    pub(crate) fn pass(&self, strips: &[Strip<'_, u64>], rows: &mut Vec<u32>) {
        self.pivots.uncovered(strips, rows);
        self.retain(strips, rows);
    }

    /// As [`Self::pass`] with only the quickest test, which lets some more rows through.
    pub(crate) fn pass_pivots(&self, strips: &[Strip<'_, u64>], rows: &mut Vec<u32>) {
        self.pivots.uncovered(strips, rows);
    }

    /// Drops from `rows` those that are rejected.
    pub(super) fn retain(&self, strips: &[Strip<'_, u64>], rows: &mut Vec<u32>) {
        let point = &mut [0; MAX_DIMENSIONS][..strips.len()];
        rows.retain(|&row| {
            point.iter_mut().zip(strips).for_each(|(key, strip)| *key = strip.get(row as usize));
            !self.rejects(point)
        });
    }
}

/// The least points that the guards are sure to dominate. A row equal to a guard is not dominated,
/// so each guard is raised by one in a decisive dimension: the one where ties are rarest.
fn corners(guards: &Points, rule: Rule, sample: &[Strip<'_, u64>]) -> Points {
    let dimensions = guards.dimensions();
    let changes =
        |&d: &usize| sample[d].values.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let mut corners = Points::new(dimensions);
    let criteria = rule.decisive.min(rule.partition.unwrap_or(dimensions));
    let raised = match (0..criteria).max_by_key(changes) {
        _ if sample[0].values.is_empty() => return corners,
        _ if rule.keep == Keep::Unbeaten => 0..dimensions,
        Some(dimension) => dimension..dimension + 1,
        None => return corners,
    };
    let mut corner = vec![0; dimensions];
    for guard in guards.iter().filter(|guard| !guard[raised.clone()].contains(&u64::MAX)) {
        corner.copy_from_slice(guard);
        corner[raised.clone()].iter_mut().for_each(|key| *key += 1);
        corners.push(&corner);
    }
    corners
}
