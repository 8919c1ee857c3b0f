//! The front of all the pairings of two fronts: the one step that the search repeats.
//!
//! Exact sums need up to 128 bits and the kernel takes 64. So pairings are first tried on a sieve
//! in coarse keys, rounded down for them and up for the sieve, which can only let too many through.
//! The few that pass are then sifted on their exact values.

use super::arena::{Arena, Node, Pair};
use crate::Result;
use crate::combos::Fold;
use crate::combos::watch::require_memory;
use crate::kernel::{Classes, Ids, Points, Rule, Sieve, Strip, ranks, sift};
use crate::random::Random;
use crate::runtime::Context;
use std::ops::Range;

/// Pairings go to the sieve this many at a time.
const SLICE: usize = 2048;
/// About the most pairings between two looks at whether a new sieve is due.
const MAX_WAVE: usize = 1 << 20;

/// Says which of a part's right nodes to pair a left node with: a range, and some more by place.
pub(super) type Partners<'a> = dyn Fn(&Arena, Node, &mut Vec<usize>) -> Range<usize> + Sync + 'a;

/// Left nodes to pair with right nodes: with all of them, or with their partners.
pub(super) struct Part<'a> {
    pub left: &'a [Node],
    pub right: &'a [Node],
    pub partners: Option<Box<Partners<'a>>>,
}

/// What matters of one measure in a pairing.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub fold: Fold,
    /// Values up to this are as good as each other, and are raised to it.
    pub enough: i128,
    /// A pairing with a value above this leads nowhere.
    pub most: i128,
}

impl Window {
    #[inline]
    fn value(&self, left: i128, right: i128) -> i128 {
        self.fold.apply(left, right).max(self.enough)
    }
}

/// Which pairings a join keeps.
pub(super) struct Goal {
    pub windows: Vec<Window>,
    pub rule: Rule,
}

/// A measure that tells pairings apart, and its coarse keys.
struct Axis {
    measure: usize,
    window: Window,
    /// What is subtracted from left values and from right values.
    bases: [i128; 2],
    shift: u32,
}

impl Axis {
    fn new(measure: usize, window: Window, parts: &[Part<'_>], arena: &Arena) -> Self {
        let span = |nodes: &mut dyn Iterator<Item = &Node>| {
            let values = nodes.map(|&node| arena.values(node)[measure]);
            values.fold((i128::MAX, i128::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            })
        };
        let left = span(&mut parts.iter().flat_map(|part| part.left));
        let right = span(&mut parts.iter().flat_map(|part| part.right));
        let bases = if window.fold == Fold::Sum { [left.0, right.0] } else { [0, 0] };
        let range = window.value(left.1, right.1) - bases[0] - bases[1];
        Self { measure, window, bases, shift: 65u32.saturating_sub(range.leading_zeros()) }
    }

    fn coarse(&self, arena: &Arena, node: Node, side: usize) -> u64 {
        ((arena.values(node)[self.measure] - self.bases[side]) >> self.shift) as u64
    }

    /// A pairing's exact value, counted from the least possible.
    #[inline]
    fn exact(&self, arena: &Arena, (left, right): Pair) -> u128 {
        let value =
            self.window.value(arena.values(left)[self.measure], arena.values(right)[self.measure]);
        (value - self.bases[0] - self.bases[1]) as u128
    }

    /// Appends lower bounds on the keys of one left key paired with each right key.
    #[inline]
    fn pair(&self, left: u64, right: impl Iterator<Item = u64>, keys: &mut Vec<u64>) {
        let enough = self.window.enough.saturating_sub(self.bases[0] + self.bases[1]);
        let enough = (enough.max(0) >> self.shift) as u64;
        match self.window.fold {
            Fold::Sum if enough == 0 => keys.extend(right.map(|right| left + right)),
            Fold::Sum => keys.extend(right.map(|right| (left + right).max(enough))),
            Fold::Worst => keys.extend(right.map(|right| left.max(enough).max(right))),
            Fold::Best => keys.extend(right.map(|right| left.min(right).max(enough))),
        }
    }
}

fn pack((left, right): Pair) -> u64 {
    u64::from(left) << 32 | u64::from(right)
}

fn unpack(id: u64) -> Pair {
    ((id >> 32) as Node, id as Node)
}

/// Adds a node for each distinct value that the rule keeps of all the pairings.
pub(super) fn join(
    arena: &mut Arena,
    mut parts: Vec<Part<'_>>,
    Goal { windows, rule }: &Goal,
    context: &Context,
) -> Result<Vec<Node>> {
    parts.retain(|part| !part.left.is_empty() && !part.right.is_empty());
    if parts.is_empty() {
        return Ok(Vec::new());
    }
    let kept = Join::new(arena, &parts, windows, *rule).run(context)?;
    let mut values = Vec::new();
    let add = |ids: &Ids| {
        let (left, right) = unpack(ids.as_slice()[0]);
        let pairs = arena.values(left).iter().zip(arena.values(right));
        values.clear();
        values.extend(
            windows.iter().zip(pairs).map(|(window, (&left, &right))| window.value(left, right)),
        );
        arena.add_pairs(ids.as_slice().iter().map(|&id| unpack(id)), &values)
    };
    Ok(kept.iter().map(add).collect())
}

struct Join<'a> {
    arena: &'a Arena,
    parts: &'a [Part<'a>],
    windows: &'a [Window],
    rule: Rule,
    axes: Vec<Axis>,
    /// For each part and axis, the right nodes' coarse keys.
    right_keys: Vec<Vec<Vec<u64>>>,
}

