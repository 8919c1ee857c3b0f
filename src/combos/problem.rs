//! A combos question in integers, and what it means for one set of rows to beat another.

use super::Rules;
use std::ops::RangeInclusive;

/// How the rows' values become the set's. Values are turned so that smaller is better, which makes
/// maximising min(x) and minimising max(x) the same thing, and likewise the other two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Sum,
    /// The largest value: a set is as good as its worst row.
    Worst,
    /// The smallest value: a set is as good as its best row.
    Best,
}

impl Fold {
    /// The aggregate of no rows. `Worst` and `Best` values are ranks, from zero to below this.
    pub(crate) fn identity(self) -> i128 {
        if self == Self::Best { u32::MAX.into() } else { 0 }
    }

    #[inline]
    pub(crate) fn apply(self, a: i128, b: i128) -> i128 {
        match self {
            Self::Sum => a + b,
            Self::Worst => a.max(b),
            Self::Best => a.min(b),
        }
    }
}

/// How many rows a category may give.
pub(crate) type Quota = RangeInclusive<usize>;

/// Rows, each with a value for every measure: first the criteria, sums leading, then the measures
/// that are only capped. A floor is a cap on the negated values.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub folds: Vec<Fold>,
    /// How many measures are criteria.
    pub criteria: usize,
    /// Row after row. No sum of a combo's values can overflow.
    pub values: Vec<i128>,
    /// The sizes that will be asked for.
    pub sizes: RangeInclusive<usize>,
    /// For each of those sizes, the most that each measure after the criteria may be.
    pub caps: Vec<Vec<i128>>,
    /// Each row's index in `quotas`.
    pub categories: Vec<usize>,
    /// Without quotas there is one category, which may give any number of rows.
    pub quotas: Vec<Quota>,
    pub rules: Rules,
}

impl Problem {
    pub(crate) fn len(&self) -> usize {
        self.categories.len()
    }

    #[inline]
    pub(crate) fn row(&self, row: u32) -> &[i128] {
        &self.values[row as usize * self.folds.len()..][..self.folds.len()]
    }

    /// How many criteria are sums. With one, a set that is strictly better in it stays strictly
    /// better whatever rows join both; minima and maxima can always be evened out.
    pub(crate) fn sums(&self) -> usize {
        self.folds[..self.criteria].iter().take_while(|&&fold| fold == Fold::Sum).count()
    }

    pub(crate) fn caps(&self, size: usize) -> &[i128] {
        &self.caps[size - self.sizes.start()]
    }

