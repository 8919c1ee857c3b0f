//! The skyline routine that the methods share: nested loops over a self-organising window.

use super::{Number, Sets};

/// What becomes of a set when another is nowhere worse, but is not decisively better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ties {
    /// It stays.
    All,
    /// It goes if the other is lexicographically earlier, which no shared rows can change.
    First,
    /// It goes.
    Any,
}

/// When a set that is nowhere worse than another makes that one needless.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// Being better in one of this many leading measures settles it.
    pub decisive: usize,
    pub ties: Ties,
}

impl Rule {
    /// Whether `a`, which is nowhere worse, beats `b`.
    #[inline]
    pub(super) fn beats<N: Number>(self, a: (&[N], &[u32]), b: (&[N], &[u32])) -> bool {
        self.beats_any(a.0, b.0) || self.ties == Ties::First && is_earlier(a.1, b.1)
    }

    /// The same, whatever their rows.
    #[inline]
    fn beats_any<N: Number>(self, a: &[N], b: &[N]) -> bool {
        self.ties == Ties::Any || a[..self.decisive].iter().zip(b).any(|(a, b)| a < b)
    }
}

/// Compares equally large sets as if they were sorted.
fn is_earlier(a: &[u32], b: &[u32]) -> bool {
    let first_own = |a: &[u32], b: &[u32]| a.iter().copied().filter(|row| !b.contains(row)).min();
    first_own(a, b) < first_own(b, a)
}

/// The sets that none of those offered so far beats.
pub(super) struct Front<N> {
    pub sets: Sets<N>,
    rule: Rule,
}

impl<N: Number> Front<N> {
    pub(super) fn new(width: usize, size: usize, rule: Rule) -> Self {
        Self { sets: Sets::new(width, size), rule }
    }

    pub(super) fn bytes(&self) -> usize {
        self.sets.bytes()
    }

    /// Whether every set that is nowhere better than `bound` is beaten already.
    #[inline]
    pub(super) fn excludes(&mut self, bound: &[N]) -> bool {
        let rule = self.rule;
        self.holds_winner(bound, |vector, _| rule.beats_any(vector, bound))
    }

    /// Takes a set unless it is beaten, and drops those that it beats.
    #[inline]
    pub(super) fn offer(&mut self, vector: &[N], members: &[u32]) {
        let rule = self.rule;
        let new = (vector, members);
        if self.holds_winner(vector, |vector, members| rule.beats((vector, members), new)) {
            return;
        }
        let mut start = 0;
        while let Some(index) = self.sets.next_no_better(start, vector) {
            start = index;
            if rule.beats(new, (self.sets.vector(index), self.sets.members(index))) {
                self.sets.swap_remove(index);
            } else {
                start += 1;
            }
        }
        self.sets.push(vector, members);
    }

    /// A set that wins once is likely to win again, so it moves towards the start.
    #[inline]
    fn holds_winner(&mut self, vector: &[N], wins: impl Fn(&[N], &[u32]) -> bool) -> bool {
        let mut start = 0;
        while let Some(index) = self.sets.next_no_worse(start, vector) {
            if wins(self.sets.vector(index), self.sets.members(index)) {
                self.sets.swap(index, index / 2);
                return true;
            }
            start = index + 1;
        }
        false
    }
}
