//! Published algorithms for `groups`, as section 2.2 of Han, Wang, Li and Gao (2022), "Efficient
//! computation of G-Skyline groups on massive data", describes them.
//!
//! Each but GPR sorts the whole table, finds the rows that can be in a group with their dominators, and
//! then searches those in its own way.

mod build;
mod gpr;
mod layered;
mod points;
mod sp;
mod units;

pub(crate) use gpr::Gpr;

use super::presort::Presort;
use crate::groups::Graph;
use crate::kernel::Strip;
use crate::runtime::{Context, Counter};
use crate::subsets::{Flow, Visit};
use crate::{Error, Result};

/// The work that these algorithms count.
pub(crate) const COUNTERS: &[Counter] = &[Counter::DominanceTests, Counter::SetsExamined];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    PMds,
    GMds,
    Lu,
    PointWise,
    UnitWise,
    Sp,
}

/// One run of an algorithm. It takes rows from any number of threads, in any order.
pub(crate) struct Run {
    method: Method,
    size: usize,
    table: Presort,
}

impl Run {
    pub(crate) fn new(
        method: Method,
        dimensions: usize,
        size: usize,
        context: &Context,
    ) -> Result<Self> {
        if size == 0 {
            return Err(Error::usage("a group needs at least one row; raise k"));
        }
        Ok(Self { method, size, table: Presort::new(dimensions, context) })
    }

    /// Offers the rows of `strips`, a strip per dimension. `ids` gives a row's id.
    pub(crate) fn offer(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &dyn Fn(u32) -> Result<u64>,
    ) -> Result<()> {
        self.table.offer(strips, ids)
    }

    /// Sorts the table and builds what the method searches.
    pub(crate) fn finish(self) -> Result<Prepared> {
        let Self { method, size, table } = self;
        let context = table.context.clone();
        let candidates = context.count_work(COUNTERS, || match method {
            Method::PMds | Method::GMds => build::minimum_dominance_graph(table, size),
            Method::Sp => sp::scan(table, size),
            Method::Lu | Method::PointWise | Method::UnitWise => {
                build::directed_skyline_graph(table, size)
            }
        })?;
        Ok(candidates.prepare(method, size))
    }
}

/// The rows with fewer dominators than a group has rows, numbered in the order of their ids.
pub(crate) struct Prepared {
    method: Method,
    ids: Vec<u64>,
    graph: Graph,
    /// The rows in the method's order, in which each comes after its dominators.
    order: Vec<u32>,
    /// Each row's layer, from zero.
    layers: Vec<u32>,
}

impl Prepared {
    pub(crate) fn ids(&self) -> &[u64] {
        &self.ids
    }

    /// The rows that nothing dominates, ascending.
    pub(crate) fn skyline(&self) -> &[u32] {
        &self.graph.skyline
    }

    /// Visits the groups that are not made of skyline rows alone.
    pub(crate) fn list_mixed(&self, context: &Context, visit: &mut Visit<'_>) -> Flow {
        let Self { graph, order, layers, .. } = self;
        if graph.size > graph.len() || graph.skyline.len() == graph.len() {
            return Ok(());
        }
        context.count_work(COUNTERS, || match self.method {
            Method::PMds => points::p_mds(graph, order, context, visit),
            Method::PointWise => points::point_wise(graph, order, context, visit),
            Method::GMds | Method::UnitWise => units::list(graph, order, context, visit),
            Method::Lu => layered::list(graph, order, layers, context, visit),
            Method::Sp => sp::list(graph, order, context, visit),
        })
    }
}

#[cfg(test)]
mod tests;
