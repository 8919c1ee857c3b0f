//! Every way of finding groups, against the definition.

use super::*;
use crate::kernel::{Classes, Ids, Points, dominates};
use crate::random::Random;
use crate::runtime::Context;
use crate::subsets::{Flow, Visit, for_each_subset};
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// What a listing visits, each set and the whole in ascending order.
pub(crate) fn collect(list: impl FnOnce(&mut Visit<'_>) -> Flow) -> Vec<Vec<u32>> {
    let mut sets = Vec::new();
    let mut keep = |set: &[u32]| {
        sets.push(set.to_vec());
        Ok(())
    };
    list(&mut keep).unwrap();
    sets.iter_mut().for_each(|set| set.sort_unstable());
    sets.sort();
    sets
}

pub(crate) fn subsets(items: &[u32], size: usize) -> Vec<Vec<u32>> {
    collect(|visit| for_each_subset(items, size, &mut Vec::new(), |set| visit(set)))
}

/// The sets that hold every dominator of each member.
pub(crate) fn brute_force(points: &Points, size: usize) -> Vec<Vec<u32>> {
    let rows: Vec<u32> = (0..points.len() as u32).collect();
    let beats = |a: u32, b: u32| dominates(points.get(a as usize), points.get(b as usize));
    let closed =
        |set: &Vec<u32>| rows.iter().all(|a| set.contains(a) || !set.iter().any(|&b| beats(*a, b)));
    subsets(&rows, size).into_iter().filter(closed).collect()
}

/// A few points with many ties, and a size.
pub(crate) fn case(seed: u64) -> (Points, usize) {
    let mut random = Random::new(seed);
    let dimensions = 1 + random.below(3) as usize;
    let rows = 1 + random.below(13);
    let levels = 2 + random.below(7);
    let keys = (0..rows as usize * dimensions).map(|_| random.below(levels)).collect();
    (Points::from_keys(dimensions, keys), 1 + random.below(rows) as usize)
}

fn graph(points: &Points, size: usize) -> Graph {
    let classes = Classes::of(points, (0..points.len() as u64).map(Ids::One).collect());
    Graph::new(&classes.points, &classes.members().1, size, &Context::default()).unwrap()
}

fn band(seed: u64) -> (Points, Graph) {
    let (points, size) = case(seed);
    let dominators =
        |row: usize| points.iter().filter(|other| dominates(other, points.get(row))).count();
    let band = points.take((0..points.len()).filter(|&row| dominators(row) < size));
    let graph = graph(&band, size);
    (band, graph)
}

/// Whether some pairing makes each row of `a` no worse than its partner in `b`.
fn matches(points: &Points, a: &[u32], b: &[u32]) -> bool {
    let Some((&first, rest)) = a.split_first() else { return true };
    let no_worse = |other: u32| {
        points.get(first as usize).iter().zip(points.get(other as usize)).all(|(x, y)| x <= y)
    };
    (0..b.len()).any(|i| no_worse(b[i]) && matches(points, rest, &[&b[..i], &b[i + 1..]].concat()))
}

#[test]
fn closed_sets_are_the_sets_that_nothing_beats_row_for_row() {
    for (points, size) in (0..150).map(case).filter(|(points, _)| points.len() <= 7) {
        let all = subsets(&Vec::from_iter(0..points.len() as u32), size);
        let beaten =
            |b: &Vec<u32>| all.iter().any(|a| matches(&points, a, b) && !matches(&points, b, a));
        let unbeaten: Vec<_> = all.iter().filter(|set| !beaten(set)).cloned().collect();
        assert_eq!(brute_force(&points, size), unbeaten);
    }
}

#[test]
fn listing_counting_and_families_equal_brute_force() {
    let context = Context::default();
    for seed in 0..400 {
        let (points, graph) = band(seed);
        let expected = brute_force(&points, graph.size);
        for reuse in [Reuse::Subsets, Reuse::Nothing] {
            let mut listed = collect(|visit| list_mixed(&graph, reuse, &context, visit));
            listed.extend(subsets(&graph.skyline, graph.size));
            listed.sort();
            assert_eq!(listed, expected, "seed {seed}, {reuse:?}");
        }
        assert_eq!(count(&graph, &context).unwrap(), BigUint::from(expected.len()), "seed {seed}");
        let from_families = collect(|visit| {
            for_each_family(&graph, &context, &mut |core| {
                let free: Vec<u32> =
                    graph.skyline.iter().copied().filter(|row| !core.contains(row)).collect();
                assert!(free.len() + core.len() >= graph.size);
                for_each_subset(&free, graph.size - core.len(), &mut core.to_vec(), |set| {
                    visit(set)
                })
            })
        });
        assert_eq!(from_families, expected, "seed {seed}");
    }
}

#[test]
fn top_groups_are_the_cheapest() {
    for seed in 0..200 {
        let (points, graph) = band(seed);
        let costs: Vec<u64> = points.iter().map(|point| point[0] / 2).collect();
        let groups = brute_force(&points, graph.size);
        let cost =
            |group: &Vec<u32>| group.iter().map(|&row| u128::from(costs[row as usize])).sum();
        let mut expected: Vec<u128> = groups.iter().map(cost).collect();
        expected.sort_unstable();
        expected.truncate(5);
        let found = top(&graph, &costs, 5, &Context::default()).unwrap();
        assert_eq!(
            found.iter().map(|(cost, _)| *cost).collect::<Vec<_>>(),
            expected,
            "seed {seed}"
        );
        assert!(found.iter().all(|(total, group)| groups.contains(group) && cost(group) == *total));
    }
}

#[test]
fn samples_are_distinct_groups_drawn_evenly() {
    let context = Context::default();
    let keys = vec![0, 9, 1, 10, 3, 6, 4, 7, 5, 6, 5, 8, 6, 3, 9, 0, 10, 1, 7, 6];
    let points = Points::from_keys(2, keys);
    let graph = graph(&points, 4);
    let groups = brute_force(&points, 4);
    let mut seen = BTreeMap::<Vec<u32>, usize>::new();
    for seed in 0..20 * groups.len() as u64 {
        let drawn = sample(&graph, &groups.len().into(), 10, seed, &context).unwrap();
        assert_eq!(std::collections::BTreeSet::from_iter(&drawn).len(), 10);
        drawn.into_iter().for_each(|group| *seen.entry(group).or_default() += 1);
    }
    assert!(groups.len() > 20 && seen.keys().eq(&groups));
    assert!(seen.values().all(|times| (150..250).contains(times)), "{seen:?}");
    assert_eq!(sample(&graph, &groups.len().into(), 999, 0, &context).unwrap().len(), groups.len());
}
