//! Counting groups without listing them.
//!
//! Rows with no or one dominator form stars: a skyline row and the c rows that it alone dominates.
//! A group takes nothing of a star, or its centre and any of the rest, so the polynomial
//! 1 + x(1 + x)^c counts the ways by size. Only the cores of the deeper rows are enumerated. For
//! each, divide out the stars that it touches, multiply by (1 + x) for each of their rows that is
//! still free, and read off the coefficient of the room left.

use super::cores::Cores;
use super::graph::{Closed, Graph};
use crate::Result;
use crate::runtime::Context;
use crate::subsets::{binomial, finished};
use foldhash::HashMap;
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// Coefficients from degree zero up. Products are cut to the length of their first factor.
pub(super) type Polynomial = Vec<BigUint>;

pub(super) fn multiply(a: &[BigUint], b: &[BigUint]) -> Polynomial {
    let coefficient = |degree| (0..=degree).map(|part| &a[degree - part] * &b[part]).sum();
    (0..a.len()).map(coefficient).collect()
}

/// The ways to take `rows` rows from `stars` stars of `children` children each, using `centres`.
pub(super) fn ways_with_centres(
    stars: usize,
    children: usize,
    rows: usize,
    centres: usize,
) -> BigUint {
    match binomial((centres * children) as u64, (rows - centres) as u64) {
        none if none == BigUint::ZERO => none,
        ways => ways * binomial(stars as u64, centres as u64),
    }
}

/// The ways, for each number of rows up to `degree`, to take them from stars that are all alike.
pub(super) fn stars(stars: usize, children: usize, degree: usize) -> Polynomial {
    let ways = |rows: usize| {
        (0..=rows.min(stars)).map(|centres| ways_with_centres(stars, children, rows, centres)).sum()
    };
    (0..=degree).map(ways).collect()
}

/// The ways, for each number of rows up to `degree`, to take them from rows that need no other.
pub(super) fn free_rows(rows: usize, degree: usize) -> Polynomial {
    (0..=degree).map(|taken| binomial(rows as u64, taken as u64)).collect()
}

/// Counts the groups that have a given core.
pub(super) struct Counter<'a> {
    graph: &'a Graph,
    /// The centres of the stars, by their number of children.
    pub centres: BTreeMap<usize, Vec<u32>>,
    /// The product of all the stars.
    forest: Polynomial,
}

impl<'a> Counter<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let mut centres = BTreeMap::<usize, Vec<u32>>::new();
        for &row in &graph.skyline {
            centres.entry(graph.only_children(row).len()).or_default().push(row);
        }
        let alike = centres.iter().map(|(&children, rows)| stars(rows.len(), children, graph.size));
        let forest =
            alike.reduce(|a, b| multiply(&a, &b)).unwrap_or_else(|| free_rows(0, graph.size));
        Self { graph, centres, forest }
    }

    /// Writes all that the count depends on: the room, the free rows, and the stars touched.
    pub(super) fn shape(&self, core: &Closed<'_>, shape: &mut Vec<usize>) {
        shape.clear();
        shape.extend([core.room(), 0]);
        if core.room() > 0 {
            let parents = |&row: &u32| self.graph.parents(row).len();
            let centres = core.members.iter().filter(|row| parents(row) == 0);
            shape.extend(centres.map(|&row| self.graph.only_children(row).len()));
            shape[2..].sort_unstable();
            let taken = core.members.iter().filter(|row| parents(row) == 1).count();
            shape[1] = shape.iter().skip(2).sum::<usize>() - taken;
        }
    }

    pub(super) fn ways(&self, shape: &[usize]) -> BigUint {
        let (room, free, touched) = (shape[0], shape[1], &shape[2..]);
        let mut rest = self.forest[..=room].to_vec();
        for &children in touched {
            let star = free_rows(children, room.min(children));
            for degree in 1..=room {
                let lower =
                    rest[..degree].iter().rev().zip(&star).map(|(a, b)| a * b).sum::<BigUint>();
                rest[degree] -= lower;
            }
        }
        rest.iter().rev().zip(free_rows(free, room)).map(|(a, b)| a * b).sum()
    }
}

/// The number of groups.
pub(crate) fn count(graph: &Graph, context: &Context) -> Result<BigUint> {
    let (counter, cores) = (Counter::new(graph), Cores::new(graph, 2, context));
    let tallies = context.map_ranges(cores.deep, cores.deep.div_ceil(32).max(256), |places| {
        context.progress("counting", places.start as u64, cores.deep as u64)?;
        let (mut tally, mut shape) = (HashMap::<Vec<usize>, u64>::default(), Vec::new());
        finished(cores.starting_at(places, &mut |core| {
            counter.shape(core, &mut shape);
            match tally.get_mut(&shape) {
                Some(cores) => *cores += 1,
                None => _ = tally.insert(shape.clone(), 1),
            }
            Ok(())
        }))?;
        Ok(tally)
    })?;
    let mut total = HashMap::<Vec<usize>, u64>::default();
    total.insert(vec![graph.size, 0], 1);
    for (shape, cores) in tallies.into_iter().flatten() {
        *total.entry(shape).or_default() += cores;
    }
    Ok(total.iter().map(|(shape, &cores)| counter.ways(shape) * cores).sum())
}
