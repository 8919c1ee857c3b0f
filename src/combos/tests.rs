//! The search against the definition, on small problems full of ties.

use super::engine::{by_regions, by_trying_all};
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
    Problem { folds, criteria, values, sizes, caps, categories, quotas, rules: Rules::default() }
}

/// As [`case`], with caps, floors, required rows and rows that may fill several categories.
fn case_with_rules(seed: u64) -> Problem {
    let mut problem = case(seed);
    let mut random = Random::new(!seed);
    let mut below = |bound: usize| random.below(bound as u64) as usize;
    for _ in 0..below(6) {
        let rows = (0..problem.len() as u32).filter(|_| below(3) == 0).collect();
        let allowed = [0..=1, 0..=1, 0..=2, 1..=2, 1..=usize::MAX][below(5)].clone();
        problem.rules.tallies.push(Tally { rows, allowed });
    }
    if below(2) == 0 {
        // With many categories, the tallies that they imply are found during the search.
        let categories = [2, 3, 4, 10][below(4)];
        let mut quota = || usize::from(below(2 * categories) < 2)..=1 + below(2);
        let quotas = (0..categories).map(|_| quota()).collect();
        let mut role = || BTreeSet::from([below(categories), below(categories)]);
        let roles: Vec<Vec<usize>> = (0..5).map(|_| Vec::from_iter(role())).collect();
        let role_of = (0..problem.len()).map(|_| below(roles.len())).collect();
        problem.rules.fillings.push(Filling { quotas, roles, role_of });
    }
    problem
}

/// Whether the rows can be given categories that, with the `loads` so far, meet the quotas.
fn can_fill(filling: &Filling, rows: &[u32], loads: &mut [usize]) -> bool {
    let Some((&row, rest)) = rows.split_first() else {
        return filling.quotas.iter().zip(loads).all(|(quota, load)| quota.contains(load));
    };
    filling.categories(row).iter().any(|&category| {
        loads[category] += 1;
        let can = can_fill(filling, rest, loads);
        loads[category] -= 1;
        can
    })
}

/// Whether a whole combo keeps to the caps, quotas and rules.
fn allows(problem: &Problem, rows: &[u32]) -> bool {
    let given =
        |category| rows.iter().filter(|&&row| problem.categories[row as usize] == category).count();
    let aggregates = problem.aggregates(rows);
    let mut caps = aggregates[problem.criteria..].iter().zip(problem.caps(rows.len()));
    let mut quotas = problem.quotas.iter().enumerate();
    let Rules { tallies, fillings } = &problem.rules;
    caps.all(|(value, cap)| value <= cap)
        && quotas.all(|(category, quota)| quota.contains(&given(category)))
        && tallies.iter().all(|tally| tally.allowed.contains(&tally.count(rows)))
        && fillings.iter().all(|each| can_fill(each, rows, &mut vec![0; each.quotas.len()]))
}

/// Every valid combo with its vector, ascending.
fn all_combos(problem: &Problem, size: usize) -> Vec<(Vec<i128>, Vec<u32>)> {
    let sets = subsets(&Vec::from_iter(0..problem.len() as u32), size).into_iter();
    let allowed = sets.filter(|set| allows(problem, set));
    let mut all: Vec<_> = allowed.map(|set| (problem.vector(&set), set)).collect();
    all.sort();
    all
}

