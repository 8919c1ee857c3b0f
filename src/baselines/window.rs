//! The window of the nested-loop algorithms: the rows that each new row is compared with.

use crate::runtime::Counter;
use std::cmp::Ordering;

/// Points side by side in one array, each with a tag.
pub(super) struct Window<T> {
    dimensions: usize,
    keys: Vec<u64>,
    pub tags: Vec<T>,
}

impl<T> Window<T> {
    pub(super) fn new(dimensions: usize) -> Self {
        Self { dimensions, keys: Vec::new(), tags: Vec::new() }
    }

    /// The memory that a row takes.
    pub(super) fn row_bytes(dimensions: usize) -> usize {
        8 * dimensions + size_of::<T>()
    }

    pub(super) fn len(&self) -> usize {
        self.tags.len()
    }

    pub(super) fn clear(&mut self) {
        self.keys.clear();
        self.tags.clear();
    }

    pub(super) fn push(&mut self, point: &[u64], tag: T) {
        self.keys.extend_from_slice(point);
        self.tags.push(tag);
    }

    pub(super) fn insert(&mut self, slot: usize, point: &[u64], tag: T) {
        self.keys.extend_from_slice(point);
        self.keys[slot * self.dimensions..].rotate_right(self.dimensions);
        self.tags.insert(slot, tag);
    }

    /// Removes a row, and keeps the order of the others.
    pub(super) fn remove(&mut self, slot: usize) {
        self.keys.drain(slot * self.dimensions..(slot + 1) * self.dimensions);
        self.tags.remove(slot);
    }

    /// Removes a row, and puts the last in its slot.
    pub(super) fn swap_remove(&mut self, slot: usize) -> T {
        let last = self.keys.len() - self.dimensions;
        self.keys.copy_within(last.., slot * self.dimensions);
        self.keys.truncate(last);
        self.tags.swap_remove(slot)
    }

    /// Swaps a row with the one halfway to the front, where good pruners thus gather.
    #[inline]
    pub(super) fn promote(&mut self, slot: usize) {
        if slot > 0 {
            let (front, back) = self.keys.split_at_mut(slot * self.dimensions);
            let width = self.dimensions;
            front[slot / 2 * width..][..width].swap_with_slice(&mut back[..width]);
            self.tags.swap(slot / 2, slot);
        }
    }

    /// The slots of the rows that dominate `point`, in order.
    #[inline]
    pub(super) fn dominators(&self, point: &[u64]) -> impl Iterator<Item = usize> {
        dominators(&self.keys, self.dimensions, point)
    }

    /// Whether a row dominates `point`, among the leading rows whose tags are `worthwhile`.
    #[inline]
    pub(super) fn dominates_while(&self, point: &[u64], worthwhile: impl Fn(&T) -> bool) -> bool {
        let ends = |slot, relation| !worthwhile(&self.tags[slot]) || relation == (true, false);
        find(&self.keys, self.dimensions, point, 0, ends)
            .is_some_and(|(slot, _)| worthwhile(&self.tags[slot]))
    }

    /// The first row from slot `from` on that dominates `point` (less) or is dominated (greater).
    #[inline]
    pub(super) fn comparable(&self, point: &[u64], from: usize) -> Option<(usize, Ordering)> {
        find(&self.keys, self.dimensions, point, from, |_, (better, worse)| better != worse)
            .map(|(slot, (better, worse))| (slot, worse.cmp(&better)))
    }
}

/// The indices of the rows that dominate `point`. A row starts every `stride` words.
#[inline]
pub(super) fn dominators(
    rows: &[u64],
    stride: usize,
    point: &[u64],
) -> impl Iterator<Item = usize> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let (row, _) = find(rows, stride, point, from, |_, relation| relation == (true, false))?;
        from = row + 1;
        Some(row)
    })
}

/// Whether a row is better than a point somewhere, and whether it is worse somewhere.
type Relation = (bool, bool);

/// The first row from `from` on that is `wanted`. Common widths get an unrolled loop of their own.
#[inline]
fn find(
    rows: &[u64],
    stride: usize,
    point: &[u64],
    from: usize,
    wanted: impl Fn(usize, Relation) -> bool,
) -> Option<(usize, Relation)> {
    match point.len() {
        2 => scan(rows, stride, &point[..2], from, wanted),
        3 => scan(rows, stride, &point[..3], from, wanted),
        4 => scan(rows, stride, &point[..4], from, wanted),
        5 => scan(rows, stride, &point[..5], from, wanted),
        6 => scan(rows, stride, &point[..6], from, wanted),
        _ => scan(rows, stride, point, from, wanted),
    }
}

#[inline(always)]
fn scan(
    rows: &[u64],
    stride: usize,
    point: &[u64],
    from: usize,
    wanted: impl Fn(usize, Relation) -> bool,
) -> Option<(usize, Relation)> {
    let mut row = from;
    while let Some(keys) = rows.get(row * stride..row * stride + point.len()) {
        // No early exit: a branch on each key would be mispredicted half of the time.
        let mut better = false;
        let mut worse = false;
        for (key, own) in keys.iter().zip(point) {
            better |= key < own;
            worse |= key > own;
        }
        if wanted(row, (better, worse)) {
            Counter::DominanceTests.record(row + 1 - from);
            return Some((row, (better, worse)));
        }
        row += 1;
    }
    Counter::DominanceTests.record(row - from);
    None
}
