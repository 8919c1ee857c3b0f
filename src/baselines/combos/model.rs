//! A problem as the methods see it: in the narrowest integers that hold it, with quotas as caps.
//!
//! A category's quota caps the number of its rows and the negated number, both of them sums. A set
//! that is still to grow is compared on the capped measures as well as the criteria, so whatever
//! rows complete it within the caps also complete the set that beat it.

use super::front::{Front, Rule, Ties};
use super::{Sets, Watch};
use crate::Result;
use crate::combos::{Fold, Problem};
use std::ops::{Add, RangeInclusive};

/// The type of values and aggregates.
pub(super) trait Number:
    bytemuck::Pod + Ord + Add<Output = Self> + Into<i128> + Send
{
    /// The nearest value to `wide`.
    fn nearest(wide: i128) -> Self;
}

impl Number for i64 {
    fn nearest(wide: i128) -> Self {
        wide.clamp(Self::MIN.into(), Self::MAX.into()) as Self
    }
}

impl Number for i128 {
    fn nearest(wide: i128) -> Self {
        wide
    }
}

/// Whether every aggregate lies strictly inside the range of `i64`, so that caps may be clamped.
pub(super) fn fits_i64(problem: &Problem) -> bool {
    let most = problem.values.iter().map(|value| value.unsigned_abs()).max().unwrap_or(0);
    most.saturating_mul(*problem.sizes.end() as u128) < i64::MAX as u128
}

pub(super) struct Model<N> {
    /// The criteria, then the capped measures, then the quotas' counts.
    pub folds: Vec<Fold>,
    pub criteria: usize,
    /// The sizes that will be asked for and that there are enough rows for.
    pub sizes: RangeInclusive<usize>,
    pub has_quotas: bool,
    /// The rule for sets that are still to grow.
    pub partial: Rule,
    /// Each row's values, and its index in the problem.
    rows: Sets<N>,
    caps: Vec<Vec<N>>,
    /// For each number of rows from zero, a bound below their aggregates.
    least: Vec<Vec<N>>,
}

impl<N: Number> Model<N> {
    pub(super) fn new(problem: &Problem, all_ties: bool) -> Self {
        let sizes = *problem.sizes.start()..=problem.len().min(*problem.sizes.end());
        let counts = counts(problem);
        let mut folds = problem.folds.clone();
        folds.extend(counts.iter().map(|_| Fold::Sum));
        let mut rows = Sets::new(folds.len(), 1);
        for (row, &category) in (0..).zip(&problem.categories) {
            let counted = |count: &Count| count.sign * i128::from(count.category == category);
            let values = problem.row(row).iter().copied().chain(counts.iter().map(counted));
            rows.push(&Vec::from_iter(values.map(N::nearest)), &[row]);
        }
        let caps = |size| {
            let quotas = counts.iter().map(|count| count.cap);
            problem.caps(size).iter().copied().chain(quotas).map(N::nearest).collect()
        };
        let ties = match problem.sums() {
            0 => Ties::Any,
            _ if all_ties => Ties::All,
            _ => Ties::First,
        };
        let mut model = Self {
            least: vec![folds.iter().map(|fold| N::nearest(fold.identity())).collect()],
            folds,
            criteria: problem.criteria,
            caps: sizes.clone().map(caps).collect(),
            sizes,
            has_quotas: !counts.is_empty(),
            partial: Rule { decisive: problem.sums(), ties },
            rows,
        };
        if ties == Ties::Any {
            model.number_best_first();
        }
        let (low, _) = model.corners(&model.best_first());
        for count in 0..model.largest() {
            let mut least = model.blank();
            model.combine(&model.least[count], &low, &mut least);
            model.least.push(least);
        }
        model
    }

