//! Which few rows of a front should a person look at, and how good is the front?
//!
//! Most of this works on *costs*: a column of floats for each criterion, lower being better, with a
//! value for each row of one part of an answer. Rows are in the table's order, so wherever two tie,
//! the earlier wins. [`epsilon`] and [`Marker`] work on a scan's keys instead.

mod crowding;
pub(crate) mod epsilon;
mod hypervolume;
mod marker;
mod pick;
mod scale;
#[cfg(test)]
mod tests;
mod top;

pub(crate) use crowding::crowding;
pub(crate) use hypervolume::hypervolume;
pub(crate) use marker::Marker;
pub(crate) use pick::pick;
pub(crate) use scale::Scale;
pub(crate) use top::top;

/// Sums that differ by less than this share of their size tie. Rounding alone, which makes 0.1 + 0.2
/// more than 0.3, must not decide between two rows.
const TIE: f64 = 1e-12;

/// The indices of some values that are not NaN, from the least value up. Equal ones keep their order.
fn ascending(values: &[f64]) -> Vec<u32> {
    let keys = values.iter().map(|&value| crate::value::key::from_f64(value));
    let mut records: Vec<[u64; 2]> = keys.zip(0..).map(|(key, index)| [key, index]).collect();
    crate::sort::sort_records(records.as_flattened_mut(), 2, 2);
    records.iter().map(|&[_, index]| index as u32).collect()
}
