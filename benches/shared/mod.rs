//! The table that the benches share, and its skyline by the `pareto_front` crate.

use pareto_front::{Dominate, ParetoFront};
use std::{array, env, thread};

pub const CRITERIA: usize = 4;

/// Independent uniform columns, as many rows long as `SKYSIFT_BENCH_ROWS` says (such as `1e8`).
///
/// They are the first columns of any wider table that `skysift-gen` writes by default.
pub fn columns() -> Vec<Vec<f64>> {
    let rows = env::var("SKYSIFT_BENCH_ROWS")
        .map_or(1e5, |rows| rows.parse().expect("SKYSIFT_BENCH_ROWS should be a number"));
    skysift_gen::Table::new(rows as u64, CRITERIA).to_columns().expect("a possible table")
}

/// The layout that suits the crate: each row's values side by side.
pub fn row_major(columns: &[Vec<f64>]) -> Vec<[f64; CRITERIA]> {
    (0..columns[0].len()).map(|row| array::from_fn(|column| columns[column][row])).collect()
}

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

struct Row {
    values: [f64; CRITERIA],
    number: u64,
}

impl Dominate for Row {
    /// Has no branch for each criterion, as random values would make them unpredictable.
    fn dominate(&self, other: &Self) -> bool {
        let pairs = || self.values.iter().zip(&other.values);
        pairs().fold(true, |no_worse, (ours, theirs)| no_worse & (ours <= theirs))
            && pairs().fold(false, |better, (ours, theirs)| better | (ours < theirs))
    }
}

/// The 1-based numbers of the skyline's rows. Each thread keeps a front, and they merge at the end,
/// which spares the crate's concurrent front its thread-local look-up for every row.
pub fn peer_skyline(rows: &[[f64; CRITERIA]], threads: usize) -> Vec<u64> {
    let share = rows.len().div_ceil(threads).max(1);
    let mut front = ParetoFront::new();
    thread::scope(|scope| {
        let parts = rows.chunks(share).zip((1..).step_by(share)).map(|(part, first)| {
            let rows = part.iter().zip(first..).map(|(&values, number)| Row { values, number });
            scope.spawn(|| rows.collect::<ParetoFront<_>>())
        });
        for part in Vec::from_iter(parts) {
            front.merge(part.join().expect("a front"));
        }
    });
    let mut numbers = Vec::from_iter(front.iter().map(|row| row.number));
    numbers.sort_unstable();
    numbers
}
