//! OSM: dynamic programming over the rows in a fixed order.
//!
//! Li, Zhang, Hassan, Rajasekaran and Das (2012), On Skyline Groups, Algorithm 1. A best set among
//! the first rows either lacks the last of them, and is a best set of the rows before, or is that
//! row and a best smaller set of the rows before: a better one could take its place.

use super::front::Front;
use super::maxima::Input;
use super::{Algorithm, Model, Number, Sets, Watch};
use crate::Result;
use crate::runtime::Counter;

pub(super) struct Osm<N> {
    input: Input<N>,
    /// The table's last column: for each size from zero, the best sets of all the rows.
    column: Vec<Front<N>>,
}

impl<N: Number> Osm<N> {
    pub(super) fn new(model: &Model<N>, watch: &mut Watch<'_>) -> Result<Self> {
        Ok(Self { input: Input::new(model, watch)?, column: Vec::new() })
    }

    /// Each column of the table needs only the one before, so one is updated in place.
    fn last_column(&mut self, model: &Model<N>, watch: &mut Watch<'_>) -> Result<Vec<Front<N>>> {
        let mut column = Vec::from_iter((0..=model.largest()).map(|size| model.level(size)));
        column[0].offer(&model.blank(), &[]);
        let mut vector = model.blank();
        let mut rows = Vec::new();
        let total = self.input.rows.len();
        for done in 0..total {
            let row = self.input.rows[done];
            watch.progress = (done as u64, total as u64);
            let largest = self.input.largest_open(model);
            if largest < *model.sizes.start() {
                break;
            }
            // Smaller sets than this could not reach a wanted size with the rows that are left.
            let smallest = model.sizes.start().saturating_sub(total - done - 1).max(1);
            for size in (smallest..=largest).rev() {
                let others = column.iter().map(Front::bytes).sum::<usize>() - column[size].bytes();
                let (smaller, larger) = column.split_at_mut(size);
                for (part, members) in smaller[size - 1].sets.iter() {
                    Counter::SetsExamined.record(1);
                    model.combine(part, model.row(row), &mut vector);
                    if model.is_viable(&vector, size) {
                        rows.clear();
                        rows.extend(members.iter().chain([&row]));
                        if self.input.note(&vector, &rows) {
                            break;
                        }
                        larger[0].offer(&vector, &rows);
                    }
                    watch.tick(others + larger[0].bytes())?;
                }
            }
        }
        Ok(column)
    }
}

impl<N: Number> Algorithm<N> for Osm<N> {
    fn solve(&mut self, model: &Model<N>, size: usize, watch: &mut Watch<'_>) -> Result<Sets<N>> {
        if self.column.is_empty() {
            self.column = self.last_column(model, watch)?;
        }
        match self.input.answer(model, size) {
            Some(ideal) => Ok(ideal),
            None => model.answer(&self.column[size].sets, watch),
        }
    }
}
