//! The combos of one size: a representative of each aggregate vector, and the way to all the rest.
//!
//! With a sum among the criteria, or under rules, the representative is the lexicographically first
//! combo. Otherwise the vectors are found first, and a combo that reaches each is searched for
//! afresh. Either way the answer does not depend on the algorithm that found the vectors.

use super::branch::{self, Scope};
use super::levels::{Arena, Levels, Node};
use super::reach::Reacher;
use super::{Problem, Watch};
use crate::Result;
use crate::subsets::{Flow, Visit, finished};
use num_bigint::BigUint;
use std::sync::Arc;

/// Where to find the combos that tie with a representative.
#[derive(Clone, Debug)]
enum Ties {
    Node(Node),
    Listed(Vec<Vec<u32>>),
    /// They are searched for when they are wanted.
    Unknown,
}

/// One aggregate vector of the front.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    /// The representative's rows, ascending.
    pub rows: Vec<u32>,
    ties: Ties,
}

/// The solutions for one size.
#[derive(Debug, Default)]
pub(crate) struct Front {
    pub solutions: Vec<Solution>,
    arena: Arena,
}

impl Front {
    fn of_solutions(solutions: Vec<Solution>) -> Self {
        Self { solutions, arena: Arena::default() }
    }

    /// A solution for each of some combos, each ascending. Their ties are yet to be found.
    pub(crate) fn of_representatives(combos: Vec<Vec<u32>>) -> Self {
        let solutions = combos.into_iter().map(|rows| Solution { rows, ties: Ties::Unknown });
        Self::of_solutions(solutions.collect())
    }

    /// The front made by combos that some search found, each ascending. With a sum among the
    /// criteria they must include the first of each vector, and are all its ties.
    pub(crate) fn adopt(
        problem: &Problem,
        combos: Vec<Vec<u32>>,
        watch: Watch<'_>,
    ) -> Result<Self> {
        let size = combos.first().map_or(0, Vec::len);
        let mut by_vector: Vec<_> =
            combos.into_iter().map(|rows| (problem.vector(&rows), rows)).collect();
        by_vector.sort_unstable();
        let groups = by_vector.chunk_by(|a, b| a.0 == b.0);
        if problem.sums() == 0 {
            let vectors = groups.map(|tied| tied[0].0.clone()).collect();
            return Self::reaching(problem, vectors, size, watch);
        }
        let solutions = groups.map(|tied| {
            let combos: Vec<Vec<u32>> = tied.iter().map(|(_, rows)| rows.clone()).collect();
            Solution { rows: combos[0].clone(), ties: Ties::Listed(combos) }
        });
        Ok(Self::of_solutions(solutions.collect()))
    }

    /// The front with these vectors, where no criterion is a sum.
    pub(super) fn reaching(
        problem: &Problem,
        vectors: Vec<Vec<i128>>,
        size: usize,
        watch: Watch<'_>,
    ) -> Result<Self> {
        let reacher = Reacher::new(problem, watch.context)?;
        let alone = watch.context.share(vectors.len());
        let representatives = watch.context.map_each(vectors, |vector| {
            if problem.rules.is_empty() {
                return reacher.representative(&vector, size, &alone);
            }
            let scope = Scope { problem, size, ceilings: &vector, tallies: &[] };
            Ok(branch::best(scope, None, 1, Watch::new(&alone))?.concat())
        })?;
        Ok(Self::of_representatives(representatives))
    }

    /// The front that `levels` find. They are of the same rows and criteria as `problem`.
    pub(super) fn from_levels(
        problem: &Problem,
        levels: &mut Levels,
        size: usize,
        all_ties: bool,
        watch: Watch<'_>,
    ) -> Result<Self> {
        let context = watch.context;
        // If the front under fewer caps keeps to them all, it is the front. Its ties may not.
        if !all_ties && problem.sums() > 0 {
            for relaxed in levels.problem.relaxations() {
                let mut easier = Levels::new(Arc::new(relaxed), context)?;
                let front = Self::from_levels(problem, &mut easier, size, true, watch)?;
                let is_valid = |solution: &Solution| levels.problem.keeps_to_caps(&solution.rows);
                if front.solutions.iter().all(is_valid) {
                    return Ok(front);
                }
            }
        }
        let nodes = levels.combos(size, context)?;
        let firsts = levels.arena.first_sets(&nodes);
        if problem.sums() == 0 {
            return Self::adopt(problem, firsts, watch);
        }
        let solution = |(rows, node)| Solution { rows, ties: Ties::Node(node) };
        let solutions = firsts.into_iter().zip(nodes).map(solution).collect();
        Ok(Self { solutions, arena: levels.arena.without_values() })
    }

    /// The number of combos in all.
    pub(crate) fn count(&self, problem: &Problem, watch: Watch<'_>) -> Result<BigUint> {
        let mut total = BigUint::ZERO;
        let mut nodes = Vec::new();
        let mut unknown = Vec::new();
        for solution in &self.solutions {
            match &solution.ties {
                Ties::Node(node) => nodes.push(*node),
                Ties::Listed(combos) => total += combos.len(),
                Ties::Unknown => unknown.push(&solution.rows),
            }
        }
        let reacher = Reacher::new(problem, watch.context)?;
        let alone = watch.context.share(unknown.len());
        let counts = watch.context.map_each(unknown, |combo| {
            if Reacher::applies_to(problem) {
                return Ok(reacher.ties(combo, &alone)?.count());
            }
            let mut count = 0u64;
            finished(search_ties(problem, combo, Watch::new(&alone), &mut |_| {
                count += 1;
                Ok(())
            }))?;
            Ok(count.into())
        })?;
        Ok(total + self.arena.count(&nodes) + counts.into_iter().sum::<BigUint>())
    }

    /// Visits every combo, solution by solution.
    pub(crate) fn list(&self, problem: &Problem, watch: Watch<'_>, visit: &mut Visit<'_>) -> Flow {
        let reacher = Reacher::new(problem, watch.context)?;
        for solution in &self.solutions {
            match &solution.ties {
                Ties::Node(node) => self.arena.list(*node, visit)?,
                Ties::Listed(combos) => combos.iter().try_for_each(|combo| visit(combo))?,
                Ties::Unknown if Reacher::applies_to(problem) => {
                    reacher.ties(&solution.rows, watch.context)?.list(visit)?;
                }
                Ties::Unknown => search_ties(problem, &solution.rows, watch, visit)?,
            }
        }
        Ok(())
    }
}

/// Visits the combos that tie with one of the front, by branch and bound.
fn search_ties(problem: &Problem, combo: &[u32], watch: Watch<'_>, visit: &mut Visit<'_>) -> Flow {
    let ceilings = &problem.vector(combo);
    let scope = Scope { problem, size: combo.len(), ceilings, tallies: &[] };
    branch::list(scope, problem.finest_sum(), watch, visit)
}
