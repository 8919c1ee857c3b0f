//! Every method against the definition and the papers' examples, and at its limits.

use super::Method::{self, *};
use super::Solver;
use crate::combos::tests::{brute_force, case};
use crate::combos::{Fold, Problem, Rules};
use crate::random::Random;
use crate::runtime::Context;
use crate::{ErrorKind, Resources, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const METHODS: [Method; 8] = [Osm, Wcm, Css, Pbp(2), Pbp(4), Pbp(7), Bbs, Brute];

fn plain(folds: &[Fold], values: Vec<i128>, size: usize) -> Problem {
    Problem {
        folds: folds.to_vec(),
        criteria: folds.len(),
        categories: vec![0; values.len() / folds.len()],
        values,
        sizes: size..=size,
        caps: vec![vec![]],
        quotas: vec![0..=usize::MAX],
        rules: Rules::default(),
    }
}

/// Rows whose first two measures pull against each other.
fn opposed(folds: &[Fold], rows: usize, levels: u64, size: usize, seed: u64) -> Problem {
    let (mut random, mut values) = (Random::new(seed), Vec::new());
    for _ in 0..rows {
        let mut row = Vec::from_iter(folds.iter().map(|_| random.below(levels)));
        row[1] = levels - row[0] + row[1] / 2;
        values.extend(row.into_iter().map(i128::from));
    }
    plain(folds, values, size)
}

fn solve(method: Method, problem: &Problem, context: &Context) -> Result<Vec<Vec<u32>>> {
    let mut solver = Solver::new(method, Arc::new(problem.clone()), true, context)?;
    let mut combos = solver.solve(*problem.sizes.end(), context)?;
    combos.sort();
    Ok(combos)
}

/// Says whether `wcm` could take the problem.
fn check(problem: Problem, name: u64) -> bool {
    let (context, problem) = (Context::default(), Arc::new(problem));
    let fronts = Vec::from_iter(problem.sizes.clone().map(|size| brute_force(&problem, size)));
    let binds =
        |quota: &crate::combos::Quota| !quota.contains(&0) || !quota.contains(problem.sizes.end());
    let beyond_wcm = problem.folds.contains(&Fold::Sum) || problem.quotas.iter().any(binds);
    for (method, all_ties) in METHODS.into_iter().flat_map(|m| [(m, false), (m, true)]) {
        let solver = Solver::new(method, problem.clone(), all_ties, &context);
        if method == Wcm && beyond_wcm {
            assert_eq!(solver.err().map(|error| error.kind()), Some(ErrorKind::Usage));
            continue;
        }
        let mut solver = solver.unwrap();
        for (size, front) in problem.sizes.clone().zip(&fronts) {
            let mut found = solver.solve(size, &context).unwrap();
            let one_each = front.iter().map(|tied| match problem.sums() {
                0 => tied.iter().find(|combo| found.contains(combo)).unwrap_or(&tied[0]).clone(),
                _ => tied[0].clone(),
            });
            let mut expected =
                if all_ties && problem.sums() > 0 { front.concat() } else { one_each.collect() };
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "{method:?}, case {name}, size {size}: {problem:?}");
        }
    }
    !beyond_wcm
}

#[test]
fn every_method_equals_brute_force() {
    let taken_by_wcm = (0..1200).filter(|&seed| check(case(seed), seed)).count();
    assert!(taken_by_wcm > 100, "wcm refused all but {taken_by_wcm} cases");
}

#[test]
fn the_shortcuts_for_maxima_equal_brute_force() {
    for seed in 0..60 {
        let mut problem = opposed(&[Fold::Best; 5], 11, [2, 4, 50][seed as usize % 3], 5, seed);
        problem.sizes = 1 + seed as usize % 4..=5;
        problem.caps = vec![vec![]; 5];
        assert!(check(problem, seed));
    }
}

#[test]
fn as_many_members_as_maxima_take_no_search() {
    // The skyline fits this budget, and the best pairs would not.
    let context = Context::new(&Resources::new().memory(64 << 10));
    let problem = opposed(&[Fold::Best; 8], 400, 10_000, 8, 1);
    for method in [Osm, Wcm] {
        let combos = solve(method, &problem, &context).unwrap();
        assert_eq!(combos.len(), 1);
        assert_eq!(problem.vector(&combos[0]), problem.vector(&Vec::from_iter(0..400)));
    }
}

