//! Sets of a block's rows, and sets of one-byte codes that pick rows out of them.

use super::simd::{self, Kernel, Simd};

/// A bit for each of some rows.
#[derive(Clone)]
pub(crate) struct RowSet {
    pub(super) words: Vec<u64>,
    rows: usize,
}

impl RowSet {
    pub(crate) fn empty(rows: usize) -> Self {
        Self { words: vec![0; rows.div_ceil(64)], rows }
    }

    pub(crate) fn full(rows: usize) -> Self {
        let mut set = Self { words: vec![u64::MAX; rows.div_ceil(64)], rows };
        set.clear_spare_bits();
        set
    }

    fn clear_spare_bits(&mut self) {
        if let Some(last) = self.words.last_mut() {
            *last &= u64::MAX >> (self.rows.next_multiple_of(64) - self.rows);
        }
    }

    /// The number of members.
    pub(crate) fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub(crate) fn clear(&mut self) {
        self.words.fill(0);
    }

    pub(crate) fn insert(&mut self, row: usize) {
        self.words[row / 64] |= 1 << (row % 64);
    }

    /// Adds the rows whose bits are set, eight to a byte with the first row lowest.
    pub(crate) fn insert_bits(&mut self, bits: &[u8]) {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.words);
        bytes.iter_mut().zip(bits).for_each(|(byte, bits)| *byte |= bits);
        self.clear_spare_bits();
    }

    pub(crate) fn remove_all(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= !other);
    }

    /// Adds another set's rows after its own, of which there must be a multiple of 64.
    pub(crate) fn append(&mut self, other: &Self) {
        debug_assert!(self.rows.is_multiple_of(64));
        self.words.extend_from_slice(&other.words);
        self.rows += other.rows;
    }

    /// The members, ascending.
    pub(crate) fn to_vec(&self) -> Vec<u32> {
        let mut rows = Vec::new();
        for (&(mut bits), first) in self.words.iter().zip((0..).step_by(64)) {
            if bits == u64::MAX {
                rows.extend(first..first + 64);
                continue;
            }
            while bits != 0 {
                rows.push(first + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        rows
    }
}

/// Some of the 256 codes.
pub(crate) struct CodeSet {
    has_zero: bool,
    /// The codes that are in the set while the one before is not, or the other way round.
    edges: Vec<u8>,
}

impl CodeSet {
    pub(crate) fn new(contains: impl Fn(u8) -> bool) -> Self {
        let members: Vec<bool> = (0..=u8::MAX).map(contains).collect();
        let is_edge = |&code: &u8| members[usize::from(code)] != members[usize::from(code - 1)];
        Self { has_zero: members[0], edges: (1..=u8::MAX).filter(is_edge).collect() }
    }

    /// Keeps the rows whose codes are in the set.
    pub(crate) fn retain(&self, codes: &[u8], rows: &mut RowSet) {
        simd::run(Retain { set: self, codes, rows });
    }
}

struct Retain<'a> {
    set: &'a CodeSet,
    codes: &'a [u8],
    rows: &'a mut RowSet,
}

impl Kernel for Retain<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (tiles, rest) = self.codes.as_chunks::<256>();
        let mut last = [0; 256];
        last[..rest.len()].copy_from_slice(rest);
        for (tile, words) in tiles.iter().chain([&last]).zip(self.rows.words.chunks_mut(4)) {
            // Each edge that a code reaches takes it into the set, or out again.
            let mut inside = [if self.set.has_zero { u64::MAX } else { 0 }; 4];
            for &edge in &self.set.edges {
                let reached = simd.bytes_at_least(std::slice::from_ref(tile), &[edge]);
                inside = [0, 1, 2, 3].map(|word| inside[word] ^ reached[word]);
            }
            words.iter_mut().zip(inside).for_each(|(word, inside)| *word &= inside);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_set_of_codes_keeps_just_its_rows() {
        let mut random = Random::new(1);
        for rows in [0, 1, 63, 64, 255, 256, 257, 700] {
            let codes: Vec<u8> = (0..rows).map(|_| random.word() as u8).collect();
            for modulus in [1, 2, 100, 255] {
                let contains = |code: u8| (code / modulus).is_multiple_of(2) == (rows % 2 == 0);
                let mut kept = RowSet::full(rows);
                CodeSet::new(contains).retain(&codes, &mut kept);
                let expected = (0..rows as u32).filter(|&row| contains(codes[row as usize]));
                assert_eq!(kept.to_vec(), expected.collect::<Vec<_>>());
            }
        }
    }
}
