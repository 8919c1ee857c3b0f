//! Counting dominators among so few points that an index would cost more to build than it saves.
//!
//! Each point is compared with the earlier ones that are still in the band, a tile at a time. The
//! others are not needed: whatever one of them dominates, its own dominators dominate too.

use super::simd::{self, Kernel, Simd};
use super::{Points, Rule};

/// The most points for which comparing all pairs beats an index.
pub(super) const FEW: usize = 1024;
const TILE: usize = 32;

/// For each point, the weight of its dominators among the earlier points, up to the rule's limit.
/// It is exact for distinct points in lexicographic order, and otherwise a lower bound.
pub(super) fn earlier_dominators(points: &Points, weights: &[u32], rule: Rule) -> Vec<u32> {
    simd::run(Window { points, weights, rule })
}

struct Window<'a> {
    points: &'a Points,
    weights: &'a [u32],
    rule: Rule,
}

impl Kernel for Window<'_> {
    type Output = Vec<u32>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Vec<u32> {
        let Self { points, weights, rule } = self;
        let dimensions = points.dimensions();
        let limit = rule.limit();
        let decisive = rule.decisive.min(dimensions);
        // Keys are inverted, so that "at least" finds the members that are at most a point.
        let mut tiles = Vec::<[u64; TILE]>::new();
        let mut inverted = vec![0; dimensions];
        let mut members = Vec::<usize>::new();
        let mut counts = vec![0u32; points.len()];
        'points: for (index, (point, count)) in points.iter().zip(&mut counts).enumerate() {
            inverted.iter_mut().zip(point).for_each(|(inverted, key)| *inverted = !key);
            let mut is_repeat = false;
            for (tile, members) in tiles.chunks_exact(dimensions).zip(members.chunks(TILE)) {
                let filled = u32::MAX >> (TILE - members.len());
                let mut at_most = simd.keys_at_least(tile, &inverted) & filled;
                while at_most != 0 {
                    let member = members[at_most.trailing_zeros() as usize];
                    match points.get(member).iter().zip(point).position(|(a, b)| a != b) {
                        None => is_repeat = true,
                        Some(first) if first >= decisive => {}
                        Some(_) => *count = count.saturating_add(weights[member]),
                    }
                    if *count >= limit {
                        continue 'points;
                    }
                    at_most &= at_most - 1;
                }
            }
            if !is_repeat {
                let tile = members.len() / TILE;
                let slot = members.len() % TILE;
                tiles.resize((tile + 1) * dimensions, [0; TILE]);
                let last = tiles[tile * dimensions..].iter_mut();
                last.zip(&inverted).for_each(|(keys, &key)| keys[slot] = key);
                members.push(index);
            }
        }
        counts
    }
}