/// Every combo of the front, grouped by vector; the groups and each group ascending.
pub(crate) fn brute_force(problem: &Problem, size: usize) -> Vec<Vec<Vec<u32>>> {
    let all = all_combos(problem, size);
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

fn representatives(front: &Front) -> BTreeSet<Vec<u32>> {
    front.solutions.iter().map(|solution| solution.rows.clone()).collect()
}

/// Checks a front's representatives, and the listing and counting of their ties.
fn check_front(problem: &Problem, front: &Front, expected: &[Vec<Vec<u32>>], name: &str) {
    let context = Context::default();
    let watch = Watch::new(&context);
    let found = representatives(front);
    assert_eq!(front.solutions.len(), expected.len(), "{name}: {problem:?}");
    for tied in expected {
        let any_will_do = problem.sums() == 0 && problem.rules.is_empty();
        let choices = if any_will_do { &tied[..] } else { &tied[..1] };
        assert!(choices.iter().any(|combo| found.contains(combo)), "{name}: {problem:?}");
    }
    let mut all = expected.concat();
    all.sort();
    assert_eq!(collect(|visit| front.list(problem, watch, visit)), all, "{name}: {problem:?}");
    assert_eq!(front.count(problem, watch).unwrap(), all.len().into(), "{name}");
}

/// Checks the engine, and each method that it could pick under rules. Says whether any combo exists.
fn check(problem: Problem, seed: u64) -> bool {
    let context = Context::default();
    let watch = Watch::new(&context);
    let mut engine = Engine::new(Arc::new(problem.clone()));
    let mut is_feasible = false;
    for size in problem.sizes.clone() {
        let name = format!("case {seed}, size {size}");
        let expected = brute_force(&problem, size);
        is_feasible |= !expected.is_empty();
        let front = engine.front(size, true, watch).unwrap();
        check_front(&problem, &front, &expected, &name);
        let brief = engine.front(size, false, watch).unwrap();
        assert_eq!(representatives(&brief), representatives(&front), "{name}");
        if !problem.rules.is_empty() {
            for method in [by_regions, by_trying_all] {
                check_front(&problem, &method(&problem, size, watch).unwrap(), &expected, &name);
            }
        }
    }
    is_feasible
}

#[test]
fn search_equals_brute_force() {
    assert!((0..1200).filter(|&seed| check(case(seed), seed)).count() > 600);
}

#[test]
fn search_under_rules_equals_brute_force() {
    assert!((0..1500).filter(|&seed| check(case_with_rules(seed), seed)).count() > 400);
}

#[test]
fn maxima_equal_brute_force() {
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let criteria = 4 + seed as usize % 4;
        let levels = [2, 4, 50][seed as usize % 3];
        let problem = Problem {
            folds: vec![Fold::Best; criteria],
            criteria,
            values: (0..10 * criteria).map(|_| random.below(levels).into()).collect(),
            sizes: 1..=5,
            caps: vec![vec![]; 5],
            categories: vec![0; 10],
            quotas: vec![0..=usize::MAX],
            rules: Rules::default(),
        };
        let context = Context::default();
        for size in 1..criteria.min(6) {
            let mut found = maxima::front(&problem, size, Watch::new(&context)).unwrap();
            let front = brute_force(&problem, size);
            let mut expected = Vec::from_iter(front.iter().map(|tied| problem.vector(&tied[0])));
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "case {seed}, size {size}");
        }
        check(problem, seed);
    }
}

#[test]
fn a_cap_on_every_value_under_three_criteria_equals_brute_force() {
    let mut as_quotas = 0;
    for seed in 0..1500 {
        let mut problem = case(seed);
        if problem.criteria < 3 || problem.len() < 8 || problem.quotas.len() > 1 {
            continue;
        }
        problem.quotas = vec![0..=usize::MAX];
        let pairs = (0..4).map(|pair| Tally::at_most(1, vec![pair, pair + 4]));
        problem.rules.tallies.extend(pairs);
        if seed % 2 == 0 {
            problem.rules.tallies.push(Tally::at_least(1, vec![1, 2]));
        }
        as_quotas += usize::from(check(problem, seed));
    }
    assert!(as_quotas > 50, "{as_quotas}");
}

