//! A table that says in one look-up whether any corner covers a row.
//!
//! Each axis is cut into buckets at the corners' ranks. One axis is left out of the table, and each
//! cell holds the least bucket on that axis from which its rows are covered. Columns of few values
//! fit whole, so there the grid is exact. Elsewhere corners are rounded up to fewer buckets.

use super::block::Block;
use super::corners::Corners;

/// The threshold of a cell that no corner covers.
const OPEN: u16 = u16::MAX;

pub(super) struct Grid {
    /// The axes that index the table. Each gives a code's offset into it.
    indexing: Vec<Lookup>,
    /// The axis that is compared with the table. It gives a code's bucket.
    compared: Lookup,
    /// The cells of each part in turn, and then those of a part with no corners.
    thresholds: Vec<u16>,
    cells_per_part: usize,
}

struct Lookup {
    slot: usize,
    /// A number for each code or, if there are 65,536, for each code with its subcode.
    of_code: Vec<u32>,
}

impl Grid {
    /// A grid of about `most_cells` for the corners of so many parts.
    pub(super) fn new(corners: &Corners<'_>, parts: usize, most_cells: usize) -> Option<Self> {
        let width = corners.axes.len();
        let ranks_on = |axis: usize| corners.ranks.iter().skip(axis).step_by(width).copied();
        // A rank is in bucket b if b of its axis's edges are at most it.
        let mut edges: Vec<Vec<u16>> = (0..width).map(|axis| distinct(ranks_on(axis))).collect();
        let mut order: Vec<usize> = (0..width).collect();
        order.sort_by_key(|&axis| edges[axis].len());
        let compared = order.pop()?;
        thin(&mut edges[compared], usize::from(OPEN) - 1);

        // Axes with few ranks take what they need, and leave the more for the others.
        let mut strides = vec![1; width];
        let mut cells = 1;
        for (done, &axis) in order.iter().enumerate() {
            let room = (most_cells / (parts + 1) / cells) as f64;
            let buckets = room.powf(1.0 / (order.len() - done) as f64) as usize;
            if buckets < 2 {
                return None;
            }
            thin(&mut edges[axis], buckets - 1);
            strides[axis] = cells;
            cells *= edges[axis].len() + 1;
        }

        let mut thresholds = vec![OPEN; cells * (parts + 1)];
        for (corner, &part) in corners.ranks.chunks_exact(width).zip(&corners.parts) {
            let bucket = |axis: usize| edges[axis].partition_point(|&edge| edge < corner[axis]) + 1;
            let cell: usize = order.iter().map(|&axis| bucket(axis) * strides[axis]).sum();
            if (part as usize) < parts {
                let threshold = &mut thresholds[part as usize * cells + cell];
                *threshold = (*threshold).min(bucket(compared) as u16);
            }
        }
        // What covers a cell covers every worse one.
        for &axis in &order {
            let stride = strides[axis];
            for line in thresholds.chunks_exact_mut(stride * (edges[axis].len() + 1)) {
                for start in (stride..line.len()).step_by(stride) {
                    let (better, worse) = line[start - stride..].split_at_mut(stride);
                    worse
                        .iter_mut()
                        .zip(better)
                        .for_each(|(worse, better)| *worse = (*worse).min(*better));
                }
            }
        }

        let lookup = |axis: usize| {
            let ranks = corners.axes[axis].ranks;
            let mut of_rank = Vec::with_capacity(ranks.keys.len());
            let ends =
                edges[axis].iter().map(|&edge| usize::from(edge)).chain([ranks.keys.len().max(1)]);
            for (bucket, end) in ends.enumerate() {
                of_rank.resize(end, (bucket * strides[axis]) as u32);
            }
            let of_code = ranks.of_code.iter().map(|&rank| of_rank[usize::from(rank)]).collect();
            Lookup { slot: corners.axes[axis].slot, of_code }
        };
        Some(Self {
            indexing: order.iter().map(|&axis| lookup(axis)).collect(),
            compared: lookup(compared),
            thresholds,
            cells_per_part: cells,
        })
    }

    /// Drops the rows that a corner covers. `parts` has the part of each row, if there are parts.
    pub(super) fn retain(&self, block: &Block<'_>, rows: &mut Vec<u32>, parts: Option<Vec<u32>>) {
        let mut cells = parts.unwrap_or_else(|| vec![0; rows.len()]);
        cells.iter_mut().for_each(|cell| *cell *= self.cells_per_part as u32);
        for lookup in &self.indexing {
            lookup.add(block, rows, &mut cells);
        }
        let mut buckets = vec![0; rows.len()];
        self.compared.add(block, rows, &mut buckets);
        let mut kept = 0;
        for (index, (&cell, &bucket)) in cells.iter().zip(&buckets).enumerate() {
            rows[kept] = rows[index];
            kept += usize::from(bucket < self.thresholds[cell as usize].into());
        }
        rows.truncate(kept);
    }
}

impl Lookup {
    /// Adds each row's number to its sum.
    fn add(&self, block: &Block<'_>, rows: &[u32], sums: &mut [u32]) {
        let codes = &block.codes[self.slot][..];
        let sums = sums.iter_mut().zip(rows).map(|(sum, &row)| (sum, row as usize));
        if let Ok(of_code) = <&[u32; 1 << 8]>::try_from(&self.of_code[..]) {
            sums.for_each(|(sum, row)| *sum += of_code[usize::from(codes[row])]);
        } else if let Ok(of_both) = <&[u32; 1 << 16]>::try_from(&self.of_code[..]) {
            let subcodes = block.subcodes[self.slot];
            let both = |row: usize| u16::from_be_bytes([codes[row], subcodes[row]]);
            sums.for_each(|(sum, row)| *sum += of_both[usize::from(both(row))]);
        }
    }
}

fn distinct(ranks: impl Iterator<Item = u16>) -> Vec<u16> {
    let mut ranks: Vec<u16> = ranks.collect();
    ranks.sort_unstable();
    ranks.dedup();
    ranks
}

/// Keeps at most so many edges, evenly spread. The last stays, so that every corner has one.
fn thin(edges: &mut Vec<u16>, most: usize) {
    if edges.len() > most {
        *edges = (1..=most).map(|kept| edges[kept * edges.len() / most - 1]).collect();
    }
}
