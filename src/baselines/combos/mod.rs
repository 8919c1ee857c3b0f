//! Published algorithms for `combos`, behind one [`Solver`].
//!
//! They run on one thread, and share a [`Model`] of the problem and a nested-loop skyline.

mod bbs;
mod brute;
mod css;
mod front;
mod maxima;
mod model;
mod osm;
mod pbp;
mod queue;
mod sets;
mod watch;
mod wcm;

#[cfg(test)]
mod tests;

use crate::Result;
use crate::combos::Problem;
use crate::runtime::{Context, Counter};
use model::{Model, Number};
use sets::Sets;
use std::sync::Arc;
use watch::Watch;

/// The fanout that the paper on PBP measures as the best for up to four criteria.
pub(crate) const USUAL_FANOUT: usize = 4;

/// A published algorithm, or the enumeration that they all set out to beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Osm,
    Wcm,
    Css,
    /// With the most children that a node of its R-tree has.
    Pbp(usize),
    Bbs,
    Brute,
}

/// What a method keeps from one size to the next.
trait Algorithm<N>: Send {
    /// The front of one size, which is no more than the number of rows.
    fn solve(&mut self, model: &Model<N>, size: usize, watch: &mut Watch<'_>) -> Result<Sets<N>>;
}

/// Answers a problem's sizes in turn by one method.
pub(crate) struct Solver(Arithmetic);

enum Arithmetic {
    Narrow(Run<i64>),
    Wide(Run<i128>),
}

impl Solver {
    /// Refuses a problem that the method cannot answer. It must have no rules.
    pub(crate) fn new(
        method: Method,
        problem: Arc<Problem>,
        all_ties: bool,
        context: &Context,
    ) -> Result<Self> {
        Ok(Self(if model::fits_i64(&problem) {
            Arithmetic::Narrow(Run::new(method, Model::new(&problem, all_ties), context)?)
        } else {
            Arithmetic::Wide(Run::new(method, Model::new(&problem, all_ties), context)?)
        }))
    }

    /// Combos of the front, each ascending. Sizes must be asked for in ascending order.
    ///
    /// With a sum among the criteria these are all of them, or without `all_ties` the
    /// lexicographically first of each vector. With no sum they are any one of each vector.
    pub(crate) fn solve(&mut self, size: usize, context: &Context) -> Result<Vec<Vec<u32>>> {
        match &mut self.0 {
            Arithmetic::Narrow(run) => run.solve(size, context),
            Arithmetic::Wide(run) => run.solve(size, context),
        }
    }
}

struct Run<N> {
    model: Model<N>,
    algorithm: Box<dyn Algorithm<N>>,
    counters: &'static [Counter],
}

impl<N: Number> Run<N> {
    fn new(method: Method, model: Model<N>, context: &Context) -> Result<Self> {
        let counters: &[Counter] = match method {
            Method::Pbp(_) | Method::Bbs => {
                &[Counter::DominanceTests, Counter::SetsExamined, Counter::PeakQueue]
            }
            _ => &[Counter::DominanceTests, Counter::SetsExamined],
        };
        let start = || -> Result<Box<dyn Algorithm<N>>> {
            Ok(match method {
                Method::Osm => Box::new(osm::Osm::new(&model, &mut Watch::new(context))?),
                Method::Wcm => Box::new(wcm::Wcm::new(&model, &mut Watch::new(context))?),
                Method::Css => Box::new(css::Css::new(&model)),
                Method::Pbp(fanout) => Box::new(pbp::Pbp::new(&model, fanout)),
                Method::Bbs => Box::new(bbs::Bbs::new(&model, context)?),
                Method::Brute => Box::new(brute::Brute),
            })
        };
        let algorithm = context.count_work(counters, start)?;
        Ok(Self { model, algorithm, counters })
    }

    fn solve(&mut self, size: usize, context: &Context) -> Result<Vec<Vec<u32>>> {
        if size > self.model.len() {
            return Ok(Vec::new());
        }
        let solve = || self.algorithm.solve(&self.model, size, &mut Watch::new(context));
        let front = context.count_work(self.counters, solve)?;
        Ok(front.iter().map(|(_, rows)| self.model.original_rows(rows)).collect())
    }
}
