//! The union of boxes in four dimensions or more.
//!
//! This follows Jaszkiewicz (2018), "Improved quick hypervolume algorithm". The largest box is the
//! *pivot*. The space outside it is cut into a region for each dimension: what lies beyond the pivot
//! in that dimension, and within it in those taken before. The regions do not overlap, and in each
//! the boxes that reach into it pose a smaller problem of the same kind.

use super::{Sum, least};
use crate::Result;
use crate::runtime::Context;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The problem is cut into about this many, for threads to share and for progress to count. The
/// number is fixed, so that sums are rounded alike on any number of threads.
const TASKS: usize = 256;
/// Cutting stops once the tasks hold this many times the sides of the whole problem.
const MOST_GROWTH: usize = 8;
/// Progress is reported after looking at this many sides.
const SIDES_PER_REPORT: usize = 1 << 22;
/// The union of up to this many boxes is found by inclusion and exclusion.
const FEW: usize = 4;
const MOST_DIMENSIONS: usize = 64;

/// The volume of a union of boxes, given the sides of each in turn.
pub(super) fn volume(sides: Vec<f64>, dimensions: usize, context: &Context) -> Result<f64> {
    // Loops over a box's sides are unrolled where their number is a constant.
    match dimensions {
        4 => Space::<4>(4).volume(sides, context),
        5 => Space::<5>(5).volume(sides, context),
        6 => Space::<6>(6).volume(sides, context),
        7 => Space::<7>(7).volume(sides, context),
        8 => Space::<8>(8).volume(sides, context),
        _ => Space::<MOST_DIMENSIONS>(dimensions).volume(sides, context),
    }
}

/// A number of dimensions. It is `D` unless that is the most there can be.
#[derive(Clone, Copy)]
struct Space<const D: usize>(usize);

/// Problems that wait to be solved, as a stack.
#[derive(Default)]
struct Problems {
    /// The sides of all their boxes, followed by spare room.
    sides: Vec<f64>,
    /// Where each problem's sides end.
    ends: Vec<usize>,
}

impl Problems {
    fn of(sides: Vec<f64>) -> Self {
        Self { ends: vec![sides.len()], sides }
    }

    fn end(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    /// Moves the last problem to `sides`, and says whether there was one.
    #[inline]
    fn pop_into(&mut self, sides: &mut Vec<f64>) -> bool {
        let Some(end) = self.ends.pop() else { return false };
        sides.clear();
        sides.extend_from_slice(&self.sides[self.end()..end]);
        true
    }
}

impl<const D: usize> Space<D> {
    #[inline(always)]
    fn dimensions(self) -> usize {
        if D == MOST_DIMENSIONS { self.0 } else { D }
    }

    /// Whether a problem is worth sharing among threads. Each dimension makes a box dearer.
    fn is_large(self, problem: &[f64]) -> bool {
        let most_boxes = (1usize << 13).unbounded_shr(self.dimensions() as u32).max(16);
        problem.len() > most_boxes * self.dimensions()
    }

    fn volume(self, sides: Vec<f64>, context: &Context) -> Result<f64> {
        let mut volume = Sum::default();
        let tasks = self.cut_into_tasks(sides, &mut volume);
        let total = tasks.len() as u64;
        let done = AtomicU64::new(0);
        let report = || context.progress("measuring the hypervolume", done.load(Relaxed), total);
        let solve = |task| {
            let volume = self.solve(task, report)?;
            done.fetch_add(1, Relaxed);
            Ok(volume)
        };
        for part in context.map_each(tasks, solve)? {
            volume.add(part);
        }
        Ok(volume.total)
    }

    /// Splits the largest problem again and again, adding its pivot to `volume`. Returns the
    /// problems that are left, the largest first.
    fn cut_into_tasks(self, sides: Vec<f64>, volume: &mut Sum) -> Vec<Vec<f64>> {
        let most_sides = (MOST_GROWTH * sides.len()).max(1 << 20);
        let mut tasks = vec![sides];
        let mut smaller = Problems::default();
        let mut problem = Vec::new();
        for _ in 0..TASKS {
            let is_worthwhile = tasks.first().is_some_and(|task| self.is_large(task));
            let held: usize = tasks.iter().map(Vec::len).sum();
            if !is_worthwhile || tasks.len() >= TASKS || held > most_sides {
                break;
            }
            self.split(&tasks.remove(0), &mut smaller, volume);
            while smaller.pop_into(&mut problem) {
                let place = tasks.partition_point(|task| task.len() >= problem.len());
                tasks.insert(place, problem.clone());
            }
        }
        tasks
    }

