//! Listing groups, as in Han, Wang, Li and Gao (2022), "Efficient computation of G-Skyline groups
//! on massive data".
//!
//! A depth-first search adds one unit (a row with its dominators) at a time, taking rows with more
//! dominators first. A group is thus reached by one path only: its members that dominate no other
//! member, in that order. Subset reuse takes over the groups whose rows have at most one dominator.
//! It lists each subset of the skyline once and hangs children on it, where the search would list
//! the same subsets again under every child.

use super::graph::{Closed, Graph};
use crate::runtime::{Context, Counter};
use crate::subsets::{Flow, Visit, for_each_subset};
use std::cmp::Reverse;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reuse {
    Subsets,
    Nothing,
}

/// Visits the groups that are not made of skyline rows alone.
pub(crate) fn list_mixed(
    graph: &Graph,
    reuse: Reuse,
    context: &Context,
    visit: &mut Visit<'_>,
) -> Flow {
    search(graph, 0..graph.with_parents(2), context, visit)?;
    context.time_reusable(|| match reuse {
        Reuse::Subsets => reuse_subsets(graph, context, visit),
        Reuse::Nothing => {
            search(graph, graph.with_parents(2)..graph.with_parents(1), context, visit)
        }
    })
}

/// Visits the groups whose first row in the graph's order is at one of some places.
fn search(graph: &Graph, roots: Range<usize>, context: &Context, visit: &mut Visit<'_>) -> Flow {
    Counter::SetsExamined.record(roots.len());
    let mut group = Closed::new(graph);
    for root in roots.clone() {
        context.progress("listing", root as u64, roots.end as u64)?;
        if graph.len() - root >= graph.size && group.add(graph.order[root]) {
            explore(&graph.order[root + 1..], &mut group, context, visit)?;
            group.truncate(0);
        }
    }
    Ok(())
}

/// Completes `group` in every way with units of the rows in `tail`.
pub(crate) fn explore(
    tail: &[u32],
    group: &mut Closed<'_>,
    context: &Context,
    visit: &mut Visit<'_>,
) -> Flow {
    let size = group.members.len();
    let room = group.room();
    if room == 0 {
        return visit(&group.members);
    }
    context.check()?;
    // Rows of the tail that are not yet held. Counting them exactly matters only near its end.
    let held =
        |rows: &[u32], group: &Closed<'_>| rows.iter().filter(|&&row| group.holds(row)).count();
    for (place, &row) in tail.iter().enumerate() {
        let left = tail.len() - place;
        if left < size + room && left - held(&tail[place..], group) < room {
            Counter::SetsExamined.record(place);
            return Ok(());
        }
        if !group.holds(row) && group.add(row) {
            explore(&tail[place + 1..], group, context, visit)?;
            group.truncate(size);
        }
    }
    Counter::SetsExamined.record(tail.len());
    Ok(())
}

/// Visits the groups of skyline rows and at least one row with a single dominator.
fn reuse_subsets(graph: &Graph, context: &Context, visit: &mut Visit<'_>) -> Flow {
    let singles = &graph.order[graph.with_parents(2)..graph.with_parents(1)];
    let singles: Vec<[u32; 2]> = singles.iter().map(|&row| [graph.parents(row)[0], row]).collect();
    if singles.is_empty() {
        return Ok(());
    }
    let mut skyline = graph.skyline.clone();
    skyline.sort_by_key(|&row| Reverse(graph.only_children(row).len()));
    let mut pass =
        Pass { graph, context, singles: &singles, group: Vec::new(), children: Vec::new(), visit };
    let last = graph.size - 2;
    (last.min(1)..=last).try_for_each(|subset| pass.choose(&skyline, subset))
}

struct Pass<'a, 'v> {
    graph: &'a Graph,
    context: &'a Context,
    /// Each row with one dominator, after that dominator.
    singles: &'a [[u32; 2]],
    group: Vec<u32>,
    /// The rows that a member of `group` alone dominates.
    children: Vec<u32>,
    visit: &'a mut Visit<'v>,
}

impl Pass<'_, '_> {
    /// Adds each `wanted` rows of `skyline`, which has the rows with the most children first.
    fn choose(&mut self, skyline: &[u32], wanted: usize) -> Flow {
        let room = self.graph.size - self.group.len() - wanted;
        if wanted == 0 {
            return self.complete(room);
        }
        self.context.check()?;
        for (place, best) in skyline.windows(wanted).enumerate() {
            let most = |rows: &[u32]| {
                rows.iter().map(|&row| self.graph.only_children(row).len()).sum::<usize>()
            };
            if room > 2 && self.children.len() + most(best) < room {
                break;
            }
            Counter::SetsExamined.record(1);
            let children = self.children.len();
            self.group.push(best[0]);
            self.children.extend_from_slice(self.graph.only_children(best[0]));
            self.choose(&skyline[place + 1..], wanted - 1)?;
            self.children.truncate(children);
            self.group.pop();
        }
        Ok(())
    }

    /// Fills the room with the subset's own children or, if it is two, with a row and its dominator.
    fn complete(&mut self, room: usize) -> Flow {
        let mut formed = 0;
        for_each_subset(&self.children, room, &mut self.group, |group| {
            formed += 1;
            (self.visit)(group)
        })?;
        Counter::SetsExamined.record(formed);
        if room == 2 {
            Counter::SetsExamined.record(self.singles.len());
            let subset = self.group.len();
            self.group.extend([0, 0]);
            for unit in self.singles {
                if !self.group[..subset].iter().any(|&member| member == unit[0]) {
                    self.group[subset..].copy_from_slice(unit);
                    (self.visit)(&self.group)?;
                }
            }
            self.group.truncate(subset);
        }
        Ok(())
    }
}
