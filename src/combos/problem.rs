//! A combos question in integers, and what it means for one set of rows to beat another.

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

    /// The aggregate of every measure over some rows.
    pub(crate) fn aggregates(&self, rows: &[u32]) -> Vec<i128> {
        let fold = |(measure, fold): (usize, &Fold)| {
            rows.iter()
                .fold(fold.identity(), |total, &row| fold.apply(total, self.row(row)[measure]))
        };
        self.folds.iter().enumerate().map(fold).collect()
    }

    /// Whether a set's aggregates keep to the caps.
    pub(super) fn keeps_to_caps(&self, rows: &[u32]) -> bool {
        self.aggregates(rows)[self.criteria..]
            .iter()
            .zip(self.caps(rows.len()))
            .all(|(value, cap)| value <= cap)
    }

    /// Where two sums pull against each other, almost nothing can be pruned. These are the problems
    /// without the later cap of each such pair, and without the earlier one.
    pub(super) fn relaxations(&self) -> Vec<Self> {
        let sums = (0..self.folds.len()).filter(|&measure| self.folds[measure] == Fold::Sum);
        let pairs = sums.clone().flat_map(|later| {
            sums.clone()
                .take_while(move |&earlier| earlier < later)
                .map(move |earlier| [later, earlier])
        });
        let opposed: Vec<[usize; 2]> = pairs
            .filter(|&[a, b]| self.values.chunks(self.folds.len()).all(|row| row[a] == -row[b]))
            .collect();
        let without = |side: usize| {
            let dropped: Vec<usize> = opposed
                .iter()
                .map(|pair| pair[side])
                .filter(|&measure| measure >= self.criteria)
                .collect();
            let kept: Vec<usize> =
                (0..self.folds.len()).filter(|measure| !dropped.contains(measure)).collect();
            (!dropped.is_empty()).then(|| Self {
                folds: kept.iter().map(|&measure| self.folds[measure]).collect(),
                values: self
                    .values
                    .chunks(self.folds.len())
                    .flat_map(|row| kept.iter().map(|&measure| row[measure]))
                    .collect(),
                caps: self
                    .caps
                    .iter()
                    .map(|caps| {
                        kept[self.criteria..]
                            .iter()
                            .map(|measure| caps[measure - self.criteria])
                            .collect()
                    })
                    .collect(),
                ..self.clone()
            })
        };
        [0, 1].into_iter().filter_map(without).collect()
    }

    /// The problem, with no criteria, of finding `size` rows whose minima and maxima are no worse
    /// than `target`, and the rows that it is about. There must be no sum among the criteria.
    pub(super) fn reaching(&self, target: &[i128], size: usize) -> (Self, Vec<u32>) {
        let measures =
            |fold| (0..self.criteria).filter(move |&measure| self.folds[measure] == fold);
        let fits = |&row: &u32| measures(Fold::Worst).all(|m| self.row(row)[m] <= target[m]);
        let rows: Vec<u32> = (0..self.len() as u32).filter(fits).collect();
        let mut values = Vec::new();
        for row in rows.iter().map(|&row| self.row(row)) {
            values.extend(measures(Fold::Best).map(|m| i128::from(row[m] > target[m])));
            values.extend_from_slice(&row[self.criteria..]);
        }
        let problem = Self {
            folds: measures(Fold::Best)
                .map(|_| Fold::Best)
                .chain(self.folds[self.criteria..].to_vec())
                .collect(),
            criteria: 0,
            values,
            sizes: size..=size,
            caps: vec![measures(Fold::Best).map(|_| 0).chain(self.caps(size).to_vec()).collect()],
            categories: rows.iter().map(|&row| self.categories[row as usize]).collect(),
            quotas: self.quotas.clone(),
        };
        (problem, rows)
    }
}
