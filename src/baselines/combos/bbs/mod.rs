//! BBS: branch and bound over an R-tree of all the combinations, on disk.
//!
//! Papadias, Tao, Fu and Seeger (2005), Progressive skyline computation in database systems, as
//! the paper on PBP uses it. Entries leave a queue by the sum of their low corner, so a combo's
//! dominators are found before it, and a node whose corner is dominated is never read.

mod tree;

use super::brute::for_each_combination;
use super::queue::{Entry, Queue};
use super::{Algorithm, Model, Number, Sets, Watch};
use crate::message::{message, option};
use crate::runtime::Context;
use crate::sort::{Sorted, Sorter};
use crate::subsets::binomial;
use crate::{Error, Result, units};
use bytemuck::{cast_slice, cast_slice_mut};
use std::iter::repeat_n;
use tree::{Layout, Packer};

pub(super) struct Bbs;

impl Bbs {
    /// Refuses if any size's tree, with the sort that loads it, would not fit the disk.
    pub(super) fn new<N: Number>(model: &Model<N>, context: &Context) -> Result<Self> {
        for size in model.sizes.clone() {
            let exact = binomial(model.len() as u64, size as u64);
            let what = format!("bbs's R-tree of {}", units::counted(&exact, "combination"));
            let combos = exact.try_into().unwrap_or(u64::MAX);
            let layout = Layout::new::<N>(model.criteria, size);
            // The sorted runs lie beside the next merge pass, or at last beside the tree.
            let runs = combos.saturating_mul(8 * record_words(size) as u64);
            let bytes = runs.saturating_add(runs.max(layout.bytes(combos)));
            context.files.require_space(context.files.temp_dir(), bytes, &what)?;
            if layout.nodes(combos) > i32::MAX as u64 {
                let size = units::size(bytes);
                return Err(Error::limit(message![
                    "{what} would take {size}, more than it can address; use ",
                    option("algorithm").set_to("auto")
                ]));
            }
        }
        Ok(Self)
    }
}

impl<N: Number> Algorithm<N> for Bbs {
    fn solve(&mut self, model: &Model<N>, size: usize, watch: &mut Watch<'_>) -> Result<Sets<N>> {
        let file = watch.context.files.temp()?;
        let layout = Layout::new::<N>(model.criteria, size);
        let sorted = sort_combinations(model, size, watch)?;
        let mut next = load(model, size, sorted, Packer::new(layout, &file), watch)?;
        let mut queue = Queue::new(model, size);
        watch.progress = (0, 0);
        while let Some(node) = next {
            tree::read(&file, layout, node, |is_combo, vector, members| {
                if !queue.front.excludes(vector) {
                    queue.push(
                        if is_combo { Entry::Combo } else { Entry::Branch },
                        vector,
                        members,
                    );
                }
            })?;
            next = queue.next_branch(watch)?.map(|child| child[0]);
        }
        Ok(queue.front.sets)
    }
}

/// A record to sort is a place on the curve, and then the rows.
fn record_words(size: usize) -> usize {
    1 + size.div_ceil(2)
}

/// The combinations that keep to the caps, in Z-order.
fn sort_combinations<N: Number>(
    model: &Model<N>,
    size: usize,
    watch: &mut Watch<'_>,
) -> Result<Sorted> {
    let mut one_thread = watch.context.clone();
    one_thread.threads = 1;
    let (curve, mut record) = (Curve::new(model, size), vec![0; record_words(size)]);
    let mut sorter = Sorter::new(record.len(), &one_thread);
    for_each_combination(model, size, watch, |vector, rows| {
        record[0] = curve.place(vector);
        cast_slice_mut(&mut record[1..])[..size].copy_from_slice(rows);
        // The sorter keeps to the budget by itself.
        sorter.push(&record).map(|()| 0)
    })?;
    sorter.finish()
}

/// Packs the tree, and returns its root.
fn load<N: Number>(
    model: &Model<N>,
    size: usize,
    mut sorted: Sorted,
    mut packer: Packer<'_, N>,
    watch: &mut Watch<'_>,
) -> Result<Option<u32>> {
    let mut vector = model.blank();
    let mut done = 0;
    while let Some(block) = sorted.next_block()? {
        watch.context.progress("indexing", done, watch.progress.1)?;
        for record in block.chunks_exact(record_words(size)) {
            let rows: &[u32] = &cast_slice(&record[1..])[..size];
            model.aggregate(rows.iter().map(|&row| model.row(row)), &mut vector);
            packer.push(&vector, rows)?;
            done += 1;
        }
    }
    packer.finish()
}

/// A Z-order curve through a grid over the combinations' vectors.
struct Curve {
    /// For each criterion that has bits in a place, its least value and the cells to a unit.
    axes: Vec<(i128, f64)>,
    /// Each cell's number, with its bits moved apart to make room for the other axes'.
    spread: Vec<u64>,
}

impl Curve {
    const MAX_BITS: usize = 12;

    fn new<N: Number>(model: &Model<N>, size: usize) -> Self {
        let axes = model.criteria.min(u64::BITS as usize);
        let bits = Self::MAX_BITS.min(u64::BITS as usize / axes);
        let (low, high) = model.corners(&model.best_first());
        let [least, most] = [low, high].map(|corner| {
            let mut total = model.blank();
            model.aggregate(repeat_n(&corner[..], size), &mut total);
            total
        });
        let axis = |axis: usize| {
            let span = i128::abs_diff(most[axis].into(), least[axis].into());
            (least[axis].into(), f64::from(1 << bits) / (span as f64 + 1.0))
        };
        let spread = |cell: u64| (0..bits).map(|bit| (cell >> bit & 1) << (bit * axes)).sum();
        Self { axes: (0..axes).map(axis).collect(), spread: (0..1 << bits).map(spread).collect() }
    }

    fn place<N: Number>(&self, vector: &[N]) -> u64 {
        self.axes.iter().zip(vector).fold(0, |place, (&(least, scale), &value)| {
            let cell = (least.abs_diff(value.into()) as f64 * scale) as usize;
            place << 1 | self.spread[cell.min(self.spread.len() - 1)]
        })
    }
}
