//! A few rows that stand for the rest.
//!
//! This is farthest-point traversal, from Gonzalez (1985), "Clustering to minimize the maximum
//! intercluster distance": no row is more than twice as far from its pick as it must be under the
//! best choice of picks. It starts from the row nearest to the best of every criterion.

use super::{Scale, TIE};
use crate::Result;
use crate::runtime::{Context, pieces};

/// Rows are measured this many at a time, so that their distances stay in the cache.
const BLOCK: usize = 512;
/// The distance of a row that is a pick itself. No pick can be nearer, and no row is less far.
const PICKED: f64 = -1.0;

/// A row that was picked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pick {
    pub row: usize,
    /// The rows that have it as their nearest pick, itself included.
    pub stands_for: u64,
}

/// Up to `wanted` picks, in the order in which they are made.
pub(crate) fn pick(
    mut costs: Vec<Vec<f64>>,
    wanted: usize,
    context: &Context,
) -> Result<Vec<Pick>> {
    let rows = costs[0].len();
    if rows == 0 {
        return Ok(Vec::new());
    }
    for column in &mut costs {
        let scale = Scale::spanning(column);
        column.iter_mut().for_each(|cost| *cost = scale.apply(*cost));
    }
    let mut next = nearest_to_ideal(&costs);
    let mut nearest = Nearest { distances: vec![f64::INFINITY; rows], picks: vec![0; rows] };
    let mut picked = Vec::new();
    let wanted = wanted.min(rows);
    for done in 0..wanted {
        if rows > BLOCK {
            context.progress("picking", done as u64, wanted as u64)?;
        }
        picked.push(next);
        next = nearest.add_pick(&costs, next);
    }
    let mut counts = vec![0; rows];
    for &pick in &nearest.picks {
        counts[pick as usize] += 1;
    }
    Ok(picked.into_iter().map(|row| Pick { row, stands_for: counts[row] }).collect())
}

fn nearest_to_ideal(columns: &[Vec<f64>]) -> usize {
    let mut distances = vec![0.0; columns[0].len()];
    measure(columns, 0, |_| 0.0, &mut distances);
    let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
    distances.iter().position(|&distance| distance <= least * (1.0 + TIE)).unwrap_or(0)
}

/// Fills `distances` with the squared distances of the rows from `first` on to a centre, which is
/// given by its value in any column.
#[inline]
fn measure(
    columns: &[Vec<f64>],
    first: usize,
    centre: impl Fn(&[f64]) -> f64,
    distances: &mut [f64],
) {
    distances.fill(0.0);
    for column in columns {
        let centre = centre(column);
        for (distance, value) in distances.iter_mut().zip(&column[first..]) {
            *distance += (value - centre) * (value - centre);
        }
    }
}

/// For each row, its nearest pick so far and the squared distance to it.
struct Nearest {
    distances: Vec<f64>,
    picks: Vec<u32>,
}

impl Nearest {
    /// Makes a row a pick, and returns the row that is now farthest from every pick.
    fn add_pick(&mut self, columns: &[Vec<f64>], pick: usize) -> usize {
        self.distances[pick] = PICKED;
        self.picks[pick] = pick as u32;
        let mut measured = [0.0; BLOCK];
        let mut farthest_in_blocks = Vec::new();
        for block in pieces(0..self.picks.len(), BLOCK) {
            let measured = &mut measured[..block.len()];
            measure(columns, block.start, |column| column[pick], measured);
            let owners = self.distances[block.clone()].iter_mut().zip(&mut self.picks[block]);
            let mut farthest = PICKED;
            for ((distance, owner), &new) in owners.zip(&*measured) {
                if new <= *distance * (1.0 + TIE) {
                    let is_tie = new >= *distance * (1.0 - TIE);
                    *owner = if is_tie { (*owner).min(pick as u32) } else { pick as u32 };
                    *distance = distance.min(new);
                }
                if *distance > farthest {
                    farthest = *distance;
                }
            }
            farthest_in_blocks.push(farthest);
        }
        let far = farthest_in_blocks.iter().copied().fold(0.0, f64::max) * (1.0 - TIE);
        let first_far = |distances: &[f64]| distances.iter().position(|&own| own >= far);
        let start = BLOCK * first_far(&farthest_in_blocks).unwrap_or(0);
        start + first_far(&self.distances[start..]).unwrap_or(0)
    }
}