    /// Where any tie will do, this makes the lexicographically earlier set tend to be the better.
    fn number_best_first(&mut self) {
        let mut rows = Sets::new(self.width(), 1);
        for row in self.best_first() {
            rows.push(self.row(row), self.rows.members(row as usize));
        }
        self.rows = rows;
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn width(&self) -> usize {
        self.folds.len()
    }

    pub(super) fn largest(&self) -> usize {
        *self.sizes.end()
    }

    #[inline]
    pub(super) fn row(&self, row: u32) -> &[N] {
        self.rows.vector(row as usize)
    }

    /// A combo in the problem's own numbering, ascending.
    pub(super) fn original_rows(&self, rows: &[u32]) -> Vec<u32> {
        let mut rows = Vec::from_iter(rows.iter().map(|&row| self.rows.members(row as usize)[0]));
        rows.sort_unstable();
        rows
    }

    /// The rows, each after those that dominate it.
    pub(super) fn best_first(&self) -> Vec<u32> {
        let mut rows = Vec::from_iter(0..self.len() as u32);
        rows.sort_by_key(|&row| (self.mindist(self.row(row)), self.row(row)));
        rows
    }

    /// The sum of the criteria, which is no larger for a vector that dominates.
    #[inline]
    pub(super) fn mindist(&self, vector: &[N]) -> N {
        let criteria = vector[..self.criteria].iter();
        N::nearest(criteria.fold(0, |sum: i128, &value| sum.saturating_add(value.into())))
    }

    /// The lowest and the highest corner of the box round some rows.
    pub(super) fn corners(&self, rows: &[u32]) -> (Vec<N>, Vec<N>) {
        let range = |measure: usize| {
            let values = rows.iter().map(|&row| self.row(row)[measure]);
            (values.clone().min().unwrap_or(N::zeroed()), values.max().unwrap_or(N::zeroed()))
        };
        (0..self.width()).map(range).unzip()
    }

    /// The aggregates of no rows.
    pub(super) fn blank(&self) -> Vec<N> {
        self.least[0].clone()
    }

    /// The aggregates of the union of two disjoint sets.
    #[inline]
    pub(super) fn combine(&self, a: &[N], b: &[N], union: &mut [N]) {
        for (((union, &a), &b), &fold) in union.iter_mut().zip(a).zip(b).zip(&self.folds) {
            *union = apply(fold, a, b);
        }
    }

    /// Replaces `total` with the aggregates of some vectors.
    #[inline]
    pub(super) fn aggregate<'a>(&self, vectors: impl Iterator<Item = &'a [N]>, total: &mut [N]) {
        total.copy_from_slice(&self.least[0]);
        for vector in vectors {
            for ((total, &value), &fold) in total.iter_mut().zip(vector).zip(&self.folds) {
                *total = apply(fold, *total, value);
            }
        }
    }

    /// Whether `part`, joined by rows whose aggregates are `rest`, keeps to the caps of `size`.
    #[inline]
    pub(super) fn allows_with(&self, part: &[N], rest: &[N], size: usize) -> bool {
        let caps = &self.caps[size - self.sizes.start()];
        (self.criteria..).zip(caps).all(|(m, &cap)| apply(self.folds[m], part[m], rest[m]) <= cap)
    }

    /// Whether a whole combo keeps to the caps.
    #[inline]
    pub(super) fn allows(&self, vector: &[N], size: usize) -> bool {
        self.allows_with(vector, &self.least[0], size)
    }

    /// Whether a set of `size` rows might be, or grow into, a combo that keeps to the caps.
    #[inline]
    pub(super) fn is_viable(&self, vector: &[N], size: usize) -> bool {
        (size.max(*self.sizes.start())..self.largest() + 1)
            .any(|whole| self.allows_with(vector, &self.least[whole - size], whole))
    }

    /// An empty front of whole combos.
    pub(super) fn front(&self, size: usize) -> Front<N> {
        Front::new(self.criteria, size, Rule { decisive: self.criteria, ..self.partial })
    }

    /// An empty front of sets that are still to grow.
    pub(super) fn partial_front(&self, size: usize) -> Front<N> {
        Front::new(self.width(), size, self.partial)
    }

    /// An empty front for a method that goes size by size, in which only the last never grows.
    pub(super) fn level(&self, size: usize) -> Front<N> {
        if size == self.largest() { self.front(size) } else { self.partial_front(size) }
    }

    /// The front of whole combos among the viable sets of a level.
    pub(super) fn answer(&self, level: &Sets<N>, watch: &mut Watch<'_>) -> Result<Sets<N>> {
        if level.size == self.largest() {
            return Ok(level.clone());
        }
        let mut front = self.front(level.size);
        for (vector, rows) in level.iter().filter(|(vector, _)| self.allows(vector, level.size)) {
            front.offer(vector, rows);
            watch.tick(level.bytes() + front.bytes())?;
        }
        Ok(front.sets)
    }
}

#[inline]
fn apply<N: Number>(fold: Fold, a: N, b: N) -> N {
    match fold {
        Fold::Sum => a + b,
        Fold::Worst => a.max(b),
        Fold::Best => a.min(b),
    }
}

/// One side of a quota: a cap on `sign` times the number of a category's rows.
struct Count {
    category: usize,
    sign: i128,
    cap: i128,
}

/// The sides of the quotas that can bind.
fn counts(problem: &Problem) -> Vec<Count> {
    let mut counts = Vec::new();
    for (category, quota) in problem.quotas.iter().enumerate() {
        if *quota.start() > 0 {
            counts.push(Count { category, sign: -1, cap: -(*quota.start() as i128) });
        }
        if quota.end() < problem.sizes.end() {
            counts.push(Count { category, sign: 1, cap: *quota.end() as i128 });
        }
    }
    counts
}
