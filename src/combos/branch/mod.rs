//! The best combos by one sum, under any rules, by branch and bound.
//!
//! Each node of the search takes a row or leaves it. A linear relaxation bounds what the rest can
//! cost, and settles most rows without branching. Floating point only guides the search: a bound
//! allows for its own rounding, and each combo is checked in integers.
//!
//! Of combos that cost the same, the lexicographically earlier counts as the better. So the answer
//! does not depend on the path that the search takes.

mod exhaustive;
mod inverse;
mod partial;
mod programme;
mod relaxation;
mod simplex;
mod tree;

use super::Watch;
use crate::Result;
use crate::subsets::{Flow, Halt, Visit, finished};
pub(super) use exhaustive::front;
use programme::Programme;
pub(super) use programme::{Scope, greatest_common_divisor};
use std::collections::BTreeSet;
use tree::{Goal, Ties, Tree};

/// A pass of more nodes than this is followed by a short one that only looks for something to show.
const LONG_PASS: u64 = 20_000;
/// How many rows the first pass leaves in doubt, beside those that the relaxation takes in part.
const FIRST_IN_DOUBT: usize = 4;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Costed {
    cost: i128,
    rows: Vec<u32>,
}

/// Keeps the best combos so far.
struct Leaders<'a> {
    wanted: usize,
    found: BTreeSet<Costed>,
    /// This pass looks no higher.
    aim: i128,
    /// This pass gives up once so many nodes have been searched.
    last_node: u64,
    /// No combo costs less, and whether all those wanted are known to cost just that.
    least_cost: i128,
    has_only_ties: bool,
    watch: Watch<'a>,
}

impl Leaders<'_> {
    /// The combo that a new one has to beat, if this pass could find it.
    fn last(&self) -> Option<&Costed> {
        self.found.last().filter(|last| self.found.len() == self.wanted && last.cost <= self.aim)
    }
}

impl Goal for Leaders<'_> {
    fn ceiling(&self) -> i128 {
        self.last().map_or(self.aim, |last| last.cost)
    }

    fn ties(&self) -> Ties<'_> {
        self.last().map_or(Ties::All, |last| Ties::Before(&last.rows))
    }

    fn accept(&mut self, combo: &[u32], cost: i128) -> Flow {
        self.found.insert(Costed { cost, rows: combo.to_vec() });
        if self.found.len() > self.wanted {
            self.found.pop_last();
        }
        // Once only ties are left, they are best searched in order, from the top.
        if self.last().is_some_and(|last| last.cost <= self.least_cost) && !self.has_only_ties {
            self.has_only_ties = true;
            return Err(Halt::Enough);
        }
        Ok(())
    }

    fn pause(&mut self, nodes: u64, bytes: usize) -> Flow {
        let best = self.found.first().map(|best| &best.rows[..]);
        let bytes_each = best.map_or(0, |rows| 128 + size_of_val(rows));
        self.watch.pause(bytes + self.found.len() * bytes_each, best)?;
        if nodes < self.last_node { Ok(()) } else { Err(Halt::Enough) }
    }
}

/// The `wanted` best combos in scope, or all if there are fewer, best first and each ascending.
/// They are best by the summed measure `objective`, and without one just the earliest.
pub(super) fn best(
    scope: Scope<'_>,
    objective: Option<usize>,
    wanted: usize,
    watch: Watch<'_>,
) -> Result<Vec<Vec<u32>>> {
    Ok(best_within(scope, objective, wanted, u64::MAX, watch)?.unwrap_or_default())
}

/// As [`best`], or `None` if that takes more than `most_nodes`.
pub(super) fn best_within(
    scope: Scope<'_>,
    objective: Option<usize>,
    wanted: usize,
    most_nodes: u64,
    watch: Watch<'_>,
) -> Result<Option<Vec<Vec<u32>>>> {
    let mut tree = Tree::new(Programme::new(scope, objective));
    let highest = highest_cost(&tree.programme, scope, objective);
    let least_cost = tree.least_cost.ceil() as i128;
    let mut leaders = Leaders {
        wanted,
        found: BTreeSet::new(),
        aim: 0,
        last_node: 0,
        least_cost,
        has_only_ties: false,
        watch,
    };

    // A search is quick only under a low ceiling, and a plain one may take long to find a good
    // combo. So each pass guesses a ceiling, a little further above the least cost than the last.
    let aim_at = |gap: f64| least_cost.saturating_add(gap as i128).min(highest);
    let mut gap = first_gap(&mut tree.penalties);
    let mut last_pass = 0;
    loop {
        let start = tree.nodes;
        leaders.aim = aim_at(gap);
        leaders.last_node = most_nodes;
        match tree.search(&mut leaders) {
            Ok(()) => {}
            // Only ties are left.
            Err(Halt::Enough) if tree.nodes < most_nodes => continue,
            Err(Halt::Enough) => return Ok(None),
            Err(Halt::Failed(error)) => return Err(error),
        }
        if leaders.last().is_some() || leaders.aim == highest {
            return Ok(Some(leaders.found.into_iter().map(|combo| combo.rows).collect()));
        }
        let pass = tree.nodes - start;
        if pass > LONG_PASS {
            leaders.aim = aim_at(4.0 * gap + 4.0);
            leaders.last_node = tree.nodes + pass / 8;
            finished(tree.search(&mut leaders))?;
        }
        gap = (gap * growth(last_pass, pass)).max(gap + 1.0);
        last_pass = pass;
    }
}

fn first_gap(penalties: &mut Vec<f64>) -> f64 {
    penalties.retain(|&penalty| penalty > 0.0);
    if penalties.len() <= FIRST_IN_DOUBT {
        return f64::INFINITY;
    }
    *penalties.select_nth_unstable_by(FIRST_IN_DOUBT, f64::total_cmp).1
}

/// How much to widen the gap, given the nodes of the last two passes, so that the next has a few
/// times as many.
fn growth(earlier: u64, later: u64) -> f64 {
    match later as f64 / earlier.max(1) as f64 {
        _ if later < 50 => 2.0,
        ..1.5 => 3.0,
        ..3.0 => 1.6,
        _ => 1.3,
    }
}

/// The most that a combo in scope can cost.
fn highest_cost(programme: &Programme<'_>, scope: Scope<'_>, objective: Option<usize>) -> i128 {
    let ceiling = objective.and_then(|measure| scope.ceilings.get(measure));
    let ceiling = ceiling.copied().unwrap_or(i128::MAX);
    programme.cost.reduce(ceiling, scope.size).min(programme.greatest_cost)
}

/// Hands each combo to a visitor.
struct Lister<'a, 'v> {
    ceiling: i128,
    visit: &'a mut Visit<'v>,
    watch: Watch<'a>,
}

impl Goal for Lister<'_, '_> {
    fn ceiling(&self) -> i128 {
        self.ceiling
    }

    fn ties(&self) -> Ties<'_> {
        Ties::InOrder
    }

    fn accept(&mut self, combo: &[u32], _cost: i128) -> Flow {
        (self.visit)(combo)
    }

    fn pause(&mut self, _nodes: u64, bytes: usize) -> Flow {
        Ok(self.watch.pause(bytes, None)?)
    }
}

/// Visits every combo in scope, in lexicographic order. None may beat the ceiling of `objective`.
pub(super) fn list(
    scope: Scope<'_>,
    objective: Option<usize>,
    watch: Watch<'_>,
    visit: &mut Visit<'_>,
) -> Flow {
    let mut tree = Tree::new(Programme::new(scope, objective));
    let ceiling = highest_cost(&tree.programme, scope, objective);
    tree.search(&mut Lister { ceiling, visit, watch })
}
