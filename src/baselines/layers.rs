//! Finding the layer of each row of a sorted table, with a window for each layer.
//!
//! A row that one layer dominates is dominated by every layer before it, so a binary search finds
//! the first that does not (Liu, Xiong, Pei, Luo and Zhang, 2015, "Finding Pareto Optimal Groups:
//! Group-based Skyline").

use super::window::Window;

pub(super) struct Layers<T> {
    dimensions: usize,
    /// The layers that are wanted.
    limit: usize,
    pub windows: Vec<Window<T>>,
}

impl<T> Layers<T> {
    pub(super) fn new(dimensions: usize, limit: usize) -> Self {
        Self { dimensions, limit, windows: Vec::new() }
    }

    /// The first wanted layer from `least` on (counted from zero) that does not dominate `point`.
    #[inline]
    pub(super) fn find(&self, point: &[u64], least: usize) -> Option<usize> {
        let dominates = |window: &Window<T>| window.dominators(point).next().is_some();
        let mut windows = self.windows.get(least..).unwrap_or_default();
        // Most rows are beyond the last layer, so that is tried first.
        if self.windows.len() == self.limit {
            let (last, others) = windows.split_last()?;
            if dominates(last) {
                return None;
            }
            windows = others;
        }
        Some(least + windows.partition_point(dominates))
    }

    pub(super) fn push(&mut self, layer: usize, point: &[u64], tag: T) {
        if self.windows.len() <= layer {
            self.windows.resize_with(layer + 1, || Window::new(self.dimensions));
        }
        self.windows[layer].push(point, tag);
    }
}
