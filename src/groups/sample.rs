//! Drawing groups uniformly at random.
//!
//! A draw picks a core with the odds of its number of groups, then how many rows each kind of star
//! gives, then which. All odds are exact integers.

use super::cores::Cores;
use super::count::{Counter, Polynomial, free_rows, multiply, stars, ways_with_centres};
use super::graph::{Closed, Graph};
use super::list::{Reuse, list_mixed};
use crate::Result;
use crate::random::Random;
use crate::runtime::Context;
use crate::subsets::{Halt, finished, for_each_subset};
use foldhash::HashMap;
use num_bigint::BigUint;
use std::collections::BTreeSet;

/// `wanted` different groups of the `total` that there are, or all of them, in random order.
pub(crate) fn sample(
    graph: &Graph,
    total: &BigUint,
    wanted: usize,
    seed: u64,
    context: &Context,
) -> Result<Vec<Vec<u32>>> {
    let wanted = usize::try_from(total).map_or(wanted, |total| total.min(wanted));
    let bytes = wanted.saturating_mul(8 * graph.size + 128);
    context.require_memory(bytes, "the sample", || "ask for fewer groups")?;
    let mut random = Random::new(seed);
    let mut groups = BTreeSet::new();
    // Close to all of them, most draws would be repeats.
    let lists_all = *total <= BigUint::from(wanted) * 2u8;
    let mut keep = |group: &[u32]| {
        let mut group = group.to_vec();
        group.sort_unstable();
        groups.insert(group);
        groups.len()
    };
    if lists_all {
        let mut visit = |group: &[u32]| Ok(_ = keep(group));
        finished(for_each_subset(&graph.skyline, graph.size, &mut Vec::new(), |group| {
            visit(group)
        }))?;
        finished(list_mixed(graph, Reuse::Subsets, context, &mut visit))?;
    } else {
        let mut found = 0;
        while found < wanted {
            draw(graph, total, wanted - found, &mut random, context, &mut |group| {
                found = keep(group)
            })?;
        }
    }
    let mut groups = Vec::from_iter(groups);
    for place in 0..wanted {
        let other = place + random.below((groups.len() - place) as u64) as usize;
        groups.swap(place, other);
    }
    groups.truncate(wanted);
    Ok(groups)
}

/// Makes `draws` independent draws in one pass over the cores.
fn draw(
    graph: &Graph,
    total: &BigUint,
    draws: usize,
    random: &mut Random,
    context: &Context,
    keep: &mut dyn FnMut(&[u32]),
) -> Result<()> {
    let mut tickets: Vec<BigUint> = (0..draws).map(|_| below(total, random)).collect();
    tickets.sort_unstable_by(|a, b| b.cmp(a));
    let counter = Counter::new(graph, context)?;
    let mut known = HashMap::<Vec<usize>, BigUint>::default();
    let mut passed = BigUint::ZERO;
    let mut shape = Vec::new();
    finished(Cores::new(graph, 2, context).for_each(&mut |core| {
        counter.shape(core, &mut shape);
        passed += &*known.entry(shape.clone()).or_insert_with(|| counter.ways(&shape));
        let mut urn = None;
        while tickets.pop_if(|ticket| *ticket < passed).is_some() {
            context.check()?;
            let urn = match &mut urn {
                Some(urn) => urn,
                none => none.insert(Urn::new(graph, &counter, core, context)?),
            };
            keep(&urn.draw(core, random));
        }
        if tickets.is_empty() { Err(Halt::Enough) } else { Ok(()) }
    }))
}

/// The rows that can complete one core.
struct Urn<'a> {
    graph: &'a Graph,
    /// Rows whose one dominator is in the core.
    free: Vec<u32>,
    kinds: Vec<Kind>,
}

/// The untouched stars with the same number of children.
struct Kind {
    centres: Vec<u32>,
    children: usize,
    ways: Polynomial,
    /// The ways to take rows from the free ones and the kinds before this one.
    ways_before: Polynomial,
}

impl<'a> Urn<'a> {
    fn new(
        graph: &'a Graph,
        counter: &Counter<'_>,
        core: &Closed<'_>,
        context: &Context,
    ) -> Result<Self> {
        let outside = |&row: &u32| !core.holds(row);
        let children = core.members.iter().flat_map(|&row| graph.only_children(row));
        let free: Vec<u32> = children.copied().filter(outside).collect();
        let mut so_far = free_rows(free.len(), core.room());
        let kind = |(&children, centres): (&usize, &Vec<u32>)| {
            let centres: Vec<u32> = centres.iter().copied().filter(outside).collect();
            let ways = stars(centres.len(), children, core.room(), context)?;
            let with_these = multiply(&so_far, &ways, context)?;
            Ok(Kind {
                centres,
                children,
                ways,
                ways_before: std::mem::replace(&mut so_far, with_these),
            })
        };
        Ok(Self { graph, free, kinds: counter.centres.iter().map(kind).collect::<Result<_>>()? })
    }

    fn draw(&self, core: &Closed<'_>, random: &mut Random) -> Vec<u32> {
        let mut group = core.members.clone();
        let mut room = core.room();
        for Kind { centres, children, ways, ways_before } in self.kinds.iter().rev() {
            let rows =
                weighted((0..=room).map(|rows| &ways[rows] * &ways_before[room - rows]), random);
            let odds =
                (0..=rows).map(|used| ways_with_centres(centres.len(), *children, rows, used));
            let chosen = choose(centres, weighted(odds, random), random);
            let theirs: Vec<u32> =
                chosen.iter().flat_map(|&row| self.graph.only_children(row)).copied().collect();
            group.extend(choose(&theirs, rows - chosen.len(), random));
            group.extend(chosen);
            room -= rows;
        }
        group.extend(choose(&self.free, room, random));
        group
    }
}

/// A number in `0..bound`. The 128 spare bits make the bias of the remainder immaterial.
fn below(bound: &BigUint, random: &mut Random) -> BigUint {
    let digits = (0..bound.bits().div_ceil(32) + 4).map(|_| random.word() as u32);
    BigUint::new(digits.collect()) % bound
}

/// An index, with the given odds.
fn weighted(odds: impl Iterator<Item = BigUint>, random: &mut Random) -> usize {
    let mut total = BigUint::ZERO;
    let running = odds.map(|odds| {
        total += odds;
        total.clone()
    });
    let running: Vec<BigUint> = running.collect();
    let ticket = below(&total, random);
    running.partition_point(|passed| *passed <= ticket)
}

/// A uniform subset, by Floyd's method.
fn choose(items: &[u32], size: usize, random: &mut Random) -> Vec<u32> {
    let mut chosen = Vec::with_capacity(size);
    for last in items.len() - size..items.len() {
        let item = items[random.below(last as u64 + 1) as usize];
        chosen.push(if chosen.contains(&item) { items[last] } else { item });
    }
    chosen
}
