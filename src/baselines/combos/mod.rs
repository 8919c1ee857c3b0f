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
use crate::runtime::Context;
use model::{Model, Number};
use sets::Sets;
use std::sync::Arc;
use watch::Watch;

/// A published algorithm, or the enumeration that they all set out to beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Osm,
    Wcm,
    Css,
    Pbp,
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
}

impl<N: Number> Run<N> {
    fn new(method: Method, model: Model<N>, context: &Context) -> Result<Self> {
        let algorithm: Box<dyn Algorithm<N>> = match method {
            Method::Osm => Box::new(osm::Osm::new(&model, &mut Watch::new(context))?),
            Method::Wcm => Box::new(wcm::Wcm::new(&model, &mut Watch::new(context))?),
            Method::Css => Box::new(css::Css::new(&model)),
            Method::Pbp => Box::new(pbp::Pbp::new(&model)),
            Method::Bbs => Box::new(bbs::Bbs::new(&model, context)?),
            Method::Brute => Box::new(brute::Brute),
        };
        Ok(Self { model, algorithm })
    }

    fn solve(&mut self, size: usize, context: &Context) -> Result<Vec<Vec<u32>>> {
        if size > self.model.len() {
            return Ok(Vec::new());
        }
        let front = self.algorithm.solve(&self.model, size, &mut Watch::new(context))?;
        Ok(front.iter().map(|(_, rows)| self.model.original_rows(rows)).collect())
    }
}
