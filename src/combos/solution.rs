//! The combos of one size: a representative of each aggregate vector, and the way to all the rest.
//!
//! With a sum among the criteria, the representative is the lexicographically first combo. Without
//! one, the vectors are found first, and the combos that reach each are then searched for afresh.
//! Either way the answer does not depend on the algorithm that found the vectors.

use super::arena::{Arena, Node};
use super::{Problem, Search};
use crate::Result;
use crate::runtime::Context;
use crate::subsets::{Flow, Visit};
use num_bigint::BigUint;
use std::sync::Arc;

/// Where to find the combos that tie with a representative.
#[derive(Clone, Debug)]
enum Ties {
    Node(Node),
    Listed(Vec<Vec<u32>>),
    /// They are rebuilt from the vector.
    Rebuilt,
}

/// One aggregate vector of the front.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    /// The representative's rows, ascending.
    pub rows: Vec<u32>,
    ties: Ties,
}

/// The solutions for one size.
#[derive(Debug)]
pub(crate) struct Front {
    pub solutions: Vec<Solution>,
    arena: Arena,
}

impl Search {
    /// The front for one of the problem's sizes. It can be counted and listed only with `all_ties`.
    pub(crate) fn solve(
        &mut self,
        size: usize,
        all_ties: bool,
        context: &Context,
    ) -> Result<Front> {
        // If the front under fewer caps keeps to them all, it is the front. Its ties may not.
        if !all_ties && self.problem.sums() > 0 {
            for relaxed in self.problem.relaxations() {
                let front = Self::new(Arc::new(relaxed), context)?.solve(size, true, context)?;
                if front.solutions.iter().all(|solution| self.problem.keeps_to_caps(&solution.rows))
                {
                    return Ok(front);
                }
            }
        }
        let nodes = self.combos(size, context)?;
        let found = self.arena.first_sets(&nodes);
        if self.problem.sums() == 0 {
            return Front::adopt(&self.problem, found, context);
        }
        let solutions = found
            .into_iter()
            .zip(nodes)
            .map(|(rows, node)| Solution { rows, ties: Ties::Node(node) });
        Ok(Front { solutions: solutions.collect(), arena: self.arena.outline() })
    }
}

impl Front {
    /// The front made by combos that another algorithm found, each ascending.
    pub(crate) fn adopt(
        problem: &Problem,
        combos: Vec<Vec<u32>>,
        context: &Context,
    ) -> Result<Self> {
        let mut combos: Vec<_> =
            combos.into_iter().map(|rows| (vector(problem, &rows), rows)).collect();
        combos.sort_unstable();
        let ties: Vec<_> = combos.chunk_by(|a, b| a.0 == b.0).collect();
        let alone = context.share(ties.len());
        let solutions = context.map_each(ties, |tied| {
            let found = &tied[0].1;
            if problem.sums() > 0 {
                let listed = tied.iter().map(|(_, rows)| rows.clone()).collect();
                return Ok(Solution { rows: found.clone(), ties: Ties::Listed(listed) });
            }
            let (search, nodes, rows) = rebuild(problem, found, false, &alone)?;
            let first = search.arena.first_sets(&nodes).concat();
            Ok(Solution {
                rows: first.iter().map(|&row| rows[row as usize]).collect(),
                ties: Ties::Rebuilt,
            })
        })?;
        Ok(Self { solutions, arena: Arena::default() })
    }

    /// The number of combos in all. See [`Self::list`] for `pool`.
    pub(crate) fn count(&self, pool: &Problem, context: &Context) -> Result<BigUint> {
        let (mut nodes, mut total, mut rebuilt) = (Vec::new(), BigUint::ZERO, Vec::new());
        for solution in &self.solutions {
            match &solution.ties {
                Ties::Node(node) => nodes.push(*node),
                Ties::Listed(combos) => total += combos.len(),
                Ties::Rebuilt => rebuilt.push(&solution.rows),
            }
        }
        let alone = context.share(rebuilt.len());
        let counts = context.map_each(rebuilt, |rows| {
            let (search, nodes, _) = rebuild(pool, rows, true, &alone)?;
            Ok(search.arena.count(&nodes))
        })?;
        Ok(total + self.arena.count(&nodes) + counts.into_iter().sum::<BigUint>())
    }

    /// Visits every combo with the solution's vector. Without a sum among the criteria, rows that
    /// were pruned can tie too: then the solution and the combos are in terms of `pool`, the same
    /// problem with those rows as well.
    pub(crate) fn list(
        &self,
        solution: &Solution,
        pool: &Problem,
        context: &Context,
        visit: &mut Visit<'_>,
    ) -> Flow {
        match &solution.ties {
            Ties::Node(node) => self.arena.list(*node, visit),
            Ties::Listed(combos) => combos.iter().try_for_each(|combo| visit(combo)),
            Ties::Rebuilt => {
                let (search, nodes, rows) = rebuild(pool, &solution.rows, true, context)?;
                let mut combo = Vec::new();
                let mut translate = |set: &[u32]| {
                    combo.clear();
                    combo.extend(set.iter().map(|&row| rows[row as usize]));
                    visit(&combo)
                };
                nodes.into_iter().try_for_each(|node| search.arena.list(node, &mut translate))
            }
        }
    }
}

fn vector(problem: &Problem, rows: &[u32]) -> Vec<i128> {
    let mut aggregates = problem.aggregates(rows);
    aggregates.truncate(problem.criteria);
    aggregates
}

/// Searches for the combos that tie with `combo`. Gives the search, the node of the combos if there
/// are any, and the problem's rows by the search's.
fn rebuild(
    problem: &Problem,
    combo: &[u32],
    all: bool,
    context: &Context,
) -> Result<(Search, Vec<Node>, Vec<u32>)> {
    let (reaching, rows) = problem.reaching(&vector(problem, combo), combo.len());
    let mut search = Search::with_ties(Arc::new(reaching), all, context)?;
    let nodes = search.combos(combo.len(), context)?;
    Ok((search, nodes, rows))
}
