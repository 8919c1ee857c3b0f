//! The union of boxes in two and three dimensions, in O(n log n) time.
//!
//! Three dimensions follow Beume, Fonseca, López-Ibáñez, Paquete and Vahrenhold (2009), "On the
//! complexity of computing the hypervolume indicator". Boxes are taken from the tallest down, and
//! each adds its height times the part of its base that the staircase of earlier bases leaves bare.

use super::Sum;
use crate::choose::ascending;
use crate::sort::sort_records;

/// The area of a union of rectangles, given the two sides of each in turn.
pub(super) fn area(sides: &[f64]) -> f64 {
    // Positive floats sort as their bits do.
    let mut bits: Vec<u64> = sides.iter().map(|side| side.to_bits()).collect();
    sort_records(&mut bits, 2, 1);
    let mut area = Sum::default();
    let mut covered = 0.0;
    for rectangle in bits.as_chunks::<2>().0.iter().rev() {
        let [width, depth] = rectangle.map(f64::from_bits);
        if depth > covered {
            area.add(width * (depth - covered));
            covered = depth;
        }
    }
    area.total
}

/// The volume of a union of boxes, each a width, a depth and a height.
pub(super) fn volume(boxes: &[[f64; 3]]) -> f64 {
    let side = |axis: usize| Vec::from_iter(boxes.iter().map(|sides| sides[axis]));
    // Bases have places from the narrowest to the widest, between two that nothing can cover.
    let mut bases = vec![Base { width: 0.0, depth: f64::INFINITY }];
    let mut places = vec![0; boxes.len()];
    for index in ascending(&side(0)) {
        let [width, depth, _] = boxes[index as usize];
        places[index as usize] = bases.len() as u32;
        bases.push(Base { width, depth });
    }
    bases.push(Base { width: f64::INFINITY, depth: 0.0 });

    let mut staircase = Staircase::new(bases);
    let mut volume = Sum::default();
    for &index in ascending(&side(2)).iter().rev() {
        let height = boxes[index as usize][2];
        volume.add(height * staircase.add(places[index as usize] as usize));
    }
    volume.total
}

#[derive(Clone, Copy)]
struct Base {
    width: f64,
    depth: f64,
}

/// The bases that no other covers. From each step to the next they get wider and less deep.
struct Staircase {
    bases: Vec<Base>,
    steps: PlaceSet,
    /// For the place of each step, that of the step before it.
    previous: Vec<u32>,
}

impl Staircase {
    /// A staircase of just the first and the last of the bases.
    fn new(bases: Vec<Base>) -> Self {
        let mut steps = PlaceSet::new(bases.len());
        steps.insert(bases.len() - 1);
        Self { previous: vec![0; bases.len()], steps, bases }
    }

    /// Adds the base at a place, and returns the area that it newly covers.
    #[inline]
    fn add(&mut self, place: usize) -> f64 {
        let new = self.bases[place];
        let wider = self.steps.after(place);
        let mut covered = self.bases[wider].depth;
        if covered >= new.depth {
            return 0.0;
        }
        // Walk towards narrower steps, removing those that the new base covers.
        let mut area = 0.0;
        let mut edge = new.width;
        let mut narrower = self.previous[wider] as usize;
        loop {
            let step = self.bases[narrower];
            area += (edge - step.width) * (new.depth - covered);
            if step.depth > new.depth {
                break;
            }
            edge = step.width;
            covered = step.depth;
            self.steps.remove(narrower);
            narrower = self.previous[narrower] as usize;
        }
        self.steps.insert(place);
        self.previous[place] = narrower as u32;
        self.previous[wider] = place as u32;
        area
    }
}

/// A set of small numbers as a tree of bits. A bit of one level says whether a word of the level
/// below has any bit set.
struct PlaceSet {
    levels: Vec<Vec<u64>>,
}

impl PlaceSet {
    fn new(places: usize) -> Self {
        let mut words = places.div_ceil(64);
        let mut levels = vec![vec![0; words]];
        while words > 1 {
            words = words.div_ceil(64);
            levels.push(vec![0; words]);
        }
        Self { levels }
    }

    #[inline]
    fn insert(&mut self, mut place: usize) {
        for level in &mut self.levels {
            level[place / 64] |= 1 << (place % 64);
            place /= 64;
        }
    }

    #[inline]
    fn remove(&mut self, mut place: usize) {
        for level in &mut self.levels {
            level[place / 64] &= !(1 << (place % 64));
            if level[place / 64] != 0 {
                return;
            }
            place /= 64;
        }
    }

    /// The least member above `place`. There must be one.
    #[inline]
    fn after(&self, mut place: usize) -> usize {
        let mut height = 0;
        loop {
            let later = self.levels[height][place / 64] >> (place % 64) >> 1;
            if later != 0 {
                place += 1 + later.trailing_zeros() as usize;
                break;
            }
            place /= 64;
            height += 1;
        }
        for level in self.levels[..height].iter().rev() {
            place = 64 * place + level[place].trailing_zeros() as usize;
        }
        place
    }
}
