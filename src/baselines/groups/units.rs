//! The searches that add a unit (a row with its dominators) at a time: G-MDS, and the unit-wise
//! algorithm.
//!
//! They differ only in their order, which they walk backwards so that a row comes before its
//! dominators. A group is then reached by one path: its members that dominate no other member.

use crate::groups::{Closed, Graph, explore};
use crate::runtime::{Context, Counter};
use crate::subsets::{Flow, Visit};

pub(super) fn list(graph: &Graph, order: &[u32], context: &Context, visit: &mut Visit<'_>) -> Flow {
    let order: Vec<u32> = order.iter().rev().copied().collect();
    // A path that starts in the skyline stays in it, and one that starts too late cannot fill a group.
    let roots = graph.len() - graph.skyline.len().max(graph.size - 1);
    Counter::SetsExamined.record(roots);
    let mut group = Closed::new(graph);
    for root in 0..roots {
        context.progress("listing", root as u64, roots as u64)?;
        if group.add(order[root]) {
            explore(&order[root + 1..], &mut group, context, visit)?;
            group.truncate(0);
        }
    }
    Ok(())
}