/// Pairings with their coarse keys, a column per axis.
struct Slice {
    ids: Vec<u64>,
    keys: Vec<Vec<u64>>,
}

impl Slice {
    fn strips(&self) -> Vec<Strip<'_, u64>> {
        self.keys.iter().map(|values| Strip { values, flip: 0 }).collect()
    }

    fn clear(&mut self) {
        self.ids.clear();
        self.keys.iter_mut().for_each(Vec::clear);
    }
}

impl<'a> Join<'a> {
    fn new(arena: &'a Arena, parts: &'a [Part<'a>], windows: &'a [Window], rule: Rule) -> Self {
        // The kernel needs one dimension, even if it tells nothing apart.
        let varies =
            |&(measure, window): &(usize, &Window)| measure == 0 || window.enough < window.most;
        let axis = |(measure, &window)| Axis::new(measure, window, parts, arena);
        let axes: Vec<Axis> = windows.iter().enumerate().filter(varies).map(axis).collect();
        let keys = |part: &Part<'_>| {
            axes.iter()
                .map(|axis| part.right.iter().map(|&node| axis.coarse(arena, node, 1)).collect())
                .collect()
        };
        Self { arena, parts, windows, rule, right_keys: parts.iter().map(keys).collect(), axes }
    }

    /// Works in waves of growing size, so that each is screened by a sieve of the ones before.
    fn run(&self, context: &Context) -> Result<Vec<Ids>> {
        let lefts = self
            .parts
            .iter()
            .enumerate()
            .flat_map(|(index, part)| part.left.iter().map(move |&left| (index, left)));
        let mut lefts: Vec<(usize, Node)> = lefts.collect();
        // In random order, a few left nodes already spread over the whole front.
        let mut random = Random::new(0);
        (1..lefts.len())
            .for_each(|place| lefts.swap(place, random.below(place as u64 + 1) as usize));

        let widest = self.parts.iter().map(|part| part.right.len()).max().unwrap_or(1);
        let bytes_each = 40 * self.axes.len() + 64;
        let largest_wave = MAX_WAVE.min(context.memory / 4 / bytes_each);
        let (mut held, mut sifted) = (Vec::new(), 0);
        let (mut sieve, mut done, mut wave) = (None, 0, SLICE / 2);
        while done < lefts.len() {
            context.progress("combining", done as u64, lefts.len() as u64)?;
            let now = &lefts[done..lefts.len().min(done + wave.div_ceil(widest))];
            let step = (8 * SLICE).div_ceil(widest);
            let passed = context.map_ranges(now.len(), step, |range| {
                Ok(self.screen(&now[range], sieve.as_ref()))
            })?;
            held.extend(passed.into_iter().flatten().map(Ids::One));
            (done, wave) = (done + now.len(), (2 * wave).min(largest_wave).max(1));
            let bytes = self.arena.bytes() + held.len() * bytes_each;
            if done == lefts.len() || held.len() >= (2 * sifted).max(256) || bytes > context.memory
            {
                held = self.sift(held, context)?;
                sifted = held.len();
                let pairs: usize = held.iter().map(|ids| ids.as_slice().len()).sum();
                let bytes = self.arena.bytes() + (sifted + sifted / 8) * bytes_each + 16 * pairs;
                require_memory(context, bytes)?;
                if done < lefts.len() && self.rule.decisive > 0 {
                    sieve = Some(self.sieve(&held, &lefts[done..], context)?);
                }
            }
        }
        Ok(held)
    }

