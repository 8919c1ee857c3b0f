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
use crate::runtime::{Context, into_inner, lock};
use crate::subsets::{binomial, finished};
use foldhash::HashMap;
use num_bigint::BigUint;
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Progress is reported once in this many cores.
const REPORT_EVERY: u64 = 1 << 14;

/// Coefficients from degree zero up. Products are cut to the length of their first factor.
pub(super) type Polynomial = Vec<BigUint>;

pub(super) fn multiply(a: &[BigUint], b: &[BigUint], context: &Context) -> Result<Polynomial> {
    let coefficient = |degree| {
        context.check()?;
        Ok((0..=degree).map(|part| &a[degree - part] * &b[part]).sum())
    };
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
pub(super) fn stars(
    stars: usize,
    children: usize,
    degree: usize,
    context: &Context,
) -> Result<Polynomial> {
    let ways = |rows: usize| {
        context.check()?;
        let with = |centres| ways_with_centres(stars, children, rows, centres);
        Ok((0..=rows.min(stars)).map(with).sum())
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
    pub(super) fn new(graph: &'a Graph, context: &Context) -> Result<Self> {
        let mut centres = BTreeMap::<usize, Vec<u32>>::new();
        for &row in &graph.skyline {
            centres.entry(graph.only_children(row).len()).or_default().push(row);
        }
        let mut forest = free_rows(0, graph.size);
        for (&children, alike) in &centres {
            context.progress("counting", 0, 0)?;
            forest =
                multiply(&forest, &stars(alike.len(), children, graph.size, context)?, context)?;
        }
        Ok(Self { graph, centres, forest })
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
        let [room, free, ref touched @ ..] = *shape else { return BigUint::ZERO };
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

/// How many cores have each shape.
type Tally = HashMap<Vec<usize>, u64>;

/// The number of groups.
pub(crate) fn count(graph: &Graph, context: &Context) -> Result<BigUint> {
    let counter = Counter::new(graph, context)?;
    let cores = Cores::new(graph, 2, context);
    // Working out a shape's groups takes long, so a tally is added up only once it is large.
    let most_shapes = (context.memory / (4 * context.threads) / (8 * graph.size + 96)).max(1);
    let add_up = |tally: Tally| {
        let groups = |(shape, cores): (Vec<usize>, u64)| {
            context.check()?;
            Ok(counter.ways(&shape) * cores)
        };
        tally.into_iter().map(groups).sum::<Result<BigUint>>()
    };
    let empty_core = vec![graph.size, 0];
    let shared = Mutex::new(Tally::from_iter([(empty_core, 1)]));
    let done = AtomicU64::new(0);
    let sums = context.map_ranges(cores.deep, cores.deep.div_ceil(256).max(16), |places| {
        let report = || context.progress("counting", done.load(Relaxed), cores.deep as u64);
        let mut sum = BigUint::ZERO;
        let mut tally = Tally::default();
        let mut shape = Vec::new();
        let mut visited = 0u64;
        finished(cores.starting_at(places.clone(), &mut |core| {
            counter.shape(core, &mut shape);
            match tally.get_mut(&shape) {
                Some(cores) => *cores += 1,
                None => _ = tally.insert(shape.clone(), 1),
            }
            if tally.len() >= most_shapes {
                sum += add_up(std::mem::take(&mut tally))?;
            }
            visited += 1;
            if visited % REPORT_EVERY == 1 {
                report()?;
            }
            Ok(())
        }))?;
        done.fetch_add(places.len() as u64, Relaxed);
        let mut shared = lock(&shared);
        for (shape, cores) in tally {
            *shared.entry(shape).or_default() += cores;
        }
        if shared.len() >= most_shapes {
            sum += add_up(std::mem::take(&mut shared))?;
        }
        Ok(sum)
    })?;
    Ok(sums.into_iter().sum::<BigUint>() + add_up(into_inner(shared))?)
}
