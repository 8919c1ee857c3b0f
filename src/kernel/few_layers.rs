//! The layers of a few points, such as an optimiser's population, from sets of bits.
//!
//! Sorting by one dimension gives, for each point, the set of points that are no worse there. Its
//! dominators are in all those sets. Layers are nested, so the first that holds none of them is
//! found by binary search.

use super::{Keep, Points, Rule};
use crate::sort::sort_records;

/// Whether so many points are layered sooner by sets than by a sweep or an index.
pub(crate) fn are_few(points: usize, dimensions: usize, rule: Rule) -> bool {
    let most = match dimensions {
        ..=2 => return false,
        3 => 512,
        _ => 2048,
    };
    matches!(rule.keep, Keep::Layers(_)) && rule.is_plain(dimensions) && points <= most
}

/// The number of layers above each of some distinct points, which are in lexicographic order.
pub(super) fn layers_above(points: &Points) -> Vec<u32> {
    // A set of a fixed size is a few vector registers.
    match points.len() {
        ..=256 => layers_by_sets::<4>(points),
        257..=512 => layers_by_sets::<8>(points),
        _ => layers_by_sets::<32>(points),
    }
}

fn layers_by_sets<const WORDS: usize>(points: &Points) -> Vec<u32> {
    let mut layers: Vec<Set<WORDS>> = Vec::new();
    let mut depths = Vec::with_capacity(points.len());
    // The layers hold only earlier points, which settles the first dimension and leaves out the
    // point itself.
    for (point, no_worse) in no_worse_after_first(points).iter().enumerate() {
        let depth = layers.partition_point(|layer| layer.meets(no_worse));
        if depth == layers.len() {
            layers.push(Set([0; WORDS]));
        }
        layers[depth].insert(point);
        depths.push(depth as u32);
    }
    depths
}

/// For each point, the points that are no worse in every dimension but the first.
fn no_worse_after_first<const WORDS: usize>(points: &Points) -> Vec<Set<WORDS>> {
    let mut sets = vec![Set([u64::MAX; WORDS]); points.len()];
    let mut order: Vec<[u64; 2]> = Vec::with_capacity(points.len());
    for dimension in 1..points.dimensions() {
        order.clear();
        order.extend(points.column(dimension).zip(0..).map(|(key, point)| [key, point]));
        sort_records(order.as_flattened_mut(), 2, 1);
        let mut no_worse = Set([0; WORDS]);
        for tied in order.chunk_by(|a, b| a[0] == b[0]) {
            for &[_, point] in tied {
                no_worse.insert(point as usize);
            }
            for &[_, point] in tied {
                sets[point as usize].intersect(&no_worse);
            }
        }
    }
    sets
}

/// A bit for each point.
#[derive(Clone, Copy)]
struct Set<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Set<WORDS> {
    #[inline(always)]
    fn insert(&mut self, point: usize) {
        self.0[point / 64] |= 1 << (point % 64);
    }

    #[inline(always)]
    fn intersect(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            *own &= other;
        }
    }

    #[inline(always)]
    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |common, (own, other)| common | own & other) != 0
    }
}