    fn solve(self, sides: Vec<f64>, report: impl Fn() -> Result<()>) -> Result<f64> {
        let mut volume = Sum::default();
        let mut waiting = Problems::of(sides);
        let mut problem = Vec::new();
        let mut unreported = 0;
        while waiting.pop_into(&mut problem) {
            self.split(&problem, &mut waiting, &mut volume);
            unreported += problem.len() * self.dimensions();
            if unreported > SIDES_PER_REPORT {
                unreported = 0;
                report()?;
            }
        }
        Ok(volume.total)
    }

    /// Adds to `volume` a problem's pivot and its regions of few boxes. The other regions wait.
    #[inline]
    fn split(self, problem: &[f64], waiting: &mut Problems, volume: &mut Sum) {
        let dimensions = self.dimensions();
        let boxes = || problem.chunks_exact(dimensions);
        let mut pivot = &problem[..dimensions];
        let mut found = 0.0;
        for sides in boxes() {
            let own = product(sides);
            if own > found {
                found = own;
                pivot = sides;
            }
        }
        let mut beyond = [0usize; D];
        for sides in boxes() {
            for dimension in 0..dimensions {
                beyond[dimension] += usize::from(sides[dimension] > pivot[dimension]);
            }
        }
        // Later regions are narrower, so that more of their boxes hide each other. The dimensions
        // with the most boxes go last.
        let mut order: [usize; D] =
            std::array::from_fn(|dimension| beyond[dimension] << 8 | dimension);
        order[..dimensions].sort_unstable();

        let mut limits = [f64::INFINITY; D];
        for dimension in order[..dimensions].iter().map(|entry| entry & 0xff) {
            let count = beyond[dimension];
            if count == 0 {
                continue;
            }
            let start = waiting.end();
            let end = start + count * dimensions;
            if waiting.sides.len() < end + dimensions {
                waiting.sides.resize(end + dimensions, 0.0);
            }
            let mut offsets = [0.0; D];
            offsets[dimension] = pivot[dimension];
            // Every box is written, and then kept or not, which spares a branch.
            let mut next = start;
            for sides in boxes() {
                let clipped = &mut waiting.sides[next..next + dimensions];
                for axis in 0..dimensions {
                    clipped[axis] = least(sides[axis], limits[axis]) - offsets[axis];
                }
                next += dimensions * usize::from(sides[dimension] > pivot[dimension]);
            }
            if count <= FEW {
                found += self.union_of_few(&waiting.sides[start..end]);
            } else {
                waiting.ends.push(end);
            }
            limits[dimension] = pivot[dimension];
        }
        volume.add(found);
    }

    /// The volume of the union of one to four boxes.
    #[inline(always)]
    fn union_of_few(self, sides: &[f64]) -> f64 {
        let dimensions = self.dimensions();
        let side = |index: usize, axis: usize| sides[index * dimensions + axis];
        match sides.len() / dimensions {
            1 => product(&sides[..dimensions]),
            2 => union::<4>(dimensions, side),
            3 => union::<8>(dimensions, side),
            _ => union::<16>(dimensions, side),
        }
    }
}

/// The volume of the union of so few boxes that they have `SUBSETS` subsets. The intersections of an
/// odd number of them are added, and the others subtracted.
#[inline(always)]
fn union<const SUBSETS: usize>(dimensions: usize, side: impl Fn(usize, usize) -> f64) -> f64 {
    let mut volumes = [1.0; SUBSETS];
    for axis in 0..dimensions {
        let mut shared = [f64::INFINITY; SUBSETS];
        for subset in 1..SUBSETS {
            let last = subset.ilog2() as usize;
            shared[subset] = least(shared[subset - (1 << last)], side(last, axis));
            volumes[subset] *= shared[subset];
        }
    }
    let sign = |subset: usize| if subset.count_ones() % 2 == 1 { 1.0 } else { -1.0 };
    let union: f64 = (1..SUBSETS).map(|subset| sign(subset) * volumes[subset]).sum();
    // Volumes that overflow would cancel to NaN.
    if union.is_nan() { f64::INFINITY } else { union }
}

#[inline(always)]
fn product(sides: &[f64]) -> f64 {
    sides.iter().product()
}
