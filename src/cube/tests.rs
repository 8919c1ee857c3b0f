//! The cube and its signatures against their definitions.

use super::*;
use crate::kernel::{Classes, Ids, Points, dominates};
use crate::random::Random;
use crate::runtime::Context;
use std::collections::BTreeMap;

/// Distinct points with many ties.
pub(crate) fn case(seed: u64) -> Points {
    let mut random = Random::new(seed);
    let dimensions = 1 + random.below(8) as usize;
    let rows =
        random.below([40, 300][usize::from(dimensions < 5 && seed.is_multiple_of(8))]) as usize;
    let levels: Vec<u64> =
        (0..dimensions).map(|_| [2, 3, 6, 200][random.below(4) as usize]).collect();
    let keys =
        (0..rows * dimensions).map(|index| random.below(levels[index % dimensions])).collect();
    Classes::of(&Points::from_keys(dimensions, keys), vec![Ids::One(0); rows]).points
}

fn projections(points: &Points, subspace: u32) -> Vec<Vec<u64>> {
    let project = |point: &[u64]| {
        (0..point.len()).filter(|d| subspace >> d & 1 != 0).map(|d| point[d]).collect()
    };
    points.iter().map(project).collect()
}

/// The skyline of each subspace, by its mask.
pub(crate) fn brute_force(points: &Points) -> Vec<Vec<u32>> {
    let skyline = |subspace| {
        let all = projections(points, subspace);
        let best = |&point: &u32| {
            subspace != 0 && !all.iter().any(|other| dominates(other, &all[point as usize]))
        };
        (0..all.len() as u32).filter(best).collect()
    };
    (0..1 << points.dimensions()).map(skyline).collect()
}

#[test]
fn cube_and_signatures_equal_brute_force() {
    let context = Context::default();
    for seed in 0..150 {
        let points = case(seed);
        let skylines = brute_force(&points);
        let cube = Membership::new(&points, &context).unwrap();
        assert_eq!(
            cube,
            Membership::from_skylines(&points, &skylines, &context).unwrap(),
            "seed {seed}"
        );

        let mut subspaces_of = BTreeMap::<Vec<u32>, Vec<u32>>::new();
        for (skyline, subspace) in skylines.iter().zip(0..) {
            let all = projections(&points, subspace);
            for &point in skyline {
                let same = |&other: &u32| all[other as usize] == all[point as usize];
                let group: Vec<u32> = (0..all.len() as u32).filter(same).collect();
                if group[0] == point {
                    subspaces_of.entry(group).or_default().push(subspace);
                }
            }
        }
        let expected = subspaces_of.into_iter().map(|(points, all)| {
            let is_least = |&subspace: &u32| {
                all.iter().all(|&other| other == subspace || other & !subspace != 0)
            };
            let mut decisive: Vec<u32> = all.iter().copied().filter(is_least).collect();
            decisive.sort_by_key(subspace_order);
            Coincidence {
                points,
                subspace: all.iter().fold(0, |whole, part| whole | part),
                decisive,
            }
        });
        let mut found = signatures(&points, &cube, &context).unwrap();
        found.sort();
        assert_eq!(found, expected.collect::<Vec<_>>(), "seed {seed}");
    }
}
