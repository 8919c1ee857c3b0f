//! The best rows by a weighted sum.

use super::{Scale, TIE};

/// One of the best rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scored {
    pub row: usize,
    /// The weighted sum of its criteria, each scaled from 0 for the worst to 1 for the best.
    pub score: f64,
}

/// The `wanted` rows with the highest scores, best first, given each criterion's scale and weight.
pub(crate) fn top(
    costs: &[Vec<f64>],
    scales: &[Scale],
    weights: &[f64],
    wanted: usize,
) -> Vec<Scored> {
    // Rows are ranked by how far they fall short of the best, which is most precise for good rows.
    // Weights count as shares of the heaviest, so that no sum overflows.
    let heaviest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let mut shortfalls = vec![0.0; costs[0].len()];
    for ((column, scale), weight) in costs.iter().zip(scales).zip(weights) {
        let share = weight / heaviest;
        for (shortfall, &cost) in shortfalls.iter_mut().zip(column) {
            *shortfall += share * scale.apply(cost);
        }
    }
    let perfect: f64 = weights.iter().map(|weight| weight / heaviest).sum();

    let mut rows = contenders(&shortfalls, wanted);
    rows.sort_by(|&a, &b| shortfalls[a].total_cmp(&shortfalls[b]));
    let mut best = Vec::new();
    let mut rest = &mut rows[..];
    while let Some(&leader) = rest.first() {
        let shortfall = shortfalls[leader];
        let ties = rest.iter().take_while(|&&row| shortfalls[row] <= shortfall * (1.0 + TIE));
        let ties = ties.count();
        let (tied, later) = rest.split_at_mut(ties);
        tied.sort_unstable();
        let score = (perfect - shortfall).max(0.0) * heaviest;
        best.extend(tied.iter().map(|&row| Scored { row, score }));
        rest = later;
    }
    best.truncate(wanted);
    best
}

/// The rows with the `wanted` least shortfalls, and those that tie with them.
fn contenders(shortfalls: &[f64], wanted: usize) -> Vec<usize> {
    let mut cutoff = f64::INFINITY;
    if wanted < shortfalls.len() {
        cutoff = *shortfalls.to_vec().select_nth_unstable_by(wanted, f64::total_cmp).1;
    }
    (0..shortfalls.len()).filter(|&row| shortfalls[row] <= cutoff * (1.0 + TIE)).collect()
}
