//! The skylines of a path of subspaces from that of a parent: TDS, and DCS with paths of one.
//!
//! Of the points that coincide in a subspace's skyline, at least one is in the skyline of any larger
//! subspace. So a parent's skyline is input enough, and the sorted lists give the other points.

use super::divide::skylist;
use super::held::dimensions_of;
use super::input::Input;
use crate::Result;
use crate::kernel::Points;

/// Nested subspaces: the prefixes of `dimensions` that have at least `shortest`.
pub(super) struct Path {
    dimensions: Vec<usize>,
    shortest: usize,
}

impl Path {
    pub(super) fn single(subspace: u32) -> Self {
        Self { dimensions: dimensions_of(subspace), shortest: subspace.count_ones() as usize }
    }

    /// The symmetric chain that ends at `top`, if one does. No fewer paths cover the lattice.
    ///
    /// Read absent dimensions as opening brackets and present ones as closing. A chain is the
    /// subspaces with the same matched pairs, and its top has no opening bracket left over.
    pub(super) fn chain(top: u32, dimensions: usize) -> Option<Self> {
        let mut open = 0;
        let mut matched = 0;
        for dimension in 0..dimensions {
            if top >> dimension & 1 == 0 {
                open += 1;
            } else if open > 0 {
                open -= 1;
                matched |= 1 << dimension;
            }
        }
        (open == 0).then(|| Self {
            dimensions: [dimensions_of(matched), dimensions_of(top ^ matched)].concat(),
            shortest: matched.count_ones().max(1) as usize,
        })
    }
}

fn mask(dimensions: &[usize]) -> u32 {
    dimensions.iter().map(|dimension| 1 << dimension).sum()
}

/// Each subspace of the path with its skyline. `cube` has those of all larger subspaces.
pub(super) fn skylines(
    table: &Input<'_>,
    cube: &[Vec<u32>],
    path: &Path,
) -> Result<Vec<(u32, Vec<u32>)>> {
    let Path { dimensions, shortest } = path;
    let top = mask(dimensions) as usize;
    let parents = (0..table.held.points.dimensions()).map(|added| top | 1 << added);
    let parent = parents.filter(|&parent| parent != top).min_by_key(|&parent| cube[parent].len());
    let mut input =
        parent.map_or_else(|| table.held.all().collect(), |parent| cube[parent].clone());
    input.sort_unstable_by(|&a, &b| table.held.compare(a, b, dimensions));
    let keys = input.iter().flat_map(|&point| table.held.project(point, dimensions)).collect();
    let mut items = skylist(&Points::from_keys(dimensions.len(), keys), *shortest, table.context)?;
    items.sort_unstable_by_key(|item| item.point);
    let retrieve = |prefix: usize| {
        let elements = items.iter().filter(|item| item.prefix as usize <= prefix);
        let unbeaten = elements.map(|item| input[item.point as usize]);
        (mask(&dimensions[..prefix]), with_coinciding(table, unbeaten, &dimensions[..prefix]))
    };
    Ok((*shortest..=dimensions.len()).map(retrieve).collect())
}

/// All that coincide with one of `points`, whose projections are distinct and in dictionary order.
fn with_coinciding(
    table: &Input<'_>,
    points: impl Iterator<Item = u32>,
    dimensions: &[usize],
) -> Vec<u32> {
    let list = table.finest(dimensions);
    let (mut all, mut tied): (Vec<u32>, Vec<u32>) =
        points.partition(|&point| list.tied_with(point).len() == 1);
    let key = |&point: &u32| table.held.key(point, list.dimension);
    tied.sort_by_key(key);
    for wanted in tied.chunk_by(|a, b| key(a) == key(b)) {
        all.extend(list.tied_with(wanted[0]).iter().filter(|&&other| {
            wanted.binary_search_by(|&point| table.held.compare(point, other, dimensions)).is_ok()
        }));
    }
    all.shrink_to_fit();
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subsets::binomial;

    #[test]
    fn the_fewest_chains_cover_each_subspace_once() {
        for dimensions in 1..=9 {
            let paths: Vec<Path> =
                (1..1 << dimensions).filter_map(|top| Path::chain(top, dimensions)).collect();
            assert_eq!(binomial(dimensions as u64, dimensions as u64 / 2), paths.len().into());
            let mut covered = Vec::new();
            for Path { dimensions, shortest } in paths {
                covered.extend((shortest..=dimensions.len()).map(|end| mask(&dimensions[..end])));
            }
            covered.sort_unstable();
            assert!(covered.into_iter().eq(1..1 << dimensions));
        }
    }
}
