//! The programme with rows that may be taken in part, which bounds the cost of the whole ones.
//!
//! This file holds the state at one node of the search, and the bound that it proves. The bound is
//! Lagrange's: it holds for any prices of the constraints, and is worked out afresh from them with
//! room for rounding. So the simplex method that picks the prices can cost time, never an answer.

use super::inverse::{Inverse, add_multiple};
use super::partial::{Partial, to_float};
use super::programme::{NUDGE, Programme};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Share {
    None,
    Whole,
    /// Whatever makes the tight constraints hold exactly.
    Basic,
}

/// A row that is yet to be taken or left, or was a moment ago.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub row: u32,
    pub share: Share,
    /// Once the search has decided on the row, its share here must come down to zero.
    pub is_open: bool,
    pub cost: f64,
    /// Its cost with what it uses of the tight constraints, at their prices.
    pub reduced_cost: f64,
    /// No weight of it is larger.
    heaviest: f64,
}

/// A constraint that holds with equality, turned so that it is an upper limit.
#[derive(Clone, Copy)]
pub(super) struct Tight {
    pub constraint: usize,
    /// Whether it is a tally's floor, and so has its weights negated.
    pub is_floor: bool,
    /// Whether the floor and the cap are the same. Only then may the price be negative.
    pub is_equation: bool,
    pub price: f64,
}

impl Tight {
    pub(super) fn sign(&self) -> f64 {
        if self.is_floor { -1.0 } else { 1.0 }
    }

    /// The upper limit on the open rows.
    pub(super) fn limit(&self, programme: &Programme<'_>, partial: &Partial) -> f64 {
        let room = partial.room(programme, self.constraint);
        if self.is_floor { -room.least } else { room.most }
    }
}

#[derive(Default)]
pub(super) struct Relaxation {
    /// By ascending row.
    pub columns: Vec<Column>,
    pub tight: Vec<Tight>,
    /// For each tight constraint in turn, the weight of every column.
    pub weights: Vec<f64>,
    /// The basic columns, one for each tight constraint.
    pub basis: Vec<usize>,
    pub inverse: Inverse,
}

/// What the prices prove.
#[derive(Clone, Copy)]
pub(super) struct Proof {
    /// The open rows of any valid combo cost at least this.
    pub least: f64,
    /// A bound on the relative error of a sum, and the sizes of all prices added up.
    rounding: f64,
    prices: f64,
}

impl Proof {
    fn error(&self, column: &Column) -> f64 {
        self.rounding * (column.cost.abs() + self.prices * column.heaviest)
    }

    /// How much `least` rises if a row is taken against the sign of its reduced cost, or left
    /// against it.
    #[inline]
    pub(super) fn penalty(&self, column: &Column) -> f64 {
        column.reduced_cost.abs() - self.error(column)
    }
}

impl Relaxation {
    pub(super) fn new(programme: &Programme<'_>) -> Self {
        // Equal costs make the simplex method stall, so later rows are made very slightly dearer.
        let nudge = NUDGE / (programme.size * programme.rows.len()) as f64;
        let column = |(place, &row): (usize, &u32)| {
            let weights = programme.budgets.iter().map(|budget| budget.scaled[row as usize].abs());
            Column {
                row,
                share: Share::None,
                is_open: true,
                cost: to_float(programme.cost.weights[row as usize]) + nudge * place as f64,
                reduced_cost: 0.0,
                heaviest: weights.fold(1.0, f64::max),
            }
        };
        let columns = programme.rows.iter().enumerate().map(column).collect();
        let mut relaxation = Self { columns, ..Self::default() };
        relaxation.reset();
        relaxation
    }

    /// Forgets the prices, so that the simplex method starts afresh.
    pub(super) fn reset(&mut self) {
        self.tight.clear();
        self.weights.clear();
        self.basis.clear();
        self.inverse.clear();
        for column in &mut self.columns {
            column.reduced_cost = column.cost;
            let is_wanted = column.is_open && column.cost < 0.0;
            column.share = if is_wanted { Share::Whole } else { Share::None };
        }
    }

    /// Becomes `other` without its decided rows, as far as they have left the basis. `kept` is
    /// scratch space.
    pub(super) fn copy_from(&mut self, other: &Self, kept: &mut Vec<usize>) {
        let matters = |column: &Column| column.is_open || column.share == Share::Basic;
        kept.clear();
        kept.extend((0..other.columns.len()).filter(|&place| matters(&other.columns[place])));
        self.columns.clear();
        self.columns.extend(kept.iter().map(|&place| other.columns[place]));
        self.weights.clear();
        for tight in 0..other.tight.len() {
            let weights = other.weights_of(tight);
            self.weights.extend(kept.iter().map(|&place| weights[place]));
        }
        self.basis.clear();
        self.basis.extend(other.basis.iter().map(|old| kept.partition_point(|place| place < old)));
        self.tight.clone_from(&other.tight);
        self.inverse.copy_from(&other.inverse);
    }

    pub(super) fn bytes(&self) -> usize {
        let floats = self.weights.capacity() + self.tight.len().pow(2);
        self.columns.capacity() * size_of::<Column>() + floats * size_of::<f64>()
    }

    #[inline]
    pub(super) fn weights_of(&self, tight: usize) -> &[f64] {
        &self.weights[tight * self.columns.len()..][..self.columns.len()]
    }

    /// Replaces `sums` with each column's weights, times `factors` and added up.
    #[inline]
    pub(super) fn combine_weights(&self, factors: impl Iterator<Item = f64>, sums: &mut Vec<f64>) {
        sums.clear();
        sums.resize(self.columns.len(), 0.0);
        for (tight, factor) in factors.enumerate() {
            add_multiple(sums, factor, self.weights_of(tight));
        }
    }

    /// Marks a row as decided. If it was taken, the [`Partial`] accounts for it from now on.
    #[inline]
    pub(super) fn close(&mut self, place: usize) {
        let column = &mut self.columns[place];
        column.is_open = false;
        if column.share == Share::Whole {
            column.share = Share::None;
        }
    }

    /// Works out the reduced costs afresh, and the bound that they give. `charges` is scratch space.
    pub(super) fn prove(
        &mut self,
        programme: &Programme<'_>,
        partial: &Partial,
        charges: &mut Vec<f64>,
    ) -> Proof {
        let terms = self.columns.len() + self.tight.len() + 8;
        let mut proof = Proof {
            least: -NUDGE,
            rounding: 2.0 * terms as f64 * f64::EPSILON,
            prices: self.tight.iter().map(|tight| tight.price.abs()).sum(),
        };
        for tight in &self.tight {
            let refund = tight.price * tight.limit(programme, partial);
            proof.least -= refund + proof.rounding * refund.abs();
        }
        self.combine_weights(self.tight.iter().map(|tight| tight.price), charges);
        for (column, charge) in self.columns.iter_mut().zip(charges) {
            column.reduced_cost = column.cost + *charge;
            let lowest = column.reduced_cost - proof.error(column);
            if column.is_open && lowest < 0.0 {
                proof.least += lowest;
            }
        }
        if !proof.least.is_finite() || !proof.prices.is_finite() {
            self.reset();
            return self.prove(programme, partial, &mut Vec::new());
        }
        proof
    }
}
