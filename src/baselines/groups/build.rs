//! Building the graphs that the searches run on, in one pass over the sorted table.

use super::{Method, Prepared};
use crate::Result;
use crate::baselines::layers::Layers;
use crate::baselines::presort::Presort;
use crate::baselines::window::Window;
use crate::groups::Graph;
use crate::message::{message, option};
use crate::runtime::Context;

/// The memory that a row and an edge take while the graph is made.
const ROW_BYTES: usize = 64;
const EDGE_BYTES: usize = 40;

/// The rows that can be in a group, numbered in sorted order.
#[derive(Default)]
pub(super) struct Candidates {
    ids: Vec<u64>,
    layers: Vec<u32>,
    /// Each row with each of its dominators.
    edges: Vec<(u32, u32)>,
}

/// Candidates that are numbered in the order of their ids.
pub(crate) struct Numbered {
    pub ids: Vec<u64>,
    pub graph: Graph,
    /// Their numbers, in the order in which they were found.
    order: Vec<u32>,
    layers: Vec<u32>,
}

impl Candidates {
    /// Adds a row, and returns its number.
    pub(super) fn push(&mut self, id: u64, parents: &[u32]) -> u32 {
        let row = self.ids.len() as u32;
        let layer = parents.iter().map(|&parent| self.layers[parent as usize] + 1).max();
        self.ids.push(id);
        self.layers.push(layer.unwrap_or(0));
        self.edges.extend(parents.iter().map(|&parent| (row, parent)));
        row
    }

    /// Fails if these rows and `other_bytes` pass the budget.
    pub(super) fn require_memory(&self, other_bytes: usize, context: &Context) -> Result<()> {
        let bytes = ROW_BYTES * self.ids.len() + EDGE_BYTES * self.edges.len() + other_bytes;
        let narrow =
            || message!["use fewer criteria, a smaller k, or a ", option("where"), " filter"];
        context.require_memory(bytes, "the candidate rows", narrow)
    }

    /// Numbers the rows by id.
    pub(super) fn number(mut self, size: usize) -> Numbered {
        let mut by_id: Vec<usize> = (0..self.ids.len()).collect();
        by_id.sort_unstable_by_key(|&row| self.ids[row]);
        let mut order = vec![0; by_id.len()];
        by_id.iter().zip(0..).for_each(|(&row, number)| order[row] = number);
        for (row, parent) in &mut self.edges {
            (*row, *parent) = (order[*row as usize], order[*parent as usize]);
        }
        let graph = Graph::from_pairs(order.len(), self.edges, size);
        let layers: Vec<u32> = by_id.iter().map(|&row| self.layers[row]).collect();
        self.ids.sort_unstable();
        Numbered { ids: self.ids, graph, order, layers }
    }

    /// Numbers the rows by id, and orders them for the method's search.
    pub(super) fn prepare(self, method: Method, size: usize) -> Prepared {
        let Numbered { ids, graph, mut order, layers } = self.number(size);
        match method {
            Method::PMds | Method::GMds => order.sort_by_key(|&row| graph.parents(row).len()),
            Method::Sp => {}
            Method::Lu | Method::PointWise | Method::UnitWise => {
                order.sort_by_key(|&row| layers[row as usize]);
            }
        }
        Prepared { method, ids, graph, order, layers }
    }
}

/// The rows with fewer than `size` dominators. Any other row has that many among these, so only
/// these are compared with.
pub(super) fn minimum_dominance_graph(table: Presort, size: usize) -> Result<Candidates> {
    let context = table.context.clone();
    let row_bytes = Window::<()>::row_bytes(table.dimensions);
    let mut window = Window::new(table.dimensions);
    let mut candidates = Candidates::default();
    let mut parents = Vec::new();
    table.scan_rows(|point, id| {
        parents.clear();
        parents.extend(window.dominators(point).take(size).map(|slot| slot as u32));
        if parents.len() == size {
            return Ok(());
        }
        candidates.push(id, &parents);
        window.push(point, ());
        candidates.require_memory(window.len() * row_bytes, &context)
    })?;
    Ok(candidates)
}

/// The first `size` layers, less the rows whose unit (the row with its dominators) is too large for
/// a group. Those stay in their layer to place later rows, but get no number.
pub(super) fn directed_skyline_graph(table: Presort, size: usize) -> Result<Candidates> {
    let context = table.context.clone();
    let row_bytes = Window::<Option<u32>>::row_bytes(table.dimensions);
    let mut layers = Layers::<Option<u32>>::new(table.dimensions, size);
    let mut candidates = Candidates::default();
    let mut parents = Vec::new();
    let mut bytes = 0;
    table.scan_rows(|point, id| {
        let Some(layer) = layers.find(point, 0) else { return Ok(()) };
        let mut above = layers.windows[..layer]
            .iter()
            .flat_map(|window| window.dominators(point).map(|slot| window.tags[slot]));
        parents.clear();
        let fits = above.all(|parent| {
            parents.extend(parent);
            parent.is_some() && parents.len() < size
        });
        drop(above);
        layers.push(layer, point, fits.then(|| candidates.push(id, &parents)));
        bytes += row_bytes;
        candidates.require_memory(bytes, &context)
    })?;
    Ok(candidates)
}