/// Where the floor is on the criterion itself, the relaxation can rule out no row.
#[test]
fn a_subset_sum_among_many_rows_equals_brute_force() {
    for seed in 0..4 {
        let mut random = Random::new(seed);
        let prices = (0..200).map(|_| i128::from(random.below(5000)));
        let problem = Problem {
            folds: vec![Fold::Sum; 2],
            criteria: 1,
            values: prices.flat_map(|price| [price, -price]).collect(),
            sizes: 2..=2,
            caps: vec![vec![-2000 * (seed as i128 + 1)]],
            categories: vec![0; 200],
            quotas: vec![0..=usize::MAX],
            rules: Rules::default(),
        };
        let expected = all_combos(&problem, 2).into_iter().take(9).map(|(_, combo)| combo);
        let context = Context::default();
        let top = Top { count: 9, differ: 1 };
        let found = best::top(&problem, 2, top, Watch::new(&context)).unwrap();
        assert_eq!(found, Vec::from_iter(expected), "case {seed}");
    }
}

#[test]
fn the_best_combos_that_differ_equal_brute_force() {
    let context = Context::default();
    let mut several = 0;
    for seed in 0..3000 {
        let problem = if seed % 4 == 0 { case(seed) } else { case_with_rules(seed) };
        if problem.criteria > 1 {
            continue;
        }
        let size = *problem.sizes.end();
        let top = Top { count: 1 + seed as usize % 7, differ: 1 + seed as usize % 3 };
        let mut expected: Vec<Vec<u32>> = Vec::new();
        for (_, combo) in all_combos(&problem, size) {
            let new_to = |earlier: &Vec<u32>| combo.iter().filter(|r| !earlier.contains(r)).count();
            if expected.len() < top.count && expected.iter().all(|e| new_to(e) >= top.differ) {
                expected.push(combo);
            }
        }
        several += usize::from(expected.len() > 1);
        let front = Engine::new(Arc::new(problem)).top(size, top, Watch::new(&context)).unwrap();
        let found: Vec<_> = front.solutions.into_iter().map(|solution| solution.rows).collect();
        assert_eq!(found, expected, "case {seed}");
    }
    assert!(several > 100);
}

#[test]
fn a_filling_meets_every_quota() {
    let mut filled = 0;
    for problem in (0..300).map(case_with_rules) {
        let Some(filling) = problem.rules.fillings.first() else { continue };
        for combo in subsets(&Vec::from_iter(0..problem.len() as u32), *problem.sizes.end()) {
            let mut loads = vec![0; filling.quotas.len()];
            let outcome = filling.assign(&combo);
            assert_eq!(outcome.is_ok(), can_fill(filling, &combo, &mut loads));
            let Ok(places) = outcome else { continue };
            for (&row, place) in combo.iter().zip(places) {
                assert!(filling.categories(row).contains(&place));
                loads[place] += 1;
            }
            assert!(filling.quotas.iter().zip(&loads).all(|(quota, load)| quota.contains(load)));
            filled += 1;
        }
    }
    assert!(filled > 500);
}

/// Enough rows for deep trees, with points that follow cost. Levels stand in for brute force.
#[test]
fn branching_equals_levels_on_larger_problems() {
    let context = Context::default();
    let watch = Watch::new(&context);
    for seed in 0..12 {
        let mut random = Random::new(seed);
        let mut row = || {
            let cost = i128::from(4 + random.below(12));
            [-(3 * cost + i128::from(random.below(1 + seed))), cost]
        };
        let problem = Problem {
            folds: vec![Fold::Sum; 2],
            criteria: 2,
            values: (0..60).flat_map(|_| row()).collect(),
            sizes: 7..=7,
            caps: vec![vec![]],
            categories: (0..60).map(|row| row % 3).collect(),
            quotas: vec![1..=2, 2..=4, 0..=3],
            rules: Rules::default(),
        };
        let expected = Engine::new(Arc::new(problem.clone())).front(7, false, watch).unwrap();
        let found = by_regions(&problem, 7, watch).unwrap();
        assert_eq!(representatives(&found), representatives(&expected), "case {seed}");
    }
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
            rules: Rules::default(),
        };
        check(problem, seed);
    }
}
