//! Rules on which rows may stand together in a combo, whatever their values.

use super::Quota;
use super::filling::Filling;

/// How many of some rows a combo may have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    /// Ascending.
    pub rows: Vec<u32>,
    pub allowed: Quota,
}

impl Tally {
    pub(crate) fn at_most(most: usize, rows: Vec<u32>) -> Self {
        Self { rows, allowed: 0..=most }
    }

    pub(crate) fn at_least(least: usize, rows: Vec<u32>) -> Self {
        Self { rows, allowed: least..=usize::MAX }
    }

    /// One that no combo keeps to.
    pub(crate) fn impossible() -> Self {
        Self::at_least(1, Vec::new())
    }

    /// The quota of each category, given each row's index among `quotas`.
    pub(crate) fn of_categories(categories: &[usize], quotas: &[Quota]) -> Vec<Self> {
        let empty = |quota: &Quota| Self { rows: Vec::new(), allowed: quota.clone() };
        let mut tallies: Vec<Self> = quotas.iter().map(empty).collect();
        for (row, &category) in (0..).zip(categories) {
            tallies[category].rows.push(row);
        }
        tallies
    }

    pub(crate) fn contains(&self, row: u32) -> bool {
        self.rows.binary_search(&row).is_ok()
    }

    /// How many members of a combo are among the rows.
    pub(crate) fn count(&self, combo: &[u32]) -> usize {
        combo.iter().filter(|&&row| self.contains(row)).count()
    }

    /// Whether a combo of `size` rows could break it.
    pub(crate) fn can_bind(&self, size: usize) -> bool {
        *self.allowed.start() > 0 || *self.allowed.end() < size.min(self.rows.len())
    }
}

/// The rules beyond one column's quotas: caps per value, further quotas, required rows and rows
/// that may fill several categories.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub tallies: Vec<Tally>,
    pub fillings: Vec<Filling>,
}

impl Rules {
    pub(crate) fn is_empty(&self) -> bool {
        self.tallies.is_empty() && self.fillings.is_empty()
    }

    /// The floors and caps of the tallies that a combo of up to `size` rows could break.
    pub(super) fn sides(&self, size: usize) -> Vec<Side<'_>> {
        let mut sides = Vec::new();
        for tally in &self.tallies {
            let least = *tally.allowed.start();
            let most = *tally.allowed.end();
            if least > 0 {
                sides.push(Side { tally, sign: -1, cap: -(least as i128) });
            }
            if most < size.min(tally.rows.len()) {
                sides.push(Side { tally, sign: 1, cap: most as i128 });
            }
        }
        sides
    }
}

/// One side of a tally: a cap on `sign` times the number of its rows in a combo.
pub(super) struct Side<'a> {
    tally: &'a Tally,
    sign: i128,
    pub cap: i128,
}

impl Side<'_> {
    pub(super) fn weight(&self, row: u32) -> i128 {
        if self.tally.contains(row) { self.sign } else { 0 }
    }
}
