//! Listing and counting the subsets of a given size, and stopping a listing early.

use crate::{Error, Result};
use num_bigint::BigUint;

/// Why a listing ends before its last item.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The visitor has what it wanted.
    Enough,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The outcome of a listing or of one visit.
pub(crate) type Flow = Result<(), Halt>;

/// Takes the members of one set, in no particular order.
pub(crate) type Visit<'a> = dyn FnMut(&[u32]) -> Flow + 'a;

/// A listing that its visitor cut short is a success.
pub(crate) fn finished(flow: Flow) -> Result<()> {
    match flow {
        Ok(()) | Err(Halt::Enough) => Ok(()),
        Err(Halt::Failed(error)) => Err(error),
    }
}

/// Calls `visit` with `set` extended by each `size` of `items`, in lexicographic order.
#[inline]
pub(crate) fn for_each_subset(
    items: &[u32],
    size: usize,
    set: &mut Vec<u32>,
    mut visit: impl FnMut(&mut Vec<u32>) -> Flow,
) -> Flow {
    let Some(last) = size.checked_sub(1) else { return visit(set) };
    let Some(slack) = items.len().checked_sub(size) else { return Ok(()) };
    let base = set.len();
    // The places in `items` of all but the last member. Small subsets need no allocation.
    let mut few = [0; 16];
    let mut many = Vec::new();
    let places = few.get_mut(..last).unwrap_or_else(|| {
        many.resize(last, 0);
        &mut many
    });
    places.iter_mut().enumerate().for_each(|(member, place)| *place = member);
    set.extend_from_slice(&items[..size]);
    loop {
        for &item in &items[places.last().map_or(0, |place| place + 1)..] {
            set[base + last] = item;
            visit(set)?;
        }
        let Some(moved) = (0..last).rfind(|&member| places[member] < member + slack) else { break };
        for (member, place) in (moved..last).zip(places[moved] + 1..) {
            places[member] = place;
            set[base + member] = items[place];
        }
    }
    set.truncate(base);
    Ok(())
}

/// The number of ways to choose `size` of `items`.
pub(crate) fn binomial(items: u64, size: u64) -> BigUint {
    let Some(others) = items.checked_sub(size) else { return BigUint::ZERO };
    (0..size.min(others))
        .fold(BigUint::from(1u8), |ways, chosen| ways * (items - chosen) / (chosen + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subsets_come_once_each_in_order() {
        let items: Vec<u32> = (0..19).collect();
        for size in [0, 1, 3, 18, 19, 20] {
            let mut all = Vec::new();
            let keep = |set: &mut Vec<u32>| {
                all.push(set.clone());
                Ok(())
            };
            for_each_subset(&items, size, &mut vec![], keep).unwrap();
            assert_eq!(BigUint::from(all.len()), binomial(19, size as u64));
            assert!(all.is_sorted_by(|a, b| a < b));
            assert!(all.iter().all(|set| set.len() == size && set.is_sorted_by(|a, b| a < b)));
        }
    }
}