#[test]
fn every_method_equals_brute_force_on_trees_of_several_levels() {
    use Fold::{Best, Sum, Worst};
    let mixes =
        [[Sum; 3], [Sum, Sum, Best], [Sum, Worst, Best], [Worst, Best, Best], [Worst, Worst, Best]];
    for seed in 0..30 {
        let (rows, size) = [(70, 2), (34, 3), (18, 5)][seed as usize % 3];
        let levels = [6, 40][seed as usize % 2];
        let mut problem = opposed(&mixes[seed as usize % 5], rows, levels, size, seed);
        problem.sizes = size - 1..=size;
        problem.caps = vec![vec![]; 2];
        if seed % 4 == 1 {
            problem.criteria = 2;
            let rows = if problem.folds[2] == Sum { size as i128 } else { 1 };
            problem.caps = vec![vec![rows * i128::from(levels) / 3]; 2];
        }
        if seed % 7 == 2 {
            problem.quotas = vec![1..=2, 0..=1, 0..=size];
            problem.categories = (0..rows).map(|row| row % 3).collect();
        }
        check(problem, seed);
    }
}

#[test]
fn the_papers_examples_come_out() {
    let context = Context::default();
    let stocks = vec![2, 8, 4, 4, 8, 2, 8, 4, 6, 6, 4, 6, 10, 10];
    let turned = Vec::from_iter([3, 0, 0, 3, 2, 1, 2, 2, 0, 2].map(|value| 3 - value));
    for method in METHODS {
        let solve = |fold, values: &Vec<i128>, size| {
            solve(method, &plain(&[fold; 2], values.clone(), size), &context).unwrap()
        };
        assert_eq!(solve(Fold::Best, &turned, 2), [[0, 1]]);
        let problem = plain(&[Fold::Worst; 2], turned.clone(), 2);
        let combos = solve(Fold::Worst, &turned, 2);
        let mut vectors = Vec::from_iter(combos.iter().map(|rows| problem.aggregates(rows)));
        vectors.sort();
        assert_eq!(vectors, [[1, 2], [3, 1]]);
        if method != Wcm {
            assert_eq!(solve(Fold::Sum, &turned, 2), [[0, 3], [1, 3], [2, 3]]);
            assert_eq!(solve(Fold::Sum, &stocks, 2), [[0, 1], [1, 2], [1, 5]]);
            assert_eq!(solve(Fold::Sum, &stocks, 3), [[0, 1, 2], [0, 1, 5], [1, 2, 3], [1, 2, 5]]);
        }
    }
}

#[test]
fn a_floor_is_met_by_dominated_rows() {
    let values = (1..=5).flat_map(|value| [value, value, -value]).collect();
    let problem =
        Problem { criteria: 2, caps: vec![vec![-8]], ..plain(&[Fold::Sum; 3], values, 2) };
    for method in [Osm, Css, Pbp(4), Bbs, Brute] {
        assert_eq!(solve(method, &problem, &Context::default()).unwrap(), [[2, 4]]);
    }
}

#[test]
fn too_few_rows_give_no_combos() {
    for (method, values) in METHODS.into_iter().flat_map(|m| [(m, vec![]), (m, vec![1, 2])]) {
        let problem = plain(&[Fold::Worst], values, 3);
        assert!(solve(method, &problem, &Context::default()).unwrap().is_empty());
    }
}

#[test]
fn every_method_keeps_to_the_budget_and_can_be_cancelled() {
    let problem = opposed(&[Fold::Worst; 4], 30, 1000, 3, 1);
    for method in METHODS {
        let error = solve(method, &problem, &Context::new(&Resources::new().memory(1024)));
        assert!(error.unwrap_err().to_string().contains("a smaller k"), "{method:?}");
        let flag = Arc::new(AtomicBool::new(false));
        let resources = Resources::new().cancel_on(flag.clone());
        let context = Context::new(&resources.on_progress(move |_| flag.store(true, Relaxed)));
        assert_eq!(solve(method, &problem, &context).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn bbs_reads_only_part_of_its_tree_and_spills_its_sort() {
    let problem = opposed(&[Fold::Sum; 2], 64, 1000, 3, 1);
    let (roomy, tight) = (Context::default(), Context::new(&Resources::new().memory(256 << 10)));
    let expected = solve(Osm, &problem, &roomy).unwrap();
    assert_eq!(solve(Bbs, &problem, &roomy).unwrap(), expected);
    assert_eq!(solve(Bbs, &problem, &tight).unwrap(), expected);
    assert!((1..roomy.files.pages_written() / 2).contains(&roomy.files.pages_read()));
    assert!(tight.files.pages_written() > roomy.files.pages_written());
}

#[test]
fn refusals_say_why() {
    let (context, problem) = (Context::default(), opposed(&[Fold::Sum; 2], 1000, 1000, 6, 1));
    let refusal = |method| solve(method, &problem, &context).unwrap_err().to_string();
    assert!(refusal(Wcm).starts_with("wcm cannot optimise a sum"));
    assert!(refusal(Bbs).contains("1,368,173,298,991,500 combinations"));
    assert!(refusal(Bbs).contains("PiB"));
    assert_eq!(context.files.pages_written(), 0);
}
