//! The search against the definition, on small problems full of ties.

use super::solution::Solution;
use super::*;
use crate::groups::tests::{collect, subsets};
use crate::kernel::dominates;
use crate::random::Random;
use crate::runtime::Context;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A seeded problem with any mix of folds, negative values, caps, floors and quotas.
pub(crate) fn case(seed: u64) -> Problem {
    let mut random = Random::new(seed);
    let mut below = |bound: usize| random.below(bound as u64) as usize;
    let rows = 1 + below(11);
    let mut folds: Vec<Fold> = match below(3) {
        0 => vec![Fold::Sum; 1 + below(3)],
        _ => (0..=below(3)).map(|_| [Fold::Sum, Fold::Worst, Fold::Best][below(3)]).collect(),
    };
    folds.sort_by_key(|&fold| fold != Fold::Sum);
    let criteria = folds.len();
    folds.extend(
        (0..below(4).saturating_sub(1)).map(|_| [Fold::Sum, Fold::Sum, Fold::Best][below(3)]),
    );
    // Huge values with small differences get past the coarse keys.
    let (levels, unit) = (2 + below(6), [1, 1, 1 << 90][below(3)]);
    let floors_first = folds[0] == Fold::Sum
        && folds.len() > criteria
        && folds[criteria] == Fold::Sum
        && below(2) == 0;
    let mut values: Vec<i128> = Vec::new();
    for row in 0..rows {
        for (measure, fold) in folds.iter().enumerate() {
            values.push(match fold {
                _ if floors_first && measure == criteria => -values[row * folds.len()],
                Fold::Sum => (below(levels) as i128 - 2) * unit + below(2) as i128,
                _ => below(levels) as i128,
            });
        }
    }
    let largest = 1 + below(rows.min(5));
    let sizes = largest - below(largest.min(3))..=largest;
    let mut cap = |fold: &Fold| {
        if *fold == Fold::Sum { (below(9) as i128 - 4) * unit } else { below(2) as i128 }
    };
    let caps = sizes.clone().map(|_| folds[criteria..].iter().map(&mut cap).collect()).collect();
    let quotas: Vec<Quota> = match below(3) {
        0 => (0..=below(3)).map(|_| below(2)..=1 + below(3)).collect(),
        _ => vec![0..=usize::MAX],
    };
    let categories = (0..rows).map(|_| below(quotas.len())).collect();
    Problem { folds, criteria, values, sizes, caps, categories, quotas }
}

/// Whether a whole combo with these aggregates keeps to the caps and quotas.
fn allows(problem: &Problem, rows: &[u32], aggregates: &[i128]) -> bool {
    let given =
        |category| rows.iter().filter(|&&row| problem.categories[row as usize] == category).count();
    aggregates[problem.criteria..]
        .iter()
        .zip(problem.caps(rows.len()))
        .all(|(value, cap)| value <= cap)
        && problem
            .quotas
            .iter()
            .enumerate()
            .all(|(category, quota)| quota.contains(&given(category)))
}

/// Every combo of the front, grouped by vector; the groups and each group ascending.
pub(crate) fn brute_force(problem: &Problem, size: usize) -> Vec<Vec<Vec<u32>>> {
    let sets = subsets(&Vec::from_iter(0..problem.len() as u32), size).into_iter();
    let allowed = sets
        .map(|set| (problem.aggregates(&set), set))
        .filter(|(values, set)| allows(problem, set, values));
    let mut all: Vec<_> =
        allowed.map(|(values, set)| (values[..problem.criteria].to_vec(), set)).collect();
    all.sort();
    // In this order a vector's dominators come before it.
    let mut best: Vec<&[(Vec<i128>, Vec<u32>)]> = Vec::new();
    for tied in all.chunk_by(|a, b| a.0 == b.0) {
        if !best.iter().any(|other| dominates(&other[0].0, &tied[0].0)) {
            best.push(tied);
        }
    }
    let mut front: Vec<Vec<_>> =
        best.iter().map(|tied| tied.iter().map(|(_, set)| set.clone()).collect()).collect();
    front.sort();
    front
}

fn check(problem: Problem, name: u64) {
    let (context, problem) = (Context::default(), Arc::new(problem));
    let mut search = Search::new(problem.clone(), &context).unwrap();
    for size in problem.sizes.clone() {
        let [front, brief] = [true, false].map(|all| search.solve(size, all, &context).unwrap());
        let representatives = |front: &Front| {
            BTreeSet::from_iter(front.solutions.iter().map(|solution| solution.rows.clone()))
        };
        assert_eq!(representatives(&brief), representatives(&front), "case {name}");
        let list = |solution: &Solution| {
            let all = collect(|visit| front.list(solution, &problem, &context, visit));
            assert!(if problem.sums() > 0 {
                all[0] == solution.rows
            } else {
                all.contains(&solution.rows)
            });
            all
        };
        let mut found: Vec<_> = front.solutions.iter().map(list).collect();
        found.sort();
        assert_eq!(found, brute_force(&problem, size), "case {name}, size {size}: {problem:?}");
        let count = front.count(&problem, &context).unwrap();
        assert_eq!(count, found.concat().len().into(), "case {name}");
    }
}

#[test]
fn search_equals_brute_force() {
    (0..1200).for_each(|seed| check(case(seed), seed));
}

#[test]
fn search_equals_brute_force_where_sieves_come_into_play() {
    for seed in 0..8 {
        let mut random = Random::new(seed);
        let unit = if seed % 2 == 0 { 1 } else { 1 << 80 };
        let mut row = || {
            let (a, b) = (i128::from(random.below(30)), i128::from(random.below(30)));
            [a * unit + i128::from(random.below(2)), (60 - a - b) * unit, b]
        };
        let third = [Fold::Sum, Fold::Worst, Fold::Best].get(seed as usize / 2).copied();
        let folds: Vec<Fold> = [Fold::Sum, Fold::Sum].into_iter().chain(third).collect();
        let problem = Problem {
            criteria: if seed == 0 { 2 } else { folds.len() },
            values: (0..27).flat_map(|_| row().into_iter().take(folds.len())).collect(),
            folds,
            sizes: 4..=4,
            caps: vec![if seed == 0 { vec![50] } else { vec![] }],
            categories: vec![0; 27],
            quotas: vec![0..=usize::MAX],
        };
        check(problem, seed);
    }
}
