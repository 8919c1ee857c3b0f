//! The searches that add one row at a time: P-MDS (Wang et al., 2018, "Efficient computation of
//! G-Skyline groups"), and the point-wise algorithm of Liu et al. (2015).
//!
//! Both take rows in an order that puts dominators first, and add a row only if its dominators are
//! held. Every prefix of a group in that order is a group too, so each is reached, by one path.

use crate::groups::{Graph, Lists};
use crate::runtime::{Context, Counter};
use crate::subsets::{Flow, Visit};

/// P-MDS tries every later row. `order` has the rows with the fewest dominators first.
pub(super) fn p_mds(
    graph: &Graph,
    order: &[u32],
    context: &Context,
    visit: &mut Visit<'_>,
) -> Flow {
    Search::new(graph, order, Tail::Later, context, visit).extend(0)
}

/// The point-wise algorithm tries only skyline rows and the children of members. `order` is by layer.
pub(super) fn point_wise(
    graph: &Graph,
    order: &[u32],
    context: &Context,
    visit: &mut Visit<'_>,
) -> Flow {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &row)| places[row as usize] = place);
    let mut children = Vec::new();
    for (place, &row) in order.iter().enumerate() {
        let last = graph.parents(row).iter().max_by_key(|&&parent| places[parent as usize]);
        children.extend(last.map(|&parent| (parent, place as u32)));
    }
    let children = Lists::new(order.len(), children);
    Search::new(graph, order, Tail::Children(&children), context, visit).extend(0)
}

/// Which rows outside the skyline are tried.
#[derive(Clone, Copy)]
enum Tail<'a> {
    Later,
    /// For each row, the places of the rows whose last dominator it is. No row is thus tried twice.
    Children(&'a Lists),
}

struct Search<'a, 'v> {
    graph: &'a Graph,
    order: &'a [u32],
    tail: Tail<'a>,
    context: &'a Context,
    members: Vec<u32>,
    held: Vec<bool>,
    visit: &'a mut Visit<'v>,
}

impl<'a, 'v> Search<'a, 'v> {
    fn new(
        graph: &'a Graph,
        order: &'a [u32],
        tail: Tail<'a>,
        context: &'a Context,
        visit: &'a mut Visit<'v>,
    ) -> Self {
        let held = vec![false; graph.len()];
        Self { graph, order, tail, context, members: Vec::new(), held, visit }
    }

    /// Completes the group in every way with the rows from place `from` on.
    fn extend(&mut self, from: usize) -> Flow {
        self.context.check()?;
        let skyline = self.graph.skyline.len();
        let size = self.members.len();
        let room = self.graph.size - size;
        // A row after this would leave too few to fill the group.
        let end = self.order.len() + 1 - room;
        let mut tries = 0;
        // The skyline leads the order, so a group that ends in it has no other rows.
        for place in (from..skyline.min(end)).take_while(|_| room > 1) {
            if size == 0 {
                self.context.progress("listing", place as u64, skyline as u64)?;
            }
            tries += 1;
            self.add(place)?;
        }
        match self.tail {
            Tail::Later => {
                for place in from.max(skyline)..end {
                    if self.graph.parents(self.order[place]).len() > size {
                        break;
                    }
                    tries += 1;
                    self.add_if_closed(place)?;
                }
            }
            Tail::Children(children) => {
                for member in 0..size {
                    for &place in children.get(self.members[member]) {
                        if (from..end).contains(&(place as usize)) {
                            tries += 1;
                            self.add_if_closed(place as usize)?;
                        }
                    }
                }
            }
        }
        Counter::SetsExamined.record(tries);
        Ok(())
    }

    #[inline(always)]
    fn add_if_closed(&mut self, place: usize) -> Flow {
        let parents = self.graph.parents(self.order[place]);
        let closed = parents.iter().all(|&parent| self.held[parent as usize]);
        if closed { self.add(place) } else { Ok(()) }
    }

    #[inline]
    fn add(&mut self, place: usize) -> Flow {
        let row = self.order[place];
        self.members.push(row);
        if self.members.len() == self.graph.size {
            (self.visit)(&self.members)?;
        } else {
            self.held[row as usize] = true;
            self.extend(place + 1)?;
            self.held[row as usize] = false;
        }
        self.members.pop();
        Ok(())
    }
}
