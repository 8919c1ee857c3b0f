//! The cube, held as the set of subspaces in whose skyline each point is.

use crate::Result;
use crate::kernel::{Index, Points, Subspaces, set_bits};
use crate::message::{message, option};
use crate::runtime::Context;
use std::cmp::Reverse;

/// A point's set of subspaces takes 2^criteria bits, which is 128 KiB at this limit.
pub(crate) const MAX_CUBE_CRITERIA: usize = 20;

/// Sorts subspaces by size, then by their dimensions as in a dictionary.
pub(crate) fn subspace_order(subspace: &u32) -> impl Ord + use<> {
    (subspace.count_ones(), Reverse(subspace.reverse_bits()))
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Membership {
    dimensions: usize,
    sets: Vec<u64>,
}

/// For each subspace, a bit for each point.
pub(crate) struct Skylines {
    words: usize,
    bits: Vec<u64>,
}

impl Skylines {
    pub(crate) fn of(&self, subspace: u32) -> impl Iterator<Item = usize> {
        set_bits(&self.bits[subspace as usize * self.words..][..self.words])
            .map(|point| point as usize)
    }
}

impl Membership {
    /// The cube of distinct points.
    pub(crate) fn new(points: &Points, context: &Context) -> Result<Self> {
        let mut cube = Self::empty(points, context)?;
        let words = cube.words();
        let index = Index::new(points, None, context)?;
        let step = (4096 / words).clamp(16, 256);
        context.map_each(cube.sets.chunks_mut(step * words).enumerate(), |(task, sets)| {
            let first = task * step;
            context.progress("comparing", first as u64, points.len() as u64)?;
            index.skyline_subspaces(first..first + sets.len() / words, sets);
            Ok(())
        })?;
        // The sets are in the index's order. Each swap puts one where its point is.
        let mut owners: Vec<usize> = (0..points.len()).map(|slot| index.original(slot)).collect();
        for place in 0..owners.len() {
            while let owner = owners[place]
                && owner != place
            {
                let (before, after) = cube.sets.split_at_mut(owner * words);
                before[place * words..][..words].swap_with_slice(&mut after[..words]);
                owners.swap(place, owner);
            }
        }
        Ok(cube)
    }

    /// The cube with the given skyline, as indices of points, for each subspace by its mask.
    pub(crate) fn from_skylines(
        points: &Points,
        skylines: &[Vec<u32>],
        context: &Context,
    ) -> Result<Self> {
        let mut cube = Self::empty(points, context)?;
        let words = cube.words();
        for (subspace, skyline) in skylines.iter().enumerate() {
            for &point in skyline {
                cube.sets[point as usize * words + subspace / 64] |= 1 << (subspace % 64);
            }
        }
        Ok(cube)
    }

    fn empty(points: &Points, context: &Context) -> Result<Self> {
        let words = points.len() * Subspaces::words(points.dimensions());
        context.require_memory(8 * words, "the cube", || {
            message!["use fewer criteria or a ", option("where"), " filter"]
        })?;
        Ok(Self { dimensions: points.dimensions(), sets: vec![0; words] })
    }

    fn words(&self) -> usize {
        Subspaces::words(self.dimensions)
    }

    pub(crate) fn len(&self) -> usize {
        self.sets.len() / self.words()
    }

    /// The subspaces in whose skyline a point is.
    #[inline]
    pub(crate) fn of(&self, point: usize) -> Subspaces<&[u64]> {
        Subspaces(&self.sets[point * self.words()..][..self.words()])
    }

    /// The points in one subspace's skyline.
    pub(crate) fn skyline(&self, subspace: u32) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&point| self.of(point).contains(subspace))
    }

    /// The same cube, arranged for reading many skylines.
    pub(crate) fn transposed(&self) -> Skylines {
        let words = self.len().div_ceil(64).max(1);
        let mut bits = vec![0; words << self.dimensions];
        for point in 0..self.len() {
            self.of(point).into_members().for_each(|subspace| {
                bits[subspace as usize * words + point / 64] |= 1 << (point % 64)
            });
        }
        Skylines { words, bits }
    }

    /// The total weight of each subspace's skyline, by its mask.
    pub(crate) fn sizes(&self, weight: impl Fn(usize) -> u64) -> Vec<u64> {
        let mut sizes = vec![0; 1 << self.dimensions];
        for point in 0..self.len() {
            let weight = weight(point);
            self.of(point).into_members().for_each(|subspace| sizes[subspace as usize] += weight);
        }
        sizes
    }
}