    /// Appends a left node's pairings with some of its part's right nodes.
    #[inline]
    fn fill(
        &self,
        (part, left): (usize, Node),
        range: Range<usize>,
        more: &[usize],
        slice: &mut Slice,
    ) {
        let right = self.parts[part].right;
        slice.ids.extend(right[range.clone()].iter().map(|&right| pack((left, right))));
        slice.ids.extend(more.iter().map(|&place| pack((left, right[place]))));
        for ((axis, right), keys) in
            self.axes.iter().zip(&self.right_keys[part]).zip(&mut slice.keys)
        {
            let left = axis.coarse(self.arena, left, 0);
            axis.pair(left, right[range.clone()].iter().copied(), keys);
            axis.pair(left, more.iter().map(|&place| right[place]), keys);
        }
    }

    fn partners(&self, (part, left): (usize, Node), more: &mut Vec<usize>) -> Range<usize> {
        let Part { right, partners, .. } = &self.parts[part];
        more.clear();
        partners.as_ref().map_or(0..right.len(), |partners| partners(self.arena, left, more))
    }

    fn slice(&self) -> Slice {
        Slice { ids: Vec::new(), keys: vec![Vec::new(); self.axes.len()] }
    }

    /// The pairings of some left nodes that pass the sieve and stay within their windows.
    fn screen(&self, lefts: &[(usize, Node)], sieve: Option<&Sieve>) -> Vec<u64> {
        let bounded = self.windows.iter().enumerate().filter(|(_, window)| window.most < i128::MAX);
        let bounded: Vec<_> = bounded.collect();
        let fits = |&id: &u64| {
            let (left, right) = unpack(id);
            let (left, right) = (self.arena.values(left), self.arena.values(right));
            bounded.iter().all(|&(m, window)| window.fold.apply(left[m], right[m]) <= window.most)
        };
        let (mut slice, mut more, mut rows, mut passed) =
            (self.slice(), Vec::new(), Vec::new(), Vec::new());
        for (place, &left) in lefts.iter().enumerate() {
            self.fill(left, self.partners(left, &mut more), &more, &mut slice);
            if slice.ids.len() < SLICE / 4 && place + 1 < lefts.len() {
                continue;
            }
            match sieve {
                Some(sieve) => {
                    sieve.pass(&slice.strips(), &mut rows);
                    passed.extend(rows.iter().map(|&row| slice.ids[row as usize]).filter(fits));
                }
                None => passed.extend(slice.ids.iter().copied().filter(fits)),
            }
            slice.clear();
        }
        passed
    }

    fn exact<'s>(&'s self, axis: &'s Axis, held: &'s [Ids]) -> impl Iterator<Item = u128> {
        held.iter().map(|ids| axis.exact(self.arena, unpack(ids.as_slice()[0])))
    }

    fn sift(&self, held: Vec<Ids>, context: &Context) -> Result<Vec<Ids>> {
        let keys = |axis: &Axis| match axis.shift {
            0 => Ok(self.exact(axis, &held).map(|value| value as u64).collect()),
            _ => Ok(ranks(self.exact(axis, &held))),
        };
        let alone = context.share(if held.len() < 2 * SLICE { usize::MAX } else { 1 });
        let points = Points::from_columns(&alone.map_each(&self.axes, keys)?);
        Ok(sift(points, held, self.rule, context)?.ids)
    }

    /// A sieve of what is held, tuned on a few pairings of each of the next left nodes.
    fn sieve(&self, held: &[Ids], next: &[(usize, Node)], context: &Context) -> Result<Sieve> {
        let above = |axis: &Axis| {
            self.exact(axis, held).map(|value| value.div_ceil(1 << axis.shift) as u64).collect()
        };
        let points = Points::from_columns(&self.axes.iter().map(above).collect::<Vec<_>>());
        let kept =
            Classes { points, ids: vec![Ids::One(0); held.len()], levels: vec![0; held.len()] };
        let (mut sample, mut more, mut random) = (self.slice(), Vec::new(), Random::new(0));
        for &left in next.iter().take(256) {
            let range = self.partners(left, &mut more);
            more.clear();
            more.extend(
                (0..range.len().min(4))
                    .map(|_| range.start + random.below(range.len() as u64) as usize),
            );
            self.fill(left, 0..0, &more, &mut sample);
        }
        Sieve::new(&kept, self.rule, &sample.strips(), context)
    }
}