    /// One measure of every row.
    pub(crate) fn column(&self, measure: usize) -> Vec<i128> {
        self.values.chunks_exact(self.folds.len()).map(|row| row[measure]).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.values[..]) + size_of_val(&self.categories[..])
    }

    /// The aggregate of one measure over some rows.
    pub(crate) fn aggregate(&self, rows: &[u32], measure: usize) -> i128 {
        let fold = self.folds[measure];
        rows.iter().fold(fold.identity(), |total, &row| fold.apply(total, self.row(row)[measure]))
    }

    /// The aggregate of every measure over some rows.
    pub(crate) fn aggregates(&self, rows: &[u32]) -> Vec<i128> {
        (0..self.folds.len()).map(|measure| self.aggregate(rows, measure)).collect()
    }

    /// The aggregate of every criterion over some rows.
    pub(crate) fn vector(&self, rows: &[u32]) -> Vec<i128> {
        (0..self.criteria).map(|criterion| self.aggregate(rows, criterion)).collect()
    }

    pub(super) fn criteria_with(&self, fold: Fold) -> impl Iterator<Item = usize> {
        (0..self.criteria).filter(move |&criterion| self.folds[criterion] == fold)
    }

    /// The summed criterion with the most distinct values, if any is summed.
    pub(super) fn finest_sum(&self) -> Option<usize> {
        self.criteria_with(Fold::Sum).max_by_key(|&criterion| {
            let mut values = self.column(criterion);
            values.sort_unstable();
            values.dedup();
            values.len()
        })
    }

    /// Whether any rows of the right number make a combo.
    pub(super) fn is_unconstrained(&self) -> bool {
        let is_open = |quota: &Quota| quota.contains(&0) && quota.contains(self.sizes.end());
        self.folds.len() == self.criteria
            && self.quotas.iter().all(is_open)
            && self.rules.is_empty()
    }

    /// Whether any rows make a combo, and every criterion has this fold.
    pub(super) fn has_only(&self, fold: Fold) -> bool {
        self.is_unconstrained() && self.folds.iter().all(|&own| own == fold)
    }

    /// About how many sets of `size` rows there are.
    pub(super) fn subsets(&self, size: usize) -> f64 {
        let factor = |taken: usize| self.len().saturating_sub(taken) as f64 / (taken + 1) as f64;
        (0..size).map(factor).product()
    }

    /// Whether a set's aggregates keep to the caps.
    pub(super) fn keeps_to_caps(&self, rows: &[u32]) -> bool {
        let mut caps = (self.criteria..).zip(self.caps(rows.len()));
        caps.all(|(measure, &cap)| self.aggregate(rows, measure) <= cap)
    }

    /// The same problem with as many tallies as share no rows turned into categories with quotas.
    /// `None` if it has quotas already.
    pub(super) fn with_tallies_as_quotas(&self) -> Option<Self> {
        if self.quotas != [0..=usize::MAX] {
            return None;
        }
        // The rows that no such tally counts stay in the one open category.
        let mut problem = self.clone();
        problem.rules.tallies.clear();
        for tally in self.rules.tallies.iter().filter(|tally| tally.can_bind(*self.sizes.end())) {
            if tally.rows.iter().any(|&row| problem.categories[row as usize] != 0) {
                problem.rules.tallies.push(tally.clone());
                continue;
            }
            for &row in &tally.rows {
                problem.categories[row as usize] = problem.quotas.len();
            }
            problem.quotas.push(tally.allowed.clone());
        }
        Some(problem)
    }

    /// The same problem with each floor and each cap of a tally as one more capped sum.
    pub(crate) fn with_tallies_as_caps(&self) -> Self {
        let sides = self.rules.sides(*self.sizes.end());
        let mut values = Vec::new();
        for row in 0..self.len() as u32 {
            values.extend_from_slice(self.row(row));
            values.extend(sides.iter().map(|side| side.weight(row)));
        }
        let with_sides = |caps: &Vec<i128>| {
            caps.iter().copied().chain(sides.iter().map(|side| side.cap)).collect()
        };
        Self {
            folds: [self.folds.clone(), vec![Fold::Sum; sides.len()]].concat(),
            values,
            caps: self.caps.iter().map(with_sides).collect(),
            rules: Rules { tallies: Vec::new(), fillings: self.rules.fillings.clone() },
            ..self.clone()
        }
    }

    /// Where two sums pull against each other, almost nothing can be pruned. These are the problems
    /// without the later cap of each such pair, and without the earlier one.
    pub(super) fn relaxations(&self) -> Vec<Self> {
        let width = self.folds.len();
        let sums: Vec<usize> = (0..width).filter(|&m| self.folds[m] == Fold::Sum).collect();
        let mut later_caps = Vec::new();
        let mut earlier_caps = Vec::new();
        for (place, &later) in sums.iter().enumerate() {
            for &earlier in &sums[..place] {
                if self.values.chunks(width).all(|row| row[earlier] == -row[later]) {
                    later_caps.extend((later >= self.criteria).then_some(later));
                    earlier_caps.extend((earlier >= self.criteria).then_some(earlier));
                }
            }
        }
        let choices = [later_caps, earlier_caps];
        choices.iter().filter(|caps| !caps.is_empty()).map(|caps| self.without(caps)).collect()
    }

    /// The same problem without some of the capped measures.
    fn without(&self, dropped: &[usize]) -> Self {
        let width = self.folds.len();
        let kept: Vec<usize> = (0..width).filter(|measure| !dropped.contains(measure)).collect();
        let kept_caps = |caps: &Vec<i128>| {
            kept[self.criteria..].iter().map(|measure| caps[measure - self.criteria]).collect()
        };
        let rows = self.values.chunks(width);
        Self {
            folds: kept.iter().map(|&measure| self.folds[measure]).collect(),
            values: rows.flat_map(|row| kept.iter().map(|&measure| row[measure])).collect(),
            caps: self.caps.iter().map(kept_caps).collect(),
            ..self.clone()
        }
    }
}
