//! Equally large sets and their vectors, in flat arrays.

use super::Number;
use crate::runtime::Counter;

#[derive(Clone)]
pub(super) struct Sets<N> {
    /// The values in a vector.
    pub width: usize,
    /// The members of a set.
    pub size: usize,
    len: usize,
    vectors: Vec<N>,
    members: Vec<u32>,
}

impl<N: Number> Sets<N> {
    pub(super) fn new(width: usize, size: usize) -> Self {
        Self { width, size, len: 0, vectors: Vec::new(), members: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        self.vectors.capacity() * size_of::<N>() + self.members.capacity() * size_of::<u32>()
    }

    #[inline]
    pub(super) fn vector(&self, index: usize) -> &[N] {
        &self.vectors[index * self.width..][..self.width]
    }

    #[inline]
    pub(super) fn members(&self, index: usize) -> &[u32] {
        &self.members[index * self.size..][..self.size]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&[N], &[u32])> {
        (0..self.len).map(|index| (self.vector(index), self.members(index)))
    }

    /// Adds a set. Here and below, what a vector has beyond the width is ignored.
    pub(super) fn push(&mut self, vector: &[N], members: &[u32]) {
        self.vectors.extend_from_slice(&vector[..self.width]);
        self.members.extend_from_slice(members);
        self.len += 1;
    }

    pub(super) fn clear(&mut self) {
        self.vectors.clear();
        self.members.clear();
        self.len = 0;
    }

    pub(super) fn replace(&mut self, index: usize, vector: &[N], members: &[u32]) {
        self.vectors[index * self.width..][..self.width].copy_from_slice(&vector[..self.width]);
        self.members[index * self.size..][..self.size].copy_from_slice(members);
    }

    pub(super) fn swap(&mut self, a: usize, b: usize) {
        (0..self.width).for_each(|at| self.vectors.swap(a * self.width + at, b * self.width + at));
        (0..self.size).for_each(|at| self.members.swap(a * self.size + at, b * self.size + at));
    }

    pub(super) fn swap_remove(&mut self, index: usize) {
        self.len -= 1;
        self.swap(index, self.len);
        self.vectors.truncate(self.len * self.width);
        self.members.truncate(self.len * self.size);
    }

    /// The first set from `start` on that is nowhere worse than `vector`.
    #[inline]
    pub(super) fn next_no_worse(&self, start: usize, vector: &[N]) -> Option<usize> {
        self.next(start, vector, |own, given| own <= given)
    }

    /// The first set from `start` on that is nowhere better than `vector`.
    #[inline]
    pub(super) fn next_no_better(&self, start: usize, vector: &[N]) -> Option<usize> {
        self.next(start, vector, |own, given| own >= given)
    }

    /// Nearly all the time goes here, so the usual widths get loops of their own.
    fn next(&self, start: usize, vector: &[N], holds: impl Fn(N, N) -> bool) -> Option<usize> {
        let rest = &self.vectors[start * self.width..];
        let found = match vector[..self.width] {
            [a, b] => position(rest, [a, b], holds),
            [a, b, c] => position(rest, [a, b, c], holds),
            [a, b, c, d] => position(rest, [a, b, c, d], holds),
            [a, b, c, d, e] => position(rest, [a, b, c, d, e], holds),
            _ => rest.chunks_exact(self.width).position(|own| everywhere(own, vector, &holds)),
        };
        Counter::DominanceTests.record(found.map_or(self.len - start, |offset| offset + 1));
        found.map(|offset| start + offset)
    }
}

fn position<N: Number, const WIDTH: usize>(
    vectors: &[N],
    vector: [N; WIDTH],
    holds: impl Fn(N, N) -> bool,
) -> Option<usize> {
    vectors.as_chunks::<WIDTH>().0.iter().position(|own| everywhere(own, &vector, &holds))
}

/// It does not stop at the first failure, as that branch cannot be predicted.
#[inline]
fn everywhere<N: Number>(a: &[N], b: &[N], holds: impl Fn(N, N) -> bool) -> bool {
    a.iter().zip(b).fold(true, |all, (&a, &b)| all & holds(a, b))
}
