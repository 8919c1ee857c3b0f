//! Subspaces and signatures, in terms of a query's criteria.

use crate::cube::subspace_order;
use crate::value::Schema;
use crate::{Error, Field, Result};
use std::fmt;
use std::sync::Arc;

/// A non-empty subset of a query's criteria. It prints as their names, separated by commas.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Subspace {
    pub(crate) mask: u32,
    pub(super) names: Arc<[String]>,
}

impl Subspace {
    /// The subspace of some criteria. `fields` and `names` are those of all the query's.
    pub(super) fn named(
        criteria: &[String],
        fields: Vec<Field>,
        names: &Arc<[String]>,
    ) -> Result<Self> {
        let places = Schema { fields }.find_all(criteria).map_err(|error| {
            error.and("a subspace is made of criteria, so only those count as columns here")
        })?;
        if places.is_empty() {
            return Err(Error::usage("a subspace needs at least one criterion"));
        }
        let mask = places.iter().fold(0, |mask, place| mask | 1 << place);
        Ok(Self { mask, names: names.clone() })
    }

    /// The names of its criteria, in the order of the table's columns.
    pub fn criteria(&self) -> impl Iterator<Item = &str> {
        self.places().map(|place| &*self.names[place])
    }

    /// The places of its criteria among all the query's.
    pub(super) fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|place| self.mask >> place & 1 != 0)
    }

    /// The subspaces with one more criterion, which tell more rows apart.
    pub fn roll_up(&self) -> Vec<Self> {
        self.neighbours(|mask| mask > self.mask)
    }

    /// The subspaces with one criterion fewer.
    pub fn drill_down(&self) -> Vec<Self> {
        self.neighbours(|mask| mask < self.mask && mask != 0)
    }

    fn neighbours(&self, wanted: impl Fn(u32) -> bool) -> Vec<Self> {
        let masks = (0..self.names.len()).map(|place| self.mask ^ 1 << place);
        subspaces(&self.names, masks.filter(|&mask| wanted(mask)))
    }
}

/// The subspaces with the given masks, smallest first.
pub(super) fn subspaces(
    names: &Arc<[String]>,
    masks: impl IntoIterator<Item = u32>,
) -> Vec<Subspace> {
    let mut all: Vec<_> =
        masks.into_iter().map(|mask| Subspace { mask, names: names.clone() }).collect();
    all.sort_unstable_by_key(|subspace| subspace_order(&subspace.mask));
    all
}

impl fmt::Display for Subspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted =
            |name: &str| if name.contains(',') { format!("\"{name}\"") } else { name.to_owned() };
        f.write_str(&self.criteria().map(quoted).collect::<Vec<_>>().join(","))
    }
}

impl fmt::Debug for Subspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.criteria()).finish()
    }
}

/// Rows that coincide in a subspace's skyline, and what puts them there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// Their numbers, ascending.
    pub rows: Vec<u64>,
    /// All the criteria on which they are equal.
    pub subspace: Subspace,
    /// The least subspaces in whose skyline they are, with no other row equal to them.
    pub decisive: Vec<Subspace>,
}

impl Signature {
    /// Whether these rows, and no row equal to them, are in a subspace's skyline.
    pub fn holds_in(&self, subspace: &Subspace) -> bool {
        subspace.mask & !self.subspace.mask == 0
            && self.decisive.iter().any(|least| least.mask & !subspace.mask == 0)
    }
}
