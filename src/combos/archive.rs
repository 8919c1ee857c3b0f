//! The best combos found so far, which rule out those that they dominate.

use super::Problem;
use crate::Result;
use crate::kernel::{Ids, Index, Keep, Points, Rule, ranks, sift};
use crate::runtime::Context;
use std::ops::ControlFlow;

/// Fewer new combos than this are not worth a new index.
const LEAST_NEW: usize = 64;
/// How many of the latest combos to have ruled one out are tried before the index.
const RECENT: usize = 8;

pub(super) struct Archive {
    criteria: usize,
    size: usize,
    /// Whether a combo that only ties is still of interest, as it may be the earlier.
    keeps_ties: bool,
    /// Combo after combo. The first `indexed` are in the index, and none of them dominates another.
    vectors: Vec<i128>,
    combos: Vec<u32>,
    indexed: usize,
    /// The index has 64-bit keys, so it only suggests dominators.
    index: Option<Index>,
    scales: Vec<Scale>,
    keys: Vec<u64>,
    recent: Vec<usize>,
}

/// Turns a criterion into keys, in the same order but perhaps with more ties.
#[derive(Clone, Copy)]
struct Scale {
    base: i128,
    shift: u32,
}

impl Scale {
    fn key(self, value: i128) -> u64 {
        ((value - self.base) >> self.shift).clamp(0, u64::MAX.into()) as u64
    }
}

impl Archive {
    pub(super) fn new(problem: &Problem, size: usize) -> Self {
        Self {
            criteria: problem.criteria,
            size,
            keeps_ties: problem.sums() > 0,
            vectors: Vec::new(),
            combos: Vec::new(),
            indexed: 0,
            index: None,
            scales: Vec::new(),
            keys: Vec::new(),
            recent: Vec::new(),
        }
    }

    fn len(&self) -> usize {
        self.combos.len() / self.size
    }

    fn vector(&self, entry: usize) -> &[i128] {
        &self.vectors[entry * self.criteria..][..self.criteria]
    }

    fn combo(&self, entry: usize) -> &[u32] {
        &self.combos[entry * self.size..][..self.size]
    }

    /// The memory that it takes, and needs to sift what it holds.
    pub(super) fn bytes(&self) -> usize {
        self.len() * (72 * self.criteria + 8 * self.size + 128)
    }

    /// Whether a combo here makes any with this vector, or a worse one, of no interest.
    pub(super) fn rules_out(&mut self, vector: &[i128]) -> bool {
        if let Some(place) = self.recent.iter().position(|&entry| self.beats(entry, vector)) {
            self.recent[..=place].rotate_right(1);
            return true;
        }
        let Some(index) = &self.index else { return false };
        self.keys.clear();
        self.keys.extend(self.scales.iter().zip(vector).map(|(scale, &value)| scale.key(value)));
        let mut dominator = None;
        index.below(&self.keys, |slot| {
            dominator = Some(index.original(slot)).filter(|&entry| self.beats(entry, vector));
            if dominator.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if let Some(entry) = dominator {
            self.recent.truncate(RECENT - 1);
            self.recent.insert(0, entry);
        }
        dominator.is_some()
    }

    #[inline]
    fn beats(&self, entry: usize, vector: &[i128]) -> bool {
        let own = self.vector(entry);
        own.iter().zip(vector).all(|(own, other)| own <= other)
            && !(self.keeps_ties && own == vector)
    }

    pub(super) fn add(&mut self, vector: &[i128], combo: &[u32], context: &Context) -> Result<()> {
        self.vectors.extend_from_slice(vector);
        self.combos.extend_from_slice(combo);
        if self.len() - self.indexed >= LEAST_NEW.max(self.indexed / 2) {
            self.drop_dominated(context)?;
            self.reindex(context)?;
        }
        Ok(())
    }

    /// The earliest combo of each vector that no other dominates.
    pub(super) fn finish(mut self, context: &Context) -> Result<Vec<Vec<u32>>> {
        self.drop_dominated(context)?;
        Ok(self.combos.chunks_exact(self.size).map(<[u32]>::to_vec).collect())
    }

    fn column(&self, criterion: usize) -> impl Iterator<Item = i128> {
        self.vectors.chunks_exact(self.criteria).map(move |vector| vector[criterion])
    }

    fn drop_dominated(&mut self, context: &Context) -> Result<()> {
        if self.combos.is_empty() {
            return Ok(());
        }
        let columns: Vec<_> = (0..self.criteria).map(|c| ranks(self.column(c))).collect();
        let ids = (0..self.len() as u64).map(Ids::One).collect();
        let front = sift(Points::from_columns(&columns), ids, Rule::new(Keep::Band(1)), context)?;
        let mut vectors = Vec::new();
        let mut combos = Vec::new();
        for tied in &front.ids {
            let entries = tied.as_slice().iter().map(|&entry| entry as usize);
            if let Some(earliest) = entries.min_by_key(|&entry| self.combo(entry)) {
                vectors.extend_from_slice(self.vector(earliest));
                combos.extend_from_slice(self.combo(earliest));
            }
        }
        self.vectors = vectors;
        self.combos = combos;
        Ok(())
    }

    fn reindex(&mut self, context: &Context) -> Result<()> {
        let scale = |criterion: usize| {
            let base = self.column(criterion).min().unwrap_or(0);
            let range = self.column(criterion).max().unwrap_or(0) - base;
            Scale { base, shift: 64u32.saturating_sub(range.leading_zeros()) }
        };
        self.scales = (0..self.criteria).map(scale).collect();
        let keys = self.vectors.iter().zip(self.scales.iter().cycle());
        let keys = keys.map(|(&value, scale)| scale.key(value)).collect();
        self.index = Some(Index::new(&Points::from_keys(self.criteria, keys), None, context)?);
        self.indexed = self.len();
        self.recent.clear();
        Ok(())
    }
}
