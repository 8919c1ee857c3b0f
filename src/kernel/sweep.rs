//! Fronts, bands and layers of up to three dimensions, in one pass over sorted points.
//!
//! In lexicographic order every dominator of a point comes before it, and is already no worse in
//! the first dimension. So only the others need remembering, as in Kung, Luccio and Preparata
//! (1975), "On finding the maxima of a set of vectors": a few keys for two dimensions, and a
//! staircase for three. Layers are nested, so a point's layer is found by binary search.

use super::staircase::{Staircase, Step};
use super::{Keep, Rule};

/// A wider band would spend longer moving its keys than the tree spends counting.
const WIDEST_BAND: u32 = 2048;

/// Gives each point its [depth](Keep::depths), as the points go by in lexicographic order.
pub(crate) struct Sweep {
    /// Depths from this on are not told apart.
    limit: usize,
    seen: Seen,
    /// The last point, padded with zeros, and its depth.
    last: Option<([u64; 3], u32)>,
}

/// What is remembered of the points so far.
enum Seen {
    /// The least second keys, ascending.
    PlaneBand(Vec<u64>),
    /// The least second key of each layer. These ascend too.
    PlaneLayers(Vec<u64>),
    /// The front of each layer's second and third keys.
    SpaceLayers(Vec<Staircase>),
}

impl Sweep {
    /// A sweep for plain dominance, if there is one for so many dimensions.
    pub(crate) fn new(dimensions: usize, keep: Keep) -> Option<Self> {
        let seen = match (dimensions, keep) {
            (..=2, Keep::Band(1) | Keep::Layers(_)) => Seen::PlaneLayers(Vec::new()),
            (..=2, Keep::Band(..=WIDEST_BAND)) => Seen::PlaneBand(Vec::new()),
            (3, Keep::Band(1) | Keep::Layers(_)) => Seen::SpaceLayers(Vec::new()),
            _ => return None,
        };
        Some(Self { limit: keep.depths() as usize, seen, last: None })
    }

    pub(super) fn for_rule(dimensions: usize, rule: Rule) -> Option<Self> {
        Self::new(dimensions, rule.keep).filter(|_| rule.is_plain(dimensions))
    }

    /// Forgets every point.
    pub(crate) fn clear(&mut self) {
        self.last = None;
        match &mut self.seen {
            Seen::PlaneBand(keys) | Seen::PlaneLayers(keys) => keys.clear(),
            Seen::SpaceLayers(layers) => layers.clear(),
        }
    }

    /// The memory that it takes. Finding that out takes time in proportion.
    pub(crate) fn bytes(&self) -> usize {
        match &self.seen {
            Seen::PlaneBand(keys) | Seen::PlaneLayers(keys) => 8 * keys.capacity(),
            Seen::SpaceLayers(layers) => layers.iter().map(Staircase::bytes).sum(),
        }
    }

    /// Takes the next point, and gives its depth.
    #[inline(always)]
    pub(crate) fn add(&mut self, point: &[u64]) -> u32 {
        let point = padded(point);
        let twin_depth = self.depth_of_twin(point);
        let [_, second, third] = point;
        let depth = match (&mut self.seen, twin_depth) {
            // A twin is one more dominator of later points, but makes no difference to layers.
            (Seen::PlaneBand(least), _) => {
                let place = count_at_most(least, second);
                if place < self.limit {
                    least.truncate(self.limit - 1);
                    least.insert(place, second);
                }
                twin_depth.unwrap_or(place as u32)
            }
            (_, Some(depth)) => depth,
            (Seen::PlaneLayers(least), None) => {
                let layer = count_at_most(least, second);
                if let Some(key) = least.get_mut(layer) {
                    *key = second;
                } else if layer < self.limit {
                    least.push(second);
                }
                layer as u32
            }
            (Seen::SpaceLayers(layers), None) => {
                add_to_layers(layers, Step { x: second, y: third }, self.limit) as u32
            }
        };
        self.last = Some((point, depth));
        depth
    }

    /// The depth of a later point among the points so far. It is not added to them.
    pub(crate) fn depth_of_later(&self, point: &[u64]) -> u32 {
        let point = padded(point);
        let [_, second, third] = point;
        let depth = || match &self.seen {
            Seen::PlaneBand(least) | Seen::PlaneLayers(least) => count_at_most(least, second),
            Seen::SpaceLayers(layers) => {
                layers.partition_point(|layer| layer.covers(Step { x: second, y: third }))
            }
        };
        self.depth_of_twin(point).unwrap_or_else(|| depth() as u32)
    }

    /// The depth of the last point, if `point` equals it.
    #[inline(always)]
    fn depth_of_twin(&self, point: [u64; 3]) -> Option<u32> {
        let (last, depth) = self.last?;
        (last[0] == point[0] && last[1] == point[1] && last[2] == point[2]).then_some(depth)
    }
}

#[inline(always)]
fn padded(point: &[u64]) -> [u64; 3] {
    std::array::from_fn(|dimension| point.get(dimension).copied().unwrap_or(0))
}

#[inline(always)]
fn count_at_most(ascending: &[u64], key: u64) -> usize {
    ascending.partition_point(|&other| other <= key)
}

/// Adds a step to the first layer that does not cover it, and says which that is.
#[inline]
fn add_to_layers(layers: &mut Vec<Staircase>, step: Step, limit: usize) -> usize {
    // The last layer is left out of the search, as adding to it tests it anyway.
    let searched = &layers[..layers.len().saturating_sub(1)];
    let layer = searched.partition_point(|layer| layer.covers(step));
    if layers.get_mut(layer).is_some_and(|staircase| staircase.add(step)) {
        return layer;
    }
    let new_layer = layers.len();
    if new_layer < limit {
        layers.push(Staircase::new(step));
    }
    new_layer
}
