//! The boxes of whole points: which box a point is in, and which of two is nearer to its corner.

use super::axis::Axis;
use crate::ColumnType;
use crate::kernel::{Points, Strip};
use crate::scan::{Criterion, Spec};
use crate::value::Schema;
use crate::value::decimal::Decimal;
use num_bigint::BigInt;
use std::cmp::Ordering;

/// An axis for each dimension of a scan's points. One without is compared as it is.
pub(super) struct Grid {
    axes: Vec<Option<Axis>>,
}

impl Grid {
    pub(super) fn new(
        spec: &Spec,
        schema: &Schema,
        sizes: &[Option<f64>],
        dimensions: usize,
    ) -> Self {
        let axis = |(criterion, size): (&Criterion, &Option<f64>)| {
            // The key of an ordered value is its place in the order.
            let kind = match spec.levels(criterion.column) {
                Some(_) => ColumnType::Unsigned,
                None => schema.fields[criterion.column].kind,
            };
            Axis::new(kind, criterion.maximise, (*size)?)
        };
        let mut axes = Vec::from_iter(spec.criteria.iter().zip(sizes).map(axis));
        axes.resize_with(dimensions, || None);
        Self { axes }
    }

    pub(super) fn dimensions(&self) -> usize {
        self.axes.len()
    }

    /// The boxes of some rows, as a column of keys for each dimension.
    pub(super) fn boxes(&self, strips: &[Strip<'_, u64>], rows: &[u32]) -> Vec<Vec<u64>> {
        let column = |(strip, axis): (&Strip<'_, u64>, &Option<Axis>)| {
            let keys = rows.iter().map(|&row| strip.get(row as usize));
            match axis {
                Some(axis) => keys.map(|key| axis.box_of(key)).collect(),
                None => keys.collect(),
            }
        };
        strips.iter().zip(&self.axes).map(column).collect()
    }

    /// Appends the best corners of the boxes that are one worse than `of` on one axis. Whatever
    /// those dominate lies in a box that `of` dominates.
    pub(super) fn push_next_corners(&self, of: &[u64], corners: &mut Points) {
        let start = |(axis, &box_key): (&Option<Axis>, &u64)| match axis {
            Some(axis) => axis.start_of(box_key),
            None => Some(box_key),
        };
        let Some(mut corner) = self.axes.iter().zip(of).map(start).collect::<Option<Vec<_>>>()
        else {
            return;
        };
        for (dimension, axis) in self.axes.iter().enumerate() {
            if let Some(axis) = axis
                && let Some(next) = of[dimension].checked_add(1).and_then(|key| axis.start_of(key))
            {
                let own = std::mem::replace(&mut corner[dimension], next);
                corners.push(&corner);
                corner[dimension] = own;
            }
        }
    }

    /// Compares the distances of two points of the box `of` from its best corner.
    #[inline]
    pub(super) fn compare_distances(&self, of: &[u64], a: &[u64], b: &[u64]) -> Ordering {
        let mut difference = 0.0;
        let mut error = 0.0;
        for (dimension, axis, number) in self.differing(of, a, b) {
            let size = axis.rough_size();
            let corner = number as f64 * size;
            let [a, b] = [a, b].map(|point| axis.rough_value(point[dimension]) - corner);
            difference += a * a - b * b;
            let slack = (corner.abs() + size) * axis.precision();
            error += 4.0 * slack * (size + slack);
        }
        if difference.abs() > error {
            return difference.total_cmp(&0.0);
        }
        self.compare_exactly(of, a, b)
    }

    #[cold]
    fn compare_exactly(&self, of: &[u64], a: &[u64], b: &[u64]) -> Ordering {
        // Each term has two values and their corner's number and size.
        let terms = self.differing(of, a, b).filter_map(|(dimension, axis, number)| {
            Some(([axis.value(a[dimension])?, axis.value(b[dimension])?, axis.size()], number))
        });
        let terms: Vec<([Decimal; 3], i128)> = terms.collect();
        let exponents = terms.iter().flat_map(|(decimals, _)| decimals).map(|own| own.exponent);
        let unit = exponents.min().unwrap_or(0);
        let in_units =
            |own: Decimal| own.digits * BigInt::from(10).pow(own.exponent.abs_diff(unit));
        let mut difference = BigInt::ZERO;
        for (decimals, number) in terms {
            let [a, b, size] = decimals.map(in_units);
            let corner = size * number;
            difference += (a - &corner).pow(2) - (b - &corner).pow(2);
        }
        difference.cmp(&BigInt::ZERO)
    }

    /// Each dimension in which two points of a box differ, with its axis and the box's number there.
    fn differing<'a>(
        &'a self,
        of: &'a [u64],
        a: &'a [u64],
        b: &'a [u64],
    ) -> impl Iterator<Item = (usize, &'a Axis, i128)> {
        let dimensions = (0..self.axes.len()).filter(|&dimension| a[dimension] != b[dimension]);
        dimensions.filter_map(|dimension| {
            let axis = self.axes[dimension].as_ref()?;
            Some((dimension, axis, axis.number(of[dimension])?))
        })
    }
}
