//! WCM: the best sets of each size, grown from those of the size before by one row.
//!
//! Li, Zhang, Hassan, Rajasekaran and Das (2012), On Skyline Groups, Algorithm 2. Take a row from
//! a best set, and let a best smaller set stand in for the rest. If the stand-in lacks that row,
//! add it. If not, add any other row of the best set: under minima and maxima none can make it
//! worse than the best set. Under a sum one can, so sums are refused.

use super::front::Front;
use super::maxima::Input;
use super::{Algorithm, Model, Number, Sets, Watch};
use crate::combos::Fold;
use crate::message::{Message, message, option};
use crate::runtime::Counter;
use crate::{Error, Result};

pub(super) struct Wcm<N> {
    input: Input<N>,
    /// One set for each best vector of the size reached.
    level: Front<N>,
}

impl<N: Number> Wcm<N> {
    pub(super) fn new(model: &Model<N>, watch: &mut Watch<'_>) -> Result<Self> {
        let refuse = |what: Message| {
            Err(Error::usage(message![
                "wcm cannot ",
                what,
                ", as it holds only for min and max; ",
                option("algorithm").set_to("auto"),
                " can"
            ]))
        };
        if model.folds[..model.criteria].contains(&Fold::Sum) {
            return refuse("optimise a sum or an average".into());
        } else if model.has_quotas {
            return refuse(message!["keep to the quotas of ", option("take")]);
        } else if model.folds.contains(&Fold::Sum) {
            return refuse("bound a sum or an average".into());
        }
        let mut level = model.partial_front(0);
        level.offer(&model.blank(), &[]);
        Ok(Self { input: Input::new(model, watch)?, level })
    }

    /// The next level. It is left unfinished once a set is best in every criterion.
    fn grow(&mut self, model: &Model<N>, watch: &mut Watch<'_>) -> Result<Front<N>> {
        let size = self.level.sets.size + 1;
        let mut next = model.level(size);
        let mut vector = model.blank();
        let mut rows = vec![0; size];
        for (done, (part, members)) in self.level.sets.iter().enumerate() {
            watch.progress = (done as u64, self.level.sets.len() as u64);
            rows[1..].copy_from_slice(members);
            for place in 0..self.input.rows.len() {
                rows[0] = self.input.rows[place];
                if members.contains(&rows[0]) {
                    continue;
                }
                Counter::SetsExamined.record(1);
                model.combine(part, model.row(rows[0]), &mut vector);
                if self.input.note(&vector, &rows) {
                    return Ok(next);
                }
                if model.is_viable(&vector, size) {
                    next.offer(&vector, &rows);
                }
                watch.tick(self.level.bytes() + next.bytes())?;
            }
        }
        Ok(next)
    }
}

impl<N: Number> Algorithm<N> for Wcm<N> {
    fn solve(&mut self, model: &Model<N>, size: usize, watch: &mut Watch<'_>) -> Result<Sets<N>> {
        loop {
            if let Some(ideal) = self.input.answer(model, size) {
                return Ok(ideal);
            }
            if self.level.sets.size == size {
                return model.answer(&self.level.sets, watch);
            }
            self.level = self.grow(model, watch)?;
        }
    }
}
