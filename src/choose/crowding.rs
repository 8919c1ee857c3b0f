//! The crowding distance of Deb, Pratap, Agarwal and Meyarivan (2002), "A fast and elitist
//! multiobjective genetic algorithm: NSGA-II".

use super::{Scale, ascending};

/// For each row of one layer, the sum over the criteria of the gap between its two neighbours, as a
/// share of the layer's range. The first and the last row on a criterion get infinity, unless all
/// rows are equal on it. So do all the rows of a layer of one or two.
pub(crate) fn crowding(costs: &[Vec<f64>]) -> Vec<f64> {
    let rows = costs[0].len();
    if rows <= 2 {
        return vec![f64::INFINITY; rows];
    }
    let mut distances = vec![0.0; rows];
    for column in costs {
        let order = ascending(column);
        let first = order[0] as usize;
        let last = order[rows - 1] as usize;
        if column[first] == column[last] {
            continue;
        }
        distances[first] = f64::INFINITY;
        distances[last] = f64::INFINITY;
        let scale = Scale::spanning(column);
        let scaled = |row: u32| scale.apply(column[row as usize]);
        for &[before, row, after] in order.array_windows() {
            distances[row as usize] += scaled(after) - scaled(before);
        }
    }
    distances
}
