//! The method that needs no paper: every combination, through a skyline routine.

use super::{Algorithm, Model, Number, Sets, Watch};
use crate::Result;
use crate::runtime::Counter;
use crate::subsets::{binomial, finished, for_each_subset};

pub(super) struct Brute;

impl<N: Number> Algorithm<N> for Brute {
    fn solve(&mut self, model: &Model<N>, size: usize, watch: &mut Watch<'_>) -> Result<Sets<N>> {
        let mut front = model.front(size);
        for_each_combination(model, size, watch, |vector, rows| {
            front.offer(vector, rows);
            Ok(front.bytes())
        })?;
        Ok(front.sets)
    }
}

/// Visits the combinations that keep to the caps. A visit returns the bytes that it now holds.
pub(super) fn for_each_combination<N: Number>(
    model: &Model<N>,
    size: usize,
    watch: &mut Watch<'_>,
    mut visit: impl FnMut(&[N], &[u32]) -> Result<usize>,
) -> Result<()> {
    // Good combinations come early this way, and reject the rest sooner.
    let order = model.best_first();
    let places = Vec::from_iter(0..order.len() as u32 - 1);
    let (mut head, mut vector, mut rows) = (model.blank(), model.blank(), vec![0; size]);
    let mut bytes = 0;
    watch.progress = (0, binomial(order.len() as u64, size as u64).try_into().unwrap_or(0));
    finished(for_each_subset(&places, size - 1, &mut Vec::new(), |places| {
        rows.iter_mut().zip(&*places).for_each(|(row, &place)| *row = order[place as usize]);
        model.aggregate(rows[..size - 1].iter().map(|&row| model.row(row)), &mut head);
        let later = &order[places.last().map_or(0, |&place| place as usize + 1)..];
        Counter::SetsExamined.record(later.len());
        for &last in later {
            rows[size - 1] = last;
            model.combine(&head, model.row(last), &mut vector);
            if model.allows(&vector, size) {
                bytes = visit(&vector, &rows)?;
            }
            watch.progress.0 += 1;
            watch.tick(bytes)?;
        }
        Ok(())
    }))
}
