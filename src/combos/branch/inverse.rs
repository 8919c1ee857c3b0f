//! The inverse of the simplex basis: a small dense matrix that grows and shrinks.

/// Row `p` gives the value of the `p`th basic variable from what the tight constraints leave.
#[derive(Default)]
pub(super) struct Inverse {
    order: usize,
    /// Row after row.
    entries: Vec<f64>,
}

impl Inverse {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.order = other.order;
        self.entries.clone_from(&other.entries);
    }

    pub(super) fn clear(&mut self) {
        self.order = 0;
        self.entries.clear();
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.order..][..self.order]
    }

    /// Replaces `product` with this matrix times `vector`.
    pub(super) fn multiply(&self, vector: &[f64], product: &mut Vec<f64>) {
        let dot = |row| self.row(row).iter().zip(vector).map(|(a, b)| a * b).sum::<f64>();
        product.clear();
        product.extend((0..self.order).map(dot));
    }

    /// Adds a constraint in which the basic variables have `weights`, with its slack as the last
    /// basic variable.
    pub(super) fn grow(&mut self, weights: &[f64]) {
        let old = self.order;
        let new = old + 1;
        self.entries.resize(new * new, 0.0);
        for row in (0..old).rev() {
            self.entries.copy_within(row * old..(row + 1) * old, row * new);
            self.entries[row * new + old] = 0.0;
        }
        let (rows, last) = self.entries.split_at_mut(old * new);
        for (row, &weight) in rows.chunks_exact(new).zip(weights) {
            add_multiple(last, -weight, row);
        }
        last[old] = 1.0;
        self.order = new;
    }

    /// Replaces the basic variable of row `leaving`. `entering` is this matrix times the weights of
    /// the new one.
    pub(super) fn pivot(&mut self, leaving: usize, entering: &[f64]) {
        let order = self.order;
        let (before, rest) = self.entries.split_at_mut(leaving * order);
        let (pivot_row, after) = rest.split_at_mut(order);
        let reciprocal = 1.0 / entering[leaving];
        pivot_row.iter_mut().for_each(|entry| *entry *= reciprocal);
        let others = before.chunks_exact_mut(order).chain(after.chunks_exact_mut(order));
        let factors = entering[..leaving].iter().chain(&entering[leaving + 1..]);
        for (row, &factor) in others.zip(factors) {
            add_multiple(row, -factor, pivot_row);
        }
    }

    /// Drops a constraint, and the row of its slack, which must be basic.
    pub(super) fn shrink(&mut self, slack_row: usize, constraint: usize) {
        let order = self.order;
        let mut kept = 0;
        for row in (0..order).filter(|&row| row != slack_row) {
            for column in (0..order).filter(|&column| column != constraint) {
                self.entries[kept] = self.entries[row * order + column];
                kept += 1;
            }
        }
        self.entries.truncate(kept);
        self.order -= 1;
    }
}

#[inline]
pub(super) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
    }
}
