use super::*;
use crate::random::Random;
use crate::runtime::Context;
use crate::{ErrorKind, Resources};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Whole costs below `levels`, whose sum is about the same in every row, so that few are dominated.
fn front(rows: usize, dimensions: usize, levels: u64, random: &mut Random) -> Vec<Vec<f64>> {
    let mut costs = vec![Vec::new(); dimensions];
    for _ in 0..rows {
        let draws = Vec::from_iter((0..dimensions).map(|_| 1 + random.below(100)));
        let sum: u64 = draws.iter().sum();
        for (column, draw) in costs.iter_mut().zip(draws) {
            column.push((draw * levels * dimensions as u64 / (2 * sum)).min(levels) as f64);
        }
    }
    costs
}

/// How many of the unit cells below `levels` some row dominates.
fn dominated_cells(costs: &[Vec<f64>], levels: u64) -> f64 {
    let levels = levels as usize;
    let mut is_dominated = vec![false; levels.pow(costs.len() as u32)];
    for row in 0..costs[0].len() {
        if costs.iter().all(|column| column[row] < levels as f64) {
            let cell = costs.iter().fold(0, |cell, column| cell * levels + column[row] as usize);
            is_dominated[cell] = true;
        }
    }
    for stride in (0..costs.len() as u32).map(|axis| levels.pow(axis)) {
        for cell in (0..is_dominated.len()).filter(|cell| cell / stride % levels > 0) {
            is_dominated[cell] |= is_dominated[cell - stride];
        }
    }
    is_dominated.into_iter().filter(|&cell| cell).count() as f64
}

#[test]
fn the_hypervolume_is_the_number_of_dominated_cells() {
    let mut random = Random::new(1);
    let shapes = [(1, 9), (2, 150), (3, 30), (4, 12), (5, 8), (6, 5), (7, 4), (8, 3), (10, 3)];
    for (dimensions, levels) in shapes {
        for rows in [0, 1, 2, 3, 4, 5, 9, 60, 400, if dimensions <= 4 { 5000 } else { 30 }] {
            let costs = front(rows, dimensions, levels, &mut random);
            let found = hypervolume(&costs, &vec![levels as f64; dimensions], &Context::default());
            assert_eq!(found.unwrap(), dominated_cells(&costs, levels), "{rows} x {dimensions}");
        }
    }
}

#[test]
fn the_hypervolume_is_rounded_alike_on_any_number_of_threads() {
    let costs = front(500, 5, 1 << 30, &mut Random::new(2));
    let on = |threads| {
        hypervolume(&costs, &[1.1e9; 5], &Context::new(&Resources::new().threads(threads))).unwrap()
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn an_endless_hypervolume_reports_progress_and_can_be_stopped() {
    let costs = front(2000, 24, 1 << 20, &mut Random::new(3));
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    let resources = Resources::new().cancel_on(stop).on_progress(move |progress| {
        flag.store(progress.total > 0, Relaxed);
    });
    let error = hypervolume(&costs, &[2e6; 24], &Context::new(&resources)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn infinite_costs_take_the_ends_of_the_scale() {
    let costs = vec![vec![f64::NEG_INFINITY, 0.0, 1.0, 4.0, f64::INFINITY]];
    assert_eq!(crowding(&costs), [f64::INFINITY, 0.25, 1.0, 0.75, f64::INFINITY]);
    let best = top(&costs, &[Scale::spanning(&costs[0])], &[2.0], 9);
    assert_eq!(Vec::from_iter(best.iter().map(|row| row.score)), [2.0, 2.0, 1.5, 0.0, 0.0]);
    let context = Context::default();
    assert_eq!(hypervolume(&costs, &[5.0], &context).unwrap(), f64::INFINITY);
    let picks = pick(costs, 2, &context).unwrap();
    assert_eq!(Vec::from_iter(picks.iter().map(|own| (own.row, own.stands_for))), [(0, 3), (3, 2)]);
}
