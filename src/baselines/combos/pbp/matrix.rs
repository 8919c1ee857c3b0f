//! The reuse matrix: what is known of each way to pick some rows from one node.

use super::product::for_each_union;
use super::tree::Node;
use crate::Result;
use crate::baselines::combos::{Model, Number, Sets, Watch};
use crate::runtime::Counter;
use crate::subsets::{finished, for_each_subset};
use foldhash::HashMap;

/// The paper's rule: a node, and how many of its rows to take.
pub(super) type Pick = (u32, usize);

/// A pattern names a node once for each row to take from it, with equal nodes side by side.
pub(super) fn picks(pattern: &[u32]) -> impl Iterator<Item = Pick> {
    pattern.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
}

pub(super) struct Matrix<N> {
    pub nodes: Vec<Node<N>>,
    /// The child patterns of picks that were expanded, with their lower bounds.
    patterns: HashMap<Pick, Sets<N>>,
    /// The best sets of picks that were followed down to the rows.
    skylines: HashMap<Pick, Sets<N>>,
}

impl<N: Number> Matrix<N> {
    pub(super) fn new(nodes: Vec<Node<N>>) -> Self {
        Self { nodes, patterns: HashMap::default(), skylines: HashMap::default() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.patterns.values().chain(self.skylines.values()).map(cell_bytes).sum()
    }

    /// The child patterns of a pick, unless it is a leaf's or its best sets are known.
    pub(super) fn child_patterns(&self, pick: Pick) -> Option<&Sets<N>> {
        self.patterns.get(&pick)
    }

    /// The best sets of a pick that has no child patterns, once it is [settled](Self::settle).
    pub(super) fn skyline(&self, pick: Pick) -> &Sets<N> {
        &self.skylines[&pick]
    }

    /// The list of one pattern that leaves a pick as it is.
    pub(super) fn intact(&self, model: &Model<N>, (node, count): Pick) -> Sets<N> {
        let mut intact = Sets::new(model.width(), count);
        self.push_pattern(model, &vec![node; count], &mut intact);
        intact
    }

    fn push_pattern(&self, model: &Model<N>, pattern: &[u32], patterns: &mut Sets<N>) {
        let mut low = model.blank();
        model.aggregate(pattern.iter().map(|&node| &self.nodes[node as usize].low[..]), &mut low);
        if model.is_viable(&low, pattern.len()) {
            patterns.push(&low, pattern);
        }
    }

    /// Brings an inner node's cell up to date: with child patterns at first, and with best sets
    /// once those of all its children are known.
    pub(super) fn open(
        &mut self,
        model: &Model<N>,
        pick: Pick,
        watch: &mut Watch<'_>,
    ) -> Result<()> {
        let node = &self.nodes[pick.0 as usize];
        if node.is_leaf || self.skylines.contains_key(&pick) {
            return Ok(());
        }
        if !self.patterns.contains_key(&pick) {
            let mut patterns = Sets::new(model.width(), pick.1);
            self.distribute(model, &node.children, &mut Vec::new(), &mut patterns);
            watch.held += cell_bytes(&patterns);
            self.patterns.insert(pick, patterns);
        } else if self.is_explored(pick) {
            self.settle(model, pick, watch)?;
        }
        Ok(())
    }

    /// Lists the ways to complete `pattern` from `children`.
    fn distribute(
        &self,
        model: &Model<N>,
        children: &[u32],
        pattern: &mut Vec<u32>,
        patterns: &mut Sets<N>,
    ) {
        let taken = pattern.len();
        let left = patterns.size - pattern.len();
        if left == 0 {
            return self.push_pattern(model, pattern, patterns);
        }
        let Some((&child, others)) = children.split_first() else { return };
        for count in 0..=left.min(self.nodes[child as usize].rows) {
            pattern.truncate(taken);
            pattern.resize(taken + count, child);
            self.distribute(model, others, pattern, patterns);
        }
    }

    /// Whether the search has followed every child pattern of a pick down to the rows.
    fn is_explored(&self, pick: Pick) -> bool {
        self.skylines.contains_key(&pick)
            || self.patterns.get(&pick).is_some_and(|patterns| {
                patterns.iter().flat_map(|(_, pattern)| picks(pattern)).all(|p| self.is_explored(p))
            })
    }

    /// Finds the best sets of a pick that is a leaf's or is explored.
    pub(super) fn settle(
        &mut self,
        model: &Model<N>,
        pick: Pick,
        watch: &mut Watch<'_>,
    ) -> Result<()> {
        if self.skylines.contains_key(&pick) {
            return Ok(());
        }
        let mut front = model.partial_front(pick.1);
        let mut offer = |vector: &[N], rows: &[u32], watch: &mut Watch<'_>| {
            if model.is_viable(vector, rows.len()) {
                front.offer(vector, rows);
            }
            watch.tick(front.bytes())
        };
        if let Some(patterns) = self.patterns.remove(&pick) {
            for (_, pattern) in patterns.iter() {
                picks(pattern).try_for_each(|pick| self.settle(model, pick, watch))?;
                let factors = Vec::from_iter(picks(pattern).map(|pick| self.skyline(pick)));
                for_each_union(model, &factors, None, |vector, rows| offer(vector, rows, watch))?;
            }
            watch.held -= cell_bytes(&patterns);
        } else {
            let rows = &self.nodes[pick.0 as usize].children;
            let mut vector = model.blank();
            finished(for_each_subset(rows, pick.1, &mut Vec::new(), |rows| {
                Counter::SetsExamined.record(1);
                model.aggregate(rows.iter().map(|&row| model.row(row)), &mut vector);
                Ok(offer(&vector, rows, watch)?)
            }))?;
        }
        watch.held += cell_bytes(&front.sets);
        self.skylines.insert(pick, front.sets);
        Ok(())
    }
}

fn cell_bytes<N: Number>(cell: &Sets<N>) -> usize {
    size_of::<(Pick, Sets<N>)>() + cell.bytes()
}
