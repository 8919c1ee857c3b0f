//! The cores of groups: what is left when the rows that formulas can account for are taken out.
//!
//! Call a row deep if it has at least some number of dominators. A core is a set of deep rows with
//! all their dominators, and every group has exactly one largest core. There are far fewer cores
//! than groups.

use super::graph::{Closed, Graph};
use crate::runtime::Context;
use crate::subsets::{Flow, Visit};
use std::ops::Range;

pub(super) type VisitCore<'a> = dyn FnMut(&Closed<'_>) -> Flow + 'a;

pub(super) struct Cores<'a> {
    graph: &'a Graph,
    context: &'a Context,
    /// The deep rows lead the graph's order, and there are this many.
    pub deep: usize,
    /// Each row's place in that order.
    places: Vec<usize>,
    /// For each room, the first place whose row fits in it with all its dominators.
    first_fitting: Vec<usize>,
}

impl<'a> Cores<'a> {
    pub(super) fn new(graph: &'a Graph, least_parents: usize, context: &'a Context) -> Self {
        let mut places = vec![0; graph.len()];
        graph.order.iter().enumerate().for_each(|(place, &row)| places[row as usize] = place);
        let first_fitting = (0..=graph.size).map(|room| graph.with_parents(room)).collect();
        Self { graph, context, deep: graph.with_parents(least_parents), places, first_fitting }
    }

    /// Visits every core, the empty one first.
    pub(super) fn for_each(&self, visit: &mut VisitCore<'_>) -> Flow {
        visit(&Closed::new(self.graph))?;
        self.starting_at(0..self.deep, visit)
    }

    /// Visits the cores whose first row is at one of `places`.
    pub(super) fn starting_at(&self, places: Range<usize>, visit: &mut VisitCore<'_>) -> Flow {
        let mut core = Closed::new(self.graph);
        places.into_iter().try_for_each(|place| self.grow(place, &mut core, visit))
    }

    /// Adds the row at `place`, and then later rows in every way that fits.
    fn grow(&self, place: usize, core: &mut Closed<'_>, visit: &mut VisitCore<'_>) -> Flow {
        let graph = self.graph;
        let before = core.members.len();
        if graph.len() - place < core.room() || !core.add(graph.order[place]) {
            return Ok(());
        }
        visit(core)?;
        if core.room() > 0 {
            self.context.check()?;
            let fitting = self.first_fitting[core.room()].max(place + 1).min(self.deep);
            // A unit too large for the room must share a skyline row with the core.
            for index in 0..core.members.len() {
                let member = core.members[index];
                for &row in graph.children(member) {
                    let shared =
                        |&&parent: &&u32| core.holds(parent) && graph.parents(parent).is_empty();
                    if (place + 1..fitting).contains(&self.places[row as usize])
                        && !core.holds(row)
                        && graph.parents(row).iter().find(shared) == Some(&member)
                    {
                        self.grow(self.places[row as usize], core, visit)?;
                    }
                }
            }
            for next in fitting..self.deep {
                if !core.holds(graph.order[next]) {
                    self.grow(next, core, visit)?;
                }
            }
        }
        core.truncate(before);
        Ok(())
    }
}

/// Visits the fixed rows of each family: with any skyline rows that fill it up they make a group,
/// and each group arises once. Families too short of skyline rows are left out.
pub(crate) fn for_each_family(graph: &Graph, context: &Context, visit: &mut Visit<'_>) -> Flow {
    Cores::new(graph, 1, context).for_each(&mut |core| {
        let taken = core.members.iter().filter(|&&row| graph.parents(row).is_empty()).count();
        if graph.skyline.len() - taken < core.room() { Ok(()) } else { visit(&core.members) }
    })
}
