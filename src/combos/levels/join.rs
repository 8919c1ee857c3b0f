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
    /// What is subtracted from left values and from right values, so that keys start at zero.
    left_base: i128,
    right_base: i128,
    /// The low bits that a coarse key drops.
    shift: u32,
}

impl Axis {
    fn new(measure: usize, window: Window, parts: &[Part<'_>], arena: &Arena) -> Self {
        let value = |&node: &Node| arena.values(node)[measure];
        let lefts = parts.iter().flat_map(|part| part.left).map(value);
        let rights = parts.iter().flat_map(|part| part.right).map(value);
        // Minima and maxima are ranks, which start at zero already.
        let is_sum = window.fold == Fold::Sum;
        let left_base = lefts.clone().min().filter(|_| is_sum).unwrap_or(0);
        let right_base = rights.clone().min().filter(|_| is_sum).unwrap_or(0);
        let highest = window.value(lefts.max().unwrap_or(0), rights.max().unwrap_or(0));
        let range = highest - left_base - right_base;
        let shift = 65u32.saturating_sub(range.leading_zeros());
        Self { measure, window, left_base, right_base, shift }
    }

    fn left_key(&self, arena: &Arena, node: Node) -> u64 {
        ((arena.values(node)[self.measure] - self.left_base) >> self.shift) as u64
    }

    fn right_key(&self, arena: &Arena, node: Node) -> u64 {
        ((arena.values(node)[self.measure] - self.right_base) >> self.shift) as u64
    }

    /// A pairing's exact value, counted from the least possible.
    #[inline]
    fn exact(&self, arena: &Arena, (left, right): Pair) -> u128 {
        let left = arena.values(left)[self.measure];
        let right = arena.values(right)[self.measure];
        (self.window.value(left, right) - self.left_base - self.right_base) as u128
    }

    /// Appends lower bounds on the keys of one left key paired with each right key.
    #[inline]
    fn pair(&self, left: u64, right: impl Iterator<Item = u64>, keys: &mut Vec<u64>) {
        let enough = self.window.enough.saturating_sub(self.left_base + self.right_base);
        let enough = (enough.max(0) >> self.shift) as u64;
        match self.window.fold {
            Fold::Sum if enough == 0 => keys.extend(right.map(|right| left + right)),
            Fold::Sum => keys.extend(right.map(|right| (left + right).max(enough))),
            Fold::Worst => keys.extend(right.map(|right| left.max(enough).max(right))),
            Fold::Best => keys.extend(right.map(|right| left.min(right).max(enough))),
        }
    }
}

/// A pairing as an id for the kernel.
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

/// A left node, and the place of its part.
#[derive(Clone, Copy)]
struct Left {
    part: usize,
    node: Node,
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
                .map(|axis| part.right.iter().map(|&node| axis.right_key(arena, node)).collect())
                .collect()
        };
        Self { arena, parts, windows, rule, right_keys: parts.iter().map(keys).collect(), axes }
    }

    /// All the left nodes, shuffled, so that the first few already spread over the whole front.
    fn shuffled_lefts(&self) -> Vec<Left> {
        let mut lefts = Vec::new();
        for (part, Part { left, .. }) in self.parts.iter().enumerate() {
            lefts.extend(left.iter().map(|&node| Left { part, node }));
        }
        let mut random = Random::new(0);
        for place in 1..lefts.len() {
            lefts.swap(place, random.below(place as u64 + 1) as usize);
        }
        lefts
    }

    /// Works in waves of growing size, so that each is screened by a sieve of the ones before.
    fn run(&self, context: &Context) -> Result<Vec<Ids>> {
        let lefts = self.shuffled_lefts();
        let most_partners = self.parts.iter().map(|part| part.right.len()).max().unwrap_or(1);
        let lefts_per_task = (8 * SLICE).div_ceil(most_partners);
        let bytes_each = 40 * self.axes.len() + 64;
        let largest_wave = MAX_WAVE.min(context.memory / 4 / bytes_each).max(1);

        let mut held = Vec::new();
        let mut held_after_sifting = 0;
        let mut sieve = None;
        let mut waiting = &lefts[..];
        let mut wave_pairings = SLICE / 2;
        while !waiting.is_empty() {
            let done = lefts.len() - waiting.len();
            context.progress("combining", done as u64, lefts.len() as u64)?;
            let wave_lefts = wave_pairings.div_ceil(most_partners).min(waiting.len());
            let (wave, later) = waiting.split_at(wave_lefts);
            let passed = context.map_ranges(wave.len(), lefts_per_task, |range| {
                Ok(self.screen(&wave[range], sieve.as_ref()))
            })?;
            held.extend(passed.into_iter().flatten().map(Ids::One));
            waiting = later;
            wave_pairings = (2 * wave_pairings).min(largest_wave);

            let has_doubled = held.len() >= (2 * held_after_sifting).max(256);
            let is_full = self.arena.bytes() + held.len() * bytes_each > context.memory;
            if waiting.is_empty() || has_doubled || is_full {
                held = self.sift(held, context)?;
                held_after_sifting = held.len();
                let pairs: usize = held.iter().map(|ids| ids.as_slice().len()).sum();
                // Without room for an eighth more, every wave would have to be sifted.
                let room = (held.len() + held.len() / 8) * bytes_each;
                require_memory(context, self.arena.bytes() + room + 16 * pairs)?;
                if !waiting.is_empty() && self.rule.decisive > 0 {
                    sieve = Some(self.sieve(&held, waiting, context)?);
                }
            }
        }
        Ok(held)
    }

    /// Appends a left node's pairings with some of its part's right nodes.
    #[inline]
    fn fill(
        &self,
        Left { part, node: left }: Left,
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
            let left = axis.left_key(self.arena, left);
            axis.pair(left, right[range.clone()].iter().copied(), keys);
            axis.pair(left, more.iter().map(|&place| right[place]), keys);
        }
    }

    fn partners(&self, Left { part, node: left }: Left, more: &mut Vec<usize>) -> Range<usize> {
        let Part { right, partners, .. } = &self.parts[part];
        more.clear();
        partners.as_ref().map_or(0..right.len(), |partners| partners(self.arena, left, more))
    }

    fn empty_slice(&self) -> Slice {
        Slice { ids: Vec::new(), keys: vec![Vec::new(); self.axes.len()] }
    }

    /// The pairings of some left nodes that pass the sieve and stay within their windows.
    fn screen(&self, lefts: &[Left], sieve: Option<&Sieve>) -> Vec<u64> {
        let bounded = self.windows.iter().enumerate().filter(|(_, window)| window.most < i128::MAX);
        let bounded: Vec<_> = bounded.collect();
        let fits = |&id: &u64| {
            let (left, right) = unpack(id);
            let left = self.arena.values(left);
            let right = self.arena.values(right);
            bounded.iter().all(|&(m, window)| window.fold.apply(left[m], right[m]) <= window.most)
        };
        let mut slice = self.empty_slice();
        let mut more = Vec::new();
        let mut rows = Vec::new();
        let mut passed = Vec::new();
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
        // Values too wide for a key are replaced by their ranks.
        let keys = |axis: &Axis| match axis.shift {
            0 => Ok(self.exact(axis, &held).map(|value| value as u64).collect()),
            _ => Ok(ranks(self.exact(axis, &held))),
        };
        let alone = context.share(if held.len() < 2 * SLICE { usize::MAX } else { 1 });
        let points = Points::from_columns(&alone.map_each(&self.axes, keys)?);
        Ok(sift(points, held, self.rule, context)?.ids)
    }

    /// A sieve of what is held, tuned on a few pairings of each of the next left nodes.
    fn sieve(&self, held: &[Ids], next: &[Left], context: &Context) -> Result<Sieve> {
        let rounded_up = |axis: &Axis| {
            self.exact(axis, held).map(|value| value.div_ceil(1 << axis.shift) as u64).collect()
        };
        let points = Points::from_columns(&self.axes.iter().map(rounded_up).collect::<Vec<_>>());
        let kept =
            Classes { points, ids: vec![Ids::One(0); held.len()], levels: vec![0; held.len()] };
        let mut sample = self.empty_slice();
        let mut more = Vec::new();
        let mut random = Random::new(0);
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
